"""The one way through a table: open it, read each batch as Stars, and apply a step.

`convert`, `correction` and `compare` differ only in their step.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import IO, Any, Generic, NamedTuple, TypeAlias, TypeVar

import polars as pl

from newcomb.detect.sample import HEAD_ROWS, Sample, head_of, sample_rows
from newcomb.errors import NewcombError
from newcomb.formats.model import Batch, Column, Section, Source, TableInfo
from newcomb.formats.options import ReadOptions
from newcomb.formats.registry import open_table
from newcomb.read.observations import Observations
from newcomb.read.reading import Reading
from newcomb.read.to_stars import StarBatch, parse_batch
from newcomb.safe_output import PathLike
from newcomb.tables.options import RunOptions

Result = TypeVar("Result")
# Columns that have one value for a whole file.
Keys: TypeAlias = Mapping[str, str | None]


class OpenTable(NamedTuple):
    info: TableInfo
    batches: Iterator[Batch]
    sample: Sample


_process: list[int] = []  # the one that first read a table


def refuse_if_forked() -> None:
    """Polars' threads do not survive a fork, and the child would wait for them for ever."""
    _process[:] = _process or [os.getpid()]
    if _process != [os.getpid()]:
        raise NewcombError(
            "This process was forked from one that had read a table, and Polars cannot work in it.",
            'Start the workers with multiprocessing.get_context("spawn"), or use threads.',
            code="forked",
        )


def _with_keys(source: Source, keys: Keys) -> Iterator[Batch]:
    names = {column.name for column in source.info.columns}
    cells = {key: pl.lit(value, pl.String) for key, value in keys.items() if key not in names}
    source.info.columns += [Column(key, text_type="infer", native={"hive": True}) for key in cells]
    return (replace(batch, data=batch.data.with_columns(**cells)) for batch in source.batches())


@contextmanager
def opened(
    path: PathLike | IO[Any], options: ReadOptions, keys: Keys | None = None
) -> Iterator[OpenTable]:
    """A table's description, its batches, and a sample, which is whole until they are taken."""
    refuse_if_forked()
    with open_table(path, options) as source:
        batches = _with_keys(source, keys) if keys else source.batches()
        first = [next(batches)]
        while sum(batch.data.height for batch in first) < HEAD_ROWS and (
            more := next(batches, None)
        ):
            first.append(more)
        some = first[0].data[sample_rows(first[0].data.height)]

        def in_turn() -> Iterator[Batch]:
            """Each of the first batches is let go of once it is taken."""
            while first:
                yield first.pop(0)
            yield from batches

        def whole(_names: Sequence[str]) -> Iterator[tuple[Batch, list[Section]]]:
            assert source.again
            with source.again() as again:
                yield from ((batch, again.info.sections) for batch in again.batches())

        sample = Sample(some.get_column, head=partial(head_of, first))
        sample.whole = whole if sum(batch.data.height for batch in first) >= HEAD_ROWS else None
        yield OpenTable(source.info, in_turn(), sample)


@dataclass(frozen=True)
class Pipeline(Generic[Result]):
    """`step` is a pure function of one batch, so the batches may go to any thread or machine."""

    info: TableInfo
    reading: Reading
    step: Callable[[StarBatch], Result]
    options: RunOptions

    def over(
        self, batches: Iterable[Batch]
    ) -> Iterator[tuple[Batch, list[tuple[StarBatch, Result]]]]:
        """Each batch with the step's result for the rows of each frame in it.

        Unless bad rows are to be kept, they stop the run.
        """
        seen = Observations()
        for batch in batches:
            parts = parse_batch(self.info, self.reading, batch)
            if self.options.on_error == "stop":
                seen = sum((rows.seen for rows in parts), seen)
            # After a bad row the rest is only checked, so that the message can give the count.
            if not seen.bad.lines:
                yield batch, [(rows, self.step(rows)) for rows in parts]
        if seen.bad.lines:
            raise seen.error()
