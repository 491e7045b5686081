"""Read the columns of one batch as numbers, dates and angles, and note what is wrong with them."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from newcomb.advice import fix, option
from newcomb.core import angles
from newcomb.core.angles import AngleUnit, Axis, Fault, Parsed
from newcomb.core.stated_frames import StatedFrame
from newcomb.errors import InputError, counted
from newcomb.formats.model import Batch, Section, TableInfo
from newcomb.read.bad_rows import Faults
from newcomb.read.observations import (
    DEGREES_LEFT_OUT,
    MISSING,
    Observations,
    impossible_dates,
    is_nines,
)
from newcomb.read.reading import Angle, DateSource, Number, Reading
from newcomb.read.row_frames import Index
from newcomb.theory.constants import MJD_ZERO_JD, TROPICAL_CENTURY_DAYS, Array, Mask
from newcomb.theory.epochs import Scale, centuries_per_year, jd_to_years, to_years
from newcomb.vocabulary import cells, dates
from newcomb.vocabulary.dates import SPREADSHEET_ZERO_JD, Dates
from newcomb.vocabulary.phrases import frames_mentioned

_DECLARE = f"Correct it or declare it missing with {option('null')}"
_MOST_REMARKS = 5000  # different ones, in one column of a batch
# The factor and the origin that give a declination.
_SENSES = {"southward": (-1, 0), "npd": (-1, 90), "spd": (1, -90)}


def _scaled(values: Array, number: Number) -> Array:
    scaled = values * number.scale
    return scaled + number.offset if number.offset else scaled  # adding zero would lose a -0


class CellReader:
    def __init__(
        self, info: TableInfo, reading: Reading, batch: Batch, part: tuple[Index, int] | None = None
    ) -> None:
        """`part` says which rows these are of a whole batch, and how many that has."""
        self.reading, self.batch = reading, batch
        self.among, self._height = part or (None, batch.data.height)
        self.faults, self.seen = Faults(info, batch), Observations()
        self.cos_dec: Array | None = None

    def note(self, kind: str, rows: Mask) -> None:
        """Keep the lines of these rows, for a notice that the whole table may call for."""
        if rows.any():
            self.seen.lines[kind] = self.seen.of(kind) + self.faults.lines_of(np.flatnonzero(rows))

    def cells(self, column: str) -> pl.Series:
        return self.reading.nulls.blanked(self.batch.data[column], column)

    def number(self, number: Number) -> Array:
        series = self.cells(number.column)
        values, bad = cells.numbers(series, number.decimal_marks, number.thousands)
        if bad.any() and not number.optional:
            thousands = cells.as_text(series).str.contains(r"^\s*\S?\d+[,.]\d{3}\s*$")
            for mark in ",.":
                rows = bad & cells.flags(
                    thousands & cells.as_text(series).str.contains(mark, literal=True)
                )
                fraction, grouped = (
                    fix(columns={number.column: {key: mark}}) for key in ("decimal", "thousands")
                )
                remedy = f"For a fraction, pass {fraction}; for thousands, {grouped}"
                self.faults.add(rows, [number.column], "may be a fraction or thousands", remedy)
        self.reject(bad, values, number, "is not a number")
        if number.is_scaled:
            values = _scaled(values, number)
        if number.is_logarithm:
            values = 10.0 ** np.minimum(values, 100)
        if number.sign:
            values = self._signed(values, number.sign, number.columns)
        if number.factor != 1:
            values *= number.factor
        return values * self.cos_dec if number.needs_cosdec and self.cos_dec is not None else values

    def reject(self, rows: Mask, values: Array, number: Number, cause: str) -> None:
        if number.optional:
            self.faults.suspect(
                "value-not-used",
                rows,
                [number.column],
                f"{cause}, and is taken as unknown",
                _DECLARE,
            )
            values[rows] = np.nan
        else:
            self.faults.add(rows, [number.column], cause, _DECLARE)

    def dates(
        self, epoch: DateSource | None, scale: Scale, *, measured: bool = True
    ) -> Array | None:
        """A column of dates, or an epoch that was given outright, in years."""
        if isinstance(epoch, Dates):
            return self._date_column(epoch, scale, measured)
        given = None if epoch is None else to_years(epoch, scale)
        if given is not None and given.ndim and given.shape != (self._height,):
            raise InputError(
                f"{counted(given.size, 'epoch')} do not fit the table's rows.",
                "Give one date, or put the dates in a column and give its name.",
                code="shapes-differ",
            )
        return given if given is None or not given.ndim or self.among is None else given[self.among]

    def _date_column(self, column: Dates, scale: Scale, measured: bool) -> Array:
        series, names = self.cells(column.column), column.columns
        if column.month_and_day:
            series = dates.joined(*map(self.cells, [column.column, *column.month_and_day]))
        elif column.rest:
            series = pl.Series(cells.floats(series) + cells.floats(self.cells(column.rest)))
        years, bad = dates.years(series, column, scale, self.reading.decimal_marks)
        if column.time:
            years += self._days(column) / TROPICAL_CENTURY_DAYS / centuries_per_year(scale)
        raw = (
            cells.floats(series)
            if series.dtype.is_numeric() or series.dtype == pl.String
            else years
        )
        if bad.any():
            self._explain_dates(series, np.where(column.kind == "any", raw, np.nan), bad, names)
        if measured:
            odd = impossible_dates(years)
            if column.kind == "jd":
                odd |= (raw <= 0) & (column.offset <= MJD_ZERO_JD + 20_000) | (raw == 99_999)
            elif column.kind == "year":
                odd |= is_nines(raw, 4) | ((raw < -9) & is_nines(raw, 2))
            self.faults.suspect(
                "unlikely-date", odd, names, "is hardly the date of an observation", MISSING
            )
        if series.dtype == pl.String and np.isnan(raw).sum() > series.null_count():
            self.faults.suspect(
                "century-assumed",
                dates.has_short_year(series),
                names,
                "has no century, and is taken to be in the 1900s",
                "If it is not, write the years in full",
            )
        return years

    def _days(self, column: Dates) -> Array:
        """The time of day. A blank is unknown: half a day moves an apparent place 0.2 arcsec."""
        in_hours = AngleUnit("decimal", 15.0, certain=True)
        parsed = cells.angle_column(self.cells(column.time), "ra", in_hours)
        days = parsed.degrees / (15 if column.time_in_days else 360)
        self.faults.add((parsed.faults != 0) | (days > 1), [column.time], "is no time of day")
        return days

    def _explain_dates(self, series: pl.Series, raw: Array, bad: Mask, names: list[str]) -> None:
        self.faults.add(
            bad & dates.ends_with_year(cells.as_text(series)), names,
            "is not a date that can be read, since the column does not show which of day and "
            "month is first",
            f"Pass {fix(epoch_unit='dmy')} or {fix(epoch_unit='mdy')}",
        )  # fmt: skip
        days = bad & (raw > 3000) & (raw < 100_000) & ~is_nines(raw, 4)
        if days.any():
            # Both count days, 41 years apart, and nothing in the number tells which is meant.
            mjd, sheet = (
                jd_to_years(raw[days][0] + zero, "J") for zero in (MJD_ZERO_JD, SPREADSHEET_ZERO_JD)
            )
            self.faults.add(
                days, names, "is not a date from the year 1000 to 3000",
                f"As an MJD it is {mjd:.1f}, and as a spreadsheet's day number {sheet:.1f}. Pass "
f"{fix(epoch_unit='mjd')} or {fix(epoch_unit='spreadsheet')}, whichever is right",
            )  # fmt: skip
        self.faults.add(
            bad, names, "is not a date from the year 1000 to 3000",
            f"Write years in full, JD or YYYY-MM-DD; or declare it missing with {option('null')}",
        )  # fmt: skip

    def angle(self, angle: Angle, series: pl.Series, axis: Axis) -> Array:
        if angle.whole.is_scaled:
            values, bad = cells.numbers(series, angle.whole.decimal_marks)
            self.faults.add(bad, [angle.column], "is not a number, and cannot be scaled", _DECLARE)
            series = pl.Series(_scaled(values, angle.whole))
        if angle.minutes:
            parsed = self._split_angle(angle, angle.minutes, series, axis)
        else:
            parsed = cells.angle_column(series, axis, angle.unit)
            self._watch_notation(parsed, series, angle, axis)
            if axis == "ra" and (parsed.faults == Fault.RANGE).any():
                self._count_westward(parsed, series, angle)
            if angle.fraction:
                step = self._fraction(angle) * angle.unit.degrees
                parsed.degrees[:] += np.copysign(step, parsed.degrees)
            if angle.sign:
                parsed.degrees[:] = self._signed(parsed.degrees, angle.sign, angle.columns)
        if parsed.faults.any():
            for fault in np.unique(parsed.faults[parsed.faults != 0]):
                cause, remedy = angles.explain(fault, axis)
                self.faults.add(parsed.faults == fault, angle.columns, cause, remedy)
            if axis == "dec" and not angle.sense:
                self.seen.counts["beyond the pole"] += int((parsed.faults == Fault.RANGE).sum())
        self.note("sixty", parsed.sixty)
        degrees = parsed.degrees
        if angle.sense == "south":
            marks = cells.as_text(self.batch.data[angle.sign] if angle.sign else series)
            north = cells.flags(marks.str.contains(r"""^[\s'="]*[+N]|N\s*$"""))  # the exceptions
            return np.where(north, degrees, -abs(degrees))
        if angle.sense:
            factor, origin = _SENSES[angle.sense]
            return factor * degrees + origin
        return degrees

    def _count_westward(self, parsed: Parsed, series: pl.Series, angle: Angle) -> None:
        """Some tables run from -180 to 180 degrees. But -1 and -99 stand for no value."""
        values, _ = cells.numbers(series, angle.whole.decimal_marks)
        degrees = values * angle.unit.degrees
        rows = (parsed.faults == Fault.RANGE) & (degrees >= -180) & (degrees < 0)
        rows &= (values != -1) & ~is_nines(values, 1) & (angle.unit.form in ("decimal", "unknown"))
        parsed.degrees[rows], parsed.faults[rows] = degrees[rows] + 360, Fault.NONE
        self.faults.suspect(
            "negative-ra",
            rows,
            [angle.column],
            "is negative, and is counted back from 24 hours",
            f"If it marks a missing value, declare it with {option('null')}",
        )

    def _fraction(self, angle: Angle) -> Array | float:
        """A blank stands for no further digit."""
        if angle.fraction is None:
            return 0.0
        values = self.number(angle.fraction)
        self.faults.add((values < 0) | (values >= 1), angle.columns, "has tenths outside 0 to 9")
        return np.nan_to_num(values)

    def _watch_notation(self, parsed: Parsed, series: pl.Series, angle: Angle, axis: Axis) -> None:
        if self.among is not None and self.reading.ra.unit.longitude:
            return  # in a mixed list, those may well be written otherwise than the rest
        counts, degrees = self.seen.counts, parsed.degrees
        single = (parsed.parts == 1) & ~np.isnan(degrees)
        if axis == "ra" and angle.unit.form == "unknown":
            if (degrees > 24).any():
                counts["ra over 24"] += 1
            else:
                # Reading three parts as a number is slow, and gives the angle only for 000000.
                rows = (parsed.parts < 3) | (degrees == 0)
                values, _ = cells.numbers(series.filter(rows), ".,")
                counts["bare ra"] += int(np.count_nonzero(values == degrees[rows]))
                counts["over 1"] += int((degrees > 1).any())
                counts["over a turn"] += int((degrees > 2 * np.pi).any())
        sexagesimal = int(np.count_nonzero(parsed.parts > 1))
        counts[f"sexagesimal {axis}"] += sexagesimal
        # A whole number may be a place that is known only to the degree.
        if not angle.unit.certain:
            decimal = single & (degrees != np.floor(degrees)) if axis == "dec" else single
            self.note(f"decimal {axis}", decimal)
        if sexagesimal:
            self._watch_parts(parsed, cells.as_text(series), angle, axis)

    def _watch_parts(self, parsed: Parsed, text: pl.Series, angle: Angle, axis: Axis) -> None:
        two, three = parsed.parts == 2, parsed.parts == 3
        self.seen.counts[f"three parts {axis}"] += int(np.count_nonzero(three))
        if axis == "dec":
            unsigned = ~cells.flags(text.str.contains(r"^\s*[+−–-]"))
            self.seen.counts["unsigned dec"] += int(np.count_nonzero(three & unsigned))
            self.faults.suspect(
                DEGREES_LEFT_OUT,
                two & unsigned,
                angle.columns,
                "has neither the sign nor the three parts of the other rows",
                "If its degrees are left out as being those above, write them in",
            )
        if two.any():
            clock = cells.flags(text.str.contains(r"^\s*\d\d:\d\d[.,]\d\s*$"))
            self.note(f"clock {axis}", two & clock)

    def _split_angle(self, angle: Angle, minute: Number, series: pl.Series, axis: Axis) -> Parsed:
        whole, bad = cells.numbers(series, ".,")
        minutes = self.number(minute)
        seconds = self.number(angle.seconds) if angle.seconds else np.full(len(whole), np.nan)
        if angle.fraction:
            last = seconds if angle.seconds else minutes
            last += np.copysign(self._fraction(angle), last)
        if axis == "dec":
            # Where a number cannot be -0, the sign goes on the first part that is not zero.
            late = (whole == 0) & (np.signbit(minutes) | ((minutes == 0) & (seconds < 0)))
            late &= ~np.isnan(minutes)
            whole[late], minutes[late], seconds[late] = -0.0, abs(minutes[late]), abs(seconds[late])
            if not angle.sign and not angle.sense:
                self._watch_zeros(series, whole)
        if angle.sign:
            whole = self._signed(whole, angle.sign, angle.columns)
        mark = np.array("h" if angle.unit.degrees == 15 else "d")
        parsed = angles.from_parts(whole, minutes, seconds, mark, axis, angle.unit)
        parsed.faults[bad | np.isnan(whole) & ~np.isnan(minutes)] = Fault.UNREADABLE
        return parsed

    def _watch_zeros(self, series: pl.Series, whole: Array) -> None:
        """Between the equator and -1 degree, only the text of the degrees can hold the sign."""
        counts, north = self.seen.counts, (whole == 0) & ~np.signbit(whole)
        counts["south"] += int(np.count_nonzero(whole < 0))
        counts["minus zero"] += int(np.count_nonzero((whole == 0) & ~north))
        if series.dtype.is_integer():
            self.note("integer zero", north)
        else:  # +0 and 00 have not been through a spreadsheet
            zeros = cells.as_text(series).filter(north).str.strip_chars()
            north[north] = cells.flags(zeros.is_in(["0", "0.0"]))
            self.note("bare zero", north)

    def _signs(self, column: str) -> pl.Series:
        return (
            cells.as_text(self.batch.data[column])
            .fill_null("")
            .str.strip_chars(" '")
            .str.to_lowercase()
        )

    def _signed(self, values: Array, sign: str, columns: list[str]) -> Array:
        text = self._signs(sign)
        if sign != self.reading.dec.sign:
            text = text.replace(cells.EAST_WEST)
        minus = cells.flags(text.is_in([*cells.MINUS_SIGNS, "-1", "-1.0"]))
        plus = cells.flags(text.is_in([*cells.PLUS_SIGNS, "1", "+1", "1.0"]))
        unknown = ~(minus | plus | cells.flags(text == ""))
        bad = (unknown | plus & np.signbit(values)) & ~np.isnan(values)
        self.faults.add(bad, columns, "has no clear sign")
        return np.where(minus, -abs(values), values)

    def watch_for_frames(self, sections: Sequence[Section]) -> None:
        """A remark in one row, such as "B1950 position!", or a frame that has run into a name."""
        frame, headings = self.reading.frame, {section.text for section in sections}
        words = ["2000", "FK5", "ICRS"] if frame.family == "fk4" else ["1950", "FK4"]
        pattern = rf"(?:^|[^0-9.])(?:{'|'.join(words)})(?:$|[^0-9+-])"
        for column in self.reading.watch_frames:
            text = self.batch.data[column].alias("")
            if text.dtype not in (pl.String, pl.Categorical, pl.Enum):
                continue
            text = text.cast(pl.String)
            likely = text.filter(text.str.contains_any(words))
            likely = likely.filter(likely.str.contains(pattern) & likely.str.contains("[A-Za-z(]"))
            other = [
                cell
                for cell in likely.unique(maintain_order=True).head(_MOST_REMARKS)
                if cell not in headings
                and not all(said.fits(StatedFrame.of(frame)) for said in frames_mentioned(cell))
            ]
            if other:
                self.faults.suspect(
                    "frame-in-cell",
                    cells.flags(text.is_in(other)),
                    [column],
                    f"names another frame, but the row is read as {frame}",
                    "If it is in that frame, say so in a plan, under [[rows]]; if not, pass "
                    f"{fix(ignore=column)}",
                )

    def watch_for_signs(self) -> None:
        for column in self.reading.watch_signs:
            series = self.batch.data[column]
            if cells.is_text(series) and series.dtype != pl.Binary and series.count():
                self.faults.suspect(
                    "sign-not-used",
                    cells.flags(self._signs(column).is_in(cells.MINUS_SIGNS)),
                    [column],
                    "looks like the sign of the column beside it, but is not used",
                    f"If it is that of Dec, name it first in {option('dec')}; if it is no sign, "
                    f"pass {fix(ignore=[column])}",
                )
