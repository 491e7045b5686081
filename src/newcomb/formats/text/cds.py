"""Fixed-width catalogues: CDS files with their ReadMe, and journals' MRT."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import polars as pl

from newcomb.advice import fix, option
from newcomb.errors import InputError, Notice, counted, printable, quoted
from newcomb.formats import fixed_width
from newcomb.formats.fixed_width import Field
from newcomb.formats.model import Batch, Column, RowFault, Source, choose_table
from newcomb.formats.text import readme
from newcomb.formats.text.lines import TextFile, small_file_lines
from newcomb.formats.text.readme import Description
from newcomb.plan.layout import Layout
from newcomb.plan.spans import Span
from newcomb.safe_output import PathLike

_WIDEST = 1000  # of a column that a plan runs to the end of the line


class Described(NamedTuple):
    """A file's description, with the lines in which that stands."""

    description: Description
    prose: list[str]
    kind: str
    skip: int = 0  # the lines of the file itself that it takes
    records: int | None = None


def is_mrt(text: TextFile) -> bool:
    head, path = text.head(), text.file.path
    if not any(readme.TITLE.match(line) for line in head if line[:1] != "#"):
        return False
    found = readme.parse_readme(head, text.name)
    if path and path.name.lower().startswith("readme"):
        files = ", ".join(printable(name) for d in found for name in d.files)
        raise InputError(
            f"{text.name} describes data, but holds none.",
            f"Convert one of: {files}.",
            code="no-table",
        )
    return bool(found)


def read_mrt(text: TextFile, layout: Layout) -> Source:
    head = text.head()
    description = readme.parse_readme(head, text.name)[0]
    start = readme.first_data_line(head, description)
    text.ledger.lines.header += min(start, len(head))
    source = _source(text, Described(description, head[:start], "MRT", start), layout)
    source.info.about.comments = readme.prose(head[:start], description)
    return source


def read(text: TextFile, layout: Layout) -> Source:
    return _source(text, description_of(text, layout), layout)


def description_of(text: TextFile, layout: Layout) -> Described:
    """In the plan's ReadMe, or else in the first beside the file that describes it."""
    if isinstance(layout.readme, str):
        return _described(text, layout.readme, layout)
    errors = []
    for candidate in readmes_beside(text.file.path):
        try:
            return _described(text, candidate, layout)
        except NoDescription as error:
            errors.append(error)
    remedy = f"Name it with {option('readme')}."
    raise next(
        iter(errors),
        NoDescription(f"{text.name} has no ReadMe beside it.", remedy, code="readme-unusable"),
    )


class NoDescription(InputError):
    """The ReadMe has nothing for this file."""


def readmes_beside(path: Path | None) -> list[Path]:
    if path is None:
        return []
    names = (
        stem + end
        for stem in ("ReadMe", "README", "readme", "Readme")
        for end in ("", ".txt", ".gz")
    )
    return [candidate for name in names if (candidate := path.with_name(name)).is_file()]


def _described(text: TextFile, source: PathLike, layout: Layout) -> Described:
    path, name = text.file.path, printable(str(source))
    try:
        lines = small_file_lines(source, "a ReadMe")
    except InputError as error:
        raise NoDescription(error.cause, error.remedy, code="readme-unusable") from None
    descriptions = readme.parse_readme(lines, name)
    if not descriptions:
        raise NoDescription(
            f"{name} holds no byte-by-byte description.",
            f"Give {option('readme')} the catalogue's ReadMe.",
            code="readme-unusable",
        )
    file = path.name.removesuffix(".gz") if path else ""
    matching = _matching(descriptions, file)
    records = readme.stated_records(lines, file)
    if not matching and (layout.readme is None or (records is not None and not layout.table)):
        described = ", ".join(quoted(f, 30) for d in descriptions[:10] for f in d.files[:3])
        raise NoDescription(
            f"{name} describes {described or 'no file by name'}, and not {quoted(file)}.",
            f"If one of those is the layout of this file, choose it with {option('table')}.",
            code="readme-unusable",
        )
    choices = descriptions if layout.table or not matching else matching
    chosen = choose_table([(" ".join(d.files), d) for d in choices], layout.table, name)
    if path and chosen.files and not matching and not layout.table:
        text.notices.append(
            Notice(
                "readme-of-another-file",
                f"{name} describes {quoted(' '.join(chosen.files))}, and is applied to "
                f"{text.name}. If that is right, {fix(table='1')} says so.",
            )
        )
    return Described(chosen, lines, f"fixed width, described by {name}", records=records)


