"""`convert`: which rows move, which are held still, and at what dates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from newcomb.advice import fix, option
from newcomb.core import of_date
from newcomb.core.frames import (
    FK5_FROM_YEAR,
    Frame,
    base_of,
    fixed_frame,
    frame_notices,
    generation,
    is_of_date,
)
from newcomb.core.kernel.covariance import propagate
from newcomb.core.kernel.flat import Dates, FlatInput, FlatResult, Indices
from newcomb.core.kernel.plan import Moving, Still, plan_moving, plan_still
from newcomb.core.kernel.run import run
from newcomb.core.stars import UNITS, Stars, altered, arrays_of, broadcast
from newcomb.errors import InputError, Notice, Remark, counted, warn
from newcomb.theory.constants import Array
from newcomb.theory.epochs import Epoch, EpochLike, Scale, Years, rescale, to_years
from newcomb.theory.methods import Method
from newcomb.theory.precession import extrapolation_arcsec, extrapolation_notices, is_extrapolated

_FK5, _FK4_SPIN_MAS_YR = Frame("fk5"), 5.0
_WOOLARD_FROM_YEAR = 1960


@dataclass
class Tally:
    """How many rows met each case. Tallies add up over batches."""

    rows: int = 0
    without_position: int = 0
    without_epoch: int = 0  # not converted: the row's date is needed, and is NaN
    without_motion: int = 0
    half_motion: int = 0
    undated: int = 0  # without motion, and given no date at all
    not_moved: int = 0  # without motion, so not taken to the target epoch
    redated: int = 0  # without motion, and taken from FK4 at one date to FK4 at another
    lost_errors: int = 0
    # Places of date whose dates lie outside the years of their frame, by the code of its notice.
    older_nutation: int = 0
    older_system: int = 0
    extrapolated: int = 0
    extrapolation_arcsec: float = 0.0  # the worst of those

    def __add__(self, other: "Tally") -> "Tally":
        sums = (a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        worst = max(self.extrapolation_arcsec, other.extrapolation_arcsec)
        return replace(Tally(*sums), extrapolation_arcsec=worst)

    @classmethod
    def of_dates(cls, years: Array) -> "Tally":
        count = int(np.count_nonzero(is_extrapolated(years)))
        return cls(extrapolated=count, extrapolation_arcsec=extrapolation_arcsec(years))


def convert(
    stars: Stars,
    to: Frame | str = "icrs",
    to_epoch: Any = None,
    method: Method | str = "almanac",
) -> Stars:
    """Convert stars to another frame.

    A star with proper motion is moved from its epoch to `to_epoch`. A star without one is held
    still in the newer frame, so it keeps its date. Only on the way to an older frame, or within
    FK4, does `to_epoch` apply to it: the result is its place in that frame at that date.

    Args:
        stars: The `Stars`. If they have no epoch, the equinox of their frame is assumed.
        to: The frame to convert to: a `Frame` or its name.
        to_epoch: One date, or one for each star. By default the equinox of that frame, which for
            ICRS is J2000. For a frame of date, the default is each star's own epoch.
        method: A `Method`, or one of `"almanac"`, `"soma"`, `"aoki"` and `"murray"`.

    Examples:
        >>> quasar = newcomb.Stars("01:34:49.8264", "+32:54:20.259", "fk4", epoch="B1979.9")
        >>> newcomb.convert(quasar, "fk5").to_sexagesimal()
        '01 37 41.2995 +33 09 35.133'
    """
    if not isinstance(stars, Stars):
        raise InputError(
            f"convert takes Stars, not {type(stars).__name__}.",
            "For other things use convert_table, convert_file, convert_skycoord or convert_header.",
            code="wrong-type",
        )
    conversion = Conversion(stars.frame, Frame.parse(to), Method.parse(method))
    result, tally = conversion.apply(stars, to_epoch)
    warn(conversion.notices(tally))
    return result


@dataclass(frozen=True)
class Conversion:
    """A conversion between two frames, to apply to any number of batches."""

    source: Frame
    target: Frame
    method: Method

    @property
    def backward(self) -> bool:
        return generation(self.target, self.source) < generation(self.source, self.target)

    @property
    def within_fk4(self) -> bool:
        return generation(self.source) == generation(self.target) == 0

    @property
    def default_date(self) -> Epoch:
        """The date of a star without motion, when none is given."""
        return (self.target if self.backward else self.source).default_epoch

    @property
    def date_cost_mas_yr(self) -> float:
        """The most that a year's error in its date moves a star without motion."""
        source, target = base_of(self.source, self.target), base_of(self.target, self.source)
        if source.family != target.family:
            return _FK4_SPIN_MAS_YR if "fk4" in (source.family, target.family) else 1.0
        drifting = source.system != target.system and not self.method.e_terms_at_equinox
        return 0.02 if drifting else 0.0

    def apply(self, stars: Stars, to_epoch: EpochLike | None = None) -> tuple[Stars, Tally]:
        if is_of_date(self.source) or is_of_date(self.target):
            return self._with_dates(stars, to_epoch)
        arrays = arrays_of(stars)
        if to_epoch is not None:
            arrays = broadcast(arrays | {"to_epoch": to_years(to_epoch, self.target.scale)})
        given = FlatInput.flattened(arrays)
        out, tally = FlatResult.like(given), Tally(rows=arrays["ra_deg"].size)
        if "pm_dec_mas_yr" not in given.values:
            self._hold(given, out, tally)
        elif (left := self._move(given, out, tally)).size:
            self._finish(left, given, out, tally)
        return out.as_stars(self.target, arrays["ra_deg"].shape), tally

    def _with_dates(self, stars: Stars, to_epoch: EpochLike | None) -> tuple[Stars, Tally]:
        """By way of the fixed frames that the two rest on."""
        source, target, tally = self.source, self.target, Tally()
        unplaced = np.isnan(stars.ra_deg + stars.dec_deg)
        if is_of_date(source):
            if stars.epoch is None:
                raise date_needed(source, option("epoch"))
            stars = of_date.to_fixed(stars, self.method)
            tally += _outside_its_years(source, stars, is_source=True)
        if is_of_date(target) and to_epoch is None:
            if stars.epoch is None:
                raise date_needed(target, f"{option('to_epoch')} or {option('epoch')}")
            to_epoch = Years(stars.epoch, source.scale)
        between = Conversion(fixed_frame(source), fixed_frame(target), self.method)
        result, counted_between = between.apply(stars, to_epoch)
        if is_of_date(target):
            dated = altered(result, epoch=to_years(to_epoch, target.scale))
            result = of_date.from_fixed(dated, target, self.method)
            tally += _outside_its_years(target, result, is_source=False)
            counted_between = replace(counted_between, not_moved=0)
        tally += counted_between
        # A row with no date is lost in one step, and has no position in the next.
        lost = int(np.count_nonzero(np.isnan(result.ra_deg)))
        tally.without_position = int(np.count_nonzero(np.broadcast_to(unplaced, result.shape)))
        tally.without_epoch = lost - tally.without_position
        tally.without_motion = min(tally.without_motion, tally.rows - lost)
        return result, tally

    def _move(self, given: FlatInput, out: FlatResult, tally: Tally) -> Indices:
        """Convert every row as a moving star; returns the rows for which that gave nothing."""
        source, target = self.source, self.target
        epoch, row_epoch = _split(given.epoch, source.default_epoch.years(source.scale))
        to_epoch, row_to_epoch = _split(given.to_epoch, target.default_epoch.years(target.scale))
        plan = plan_moving(source, target, self.method, epoch, to_epoch)
        values: list[Dates] = [given.values.get(name, np.nan) for name in UNITS]
        inputs = [*values, row_epoch, row_to_epoch]
        left = run(plan, inputs, [out.values.get(name) for name in UNITS])
        out.epoch = to_epoch if row_to_epoch is None else row_to_epoch.copy()
        _propagate(plan, inputs, given, out, tally)
        return left

    def _finish(self, rows: Indices, given: FlatInput, out: FlatResult, tally: Tally) -> None:
        """Of the rows that did not move, hold still those with no motion, and blank the rest."""
        epochs = out.blank(rows)
        placed = given.placed(rows)
        tally.without_position += int(np.count_nonzero(~placed))
        rows = rows[placed]
        no_ra, no_dec = (
            np.isnan(given.values[f"pm_{c}_mas_yr"][rows]) for c in ("ra_cosdec", "dec")
        )
        tally.half_motion += int(np.count_nonzero(no_ra != no_dec))
        tally.without_epoch += int(np.count_nonzero(~(no_ra | no_dec)))
        rows = rows[no_ra | no_dec]
        held = FlatResult({name: value[rows] for name, value in out.values.items()})
        self._hold(given.take(rows), held, tally)
        epochs[rows] = held.epoch
        for name, value in held.values.items():
            out.values[name][rows] = value

    def _hold(self, given: FlatInput, out: FlatResult, tally: Tally) -> None:
        source, target = self.source, self.target
        if self.within_fk4 and given.to_epoch is not None:
            self._hold_in_fk5(given, out, tally)
            return
        dated = self.backward and given.to_epoch is not None
        date, scale = (given.to_epoch, target.scale) if dated else (given.epoch, source.scale)
        undated = date is None
        if date is None:
            date, scale = self.default_date.year, self.default_date.scale
        default = self.default_date.years(source.scale)
        planned, row_date = _split(_rescaled(date, scale, source.scale), default)
        plan = plan_still(source, target, self.method, planned)
        place = [given.values["ra_deg"], given.values["dec_deg"]]
        inputs: list[Dates | None] = [*place, row_date if self.date_cost_mas_yr else None]
        left = run(plan, inputs, [out.values["ra_deg"], out.values["dec_deg"]])
        epoch = _rescaled(date, scale, target.scale)
        out.epoch = epoch.copy() if epoch is date and isinstance(epoch, np.ndarray) else epoch
        for name in {"parallax_mas", "radial_velocity_km_s"} & given.values.keys():
            out.values[name][:] = given.values[name]
        _propagate(plan, inputs, given, out, tally)

        if left.size:
            out.blank(left)
            placed = int(np.count_nonzero(given.placed(left)))
            tally.without_position += left.size - placed
            tally.without_epoch += placed
        held = place[0].size - left.size
        tally.without_motion += held
        tally.undated += held * undated
        if given.to_epoch is not None and not dated:
            elsewhen = np.abs(out.epoch - given.to_epoch) > 0.01
            tally.not_moved += int(np.broadcast_to(elsewhen, place[0].shape).sum())

    def _hold_in_fk5(self, given: FlatInput, out: FlatResult, tally: Tally) -> None:
        """From FK4 at one date to FK4 at another: its axes turn meanwhile."""
        modern, first, second = FlatResult.like(given), Tally(), Tally()
        Conversion(self.source, _FK5, self.method)._hold(
            given._replace(to_epoch=None), modern, first
        )
        Conversion(_FK5, self.target, self.method)._hold(
            FlatInput(modern.values, None, given.to_epoch), out, second
        )
        tally.without_position += first.without_position
        tally.without_epoch += first.without_epoch + second.without_epoch
        tally.without_motion += second.without_motion
        tally.undated += second.without_motion * (given.epoch is None)
        tally.redated += second.without_motion
        tally.lost_errors += first.lost_errors

    def notices(self, tally: Tally, *, of_table: bool = False) -> list[Notice]:
        """What the user must be told about the frames and about the rows in `tally`."""
        notices = list(dict.fromkeys(frame_notices(self.source) + frame_notices(self.target)))
        cost_mas_yr = _FK4_SPIN_MAS_YR if tally.redated else self.date_cost_mas_yr
        if tally.undated and cost_mas_yr:
            notices.append(
                Notice(
                    "epoch-assumed",
                    f"No epoch is given for {counted(tally.undated)} without proper motion, so "
                    f"{self.default_date} is assumed. Each year that this is off costs up to "
                    f"{cost_mas_yr:g} mas; give the date of observation with {option('epoch')}.",
                )
            )
        notices += [*row_notices(tally, of_table=of_table), *date_notices(tally)]
        if tally.not_moved:
            notices.append(
                Remark(
                    "not-moved",
                    f"The target epoch does not apply to {counted(tally.not_moved)} without proper "
                    "motion; the result keeps the date of observation there.",
                )
            )
        if tally.lost_errors:
            notices.append(
                Notice(
                    "error-unknown",
                    f"The error of the new position is unknown for {counted(tally.lost_errors)}: "
                    "it depends on an error that is not given, as a rule that of the proper "
                    "motion.",
                )
            )
        return notices


