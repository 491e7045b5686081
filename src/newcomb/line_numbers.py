"""The lines that a notice concerns. Millions in a row take no more room than two."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray


class _Runs(NamedTuple):
    file: str  # empty, unless the table has several
    first: NDArray[np.int64]
    last: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class LineNumbers:
    """They add up over batches."""

    runs: tuple[_Runs, ...] = ()

    @classmethod
    def of(cls, numbers: Iterable[int] | NDArray[Any], file: str = "") -> Self:
        ordered = np.asarray(numbers if isinstance(numbers, np.ndarray) else [*numbers], np.int64)
        if not len(ordered):
            return cls()
        if (ordered[1:] <= ordered[:-1]).any():
            ordered = np.unique(ordered)
        gaps = np.diff(ordered) > 1
        return cls((_Runs(file, ordered[np.r_[True, gaps]], ordered[np.r_[gaps, True]]),))

    def __add__(self, other: "LineNumbers") -> "LineNumbers":
        return LineNumbers(self.runs + other.runs)

    def __len__(self) -> int:
        return sum(int((runs.last - runs.first + 1).sum()) for runs in self.runs)

    def _by_file(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for runs in self.runs:
            for first, last in zip(runs.first.tolist(), runs.last.tolist(), strict=True):
                found.setdefault(runs.file, []).extend(range(first, last + 1))
        return found

    def numbers(self) -> tuple[int, ...]:
        return tuple(line for lines in self._by_file().values() for line in sorted(lines))

    def files(self) -> tuple[str, ...]:
        """The file of each number; none, if the table is one file."""
        return tuple(file for file, lines in self._by_file().items() if file for _ in lines)

    def holds(self, numbers: NDArray[Any], file: str = "") -> NDArray[np.bool_]:
        """Which of those lines of that file are among these."""
        found = np.zeros(len(numbers), bool)
        if not len(numbers):
            return found
        low, high = numbers.min(), numbers.max()
        for runs in self.runs:
            if runs.file == file and runs.first[0] <= high and runs.last[-1] >= low:
                run = np.searchsorted(runs.first, numbers, side="right") - 1
                found |= (run >= 0) & (numbers <= runs.last[run])
        return found
