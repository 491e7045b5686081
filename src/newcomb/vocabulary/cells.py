"""Turn whole columns of cells into numbers and angles."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.core import angles
from newcomb.core.angles import AngleUnit, Axis, Fault, Parsed
from newcomb.theory.constants import Array, Mask

NULLS = (
    *("", "nan", "+nan", "-nan", "null", "none", "na", "n/a", "#n/a", "<na>", "nat", "\\n", "?"),
    *("-", "--", "---", "----", "...", "…"),
)
_THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}[,.][0-9]{3}$"


# Thousands that a cell shows by itself: 6,560.5 and 6.560,5.
_GROUPED = (
    (r"^([+-]?[1-9][0-9]{0,2})[,' ]([0-9]{3}\.[0-9]*)$", r"\1\2"),
    (r"^([+-]?[1-9][0-9]{0,2})[.' ]([0-9]{3}),([0-9]+)$", r"\1\2.\3"),
)
MINUS_SIGNS = ("-", "−", "–", "—", "s", "south")
PLUS_SIGNS = ("+", "n", "north")
EAST_WEST = {"e": "+", "east": "+", "w": "-", "west": "-"}
_ALIGNED = r"[+-]?([0-9]{1,3})[: ]([0-9]{2}(?:\.[0-9]{1,9}$)?)(?:[: ]([0-9]{2}(?:\.[0-9]{1,9})?))?"
_CLOCK = r"^(0?[1-9]|1[0-2])(:[0-9]{2}(?::[0-9.]+)?) ?([AaPp])\.?[Mm]\.?$"


def respell(text: pl.Series, spellings: Iterable[tuple[str, str]]) -> pl.Series:
    for pattern, replacement in spellings:
        text = text.str.replace_all(pattern, re.sub(r"\\(\d)", r"${\1}", replacement))
    return text


def flags(series: pl.Series) -> Mask:
    return series.fill_null(False).to_numpy()


def floats(series: pl.Series) -> Array:
    return series.cast(pl.Float64, strict=False).to_numpy(writable=True)


def is_text(series: pl.Series) -> bool:
    return not (series.dtype.is_numeric() or series.dtype == pl.Null)


def as_text(series: pl.Series) -> pl.Series:
    if series.dtype.is_nested() or series.dtype in (pl.Object, pl.Duration):
        return pl.Series([None if cell is None else str(cell) for cell in series], dtype=pl.String)
    return series.cast(pl.String)


def without_nulls(series: pl.Series, markers: Sequence[str]) -> pl.Series:
    """With the user's own markers for a missing value made null."""
    if not markers:
        return series
    marked = floats(pl.Series(markers)) if series.dtype != pl.Null else np.empty(0)
    text = as_text(series).str.strip_chars() if is_text(series) else series
    hit = np.isin(floats(text), marked)
    if is_text(series):
        hit |= flags(text.is_in(list(markers)))
    elif series.dtype == pl.Float32:
        hit |= np.isin(series.to_numpy(), marked.astype(np.float32))
    return text.clone().scatter(np.flatnonzero(hit), None)


def is_null_text(text: pl.Series) -> Mask:
    return flags(text.is_null() | text.str.to_lowercase().is_in(NULLS))


def thousands_mark(text: pl.Series) -> str:
    """The comma or point that this column's own cells leave for thousands, if any.

    One cell shows it by 1,234,567 or 6,560.5; or by 12.5, which takes the point for decimals.
    """
    text = text.str.strip_chars()
    unclear = text.str.contains(_THOUSANDS)
    for mark, decimal in ((",", r"\."), (r"\.", ",")):
        grouped = text.str.contains(_grouped(mark, decimal))
        fraction = text.str.contains(rf"^[+−-]?[0-9]*{decimal}[0-9]+$")
        against = text.str.contains(mark) & ~grouped
        if ((grouped | fraction) & ~unclear).any() and not against.any():
            return mark[-1]
    return ""


def _grouped(mark: str, decimal: str) -> str:
    return rf"^[+−-]?[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+(?:{decimal}[0-9]*)?$"


