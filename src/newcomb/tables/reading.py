"""`read_table`: a whole file as an astropy table."""

from dataclasses import dataclass, field, replace
from itertools import chain
from typing import IO, Any, Unpack

import numpy as np
import polars as pl

from newcomb.core.frames import Frame, in_full
from newcomb.detect.opening import OpenTable
from newcomb.detect.planning import Detection, Purpose, detect
from newcomb.errors import InputError, Notice, Remark, quoted, refuse_doubts, warn
from newcomb.formats.astropy_table import astropy_column
from newcomb.formats.metadata.astropy_header import meta_of
from newcomb.formats.metadata.units import spelled
from newcomb.formats.model import Batch, Column, TableInfo
from newcomb.formats.new_columns import free_suffix
from newcomb.plan.keys import epoch_text
from newcomb.plan.model import Plan, changed, flat_of, plan_of
from newcomb.plan.table_plan import PLAN_IN_META, TablePlan
from newcomb.read.observations import Observations
from newcomb.read.reading import Reading
from newcomb.read.row_frames import Index
from newcomb.read.to_stars import StarBatch
from newcomb.safe_output import PathLike
from newcomb.tables.appending import typed_table
from newcomb.tables.folders import whole_table
from newcomb.tables.job import with_units_of_plan
from newcomb.tables.keywords import ReadTableKeywords
from newcomb.tables.options import Options
from newcomb.tables.pipeline import Pipeline
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.names import parse_name

# These stop a conversion, but leave no doubt about the cells.
_ONLY_OF_MEANING = (
    "no-position", "frame-not-stated", "frame-of-date", "frames-conflict", "epoch-or-equinox",
    "several-positions", "several-epochs", "several-motions", "motion-of-which-position",
    "half-motion", "unit-needed", "unit-not-stated", "date-needed",
)  # fmt: skip
_PACKED = r"^\s*[+-]?[0-9]{6}(?:\.[0-9]*)?\s*$"
_ROW_COLUMNS = {
    "from": Column("row_frame", "", "", "Frame of the row, from the lines of the file"),
    "epoch": Column("row_epoch", "", "", "Date of the position, from the lines of the file"),
}


def read_table(
    path: PathLike | IO[Any],
    source: Frame | str | None = None,
    **options: Unpack[ReadTableKeywords],
) -> Any:
    """Read any file that `convert_file` reads into an astropy `Table`, without converting it.

    The columns are the file's, with their units and descriptions. `table.meta["plan"]` is the
    file's `Plan`. `convert_table`, `match` and `compare_files` follow that plan, so they read the
    table as they would the file, even after you select or sort its rows. If you change what a
    column means, delete the plan.

    A file that does not state its frame, or what its columns mean, is still read, with a notice.
    One whose lines cannot be split with confidence is not.

    Args:
        path: A file, an open file, or a folder of Parquet files.
        source: Its frame, if it does not state it.
        **options: Those of `convert_file` for reading. With `on_error="blank"`, a row that cannot
            be read is kept, with its position masked.

    Examples:
        >>> table = newcomb.read_table("examples/zone.txt", plan="examples/zone.toml")
        >>> table["number", "mag", "h", "m", "s"][:2].pprint()
        number mag  h   m    s
        ------ --- --- --- -----
             1 8.5  23  58 12.37
             2 9.0  23  59 05.02
        >>> table.meta["plan"]["from"]
        'fk4:B1875'
    """
    settings = Options.of({"source": source, **options})
    with whole_table(path, settings.plan) as table:
        try:
            purpose = Purpose(settings.run.check, turns_axes=False)
            detection = detect(table.info, table.sample, table.layout, settings.plan, purpose)
        except InputError as error:
            if error.code not in _ONLY_OF_MEANING:
                raise
            rows = _as_they_stand(table, settings.plan, error)
        else:
            rows = _checked(table, detection, settings)
    if settings.run.strict:
        refuse_doubts(rows.notices)
    result = _as_table(table.info, rows)
    warn(dict.fromkeys(rows.notices))
    return result


@dataclass
class _Rows:
    batches: list[Batch]
    plan: Plan
    notices: list[Notice]
    remarks: list[str]  # those of the file that the plan has not yet taken into account
    identifier: str | None = None
    # What lines, and not cells, say of each row; under the keys of _ROW_COLUMNS.
    said: dict[str, list[str | None]] = field(default_factory=dict)


def _as_they_stand(table: OpenTable, asked: Plan, stop: InputError) -> _Rows:
    """With nothing to say which columns matter, every row must split cleanly."""
    info, taken = table.info, list(table.batches)
    is_broken = any(fault.cause and len(fault.rows) for batch in taken for fault in batch.faults)
    if is_broken or info.sections or info.epoch_lines:
        raise stop
    text = f"The table is read, but cannot be converted yet. {stop.template}"
    notices = [*info.notices, stop.as_notice().reworded(text)]
    keys, layout = table.layout.keys | flat_of(asked), table.layout
    assumed = {*asked.assumed, *layout.doubted()}
    return _Rows(taken, plan_of(keys, assumed, layout.evidence, notices), notices, info.remarks)


