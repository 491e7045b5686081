"""Run a job over batches, and put them with their new columns into a file or a table."""

from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
import polars as pl

from newcomb._version import __version__
from newcomb.detect.sample import HEAD_ROWS, Sample, sample_rows
from newcomb.formats.model import Batch, Section
from newcomb.formats.options import WriteOptions
from newcomb.formats.output import Meanings, Output, renamed
from newcomb.formats.registry import output_format, write_table
from newcomb.safe_output import PathLike, safe_output, scratch_folder
from newcomb.tables.job import Job, Outcome, provenance
from newcomb.tables.report import Report

if TYPE_CHECKING:  # it loads YAML, which a file may not need
    from newcomb.formats.in_memory import Adapter

Item = TypeVar("Item")
# Called with the share of the input that is done.
Progress: TypeAlias = Callable[[float], None]


def write(
    job: Job, batches: Iterator[Batch], path: PathLike | None, options: WriteOptions,
    progress: Progress | None = None, *, without: Collection[str] = (),
) -> tuple[Report, Outcome]:  # fmt: skip
    """`without` are columns that are read, but not written."""
    total = Outcome()
    columns = [column for column in job.columns(total) if column.name not in without]

    def extended(batches: Iterator[Batch]) -> Iterator[Batch]:
        nonlocal total
        for batch, added, outcome in job.over(batches):
            total += outcome
            if total.by_frame.keys() - {
                job.reading.frame
            }:  # writers state the frames last, when this is known
                columns[:] = [c for c in job.columns(total) if c.name not in without]
            if progress:
                progress(batch.fraction)
            if job.options.strict:
                job.report(total)  # it raises at the first doubt, before these rows are written
            data = batch.data.hstack(added)
            data = data.drop(pl.selectors.by_name(without)) if without else data
            yield replace(batch, data=renamed(data, range(data.width)))

    with safe_output(path, options.overwrite) as stream, ExitStack() as resources:
        # Reading, converting and writing overlap, each on its own thread.
        read = resources.enter_context(closing(_ahead(batches)))
        output = Output(
            columns,
            resources.enter_context(closing(_ahead(extended(read)))),
            job.frame,
            lambda: provenance(job.report(total, output.notices)),
            resources,
            job.info.decimal_marks,
            scratch_folder(path),
            output_format(path, options.format),
            options.for_spreadsheet,
            _meanings(job),
            job.info.about,
        )
        write_table(stream, output)
        return job.report(total, output.notices), total


def _meanings(job: Job) -> Meanings:
    reading, fields = job.reading, {c.name for c in job.info.columns if c.optional}
    motion = reading.numbers.get("pm_dec")
    return Meanings(
        {stem: column.name for stem, column in job.added.items()},
        reading.identifier,
        reading.replaced,
        job.info.comments,
        bool(motion and motion.column in fields and motion.factor == 1),
    )


def sample_of(table: "Adapter") -> Sample:
    rows = len(table.table)

    def head(names: Sequence[str]) -> Batch:
        first = np.arange(min(rows, HEAD_ROWS))
        return Batch(pl.DataFrame({name: table.series(name, first) for name in names}), first + 1)

    def whole(names: Sequence[str]) -> Iterator[tuple[Batch, list[Section]]]:
        yield Batch(table.select(names), range(1, rows + 1)), []

    return Sample(partial(table.sample, rows=sample_rows(rows)), head=head, whole=whole)


def append_columns(job: Job, table: "Adapter", origin: str = "") -> tuple[Any, Report]:
    """A copy of a table in memory, with the new columns. The whole of it is one batch."""
    data = table.select([*job.reading.columns, *job.reading.watched])
    [(_, added, outcome)] = job.over([Batch(data, range(1, data.height + 1), origin=origin)])
    report = job.report(outcome)
    record = f"{__version__}: {report.frames}; epochs {report.epochs}; method {report.method}"
    return table.appended(added, job.columns(outcome), record), report


def _ahead(items: Iterator[Item]) -> Generator[Item]:
    """The same items, each made on another thread while the one before it is used."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item
