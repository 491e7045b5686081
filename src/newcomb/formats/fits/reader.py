"""FITS binary and ASCII tables, a batch of rows at a time."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from astropy.io.fits import VerifyError

from newcomb.errors import InputError, printable, quoted
from newcomb.formats.fits import blocks as fits_blocks
from newcomb.formats.fits.blocks import Unit, value
from newcomb.formats.fits.description import describe, unescape
from newcomb.formats.fixed_width import FORTRAN_TYPES, Field, Lines, Points, cut, without_points
from newcomb.formats.limits import BATCH_BYTES
from newcomb.formats.metadata.astropy_header import apply_masks
from newcomb.formats.model import Batch, Column, Source, TableInfo, choose_table
from newcomb.formats.source_file import SourceFile, check_whole
from newcomb.formats.values.arrays import ragged, shaped, strings, with_nulls
from newcomb.plan.layout import Layout

# FITS Standard 4.0, Table 18. A complex number is read as its two parts.
_TYPES = {
    "L": "u1", "X": "u1", "B": "u1", "A": "u1", "I": ">i2", "J": ">i4", "K": ">i8",
    "E": ">f4", "D": ">f8", "C": ">f4", "M": ">f8", "P": ">i4", "Q": ">i8",
}  # fmt: skip
# Given rows of bytes, and the number of each.
Decoder = Callable[[Any, range], pl.DataFrame]


def read(file: SourceFile, layout: Layout) -> Source:
    units = fits_blocks.units(file)
    tables = [
        (str(value(unit.header, "EXTNAME", "")), unit)
        for unit in units
        if value(unit.header, "XTENSION") in ("BINTABLE", "TABLE", "A3DTABLE")
        and not value(unit.header, "ZIMAGE")
    ]
    unit = choose_table(tables, layout.table, file.name)
    header = unit.header
    if value(header, "ZTABLE"):
        raise InputError(
            f"{file.name} holds a compressed table.",
            "Unpack it with funpack.",
            code="foreign-format",
        )
    count = value(header, "TFIELDS", 0)
    if not isinstance(count, int) or not 0 < count < 1000 or header["NAXIS"] != 2:
        raise file.damaged("its table has no columns")
    ascii_table = header["XTENSION"] == "TABLE"
    info, masks = describe(file, units, unit, f"FITS {'ASCII' if ascii_table else 'binary'} table")
    try:
        fields = _fields(unit, info) if ascii_table else []
        if ascii_table:
            info.columns, decode = _ascii(
                file, unit, fields, Points(fields, layout.with_key("decimals"), info.notices)
            )
        else:
            info.columns, decode = _binary(file, unit, info)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, VerifyError) as error:
        raise file.damaged(f"its columns are wrongly described: {error}") from error
    width, total = header["NAXIS1"], header["NAXIS2"]
    check_whole(width, file.name, "a row")

    def raw_rows() -> Iterator[tuple[Any, range]]:
        step = max(1, BATCH_BYTES // max(width, 1))
        with file.opened() as stream:
            stream.seek(unit.data_start)
            for first in range(0, max(total, 1), step):
                rows = min(step, total - first)
                raw = np.frombuffer(stream.read(rows * width), np.uint8).reshape(rows, width)
                yield raw, range(first + 1, first + rows + 1)

    def batches() -> Iterator[Batch]:
        for raw, numbers in raw_rows():
            data = apply_masks(decode(raw, numbers), masks)
            yield Batch(data, numbers, (numbers.stop - 1) / max(total, 1))

    def unpointed() -> dict[str, int]:
        return without_points((_as_lines(raw) for raw, _ in raw_rows()), fields)

    info.columns = [column for column in info.columns if column.name not in masks.values()]
    return Source(info, batches, without_points=unpointed)


def _scaling(header: Any, n: int) -> tuple[float, float]:
    scale, zero = value(header, f"TSCAL{n}", 1), value(header, f"TZERO{n}", 0)
    return scale * 1, zero + 0  # the arithmetic refuses text


def _as_lines(raw: Any) -> pl.Series:
    """One character for each byte, so that the fields stay in place."""
    return strings(np.where((raw < 32) | (raw > 126), 32, raw))


def _fields(unit: Unit, info: TableInfo) -> list[Field]:
    header, fields = unit.header, []
    for n, column in enumerate(info.columns, 1):
        form = re.fullmatch(r"([AIFED])([0-9]+)(?:\.([0-9]{1,2}))?", header[f"TFORM{n}"].strip())
        if not form:
            raise ValueError(f"TFORM{n}")
        start, null = header[f"TBCOL{n}"] - 1, value(header, f"TNULL{n}")
        column = replace(column, text_type=FORTRAN_TYPES[form[1]])
        decimals = int(form[3] or 0) if form[1] in "FED" else 0
        fields.append(
            Field(
                column,
                start,
                start + int(form[2]),
                None if null is None else str(null).strip(),
                decimals,
            )
        )
    return fields


def _ascii(
    file: SourceFile, unit: Unit, fields: list[Field], points: Points
) -> tuple[list[Column], Decoder]:
    scales = {f.column.name: _scaling(unit.header, n) for n, f in enumerate(fields, 1)}
    scaled = {name: scaling for name, scaling in scales.items() if scaling != (1, 0)}

    def decode(raw: Any, rows: range) -> pl.DataFrame:
        lines = _as_lines(raw)
        data = cut(lines, points.fields(Lines(lines, fields)))
        # Fortran leaves out the letter of an exponent, as in 1.5-102.
        data = data.with_columns(
            data.get_column(f.column.name).str.replace(r"^([+-]?[0-9.]+)([+-][0-9]+)$", "${1}E$2")
            for f in fields
            if f.column.text_type == "float64"
        )
        for name, (scale, zero) in scaled.items():
            numbers = data[name].str.replace("[dD]", "e").cast(pl.Float64, strict=False)
            if len(bad := (numbers.is_null() & data[name].is_not_null()).arg_true()):
                raise InputError(
                    f"{file.name}, row {rows[bad[0]]}, column {printable(name)}: "
                    f"{quoted(data[name][bad[0]])} is not a number, and cannot be scaled.",
                    "Correct it; or, if it means unknown, give it as the column's TNULL.",
                    code="damaged",
                )
            data = data.with_columns(numbers * scale + zero)
        return data

    return [
        replace(f.column, text_type="") if f.column.name in scaled else f.column for f in fields
    ], decode


def _shape(header: Any, n: int, code: str, repeat: int) -> tuple[int, ...]:
    """Of one cell, with the slowest axis first. The fastest axis of text is its strings' length."""
    axes = [int(axis) for axis in re.findall("[0-9]{1,9}", str(value(header, f"TDIM{n}", "")))]
    if not axes or not 0 < math.prod(axes) <= repeat or len(axes) > 20:
        axes = [repeat] if repeat != 1 or code == "A" else []
    return (*reversed(axes), *([2] if code in "CM" else []))


