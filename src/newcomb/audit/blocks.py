"""Neighbouring stars share their errors. Blocks of sky show by how much."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from newcomb.theory.constants import Array

# For each way of dividing the sky, the block that each star is in.
Blocks: TypeAlias = list[NDArray[np.intp]]

# Bands of Dec by sectors of RA. A meridian circle errs by zone and by season, a plate by patch.
_DIVISIONS = ((12, 1), (1, 12), (4, 6), (8, 12))
_LEAST_STARS_PER_BLOCK = 3
_ZONES = (12, 4)
# Chance exceeds these, in standard deviations, about once in a thousand tries and in a million.
_SHARED, _ZONAL = 4.0, 5.0
_LEAST_ZONAL_MAS = 0.05


def _divided(ra_deg: Array, dec_deg: Array, bands: int, sectors: int) -> Any:
    """By quantiles, so that a small field is divided as well as the whole sky."""

    def rank(values: Array, groups: int) -> Any:
        edges = np.quantile(values[:: len(values) // 20_000 + 1], np.arange(1, groups) / groups)
        return np.searchsorted(edges, values)

    return rank(dec_deg, bands) * sectors + rank(ra_deg, sectors)


def blocks_of(ra_deg: Array, dec_deg: Array) -> Blocks:
    return [
        _divided(ra_deg, dec_deg, bands, sectors)
        for bands, sectors in _DIVISIONS
        if len(ra_deg) >= _LEAST_STARS_PER_BLOCK * bands * sectors
    ]


def _sums(block: NDArray[np.intp], values: Array) -> Array:
    return np.stack([np.bincount(block, column) for column in values.T], axis=1)


def covariances(influence: Array, blocks: Blocks) -> Array:
    """Estimates of a fit's covariance from each star's pull; a sigma is from the largest.

    The first takes the stars as independent. The others sum the pulls in each block first (the
    cluster form of the sandwich), and are given only if neighbours are seen to pull together:
    they rest on few numbers, and would only add noise otherwise.
    """
    alone = influence.T @ influence
    sizes, axes = np.linalg.eigh(alone)
    known = sizes > 1e-12 * sizes.max()
    white = influence @ (axes[:, known] / np.sqrt(sizes[known]))
    products = (white[:, :, None] * white[:, None, :]).reshape(len(white), -1)
    found, shared = [alone], False
    for block in blocks if known.any() else ():
        # The products of the pulls of different stars in one block, and their scatter by chance.
        signal = (_sums(block, white) ** 2).sum() - known.sum()
        noise = 2 * ((_sums(block, products) ** 2).sum() - (products**2).sum())
        shared |= bool(signal > _SHARED * np.sqrt(max(noise, 1e-12)))
        sums, filled = _sums(block, influence), int(np.count_nonzero(np.bincount(block)))
        found.append(sums.T @ sums * filled / max(filled - 1, 1))
    return np.array(found if shared else found[:1])


def sigma_along(estimates: Array, axes: Array) -> Array:
    variances = np.einsum("ai,kij,aj->ka", axes, estimates, axes)
    return np.asarray(np.sqrt(np.maximum(variances.max(axis=0), 0)))


def zonal_scatter_mas(ra_deg: Array, dec_deg: Array, residuals_mas: Array) -> float | None:
    """The rms of what varies from zone to zone; None if chance explains it."""
    if len(residuals_mas) < 5 * _ZONES[0] * _ZONES[1]:
        return None
    zone = _divided(ra_deg, dec_deg, *_ZONES)
    counts = np.bincount(zone)[:, None]
    sums, squares = _sums(zone, residuals_mas), _sums(zone, residuals_mas**2)
    # A zone's mean is set against its own scatter, so uneven errors do not look like a pattern.
    pairs = np.maximum(counts - 1, 1)
    signal = ((sums**2 - squares) / pairs).sum()
    noise = np.sqrt(2 * (squares**2 / (np.maximum(counts, 1) * pairs)).sum())
    zonal = float(np.sqrt(max(signal, 0) / len(residuals_mas)))
    return zonal if signal > _ZONAL * noise and zonal > _LEAST_ZONAL_MAS else None
