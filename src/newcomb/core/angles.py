"""The rules for reading and writing angles.

The patterns are kept to what Python and Polars read alike, and the rules work on arrays, so one
typed angle and a column of millions go the same way.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from newcomb.advice import fix, option
from newcomb.errors import InputError, Notice, quoted
from newcomb.theory.constants import Array, Mask

Axis: TypeAlias = Literal["ra", "dec"]


@dataclass(frozen=True)
class AngleUnit:
    """What is known of how a column's angles are written."""

    form: Literal["unknown", "decimal", "sexagesimal", "packed"] = "unknown"
    degrees: float = 1.0  # in the leading unit: 15 for hours
    certain: bool = False  # said by the user, not by the file
    point: int = 2  # if packed, the part that the point follows: 1 in hhmm.m, 0 in hh.mmss
    polar: bool = False  # a distance from a pole, so from 0 to 180 degrees
    longitude: bool = False  # never in hours unless so marked, and it may be negative
    six_digits: bool = False  # a shorter number is packed too, as like as not, and has lost zeros


def of_longitude(unit: AngleUnit) -> AngleUnit:
    """A unit that was read for RA, for a longitude."""
    if unit.form in ("unknown", "sexagesimal"):
        return AngleUnit("decimal", 1.0, certain=True, longitude=True)
    return replace(unit, certain=True, longitude=True)


class Fault(IntEnum):
    NONE = 0
    UNREADABLE = 1
    PARTS = 2
    FRACTION = 3
    RANGE = 4
    PERHAPS_PACKED = 5
    WHICH_UNIT = 6
    HOURS_IN_DEC = 7


def explain(fault: int, axis: Axis) -> tuple[str, str]:
    """The cause, to follow the value in a sentence, and the remedy."""
    first = "hh" if axis == "ra" else "dd"

    def unit(text: str) -> str:
        return fix(**{f"{axis}_unit": text})

    return {
        Fault.UNREADABLE: ("is not an angle", "Correct it"),
        Fault.PARTS: ("has minutes or seconds outside 0 to 60", "Correct it"),
        Fault.FRACTION: ("has a fraction before its last part", "Correct it"),
        Fault.RANGE: (
            "is beyond the pole" if axis == "dec" else "is outside 0 to 24 hours (360 degrees)",
            "Correct it",
        ),
        Fault.PERHAPS_PACKED: (
            "is neither plain degrees nor six packed digits",
            f"If it is packed as {first}mmss.s, pass {unit('packed')}; if without seconds, "
            f"{unit(first + 'mm.m')}; otherwise correct it",
        ),
        Fault.WHICH_UNIT: (
            "does not have the form that the column's unit implies",
            f"Pass {option(axis + '_unit')} with deg{', hours' if axis == 'ra' else ''} or packed",
        ),
        Fault.HOURS_IN_DEC: (
            "is in hours, and a declination cannot be",
            "Check the order of RA and Dec",
        ),
    }[Fault(fault)]


_NUMBER = r"[0-9]+(?:\.[0-9]*)?"
# Groups: the signed leading part, the mark after it, minutes, seconds.
SEXAGESIMAL = (
    rf"""^([+-]?{_NUMBER})([hHdD:; ]) ?(?:({_NUMBER})(?:[mM': ] ?(?:({_NUMBER})[sS"]?)?)?)?$"""
)
DECIMAL = rf"^[+-]?(?:{_NUMBER}|\.[0-9]+)(?:[eE][+-]?[0-9]+)?$"
FORTRAN_NUMBER = r"^[+-]?[0-9]*\.[0-9]*[dD][0-9]+$"  # 5.0D1 is fifty, and not five degrees
LEADING_DIGITS = r"^[+-]?([0-9]*)"

# Replacements that bring a number to the form that `float` takes.
NUMBER_SPELLINGS = (
    (r"\s+", " "),
    (r"""^ ?(?:'|=")? ?""", ""),  # a spreadsheet's marks for text
    (r" $", ""),
    ("[−–—‐‑‒]", "-"),
    (r"^([+-]) ", r"\1"),
    (r"^([+-]?[0-9]*\.[0-9]*)[dD]([+-]?[0-9]+)$", r"\1e\2"),  # Fortran's exponent
    (r"^([+-]?[0-9]+)[dD]([+-][0-9]+)$", r"\1e\2"),
)
DECIMAL_COMMA = (r"^([^,.]*),([0-9][^,.]*)$", r"\1.\2")
# And those that bring an angle to DECIMAL or SEXAGESIMAL.
ANGLE_SPELLINGS = (
    *NUMBER_SPELLINGS,
    DECIMAL_COMMA,
    ("[°º˚ᵈ]|deg(?:ree)?s?", "d"),
    ("ʰ|hours?|hrs?", "h"),
    ("ᵐ|(?:arc)?min(?:ute)?s?", "m"),
    ("ˢ|(?:arc)?sec(?:ond)?s?", "s"),
    # Where the degrees are a number that cannot be -0, the minus is on the first part that can.
    (r"^0+([ :])-", r"-0\1"),
    (r"^0+([ :]0+[ :])-", r"-0\1"),
    ("[′’‘´`]", "'"),
    ("[″”“]|''", '"'),
    (r"^([0-9][^mM]*[^ mM]|[0-9]) ?S$", r"-\1"),  # south; after an m, S stands for seconds
    (r"^([0-9].*[^ ]|[0-9]) ?N$", r"+\1"),
    (r"^([0-9].*[^ ]) S$", r"-\1"),
    (r"^S ?([0-9])", r"-\1"),
    (r"^N ?([0-9])", r"+\1"),
    (r"""([0-9]) ([hHdDms:'"])""", r"\1\2"),
    (r"""([0-9])([hHdDmMsS'"])(\.[0-9]+)$""", r"\1\3\2"),  # 33s.246
    (r"^([+-]?[0-9]+)\.([0-9][0-9]?)\.([0-9][0-9]?(?:\.[0-9]*)?)$", r"\1;\2:\3"),  # CASA's dots
)


