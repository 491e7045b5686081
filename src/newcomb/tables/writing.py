"""Run a job over batches, and put them with their new columns into a file or a table."""

from collections.abc import Callable, Collection, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TypeAlias, TypeVar

import polars as pl

from newcomb.core.star_columns import STEMS, column_name
from newcomb.formats.model import Batch
from newcomb.formats.new_columns import appended_suffixes
from newcomb.formats.options import WriteOptions
from newcomb.formats.output import Meanings, Output, renamed
from newcomb.formats.registry import output_format, write_table
from newcomb.safe_output import PathLike, safe_output, scratch_folder
from newcomb.tables.job import Job, Outcome, provenance
from newcomb.tables.report import Report
from newcomb.vocabulary.dates import Dates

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
            # Writers state the frames and the epochs last, when these are known.
            if total.by_frame.keys() - {job.reading.frame} or total.seen.counts["own epoch"]:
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
            lambda: provenance(job.report(total, output.notices), job.detection.plan),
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


def _replaced(job: Job) -> set[str]:
    """The columns of positions, frames and motions, for which the new ones stand."""
    reading, names = job.reading, [column.name for column in job.info.columns]
    appended = {column_name(stem, suffix) for suffix in appended_suffixes(names) for stem in STEMS}
    turned = (number for q, number in reading.numbers.items() if q.startswith(("pm", "position")))
    found = {*reading.ra.columns, *reading.dec.columns, *reading.rows.columns}
    found |= {name for number in turned for name in number.columns}
    # Once the stars are moved, their old dates say nothing of the new places.
    if isinstance(reading.epoch, Dates) and reading.has_motion:
        found |= set(reading.epoch.columns)
    return found | {name for name in names if name.strip().lower() in appended}


def _meanings(job: Job) -> Meanings:
    reading, fields = job.reading, {c.name for c in job.info.columns if c.optional}
    motion = reading.numbers.get("pm_dec")
    return Meanings(
        {stem: column.name for stem, column in job.added.items()},
        reading.identifier,
        _replaced(job),
        job.info.comments,
        bool(motion and motion.column in fields and motion.factor == 1),
    )


def _ahead(items: Iterator[Item]) -> Generator[Item]:
    """The same items, each made on another thread while the one before it is used."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item
