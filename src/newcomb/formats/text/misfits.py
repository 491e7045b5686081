"""Rows that can be read, but are so out of step with the others as to suggest a misreading."""

import re
from typing import Any

import numpy as np
import polars as pl

from newcomb.theory.constants import Mask
from newcomb.vocabulary.cells import flags
from newcomb.vocabulary.names import parse_name

# A sexagesimal position. In a name, it shows that the row was split at a later one.
POSITION = r"[0-9][ :][0-9]{1,2}[ :][0-9.]+\s+[+−-]\s?[0-9]{1,2}[ :][0-9]"


# Each row is judged against the `usual` ones, the table's first, and never against its batch.


def _is_usual(usual: pl.Series, pattern: str) -> bool:
    """Whether at least half of the cells that are filled have it."""
    filled = usual.str.contains(r"\S").sum()
    return bool(usual.str.contains(pattern).sum() * 2 >= filled)


def out_of_step(cells: pl.Series, usual: pl.Series) -> Mask:
    """Of the cells of one angle."""
    # A blank part has let in the number beside it.
    patterns = [r"[0-9](?:\s{2,}[0-9]{2}|\s{3,}[0-9])"]
    # A name of two words has pushed a whole number into the place of an empty cell.
    if _is_usual(usual, r"^\s*[+−-]?[0-9]+\.[0-9]{2}"):
        patterns.append(r"^\s*[0-9]+\s*$")
    elif not cells.str.contains_any(["  ", "\t"]).any():
        return np.zeros(len(cells), bool)
    rare = [pattern for pattern in patterns if not _is_usual(usual, pattern)]
    return flags(cells.str.contains("|".join(rare))) if rare else np.zeros(len(cells), bool)


def _words_and_starts(cells: pl.Series, lines: pl.Series) -> tuple[Any, Any]:
    place = pl.lit(lines).str.find(pl.lit(cells.str.strip_chars()), literal=True)
    starts = pl.select(place).to_series().fill_null(0).to_numpy()
    return cells.str.count_matches(r"\S+").fill_null(0).to_numpy(), starts


def starts_late(
    cells: pl.Series, lines: pl.Series, usual: pl.Series, usual_lines: pl.Series
) -> Mask:
    """Cells that lack their first part, where the others are aligned: a blank for "as above"."""
    none = np.zeros(len(cells), bool)
    if not cells.str.contains(r"^\s*\S+\s+\S+\s*$").any():
        return none
    words, starts = _words_and_starts(usual, usual_lines)
    if not (words == 3).any():
        return none
    first, last = np.percentile(starts[words == 3], [10, 90])
    words, starts = _words_and_starts(cells, lines)
    return np.asarray((words == 2) & (starts >= last + 2) & (last - first <= 1))


def is_angle(name: str) -> bool:
    found = parse_name(name)
    whole = found.suffix not in ("sign", "m", "s") and not found.error
    return found.quantity in ("ra", "dec") and whole and not found.tag


def ends_early(cell: str, usual: pl.Series) -> bool:
    """Whether a cell is only the beginning of the form that the usual ones all have."""
    last, *others = (
        re.sub("[0-9]", "9", re.sub(r"^[+−-]?[0-9]+", "", text.strip()))
        for text in (cell, *usual.tail(20).drop_nulls())
    )
    alike = len(others) > 1 and len(set(others)) == 1
    return bool(cell) and alike and others[0] != last and others[0].startswith(last)
