"""Put a coordinate together from its columns: sign, whole part, minutes, seconds and tenths."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from newcomb.advice import fix, option
from newcomb.core.angles import Axis
from newcomb.core.stated_frames import StatedFrame
from newcomb.detect.options import Names
from newcomb.detect.roles.evidence import Candidate, Candidates
from newcomb.detect.roles.signs import find_sign
from newcomb.errors import InputError, Notice, quoted
from newcomb.plan.authority import Statement
from newcomb.plan.checks import bad_plan
from newcomb.vocabulary.names import suffix_of
from newcomb.vocabulary.spellings import plain_words
from newcomb.vocabulary.units import part_unit

# In seconds, of time or of arc.
STEPS = (3600, 60, 1)
_SUFFIX_SECONDS = {"m": 60, "dm": 6, "s": 1, "ds": 0.1, "cs": 0.01, "ms": 0.001}
_FRACTIONS = {"tenths": 0.1, "tenth": 0.1, "deci": 0.1, "hundredths": 0.01, "thousandths": 0.001}
_LEVEL_WORDS = (
    ("hour", "hours", "degree", "degrees"),
    ("minute", "minutes", "min", "arcmin", "arcminute", "arcminutes"),
    ("second", "seconds", "sec", "arcsec", "arcsecond", "arcseconds"),
)
# A description of nothing but these, and the words above, is that of a part: "Its minutes".
_FILLER = "| its of the a an in and time arc ditto id same part portion above"


class Size(NamedTuple):
    """The unit of a part."""

    level: int  # 0 for hours or degrees, 1 for minutes, 2 for seconds
    factor: float = 1.0  # 0.1 for tenths of those


@dataclass(frozen=True)
class Coordinate:
    """One coordinate: a single column, or hours or degrees with their other parts."""

    whole: Candidate
    minutes: Candidate | None = None
    seconds: Candidate | None = None
    fraction: Candidate | None = None  # of the last of those
    sign: Candidate | None = None
    notices: tuple[Notice, ...] = field(default=(), compare=False)

    @property
    def values(self) -> list[Candidate]:
        return [part for part in (self.whole, self.minutes, self.seconds, self.fraction) if part]

    @property
    def parts(self) -> list[Candidate]:
        return [*([self.sign] if self.sign else []), *self.values]

    @property
    def names(self) -> list[str]:
        """As `ra` or `dec` names it. Tenths follow from the part before them."""
        return [part.label for part in self.parts if part is not self.fraction]

    @property
    def level(self) -> int:
        return 2 if self.seconds else 1 if self.minutes else 0

    @property
    def stated(self) -> StatedFrame:
        stated = self.whole.stated
        for part in self.parts:
            stated = stated.completed(part.stated)
        return stated


def size_of(column: Candidate, last_level: int = 0) -> Size | None:
    """From its unit, or else its name or description. Files write "s" over arcseconds too."""
    words = plain_words(f"{column.column.description or column.label}").split()
    tenths = next((_FRACTIONS[word] for word in words if word in _FRACTIONS), 1.0)
    suffix = column.name.suffix or own_suffix(column)
    seconds = part_unit(column.unit) if column.unit else _SUFFIX_SECONDS.get(suffix)
    for level, step in enumerate(STEPS):
        if (
            seconds
            and seconds <= step * 1.001
            and abs(math.remainder(math.log10(seconds / step), 1)) < 1e-6
        ):
            return Size(level, seconds / step)
    if column.unit:
        return None
    named = [level for level, names in enumerate(_LEVEL_WORDS) if set(names) & set(words)]
    if len(named) == 1 or (not named and tenths < 1):
        return Size(named[0] if named else last_level, tenths)
    return None


def own_suffix(column: Candidate) -> str:
    """For a name that is nothing else: m, or its repetitions m_2 and m.1."""
    word = re.sub(r"[_.]?[0-9]$", "", column.label.strip().lower())
    return {"'": "m", "′": "m", '"': "s", "″": "s", "''": "s"}.get(word) or suffix_of(word)


def may_continue(
    columns: Candidates, coordinate: Coordinate, column: Candidate, axis: Axis
) -> bool:
    """Whether its values allow it to be the next part, and nothing says that it is not."""
    if coordinate.fraction or column.quantity not in (axis, "") or column.error or column.other:
        return False
    size = size_of(column, coordinate.level)
    if column.is_sign or (column.unit and not size) or (size and not is_next(size, coordinate)):
        return False
    before, values = columns.numbers(coordinate.values[-1]), columns.numbers(column)
    if before is None or values is None or (before % 1).any() or not (size or coordinate.level < 2):
        return False
    limit = 1 if size and size.level == coordinate.level else 60.001
    beyond = abs(values) * (size.factor if size else 1) >= limit
    return bool(beyond.sum() * 2 <= len(values))


def is_next(size: Size, coordinate: Coordinate) -> bool:
    return size.level == coordinate.level + 1 or (
        size.level == coordinate.level and size.factor < 1
    )


def _said_to_be_part(column: Candidate, coordinate: Coordinate) -> bool:
    """By its name or description. A unit is not enough: a diameter is in minutes too."""
    description, last = column.column.description, coordinate.values[-1]
    parts = {*_FRACTIONS, *(word for words in _LEVEL_WORDS for word in words)}
    words = plain_words(description or column.label).split()
    if column.quantity:  # an offset is "in right ascension" too
        alike = description == coordinate.whole.column.description
        return "name" in column.sources or alike or bool(parts & set(words))
    if own_suffix(column) and not description:
        # S is a flux as well. It is seconds after m, or with the unit of seconds.
        return (
            len(column.label) > 1 or bool(column.unit or own_suffix(last)) or not coordinate.minutes
        )
    known = {*_FILLER.split(), *parts}
    return bool(words) and all(word in known or word[0].isdecimal() for word in words)


def _extended(columns: Candidates, coordinate: Coordinate, axis: Axis) -> Coordinate:
    """With the parts that follow it, whatever they are called."""
    while column := columns.beside(coordinate.values[-1], 1):
        size = size_of(column, coordinate.level)
        # A heading that spans three cells of a spreadsheet leaves two of them without a name.
        spanned = column.nameless and not coordinate.whole.nameless and len(columns.cells(column))
        spanned = spanned and columns.keys.get("layout") not in ("fixed", "words")
        said = size and _said_to_be_part(column, coordinate)
        if not (said or spanned) or not may_continue(columns, coordinate, column, axis):
            break
        if size and size.level == coordinate.level:
            coordinate = replace(coordinate, fraction=column)
        elif coordinate.minutes:
            coordinate = replace(coordinate, seconds=column)
        else:
            coordinate = replace(coordinate, minutes=column)
        if not size:
            notice = Notice(
                "part-assumed",
                f"{quoted(column.label)} has no name, and is taken as the "
                f"{_LEVEL_WORDS[coordinate.level][1]} of {quoted(coordinate.whole.label)}. If it "
                f"is, name all the parts with {option(axis)}; if not, pass "
                f"{fix(ignore=[column.label])}.",
                columns=[column.label],
            )
            coordinate = replace(coordinate, notices=(*coordinate.notices, notice))
    return coordinate


def _with_sign(columns: Candidates, coordinate: Coordinate, *, alone: bool) -> Coordinate:
    if coordinate.sign or not (sign := find_sign(columns, coordinate.values, "dec", alone=alone)):
        return coordinate
    notices = (*coordinate.notices, *filter(None, [sign.notice]))
    return replace(coordinate, sign=sign.column, notices=notices)


def _by_names(found: list[Candidate]) -> list[Coordinate]:
    """Parts whose names belong together, in whatever order they stand."""

    def part(whole: Candidate, *suffixes: str) -> Candidate | None:
        matches = [
            c
            for c in found
            if c.name.suffix in suffixes
            and (c.name.stated, c.tag, c.name.sense)
            == (whole.name.stated, whole.tag, whole.name.sense)
        ]
        # Whole minutes go before their tenths.
        return min(
            matches,
            key=lambda c: (suffixes.index(c.name.suffix), abs(c.index - whole.index)),
            default=None,
        )

    wholes = [c for c in found if c.name.suffix not in _SUFFIX_SECONDS]
    coordinates = {whole.label: Coordinate(whole) for whole in wholes}
    for minutes in (c for c in found if c.name.suffix in ("m", "dm")):
        if before := [c for c in wholes if part(c, "m", "dm") is minutes]:
            whole = min(before, key=lambda c: abs(minutes.index - 0.9 - c.index))
            seconds = part(minutes, "s", "ds", "cs", "ms")
            coordinates[whole.label] = Coordinate(whole, minutes, seconds)
    return list(coordinates.values())


def _may_lead(whole: Candidate) -> bool:
    """An offset in arcseconds is not a position, unless its name is exactly that of one."""
    if not (whole.inferred or whole.tag) or not whole.unit:
        return True
    seconds = part_unit(whole.unit)
    return seconds is None or seconds > STEPS[1]


def coordinates_of(columns: Candidates, axis: Axis) -> list[Coordinate]:
    coordinates: list[Coordinate] = []
    taken: set[str] = set()
    for coordinate in _by_names([c for c in columns.of(axis) if not c.name.cosdec]):
        if coordinate.whole.label not in taken and _may_lead(coordinate.whole):
            coordinates.append(_extended(columns, coordinate, axis))
            taken |= {part.label for part in coordinates[-1].values}
    if axis == "dec":
        return [_with_sign(columns, c, alone=len(coordinates) == 1) for c in coordinates]
    return coordinates


def _is_blank_beside(columns: Candidates, column: Candidate, other: Candidate) -> bool:
    """Degrees are never all blank; a sign is, in a northern catalogue that writes no plus."""
    return not len(columns.cells(column)) and len(columns.cells(other)) > 0


def as_planned(columns: Candidates, coordinate: Coordinate) -> Coordinate:
    """With the sign and the tenths that a plan gives to its columns."""
    last = coordinate.seconds or coordinate.minutes or coordinate.whole
    if (sign := columns.given(coordinate.whole, "sign")) is not None:
        coordinate = replace(coordinate, sign=columns.get(sign) if sign else None, notices=())
    if (fraction := columns.given(last, "fraction")) is not None:
        coordinate = replace(coordinate, fraction=columns.get(fraction) if fraction else None)
    return coordinate


def named_coordinate(columns: Candidates, names: Names, axis: Axis) -> Coordinate:
    """The coordinate that --ra or --dec names."""
    parts = columns.several(names, option(axis))
    for known in coordinates_of(columns, axis) if len(parts) > 1 else ():
        if known.names == [part.label for part in parts]:
            return replace(known, notices=())
    if not parts:
        raise bad_plan("", f"{axis} names no column", "Name one, or its parts.")
    if len(parts) == 1:
        for known in coordinates_of(columns, axis):
            if known.whole is parts[0]:
                return known
        coordinate = _extended(columns, Coordinate(parts[0]), axis)
    else:
        first, last = (
            columns.given(c, "signs", c.is_sign or c.holds_signs) for c in (parts[0], parts[-1])
        )
        first |= axis == "dec" and not last and _is_blank_beside(columns, parts[0], parts[1])
        signed = first or last or len(parts) == 4
        sign = parts.pop(-1 if last and not first else 0) if signed else None
        if len(parts) > 3 or (signed and axis == "ra"):
            raise InputError(
                f"{option(axis)} names {len(parts) + signed} columns.",
                "Name one, or the parts: hours,minutes,seconds or sign,degrees,minutes,seconds.",
                code="bad-option",
            )
        minutes, seconds = (*parts[1:], None, None)[:2]
        coordinate = Coordinate(parts[0], minutes, seconds, sign=sign)
    return _with_sign(columns, coordinate, alone=False) if axis == "dec" else coordinate


@dataclass(frozen=True)
class Pair:
    ra: Coordinate
    dec: Coordinate
    stated: StatedFrame
    evidence: str
    appended_suffix: str = ""  # if an earlier conversion appended this pair
    frame_columns: tuple[Candidate, ...] = ()  # they state the frame of each row
    otherwise: StatedFrame = field(default_factory=StatedFrame)  # for the rows that state none
    by_sections: bool = False  # and so may lines among the rows
    inferred: bool = False  # from descriptions and neighbours, with no help from the names
    dissent: tuple[Statement[StatedFrame], ...] = ()  # weaker statements of another frame

    @property
    def parts(self) -> list[Candidate]:
        return self.ra.parts + self.dec.parts

    def __str__(self) -> str:
        frame = self.stated.frame() or "frame not stated"
        return f"{quoted(self.ra.whole.label)}, {quoted(self.dec.whole.label)} ({frame})"
