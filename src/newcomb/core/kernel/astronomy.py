"""What happens to one star, written once.

NumPy runs these functions on blocks of stars and Numba on single numbers, so they keep to
arithmetic and `primitives`. Vectors are tuples of components. Velocities are in mas a year.
An argument that is None switches its step off; Numba then compiles the step away.

A star passes three stages: `sines`, then `move_star` or `hold_star`, then `angles`.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from newcomb.core.kernel.primitives import Real, atan2_deg, atan_deg, product, sin_cos_deg, where
from newcomb.theory.constants import RAD_PER_MAS

Vector: TypeAlias = tuple[Real, Real, Real]
Matrix: TypeAlias = tuple[tuple[float, ...], ...]
# The sine and cosine of RA, then those of Dec.
Sines: TypeAlias = tuple[Real, Real, Real, Real]
# x, y, z, and the distance from the axis of z.
Direction: TypeAlias = tuple[Real, Real, Real, Real]


class ETerms(NamedTuple):
    """In the axes of their frame, at the epoch for which the step was planned."""

    vector_rad: Vector
    drift_mas_yr: Vector


class Side(NamedTuple):
    """One end of a step."""

    epoch: float
    # The radial term of the velocity, for 1 mas of parallax and 1 km/s.
    radial_mas_yr: float


def dot(a: Vector, b: Vector) -> Real:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def scaled(a: Vector, factor: Real) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


def plus(a: Vector, b: Vector, factor: Real) -> Vector:
    """a + b × factor."""
    return a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor


def lapse(epoch: Real, side: Side) -> Real:
    """Years from the planned epoch, times radians per mas: it turns a velocity into a shift."""
    if epoch is None:
        return 0.0
    return (epoch - side.epoch) * RAD_PER_MAS


def moved(r: Vector, v: Vector, epoch: Real, span: Real) -> Vector:
    if epoch is None:
        return r
    return plus(r, v, span)


def without_e_terms(r: Vector, e_terms: ETerms | None, span: Real) -> Vector:
    """r − A + (A·r) r (Explanatory Supplement 1992)."""
    if e_terms is None:
        return r
    a = plus(e_terms.vector_rad, e_terms.drift_mas_yr, span)
    return plus(scaled(r, 1 + dot(a, r)), a, -1.0)


def with_e_terms(r: Vector, e_terms: ETerms | None, span: Real) -> Vector:
    """The inverse of `without_e_terms`, to 1e-18 rad: the direction of r/|r| + A, at |r|."""
    if e_terms is None:
        return r
    a = plus(e_terms.vector_rad, e_terms.drift_mas_yr, span)
    length = np.sqrt(dot(r, r))
    shifted = plus(r, a, length)
    return scaled(shifted, length / np.sqrt(dot(shifted, shifted)))


def drifted(v: Vector, r: Vector, e_terms: ETerms | None, factor: Real) -> Vector:
    """v + factor × (dA/dt − (dA/dt·r) r), for a unit vector r."""
    if e_terms is None:
        return v
    drift = scaled(e_terms.drift_mas_yr, factor)
    return plus(plus(v, drift, 1.0), r, -dot(drift, r))


def sines(ra_deg: Real, dec_deg: Real) -> Sines:
    sin_ra, cos_ra = sin_cos_deg(ra_deg)
    sin_dec, cos_dec = sin_cos_deg(dec_deg)
    return sin_ra, cos_ra, sin_dec, cos_dec


def direction_of(r: Vector) -> Direction:
    # Lost in rounding everywhere but on the axis itself, where it makes RA 0 and the rest finite.
    x = r[0] + 1e-100
    return x, r[1], r[2], np.sqrt(x * x + r[1] * r[1])


def angles(direction: Direction) -> tuple[Real, Real]:
    """RA from 0 up to 360, and Dec."""
    x, y, z, axial = direction
    ra_deg = 180 - atan2_deg(y, -x)
    return where(ra_deg == 360, 0.0, ra_deg), atan_deg(z, axial)


def move_star(
    place: Sines,
    parallax_mas: Real,
    pm_ra_mas_yr: Real,
    pm_dec_mas_yr: Real,
    velocity_km_s: Real,
    epoch: Real,
    to_epoch: Real,
    matrix: Matrix,
    source: Side,
    target: Side,
    source_e_terms: ETerms | None,
    target_e_terms: ETerms | None,
) -> tuple[Direction, Real, Real, Real, Real]:
    """Convert a star with proper motion. Its first five arguments come back converted."""
    # Position and velocity (Sôma, section 2).
    sin_ra, cos_ra, sin_dec, cos_dec = place
    radial = source.radial_mas_yr * parallax_mas * velocity_km_s
    in_space = (parallax_mas > 0) & (radial == radial)
    radial = where(in_space, radial, 0.0)
    outward = radial * cos_dec - pm_dec_mas_yr * sin_dec
    r = cos_dec * cos_ra, cos_dec * sin_ra, sin_dec
    v = (
        outward * cos_ra - pm_ra_mas_yr * sin_ra,
        outward * sin_ra + pm_ra_mas_yr * cos_ra,
        radial * sin_dec + pm_dec_mas_yr * cos_dec,
    )

    span, to_span = lapse(epoch, source), lapse(to_epoch, target)
    v = drifted(v, r, source_e_terms, -1.0)
    r = moved(without_e_terms(r, source_e_terms, span), v, epoch, -span)
    x, y, z, vx, vy, vz = product(matrix, (r[0], r[1], r[2], v[0], v[1], v[2]))
    r = with_e_terms(moved((x, y, z), (vx, vy, vz), to_epoch, to_span), target_e_terms, to_span)

    # Back to the unit sphere: all that is measured as an angle shrinks with distance.
    nearness = 1 / np.sqrt(dot(r, r))
    r = scaled(r, nearness)
    v = drifted(scaled((vx, vy, vz), nearness), r, target_e_terms, 1.0)
    direction = direction_of(r)
    x, _, _, cos_dec = direction
    outward = x * v[0] + r[1] * v[1]
    secant = 1 / cos_dec
    new_parallax_mas = where(in_space, parallax_mas * nearness, parallax_mas)
    new_velocity_km_s = (outward + r[2] * v[2]) / (target.radial_mas_yr * new_parallax_mas)
    return (
        direction,
        new_parallax_mas,
        (x * v[1] - r[1] * v[0]) * secant,
        cos_dec * v[2] - r[2] * outward * secant,
        where(in_space, new_velocity_km_s, velocity_km_s),
    )


def turned(r: Vector, matrices: tuple[Matrix, Matrix, Matrix], date: Real, span: Real) -> Vector:
    x, y, z = product(matrices[0], r)
    if date is None:
        return x, y, z
    first, second = product(matrices[1], r), product(matrices[2], r)
    return plus((x, y, z), plus(first, second, span), span)


def hold_star(
    place: Sines,
    date: Real,
    matrices: tuple[Matrix, Matrix, Matrix],
    source: Side,
    source_e_terms: ETerms | None,
    target_e_terms: ETerms | None,
) -> Direction:
    """Convert a star that is held still in the newer frame. `matrices` is quadratic in date."""
    sin_ra, cos_ra, sin_dec, cos_dec = place
    span = lapse(date, source)
    r = without_e_terms((cos_dec * cos_ra, cos_dec * sin_ra, sin_dec), source_e_terms, span)
    return direction_of(with_e_terms(turned(r, matrices, date, span), target_e_terms, span))
