"""Bad rows: the lines of all are kept, and the first few are described."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from newcomb.advice import fix
from newcomb.errors import InputError, Notice, Remark, counted, printable, quoted
from newcomb.formats.model import Batch, TableInfo
from newcomb.line_numbers import LineNumbers
from newcomb.theory.constants import Mask

_NAMED = 5


class Example(NamedTuple):
    line: int
    message: str
    remedy: str


@dataclass
class BadRows:
    """A summary that adds up over batches."""

    lines: LineNumbers = field(default_factory=LineNumbers)
    first: list[Example] = field(default_factory=list)
    columns: tuple[str, ...] = ()

    @property
    def count(self) -> int:
        return len(self.lines)

    def __add__(self, other: "BadRows") -> "BadRows":
        first = self.first + other.first
        if not any(runs.file for runs in self.lines.runs):  # a mixed list comes frame by frame
            first.sort()
        columns = tuple(dict.fromkeys(self.columns + other.columns))
        return BadRows(self.lines + other.lines, first[:_NAMED], columns)

    def listing(self) -> str:
        lines = [example.message for example in self.first]
        if self.count > len(lines):
            lines.append(f"... and {self.count - len(lines):,} more.")
        return "\n".join(lines)

    def error(self, remedy: str = "") -> InputError:
        total = f"\n{counted(self.count)} cannot be read." if self.count > 1 else ""
        return InputError(
            self.listing() + total,
            f"{remedy or self.first[0].remedy}, or pass {fix(on_error='blank')} to leave such "
            "rows unconverted.",
            code="bad-rows",
            columns=self.columns,
            lines=self.lines,
        )

    def notice(self) -> Notice:
        text = f"{counted(self.count)} could not be read, and stay unconverted:\n{self.listing()}"
        return Remark("unconverted", text, columns=self.columns, lines=self.lines)


class Faults:
    """The faults of one batch. A row's first fault is the one reported."""

    def __init__(self, info: TableInfo, batch: Batch) -> None:
        self.bad = np.zeros(batch.data.height, bool)
        self.words = np.zeros_like(self.bad)  # footers and the like, whose cells are not read
        self.suspects: dict[tuple[str, ...], BadRows] = {}  # by their code, and their columns
        self._info, self._batch = info, batch
        self._named: list[Example] = []
        self._columns: dict[str, None] = {}

    def add(self, rows: Any, columns: list[str], cause: str, remedy: str = "Correct it") -> None:
        """`rows` is a mask or a list of rows; the cells of `columns` are quoted."""
        rows = self._new(rows)
        if len(rows):
            self.bad[rows] = True
            self._columns |= dict.fromkeys(columns)
            self._named += [self._example(row, columns, cause, remedy) for row in rows[:_NAMED]]

    def suspect(self, code: str, rows: Mask, columns: list[str], cause: str, remedy: str) -> None:
        """These rows are converted, with a notice."""
        if rows.any() and len(found := self._new(rows)):
            first = [self._example(found[0], columns, cause, remedy)]
            more = BadRows(self.lines_of(found), first, tuple(columns))
            self.suspects[code, *columns] = self.suspects.get((code, *columns), BadRows()) + more

    def _new(self, rows: Any) -> NDArray[np.intp]:
        found: NDArray[np.intp] = np.flatnonzero(rows) if rows.dtype == bool else rows
        return found[~(self.bad[found] | self.words[found])]

    def lines_of(self, rows: NDArray[np.intp]) -> LineNumbers:
        numbers = self._batch.numbers
        lines = rows + numbers.start if isinstance(numbers, range) else np.asarray(numbers)[rows]
        return LineNumbers.of(lines, self._batch.origin)

    def place(self, row: int) -> str:
        name = self._batch.origin or self._info.name
        return f"{name}, {self._info.place} {self._batch.numbers[row]}"

    def _example(self, index: Any, columns: list[str], cause: str, remedy: str) -> Example:
        row = int(index)
        place = self.place(row)
        if columns:
            cells = (self._batch.data[name][row] for name in columns)
            cells = (cell.to_list() if hasattr(cell, "to_list") else cell for cell in cells)
            value = " ".join(str(cell).strip() for cell in cells if cell is not None)
            place += f", column {printable(' '.join(columns))}: {quoted(value)}"
        return Example(int(self._batch.numbers[row]), f"{place} {cause}.", remedy)

    def summary(self) -> BadRows:
        lines = self.lines_of(np.flatnonzero(self.bad))
        return BadRows(lines, sorted(self._named)[:_NAMED], tuple(self._columns))
