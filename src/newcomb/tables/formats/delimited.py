"""Delimited text: find the header, the units and the separator, then read the rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import polars as pl

from newcomb.errors import InputError, counted, printable, quoted
from newcomb.tables.formats import spaced, vizier
from newcomb.tables.formats.separated import Separated
from newcomb.tables.formats.spaced import RULE, WORD, Spaced
from newcomb.tables.formats.text import TextFile
from newcomb.tables.hints import frame_in_keywords
from newcomb.tables.model import Batch, Column, Source, TableInfo, check_width, unique_names
from newcomb.tables.names import names_a_position, parse_name
from newcomb.tables.options import Options
from newcomb.tables.positions import frame_in_cell
from newcomb.tables.units import is_unit

_DELIMITERS = {"\t": "tabs", "|": "bars", ";": "semicolons", ",": "commas", " ": "spaces"}
_SPELLED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "bar": "|"}
_TITLE_LINES = 100
_SAMPLE_LINES = 2000
_NUMBER = re.compile(r"""\s*'?[+−–-]? ?[0-9.][0-9 .,:hmsdeED°′″'"+-]*\s*""")


@dataclass
class _Layout:
    rows: Separated | Spaced
    header: int  # the index of its line, or of the first row if there is none
    start: int  # the index of the first line after the header and what is under it
    units: list[str] = field(default_factory=list)
    plain: bool = False


def read(text: TextFile, lines: list[str], options: Options) -> Source:
    skip, stop = 0, None
    described = vizier.describe(text, lines, options.table)
    if described:
        lines, skip, stop = described.lines, described.skip, described.stop
    layout = _Detector(lines, options, text.name).layout()
    check_width(len(layout.rows.names), text.name)
    names = unique_names(layout.rows.names, text.notices)
    rows = replace(layout.rows, names=names)
    if described and isinstance(rows, Separated):
        rows = replace(rows, padded=True)
    titles = [line for line in lines[: layout.header] if _is_content(line) and line[:4] != "sep="]
    if titles:
        text.notices.append(
            f"Skipped above the table: {counted(len(titles), 'line')}, from "
            f"{quoted(titles[0].strip())}."
        )
    sample = _sample(lines, layout.start)
    kept = _used_parts(rows, sample) if layout.plain and isinstance(rows, Spaced) else None

    def batches() -> Iterator[Batch]:
        for batch in rows.batches(text, skip + layout.start, stop):
            if kept:
                batch.data = batch.data.rename(kept)
            yield batch

    units = layout.units + [""] * len(names)
    columns = [
        replace(
            described.columns.get(name, Column(name)) if described else Column(name),
            name=(kept or {}).get(name, name),
            unit=unit.strip("[]()") if unit.strip("-") else "",
            text_type="infer",
        )
        for name, unit in zip(names, units, strict=False)
    ]
    comments = (
        re.fullmatch(r"#\s*(\w+)\s*[=:]\s*(\S+)\s*", line) for line in lines[: layout.header]
    )
    delimiter = rows.delimiter if isinstance(rows, Separated) else " "
    info = TableInfo(
        text.name,
        f"{'VizieR export' if described else 'text'}, parted by "
        f"{_DELIMITERS.get(delimiter, delimiter)}",
        columns,
        described.frame if described else frame_in_keywords({m[1]: m[2] for m in comments if m}),
        place="line",
        decimal_comma=_has_decimal_commas(sample.head(300).to_list(), delimiter, names),
        notices=text.notices,
    )
    return Source(info, batches)


def _used_parts(rows: Spaced, sample: pl.Series) -> dict[str, str]:
    """In a plain list, what follows the position may be its frame, as skycoor writes it."""
    more = rows.split(sample)[0][-1].drop_nulls()
    return {"more": "frame"} if len(more) and all(map(frame_in_cell, more.unique())) else {}


def _is_comment(line: str) -> bool:
    return line.lstrip(" ").startswith("#")


def _is_content(line: str) -> bool:
    return bool(line.strip(' \t,;|"')) and not _is_comment(line) and not re.match(RULE, line)


