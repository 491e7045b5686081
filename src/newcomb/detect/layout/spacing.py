"""How the rows under a header of words are split: by words, by phrases, or at fixed places."""

import re
from itertools import pairwise

import numpy as np
import polars as pl

from newcomb.core.angles import AngleUnit, Fault
from newcomb.detect.layout.splits import SPLIT_LINES, BestSplit, choose
from newcomb.errors import Notice
from newcomb.formats.text.delimited.forms import HOUR_FORMS
from newcomb.formats.text.delimited.spaced import PHRASE, Spaced, header_words, position_pairs
from newcomb.formats.text.misfits import is_angle
from newcomb.plan.spans import Span
from newcomb.vocabulary.cells import angle_column, flags
from newcomb.vocabulary.names import parse_name


def _aligned(names: list[str], cuts: list[int]) -> Spaced:
    """`cuts` are where each column but the first starts, from 0."""
    ends: list[int | None] = [*cuts, None]
    spans = [Span(start + 1, end) for start, end in zip([0, *cuts], ends, strict=True)]
    return Spaced(names, "aligned", spans)


def under_header(
    header: str, rule: str, sample: pl.Series, *, row_names: bool
) -> tuple[Spaced, list[Notice]] | None:
    """The layout that best fits the rows to the header's names, and any doubt about it."""
    words = header_words(header)
    names = [word[0].strip('"') for word in words]
    if row_names:
        return Spaced(["", *names]), []
    layouts = []
    dashes = [match.span() for match in re.finditer(r"[-=]+", rule)]
    if len(dashes) > 1:
        cuts = [(a[1] + b[0] + 1) // 2 for a, b in pairwise(dashes)]
        ruled = [header[a:b].strip() for a, b in pairwise([0, *cuts, None])]
        if not any(re.match(r"\S\S", header[cut - 1 : cut + 1]) for cut in cuts):
            layouts.append(_aligned(ruled, cuts))
    by_words = Spaced(names)
    cuts = _gutters([word.span() for word in words], sample)
    aligned = [_aligned(names, cuts)] if cuts else []
    # A name with a space and an empty cell in one row cancel out in a count of words.
    has_gaps = aligned and any(
        c.str.strip_chars().eq("").any() for c in aligned[0].split(sample)[0]
    )
    if has_gaps and (by_words.fits(sample) < 1 or _gaps_are_rare(aligned[0], sample)):
        layouts += aligned
    phrases = re.findall(PHRASE, header)
    whole, short = (_around_position(names, sample, rows) for rows in (False, "notice"))
    layouts += [by_words, Spaced(phrases, "phrases"), *(s.best.rows for s in whole), *aligned]
    if cuts := _gutters([match.span() for match in re.finditer(PHRASE, header)], sample):
        layouts.append(_aligned(phrases, cuts))
    layouts += [split.best.rows for split in short]
    if _only_end_early(sample, len(names)):
        layouts.append(Spaced(names, short_rows="notice"))
    scores = [_score(layout, sample) if len(layout.names) > 1 else None for layout in layouts]
    if not (best := max(filter(None, scores), default=None)):
        return None
    rows = layouts[scores.index(best)]
    return rows, [n for split in whole + short if split.best.rows is rows for n in split.notices()]


def _only_end_early(sample: pl.Series, width: int) -> bool:
    """Whether each short row has the kinds of words that some whole row starts with."""
    kinds = sample.str.replace_all(r"\S*[^\s0-9.+-]\S*", "a").str.replace_all(r"[+-]?[0-9]+", "9")
    rows = {tuple(row.split()) for row in kinds}
    starts = {row[:length] for row in rows if len(row) == width for length in range(width)}
    return all(row in starts for row in rows if len(row) < width)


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


def _around_position(
    names: list[str], sample: pl.Series, short_rows: str | bool
) -> list[BestSplit]:
    """RA and Dec of several words each, in the form that fits best; or nothing."""
    if len(names) >= 200 or not position_pairs(names):
        return []
    layouts = [
        Spaced(names, "spaced", position_form=form.name, short_rows=short_rows)
        for form in HOUR_FORMS
    ]
    lines = sample.head(SPLIT_LINES).to_list()
    return list(filter(None, [choose(layouts, lines, (len(lines) + 1) // 2)]))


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
