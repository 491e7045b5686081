"""`inspect`: the way that `convert` would read a table, without converting it."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from newcomb.core.frames import Frame
from newcomb.core.stars import Stars
from newcomb.detect.doubts.remarks import remark_notices
from newcomb.detect.recognise import find_reading
from newcomb.detect.roles.frames import FrameNotStated
from newcomb.detect.witnesses.check import checked_reading
from newcomb.detect.witnesses.findings import Check
from newcomb.detect.witnesses.trial import Trial
from newcomb.errors import Notice
from newcomb.read.observations import Observations
from newcomb.read.reading import Choice, Reading
from newcomb.tables.options import Options, RunOptions
from newcomb.tables.pipeline import OpenTable, Pipeline
from newcomb.tables.report import frames_in_words

_FIRST_ROWS = 5


class Inspection(NamedTuple):
    reading: Reading
    first_rows: list[tuple[int, Stars]]  # each with its line or row
    notices: list[Notice]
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
        reading.notices.insert(0, error.as_notice())
    pipeline = Pipeline(info, reading, lambda rows: len(rows.stars), RunOptions(on_error="blank"))
    first, seen, counts = list[tuple[int, Stars]](), Observations(), Counter[Frame]()
    for _, parts in pipeline.over(batches):
        for rows, count in parts:
            seen += rows.seen
            counts[rows.stars.frame] += count
            numbers = enumerate(rows.batch.numbers[:_FIRST_ROWS])
            first += [(int(number), rows.stars[k : k + 1]) for k, number in numbers]
        first = sorted(first, key=lambda row: row[0])[:_FIRST_ROWS]
    if len(counts) > 1:
        reading.choices[0] = reading.choices[0]._replace(what=frames_in_words(counts))
    notices = [
        *info.notices,
        *reading.notices,
        *remark_notices(info, reading),
        *seen.notices(reading),
    ]
    return Inspection(reading, first, list(dict.fromkeys(notices)), checks)
