"""Delimited text: what its layout and comments say about the columns, and then the rows."""

import re
from dataclasses import replace

from newcomb.core.frames import Frame
from newcomb.errors import InputError, Notice, counted, quoted
from newcomb.formats.model import Column, Source, unique_names
from newcomb.formats.options import ReadOptions
from newcomb.formats.text.delimited import vizier
from newcomb.formats.text.delimited.conventions import (
    field_columns,
    in_hours,
    motion_units,
    starlink_columns,
    with_fields,
)
from newcomb.formats.text.delimited.layout import DELIMITERS, Detector, Layout
from newcomb.formats.text.delimited.line_kinds import (
    frame_under_name,
    is_content,
    is_rule,
    sample_of,
    split,
)
from newcomb.formats.text.delimited.source_list import SourceList
from newcomb.formats.text.delimited.spaced import Spaced
from newcomb.formats.text.lines import TextFile
from newcomb.formats.text.misfits import is_angle
from newcomb.formats.text.separated import Separated
from newcomb.vocabulary.axes import names_a_position
from newcomb.vocabulary.headings import under_heading
from newcomb.vocabulary.names import parse_name, suffix_of
from newcomb.vocabulary.phrases import frame_in_keywords
from newcomb.vocabulary.row_frames import frame_in_settings, frame_of_row, setting


def read(text: TextFile, lines: list[str], options: ReadOptions, unused_readme: str) -> Source:
    """`unused_readme` says why a ReadMe beside it is no help. That matters if it has no header."""
    export = vizier.describe(text, lines, options.table)
    lines, skip, stop, described, frame = export or (lines, 0, None, starlink_columns(lines), None)
    try:
        layout = Detector(lines, options, text.name, described).layout()
    except InputError as error:
        raise error.reworded(f"{error.cause_template} {unused_readme}".strip()) from None
    _account_above(text, lines, layout, skip, exported=bool(export))
    rows, units = layout.rows, {}
    if isinstance(rows, SourceList):
        rows, moving = with_fields(rows, text, layout.start)
        units = motion_units(rows, moving, text)
        described = field_columns(rows)
    rows = replace(rows, names=unique_names(rows.names, text.notices))
    if options.longitudes and layout.header == layout.start and "frame" not in rows.names:
        rows = replace(rows, names=[{"ra": "lon", "dec": "lat"}.get(n, n) for n in rows.names])
    if export and isinstance(rows, Separated):
        rows = replace(rows, padded=True)
    doubts = (layout.notice, rows.notice if isinstance(rows, Spaced) else "")
    text.notices += [Notice("layout-assumed", doubt) for doubt in doubts if doubt]
    sample, settings = sample_of(lines, layout.start).head(300).to_list(), text.ledger.settings
    if isinstance(rows, Spaced) and in_hours(settings, sample):
        units |= {name: "h" for name in rows.names if name.lower() == "ra"}
    columns = [
        _column(described.get(name, Column(name)), under or units.get(name, ""))
        for name, under in zip(rows.names, layout.units + [""] * len(rows.names), strict=False)
    ]
    columns = _with_headings(columns, layout)
    delimiter = rows.delimiter if isinstance(rows, Separated) else " "
    kind = (
        f"{'VizieR export' if export else 'text'}, delimiter {DELIMITERS.get(delimiter, delimiter)}"
    )
    stated = frame or frame_in_keywords(settings) or frame_of_row(frame_in_settings(settings))
    stated = frame_of_row(frame_in_settings(settings)) if "coordmode" in settings else stated
    info = text.info(kind, columns, stated if isinstance(stated, Frame) else None)
    text.ledger.among_rows = True
    above = (line.strip(" \t#") for _, line in text.ledger.comments if not setting(line))
    info.about.comments = [] if export else list(filter(None, above))
    info.decimal_marks = _decimal_marks(sample, delimiter, list(rows.names))
    if export:  # its comments are about the query
        info.remarks = []
    if unused_readme and (layout.header == layout.start or not names_a_position(list(rows.names))):
        text.notices.append(Notice("readme-not-used", unused_readme))
    return Source(info, lambda: rows.batches(text, skip + layout.start, stop))


def _account_above(
    text: TextFile, lines: list[str], layout: Layout, skip: int, *, exported: bool
) -> None:
    """Count the lines before the first row."""
    ledger, titles = text.ledger, []
    ledger.lines.comments += skip  # the other tables of an export
    for index, line in enumerate(lines[: layout.start]):
        in_header = (
            layout.header - bool(layout.headings) <= index <= layout.header + layout.wrapped
            or index == layout.unit_line
            or is_rule(line)
            or line.startswith("sep=")
        )
        if in_header or (index > layout.header and is_content(line)):
            ledger.lines.header += 1
            ledger.settings |= dict(filter(None, [setting(line)]))
        elif not line.strip(' \t,;|"'):
            ledger.lines.blank += 1
        elif is_content(line):
            titles.append(line)
            ledger.comment(skip + index + 1, line)
        else:
            like_a_row = not exported and layout.rows.is_like_a_row(line)
            ledger.comment(skip + index + 1, line, like_a_row=like_a_row)
    if titles:
        text.notices.append(
            Notice(
                "titles-skipped",
                f"Skipped above the table: {counted(len(titles), 'line')}, from "
                f"{quoted(titles[0].strip())}.",
            )
        )


def _column(column: Column, under: str) -> Column:
    """With what stands under its name: a unit, or an equinox."""
    frame = frame_under_name(under)
    unit = under.strip("[]()") if under.strip("-") and not frame else ""
    return replace(column, unit=unit, frame=frame, text_type="infer")


def _with_headings(columns: list[Column], layout: Layout) -> list[Column]:
    """A merged cell covers the names under it; or the parts, where it is itself the name."""
    if not isinstance(layout.rows, Separated):
        return columns
    names, found, angle = layout.rows.names, [], ""
    units = layout.units + [""] * len(columns)
    for k, (column, name) in enumerate(zip(columns, names, strict=True)):
        angle = name if is_angle(name) else "" if name else angle
        split_up = angle and (not name or names[k + 1 : k + 2] == [""])
        if layout.headings and is_angle(name):
            column = replace(column, alias=under_heading(layout.headings[k], name))
        elif split_up and (part := suffix_of(units[k].strip("()[] ").lower().replace("+/-", "-"))):
            column = replace(column, alias=f"{angle} {part}", unit="")
        found.append(column)
    return found


def _decimal_marks(sample: list[str], delimiter: str, names: list[str]) -> str:
    """The marks that, somewhere in the sample, cannot stand between thousands."""
    marks = set()
    angles = [parse_name(name).quantity in ("ra", "dec") for name in names]
    may_have_commas = any("," in line and (delimiter != "," or '"' in line) for line in sample)
    for line in sample if may_have_commas else ():
        for cell, angle in zip(split(line, delimiter), angles, strict=False):
            match = re.fullmatch(r"[+−-]?[0-9 :]+([.,])[0-9]+", cell)
            if match and (angle or not re.fullmatch(r"[+−-]?[1-9][0-9]{0,2}[.,][0-9]{3}", cell)):
                marks.add(match[1])
    return "".join(sorted(marks)) or "."
