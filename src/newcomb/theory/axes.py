"""Galactic and ecliptic axes, each as a fixed rotation from equatorial ones."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from newcomb.theory import taylor
from newcomb.theory.constants import (
    B1950_JD,
    J2000_T,
    JULIAN_CENTURY_DAYS,
    RAD_PER_ARCSEC,
    TROPICAL_CENTURY_DAYS,
    Array,
)
from newcomb.theory.epochs import Epoch, Scale, years_to_t
from newcomb.theory.link import axes_series
from newcomb.theory.methods import METHODS
from newcomb.theory.precession import IAU_1976, precession_matrix

# The obliquity, by powers of Julian centuries. Newcomb's counts them from JD 2415020.0, and that
# of the IAU (Lieske et al. 1977, A&A 58, 1) from J2000.
_NEWCOMB_ARCSEC, _NEWCOMB_ORIGIN_JD = (84428.26, -46.845, -0.0059, 0.00181), 2415020.0
_IAU_1976_ARCSEC = (84381.448, -46.8150, -0.00059, 0.001813)
# Newcomb's at B1950, as it is rounded in SPICE and in the published reduction of orbits to J2000.
_AT_B1950_ARCSEC = 84404.836


def turn(axis: int, angle_deg: float | Array) -> Array:
    """R1, R2 or R3."""
    return np.asarray(taylor.rotation(axis, np.radians(angle_deg)[None])[0])


def _pole(lon_deg: float, lat_deg: float, old_pole_lon_deg: float) -> Array:
    """To the axes that have their pole at this place, and see the old pole at that longitude."""
    return turn(3, 180 - old_pole_lon_deg) @ turn(2, 90 - lat_deg) @ turn(3, lon_deg)


def fk4_axes_to_fk5() -> Array:
    """The M of Sôma's Eq. 4: from FK4 without E-terms to FK5, both at B1950, with no spin."""
    return np.asarray(axes_series(METHODS["soma"], 0.0, 0)[0])


def galactic() -> Array:
    """From FK5 at J2000. The IAU's definition of 1958 is in FK4 at B1950, without E-terms."""
    to_j2000 = precession_matrix(IAU_1976, J2000_T) @ fk4_axes_to_fk5()
    return _pole(192.25, 27.4, 123) @ to_j2000.T


def supergalactic() -> Array:
    """From FK5 at J2000. De Vaucouleurs' pole, in galactic coordinates."""
    return _pole(47.37, 6.32, 90) @ galactic()


def lund() -> Array:
    """From FK4 at B1900. Ohlsson's pole, in use until 1958."""
    return _pole(190, 28, 90)


def ecliptic(equinox: Epoch) -> Array:
    """From the mean equator of that equinox: FK4's if it is Besselian, and otherwise FK5's."""
    t = years_to_t(equinox.year, equinox.scale)
    if equinox.scale == "B" and not t:
        return turn(1, _AT_B1950_ARCSEC / 3600)
    return turn(1, _obliquity_arcsec(t, equinox.scale) / 3600)


def obliquity_rad(t: Array, scale: Scale) -> Array:
    """Newcomb's for Besselian years, and otherwise the IAU's of 1976."""
    return _obliquity_arcsec(t, scale) * RAD_PER_ARCSEC


def _obliquity_arcsec(t: float | Array, scale: Scale) -> Array:
    days = t * TROPICAL_CENTURY_DAYS
    if scale == "J":
        centuries = (days - J2000_T * TROPICAL_CENTURY_DAYS) / JULIAN_CENTURY_DAYS
        return np.asarray(polyval(centuries, _IAU_1976_ARCSEC))
    centuries = (B1950_JD - _NEWCOMB_ORIGIN_JD + days) / JULIAN_CENTURY_DAYS
    return np.asarray(polyval(centuries, _NEWCOMB_ARCSEC))
