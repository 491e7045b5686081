"""Stars as the columns of a table: the name, unit and description of each, and its values."""

import itertools
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from newcomb.core import angles
from newcomb.core.frames import SYSTEMS, Frame, is_equatorial, is_of_date, label
from newcomb.theory.constants import Array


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


def frame_of_suffix(suffix: str) -> Frame:
    return Frame(_FAMILIES[re.sub("^_|_[0-9]+$", "", suffix)])


def column_name(stem: str, suffix: str) -> str:
    """`ra_icrs`, but `lon_galactic`."""
    if re.fullmatch(SUFFIX, suffix) and not is_equatorial(frame_of_suffix(suffix)):
        stem = "_".join(_STEM_WORDS.get(word, word) for word in stem.split("_"))
    return stem + suffix


def descriptions(frame: Frame) -> dict[str, tuple[str, str, str]]:
    """The unit, UCD and description of every stem, in the words that suit the frame's axes."""
    found = {}
    for stem, (unit, ucd, words) in _describe(frame).items():
        if not is_equatorial(frame):
            axes = f"pos.{_UCDS.get(frame.family, frame.family)}"
            ucd = ucd.replace("pos.eq.ra", f"{axes}.lon").replace("pos.eq.dec", f"{axes}.lat")
            words = re.sub("|".join(_WORDS), lambda word: _WORDS[word[0]], words)
        if stem in ("ra", "dec"):
            ucd += ";meta.main"
        found[stem] = unit, ucd, f"{words[0].upper()}{words[1:]} ({label(frame)})"
    return found


def sexagesimal_pair(ra_deg: Array, dec_deg: Array, frame: Frame) -> list[NDArray[np.bytes_]]:
    """Of flat arrays. A longitude is in degrees."""
    first = angles.sexagesimal(ra_deg, "ra" if is_equatorial(frame) else "lon")
    return [first, angles.sexagesimal(dec_deg, "dec")]


def column_values(
    arrays: Mapping[str, Array], frame: Frame, sexagesimal: bool
) -> dict[str, NDArray[Any] | None]:
    """By stem, from the attributes of a flat array of stars. None for what they do not have."""
    values = {value.stem: arrays.get(value.attribute) for value in VALUES.values()}
    values["epoch"] = arrays.get("epoch")
    if "covariance" in arrays:
        values |= _errors(arrays["covariance"])
    if not sexagesimal:
        return values
    ra, dec = sexagesimal_pair(arrays["ra_deg"], arrays["dec_deg"], frame)
    return {**values, "ra_hms": ra, "dec_dms": dec}


def _errors(covariance: Array) -> dict[str, Array]:
    index = dict(zip(VALUES, range(covariance.shape[-1]), strict=False))
    sigma = np.sqrt(np.maximum(np.diagonal(covariance, axis1=1, axis2=2), 0))
    values = {ERROR_STEMS[quantity]: sigma[:, i] for quantity, i in index.items()}
    for (a, b), stem in CORRELATION_STEMS.items():
        if b in index:
            scale = sigma[:, index[a]] * sigma[:, index[b]]
            # An error of zero is correlated with nothing.
            values[stem] = np.clip(
                covariance[:, index[a], index[b]] / np.where(scale == 0, np.inf, scale), -1, 1
            )
    return values


def astropy_table(arrays: Mapping[str, Array], frame: Frame, sexagesimal: bool) -> Any:
    """With the columns that a conversion to this frame appends. What is unknown is masked."""
    from astropy.table import Table

    values, suffix = column_values(arrays, frame, sexagesimal), f"_{frame.family}"
    if is_of_date(frame):  # no keyword can say that
        values["frame"] = np.full(len(arrays["ra_deg"]), str(frame).encode())
    stated = {} if is_of_date(frame) else {"frame": str(frame)}
    table = Table(meta=stated)
    for stem, (unit, ucd, words) in descriptions(frame).items():
        if (cells := values.get(stem)) is None:
            continue
        unknown = cells == b"" if cells.dtype.kind == "S" else np.isnan(cells)
        if stem.endswith(("_error", "_corr")) and unknown.all():
            continue
        cells = cells.astype(str) if cells.dtype.kind == "S" else cells
        table[name := column_name(stem, suffix)] = (
            np.ma.array(cells, mask=unknown) if unknown.any() else cells
        )
        column = table[name]
        column.unit, column.description, column.meta = unit or None, words, {"ucd": ucd, **stated}
    return table
