"""The candidates for each old star, and how crowded the sky is around it."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from newcomb.core.settings import thread_count
from newcomb.matcher.stars import Field, Indices, OldStars, ReferenceStars
from newcomb.theory.constants import Array, Mask

# An old catalogue holds bright stars, which faint ones would crowd out of a list of the nearest.
# So the reference is searched in tiers of magnitude, each with this many times the stars.
_TIER_RATIO, _MOST_TIERS = 4, 6
DENSITY_STARS = 32
_MOST_DATES = 64
FAR = 4.0  # the offset to a candidate that does not exist


class Candidates(NamedTuple):
    """For each old star, the same number of them. The index of a missing one is −1."""

    star: Indices
    offset: Array  # reference less old, east and north
    magnitude: Array
    variance: Array  # as both catalogues state it, east and north


def tree_of(r: Array) -> Any:
    return KDTree(r, balanced_tree=False, compact_nodes=False)


def nearest(tree: Any, r: Array, count: int, reach: float = np.inf) -> tuple[Array, Indices]:
    """Chords and indices, always with an axis for the rank."""
    workers = thread_count() if len(r) > 2000 else 1
    chords, found = tree.query(r, count, distance_upper_bound=reach, workers=workers)
    return chords.reshape(len(r), count), found.reshape(len(r), count)


class Crowding:
    """The density of stars, from the distance within which a few dozen lie."""

    def __init__(self, field: Field, tree: Any = None) -> None:
        self._weight = field.weight
        self._tree = tree_of(field.r) if tree is None else tree

    def at(self, r: Array) -> tuple[Array, Mask]:
        """Stars per steradian; and whether the place is among them at all."""
        count = min(DENSITY_STARS, len(self._weight))
        chords, found = nearest(self._tree, r, count)
        area = np.pi * np.maximum(chords[:, -1], 1e-12) ** 2  # exact, for a cap on a sphere
        stars = self._weight[found].mean(axis=1) * max(count - 1, 1)
        # Within an even field, all of them lie in the outer half of that circle once in 10^9.
        is_among = (chords[:, 0] < 0.7 * chords[:, -1]) | (count < DENSITY_STARS // 2)
        return stars / area, is_among


class Finder:
    def __init__(self, reference: ReferenceStars, old_count: int) -> None:
        self.reference = reference
        self.tiers = _tiers(reference.magnitude, old_count)
        self._trees = [tree_of(reference.r[tier]) for tier in self.tiers]
        self.field = reference.field or Field(
            reference.r, reference.magnitude, np.ones(len(reference))
        )
        is_whole = reference.field is None and len(self.tiers) == 1
        self.crowding = Crowding(self.field, self._trees[0] if is_whole else None)

    def span_rad(self, r: Array, count: int) -> float:
        """How far the candidates of a typical star extend."""
        chords, _ = nearest(self._trees[0], r, min(count, len(self.tiers[0])))
        return min(float(np.median(chords[:, -1])), self.reference.reach_rad)

    def near(self, old: OldStars, expected: Array, count: int) -> Candidates:
        """The `count` stars of each tier that are nearest to where the counterpart is expected."""
        parts, nearest_chord = [], np.inf
        for tier, tree in zip(self.tiers, self._trees, strict=True):
            chords, found = nearest(tree, expected, count)
            parts.append(np.append(tier, -1)[found])
            nearest_chord = min(nearest_chord, float(np.median(chords[:, -1])))
        index = np.hstack(parts)
        if old.years.any():
            index = np.hstack([index, self._fast(old, expected, index, nearest_chord / 8)])
        return self.described(old, index)

    def _fast(self, old: OldStars, expected: Array, known: Indices, step_rad: float) -> Indices:
        """One more candidate, among the stars that move so far that they may have been missed."""
        stars, found = self.reference, np.full((len(old), 1), -1)
        speed = np.sqrt(np.vecdot(stars.velocity, stars.velocity))
        fast = np.flatnonzero(speed * abs(old.years).max() > step_rad)
        if not len(fast):
            return found
        edges = np.linspace(old.years.min(), old.years.max(), _MOST_DATES + 1)
        dates = np.digitize(old.years, edges[1:-1])
        for date in np.unique(dates):
            rows = np.flatnonzero(dates == date)
            then = stars.r[fast] + stars.velocity[fast] * old.years[rows].mean()
            found[rows] = fast[nearest(tree_of(then), expected[rows], 1)[1]]
        return np.where((found == known).any(axis=1, keepdims=True), -1, found)

    def described(self, old: OldStars, index: Indices) -> Candidates:
        stars = self.reference
        way = stars.r[index] - old.r[:, None]
        if old.years.any():
            way += stars.velocity[index] * old.years[:, None, None]
        offset = np.stack(
            [np.einsum("ick,ik->ic", way, axis) for axis in (old.east, old.north)], axis=-1
        )
        # A star on the far side of the sky would project to a small offset.
        is_out = (index < 0) | (np.einsum("ick,ick->ic", way, way) > min(stars.reach_rad, 1) ** 2)
        offset[is_out] = FAR
        if stars.reach_rad < np.inf:
            index = np.where(is_out, -1, index)
        variance = old.variance[:, None] + stars.variance[index][..., None]
        return Candidates(index, offset, stars.magnitude[index], variance)


def _tiers(magnitude: Array, old_count: int) -> list[Indices]:
    """From the brightest, which has no fewer stars than the old catalogue."""
    known = magnitude[~np.isnan(magnitude)]
    least = max(old_count, DENSITY_STARS)
    splits = min(int(math.log(max(len(known) / least, 1), _TIER_RATIO)), _MOST_TIERS - 1)
    if not splits:
        return [np.arange(len(magnitude))]
    edges = np.quantile(known, float(_TIER_RATIO) ** -np.arange(splits, 0, -1))
    tier = np.searchsorted(edges, magnitude)  # an unknown magnitude goes with the faintest
    return [rows for k in range(splits + 1) if len(rows := np.flatnonzero(tier == k))]
