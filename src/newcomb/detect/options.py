"""What the user says about a table's columns, by options or in a plan. It outranks the file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self, TypeAlias

from newcomb.core.frames import Frame
from newcomb.plan.keys import column_key
from newcomb.theory.epochs import EpochLike
from newcomb.vocabulary.units import AS_WRITTEN

# Columns, by name or by number from 1: in a list, or in one text with commas between them.
Names: TypeAlias = str | int | Sequence[str | int]


@dataclass(frozen=True, kw_only=True)
class ColumnOptions:
    """The keys that are also options are attributes, and None where they are left out or false."""

    keys: Mapping[str, Any] = field(default_factory=dict)  # all that are given
    assumed: frozenset[str] = frozenset()  # those of them that are only guesses
    source: Frame | str | None = None
    frame_column: Names | None = None
    epoch: EpochLike | None = None  # or the name of a column
    epoch_unit: str | None = None
    default_epoch: EpochLike | None = None
    ignore: Sequence[str] = ()
    ra: Names | None = None
    dec: Names | None = None
    ra_unit: str | None = None
    dec_unit: str | None = None
    dec_as: str | None = None
    pm_ra: str | None = None
    pm_dec: str | None = None
    pm: str | None = None
    pm_angle: str | None = None
    pm_unit: str | None = None
    pm_ra_unit: str | None = None
    pm_dec_unit: str | None = None
    parallax: str | None = None
    parallax_unit: str | None = None
    radial_velocity: str | None = None
    radial_velocity_unit: str | None = None
    position_error_unit: str | None = None
    ra_mean_epoch: str | None = None
    dec_mean_epoch: str | None = None
    magnitude: str | None = None
    position_angle: str | None = None

    @classmethod
    def of(cls, keys: Mapping[str, Any], assumed: Collection[str] = ()) -> Self:
        given = {"source" if key == "from" else key: v for key, v in keys.items() if v is not False}
        known = {f.name: given[f.name] for f in fields(cls) if f.name in given}
        return cls(keys=keys, assumed=frozenset(assumed), **known)

    def trying(self, **changes: Any) -> Self:
        """As if the user had given these too."""
        keys = {"from" if key == "source" else key: value for key, value in changes.items()}
        return self.of({**self.keys, **keys}, self.assumed - keys.keys())

    def denies(self, *keys: str) -> bool:
        """Whether the user says of any of these that there is none."""
        return any(self.keys.get(key) is False for key in keys)

    def settles(self, key: str) -> bool:
        """Whether the user has decided it, so that no witness may stop the run over it."""
        key = "from" if key == "source" else key
        given = key in self.keys and key not in self.assumed
        return given and not (key.endswith("_unit") and self.keys[key] == AS_WRITTEN)

    def of_column(self, name: str, key: str, default: Any = None) -> Any:
        return self.keys.get(column_key(name, key), default)
