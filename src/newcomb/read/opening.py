"""Open a file as its plan says: the format's reader, and then the keys that any format takes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from newcomb.errors import printable
from newcomb.formats.fixed_width import with_point
from newcomb.formats.model import Batch, Column, Source, TableInfo, no_such_column
from newcomb.formats.registry import read_file
from newcomb.formats.source_file import SourceFile
from newcomb.plan.checks import bad_plan
from newcomb.plan.keys import TEXT_LAYOUTS, column_key
from newcomb.plan.layout import Layout
from newcomb.plan.spans import Span
from newcomb.read.row_frames import taken

_DITTO = r"""^(?:["″”“〃„]|''|,,|(?i:id\.?|do\.|ditto))?$"""


class PartOfTable(NamedTuple):
    """One file of a folder."""

    name: str  # for messages
    constants: Mapping[str, str | None]  # the columns that the folders above it give


def open_planned(file: SourceFile, layout: Layout, part: PartOfTable | None = None) -> Source:
    source = read_file(file, layout)
    info = source.info
    names = {column.name for column in info.columns}
    added = {
        k: pl.lit(v, pl.String)
        for k, v in (part.constants if part else {}).items()
        if k not in names
    }
    info.columns += [Column(key, text_type="infer", native={"hive": True}) for key in added]
    _check_places(info, layout)
    preparation = Preparation(info, layout)
    # The readers of other text begin and end at those lines themselves.
    lines = Span() if layout.layout in (*TEXT_LAYOUTS, "cds", "mrt") else layout.lines

    def batches() -> Iterator[Batch]:
        for batch in source.batches():
            if part:
                batch = replace(batch, data=batch.data.with_columns(**added), origin=part.name)
            if lines != Span():
                rows = np.flatnonzero(lines.holds(np.asarray(batch.numbers, np.int64)))
                batch = taken(batch, rows, batch.data.columns)
            yield preparation.apply(batch)

    @contextmanager
    def again() -> Iterator[Source]:
        place = file.raw.tell()
        yield open_planned(file, layout, part)
        file.raw.seek(place)

    return replace(source, batches=batches, again=again)


def _check_places(info: TableInfo, layout: Layout) -> None:
    takers = {
        "bytes": ("fixed", "aligned", "cds", "mrt"),
        "words": ("words",),
        "field": ("fields", "list"),
    }
    for key, layouts in takers.items():
        for name in layout.with_key(key) if layout.layout not in layouts else ():
            cause = (
                f"{printable(column_key(name, key))} does not apply to {info.name}, which is "
                f"{printable(info.format)}"
            )
            raise bad_plan(
                "", cause, f'Delete it; or, if the file is text, write layout = "{layouts[0]}".'
            )


def column_named(info: TableInfo, name: str | int, slot: str) -> str:
    """By its name, in any letter case; or by its number from 1. `slot` is that of the key."""
    names, text = [column.name for column in info.columns], str(name)
    if text in names:
        return text
    for own in names:
        if own.strip().lower() == text.strip().lower():
            return own
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return names[int(text) - 1]
    raise no_such_column(info, text, slot)


def _with_point(cells: pl.Series, decimals: int) -> pl.Series:
    """As a rule each cell is all digits, and enough of them."""
    sizes = cells.str.len_bytes()
    is_plain = cells.cast(pl.UInt64, strict=False).null_count() == cells.null_count()
    if is_plain and (sizes > decimals).all() and not cells.str.starts_with("+").any():
        return cells.str.head(-decimals) + "." + cells.str.tail(decimals)
    return pl.select(with_point(pl.lit(cells.str.strip_chars()), decimals)).to_series()


class Preparation:
    """What a plan writes into the cells themselves: implied points, and blanks filled down."""

    def __init__(self, info: TableInfo, layout: Layout) -> None:
        def by_name(key: str) -> dict[str, Any]:
            given = layout.with_key(key).items()
            return {column_named(info, n, f"columns.{printable(n)}"): v for n, v in given if v}

        self._decimals = by_name("decimals")
        self._above: dict[str, Any] = dict.fromkeys(by_name("fill"))  # the last cell of each
        info.columns = [
            replace(c, text_type="infer")
            if c.name in self._decimals and c.text_type.startswith("int")
            else c
            for c in info.columns
        ]

    @property
    def columns(self) -> list[str]:
        return list(self._decimals | self._above)

    def apply(self, batch: Batch) -> Batch:
        """To each batch in turn."""
        names = [name for name in self.columns if name in batch.data.columns]
        if not names:
            return batch
        # A footer or a broken line is no row to repeat, and has no blank to fill.
        broken = np.zeros(batch.data.height, bool)
        for fault in batch.faults:
            broken[fault.rows] |= not fault.columns
        changed = (self._prepared(batch.data[name], pl.Series(~broken)) for name in names)
        return replace(batch, data=batch.data.with_columns(changed))

    def _prepared(self, series: pl.Series, whole: pl.Series) -> pl.Series:
        name, cells = series.name, series.alias("")
        decimals = self._decimals.get(name)
        if decimals and cells.dtype == pl.String:
            cells = _with_point(cells, decimals)
        elif decimals and cells.dtype.is_integer():
            cells = cells / 10**decimals
        if name in self._above and len(cells):
            own = whole & cells.is_not_null()
            if cells.dtype == pl.String:
                own &= ~cells.str.strip_chars().str.contains(_DITTO).fill_null(False)
            above = pl.Series([self._above[name]], dtype=cells.dtype)
            filled = pl.concat([above, cells.zip_with(own, cells.clear(len(cells)))]).forward_fill()
            self._above[name] = filled[-1]
            cells = filled[1:].fill_null(cells).zip_with(whole, cells)
        return cells.alias(name)
