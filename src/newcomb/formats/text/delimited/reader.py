"""Read text as its plan says: the header, the comments above it, and then the rows."""

from dataclasses import replace
from typing import NamedTuple

from newcomb.core.frames import Frame
from newcomb.errors import Notice, nearest, quoted
from newcomb.formats.model import Column, Source, unique_names
from newcomb.formats.text.delimited import mpc, vizier
from newcomb.formats.text.delimited.fixed import Fixed
from newcomb.formats.text.delimited.forms import FORMS
from newcomb.formats.text.delimited.header import (
    DELIMITERS,
    Header,
    delimiter_of,
    read_header,
    with_whole_names,
)
from newcomb.formats.text.delimited.line_kinds import (
    frame_under_name,
    is_content,
    is_rule,
    row_sample,
)
from newcomb.formats.text.delimited.source_list import SourceList, source_list
from newcomb.formats.text.delimited.spaced import Spaced
from newcomb.formats.text.lines import TextFile
from newcomb.formats.text.misfits import is_angle
from newcomb.formats.text.separated import Separated
from newcomb.plan.checks import bad_plan
from newcomb.plan.layout import Layout
from newcomb.vocabulary.headings import under_heading
from newcomb.vocabulary.names import suffix_of
from newcomb.vocabulary.phrases import frame_in_keywords
from newcomb.vocabulary.row_frames import frame_in_settings, frame_of_row, setting

# The keys without which a layout cannot be read. The layouts not listed here need only `columns`.
NEEDED_KEYS = {
    "delimited": ("delimiter", "header"),
    "latex": ("delimiter", "header"),
    "words": ("header",),
    "phrases": ("header",),
    "spaced": ("header", "position_form"),
    "list": ("position_form", "name_words", "frame_place", "names"),
}


class Part(NamedTuple):
    """The lines of one table, where a file may hold several."""

    lines: list[str]  # the first of the file; those of the tables before are blank
    skip: int
    stop: int | None
    described: dict[str, Column]
    frame: Frame | None
    exported: bool  # by VizieR


def part_of(text: TextFile, layout: Layout) -> Part:
    export = vizier.describe(text, text.head(), layout.table) if layout.layout != "fixed" else None
    skip, stop = (export.skip, export.stop) if export else (0, None)
    stop = min(filter(None, (stop, layout.lines.last)), default=None)
    first = max(skip, layout.lines.first - 1)
    rest = text.head(first, stop)
    if first and not rest:
        raise bad_plan(
            "",
            f'lines = "{layout.lines}", but the table in {text.name} ends before that',
            "Count the lines from 1.",
        )
    above = [""] * skip + (text.head(skip, first) if first > skip else [])
    lines = with_whole_names(above + [""] * (first - len(above)) + rest)
    if export:
        return Part(lines, skip, stop, export.columns, export.frame, exported=True)
    return Part(lines, skip, stop, _starlink_columns(lines), None, exported=False)


def read(text: TextFile, layout: Layout) -> Source:
    part = part_of(text, layout)
    header = read_header(part.lines, layout, text.name)
    rows = rows_of(layout, header, text.notices)
    titles = _account_above(text, part, header, rows)
    described = _field_columns(rows) if isinstance(rows, SourceList) else part.described
    units = header.units + [""] * len(rows.names)
    columns = [
        _column(described.get(name, Column(name)), under)
        for name, under in zip(rows.names, units, strict=False)
    ]
    delimiter = " "
    if isinstance(rows, Separated):
        columns, delimiter = _with_headings(columns, header), rows.delimiter
    kind = (
        f"{'VizieR export' if part.exported else 'text'}, delimiter "
        f"{DELIMITERS.get(delimiter, delimiter)}"
    )
    if isinstance(rows, Fixed):
        kind = "records of the Minor Planet Center" if layout.layout == "mpc" else "fixed width"
    ledger = text.ledger
    if part.exported:  # its comments are about the query
        ledger.remarks.clear()
    info = text.info(kind, columns, part.frame or _stated_frame(ledger.settings))
    info.titles, info.decimal_marks = titles, layout.decimal
    if not part.exported:
        above = (line.strip(" \t#") for _, line in ledger.comments if not setting(line))
        info.about.comments = list(filter(None, above))
    usual = row_sample(part.lines, header.start)
    return Source(
        info,
        lambda: rows.batches(text, header.start, part.stop, usual),
        last_lines=text.last_lines if part.stop is None else None,
    )


