"""Places of date, mean and apparent: to the fixed frame that each rests on, and from it.

Each star keeps its epoch, which is the date. docs/theory.md gives the chains.
"""

from collections.abc import Callable

import erfa
import numpy as np

from newcomb.core import sphere
from newcomb.core.almanac import Almanac, almanac
from newcomb.core.frames import Frame, base_of, is_apparent
from newcomb.core.kernel.astronomy import angles, direction_of
from newcomb.core.kernel.primitives import sin_cos_deg
from newcomb.core.stars import Stars, altered, arrays_of, assemble, epoch_or_default
from newcomb.core.threads import map_blocks
from newcomb.theory.axes import obliquity_rad
from newcomb.theory.constants import B1950_JD, J2000_T, RAD_PER_MAS, TROPICAL_CENTURY_DAYS, Array
from newcomb.theory.epochs import years_to_t
from newcomb.theory.methods import Method
from newcomb.theory.precession import IAU_1976, precession_matrices, precession_matrix

_BLOCK_ROWS = 8192
# Each round of undoing the aberration gains four digits; and of the deflection, two at the limb.
_ROUNDS, _ROUNDS_WITH_DEFLECTION = 3, 5
# The pairs of a covariance that lie along east and north.
_ALONG_AXES = (slice(0, 2), slice(3, 5))


def to_fixed(stars: Stars, method: Method, equinox: Array | None = None) -> Stars:
    """`equinox` is that of a mean place, in the frame's years, if it is not the epoch."""
    return _turned(stars, stars.frame, method, equinox, inward=True)


def from_fixed(stars: Stars, frame: Frame, method: Method) -> Stars:
    return _turned(stars, frame, method, None, inward=False)


def _turned(
    stars: Stars, frame: Frame, method: Method, equinox: Array | None, *, inward: bool
) -> Stars:
    shape, size = stars.shape, stars.ra_deg.size
    years = np.reshape(epoch_or_default(stars) if equinox is None else equinox, -1)
    old = {k: np.reshape(v, (size, *v.shape[len(shape) :])) for k, v in arrays_of(stars).items()}
    turning = ("ra_deg", "dec_deg", "pm_ra_cosdec_mas_yr", "pm_dec_mas_yr", "covariance")
    new = {name: np.full(old[name].shape, np.nan) for name in turning if name in old}

    def work(block: slice) -> None:
        known = ~np.isnan(years[block] + old["ra_deg"][block] + old["dec_deg"][block])
        rows = block if known.all() else np.flatnonzero(known) + block.start
        if known.any():
            t = years_to_t(years[rows], frame.scale)
            values = _block({k: v[rows] for k, v in old.items()}, t, frame, method, inward=inward)
            for name, value in values.items():
                new[name][rows] = value

    map_blocks(work, size, _BLOCK_ROWS)
    shaped = {name: v.reshape(shape + v.shape[1:]) for name, v in new.items()}
    return assemble(base_of(frame) if inward else frame, arrays_of(stars) | shaped)


def _block(
    old: dict[str, Array], t: Array, frame: Frame, method: Method, *, inward: bool
) -> dict[str, Array]:
    (sin_ra, cos_ra), (sin_dec, cos_dec) = sin_cos_deg(old["ra_deg"]), sin_cos_deg(old["dec_deg"])
    r = np.stack([cos_dec * cos_ra, cos_dec * sin_ra, sin_dec], axis=-1)
    turn = erfa.ufunc.trxp if inward else erfa.ufunc.rxp
    if is_apparent(frame):
        day = almanac(frame, method, B1950_JD + t * TROPICAL_CENTURY_DAYS)
        matrix, seen = day.to_true_axes, _as_seen(day, old.get("parallax_mas"), frame)
        rounds = _ROUNDS if frame.family == "fk4" else _ROUNDS_WITH_DEFLECTION
        r = _undone(seen, turn(matrix, r), rounds) if inward else turn(matrix, seen(r))
    else:
        matrix = _to_mean_axes(frame, method, t)
        r = turn(matrix, r)
    ra_deg, dec_deg = angles(direction_of((r[:, 0], r[:, 1], r[:, 2])))
    new = {"ra_deg": ra_deg, "dec_deg": dec_deg}
    if "pm_dec_mas_yr" in old or "covariance" in old:
        east = turn(matrix, np.stack([-sin_ra, cos_ra, np.zeros(len(t))], axis=-1))
        new |= _along_new_axes(old, sphere.components(east, *sphere.triad(ra_deg, dec_deg)[1:]))
    return new


