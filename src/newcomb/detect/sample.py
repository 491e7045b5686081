"""Some of a table's rows, as evidence of what its columns hold."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.formats.model import Batch, TableInfo
from newcomb.vocabulary.cells import as_text

HEAD_ROWS = 20_000
_GLIMPSE_ROWS = 5
_FIRST_ROWS = _LATER_ROWS = 1000


def sample_rows(height: int) -> NDArray[np.intp]:
    """The first rows, and others at even steps: a catalogue may be sorted from north to south."""
    later = np.linspace(_FIRST_ROWS, height - 1, _LATER_ROWS * (height > _FIRST_ROWS))
    return np.unique(np.concatenate([np.arange(min(height, _FIRST_ROWS)), later]).astype(np.intp))


class Ending(NamedTuple):
    """What is known once every row has been seen."""

    last_row: int = 0  # its line
    info: TableInfo | None = None  # with all its comments


def last_row_of(batch: Batch) -> int:
    """Its line, or 0. A footer is no row."""
    footers = [fault.rows for fault in batch.faults if not fault.cause and len(fault.rows)]
    numbers = np.delete(batch.numbers, np.concatenate(footers)) if footers else batch.numbers
    return int(numbers[-1]) if len(numbers) else 0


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
    return Batch(
        pl.concat(parts, how="vertical_relaxed").head(HEAD_ROWS),
        numbers[:HEAD_ROWS],
        origin=batches[0].origin,
    )


# Given some names, it yields every batch with at least those columns, and the description so far.
Whole: TypeAlias = Callable[[Sequence[str]], Iterator[tuple[Batch, TableInfo]]]


def sample_of_batches(first: list[Batch], info: TableInfo, whole: Whole | None) -> "Sample":
    """`first` are a file's first batches; and all, if there is no `whole` to read it again."""
    data = (
        pl.concat([batch.data.head(HEAD_ROWS) for batch in first], how="vertical_relaxed")
        if len(first) > 1
        else first[0].data
    )
    height = min(data.height, HEAD_ROWS)
    some = data[sample_rows(height)]

    def including(telling: list[Batch], ending: Ending) -> Sample:
        def column(name: str) -> pl.Series:
            parts = [some[name].to_frame(""), *(b.data[name].to_frame("") for b in telling)]
            return pl.concat(parts, how="vertical_relaxed").to_series() if telling else some[name]

        found = Sample(column, head=partial(head_of, first), whole=sample.whole)
        found.telling, found.ending, found.including = telling, ending, including
        return found

    sample = Sample(some.get_column, head=partial(head_of, first), whole=whole)
    sample.including = including
    if whole is None:
        sample.ending = Ending(max(map(last_row_of, first)), info)
    if whole is None and some.height < height:
        sample.whole = lambda _names: ((batch, info) for batch in first)
    return sample


class Sample:
    """`first_cell` is for a lazy table, which has no rows to show unless it must.

    `head` gives the named columns of the first HEAD_ROWS rows. `whole` may cost a second reading,
    and is None if the sample has every row.
    """

    def __init__(
        self,
        column: Callable[[str], pl.Series] | None = None,
        first_cell: Callable[[str], pl.Series] | None = None,
        head: Callable[[Sequence[str]], Batch] | None = None,
        whole: Whole | None = None,
    ) -> None:
        self.head, self.whole = head, whole
        self._column, self._first_cell = column, first_cell or column
        self._cells: dict[str, pl.Series] = {}
        self._tops: dict[str, tuple[bool, list[str]]] = {}
        # What a survey needs, and what it has found.
        self.including: Callable[[list[Batch], Ending], Sample] | None = None
        self.last_lines: Callable[[], list[str] | None] | None = None
        self.telling: list[Batch] = []
        self.ending = Ending()

    def last_comments(self) -> list[str]:
        """Those below the last row, as far as they are known."""
        last_row, info = self.ending
        return (
            [remark.text for remark in info.late_remarks if remark.line > last_row] if info else []
        )

    def is_text(self, name: str) -> bool:
        return not self._top(name)[0]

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
