"""How a list states the frame of one row, or of the rows below a line."""

import re
from collections.abc import Mapping
from contextlib import suppress
from enum import Enum
from functools import lru_cache

from newcomb.core.frames import SYSTEMS, Frame, frame_of_equinox, is_equatorial
from newcomb.core.stated_frames import YEAR
from newcomb.errors import InputError
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.cells import NULLS
from newcomb.vocabulary.descriptions import is_other_date
from newcomb.vocabulary.phrases import epoch_in_words
from newcomb.vocabulary.spellings import says


class NoFrame(Enum):
    """Why a cell gives no frame. The value follows the cell in a sentence."""

    UNSTATED = "states no frame"
    APPARENT = "is no mean place, but an apparent or a local one"
    UNKNOWN = "is not a frame"


# Of JCMT, Arecibo and GILDAS. GA, EC, B and J have other meanings, so alone they prove little.
_CODES = {
    "rb": "b1950", "rj": "j2000", "b": "b1950", "j": "j2000", "icrf": "icrs", "jmean": "fk5",
    "ga": "galactic", "gal": "galactic", "ec": "ecliptic", "ecl": "ecliptic",
}  # fmt: skip
_EQUATORIAL = ("eq", "equ", "equatorial", "radec", "mean", "celestial")
# At Keck, GBT, IRAM and JCMT. A year of zero is the equinox of date to many telescopes.
APPARENT = r"app|apparent|gappt|da|rd|ho|az|azel|altaz|hadec|encoder|date|jnow|0(?:\.0*)?"
_SYSTEM = "|".join([*sorted(SYSTEMS, key=len, reverse=True), *_CODES])
# One cell among words, for the patterns of Python and of Polars.
FRAME_WORD = (
    rf"(?i:(?:(?:fk[45]|icrs|eq)[\s:]?\s*)?[BJ]?{YEAR}\.?|\([BJ]?{YEAR}\)"
    rf"|{_SYSTEM}|app|apparent|gappt|rd|az|azel|altaz|hadec|encoder|jnow)"
)

_KEYS = "coordmode|radesys|radecsys|coordsys|frame|equinox"
_OTHER_KEYS = "epoch|format|veldef|head|name|id_col|ra_col|dec_col|x_col|y_col|symbol|serv_type"
_START = r"^[\s#!%*\\]*"
# `equinox = 1950` and its kin. Starbase has a tab between the two, and a spreadsheet a comma.
SETTING = (
    rf"(?i){_START}(?:({_KEYS}|{_OTHER_KEYS})\s*[=:]\s*([^\s=;,][^=;,]*?)"
    rf"|(radecsys|radesys|equinox|epoch):?[\s,;]+([BJ]?{YEAR}|fk[45]|icrs))[\s,;]*(?:[#!].*)?$"
)
_HEADING_WORDS = {
    "sources", "targets", "objects", "stars", "calibrators", "standards", "list", "positions",
    "coordinates", "coords", "equinox", "in", "for", "the", "following", "are", "all", "below",
    "of", "ra", "dec", "and", "unless", "otherwise", "noted", "stated",
}  # fmt: skip


def _words(text: str) -> list[str]:
    text = re.sub(r"(?i)fk4[-_ ]?no[-_ ]?e", "fk4-no-e", text).lower().replace("0,0", "0.0")
    text = re.sub(r"\b([bj]) (?=[12])", r"\1", re.sub(r"\b(eq|fk[45])(?=[bj12])", r"\1 ", text))
    return [_CODES.get(word, word) for word in re.findall(r"""[^\s:,;/()_'"]+""", text)]


@lru_cache(maxsize=1024)
def frame_of_row(text: str, system: str | None = None) -> Frame | NoFrame:
    """`1950`, `RJ`, `EQ 1950.0`, `FK4 B1900` and so on. `system` is that of a bare equinox."""
    words = [word for word in _words(text[:100]) if word not in NULLS]
    if text.strip().lower() in NULLS:
        return NoFrame.UNSTATED
    if ":" in text and text.strip().lower() in SYSTEMS:  # a frame of date, as we write it
        return Frame(text)
    if not words:  # a ditto mark
        return NoFrame.UNKNOWN
    if any(re.fullmatch(APPARENT, word) for word in words[:1]):
        return NoFrame.APPARENT
    systems = {word for word in words if word in SYSTEMS}
    years = [word.rstrip(".") for word in words if re.fullmatch(rf"[bj]?{YEAR}\.?", word)]
    others = [word for word in words if word in _EQUATORIAL]
    if len(years) + len(others) + sum(word in systems for word in words) < len(words):
        return NoFrame.UNKNOWN
    if len(systems) > 1 or len({float(year.lstrip("bj")) for year in years}) > 1:
        return NoFrame.UNKNOWN
    year = max(years, default="").upper()  # one with a letter, if there is one
    if system and not (systems or others) and year:
        # A year says nothing of whether the E-terms are in, nor of the axes.
        fits = not is_equatorial(Frame(system)) or frame_of_equinox(year).family == "fk4"
        systems = {system} if fits else systems
    with suppress(InputError):
        if name := next(iter(systems), None):
            return Frame(name, year if year and SYSTEMS[name].equinox else None)
        return frame_of_equinox(year) if year else NoFrame.UNSTATED
    return NoFrame.UNKNOWN


