"""Rows whose cells are separated by spaces: by words, by a pattern, or aligned in columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.core.angles import AngleUnit, Fault
from newcomb.formats.limits import MAX_LINE_BYTES
from newcomb.formats.model import Batch, RowFault
from newcomb.formats.text.delimited.splits import FORMS, SPLIT_LINES, choose
from newcomb.formats.text.ledger import (
    CELL_ERROR,
    CUT,
    KEPT,
    OUT_OF_STEP,
    SHORT,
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
from newcomb.theory.constants import Mask
from newcomb.vocabulary.cells import angle_column, flags
from newcomb.vocabulary.names import parse_name

WORD = r'"[^"]*"|\S+'
_PHRASE = r"\S+(?: \S+)*"
_MAY_BE_COMMENT = r"^\s*(?:[#!%*]|\[EOD\]|\w+\s*[=:]|(?i:equinox|radec?sys|epoch)\s)"
_RULE = r"^[\s|+:=,;-]*(?:--|==)[\s|+:=,;-]*$"


@dataclass(frozen=True)
class Spaced:
    """One of `word`, `pattern` and `cuts` says how a line is split."""

    names: Sequence[str]
    word: str = ""  # a pattern that matches each cell
    pattern: str = ""  # a pattern for the line, with a group for each cell
    cuts: Sequence[int] = ()  # where each column but the first starts
    short: bool = False  # the pattern lets a row lack its last cells
    header_lines: tuple[str, ...] = ()  # which may be repeated further down
    notice: str = ""  # about another way to split the lines

    def split(self, lines: pl.Series) -> tuple[list[pl.Series], pl.Series]:
        """The cells, and which lines do not fit."""
        if self.word:
            words = lines.str.extract_all(self.word)
            cells = [words.list.get(k, null_on_oob=True) for k in range(len(self.names))]
            return [unquoted(column) for column in cells], words.list.len() != len(self.names)
        if self.pattern:
            cells = lines.str.extract_groups(self.pattern).struct.unnest().get_columns()
            swallowed = cells[0].str.contains(POSITION).fill_null(False)
            return [unquoted(c) for c in cells], ~lines.str.contains(self.pattern) | swallowed
        cells = [lines.str.slice(a, b - a) for a, b in pairwise([0, *self.cuts, MAX_LINE_BYTES])]
        through = [lines.str.slice(cut - 1, 2).str.contains(r"\S\S") for cut in self.cuts]
        return cells, pl.select(pl.any_horizontal(through)).to_series()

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

    def batches(self, text: TextFile, skip: int, stop: int | None = None) -> Iterator[Batch]:
        ledger = text.ledger
        for lines, numbers, fraction in text.lines(skip, len(self.names), stop):
            wanted = ~flags(lines.str.contains(_RULE))
            ledger.lines.header += int((~wanted).sum())
            for header in self.header_lines:
                again = flags(lines.str.contains(header_pattern(header))) & wanted
                for k in np.flatnonzero(again).tolist():
                    wanted[k] = not ledger.header_again(int(numbers[k]), lines[k], [header])
            marked = lines.str.contains(_MAY_BE_COMMENT) & ~lines.str.contains(CELL_ERROR)
            for k in np.flatnonzero(flags(marked) & wanted).tolist():
                wanted[k] = self._sort_marked(lines[k], int(numbers[k]), ledger)
            ledger.lines.rows += int(wanted.sum())
            lines, numbers = lines.filter(wanted), numbers[wanted]
            cells, unfit = self.split(lines)
            frame = pl.DataFrame(dict(zip(self.names, cells, strict=True)))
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
            ]
            self._note_misfits(cells, flags(unfit), lines, numbers, text)
            data = frame.select(pl.all().str.strip_chars().replace("", None))
            yield Batch(data, numbers, fraction, faults)
        ledger.close()

    def _note_misfits(
        self, cells: list[pl.Series], unfit: Mask, lines: pl.Series, numbers: NDArray[np.int64],
        text: TextFile,
    ) -> None:  # fmt: skip
        odd = np.zeros(len(lines), bool)
        for name, column in zip(self.names, cells, strict=True):
            if is_angle(name):
                odd |= out_of_step(column) | starts_late(column, lines)
        for k in np.flatnonzero(odd & ~unfit).tolist():
            text.ledger.note(OUT_OF_STEP, int(numbers[k]), lines[k])
        for k in np.flatnonzero(flags(cells[-1].is_null()) & ~unfit).tolist() if self.short else ():
            text.ledger.note(SHORT, int(numbers[k]), lines[k])
        if len(lines) > 2 and text.is_unfinished(int(numbers[-1])) and not unfit[-1]:
            lengths = lines.str.strip_chars_end().str.len_chars().to_numpy()
            shorter = lengths[-1] < lengths[:-1].min() == lengths[:-1].max()
            if shorter or (parse_name(self.names[-1]).quantity and ends_early(cells[-1])):
                text.ledger.note(CUT, int(numbers[-1]), lines[-1])

    def _sort_marked(self, line: str, number: int, ledger: Ledger) -> bool:
        """Whether a line that starts with the mark of a comment is a row."""
        if not (is_comment(line) or is_marked(line) or is_starred(line)):
            if line.startswith("*") and any(
                text.startswith("*") for _, text in ledger.comments[:50]
            ):
                ledger.note(KEPT, number, line)
            return True
        like_a_row = self.is_like_a_row(line)
        if like_a_row and is_marked(line) and not self.split(pl.Series([line]))[1][0]:
            ledger.note(KEPT, number, line)
            return True
        ledger.comment(number, line, like_a_row=like_a_row)
        return False

    def _footers(
        self, lines: pl.Series, numbers: NDArray[np.int64], unfit: Mask, text: TextFile
    ) -> NDArray[np.intp]:
        """Of the lines that do not fit, those that are only words."""
        found = []
        for k in np.flatnonzero(unfit).tolist():
            # The beginning of a row is mostly a name, so the end of the file must be a true one.
            if is_words(lines[k]) and not (
                text.is_unfinished(int(numbers[k])) and not re.search(r"[a-z]{3}\W*$", lines[k])
            ):
                text.ledger.note(WORDS, int(numbers[k]), lines[k])
                text.ledger.remark(lines[k], int(numbers[k]))
                found.append(k)
        return np.array(found, np.intp)


def unquoted(cells: pl.Series) -> pl.Series:
    return cells.str.replace('^"(.*)"$', "${1}")


def header_words(line: str) -> list[re.Match[str]]:
    """The names in a space-separated header: `RA (1950)` and `Dec B1950` are one each."""
    name = r"[^\s(\[]+(?: (?i:ascension))?(?: [BJ]?(?:1[89]|20)\d\d(?:\.0)?\b)?"
    brackets = r"(?: ?[(\[][^)\]]{0,80}[)\]])*"
    return list(re.finditer(rf'"[^"]{{0,200}}"|{name}{brackets}\S*|\S+', line))


def under_header(header: str, rule: str, sample: pl.Series, *, row_names: bool) -> Spaced | None:
    """The layout that best fits the rows to the header's names."""
    words = header_words(header)
    names = [word[0].strip('"') for word in words]
    if row_names:
        return Spaced(["", *names], word=WORD)
    layouts = []
    dashes = [match.span() for match in re.finditer(r"[-=]+", rule)]
    if len(dashes) > 1:
        cuts = [(a[1] + b[0] + 1) // 2 for a, b in pairwise(dashes)]
        ruled = [header[a:b].strip() for a, b in pairwise([0, *cuts, None])]
        if not any(re.match(r"\S\S", header[cut - 1 : cut + 1]) for cut in cuts):
            layouts.append(Spaced(ruled, cuts=cuts))
    by_words = Spaced(names, word=WORD)
    cuts = _gutters([word.span() for word in words], sample)
    aligned = [Spaced(names, cuts=cuts)] if cuts else []
    # A name with a space and an empty cell in one row cancel out in a count of words.
    if aligned and any(
        column.str.strip_chars().eq("").any() for column in aligned[0].split(sample)[0]
    ):
        layouts += [
            layout
            for layout in aligned
            if by_words.fits(sample) < 1 or _gaps_are_rare(layout, sample)
        ]
    layouts.append(by_words)
    phrases = re.findall(_PHRASE, header)
    layouts += [Spaced(phrases, word=_PHRASE), *_around_position(names, sample), *aligned]
    if cuts := _gutters([match.span() for match in re.finditer(_PHRASE, header)], sample):
        layouts.append(Spaced(phrases, cuts=cuts))
    layouts += _around_position(names, sample, short=True)
    scores = [_score(layout, sample) if len(layout.names) > 1 else None for layout in layouts]
    best = max(filter(None, scores), default=None)
    return layouts[scores.index(best)] if best else None


def _score(layout: Spaced, sample: pl.Series) -> tuple[int, int] | None:
    """How many lines fit, with an angle under RA and Dec and one number under a motion; then, how
    many fit.

    None if fewer than half of them fit.
    """
    cells, unfit = layout.split(sample)
    if unfit.sum() * 2 > len(sample):
        return None
    good = ~flags(unfit)
    for name, column in zip(layout.names, cells, strict=True):
        if is_angle(name):
            good &= angle_column(column, "ra", AngleUnit()).faults != Fault.UNREADABLE
        elif str(parse_name(name).quantity).startswith("pm"):
            good &= ~flags(column.str.contains(r"\.[0-9]+\s+[+-]?[0-9.]"))
    return int(good.sum()), -int(unfit.sum())


def _gaps_are_rare(layout: Spaced, sample: pl.Series) -> bool:
    """False for rows that are not aligned at all, where a cut leaves whole columns empty."""
    return all(
        column.str.strip_chars().eq("").sum() * 2 < len(sample)
        for column in layout.split(sample)[0]
    )


def _around_position(names: list[str], sample: pl.Series, *, short: bool = False) -> list[Spaced]:
    """RA and Dec of several words each, with one word to each other name but the first.

    If `short`, a row may end anywhere after its position.
    """
    quantities = [parse_name(name).quantity for name in names]
    pairs = [k for k, pair in enumerate(pairwise(quantities)) if pair == ("ra", "dec")]
    patterns = []
    for form in FORMS if pairs and len(names) < 200 else ():
        groups = [r'("[^"]*"|[^\s"]\S*)'] * len(names)
        groups[0] = r"(\S.*?)"
        for k in pairs:
            groups[k : k + 2] = f"({form.ra})", f"({form.dec})"
        groups[pairs[0] : pairs[0] + 2] = f"(?P<ra>{form.ra})", f"(?P<dec>{form.dec})"
        needed = pairs[-1] + 2 if short else len(groups)
        rest = "".join(rf"(?:\s+{group})?" for group in groups[needed:])
        patterns.append((r"^\s*" + r"\s+".join(groups[:needed]) + rest + r"\s*$", form))
    lines = sample.head(SPLIT_LINES).to_list()
    choice = choose(patterns, lines, (len(lines) + 1) // 2)
    if choice is None:
        return []
    return [Spaced(names, pattern=choice.best.pattern, notice=choice.notice(), short=short)]


def _gutters(spans: list[tuple[int, int]], sample: pl.Series) -> list[int]:
    """A cut between each two names, in the widest strip there that is blank in every row."""
    lines = sample.head(2000).to_list()
    width = max([spans[-1][1], *map(len, lines)]) + 1
    if not lines or width > 5000:
        return []
    text = np.array([line.ljust(width) for line in lines]).view(np.uint32).reshape(len(lines), -1)
    blank = (text == ord(" ")).all(axis=0)
    strips = [m.span() for m in re.finditer(b"\x01+", blank.tobytes())]
    cuts = []
    for (_, end), (start, _) in pairwise(spans):
        near = [(a, b) for a, b in strips if a <= start and b >= end]
        widest = [(a, b) for a, b in near if b - a == max(b - a for a, b in near)]
        if len(widest) > 1:  # as wide as the gaps within hh mm ss: go by the names' alignment
            widest = [s for s in widest if s[1] == start] or [s for s in widest if s[0] == end]
        if len(widest) != 1:
            return []
        a, b = widest[0]
        # In the middle of the strip, unless a whole empty column lies in it.
        low, high = max(a, end), min(b, start)
        cuts.append(max(1, (low + high + 1) // 2))
    return cuts if all(a < b for a, b in pairwise(cuts)) else []
