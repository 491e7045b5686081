"""`inspect`: the way that `convert` would read a table, without converting it."""

from dataclasses import replace
from typing import NamedTuple

from newcomb.columns.doubts.remarks import remark_notices
from newcomb.columns.observations import Observations
from newcomb.columns.reading_plan import Choice, Reading
from newcomb.columns.recognise import find_reading
from newcomb.columns.roles.frames import FrameNotStated
from newcomb.core.stars import Stars
from newcomb.tables.options import Options, RunOptions
from newcomb.tables.pipeline import OpenTable, Pipeline
from newcomb.witnesses.check import checked_reading
from newcomb.witnesses.findings import Check
from newcomb.witnesses.trial import Trial

_FIRST_ROWS = 5


class Inspection(NamedTuple):
    reading: Reading
    first_stars: Stars
    first_numbers: list[int]  # their lines or rows
    notices: list[str]
    checks: tuple[Check, ...]


def inspect(table: OpenTable, options: Options) -> Inspection:
    """It reads every row, so that the notices are those that `convert` would give."""
    info, batches, sample = table
    trial, checks = Trial(info, options.columns, sample), tuple[Check, ...]()
    try:
        reading, checks = checked_reading(trial, check=options.run.check, stops=False)
    except FrameNotStated as error:  # the rest is worth seeing all the same
        reading = find_reading(info, replace(options.columns, source=error.example), sample)
        reading.choices[0] = Choice("frame", "not stated", "", "")
        reading.notices.insert(0, str(error))
    pipeline = Pipeline(
        info, reading, lambda rows: rows.stars[:_FIRST_ROWS], RunOptions(on_error="blank")
    )
    results = pipeline.over(batches)
    first, stars = next(results)
    numbers = list(first.batch.numbers[: len(stars)])
    seen: Observations = sum((rows.seen for rows, _ in results), first.seen)
    notices = [
        *info.notices,
        *reading.notices,
        *remark_notices(info, reading),
        *seen.notices(reading),
    ]
    return Inspection(reading, stars, numbers, list(dict.fromkeys(notices)), checks)
