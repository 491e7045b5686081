"""Find the epoch of a table's positions: an option, a column, or the file's own word."""

import re
from dataclasses import replace
from typing import Any, cast

import numpy as np

from newcomb.advice import fix, option
from newcomb.detect.roles.coordinates import Coordinate
from newcomb.detect.roles.evidence import Candidate, Candidates
from newcomb.detect.roles.search import Search, ignoring, labels, listed
from newcomb.errors import InputError, Notice, Remark, nearest, printable, quoted
from newcomb.read.reading import Choice, DateSource
from newcomb.theory.constants import MJD_ZERO_JD
from newcomb.theory.epochs import Epoch, EpochLike, Scale
from newcomb.vocabulary.dates import SPREADSHEET_ZERO_JD, Dates, day_order, years
from newcomb.vocabulary.descriptions import is_other_date
from newcomb.vocabulary.phrases import epoch_in_words, epoch_mentions, origin_in_words
from newcomb.vocabulary.roles import AT_AN_EPOCH, EPOCH_OF_PLACE, PLACE_IS_AT_IT
from newcomb.vocabulary.spellings import plain_words, says
from newcomb.vocabulary.units import parse_unit

_DAY_ZEROS = {"jd": 0.0, "mjd": MJD_ZERO_JD, "spreadsheet": SPREADSHEET_ZERO_JD}
_DAYS = {"s": 1 / 86_400, "min": 1 / 1440, "h": 1 / 24, "yr": 365.25, "a": 365.25}
_MONTH_AND_DAY = (("m", "mo", "mon", "month", "mm"), ("d", "day", "dd"))
_PLAIN_EPOCH = {
    "|",
    "epoch",
    "year",
    "years",
    "yr",
    "minus",
    "in",
    "julian",
    "besselian",
    "date",
    "jd",
    "mjd",
}


def dates_in(columns: Candidates, column: Candidate, given: str | None = None) -> Dates:
    """How the cells in a column of dates are counted."""
    description, origin_jd = column.column.description, column.column.time_origin_jd
    if origin_jd is not None and not given:
        days = _DAYS.get(column.column.unit, 1.0)
        return Dates(column.label, "jd", days, origin_jd, rest=column.column.rest)
    offset = (
        column.name.offset or origin_in_words(description) or origin_in_words(column.column.note)
    )
    unit = (given or column.unit).strip().lower()
    if not given and unit in ("", "d", "day", "days"):
        words = f"{column.label} {description}"
        if re.search(r"mjd|modified julian", words, re.IGNORECASE):
            unit = "mjd"
        elif re.search(r"jd|julian (?:date|day)", words, re.IGNORECASE) or offset > 1e6:
            unit = "jd"
    if unit == "mjd" and 10_000 <= offset < 100_000:  # MJD-40000: the offset is itself an MJD
        offset += MJD_ZERO_JD
    if unit in _DAY_ZEROS:
        return Dates(column.label, "jd", 1.0, offset or _DAY_ZEROS[unit])
    if unit in ("dmy", "mdy"):
        return Dates(column.label, order=unit)
    if (
        not given
        and unit in ("", "yr", "a")
        and (scale := re.search(r"(?:\bx|\*|times) ?(10+)\b", description))
    ):
        unit = f"{1 / int(scale[1]):f}yr"
    span = parse_unit(unit, "span")
    if given and not (span and span.factor > 0.005):
        raise InputError(
            f"{columns.place(column)}: {option('epoch_unit')} is {quoted(given)}.",
            "Use yr, jd, mjd, spreadsheet, dmy or mdy.",
            code="bad-option",
        )
    factor, values = span.factor if span and span.factor > 0.005 else 1.0, columns.numbers(column)
    if values is not None and len(values) and values.min() * factor > 1000 and offset < 3000:
        offset = 0.0  # "epochs since 1900" that are written in full
    return Dates(
        column.label,
        "year" if offset else "any",
        factor,
        offset,
        day_order(columns.cells(column)),
        () if offset else _month_and_day(columns, column),
    )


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


def date_or_column(
    value: EpochLike | None, columns: Candidates, scale: Scale, slot: str, unit: str | None = None
) -> DateSource | None:
    """What an option such as --epoch gives: Dates for a column, an Epoch for a date."""
    if isinstance(value, str) and (column := columns.get(value)):
        return dates_in(columns, column, unit)
    if value is None or np.ndim(cast(Any, value)):
        return value
    try:
        return Epoch.parse(value, scale)
    except InputError as error:
        near = nearest(str(value), labels(columns.all))
        raise error.reworded(
            f"{slot}: {error.cause_template}", f"{near}{error.remedy_template} Or name a column."
        ) from None


def describe(epoch: DateSource | None) -> tuple[str, str]:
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
    what, how = describe(epoch)
    return str(default) if epoch is None else f"column {what}" if how else what


