"""Choose a reader by a file's content, and a writer by its name."""

import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import IO, Any, NamedTuple

from newcomb.advice import option
from newcomb.errors import InputError, printable, quoted
from newcomb.formats import foreign, workbook
from newcomb.formats.model import Source
from newcomb.formats.options import ReadOptions
from newcomb.formats.output import Output
from newcomb.formats.source_file import SourceFile, open_source
from newcomb.formats.text import cds, ipac
from newcomb.formats.text.delimited import reader as delimited
from newcomb.formats.text.latex import reader as latex
from newcomb.formats.text.latex.markup import is_latex
from newcomb.formats.text.lines import TextFile, sniff_encoding
from newcomb.safe_output import PathLike

_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Format(NamedTuple):
    """A format's modules are imported on use, since astropy and PyArrow take long to load."""

    suffixes: tuple[str, ...]  # that choose it as the output
    writer: str  # the module with write(stream, output)
    keeps_metadata: bool = True
    reader: str = ""  # the module with read(file, options)
    mark: str = ""  # a pattern for the start of the file. Any other file is read as plain text


FORMATS = {
    "csv": Format((".csv", ".txt", ""), "text.csv_writer", keeps_metadata=False),
    "tsv": Format((".tsv", ".tab"), "text.csv_writer", keeps_metadata=False),
    "ecsv": Format((".ecsv",), "text.ecsv", reader="text.ecsv", mark=r"\s*# %ECSV"),
    "fits": Format(
        (".fits", ".fit", ".fts"), "fits.writer", reader="fits.reader", mark="SIMPLE  ="
    ),
    "votable": Format(
        (".vot", ".votable", ".xml"),
        "votable.writer",
        reader="votable.reader",
        mark=r"(?i)\s*<(?:\?xml|!|(?:\w+:)?votable|html|table)",
    ),
    "parquet": Format((".parquet", ".parq", ".pq"), "parquet", reader="parquet", mark="PAR1"),
    "starlist": Format((".starlist",), "text.starlist_writer", keeps_metadata=False),
}


def _module(name: str) -> Any:
    return importlib.import_module(f"{__package__}.{name}")


@contextmanager
def open_table(path: PathLike | IO[Any], options: ReadOptions) -> Iterator[Source]:
    with open_source(path) as file:

        @contextmanager
        def again() -> Iterator[Source]:
            place = file.raw.tell()
            yield read_file(file, options)
            file.raw.seek(place)

        yield replace(read_file(file, options), again=again)


def read_file(file: SourceFile, options: ReadOptions) -> Source:
    head = file.head(4096)
    foreign.refuse_by_start(head, file.name)
    if head.startswith(_WORKBOOK):
        return workbook.read(file, options)
    starts = head.decode("latin-1"), head.decode(sniff_encoding(head) or "latin-1", "replace")
    for format in FORMATS.values():
        if format.mark and any(re.match(format.mark, start) for start in starts):
            source: Source = _module(format.reader).read(file, options)
            return source
    text = TextFile(file, options.encoding)
    lines = text.head()
    described = cds.read(text, lines, options)
    if isinstance(described, Source):
        return described
    if is_latex(lines):
        return latex.read(file, options)
    text.notices += foreign.refuse_by_lines(lines, file.name, has_frame=options.has_frame)
    return ipac.read(text, lines) or delimited.read(text, lines, options, described)


def output_format(path: PathLike | None, given: str | None) -> str:
    choices = ", ".join(FORMATS)
    if given:
        if given.lower() not in FORMATS:
            raise InputError(
                f"{option('format')} is {quoted(given)}.",
                f"Use one of {choices}.",
                code="bad-option",
            )
        return given.lower()
    suffix = PurePath(str(path or "").lower().removesuffix(".gz")).suffix
    for name, format in FORMATS.items():
        if suffix in format.suffixes:
            return name
    raise InputError(
        f"The name {printable(str(path))} does not tell which format to write.",
        f"End it in .csv, .tsv, .ecsv, .fits, .vot or .parquet, or pass {option('format')} with "
        f"one of {choices}.",
        code="unknown-output-format",
    )


def write_table(stream: IO[bytes], output: Output) -> None:
    output.name_what_is_dropped()
    _module(FORMATS[output.format].writer).write(stream, output)
