"""Whether the rows of a list with no header state their frames, and where."""

import re
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from newcomb.advice import fix
from newcomb.errors import Notice
from newcomb.formats.text.delimited.source_list import KEY, SourceList
from newcomb.vocabulary.row_frames import NoFrame, frame_of_row, is_likely_frame, is_unmistakable

# A frame further along the row must be in this share of the rows.
_LATER_SHARE = 0.8
_MOST_WORDS_BEFORE = 8


class Listed(NamedTuple):
    rows: SourceList
    notices: list[Notice]


def _taken_as_frames(words: str) -> Notice:
    advice = f"If that is right, pass {fix(frame_column='frame')}; if not, {fix(ignore='frame')}."
    return Notice(
        "frame-column-assumed", f"{words} {advice}", columns=["frame"], doubts=["frame_place"]
    )


def with_frames(plain: Listed | None, sample: pl.Series) -> Listed | None:
    """The list, if its rows state their frames. `plain` is the best split that ignores them."""
    listed = replace(plain.rows if plain else SourceList(), frame_place="beside")
    found = listed.groups(sample)
    words = found["frame"].drop_nulls().to_list()
    most = len(words) * 2 > len(sample)
    years = [word for word in words if word.lstrip("(")[0].isdecimal()]
    notices = [] if most or not plain else list(plain.notices)
    has_fields = found["more"].str.contains(rf"\s{KEY}\s*=").any()
    if any(map(is_unmistakable, words)) or (most and has_fields):
        pass
    elif share := _share_of_equinoxes(years, found):
        if not most or share < 2 / 3:
            notices.append(
                _taken_as_frames(f"The {years[0]} after a position is taken as its equinox.")
            )
    elif len(words) < 0.8 * len(sample) or years or {w.lower() for w in words} & {"gal", "ecl"}:
        return _in_a_later_slot(plain, sample) if plain else None
    elif codes := [word for word in words if word.upper() in ("GA", "EC", "B", "J")]:
        meant = " and ".join(f"{c} is {frame_of_row(c)}" for c in dict.fromkeys(codes))
        notices = [_taken_as_frames(f"The rows' letters are taken as frames: {meant}.")]
    if not (most or plain):
        return None
    return Listed(replace(listed, most_rows_framed=most), notices)


def _share_of_equinoxes(years: list[str], found: pl.DataFrame) -> float:
    """Of the numbers that follow a position, the share of customary years; 0 if it is too low."""
    rest = found.filter(pl.col("frame").is_null())["more"]
    others = int(rest.str.contains("^[+-]?[0-9]").sum())
    share = sum(map(is_likely_frame, years)) / max(len(years) + others, 1)
    # Round numbers among them that are no equinox, such as 1800 and 600, are seconds.
    hundreds = found["more"].str.extract(r"^([0-9]+00)(?:\s|$)").drop_nulls().unique()
    # Half is enough, where all of them are years.
    enough = share >= (2 / 3 if others else 1 / 2)
    return share if enough and all(map(is_likely_frame, hundreds)) else 0.0


def _in_a_later_slot(plain: Listed, sample: pl.Series) -> Listed | None:
    """Some observatories put magnitudes or motions first."""
    more = plain.rows.groups(sample)["more"]
    places: list[str | int] = [*range(2, _MOST_WORDS_BEFORE + 2), "last"]
    for rows in (replace(plain.rows, frame_place=place) for place in places):
        counts = more.str.extract(rows.slot).drop_nulls().value_counts(sort=True).head(20)
        words = dict(counts.iter_rows())
        frames = [word for word in words if is_likely_frame(word)]
        fitting = (
            n for w, n in words.items() if w in frames or frame_of_row(w) is NoFrame.APPARENT
        )
        marked = any(map(is_unmistakable, frames))
        years = all(re.fullmatch(r"[0-9]{4}(\.0)?", word) for word in frames)
        if sum(fitting) >= _LATER_SHARE * len(sample) and (marked or (years and len(frames) > 1)):
            doubt = _taken_as_frames(
                f"{' and '.join(sorted(frames))} in the rows are taken as equinoxes."
            )
            return Listed(rows, plain.notices + ([] if marked else [doubt]))
    return None
