"""Bad rows: all are counted, and the first few are named."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from newcomb.errors import InputError, Remark, counted, printable, quoted
from newcomb.formats.model import Batch, TableInfo
from newcomb.theory.constants import Mask

_NAMED = 5


@dataclass
class BadRows:
    """A summary that adds up over batches."""

    count: int = 0
    first: list[tuple[str, str]] = field(default_factory=list)  # message and remedy

    def __add__(self, other: "BadRows") -> "BadRows":
        return BadRows(self.count + other.count, (self.first + other.first)[:_NAMED])

    def _listing(self) -> str:
        lines = [message for message, _ in self.first]
        if self.count > len(lines):
            lines.append(f"... and {self.count - len(lines):,} more.")
        return "\n".join(lines)

    def error(self) -> InputError:
        total = f"\n{counted(self.count)} cannot be read." if self.count > 1 else ""
        return InputError(
            self._listing() + total,
            f"{self.first[0][1]}, or pass --on-error blank to leave such rows unconverted.",
        )

    def notices(self) -> list[str]:
        if not self.count:
            return []
        rows = counted(self.count)
        return [Remark(f"{rows} could not be read, and stay unconverted:\n{self._listing()}")]


class Faults:
    """The faults of one batch. A row's first fault is the one reported."""

    def __init__(self, info: TableInfo, batch: Batch) -> None:
        self.bad = np.zeros(batch.data.height, bool)
        self.words = np.zeros_like(self.bad)  # footers and the like, whose cells are not read
        self.suspects: dict[tuple[str, str, str], BadRows] = {}
        self._info, self._batch = info, batch
        self._named: list[tuple[int, str, str]] = []

    def add(self, rows: Any, columns: list[str], cause: str, remedy: str = "Correct it") -> None:
        """`rows` is a mask or a list of rows; the cells of `columns` are quoted."""
        rows = self._new(rows)
        self.bad[rows] = True
        self._named += [
            (row, self._message(row, columns, cause), remedy) for row in rows[:_NAMED].tolist()
        ]

    def suspect(self, rows: Mask, columns: list[str], cause: str, remedy: str) -> None:
        """These rows are converted, with a notice."""
        if rows.any() and len(found := self._new(rows)):
            first = [(self._message(int(found[0]), columns, cause), remedy)]
            self.suspects[" ".join(columns), cause, remedy] = BadRows(len(found), first)

    def _new(self, rows: Any) -> NDArray[np.intp]:
        found: NDArray[np.intp] = np.flatnonzero(rows) if rows.dtype == bool else rows
        return found[~(self.bad[found] | self.words[found])]

    def place(self, row: int) -> str:
        name = self._batch.origin or self._info.name
        return f"{name}, {self._info.place} {self._batch.numbers[row]}"

    def _message(self, row: int, columns: list[str], cause: str) -> str:
        place = self.place(row)
        if columns:
            cells = (self._batch.data[name][row] for name in columns)
            cells = (cell.to_list() if hasattr(cell, "to_list") else cell for cell in cells)
            value = " ".join(str(cell).strip() for cell in cells if cell is not None)
            place += f", column {printable(' '.join(columns))}: {quoted(value)}"
        return f"{place} {cause}."

    def summary(self) -> BadRows:
        first = [(message, remedy) for _, message, remedy in sorted(self._named)[:_NAMED]]
        return BadRows(int(self.bad.sum()), first)
