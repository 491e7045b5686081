"""The columns of a fixed layout: the parts of its positions, and the rest, cut at its own gaps."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from newcomb.detect.layout.digits.angles import Angle
from newcomb.detect.layout.digits.lines import MARGIN, Grid
from newcomb.detect.layout.digits.positions import Position
from newcomb.formats.model import unique_names
from newcomb.formats.text.delimited.spaced import header_words
from newcomb.plan.keys import column_key
from newcomb.plan.model import Flat
from newcomb.plan.spans import Span
from newcomb.vocabulary.designations import may_be_designation
from newcomb.vocabulary.names import Name, parse_name

_SPARE_PLACES = 3  # after an angle, for the rare row that has more decimals
_RARE_SHARE = 0.1
_STEMS = {"npd": "NPD", "spd": "SPD", "south": "Dec_south"}


class Cut(NamedTuple):
    """A column, by the places of a grid."""

    name: str
    start: int
    end: int | None
    keys: Flat

    @property
    def span(self) -> Span:
        return Span(max(self.start - MARGIN, 0) + 1, self.end and self.end - MARGIN)


def position_columns(positions: list[Position], rows: Grid, header: str) -> list[Cut]:
    """`rows` are the lines that fit. The names keep what the header says of each coordinate."""
    said = [parse_name(word[0]) for word in header_words(header)]
    stems = []
    for axis in ("ra", "dec"):
        own = [n for n in said if n.quantity == axis and not n.error and n.suffix in ("", "h", "d")]
        own = own if len(own) == len(positions) else [Name()] * len(positions)
        stems.append([_stem(getattr(p, axis), n) for p, n in zip(positions, own, strict=True)])
    alike = any(len(set(own)) < len(own) for own in stems)
    starts = [angle.start for position in positions for angle in (position.ra, position.dec)]
    return [
        cut._replace(name=f"{stem}_{cut.name}" + (f"_{k}" if alike else ""))
        for k, (position, *own) in enumerate(zip(positions, *stems, strict=True), 1)
        for angle, stem in zip((position.ra, position.dec), own, strict=True)
        for cut in _parts(angle, rows, starts)
    ]


def _stem(angle: Angle, said: Name) -> str:
    plain = "RA" if angle.axis == "ra" else "polar_distance" if angle.is_polar else "Dec"
    frame = said.stated.frame()
    return _STEMS.get(said.sense, plain) + (f"_{frame.equinox or frame}" if frame else "")


def _parts(angle: Angle, rows: Grid, starts: list[int]) -> list[Cut]:
    """`starts` are those of all the angles."""
    blank = ~rows.is_used
    first, end = angle.starts[0], angle.end
    cuts = []
    if angle.sign is not None and not angle.sign_floats:
        cuts.append(Cut("sign", angle.sign, first, {}))
    elif angle.axis == "dec":  # a later row may have a minus
        first = angle.start - int(angle.sign is None and blank[first - 1] and not angle.is_polar)
    whole = "h" if angle.axis == "ra" else "d"
    keys = {"fill": "down"} if angle.repeats_hours else {}
    cuts.append(Cut(whole, first, angle.starts[0] + 2 + angle.is_polar, keys))
    for name, start in zip("ms", angle.starts[1:], strict=False):
        has_minus = start - 1 in angle.separators and rows.holds(b"-", start - 1).any()
        cuts.append(Cut(name, start - int(has_minus), start + 2, {}))
    if angle.decimals and not angle.has_point:
        return [*cuts[:-1], cuts[-1]._replace(end=end, keys={"decimals": angle.decimals})]
    limit = min([start - 2 for start in starts if start > angle.start] + [end + _SPARE_PLACES])
    while end < limit and blank[end : end + 2].all():
        end += 1
    return [*cuts[:-1], cuts[-1]._replace(end=end)]


def other_columns(taken: list[Cut], rows: Grid, header: str, unseen_width: int = 0) -> list[Cut]:
    """They leave out no character. `unseen_width` is that of the lines beyond these, if any."""
    filled = rows.is_used
    bounds = [MARGIN, *sorted(k for cut in taken for k in (cut.start, cut.end or 0)), rows.width]
    cuts: list[Cut] = []
    for start, end in zip(bounds[::2], bounds[1::2], strict=True):
        runs = [run.span() for run in re.finditer(b"\x01+", filled[start:end].tobytes())]
        is_outer = start == MARGIN or end == rows.width
        may_be_used = is_outer and min(end, MARGIN + unseen_width) - start > 1
        if _is_separator(rows, start, end) and not may_be_used:
            continue
        # The gap before a column is its own, since numbers grow to the left.
        gaps = [start + stop for _, stop in runs[:-1]]
        narrow = [k for a, b in runs for k in _nearly_gaps(rows, start + a, start + b)]
        edges = [start, *sorted(gaps + narrow), end]
        cuts += [Cut("", a, None if b == rows.width else b, {}) for a, b in pairwise(edges)]
    return _named(cuts, taken, rows, header)


def _nearly_gaps(rows: Grid, start: int, end: int) -> Iterator[int]:
    """Places to cut where only the odd flag or long number closes the gap between two columns."""
    filled = ~rows.is_blank[:, start:end]
    counts, joined = filled.sum(axis=0), (filled[:, :-1] & filled[:, 1:]).sum(axis=0)
    for valley in re.finditer(b"\x01+", (counts <= _RARE_SHARE * counts.max()).tobytes()):
        a, b = valley.span()
        if a > 0 and b < len(counts) and joined[a - 1 : b].min() <= _RARE_SHARE**2 * len(rows):
            yield start + a + int(joined[a - 1 : b].argmin())


def _is_separator(rows: Grid, start: int, end: int) -> bool:
    """Blanks, or the one mark that every line has between two parts."""
    codes = rows.codes[:, start:end]
    marks = (codes == codes[:1]).all(axis=0) & ~rows.is_digit[0, start:end]
    return bool(rows.is_blank[:, start:end].all() or (end - start <= 2 and marks.all()))


def _named(cuts: list[Cut], taken: list[Cut], rows: Grid, header: str) -> list[Cut]:
    """By the one word of the header that stands over it alone; or else by its number."""
    filled = rows.is_used
    over: dict[int, list[str]] = {}
    for word in header_words(" " * MARGIN + header):
        places = [k for k in range(*word.span()) if k < rows.width and filled[k]]
        under = {c.start for c in cuts + taken for k in places if c.start <= k < (c.end or k + 1)}
        if len(under) == 1 and parse_name(word[0]).quantity not in ("ra", "dec"):
            over.setdefault(under.pop(), []).append(word[0])
    starts = sorted(cut.start for cut in cuts + taken)
    named = []
    for cut in cuts:
        words, number = over.get(cut.start, []), starts.index(cut.start) + 1
        plain = "name" if number == 1 and _holds_names(cut, rows) else f"col{number}"
        named.append(cut._replace(name=words[0] if len(words) == 1 else plain))
    return named


def _holds_names(cut: Cut, rows: Grid) -> bool:
    cells = {line[: cut.span.last].strip() for line in rows.lines}
    wordy = sum(any(map(str.isalpha, cell)) or may_be_designation(cell) for cell in cells)
    return wordy * 2 > len(rows)


def keys_by_bytes(cuts: list[Cut], positions: list[Position], rows: Grid) -> Flat:
    cuts = sorted(cuts, key=lambda cut: cut.start)
    keys: Flat = {"layout": "fixed", "gaps": _gaps(cuts, positions, rows)}
    for name, cut in zip(unique_names([cut.name for cut in cuts], []), cuts, strict=True):
        own = {"bytes": str(cut.span), **cut.keys}
        keys |= {column_key(name, key): value for key, value in own.items()}
    return keys


def _gaps(cuts: list[Cut], positions: list[Position], rows: Grid) -> list[int]:
    """Where a digit would show that a row is out of line."""
    places: set[int] = set()
    for angle in (angle for position in positions for angle in (position.ra, position.dec)):
        own = [cut for cut in cuts if angle.start < (cut.end or 0) and cut.start < angle.end]
        ends = (own[0].start - 1, own[-1].end or 0) if own else ()
        places |= {k for k in ends if not rows.is_digit[:, k].any()}
        places |= {*angle.separators, *([angle.whole_end] if angle.has_point else [])}
    first_digits = {angle.starts[0] - 1 for p in positions for angle in (p.ra, p.dec)}
    places |= {k for k in first_digits if not rows.is_digit[:, k].any()}
    return sorted(k - MARGIN + 1 for k in places if k >= MARGIN)


def keys_by_words(parts: list[Cut], rows: Grid, lines: list[str]) -> Flat | None:
    """If every line has as many words, and each part is one, a shifted line does no harm."""
    counts = {len(line.split()) for line in lines}
    begins = ~rows.is_blank & np.roll(rows.is_blank, 1, axis=1)
    names = [f"col{k}" for k in range(1, max(counts) + 1)]
    # A sign is in the word of its degrees.
    signs = {cut.end: cut.start for cut in parts if "_sign" in cut.name}
    for cut in (cut for cut in parts if "_sign" not in cut.name):
        words = set(begins[:, : cut.end].sum(axis=1).tolist())
        is_one_word = (begins[:, signs.get(cut.start, cut.start) : cut.end].sum(axis=1) == 1).all()
        if len(counts) > 1 or len(words) > 1 or cut.keys or not is_one_word:
            return None
        names[words.pop() - 1] = cut.name
    return {"layout": "words", "names": names, "unit_line": False}


def columns_at_gaps(lines: list[str]) -> Flat:
    """For a draft, where no position is found."""
    grid = Grid(lines)
    cuts = other_columns([], grid.take(grid.is_like(grid)), "") if lines else []
    return {column_key(cut.name, "bytes"): str(cut.span) for cut in cuts}
