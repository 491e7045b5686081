"""Complete the keys of a text file's layout."""

import re
from contextlib import suppress

import numpy as np
import polars as pl

from newcomb.core.stated_frames import YEAR
from newcomb.detect.found import Found
from newcomb.detect.layout.conventions import decimal_marks, in_hours, motion_units, with_fields
from newcomb.detect.layout.digits.bare_numbers import refuse_if_no_position
from newcomb.detect.layout.digits.choice import by_digits, doubts_again
from newcomb.detect.layout.text import Detector, TextLayout
from newcomb.detect.layout.wishes import Wishes
from newcomb.errors import InputError, quoted
from newcomb.formats.model import unique_names
from newcomb.formats.text.delimited.fixed import Fixed, one_place_a_byte
from newcomb.formats.text.delimited.header import (
    DELIMITERS,
    LINES_UNDER_HEADER,
    Header,
    read_header,
)
from newcomb.formats.text.delimited.line_kinds import SAMPLE_LINES, is_content, row_sample
from newcomb.formats.text.delimited.reader import NEEDED_KEYS, Part, part_of, rows_of
from newcomb.formats.text.delimited.source_list import SourceList
from newcomb.formats.text.delimited.spaced import Spaced
from newcomb.formats.text.ledger import has_numbers
from newcomb.formats.text.lines import TextFile
from newcomb.formats.text.separated import Separated
from newcomb.plan.checks import bad_plan
from newcomb.plan.keys import column_key
from newcomb.plan.layout import Layout
from newcomb.plan.model import Flat
from newcomb.plan.spans import Span
from newcomb.theory.constants import Array
from newcomb.vocabulary.row_frames import setting

_HEADERS_TRIED = 60  # lines above the range that a plan gives
_MOST_LATE_LINES, _FEW_LINES = 50, 10
_NO_LAYOUT = ("unknown-layout", "ambiguous-layout")
_MAY_STATE_FRAME = (
    rf"(?:\s|\()(?:[BJ]{YEAR}|(?:1950|2000)(?:\.0*)?|(?i:fk[45]|icrs|r[bj]|app))(?:[\s)]|$)"
)


def find_text_layout(text: TextFile, wishes: Wishes, found: Found) -> None:
    layout = Layout.of(found.keys)
    part = part_of(text, layout)
    if not _is_enough(found.keys, layout):
        _detect(text, part, wishes, found)
        _name_as_at_gbt(part, wishes, found)
    elif layout.layout == "fixed" or layout.spans("words"):
        if "count" not in found.keys:
            _choose_count(part, layout, found)
        if "layout" in wishes.assumed and (again := doubts_again(text, part, wishes)):
            found.add(again)
    elif layout.layout != "fields" and (wishes.doubts_layout or "lines" not in found.keys):
        with suppress(InputError):  # it can be read as it is, but there may be more to say
            _detect(text, part, wishes, found)
    layout = Layout.of(found.keys)
    header = read_header(part.lines, layout, text.name)
    rows = rows_of(layout, header, [])
    sample = row_sample(part.lines, header.start).head(300).to_list()
    if isinstance(rows, SourceList):
        _find_fields(text, rows, part, header, wishes, found)
    settings = dict(filter(None, map(setting, part.lines[: header.start])))
    if layout.header:  # a line of names is not GBT's own, so its rule may not hold
        settings.pop("coordmode", None)
    hours = in_hours(settings, sample) or (
        isinstance(rows, SourceList) and _as_at_lick(rows, sample)
    )
    if isinstance(rows, Spaced) and not isinstance(rows, Fixed) and hours:
        for name, under in zip(rows.names, header.units, strict=False):
            if name.lower() == "ra" and not under:
                found.keys.setdefault(column_key(name, "unit"), "h")
    if "decimal" not in found.keys:
        delimiter = rows.delimiter if isinstance(rows, Separated) else " "
        found.decide("decimal", decimal_marks(sample, delimiter, list(rows.names)))


def _name_as_at_gbt(part: Part, wishes: Wishes, found: Found) -> None:
    """With no head=, its catalogues have these columns."""
    settings = dict(filter(None, map(setting, part.lines[:100])))
    is_told = "names" in wishes.keys or wishes.position_names
    if "coordmode" in settings and "head" not in settings and not is_told:
        names = found.keys.get("names") or []
        if len(names) >= 3 and names[1:3] == ["col2", "col3"]:
            usual = ["name", "ra", "dec", "velocity"][: len(names)]
            found.decide("names", [*usual, *names[4:]], "GBT's, for want of a head")


