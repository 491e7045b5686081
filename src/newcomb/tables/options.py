"""The options of a table conversion: the command's flags, and the library's keywords."""

import difflib
import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self, TypeAlias

from newcomb.core.frames import Frame
from newcomb.errors import InputError, quoted
from newcomb.theory.methods import Method

PathLike: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Options:
    # Frames and dates. `epoch` and `to_epoch` take a date or the name of a column.
    source: Frame | str | None = None
    epoch: Any = None
    epoch_unit: str | None = None
    default_epoch: Any = None
    to_epoch: Any = None
    method: Method | str = "almanac"
    # The file.
    table: str | int | None = None
    readme: PathLike | None = None
    encoding: str | None = None
    delimiter: str | None = None
    null: Sequence[str] = ()
    # Its columns.
    ra: str | None = None
    dec: str | None = None
    ra_unit: str | None = None
    dec_unit: str | None = None
    pm_ra: str | None = None
    pm_dec: str | None = None
    pm: str | None = None
    pm_angle: str | None = None
    pm_unit: str | None = None
    pm_ra_unit: str | None = None
    pm_dec_unit: str | None = None
    pm_ra_cosdec: bool | None = None
    parallax: str | None = None
    parallax_unit: str | None = None
    radial_velocity: str | None = None
    radial_velocity_unit: str | None = None
    position_error_unit: str | None = None
    ra_mean_epoch: str | None = None
    dec_mean_epoch: str | None = None
    magnitude: str | None = None
    ignore: Sequence[str] = ()
    zone_corrections: Sequence[PathLike] = ()
    # The result.
    sexagesimal: bool = False
    on_error: str = "stop"
    format: str | None = None
    for_spreadsheet: bool = False
    overwrite: bool = False
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.on_error not in ("stop", "blank"):
            raise InputError(f"--on-error is {quoted(self.on_error)}.", "Use stop or blank.")
        for name in ("null", "ignore", "zone_corrections"):
            value = getattr(self, name)
            one = isinstance(value, str | os.PathLike)
            object.__setattr__(self, name, (value,) if one else tuple(value or ()))
        for name in (field.name for field in fields(self) if field.name.endswith("_unit")):
            if getattr(self, name) is not None:  # it may be an astropy unit
                object.__setattr__(self, name, str(getattr(self, name)))

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> Self:
        """From a caller's keywords, of which None stands for the default."""
        known = [field.name for field in fields(cls)]
        for name in keywords.keys() - known:
            near = difflib.get_close_matches(name, known, 1)
            remedy = f"Did you mean {near[0]}?" if near else f"The options are {', '.join(known)}."
            raise InputError(f"There is no option {quoted(name)}.", remedy)
        return cls(**{name: value for name, value in keywords.items() if value is not None})
