"""Newcomb's precession and that of the IAU (1976), always counted from B1950.

Two steps through the polynomials do not quite make the direct step, so every rotation starts at
B1950 and is undone by its transpose.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import erfa
import numpy as np
from numpy.polynomial.polynomial import polyval

from newcomb.errors import InputError, Notice
from newcomb.theory import taylor
from newcomb.theory.constants import (
    B1950_JD,
    J2000_JD,
    JULIAN_CENTURY_DAYS,
    RAD_PER_ARCSEC,
    TROPICAL_CENTURY_DAYS,
    Array,
    Mask,
)

Triple: TypeAlias = tuple[float, float, float]

# Over these years the way through B1950 and the direct one agree as docs/accuracy.md says.
VALID_YEARS = (1750.0, 2100.0)


@dataclass(frozen=True)
class Precession:
    """Precession angles in arcseconds, in the form of Lieske et al. 1977.

    T counts centuries from the origin to the start date, and τ from there to the end date:

        ζ = (a0 + a1 T + a2 T²) τ + (b0 + b1 T) τ² + b2 τ³
        z = (a0 + a1 T + a2 T²) τ + (c0 + c1 T) τ² + c2 τ³
        θ = (d0 + d1 T + d2 T²) τ + (e0 + e1 T) τ² + e2 τ³

    The origin and the century default to Newcomb's: B1850, tropical.
    """

    a: Triple
    b: Triple
    c: Triple
    d: Triple
    e: Triple
    origin_jd: float = B1950_JD - TROPICAL_CENTURY_DAYS
    century_days: float = TROPICAL_CENTURY_DAYS

    def __post_init__(self) -> None:
        for name in "abcde":
            values = finite_numbers(getattr(self, name), f"The precession coefficients {name}")
            if len(values) != 3:
                raise InputError(
                    f"The precession coefficients {name} must be three numbers.", code="bad-option"
                )
            object.__setattr__(self, name, values)


def finite_numbers(values: object, what: str) -> tuple[float, ...]:
    """A user's coefficients as a tuple, which can be part of a cache key."""
    try:
        numbers = tuple(float(x) for x in np.atleast_1d(np.asarray(values)))
    except (TypeError, ValueError):
        numbers = ()
    if not numbers or not all(map(math.isfinite, numbers)):
        raise InputError(f"{what} must be finite numbers, not {values!r}.", code="bad-option")
    return numbers


# Newcomb's precession as developed by Kinoshita 1975.
KINOSHITA = Precession(
    a=(2303.5548, 1.39720, 0.000059),
    b=(0.30242, -0.000269, 0.017996),
    c=(1.09478, 0.000387, 0.018324),
    d=(2005.1125, -0.85294, -0.000365),
    e=(-0.42647, -0.000365, -0.041802),
)
# Newcomb's precession as developed by Andoyer.
ANDOYER = Precession(
    a=(2303.5545, 1.39720, 0.000060),
    b=(0.30240, -0.000270, 0.017995),
    c=(1.09480, 0.000390, 0.018325),
    d=(2005.112, -0.85290, -0.00037),
    e=(-0.42650, -0.00037, -0.04180),
)
# Lieske et al. 1977, A&A 58, 1.
IAU_1976 = Precession(
    a=(2306.2181, 1.39656, -0.000139),
    b=(0.30188, -0.000344, 0.017998),
    c=(1.09468, 0.000066, 0.018203),
    d=(2004.3109, -0.85330, -0.000217),
    e=(-0.42665, -0.000217, -0.041833),
    origin_jd=J2000_JD,
    century_days=JULIAN_CENTURY_DAYS,
)


class Rates(NamedTuple):
    """Per tropical century."""

    m_arcsec_cy: float
    n_arcsec_cy: float


