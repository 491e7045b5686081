"""The systematic part of the offsets: a rotation, and what neighbours share beyond it."""

import numpy as np

from newcomb.core import sphere
from newcomb.matcher.neighbours import nearest, tree_of
from newcomb.matcher.stars import OldStars
from newcomb.theory.constants import Array

_NEIGHBOURS = (6, 12, 24, 48, 96)
# The weight of "no shift", in typical stars.
_DOUBTS = (0.3, 1, 3, 10, 30, 100)
_LEAST_GAIN_CHI2 = 10.0


def turned(old: OldStars, rotation: Array) -> Array:
    """The offsets east and north that a small rotation, ε × r, gives."""
    return np.stack([old.north @ rotation, -(old.east @ rotation)], axis=-1)


def fit_rotation(old: OldStars, offset: Array, weights: Array) -> Array:
    """Weighted least squares. What a few stars leave open stays zero."""
    design, weights = np.vstack([old.north, -old.east]), weights.T.ravel()
    normal = design.T @ (design * weights[:, None])
    return np.asarray(np.linalg.pinv(normal, 1e-12) @ (design.T @ (weights * offset.T.ravel())))


def regional(old: OldStars, offset: Array, weights: Array, known: Array) -> Array | None:
    """For each star, the shift that its neighbours share, leaving out its own; or None.

    `known` is each star's chance of having a counterpart. The number of neighbours, and how far
    their mean is trusted, are those that predict the stars' own offsets best.
    """
    rows = np.flatnonzero((known > 0.05) & (weights > 0))
    if len(rows) <= 2 * _NEIGHBOURS[0]:
        return None
    count = min(_NEIGHBOURS[-1], len(rows) - 1)
    around = rows[nearest(tree_of(old.r[rows]), old.r, count + 1)[1]]
    own = sphere.tangent(offset, old.east, old.north)
    terms = np.column_stack([own * weights[:, None], weights]).astype(np.float32)[around]
    terms[around == np.arange(len(old))[:, None]] = 0
    typical = float(np.average(weights[rows], weights=known[rows]))
    sizes = [size for size in _NEIGHBOURS if size <= count]
    tapers = np.clip(1 - (np.arange(count + 1) / (np.array(sizes)[:, None] + 1)) ** 2, 0, 1)
    best, best_gain = None, _LEAST_GAIN_CHI2
    for sums in np.moveaxis(tapers.astype(np.float32) @ terms, 1, 0):
        for doubt in _DOUBTS:
            shift = sums[:, :3] / (sums[:, 3:] + doubt * typical)
            gain = weights @ (2 * np.vecdot(own, shift) - np.vecdot(shift, shift))
            if gain > best_gain:
                best, best_gain = shift, gain
    return None if best is None else sphere.components(best, old.east, old.north)
