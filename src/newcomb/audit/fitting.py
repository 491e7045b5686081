"""A robust linear fit to residuals on the sky, with uncertainties that the data bear out."""

from dataclasses import dataclass

import numpy as np

from newcomb.theory.constants import Array, Mask

# The median of χ² with one degree of freedom.
_MEDIAN_CHI2 = 0.454936
# A star beyond five sigma is an outlier: chance puts 4 in a million there.
OUTLIER_CHI2 = 25.0
_SOFT_STEPS, _HARD_STEPS = 10, 3
# With fewer stars, the two axes share one estimate of the scatter.
_STARS_PER_AXIS = 50


@dataclass(frozen=True)
class Fit:
    parameters: Array  # (k,)
    # Each star's pull on the parameters, (n, k). Its Gram matrix is the covariance (Huber's
    # sandwich), which holds even if the weights are wrong; and pulls from two fits add.
    influence: Array
    # The change in the parameters for a unit change in each residual, (n, 2, k).
    gain: Array
    residuals: Array  # (n, 2)
    variance: Array  # (n, 2)
    inliers: Mask


def rotation_design(east: Array, north: Array) -> Array:
    """The shifts east and north that a small rotation ε gives: (ε × r) · east and · north."""
    return np.stack([north, -east], axis=1)


def full_variance(residuals: Array, known: Array, least: float) -> Array:
    """The known variance, with what it takes to explain the median residual.

    It can be too large as well: rounding cancels where one position was computed from the other.
    """
    if known.all():
        known = known * min(1.0, float(np.median(residuals**2 / known)) / _MEDIAN_CHI2)
    excess = residuals**2 / _MEDIAN_CHI2 - known
    extra = np.median(excess, axis=0 if len(excess) >= _STARS_PER_AXIS else None)
    return np.asarray(known + np.maximum(extra, least**2))


def robust_fit(design: Array, values: Array, known_variance: Array, least_sigma: float) -> Fit:
    """Fit `design` (n, 2, k) to `values` (n, 2).

    Cauchy weights bring the fit in from wherever gross errors would drag it; then those are
    rejected and the rest get least squares.
    """
    flat = design.reshape(-1, design.shape[-1])
    residuals = values
    for step in range(_SOFT_STEPS + _HARD_STEPS):
        variance = full_variance(residuals, known_variance, least_sigma)
        chi2 = (residuals**2 / variance).sum(axis=1, keepdims=True)
        weight = (1 / (1 + chi2 / 6) if step < _SOFT_STEPS else chi2 < OUTLIER_CHI2) / variance
        weighted = flat * weight.reshape(-1, 1)
        inverse = np.linalg.pinv(weighted.T @ flat, 1e-13, hermitian=True)
        parameters = inverse @ (weighted.T @ values.reshape(-1))
        residuals = values - (flat @ parameters).reshape(-1, 2)
    gain = (weighted @ inverse).reshape(design.shape)
    # A fit hides part of each residual, the more so the more it leans on that star.
    unhidden = residuals / np.sqrt(np.maximum(1 - (gain * design).sum(axis=-1), 1e-3))
    influence = (gain * unhidden[..., None]).sum(axis=1)
    return Fit(parameters, influence, gain, residuals, variance, chi2[:, 0] < OUTLIER_CHI2)