class Parsed(NamedTuple):
    degrees: Array
    faults: NDArray[np.int8]
    sixty: Mask  # sixty minutes or seconds: accepted, and worth a notice
    parts: NDArray[np.int8]  # how many are written: 1 for a decimal number

    def put(self, rows: Any, other: "Parsed") -> None:
        self.degrees[rows], self.faults[rows], self.sixty[rows], self.parts[rows] = other


def _checked(degrees: Array, axis: Axis, unit: AngleUnit, *faults: tuple[Any, Fault]) -> Parsed:
    """Apply the faults, of which the first listed counts, and then the range of the axis."""
    # The margin is for the rounding of a pole given in radians.
    low, high = (0, 180) if unit.polar else (-90, 90)
    if axis == "ra":
        low, high = -360 * unit.longitude, 360
    margin = 1e-9 * (axis == "dec")
    outside = (degrees < low - margin) | (degrees > high + margin)
    codes = np.zeros(degrees.shape, np.int8)
    for rows, fault in reversed((*faults, (outside, Fault.RANGE))):
        if np.any(rows):
            codes[np.broadcast_to(rows, codes.shape)] = fault
    degrees = (
        np.clip(degrees, low, high) if axis == "dec" else np.where(degrees == 360, 0.0, degrees)
    )
    degrees[codes != 0] = np.nan
    return Parsed(degrees, codes, np.zeros(degrees.shape, bool), np.ones(degrees.shape, np.int8))


def from_parts(
    whole: Array, minutes: Array, seconds: Array, marks: NDArray[Any], axis: Axis, unit: AngleUnit
) -> Parsed:
    """From the groups of SEXAGESIMAL; an absent part is NaN and `marks` are in lower case.

    The sign is the sign bit of `whole`, which -00 keeps.
    """
    hours, degrees_marked = marks == "h", marks == "d"
    unmarked = ~(hours | degrees_marked)
    scale = 15.0 if axis == "ra" and not unit.longitude else 1.0
    doubtful: Any = False
    if axis == "ra" and unit.form in ("decimal", "sexagesimal"):
        scale = unit.degrees
        # Files do put "deg" over sexagesimal hours.
        doubtful = unit.form == "decimal" and scale != 15 and not unit.certain
    elif axis == "ra":
        doubtful = marks == ";"  # dots mean degrees to CASA, and hours to others
    if unit.form == "decimal" and unit.degrees not in (1, 15):
        doubtful = True
    has_minutes, has_seconds = ~np.isnan(minutes), ~np.isnan(seconds)
    size = (
        abs(whole)
        + (np.where(has_minutes, minutes, 0) * 60 + np.where(has_seconds, seconds, 0)) / 3600
    )
    parsed = _checked(
        np.copysign(size, whole) * np.where(hours, 15.0, np.where(degrees_marked, 1.0, scale))
        + 0.0,
        axis,
        unit,
        (~has_minutes & (unmarked | has_seconds) & ~np.isnan(whole), Fault.UNREADABLE),
        (hours & (axis == "dec"), Fault.HOURS_IN_DEC),
        ((minutes > 60) | (seconds > 60) | (minutes < 0) | (seconds < 0), Fault.PARTS),
        (
            has_minutes & (whole > np.floor(whole)) | has_seconds & (minutes > np.floor(minutes)),
            Fault.FRACTION,
        ),
        (unmarked & doubtful, Fault.WHICH_UNIT),
    )
    sixty = ((minutes == 60) | (seconds == 60)) & (parsed.faults == 0)
    return parsed._replace(sixty=sixty, parts=parsed.parts + has_minutes + has_seconds)


