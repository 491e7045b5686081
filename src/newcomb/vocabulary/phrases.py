"""What names, descriptions and keywords say about a frame or an epoch."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from newcomb.core.frames import SYSTEMS, Frame, frame_of_equinox, is_bare_equinox, is_equatorial
from newcomb.core.stated_frames import YEAR, StatedFrame, year_as_epoch
from newcomb.errors import InputError
from newcomb.theory.epochs import Epoch

FRAME_KEYWORDS = ("radesys", "radecsys", "frame", "coordsys", "equinox")
# Beside a frame, these say that it is not the one that the positions are in.
HISTORY = r"(?i)\b(?:from|original\w*|precess\w*|convert\w*|not|see|names?)\b"
_SYSTEM = re.compile(r"\b(icrs|icrf|fk4|fk5)\b", re.IGNORECASE)
_NO_E = re.compile(
    r"fk4[-_ ]?no[-_ ]?e|(?:without|no) e-? ?terms|e-? ?terms removed", re.IGNORECASE
)
# A year that the words before it make an epoch; and the end of the span, if it is one.
_EPOCH = re.compile(
    r"\b(?:(?:epoch|ep)s?\b"
    r"(?: of (?:the )?(?:observations?|plates?|positions?|places?|survey|catalog\w*))?"
    r"|observed|measured|(?:observations?|plates?)(?: (?:were |was )?(?:made|taken|obtained))?"
    r"|date(?: of observations?)?)\b[ =.:(~,]*"
    r"(?:(?:of|in|at|on|is|was|about|around|circa|ca\.?|between|from|during|the|year) )*"
    r"(?:(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.? (?=[12]))??"
    rf"([BJ]?{YEAR})\b( ?(?:[-–/]|to|and) ?[0-9]{{1,4}}\b)?",
    re.IGNORECASE,
)
_OF_A_THING = re.compile(
    r" (?:plates?|find\w+|names?|designations?|maps?|images?|charts?|surveys?)\b"
)
_BOTH = re.compile(
    r"\b(?:equinox|eq|epoch|ep)\.? ?(?:and|&|=|/|,) ?(?:equinox|eq|epoch|ep)\b", re.I
)
# A bare year counts only straight after a word for a coordinate: "Smith (1975)" is no equinox.
_EQUINOX = re.compile(
    rf"\b(?:equinox|eq)\b[ =.:]*(?:of )?([BJ]?{YEAR})\b|\b([BJ]{YEAR})\b"
    r"|\b(?:r\.?a|ascension|dec?|decl|declination|alpha|delta|motion|position|hours?|minutes?"
    r"|seconds?|degrees?|sign|fk[45]|distance|n\.?p\.?d|s\.?p\.?d|coordinates|positions|places?)"
    rf"\b[ .,(]+(?:for |at )?({YEAR})\b",
    re.IGNORECASE,
)
_LOOSE_EQUINOX = r"\((1950|2000)(?:\.0)?\)|\b(1950|2000)(?:\.0)? (?:coord|pos|equinox)"
_FORMERLY = (
    rf"(?i)\b(?:from|originally|not)(?: (?:the|in|for|equinox))* (?:[BJ]?{YEAR}|fk[45]|icrs)\b"
    rf"|\b[BJ]{YEAR}[ -](?:names?|designations?)|\bnames? (?:are|is|in) [BJ]{YEAR}"
    rf"|\b[BJ]{YEAR}[+-][0-9]"
)


def without_epochs(text: str) -> str:
    return _EPOCH.sub(" ", _BOTH.sub("equinox", text[:2000]))


def _systems_and_equinoxes(text: str) -> tuple[set[str], set[Epoch]]:
    return {word.lower().replace("icrf", "icrs") for word in _SYSTEM.findall(text)}, {
        year_as_epoch(stated or prefixed or bare)
        for stated, prefixed, bare in _EQUINOX.findall(text)
        if not bare or float(bare) % 5 == 0
    }


def frame_in_words(description: str) -> StatedFrame:
    """The frame in a column's description. An epoch is never taken for the equinox."""
    text = without_epochs(description)
    systems, equinoxes = _systems_and_equinoxes(text)
    if len(systems) > 1 or len(equinoxes) > 1:  # "precessed from B1950 to J2000"
        return StatedFrame()
    system = "fk4-no-e" if _NO_E.search(text) else next(iter(systems), None)
    return StatedFrame(system, None if system == "icrs" else next(iter(equinoxes), None))


def frames_mentioned(remark: str) -> set[StatedFrame]:
    """Each equinox and system that it names, but for those that positions were brought from."""
    text = without_epochs(remark)
    text = re.sub(_LOOSE_EQUINOX, r"equinox \1\2 ", re.sub(_FORMERLY, " ", text))
    systems, equinoxes = _systems_and_equinoxes(text)
    return {*map(StatedFrame, systems), *(StatedFrame(equinox=equinox) for equinox in equinoxes)}


