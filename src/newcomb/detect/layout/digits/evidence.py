"""The one measure: by how many bits some digits are likelier in an angle than in anything else.

It is the logarithm of a Bayes factor. The values are counted in bins, and each hypothesis is a
Dirichlet prior over those bins. Other digits reach b bits by chance at most once in 2**b.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# No real catalogue is as even as many more values would demand.
_MOST_VALUES = 200


class Spread(NamedTuple):
    """How the values of a field fall into bins, as the weights of a Dirichlet prior."""

    edges: Sequence[int]  # between the bins
    ours: Sequence[float]
    any_other: Sequence[float]
    least_bits: float  # a catalogue of one small field is uneven, and still has these parts


# The small weights allow for misprints.
_TENS, _UNDER_SIXTY = range(10, 100, 10), [8.0] * 6 + [0.05] * 4
HOURS = Spread((6, 12, 18, 24, 30, 60), [1.5] * 4 + [0.02] * 3, [0.3] * 5 + [1.5, 2], -4)
DEGREES = Spread((24, 60, 91), (1.5, 1.5, 0.5, 0.02), (0.7, 1.0, 0.9, 0.3), -8)
POLAR_DEGREES = Spread((91, 181), (0.5, 0.5, 0.01), (0.5, 0.3, 2), -8)
MINUTES = Spread(_TENS, _UNDER_SIXTY, [0.5] * 10, -4)
SECONDS = MINUTES._replace(least_bits=-15)
# Of 1 to 9. A zero may be padding, and so says nothing.
DECIMAL = Spread(range(2, 10), [3.0] * 9, [0.3] * 9, -15)


def bits(values: NDArray[np.int64], spread: Spread) -> float:
    """A value that repeats the one above is left out, since a catalogue is sorted."""
    new = values[np.diff(values, prepend=-1) != 0]
    counts = np.bincount(np.searchsorted(spread.edges, new, "right"), minlength=len(spread.ours))
    scaled = (counts * min(1, _MOST_VALUES / max(len(new), 1))).tolist()
    odds = _log_chance(scaled, spread.ours) - _log_chance(scaled, spread.any_other)
    return max(odds / math.log(2), spread.least_bits)


def sixty_bits(values: NDArray[np.int64], spread: Spread) -> float:
    """For minutes or seconds. A zero may stand for a part that is not known, and 60 is rounding."""
    return bits(values[(values != 0) & (values != 60)], spread)


def _log_chance(counts: Sequence[float], weights: Sequence[float]) -> float:
    """The Dirichlet-multinomial, but for a factor that is the same under every prior."""
    each = (math.lgamma(w + n) - math.lgamma(w) for n, w in zip(counts, weights, strict=True))
    return sum(each) + math.lgamma(sum(weights)) - math.lgamma(sum(weights) + sum(counts))
