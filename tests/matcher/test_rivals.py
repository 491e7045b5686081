"""The probabilities under competition, against a count of every possible assignment."""

import itertools

import numpy as np
import pytest

from newcomb.matcher.rivals import probabilities


def exact(odds, star):
    found, total = np.zeros(odds.shape), 0.0
    for choice in itertools.product(range(-1, odds.shape[1]), repeat=len(odds)):
        pairs = [(row, k) for row, k in enumerate(choice) if k >= 0]
        if len({star[pair] for pair in pairs}) == len(pairs):
            weight = np.prod([odds[pair] for pair in pairs])
            total += weight
            for pair in pairs:
                found[pair] += weight
    return found / total


@pytest.mark.parametrize("scale", [1, 1e3, 1e9])
def test_two_stars_of_a_double_are_exact(scale):
    odds, star = np.array([[3.0, 2], [1, 1.2]]) * scale, np.array([[0, 1], [0, 1]])
    assert probabilities(odds, star) == pytest.approx(exact(odds, star), abs=1e-5)


def test_small_crowds_are_close():
    rng, errors = np.random.default_rng(1), []
    for _ in range(60):
        star = np.array([rng.permutation(6)[:3] for _ in range(4)])
        odds = np.exp(rng.normal(1, 3, star.shape))
        found = probabilities(odds, star)
        errors.append(abs(found - exact(odds, star)).max())
        assert np.bincount(star.ravel(), found.ravel()).max() < 1 + 1e-9
    assert np.mean(errors) < 0.05
