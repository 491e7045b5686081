"""Fold two frames, two epochs and a method into the constants that the kernel needs."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from newcomb.core.frames import Frame, base_of, footing, generation
from newcomb.core.kernel.astronomy import ETerms, Matrix, Side
from newcomb.theory.axes import fk4_axes_to_fk5
from newcomb.theory.constants import AU_PER_CENTURY_PER_KM_S, J2000_T, RAD_PER_MAS, Array
from newcomb.theory.e_terms import DRIFT_RAD_CY, e_terms_rad
from newcomb.theory.epochs import Scale, centuries_per_year, years_to_t
from newcomb.theory.link import advance, fk4_to_fk5, fk5_axes_to_icrs, fk5_to_icrs, turning
from newcomb.theory.methods import METHODS, Method
from newcomb.theory.precession import IAU_1976, precession_matrix


class Moving(NamedTuple):
    """The last arguments of `astronomy.move_star`."""

    matrix: Matrix
    source: Side
    target: Side
    source_e_terms: ETerms | None
    target_e_terms: ETerms | None


class Still(NamedTuple):
    """The last arguments of `astronomy.hold_star`."""

    matrices: tuple[Matrix, Matrix, Matrix]
    source: Side
    source_e_terms: ETerms | None
    target_e_terms: ETerms | None


def _equinox_t(frame: Frame) -> float:
    return years_to_t(frame.default_epoch.year, frame.default_epoch.scale)


def _precession(frame: Frame, method: Method) -> Array:
    model = method.precession if frame.family == "fk4" else IAU_1976
    return precession_matrix(model, _equinox_t(frame))


def _to_fk5_b1950(frame: Frame, method: Method) -> Array:
    if frame.family == "icrs":
        from_j2000 = turning(precession_matrix(IAU_1976, J2000_T).T)
        return from_j2000 @ np.linalg.inv(fk5_to_icrs())
    to_b1950 = turning(_precession(frame, method).T)
    return fk4_to_fk5(method) @ to_b1950 if frame.family == "fk4" else to_b1950


def _fixed_rotation(frame: Frame, other: Frame) -> Array:
    """To a frame, from the equatorial one with which it turns."""
    base, rotation = footing(frame)
    return rotation if base_of(frame, other) == base else rotation @ fk5_axes_to_icrs().T


@lru_cache(maxsize=256)
def link(source: Frame, target: Frame, method: Method) -> Array:
    """From the state at B1950 in one frame to that in another, E-terms aside."""
    matrix = _equatorial_link(base_of(source, target), base_of(target, source), method)
    start, end = _fixed_rotation(source, target), _fixed_rotation(target, source)
    return turning(end) @ matrix @ turning(start.T)


def orientation(frame: Frame) -> Array:
    """To a frame's axes from those of FK5 at B1950, with neither spin nor E-terms."""
    base, rotation = footing(frame)
    rotation = rotation @ _precession(base, METHODS["soma"])
    if base.family == "icrs":
        return fk5_axes_to_icrs() @ rotation
    return rotation @ fk4_axes_to_fk5().T if base.family == "fk4" else rotation


def _equatorial_link(source: Frame, target: Frame, method: Method) -> Array:
    if source.family != target.family:
        return np.linalg.inv(_to_fk5_b1950(target, method)) @ _to_fk5_b1950(source, method)
    if source.equinox == target.equinox:
        return np.eye(6)
    return turning(_precession(target, method) @ _precession(source, method).T)


def _velocity_unit(scale: Scale) -> float:
    """1 mas a year, in radians per tropical century."""
    return RAD_PER_MAS / centuries_per_year(scale)


def _side(frame: Frame, epoch: float) -> Side:
    return Side(epoch, AU_PER_CENTURY_PER_KM_S * centuries_per_year(frame.scale))


def _e_terms(frame: Frame, method: Method, t: float, scale: Scale) -> ETerms | None:
    frame, rotation = footing(frame)
    if frame.system != "fk4":
        return None
    drift = DRIFT_RAD_CY / _velocity_unit(scale)
    if method.e_terms_at_equinox:
        t, drift = _equinox_t(frame), np.zeros(3)
    axes = rotation @ _precession(frame, method)
    return ETerms(tuple((axes @ e_terms_rad(t)).tolist()), tuple((axes @ drift).tolist()))


def _rows(matrix: Array) -> Matrix:
    return tuple(map(tuple, matrix.tolist()))


@lru_cache(maxsize=256)
def plan_moving(
    source: Frame, target: Frame, method: Method, epoch: float, to_epoch: float
) -> Moving:
    """For stars with motion; each epoch is in its own frame's years."""
    t, to_t = years_to_t(epoch, source.scale), years_to_t(to_epoch, target.scale)
    matrix = advance(to_t) @ link(source, target, method) @ advance(-t)
    matrix[:, 3:] *= _velocity_unit(source.scale)
    matrix[3:] /= _velocity_unit(target.scale)
    return Moving(
        _rows(matrix),
        _side(source, epoch),
        _side(target, to_epoch),
        _e_terms(source, method, t, source.scale),
        _e_terms(target, method, to_t, target.scale),
    )


@lru_cache(maxsize=256)
def plan_still(source: Frame, target: Frame, method: Method, date: float) -> Still:
    """For stars held still in the newer frame; the date is in the source frame's years."""
    t = years_to_t(date, source.scale)
    forward = generation(target, source) > generation(source, target)
    newer, older = (target, source) if forward else (source, target)
    # With no velocity in the newer frame, the place in the older one is (P + S Δt) r.
    state = advance(t) @ link(newer, older, method)
    place, rate = state[:3, :3], state[3:, :3] / _velocity_unit(source.scale)
    terms = place, rate, np.zeros((3, 3))
    if forward:
        # Its inverse as a series. The next term is 1e-17 rad after a century.
        inverse = np.linalg.inv(place).astype(float)
        step = -inverse @ rate
        terms = inverse, step @ inverse, step @ step @ inverse
    return Still(
        (_rows(terms[0]), _rows(terms[1]), _rows(terms[2])),
        _side(source, date),
        _e_terms(source, method, t, source.scale),
        _e_terms(target, method, t, source.scale),
    )
