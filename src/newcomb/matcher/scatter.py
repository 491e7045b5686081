"""How far an old position lies from the true one: a mixture of Gaussians on a ladder of widths.

That takes in a plain Gaussian, long tails and blunders alike, and needs no starting value.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse, special

from newcomb.matcher.stars import Indices
from newcomb.theory.constants import RAD_PER_MAS, Array

_RUNG_RATIO = 1.3
_NARROWEST_RAD = 0.5 * RAD_PER_MAS
# Densities are tabulated against the logarithm of the squared offset.
_LOG_STEP = 0.02
_LOG_LEAST = 2 * np.log(_NARROWEST_RAD / 8)
_SQUARES = np.exp(np.arange(_LOG_LEAST, 5, _LOG_STEP) + _LOG_STEP / 2)
# Few stars cannot show a tail. So the fit has so many more, as if seen: some from Student's t
# with 3 degrees of freedom, and some blunders of any size.
_PRIOR_STARS, _PRIOR_BLUNDERS = 3.0, 0.3
_TAIL_BEYOND = 0.15  # a tail that is seen goes on unseen, with this share of its stars
_MOST_STRETCH = 4.0
_ONE_SIGMA = 0.6827


@dataclass(frozen=True)
class Ladder:
    widths_rad: Array
    densities: Array  # for each step of the table, that of each rung

    @classmethod
    def up_to(cls, widest_rad: float) -> "Ladder":
        rungs = max(int(np.log(widest_rad / _NARROWEST_RAD) / np.log(_RUNG_RATIO)), 1)
        widths = _NARROWEST_RAD * _RUNG_RATIO ** np.arange(rungs + 1)
        exponent = np.minimum(_SQUARES[:, None] / (2 * widths**2), 200)
        return cls(widths, np.exp(-exponent) / (2 * np.pi * widths**2))


@dataclass(frozen=True)
class Scatter:
    ladder: Ladder
    weights: Array  # of the rungs
    stretch: float = 1.0  # the variance east is so many times the mean, and north so many less
    # What the stated variances leave out. If that is infinite, they tell nothing.
    unstated: float = np.inf
    usual: float = 1.0  # the geometric mean of the two together

    @classmethod
    def unknown(cls, widest_rad: float) -> "Scatter":
        ladder = Ladder.up_to(widest_rad)
        return cls(ladder, np.full(len(ladder.widths_rad), 1 / len(ladder.widths_rad)))

    def relative_variance(self, stated: Array) -> Array:
        """East and north, as a multiple of the ladder's."""
        axes = np.array([self.stretch, 1 / self.stretch])
        return axes if self.unstated == np.inf else (stated + self.unstated) * (axes / self.usual)

    def steps(self, offset: Array, stated: Array) -> tuple[Indices, Array]:
        """The place of each offset in the tables, and the factor for its density."""
        variance = self.relative_variance(stated)
        east, north = variance[..., 0], variance[..., 1]
        square = offset[..., 0] ** 2 / east + offset[..., 1] ** 2 / north
        place = (np.log(np.maximum(square, _SQUARES[0])) - _LOG_LEAST) / _LOG_STEP
        return np.minimum(place.astype(np.intp), len(_SQUARES) - 1), 1 / np.sqrt(east * north)

    @cached_property
    def density(self) -> Array:
        """Per steradian. The faint tail only keeps hopeless candidates in order of distance."""
        return np.asarray(self.ladder.densities @ self.weights + 1e-40 / _SQUARES**2)

    @cached_property
    def step_weights(self) -> Array:
        """For a step of least squares: those of Student's t.

        The mixture's own would cling to the few stars that happen to fit already.
        """
        return np.asarray(5 / (3 * self.sigma_rad**2 + _SQUARES))

    @cached_property
    def sigma_rad(self) -> float:
        """Of a coordinate: 68% of the offsets are within it, as for a Gaussian."""
        trials = np.geomspace(_NARROWEST_RAD / 2, 2 * self.ladder.widths_rad[-1], 400)
        within = special.erf(trials[:, None] / self.ladder.widths_rad / np.sqrt(2)) @ self.weights
        return float(np.exp(np.interp(_ONE_SIGMA, within, np.log(trials))))

    def by_rung(self, steps: Indices, factors: Array) -> Array:
        """For each old star and each rung, the density summed over its candidates."""
        starts = np.arange(0, steps.size + 1, steps.shape[1])
        rows = sparse.csr_array(
            (factors.ravel(), steps.ravel(), starts), (len(steps), len(_SQUARES))
        )
        return np.asarray(rows @ self.ladder.densities)

    def prior_stars(self, stars: float) -> Array:
        """For each rung, beside so many that are seen."""
        widths = self.ladder.widths_rad
        middle = widths[np.argmax(np.cumsum(self.weights) >= 0.5)]
        # For Student's t, 1/σ² has a gamma distribution.
        ratio = (middle / widths) ** 2
        tails, wider = ratio**1.5 * np.exp(-1.5 * ratio), widths >= min(3 * middle, widths[-1])
        blunders = _PRIOR_BLUNDERS + _TAIL_BEYOND * stars * self.weights[widths > 3 * middle].sum()
        return np.asarray(_PRIOR_STARS * tails / tails.sum() + blunders * wider / wider.sum())

    def reshaped(self, offset: Array, stated: Array, chance: Array) -> "Scatter":
        """With the stretch and the use of the stated errors that best fit these pairs."""
        steps, _ = self.steps(offset, stated)
        scaled = offset**2 / self.relative_variance(stated)
        east, north = (chance * self.step_weights[steps]) @ scaled + _PRIOR_STARS * 3
        stretch = np.clip(self.stretch * np.sqrt(east / north), 1 / _MOST_STRETCH, _MOST_STRETCH)
        best = replace(self, stretch=float(stretch))
        if not len(chance) or np.ptp(stated) < 0.05 * self.sigma_rad**2:
            return replace(best, unstated=np.inf)
        trials = [replace(best, unstated=np.inf)]
        for part in (10, 3, 1, 0.3, 0.1, 0.03, 0.01):
            unstated = part * self.sigma_rad**2
            logarithms = np.log(stated + unstated).mean(axis=1)
            usual = float(np.exp(np.average(logarithms, weights=chance)))
            trials.append(replace(best, unstated=unstated, usual=usual))

        def fit(trial: Scatter) -> float:
            steps, factor = trial.steps(offset, stated)
            return float(chance @ np.log(self.density[steps] * factor))

        return max(trials, key=fit)
