"""Fit the model, test it against chance, and apply it to every old star."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import erfa
import numpy as np

from newcomb.core import sphere
from newcomb.core.threads import joined_blocks
from newcomb.matcher import rivals, shifts
from newcomb.matcher.fitting import CANDIDATES, Fit, expected_places, fitted
from newcomb.matcher.neighbours import DENSITY_STARS, Crowding, Finder, nearest, tree_of
from newcomb.matcher.stars import Field, Indices, OldStars, ReferenceStars
from newcomb.theory.constants import Array, Mask

_SAMPLE_ROWS = 8000
# Chance alone, with all that is fitted, gains less than this logarithm of the likelihood. Clusters
# of stars add to it, by far less than this for each row; a control measures how much.
_LEAST_EVIDENCE, _PLAIN_EVIDENCE_A_ROW, _TIMES_THE_CONTROL = 10.0, 1.0, 3.0
# Shuffled rows, of which one coordinate is still a star's, give up to this much for each row. Less
# than that counts only if the matches are few and sharp, with the second figure for each.
_VAGUE_EVIDENCE_A_ROW, _SHARP_EVIDENCE = 0.02, 3.0
_MOST_TAKEN = 0.98
_HOPELESS = 0.02
_MISSED = 2e-4  # of the counterparts, by the search's being cut short


class Identified(NamedTuple):
    """For each old star: its two likeliest candidates, of which a missing one is −1."""

    star: Indices
    probability: Array
    offset: Array  # to the likeliest, east and north
    shift: Array  # the systematic part of that
    sigma: Array  # and the scatter of the rest

    def matched(self, least_probability: float) -> Mask:
        return (self.probability[:, 0] >= least_probability) & (self.star[:, 0] >= 0)


@dataclass(frozen=True)
class Matcher:
    old: OldStars
    finder: Finder
    fit: Fit
    sample: Indices  # the rows that it was fitted to

    @classmethod
    def fitted_to(cls, old: OldStars, reference: ReferenceStars) -> "Matcher":
        rng, finder = np.random.default_rng(0), Finder(reference, len(old))
        sample = np.sort(rng.choice(len(old), min(len(old), _SAMPLE_ROWS), replace=False))
        return cls(old, finder, fitted(old[sample], finder), sample)

    def displaced(self) -> OldStars:
        """The sample, with each star moved to where only chance can give it a counterpart.

        It keeps its better coordinate, since one right coordinate must not pass for a match.
        """
        old = self.fit.old
        step = np.random.default_rng(1).choice([-1.5, 1.5], (len(old), 1))
        step *= self.finder.span_rad(old.r, CANDIDATES)
        axis = old.east
        if self.fit.model.scatter.stretch >= 1:
            axis = np.linalg.eigh(old.east.T @ old.east).eigenvectors[:, 0]  # the pole
            step /= np.maximum(abs(old.north @ axis)[:, None], step.max() / 3)
        turn = erfa.rv2m(step * axis)
        r, east, north = (erfa.rxp(turn, vectors) for vectors in (old.r, old.east, old.north))
        return replace(old, r=r, east=east, north=north)

    def beats_chance(self) -> bool:
        evidence = self.fit.evidence - _LEAST_EVIDENCE
        if evidence < 0 or evidence > _PLAIN_EVIDENCE_A_ROW * len(self.sample):
            return evidence > 0
        matched = self.fit.chance.sum()
        if evidence < min(_VAGUE_EVIDENCE_A_ROW * len(self.sample), _SHARP_EVIDENCE * matched):
            return False
        return evidence > _TIMES_THE_CONTROL * fitted(self.displaced(), self.finder).evidence

    def identified(self, progress: Callable[[float], None] | None = None) -> Identified:
        fit, old, count = self.fit, self.old, self._candidates_needed()
        model, taken = fit.model, self._taken()
        sampled = tree_of(fit.old.r) if len(self.sample) < len(old) else None
        regional = sphere.tangent(fit.regional, fit.old.east, fit.old.north)

        def work(block: slice) -> tuple[Array | Indices, ...]:
            part = old[block]
            # What varies slowly over the sky is taken from the nearest star of the sample.
            like = nearest(sampled, part.r, 1)[1][:, 0] if sampled else np.arange(len(old))[block]
            shift = shifts.turned(part, model.rotation)
            shift += sphere.components(regional[like], part.east, part.north)
            candidates = self.finder.near(part, expected_places(part, shift), count)
            around = fit.around.take(like)._replace(is_covered=np.ones(len(part), bool))
            odds = model.odds(part, *model.ratios(part, around, candidates, shift))
            is_taken = taken[like, None] * model.magnitudes.preference(candidates.magnitude)
            odds /= 1 - np.minimum(is_taken, _MOST_TAKEN)
            if progress:
                progress(min(block.stop / len(old), 1))
            return candidates.star, odds, shift

        index, odds, shift = joined_blocks(work, len(old))
        chance = rivals.probabilities(odds, index)

        def best(block: slice) -> list[Any]:
            # Among candidates with no chance, the odds still give an order.
            rank = np.where(index[block] < 0, 1, -chance[block] - 1e-30 * odds[block])
            order = np.argsort(rank, axis=1)[:, :2]
            stars = np.take_along_axis(index[block], order, 1)
            likely = np.take_along_axis(chance[block], order, 1)
            first = self.finder.described(old[block], stars[:, :1])
            variance = model.scatter.relative_variance(first.variance[:, 0])
            sigma = np.broadcast_to(model.scatter.sigma_rad * np.sqrt(variance), (len(stars), 2))
            return [stars, likely, first.offset[:, 0], shift[block], sigma]

        return Identified(*joined_blocks(best, len(old)))

    def _candidates_needed(self) -> int:
        """In each tier. Farther ones were next to never the counterpart in the sample."""
        tiers = len(self.finder.tiers)
        chance = self.fit.chance[:, : tiers * CANDIDATES].reshape(-1, tiers, CANDIDATES)
        chance = np.where(chance > _HOPELESS, chance, 0)
        from_rank = np.cumsum(chance.sum(axis=(0, 1))[::-1])[::-1]
        return max(2, int(np.count_nonzero(from_rank > _MISSED * from_rank[0])))

    def _taken(self) -> Array:
        """Near each star of the sample, the share of the reference stars that are counterparts.

        Where most are, it counts for a candidate that no other old star claims it.
        """
        fit = self.fit
        weight = np.full(len(fit.old), len(self.old) / len(fit.old))
        density, _ = Crowding(Field(fit.old.r, fit.old.magnitude, weight)).at(fit.old.r)
        ratio = np.log(density / fit.around.density)
        # Both densities are noisy. Only the variation beyond that noise is believed.
        real = max(1 - 2 / DENSITY_STARS / max(float(ratio.var()), 1e-9), 0)
        ratio = ratio.mean() + real * (ratio - ratio.mean())
        return np.asarray(np.exp(ratio) * fit.chance.sum(axis=1).mean())
