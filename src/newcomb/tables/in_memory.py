"""Run a job over a table that is in memory."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from newcomb._version import __version__
from newcomb.detect.found import Found
from newcomb.detect.opening import OpenTable, refuse_if_forked
from newcomb.detect.sample import HEAD_ROWS, Ending, Sample, sample_rows
from newcomb.formats.in_memory import RECORD_KEYWORD, Adapter, adapt
from newcomb.formats.model import PLAN_KEYWORD, WORK_KEYWORD, Batch, TableInfo
from newcomb.plan.checks import bad_plan
from newcomb.plan.layout import Layout
from newcomb.plan.model import Plan, flat_of
from newcomb.plan.spans import Span
from newcomb.read.opening import Preparation
from newcomb.tables.job import Job
from newcomb.tables.report import Report, work_of
from newcomb.tables.stored_plans import stored_text


def layout_of(plan: Plan) -> Found:
    """Of a plan's layout, what applies to a table that is no file."""
    keys = flat_of(plan)
    if Layout.of(keys).lines != Span():
        raise bad_plan("", "lines is for a file", "Select those rows of the table first.")
    cells = (key for key in keys if key.endswith((".decimals", ".fill")) or key == "decimal")
    return Found({key: keys[key] for key in cells})


def prepared(table: Adapter, layout: Found) -> Adapter:
    """With the implied decimals and the filled blanks that the plan asks for."""
    preparation = Preparation(table.info, Layout.of(layout.keys))
    if names := preparation.columns:
        batch = Batch(table.select(names), range(1, len(table.table) + 1))
        table.replaced = {series.name: series for series in preparation.apply(batch).data}
    return table


def sample_of(table: Adapter) -> Sample:
    height = len(table.table)

    def head(names: Sequence[str]) -> Batch:
        first = np.arange(min(height, HEAD_ROWS))
        return Batch(pl.DataFrame({name: table.series(name, first) for name in names}), first + 1)

    def whole(names: Sequence[str]) -> Iterator[tuple[Batch, TableInfo]]:
        yield Batch(table.select(names), range(1, height + 1)), table.info

    def including(telling: list[Batch], _ending: Ending) -> Sample:
        more = [np.asarray(batch.numbers, np.intp) - 1 for batch in telling]
        rows = np.concatenate([sample_rows(height), *more])
        sample = Sample(partial(table.sample, rows=rows), head=head, whole=whole)
        sample.including, sample.telling = including, telling
        return sample

    sample = including([], Ending())
    sample.whole = whole if len(sample_rows(height)) < height else None
    return sample


def table_in_memory(table: Any, plan: Plan) -> OpenTable:
    """As if it were a file of one batch. A column that cannot be read is left out."""
    refuse_if_forked()
    adapter, layout = adapt(table), layout_of(plan)
    sample = sample_of(prepared(adapter, layout))

    def again(_names: Sequence[str]) -> Iterator[tuple[Batch, TableInfo]]:
        yield whole_of(adapter, _readable(adapter)), adapter.info

    return OpenTable(adapter.info, (batch for batch, _ in again([])), sample, layout, again)


def _readable(table: Adapter) -> list[str]:
    names = (column.name for column in table.info.columns)
    return [name for name in names if not len(table.table) or len(table.sample(name, np.arange(1)))]


def whole_of(table: Adapter, names: Sequence[str], origin: str = "") -> Batch:
    data = table.select(list(dict.fromkeys(names)))
    return Batch(data, range(1, data.height + 1), origin=origin)


def append_columns(job: Job, table: Adapter, origin: str = "") -> tuple[Any, Report]:
    """A copy of the table, with the new columns. The whole of it is one batch."""
    batch = whole_of(table, job.reading.columns_seen, origin)

    def again(_names: Sequence[str]) -> Iterator[tuple[Batch, TableInfo]]:
        yield whole_of(table, [*batch.data.columns, *_readable(table)], origin), table.info

    job = job.with_marks(again)
    [(_, added, outcome)] = job.over([batch])
    report = job.report(outcome)
    done = f"{__version__}: {report.frames}; epochs {report.epochs}; method {report.method}"
    record = {
        RECORD_KEYWORD: done,
        PLAN_KEYWORD: stored_text(job.detection.plan).encode("unicode_escape").decode(),
        WORK_KEYWORD: work_of(report).as_json(),
    }
    return table.appended(added, job.columns(outcome), record), report
