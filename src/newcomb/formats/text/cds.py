"""Fixed-width catalogues: CDS files with their ReadMe, and journals' MRT."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from newcomb.advice import fix, option
from newcomb.errors import InputError, Notice, counted, printable, quoted
from newcomb.formats import fixed_width
from newcomb.formats.model import Batch, Source, choose_table
from newcomb.formats.options import ReadOptions
from newcomb.formats.text import readme
from newcomb.formats.text.lines import TextFile, small_file_lines
from newcomb.formats.text.readme import Description
from newcomb.safe_output import PathLike


def read(text: TextFile, head: list[str], options: ReadOptions) -> Source | str:
    """If no description of this file is found: why a ReadMe beside it is of no use, or else ""."""
    path = text.file.path
    if options.readme is None and any(readme.TITLE.match(line) for line in head if line[:1] != "#"):
        found = readme.parse_readme(head, text.name)
        if path and path.name.lower().startswith("readme"):
            files = ", ".join(printable(name) for d in found for name in d.files)
            raise InputError(
                f"{text.name} describes data, but holds none.",
                f"Convert one of: {files}.",
                code="no-table",
            )
        if found:
            start = readme.first_data_line(head, found[0])
            text.ledger.lines.header += min(start, len(head))
            source = _source(text, found[0], head[:start], start, "MRT")
            source.info.about.comments = readme.prose(head[:start], found[0])
            return source
    if options.readme is not None:
        return _described(text, options.readme, options)
    reason = ""
    for candidate in _readmes_beside(path) if path else ():
        try:
            return _described(text, candidate, options)
        except _NoDescription as error:
            reason = reason or f"The ReadMe beside the file is not used: {error.cause_template}"
    return reason


class _NoDescription(InputError):
    """The ReadMe has nothing for this file."""


def _readmes_beside(path: Path) -> list[Path]:
    names = (
        stem + end
        for stem in ("ReadMe", "README", "readme", "Readme")
        for end in ("", ".txt", ".gz")
    )
    return [candidate for name in names if (candidate := path.with_name(name)).is_file()]


def _described(text: TextFile, source: PathLike, options: ReadOptions) -> Source:
    path, name = text.file.path, printable(str(source))
    try:
        lines = small_file_lines(source, "a ReadMe")
    except InputError as error:
        raise _NoDescription(error.cause, error.remedy, code="readme-unusable") from None
    descriptions = readme.parse_readme(lines, name)
    if not descriptions:
        raise _NoDescription(
            f"{name} holds no byte-by-byte description.",
            f"Give {option('readme')} the catalogue's ReadMe.",
            code="readme-unusable",
        )
    file = path.name.removesuffix(".gz") if path else ""
    matching = _matching(descriptions, file)
    records = readme.stated_records(lines, file)
    if not matching and (options.readme is None or (records is not None and not options.table)):
        described = ", ".join(quoted(f, 30) for d in descriptions[:10] for f in d.files[:3])
        raise _NoDescription(
            f"{name} describes {described or 'no file by name'}, and not {quoted(file)}.",
            f"If one of those is the layout of this file, choose it with {option('table')}.",
            code="readme-unusable",
        )
    choices = descriptions if options.table or not matching else matching
    chosen = choose_table([(" ".join(d.files), d) for d in choices], options.table, name)
    if path and chosen.files and not matching and not options.table:
        text.notices.append(
            Notice(
                "readme-of-another-file",
                f"{name} describes {quoted(' '.join(chosen.files))}, and is applied to "
                f"{text.name}. If that is right, {fix(table='1')} says so.",
            )
        )
    return _source(text, chosen, lines, 0, f"fixed width, described by {name}", records)


def _matching(descriptions: list[Description], file: str) -> list[Description]:
    """By its very name; or else by another form of that; or else by a pattern."""
    # Large CDS files come in parts: catalog.dat.00 and so on.
    forms = {file.removesuffix(".dat"), f"{file}.dat", re.sub(r"\.[0-9]+$", "", file)}
    for names in ({file}, forms):
        if found := [d for d in descriptions if names & {f.removesuffix(".gz") for f in d.files}]:
            return found
    return [d for d in descriptions if any(fnmatchcase(file, pattern) for pattern in d.files)]


def _source(
    text: TextFile, description: Description, prose: list[str], skip: int, kind: str,
    records: int | None = None,
) -> Source:  # fmt: skip
    if description.fault:
        raise description.fault
    fields = description.fields
    if not text.file.head(1):
        raise InputError(
            f"{text.name} is empty.", "Check the name, or fetch it again.", code="empty"
        )
    for sentence in readme.remarks(prose):
        text.ledger.remark(sentence)

    def batches() -> Iterator[Batch]:
        rows, last_length, fields = 0, 0, description.fields
        points = fixed_width.Points(fields, text.notices)
        for lines, numbers, fraction in text.lines(skip, len(fields)):
            places = fixed_width.Lines(lines, fields)
            fields = points.fields(places)
            rows, last_length = rows + len(lines), len(lines[-1]) if len(lines) else 0
            text.ledger.lines.rows += len(lines)
            faults = fixed_width.overruns(places, fields) + fixed_width.cut_short(lines, fields)
            yield Batch(fixed_width.cut(lines, fields), numbers, fraction, faults)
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

    return Source(text.info(kind, [field.column for field in fields]), batches)
