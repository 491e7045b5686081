"""The columns that a conversion appends: their names, and what is said about each."""

import itertools
import re
from collections.abc import Iterable
from typing import NamedTuple

from newcomb.core.frames import SYSTEMS, Frame, is_equatorial, is_of_date, label
from newcomb.errors import Notice, Remark, quoted
from newcomb.formats.model import Column


class Value(NamedTuple):
    attribute: str  # of Stars
    stem: str  # of the column
    gaia: str  # Gaia's word, which names errors and correlations
    unit: str
    ucd: str
    words: str


# In the order of the covariance.
VALUES = {
    "ra": Value("ra_deg", "ra", "ra", "deg", "pos.eq.ra", "right ascension"),
    "dec": Value("dec_deg", "dec", "dec", "deg", "pos.eq.dec", "declination"),
    "parallax": Value("parallax_mas", "parallax", "parallax", "mas", "pos.parallax", "parallax"),
    "pm_ra": Value(
        "pm_ra_cosdec_mas_yr", "pm_ra_cosdec", "pmra", "mas/yr", "pos.pm;pos.eq.ra",
        "proper motion in RA times cos(Dec)",
    ),
    "pm_dec": Value(
        "pm_dec_mas_yr", "pm_dec", "pmdec", "mas/yr", "pos.pm;pos.eq.dec", "proper motion in Dec"
    ),
    "radial_velocity": Value(
        "radial_velocity_km_s", "radial_velocity", "radial_velocity", "km/s",
        "spect.dopplerVeloc", "radial velocity",
    ),
}  # fmt: skip
ERROR_STEMS = {quantity: f"{value.gaia}_error" for quantity, value in VALUES.items()}
CORRELATION_STEMS = {
    (a, b): f"{VALUES[a].gaia}_{VALUES[b].gaia}_corr" for a, b in itertools.combinations(VALUES, 2)
}


def _describe(frame: Frame) -> dict[str, tuple[str, str, str]]:
    """The unit, UCD and description of every stem, in the order of the output."""
    order = ("ra", "dec", "pm_ra", "pm_dec", "parallax", "radial_velocity")
    values = [(VALUES[q].stem, (VALUES[q].unit, VALUES[q].ucd, VALUES[q].words)) for q in order]
    years = "Besselian" if frame.scale == "B" else "Julian"
    values.insert(2, ("epoch", ("yr", "time.epoch", f"date of the position in {years} years")))
    stems = dict(values)
    for quantity, value in VALUES.items():
        unit = "mas" if value.unit == "deg" else value.unit
        words = f"standard error of {value.words}" + (" times cos(Dec)" if quantity == "ra" else "")
        stems[ERROR_STEMS[quantity]] = unit, f"stat.error;{value.ucd}", words
    for (a, b), stem in CORRELATION_STEMS.items():
        words = f"correlation of {VALUES[a].words} and {VALUES[b].words}"
        stems[stem] = "", "stat.correlation", words
    stems["ra_hms"] = "", "pos.eq.ra", "right ascension in hours, minutes and seconds"
    stems["dec_dms"] = "", "pos.eq.dec", "declination in degrees, minutes and seconds"
    stems["position_angle"] = "deg", "pos.posAng", "position angle, from north through east"
    stems["frame"] = "", "pos.frame", "frame of the new columns"
    stems["notices"] = "", "meta.code", "codes of the notices that concern the row"
    return stems


STEMS = tuple(_describe(Frame("icrs")))
_FAMILIES = {system.family: name for name, system in reversed(SYSTEMS.items())}
SUFFIX = rf"_(?:{'|'.join(_FAMILIES)})(?:_[0-9]+)?"
_STEM_WORDS = {
    "ra": "lon", "dec": "lat", "pmra": "pmlon", "pmdec": "pmlat", "cosdec": "coslat", "hms": "dms",
}  # fmt: skip
_WORDS = {"right ascension": "longitude", "declination": "latitude", "RA": "longitude",
          "Dec": "latitude", "hours": "degrees"}  # fmt: skip
_UCDS = {"galactic_lund": "galactic"}
CORRECTION_DATE = "date_of_place"
_CORRECTION_PLACES = ("old_ra_of_date", "old_dec_of_date", "ra_of_date", "dec_of_date")
_CORRECTION_PARTS = "(equinox|regional|individual|zonal|total)_(ra_cosdec|dec)_mas"


def frame_of_suffix(suffix: str) -> Frame:
    return Frame(_FAMILIES[re.sub("^_|_[0-9]+$", "", suffix)])


def column_name(stem: str, suffix: str) -> str:
    """`ra_icrs`, but `lon_galactic`."""
    if re.fullmatch(SUFFIX, suffix) and not is_equatorial(frame_of_suffix(suffix)):
        stem = "_".join(_STEM_WORDS.get(word, word) for word in stem.split("_"))
    return stem + suffix


def free_suffix(
    base: str, stems: Iterable[str], taken: Iterable[Column], notices: list[Notice]
) -> str:
    """`base`, or `base_2` and so on: the first with which no stem makes a name that is taken."""
    names, stems = {column.name.strip().lower() for column in taken}, list(stems)
    suffixes = (base if n == 1 else f"{base}_{n}" for n in itertools.count(1))
    suffix = next(s for s in suffixes if not any(column_name(stem, s) in names for stem in stems))
    if suffix != base:
        notices.append(
            Remark(
                "names-in-use",
                f"A name is in use already, so the new columns end in {quoted(suffix)}.",
            )
        )
    return suffix


def new_columns(stems: Iterable[str], suffix: str, frame: Frame) -> dict[str, Column]:
    wanted, columns = set(stems), {}
    for stem, (unit, ucd, words) in _describe(frame).items():
        if not is_equatorial(frame):
            axes = f"pos.{_UCDS.get(frame.family, frame.family)}"
            ucd = ucd.replace("pos.eq.ra", f"{axes}.lon").replace("pos.eq.dec", f"{axes}.lat")
            words = re.sub("|".join(_WORDS), lambda word: _WORDS[word[0]], words)
        if stem in wanted:
            if stem in ("ra", "dec"):
                ucd += ";meta.main"
            description = f"{words[0].upper()}{words[1:]} ({label(frame)})"
            stated = None if is_of_date(frame) else frame
            columns[stem] = Column(column_name(stem, suffix), unit, ucd, description, stated)
    return columns


def correction_columns(names: Iterable[str]) -> set[str]:
    """Those that `correction` has appended, if it has."""
    present, places = set(names), {CORRECTION_DATE, *_CORRECTION_PLACES}
    parts = {name for name in present if re.fullmatch(_CORRECTION_PARTS, name)}
    return places | parts if places <= present else set()


def match_columns(names: Iterable[str]) -> set[str]:
    """Those that `match` has appended. They are of another catalogue, or in another frame."""
    present = list(names)
    if not {"match_id", "match_probability", "baseline_years"} <= set(present):
        return set()
    return set(present[present.index("match_id") : present.index("baseline_years") + 1])


def appended_suffixes(names: Iterable[str]) -> list[str]:
    """The suffixes of the sets of columns that earlier conversions appended, oldest first."""
    lower = dict.fromkeys(name.strip().lower() for name in names)
    matches = (re.fullmatch(rf"epoch({SUFFIX})", name) for name in lower)
    return [
        m[1] for m in matches if m and all(column_name(s, m[1]) in lower for s in ("ra", "dec"))
    ]
