"""Dates: Besselian and Julian years, and the many ways to write one."""

import datetime
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from newcomb.errors import InputError, quoted
from newcomb.theory.constants import (
    B1950_JD,
    J2000_JD,
    J2000_T,
    JULIAN_CENTURY_DAYS,
    MJD_ZERO_JD,
    TROPICAL_CENTURY_DAYS,
    UNIX_ZERO_JD,
    Array,
)

Scale: TypeAlias = Literal["B", "J"]
Number = TypeVar("Number", float, Array)

# A bare number outside this range is more likely a JD, an offset or a null than a year.
BARE_YEARS = (1000.0, 3000.0)
_ANY_YEARS = (-4000.0, 8000.0)
_FORMS = "Write it as B1979.9, J2016, 1979-11-25, JD2444202.5, MJD44202 or a year."
_PREFIXED = re.compile(r"(B|J|JD|MJD)?\s*([+-]?[0-9]+\.?[0-9]*)", re.IGNORECASE | re.ASCII)

# For each scale: a year, its t, and the length of one year in t.
_SCALES = {
    "B": (1950.0, 0.0, 0.01),
    "J": (2000.0, J2000_T, 0.01 * JULIAN_CENTURY_DAYS / TROPICAL_CENTURY_DAYS),
}


def centuries_per_year(scale: Scale) -> float:
    return _SCALES[scale][2]


def years_to_t(years: Number, scale: Scale) -> Number:
    year, t, length = _SCALES[scale]
    return t + (years - year) * length


def t_to_years(t: Number, scale: Scale) -> Number:
    year, origin, length = _SCALES[scale]
    return year + (t - origin) / length


def rescale(years: Number, old: Scale, new: Scale) -> Number:
    """The same instants in the other kind of year."""
    if old == new:
        return years
    # One multiplication and one addition: this runs over whole catalogues.
    factor = centuries_per_year(old) / centuries_per_year(new)
    result = years * factor
    result += t_to_years(years_to_t(2000.0, old), new) - 2000.0 * factor
    return result


def years_to_jd(years: float, scale: Scale) -> float:
    zero = jd_to_years(0.0, scale)
    return (years - zero) / (jd_to_years(MJD_ZERO_JD, scale) - zero) * MJD_ZERO_JD


def jd_to_years(jd: Number, scale: Scale) -> Number:
    if scale == "B":
        return 1950.0 + (jd - B1950_JD) / (TROPICAL_CENTURY_DAYS / 100)
    return 2000.0 + (jd - J2000_JD) / (JULIAN_CENTURY_DAYS / 100)


@dataclass(frozen=True)
class Epoch:
    """One instant. Wherever one is asked for, text such as `"B1979.9"` or `"1979-11-25"` will do.

    Args:
        scale: `"B"` for a Besselian year, or `"J"` for a Julian one.
        year: With its fraction.

    Examples:
        >>> round(newcomb.Epoch("B", 1950).years("J"), 4)
        1949.9998
    """

    scale: Scale
    year: float

    def __post_init__(self) -> None:
        if self.scale not in _SCALES or not _ANY_YEARS[0] <= self.year <= _ANY_YEARS[1]:
            raise InputError(
                f"{self.scale}{self.year:g} is not a date from -4000 to +8000.",
                _FORMS,
                code="bad-date",
            )

    @classmethod
    def parse(cls, value: Any, scale: Scale = "J") -> "Epoch":
        """Read one epoch in any accepted form. A bare year is counted in `scale`."""
        if isinstance(value, Epoch):
            return value
        if isinstance(value, str):
            return _parse_text(value, scale)
        years = to_years(value, scale)
        if years.ndim or np.isnan(years):
            raise InputError(f"{quoted(value)} is not one date.", _FORMS, code="bad-date")
        return cls(scale, float(years))

    def years(self, scale: Scale) -> float:
        return rescale(self.year, self.scale, scale)

    def __str__(self) -> str:
        return self.scale + f"{self.year:.8f}".rstrip("0").rstrip(".")


