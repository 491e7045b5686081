"""Choose between the layout that the digits show and the one that the words do."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.core.angles import AngleUnit
from newcomb.detect.found import Found
from newcomb.detect.layout.digits.angles import FITTING_SHARE
from newcomb.detect.layout.digits.finding import Finding, likeliest
from newcomb.detect.layout.text import TextLayout
from newcomb.detect.layout.wishes import Wishes
from newcomb.errors import Notice
from newcomb.formats.text.delimited.reader import Part
from newcomb.formats.text.delimited.source_list import SourceList
from newcomb.formats.text.lines import TextFile
from newcomb.formats.text.misfits import is_angle
from newcomb.formats.text.separated import Separated
from newcomb.plan.keys import column_key, is_layout_key
from newcomb.plan.model import columns_in
from newcomb.plan.spans import Span
from newcomb.theory.constants import Array, Mask
from newcomb.vocabulary.axes import names_a_position
from newcomb.vocabulary.cells import angle_column, flags
from newcomb.vocabulary.names import parse_name

# These keys of the user's leave the fields open.
_OPEN_KEYS = ("lines", "comment", "encoding", "readme", "decimal", "header")
_WORTH_A_STOP_BITS = 18


class _ByWords(NamedTuple):
    """What the words give for each line."""

    good: Mask
    degrees: Array | None = None  # RA and Dec, if each is one cell
    parts: NDArray[Any] | None = None  # how many the two have


def by_digits(
    text: TextFile,
    part: Part,
    wishes: Wishes,
    words: TextLayout | None,
    notices: list[Notice],
    *,
    stops: bool = True,
) -> Found | None:
    """None if the digits show nothing, or the `words` do as well; `notices` then gets any doubt.

    `stops` says whether to stop where the digits do better, but leave a doubt.
    """
    is_asked = wishes.keys.get("layout") == "fixed"
    decided = any(is_layout_key(key) and key not in _OPEN_KEYS for key in wishes.keys)
    if not is_asked and (decided or wishes.longitudes or part.exported or _is_delimited(words)):
        return None
    finding = likeliest(text, part, Span.parse(wishes.keys.get("lines", "1-")).first)
    if finding is None:
        return None
    named = {name for names in wishes.position_names for name in names.split(",")}
    ours = {*columns_in(finding.keys), *finding.keys.get("names", ())}
    if is_asked or (named and named <= ours and not all(n.startswith("col") for n in named)):
        return finding.found(wishes)
    theirs = _read_by(words, finding)
    if named:
        return None
    is_list = words and isinstance(words.rows, SourceList)
    if is_list and wishes.numbers_a_date:  # a list would have it within the name
        return None if finding.ranking.doubt else finding.found(wishes)
    if not _is_better(finding, words, theirs):
        if is_list and finding.has_odd_decimals and _differ(finding, theirs).mean() > 0.5:
            notices.append(finding.as_rival())
        return None
    if finding.ranking.doubt and stops:
        raise finding.stop(wishes.keys.get("from"))
    return None if finding.ranking.doubt else finding.found(wishes)


def doubts_again(text: TextFile, part: Part, wishes: Wishes) -> Found | None:
    """For a saved plan whose layout is still assumed, unless its position has been edited."""
    finding = likeliest(text, part, Span.parse(wishes.keys.get("lines", "1-")).first)
    if finding is None or finding.keys["layout"] != "fixed":
        return None
    for name, own in columns_in(finding.keys).items():
        if parse_name(name).quantity and wishes.keys.get(column_key(name, "bytes")) != own["bytes"]:
            return None
    found = finding.found(wishes)
    found.keys = {key: found.keys[key] for key in ("header", "lines")}
    return found


def _is_delimited(words: TextLayout | None) -> bool:
    """Unless its header is only a remark with commas in it."""
    return bool(words and isinstance(words.rows, Separated) and not words.is_ragged)


def _read_by(words: TextLayout | None, finding: Finding) -> _ByWords:
    lines = pl.Series(finding.grid.lines)
    if (
        not words
        or isinstance(words.rows, Separated)
        or not names_a_position(list(words.rows.names))
    ):
        return _ByWords(np.zeros(len(lines), bool))
    cells, unfit = words.rows.split(lines)
    columns = {
        parse_name(name).quantity: column
        for name, column in reversed(list(zip(words.rows.names, cells, strict=True)))
        if is_angle(name)
    }
    in_parts = any(parse_name(name).suffix == "m" for name in words.rows.names)
    if in_parts or len(columns) < 2:
        return _ByWords(~flags(unfit))
    ra, dec = (
        angle_column(columns["ra"], "ra", AngleUnit()),
        angle_column(columns["dec"], "dec", AngleUnit()),
    )
    degrees = np.array([ra.degrees, dec.degrees])
    return _ByWords(~flags(unfit) & ~np.isnan(degrees).any(axis=0), degrees, ra.parts + dec.parts)


def _differ(finding: Finding, theirs: _ByWords) -> Mask:
    """The lines that both read, but not as the same position."""
    if theirs.degrees is None:
        return np.zeros(len(theirs.good), bool)
    ours = (position.degrees(finding.grid) for position in finding.ranking.positions)
    same = [(abs(degrees - theirs.degrees) < 1e-7).all(axis=0) for degrees in ours]
    return np.asarray(theirs.good & finding.fits & ~np.any(same, axis=0))


def _is_better(finding: Finding, words: TextLayout | None, theirs: _ByWords) -> bool:
    """A reading by words is kept wherever it does as well, since it asks less of the file."""
    ours, their_rows = int(finding.fits.sum()), int(theirs.good.sum())
    breaks = their_rows < FITTING_SHARE * ours
    has_header = bool(words and words.by_names)
    if finding.ranking.doubt:
        worth_it = finding.ranking.positions[0].bits >= _WORTH_A_STOP_BITS
        return worth_it and breaks and not has_header
    if words and isinstance(words.rows, SourceList) and words.rows.frame_place:
        return breaks  # only the words know each row's frame
    if breaks or theirs.degrees is None or theirs.parts is None:
        return their_rows < ours
    positions, differ = finding.ranking.positions, _differ(finding, theirs)
    if not differ.any():
        return their_rows < ours
    their_parts = np.median(theirs.parts[differ])
    if their_parts == 2:  # decimal degrees, which may well be another position
        return False
    lose_a_part = their_parts < min(len(p.ra.starts + p.dec.starts) for p in positions)
    return bool(lose_a_part or their_rows < ours or (differ.sum() * 2 > ours and not has_header))