def loose_year(description: str) -> float | None:
    """A year straight after a coordinate that is not a round one: an equinox, or an epoch."""
    text = without_epochs(description)
    years = {float(bare) for _, _, bare in _EQUINOX.findall(text) if bare and float(bare) % 5}
    return years.pop() if len(years) == 1 else None


def epoch_mentions(text: str) -> list[re.Match[str]]:
    """Each has a year as group 1, and group 2 if that only begins a span or a calendar date."""
    return list(_EPOCH.finditer(_BOTH.sub("epoch", text)))


def epoch_in_words(description: str) -> Epoch | None:
    """The one epoch that a text states."""
    mentions = epoch_mentions(description)
    epochs = {year_as_epoch(match[1].upper()) for match in mentions}
    if not mentions and (match := re.search(rf"(?i)\bICRS[ ,(]+(J(?!2000){YEAR})", description)):
        return year_as_epoch(match[1].upper())  # ICRS has no equinox for this to be
    # In "epoch 1975 plates" it is the date of something else.
    unclear = any(m[2] or _OF_A_THING.match(m.string, m.end()) for m in mentions)
    return epochs.pop() if len(epochs) == 1 and not unclear else None


def origin_in_words(description: str) -> float:
    """What must be added to a column of dates: 1900 in "counted from 1900". Zero if nothing."""
    year = r"((?:1[6-9]|20)[0-9]0(?:\.0*)?|[0-9]{5,7}(?:\.[0-9]*)?)(?![0-9])"
    match = re.search(
        r"(?i)(?:epoch|year|jd|date)\w* ?(?:-|minus) ?([0-9]{4,7}\.?[0-9]*)"
        rf"|(?:\b(?:from|after|since|minus"
        rf"|less|add|relative to|offset (?:from|by|of))|[( ][-+]) ?[BJ]?{year}"
        rf"|\b{year} ?(?:\+|subtracted|omitted)",
        description,
    )
    return float(match[match.lastindex or 0]) if match else 0.0


def frame_in_remarks(remarks: Iterable[str]) -> StatedFrame:
    """The frame that titles and comments state outright, if they mention no other."""
    found = {text: stated for text in remarks if (stated := frame_in_words(text))}
    outright = [
        stated
        for text, stated in found.items()
        if stated.equinox
        and re.search(
            r"(?i)equinox|^\W*(?:fk[45]\W+)?[BJ][0-9.]+\W*$|(?:position|coordinate|place)s?\b", text
        )
        and not re.search(HISTORY, text)
    ]
    agree = outright and all(outright[0].fits(stated) for stated in found.values())
    return outright[0] if agree else StatedFrame()


def frame_in_keywords(keywords: Mapping[Any, Any]) -> Frame | None:
    """The frame in a table's own keywords. Unlike an image, a table that names none has none."""
    words = {str(k).lower(): str(v).strip(" '\"") for k, v in keywords.items() if v is not None}
    system = next((words[k] for k in FRAME_KEYWORDS[:3] if words.get(k)), None)
    equinox = words.get("equinox", "")
    # HEALPix's keyword. Beside an equinox it may describe a map, and the table's RA and Dec remain.
    axes = words.get("coordsys", "").lower()
    if axes in SYSTEMS and not system and (_has_equinox(axes) or not equinox):
        system = axes
    if system and system[0].isdecimal() and is_bare_equinox(system):
        return None  # the number of an exposure
    with suppress(InputError):
        stated = equinox if equinox.strip("0.") else None
        if system and (":" in system or not stated or not _has_equinox(system)):
            return Frame.parse(system)
        if stated:
            return Frame(system, stated) if system else frame_of_equinox(stated)
    return None


def keywords_of_frame(frame: Frame) -> dict[str, str | float]:
    """For a table in FITS, which takes an equinox as Besselian in FK4 and as Julian in FK5."""
    key = "RADESYS" if is_equatorial(frame) else "COORDSYS"
    equinox = {"EQUINOX": frame.equinox.years(frame.scale)} if frame.equinox else {}
    return {key: frame.system.upper(), **equinox}


def _has_equinox(system: str) -> bool:
    return system.lower() not in SYSTEMS or SYSTEMS[system.lower()].equinox is not None


def frame_in_cell(text: str | None) -> Frame | None:
    """`fk4:B1900`, `B1950` or `1950.0`; None for anything else, such as a plate's number."""
    if not text or not re.fullmatch(
        r"(?i)\s*(?:(?:fk[45]|(?:super)?galactic|ecliptic)\S*|icrs|[BJ][0-9.]+"
        r"|[12]\d\d[05](?:\.0*)?)\s*",
        text,
    ):
        return None
    return frame_in_keywords({"equinox" if is_bare_equinox(text) else "frame": text})
