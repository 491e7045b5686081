"""Units as each format spells them, with the meaning that newcomb read in them."""

import re
import threading
import warnings
from dataclasses import replace
from functools import lru_cache

from newcomb.formats.model import Column
from newcomb.theory.constants import MJD_ZERO_JD
from newcomb.vocabulary.units import Kind, parse_unit

# They belong to the whole process, and the files of a folder are written on several threads.
_WARNING_FILTERS = threading.Lock()
_LEGAL_EVERYWHERE = ("", "deg", "yr", "d", "s", "mas", "arcsec", "mas/yr", "km/s", "mag")
_DAY_ZEROS = {"jd": 0.0, "mjd": MJD_ZERO_JD}
# Words that astropy would take for something else, as "cy" for a cycle, or not at all.
_WORDS = {
    r"cy|cen|cent|century|100 ?(?:yr?|a|years)": "hyr", "years?|yrs|y|annum": "yr",
    "secs?|seconds?": "s", "hrs?|hours?": "h", "degs|degrees?|°": "deg", "days?": "d",
    """arc ?sec(?:ond)?s?|asec|as|''|["″]""": "arcsec", "arc ?min(?:ute)?s?|amin|['′]": "arcmin",
    " per |_per_": "/",
}  # fmt: skip
_KINDS: tuple[Kind, ...] = ("rate", "speed", "span", "angle")


def spelled(column: Column, style: str) -> Column:
    """`style` is astropy's name for the format. Only VOTable can say from when days count."""
    if column.unit.lower() in _DAY_ZEROS:
        column = replace(column, unit="d", time_origin_jd=_DAY_ZEROS[column.unit.lower()])
    origin_jd = column.time_origin_jd
    if origin_jd is not None and column.alias and style != "vounit":
        return replace(column, unit="")  # astropy's Time takes none, and says the rest itself
    if origin_jd is not None and style != "vounit" and column.unit in ("d", ""):
        words = {0.0: "JD", MJD_ZERO_JD: "MJD"}.get(origin_jd, f"JD - {origin_jd}")
        if not re.search(rf"(?i)(?<![a-z]){words}(?![a-z])", f"{column.name} {column.description}"):
            description = f"{column.description} ({words})" if column.description else words
            column = replace(column, description=description)
    unit = standard_unit(column.unit, style)
    return column if unit == column.unit else replace(column, unit=unit)


@lru_cache(maxsize=1024)
def standard_unit(unit: str, style: str) -> str:
    """As it stands if that is legal, or if astropy cannot say what it should be."""
    if unit in _LEGAL_EVERYWHERE:
        return unit
    kind = next((kind for kind in _KINDS if parse_unit(unit, kind)), None)
    words = unit
    for pattern, word in _WORDS.items() if kind else ():
        words = re.sub(
            rf"(?i)(?<![a-z])(?:{pattern})(?![a-z])" if word != "/" else pattern, word, words
        )
    for found in _spellings(words, style):
        was, now = (parse_unit(text, kind) if kind else None for text in (unit, found))
        if not was or (now and abs(now.factor / was.factor - 1) < 1e-12):
            return found
    return unit


def _spellings(words: str, style: str) -> list[str]:
    """Those with the same meaning that are legal in that style, the nearest first."""
    from astropy import units

    def parsed(text: str, format: str) -> object:
        try:
            return units.Unit(text, format=format)
        except (ValueError, TypeError, OverflowError):
            return None

    with _WARNING_FILTERS, warnings.catch_warnings(action="ignore"):
        meant: units.UnitBase = parsed(words, "generic") or parsed(words, "cds")
        found = [words] if meant is not None and parsed(words, style) == meant else []
        try:
            return found + ([str(meant.to_string(style))] if meant is not None else [])
        except (ValueError, TypeError, OverflowError, AttributeError):
            return found
