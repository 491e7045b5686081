"""Cards for the header of a table or an image that newcomb writes."""

import math
import re
import textwrap
import warnings
from typing import Any

from astropy.io import fits

from newcomb.core.frames import Frame, is_equatorial
from newcomb.errors import OutputError, quoted
from newcomb.formats.fits.description import OF_A_COLUMN, STRUCTURE, YAML_MARKS, YAML_WIDTH
from newcomb.formats.model import Column, Keyword
from newcomb.theory.constants import MJD_ZERO_JD
from newcomb.theory.epochs import years_to_jd

NOT_ASCII = r"[^ -~]"
# fitsverify knows what type these must have.
_NUMBERS = r"EXTVER|EXTLEVEL|MJD-OBS|MJDREF|EXPOSURE"
_DATE = r"\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d(?:\.\d+)?)?|\d\d/\d\d/\d\d"


def escaped(text: str) -> str:
    """Text in the printable ASCII that FITS allows, with Python's backslash escapes."""
    return text.encode("unicode_escape").decode()


def _ascii(text: str) -> str:
    return escaped(text) if re.search(NOT_ASCII, text) else text


def set_frame(
    header: Any, frame: Frame, system_key: str = "RADESYS", equinox_key: str = "EQUINOX"
) -> None:
    """FITS takes an equinox as Besselian in FK4 and as Julian in FK5."""
    header[system_key] = frame.system.upper(), "Celestial reference frame"
    if frame.equinox:
        header[equinox_key] = frame.equinox.years(frame.scale), "[yr] Equinox"
    else:
        header.remove(equinox_key, ignore_missing=True, remove_all=True)


def add_history(header: Any, text: str) -> None:
    for line in textwrap.wrap(escaped(" ".join(text.split())), 72):
        header.add_history(line)


def prose_cards(keyword: str, lines: list[str]) -> list[tuple[str, str]]:
    parts = ([line] if len(line) <= 72 else textwrap.wrap(line, 72) for line in map(_ascii, lines))
    return [(keyword, part) for some in parts for part in some]


def yaml_cards(text: str) -> list[tuple[str, str]]:
    """As astropy writes them: a line that goes on ends in a backslash."""
    pieces = [
        line[k : k + YAML_WIDTH] + ("\\" if k + YAML_WIDTH < len(line) else "")
        for line in text.splitlines()
        for k in range(0, len(line), YAML_WIDTH)
    ]
    return [("COMMENT", piece) for piece in (YAML_MARKS[0], *pieces, YAML_MARKS[1])]


def column_cards(n: int, column: Column) -> list[tuple[Any, ...]]:
    """All but how its cells are stored."""
    words = {
        "TTYPE": column.name,
        "TUNIT": column.unit,
        "TUCD": column.ucd,
        "TCOMM": column.description,
    }
    odd = any(re.search(NOT_ASCII, text) for text in words.values())
    cards: list[tuple[Any, ...]] = [
        (f"{key}{n}", escaped(text) if odd else text) for key, text in words.items() if text
    ]
    if len(fits.Card(*cards[0]).image) > 80:
        raise OutputError(
            f"The name {quoted(column.name)} is too long for FITS.",
            "Shorten it to 68 characters, or write another format.",
            code="format-cannot-hold",
        )
    if odd:
        cards.append((f"NCESH{n}", True, "These cards hold backslash escapes"))
    cards += [(f"{key}{n}", word) for key, word in column.native.get("fits", {}).items()]
    if (frame := column.frame) and not is_equatorial(frame):
        cards.append((f"NCFRM{n}", str(frame), "Celestial reference frame"))
    elif frame:
        cards.append((f"RADE{n}", frame.system.upper()))
        if frame.equinox:
            cards.append((f"EQUI{n}", frame.equinox.years(frame.scale)))
            if frame.equinox.scale != frame.scale:
                cards.append((f"NCEQX{n}", str(frame.equinox)))
    if frame and column.epoch:
        mjd = years_to_jd(column.epoch.year, column.epoch.scale) - MJD_ZERO_JD
        cards.append((f"MJDOB{n}", round(mjd, 7), "[d] Epoch"))
    return cards


def keyword_card(key: str, word: Keyword) -> Any:
    """None for one that no card holds as it is."""
    value, name = word.value, key.upper()
    if re.fullmatch(f"{STRUCTURE}|{OF_A_COLUMN}", name) or not re.fullmatch(
        r"[\w -]{1,40}", key, re.ASCII
    ):
        return None
    if not isinstance(value, str | int | float) or re.search(NOT_ASCII, str(value)):
        return None
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if name.startswith("DATE") and not re.fullmatch(_DATE, str(value)):
        return None
    if re.fullmatch(_NUMBERS, name) and isinstance(value, str):
        return None
    comment = _ascii((f"[{word.unit}] " if word.unit else "") + word.comment).strip()
    plain = re.fullmatch(r"[A-Z0-9_-]{1,8}", key)
    if not plain and len(key) + len(repr(value).replace("'", "''")) > 66:
        return None
    with warnings.catch_warnings(action="ignore"):  # that a comment is cut short
        return fits.Card.fromstring(
            fits.Card(key if plain else f"HIERARCH {key}", value, comment).image
        )