def from_number(values: Array, digits: NDArray[Any] | None, axis: Axis, unit: AngleUnit) -> Parsed:
    """From plain numbers. `digits` counts those before the point, where some have four or more."""
    known = ~np.isnan(values)
    packed: Any = known if unit.form == "packed" else False
    doubtful: Any = unit.form != "decimal" and abs(values) >= 1000
    if digits is not None and (unit.form != "decimal" or unit.degrees == 15):
        packed = packed | (digits == 6) & known
        doubtful = doubtful | (digits >= 4) & known
    if unit.six_digits:
        doubtful = known
    parsed = _checked(
        values * unit.degrees,
        axis,
        unit,
        (np.isinf(values), Fault.UNREADABLE),
        (doubtful, Fault.PERHAPS_PACKED),
        (unit.form == "sexagesimal" and axis == "ra" and known, Fault.WHICH_UNIT),
    )
    if np.any(packed):
        rows = packed & np.isfinite(values)
        whole, rest = np.divmod(
            np.round(abs(values[rows]) * 10_000 ** (unit.point == 0), 9), 10_000
        )
        minutes, seconds = np.divmod(rest, 100)
        if unit.point == 1:
            whole, minutes = np.divmod(abs(values[rows]), 100)
            seconds = np.full(len(whole), np.nan)
        parts = np.copysign(whole, values[rows]), minutes, seconds
        plain = AngleUnit(polar=unit.polar, longitude=unit.longitude)
        parsed.put(rows, from_parts(*parts, np.array(" "), axis, plain))
    return parsed


SIXTY_NOTICE = Notice(
    "sixty", "Sixty minutes or seconds is taken as rounding, and carried to the next unit."
)


# Most angles are so written, and need none of ANGLE_SPELLINGS.
_PLAIN = re.compile(r"[+-]?[0-9]+(?:[: ][0-9]+){0,2}(?:\.[0-9]*)?")


def _respelled(text: str) -> str:
    for pattern, replacement in () if _PLAIN.fullmatch(text) else ANGLE_SPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


def parse_angles(texts: Sequence[str], axis: Axis, unit: AngleUnit) -> Parsed:
    """Without Polars, which takes longer to load than a few angles take to read."""
    parsed = _checked(np.zeros(len(texts)), axis, unit, (True, Fault.UNREADABLE))
    numbers, matches = dict[int, str](), dict[int, re.Match[str]]()
    for row, text in enumerate(map(_respelled, texts)):
        if re.match(DECIMAL, text):
            numbers[row] = text
        elif match := re.match(SEXAGESIMAL, text):
            matches[row] = match
    if numbers:
        values = np.array([float(text) for text in numbers.values()])
        digits = np.array([len(re.findall(LEADING_DIGITS, text)[0]) for text in numbers.values()])
        parsed.put(list(numbers), from_number(values, digits, axis, unit))
    if matches:
        whole, minutes, seconds = (
            np.array([float(match[group] or "nan") for match in matches.values()])
            for group in (1, 3, 4)
        )
        marks = np.array([match[2].lower() for match in matches.values()])
        parsed.put(list(matches), from_parts(whole, minutes, seconds, marks, axis, unit))
    return parsed


def bad_angle(text: str, axis: Axis, fault: int) -> InputError:
    cause, remedy = explain(fault, axis)
    name = "RA" if axis == "ra" else "Dec"
    return InputError(f"{name} {quoted(text)} {cause}.", f"{remedy}.", code="bad-angle")


def parse_angle(text: str, axis: Axis, unit: AngleUnit) -> tuple[float, bool]:
    """One angle in degrees, and whether it had sixty minutes or seconds."""
    parsed = parse_angles([text], axis, unit)
    if parsed.faults[0]:
        raise bad_angle(text, axis, parsed.faults[0])
    return float(parsed.degrees[0]), bool(parsed.sixty[0])


_TEMPLATES = {
    "ra": (b"00 00 00.0000", 2_400_000),
    "lon": (b"000 00 00.000", 3_600_000),
    "dec": (b"+00 00 00.000", 3_600_000),
}


def sexagesimal(degrees: Array, axis: Axis | Literal["lon"]) -> NDArray[np.bytes_]:
    """`hh mm ss.ssss`, `ddd mm ss.sss` or `±dd mm ss.sss`, for a flat array; empty for NaN.

    The angle is rounded once, as a whole, so no part ever shows sixty.
    """
    known = ~np.isnan(degrees)
    template, per_degree = _TEMPLATES[axis]
    ticks = np.rint(np.where(known, degrees, 0) * per_degree).astype(np.int64)
    text = np.tile(np.frombuffer(template, np.uint8), (len(ticks), 1))
    if axis != "dec":
        ticks %= 360 * per_degree
    else:
        text[ticks < 0, 0] = ord("-")
    rest = abs(ticks).astype(np.uint32)
    tens_of_sixty = (template.index(b" ") + 1, template.rindex(b" ") + 1)
    for place in reversed(range(len(template))):
        if template[place] == ord("0"):
            rest, digit = np.divmod(rest, 6 if place in tens_of_sixty else 10)
            text[:, place] += digit.astype(np.uint8)
    text[~known] = 0
    return text.view(f"S{len(template)}")[:, 0]