def numbers(series: pl.Series, decimal_marks: str = ".", thousands: str = "") -> tuple[Array, Mask]:
    """The values, NaN where missing or bad, and which are bad."""
    if is_text(series):
        series = as_text(series)
        decimal_marks = {",": ".", ".": ",", "": decimal_marks}[thousands]
        if thousands and series.str.contains(thousands, literal=True).any():
            text = series.str.strip_chars()
            grouped = text.str.contains(_grouped(re.escape(thousands), re.escape(decimal_marks)))
            series = text.str.replace_all(thousands, "", literal=True).zip_with(grouped, text)
    values = floats(series)
    bad = np.zeros(len(values), bool)
    if series.dtype == pl.String:
        rest = np.flatnonzero(np.isnan(values))
        if len(rest) > series.null_count():
            text = respell(series.gather(rest), (*angles.NUMBER_SPELLINGS, *_GROUPED))
            # 1,234 is a fraction only in a file known to have decimal commas.
            doubtful = flags(text.str.contains(_THOUSANDS) & text.str.contains(",")) & (
                "," not in decimal_marks
            )
            values[rest] = np.where(doubtful, np.nan, floats(respell(text, [angles.DECIMAL_COMMA])))
            bad[rest] = np.isnan(values[rest]) & ~is_null_text(text)
        if "." not in decimal_marks:  # and where it has only those, 1.234 may be thousands
            bad |= flags(series.str.strip_chars().str.contains(_THOUSANDS.replace("[,.]", r"\.")))
    bad |= np.isinf(values)
    values[bad] = np.nan
    return values, bad


def angle_column(series: pl.Series, axis: Axis, unit: AngleUnit) -> Parsed:
    """Angles in any notation. Only cells in no plain form pay for the respelling."""
    if not is_text(series):
        return angles.from_number(floats(series), None, axis, unit)
    text = as_text(series)
    parsed, rest = _plain_angles(text, axis, unit)
    for spellings in (None, angles.ANGLE_SPELLINGS):
        if not len(rest):
            return parsed
        cells = text.gather(rest)
        cells = respell(_without_am_pm(cells), spellings) if spellings else cells.str.strip_chars()
        again, left = _plain_angles(cells, axis, unit)
        parsed.put(rest, again)
        rest = rest[left[~is_null_text(cells.gather(left))]]
    parsed.faults[rest] = Fault.UNREADABLE
    return parsed


def _without_am_pm(text: pl.Series) -> pl.Series:
    """A spreadsheet takes 14:13:23 for a time of day, and may write it as 2:13:23 PM."""
    hours, rest, half = (
        respell(text, [(r"\s+", " ")]).str.strip_chars().str.extract_groups(_CLOCK).struct.unnest()
    )
    hours = hours.cast(pl.Int32) % 12 + (half.str.to_uppercase() == "P").cast(pl.Int32) * 12
    return (hours.cast(pl.String) + rest).fill_null(text)


def byte_rows(text: pl.Series, width: int) -> NDArray[np.uint8]:
    """Cells that all have that many bytes, as the rows of an array."""
    return np.frombuffer(text.str.join("").cast(pl.Binary)[0], np.uint8).reshape(-1, width)


def _aligned_angles(text: pl.Series, axis: Axis, unit: AngleUnit) -> tuple[Parsed, Mask] | None:
    """Most catalogues write every angle in one form, whose digits need no pattern to find them.

    The cells in the form of the first, and which those are.
    """
    first = re.fullmatch(_ALIGNED, next(iter(text.head(100).drop_nulls()), ""))
    if not first or len(text) < 100:
        return None
    fits = flags(text.str.len_bytes() == len(first[0]))
    places = byte_rows(text if fits.all() else text.filter(fits), len(first[0])).T.copy()
    alike = np.ones(places.shape[1], bool)
    for place, letter in zip(places, first[0].encode(), strict=True):
        if letter in b"+-":
            alike &= (place == ord("+")) | (place == ord("-"))
        else:
            alike &= place - np.uint8(ord("0")) < 10 if chr(letter).isdecimal() else place == letter

    def number(group: int) -> Array:
        if not first[group]:
            return np.full(len(alike), np.nan)
        whole = np.zeros(len(alike))
        for k in (k for k in range(*first.span(group)) if first[0][k] != "."):
            whole *= 10
            whole += places[k] & 15
        return whole / 10.0 ** len(first[group].partition(".")[2])

    whole = np.copysign(number(1), 0.5 - (places[0] == ord("-")))
    rows = slice(None) if alike.all() else alike
    parts = whole[rows], number(2)[rows], number(3)[rows]
    fits = fits.copy()
    fits[fits] = alike
    return angles.from_parts(*parts, np.array(" "), axis, unit), fits


