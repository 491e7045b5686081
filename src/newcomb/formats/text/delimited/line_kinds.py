"""What one line of a text table is: a rule, a comment, or content; and its cells."""

import csv
import re
from itertools import islice

import polars as pl

from newcomb.core.frames import Frame
from newcomb.formats.text.delimited.spaced import header_words
from newcomb.formats.text.ledger import has_position, is_comment, is_marked, is_starred
from newcomb.vocabulary.phrases import frame_in_cell

SAMPLE_LINES = 2000
HEAD = r"(?i)\s*head\s*="  # before the names, in GBT's catalogues


def is_rule(line: str) -> bool:
    return ("--" in line or "==" in line) and not line.strip(' \t|+:=,;-"')


def is_content(line: str) -> bool:
    return line.lstrip(" ")[:1].isdecimal() or (
        bool(line.strip(' \t,;|"'))
        and (not is_comment(line) or bool(re.match(HEAD, line)))
        and not (is_starred(line) and not re.search("[,;|\t]", line))
        and not is_rule(line)
        and not (is_marked(line) and not has_position(line))
    )


def row_sample(lines: list[str], start: int) -> pl.Series:
    rows = filter(is_content, islice(lines, start, None))
    return pl.Series(list(islice(rows, SAMPLE_LINES)), dtype=pl.String)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word[0].strip('"') for word in header_words(line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a name of several lines, which is quoted only for another delimiter
        cells = [line]
    return [cell.strip() for cell in cells]


def frame_under_name(cell: str) -> Frame | None:
    """`(1950)` or `B1950` in the second row of a header."""
    return None if cell[:1].isdecimal() else frame_in_cell(cell.strip("()[]"))
