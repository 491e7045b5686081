"""`inspect`: the way that `convert` would read a table, without converting it."""

import os
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from newcomb.core.frames import Frame
from newcomb.core.stars import Stars
from newcomb.detect.assumed import drafted
from newcomb.detect.found import Found
from newcomb.detect.layout.digits.columns import columns_at_gaps
from newcomb.detect.opening import refuse_if_forked, table_in
from newcomb.detect.planning import Detection, Purpose, detect
from newcomb.detect.sample import Sample
from newcomb.errors import InputError, warn
from newcomb.formats.in_memory import adapt
from newcomb.formats.model import Batch, TableInfo
from newcomb.formats.registry import marked_layout
from newcomb.formats.source_file import SourceFile, open_source
from newcomb.formats.text.delimited.line_kinds import row_sample
from newcomb.formats.text.lines import TextFile
from newcomb.plan.layout import Layout
from newcomb.plan.model import Plan, assuming, changed, flat_of, plan_of
from newcomb.read.observations import Observations
from newcomb.read.reading import Reading
from newcomb.tables.dask_frames import lazy_sample
from newcomb.tables.folders import folder_table
from newcomb.tables.in_memory import layout_of, prepared, sample_of, whole_of
from newcomb.tables.keywords import InspectKeywords
from newcomb.tables.memory import is_lazy
from newcomb.tables.options import Options, RunOptions
from newcomb.tables.own_plan import with_own_plan
from newcomb.tables.pipeline import Pipeline

_FIRST_ROWS = 5
# After these there is no draft that can be run, but there is one to complete.
_TO_COMPLETE = ("no-position", "unknown-layout")


@dataclass
class Inspection:
    plan: Plan  # a draft, if there are `stops`
    stops: list[InputError]
    info: TableInfo | None = None
    detection: Detection | None = None
    first_rows: list[tuple[int, Stars]] = field(default_factory=list)  # each with its line or row
    rows_by_frame: Counter[Frame] = field(default_factory=Counter)
    layout: Found = field(default_factory=Found)

    @property
    def has_draft(self) -> bool:
        return self.detection is not None or self.stops[-1].code in _TO_COMPLETE


class _Table(NamedTuple):
    info: TableInfo
    sample: Sample
    layout: Found
    batches: Callable[[Reading], Iterable[Batch]]


def inspect(
    table: Any, /, source: Frame | str | None = None, **options: Unpack[InspectKeywords]
) -> Plan:
    """The plan by which a table would be read, without converting it.

    Where a conversion would stop, this gives the likeliest draft. Its guesses are listed in
    `assumed`, and its `notices` give the cause.

    Args:
        table: A path, a folder of Parquet files, or a table in memory.
        source: Its frame, if it does not state it.
        **options: Those of `convert_file` for reading.

    Examples:
        >>> plan = newcomb.inspect("examples/b1950.csv")
        >>> plan["from"], plan["ra"], plan["pm_unit"]
        ('fk4:B1950', 'RA_B1950', 'arcsec/yr')
    """
    found = inspected(table, Options.of(with_own_plan({"source": source, **options}, table)))
    if not found.has_draft:
        raise found.stops[-1]
    warn(found.plan.notices)
    return found.plan


def inspected(table: Any, options: Options) -> Inspection:
    """It reads every row, so that the notices are those that `convert` would give."""
    refuse_if_forked()
    if isinstance(table, str | os.PathLike) and os.path.isdir(table):
        with folder_table(Path(table), options.plan) as first:
            whole = _Table(
                first.info, first.sample, first.layout, lambda _: (b for b, _ in first.again([]))
            )
            return _inspected(lambda _: whole, options)
    if not isinstance(table, str | os.PathLike) and not hasattr(table, "readline"):
        return _inspected(lambda plan: _in_memory(table, plan), options)
    with open_source(table) as file:
        found = _inspected(lambda plan: _in_file(file, plan), options)
        if found.detection is None and found.has_draft and not found.plan.get("header"):
            found.plan = _cut_at_gaps(file, found.plan)
        return found


def _in_file(file: SourceFile, plan: Plan) -> _Table:
    table = table_in(file, plan)
    return _Table(table.info, table.sample, table.layout, lambda _: table.batches)


def _in_memory(table: Any, plan: Plan) -> _Table:
    layout = layout_of(plan)
    if is_lazy(table):
        empty, sample = lazy_sample(table)
        return _Table(empty.info, sample, layout, lambda _: [])
    adapter = prepared(adapt(table), layout)
    return _Table(
        adapter.info,
        sample_of(adapter),
        layout,
        lambda reading: [whole_of(adapter, reading.columns_seen)],
    )


def _inspected(open_by: Callable[[Plan], _Table], options: Options) -> Inspection:
    tables: list[_Table] = []

    def attempt(plan: Plan) -> Detection:
        tables.append(open_by(plan))
        info, sample, layout, _ = tables[-1]
        return detect(info, sample, layout, plan, Purpose(options.run.check, stops=False))

    detection, guessed, stops = drafted(options.plan, attempt)
    if detection is None:
        layout = tables[-1].layout if tables else Found()
        assumed = {*guessed.assumed, *layout.doubted()}
        draft = plan_of(
            layout.keys | flat_of(guessed), assumed, layout.evidence, [stops[-1].as_notice()]
        )
        return Inspection(draft, stops, tables[-1].info if tables else None)
    found = Inspection(detection.plan, stops, tables[-1].info, detection, layout=tables[-1].layout)
    _read_all(found, tables[-1], detection)
    return found


def _read_all(found: Inspection, table: _Table, detection: Detection) -> None:
    reading, seen = detection.reading, Observations()
    lenient = replace(reading, layout_is_guess=False)  # that stop comes after the last row
    pipeline = Pipeline(
        table.info, lenient, lambda rows: len(rows.stars), RunOptions(on_error="blank")
    )
    for _, parts in pipeline.over(table.batches(reading)):
        for rows, count in parts:
            seen += rows.seen
            found.rows_by_frame[rows.stated or rows.stars.frame] += count
            numbers = enumerate(rows.batch.numbers[:_FIRST_ROWS])
            if len(found.first_rows) < _FIRST_ROWS or not rows.batch.origin:
                found.first_rows += [(int(number), rows.stars[k : k + 1]) for k, number in numbers]
        found.first_rows = sorted(found.first_rows, key=lambda row: row[0])[:_FIRST_ROWS]
    if reading.layout_is_guess and (error := seen.misfit_error(table.info.name)):
        found.stops.append(error)
        found.plan = assuming(found.plan, "layout")
    notices = [
        *(stop.as_notice() for stop in found.stops),
        *table.info.notices,
        *detection.notices,
        *detection.late_notices(table.info, seen),
    ]
    # A stop says more than that its fix is only assumed.
    kept = (n for n in notices if not (found.stops and n.code == "key-assumed"))
    found.plan = changed(found.plan, {}, dict.fromkeys(kept))


def _cut_at_gaps(file: SourceFile, draft: Plan) -> Plan:
    """For text with no header, in which no position is found: its columns by their bytes."""
    keys = flat_of(draft)
    if keys.get("layout", "words") != "words" or marked_layout(file):
        return draft
    layout = Layout.of(keys)
    lines = TextFile(file, layout.encoding, layout).head(layout.lines.first - 1, layout.lines.last)
    columns = columns_at_gaps(row_sample(lines, 0).to_list())
    kept = {k: v for k, v in keys.items() if k not in ("names", "header", "unit_line", "decimal")}
    return plan_of(kept | {"layout": "fixed"} | columns, draft.assumed, {}, draft.notices)
