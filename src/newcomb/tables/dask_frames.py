"""A Dask DataFrame: one plan, and the conversion of a pandas frame on each partition."""

import uuid
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from newcomb.core.frames import Frame
from newcomb.detect.sample import Sample
from newcomb.detect.witnesses.check import doubts_of_witnesses
from newcomb.detect.witnesses.trial import Trial
from newcomb.errors import InputError, Notice, warn
from newcomb.formats.in_memory import Pandas
from newcomb.tables.conversion_step import plan_conversion
from newcomb.tables.job import Job
from newcomb.tables.options import Options
from newcomb.tables.pipeline import refuse_if_forked
from newcomb.tables.writing import append_columns, sample_of


def convert_lazily(table: Any, to: Frame | str, options: Options) -> tuple[Any, Sequence[Notice]]:
    """The lazy result, and the notices that need no rows."""
    from dask.dataframe.utils import make_meta

    empty = Pandas(make_meta(table))

    def first_rows(name: str) -> Any:
        # Only a column that names the frame makes anything run before its time.
        head = table[[name]].dropna().head(1, npartitions=-1)
        return Pandas(head).series(name)

    job = plan_conversion(
        empty.info, Sample(first_cell=first_rows), to, options, keeps_metadata=False
    )
    meta, report = append_columns(job, empty)
    result = table.map_partitions(
        _Partition(job, options, report.notices), meta=meta, partition_info=None
    )
    return result, report.notices


class _Partition:
    def __init__(self, job: Job, options: Options, said: Sequence[Notice]) -> None:
        self.options = options
        self.job, self.said, self.token = job, said, uuid.uuid4().hex

    def __dask_tokenize__(self) -> str:
        return self.token

    def __call__(self, part: Any, partition_info: dict[str, Any] | None = None) -> Any:
        origin = f"Partition {partition_info['number']}" if partition_info else ""
        refuse_if_forked()
        result, report = append_columns(self.job, Pandas(part), origin)
        if self.options.run.check and partition_info and partition_info["number"] == 0:
            warn(self._checked(Pandas(part)))
        warn(notice for notice in report.notices if notice not in self.said)
        result.attrs = {}  # they count this partition's rows only
        return result

    def _checked(self, part: Pandas) -> list[Notice]:
        """The plan was made without rows, so it is too late for them to change it."""
        trial = Trial(part.info, self.options.columns, sample_of(part))
        with suppress(InputError):
            return doubts_of_witnesses(trial)
        return []