def _sample(lines: list[str], start: int) -> pl.Series:
    return pl.Series(
        list(filter(_is_content, lines[start : start + _SAMPLE_LINES])), dtype=pl.String
    )


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word[0].strip('"') for word in spaced.header_words(line)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _has_decimal_commas(sample: list[str], delimiter: str, names: list[str]) -> bool:
    """Whether some comma can only be a decimal one, and no number has a decimal point."""
    comma = point = False
    angles = [parse_name(name).quantity in ("ra", "dec") for name in names]
    for line in (
        sample if any("," in line and (delimiter != "," or '"' in line) for line in sample) else ()
    ):
        for cell, angle in zip(_split(line, delimiter), angles, strict=False):
            if match := re.fullmatch(r"[+−-]?[0-9 :]+([.,])[0-9]+", cell):
                sure = angle or not re.fullmatch(r"[+−-]?[1-9][0-9]{0,2}[.,][0-9]{3}", cell)
                comma, point = (
                    comma or (sure and match[1] == ","),
                    point or (sure and match[1] == "."),
                )
    return comma and not point


class _Detector:
    def __init__(self, lines: list[str], options: Options, name: str) -> None:
        self.lines, self.name = lines, name
        self.wanted = {
            n.strip().lower()
            for names in (options.ra, options.dec)
            if names
            for n in str(names).split(",")
        }
        given = options.delimiter and _SPELLED.get(options.delimiter.lower(), options.delimiter)
        if given and (len(given) != 1 or not given.isascii() or given in '"\r\n'):
            raise InputError(
                f"--delimiter is {quoted(given)}.", "Give one character, tab or space."
            )
        if not given and lines and re.fullmatch(r"sep=[ -~\t]", lines[0]):  # Excel's own hint
            given = lines[0][-1]
        self.delimiters = [given] if given else list(_DELIMITERS)
        self.content = [i for i, line in enumerate(lines) if _is_content(line)][:_TITLE_LINES]

    def layout(self) -> _Layout:
        if not any(line.strip() for line in self.lines):
            raise InputError(f"{self.name} is empty.", "Check the name, or fetch it again.")
        first = self.content[0] if self.content else len(self.lines)
        comments = [i for i in range(first) if _is_comment(self.lines[i])][:-6:-1]
        # A header is best known by its names: a title or a row of units has none that fit.
        for delimiters in ([d for d in self.delimiters if d != " "], {" "} & set(self.delimiters)):
            for index in self.content + comments:
                for delimiter in delimiters:
                    if self._names_position(index, delimiter) and (
                        found := self._under(index, delimiter)
                    ):
                        return found
        found = self._without_known_names()
        if found is None:
            raise InputError(
                f"{self.name} has no layout that is recognised, from line {first + 1}: "
                f"{quoted(self.lines[min(first, len(self.lines) - 1)].strip())}.",
                "Give it a header that names RA and Dec, and the same number of cells in each "
                "row; or pass --delimiter, or --readme for a file of fixed width.",
            )
        return found

    def _header(self, index: int) -> str:
        """The line with its comment mark blanked, so that the names keep their places."""
        return re.sub(r"^ *#+(?![,;|\t])", lambda mark: " " * len(mark[0]), self.lines[index])

    def _names_position(self, index: int, delimiter: str) -> bool:
        cells = _split(self._header(index), delimiter)
        if (
            self.wanted
            and self.wanted <= {cell.lower() for cell in cells}
            and not all(map(str.isdecimal, self.wanted))
        ):
            return len(cells) > 1 or delimiter == " "
        return (len(cells) > 1 or delimiter in " \t") and names_a_position(cells)

    def _under(self, index: int, delimiter: str) -> _Layout | None:
        """The layout with its header on this line, if the rows below fit that."""
        header = self._header(index)
        names = _split(header, delimiter)
        check_width(len(names), self.name)
        start, rule, unit_line = index + 1, "", ""
        for k, line in enumerate(self.lines[index + 1 : index + 8], index + 1):
            cells = _split(self._header(k), delimiter)
            if re.match(RULE, line):
                rule = rule or line
            elif not unit_line and self._is_unit_row(cells):
                unit_line = self._header(k)
            elif _is_content(line) and not all(
                re.fullmatch(r"[0-9]*[NS]", c) for c in cells
            ):  # RDB
                break
            start = k + 1
        sample = _sample(self.lines, start)
        if delimiter == " ":
            rows = spaced.under_header(header, rule, sample)
            if rows is None or (len(sample) and self._names_position(self._next(start), " ")):
                return None
            return _Layout(rows, index, start, _spaced_units(rows, header, unit_line))

        units = _split(unit_line, delimiter)
        boxed = delimiter == "|" and len(names) > 2 and not names[0] and not names[-1]
        widths = [len(_split(line, delimiter)) for line in sample.head(50)]
        # Rows that are all too short or long are reported one by one, if no other header fits.
        if widths and (
            max(widths) == 1 < len(names) or self._names_position(self._next(start), delimiter)
        ):
            return None
        if len(names) == 1 and any(d in line for line in sample.head(5) for d in "\t|;"):
            return None
        if boxed:
            names, units = names[1:-1], units[1:-1]
        while len(names) > 1 and not names[-1] and max(widths, default=0) < len(names):
            names.pop()
        padded = delimiter == "|" or bool(
            re.search(rf" {re.escape(delimiter)}|{re.escape(delimiter)} ", header)
        )
        return _Layout(Separated(names, delimiter, padded, boxed), index, start, units)

    def _next(self, start: int) -> int:
        return next(k for k in range(start, len(self.lines)) if _is_content(self.lines[k]))

    @staticmethod
    def _is_unit_row(cells: list[str]) -> bool:
        return any(map(is_unit, cells)) and not any(
            _NUMBER.fullmatch(cell) and not re.fullmatch(r"0\.0*1 ?[a-z]+|10 ?[a-z]+", cell)
            for cell in cells
        )

    def _without_known_names(self) -> _Layout | None:
        """A list with no header, or a table whose names say nothing."""
        sample = _sample(self.lines, 0)
        barred = any(d in line for line in sample.head(50) for d in "|;")
        # The last rows tell best: the first few lines may be a title.
        tail = sample.tail(max(len(sample) - 3, (len(sample) + 1) // 2))
        if " " in self.delimiters and not barred and (rows := spaced.plain_list(tail)):
            lines = [self.lines[i] for i in self.content]
            unfit = rows.split(pl.Series(lines))[1]
            # A line above with numbers in it is a bad row, not a title.
            numeric = (len(re.findall(r"(?<!\S)[+-]?[0-9]", line)) > 1 for line in lines)
            starts = zip(self.content, unfit, numeric, strict=True)
            start = next((i for i, odd, numbers in starts if numbers or not odd), 0)
            return _Layout(rows, start, start, plain=True)
        for delimiter in self.delimiters:
            table = [(i, _split(self.lines[i], delimiter)) for i in self.content]
            [(width, times)] = Counter(len(cells) for _, cells in table).most_common(1) or [(0, 0)]
            if width < 2 or times * 2 <= len(table):
                continue
            table = [(i, cells) for i, cells in table if len(cells) == width]
            numeric_rows = [
                k for k, (_, cells) in enumerate(table) if any(map(_NUMBER.fullmatch, cells))
            ]
            first = numeric_rows[0] if numeric_rows else 1
            above = [i for i, cells in table[:first] if not self._is_unit_row(cells)]
            if above:
                return self._under(above[-1], delimiter)
            names = _guess_names([cells for _, cells in table[first:]] or [[""] * width])
            start = table[min(first, len(table) - 1)][0]
            split = Spaced(names, word=WORD) if delimiter == " " else Separated(names, delimiter)
            return _Layout(split, start, start)
        return None


def _guess_names(rows: list[list[str]]) -> list[str]:
    """col1, col2 and so on; but if only two neighbours hold numbers, they are RA and Dec."""
    columns = list(zip(*rows, strict=True))
    names = [f"col{k}" for k in range(1, len(columns) + 1)]
    for pattern in (r"\s*[+−-]?[0-9]+[ :hd°][0-9].*", _NUMBER):
        found = [
            k
            for k, cells in enumerate(columns)
            if sum(bool(re.fullmatch(pattern, cell)) for cell in cells) * 2 > len(cells)
        ]
        if len(found) == 2 and found[1] == found[0] + 1:
            names[found[0]], names[found[1]] = "ra", "dec"
            break
    return names


def _spaced_units(rows: Spaced, header: str, line: str) -> list[str]:
    """Units under a header that is parted by spaces: one for each name, or by where they stand."""
    words = list(re.finditer(r"\(.*?\)|\[.*?\]|h+ m+(?: s+)?\b\S*|d+ m+(?: s+)?\b\S*|\S+", line))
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
