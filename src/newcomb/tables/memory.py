"""`convert_table`: the conversion of a table that is in memory."""

import sys
from typing import Any, Unpack

from newcomb.core.frames import Frame
from newcomb.detect.opening import refuse_if_forked
from newcomb.errors import InputError, warn
from newcomb.formats.in_memory import Astropy, adapt
from newcomb.tables.conversion_step import plan_conversion
from newcomb.tables.dask_frames import convert_lazily
from newcomb.tables.in_memory import append_columns, layout_of, prepared, sample_of
from newcomb.tables.keywords import ConvertTableKeywords
from newcomb.tables.options import Options
from newcomb.tables.own_plan import with_own_plan


def is_lazy(table: Any) -> bool:
    dask = sys.modules.get("dask.dataframe")
    return bool(dask and isinstance(table, dask.DataFrame))


def convert_table(
    table: Any,
    to: Frame | str = "icrs",
    source: Frame | str | None = None,
    *,
    report: bool = False,
    **options: Unpack[ConvertTableKeywords],
) -> Any:
    """A copy of a table, of the same type, with the converted columns appended.

    Polars cannot work in a process that was forked after it had run. So start any workers with
    `multiprocessing.get_context("spawn")`.

    Args:
        table: An astropy `Table` or `QTable`, a PyArrow `Table`, or a pandas, Polars or Dask
            `DataFrame`. Dask's stays lazy, and its notices about rows come from the workers.
        to: The frame to convert to.
        source: The table's frame, if it does not state it.
        report: Return a pair: the table, and its `Report`.
        **options: As for `convert_file`. `epoch` and `to_epoch` may also be arrays.

    Examples:
        >>> old = newcomb.read_table("examples/b1950.csv")
        >>> new, report = newcomb.convert_table(old, "fk5", sexagesimal=True, report=True)
        >>> print(new["ra_hms_fk5"][-2], report.converted)
        12 29 06.6997 10
    """
    keywords = with_own_plan({"source": source, **options}, table)
    refuse_if_forked()
    if is_lazy(table):
        if report:
            raise InputError(
                "A Dask DataFrame stays lazy, so there is no report on its rows.",
                "Leave report out; or convert its folder with convert_file.",
                code="options-conflict",
            )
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
    result, done = append_columns(job, adapter)
    warn(done.notices)
    return (result, done) if report else result
