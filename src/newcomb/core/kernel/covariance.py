"""The analytic Jacobian of a conversion, and covariances carried through it.

The parameters are RA·cos δ, Dec, parallax, both motions and radial velocity. Each step of
`astronomy` is differentiated here: beside a vector of shape (3, 1, n) runs its derivative by the
six parameters, of shape (3, 6, n). The stars come last, since NumPy is slow on short axes.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from newcomb.core import sphere
from newcomb.core.kernel.astronomy import ETerms, lapse
from newcomb.core.kernel.plan import Moving, Still
from newcomb.core.threads import map_blocks
from newcomb.theory.constants import RAD_PER_MAS, Array

_BLOCK_ROWS = 6000
_RA, _DEC, _PARALLAX, _PM_RA, _PM_DEC, _VELOCITY = np.eye(6)[..., None]
_RADIAL, _MOTION = [2, 5], [3, 4]
# An unknown error blanks a result only if it enters by more than this factor. The frames' own
# spin couples everything to everything, at 1e-4 and below.
_NEGLIGIBLE = 1e-3
# Within 0.2 mas of a pole, east and north are held fixed instead of turning without bound.
_POLE_COS_DEC = 1e-9


def propagate(plan: Moving | Still, inputs: Sequence[Any], covariance: Array, out: Array) -> None:
    """Fill `out` with J C Jᵀ. `inputs` are those of the kernel."""
    size = covariance.shape[-1]

    def work(rows: slice | list[int]) -> None:
        # BLAS rounds a lone row differently, and the size of a batch must change no digit.
        if len(out[rows]) == 1:
            rows = [len(out) - 1] * 2
        given = covariance[rows]
        if size < 6:
            given = np.pad(given, [(0, 0), *[(0, 6 - size)] * 2], constant_values=np.nan)
        block = [value[rows] if np.ndim(value) else value for value in inputs]
        with np.errstate(all="ignore"):
            if isinstance(plan, Moving):
                result = _sandwich(moving_jacobian(plan, *block), given)
            else:
                result = _sandwich(still_jacobian(plan, *block), given)
                result[:, _MOTION] = result[:, :, _MOTION] = np.nan
        out[rows] = result[:, :size, :size]

    map_blocks(work, len(out), _BLOCK_ROWS)


def _sandwich(jacobian: Array, covariance: Array) -> Array:
    unknown = np.isnan(covariance)
    result = jacobian @ np.where(unknown, 0.0, covariance) @ jacobian.mT
    lost = unknown[0].diagonal()
    if not lost[[0, 1, *_MOTION]].any() and (unknown == lost | lost[:, None]).all():
        result[:, lost] = result[:, :, lost] = np.nan  # the usual case of the rule below
    else:
        depends = abs(jacobian) > _NEGLIGIBLE
        # Parallax and radial velocity reach the rest only through perspective, a second-order
        # effect. Where their errors are unknown they count as exact, and stay unknown themselves.
        depends[:, :, _RADIAL] = np.eye(6, dtype=bool)[:, _RADIAL]
        reach = depends.astype(float)
        result[reach @ unknown.astype(float) @ reach.mT > 0] = np.nan
    return np.asarray((result + result.mT) / 2)


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("i...,i...->...", a, b))


def _times(matrix: Any, vectors: Array) -> Array:
    return np.asarray(np.asarray(matrix) @ vectors.swapaxes(0, 1)).swapaxes(0, 1)


def _basis(ra_deg: Array, dec_deg: Array) -> tuple[Array, Array, Array, Array]:
    """The triad as column vectors, and tan δ."""
    r, east, north = (vector.T[:, None].copy() for vector in sphere.triad(ra_deg, dec_deg))
    return r, east, north, np.where(north[2] > _POLE_COS_DEC, r[2] / north[2], 0.0)


def _basis_at(r: Array) -> tuple[Array, Array, Array]:
    """East, north and tan δ at a unit vector, without trigonometry unless it is at a pole."""
    x, y, z = r
    cos_dec = np.hypot(x, y)
    if not (cos_dec > _POLE_COS_DEC).all():
        return _basis(*sphere.angles_deg(r[:, 0].T))[1:]
    tan_dec = z / cos_dec
    return (
        np.array([-y, x, 0 * x]) / cos_dec,
        np.array([-x * tan_dec, -y * tan_dec, cos_dec]),
        tan_dec,
    )


def _vectors(e_terms: ETerms | None, span: Any) -> tuple[Array, Array]:
    """A at each row's date, and dA/dt."""
    vector, drift = np.array(e_terms or np.zeros((2, 3)))[..., None, None]
    return vector + drift * span, drift


def _remove(r: Array, dr: Array, a: Array) -> tuple[Array, Array]:
    return r * (1 + _dot(a, r)) - a, dr * (1 + _dot(a, r)) + r * _dot(a, dr)