def _checked(table: OpenTable, detection: Detection, settings: Options) -> _Rows:
    """Every row is read as for a conversion, so that a bad one cannot pass into the table."""
    info, reading, seen = table.info, detection.reading, Observations()
    rows = _Rows([], detection.plan, [], [], reading.identifier)
    frames = []  # for each batch, its rows by their frame
    for batch, parts in Pipeline(info, reading, lambda _: None, settings.run).over(table.batches):
        groups = [group for group, _ in parts]
        seen = sum((group.seen for group in groups), seen)
        rows.batches.append(_without_bad_positions(batch, groups, reading))
        # A row with an equinox of its own has it in a cell, and needs no column for it.
        frames.append([(g.among, g.stars.frame) for g in groups if g.stated is None])
    # Only now is it known whether the file has lines that speak for the rows below them.
    by_frame, by_epoch = reading.rows, reading.row_epochs
    if (info.sections and by_frame.by_sections) or any(rule.lines for rule in by_frame.rules):
        rows.said["from"] = list(chain.from_iterable(map(_frames, rows.batches, frames)))
    if (info.epoch_lines and by_epoch.by_sections) or any(rule.lines for rule in by_epoch.rules):
        rows.said["epoch"] = [e for batch in rows.batches for e in _epochs(batch, info, reading)]
    rows.notices = [*info.notices, *detection.notices, *detection.late_notices(info, seen)]
    lenient = {"on_error": "blank"} if settings.run.on_error == "blank" else {}
    unchecked = {} if settings.run.check else {"check": False}
    rows.plan = changed(detection.plan, lenient | unchecked, dict.fromkeys(rows.notices))
    return rows


def _without_bad_positions(batch: Batch, groups: list[StarBatch], reading: Reading) -> Batch:
    lines = [line for group in groups for line in group.seen.bad.lines.numbers()]
    words = [row for fault in batch.faults if not fault.cause for row in fault.rows]
    rows = np.union1d(np.flatnonzero(np.isin(batch.numbers, lines)), words).astype(np.intp)
    if not len(rows):
        return batch
    names = dict.fromkeys([*reading.ra.columns, *reading.dec.columns])
    masked = (batch.data[name].clone().scatter(rows, None) for name in names)
    return replace(batch, data=batch.data.with_columns(masked))


def _frames(batch: Batch, groups: list[tuple[Index, Frame]]) -> list[str | None]:
    frames = np.full(batch.data.height, None, object)
    for among, frame in groups:
        frames[slice(None) if among is None else among] = in_full(frame)
    return list(frames)


def _epochs(batch: Batch, info: TableInfo, reading: Reading) -> list[str | None]:
    scale = reading.frame.scale
    years = reading.row_epochs.years(batch, info.epoch_lines, scale)
    if years is None:
        return [None] * batch.data.height
    return [None if np.isnan(year) else epoch_text(Epoch(scale, year)) for year in years]


def _with_packed_as_text(info: TableInfo, rows: _Rows) -> TableInfo:
    """Six digits are known as hhmmss by their number, which a number does not keep."""

    def is_packed(column: Column) -> bool:
        is_angle = column.name in (rows.plan.get("ra"), rows.plan.get("dec"))
        is_angle = is_angle or parse_name(column.name).quantity in ("ra", "dec")
        if not (is_angle and column.text_type):
            return False
        return any(batch.data[column.name].str.contains(_PACKED).any() for batch in rows.batches)

    columns = [replace(c, text_type="str") if is_packed(c) else c for c in info.columns]
    return replace(info, columns=columns)


def _as_table(info: TableInfo, rows: _Rows) -> Any:
    from astropy.io.misc.yaml import AstropyDumper
    from astropy.table import Table

    data = typed_table(_with_packed_as_text(info, rows), rows.batches, rows.identifier)
    columns = [spelled(column, "generic") for column in with_units_of_plan(info.columns, rows.plan)]
    table = Table(list(map(astropy_column, data, columns)), copy=False)
    row_columns = {}
    for key, cells in rows.said.items():
        column = _ROW_COLUMNS[key]
        name = row_columns[key] = column.name + free_suffix("", [column.name], columns, [])
        table[name] = astropy_column(pl.Series(cells, dtype=pl.String), column)
        text = f"What the lines among the rows say of each is kept in the column {quoted(name)}."
        rows.notices.append(Remark("row-column-added", text, columns=[name]))
    # astropy's own objects, such as a Time, are left as the plain columns that hold them.
    table.meta = meta_of(replace(info.about, objects={}), columns)
    table.meta[PLAN_IN_META] = TablePlan(rows.plan, table.colnames, rows.remarks, row_columns)
    # So that the table can be written with astropy, its plan then becoming a dictionary.
    AstropyDumper.add_representer(TablePlan, lambda dumper, plan: dumper.represent_dict(dict(plan)))
    return table
