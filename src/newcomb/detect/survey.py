"""Look through a whole table for the rows that would change a guess.

A sample cannot show that a column never has a minus. Where it leaves such a question open, every
row is searched for a cell of a kind that the sample lacks, and the first of each kind joins it. So
a guess is the same wherever that row stands. A table that leaves nothing open is read only once.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import takewhile
from typing import Any, TypeAlias

import numpy as np
import polars as pl

from newcomb.core.stated_frames import YEAR
from newcomb.detect.roles.evidence import Candidate, Candidates
from newcomb.detect.roles.search import Search
from newcomb.detect.sample import Ending, Sample, last_row_of
from newcomb.formats.model import Batch, TableInfo
from newcomb.formats.text.delimited.line_kinds import is_content
from newcomb.formats.text.ledger import is_words
from newcomb.formats.values.portable import to_text
from newcomb.read.reading import Number, Reading
from newcomb.read.row_frames import taken
from newcomb.vocabulary import dates
from newcomb.vocabulary.cells import thousands_mark
from newcomb.vocabulary.dates import Dates

_MOST_KINDS = 40  # in one column
_MOST_COLUMNS = 200
_OF_SIGNS = ("sign-assumed", "sign-not-used", "may-be-south")
_DATE_ROLES = ("epoch", "date", "ra_epoch", "dec_epoch")
# From the cells of a column to the kind of each.
Kinds: TypeAlias = Callable[[pl.Series], pl.Series]


def _as_they_are(text: pl.Series) -> pl.Series:
    """Any plain number is of one kind, unless it is like a year."""
    return text.str.replace(r"^([+-]?)(?:[0-9]{0,3}|[0-9]{5,})(?:\.[0-9]*)?$", "${1}0")


def _by_sign(text: pl.Series) -> pl.Series:
    return text.str.extract(r"""^['="]*([+−–NS-])""").fill_null(text.str.extract("([NS])$"))


def _by_marks(text: pl.Series) -> pl.Series:
    """Where its points and commas stand, and whether they could part thousands."""
    marked = text.str.extract("^(.*[.,].*)$")
    groups = marked.str.replace(r"^[+−-]?[1-9][0-9]{0,2}([.,])", "n${1}")
    return groups.str.replace_all(r"\b[0-9]{3}\b", "ddd").str.replace_all("[+−-]?[0-9]+", "d")


def by_order(text: pl.Series) -> pl.Series:
    """Whether it shows that the day is first, or the month."""
    return pl.Series(dates.shown_order(text))


def open_questions(columns: Candidates, search: Search | None) -> dict[str, Kinds]:
    """The columns of which a later row could tell more. `search` is None if it has stopped."""
    found: dict[str, Kinds] = {}
    used = set(search.reading.columns) if search else set()
    for column in columns.all[:_MOST_COLUMNS]:
        if not len(columns.sample.glimpse(column.label)):
            if _could_bear(columns, column):
                found[column.label] = _as_they_are
        elif (
            column.values in ("signs", "east-west")
            and not (column.is_sign and column.label in used)
        ) or (
            column.values == "frames"
            and column.label not in (search.reading.rows.columns if search else ())
        ):
            found[column.label] = _as_they_are
        elif column.quantity in _DATE_ROLES and columns.numbers(column) is None:
            found[column.label] = by_order
    return found | dict(_of_what_is_used(search) if search else ())


def _could_bear(columns: Candidates, column: Candidate) -> bool:
    """Of an empty column. One that is described as something else stays that, whatever it holds."""
    if column.quantity in ("frame", *_DATE_ROLES):
        return True
    spoken_for = column.other or column.quantity or column.column.description or column.unit
    return columns.sample.is_text(column.label) and not spoken_for


def questions_of_notation(reading: Reading) -> dict[str, Kinds]:
    """The columns whose thousands, or whose order of day and month, are not decided."""
    numbers = (*reading.numbers.values(), *reading.errors.values())
    found: dict[str, Kinds] = {
        number.column: _by_marks for number in numbers if not number.thousands
    }
    sources = (reading.epoch, reading.dec_epoch, reading.target_date, *reading.mean_epochs.values())
    undecided = (s for s in sources if isinstance(s, Dates) and s.kind == "any" and not s.order)
    return found | {source.column: by_order for source in undecided}


def with_notation(reading: Reading, telling: Mapping[str, list[str]]) -> Reading:
    """As those cells of each such column decide them."""
    shown = {name: pl.Series(cells, dtype=pl.String) for name, cells in telling.items()}

    def number(old: Number) -> Number:
        return (
            replace(old, thousands=thousands_mark(shown[old.column]))
            if old.column in shown
            else old
        )

    def date(old: Any) -> Any:
        is_open = isinstance(old, Dates) and old.column in shown
        return replace(old, order=dates.day_order(shown[old.column])) if is_open else old

    return replace(
        reading,
        numbers={quantity: number(old) for quantity, old in reading.numbers.items()},
        errors={quantity: number(old) for quantity, old in reading.errors.items()},
        mean_epochs={axis: date(old) for axis, old in reading.mean_epochs.items()},
        epoch=date(reading.epoch),
        dec_epoch=date(reading.dec_epoch),
        target_date=date(reading.target_date),
    )


def _of_what_is_used(search: Search) -> Iterator[tuple[str, Kinds]]:
    reading, columns = search.reading, search.columns
    for name, kinds in questions_of_notation(reading).items():
        column = columns.named(name, "")
        if not columns.sample.is_text(name) or column.column.text_type not in ("infer", "", "str"):
            continue
        if kinds is by_order and columns.numbers(column) is None:
            yield name, kinds
        if (
            kinds is _by_marks
            and not columns.given(column, "decimal")
            and "thousands" not in columns.keys
        ):
            yield name, kinds
    # A value's own signs would show that a sense, or a column of signs, is not meant for it.
    doubted = any(notice.code in _OF_SIGNS for notice in search.notices)
    if (reading.dec.sense and not search.options.dec_as) or doubted:
        signed = (reading.numbers.get(quantity) for quantity in ("pm_ra", "pm_dec"))
        yield from ((number.column, _by_sign) for number in (reading.dec.whole, *signed) if number)
    for name in reading.rows.columns if reading.rows.guessed else ():
        yield name, _as_they_are


def may_end_in_remark(sample: Sample) -> bool:
    """Whether a comment that bears on the frame or the epoch may end a long file."""
    if sample.last_lines is None:
        return False
    lines = sample.last_lines()
    if lines is None:
        return True
    ending = takewhile(lambda line: not is_content(line) or is_words(line), reversed(lines))
    return any(re.search(YEAR, line) for line in ending)


def surveyed(sample: Sample, questions: dict[str, Kinds]) -> Sample:
    """With the telling rows, and the comments of the whole table. The same, if there are none."""
    if sample.whole is None or sample.including is None:
        return sample
    seen = {name: set(kinds(sample.cells(name))) | {None} for name, kinds in questions.items()}
    telling, ending, sections = list[Batch](), Ending(), set[str]()
    for batch, info in sample.whole(list(questions)):
        rows = [
            row
            for name in questions
            for row in new_rows(batch.data[name], questions[name], seen[name])
        ]
        rows += _below_new_sections(batch, info, sections)
        if rows:
            telling.append(taken(batch, np.unique(rows), batch.data.columns))
        ending = Ending(max(ending.last_row, last_row_of(batch)), info)
    if not telling and not (ending.info and ending.info.late_remarks):
        return sample
    return sample.including(sample.telling + telling, ending)


def new_rows(column: pl.Series, kinds: Kinds, seen: set[str | None]) -> list[int]:
    """The first row with each kind of cell that is not `seen`, to which it is added."""
    series = column.alias("")
    if len(seen) > _MOST_KINDS or not series.count() or series.dtype.is_nested():
        return []
    # Most cells repeat, and the kind of each is worked out once.
    rows = series.arg_unique()
    found = kinds(to_text(series.gather(rows)).str.strip_chars().replace("", None))
    new = [k for k in found.arg_unique() if found[k] not in seen][:_MOST_KINDS]
    seen.update(found[k] for k in new)
    return [rows[k] for k in new]


def _below_new_sections(batch: Batch, info: TableInfo, seen: set[str]) -> list[int]:
    """The first row under each frame that a line among the rows states."""
    rows = []
    for section in (section for section in info.sections if section.frame not in seen):
        row = int(np.searchsorted(batch.numbers, section.line))
        if row < len(batch.numbers) and len(seen) < _MOST_KINDS:
            seen.add(section.frame)
            rows.append(row)
    return rows