def date_needed(frame: Frame, slots: str) -> InputError:
    return InputError(
        f"A place in {frame} needs its date, and none is given.",
        f"Give it with {slots}: one date, or in a table a column.",
        code="date-needed",
    )


def _outside_its_years(frame: Frame, stars: Stars, *, is_source: bool) -> Tally:
    years = np.where(np.isnan(stars.ra_deg), np.nan, stars.epoch if stars.epoch is not None else 0)
    tally = Tally.of_dates(years)
    if frame == "fk4:apparent":
        tally.older_nutation = int(np.count_nonzero(years < _WOOLARD_FROM_YEAR))
    elif frame == "apparent" and is_source:
        tally.older_system = int(np.count_nonzero(years < FK5_FROM_YEAR))
    return tally


def date_notices(tally: Tally) -> list[Notice]:
    what = f"The date of {counted(tally.extrapolated)}"
    notices = extrapolation_notices(tally.extrapolation_arcsec, what)
    if tally.older_nutation:
        text = (
            f"The date of {counted(tally.older_nutation)} is before {_WOOLARD_FROM_YEAR}, when the "
            "almanacs had Newcomb's nutation. Woolard's is used instead."
        )
        notices.append(Remark("older-nutation", text))
    if tally.older_system:
        text = (
            f"The date of {counted(tally.older_system)} is before {FK5_FROM_YEAR}. If those "
            f"apparent places were published then, pass {fix(source='fk4:apparent')}, which is "
            "0.9 arcsec away."
        )
        notices.append(Remark("older-system", text))
    return notices


