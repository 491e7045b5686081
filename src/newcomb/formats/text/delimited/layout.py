"""Work out a text table's layout: its header, its units, and its delimiter."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import islice

import polars as pl

from newcomb.advice import option
from newcomb.errors import InputError, printable, quoted
from newcomb.formats.model import check_width
from newcomb.formats.options import ReadOptions
from newcomb.formats.text.delimited import spaced
from newcomb.formats.text.delimited.line_kinds import (
    could_be_names,
    guess_names,
    is_content,
    is_rule,
    is_unit_row,
    row_names,
    sample_of,
    split,
)
from newcomb.formats.text.delimited.plain_list import has_fields, plain_list
from newcomb.formats.text.delimited.spaced import WORD, Spaced
from newcomb.formats.text.ledger import NUMBER, has_numbers, has_position
from newcomb.formats.text.misfits import is_angle
from newcomb.formats.text.separated import Separated
from newcomb.vocabulary.axes import names_a_position
from newcomb.vocabulary.headings import under_heading
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.row_frames import frame_in_heading

# In order of trial: a comma is the likeliest to turn up inside a cell.
DELIMITERS = {"\t": "tab", "|": "bar", ";": "semicolon", ",": "comma", " ": "space"}
_PROSE = r"^\W*(?i:all |the )*(?i:coordinates|positions?) (?:are|is|in|for|from|of)\b"
_TITLE_LINES = 100
_LINES_UNDER_HEADER = 7
_UNIT_WORD = re.compile(
    r"\(.{0,40}?\)|\[.{0,40}?\]|(?:hh?|dd?) +mm?(?: +ss?)?\b\S*|[°od] +['′](?: +[\"″])?|\S+"
)


@dataclass
class Layout:
    rows: Separated | Spaced
    header: int  # the index of its line, or of the first row if there is none
    start: int  # the index of the first line after the header and what is under it
    units: list[str] = field(default_factory=list)
    unit_line: int | None = None
    notice: str = ""
    headings: list[str] = field(default_factory=list)  # on the line above, over several names
    wrapped: int = 0  # the further lines of a header with a line break in a name


def _with_whole_names(lines: list[str]) -> list[str]:
    """Join the lines of a header in which a spreadsheet has wrapped a quoted name."""
    lines = lines.copy()
    for index, line in enumerate(lines[:20]):
        if lines[index] and line.count('"') % 2 and re.search(r'(?:^|[,;|\t])"[^"]*$', line):
            ends = range(index + 1, min(index + _LINES_UNDER_HEADER, len(lines)))
            if end := next((k for k in ends if lines[k].count('"') % 2), None):
                lines[index : end + 1] = ["\n".join(lines[index : end + 1])] + [""] * (end - index)
    return lines


def _delimiters(given: str | None, lines: list[str]) -> list[str]:
    spelled = {name: character for character, name in DELIMITERS.items()} | {"\\t": "\t"}
    given = given and spelled.get(given.lower(), given)
    if given and (len(given) != 1 or not given.isascii() or given in '"\r\n'):
        raise InputError(
            f"{option('delimiter')} is {quoted(given)}.",
            "Give one character, tab or space.",
            code="bad-option",
        )
    if not given and lines and re.fullmatch(r"sep=[ !#-~\t]", lines[0]):  # Excel's own hint
        given = lines[0][-1]
    return [given] if given else list(DELIMITERS)


def _is_no_header(line: str, cells: list[str]) -> bool:
    """The star Gl 15 B; "Coordinates are B1950"; and "B1950 coordinates"."""
    heading = frame_in_heading(line) and not any(parse_name(c).quantity == "dec" for c in cells)
    return bool(has_position(line) or re.search(_PROSE, line) or heading)


class Detector:
    def __init__(
        self, lines: list[str], options: ReadOptions, name: str, known: Iterable[str]
    ) -> None:
        """`known` are names that the header is expected to have."""
        self.lines, self.name = _with_whole_names(lines), name
        named = (names.lower().split(",") for names in options.position_names)
        self.options = options
        self.in_parts = any("," in names for names in options.position_names)
        self.wanted = {name.strip() for names in named for name in names if not name.isdecimal()}
        self.wanted |= {name.lower() for name in known}
        self.delimiters = _delimiters(options.delimiter, lines)
        content = (i for i, line in enumerate(self.lines) if is_content(line))
        self.content = list(islice(content, _TITLE_LINES))

    def layout(self) -> Layout:
        if not any(line.strip() for line in self.lines):
            raise InputError(
                f"{self.name} is empty.", "Check the name, or fetch it again.", code="empty"
            )
        first = self.content[0] if self.content else len(self.lines)
        found = self._by_names(first) or self._one_column()
        found = self._starlist(found) or found or self._plain_list() or self._by_shape()
        if found is None:
            raise InputError(
                f"{self.name} is not in a layout that newcomb recognises. See line {first + 1}: "
                f"{quoted(self.lines[min(first, len(self.lines) - 1)].strip())}.",
                "Give it a header that names RA and Dec, and the same number of cells in each "
                f"row; or pass {option('delimiter')}, or {option('readme')} for a file of fixed "
                "width.",
                code="unknown-layout",
            )
        found.wrapped = self.lines[found.header].count("\n") if found.header < found.start else 0
        found.start = max(found.start, found.header + found.wrapped + (found.header < found.start))
        return found

    def _cells(self, index: int, delimiter: str) -> list[str]:
        return split(self._uncommented(index), delimiter)

    def _uncommented(self, index: int) -> str:
        """The line with its comment mark blanked, so that the names keep their places."""
        line = self.lines[index]
        # Between delimiters, %ID may be a name.
        mark = r"^ *#+(?![,;|\t])" + r"|^ *[!%]+(?= )" * (not re.search("[,;|\t]", line))
        mark += r"|^\s*(?i:head)\s*="
        line = re.sub(mark, lambda found: " " * len(found[0]), line)
        # An equinox half-way between RA and Dec is no column; it moves up to the name before it.
        return re.sub(
            r"(?i)(\br\.?a\.? )( +)(\(?[BJ]?[12][0-9]{3}(?:\.0)?\)?)(?= )", r"\1\3\2", line
        )

    def _names_position(self, cells: list[str]) -> bool:
        asked = bool(self.wanted) and self.wanted <= {cell.lower() for cell in cells}
        # "Alpha Del 20 37 19 +15 44 04" is a row.
        numbers = sum(
            bool(NUMBER.fullmatch(c)) and not re.fullmatch("[12][0-9]{3}", c) for c in cells
        )
        return asked or (
            names_a_position(cells) and (numbers < 2 or numbers * 2 < len(cells) or len(cells) > 20)
        )

    def _by_names(self, first: int) -> Layout | None:
        """A header is best known by its names: a title or a row of units has none that fit."""
        comments = list(
            islice(
                (
                    i
                    for i in reversed(range(first))
                    if self.lines[i].lstrip(" ")[:1] in ("#", "!", "%")
                ),
                5,
            )
        )
        for spaces in (False, True):
            for index in self.content + comments:
                for delimiter in (d for d in self.delimiters if (d == " ") == spaces):
                    cells = self._cells(index, delimiter)
                    named = len(cells) > 1 and self._names_position(cells)
                    if named and spaces:
                        named = not _is_no_header(self.lines[index], cells)
                    if named and (found := self._under(index, delimiter)):
                        return found
        return None

    def _one_column(self) -> Layout | None:
        """RA and Dec in one cell, and nothing else."""
        for index in self.content[:1]:
            cells = self._cells(index, "\t")
            if not re.search("[,;|\t]", self.lines[index]) and self._names_position(cells):
                return Layout(Separated(cells, "\t"), index, index + 1)
        return None

    def _under(self, index: int, delimiter: str) -> Layout | None:
        """The layout with its header on this line, if the rows below fit that."""
        header = self._uncommented(index)
        # pandas prints the name of the index on a line of its own, to the left of the others.
        below = "".join(self.lines[index + 1 : index + 2]).rstrip()
        indexed = delimiter == " " and below.isidentifier() and not header[: len(below) + 1].strip()
        header = below + header[len(below) :] if indexed else header
        names = split(header, delimiter)
        check_width(len(names), self.name)
        start, rule, unit_line = index + 1 + indexed, "", None
        for k in range(start, min(start + _LINES_UNDER_HEADER, len(self.lines))):
            line, cells = self.lines[k], self._cells(k, delimiter)
            if is_rule(line):
                rule = rule or line
            elif cells and all(re.fullmatch(r"[0-9]*[NS]|<[a-z0-9]+>", cell) for cell in cells):
                pass  # the types of an RDB table, or of R's tibble
            elif unit_line is None and self._holds_units(k, cells, delimiter):
                unit_line = k
            elif not is_content(line):
                continue
            elif self._names_position(cells) and line != self.lines[index]:
                return None  # the line above was a title
            else:
                break
            start = k + 1
        sample = sample_of(self.lines, start)
        unit_text = "" if unit_line is None else self._uncommented(unit_line)
        above = [self.lines[k].strip() for k in (index, unit_line) if k is not None]
        sample = sample.filter(~sample.str.strip_chars().is_in(above))
        numbered, notice = row_names(header, names, sample.head(50).to_list(), delimiter)
        if delimiter == " ":
            rows = spaced.under_header(header, rule, sample, row_names=numbered)
            if rows is None:
                return None
            units = _spaced_units(rows, header, unit_text)
            return Layout(
                replace(rows, header_lines=tuple(above)), index, start, units, unit_line, notice
            )

        widest = max((len(split(line, delimiter)) for line in sample.head(50)), default=0)
        if widest == 1:  # rows of any other wrong width are reported one by one
            return None
        units = split(unit_text, delimiter)
        boxed = delimiter == "|" and len(names) > 2 and not names[0] and not names[-1]
        if boxed:
            names, units, above = (
                names[1:-1],
                units[1:-1],
                [line.strip("|").strip() for line in above],
            )
        elif numbered:
            names, units = ["", *names], ["", *units]
        while not names[-1] and max(widest, 1) < len(names):
            names.pop()
        padded = delimiter == "|" or f" {delimiter}" in header or f"{delimiter} " in header
        separated = Separated(names, delimiter, padded, boxed, header_lines=tuple(above))
        headings = [] if boxed or numbered else self._headings(index, names, delimiter)
        return Layout(separated, index, start, units, unit_line, notice, headings)

    def _headings(self, index: int, names: list[str], delimiter: str) -> list[str]:
        """Merged cells of a spreadsheet, if they say something of the names under them."""
        cells = self._cells(index - 1, delimiter) if index - 1 in self.content else []
        if (
            not 1 < len(cells) <= len(names) + 1
            or not any(cells[1:])
            or has_numbers([c for c in cells if not c.isdecimal()])
        ):
            return []
        spread = pl.Series(cells + [""] * len(names)).replace("", None).forward_fill()
        spread = spread.fill_null("").head(len(names))
        pairs = zip(spread, names, strict=False)
        telling = any(
            is_angle(name) and under_heading(above, name) != name for above, name in pairs
        )
        return spread.to_list() if telling else []

    def _holds_units(self, index: int, cells: list[str], delimiter: str) -> bool:
        if delimiter == " ":
            return is_unit_row(_UNIT_WORD.findall(self._uncommented(index)))
        below = next(filter(is_content, self.lines[index + 1 : index + 50]), "")
        return len(cells) > 1 and is_unit_row(cells, split(below, delimiter))

    def _starlist(self, named: Layout | None) -> Layout | None:
        """Its rows vary in length, so a line of names above it is no more than a comment."""
        if not (named and isinstance(named.rows, Spaced)):
            return None
        sample = sample_of(self.lines, named.start)
        roles = {parse_name(name).quantity for name in named.rows.names}
        unfit = named.rows.fits(sample) < 1 or sample.str.contains(r"(?i)\spm(?:ra|dec)=").any()
        if not (
            has_fields(sample)
            and unfit
            and roles <= {"", "ra", "dec", "frame", "epoch", "magnitude"}
        ):
            return None
        rows = plain_list(sample, self.name, self.options)
        return Layout(rows, named.start, named.start) if rows and rows.framed else None

    def _plain_list(self) -> Layout | None:
        if " " not in self.delimiters or not self.content or self.in_parts:
            return None
        if (rows := plain_list(sample_of(self.lines, 0), self.name, self.options)) is None:
            return None
        lines = [self.lines[i] for i in self.content]
        # A line above with numbers in it is a bad row, not a title.
        numeric = (len(re.findall(r"(?<!\S)[+-]?[0-9]", line)) > 1 for line in lines)
        starts = enumerate(zip(rows.split(pl.Series(lines))[1], numeric, strict=True))
        first = next((k for k, (unfit, numbers) in starts if numbers or not unfit), 0)
        # And one with a word over each number is a header: "GLON GLAT" is no RA and Dec.
        above, row = (re.split(r"[\s,]+", lines[k].strip()) for k in (first - 1, first))
        if first and len(above) == len(row) and not all("=" in word for word in above):
            return None
        return Layout(rows, self.content[first], self.content[first])

    def _by_shape(self) -> Layout | None:
        """A table whose names say nothing, or that has none."""
        for delimiter in self.delimiters:
            table = [(i, split(self.lines[i], delimiter)) for i in self.content]
            [(width, times)] = Counter(len(cells) for _, cells in table).most_common(1) or [(0, 0)]
            if width < 2 or times * 2 <= len(table):
                continue
            table = [(i, cells) for i, cells in table if len(cells) == width]
            numeric = [i for i, cells in table if has_numbers(cells)]
            start = numeric[0] if numeric else table[0][0] + 1
            above = [(i, cells) for i, cells in table if i < start]
            units = len(above) > 1 and is_unit_row(above[-1][1])
            if above and could_be_names(above[-1 - units][1]):
                index = above[-1 - units][0]
                found = self._under(index, delimiter)
                notice = (
                    f"Line {index + 1} is taken as the header, though it names no RA and Dec: "
                    f"{quoted(self.lines[index].strip())}."
                )
                return found and replace(found, notice=found.notice or notice)
            names = guess_names([cells for _, cells in table])
            rows = Spaced(names, word=WORD) if delimiter == " " else Separated(names, delimiter)
            # A line above with a number in it is a bad row, not a title.
            rowlike = (
                i
                for i in self.content
                if i < start
                and any(NUMBER.fullmatch(c) for c in split(self.lines[i], delimiter)[:width])
                and delimiter != " "
            )
            start = min(start, table[0][0], *rowlike)
            return Layout(rows, start, start)
        return None


def _spaced_units(rows: Spaced, header: str, line: str) -> list[str]:
    """Units under a space-separated header: one for each name, or by where they stand."""
    words = list(_UNIT_WORD.finditer(line))
    if len(words) == len(rows.names):
        return [word[0] for word in words]
    centres, position = [], 0
    for name in rows.names:
        position = header.find(name, position) + len(name)
        centres.append((position - len(name), position))
    units = [""] * len(centres)
    for word in words:
        gaps = [max(a - word.end(), word.start() - b) for a, b in centres]
        nearest = gaps.index(min(gaps))
        units[nearest] = printable(f"{units[nearest]} {word[0]}".strip())
    return units