def find_epoch(search: Search) -> None:
    reading, options, pair = search.reading, search.options, search.pair
    scale, info = reading.frame.scale, search.columns.info
    if options.default_epoch is not None:
        reading.default_epoch = Epoch.parse(options.default_epoch, scale)
    found = (
        [c for c in (search.appended("epoch"),) if c]
        if pair.appended_suffix
        else _epoch_columns(search)
    )
    stated, stated_dec = (_stated(c, in_notes=not found) for c in (pair.ra, pair.dec))
    stated = stated or stated_dec
    # A description that gives the epoch outranks a column whose meaning is only inferred.
    if stated and not pair.ra.whole.column.epoch:
        found = [
            c for c in found if c.stated and not c.inferred and c.quantity in ("epoch", "date")
        ]

    if options.epoch is not None:
        evidence = _by_option(search, found, stated)
    elif found:
        evidence = _by_columns(search, found)
    elif not stated and info.epoch and info.epoch_is_loose and reading.has_motion:
        reading.notices.append(
            Notice(
                "date-not-used",
                f"The file gives the date {info.epoch.year:.1f}, but not as that of the "
                f"positions, and it is not used. If it is theirs, give it with {option('epoch')}.",
            )
        )
        return
    elif stated or info.epoch:
        reading.epoch = stated or info.epoch
        if info.epoch_source and not stated:
            reading.notices.append(
                _from_the_file("epoch-from-keyword", info.epoch_source, info.epoch)
            )
        reading.dec_epoch = stated_dec if stated_dec != stated else None
        evidence = "description" if stated and not pair.ra.whole.column.epoch else "metadata"
    elif reading.default_epoch:
        reading.epoch, evidence = reading.default_epoch, option("default_epoch")
    elif remark := _remark(search):
        reading.epoch, evidence = epoch_in_words(remark), "comment"
        if reading.epoch != reading.frame.default_epoch and not re.match(
            r"(?i)epoch\s*[=:\t]", remark
        ):
            reading.notices.append(
                _from_the_file(
                    "epoch-from-prose", f"The remark {quoted(remark, 100)}", reading.epoch
                )
            )
    else:
        return
    both = reading.dec_epoch is None
    reading.choices.append(
        Choice("epoch" if both else "epoch of RA", *describe(reading.epoch), evidence)
    )
    if not both:
        reading.choices.append(Choice("epoch of Dec", *describe(reading.dec_epoch), evidence))


def _from_the_file(code: str, source: str, epoch: object) -> Notice:
    return Notice(
        code,
        f"{source} is taken as the date of the positions. If it is, pass {fix(epoch=str(epoch))}; "
        "if not, give the right one so.",
    )


def _stated(coordinate: Coordinate, *, in_notes: bool) -> Epoch | None:
    """In the metadata, or in words on any of its parts."""
    columns = [part.column for part in (*coordinate.values, *coordinate.parts)]
    texts = [c.description for c in columns] + [c.note for c in columns if in_notes]
    return columns[0].epoch or next(filter(None, map(epoch_in_words, texts)), None)


def _remark(search: Search) -> str | None:
    """A title or comment that gives the one epoch of the positions."""
    remarks = [text for text in search.columns.info.remarks if epoch_mentions(text)]
    epochs = set(map(epoch_in_words, remarks))
    if len(epochs) != 1 or None in epochs or search.others or is_other_date(remarks[0]):
        return None
    # Stars that move are put at a date only by a keyword, or a sentence that leaves no doubt.
    if search.reading.has_motion:
        stating = (
            t
            for t in remarks
            if says(t, "equinox", "{place} refer", "{place} are for")
            or re.match(r"(?i)epoch\s*[=:\t]", t)
        )
        return next(
            (t for t in stating if says(t, "{place} refer") or not says(t, "mean epoch")), None
        )
    return next((t for t in remarks if says(t, "{place}", "equinox") or len(t.split()) < 5), None)


def _by_option(search: Search, found: list[Candidate], stated: Epoch | None) -> str:
    reading, columns, value = search.reading, search.columns, search.options.epoch
    two = isinstance(value, str) and value.count(",") == 1 and not columns.get(value)
    reading.epoch, reading.dec_epoch = (
        date_or_column(
            one, columns, reading.frame.scale, option("epoch"), search.options.epoch_unit
        )
        for one in (str(value).split(",") if two else (value, None))
    )
    if found and not isinstance(reading.epoch, Dates):
        reading.notices.append(
            Remark(
                "epoch-overruled",
                f"{option('epoch')} is used, and not the dates in {listed(found)}.",
                columns=labels(found),
            )
        )
    elif stated and not (isinstance(reading.epoch, Epoch) and stated == reading.epoch):
        reading.notices.append(
            Remark(
                "epoch-overruled", f"{option('epoch')} is used, and not the file's epoch, {stated}."
            )
        )
    return "option"