def _normalise(r: Array, dr: Array) -> tuple[Array, Array, Array, Array]:
    """The unit vector and its derivative; the length and the derivative of its logarithm."""
    length = np.sqrt(_dot(r, r))
    unit = r / length
    stretch = _dot(unit, dr) / length
    return unit, dr / length - unit * stretch, length, stretch


def _drift(v: Array, dv: Array, r: Array, dr: Array, drift: Array) -> tuple[Array, Array]:
    if not drift.any():
        return v, dv
    return v + drift - r * _dot(drift, r), dv - dr * _dot(drift, r) - r * _dot(drift, dr)


def still_jacobian(plan: Still, ra_deg: Array, dec_deg: Array, date: Any) -> Array:
    """The derivative of `astronomy.hold_star`; the other four parameters pass through."""
    r, east, north, _ = _basis(ra_deg, dec_deg)
    span = lapse(date, plan.source)
    r, dr = _remove(r, east * _RA + north * _DEC, _vectors(plan.source_e_terms, span)[0])

    def turned(vectors: Array) -> Array:
        zeroth, first, second = (_times(matrix, vectors) for matrix in plan.matrices)
        return np.asarray(zeroth + (first + second * span) * span)

    r, dr, _, _ = _normalise(turned(r), turned(dr))
    r, dr, _, _ = _normalise(r + _vectors(plan.target_e_terms, span)[0], dr)
    east, north, _ = _basis_at(r)
    jacobian = np.tile(np.eye(6), (len(ra_deg), 1, 1))
    jacobian[:, 0], jacobian[:, 1] = _dot(east, dr).T, _dot(north, dr).T
    return jacobian


def moving_jacobian(plan: Moving, ra_deg: Array, dec_deg: Array, *rest: Any) -> Array:
    """The derivative of `astronomy.move_star`, which takes the same arguments."""
    parallax, pm_ra, pm_dec, velocity = (np.asarray(value, float) for value in rest[:4])
    span, to_span = lapse(rest[4], plan.source), lapse(rest[5], plan.target)
    in_space = (parallax > 0) & ~np.isnan(velocity)
    radial = np.where(in_space, plan.source.radial_mas_yr * parallax * velocity, 0.0)
    d_radial = plan.source.radial_mas_yr * (velocity * _PARALLAX + parallax * _VELOCITY)

    r, east, north, tan_dec = _basis(ra_deg, dec_deg)
    d_ra, d_dec = _RA * RAD_PER_MAS, _DEC * RAD_PER_MAS
    dr = east * d_ra + north * d_dec
    v = east * pm_ra + north * pm_dec + r * radial
    # East and north turn as the place changes.
    d_east = (north * tan_dec - r) * d_ra
    d_north = -east * tan_dec * d_ra - r * d_dec
    dv = east * _PM_RA + north * _PM_DEC + r * np.where(in_space, d_radial, 0.0)
    dv = dv + d_east * pm_ra + d_north * pm_dec + dr * radial

    a, drift = _vectors(plan.source_e_terms, span)
    v, dv = _drift(v, dv, r, dr, -drift)
    r, dr = _remove(r, dr, a)

    def link(r: Array, v: Array) -> tuple[Array, Array]:
        state = _times(plan.matrix, np.concatenate([r - v * span, v]))
        return state[:3] + state[3:] * to_span, state[3:]

    (r, v), (dr, dv) = link(r, v), link(dr, dv)
    r, dr, length, stretch = _normalise(r, dr)
    v, dv = v / length, (dv - v * stretch) / length
    a, drift = _vectors(plan.target_e_terms, to_span)
    r, dr = _normalise(r + a, dr)[:2] if plan.target_e_terms else (r, dr)
    v, dv = _drift(v, dv, r, dr, drift)

    east, north, tan_dec = _basis_at(r)
    d_ra, d_dec = _dot(east, dr), _dot(north, dr)
    pm_ra, pm_dec, radial = _dot(east, v), _dot(north, v), _dot(r, v)
    d_parallax = (_PARALLAX - parallax * stretch) / length
    parallax = parallax / length
    d_radial = _dot(r, dv) + _dot(v, dr)
    d_velocity = (d_radial - radial * d_parallax / parallax) / (
        plan.target.radial_mas_yr * parallax
    )
    rows = [
        d_ra / RAD_PER_MAS,
        d_dec / RAD_PER_MAS,
        np.where(in_space, d_parallax, _PARALLAX),
        _dot(east, dv) + (pm_dec * tan_dec - radial) * d_ra,
        _dot(north, dv) - pm_ra * tan_dec * d_ra - radial * d_dec,
        np.where(in_space, d_velocity, _VELOCITY),
    ]
    return np.moveaxis(np.stack(np.broadcast_arrays(*rows)), -1, 0).copy()
