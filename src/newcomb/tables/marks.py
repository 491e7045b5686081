"""`mark`: a column with the codes of the notices that concern each row."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import polars as pl

from newcomb.detect.options import ColumnOptions
from newcomb.detect.planning import Detection
from newcomb.detect.sample import HEAD_ROWS, sample_of_batches
from newcomb.detect.witnesses.check import doubts_of_witnesses
from newcomb.detect.witnesses.trial import Trial
from newcomb.errors import InputError, Notice, counted, printable
from newcomb.formats.model import Batch, TableInfo
from newcomb.line_numbers import LineNumbers
from newcomb.plan.model import flat_of
from newcomb.read.row_frames import taken
from newcomb.theory.constants import Mask

MARKS = "notices"  # the stem of its name


def marks_of(batch: Batch, notices: Sequence[Notice]) -> pl.Series:
    """The codes, with spaces between them; null for a row that no notice names."""
    numbers = np.asarray(batch.numbers, np.int64)
    rows: dict[str, Mask] = {}
    for notice in notices:
        if notice.line_numbers:
            found = notice.line_numbers.holds(numbers, batch.origin)
            rows[notice.code] = rows.get(notice.code, found) | found
    codes = [pl.when(pl.lit(pl.Series(rows[code]))).then(pl.lit(code)) for code in sorted(rows)]
    if not codes or not len(numbers):
        return pl.repeat(None, len(numbers), dtype=pl.String, eager=True)
    joined = pl.select(pl.concat_str(codes, separator=" ", ignore_nulls=True))
    return joined.to_series().replace("", None)


def later_outliers(
    detection: Detection, batches: Iterable[tuple[Batch, TableInfo]]
) -> list[Notice]:
    """The witnesses judge a reading by the first rows. Here they are heard on all the others."""
    if not any(check.agrees for check in detection.checks):
        return []
    options, lines = ColumnOptions.of(flat_of(detection.plan)), LineNumbers()
    columns, skip = dict[str, None](), detection.checked_rows
    for batch, info in batches:
        for start in range(min(skip, batch.data.height), batch.data.height, HEAD_ROWS):
            rows = np.arange(start, min(start + HEAD_ROWS, batch.data.height))
            sample = sample_of_batches([taken(batch, rows, batch.data.columns)], info, None)
            for notice in _doubts(Trial(info, options, sample)):
                lines += notice.line_numbers or LineNumbers()
                columns |= dict.fromkeys(notice.columns)
        skip = max(0, skip - batch.data.height)
    if not lines:
        return []
    text = (
        f"After the first {counted(detection.checked_rows)}, {len(lines):,} more disagree with "
        f"{printable(', '.join(columns))}. No value is altered."
    )
    return [Notice("rows-disagree", text, columns=columns, lines=lines)]


def _doubts(trial: Trial) -> list[Notice]:
    """Where most of these rows disagree, all of them are named."""
    assert trial.sample.head
    head, found = trial.sample.head([]), []
    with suppress(InputError):
        for notice in doubts_of_witnesses(trial):
            if notice.code in ("witness-stops", "witness-differs"):
                every = LineNumbers.of(np.asarray(head.numbers), head.origin)
                found.append(
                    Notice(notice.code, notice.template, columns=notice.columns, lines=every)
                )
            elif notice.code == "rows-disagree":
                found.append(notice)
    return found
