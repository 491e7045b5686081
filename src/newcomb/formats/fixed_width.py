"""Cut lines into fields at fixed places: CDS, IPAC and FITS ASCII tables all do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import polars as pl

from newcomb.errors import Notice, quoted
from newcomb.formats.model import Column, RowFault
from newcomb.theory.constants import Mask
from newcomb.vocabulary.cells import byte_rows, flags

_DIGITS = b"0123456789"
FORTRAN_TYPES = {"A": "str", "I": "int64", "F": "float64", "E": "float64", "D": "float64"}


@dataclass(frozen=True)
class Field:
    column: Column
    start: int  # from 0
    end: int  # past the last character
    null: str | None = None
    decimals: int = 0  # implied, where a number has no point
    least_implied: int = 0  # and has this many characters


class Lines:
    """A batch of lines, which also answers questions about one place in all of them."""

    def __init__(self, text: pl.Series, fields: Sequence[Field]) -> None:
        self.text, width = text, max(field.end for field in fields) + 1
        self._places = None
        if 0 < len(text) * width < 1 << 26:
            sizes = text.str.len_bytes()
            alike = sizes.min() == sizes.max() == text.str.len_chars().min() == width - 1
            plain = text if alike else text.str.slice(0, width).str.replace_all("[^ -~]", "?")
            rows = byte_rows(plain if alike else plain.str.pad_end(width), width - alike)
            self._places = np.ascontiguousarray(rows.T)

    def has(self, place: int, letters: bytes) -> Mask:
        if self._places is None:
            return flags(self.text.str.slice(place, 1).is_in(list(letters.decode())))
        if place >= len(self._places):
            return np.zeros(len(self.text), bool)
        wanted = np.zeros(256, bool)
        wanted[list(letters)] = True
        return np.asarray(wanted.take(self._places[place]))

    def holds(self, field: Field, letters: bytes) -> Mask:
        return reduce(
            np.logical_or,
            (self.has(k, letters) for k in range(field.start, min(field.end, field.start + 40))),
        )


class Points:
    """Decimals are implied only in a column that has no points.

    The exception is a number that fills its field, and so could not be written with them.
    """

    def __init__(self, fields: Sequence[Field], notices: list[Notice]) -> None:
        self._fields, self._notices = list(fields), notices
        self._implied, self._said = set[int](), set[int]()

    def fields(self, lines: Lines) -> list[Field]:
        """For the next batch."""
        found = self._fields.copy()
        for k, field in ((k, f) for k, f in enumerate(self._fields) if f.decimals):
            width = field.end - field.start
            cells = lines.text.str.slice(field.start, width) if field.null else None
            pointed = lines.holds(field, b".")
            if field.least_implied and pointed.all():
                found[k] = replace(field, decimals=0)
                continue
            bare = lines.text.filter(~pointed).str.slice(field.start, width).str.strip_chars()
            bare = bare.filter(bare.str.contains("^[+-]?[0-9]+$") & bare.ne_missing(field.null))
            if not field.least_implied and pointed.any():
                marker = (
                    cells is not None
                    and (cells.filter(pointed).str.strip_chars() == field.null).all()
                )
                field = (
                    field
                    if marker
                    else replace(field, least_implied=max(width - 1, field.decimals + 1))
                )
            used = bool((bare.str.len_bytes() >= field.least_implied).any())
            self._implied |= {k} if used else set()
            if field.least_implied and k in self._implied - self._said:
                self._said.add(k)
                self._notices.append(
                    Notice(
                        "decimals-implied",
                        f"{quoted(field.column.name)} has decimal points, but some of its numbers "
                        f"have none and are given {field.decimals} implied decimals. Check them.",
                    )
                )
            self._fields[k], found[k] = field, field if used else replace(field, decimals=0)
        return found


def cut(lines: pl.Series, fields: Sequence[Field]) -> pl.DataFrame:
    return lines.to_frame("line").select(_cell(field) for field in fields)


def _cell(field: Field) -> pl.Expr:
    cell = pl.col("line").str.slice(field.start, field.end - field.start).str.strip_chars()
    numeric = field.column.text_type != "str"
    missing = cell == ""
    if field.null is not None:
        missing |= cell == field.null
        if field.null.strip("-") == "":
            missing |= cell.str.contains("^-+$")
    marker = pl.Series([field.null], dtype=pl.String).cast(pl.Float64, strict=False)[0]
    if numeric and marker is not None:
        missing |= (cell.cast(pl.Float64, strict=False) == marker).fill_null(False)
    if field.decimals:
        digits = cell.str.strip_chars_start("+-").str.pad_start(field.decimals + 1, "0")
        sign = pl.when(cell.str.starts_with("-")).then(pl.lit("-")).otherwise(pl.lit(""))
        pointed = sign + digits.str.head(-field.decimals) + "." + digits.str.tail(field.decimals)
        bare = cell.str.contains(r"^[+-]?[0-9]+$") & (cell.str.len_bytes() >= field.least_implied)
        cell = pl.when(bare).then(pointed).otherwise(cell)
        if marker is not None:
            missing |= (cell.cast(pl.Float64, strict=False) == marker).fill_null(False)
    return pl.when(~missing).then(cell).alias(field.column.name)


def overruns(lines: Lines, fields: Sequence[Field]) -> list[RowFault]:
    """Numbers that run on into a gap between fields: the description does not fit the line."""
    faults = []
    starts, ends = {field.start for field in fields}, {field.end for field in fields}
    for field in (field for field in fields if field.column.text_type != "str"):
        edges = [(field.start - 1, _DIGITS + b".")] * (field.start > 0 and field.start not in ends)
        edges += [(field.end - 1, _DIGITS)] * (field.end not in starts)
        for place, following in edges:
            rows = np.flatnonzero(
                lines.has(place, _DIGITS + b".-") & lines.has(place + 1, following)
            )
            name = field.column.name
            cause = f"has a number that overruns bytes {field.start + 1}-{field.end} of {name}"
            faults += [RowFault(rows, cause, (name,))] * bool(len(rows))
    return faults


def cut_short(lines: pl.Series, fields: Sequence[Field], *, padded: bool = False) -> list[RowFault]:
    """Lines that end inside a number, where the numbers of the other lines reach its last byte.

    Unless the format pads its lines, one that ends in decimals may only have fewer of them.
    """
    faults = []
    lengths = lines.str.len_chars().to_numpy()
    for field in (field for field in fields if field.column.text_type != "str"):
        inside = (lengths > field.start) & (lengths < field.end)
        if not inside.any():
            continue
        cells = lines.str.slice(field.start, field.end - field.start)
        filled = flags(cells.str.contains("[0-9+-]"))
        ends = cells.filter(filled & ~inside).str.strip_chars_end().str.len_chars()
        if not len(ends) or ends.n_unique() > 1:
            continue
        rows = (
            inside
            & filled
            & (lengths < field.start + ends[0])
            & ~flags(cells.str.contains(r"^\s*-+$") & (field.null is not None))
        )
        if not (padded and field is not fields[-1]):
            rows &= ~flags(cells.str.contains(".", literal=True))
        lost = tuple(other.column.name for other in fields if other.start >= field.start)
        cause = f"is cut short, within {field.column.name}"
        faults += [RowFault(np.flatnonzero(rows), cause, lost)] * bool(rows.any())
    return faults
