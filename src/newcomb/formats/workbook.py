"""Excel and OpenDocument workbooks, through fastexcel."""

import io
import logging
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import polars as pl

from newcomb.advice import fix, option
from newcomb.errors import InputError, Notice, quoted, require
from newcomb.formats.model import choose_table
from newcomb.formats.source_file import SourceFile, check_whole
from newcomb.formats.text.grid import Grid
from newcomb.formats.workbook_xml import mended
from newcomb.plan.layout import Layout

# A spreadsheet takes 45:30:40 for so many hours. A date is a far longer time since its zero.
_LONGEST_ANGLE_MS = 361 * 3_600_000
# The notice's code, where to look, what for, and what it means.
_HIDDEN = (
    (
        "formulas-not-worked-out",
        "xl/worksheets/",
        rb"</f>(?:<v ?/>|<v></v>)?</c>",
        "has formulas that were never worked out, and their cells are read as empty. Open it in "
        "a spreadsheet, and save it",
    ),
    (
        "notes-on-cells",
        ("xl/comments", "xl/threadedComments", "content.xml"),
        rb"<(?:\w+:)?(?:comment|threadedComment|annotation)[ >]",
        "has notes on cells, which are not read. Check that none gives a row another equinox",
    ),
    (
        "minus-in-format",
        "xl/styles.xml",
        rb'formatCode="(?:\\|&quot;)?[-S](?:&quot;)?[ \[]*[0#h]',
        "has a number format that shows a minus which is not in the value. If that is on Dec, "
        f"pass {fix(dec_as='south')}",
    ),
)


@contextmanager
def _opened(file: SourceFile) -> Iterator[tuple[Any, list[Notice]]]:
    if "workbook" not in file.kept:
        data, notices = file.whole("a workbook"), list[Notice]()
        file.kept["workbook"] = (
            _checked(data, file, notices) if data[:2] == b"PK" else data,
            notices,
        )
    data, notices = file.kept["workbook"]
    fastexcel = require("fastexcel", "excel", f"{file.name} is a workbook, and reading it")
    logging.getLogger("fastexcel").setLevel(logging.ERROR)  # it remarks on every empty column
    try:
        yield fastexcel.read_excel(data), notices
    except fastexcel.FastExcelError as error:
        why = quoted(str(error).partition("\n")[0], 200)
        raise InputError(
            f"{file.name} is no Excel or OpenDocument workbook that can be read ({why}).",
            "Save the sheet as CSV, and convert that.",
            code="foreign-format",
        ) from error


class Sheet(NamedTuple):
    top: pl.DataFrame  # its first rows, as text
    is_hidden: bool


def sheets(file: SourceFile) -> dict[str, Sheet]:
    with _opened(file) as (book, _):
        each = (
            book.load_sheet(n, header_row=None, n_rows=30, dtypes="string")
            for n in book.sheet_names
        )
        return {s.name: Sheet(pl.DataFrame(s), s.visible != "visible") for s in each}


def grid_of(file: SourceFile, layout: Layout) -> Grid:
    with _opened(file) as (book, notices):
        sheet = choose_table([(name, name) for name in book.sheet_names], layout.table, file.name)
        text, numbers, times = (_cells(book, sheet, k) for k in ("string", "float", "duration"))
    if not text.width:
        raise InputError(
            f"{file.name}: the sheet {quoted(sheet)} is empty.",
            f"Choose with {option('table')}.",
            code="empty",
        )
    cells = pl.DataFrame([_as_typed(*column) for column in zip(text, numbers, times, strict=True)])
    # In one column, the cells are lines of text that were pasted there.
    style: Any = "necessary" if cells.width > 1 else "never"
    content = cells.write_csv(include_header=False, quote_style=style).encode()
    hours = [time.drop_nulls().dt.total_hours() for time in times]
    short = tuple(k for k, own in enumerate(hours) if len(own) > 2 and (own == 0).all())
    kind = f"workbook, sheet {quoted(sheet)}"
    return Grid(content, kind, "row", cells.width > 1, notices, short)


def _checked(data: bytes, file: SourceFile, notices: list[Notice]) -> bytes:
    """Look for what fastexcel would get wrong without a word."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = archive.namelist()
        if not any(name.startswith("xl/") or name == "content.xml" for name in names):
            raise InputError(
                f"{file.name} is a zip archive, which newcomb does not read.",
                "Unzip it first.",
                code="foreign-format",
            )
        check_whole(sum(member.file_size for member in archive.infolist()), file.name, "a workbook")
        for code, folder, pattern, words in _HIDDEN:
            if any(re.search(pattern, archive.read(n)) for n in names if n.startswith(folder)):
                notices.append(Notice(code, f"{file.name} {words}."))
        return mended(archive, file.name) or data
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError) as error:
        raise file.damaged(f"a zip archive or a workbook: {error}") from error


def _cells(book: Any, sheet: str, kind: str) -> pl.DataFrame:
    """Every cell as that type, or null."""
    return pl.DataFrame(book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=kind))


def _as_typed(text: pl.Series, numbers: pl.Series, times: pl.Series) -> pl.Series:
    """fastexcel's own text rounds a number to nine decimals, and shows a time as a date."""
    milliseconds = pl.lit(times.dt.total_milliseconds())
    size, cell, number = milliseconds.abs(), pl.lit(text), pl.lit(numbers)

    def two(part: pl.Expr) -> pl.Expr:
        return part.cast(pl.String).str.zfill(2)

    fraction = ("." + (size % 1000).cast(pl.String).str.zfill(3)).str.replace(r"\.?0*$", "")
    angle = pl.concat_str(
        pl.when(milliseconds < 0).then(pl.lit("-")).otherwise(pl.lit("")),
        *(two(size // 3_600_000), pl.lit(":"), two(size // 60_000 % 60), pl.lit(":")),
        *(two(size // 1000 % 60), fraction),
    )
    rounded = cell.cast(pl.Float64, strict=False)
    return pl.select(
        pl.when(size < _LONGEST_ANGLE_MS)
        .then(angle)
        .when(size.is_not_null())
        .then(cell.str.strip_suffix(" 00:00:00"))
        .when(rounded != number)
        .then(number.cast(pl.String))
        .otherwise(cell)
        .alias(text.name)
    ).to_series()
