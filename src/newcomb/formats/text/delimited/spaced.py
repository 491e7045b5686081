"""Rows whose cells are separated by spaces: by words, by a pattern, or aligned in columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.formats.model import Batch, RowFault
from newcomb.formats.text.delimited.forms import FORMS
from newcomb.formats.text.ledger import (
    CUT,
    KEPT,
    OUT_OF_STEP,
    SHORT,
    STARRED,
    WORDS,
    Ledger,
    has_numbers,
    header_pattern,
    is_comment,
    is_marked,
    is_starred,
    is_words,
)
from newcomb.formats.text.lines import TextFile
from newcomb.formats.text.misfits import POSITION, ends_early, is_angle, out_of_step, starts_late
from newcomb.plan.checks import bad_plan
from newcomb.plan.spans import Span
from newcomb.theory.constants import Mask
from newcomb.vocabulary.cells import flags
from newcomb.vocabulary.names import parse_name

WORD = r'"[^"]*"|\S+'
PHRASE = r"\S+(?: \S+)*"
_FIELD = r"""(?i)(?:^|[\s,]){}\s*=\s*('[^']*'|"[^"]*"|[^\s,]*)"""
_MAY_BE_COMMENT = r"^\s*(?:[#!%*]|\[EOD\]|\w+\s*[=:]|(?i:equinox|radec?sys|epoch)\s)"
_RULE = r"^[\s|+:=,;-]*(?:--|==)[\s|+:=,;-]*$"


