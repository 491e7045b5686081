"""The rows of a list with no header: a name, a position, and perhaps a frame, fields and a comment.

One grammar takes the starlists of Keck and Lick and the catalogues of JCMT and GILDAS.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.core.stated_frames import YEAR
from newcomb.errors import printable, quoted
from newcomb.formats.text.delimited.forms import DECIMAL_FORMS, FORMS, Form
from newcomb.formats.text.delimited.spaced import Spaced, SplitLines, unquoted
from newcomb.formats.text.ledger import IN_PART, UNUSED_FRAME
from newcomb.formats.text.lines import TextFile
from newcomb.formats.text.misfits import POSITION
from newcomb.plan.checks import bad_plan
from newcomb.plan.layout import Layout
from newcomb.theory.constants import Mask
from newcomb.vocabulary.cells import flags
from newcomb.vocabulary.row_frames import (
    FRAME_WORD,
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
_FULL = Form("full", _WHOLE, _SIGN + _WHOLE)
_ANY = Form(
    "any",
    rf"{_WHOLE}|[0-9]{{1,2}}\s+[0-9]{{1,2}}\.[0-9]*|{_DECIMAL}",
    rf"{_SIGN}(?:{_WHOLE}|[0-9]{{1,2}}\s+{_LAST}|{_LAST})",
)
# By `name_words`. The position is the first that fits in a line, or the last; or follows the name.
NAMES = {
    "fewest": r"(?:(?P<name>\S.*?)\s+)??",
    "most": r"(?:(?P<name>.*\S)\s+)?",
    "one": r"(?P<name>\S+)\s+",
    "two": r"(?P<name>\S+\s+\S+)\s+",
    "three": r"(?P<name>\S+\s+\S+\s+\S+)\s+",
}
# Nothing marks two decimal numbers as a position, so no other such number may stand beside them.
_NO_NUMBER = r"(?:\S*[^\s0-9.,+−–-]\S*|[0-9]+[+-][0-9.]+)"
_NAMES_BEFORE_NUMBERS = {
    "decimals": rf"(?:{_NO_NUMBER}|[0-9]+)(?:\s+(?:{_NO_NUMBER}|[0-9]+))*?",
    "numbers": rf"{_NO_NUMBER}(?:\s+{_NO_NUMBER})*?",
}
# By `frame_place`, where in `more` the frame is. A number is that word of it.
_SLOTS = {"rest": "(.+)", "last": r"^[^#]*\s([^\s#]+)\s*(?:#|$)", "beside": "", "": ""}
# Where the others have a frame, anything like a number in its place is a faulty one.
_FAULTY_FRAME = r"^([BJ]?[0-9][^\s=#]*|HO|DA)(?:[\s#]|$)"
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

    names: Sequence[str] = GROUPS
    layout: str = "list"
    name_words: str = "fewest"
    frame_place: str | int = ""
    most_rows_framed: bool = False
    parts: tuple[str, ...] = GROUPS  # those that are columns, and perhaps "comment"; then `keys`

    @cached_property
    def pattern(self) -> str:
        """For a row that states no frame."""
        form, name, more = FORMS[self.position_form], NAMES[self.name_words], ".*?"
        if form in DECIMAL_FORMS:
            name, more = (
                rf"(?:(?P<name>{_NAMES_BEFORE_NUMBERS[form.name]})\s+)?",
                f"{_NO_NUMBER}.*?",
            )
        gap = r"\s*" if "+" in form.name else r"\s+"
        return rf"^\s*{name}(?P<ra>{form.ra}){gap}(?P<dec>{form.dec})(?:\s+(?P<more>{more}))??\s*$"

    @cached_property
    def patterns(self) -> tuple[str, ...]:
        """Each has some of GROUPS. The first that fits a line splits it."""
        form = FORMS.get(self.position_form)
        plain = [self.pattern] if form else []
        if self.frame_place != "beside":
            return tuple(plain)
        own = [_followed_by_frame(form)] if form and form not in DECIMAL_FORMS else []
        full = [_followed_by_frame(_FULL), _IN_FRONT]
        # A name that ends in a number would pass for the hours of an RA in two parts.
        framed = own + full if form and form.ra.count(r"\s+") == 1 else full + own
        return (*framed, *plain, _followed_by_frame(_ANY, _PLAIN_NAME))

    @property
    def slot(self) -> str:
        """It finds the frame in `more`, where no pattern has."""
        if isinstance(self.frame_place, int):
            return rf"^(?:[^\s#]+\s+){{{self.frame_place - 1}}}([^\s#]+)"
        return _FAULTY_FRAME if self.most_rows_framed else _SLOTS[self.frame_place]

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
        self,
        rows: SplitLines,
        usual: SplitLines,
        unfit: Mask,
        numbers: NDArray[np.int64],
        text: TextFile,
    ) -> None:
        found, usually = (dict(zip(self.parts, s.cells, strict=False)) for s in (rows, usual))
        odd = {}
        if not self.most_rows_framed:
            super()._note_misfits(rows, usual, unfit, numbers, text)
        elif _has_fewer_parts(usually).mean() < 0.5:
            # The frame shows where the position ends, but not that it is whole.
            odd[IN_PART] = _has_fewer_parts(found)
        if "more" in found:
            unframed = flags(found["frame"].is_null()) if "frame" in found else True
            odd[UNUSED_FRAME] = _states_frame(found["more"], usually["more"]) & unframed
        for oddity, mask in odd.items():
            for k in np.flatnonzero(mask & ~unfit).tolist():
                text.ledger.note(oddity, int(numbers[k]), rows.lines[k])


def _has_fewer_parts(cells: dict[str, pl.Series]) -> Mask:
    ra, dec = (cells[axis].str.count_matches(r"[0-9.]+") for axis in ("ra", "dec"))
    return flags((ra + dec).is_between(3, 5))


def _states_frame(more: pl.Series, usual: pl.Series) -> Mask:
    """A plain year counts at either end, unless the usual rows have other numbers there."""
    year, number = r"(?:1950|2000)(?:\.0*)?", r"[+-]?[0-9]\S*"
    patterns = [_UNMISTAKABLE]
    for place in (r"^{}(?:\s|$)", r"^[^#=]*\s{}$"):
        years, numbers = (usual.str.contains(place.format(word)).sum() for word in (year, number))
        if years * 2 > numbers or not numbers:
            patterns.append(place.format(year))
    return flags(more.str.contains("|".join(patterns)))


def source_list(layout: Layout) -> SourceList:
    known = {name: name for name in (*GROUPS, "comment")} | {"lon": "ra", "lat": "dec"}
    parts = tuple(known.get(name, "") for name in layout.names)
    if parts != tuple(name for name in (*GROUPS, "comment") if name in {*parts, "ra", "dec"}):
        remedy = (
            "Give ra and dec, with any of the others, in this order: name, ra, dec, more, frame, "
            "comment."
        )
        raise bad_plan("", "names are not those of a list", remedy)
    place = layout.frame_place or ""
    if place not in _SLOTS and not (isinstance(place, int) and 0 < place < 100):
        remedy = "Use beside, last, rest, false, or the number of a word after the position."
        raise bad_plan("", f"frame_place = {quoted(place)} is not known", remedy)
    if not layout.position_form and place != "beside":
        raise bad_plan("", "position_form is false", "Give the form, or delete the line.")
    keys = layout.with_key("field")
    for name, key in keys.items():
        if not re.fullmatch(KEY, key) or name in layout.names:
            remedy = "Give the word before the = sign, under a name that no other column has."
            raise bad_plan(
                "", f"columns.{printable(name)}.field = {quoted(key)} is no field", remedy
            )
    return SourceList(
        [*layout.names, *keys],
        position_form=layout.position_form or "",
        name_words=layout.name_words,
        frame_place=place,
        most_rows_framed=layout.most_rows_framed,
        parts=parts,
        keys=tuple(keys.values()),
    )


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
