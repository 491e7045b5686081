"""The units that catalogues put on positions, motions, velocities and dates.

astropy's parsers reject half of what is found here ("h:m:s", ″/yr, arcsec/century, sec), and
take longer to load than a million rows take to convert.
"""

import math
import re
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from newcomb.advice import option
from newcomb.core.angles import AngleUnit, Axis
from newcomb.errors import InputError, quoted
from newcomb.theory.constants import MAS_PER_DEG

Kind: TypeAlias = Literal["angle", "rate", "speed", "span"]


# Of an angle: sexagesimal if it is written so, and else in degrees; or always packed.
AS_WRITTEN, SIX_DIGITS = "as-written", "six-digits"


class Unit(NamedTuple):
    """`factor` gives mas, mas/yr, km/s or years; `of_time` marks hours, minutes and seconds."""

    factor: float
    of_time: bool = False
    is_logarithm: bool = False  # to the base 10, of an amount of that


_ANGLES = {
    r"(?:arc ?)?deg(?:ree)?s?|degs|d|°": Unit(MAS_PER_DEG),
    r"rad(?:ian)?s?": Unit(MAS_PER_DEG * 180 / math.pi),
    r"arc ?m(?:in(?:ute)?s?)?|amin|['′]": Unit(60_000.0),
    r"arc ?s(?:ec(?:ond)?s?)?|asec|as|[\"″]|''": Unit(1000.0),
    r"mas|milliarcsec(?:ond)?s?": Unit(1.0),
    r"[uµμ]as|microarcsec(?:ond)?s?": Unit(1e-3),
    r"h|hrs?|hours?|hourangle": Unit(15 * MAS_PER_DEG, True),
    r"min(?:ute)?s?": Unit(900_000.0, True),
    r"dmin": Unit(90_000.0, True),
    r"s|sec(?:ond)?s?": Unit(15_000.0, True),
    r"ds|deci-?sec(?:ond)?s?": Unit(1500.0, True),
    r"cs": Unit(150.0, True),
    r"ms|msec": Unit(15.0, True),
    r"[uµμ]s": Unit(0.015, True),
}
# The SI prefixes that an angle can have, on the names that the CDS and the IVOA give it.
_PREFIXES = {"d": 0.1, "c": 0.01, "m": 1e-3, "[uµμ]": 1e-6, "n": 1e-9}
_BASES = {
    "deg": MAS_PER_DEG, "rad": MAS_PER_DEG * 180 / math.pi, "arcmin": 60_000.0, "arcsec": 1000.0,
}  # fmt: skip
_ANGLES |= {
    prefix + name: Unit(share * mas)
    for prefix, share in _PREFIXES.items()
    for name, mas in _BASES.items()
}
_PERIODS = {
    r"yrs?|years?|y|a|annum": 1.0,
    r"cy|cen|cent|century|hyr|ha|100(?:yr?|a|years)": 100.0,
    r"ka|kyr": 1000.0,
}
# To the CDS "cyr" is a centiyear. Under a fraction bar people mean a century, so it is refused.
_SPANS = {**_PERIODS, r"cyr|ca": 0.01, r"dyr": 0.1, r"d|days?": 1 / 365.25}
_SPEEDS = {"km": 1.0, "hm": 0.1, "dam": 0.01, "m": 1e-3, "dm": 1e-4, "cm": 1e-5}
_SCALE = re.compile(
    r"(?:(?P<plain>[0-9]*\.?[0-9]+(?:e[+-]?[0-9]+)?)x?)??"
    r"(?:10(?:\*\*|\^|(?=[+-]))\(?(?P<power>[+-]?[0-9]{1,2})\)?)?[ .*]?(?P<rest>[^0-9.*^+-].*)"
)
_OVER = re.compile(
    r"(.+?)(?: ?/ ?| per |_per_)(.+)"
    r"|(.+?)(?:[ .*]|(?<=[\"″']))([a-z]+)(?:\*\*|\^)?[({]?(?:-1|⁻¹)[)}]?"
)
_EXAMPLES = {
    "angle": "mas or arcsec",
    "rate": "mas/yr, arcsec/yr, arcsec/century or, for RA, s/yr or s/century",
    "speed": "km/s or m/s",
    "span": "yr",
}


def _clean(text: str) -> str:
    text = " ".join(text.lower().split())
    enclosed = re.fullmatch(r'"(.+)"|\[(.+)\]|\((.+)\)', text)
    return enclosed[enclosed.lastindex or 0].strip() if enclosed else text


def _look_up(table: dict[str, float] | dict[str, Unit], word: str) -> Unit | None:
    for pattern, value in table.items():
        if re.fullmatch(pattern, word):
            return value if isinstance(value, Unit) else Unit(value)
    return None


@lru_cache(maxsize=1024)
def parse_unit(text: str, kind: Kind) -> Unit | None:
    """The unit, or None if the text is not a unit of that kind."""
    if logarithm := re.fullmatch(r"(?:log|log10|dex)\((.+)\)", text.strip()):
        inner = parse_unit(logarithm[1], kind)
        return inner._replace(is_logarithm=True) if inner else None
    match = _SCALE.fullmatch(_clean(text)) if len(text) < 60 else None
    if not match:
        return None
    scale = float(match["plain"] or 1) * 10.0 ** int(match["power"] or 0)
    if kind in ("angle", "span"):
        unit = _look_up(_ANGLES if kind == "angle" else _SPANS, match["rest"].strip())
    elif over := _OVER.fullmatch(match["rest"].strip().replace("kms", "km s")):
        top, bottom = over[1] or over[3], (over[2] or over[4]).replace(" ", "")
        unit = _look_up(_ANGLES if kind == "rate" else _SPEEDS, top)
        per = _look_up(_PERIODS if kind == "rate" else {"s|sec": 1.0}, bottom)
        unit = unit and per and Unit(unit.factor / per.factor, unit.of_time)
    else:
        unit = None
    return Unit(unit.factor * scale, unit.of_time) if unit and 0 < scale < math.inf else None


