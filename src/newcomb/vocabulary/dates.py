"""Turn whole columns of dates into years."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.core import angles
from newcomb.theory.constants import MJD_ZERO_JD, UNIX_ZERO_JD, Array, Mask
from newcomb.theory.epochs import BARE_YEARS, Scale, jd_to_years, rescale
from newcomb.vocabulary.cells import as_text, flags, floats, numbers, respell

# Spreadsheets count days from 30 December 1899.
SPREADSHEET_ZERO_JD = 2_415_018.5
DAY_ZEROS = {"jd": 0.0, "mjd": MJD_ZERO_JD, "spreadsheet": SPREADSHEET_ZERO_JD}
# Julian Dates of the years 1000 to 3000.
_JD_RANGE = (2_086_000, 2_817_000)
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
_MONTH = rf"({'|'.join(_MONTHS)})[A-Z]*\.?"
_GAP = "[-/., ]"
_TIME = r"(?:[T ]([0-9]{1,2}):([0-9]{2})(?::([0-9.]+))? ?([AP]M)?)?(?: ?Z| ?UTC?|[+-]00:?00)?$"
_YEAR_LAST = rf"^([0-9]{{1,2}}){_GAP}([0-9]{{1,2}}){_GAP}([0-9]{{4}}|[3-9][0-9])((?:[T ].*)?)$"
# Dates with the month in words, brought to year, month, day. The middle stands for a whole month.
_NAMED_MONTHS = (
    (
        rf"^([0-9]{{1,2}})(?:ST|ND|RD|TH)?{_GAP}*{_MONTH}{_GAP}*([0-9]{{4}}|[3-9][0-9])\b",
        r"\3-\2-\1",
    ),
    (rf"^{_MONTH}{_GAP}*([0-9]{{1,2}})(?:ST|ND|RD|TH)?{_GAP}+([0-9]{{4}})", r"\3-\1-\2"),
    (rf"^([0-9]{{4}}){_GAP}*{_MONTH}{_GAP}*([0-9])", r"\1-\2-\3"),
    (rf"^{_MONTH}{_GAP}*([0-9]{{4}})$", r"\2-\1-15"),
    (rf"^([0-9]{{4}}){_GAP}*{_MONTH}$", r"\1-\2-15"),
    (r"^(3[2-9]|[4-9][0-9])-([A-Z]{3})", r"19\1-\2"),
)


@dataclass(frozen=True)
class Dates:
    """A column of dates: `offset + factor × number` years, or days if `kind` is jd."""

    column: str
    kind: str = "any"  # any, year or jd
    factor: float = 1.0
    offset: float = 0.0
    order: str = ""  # dmy or mdy, for dates that end with the year
    month_and_day: tuple[str, ...] = ()  # columns of their own, after one of years
    rest: str = ""  # a column to add, as astropy splits a JD in two
    time: str = ""  # a column with the time of day, in hours
    time_in_days: bool = False  # or as a fraction of the day

    @property
    def columns(self) -> list[str]:
        return [self.column, *self.month_and_day, *filter(None, [self.rest, self.time])]


def origin_jd(unit: str, offset: float) -> float:
    """From which days are counted. A small offset is in their own unit, as in MJD-40000."""
    return offset if offset > 1e6 else DAY_ZEROS[unit] + offset


def shown_order(text: pl.Series) -> NDArray[np.str_]:
    """For each cell dmy or mdy, if a number over 12 shows which is meant; else empty."""
    first, second, _, _ = text.str.strip_chars().str.extract_groups(_YEAR_LAST).struct.unnest()
    day_first, day_second = (floats(part) > 12 for part in (first, second))
    return np.select([day_first & ~day_second, day_second & ~day_first], ["dmy", "mdy"], "")


def day_order(text: pl.Series) -> str:
    """That of a column, if some cell shows it and none shows the other."""
    shown = set(np.unique(shown_order(text)).tolist()) - {""}
    return str(shown.pop()) if len(shown) == 1 else ""


def ends_with_year(text: pl.Series) -> Mask:
    return flags(text.str.strip_chars().str.contains(_YEAR_LAST))


def has_short_year(text: pl.Series) -> Mask:
    """25/11/79 and 25-Nov-79, which are taken to be in the 1900s."""
    return flags(text.str.contains(rf"^\s*[0-9]{{1,2}}{_GAP}\w+{_GAP}[0-9]{{2}}(?:[T ]|$)"))


def years(series: pl.Series, dates: Dates, scale: Scale, decimal_marks: str) -> tuple[Array, Mask]:
    """A column of dates as years in `scale`, and which cells are bad."""
    if series.dtype in (pl.Date, pl.Datetime):
        return _calendar_years(series, scale), np.zeros(len(series), bool)
    if isinstance(series.dtype, pl.Array) and series.dtype.size == 2 and dates.kind == "jd":
        series = series.arr.get(0) + series.arr.get(1)  # FITS has the two parts in one column
    values, unread = numbers(series, decimal_marks)
    given = unread | ~np.isnan(values)
    values = dates.offset + dates.factor * values
    if dates.kind == "jd":
        values = jd_to_years(values, scale)
    elif dates.kind == "any":
        packed = np.flatnonzero((values > 1e7) & (values < 3e7) & (values % 1 == 0))
        days = pl.Series(values[packed]).cast(pl.Int64).cast(pl.String)
        values[packed] = _calendar_years(days.str.to_date("%Y%m%d", strict=False), scale)
        values = np.where(
            (values > _JD_RANGE[0]) & (values < _JD_RANGE[1]), jd_to_years(values, scale), values
        )
    if unread.any():
        values[unread] = _written_years(as_text(series).filter(unread), dates.order, scale)
    bad = given & ~((values >= BARE_YEARS[0]) & (values <= BARE_YEARS[1]))
    values[bad] = np.nan
    return values, bad


def joined(year: pl.Series, month: pl.Series, day: pl.Series | None = None) -> pl.Series:
    """One date from its parts. A row without its month keeps the year alone."""
    year, month, days = (
        as_text(part).str.strip_chars().str.strip_suffix(".0").replace("", None)
        for part in (year, month, month.clear(len(month)) if day is None else day)
    )
    return (year + "-" + month + "-" + days.fill_null("15")).fill_null(year)


def _calendar_years(series: pl.Series, scale: Scale) -> Array:
    return jd_to_years(UNIX_ZERO_JD + floats(series.dt.epoch("ms")) / 86_400_000, scale)


def _year_first(text: pl.Series, order: str) -> pl.Series:
    """Any calendar date as year, month, day. 01/02/1979 stays, unless the order is known."""
    if text.str.contains(_MONTH).any():
        text = respell(text, _NAMED_MONTHS)
        text = text.str.replace_many(_MONTHS, [str(n) for n in range(1, 13)])
    first, second, year, time = text.str.extract_groups(_YEAR_LAST).struct.unnest()
    # With no order, a cell counts only if it can be read in just one way.
    orders = np.full(len(text), order) if order else shown_order(text)
    month_first = pl.Series(orders == "mdy")
    month, day = first.zip_with(month_first, second), second.zip_with(month_first, first)
    date = year.str.replace(r"^(3[2-9]|[4-9][0-9])$", "19${1}") + "-" + month + "-" + day + time
    settled = (first.cast(pl.Int32) == second.cast(pl.Int32)) | pl.Series(orders != "")
    return date.zip_with(settled.fill_null(False) & date.is_not_null(), text)


def _written_years(text: pl.Series, order: str, scale: Scale) -> Array:
    """B1979.9, JD2444202.5 and calendar dates."""
    text = respell(text, angles.NUMBER_SPELLINGS).str.to_uppercase()
    text = respell(_year_first(text, order), [angles.DECIMAL_COMMA])
    prefix, number = text.str.extract_groups(r"^(B|J|JD|MJD) ?([0-9.]+)$").struct.unnest()
    value = floats(number)
    forms = {
        "B": rescale(value, "B", scale),
        "J": rescale(value, "J", scale),
        "JD": jd_to_years(value, scale),
        "MJD": jd_to_years(value + MJD_ZERO_JD, scale),
    }
    pattern = r"^([0-9]{4}[-/. ][0-9]{1,2}[-/. ][0-9]{1,2})(\.[0-9]+)?" + _TIME
    day, *times, half = text.str.extract_groups(pattern).struct.unnest()
    date = day.str.replace_all("[/. ]", "-").str.to_date("%Y-%m-%d", strict=False)
    fraction, hours, minutes, seconds = (np.nan_to_num(floats(time)) for time in times)
    hours = np.where(flags(half.is_not_null()), hours % 12 + 12 * flags(half == "PM"), hours)
    days = fraction + hours / 24 + minutes / 1440 + seconds / 86400
    calendar = jd_to_years(UNIX_ZERO_JD + floats(date.cast(pl.Int32)) + days, scale)
    return np.select([flags(prefix == key) for key in forms], list(forms.values()), calendar)
