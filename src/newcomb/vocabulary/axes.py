"""What catalogues call galactic and ecliptic coordinates.

A column in such axes is translated into the equatorial words for the same thing, `GLON` into `RA`.
Its parts, sign, error and motion are then found by the same rules as those of RA.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.spellings import any_of, says

UNSTATED = "unstated"  # a longitude that does not say which


class Axes(NamedTuple):
    system: str
    names: tuple[tuple[str, str], ...]  # of longitude and latitude; a space is any separator
    marks: tuple[str, ...] = ()  # in any such name, they say that it is this system's
    phrases: tuple[str, ...] = ()  # likewise in a description
    ucd: str = ""


def _joined(*prefixes: str) -> tuple[tuple[str, str], ...]:
    return tuple((p + lon, p + lat) for p in prefixes for lon, lat in _LON_LAT)


_LON_LAT = (("lon", "lat"), ("long", "lat"), ("longitude", "latitude"))
# The more particular first: a Lund longitude is a galactic one too.
AXES = (
    Axes(
        "galactic-lund",
        (("gllund", "gblund"), ("l i", "b i"), ("l 1", "b 1"), ("glon i", "glat i")),
        ("lund", "old"),
        (
            "lund",
            "ohlsson",
            "old galactic",
            "old system",
            "system i",
            "li",
            "bi",
            "l i",
            "b i",
            "pre iau",
            "pre 1958",
            "pre minus 1958",
            "before 1958",
        ),
    ),
    Axes(
        "supergalactic",
        (*_joined("sg", "sgal"), ("sgl", "sgb"), ("slon", "slat")),
        ("supergalactic", "supergal", "sgal", "sg"),
        ("supergalactic", "super galactic"),
        "pos.supergalactic",
    ),
    Axes(
        "galactic",
        (
            *_joined("g", "g ", "gal", "galactic"),
            *(("gall", "galb"), ("lgal", "bgal"), ("gl", "gb")),
            *(("l ii", "b ii"), ("l 2", "b 2"), ("l", "b"), ("ll", "bb")),
        ),
        ("galactic", "gal"),
        ("galactic", "gal", "lii", "bii"),
        "pos.galactic",
    ),
    Axes(
        "ecliptic",
        (*_joined("e", "ec", "ecl", "ecliptic"), ("lambda", "beta")),
        ("ecliptic", "ecl"),
        ("ecliptic", "ecliptical"),
        "pos.ecliptic",
    ),
    Axes(UNSTATED, _LON_LAT),
)
# Names that mean many other things as well. They count only with nothing else around them.
VAGUE_NAMES = frozenset(
    ("l", "b", "li", "bi", "l1", "b1", "l2", "b2", "gl", "gb", "ll", "bb", "lambda", "beta")
)
_UCD1 = {"pos_gal_": "pos.galactic.", "pos_ec_": "pos.ecliptic.", "pos_sg_": "pos.supergalactic."}
_DIRECTIONAL = ("ra", "dec", "pm_ra", "pm_dec")
_GREEK = str.maketrans({"λ": "lambda", "β": "beta", "ℓ": "l", "μ": "pm_", "µ": "pm_"})


class Translation(NamedTuple):
    system: str
    name: str
    vague: bool = False


@lru_cache(maxsize=1)
def _words() -> tuple[re.Pattern[str], dict[str, tuple[str, str]]]:
    """A pattern for any of the names; and for each, without spaces, its system and its axis."""
    words = {
        word: (axes.system, axis)
        for axes in reversed(AXES)
        for pair in axes.names
        for word, axis in zip(pair, ("ra", "dec"), strict=True)
    }
    choices = any_of(words).replace(" ", "[ _.^(-]*")
    pattern = re.compile(rf"(?:(?<![a-z])|(?<=^pm)|(?<=^mu))({choices})(?:(?![a-z])|(?<=lon|lat))")
    return pattern, {word.replace(" ", ""): meaning for word, meaning in words.items()}


@lru_cache(maxsize=1 << 14)
def translate_name(name: str) -> Translation | None:
    """`e_GLON` is galactic, and `e_ra`. None if the name is none of these."""
    pattern, meanings = _words()
    text = re.sub(r"cos[ _(]*(?:b|g?lat|beta|sgb)\b\)?", "_cosdec", name.lower().translate(_GREEK))
    marked = ""
    for axes in (axes for axes in AXES if axes.marks):
        text, found = re.subn(rf"(?<![a-z])(?:{'|'.join(axes.marks)})(?![a-z])", "", text[:100])
        marked = marked or axes.system * bool(found)
    match = pattern.search(text) if len(text) < 80 else None
    if not match:
        return None
    word = re.sub("[^a-z0-9]", "", match[1])
    system, axis = meanings[word]
    translated = f"{text[: match.start()]}{axis}{text[match.end() :]}"
    parsed, vague = parse_name(translated), word in VAGUE_NAMES and not marked
    if parsed.quantity not in _DIRECTIONAL or (vague and parsed.tag):
        return None
    if marked == "galactic-lund" and system != "galactic" and "lund" not in name.lower():
        marked = ""  # only a galactic longitude is Lund's for being old
    return Translation(marked or system, translated, vague)


def modern_ucd(ucd: str) -> str:
    ucd = ucd.lower().replace(" ", "")
    return next((ucd.replace(old, new) for old, new in _UCD1.items() if old in ucd), ucd)


def system_in_ucd(ucd: str) -> str:
    ucd = modern_ucd(ucd)
    return next((axes.system for axes in AXES if axes.ucd and f"{axes.ucd}.l" in ucd), "")


def system_in_words(description: str) -> str:
    """Of a description that speaks of a longitude or a latitude."""
    if not re.search(r"(?i)\b(?:long?|lat)(?:itudes?)?\b", description):
        return ""
    return next((a.system for a in AXES if a.phrases and says(description, *a.phrases)), UNSTATED)


def systems_in_remark(text: str) -> set[str]:
    """Those that a title, a comment or a note speaks of outright."""
    return {
        a.system for a in AXES if a.phrases and says(text, *(p for p in a.phrases if len(p) > 3))
    }


def translate_ucd(ucd: str) -> str:
    return re.sub(
        r"pos\.\w+\.l(on|at)", lambda m: "pos.eq.ra" if m[1] == "on" else "pos.eq.dec",
        modern_ucd(ucd),
    )  # fmt: skip


def translate_description(text: str) -> str:
    text = re.sub(r"(?i)\b(?:super-?)?gal(?:actic\b|\.)|\becliptic(?:al)?\b", "", text)
    text = re.sub(r"(?i)cos[ (]*(?:b|lat\w*|beta)\b\)?", "cos(Dec)", text)
    text = re.sub(r"(?i)\blong?(?:itudes?)?\b|(?<=\bin )l\b", "RA", text)
    return re.sub(r"(?i)\blat(?:itudes?)?\b|(?<=\bin )b\b", "Dec", text)


def names_a_position(cells: list[str]) -> bool:
    """Whether a row of cells reads as a header with a position in it, in any axes."""
    names = list(map(parse_name, cells[:2000]))
    if {"ra", "dec"} <= {name.quantity for name in names if len(name.tag) < 12}:
        return True
    if any(name.quantity == "position" and not name.tag for name in names):
        return True
    turned = filter(None, map(translate_name, cells[:2000]))
    found = {(t.system, parse_name(t.name).quantity) for t in turned}
    return any((system, "dec") in found for system, quantity in found if quantity == "ra")
