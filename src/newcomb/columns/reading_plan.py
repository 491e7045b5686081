"""How a table is read into Stars: decided once, then applied to every batch alike."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from newcomb.core.angles import AngleUnit
from newcomb.core.frames import Frame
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
    frame_column: str | None = None  # must say the same in every row
    stated_frame: Frame | None = None
    nulls: tuple[str, ...] = ()
    decimal_marks: str = "."
    thousands: dict[str, str] = field(default_factory=dict)  # the mark between them, by column
    # Unused columns that were empty in the sample, and stand where a sign would.
    watched: list[str] = field(default_factory=list)
    frame_in_columns: bool = False  # the position's own name or description states it
    confirmed: bool = False  # by something else that the file says
    verdicts: dict[str, str] = field(default_factory=dict)  # for every column, for people
    choices: list[Choice] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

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
        names += [self.frame_column] if self.frame_column else []
        names += self.target_date.columns if isinstance(self.target_date, Dates) else []
        return list(dict.fromkeys(names))
