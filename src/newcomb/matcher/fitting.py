"""Fit the model to a sample of the old stars, by expectation and maximisation."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from newcomb.core import sphere
from newcomb.matcher import shifts
from newcomb.matcher.magnitudes import Magnitudes, class_edges
from newcomb.matcher.neighbours import Candidates, Finder
from newcomb.matcher.scatter import Scatter
from newcomb.matcher.stars import Indices, OldStars
from newcomb.theory.constants import Array, Mask

CANDIDATES = 8  # in each tier of magnitude
_MOST_ROUNDS, _MIXTURE_ROUNDS, _REGIONAL_ROUNDS = 80, 15, 6
_NEGLIGIBLE = 1e-4
_CLASS_PRIOR_STARS = 5.0
# What each addition to the model must gain, as a logarithm of the likelihood, to count as real.
_GAIN_OF_ROTATION, _GAIN_OF_SHIFTS, _GAIN_OF_A_TAIL = 8.0, 6.0, 2.0


class Surroundings(NamedTuple):
    """Of each old star."""

    density: Array  # of the reference, per steradian
    is_covered: Mask  # the reference has stars there

    def take(self, rows: Indices) -> "Surroundings":
        return Surroundings(self.density[rows], self.is_covered[rows])


@dataclass(frozen=True)
class Model:
    scatter: Scatter
    magnitudes: Magnitudes
    class_edges: Array  # of the old magnitudes
    shares: Array  # with a counterpart, for each class; the last is for unknown magnitudes
    rotation: Array

    def classes(self, old: OldStars) -> Indices:
        known = np.searchsorted(self.class_edges, old.magnitude)
        return np.where(np.isnan(old.magnitude), len(self.shares) - 1, known)

    def ratios(
        self, old: OldStars, around: Surroundings, candidates: Candidates, shift: Array
    ) -> tuple[Indices, Array]:
        """Each candidate's place in the scatter's tables, and the rest of its likelihood ratio."""
        steps, factor = self.scatter.steps(candidates.offset - shift[:, None], candidates.variance)
        ratio = self.magnitudes.ratio(old.magnitude[:, None], candidates.magnitude)
        per_star = np.where(around.is_covered, 1 / around.density, 1e-30)
        return steps, ratio * factor * per_star[:, None] * (candidates.star >= 0)

    def odds(self, old: OldStars, steps: Indices, ratios: Array) -> Array:
        """Of each candidate, against there being no counterpart."""
        share = self.shares[self.classes(old)][:, None]
        return np.asarray(share / (1 - share) * self.scatter.density[steps] * ratios)


@dataclass(frozen=True)
class Fit:
    old: OldStars
    around: Surroundings
    candidates: Candidates
    model: Model
    regional: Array  # each star's shift, beyond the rotation
    rungs: int  # only so many are fitted; the wider ones have just their prior weight
    chance: Array  # of each candidate, with no regard to rivals
    weights: Array  # of its offset east and north, in a least-squares step
    evidence: float = -np.inf  # the logarithm of the likelihood, against pure chance

    @property
    def shift(self) -> Array:
        return np.asarray(shifts.turned(self.old, self.model.rotation) + self.regional)

    def mean_offsets(self) -> tuple[Array, Array]:
        """Of each star over its candidates, with their weights."""
        weights = self.weights.sum(axis=1)
        return (self.weights * self.candidates.offset).sum(axis=1) / (weights + 1e-300), weights


def expected_places(old: OldStars, shift: Array) -> Array:
    return np.asarray(old.r + sphere.tangent(shift, old.east, old.north))


def fitted(old: OldStars, finder: Finder) -> Fit:
    """A rotation and regional shifts are kept only if they are real."""
    span_rad = finder.span_rad(old.r, CANDIDATES)
    fit = _converged(_start(old, finder, span_rad), turns=False)
    turning = _converged(fit, turns=True)
    turns = turning.evidence > fit.evidence + _GAIN_OF_ROTATION
    if turns:
        fit = _converged(_searched_again(turning, finder), turns=True)
    for _ in range(_REGIONAL_ROUNDS):
        offset, weights = fit.mean_offsets()
        left = offset - shifts.turned(old, fit.model.rotation)
        regional = shifts.regional(old, left, weights.mean(axis=1), fit.chance.sum(axis=1))
        if regional is None:
            break
        shifted = _converged(_searched_again(replace(fit, regional=regional), finder), turns=turns)
        if shifted.evidence < fit.evidence + _GAIN_OF_SHIFTS:
            break
        fit = shifted
    return _converged(_without_idle_magnitudes(_without_idle_rungs(fit)), turns=turns)


def _start(old: OldStars, finder: Finder, span_rad: float) -> Fit:
    candidates, edges = finder.near(old, old.r, CANDIDATES), class_edges(old.magnitude)
    scatter, shares = Scatter.unknown(span_rad / 2), np.full(len(edges) + 2, 0.5)
    model = Model(scatter, Magnitudes.unknown(finder.field), edges, shares, np.zeros(3))
    around, nothing = Surroundings(*finder.crowding.at(old.r)), np.zeros((len(old), 2))
    return Fit(old, around, candidates, model, nothing, len(scatter.weights), nothing, nothing)


def _searched_again(fit: Fit, finder: Finder) -> Fit:
    expected = expected_places(fit.old, fit.shift)
    return replace(fit, candidates=finder.near(fit.old, expected, CANDIDATES))


def _converged(fit: Fit, *, turns: bool) -> Fit:
    fit = _expected(fit)
    for _ in range(_MOST_ROUNDS):
        before, fit = fit.evidence, _expected(_maximised(fit, turns=turns))
        if fit.evidence - before < 0.05 + 2e-4 * abs(before):
            break
    return fit


def _expected(fit: Fit) -> Fit:
    """With the best shares and weights of the rungs, and the chances that follow from them."""
    steps, ratios = fit.model.ratios(fit.old, fit.around, fit.candidates, fit.shift)
    by_rung = fit.model.scatter.by_rung(steps, ratios)
    model, evidence = _mixed(fit, by_rung, fit.rungs)
    odds = model.odds(fit.old, steps, ratios)
    chance = odds / (1 + odds.sum(axis=1, keepdims=True))
    variance = model.scatter.relative_variance(fit.candidates.variance)
    weights = (chance * model.scatter.step_weights[steps])[..., None] / variance
    return replace(fit, model=model, chance=chance, weights=weights, evidence=evidence)


def _mixed(fit: Fit, by_rung: Array, rungs: int) -> tuple[Model, float]:
    model, covered = fit.model, fit.around.is_covered
    by_rung, classes = by_rung[covered], model.classes(fit.old)[covered]
    shares, prior = model.shares, model.scatter.prior_stars(fit.chance.sum())
    members = np.bincount(classes, minlength=len(shares))
    weights = model.scatter.weights + 1e-3 / len(prior)  # a rung at zero could never grow again
    for _ in range(_MIXTURE_ROUNDS):
        share, ratio = shares[classes], by_rung @ weights
        scale = share / (1 - share + share * ratio)
        counts = weights * (scale @ by_rung)
        counts[rungs:] = 0
        weights = (counts + prior) / (counts + prior).sum()
        found = np.bincount(classes, scale * ratio, len(shares))
        overall = (found.sum() + 0.5) / (len(classes) + 1)
        shares = (found + _CLASS_PRIOR_STARS * overall) / (members + _CLASS_PRIOR_STARS)
    evidence = float(np.log1p(shares[classes] * (by_rung @ weights - 1)).sum())
    return replace(model, scatter=replace(model.scatter, weights=weights), shares=shares), evidence


def _maximised(fit: Fit, *, turns: bool) -> Fit:
    model, candidates = fit.model, fit.candidates
    if turns:
        offset, weights = fit.mean_offsets()
        rotation = shifts.fit_rotation(fit.old, offset - fit.regional, weights)
        model = replace(model, rotation=rotation)
    pairs = rows, _ = np.nonzero(fit.chance > _NEGLIGIBLE)
    chance, left = fit.chance[pairs], candidates.offset[pairs] - fit.shift[rows]
    magnitudes = fit.old.magnitude[rows], candidates.magnitude[pairs]
    model = replace(
        model,
        scatter=model.scatter.reshaped(left, candidates.variance[pairs], chance),
        magnitudes=model.magnitudes.refitted(*magnitudes, chance),
    )
    return replace(fit, model=model)


def _without_idle_rungs(fit: Fit) -> Fit:
    """A rung as wide as the gaps between stars looks like no counterpart, whatever its weight."""
    steps, ratios = fit.model.ratios(fit.old, fit.around, fit.candidates, fit.shift)
    by_rung, most = fit.model.scatter.by_rung(steps, ratios), fit.evidence
    scatter, seen = fit.model.scatter, fit.chance.sum()
    stars = scatter.weights * seen - scatter.prior_stars(seen)
    fit = replace(fit, rungs=min(int(np.count_nonzero(stars[::-1].cumsum() > 0.5)) + 1, fit.rungs))
    while fit.rungs > 1:
        model, evidence = _mixed(fit, by_rung, fit.rungs - 1)
        model, evidence = _mixed(replace(fit, model=model), by_rung, fit.rungs - 1)
        most = max(most, evidence)
        if evidence < most - _GAIN_OF_A_TAIL:
            break
        fit = replace(fit, model=model, rungs=fit.rungs - 1)
    return fit


def _without_idle_magnitudes(fit: Fit) -> Fit:
    """The same holds for faint stars, of which one is near any place."""
    magnitude, most = fit.candidates.magnitude, fit.evidence
    known, sure = (magnitude[(fit.chance > p) & ~np.isnan(magnitude)] for p in (_NEGLIGIBLE, 0.5))
    for limit in np.arange(known.max(), np.median(sure), -0.5)[1:] if len(sure) else ():
        model = replace(fit.model, magnitudes=replace(fit.model.magnitudes, limit=limit))
        trial = _expected(_maximised(replace(fit, model=model), turns=False))
        most = max(most, trial.evidence)
        if trial.evidence < most - _GAIN_OF_A_TAIL:
            break
        fit = trial
    return fit