def rows_of(layout: Layout, header: Header, notices: list[Notice]) -> Separated | Spaced:
    """What splits a line into its cells."""
    if layout.position_form and layout.position_form not in FORMS:
        remedy = f"{nearest(layout.position_form, FORMS)}Use one of: {', '.join(FORMS)}."
        raise bad_plan("", f"position_form = {quoted(layout.position_form)} is not known", remedy)
    if layout.layout == "list":
        return source_list(layout)
    if layout.layout == "mpc":
        return mpc.records()
    if layout.layout == "fields" and (keys := layout.with_key("field")):
        return Spaced(list(keys), "fields", keys=tuple(keys.values()))
    names = unique_names(header.names, notices)
    if not names:
        remedy = 'Give header or names; or under [columns], the likes of name = "1-11".'
        raise bad_plan("", f'layout = "{layout.layout}" is given no columns', remedy)
    if layout.layout in ("delimited", "latex"):
        delimiter = delimiter_of(layout.delimiter)
        return Separated(
            names,
            delimiter,
            layout.padded,
            header.boxed,
            short_rows=layout.short_rows,
            header_lines=header.texts,
        )
    spans = tuple((layout.spans("bytes") or layout.spans("words")).values())
    if layout.layout in ("fixed", "aligned") and len(layout.spans("bytes")) != len(names):
        remedy = 'Under [columns], give each as in name = "1-11".'
        raise bad_plan("", f'layout = "{layout.layout}" needs the bytes of every column', remedy)
    if layout.layout == "fixed":
        return Fixed(
            names,
            spans=spans,
            header_lines=header.texts,
            in_bytes=layout.count == "bytes",
            decimals=layout.with_key("decimals"),
            gaps=layout.gaps,
        )
    return Spaced(
        names, layout.layout, spans, layout.position_form, layout.short_rows, header.texts
    )


def _stated_frame(settings: dict[str, str]) -> Frame | None:
    in_settings = frame_of_row(frame_in_settings(settings))
    stated = in_settings if "coordmode" in settings else frame_in_keywords(settings) or in_settings
    return stated if isinstance(stated, Frame) else None


def _account_above(
    text: TextFile, part: Part, header: Header, rows: Separated | Spaced
) -> list[tuple[int, str]]:
    """Count the lines before the first row. Returns the titles, with their numbers."""
    ledger, titles = text.ledger, []
    ledger.lines.comments += part.skip  # the other tables of an export
    last = max(header.indices, default=header.start)
    for index in range(part.skip, min(header.start, len(part.lines))):
        line = part.lines[index]
        under = index > last and is_content(line)
        if index in header.indices or is_rule(line) or line.startswith("sep=") or under:
            ledger.lines.header += 1
            ledger.settings |= dict(filter(None, [setting(line)]))
        elif not line.strip(' \t,;|"'):
            ledger.lines.blank += 1
        elif is_content(line):
            titles.append((index + 1, line))
            ledger.comment(index + 1, line)
        else:
            like_a_row = not part.exported and rows.is_like_a_row(line)
            ledger.comment(index + 1, line, like_a_row=like_a_row)
    return titles


def _column(column: Column, under: str) -> Column:
    """With what stands under its name: a unit, or an equinox."""
    frame = frame_under_name(under)
    unit = under.strip("[]()") if under.strip("-") and not frame else ""
    return replace(column, unit=unit, frame=frame, text_type="infer")


def _with_headings(columns: list[Column], header: Header) -> list[Column]:
    """A merged cell covers the names under it; or the parts, where it is itself the name."""
    names, found, angle = header.names, [], ""
    units = header.units + [""] * len(columns)
    for k, (column, name) in enumerate(zip(columns, names, strict=True)):
        angle = name if is_angle(name) else "" if name else angle
        split_up = angle and (not name or names[k + 1 : k + 2] == [""])
        if header.headings and is_angle(name):
            column = replace(column, alias=under_heading(header.headings[k], name))
        elif split_up and (part := suffix_of(units[k].strip("()[] ").lower().replace("+/-", "-"))):
            column = replace(column, alias=f"{angle} {part}", unit="")
        found.append(column)
    return found


def _field_columns(rows: SourceList) -> dict[str, Column]:
    """Beside Apache Point's CSys, Date is the equinox."""
    names = rows.names[len(rows.parts) :]
    dated = "csys" in map(str.lower, names)
    return {
        name: Column(
            name, optional=True, alias="equinox" if dated and name.lower() == "date" else ""
        )
        for name in names
    }


def _starlink_columns(lines: list[str]) -> dict[str, Column]:
    """A tab table may give the numbers of RA and Dec, from zero (Starlink System Note 75)."""
    rule = next((k for k, line in enumerate(lines[:200]) if is_rule(line) and "\t" in line), 0)
    settings = dict(filter(None, map(setting, lines[:rule])))
    names = [name.strip() for name in lines[rule - 1].split("\t")] if rule else []
    found = {}
    for key, ucd in (("ra_col", "pos.eq.ra;meta.main"), ("dec_col", "pos.eq.dec;meta.main")):
        number = settings.get(key, "")
        if number.isdecimal() and int(number) < len(names) and is_content(lines[rule - 1]):
            found[names[int(number)]] = Column(names[int(number)], ucd=ucd)
    return found
