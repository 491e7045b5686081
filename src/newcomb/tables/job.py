"""A job: a pipeline whose step appends columns, and the report on what it did."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb._version import __version__
from newcomb.advice import option
from newcomb.core.conversion import Tally
from newcomb.core.frames import Frame, is_of_date
from newcomb.detect.given import with_planned_units
from newcomb.detect.planning import Detection
from newcomb.detect.roles.dates import in_words
from newcomb.detect.sample import Whole
from newcomb.errors import Notice, counted, printable, refuse_doubts
from newcomb.formats.model import FORMAT_VERSION, Batch, Column, TableInfo
from newcomb.formats.output import Provenance
from newcomb.plan.keys import TEXT_LAYOUTS, column_key
from newcomb.plan.model import Plan, columns_in, flat_of
from newcomb.read.observations import Observations
from newcomb.read.reading import DateSource, Reading
from newcomb.read.row_frames import gathered
from newcomb.read.to_stars import StarBatch
from newcomb.tables.marks import MARKS, later_outliers, marks_of
from newcomb.tables.options import RunOptions
from newcomb.tables.pipeline import Pipeline
from newcomb.tables.report import Parts, Report, work_of
from newcomb.tables.stored_plans import stored_text
from newcomb.theory.epochs import Epoch
from newcomb.theory.methods import Method
from newcomb.vocabulary.units import is_unit


@dataclass
class Outcome:
    """What happened to the rows. Outcomes add up over batches."""

    tally: Tally = field(default_factory=Tally)
    seen: Observations = field(default_factory=Observations)
    beyond_zones: int = 0
    without_date: int = 0  # left as they were, since the date to take them to is missing
    by_frame: Mapping[Frame, Tally] = field(default_factory=dict)

    def __add__(self, other: "Outcome") -> "Outcome":
        by_frame = dict(self.by_frame)
        for frame, tally in other.by_frame.items():
            by_frame[frame] = by_frame[frame] + tally if frame in by_frame else tally
        return Outcome(
            self.tally + other.tally,
            self.seen + other.seen,
            self.beyond_zones + other.beyond_zones,
            self.without_date + other.without_date,
            by_frame,
        )


# The values of the new columns for one batch, under the keys of `Job.added`.
Computed: TypeAlias = tuple[Mapping[str, NDArray[Any] | None], Outcome]


class Summary(NamedTuple):
    """A step's part of the report."""

    target: Frame
    method: Method
    frames: str
    epochs: str
    notices: list[Notice]
    assumed: tuple[Notice, ...] = ()  # what is marked in `epochs`, and has no notice
    parts: Parts = Parts()


class Step(Protocol):
    def __call__(self, rows: StarBatch) -> Computed: ...

    def summary(self, outcome: Outcome) -> Summary: ...


