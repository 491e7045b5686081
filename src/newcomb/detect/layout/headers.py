"""Whether a line is a header or a row of units, and what to call columns that have no name."""

import re
from itertools import pairwise

from newcomb.formats.text.delimited.line_kinds import frame_under_name, split
from newcomb.formats.text.delimited.spaced import WORD
from newcomb.formats.text.ledger import NUMBER
from newcomb.vocabulary.cells import NULLS
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.units import is_unit


def is_unit_row(cells: list[str], below: list[str] | None = None) -> bool:
    """Only on positive evidence: "a" is a year, but over a column of names it is a star.

    `below` are the cells of a row, if they are known to line up with these.
    """
    scaled = r"(?:0\.0*1|10) ?[a-z/]+"
    if any(NUMBER.fullmatch(cell) and not re.fullmatch(scaled, cell) for cell in cells):
        return False
    units = [bool(is_unit(cell) or frame_under_name(cell)) for cell in cells]
    if below:
        return any(
            unit and (NUMBER.fullmatch(cell) or not cell)
            for unit, cell in zip(units, below, strict=False)
        )
    # "second night" is a remark. Words in brackets are units, if not ones that we know.
    likely = sum(
        unit or cell[:1] in "([-" or cell == "mag" for unit, cell in zip(units, cells, strict=True)
    )
    if any(
        cell.startswith(("(", "[")) or ":" in cell
        for unit, cell in zip(units, cells, strict=True)
        if unit
    ):
        return True
    return any(units) and (likely * 2 > len(cells) or sum(units) > 1)


def could_be_names(cells: list[str]) -> bool:
    """A header holds no number, and does not say one thing twice, as "tbd, tbd" does."""
    words = [cell.lower() for cell in cells if cell]
    numbers = [
        word for word in cells if NUMBER.fullmatch(word) and not re.fullmatch("[12][0-9]{3}", word)
    ]
    repeats = any(a == b for a, b in pairwise(words))
    return len(words) > 1 and not numbers and not repeats and not set(words) & set(NULLS)


def has_row_names(
    header: str, names: list[str], lines: list[str], delimiter: str
) -> tuple[bool, bool]:
    """Whether each row starts with a cell that the header has no name for, as R writes them.

    The last name could as well be the missing one, so this takes evidence. Also whether
    that leaves a doubt.
    """
    rows = [
        split(line, delimiter) if delimiter != " " else re.findall(WORD, line) for line in lines
    ]
    if (
        not rows
        or any(len(row) != len(names) + 1 for row in rows)
        or not any(row[-1] for row in rows)
    ):
        return False, False
    firsts = [row[0].strip('"') for row in rows]
    quotes = header.lstrip().startswith('"') and all(
        line.lstrip().startswith('"') for line in lines
    )
    ra = next((k for k, name in enumerate(names) if parse_name(name).quantity == "ra"), None)
    shifted = ra is not None and all(NUMBER.fullmatch(row[ra + 1].strip('"')) for row in rows)
    if not shifted or ra is None:
        return False, False
    misfit = not any(NUMBER.fullmatch(row[ra].strip('"')) for row in rows)
    bare_numbers = not all(
        line.count('"') >= 2 * len(row) for line, row in zip(lines, rows, strict=True)
    )
    if quotes and (misfit or (bare_numbers and all(map(str.isdecimal, firsts)))):
        return True, False
    counting = (
        ra == 0
        and len(rows) > 1
        and firsts in ([str(k + n) for k in range(len(rows))] for n in (0, 1))
    )
    indent = len(header) - len(header.lstrip(" "))
    indented = delimiter == " " and all(
        line[:indent].strip() == row[0] for line, row in zip(lines, rows, strict=True)
    )
    if indented and all(map(str.isdecimal, firsts)):
        return True, False
    # With spaces, one word more is usually a name of two words.
    if counting or (misfit and (delimiter != " " or ra == 0)):
        return True, True
    return False, False


def guess_names(rows: list[list[str]]) -> list[str]:
    """col1, col2 and so on; but if only two neighbours hold numbers, they are RA and Dec."""
    columns = list(zip(*rows, strict=True))
    names = [f"col{k}" for k in range(1, len(columns) + 1)]
    for pattern in (r"\s*[+−-]?[0-9]+[ :hd°][0-9].*", NUMBER):
        found = [
            k
            for k, cells in enumerate(columns)
            if sum(bool(re.fullmatch(pattern, cell)) for cell in cells) * 2 > len(cells)
        ]
        if len(found) == 2 and found[1] == found[0] + 1:
            names[found[0]], names[found[1]] = "ra", "dec"
            break
    return names
