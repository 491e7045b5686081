"""The lines by which a fixed layout is judged, and their characters as an array."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from newcomb.formats.text.delimited.line_kinds import is_content
from newcomb.formats.text.lines import TextFile
from newcomb.theory.constants import Mask

_SAMPLE_LINES = 1200
_END_LINES = 1500  # at each end of the file, where prose may stand
_MOST_PLACES = 400
# Blanks before and after a line, so that a field at either end has neighbours.
MARGIN = 3
_AFTER = 16


class Excerpt(NamedTuple):
    """Lines with content, by their numbers."""

    spread: dict[int, str]  # over the whole file, since a catalogue is sorted
    first: dict[int, str]
    last: dict[int, str]
    is_whole: bool  # `spread` has every line
    longest: int  # of all the lines


def excerpt_of(text: TextFile, skip: int, stop: int | None) -> Excerpt:
    spread, first, last = dict[int, bytes](), dict[int, bytes](), dict[int, bytes]()
    step, longest = 1, 0
    for chunk in text.chunks(skip, stop):
        breaks = np.r_[-1, np.flatnonzero(np.frombuffer(chunk.data, np.uint8) == ord("\n"))]
        longest, end = max(longest, int(np.diff(breaks).max()) - 1), chunk.first + chunk.lines
        while (end - skip) // step > _SAMPLE_LINES:
            step *= 2
            spread = {number: line for number, line in spread.items() if number % step == 0}
        wanted = (
            (spread, range(chunk.first + -chunk.first % step, end, step)),
            (first, range(chunk.first, min(end, skip + _END_LINES))),
            (last, range(max(chunk.first, end - _END_LINES), end)),
        )
        for kept, numbers in wanted:
            for k in (number - chunk.first for number in numbers):
                kept[chunk.first + k] = chunk.data[breaks[k] + 1 : breaks[k + 1]]
        last = {number: line for number, line in last.items() if number >= end - _END_LINES}
    return Excerpt(_content(spread), _content(first), _content(last), step == 1, longest)


def _content(lines: dict[int, bytes]) -> dict[int, str]:
    texts = (
        (number, line[: 4 * _MOST_PLACES].decode(errors="ignore")) for number, line in lines.items()
    )
    return {number: line for number, line in texts if is_content(line)}


class Grid:
    """A row for each line, and a column for each place in it. The first character is at MARGIN."""

    def __init__(self, lines: Iterable[str], width: int = 0) -> None:
        self.lines = list(lines)
        longest = min(max(map(len, self.lines), default=0), _MOST_PLACES)
        self.width = width or MARGIN + longest + _AFTER
        padded = "".join(
            (" " * MARGIN + line[: self.width - MARGIN - _AFTER]).ljust(self.width)
            for line in self.lines
        )
        letters = padded.replace("−", "-").encode("ascii", "replace")
        self.codes = np.frombuffer(letters, np.uint8).reshape(-1, self.width)

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Mask) -> "Grid":
        return Grid((self.lines[k] for k in np.flatnonzero(rows)), self.width)

    def holds(self, letters: bytes, places: int | slice = slice(None)) -> Mask:
        wanted = np.zeros(256, bool)
        wanted[list(letters)] = True
        return np.asarray(wanted[self.codes[:, places]])

    @cached_property
    def is_digit(self) -> Mask:
        return self.holds(b"0123456789")

    @cached_property
    def is_blank(self) -> Mask:
        return self.holds(b" \t")

    @cached_property
    def is_point(self) -> Mask:
        return self.holds(b".")

    @cached_property
    def is_used(self) -> Mask:
        """For each place, whether any line has a character there."""
        return np.asarray(~self.is_blank.all(axis=0))

    @cached_property
    def digits(self) -> NDArray[np.int64]:
        """Zero where there is none."""
        return np.where(self.is_digit, self.codes - ord("0"), 0).astype(np.int64)

    def is_like(self, usual: "Grid") -> Mask:
        """Which lines have digits in most of the places where those usually do. Prose has not."""
        shares = usual.is_digit.mean(axis=0)
        places = shares >= 0.8 * shares.max()
        return np.asarray(self.is_digit[:, places].mean(axis=1) >= 0.5)