@dataclass(frozen=True)
class Job:
    info: TableInfo
    detection: Detection
    reading: Reading  # the plan's, with the date that the step takes the stars to
    step: Step
    options: RunOptions
    added: dict[str, Column]
    frame: Frame | None  # of the result as a whole
    notices: Sequence[Notice] = ()  # those of the step that need no rows
    of_date: bool = False  # the step takes the old position for one of date, whatever its frame
    marked: Sequence[Notice] = ()  # those that name lines, for the column of marks

    def with_marks(self, again: Whole) -> "Job":
        """If marks are asked for, every row is read once first: a later row may cause a notice."""
        if not self.options.mark:
            return self
        outliers = later_outliers(self.detection, again([])) if self.options.check else []
        job, total = replace(self, notices=[*self.notices, *outliers]), Outcome()
        batches = again([])
        first, info = next(batches)
        trial = replace(job, info=info, options=replace(self.options, strict=False))
        for _, _, outcome in trial.over(chain([first], (batch for batch, _ in batches))):
            total += outcome
        return replace(job, marked=[*self.info.notices, *trial.report(total).notices])

    def columns(self, outcome: Outcome) -> list[Column]:
        """Those of the result. The old position is marked with its frame, if it has just one."""
        reading = self.reading
        frame = reading.frame if outcome.by_frame.keys() <= {reading.frame} else None
        if is_of_date(reading.frame) or self.of_date:  # no format's metadata has a word for it
            frame = None
        epochs = {
            name: epoch if isinstance(epoch, Epoch) else None
            for angle, epoch in (
                (reading.ra, reading.epoch),
                (reading.dec, reading.dec_epoch or reading.epoch),
            )
            for name in angle.columns
        }
        if outcome.seen.counts["own epoch"]:
            epochs = dict.fromkeys(epochs)
        kept = [
            replace(c, frame=frame, epoch=epochs[c.name]) if c.name in epochs else c
            for c in with_units_of_plan(self.info.columns, self.detection.plan)
        ]
        if self.frame:  # other programs take the main position for the only one
            main = r"(?i)^(pos[._](?:eq|gal|ecl|supergal)[\w.]*?)(?:;meta\.main|_main)$"
            kept = [replace(c, ucd=re.sub(main, r"\1", c.ucd)) if c.ucd else c for c in kept]
        return kept + list(self.added.values())

    def over(self, batches: Iterable[Batch]) -> Iterator[tuple[Batch, pl.DataFrame, Outcome]]:
        """Each batch with its new columns, in which NaN and empty text are null."""
        if self.options.strict:  # before any work is done
            refuse_doubts([*self.info.notices, *self.detection.notices, *self.notices])
        pipeline = Pipeline(self.info, self.reading, self.step, self.options)
        for batch, parts in pipeline.over(batches):
            total, new = Outcome(), []
            for rows, (_, outcome) in parts:
                by_frame = {rows.stated or rows.stars.frame: outcome.tally}
                total += replace(outcome, seen=rows.seen, by_frame=by_frame)
            for key, column in self.added.items():
                if key == MARKS:
                    new.append(marks_of(batch, self.marked).alias(column.name))
                    continue
                found = [(rows.among, np.asarray(values[key])) for rows, (values, _) in parts]
                new.append(
                    pl.Series(column.name, gathered(found, batch.data.height), nan_to_null=True)
                )
            added = pl.DataFrame(
                [s.cast(pl.String).replace("", None) if s.dtype == pl.Binary else s for s in new]
            )
            yield batch, added, total

    def report(self, outcome: Outcome, more_notices: Iterable[Notice] = ()) -> Report:
        reading, summary = self.reading, self.step.summary(outcome)
        tally, bad = outcome.tally, outcome.seen.bad.count
        notices = [
            *self.info.notices,
            *self.detection.notices,
            *self.notices,
            *self.detection.late_notices(self.info, outcome.seen),
            *(_with_lines(notice, outcome.seen) for notice in summary.notices),
            *more_notices,  # a writer's, about what its format cannot hold
        ]
        if self.options.strict:
            refuse_doubts([*notices, *summary.assumed])
        numbers = {" ".join(number.columns): number.column for number in reading.numbers.values()}
        units = {
            numbers[c.what]: c.how
            for c in self.detection.choices
            if c.what in numbers and c.how not in c.what
        }
        without_epoch = tally.without_epoch + outcome.without_date
        return Report(
            rows=tally.rows,
            converted=tally.rows - tally.without_position - without_epoch,
            without_motion=tally.without_motion,
            without_position=tally.without_position - bad,
            without_epoch=without_epoch,
            bad_rows=bad,
            source=reading.frame,
            target=summary.target,
            method=summary.method,
            frames=summary.frames,
            epochs=summary.epochs,
            columns_read=tuple(
                f"{printable(n)} ({units[n]})" if n in units else printable(n)
                for n in reading.columns
            ),
            columns_added=tuple(column.name for column in self.added.values()),
            notices=tuple(dict.fromkeys(notices)),
            checks=self.detection.checks,
            rows_by_frame=tuple(placed_by_frame(outcome).items()),
            _parts=summary.parts,
        )


def with_units_of_plan(columns: list[Column], plan: Plan) -> list[Column]:
    """Text has no other place for them than the plan. A scaled cell is not in that unit."""
    keys = flat_of(plan)
    if keys.get("layout") not in TEXT_LAYOUTS:
        return columns
    own = {
        column_key(name, "unit"): own["unit"]
        for name, own in columns_in(keys).items()
        if is_unit(own.get("unit", "")) and own.keys().isdisjoint({"scale", "offset"})
    }
    return with_planned_units(columns, own)


def _with_lines(notice: Notice, seen: Observations) -> Notice:
    """A step only counts the rows that lack something. The reader knows which they are."""
    lines = seen.of(notice.code)
    return type(notice)(notice.code, notice.template, lines=lines) if lines else notice


def placed_by_frame(outcome: Outcome) -> dict[Frame, int]:
    """How many rows of each frame have a position."""
    counts = {f: tally.rows - tally.without_position for f, tally in outcome.by_frame.items()}
    return {frame: count for frame, count in counts.items() if count}


def is_epoch_assumed(epoch: DateSource | None, seen: Observations) -> bool:
    """For some row, at least."""
    own = seen.counts["own epoch"]
    return epoch is None and not (own and own >= seen.counts["with a position"])


def epoch_words(epoch: DateSource | None, default: object, seen: Observations) -> str:
    """The epoch of the positions, as the summary names it."""
    words, own = in_words(epoch, f"{default} (assumed)"), seen.counts["own epoch"]
    if not own:
        return words
    if own >= seen.counts["with a position"]:
        return "each row's own"
    return f"{words} or, in {counted(own)}, their own"


def moving_assumption(frame: Frame) -> Notice:
    return Notice(
        "epoch-assumed",
        f"No epoch is given for the stars with proper motion, so {frame.default_epoch} is "
        f"assumed. Give it with {option('epoch')}.",
    )


def provenance(report: Report, plan: Plan) -> Provenance:
    return Provenance(
        version=__version__,
        format=FORMAT_VERSION,
        source=str(report.source),
        method=str(report.method),
        epochs=report.epochs,
        notices=[notice.for_command() for notice in report.notices],
        plan=stored_text(plan),
        work=work_of(report).as_json(),
    )
