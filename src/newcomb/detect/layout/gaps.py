"""Cut lines into columns at the places that are blank in all of them."""

import re

import numpy as np
import polars as pl

from newcomb.plan.spans import Span


def columns_at_gaps(lines: pl.Series) -> list[Span]:
    """For a draft, where no layout is found."""
    width = max(map(len, lines), default=0)
    filled = np.zeros(width, int)
    for line in lines:
        filled[: len(line)] += [not character.isspace() for character in line]
    # A title or a long remark does not close a gap.
    marks = (filled * 20 > len(lines)).tobytes()
    return [Span(run.start() + 1, run.end()) for run in re.finditer(b"\x01+", marks)]