def part_unit(text: str) -> float | None:
    """The unit of a part of a sexagesimal angle, in seconds: of time or of arc, as the angle is.

    Only here is "m" a minute, and not a metre.
    """
    unit = parse_unit(re.sub(r"(?<![a-z])m$", "min", _clean(text)), "angle")
    if unit is None or unit.is_logarithm:
        return None
    return unit.factor / (15_000 if unit.of_time else 1000)


def period_in_words(description: str) -> str:
    """yr for an "annual" motion, and century for a "centennial" one; else empty."""
    words = description.lower()
    if re.search(r"centennial|per (?:\w+ )?century|(?:in|per|for) 100 y", words):
        return "century"
    return "yr" if re.search(r"annual|yearly|per (?:\w+ )?(?:year|annum)", words) else ""


def rate_in_words(description: str) -> str:
    """The unit in "Motion in RA, in units of 0.0001 s/yr"; empty unless there is just one."""
    words = re.split(r"[\s()\[\],;]+", description[:300])
    found: list[tuple[int, str]] = []
    for start in range(len(words)):
        for end in range(min(start + 4, len(words)), start, -1):
            text = " ".join(words[start:end]).rstrip(".")
            if parse_unit(text, "rate") and not (found and start < found[-1][0]):
                found.append((end, text))
    # A number that is not part of the unit may be a scale.
    rest = description.replace(found[0][1], "") if found else ""
    return found[0][1] if len(found) == 1 and not re.search(r"\b(?:10+|0?\.0*1)\b", rest) else ""


def unit_kinds(text: str) -> set[Kind]:
    """What the text could be a unit of: "d" is a degree or a day."""
    kinds: set[Kind] = {kind for kind in ("rate", "speed", "span") if parse_unit(text, kind)}
    if text.strip() and (part_unit(text) or parse_angle_unit(text, "ra")):
        kinds.add("angle")
    return kinds


def is_of_other_things(text: str) -> bool:
    """A unit of brightness, energy, distance or the like, which no coordinate or motion has."""
    return bool(re.match(r"[0-9.+-]*(?:mag|[munkMG]?(?:Jy|K|Hz|pc|W|eV)\b|erg|sol[A-Z]|%)", text))


def require_unit(text: str, kind: Kind, place: str, slot: str) -> Unit:
    """`slot` is that of the option which gives the unit."""
    unit = parse_unit(text, kind)
    if unit is None:
        cause = f"has the unit {quoted(text)}, which is not understood" if text else "has no unit"
        raise InputError(
            f"{place} {cause}.", f"Pass {slot} with {_EXAMPLES[kind]}.", code="bad-unit"
        )
    return unit


def parse_angle_unit(text: str, axis: Axis, *, certain: bool = False) -> AngleUnit | None:
    """How positions with this unit are written, or None if it is no unit of position."""
    word = re.sub("^[°od] ?['′](?: ?(?:[\"″]|''))?$", "d:m:s", _clean(text))
    if word in ("", AS_WRITTEN):
        return AngleUnit()
    if word == SIX_DIGITS:
        return AngleUnit(six_digits=True)
    if word == "packed" or re.fullmatch(r"(?:hh|[+-]?dd)mmss(?:\.s*)?", word):
        return AngleUnit("packed")
    if re.fullmatch(r"(?:hh|[+-]?dd)mm(?:\.m*)?", word):
        return AngleUnit("packed", point=1)
    if re.fullmatch(r"(?:h+|[+-]?d+)\.m+s*", word):
        return AngleUnit("packed", point=0)
    if re.fullmatch(r"sexagesimal|sexa?|[+±-]?(?:h+|d+)[: _]?m+(?:[: _]?s+)?(?:\.[ms]*)?", word):
        hours = axis == "ra" and not word.lstrip("+±-").startswith("d")
        return AngleUnit("sexagesimal", 15.0 if hours else 1.0, certain)
    unit = parse_unit(word, "angle")
    if unit is None or unit.is_logarithm or (unit.of_time and axis == "dec"):
        return None
    return AngleUnit("decimal", unit.factor / MAS_PER_DEG, certain)


def require_angle_unit(text: str, axis: Axis, place: str, *, certain: bool) -> AngleUnit:
    unit = parse_angle_unit(text, axis, certain=certain)
    if unit is None:
        raise InputError(
            f"{place} has the unit {quoted(text)}, which is not a unit of "
            f"{'right ascension' if axis == 'ra' else 'declination'}.",
            f"Pass {option(axis + '_unit')} with deg, {'hours, ' if axis == 'ra' else ''}rad or "
            f"packed (six digits), or a form such as {'hh' if axis == 'ra' else 'dd'}.mmss.",
            code="bad-unit",
        )
    return unit


def is_unit(text: str) -> bool:
    """Whether a cell under a header reads as a unit."""
    return bool(unit_kinds(text))
