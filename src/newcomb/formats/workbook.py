"""Excel and OpenDocument workbooks, through fastexcel."""

import io
import zipfile
from dataclasses import replace
from typing import Any

import polars as pl

from newcomb.errors import InputError, quoted, require
from newcomb.formats.model import Source, choose_table
from newcomb.formats.options import ReadOptions
from newcomb.formats.source_file import SourceFile, check_whole
from newcomb.formats.text.grid import read_as_csv

# A spreadsheet takes 45:30:40 for so many hours. A date is a far longer time since its zero.
_LONGEST_ANGLE_MS = 361 * 3_600_000
_ISO_TIME = r"^(-?)PT([0-9]+)H([0-9]+)M([0-9.]+)S$"


def read(file: SourceFile, options: ReadOptions) -> Source:
    data = file.whole("a workbook")
    if data.startswith(b"PK"):
        _check_archive(data, file)
    fastexcel = require("fastexcel", "excel", f"{file.name} is a workbook, and reading it")
    try:
        book = fastexcel.read_excel(data)
        names = book.sheet_names
        filled = [n for n in names if book.load_sheet(n, header_row=None, n_rows=1).width]
        wanted = options.table or (filled[0] if len(filled) == 1 else None)
        sheet = choose_table([(name, name) for name in names], wanted, file.name)
        text, numbers, times = (
            _cells(book, sheet, kind) for kind in ("string", "float", "duration")
        )
    except fastexcel.FastExcelError as error:
        why = quoted(str(error).partition("\n")[0], 200)
        raise InputError(
            f"{file.name} is no Excel or OpenDocument workbook that can be read ({why}).",
            "Save the sheet as CSV, and convert that.",
        ) from error
    if not text.width:
        raise InputError(
            f"{file.name}: the sheet {quoted(sheet)} is empty.", "Choose with --table."
        )
    cells = pl.DataFrame([_as_typed(*column) for column in zip(text, numbers, times, strict=True)])
    # In one column, the cells are lines of text that were pasted there.
    style: Any = "necessary" if cells.width > 1 else "never"
    content = cells.write_csv(include_header=False, quote_style=style).encode()
    options = replace(options, delimiter="," if cells.width > 1 else options.delimiter)
    source = read_as_csv(content, file.name, f"workbook, sheet {quoted(sheet)}", options)
    source.info.place = "row"
    for column, time in zip(source.info.columns, times, strict=False):
        hours = time.drop_nulls().dt.total_hours()
        if len(hours) > 2 and (hours == 0).all():
            source.info.notices.append(
                f"{quoted(column.name)} holds times, all under an hour. If they were typed as "
                "19:42.4, the spreadsheet took that for minutes and seconds; type them as text."
            )
    return source


def _check_archive(data: bytes, file: SourceFile) -> None:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except zipfile.BadZipFile as error:
        raise file.damaged(f"a zip archive or a workbook: {error}") from error
    if not any(m.filename.startswith("xl/") or m.filename == "content.xml" for m in members):
        raise InputError(
            f"{file.name} is a zip archive, which newcomb does not read.", "Unzip it first."
        )
    check_whole(sum(member.file_size for member in members), file.name, "a workbook")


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
        # A spreadsheet shows fifteen digits; what is beyond them is the error of its sums.
        .when((rounded - number).abs() > 1e-15 * number.abs())
        .then(number.round_sig_figs(15).cast(pl.String))
        .otherwise(cell.str.replace(_ISO_TIME, "${1}${2}:${3}:${4}"))
        .alias(text.name)
    ).to_series()