def _plain_angles(text: pl.Series, axis: Axis, unit: AngleUnit) -> tuple[Parsed, Any]:
    """The cells that are in plain form, and the rows of the others."""
    aligned, fits = _aligned_angles(text, axis, unit) or (None, np.zeros(0, bool))
    if aligned and fits.all():
        return aligned, np.empty(0, np.intp)
    if not aligned or fits.sum() * 2 < len(text):
        return _matched_angles(text, axis, unit)
    others = np.flatnonzero(~fits)
    matched, rest = _matched_angles(text.gather(others), axis, unit)
    parsed = angles.from_number(np.zeros(len(text)), None, axis, AngleUnit())
    parsed.put(fits, aligned)
    parsed.put(others, matched)
    return parsed, others[rest]


def _matched_angles(text: pl.Series, axis: Axis, unit: AngleUnit) -> tuple[Parsed, Any]:
    values = floats(text)
    digits = None
    if (abs(values) >= 1000).any() or text.str.contains(r"^[+-]?0[0-9]{3}").any():
        digits = text.str.extract(angles.LEADING_DIGITS).str.len_bytes().fill_null(0).to_numpy()
    parsed = angles.from_number(values, digits, axis, unit)
    rest = np.flatnonzero(np.isnan(values))
    if len(rest) == text.null_count():
        return parsed, rest[:0]
    cells = text if len(rest) == len(text) else text.gather(rest)
    whole, mark, minutes, seconds = cells.str.extract_groups(angles.SEXAGESIMAL).struct.unnest()
    marks = np.full(len(rest), " ")
    for letter in {str(letter) for letter in mark.unique().drop_nulls()} - {" ", ":"}:
        marks[flags(mark == letter)] = letter.lower()
    parts = angles.from_parts(floats(whole), floats(minutes), floats(seconds), marks, axis, unit)
    parsed.put(rest, parts)
    unread = flags(whole.is_null())
    if (marks == "d").any():
        unread = unread | flags(cells.str.contains(angles.FORTRAN_NUMBER))
    parsed.faults[rest[unread]] = Fault.NONE
    return parsed, rest[unread]


def split_position(series: pl.Series) -> tuple[pl.Series, pl.Series]:
    """RA and Dec from one cell: at the sign, at a comma, or else half-way."""
    text = respell(as_text(series), angles.NUMBER_SPELLINGS[:4])
    whole = pl.Series(np.full(len(text), False))
    ra = dec = text
    for pattern in (
        r"^([^ ]+) ([^ ]+)$",
        r"^([^ ]+ [^ ]+) ([^ ]+ [^ ]+)$",
        r"^([^ ]+ [^ ]+ [^ ]+) ([^ ]+ [^ ]+ [^ ]+)$",
        r"^([^,]+?) ?, ([^,]+)$",
        r"^([^,]*\.[^,]*),([^,]+)$",
        r"^(\+?[^+-]*[^ ,;eED+-])[ ,;]*([+-].+)$",
    ):
        first, second = text.str.extract_groups(pattern).struct.unnest()
        ra, dec = first.fill_null(ra), second.fill_null(dec)
        whole |= first.is_not_null()
    # One number is half a position, not the same number twice.
    lone = np.flatnonzero(~flags(whole) & ~is_null_text(text))
    return ra.clone().scatter(lone, "incomplete"), dec.clone().scatter(lone, None)