def _as_at_lick(rows: SourceList, sample: list[str]) -> bool:
    """In its starlists a point may end the hours, and then the Dec beside them has its parts."""
    cells = rows.groups(pl.Series(sample, dtype=pl.String))
    ra = cells["ra"].cast(pl.Float64, strict=False)
    beside = ra.is_not_null() & cells["dec"].str.contains(r"[0-9]\s+[0-9]")
    return bool(rows.most_rows_framed and beside.any() and not (ra >= 24).any())


def _is_enough(keys: Flat, layout: Layout) -> bool:
    if layout.spans("bytes") or layout.spans("words") or layout.layout in ("aligned", "fields"):
        return "layout" in keys
    needed = NEEDED_KEYS.get(layout.layout)
    named = layout.header or layout.names
    return needed is not None and all(key in keys for key in needed) and bool(named)


def _choose_count(part: Part, layout: Layout, found: Found) -> None:
    """By characters, unless the lines with other letters than ASCII's line up only by bytes."""
    sample = row_sample(part.lines, layout.lines.first - 1)
    foreign = sample.str.len_bytes() != sample.str.len_chars()
    if not foreign.any() or foreign.all():
        return

    def digits(lines: pl.Series) -> Array:
        width = int(sample.str.len_bytes().to_numpy().max())
        return np.array([[c.isdecimal() for c in line.ljust(width)] for line in lines[:200]])

    usual = digits(sample.filter(~foreign)).mean(axis=0)
    lines = sample.filter(foreign)
    by_characters, by_bytes = (
        abs(digits(s) - usual).sum() for s in (lines, one_place_a_byte(lines))
    )
    if by_bytes < by_characters:
        found.decide("count", "bytes", "its lines line up only by bytes")


def _detect(text: TextFile, part: Part, wishes: Wishes, found: Found) -> None:
    """By the words of the lines, unless their digits show a better way."""
    try:
        shape = _shape(text, part, wishes, Layout.of(found.keys))
    except InputError as error:
        # In a few lines, the numbers of their words say more than the places of their digits.
        stops = error.code != "ambiguous-layout" or len(part.lines) >= _FEW_LINES
        if error.code not in _NO_LAYOUT or not (
            fixed := by_digits(text, part, wishes, None, [], stops=stops)
        ):
            raise
        found.add(fixed)
        return
    if fixed := by_digits(text, part, wishes, shape, found.notices):
        found.add(fixed)
        return
    if isinstance(shape.rows, SourceList) and not wishes.settles("layout"):
        refuse_if_no_position(shape.rows, row_sample(part.lines, shape.start), text.name)
    _take(shape, text, part, wishes, found)


def _take(shape: TextLayout, text: TextFile, part: Part, wishes: Wishes, found: Found) -> None:
    rows, keys = shape.rows, _keys_of(shape, part)
    has_header = shape.header < shape.start
    given, seen = found.keys.get("layout", keys["layout"]), keys["layout"]
    if given not in (seen, "latex"):
        cause = f"layout = {quoted(given)} is given, but the rest of it cannot be found"
        raise bad_plan(
            "", cause, f"It looks like {quoted(seen)}. Delete the line, or give the other keys too."
        )
    names = list(rows.parts if isinstance(rows, SourceList) else rows.names)
    if wishes.longitudes and not has_header and "frame" not in names:
        names = [{"ra": "lon", "dec": "lat"}.get(name, name) for name in names]
    if any(key.endswith(".bytes") for key in found.keys):
        pass
    elif isinstance(rows, Spaced) and rows.spans:
        for name, span in zip(unique_names(names, found.notices), rows.spans, strict=True):
            keys[column_key(name, "words" if rows.layout == "words" else "bytes")] = str(span)
    else:
        keys["names"] = names
    # A header names the columns of another such file rightly, even in another order.
    unnamed = {key: value for key, value in keys.items() if key != "names"}
    header = read_header(part.lines, Layout.of(unnamed | found.keys), text.name)
    keys = unnamed if has_header and header.names == names else keys
    keys["lines"] = str(Span(shape.start + 1 if shape.start != header.start else 1))
    found.keys = keys | found.keys
    answered = wishes.settles("frame_column") or "frame" in wishes.keys.get("ignore", ())
    found.notices += [n for n in shape.notices if not (answered and "frame" in n.columns)]
    found.evidence |= {"header": "it names RA and Dec" if shape.by_names else ""}


