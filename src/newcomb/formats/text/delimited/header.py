"""The lines above the rows of a text table: its names and units, and where its rows begin."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from newcomb.advice import option
from newcomb.errors import InputError, printable, quoted
from newcomb.formats.model import check_width
from newcomb.formats.text.delimited.line_kinds import is_content, is_rule, split
from newcomb.formats.text.delimited.spaced import PHRASE
from newcomb.plan.checks import bad_plan
from newcomb.plan.layout import Layout

_TYPES = r"[0-9]*[NS]|<[a-z0-9]+>"  # of an RDB table, or of R's tibble


def _spaced_units(names: Sequence[str], header: str, line: str) -> list[str]:
    """Units under a space-separated header: one for each name, or by where they stand."""
    words = list(UNIT_WORD.finditer(line))
    if len(words) == len(names):
        return [word[0] for word in words]
    centres, position = [], 0
    for name in names:
        position = header.find(name, position) + len(name)
        centres.append((position - len(name), position))
    units = [""] * len(centres)
    for word in words:
        gaps = [max(a - word.end(), word.start() - b) for a, b in centres]
        nearest = gaps.index(min(gaps))
        units[nearest] = printable(f"{units[nearest]} {word[0]}".strip())
    return units


UNIT_WORD = re.compile(
    r"\(.{0,40}?\)|\[.{0,40}?\]|(?:hh?|dd?) +mm?(?: +ss?)?\b\S*|[°od] +['′](?: +[\"″])?|\S+"
)


def with_whole_names(lines: list[str]) -> list[str]:
    """Join the lines of a header in which a spreadsheet has wrapped a quoted name."""
    lines = lines.copy()
    for index, line in enumerate(lines[:20]):
        if lines[index] and line.count('"') % 2 and re.search(r'(?:^|[,;|\t])"[^"]*$', line):
            ends = range(index + 1, min(index + LINES_UNDER_HEADER, len(lines)))
            if end := next((k for k in ends if lines[k].count('"') % 2), None):
                lines[index : end + 1] = ["\n".join(lines[index : end + 1])] + [""] * (end - index)
    return lines


LINES_UNDER_HEADER = 7
DELIMITERS = {"\t": "tab", "|": "bar", ";": "semicolon", ",": "comma", " ": "space"}


def delimiter_of(name: str) -> str:
    """From the character itself, or its name."""
    spelled = {word: character for character, word in DELIMITERS.items()} | {"\\t": "\t"}
    given = spelled.get(name.lower(), name)
    if len(given) != 1 or not given.isascii() or given in '"\r\n':
        raise InputError(
            f"{option('delimiter')} is {quoted(given)}.",
            "Give one character, tab or space.",
            code="bad-option",
        )
    return given


def uncommented(line: str) -> str:
    """A header with its comment mark blanked, so that the names keep their places."""
    marks = [r"^ *#+(?![,;|\t])", r"^\s*(?i:head)\s*="]
    if not re.search("[,;|\t]", line):  # between delimiters, %ID may be a name
        marks.append(r"^ *[!%]+(?= )")
    line = re.sub("|".join(marks), lambda found: " " * len(found[0]), line)
    # An equinox half-way between RA and Dec is no column; it moves up to the name before it.
    return re.sub(r"(?i)(\br\.?a\.? )( +)(\(?[BJ]?[12][0-9]{3}(?:\.0)?\)?)(?= )", r"\1\3\2", line)


def is_types(cells: list[str]) -> bool:
    return bool(cells) and all(re.fullmatch(_TYPES, cell) for cell in cells)


def is_boxed(names: Sequence[str], delimiter: str) -> bool:
    """Whether a bar stands at each end of the line."""
    return delimiter == "|" and len(names) > 2 and not names[0] and not names[-1]


def spread_headings(cells: list[str], width: int) -> list[str]:
    """A merged cell of a spreadsheet, over each of the names under it."""
    spread = pl.Series(cells + [""] * width).replace("", None).forward_fill()
    return spread.fill_null("").head(width).to_list()


@dataclass(frozen=True)
class Header:
    names: list[str]
    units: list[str]
    headings: list[str]
    texts: tuple[str, ...]  # its lines, which may be repeated further down
    boxed: bool
    indices: frozenset[int]  # of its lines
    start: int  # the index of the first line of the rows


def read_header(lines: list[str], layout: Layout, name: str) -> Header:
    """`lines` are the first of the file, and have been through `with_whole_names`."""
    delimiter = delimiter_of(layout.delimiter or "space")
    numbers = {key: getattr(layout, key) for key in ("header", "unit_line", "heading_line")}
    for key, number in numbers.items():
        if number > len(lines) or (number and not lines[number - 1].strip()):
            raise bad_plan(
                "",
                f"{key} = {number}, but {name} has no text on that line",
                "Count the lines from 1, blank ones too.",
            )
    header, units, headings = (uncommented(lines[n - 1]) if n else "" for n in numbers.values())
    cells = re.findall(PHRASE, header) if layout.layout == "phrases" else split(header, delimiter)
    boxed = is_boxed(cells, delimiter)

    def fitted(row: list[str]) -> list[str]:
        return row[1:-1] if boxed else ["", *row] if layout.row_names else row

    names = list(layout.names or layout.spans("bytes") or layout.spans("words") or fitted(cells))
    check_width(len(names), name)
    under = fitted(split(units, delimiter))
    if delimiter == " ":
        under = _spaced_units(names, header, units)
    texts = [lines[n - 1].strip() for n in (layout.header, layout.unit_line) if n]
    wrapped = range(layout.header, layout.header + header.count("\n"))
    indices = frozenset({number - 1 for number in numbers.values() if number} | set(wrapped))
    return Header(
        names,
        under + [""] * (len(names) - len(under)),
        spread_headings(split(headings, delimiter), len(names)) if headings else [],
        tuple(text.strip("|").strip() if boxed else text for text in texts),
        boxed,
        indices,
        max(_first_row(lines, indices, delimiter), layout.lines.first - 1),
    )


def _first_row(lines: list[str], header: frozenset[int], delimiter: str) -> int:
    """After the header and the rules under it; or else at the first line with content."""
    if not header:
        return next((k for k, line in enumerate(lines) if is_content(line)), len(lines))
    start = max(header) + 1
    for k in range(start, min(start + LINES_UNDER_HEADER, len(lines))):
        if is_rule(lines[k]) or is_types(split(uncommented(lines[k]), delimiter)):
            start = k + 1
        elif is_content(lines[k]):
            break
    return start
