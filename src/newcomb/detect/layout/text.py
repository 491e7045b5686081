"""Work out a text table's layout: its header, its units, and its delimiter."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import polars as pl

from newcomb.advice import SAVE_PLAN, fix, option
from newcomb.detect.layout.headers import could_be_names, guess_names, has_row_names, is_unit_row
from newcomb.detect.layout.plain_list import has_fields, plain_list
from newcomb.detect.layout.spacing import under_header
from newcomb.detect.layout.wishes import Wishes
from newcomb.errors import InputError, Notice, quoted
from newcomb.formats.model import check_width
from newcomb.formats.text.delimited.header import (
    LINES_UNDER_HEADER,
    UNIT_WORD,
    delimiter_of,
    is_boxed,
    is_types,
    spread_headings,
    uncommented,
)
from newcomb.formats.text.delimited.line_kinds import is_content, is_rule, row_sample, split
from newcomb.formats.text.delimited.spaced import WORD, Spaced
from newcomb.formats.text.ledger import NUMBER, has_numbers, has_position
from newcomb.formats.text.misfits import is_angle
from newcomb.formats.text.separated import Separated
from newcomb.line_numbers import LineNumbers
from newcomb.plan.spans import Span
from newcomb.vocabulary.axes import names_a_position
from newcomb.vocabulary.headings import under_heading
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.row_frames import frame_in_heading

_PROSE = r"^\W*(?i:all |the )*(?i:coordinates|positions?) (?:are|is|in|for|from|of)\b"
_TITLE_LINES = 100


_MOST_COMMENTS_TRIED = 5  # as the header, from the last


@dataclass(frozen=True)
class TextLayout:
    rows: Separated | Spaced
    header: int  # the index of its line, or of the first row if there is none
    start: int  # the index of the first line after the header and what is under it
    unit_line: int | None = None
    notices: Sequence[Notice] = ()
    has_headings: bool = False  # on the line above, over several names
    row_names: bool = False
    by_names: bool = False  # the header is known by its names
    is_ragged: bool = False  # most rows lack its delimiter


def _delimiters(keys: Mapping[str, Any], lines: list[str]) -> list[str]:
    if keys.get("delimiter"):
        return [delimiter_of(keys["delimiter"])]
    if lines and re.fullmatch(r"sep=[ !#-~\t]", lines[0]):  # Excel's own hint
        return [lines[0][-1]]
    # In order of trial: a comma is the likeliest to turn up inside a cell.
    marks = ["\t", "|", ";", ","]
    if "layout" not in keys:
        return [*marks, " "]
    return marks if keys["layout"] == "delimited" else [" "]


def _is_no_header(line: str, cells: list[str]) -> bool:
    """The star Gl 15 B; "Coordinates are B1950"; "B1950 coordinates"; and "name, RA, Dec"."""
    heading = frame_in_heading(line) and not any(parse_name(c).quantity == "dec" for c in cells)
    listed = sum(cell.endswith(",") for cell in cells) * 2 >= len(cells)
    return bool(has_position(line) or re.search(_PROSE, line) or heading or listed)


def _cells_or_words(line: str, delimiter: str) -> list[str]:
    """In a header "RA 1950" is one name, but in a row a year is a word of its own."""
    words = [word.strip('"') for word in re.findall(WORD, line)]
    is_row = delimiter == " " and has_numbers(split(line, " "))
    return words if is_row else split(line, delimiter)


class Detector:
    def __init__(self, lines: list[str], wishes: Wishes, name: str, known: Iterable[str]) -> None:
        """`known` are names that the header is expected to have."""
        self.lines, self.name, self.wishes = lines, name, wishes
        named = (names.lower().split(",") for names in wishes.position_names)
        self.in_parts = any("," in names for names in wishes.position_names)
        numbers = (names.split(",") for names in wishes.position_names)
        numbered = [int(word) for words in numbers for word in words if word.strip().isdecimal()]
        self.last_number = max(numbered, default=0) if self.in_parts else 0
        self.wanted = {name.strip() for names in named for name in names if not name.isdecimal()}
        self.wanted |= {name.lower() for name in known}
        self.delimiters = _delimiters(wishes.keys, lines)
        self.headerless = wishes.keys.get("header") is False or wishes.keys.get("layout") == "list"
        content = (i for i, line in enumerate(self.lines) if is_content(line))
        self.content = list(islice(content, _TITLE_LINES))
        self.first = self.content[0] if self.content else len(self.lines)

    def layout(self) -> TextLayout:
        if not any(line.strip() for line in self.lines):
            raise InputError(
                f"{self.name} is empty.", "Check the name, or fetch it again.", code="empty"
            )
        if header := self.wishes.keys.get("header"):
            found = self._under_given(header - 1)
        else:
            found = self.by_names() or self._one_column()
            found = None if found and self._joins_words(found) else found
            found = self._starlist(found) or found or self._plain_list() or self._by_shape()
        if found is None:
            first = min(self.first, len(self.lines) - 1)
            raise InputError(
                f"{self.name} is not in a layout that newcomb recognises. See line {first + 1}: "
                f"{quoted(self.lines[first].strip())}.",
                "Give it a header that names RA and Dec, and the same number of cells in each "
                f"row; or pass {option('delimiter')} or {option('readme')}. For any other file, "
                f"complete the draft that {SAVE_PLAN} writes, and give "
                f"it to {option('plan')}.",
                code="unknown-layout",
                lines=LineNumbers.of([first + 1]),
            )
        return found

    def _joins_words(self, found: TextLayout) -> bool:
        """The user numbers the parts of an angle, and this header has one name for them all."""
        in_parts = any(parse_name(name).suffix == "m" for name in found.rows.names)
        joins = isinstance(found.rows, Spaced) and found.rows.layout != "words" and not in_parts
        return bool(self.last_number and joins)

    def with_rows(self, found: TextLayout, more: list[str]) -> TextLayout:
        """A list's layout, judged again with some later rows."""
        sample = pl.concat([row_sample(self.lines, found.start), pl.Series(more)])
        listed = plain_list(sample, self.name, self.wishes)
        return replace(found, rows=listed.rows, notices=listed.notices) if listed else found

    def _cells(self, index: int, delimiter: str) -> list[str]:
        return split(uncommented(self.lines[index]), delimiter)

    def _under_given(self, index: int) -> TextLayout | None:
        fitting = (
            d for d in self.delimiters if index < len(self.lines) and len(self._cells(index, d)) > 1
        )
        return next(filter(None, (self._under(index, delimiter) for delimiter in fitting)), None)

    def _names_position(self, cells: list[str]) -> bool:
        asked = bool(self.wanted) and self.wanted <= {cell.lower() for cell in cells}
        # "Alpha Del 20 37 19 +15 44 04" is a row.
        numbers = sum(
            bool(NUMBER.fullmatch(c)) and not re.fullmatch("[12][0-9]{3}", c) for c in cells
        )
        return asked or (
            names_a_position(cells) and (numbers < 2 or numbers * 2 < len(cells) or len(cells) > 20)
        )

    def by_names(self) -> TextLayout | None:
        """A header is best known by its names: a title or a row of units has none that fit."""
        if self.headerless:
            return None
        above = reversed(range(self.first))
        marked = (i for i in above if self.lines[i].lstrip(" ")[:1] in ("#", "!", "%"))
        comments = list(islice(marked, _MOST_COMMENTS_TRIED))
        for spaces in (False, True):
            for index in self.content + comments:
                for delimiter in (d for d in self.delimiters if (d == " ") == spaces):
                    cells = self._cells(index, delimiter)
                    named = len(cells) > 1 and self._names_position(cells)
                    if named and spaces:
                        named = not _is_no_header(self.lines[index], cells)
                    if named and (found := self._under(index, delimiter)):
                        return replace(found, by_names=True)
        return None

    def _one_column(self) -> TextLayout | None:
        """RA and Dec in one cell, and nothing else."""
        for index in [] if self.headerless else self.content[:1]:
            cells = self._cells(index, "\t")
            if not re.search("[,;|\t]", self.lines[index]) and self._names_position(cells):
                return TextLayout(Separated(cells, "\t"), index, index + 1)
        return None

    def _under(self, index: int, delimiter: str) -> TextLayout | None:
        """The layout with its header on this line, if the rows below fit that."""
        header = uncommented(self.lines[index])
        # pandas prints the name of the index on a line of its own, to the left of the others.
        below = "".join(self.lines[index + 1 : index + 2]).rstrip()
        indexed = delimiter == " " and below.isidentifier() and not header[: len(below) + 1].strip()
        header = below + header[len(below) :] if indexed else header
        names = split(header, delimiter)
        check_width(len(names), self.name)
        if not (under := self._lines_under(index, index + 1 + indexed, delimiter)):
            return None
        start, rule, unit_line = under
        start = max(start, index + 1 + header.count("\n"))
        above = [self.lines[k].strip() for k in (index, unit_line) if k is not None]
        sample = row_sample(self.lines, start)
        sample = sample.filter(~sample.str.strip_chars().is_in(above))
        numbered, notices = self._row_names(header, names, sample, delimiter)
        if delimiter == " ":
            spaced = under_header(header, rule, sample, row_names=numbered)
            return spaced and TextLayout(
                spaced[0], index, start, unit_line, notices + spaced[1], row_names=numbered
            )

        widths = [len(split(line, delimiter)) for line in sample.head(50)]
        widest = max(widths, default=0)
        if widest == 1:  # rows of any other wrong width are reported one by one
            return None
        boxed = is_boxed(names, delimiter)
        names = names[1:-1] if boxed else ["", *names] if numbered else names
        while not names[-1] and max(widest, 1) < len(names):
            names.pop()
        padded = delimiter == "|" or f" {delimiter}" in header or f"{delimiter} " in header
        headed = not (boxed or numbered) and self._has_headings(index, names, delimiter)
        rows = Separated(names, delimiter, padded, boxed)
        found = TextLayout(rows, index, start, unit_line, notices, headed, numbered and not boxed)
        return replace(found, is_ragged=widths.count(1) * 2 > len(widths))

    def _lines_under(
        self, index: int, start: int, delimiter: str
    ) -> tuple[int, str, int | None] | None:
        """Where the rows start, the first rule, and the line of units. None if it was a title."""
        rule, unit_line, given = "", None, self.wishes.keys.get("unit_line")
        for k in range(start, min(start + LINES_UNDER_HEADER, len(self.lines))):
            line, cells = self.lines[k], self._cells(k, delimiter)
            may_be_units = given is None and unit_line is None
            if is_rule(line):
                rule = rule or line
            elif is_types(cells):
                pass
            elif k + 1 == given or (may_be_units and self._holds_units(k, cells, delimiter)):
                unit_line = k
            elif not is_content(line):
                continue
            elif self._names_position(cells) and line != self.lines[index]:
                return None
            else:
                break
            start = k + 1
        return start, rule, unit_line

    def _row_names(
        self, header: str, names: list[str], sample: pl.Series, delimiter: str
    ) -> tuple[bool, list[Notice]]:
        if "row_names" in self.wishes.keys:
            return self.wishes.keys["row_names"], []
        numbered, doubtful = has_row_names(header, names, sample.head(50).to_list(), delimiter)
        text = (
            "The rows have one cell more than the header, and the first is taken as the row's "
            f"name. If that is right, pass {fix(row_names=True)}."
        )
        return numbered, [Notice("row-names-assumed", text)] if doubtful else []

    def _has_headings(self, index: int, names: list[str], delimiter: str) -> bool:
        """Merged cells of a spreadsheet, if they say something of the names under them."""
        cells = self._cells(index - 1, delimiter) if index - 1 in self.content else []
        if (
            not 1 < len(cells) <= len(names) + 1
            or not any(cells[1:])
            or has_numbers([c for c in cells if not c.isdecimal()])
        ):
            return False
        pairs = zip(spread_headings(cells, len(names)), names, strict=False)
        return any(is_angle(name) and under_heading(above, name) != name for above, name in pairs)

    def _holds_units(self, index: int, cells: list[str], delimiter: str) -> bool:
        if delimiter == " ":
            return is_unit_row(UNIT_WORD.findall(uncommented(self.lines[index])))
        below = next(filter(is_content, self.lines[index + 1 : index + 50]), "")
        return len(cells) > 1 and is_unit_row(cells, split(below, delimiter))

    def _starlist(self, named: TextLayout | None) -> TextLayout | None:
        """Its rows vary in length, so a line of names above it is no more than a comment."""
        if not (named and isinstance(named.rows, Spaced)):
            return None
        sample = row_sample(self.lines, named.start)
        roles = {parse_name(name).quantity for name in named.rows.names}
        unfit = named.rows.fits(sample) < 1 or sample.str.contains(r"(?i)\spm(?:ra|dec)=").any()
        if not (
            has_fields(sample)
            and unfit
            and roles <= {"", "ra", "dec", "frame", "epoch", "magnitude"}
        ):
            return None
        listed = plain_list(sample, self.name, self.wishes)
        if not (listed and listed.rows.most_rows_framed):
            return None
        return TextLayout(listed.rows, named.start, named.start, notices=listed.notices)

    def _plain_list(self) -> TextLayout | None:
        keys = self.wishes.keys
        may_be_list = not (self.in_parts or "names" in keys) or keys.get("layout") == "list"
        if " " not in self.delimiters or not self.content or not may_be_list:
            return None
        if keys.get("layout", "list") != "list":
            return None
        if (listed := plain_list(row_sample(self.lines, 0), self.name, self.wishes)) is None:
            return None
        rows, lines = listed.rows, [self.lines[i] for i in self.content]
        # A line above with numbers in it is a bad row, not a title.
        numeric = (len(re.findall(r"(?<!\S)[+-]?[0-9]", line)) > 1 for line in lines)
        starts = enumerate(zip(rows.split(pl.Series(lines))[1], numeric, strict=True))
        first = next((k for k, (unfit, numbers) in starts if numbers or not unfit), 0)
        # And one with a word over each number is a header: "GLON GLAT" is no RA and Dec.
        above, row = (re.split(r"[\s,]+", lines[k].strip()) for k in (first - 1, first))
        if first and len(above) == len(row) and not all("=" in word for word in above):
            return None
        return TextLayout(rows, self.content[first], self.content[first], notices=listed.notices)

    def _by_numbers(self, table: list[tuple[int, list[str]]]) -> TextLayout | None:
        """Where the user has numbered the words, the rows may differ in what follows those."""
        last = self.last_number
        starts = [i for i, words in table if len(words) >= last and has_numbers(words)]
        if not (last and starts):
            return None
        counts = row_sample(self.lines, starts[0]).str.count_matches(WORD)
        if counts.filter(counts >= last).n_unique() == 1:
            return None
        names = [*(f"col{k}" for k in range(1, last + 1)), "more"]
        spans = [*(Span(k, k) for k in range(1, last + 1)), Span(last + 1)]
        return TextLayout(Spaced(names, spans=spans), starts[0], starts[0])

    def _cuts_out_angles(self, delimiter: str) -> bool:
        rows = [split(self.lines[i], delimiter) for i in self.content[-3:]]
        return delimiter != " " and all("ra" in guess_names([cells]) for cells in rows)

    def _by_shape(self) -> TextLayout | None:
        """A table whose names say nothing, or that has none."""
        # One that cuts out a position goes first: a bar may stand within a cell, as in XEphem's.
        for delimiter in sorted(self.delimiters, key=lambda d: not self._cuts_out_angles(d)):
            table = [(i, _cells_or_words(self.lines[i], delimiter)) for i in self.content]
            if delimiter == " " and (ragged := self._by_numbers(table)):
                return ragged
            [(width, times)] = Counter(len(cells) for _, cells in table).most_common(1) or [(0, 0)]
            if width < 2 or times * 2 <= len(table):
                continue
            table = [(i, cells) for i, cells in table if len(cells) == width]
            numeric = [i for i, cells in table if has_numbers(cells)]
            start = numeric[0] if numeric else table[0][0] + 1
            above = [(i, cells) for i, cells in table if i < start]
            units = len(above) > 1 and is_unit_row(above[-1][1])
            if above and not self.headerless and could_be_names(above[-1 - units][1]):
                index = above[-1 - units][0]
                found = self._under(index, delimiter)
                notice = Notice(
                    "header-assumed",
                    f"Line {index + 1} is taken as the header, though it names no RA and Dec: "
                    f"{quoted(self.lines[index].strip())}. If it is, pass "
                    f"{fix(header=index + 1)}; if it is a row, {fix(header=False)}.",
                    lines=LineNumbers.of([index + 1]),
                )
                return found and replace(found, notices=found.notices or [notice])
            names = guess_names([cells for _, cells in table])
            rows = Spaced(names) if delimiter == " " else Separated(names, delimiter)
            # A line above with a number in it is a bad row, not a title.
            rowlike = (
                i
                for i in self.content
                if i < start
                and any(NUMBER.fullmatch(c) for c in split(self.lines[i], delimiter)[:width])
                and delimiter != " "
            )
            start = min(start, table[0][0], *rowlike)
            return TextLayout(rows, start, start)
        return None
