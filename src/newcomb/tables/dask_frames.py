"""A Dask DataFrame: one plan, and the conversion of a pandas frame on each partition."""

import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import polars as pl

from newcomb.core.frames import Frame
from newcomb.detect.found import Found
from newcomb.detect.given import with_true_names
from newcomb.detect.opening import refuse_if_forked
from newcomb.detect.options import ColumnOptions
from newcomb.detect.sample import Sample
from newcomb.detect.survey import Kinds, new_rows, questions_of_notation, with_notation
from newcomb.detect.witnesses.check import doubts_of_witnesses
from newcomb.detect.witnesses.trial import Trial
from newcomb.errors import InputError, Notice, printable, warn
from newcomb.formats.in_memory import Adapter, Pandas
from newcomb.plan.checks import bad_plan
from newcomb.plan.model import Plan, flat_of
from newcomb.tables.conversion_step import plan_conversion
from newcomb.tables.in_memory import append_columns, layout_of, prepared, sample_of
from newcomb.tables.job import Job
from newcomb.tables.options import Options


def lazy_sample(table: Any) -> tuple[Pandas, Sample]:
    """The table without its rows, and a sample that has none."""
    from dask.dataframe.utils import make_meta

    def first_rows(name: str) -> Any:
        # Only a column that names the frame makes anything run before its time.
        head = table[[name]].dropna().head(1, npartitions=-1)
        return Pandas(head).series(name)

    return Pandas(make_meta(table)), Sample(first_cell=first_rows)


def refuse_keys_of_order(plan: Plan, what: str) -> None:
    """For a table whose parts are read by themselves."""
    for key, value in flat_of(plan).items():
        by_lines = key == "rows" and any("lines" in rule for rule in value)
        if by_lines or (key.endswith(".fill") and value) or (key == "lines" and value != "1-"):
            cause = (
                f"{'rows.lines' if by_lines else printable(key)} depends on the order of the "
                f"rows, and each part of {what} is read by itself"
            )
            raise bad_plan(
                "",
                cause,
                "Convert it as one table; or fill the column, or choose the rows by a column.",
            )


def convert_lazily(table: Any, to: Frame | str, options: Options) -> tuple[Any, Sequence[Notice]]:
    """The lazy result, and the notices that need no rows."""
    refuse_keys_of_order(options.plan, "a Dask DataFrame")
    (empty, sample), layout = lazy_sample(table), layout_of(options.plan)
    job = plan_conversion(empty.info, sample, layout, to, options, keeps_metadata=False)
    meta, report = append_columns(job, empty)
    result = table.map_partitions(
        _Partition(job, options, layout, report.notices),
        _telling_cells(table, empty, job),
        meta=meta,
        partition_info=None,
    )
    return result, report.notices


def _telling_cells(table: Any, empty: Pandas, job: Job) -> Any:
    """Of each column of text, cells that show its order of day and month, or its thousands.

    They are gathered from all partitions when the result is computed, so that all are read alike.
    """
    import dask

    questions = questions_of_notation(job.reading)
    questions = {
        name: kinds
        for name, kinds in questions.items()
        if name in table.columns and empty.series(name).dtype == pl.String
    }
    if not questions:
        return None
    parts = table[list(questions)].to_delayed()
    return dask.delayed(list)([dask.delayed(_telling_in)(part, questions) for part in parts])


def _telling_in(part: Any, questions: Mapping[str, Kinds]) -> dict[str, list[str]]:
    cells = {name: Pandas(part).series(name) for name in questions}
    return {
        name: cells[name].gather(new_rows(cells[name], questions[name], {None})).to_list()
        for name in questions
    }


class _Partition:
    def __init__(self, job: Job, options: Options, layout: Found, said: Sequence[Notice]) -> None:
        self.job, self.options, self.layout = job, options, layout
        self.said, self.token = said, uuid.uuid4().hex

    def __dask_tokenize__(self) -> str:
        return self.token

    def __call__(
        self,
        part: Any,
        telling: list[dict[str, list[str]]] | None,
        partition_info: dict[str, Any] | None = None,
    ) -> Any:
        origin = f"Partition {partition_info['number']}" if partition_info else ""
        refuse_if_forked()
        job, table = self.job, prepared(Pandas(part), self.layout)
        if telling:
            cells = {name: [c for own in telling for c in own[name]] for name in telling[0]}
            job = replace(job, reading=with_notation(job.reading, cells))
        result, report = append_columns(job, table, origin)
        if self.options.run.check and partition_info and partition_info["number"] == 0:
            warn(self._checked(table))
        warn(notice for notice in report.notices if notice not in self.said)
        result.attrs = {}  # they count this partition's rows only
        return result

    def _checked(self, part: Adapter) -> list[Notice]:
        """The plan was made without rows, so it is too late for them to change it."""
        plan = self.options.plan
        with suppress(InputError):
            options = ColumnOptions.of(flat_of(with_true_names(plan, part.info)), plan.assumed)
            return doubts_of_witnesses(Trial(part.info, options, sample_of(part)))
        return []
