"""What every reader yields: a description of the table, and batches of rows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from newcomb.advice import HEADER, fix
from newcomb.core.frames import Frame
from newcomb.errors import InputError, Notice, nearest, quoted
from newcomb.formats.limits import MAX_COLUMNS
from newcomb.theory.epochs import Epoch

if TYPE_CHECKING:
    import polars as pl

Item = TypeVar("Item")

# Raised when a stored file changes so that an older release would misread it.
FORMAT_VERSION = 1
# In FITS and in memory, it holds the plan as TOML, with Python's backslash escapes.
PLAN_KEYWORD = "NCPLAN"
# Likewise, it holds the facts that `cite` needs, as JSON.
WORK_KEYWORD = "NCWORK"


@dataclass(frozen=True)
class Column:
    """All that a file says about one column."""

    name: str
    unit: str = ""
    ucd: str = ""
    description: str = ""
    frame: Frame | None = None
    epoch: Epoch | None = None
    note: str = ""  # what a ReadMe says about it below the table. Evidence only; it is not written
    # For a column that arrives as text: the NumPy name of the type that the file declares for
    # it, or "infer". Empty where the batches hold typed values.
    text_type: str = ""
    alias: str = ""  # the name to judge it by, where the file says more of it elsewhere
    optional: bool = False  # a key=value field, which a row may leave to its default
    time_origin_jd: float | None = None  # it holds the time since then, in days unless `unit` says
    rest: str = ""  # the column with the rest of that time
    # These only pass through: astropy's `meta`, and what only one format can hold, by format.
    meta: Mapping[str, Any] = field(default_factory=dict, compare=False)
    native: Mapping[str, Any] = field(default_factory=dict, compare=False)


class Keyword(NamedTuple):
    value: Any
    comment: str = ""
    unit: str = ""
    ucd: str = ""


@dataclass
class About:
    """What a file says about its table as a whole, which passes into the output."""

    name: str = ""
    keywords: dict[str, Keyword] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    history: list[str] = field(default_factory=list)
    # How astropy builds a Time or a SkyCoord from plain columns.
    objects: dict[str, Any] = field(default_factory=dict)
    parquet: dict[str, bytes] = field(default_factory=dict)  # pandas' metadata, and the like

    def add(self, key: str, word: Keyword) -> None:
        """Of a repeated keyword the last counts, and the others become comments."""
        if (earlier := self.keywords.get(key, word)) != word:
            self.comments.append(f"{key} = {earlier.value}")
        self.keywords[key] = word


@dataclass
class LineCount:
    """Each line of a text file is counted as one of these."""

    rows: int = 0  # more than the table has, if a quoted cell holds several lines
    header: int = 0  # names, units, rules and descriptions
    comments: int = 0  # and titles
    blank: int = 0


class Section(NamedTuple):
    """A line among the rows that states the frame of those below it."""

    line: int
    frame: str  # as a cell would
    text: str
    explicit: bool  # a keyword or a header, and not a mere heading


class LateRemark(NamedTuple):
    """A comment or a line of words, below the header."""

    line: int
    text: str


class EpochLine(NamedTuple):
    """A comment among the rows that states the epoch of those below it."""

    line: int
    epoch: Epoch
    text: str
    explicit: bool  # a keyword, and not a sentence


@dataclass
class TableInfo:
    name: str  # for messages
    format: str
    columns: list[Column]
    frame: Frame | None = None  # stated for the table as a whole
    epoch: Epoch | None = None
    place: str = "row"  # what the numbers of a batch count
    decimal_marks: str = "."  # those that the file is seen to use
    notices: list[Notice] = field(default_factory=list)  # readers add to these as they go
    remarks: list[str] = field(default_factory=list)  # titles, comments, a ReadMe's prose; likewise
    titles: list[tuple[int, str]] = field(default_factory=list)  # skipped, though no comments
    advice: str = ""  # for the user, if no position is found
    lines: LineCount | None = None  # of a text file, complete once all the batches are taken
    epoch_source: str = ""  # the keyword that gives `epoch`, in words, if that leaves a doubt
    epoch_is_loose: bool = False  # too weakly tied to the positions to move stars from
    about: About = field(default_factory=About)
    # What a reader meets below the header. These lists grow ahead of the batches.
    late_remarks: list[LateRemark] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    epoch_lines: list[EpochLine] = field(default_factory=list)
    comments: list[tuple[int, str]] = field(default_factory=list)  # of a source list; likewise

    def __post_init__(self) -> None:
        check_width(len(self.columns), self.name)


class RowFault(NamedTuple):
    """Rows that the reader could not split into cells with confidence.

    With no cause, they are lines of words, such as a footer: kept, but without a position.
    """

    rows: NDArray[np.intp]  # within the batch
    cause: str
    columns: tuple[str, ...] = ()  # if any: a fault only when one of these is needed
    needed_for: str = "any"  # or only for the "position"; or as a Dec with no other "sign"
    remedy: str = "Correct it"


@dataclass
class Batch:
    data: "pl.DataFrame"
    numbers: Sequence[int] | NDArray[Any]  # the line or row of each, counted from 1
    fraction: float = 1.0  # of the input, read so far
    faults: list[RowFault] = field(default_factory=list)
    origin: str = ""  # its file or partition, where the table has several
    plain_in: str = ""  # a delimiter with which no cell is in need of quotes


@dataclass
class Source:
    info: TableInfo
    # Yields at least one batch, which may be empty.
    batches: Callable[[], Iterator[Batch]]
    # Reads the whole table once more, with its own description, while these batches wait.
    again: "Callable[[], AbstractContextManager[Source]] | None" = None
    # The lines with which a text file ends, without reading it all. None if that cannot be done.
    last_lines: Callable[[], list[str] | None] | None = None
    # The columns that are declared with decimals, and have numbers but never a point; and how many.
    without_points: Callable[[], dict[str, int]] = dict


def check_width(columns: int, name: str) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns; the limit is {MAX_COLUMNS:,}.",
            "Extract the columns you need into a file of their own.",
            code="over-limit",
        )


def listed_names(info: TableInfo) -> str:
    names = ", ".join(quoted(column.name, 30) for column in info.columns[:40])
    return f"{names}, ..." if len(info.columns) > 40 else names


def no_such_column(info: TableInfo, name: str, slot: str) -> InputError:
    """`slot` is that of the option or the key which names it."""
    near = nearest(name, [column.name for column in info.columns])
    return InputError(
        f"{info.name} has no column {quoted(name)}.",
        f"{near}Give {slot} one of: {listed_names(info)}.",
        code="no-such-column",
    )


def another_header(place: str) -> InputError:
    return InputError(
        f"{place} is a header that differs from the first, so another table begins there.",
        "Put each table in a file of its own.",
        code="another-header",
    )


def unique_names(names: Sequence[str], notices: list[Notice]) -> list[str]:
    """Name the nameless columns, and number those whose name is taken."""
    result: dict[str, None] = {}
    reserved, last = set(names), dict[str, int]()
    for position, name in enumerate(names, 1):
        base = new = name or f"col{position}"
        while new in result or (new != name and new in reserved):
            last[base] = last.get(base, 1) + 1
            new = f"{base}_{last[base]}"
        if name and new != name:
            notices.append(
                Notice(
                    "repeated-name",
                    f"The name {quoted(name)} occurs again; that column is now {quoted(new)}.",
                    columns=[new],
                )
            )
        result[new] = None
    return list(result)


def choose_table(tables: Sequence[tuple[str, Item]], wanted: str | int | None, name: str) -> Item:
    """The only table, or the one asked for by name or by number from 1."""
    if not tables:
        raise InputError(f"{name} holds no table.", f"For an image, use {HEADER}.", code="no-table")
    if wanted is None and len(tables) == 1:
        return tables[0][1]
    matches = [item for title, item in tables if wanted and title.lower() == str(wanted).lower()]
    if len(matches) == 1:
        return matches[0]
    if str(wanted).isdecimal() and 1 <= int(str(wanted)) <= len(tables):
        return tables[int(str(wanted)) - 1][1]
    listed = ", ".join(f"{n} {quoted(title)}" for n, (title, _) in enumerate(tables[:50], 1))
    cause = "holds several tables"
    if wanted is not None:
        cause = f"has no single table named {quoted(wanted)}"
    remedy = f"Choose one by its name or its number, as with {fix(table=1)}."
    raise InputError(f"{name} {cause}: {listed}.", remedy, code="which-table")
