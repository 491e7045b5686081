"""The links between FK4, FK5 and ICRS, as 6×6 matrices on position and velocity.

Velocities are per tropical century. Each matrix takes the state at B1950 to the state at B1950;
`advance` moves a state to another date.
"""

import erfa
import numpy as np

from newcomb.theory import taylor
from newcomb.theory.constants import J2000_T, RAD_PER_ARCSEC, Array
from newcomb.theory.epochs import centuries_per_year
from newcomb.theory.methods import Method, join_t
from newcomb.theory.precession import IAU_1976, precession_series


def advance(centuries: float) -> Array:
    """Straight-line motion: r + v t."""
    return np.eye(6) + centuries * np.eye(6, k=3)


def turning(rotation: Array, rate: Array | None = None) -> Array:
    """r' = X r and v' = (dX/dt) r + X v."""
    zero = np.zeros((3, 3))
    return np.block([[rotation, zero], [zero if rate is None else rate, rotation]])


def equinox_rotation(method: Method, t: float | Array, order: int) -> Array:
    """R3(−E(t)) as a series about t."""
    angle_arcsec = taylor.expand(method.equinox_correction_arcsec, t, order)
    return taylor.rotation(3, -angle_arcsec * RAD_PER_ARCSEC)


def axes_series(method: Method, t: float, order: int, start_t: float = 0.0) -> Array:
    """Pnew(t)ᵀ R3(−E(t)) Pold(t): from the B1950 axes of FK4 to those of FK5, about t.

    The IAU's polynomials are counted from `start_t`.
    """
    new = precession_series(IAU_1976, t, order, start_t).mT
    old = precession_series(method.precession, t, order)
    equinox = equinox_rotation(method, t, order)
    if method.offset_about_b1950_pole:  # Murray 1989
        offset = equinox_rotation(method, 0.0, 0)[0]
        return np.asarray(offset @ taylor.product(new, offset.T @ equinox, old))
    return taylor.product(new, equinox, old)


def fk4_to_fk5(method: Method, start_t: float = 0.0) -> Array:
    """From FK4 without E-terms to FK5, both in the axes of B1950 (Sôma, Eqs. 1 and 3).

    Position and velocity agree at the method's join. With the join at B1950 the result is
    [[M, 0], [N, M]], with the M and N of Eq. 4.
    """
    join = join_t(method)
    rotation, rate = axes_series(method, join, 1, start_t)
    return advance(-join) @ turning(rotation, rate) @ advance(join)


def fk5_axes_to_icrs() -> Array:
    """The R of `fk5_to_icrs`."""
    return np.asarray(erfa.fk5hip()[0])


def fk5_to_icrs() -> Array:
    """From FK5 at equinox J2000 to ICRS: r' = R r and v' = R (v + r × spin) at J2000.

    The orientation and spin are those of Mignard & Frœschlé 2000, A&A 354, 732.
    """
    rotation, spin_rad_yr = erfa.fk5hip()
    cross_spin = np.cross(np.eye(3), spin_rad_yr / centuries_per_year("J")).T
    return advance(-J2000_T) @ turning(rotation, rotation @ cross_spin) @ advance(J2000_T)


def rotation_vector(matrix: Array) -> Array:
    """The ω for which ω × r is the antisymmetric part of `matrix @ r`."""
    half = (matrix - matrix.T) / 2
    return np.array([half[2, 1], half[0, 2], half[1, 0]])
