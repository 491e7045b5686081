"""Rows that a plan cuts at fixed places. What no column claims is left alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from newcomb.errors import printable
from newcomb.formats.model import RowFault
from newcomb.formats.text.delimited.spaced import Spaced
from newcomb.formats.text.ledger import has_numbers, has_position
from newcomb.vocabulary.cells import flags
from newcomb.vocabulary.names import parse_name

# It stands for the further bytes of a letter, so that a byte is a place. It is no character.
_FILLER = "\ufdd2"
_LETTERS_BY_SIZE = {2: "\u0080-\u07ff", 3: "\u0800-\uffff", 4: "\U00010000-\U0010ffff"}
_LEAST_DIGITS = 4  # of any position
_NUMBER = r"^\s*[+-]?[0-9.]+\s*$"


def one_place_a_byte(lines: pl.Series) -> pl.Series:
    # The filler has three bytes itself, so that size goes first.
    for size in (3, 2, 4):
        lines = lines.str.replace_all(f"[{_LETTERS_BY_SIZE[size]}]", "${0}" + _FILLER * (size - 1))
    return lines


@dataclass(frozen=True)
class Fixed(Spaced):
    in_bytes: bool = False  # the file lines up by the bytes of UTF-8, and not by characters
    decimals: Mapping[str, int] = field(default_factory=dict)  # implied, by column
    gaps: Sequence[int] = ()  # the bytes in which no row has a digit

    def _placed(self, lines: pl.Series) -> pl.Series:
        return one_place_a_byte(lines) if self.in_bytes else lines

    def split(self, lines: pl.Series) -> tuple[list[pl.Series], pl.Series]:
        line = pl.col("line")
        cells = {
            str(k): line.str.slice(span.first - 1, span.last and span.last - span.first + 1)
            for k, span in enumerate(self.spans)
        }
        if self.in_bytes:
            cells = {k: cell.str.replace_all(_FILLER, "") for k, cell in cells.items()}
        found = self._placed(lines).to_frame("line").select(**cells).get_columns()
        for k, (name, span) in enumerate(zip(self.names, self.spans, strict=True)):
            if self.decimals.get(name) and span.last:
                found[k] = _with_point(found[k], span.last - span.first + 1, self.decimals[name])
        return found, self._are_words(lines, found)

    def _are_words(self, lines: pl.Series, cells: list[pl.Series]) -> pl.Series:
        """A heading or a remark. A row with no position has numbers, in columns of their own."""
        of_position = [
            cell
            for name, cell in zip(self.names, cells, strict=True)
            if parse_name(name).quantity in ("ra", "dec")
        ]
        # Most lines have no word, or a number in the first cell of the position.
        likely = lines.str.contains("[A-Za-z]{2}")
        if of_position and likely.any():
            likely &= of_position[0].str.strip_chars().cast(pl.Float64, strict=False).is_null()
        rows = np.flatnonzero(flags(likely))
        if not len(rows):
            return likely
        some = lines.gather(rows)
        few_digits = ~some.str.contains(rf"(?:[0-9][^0-9]*){{{_LEAST_DIGITS}}}")
        numbers = pl.any_horizontal(cell.gather(rows).str.contains(_NUMBER) for cell in cells)
        words = pl.lit(few_digits & some.str.contains(r"[a-z]{2}\s+[A-Za-z]")) & ~numbers
        if len(of_position) > 3:  # in parts, so that no cell of it may hold a word
            lettered = (cell.gather(rows).str.contains("[A-Za-z]{2}") for cell in of_position)
            words |= pl.sum_horizontal(lettered) > 1
        return likely.scatter(rows, pl.select(words).to_series())

    def is_heading(self, line: str) -> bool:
        return not has_position(line)

    def is_like_a_row(self, line: str) -> bool:
        cells, _ = self.split(pl.Series([line[:2000]]))
        return has_numbers([cell[0] or "" for cell in cells])

    def _faults(self, lines: pl.Series) -> list[RowFault]:
        """A row that is out of line, and a minus that no column claims."""
        lines, faults = self._placed(lines), []
        if self.gaps:
            # A point or a minus belongs in a column, and never between two.
            marks = {
                g: "[0-9]" if any(s.holds(g) for s in self.spans) else "[0-9.-]" for g in self.gaps
            }
            pattern = "|".join(f".{{{gap - 1}}}{mark}" for gap, mark in marks.items())
            rows = np.flatnonzero(flags(lines.str.contains(f"^(?:{pattern})")))
            faults.append(
                RowFault(rows, "is out of line: it has a digit where the others have a gap")
            )
        ends = {span.last for span in self.spans}
        for name, span in zip(self.names, self.spans, strict=True):
            if span.first > 1 and span.first - 1 not in ends:
                rows = np.flatnonzero(flags(lines.str.slice(span.first - 2, 1).is_in(["-", "−"])))
                cause = (
                    f"has a minus in byte {span.first - 1}, just before {printable(name)}, and no "
                    "column of the plan claims it"
                )
                faults.append(RowFault(rows, cause, (name,), needed_for="sign"))
        return faults

    def _note_misfits(self, *_: Any) -> None:
        """Every part has its place, so no blank can let in the number beside it."""


def _with_point(cells: pl.Series, width: int, decimals: int) -> pl.Series:
    """By place: blanks at the end of the field are digits that are not known."""
    if cells.str.len_bytes().min() == width and not cells.str.ends_with(" ").any():
        return cells
    padded = cells.str.pad_end(width)
    whole, rest = padded.str.head(-decimals), padded.str.tail(decimals)
    short = padded.str.contains(r"^\s*[+-]?[0-9]+ +$")
    pointed = whole + "." + rest.str.strip_chars_end().str.replace_all(" ", "0")
    return pointed.zip_with(short, cells)
