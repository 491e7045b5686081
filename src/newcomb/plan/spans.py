"""Ranges of lines, bytes and words, as a plan writes them."""

import re
from typing import Any, NamedTuple, Self


class Span(NamedTuple):
    """Counted from 1, with both ends included: "14-934", "21", or "14-" to the end."""

    first: int = 1
    last: int | None = None

    @classmethod
    def parse(cls, value: object) -> Self:
        """Raises ValueError, with the cause to follow the key in a sentence."""
        match = re.fullmatch(r"\s*([0-9]{1,12})\s*(?:([-–])\s*([0-9]{1,12})?)?\s*", str(value))
        if not match or isinstance(value, bool):
            raise ValueError('is no range. Write it as "14-934", "21", or "14-" to the end')
        first = int(match[1])
        last = int(match[3]) if match[3] else None if match[2] else first
        if first < 1:
            raise ValueError("starts at 0. Count from 1")
        if last is not None and last < first:
            raise ValueError(f'is reversed. Did you mean "{last}-{first}"?')
        return cls(first, last)

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last or ''}"

    def holds(self, numbers: Any) -> Any:
        """For a number, or an array of them."""
        after = numbers >= self.first
        return after if self.last is None else after & (numbers <= self.last)

    def overlaps(self, other: "Span") -> bool:
        return bool(self.holds(other.first) or other.holds(self.first))
