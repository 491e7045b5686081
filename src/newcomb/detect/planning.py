"""From a table and what the user says of it to one complete plan."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from newcomb.advice import option
from newcomb.detect.assumed import honouring
from newcomb.detect.doubts.remarks import RemarkContext, remark_context, remark_notices
from newcomb.detect.found import Found
from newcomb.detect.given import with_true_names
from newcomb.detect.options import ColumnOptions
from newcomb.detect.roles.dates import date_or_column
from newcomb.detect.roles.evidence import Candidates
from newcomb.detect.roles.frames import FrameNotStated
from newcomb.detect.roles.search import Choice, Search
from newcomb.detect.sample import Sample
from newcomb.detect.survey import by_order, may_end_in_remark, open_questions, surveyed
from newcomb.detect.witnesses.check import Verdict, checked
from newcomb.detect.witnesses.findings import Check
from newcomb.detect.witnesses.trial import Trial
from newcomb.errors import InputError, Notice
from newcomb.formats.model import TableInfo
from newcomb.plan.keys import is_layout_key
from newcomb.plan.model import Flat, Plan, flat_of, plan_of
from newcomb.read.from_plan import reading_of, split_epochs
from newcomb.read.observations import Observations
from newcomb.read.reading import Reading
from newcomb.theory.epochs import EpochLike


class Purpose(NamedTuple):
    """What the table is read for."""

    check: bool = True  # against the witnesses
    stops: bool = True  # if they show the reading to be wrong; or else that is a notice
    one_frame: bool = False  # the step cannot take a mixed list
    turns_axes: bool = True  # so that a position angle would be left behind
    modern: bool = False  # of several positions, one that is not in FK4 is wanted
    wants_magnitude: bool = False


@dataclass(frozen=True)
class Detection:
    """The plan and the reading that follows from it; and, for people, why."""

    plan: Plan
    reading: Reading
    notices: tuple[Notice, ...]  # but for those of the layout, which the table's `info` has
    checks: tuple[Check, ...]
    choices: tuple[Choice, ...]
    verdicts: Mapping[str, str]  # for every column
    remarks: RemarkContext
    confirmed: bool  # by something else that the file says
    checked_rows: int  # the first so many were set against the witnesses

    def late_notices(self, info: TableInfo, seen: Observations) -> list[Notice]:
        """Those that come to light only as the rows are read."""
        of_values = seen.notices(self.reading)
        if self.confirmed:
            of_values = [notice for notice in of_values if notice.code != "ra-under-24"]
        return remark_notices(info, self.reading, self.remarks, seen.last_line) + of_values


class _Attempt(NamedTuple):
    verdict: Verdict
    found: Found


def detect(
    info: TableInfo, sample: Sample, layout: Found, asked: Plan, purpose: Purpose
) -> Detection:
    """`layout` holds the keys by which the table was opened."""
    asked = with_true_names(asked, info)
    of_layout = flat_of(with_true_names(plan_of(layout.keys), info))

    def attempt(given: Flat, assumed: frozenset[str]) -> _Attempt:
        nonlocal sample
        options = ColumnOptions.of(given | of_layout, assumed)
        trial = Trial(info, options, sample, purpose.wants_magnitude, purpose.modern)
        try:
            verdict = checked(trial, check=purpose.check)
            sample = _with_telling_rows(trial, verdict.trial.search)
        except InputError as error:
            sample = _with_telling_rows(trial, None, unframed=isinstance(error, FrameNotStated))
            if sample is trial.sample:
                raise
        if sample is not trial.sample:
            verdict = checked(replace(trial, sample=sample), check=purpose.check)
        return _Attempt(verdict, verdict.trial.search.found)

    verdict, found = honouring(asked, attempt, lambda key: not is_layout_key(key))
    if verdict.error and purpose.stops:
        raise verdict.error
    search = verdict.trial.search
    if not purpose.turns_axes:
        found.notices[:] = [n for n in found.notices if n.code != "position-angle-not-turned"]
    remarks = remark_context(search)
    late = remark_notices(info, search.reading, remarks, sample.ending.last_row)
    doubted = found.doubted().union(layout.doubted(), *(notice.doubted_keys for notice in late))
    assumed = doubted - (flat_of(asked).keys() - set(asked.assumed))
    keys = found.keys | of_layout
    reading = reading_of(keys, assumed, search.columns.labels)
    if _is_guessed(of_layout, asked) and not search.confirming:
        reading = replace(reading, layout_is_guess=True)
    if not isinstance(keys["epoch"], str | bool):  # an array, which only the caller has
        del keys["epoch"]
    return Detection(
        plan_of(keys, assumed, layout.evidence | found.evidence, [*info.notices, *found.notices]),
        replace(reading, rows=replace(reading.rows, single=purpose.one_frame)),
        tuple(found.notices),
        tuple(verdict.checks),
        tuple(search.choices),
        search.verdicts,
        remarks,
        bool(search.confirming),
        len(sample.head([]).numbers) if sample.head else 0,
    )


def _is_guessed(of_layout: Flat, asked: Plan) -> bool:
    """Whether it is only our guess where each cell of a line ends."""
    if of_layout.get("layout") not in ("words", "phrases", "spaced", "aligned", "list", "fixed"):
        return False
    given = (key for key in flat_of(asked) if key not in asked.assumed)
    placed = any(key == "layout" or key.endswith((".bytes", ".words")) for key in given)
    return "layout" in asked.assumed or not placed


def with_target_date(
    reading: Reading,
    value: EpochLike,
    key: str,
    info: TableInfo,
    sample: Sample,
    plan: Plan,
    unit: str | None = None,
) -> Reading:
    """With the date, or the column of dates, to which a step takes the stars. `key` names it."""
    keys = flat_of(plan)
    columns = Candidates(info, sample, keys)
    column = columns.get(value) if isinstance(value, str) else None
    if column and column.label in split_epochs(keys.get("epoch"), columns.labels):
        unit = keys.get("epoch_unit")
    if column and columns.numbers(column) is None:
        columns = Candidates(info, surveyed(sample, {column.label: by_order}), keys)
    date = date_or_column(value, columns, reading.target_scale, option(key), unit)
    return replace(reading, target_date=date)


def _with_telling_rows(trial: Trial, search: Search | None, *, unframed: bool = False) -> Sample:
    """`search` is None if it has stopped."""
    sample = trial.sample
    if sample.whole is None:
        return sample
    columns = search.columns if search else Candidates(trial.info, sample)
    questions = open_questions(columns, search)
    # A comment speaks for the whole table only if nothing else does.
    silent = search is None or search.may_take_last_comment
    if questions or (unframed and trial.info.lines) or (silent and may_end_in_remark(sample)):
        return surveyed(sample, questions)
    return sample
