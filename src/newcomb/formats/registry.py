"""The reader for a plan's layout, and the writer for a file's name."""

import importlib
import re
from pathlib import PurePath
from typing import IO, Any, NamedTuple

from newcomb.advice import option
from newcomb.errors import InputError, printable, quoted
from newcomb.formats import foreign, workbook
from newcomb.formats.model import Source
from newcomb.formats.output import Output
from newcomb.formats.source_file import SourceFile
from newcomb.formats.text import cds, ipac
from newcomb.formats.text.delimited import reader as delimited
from newcomb.formats.text.grid import Grid
from newcomb.formats.text.latex import reader as latex
from newcomb.formats.text.lines import TextFile, sniff_encoding
from newcomb.plan.checks import bad_plan
from newcomb.plan.keys import DESCRIBED_LAYOUTS
from newcomb.plan.layout import Layout
from newcomb.safe_output import PathLike

_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Format(NamedTuple):
    """A format's modules are imported on use, since astropy and PyArrow take long to load."""

    suffixes: tuple[str, ...]  # that choose it as the output
    writer: str  # the module with write(stream, output)
    keeps_metadata: bool = True
    reader: str = ""  # the module with read(file, layout)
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


def marked_layout(file: SourceFile) -> str:
    """The format that the first bytes of a file declare, "workbook" among them; or empty."""
    head = file.head(4096)
    foreign.refuse_by_start(head, file.name)
    if head.startswith(_WORKBOOK):
        return "workbook"
    starts = head.decode("latin-1"), head.decode(sniff_encoding(head) or "latin-1", "replace")
    marks = {name: format.mark for name, format in FORMATS.items() if format.mark}
    return next((name for name in marks if any(re.match(marks[name], s) for s in starts)), "")


def text_of(file: SourceFile, layout: Layout) -> tuple[TextFile, Grid | None]:
    """The lines of a file; or those that the cells of a workbook or a paper would be saved as."""
    is_workbook = marked_layout(file) == "workbook"
    if not is_workbook and layout.layout != "latex":
        return TextFile(file, layout.encoding, layout), None
    key = "grid", layout.table, layout.continuations
    if key not in file.kept:
        file.kept[key] = (workbook if is_workbook else latex).grid_of(file, layout)
    grid: Grid = file.kept[key]
    return grid.as_text(file.name, layout), grid


def read_file(file: SourceFile, layout: Layout) -> Source:
    marked = marked_layout(file)
    if marked in FORMATS and layout.layout == marked:
        source: Source = _module(FORMATS[marked].reader).read(file, layout)
        return source
    # ECSV is text as well, but no other marked format is.
    if marked in FORMATS.keys() - {"ecsv"} or layout.layout in FORMATS:
        raise _other_layout(file, layout)
    text, grid = text_of(file, layout)
    if layout.layout == "cds":
        return cds.read(text, layout)
    if layout.layout == "mrt" and cds.is_mrt(text):
        return cds.read_mrt(text, layout)
    if layout.layout == "ipac" and ipac.is_ipac(text.head()):
        return ipac.read(text)
    if layout.layout in DESCRIBED_LAYOUTS:
        raise _other_layout(file, layout)
    source = delimited.read(text, layout)
    if grid:
        grid.describe(source.info)
    return source


def _other_layout(file: SourceFile, layout: Layout) -> InputError:
    cause = f'layout = "{layout.layout}", but {file.name} is not in that format'
    return bad_plan("", cause, "Delete the keys of the layout, and it will be detected.")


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
