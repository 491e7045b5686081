"""Cut lines into fields at fixed places: CDS, IPAC and FITS ASCII tables all do."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import polars as pl

from newcomb.advice import fix
from newcomb.errors import Notice, quoted
from newcomb.formats.model import Column, RowFault
from newcomb.plan.spans import Span
from newcomb.theory.constants import Mask
from newcomb.vocabulary.cells import byte_rows, flags

_DIGITS = b"0123456789"
_EXPONENT = r"(?:[EeDd][+-]?|[+-])[0-9]+"
_NO_POINT = rf"^[+-]?[0-9]+(?:{_EXPONENT})?$"
FORTRAN_TYPES = {"A": "str", "I": "int64", "F": "float64", "E": "float64", "D": "float64"}


@dataclass(frozen=True)
class Field:
    column: Column
    start: int  # from 0
    end: int  # past the last character
    null: str | None = None
    decimals: int = 0  # implied, where a number has no point
    least_implied: int = 0  # and has this many characters

    @property
    def width(self) -> int:
        return self.end - self.start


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


def _bare_numbers(lines: Lines, field: Field) -> pl.Series:
    """Its cells that are numbers without a point, other than the marker for none."""
    cells = lines.text.filter(~lines.holds(field, b".")).str.slice(field.start, field.width)
    cells = cells.str.strip_chars()
    return cells.filter(cells.str.contains(_NO_POINT) & cells.ne_missing(field.null))


def without_points(batches: Iterable[pl.Series], fields: Sequence[Field]) -> dict[str, int]:
    """The columns that are declared with decimals, and have numbers, but a point in no row."""
    left, numbered = [field for field in fields if field.decimals], set[str]()
    for text in batches if left else ():
        lines = Lines(text, left)
        for field in left.copy():
            pointed = text.filter(lines.holds(field, b".")).str.slice(field.start, field.width)
            if pointed.str.strip_chars().ne_missing(field.null).any():
                left.remove(field)
            elif len(_bare_numbers(lines, field)):
                numbered.add(field.column.name)
        if not left:
            break
    return {f.column.name: f.decimals for f in left if f.column.name in numbered}


class Points:
    """Decimals are implied where the plan says so.

    They also are in a number that fills its field, and so could not be written with them.
    """

    def __init__(
        self, fields: Sequence[Field], planned: Mapping[str, int], notices: list[Notice]
    ) -> None:
        self._notices = notices
        self._fields = [
            replace(field, decimals=planned[field.column.name])
            if field.column.name in planned
            else replace(field, least_implied=max(field.width - 1, field.decimals + 1))
            for field in fields
        ]

    def fields(self, lines: Lines) -> list[Field]:
        """For one batch, without the decimals that none of its cells needs."""
        return [
            f if f.decimals and self._is_used(f, lines) else replace(f, decimals=0)
            for f in self._fields
        ]

    def _is_used(self, field: Field, lines: Lines) -> bool:
        used = bool((_bare_numbers(lines, field).str.len_bytes() >= field.least_implied).any())
        if used and field.least_implied:
            name = field.column.name
            implied, whole = (fix(columns={name: {"decimals": n}}) for n in (field.decimals, 0))
            text = (
                f"{quoted(name)} has decimal points, but some of its numbers fill the field, have "
                f"none, and are given {field.decimals} implied decimals. If all without a point "
                f"have those, pass {implied}; if none has, {whole}."
            )
            if (notice := Notice("decimals-implied", text, columns=[name])) not in self._notices:
                self._notices.append(notice)
        return used


def cut(lines: pl.Series, fields: Sequence[Field]) -> pl.DataFrame:
    return lines.to_frame("line").select(_cell(field) for field in fields)


def with_point(cell: pl.Expr, decimals: int, least_characters: int = 0) -> pl.Expr:
    """A whole number with that many decimals implied. Any other cell stays as it is."""
    digits = cell.str.strip_chars_start("+-").str.pad_start(decimals + 1, "0")
    sign = pl.when(cell.str.starts_with("-")).then(pl.lit("-")).otherwise(pl.lit(""))
    pointed = sign + digits.str.head(-decimals) + "." + digits.str.tail(decimals)
    bare = cell.str.contains(r"^[+-]?[0-9]+$") & (cell.str.len_bytes() >= least_characters)
    return pl.when(bare).then(pointed).otherwise(cell)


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
        parts = cell.str.extract_groups(rf"^([+-]?[0-9]+)({_EXPONENT})$")
        raised = with_point(parts.struct[0], field.decimals) + parts.struct[1]
        raised = pl.when(cell.str.len_bytes() >= field.least_implied).then(raised)
        cell = pl.coalesce(raised, with_point(cell, field.decimals, field.least_implied))
        if marker is not None:
            missing |= (cell.cast(pl.Float64, strict=False) == marker).fill_null(False)
    return pl.when(~missing).then(cell).alias(field.column.name)


def overruns(lines: Lines, fields: Sequence[Field]) -> list[RowFault]:
    """Numbers that run on into a gap between fields: the description does not fit the line."""
    faults = []
    starts, ends = {field.start for field in fields}, {field.end for field in fields}
    for field in (field for field in fields if field.column.text_type != "str"):
        edges = (
            [(field.start - 1, _DIGITS + b".")]
            if field.start > 0 and field.start not in ends
            else []
        )
        if field.end not in starts:
            edges.append((field.end - 1, _DIGITS))
        for place, following in edges:
            rows = np.flatnonzero(
                lines.has(place, _DIGITS + b".-") & lines.has(place + 1, following)
            )
            name = field.column.name
            cause = f"has a number that overruns bytes {field.start + 1}-{field.end} of {name}"
            if len(rows):
                faults.append(RowFault(rows, cause, (name,)))
    return faults


def undeclared(usual: pl.Series, fields: Sequence[Field]) -> list[Span]:
    """The bytes beside the fields in which most lines have digits."""
    longest = int(usual.str.len_chars().to_numpy().max(initial=0))
    ordered = sorted(fields, key=lambda field: field.start)
    gaps = zip([0, *(f.end for f in ordered)], [*(f.start for f in ordered), longest], strict=True)
    return [
        Span(start + 1, end)
        for start, end in gaps
        if end > start
        and usual.str.slice(start, end - start).str.contains("[0-9]").sum() * 2 > len(usual)
    ]


def cut_short(
    lines: pl.Series, fields: Sequence[Field], usual: pl.Series, *, padded: bool = False
) -> list[RowFault]:
    """Lines that end inside a number, where those of the `usual` lines reach its last byte.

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
        whole = usual.filter(usual.str.len_chars() >= field.end).str.slice(field.start, field.width)
        ends = whole.filter(whole.str.contains("[0-9+-]")).str.strip_chars_end().str.len_chars()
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
        if rows.any():
            faults.append(RowFault(np.flatnonzero(rows), cause, lost))
    return faults
