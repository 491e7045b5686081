"""`convert_table`: the conversion of a table that is in memory."""

import sys
from typing import Any, Unpack

from newcomb.core.frames import Frame
from newcomb.detect.opening import refuse_if_forked
from newcomb.errors import warn
from newcomb.formats.in_memory import Astropy, adapt
from newcomb.tables.conversion_step import plan_conversion
from newcomb.tables.dask_frames import convert_lazily
from newcomb.tables.in_memory import append_columns, layout_of, prepared, sample_of
from newcomb.tables.keywords import ConvertTableKeywords
from newcomb.tables.options import Options


def is_lazy(table: Any) -> bool:
    dask = sys.modules.get("dask.dataframe")
    return bool(dask and isinstance(table, dask.DataFrame))


def convert_table(
    table: Any,
    to: Frame | str = "icrs",
    source: Frame | str | None = None,
    **options: Unpack[ConvertTableKeywords],
) -> Any:
    """A copy of the table, of the same type, with the converted columns appended.

    It takes an astropy Table or QTable, a PyArrow Table, and a pandas, Polars or Dask DataFrame;
    Dask's stays lazy. The keywords are the command's options, with underscores, and the keys of a
    plan. `plan` takes a `Plan`, or the name of its file.
    """
    keywords = {"source": source, **options}
    refuse_if_forked()
    if is_lazy(table):
        result, notices = convert_lazily(table, to, Options.of(keywords))
        warn(notices)
        return result
    adapter = adapt(table)
    keywords |= {key: adapter.aligned(keywords.get(key)) for key in ("epoch", "to_epoch")}
    settings = Options.of(keywords)
    layout = layout_of(settings.plan)
    sample = sample_of(prepared(adapter, layout))
    job = plan_conversion(
        adapter.info, sample, layout, to, settings, keeps_metadata=isinstance(adapter, Astropy)
    )
    result, report = append_columns(job, adapter)
    warn(report.notices)
    return result