def _by_columns(search: Search, found: list[Candidate]) -> str:
    reading, column = search.reading, found[0]
    each_axis = [c.quantity for c in found] == ["ra_epoch", "dec_epoch"]
    if len(found) > 1 and not each_axis:
        raise InputError(
            f"{search.columns.info.name} has several dates that could be the epoch: "
            f"{listed(found)}.",
            f"Name one, as with {fix(epoch=column.label)}; or leave them out with "
            f"{ignoring(*found)}.",
            columns=labels(found),
            code="several-epochs",
        )
    dates = [dates_in(search.columns, c, search.options.epoch_unit) for c in found]
    reading.epoch, reading.dec_epoch = dates[0], dates[1] if each_axis else None
    tied = _is_tied(search, column)
    if not tied and (column.quantity == "date" or column.inferred or _may_be_other(search, column)):
        reading.notices.append(
            Notice(
                "epoch-column-assumed",
                f"{quoted(column.label)} is taken as the date of each position. If it is, pass "
                f"{fix(epoch=','.join(labels(found)))}; if not, {ignoring(*found)}.",
                columns=labels(found),
            )
        )
    # Without motion it is worth 5 mas a year, which is no reason to leave a row unconverted.
    minor = (each_axis or column.inferred) and not reading.has_motion
    if (minor or column.column.optional) and not reading.default_epoch:
        reading.default_epoch, reading.default_is_assumed = reading.frame.default_epoch, True
    return column.evidence


def _may_be_other(search: Search, column: Candidate) -> bool:
    """It is named as the epoch, but described as something else; or it stands beside a period."""
    if search.pair.appended_suffix or column.quantity != "epoch":
        return False
    if words := plain_words(column.column.description):
        tied = column.subject.role == "epoch" or says(words, "astrometric", "reference epoch")
        if tied or not _is_plain(words):
            return not tied
    return any(re.match(r"(?i)per(?:iod)?\b|period|p \(d", c.label) for c in search.columns.all)


def _is_tied(search: Search, column: Candidate) -> bool:
    """Whether the position says that it is at this date, or the date that it is the position's."""
    words = column.column.description
    for part in search.pair.parts:
        text = part.column.description
        points = says(text, *AT_AN_EPOCH) or re.search(r"(?i)\bep(?:och)? ?=", text)
        if (points and not epoch_mentions(text)) or _names(text, column) or _names(words, part):
            return True
    if says(f"{words}, {column.column.note}", *PLACE_IS_AT_IT):
        return True
    return not is_mean(column) and says(words, *EPOCH_OF_PLACE)


def _names(description: str, column: Candidate) -> bool:
    """As "epoch of RAdeg" names a column. RAh and Dec are too short to be told from words."""
    return len(column.label) > 3 and column.label in re.split(r"[\s=,()]+", description)


def is_mean(column: Candidate) -> bool:
    return bool(re.search("(?i)mean|central|weighted", column.label + column.column.description))


def is_about_position(column: Candidate) -> bool:
    """Unlike the date of a maximum, a spectrum or a first measure."""
    name = column.name.tag if column.quantity else column.label
    words = column.column.description
    # A note counts where the description leaves all to it.
    return not is_other_date(f"{name}, {words}, {column.column.note * _is_plain(words)}")


def _is_plain(description: str) -> bool:
    return all(w in _PLAIN_EPOCH or w[0].isdecimal() for w in plain_words(description).split())


def _is_readable(search: Search, column: Candidate) -> bool:
    cells = search.columns.cells(column)
    dates = replace(dates_in(search.columns, column, search.options.epoch_unit), month_and_day=())
    return not years(cells, dates, "B", search.reading.decimal_marks)[1].any()


def _epoch_columns(search: Search) -> list[Candidate]:
    """Those that the positions are at: one, or one each for RA and Dec. More is an ambiguity."""
    moving = search.reading.has_motion

    def usable(c: Candidate) -> bool:
        tied = _is_tied(search, c)
        if not is_about_position(c) and not (tied and says(c.column.description, "original")):
            return False
        # What is not named as the one epoch must prove itself, and is otherwise a doubt.
        vague = c.quantity == "date" and not says(c.column.description, "{observed}")
        if c.inferred or c.quantity not in ("epoch", "date"):
            if not _is_readable(search, c) or (c.inferred and vague and not tied):
                return False
            if moving and c.quantity != "epoch":
                return tied
        # With a motion, a catalogue's places are at its own epoch and not the mean one.
        return not (moving and is_mean(c)) or tied

    found = [c for c in search.fitting("epoch", "date") if usable(c)]
    older = any(
        p.stated.equinox and p.stated.equinox.scale == "B" and not p.appended_suffix
        for p in search.others
    )
    if moving and older and search.reading.frame.family != "fk4":
        found = [c for c in found if c.stated]

    def rank(c: Candidate) -> tuple[bool, ...]:
        return c.quantity != "epoch", not c.tag, not c.stated, "name" not in c.sources

    found = [c for c in found if rank(c) == min(map(rank, found))]
    if found and not found[0].inferred:
        return found
    ra, dec = ([c for c in search.fitting(role) if usable(c)] for role in ("ra_epoch", "dec_epoch"))
    return ra + dec if len(ra) == len(dec) == 1 else found if len(found) == 1 else []
