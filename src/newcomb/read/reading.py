"""How a table is read into Stars. It follows from a plan alone, and is the same for every batch."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from newcomb.core.angles import AngleUnit
from newcomb.core.frames import Frame, is_equatorial
from newcomb.read.row_frames import RowFrames
from newcomb.read.row_rules import Nulls, RowEpochs
from newcomb.theory.epochs import Epoch, EpochLike, Scale
from newcomb.theory.methods import METHODS, Method
from newcomb.vocabulary.dates import Dates


@dataclass(frozen=True)
class Number:
    """A column of numbers: `offset + scale × cell`, which `factor` brings to the unit of Stars."""

    column: str
    factor: float = 1.0
    scale: float = 1.0
    offset: float = 0.0
    decimal_marks: str = "."
    thousands: str = ""  # the mark between them
    needs_cosdec: bool = False
    is_logarithm: bool = False
    sign: str | None = None  # the column of its signs
    optional: bool = False  # a cell that cannot be read is unknown, and does not stop the run

    @property
    def is_scaled(self) -> bool:
        return self.scale != 1 or self.offset != 0

    @property
    def columns(self) -> list[str]:
        return [self.sign, self.column] if self.sign else [self.column]


@dataclass(frozen=True)
class Angle:
    whole: Number  # all of it, or its hours or degrees
    unit: AngleUnit
    minutes: Number | None = None
    seconds: Number | None = None
    fraction: Number | None = None  # of the last part, in a column of its own
    sense: str = ""  # of a declination: south, southward, npd or spd

    @property
    def column(self) -> str:
        return self.whole.column

    @property
    def sign(self) -> str | None:
        return self.whole.sign

    @property
    def columns(self) -> list[str]:
        parts = (part.column for part in (self.minutes, self.seconds, self.fraction) if part)
        return [*self.whole.columns, *parts]


# A column of dates, one date, or an array of dates that the caller gave.
DateSource: TypeAlias = Dates | EpochLike


@dataclass(frozen=True)
class Reading:
    frame: Frame  # in a mixed list, the main one
    ra: Angle
    dec: Angle
    # Keyed by quantity: pm_ra, pm_dec, pm, pm_angle, parallax, radial_velocity, magnitude,
    # position_angle.
    numbers: Mapping[str, Number] = field(default_factory=dict)
    errors: Mapping[str, Number] = field(default_factory=dict)
    correlations: Mapping[tuple[str, str], Number] = field(default_factory=dict)
    mean_epochs: Mapping[str, Dates] = field(default_factory=dict)
    epoch: DateSource | None = None
    dec_epoch: DateSource | None = None  # if Dec has its own; `epoch` is then that of RA
    default_epoch: Epoch | None = None
    default_is_assumed: bool = False  # it is the equinox, for want of a better one
    # The date that the step takes the stars to, and the kind of year that it is counted in.
    target_date: DateSource | None = None
    target_scale: Scale = "J"
    rows: RowFrames = field(default_factory=RowFrames)
    row_epochs: RowEpochs = field(default_factory=RowEpochs)
    nulls: Nulls = field(default_factory=Nulls)
    decimal_marks: str = "."
    # Unused columns in which a minus, or the name of a frame, would bear on the position.
    watch_signs: tuple[str, ...] = ()
    watch_frames: tuple[str, ...] = ()
    identifier: str | None = None  # the column that says which object a row is
    method: Method = METHODS["almanac"]  # its precession brings rows to one equinox
    layout_is_guess: bool = False  # so that many rows which break it show it to be wrong

    @property
    def has_motion(self) -> bool:
        return "pm" in self.numbers or "pm_dec" in self.numbers

    @property
    def columns(self) -> list[str]:
        """Every column that is used."""
        items = [
            self.ra, self.dec, *self.numbers.values(), *self.errors.values(),
            *self.correlations.values(), *self.mean_epochs.values(), self.epoch, self.dec_epoch,
        ]  # fmt: skip
        names = [
            n for item in items if isinstance(item, Angle | Number | Dates) for n in item.columns
        ]
        names += self.rows.columns
        names += [r.column for r in (*self.rows.rules, *self.row_epochs.rules) if r.column]
        names += self.target_date.columns if isinstance(self.target_date, Dates) else []
        return list(dict.fromkeys(names))

    @property
    def columns_seen(self) -> list[str]:
        """Those, and the ones that are only watched."""
        return list(dict.fromkeys([*self.columns, *self.watch_signs, *self.watch_frames]))

    def in_frame(self, frame: Frame) -> "Reading":
        """For the rows of a mixed list that are in another frame."""
        if frame == self.frame:
            return self
        default = frame.default_epoch if self.default_is_assumed else self.default_epoch
        unit, longitude = self.ra.unit, not is_equatorial(frame)
        if longitude == is_equatorial(self.frame):
            if self.ra.minutes:
                unit = AngleUnit("sexagesimal", 1.0 if longitude else 15.0)
            elif not longitude:
                unit = AngleUnit()
            elif unit.form != "decimal" or unit.degrees == 15:
                unit = AngleUnit("decimal")
            unit = replace(unit, certain=longitude, longitude=longitude)
        return replace(self, frame=frame, default_epoch=default, ra=replace(self.ra, unit=unit))
