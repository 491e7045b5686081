"""Some of a table's rows, as evidence of what its columns hold."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.formats.model import Batch, Section
from newcomb.vocabulary.cells import as_text

HEAD_ROWS = 20_000
_GLIMPSE_ROWS = 5
_FIRST_ROWS = _LATER_ROWS = 1000


def sample_rows(height: int) -> NDArray[np.intp]:
    """The first rows, and others at even steps: a catalogue may be sorted from north to south."""
    later = np.linspace(_FIRST_ROWS, height - 1, _LATER_ROWS * (height > _FIRST_ROWS))
    return np.unique(np.concatenate([np.arange(min(height, _FIRST_ROWS)), later]).astype(np.intp))


def head_of(batches: Sequence[Batch], names: Sequence[str]) -> Batch:
    """The first rows as one batch. One that the reader could not split has its cells empty."""
    parts = []
    for batch in batches:
        broken = np.zeros(batch.data.height, bool)
        for fault in batch.faults:
            broken[fault.rows] |= not fault.columns or not set(fault.columns).isdisjoint(names)
        rows = np.flatnonzero(broken[:HEAD_ROWS])
        cells = (batch.data[name].head(HEAD_ROWS) for name in names)
        parts.append(
            pl.DataFrame([s.clone().scatter(rows, None) if len(rows) else s for s in cells])
        )
    numbers = np.concatenate([np.asarray(batch.numbers[:HEAD_ROWS], int) for batch in batches])
    return Batch(pl.concat(parts, how="vertical_relaxed").head(HEAD_ROWS), numbers[:HEAD_ROWS])


class Sample:
    """`first_cell` is for a lazy table, which has no rows to show unless it must.

    `head` gives the named columns of the first HEAD_ROWS rows. `whole` gives at least those
    columns of every batch, each with the sections so far; it costs a second reading.
    """

    def __init__(
        self,
        column: Callable[[str], pl.Series] | None = None,
        first_cell: Callable[[str], pl.Series] | None = None,
        head: Callable[[Sequence[str]], Batch] | None = None,
        whole: Callable[[Sequence[str]], Iterator[tuple[Batch, list[Section]]]] | None = None,
    ) -> None:
        self.head, self.whole = head, whole
        self._column, self._first_cell = column, first_cell or column
        self._cells: dict[str, pl.Series] = {}
        self._tops: dict[str, tuple[bool, list[str]]] = {}

    def cells(self, name: str) -> pl.Series:
        """Those that are not empty, as text."""
        if name not in self._cells:
            self._cells[name] = _filled(self._column, name)
        return self._cells[name]

    def first(self, name: str) -> str | None:
        cells = self.cells(name)
        return next(iter(cells if len(cells) else _filled(self._first_cell, name)), None)

    def _top(self, name: str) -> tuple[bool, list[str]]:
        """Whether it is of numbers, and its first few cells that are filled."""
        if name not in self._tops:
            series = self._column(name) if self._column else None
            if series is None or series.dtype.is_nested():
                return True, []
            found = _texts(series.head(_GLIMPSE_ROWS))
            found = found or _texts(series.alias("").drop_nulls())[:_GLIMPSE_ROWS]
            self._tops[name] = series.dtype.is_numeric(), found
        return self._tops[name]

    def glimpse(self, name: str) -> list[str]:
        """A quick look, for every column of a wide table."""
        return self._top(name)[1]

    def first_text(self, name: str) -> str | None:
        """None for a column of numbers."""
        numeric, found = self._top(name)
        return None if numeric else next(iter(found), None)


def _texts(series: pl.Series) -> list[str]:
    cells = (c.decode("latin-1") if isinstance(c, bytes) else c for c in series.to_list())
    return [text for cell in cells if cell is not None and (text := str(cell).strip())]


def _filled(column: Callable[[str], pl.Series] | None, name: str) -> pl.Series:
    series = column(name) if column else None
    if series is None or series.dtype.is_nested():
        return pl.Series([], dtype=pl.String)
    text = series.cast(pl.String, strict=False) if series.dtype == pl.Binary else as_text(series)
    return text.alias("").str.strip_chars().replace("", None).drop_nulls()