def is_customary(year: float) -> bool:
    """As an equinox. 1965 and 1970 are dates, as a rule."""
    return year == 1855 or (year % 25 == 0 and 1800 <= year <= 2050)


def is_unmistakable(text: str) -> bool:
    """Whether a cell could be nothing but a frame, whatever its column is called."""
    frame = frame_of_row(text)
    return (
        isinstance(frame, Frame) and is_equatorial(frame) and bool(re.search(r"[A-Za-z]\w", text))
    )


def is_likely_frame(text: str) -> bool:
    """Any frame but one that is given by an unusual year alone."""
    if re.fullmatch(r"[+-]?(?:[0-9]{0,3}|[03-9][0-9]*|[0-9]{5,})(?:\.[0-9]*)?", text):
        return False  # as most cells are
    frame = frame_of_row(text)
    if not isinstance(frame, Frame):
        return False
    year = frame.default_epoch.year  # 1800 is an exposure of half an hour
    return bool(re.search("[A-Za-z]", text)) or (is_customary(year) and year != 1800)


def several_settings(line: str) -> tuple[str, str] | None:
    """Apache Point's `CSys=FK4; Date=1950; RotAng=0`, in which the date is the equinox."""
    if len(line) > 500 or not re.fullmatch(r"\s*(?:\w+\s*=[^=;]*(?:;\s*|$))+", line):
        return None
    given = {key.lower(): value.strip() for key, value in re.findall(r"(\w+)\s*=([^;]*)", line)}
    system = given.get("csys", "")
    year = given.get("date", "") * system.lower().startswith("fk")
    # A line that also gives a motion must not pass as understood.
    return ("frame", f"{system} {year}".strip()) if system and "pm" not in given else None


def setting(line: str) -> tuple[str, str] | None:
    if several := several_settings(line):
        return several
    match = re.match(SETTING, line) if len(line) < 500 else None
    key, value = (match[1] or match[3], match[2] or match[4]) if match else ("", "")
    # "Name: 04 10 20 +15 30 40" is a row.
    is_row = key.lower() != "head" and len(re.findall(r"[0-9]+", value)) > 3
    return (key.lower(), value.strip(" '\"")) if match and not is_row else None


def states_frame(key: str) -> bool:
    return key in _KEYS.split("|")


def frame_in_settings(settings: Mapping[str, str]) -> str:
    """As a cell would say it. The settings are in the order in which they were last given."""
    keys = [key for key in settings if states_frame(key)]
    system = next((settings[key] for key in reversed(keys) if key != "equinox"), "")
    frame, equinox = frame_of_row(system), settings.get("equinox", "")
    if "coordmode" in keys and system == settings["coordmode"] and re.search("[0-9]{4}", system):
        return f"equatorial {system}"  # GBT's equinox is for JMEAN alone
    if system.lower() == "jmean":
        return f"fk5 {equinox}".strip()
    if re.search("[0-9]{4}", system):
        return equinox if keys[-1] == "equinox" else system
    later = frame_of_row(equinox)
    if isinstance(frame, Frame) and isinstance(later, Frame) and frame.family != later.family:
        return equinox if keys[-1] == "equinox" and is_equatorial(frame) else system
    return f"{system} {equinox}".strip()


def epoch_in_remark(text: str) -> Epoch | None:
    """That of the positions: in `epoch = 1900`, a short heading, or a sentence about them."""
    epoch = epoch_in_words(text)
    if not epoch or is_other_date(text) or says(text, "mean epoch"):
        return None
    return epoch if says(text, "{place}", "equinox") or len(text.split()) < 5 else None


def frame_in_heading(line: str) -> str:
    """The frame in a line that says no more than "J2000 sources"; else empty."""
    words = _words(re.sub(r"[#!%*=\[\]|]|--+|\.(?![0-9])", " ", line)) if len(line) < 200 else []
    rest = " ".join(word for word in words if word not in _HEADING_WORDS)
    stating = {"equinox", "positions", "coordinates", "coords"}.intersection(words)
    frame = frame_of_row(rest)
    if not isinstance(frame, Frame) or not is_likely_frame(rest):
        return ""
    # "Galactic sources" are in the Galaxy, and "1950" may be anything.
    return rest if stating or is_unmistakable(rest) else ""
