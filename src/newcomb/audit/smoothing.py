"""Smooth a comparison's residuals into a table of zone corrections."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

from newcomb.audit.fitting import OUTLIER_CHI2, full_variance
from newcomb.core import sphere
from newcomb.core.frames import Frame
from newcomb.core.kernel.plan import link
from newcomb.core.zones import TABLE_YEAR, PlaceTable, cell_of
from newcomb.detect.witnesses.residuals import (
    LEAST_SIGMA_MAS,
    LEAST_SIGMA_MAS_YR,
    Residuals,
    known_variance,
)
from newcomb.errors import InputError
from newcomb.theory.constants import Array
from newcomb.theory.epochs import rescale
from newcomb.theory.methods import Method

_DEC_STEP_DEG, _RA_STEP_DEG = 2.5, 15.0
_MIN_STARS = 20
_FOLDS = 4
# Weights of roughness against the data, from next to none to a plane.
_STIFFNESS = 10.0 ** np.arange(-3, 6)


def smoothed(
    found: Residuals, variance: Array, source: Frame, against: Frame, method: Method
) -> PlaceTable:
    """What to add to the old catalogue, in its own frame, to bring it onto the new one."""

    if len(found.ra_deg) < _MIN_STARS:
        raise InputError(
            f"A table of corrections takes at least {_MIN_STARS} stars.",
            "Compare more.",
            code="too-few-stars",
        )
    back = link(against, source, method)[:3, :3]
    r, east, north = (vector @ back.T for vector in sphere.triad(found.ra_deg, found.dec_deg))
    ra_deg, dec_deg = sphere.angles_deg(r)
    _, *axes = sphere.triad(ra_deg, dec_deg)
    position, motion = (
        sphere.components(sphere.tangent(values, east, north), *axes)
        for values in (found.position_mas, found.motion_mas_yr)
    )
    low, high = (
        np.floor(dec_deg.min() / _DEC_STEP_DEG - 0.01),
        np.ceil(dec_deg.max() / _DEC_STEP_DEG + 0.01),
    )
    decs = np.unique(np.clip(np.arange(low, high + 1) * _DEC_STEP_DEG, -90, 90))
    ras = np.arange(0, 360, _RA_STEP_DEG)
    design, roughness = _interpolation(decs, ras, ra_deg, dec_deg), _roughness(len(decs), len(ras))

    terms = np.zeros((design.shape[1], 4))
    moving = ~np.isnan(motion).any(axis=1)
    if moving.sum() >= _MIN_STARS:
        known = known_variance(found.motion_variance[moving])
        terms[:, 2:] = _smooth(design[moving], roughness, motion[moving], known, LEAST_SIGMA_MAS_YR)
    years = rescale(found.epoch, against.scale, "B") - TABLE_YEAR
    at_table_year = position - design @ terms[:, 2:] * years[:, None]
    terms[:, :2] = _smooth(design, roughness, at_table_year, variance, LEAST_SIGMA_MAS)
    return PlaceTable(decs, ras, terms.reshape(len(decs), len(ras), 4))


def _interpolation(decs: Array, ras: Array, ra_deg: Array, dec_deg: Array) -> Any:
    """The matrix that reads a table at the stars' places, just as it will be read when applied."""
    (i, north), (j, east) = cell_of(decs, dec_deg), cell_of(np.r_[ras, 360], ra_deg)
    nodes = np.stack(
        [(i + a) * len(ras) + (j + b) % len(ras) for a in (0, 1) for b in (0, 1)], axis=1
    )
    weights = np.hstack([a * b for a in (1 - north, north) for b in (1 - east, east)])
    starts = np.arange(0, nodes.size + 1, 4)
    return sparse.csr_array(
        (weights.ravel(), nodes.ravel(), starts), (len(i), len(decs) * len(ras))
    )


def _roughness(decs: int, ras: int) -> tuple[Any, Any]:
    """Squared curvature along Dec, and squared slope around each parallel."""
    along = sparse.kron(sparse.csr_array(np.diff(np.eye(decs), 2, axis=0)), sparse.eye_array(ras))
    around = sparse.kron(
        sparse.eye_array(decs), sparse.csr_array(np.eye(ras) - np.roll(np.eye(ras), 1, axis=1))
    )
    # A little slope in Dec counts too, so that the grid beyond the stars is always determined.
    slope = sparse.kron(sparse.csr_array(np.diff(np.eye(decs), axis=0)), sparse.eye_array(ras))
    return along.T @ along + 1e-4 * slope.T @ slope, around.T @ around


def _smooth(
    design: Any, roughness: tuple[Any, Any], values: Array, known: Array, least: float
) -> Array:
    """Penalised least squares. Outliers are judged against the surface itself, in a few rounds."""
    grid = np.zeros((design.shape[1], 2))
    for _ in range(3):
        left = values - design @ grid
        variance = full_variance(left, known, least)
        weights = ((left**2 / variance).sum(axis=1, keepdims=True) < OUTLIER_CHI2) / variance
        grid = np.stack(
            [_cross_validated(design, roughness, values[:, k], weights[:, k]) for k in (0, 1)],
            axis=1,
        )
    return grid


def _bands(matrix: Any) -> Array:
    """The lower diagonals. A node is tied to none further off than two parallels."""
    reach = min(2 * round(360 / _RA_STEP_DEG) + 1, matrix.shape[0])
    return np.array([np.pad(matrix.diagonal(-k), (0, k)) for k in range(reach)])


def _cross_validated(
    design: Any, roughness: tuple[Any, Any], values: Array, weights: Array
) -> Array:
    """With the stiffness, in Dec and in RA, that best predicts stars that were left out."""
    weights = weights / weights.mean()
    folds = []
    for fold in range(_FOLDS):
        rows = slice(fold, None, _FOLDS)
        weighted = design[rows].T.multiply(weights[rows]).tocsr()
        folds.append((weighted @ design[rows], weighted @ values[rows]))
    normal, right = sum(fold[0] for fold in folds), sum(fold[1] for fold in folds)
    whole, along, around = _bands(normal), *map(_bands, roughness)
    parts = [_bands(fold[0]) for fold in folds]

    def solve(bands: Array, right: Any, stiffness: list[float]) -> Array:
        penalised = bands + stiffness[0] * along + stiffness[1] * around
        return np.asarray(solveh_banded(penalised, right, lower=True))

    def miss(stiffness: list[float]) -> float:
        total = 0.0
        for (n, r), part in zip(folds, parts, strict=True):
            grid = solve(whole - part, right - r, stiffness)
            total += grid @ (n @ grid - 2 * r)
        return total

    best = [1.0, 1.0]
    for axis in (1, 0):
        best = min(([s if k == axis else best[k] for k in (0, 1)] for s in _STIFFNESS), key=miss)
    return solve(whole, right, best)