def _keys_of(shape: TextLayout, part: Part) -> Flat:
    rows = shape.rows
    keys: Flat = {"layout": "delimited" if isinstance(rows, Separated) else rows.layout}
    if isinstance(rows, SourceList):
        return keys | {
            "position_form": rows.position_form or False,
            "name_words": rows.name_words,
            "frame_place": rows.frame_place or False,
            "most_rows_framed": rows.most_rows_framed,
        }
    keys["header"] = shape.header + 1 if shape.header < shape.start else False
    keys["unit_line"] = False if shape.unit_line is None else shape.unit_line + 1
    if shape.has_headings:
        keys["heading_line"] = shape.header
    if shape.row_names:
        keys["row_names"] = True
    if isinstance(rows, Separated):
        keys["delimiter"] = DELIMITERS.get(rows.delimiter, rows.delimiter)
        keys |= {"padded": rows.padded or part.exported, "short_rows": rows.short_rows}
    elif rows.layout == "spaced":
        keys |= {"position_form": rows.position_form, "short_rows": rows.short_rows}
    elif rows.short_rows:
        keys["short_rows"] = rows.short_rows
    return keys


def _shape(text: TextFile, part: Part, wishes: Wishes, layout: Layout) -> TextLayout:
    """Of the lines that the plan takes. Their header may stand above them."""
    first = layout.lines.first - 1
    taken = [""] * first + part.lines[first:]

    def detector(lines: list[str]) -> Detector:
        return Detector(lines, wishes, text.name, part.described)

    if first > part.skip and not layout.header and not detector(taken).by_names():
        for index in reversed(range(max(0, first - _HEADERS_TRIED), first)):
            # With its units and rules, but without the rows that are left out.
            below = part.lines[index : min(index + LINES_UNDER_HEADER, first)]
            kept = below[:1] + [
                "" if has_numbers(re.split(r"[\s,;|]+", s)) else s for s in below[1:]
            ]
            shape = detector(taken[:index] + kept + taken[index + len(kept) :]).by_names()
            if shape and shape.header == index:
                return shape
    for number in filter(None, (layout.header, layout.unit_line)):
        taken[number - 1 : number] = part.lines[number - 1 : number]
    shape = detector(taken).layout()
    if isinstance(shape.rows, SourceList) and (late := _late_lines(text, shape, part)):
        shape = detector(taken).with_rows(shape, late)
    return shape


def _late_lines(text: TextFile, shape: TextLayout, part: Part) -> list[str]:
    """Rows of a list, beyond the sample, that may have a column which those in it lack."""
    rows, sample = shape.rows, row_sample(part.lines, shape.start)
    assert isinstance(rows, SourceList)
    if len(sample) < SAMPLE_LINES or (rows.frame_place and {"name", "more"} <= set(rows.parts)):
        return []
    counts = sample.str.count_matches(r"\S+").unique()
    found: list[str] = []
    for lines, _, _ in text.lines(shape.start, 1, part.stop):
        telling = lines.str.contains(_MAY_STATE_FRAME) & (not rows.frame_place)
        if not {"name", "more"} <= set(rows.parts):
            telling |= ~lines.str.count_matches(r"\S+").is_in(counts.implode())
        new = lines.filter(telling & ~lines.is_in(sample.implode()))
        found += filter(is_content, new.head(_MOST_LATE_LINES))
        if len(found) >= _MOST_LATE_LINES:
            break
    return found[:_MOST_LATE_LINES]


def _find_fields(
    text: TextFile, rows: SourceList, part: Part, header: Header, wishes: Wishes, found: Found
) -> None:
    """A column for every `key=value` of a list, and the units of its motions."""
    more, moving = with_fields(rows, text, header.start, part.stop)
    spelled = dict(zip(rows.parts, rows.names, strict=False))
    found.keys["names"] = [spelled.get(name, name) for name in more.parts]
    for name, key in zip(more.names[len(more.parts) :], more.keys, strict=True):
        if key not in rows.keys:
            found.decide(column_key(name, "field"), key)
    units, notices = motion_units(more, moving, part.lines)
    keys = {column_key(name, "unit"): unit for name, unit in units.items()}
    found.keys |= {key: wishes.keys.get(key, unit) for key, unit in keys.items()}
    by_columns = not keys.keys().isdisjoint(wishes.keys) and "pm_ra_unit" not in wishes.keys
    if not (by_columns or wishes.settles("pm_unit") or wishes.settles("pm_ra_unit")):
        found.notices += notices
