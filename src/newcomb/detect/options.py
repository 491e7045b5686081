"""What the user says about a table's columns. It outranks what the file says."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from newcomb.core.frames import Frame
from newcomb.theory.epochs import EpochLike

# Columns, by name or by number from 1: in a list, or in one text with commas between them.
Names: TypeAlias = str | int | Sequence[str | int]


@dataclass(frozen=True, kw_only=True)
class ColumnOptions:
    source: Frame | str | None = None
    frame_column: Names | None = None
    epoch: EpochLike | None = None  # or the name of a column
    epoch_unit: str | None = None
    default_epoch: EpochLike | None = None
    null: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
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
    pm_ra_cosdec: bool | None = None
    parallax: str | None = None
    parallax_unit: str | None = None
    radial_velocity: str | None = None
    radial_velocity_unit: str | None = None
    position_error_unit: str | None = None
    ra_mean_epoch: str | None = None
    dec_mean_epoch: str | None = None
    magnitude: str | None = None
    position_angle: str | None = None