@dataclass(frozen=True)
class Spaced:
    """The attributes are as the keys of a plan."""

    names: Sequence[str]
    layout: str = "words"  # or phrases, spaced, aligned or fields
    spans: Sequence[Span] = ()  # the bytes of each column, if aligned; or else its words
    position_form: str = ""
    short_rows: str | bool = False
    header_lines: tuple[str, ...] = ()  # which may be repeated further down
    keys: tuple[str, ...] = ()  # of the columns that are written as key=value

    @cached_property
    def pattern(self) -> str:
        """RA and Dec of several words each, with one word to each other name but the first."""
        form, pairs = FORMS[self.position_form], position_pairs(self.names)
        if not pairs:
            raise bad_plan(
                "",
                'layout = "spaced" needs a name for RA, and next to it one for Dec',
                "Give names, or choose another layout.",
            )
        groups = [r'("[^"]*"|[^\s"]\S*)'] * len(self.names)
        groups[0] = r"(\S.*?)"
        for k in pairs:
            groups[k : k + 2] = f"({form.ra})", f"({form.dec})"
        groups[pairs[0] : pairs[0] + 2] = f"(?P<ra>{form.ra})", f"(?P<dec>{form.dec})"
        needed = pairs[-1] + 2 if self.short_rows else len(groups)
        rest = "".join(rf"(?:\s+{group})?" for group in groups[needed:])
        return r"^\s*" + r"\s+".join(groups[:needed]) + rest + r"\s*$"

    def split(self, lines: pl.Series) -> tuple[list[pl.Series], pl.Series]:
        """The cells, and which lines do not fit."""
        if self.layout == "spaced":
            found = lines.str.extract_groups(self.pattern).struct.unnest()
            cells = found.get_columns()
            swallowed = cells[0].str.contains(POSITION).fill_null(False)
            return [unquoted(c) for c in cells], found["ra"].is_null() | swallowed
        if self.layout == "aligned":
            return self._at_places(lines)
        if self.layout == "fields":
            cells = [lines.str.extract(_FIELD.format(re.escape(key))) for key in self.keys]
            return [cell.str.strip_chars("'\"") for cell in cells], ~lines.str.contains("=")
        words = lines.str.extract_all(PHRASE if self.layout == "phrases" else WORD)
        if self.spans:
            return self._of_words(words)
        cells = [words.list.get(k, null_on_oob=True) for k in range(len(self.names))]
        meant = [k for k, name in enumerate(self.names, 1) if parse_name(name).quantity]
        least = max(meant, default=len(self.names)) if self.short_rows else len(self.names)
        unfit = ~words.list.len().is_between(least, len(self.names))
        return [unquoted(column) for column in cells], unfit

    def _at_places(self, lines: pl.Series) -> tuple[list[pl.Series], pl.Series]:
        """A line does not fit if a cut passes through one of its words."""
        cells = [lines.str.slice(s.first - 1, s.last and s.last - s.first + 1) for s in self.spans]
        cuts = {s.first - 1 for s in self.spans} | {s.last for s in self.spans}
        through = [lines.str.slice(cut - 1, 2).str.contains(r"\S\S") for cut in cuts if cut]
        return cells, pl.select(pl.any_horizontal([lines == "", *through])).to_series()

    def _of_words(self, words: pl.Series) -> tuple[list[pl.Series], pl.Series]:
        """A line must have every word that is named. Only a column to the end may be empty."""
        parts = (words.list.slice(s.first - 1, s.last and s.last - s.first + 1) for s in self.spans)
        needed = max(span.last or span.first - 1 for span in self.spans)
        return [unquoted(part.list.join(" ")) for part in parts], words.list.len() < needed

    def fits(self, sample: pl.Series) -> float:
        """The share of lines that fit."""
        return 1 - int(self.split(sample)[1].sum()) / max(len(sample), 1)

    def is_like_a_row(self, line: str) -> bool:
        """A comment that would fit without its mark, or with it as part of the name."""
        if not has_numbers(line.split()) or len(line) > 2000:
            return False
        lines = pl.Series([line, re.sub(r"^ *[#!%]+", lambda mark: " " * len(mark[0]), line)])
        cells, unfit = self.split(lines)
        angles = [c for name, c in zip(self.names, cells, strict=True) if is_angle(name)] or cells
        return any(not unfit[k] and has_numbers([c[k] or "" for c in angles]) for k in (0, 1))

    def batches(
        self, text: TextFile, skip: int, stop: int | None, usual: pl.Series
    ) -> Iterator[Batch]:
        """`usual` are the table's first rows, against which every row is judged."""
        ledger, usual_cells = text.ledger, self.split(usual)[0]
        for lines, numbers, fraction in text.lines(skip, len(self.names), stop):
            wanted = self._rows_among(lines, numbers, ledger)
            ledger.lines.rows += int(wanted.sum())
            if not wanted.all():
                lines, numbers = lines.filter(wanted), numbers[wanted]
            cells, unfit = self.split(lines)
            frame = pl.DataFrame({str(k): column for k, column in enumerate(cells)})
            words = self._footers(lines, numbers, flags(unfit), text)
            if unfit.any():  # the whole line goes into the first cell, so that nothing is lost
                frame = frame.select(pl.when(~unfit).then(pl.all()))
                first = frame.to_series().zip_with(~unfit, lines)
                frame = frame.with_columns(first)
            faults = [
                RowFault(words, ""),
                RowFault(
                    np.flatnonzero(flags(unfit)), "does not have the layout of the other rows"
                ),
                *self._faults(lines),
            ]
            self._note_misfits(
                SplitLines(lines, cells),
                SplitLines(usual, usual_cells),
                flags(unfit),
                numbers,
                text,
            )
            data = frame.select(pl.all().str.strip_chars().replace("", None))
            data.columns = list(self.names)
            yield Batch(data, numbers, fraction, faults)
        ledger.close()

    def _rows_among(self, lines: pl.Series, numbers: NDArray[np.int64], ledger: Ledger) -> Mask:
        """The other lines are counted as what they are."""
        dashed = np.flatnonzero(flags(lines.str.contains("--|==")))
        wanted = np.ones(len(lines), bool)
        wanted[dashed] = ~flags(lines.gather(dashed).str.contains(_RULE))
        ledger.lines.header += int((~wanted).sum())
        for header in self.header_lines:
            again = flags(lines.str.contains(header_pattern(header))) & wanted
            for k in np.flatnonzero(again).tolist():
                wanted[k] = not ledger.header_again(int(numbers[k]), lines[k], [header])
        marked = np.flatnonzero(flags(lines.str.contains(_MAY_BE_COMMENT)) & wanted)
        for k in marked.tolist():
            wanted[k] = self._is_row(lines[k], int(numbers[k]), ledger)
        return wanted

    def _faults(self, _lines: pl.Series) -> list[RowFault]:
        return []

    def _note_misfits(
        self,
        rows: "SplitLines",
        usual: "SplitLines",
        unfit: Mask,
        numbers: NDArray[np.int64],
        text: TextFile,
    ) -> None:
        lines, odd = rows.lines, np.zeros(len(rows.lines), bool)
        for name, cells, usual_cells in zip(self.names, rows.cells, usual.cells, strict=True):
            if is_angle(name):
                odd |= out_of_step(cells, usual_cells)
                odd |= starts_late(cells, lines, usual_cells, usual.lines)
        for k in np.flatnonzero(odd & ~unfit).tolist():
            text.ledger.note(OUT_OF_STEP, int(numbers[k]), lines[k])
        if self.layout in ("spaced", "words") and self.short_rows == "notice" and not self.spans:
            for k in np.flatnonzero(flags(rows.cells[-1].is_null()) & ~unfit).tolist():
                text.ledger.note(SHORT, int(numbers[k]), lines[k])
        if (
            len(usual.lines) > 2
            and len(lines)
            and text.is_unfinished(int(numbers[-1]))
            and not unfit[-1]
        ):
            lengths = usual.lines.head(-1).str.strip_chars_end().str.len_chars().to_numpy()
            shorter = len(lines[-1].rstrip()) < lengths.min() == lengths.max()
            early = ends_early(rows.cells[-1][-1] or "", usual.cells[-1].head(-1))
            if shorter or (parse_name(self.names[-1]).quantity and early):
                text.ledger.note(CUT, int(numbers[-1]), lines[-1])

    def _is_row(self, line: str, number: int, ledger: Ledger) -> bool:
        """Of a line that starts with the mark of a comment."""
        if not (is_comment(line) or is_marked(line) or is_starred(line)):
            if line.startswith("*"):
                ledger.note(STARRED, number, line)
            return True
        like_a_row = number not in ledger.declared and self.is_like_a_row(line)
        if like_a_row and is_marked(line) and not self.split(pl.Series([line]))[1][0]:
            ledger.note(KEPT, number, line)
            return True
        ledger.comment(number, line, like_a_row=like_a_row)
        return False

    def is_heading(self, line: str) -> bool:
        """Of a line that does not fit."""
        return is_words(line)

    def _footers(
        self, lines: pl.Series, numbers: NDArray[np.int64], unfit: Mask, text: TextFile
    ) -> NDArray[np.intp]:
        """Of the lines that do not fit, those that are only words."""
        found = []
        for k in np.flatnonzero(unfit).tolist():
            # The beginning of a row is mostly a name, so the end of the file must be a true one.
            if self.is_heading(lines[k]) and not (
                text.is_unfinished(int(numbers[k])) and not re.search(r"[a-z]{3}\W*$", lines[k])
            ):
                text.ledger.note(WORDS, int(numbers[k]), lines[k])
                text.ledger.remark(lines[k], int(numbers[k]))
                found.append(k)
        return np.array(found, np.intp)


class SplitLines(NamedTuple):
    lines: pl.Series
    cells: list[pl.Series]


def position_pairs(names: Sequence[str]) -> list[int]:
    """The index of each RA that has its Dec next to it."""
    quantities = [parse_name(name).quantity for name in names]
    return [k for k, pair in enumerate(pairwise(quantities)) if pair == ("ra", "dec")]


def unquoted(cells: pl.Series) -> pl.Series:
    return cells.str.replace('^"(.*)"$', "${1}") if cells.str.starts_with('"').any() else cells


def header_words(line: str) -> list[re.Match[str]]:
    """The names in a space-separated header: `RA (1950)` and `Dec B1950` are one each."""
    name = r"[^\s(\[]+(?: (?i:ascension))?(?: [BJ]?(?:1[89]|20)\d\d(?:\.0)?\b)?"
    brackets = r"(?: ?[(\[][^)\]]{0,80}[)\]])*"
    return list(re.finditer(rf'"[^"]{{0,200}}"|{name}{brackets}\S*|\S+', line))
