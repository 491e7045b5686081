"""A FITS binary table, written a batch at a time."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import IO, Any

import numpy as np
import polars as pl
from astropy.io import fits

from newcomb.errors import OutputError, Remark, quoted
from newcomb.formats.fits import cards
from newcomb.formats.fits.blocks import BLOCK
from newcomb.formats.limits import BATCH_BYTES
from newcomb.formats.metadata import astropy_header
from newcomb.formats.model import PLAN_KEYWORD, WORK_KEYWORD
from newcomb.formats.output import Output, Settled
from newcomb.formats.values.arrays import leaf_type, leaves, shape_of, with_leaf
from newcomb.formats.values.portable import (
    as_type,
    is_textual,
    null_choices,
    numpy_name,
    type_notices,
)
from newcomb.vocabulary.cells import byte_rows
from newcomb.vocabulary.phrases import keywords_of_frame

# FITS Standard 4.0, Tables 18 and 19. Unsigned integers are stored less half their range.
_CODES = {
    "Boolean": "L", "String": "A", "UInt8": "B", "Int16": "I", "Int32": "J", "Int64": "K",
    "UInt16": "I", "UInt32": "J", "UInt64": "K", "Float32": "E", "Float64": "D",
}  # fmt: skip
_WIDER = {"Int8": pl.Int16(), "Float16": pl.Float32()}
_MAX_COLUMNS = 999


@dataclass
class _Plan:
    """How one column is stored."""

    dtype: Any
    width: int = 1  # of its strings
    escape: bool = False
    gaps: bool = False
    taken: set[int] = field(default_factory=set)  # of the values that could mark a null
    fits_signed: bool = True
    null: int | None = None
    values: int = 0  # in all its lists
    longest: int = 0
    heap_place: int = 0

    @property
    def code(self) -> str:
        return _CODES[str(leaf_type(self.dtype))]

    @property
    def item(self) -> Any:
        name = "u1" if self.code in "AL" else numpy_name(leaf_type(self.dtype))
        return np.dtype(name).newbyteorder(">")

    @property
    def zero(self) -> int:
        return (
            1 << (8 * self.item.itemsize - 1) if self.item.kind == "u" and self.code in "IJK" else 0
        )

    @property
    def in_heap(self) -> bool:
        return isinstance(self.dtype, pl.List)

    @property
    def axes(self) -> list[int]:
        """The fastest first."""
        characters = [self.width] if self.code == "A" else []
        return characters + [n or 0 for n in reversed(shape_of(self.dtype))]

    @property
    def size(self) -> int:
        return 16 if self.in_heap else int(math.prod(self.axes) * self.item.itemsize)

    def see(self, series: pl.Series) -> None:
        flat = leaves(as_type(series, self.dtype))
        if self.in_heap:
            self.values += len(flat)
            self.longest = max(self.longest, _most(series.list.len()))
        if self.code == "A":
            odd = flat.filter(flat.str.contains(rf"{cards.NOT_ASCII}|\\"))
            self.escape |= bool(odd.str.contains(cards.NOT_ASCII).any())
            self.width = max(self.width, *(_most(t.str.len_bytes()) for t in (flat, _escape(odd))))
        elif flat.dtype.is_integer():
            self.gaps |= flat.has_nulls()
            self.taken |= set(flat.filter(flat.is_in(null_choices(flat.dtype))).unique())
            self.fits_signed &= _most(flat) < 1 << 63

    def choose_null(self, name: str) -> None:
        free = [n for n in null_choices(leaf_type(self.dtype)) if n not in self.taken]
        # Programs disagree on whether TNULL counts before or after TZERO.
        if (self.zero and self.fits_signed) or (not free and self.code != "K"):
            self.dtype, free = with_leaf(self.dtype, pl.Int64()), null_choices(pl.Int64())
        if not free:
            raise OutputError(
                f"{quoted(name)} leaves no integer free to mark a null.",
                "Write Parquet.",
                code="format-cannot-hold",
            )
        self.null = free[0]

    def cards(self, n: int) -> list[tuple[Any, ...]]:
        repeat = math.prod(self.axes)
        form = (
            f"1Q{self.code}({self.longest})"
            if self.in_heap
            else f"{repeat if repeat > 1 else ''}{self.code}"
        )
        found: list[tuple[Any, ...]] = [(f"TFORM{n}", form)]
        if isinstance(self.dtype, pl.Array) and (len(self.axes) > 1 or repeat == 1):
            found.append((f"TDIM{n}", f"({','.join(map(str, self.axes))})"))
        if self.zero:
            found.append((f"TZERO{n}", self.zero))
        found += [] if self.null is None else [(f"TNULL{n}", self.null - self.zero)]
        if self.escape:
            found.append((f"NCESC{n}", True, "These cells hold backslash escapes"))
        return found

    def bytes_of(self, series: pl.Series) -> Any:
        flat = leaves(as_type(series, self.dtype))
        if self.code == "A":
            text = (_escape(flat) if self.escape else flat).fill_null("")
            return byte_rows(text.str.pad_end(self.width, "\0"), self.width)
        if self.code == "L":
            return (flat.cast(pl.UInt8) * (ord("T") - ord("F")) + ord("F")).fill_null(0).to_numpy()
        values = (flat if self.null is None else flat.fill_null(self.null)).to_numpy()
        values = values ^ values.dtype.type(self.zero) if self.zero else values
        return values.astype(self.item).view(np.uint8)

    def cells(self, series: pl.Series) -> Any:
        """One row of bytes for each. For a list, those say where in the heap it is."""
        if not self.in_heap:
            return self.bytes_of(series).reshape(len(series), self.size)
        counts = series.list.len().fill_null(0).to_numpy().astype(np.int64)
        places = self.heap_place + (np.cumsum(counts) - counts) * self.item.itemsize
        self.heap_place += int(counts.sum()) * self.item.itemsize
        return np.stack([counts, places], axis=1).astype(">i8").view(np.uint8)


def _most(values: pl.Series) -> int:
    found = values.max()
    return found if isinstance(found, int) else 0


def _escape(text: pl.Series) -> pl.Series:
    return text.replace({cell: cards.escaped(cell) for cell in text.unique().drop_nulls()})


def _stored_type(dtype: Any) -> Any:
    """Lists may be of any length only if they are of plain numbers. Any other column is text."""
    leaf, shape = leaf_type(dtype), shape_of(dtype)
    leaf = pl.String() if is_textual(dtype) else _WIDER.get(str(leaf), leaf)
    known = str(leaf) in _CODES and 0 not in shape
    known &= None not in shape or (shape == (None,) and leaf != pl.String)
    return with_leaf(dtype, leaf) if known else pl.String()


def _plans(table: Settled, output: Output) -> list[_Plan]:
    """One pass for what the header must know: the widths of text, and a free value for nulls."""
    plans, heap_size = [_Plan(_stored_type(dtype)) for dtype in table.schema.values()], 0
    for data in table.batches():
        for plan, series in zip(plans, data, strict=True):
            plan.see(series)
    for plan, name in zip(plans, output.names, strict=True):
        if plan.gaps:
            plan.choose_null(name)
        plan.heap_place, heap_size = heap_size, heap_size + plan.values * plan.item.itemsize
    columns = list(zip(output.names, table.schema.values(), plans, strict=True))
    output.notices += type_notices("FITS", {name: (old, p.dtype) for name, old, p in columns})
    if changed := [
        quoted(name) for name, _, plan in columns if plan.escape or re.search(cards.NOT_ASCII, name)
    ]:
        output.notices.append(
            Remark(
                "text-escaped",
                f"FITS holds only ASCII, so the text or name of {', '.join(changed)} has backslash "
                "escapes. newcomb reads them back as they were.",
            )
        )
    return plans


def _header(table: Settled, plans: list[_Plan], output: Output) -> Any:
    header, columns, about = fits.BinTableHDU().header, output.spelled("fits"), output.about()
    header.update(NAXIS1=sum(p.size for p in plans), NAXIS2=table.rows, TFIELDS=len(plans))
    header["PCOUNT"] = sum(plan.values * plan.item.itemsize for plan in plans)
    found: list[Any] = []
    for n, (column, plan) in enumerate(zip(columns, plans, strict=True), 1):
        name, *more = cards.column_cards(n, column)
        found += [name, *plan.cards(n), *more]
    if about.name:
        found.append(("EXTNAME", cards.escaped(about.name)[:68]))
    for key, value in keywords_of_frame(output.frame).items() if output.frame else ():
        found.append(
            (key, value, "[yr] Equinox" if key == "EQUINOX" else "Celestial reference frame")
        )
    record = output.record()
    found += [
        ("LONGSTRN", "OGIP 1.0", "Long strings continue over several cards"),
        ("CREATOR", f"newcomb {record['version']}"),
        ("NCFORMAT", record["format"], "Version of newcomb's conventions"),
        ("NCMETHOD", record["method"]),
        ("NCSOURCE", record["source"], "Frame converted from"),
        (PLAN_KEYWORD, cards.escaped(record["plan"])),
        (WORK_KEYWORD, record["work"]),
    ]
    own = {key: cards.keyword_card(key, word) for key, word in about.keywords.items()}
    found += [card for card in own.values() if card is not None]
    found += cards.prose_cards("COMMENT", about.comments) + cards.prose_cards(
        "HISTORY", about.history
    )
    # astropy reads descriptions only from here. So it does its objects, and what no card holds.
    rest = {key: word for key, word in about.keywords.items() if own[key] is None}
    meta = astropy_header.meta_of(
        replace(about, name="", keywords=rest, comments=[], history=[]), columns
    )
    meta.setdefault("__serialized_columns__", {})  # astropy 7.0 fails without it
    plain = [c for c in columns if c.name == cards.escaped(c.name).strip()]
    types = {c.name: {"datatype": numpy_name(p.dtype)} for c, p in zip(columns, plans, strict=True)}
    found += cards.yaml_cards(astropy_header.dump(plain, [types[c.name] for c in plain], meta))
    header = fits.Header([*header.cards, *found])
    for line in (f"Epochs: {record['epochs']}", *record["notices"]):
        cards.add_history(header, line)
    return header


def write(stream: IO[bytes], output: Output) -> None:
    if len(output.columns) > _MAX_COLUMNS:
        raise OutputError(
            f"FITS holds at most {_MAX_COLUMNS} columns.",
            "Write Parquet or VOTable.",
            code="format-cannot-hold",
        )
    table = output.settled()
    plans = _plans(table, output)
    header = _header(table, plans, output)
    stream.write((fits.PrimaryHDU().header.tostring() + header.tostring()).encode())
    step = max(1, BATCH_BYTES // header["NAXIS1"])
    for batch in table.batches():
        for data in batch.iter_slices(step):
            stream.write(
                np.hstack([p.cells(s) for s, p in zip(data, plans, strict=True)]).tobytes()
            )
    for k, plan in ((k, plan) for k, plan in enumerate(plans) if plan.values):
        for batch in table.untyped():
            stream.write(plan.bytes_of(batch.to_series(k)).tobytes())
    stream.write(bytes(-(header["NAXIS1"] * table.rows + header["PCOUNT"]) % BLOCK))