@dataclass(frozen=True)
class Years:
    """Numbers that are known to be years, so that they may be of any century."""

    values: Array | float
    scale: Scale


class _Time(Protocol):
    """An astropy Time."""

    @property
    def jd1(self) -> Any: ...


# One date or many, in any form that `to_years` takes.
EpochLike: TypeAlias = (
    Epoch | Years | datetime.date | _Time | Sequence[Epoch | datetime.date] | ArrayLike
)


def _parse_text(text: str, scale: Scale) -> Epoch:
    if text.strip().lower() == "now":  # to the hour, which keeps it short
        return Epoch(scale, round(jd_to_years(UNIX_ZERO_JD + time.time() / 86400, scale), 4))
    if match := _PREFIXED.fullmatch(text.strip()):
        prefix, number = (match[1] or "").upper(), float(match[2])
        if prefix in ("JD", "MJD"):
            return Epoch(scale, jd_to_years(number + MJD_ZERO_JD * (prefix == "MJD"), scale))
        if prefix and len(match[2].partition(".")[0]) < 3:
            raise InputError(f"The epoch {quoted(text)} has no century.", _FORMS, code="bad-date")
        if prefix:
            return Epoch("B" if prefix == "B" else "J", number)
        return Epoch(scale, float(to_years(number, scale)))
    try:
        date = datetime.datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{quoted(text)} is not an epoch.", _FORMS, code="bad-date") from None
    zero = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC if date.tzinfo else None)
    days = (date - zero) / datetime.timedelta(days=1)
    return Epoch(scale, jd_to_years(UNIX_ZERO_JD + days, scale))


def to_years(value: Any, scale: Scale) -> Array:
    """One epoch or many, in any accepted form, as years in `scale`. Unknown ones are NaN.

    Time scales are not told apart: UTC and TT differ by a minute, in which the fastest star
    moves 0.02 mas.
    """
    if isinstance(value, Years):
        return np.asarray(rescale(np.asarray(value.values, float), value.scale, scale))
    if isinstance(value, Epoch | str | datetime.date):
        epoch = Epoch.parse(value.isoformat() if hasattr(value, "isoformat") else value, scale)
        return np.asarray(epoch.years(scale))
    if hasattr(value, "jd1"):  # an astropy Time
        jd = np.where(value.mask, np.nan, np.asarray(value.jd1 + value.jd2))
        return np.asarray(jd_to_years(jd, scale))
    if getattr(value, "unit", None) is not None and str(value.unit) not in ("yr", "a", ""):
        raise InputError(
            f"An epoch in {quoted(value.unit)} is not a year.", _FORMS, code="bad-unit"
        )
    array = np.asarray(value)
    unknown = np.asarray(getattr(value, "mask", False)) if hasattr(value, "filled") else False
    if array.dtype.kind == "M":
        days = (array - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")
        return np.where(unknown, np.nan, jd_to_years(UNIX_ZERO_JD + days, scale))
    if array.dtype.kind in "USO":
        items = np.where(unknown, "", array.astype(str if array.dtype.kind == "S" else object))
        known = {
            item: np.nan if item is None or item == "" else to_years(item, scale)
            for item in set(items.flat)
            if item is not value
        }
        if known or not array.size:
            return np.array([known[item] for item in items.flat], float).reshape(array.shape)
    if array.dtype.kind not in "iuf":
        raise InputError(f"{quoted(value)} is not an epoch.", _FORMS, code="bad-date")
    years = array.astype(float, copy=False)
    if np.any(unknown):
        years = np.where(unknown, np.nan, years)
    return _as_bare_years(years)


def _as_bare_years(years: Array) -> Array:
    if years.size:
        for extreme in (np.fmin.reduce(years, axis=None), np.fmax.reduce(years, axis=None)):
            if extreme < BARE_YEARS[0] or extreme > BARE_YEARS[1]:
                raise InputError(
                    f"The epoch {extreme:.12g} is not a year from 1000 to 3000.",
                    _FORMS,
                    code="bad-date",
                )
    return years
