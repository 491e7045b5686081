"""Stars of any shape as the flat arrays that the kernel works on, and back."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from newcomb.core.frames import Frame
from newcomb.core.stars import UNITS, Stars, assemble
from newcomb.theory.constants import Array, Mask

# One date for all rows, or one for each.
Dates: TypeAlias = float | Array
Indices: TypeAlias = NDArray[np.intp]


class FlatInput(NamedTuple):
    values: dict[str, Array]  # by the attributes of Stars, with the rows along the first axis
    epoch: Dates | None
    to_epoch: Dates | None

    @classmethod
    def flattened(cls, arrays: dict[str, Array]) -> "FlatInput":
        values = {name: np.reshape(arrays[name], -1) for name in UNITS if name in arrays}
        if (covariance := arrays.get("covariance")) is not None:
            values["covariance"] = covariance.reshape(arrays["ra_deg"].size, *covariance.shape[-2:])
        return cls(values, _flat(arrays.get("epoch")), _flat(arrays.get("to_epoch")))

    def take(self, rows: Indices) -> "FlatInput":
        dates = (d[rows] if isinstance(d, np.ndarray) else d for d in (self.epoch, self.to_epoch))
        return FlatInput({name: value[rows] for name, value in self.values.items()}, *dates)

    def placed(self, rows: Indices) -> Mask:
        return ~np.isnan(self.values["ra_deg"][rows] + self.values["dec_deg"][rows])


@dataclass
class FlatResult:
    values: dict[str, Array]
    epoch: Dates = np.nan

    @classmethod
    def like(cls, given: FlatInput) -> "FlatResult":
        return cls({name: np.empty(value.shape) for name, value in given.values.items()})

    def blank(self, rows: Indices) -> Array:
        """Make these rows unknown. Each row then has its own epoch; those are returned."""
        self.epoch = epochs = np.full(self.values["ra_deg"].size, self.epoch)
        for value in (epochs, *self.values.values()):
            value[rows] = np.nan
        return epochs

    def as_stars(self, frame: Frame, shape: tuple[int, ...]) -> Stars:
        values = {name: v.reshape(shape + v.shape[1:]) for name, v in self.values.items()}
        epoch = self.epoch.reshape(shape) if isinstance(self.epoch, np.ndarray) else self.epoch
        return assemble(frame, {**values, "epoch": epoch})


def _flat(dates: Array | None) -> Dates | None:
    """A flat view; a date that was broadcast from one number becomes that number again."""
    if dates is None:
        return None
    if dates.size and not any(dates.strides) and not np.isnan(first := float(dates.flat[0])):
        return first
    return np.reshape(dates, -1)
