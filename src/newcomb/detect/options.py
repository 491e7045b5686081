"""What the user says about a table's columns. It outranks what the file says."""

from dataclasses import dataclass

from newcomb.core.frames import Frame
from newcomb.theory.epochs import EpochLike


@dataclass(frozen=True, kw_only=True)
class ColumnOptions:
    source: Frame | str | None = None
    frame_column: str | None = None
    epoch: EpochLike | None = None  # or the name of a column
    epoch_unit: str | None = None
    default_epoch: EpochLike | None = None
    null: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    ra: str | None = None
    dec: str | None = None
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
