"""How a table is read into Stars: decided once, then applied to every batch alike."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from newcomb.core.angles import AngleUnit
from newcomb.core.frames import Frame, is_equatorial
from newcomb.errors import Notice
from newcomb.read.row_frames import RowFrames
from newcomb.theory.epochs import Epoch, EpochLike, Scale
from newcomb.vocabulary.dates import Dates


@dataclass(frozen=True)
class Number:
    """A column of numbers. `factor` brings them to the unit of Stars."""

    column: str
    factor: float = 1.0
    needs_cosdec: bool = False
    sign: str | None = None  # the column of its signs
    optional: bool = False  # a cell that cannot be read is unknown, and does not stop the run

    @property
    def columns(self) -> list[str]:
        return [*([self.sign] if self.sign else []), self.column]


@dataclass(frozen=True)
class Angle:
    column: str
    unit: AngleUnit
    minutes: Number | None = None
    seconds: Number | None = None
    sign: str | None = None
    fraction: Number | None = None  # of the last part, in a column of its own
    sense: str = ""  # of a declination: south, southward, npd or spd

    @property
    def columns(self) -> list[str]:
        parts = (part.column for part in (self.minutes, self.seconds, self.fraction) if part)
        return [*([self.sign] if self.sign else []), self.column, *parts]


# A column of dates, one date, or an array of dates that the caller gave.
DateSource: TypeAlias = Dates | EpochLike


class Choice(NamedTuple):
    """One decision, for people."""

    role: str
    what: str
    how: str
    evidence: str


@dataclass
class Reading:
    frame: Frame
    ra: Angle
    dec: Angle
    # Keyed by quantity: pm_ra, pm_dec, pm, pm_angle, parallax, radial_velocity, magnitude,
    # position_angle.
    numbers: dict[str, Number] = field(default_factory=dict)
    errors: dict[str, Number] = field(default_factory=dict)
    correlations: dict[tuple[str, str], Number] = field(default_factory=dict)
    mean_epochs: dict[str, Dates] = field(default_factory=dict)
    epoch: DateSource | None = None
    dec_epoch: DateSource | None = None  # if Dec has its own; `epoch` is then that of RA
    default_epoch: Epoch | None = None
    default_is_assumed: bool = False  # and not given by the user
    # The date that the step takes the stars to, and the kind of year that it is counted in.
    target_date: DateSource | None = None
    target_scale: Scale = "J"
    rows: RowFrames = field(default_factory=RowFrames)  # `frame` is then the oldest of the first
    nulls: tuple[str, ...] = ()
    decimal_marks: str = "."
    thousands: dict[str, str] = field(default_factory=dict)  # the mark between them, by column
    # Unused columns that were empty in the sample, and stand where a sign would.
    watched: list[str] = field(default_factory=list)
    frame_in_columns: bool = False  # the position's own name or description states it
    confirmed: bool = False  # by something else that the file says
    identifier: str | None = None  # the column that says which object a row is
    replaced: frozenset[str] = frozenset()  # the columns of positions, frames and motions
    verdicts: dict[str, str] = field(default_factory=dict)  # for every column, for people
    choices: list[Choice] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @property
    def has_motion(self) -> bool:
        return "pm" in self.numbers or "pm_dec" in self.numbers

    @property
    def columns(self) -> list[str]:
        """Every column that is read."""
        items = [
            self.ra, self.dec, *self.numbers.values(), *self.errors.values(),
            *self.correlations.values(), *self.mean_epochs.values(), self.epoch, self.dec_epoch,
        ]  # fmt: skip
        names = [
            n for item in items if isinstance(item, Angle | Number | Dates) for n in item.columns
        ]
        names += self.rows.columns
        names += self.target_date.columns if isinstance(self.target_date, Dates) else []
        return list(dict.fromkeys(names))

    def in_frame(self, frame: Frame) -> "Reading":
        """For the rows of a mixed list that are in another frame."""
        if frame == self.frame:
            return self
        default = frame.default_epoch if self.default_is_assumed else self.default_epoch
        reading = replace(self, frame=frame, default_epoch=default)
        unit, longitude = self.ra.unit, not is_equatorial(frame)
        if longitude == is_equatorial(self.frame):
            if self.ra.minutes:
                unit = AngleUnit("sexagesimal", 1.0 if longitude else 15.0, True)
            elif not longitude:
                unit = AngleUnit()
            elif unit.form != "decimal" or unit.degrees == 15:
                unit = AngleUnit("decimal", certain=True)
            reading.ra = replace(
                self.ra, unit=replace(unit, certain=longitude, longitude=longitude)
            )
        return reading
