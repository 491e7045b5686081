"""The rows of a list with no header: a name, a position, and perhaps a frame, fields and a comment.

One grammar takes the starlists of Keck and Lick and the catalogues of JCMT and GILDAS.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.advice import fix
from newcomb.formats.text.delimited.spaced import Spaced, unquoted
from newcomb.formats.text.delimited.splits import Form
from newcomb.formats.text.ledger import IN_PART, UNUSED_FRAME
from newcomb.formats.text.lines import TextFile
from newcomb.formats.text.misfits import POSITION
from newcomb.theory.constants import Mask
from newcomb.vocabulary.cells import flags
from newcomb.vocabulary.phrases import YEAR
from newcomb.vocabulary.row_frames import (
    FRAME_WORD,
    NoFrame,
    frame_of_row,
    is_likely_frame,
    is_unmistakable,
)

GROUPS = ("name", "ra", "dec", "more", "frame")
KEY = r"[A-Za-z][\w+-]{0,30}"
# After spaces only a number is the value, since a word there may be the next key.
VALUE = r"(?:\s+[+-]?\.?[0-9])?[^\s#;]*"
MOTIONS = ("pmra", "pmdec")
_SIGN, _LAST = r"(?:[+−–-]\s{0,2})?", r"[0-9]{1,2}(?:\.[0-9]*)?"
_WHOLE = rf"[0-9]{{1,3}}(?:\s+[0-9]{{1,2}}\s+{_LAST}|[:hd°][0-9][0-9:.ms'\"]*(?:,[0-9.+-]+)*)"
_DECIMAL = r"[0-9]{1,3}\.[0-9]*"
# A decimal point ends an angle early, as Lick has it.
_FULL = Form(_WHOLE, _SIGN + _WHOLE, False)
_ANY = Form(
    rf"{_WHOLE}|[0-9]{{1,2}}\s+[0-9]{{1,2}}\.[0-9]*|{_DECIMAL}",
    rf"{_SIGN}(?:{_WHOLE}|[0-9]{{1,2}}\s+{_LAST}|{_LAST})",
    False,
)
_NAME = r"^\s*(?:(?P<name>\S.*?)\s+)??"
# Two numbers before an equinox may be motions, so nothing that could be a position precedes them.
_PLAIN_NAME = r"^\s*(?:(?P<name>[^\s.]+(?:\s+[0-9]+)??|\S*[A-Za-z]\S*(?:\s+\S*[A-Za-z]\S*)*?)\s+)??"
_BEFORE = rf"(?i:eq\s+{YEAR}\.?|[BJ](?:1950|2000)(?:\.0*)?|fk[45]|icrs|galactic)|GA|EC|DA|HO"
_IN_FRONT = (
    rf"^\s*(?P<name>\S.*?)\s+(?P<frame>{_BEFORE})\s+(?P<ra>{_WHOLE}|[+-]?[0-9.]+)\s+"
    rf"(?P<dec>{_SIGN}(?:{_WHOLE}|[0-9.]+))(?:\s+(?P<more>.*?))??\s*$"
)
_UNMISTAKABLE = r"(?:^|[\s(#])(?:[BJ](?:1950|2000)(?:\.0*)?|FK[45])(?:[\s);.,!]|$)"


def _followed_by_frame(form: Form, name: str = _NAME) -> str:
    more = rf"(?P<more>(?P<frame>{FRAME_WORD})(?:[\s#].*?)??)"
    return rf"{name}(?P<ra>{form.ra})\s+(?P<dec>{form.dec})\s+{more}\s*$"


@dataclass(frozen=True)
class SourceList(Spaced):
    """`more` is all that follows the position. The columns after it are taken out of that."""

    patterns: tuple[str, ...] = ()  # with some of GROUPS. The first that fits a line splits it
    slot: str = ""  # finds the frame in `more`, where no pattern has
    framed: bool = False  # most rows state a frame
    parts: tuple[str, ...] = GROUPS  # those that are columns, and perhaps "comment"
    keys: tuple[str, ...] = ()  # of the fields, whose columns follow

    def groups(self, lines: pl.Series) -> pl.DataFrame:
        found = pl.DataFrame(
            {g: pl.repeat(None, len(lines), dtype=pl.String, eager=True) for g in GROUPS}
        )
        left = np.arange(len(lines))
        for pattern in self.patterns:
            every = len(left) == len(lines)
            part = (lines if every else lines.gather(left)).str.extract_groups(pattern)
            found = found.with_columns(
                cells if every else found[cells.name].clone().scatter(left, cells)
                for cells in part.struct.unnest()
            )
            left = left[flags(part.struct["ra"].is_null())]
            if not len(left):
                break
        if self.slot:
            found = found.with_columns(
                pl.col("frame").fill_null(pl.col("more").str.extract(self.slot))
            )
        return found

    def split(self, lines: pl.Series) -> tuple[list[pl.Series], pl.Series]:
        found = self.groups(lines)
        more = found["more"]
        unfit = found["ra"].is_null() | found["name"].str.contains(POSITION).fill_null(False)
        if "name" not in self.parts:
            unfit |= found["name"].is_not_null()
        if "more" not in self.parts:
            unfit |= more.is_not_null() & more.ne_missing(found["frame"])
        cells = {name: unquoted(found[name]) for name in GROUPS if name in self.parts}
        if "comment" in self.parts:
            cells["comment"] = more.str.extract(r"#\s*(.*)")
        return [*cells.values(), *fields(more, self.keys).values()], unfit

    def _note_misfits(
        self, cells: list[pl.Series], unfit: Mask, lines: pl.Series, numbers: NDArray[np.int64],
        text: TextFile,
    ) -> None:  # fmt: skip
        found = dict(zip(self.parts, cells, strict=False))
        odd = {}
        if self.framed:  # the frame shows where the position ends, but not that it is whole
            parts = [found[axis].str.count_matches(r"[0-9.]+") for axis in ("ra", "dec")]
            fewer = flags((parts[0] + parts[1]).is_between(3, 5))
            odd[IN_PART] = fewer & (fewer.sum() * 2 < len(fewer))
        else:
            super()._note_misfits(cells, unfit, lines, numbers, text)
        if "more" in found:
            more = found["more"]
            stating = more.str.contains(_UNMISTAKABLE)
            years = more.str.contains(r"^(?:1950|2000)(?:\.0*)?(?:\s|$)")
            if years.sum() * 2 > more.str.contains("^[+-]?[0-9]").sum():
                stating |= years
            odd[UNUSED_FRAME] = flags(stating & found.get("frame", more.clear(len(more))).is_null())
        for oddity, rows in odd.items():
            for k in np.flatnonzero(rows & ~unfit).tolist():
                text.ledger.note(oddity, int(numbers[k]), lines[k])


def fields(more: pl.Series, keys: Iterable[str]) -> dict[str, pl.Series]:
    """The values of `key=value`. Of a motion with one component, the other is zero."""
    found = {
        key: more.str.extract(rf"^(?:[^#]*\s)?{field_pattern(key)}({VALUE})").str.strip_chars(
            " \t,"
        )
        for key in keys
    }
    if set(MOTIONS) <= found.keys():
        given = found["pmra"].is_not_null() | found["pmdec"].is_not_null()
        found |= {key: found[key].fill_null("0").zip_with(given, found[key]) for key in MOTIONS}
    return found


def field_pattern(key: str) -> str:
    return (f"(?i:{key})" if key in MOTIONS else key.replace("+", r"\+")) + r"\s*="


def with_frames(
    plain: SourceList | None, form: Form | None, sample: pl.Series
) -> SourceList | None:
    """The list, if its rows state their frames. `plain` is the best split that ignores them."""
    # A name that ends in a number would pass for the hours of an RA in two parts.
    own = [_followed_by_frame(form)] if form else []
    full = [_followed_by_frame(_FULL), _IN_FRONT]
    patterns = (*own, *full) if form and form.ra.count(r"\s+") == 1 else (*full, *own)
    patterns += (*(plain.patterns if plain else ()), _followed_by_frame(_ANY, _PLAIN_NAME))
    listed = SourceList(GROUPS, patterns=patterns)
    found = listed.groups(sample)
    words = found["frame"].drop_nulls().to_list()
    most = len(words) * 2 > len(sample)
    rest = found.filter(pl.col("frame").is_null())["more"]
    years = [word for word in words if word.lstrip("(")[0].isdecimal()]
    customary = sum(map(is_likely_frame, years))
    numbers = len(years) + int(rest.str.contains("^[+-]?[0-9]").sum())
    # Round numbers among them that are no equinox, such as 1800 and 600, are seconds.
    hundreds = found["more"].str.extract(r"^([0-9]+00)(?:\s|$)").drop_nulls().unique()
    exposures = not all(map(is_likely_frame, hundreds))
    notice = "" if most or not plain else plain.notice
    if any(map(is_unmistakable, words)) or (
        most and found["more"].str.contains(rf"\s{KEY}\s*=").any()
    ):
        pass
    elif customary and customary * 3 >= numbers * 2 and not exposures:
        notice += f" The {years[0]} after a position is taken as its equinox." * (not most)
    elif len(words) < 0.8 * len(sample) or years or {w.lower() for w in words} & {"gal", "ecl"}:
        return _in_a_later_slot(plain, sample) if plain else None
    elif codes := [word for word in words if word.upper() in ("GA", "EC", "B", "J")]:
        meant = " and ".join(f"{c} is {frame_of_row(c)}" for c in dict.fromkeys(codes))
        notice = f"Unless {fix(ignore='frame')} is passed, the rows' letters are frames: {meant}."
    if not (most or plain):
        return None
    # Where the others have a frame, anything like a number in its place is a faulty one.
    slot = r"^([BJ]?[0-9][^\s=#]*)(?:[\s#]|$)" * most
    return replace(listed, framed=most, slot=slot, notice=notice.strip())


def _in_a_later_slot(plain: SourceList, sample: pl.Series) -> SourceList | None:
    """Some observatories put magnitudes or motions first."""
    more = plain.groups(sample)["more"]
    slots = [rf"^(?:[^\s#]+\s+){{{k}}}([^\s#]+)" for k in range(1, 9)]
    for slot in (*slots, r"^[^#]*\s([^\s#]+)\s*(?:#|$)"):
        counts = more.str.extract(slot).drop_nulls().value_counts(sort=True).head(20)
        words = dict(counts.iter_rows())
        frames = [word for word in words if is_likely_frame(word)]
        fitting = (
            n
            for word, n in words.items()
            if word in frames or frame_of_row(word) is NoFrame.APPARENT
        )
        marked = any(map(is_unmistakable, frames))
        years = all(re.fullmatch(r"[0-9]{4}(\.0)?", word) for word in frames)
        if sum(fitting) >= 0.8 * len(sample) and (marked or (years and len(frames) > 1)):
            notice = f" {' and '.join(frames)} in the rows are taken as equinoxes." * (not marked)
            return replace(plain, slot=slot, notice=(plain.notice + notice).strip())
    return None
