"""From the odds of single pairs to probabilities, when no reference star can be taken twice.

The messages are those of belief propagation (Williams & Lau 2014, IEEE Trans. Aerosp. Electron.
Syst. 50, 2942). That alone is too sure when two stars compete for the same two, as in a double. So
each star is at last worked out exactly together with its strongest rival.
"""

import numpy as np

from newcomb.matcher.stars import Indices
from newcomb.theory.constants import Array

_PASSES = 8
_NEGLIGIBLE = 1e-3
_MOST_ODDS = 1e12  # a sum less one of its terms must still be good to much less than 1
_KEPT = 6  # candidates of a star that has rivals


def probabilities(odds: Array, index: Indices) -> Array:
    """`odds` are those of each candidate against there being no counterpart."""
    total = odds @ np.ones((odds.shape[1], 1))
    odds = odds / np.maximum(total / _MOST_ODDS, 1)
    star = index + 1  # a missing candidate has no odds, and claims nothing
    claim = odds / (1 + _of_others(odds))
    claims = np.bincount(star.ravel(), claim.ravel())
    found = _normalised(odds / (1 + np.maximum(claims[star] - claim, 0)))
    # For most stars that first step changes nothing, and they need no other.
    rows = np.unique(np.nonzero(abs(found - _normalised(odds)) > _NEGLIGIBLE)[0])
    if len(rows):
        best = rows[:, None], np.argsort(-odds[rows], axis=1)[:, :_KEPT]
        claim[rows] = found[rows] = 0
        of_the_rest = np.bincount(star.ravel(), claim.ravel())[star[best]]
        _, compact = np.unique(star[best], return_inverse=True)
        found[best] = _contested(odds[best] / (1 + of_the_rest), compact.reshape(len(rows), -1))
    taken = np.bincount(star.ravel(), found.ravel())
    return np.asarray(found / np.maximum(taken, 1)[star])


def _normalised(odds: Array) -> Array:
    return np.asarray(odds / (1 + odds @ np.ones((odds.shape[1], 1))))


def _contested(odds: Array, star: Indices) -> Array:
    free = odds
    for _ in range(_PASSES):
        claim = odds / (1 + _of_others(free))
        others = np.maximum(np.bincount(star.ravel(), claim.ravel())[star] - claim, 0)
        free = odds / (1 + others)

    rival = _strongest_rivals(star, claim, free)
    has_rival = rival != np.arange(len(odds))
    same = (star[:, :, None] == star[rival][:, None, :]) & has_rival[:, None, None]
    # The odds of both, with only the claims of third stars against them.
    of_rival, of_own = np.vecdot(same, claim[rival][:, None]), np.vecdot(same.mT, claim[:, None])
    own = odds / (1 + np.maximum(others - of_rival, 0))
    theirs = odds[rival] / (1 + np.maximum(others[rival] - of_own, 0))
    joint = own * (1 + np.vecdot(~same, theirs[:, None]))
    return np.asarray(joint / (1 + theirs.sum(axis=1) + joint.sum(axis=1))[:, None])


def _of_others(values: Array) -> Array:
    """For each candidate, the sum over the others of its row."""
    return np.asarray(values @ (1 - np.eye(values.shape[1])))


def _strongest_rivals(star: Indices, claim: Array, free: Array) -> Indices:
    """The row of each. A star with none has its own."""
    row = np.repeat(np.arange(len(star)), star.shape[1])
    order = np.lexsort((-claim.ravel(), star.ravel()))
    starts = np.searchsorted(star.ravel()[order], star.ravel())
    first, second = order[starts], order[np.minimum(starts + 1, len(order) - 1)]
    other = np.where(row[first] == row, second, first)
    exists = (star.ravel()[other] == star.ravel()) & (row[other] != row)
    # How much the rival's claim changes this star's chances.
    share = (claim / (1 + claim)).ravel()
    effect = np.where(exists, share * share[other] * (free.ravel() > 0), 0).reshape(star.shape)
    strongest = np.arange(len(star)) * star.shape[1] + effect.argmax(axis=1)
    return np.asarray(np.where(exists[strongest], row[other[strongest]], row[strongest]))