def _matching(descriptions: list[Description], file: str) -> list[Description]:
    """By its very name; or else by another form of that; or else by a pattern."""
    # Large CDS files come in parts: catalog.dat.00 and so on.
    forms = {file.removesuffix(".dat"), f"{file}.dat", re.sub(r"\.[0-9]+$", "", file)}
    for names in ({file}, forms):
        if found := [d for d in descriptions if names & {f.removesuffix(".gz") for f in d.files}]:
            return found
    return [d for d in descriptions if any(fnmatchcase(file, pattern) for pattern in d.files)]


def _as_planned(fields: list[Field], layout: Layout) -> list[Field]:
    """A plan may correct the bytes of a column, or add one that the description leaves out."""
    by_name = {field.column.name: field for field in fields}
    for name, span in layout.spans("bytes").items():
        field = by_name.get(name, Field(Column(name, text_type="infer"), 0, 0))
        by_name[name] = replace(field, start=span.first - 1, end=span.last or span.first + _WIDEST)
    return list(by_name.values())


def _source(text: TextFile, described: Described, layout: Layout) -> Source:
    description, prose, kind, skip, records = described
    if description.fault:
        raise description.fault
    fields = _as_planned(description.fields, layout)
    if not text.file.head(1):
        raise InputError(
            f"{text.name} is empty.", "Check the name, or fetch it again.", code="empty"
        )
    for sentence in readme.remarks(prose):
        text.ledger.remark(sentence)

    skip, stop = max(skip, layout.lines.first - 1), layout.lines.last
    usual = pl.Series([line for line in text.head(skip, stop) if line.strip()], dtype=pl.String)

    undeclared = fixed_width.undeclared(usual, fields)

    def explained(fault: RowFault) -> RowFault:
        if not undeclared:
            return fault
        columns = {f"bytes_{span.first}": {"bytes": str(span)} for span in undeclared}
        listed = " and ".join(map(str, undeclared))
        return fault._replace(
            cause=f"{fault.cause}; the description leaves out bytes {listed}, which have digits",
            remedy="If it is right, and they hold something else, pass "
            f"{fix(layout=layout.layout, columns=columns)}; otherwise correct it",
        )

    def unpointed() -> dict[str, int]:
        # As a rule the first lines show a point in each, and the others need not be read.
        rest = (batch.text for batch in text.lines(skip, len(fields), stop))
        return fixed_width.without_points(chain([usual], rest), fields)

    def batches() -> Iterator[Batch]:
        rows, last_length, text.ledger.lines.blank = 0, 0, 0
        points = fixed_width.Points(fields, layout.with_key("decimals"), text.notices)
        for lines, numbers, fraction in text.lines(skip, len(fields), stop):
            places = fixed_width.Lines(lines, fields)
            rows, last_length = rows + len(lines), len(lines[-1]) if len(lines) else 0
            text.ledger.lines.rows += len(lines)
            faults = [explained(fault) for fault in fixed_width.overruns(places, fields)]
            faults += fixed_width.cut_short(lines, fields, usual)
            yield Batch(fixed_width.cut(lines, points.fields(places)), numbers, fraction, faults)
        if layout.lines != Span():
            return
        in_a_number = any(
            f.start < last_length < f.end and f.column.text_type != "str" for f in fields
        )
        if text.ends_mid_line and (rows < records if records else in_a_number):
            raise text.file.damaged(f"it ends in the middle of row {rows}")
        if records not in (None, rows):
            text.notices.append(
                Notice(
                    "row-count-differs",
                    f"{text.name} has {counted(rows)}, but its ReadMe says {records:,}.",
                )
            )

    info = text.info(kind, [field.column for field in fields])
    return Source(info, batches, without_points=unpointed)
