"""Names that are made of coordinates: `IRAS 04103+1530`, `PSR B1919+21`, `G123.4-05.6`.

The IAU asks that the digits be truncated, and that B, J or G stand in front of them. The older
surveys have no such letter, but each has one equinox.
"""

import re
from typing import NamedTuple

import numpy as np
import polars as pl

from newcomb.theory.constants import Array
from newcomb.vocabulary.cells import flags, floats
from newcomb.vocabulary.phrases import frame_in_words

# What may stand before the digits, by the frame that it fixes.
PREFIXES = {
    "fk4": (
        "B", "IRAS", "IRAS F", "IRAS Z", "PKS", "B2", "B3", "87GB", "1Jy", "TXS", "MRC", "6C", "7C",
        "8C", "S4", "S5", "1E", "1ES", "3U", "4U", "2A", "3A", "1H", "MS", "PG", "HS", "HE", "KUV",
        "KPD", "SBS", "FBS", "LBQS", "WD",
    ),
    "fk5": ("J", "2MASS", "2MASX", "SDSS", "NVSS", "WISE"),
    "galactic": ("G", "OH"),
}  # fmt: skip
# These give Dec in three digits at most. With four, they are J2000 names without their J.
_SHORT = r"(?i)(?:PKS|WD)[\s_]*$"
_DIGITS = r"([0-9]{1,8})(?:\.([0-9]+))? ?([+−–-]) ?([0-9]{1,7})(?:\.([0-9]+))?"
_NAME = rf"^(|.*?[^0-9.+−–-]){_DIGITS}(?:[^0-9.:+/-].*)?$"
_SOME = re.compile(r"(?:[0-9]{3}|[0-9]\.[0-9]+) ?[+−–-] ?[0-9]")


class Designations(NamedTuple):
    """The middle of the box that each name stands for, and its sides. NaN for any other name."""

    lon_deg: Array
    lat_deg: Array
    lon_step_deg: Array
    lat_step_deg: Array


def may_be_designation(text: str | None) -> bool:
    return bool(text and _SOME.search(text[:100]))


def _ending(prefixes: tuple[str, ...]) -> str:
    """A single letter may follow an acronym directly, as in PSRJ and 2MASSJ."""
    words = "|".join(prefix.replace(" ", "[ _]?") for prefix in prefixes if len(prefix) > 1)
    letter = next(prefix for prefix in prefixes if len(prefix) == 1)
    joined = "|".join(p for p in ("PSR", "PKS", "QSO", "PN", "SNR", *PREFIXES["fk5"][1:], "RX"))
    return rf"(?i)(?:^|[\s_\]])(?:(?:{joined})?{letter}{'|' * bool(words)}{words})[\s_]*$"


def prefix_in_label(label: str, description: str) -> str:
    """What a column's heading puts before all its names, as VizieR's IRAS does."""
    word = re.sub(r"(?i)[\s_-]*(?:name|id|designation)s?\b", "", label).strip(" _")
    stated = frame_in_words(f"{word.replace('_', ' ')}, {description}")
    if stated.equinox and stated.equinox.year in (1950, 2000):
        return "B" if stated.equinox.year == 1950 else "J"
    known = any(re.search(_ending(prefixes), word) for prefixes in PREFIXES.values())
    return word if known else ""


def designations(text: pl.Series, implied: str = "") -> dict[str, Designations]:
    """By the frame that their prefix fixes; under an empty key, those whose prefix fixes none.

    `implied` is the prefix of those that have none.
    """
    groups = text.str.strip_chars().str.extract_groups(_NAME).struct.unnest()
    prefix, lon, lon_decimals, sign, lat, lat_decimals = groups
    prefix = prefix.replace("", implied)
    left, found = flags(lon.is_not_null()), {}
    long = flags(prefix.str.contains(_SHORT) & (lat.str.len_bytes() > 3))
    known = prefix.unique().drop_nulls()
    for frame in (*PREFIXES, ""):
        fitting = known.filter(known.str.contains(_ending(PREFIXES[frame]))) if frame else known
        rows = left & flags(prefix.is_in(fitting.implode()))
        # G 177-31 is a star of Giclas.
        rows &= flags(
            lon_decimals.is_not_null() if frame == "galactic" else lon.str.len_bytes() > 2
        )
        rows &= ~long | (not frame)
        left = left & ~rows
        if not rows.any():
            continue
        angle = _decimal if frame == "galactic" else _sexagesimal
        (x, x_step), (y, y_step) = angle(lon, lon_decimals), angle(lat, lat_decimals)
        hours = 1 if frame == "galactic" else 15
        valid = (x * hours < 360) & (y <= 90)
        if frame != "galactic":
            valid &= flags((lon.str.len_bytes() > 3) & (lat.str.len_bytes() > 1))
        # Running numbers fall outside the hours and minutes that there are.
        if (rows & valid).sum() > 0.8 * rows.sum():
            y = np.minimum(y + y_step / 2, 90) * np.where(flags(sign == "+"), 1, -1)
            values = (x + x_step / 2) * hours, y, x_step * hours, y_step
            found[frame] = Designations(*(np.where(rows & valid, v, np.nan) for v in values))
    return found


def _decimal(whole: pl.Series, decimals: pl.Series) -> tuple[Array, Array]:
    digits = decimals.fill_null("")
    return floats(whole + "." + digits + "0"), 10.0 ** -floats(digits.str.len_bytes())


def _sexagesimal(whole: pl.Series, decimals: pl.Series) -> tuple[Array, Array]:
    """Pairs of digits, up to three. What is left over is a fraction of the last pair."""
    count = floats(whole.str.len_bytes())
    pairs = np.minimum(count // 2, 3)
    number, step = _decimal(whole, decimals)
    shift = 10.0 ** (count - 2 * pairs)
    first, rest = np.divmod(np.round(number / shift * 100 ** (3 - pairs), 6), 10_000)
    minutes, seconds = np.divmod(rest, 100)
    value = np.select(
        [pairs == 1, pairs == 2, (minutes < 60) & (seconds < 60)],
        [number / shift, first + rest / 6000, first + minutes / 60 + seconds / 3600],
        np.nan,
    )
    return np.where((pairs == 2) & (minutes >= 60), np.nan, value), step / shift / 60 ** (pairs - 1)