def _binary(file: SourceFile, unit: Unit, info: TableInfo) -> tuple[list[Column], Decoder]:
    header, offset, layout, columns = unit.header, 0, [], info.columns
    for n in range(1, len(columns) + 1):
        form = re.match(r"\s*([0-9]*)([LXBAIJKEDCMPQ])([LXBAIJKEDCM]?)", header[f"TFORM{n}"])
        if not form or (form[2] in "PQ" and not form[3]):
            raise ValueError(f"TFORM{n} = {quoted(header[f'TFORM{n}'])}")
        repeat, code = int(form[1] or 1), form[2]
        items = (repeat + 7) // 8 if code == "X" else repeat * (2 if code in "CMPQ" else 1)
        size = items * np.dtype(_TYPES[code]).itemsize
        layout.append(
            (
                n,
                code,
                form[3],
                repeat,
                slice(offset, offset + size),
                _scaling(header, n),
            )
        )
        offset += size
    if offset != header["NAXIS1"]:
        raise ValueError("their widths do not add up to NAXIS1")
    heap = b""
    if any(entry[1] in "PQ" for entry in layout):
        start = value(header, "THEAP", header["NAXIS1"] * header["NAXIS2"])
        check_whole(
            unit.data_size - start, file.name, "the heap of a table with variable-length arrays"
        )
        with file.opened() as stream:
            stream.seek(unit.data_start + start)
            heap = stream.read(max(0, unit.data_size - start))

    def decode(raw: Any, rows: range) -> pl.DataFrame:
        series = []
        for n, code, inner, repeat, place, scaling in layout:
            cells = np.ascontiguousarray(raw[:, place]).view(_TYPES[code])
            null = value(header, f"TNULL{n}")
            shape = _shape(header, n, code, repeat)
            if code == "A" and repeat:
                text = strings(cells[:, : math.prod(shape)].reshape(-1, shape[-1]))
                text = text.str.strip_chars_end(" ").replace("", None)
                if value(header, f"NCESC{n}"):
                    text = text.replace(
                        {cell: unescape(cell) for cell in text.unique().drop_nulls()}
                    )
                series.append(shaped(text, shape[:-1]))
            elif not cells.shape[1]:
                series.append(pl.Series([None] * len(raw), dtype=pl.String))
            elif code in "PQ":
                series.append(_from_heap(file, heap, cells, inner, null, scaling))
            else:
                if code == "X":
                    code, cells = "L", np.where(np.unpackbits(cells, axis=1)[:, :repeat], 84, 70)
                flat = _values(cells[:, : math.prod(shape)].reshape(-1), code, null, scaling)
                series.append(shaped(flat, shape))
        return pl.DataFrame(dict(zip((c.name for c in columns), series, strict=True)))

    return columns, decode