def row_notices(tally: Tally, *, of_table: bool) -> list[Notice]:
    """About values that are missing, whatever is then done with the stars."""
    notices = []
    if tally.without_epoch:
        remedy = f" Give a date for them with {option('default_epoch')}." if of_table else ""
        notices.append(
            Notice(
                "epoch-missing",
                f"The epoch is unknown for {counted(tally.without_epoch)}, left "
                f"unconverted.{remedy}",
            )
        )
    if tally.half_motion:
        notices.append(
            Notice(
                "half-motion-in-rows",
                f"One component of the proper motion is missing for {counted(tally.half_motion)}; "
                "the motion is taken as unknown there.",
            )
        )
    return notices


def _rescaled(dates: Dates, old: Scale, new: Scale) -> Dates:
    return rescale(cast(Array, dates), old, new)  # it takes either kind


def _split(dates: Dates | None, default: float) -> tuple[float, Array | None]:
    """The date to plan for, and the date of each row if they differ."""
    if isinstance(dates, np.ndarray):
        return default, dates
    return (default if dates is None else dates), None


def _propagate(
    plan: Moving | Still,
    inputs: Sequence[Dates | None],
    given: FlatInput,
    out: FlatResult,
    tally: Tally,
) -> None:
    if "covariance" in given.values:
        old, new = given.values["covariance"], out.values["covariance"]
        propagate(plan, inputs, old, new)
        known = ~np.isnan(old[:, 0, 0] + old[:, 1, 1] + out.values["ra_deg"])
        tally.lost_errors += int(np.isnan(new[known, 0, 0]).sum())