def angle_polynomials_arcsec(model: Precession, start_t: float = 0.0) -> tuple[Array, Array, Array]:
    """ζ, z and θ from B1950, or from another start, as polynomials in t less that start."""
    start = (B1950_JD - model.origin_jd + start_t * TROPICAL_CENTURY_DAYS) / model.century_days
    powers = (TROPICAL_CENTURY_DAYS / model.century_days) ** np.arange(4.0)

    def angle(rate: Triple, higher: Triple) -> Array:
        first = rate[0] + rate[1] * start + rate[2] * start**2
        return np.asarray(powers * [0, first, higher[0] + higher[1] * start, higher[2]])

    return angle(model.a, model.b), angle(model.a, model.c), angle(model.d, model.e)


def precession_rates(model: Precession) -> Rates:
    """General precession in right ascension and declination at B1950 (Sôma, Eq. 5)."""
    zeta, z, theta = angle_polynomials_arcsec(model)
    return Rates(float(zeta[1] + z[1]), float(theta[1]))


def precession_series(
    model: Precession, t: float | Array, order: int, start_t: float = 0.0
) -> Array:
    """P = R3(−z) R2(θ) R3(−ζ) from B1950, as a series about t (Sôma, Eqs. 1 and 2).

    With another start, it is still from the axes of B1950, but by way of those of that date.
    """
    if start_t:
        to_start = _from_start(model, 0.0, 0, start_t)[0].T
        return np.asarray(_from_start(model, t, order, start_t) @ to_start)
    return _from_start(model, t, order, 0.0)


def _from_start(model: Precession, t: float | Array, order: int, start_t: float) -> Array:
    zeta, z, theta = (
        taylor.expand(angle * RAD_PER_ARCSEC, t - start_t, order)
        for angle in angle_polynomials_arcsec(model, start_t)
    )
    return taylor.product(
        taylor.rotation(3, -z), taylor.rotation(2, theta), taylor.rotation(3, -zeta)
    )


def precession_matrix(model: Precession, t: float | Array) -> Array:
    """The rotation from the mean axes of B1950 to those of t."""
    return np.asarray(precession_series(model, t, 0)[0])


def precession_matrices(model: Precession, t: Array) -> Array:
    """The same for many dates, and several times as fast."""
    zeta, z, theta = (polyval(t, a * RAD_PER_ARCSEC) for a in angle_polynomials_arcsec(model))
    return np.asarray(erfa.ufunc.rz(-z, erfa.ufunc.ry(theta, erfa.ufunc.rz(-zeta, np.eye(3)))))


def is_extrapolated(years: float | Array) -> Mask:
    # The margin lets the end years through in either kind of year.
    return np.asarray((years < VALID_YEARS[0] - 0.01) | (years > VALID_YEARS[1] + 0.01))


def extrapolation_arcsec(years: float | Array) -> float:
    """The worst error of the IAU's polynomials at the dates outside their span; or zero.

    It is measured against the long-term precession of Vondrák, Capitaine & Wallace (2011).
    """
    outside = np.asarray(years)[is_extrapolated(years)]
    if not outside.size:
        return 0.0
    ends = np.array([outside.min(), outside.max()])
    jd = erfa.epj2jd(ends)
    equator = erfa.pmat76(*jd)
    pairs = (equator, erfa.ltp(ends)), (erfa.rx(erfa.obl80(*jd), equator), erfa.ltecm(ends))
    turns = [erfa.rm2v(ours @ theirs.mT) for ours, theirs in pairs]
    return float(np.linalg.norm(turns, axis=-1).max() / RAD_PER_ARCSEC)


def span_notices(years: float | Array, what: str) -> list[Notice]:
    return extrapolation_notices(extrapolation_arcsec(years), what)


def extrapolation_notices(error_arcsec: float, what: str) -> list[Notice]:
    if not error_arcsec:
        return []
    text = (
        f"{what} lies outside {VALID_YEARS[0]:.0f} to {VALID_YEARS[1]:.0f}, the span over which "
        "the precession polynomials hold. They differ there from the long-term precession by "
        f"about {float(f'{error_arcsec:.1g}'):g} arcsec."
    )
    return [Notice("extrapolated", text)]