def _values(cells: Any, code: str, null: Any, scaling: tuple[float, float]) -> pl.Series:
    if code == "L":
        return pl.Series(cells == ord("T")).scatter(np.flatnonzero(cells == 0), None)
    cells = cells.astype(cells.dtype.newbyteorder("="))
    missing = (
        np.isnan(cells)
        if cells.dtype.kind == "f"
        else cells == (null if isinstance(null, int) else np.nan)
    )
    bits = cells.itemsize * 8
    if cells.dtype.kind == "i" and scaling == (1, 1 << (bits - 1)):  # unsigned, by convention
        cells = cells.view(f"u{cells.itemsize}") ^ np.array(1 << (bits - 1), f"u{cells.itemsize}")
    elif cells.dtype.kind == "u" and scaling == (1, -128):
        cells = (cells ^ np.uint8(128)).view(np.int8)
    elif (
        cells.dtype.kind != "f"
        and scaling[0] == 1
        and scaling[1]
        and bits < 64
        and scaling[1] % 1 == 0
        and abs(scaling[1]) < 1 << 62
    ):
        cells = cells.astype(np.int64) + int(scaling[1])
    elif scaling != (1, 0):
        cells = cells.astype(float) * scaling[0] + scaling[1]
    return with_nulls(cells, missing)


def _from_heap(
    file: SourceFile, heap: bytes, cells: Any, code: str, null: Any, scaling: tuple[float, float]
) -> pl.Series:
    dtype = np.dtype(_TYPES[code])
    counts, starts = (
        cells[:, 0].astype(np.int64) * (2 if code in "CM" else 1),
        cells[:, 1].astype(np.int64),
    )
    bits, counts = counts, (counts + 7) // 8 if code == "X" else counts
    if (
        (bits < 0)
        | (starts < 0)
        | (counts > len(heap))
        | (starts > len(heap) - counts * dtype.itemsize)
    ).any():
        raise file.damaged("an array lies outside the heap")
    check_whole(int(counts.sum()) * dtype.itemsize, file.name, "a batch of variable-length arrays")
    pieces = [
        heap[a : a + n * dtype.itemsize]
        for a, n in zip(starts.tolist(), counts.tolist(), strict=True)
    ]
    if code == "A":
        return pl.Series(
            [piece.decode("latin-1").rstrip("\0 ") or None for piece in pieces], dtype=pl.String
        )
    if code == "X":
        each = (np.unpackbits(np.frombuffer(piece, np.uint8)) for piece in pieces)
        own = [values[:n] for values, n in zip(each, bits.tolist(), strict=True)]
        return ragged(pl.Series(np.concatenate([np.empty(0), *own]) > 0), bits)
    flat = _values(np.frombuffer(b"".join(pieces), dtype), code, null, scaling)
    return ragged(flat, counts)
