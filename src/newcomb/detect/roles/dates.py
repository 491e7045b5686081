"""How the cells in a column of dates are counted."""

import re
from typing import Any, cast

import numpy as np

from newcomb.advice import option
from newcomb.detect.roles.evidence import Candidate, Candidates
from newcomb.detect.roles.search import labels
from newcomb.errors import InputError, nearest, printable, quoted
from newcomb.read.from_plan import dates_of
from newcomb.read.reading import DateSource
from newcomb.theory.epochs import Epoch, EpochLike, Scale
from newcomb.vocabulary.dates import DAY_ZEROS, Dates, day_order, origin_jd
from newcomb.vocabulary.phrases import origin_in_words
from newcomb.vocabulary.spellings import plain_words, says
from newcomb.vocabulary.units import parse_unit

_DAYS = {"s": 1 / 86_400, "min": 1 / 1440, "h": 1 / 24, "yr": 365.25, "a": 365.25}
_MONTH_AND_DAY = (("m", "mo", "mon", "month", "mm"), ("d", "day", "dd"))


def _month_and_day(columns: Candidates, year: Candidate) -> tuple[str, ...]:
    """The columns that complete a whole year, on either side of it."""
    values = columns.numbers(year)
    if values is None or (values % 1).any() or (values > 3000).any():
        return ()
    near = [c for step in (1, -1, 2, -2) if (c := columns.beside(year, step))]
    stem = plain_words(year.label).split()[:-1]
    found = []
    for letter, *words in _MONTH_AND_DAY:
        for column in (c for c in near if c.quantity in ("", "date", "epoch")):
            name = plain_words(column.label).split()
            # A lone m or d is a month or a day only at the end of a name like Obs.Y's.
            by_name = set(name) & set(words) or (stem and name == [*stem, letter])
            if by_name or (
                column.unit != "yr" and says(column.column.description, max(words, key=len))
            ):
                found.append(column.label)
                break
        else:
            break
    return tuple(found)


def describe_epoch(epoch: DateSource | None) -> tuple[str, str]:
    """What an epoch is and how it is read, for people."""
    if not isinstance(epoch, Dates):
        return (str(epoch) if isinstance(epoch, Epoch) else "one for each row"), ""
    if epoch.kind == "jd":
        how = f"JD - {epoch.offset:.10g}" if epoch.offset else "JD"
    elif epoch.kind == "year":
        how = f"{epoch.offset:g} + {epoch.factor:g} x value, in years"
    else:
        order = {"dmy": "dates, day first", "mdy": "dates, month first"}
        how = order.get(epoch.order, "years, JD or dates")
    return printable(" ".join(epoch.columns)), how


def in_words(epoch: DateSource | None, default: object) -> str:
    """An epoch as the summary names it."""
    if isinstance(epoch, Epoch):
        epoch = Epoch(epoch.scale, round(epoch.year, 4))  # within an hour
    what, how = describe_epoch(epoch)
    return str(default) if epoch is None else f"column {what}" if how else what


def date_keys(columns: Candidates, column: Candidate, unit: str | None = None) -> dict[str, Any]:
    """Its keys in a plan. `unit` is the user's word for it, and its own keys count too."""
    own_keys = ("scale", "offset", "month", "day", "time", "rest")
    given = {key: columns.given(column, key) for key in own_keys}
    keys = _by_the_file(columns, column, unit, given["scale"])
    keys |= {key: value for key, value in given.items() if value is not None and key != "scale"}
    if keys["unit"] in DAY_ZEROS:
        origin = origin_jd(keys["unit"], keys["offset"])
        named = [word for word, zero in DAY_ZEROS.items() if zero == origin]
        keys |= {"unit": named[0], "offset": 0.0} if named else {"unit": "jd", "offset": origin}
    usual = {"scale": 1, "offset": 0}
    # What the user gave stays, so that it is not detected again.
    return {k: v for k, v in keys.items() if v != usual.get(k) or given.get(k) is not None}


def _by_the_file(
    columns: Candidates, column: Candidate, asked: str | None, scale: float | None
) -> dict[str, Any]:
    """The user's `scale` replaces one that the file gives, but not that of the `asked` unit."""
    own = column.column
    rest = {"rest": own.rest} if own.rest else {}
    if own.time_origin_jd is not None and not asked and not columns.given(column, "unit"):
        return {
            "unit": "jd",
            "scale": scale or _DAYS.get(own.unit, 1.0),
            "offset": own.time_origin_jd,
            **rest,
        }
    offset = column.name.offset or origin_in_words(own.description) or origin_in_words(own.note)
    unit = asked.strip().lower() if asked else _stated_unit(column, offset)
    if unit in DAY_ZEROS:
        # MJD-40000 counts from an MJD; any other offset is a JD itself.
        counted_in = unit if not offset or (unit == "mjd" and 10_000 <= offset < 100_000) else "jd"
        return {"unit": counted_in, "scale": scale or 1.0, "offset": offset, **rest}
    if unit in ("dmy", "mdy"):
        return {"unit": unit}
    span = parse_unit(unit, "span")
    factor = span.factor if span and span.factor > 0.005 else None
    if asked and not factor:
        raise InputError(
            f"{columns.place(column)}: {option('epoch_unit')} is {quoted(asked)}.",
            "Use yr, jd, mjd, spreadsheet, dmy or mdy.",
            code="bad-option",
        )
    scale = (scale or 1.0) * (factor or 1.0) if asked or not scale else scale
    values = columns.numbers(column)
    if values is not None and len(values) and values.min() * scale > 1000 and offset < 3000:
        offset = 0.0  # "epochs since 1900" that are written in full
    parts = () if offset or columns.given(column, "offset") else _month_and_day(columns, column)
    keys = {"unit": day_order(columns.cells(column)) or "yr", "scale": scale, "offset": offset}
    return keys | dict(zip(("month", "day"), parts, strict=False))


def _stated_unit(column: Candidate, offset: float) -> str:
    unit, description = column.unit.strip().lower(), column.column.description
    if unit in ("", "d", "day", "days"):
        words = f"{column.label} {description}"
        if re.search(r"mjd|modified julian", words, re.IGNORECASE):
            return "mjd"
        if re.search(r"jd|julian (?:date|day)", words, re.IGNORECASE) or offset > 1e6:
            return "jd"
    scale = re.search(r"(?:\bx|\*|times) ?(10+)\b", description)
    return f"{1 / int(scale[1]):f}yr" if scale and unit in ("", "yr", "a") else unit


def dates_in(columns: Candidates, column: Candidate, unit: str | None = None) -> Dates:
    return dates_of(column.label, date_keys(columns, column, unit))


def date_or_column(
    value: EpochLike | None, columns: Candidates, scale: Scale, slot: str, unit: str | None = None
) -> DateSource | None:
    """What an option such as --to-epoch gives: Dates for a column, an Epoch for a date."""
    if isinstance(value, str) and (column := columns.get(value)):
        return dates_in(columns, column, unit)
    if value is None or np.ndim(cast(Any, value)):
        return value
    try:
        return Epoch.parse(value, scale)
    except InputError as error:
        near = nearest(str(value), labels(columns.all))
        cause, remedy = error.cause_template, error.remedy_template
        raise error.reworded(f"{slot}: {cause}", f"{near}{remedy} Or name a column.") from None