def _to_mean_axes(frame: Frame, method: Method, t: Array) -> Array:
    if frame.family == "fk4":
        return precession_matrices(method.precession, t)
    from_j2000 = precession_matrix(IAU_1976, J2000_T).T
    matrix = erfa.rxr(precession_matrices(IAU_1976, t), from_j2000)
    return np.asarray(
        erfa.rx(obliquity_rad(t, "J"), matrix) if frame.family == "ecliptic" else matrix
    )


def _as_seen(day: Almanac, parallax_mas: Array | None, frame: Frame) -> Callable[[Array], Array]:
    """From the direction at the barycentre to that at the moving Earth."""
    sun_au, from_sun = erfa.ufunc.pn(day.heliocentric_au)
    inverse_lorentz = np.sqrt(1 - erfa.ufunc.pdp(day.velocity_c, day.velocity_c))
    shift = None
    if parallax_mas is not None:
        shift = (
            np.where(parallax_mas > 0, parallax_mas, 0)[:, None] * RAD_PER_MAS * day.barycentric_au
        )

    def seen(r: Array) -> Array:
        if shift is not None:
            r = erfa.ufunc.pn(r - shift)[1]
        if frame.family != "fk4":  # the old reductions had no deflection
            r = erfa.ufunc.ldsun(r, from_sun, sun_au)
        return np.asarray(erfa.ufunc.ab(r, day.velocity_c, sun_au, inverse_lorentz))

    return seen


def _undone(seen: Callable[[Array], Array], apparent: Array, rounds: int) -> Array:
    r = apparent = erfa.ufunc.pn(apparent)[1]
    for _ in range(rounds):
        r = erfa.ufunc.pn(r + apparent - seen(r))[1]
    return np.asarray(r)


def _along_new_axes(old: dict[str, Array], old_east: Array) -> dict[str, Array]:
    """`old_east` has its components along the new east and north."""
    cos, sin = sphere.normalised(old_east).T
    new = {}
    if "pm_dec_mas_yr" in old:
        east, north = old["pm_ra_cosdec_mas_yr"], old["pm_dec_mas_yr"]
        new["pm_ra_cosdec_mas_yr"] = cos * east - sin * north
        new["pm_dec_mas_yr"] = sin * east + cos * north
    if "covariance" in old:
        turn, covariance = (
            np.moveaxis(np.array([[cos, -sin], [sin, cos]]), -1, 0),
            old["covariance"].copy(),
        )
        for pair in _ALONG_AXES[: 1 if covariance.shape[-1] == 2 else 2]:
            covariance[:, pair] = turn @ covariance[:, pair]
            covariance[:, :, pair] = covariance[:, :, pair] @ turn.mT
        new["covariance"] = covariance
    return new


def turned_angle_deg(
    angle_deg: Array | float, stars: Stars, turn: Callable[[Stars], Stars]
) -> Array:
    """A position angle, by way of a motion in that direction. `turn` is one of the steps above."""
    angle = np.radians(angle_deg)
    moving = turn(altered(stars, pm_ra_cosdec_mas_yr=np.sin(angle), pm_dec_mas_yr=np.cos(angle)))
    assert moving.pm_ra_cosdec_mas_yr is not None and moving.pm_dec_mas_yr is not None
    return sphere.wrapped(np.degrees(np.arctan2(moving.pm_ra_cosdec_mas_yr, moving.pm_dec_mas_yr)))
