"""Try the usual ways of getting from the old positions to the new, and see which fits."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from newcomb.audit.blocks import Blocks, blocks_of, covariances, zonal_scatter_mas
from newcomb.audit.fitting import OUTLIER_CHI2, Fit, robust_fit, rotation_design
from newcomb.core import sphere
from newcomb.core.frames import Frame
from newcomb.core.stars import Stars, altered, epoch_or_default, has_motion
from newcomb.detect.witnesses.residuals import LEAST_SIGMA_MAS, between, brought, common_epoch
from newcomb.theory.constants import Array
from newcomb.theory.methods import METHODS, Method, short_name

# More stars than this add time, and nothing that the systematic errors would not swamp.
_MAX_STARS = 20_000
_MIN_STARS = 4
# Differences in χ²: three sigma between two explanations, and as much for three parameters.
_TIE_CHI2, _ROTATION_CHI2 = 9.0, 14.2
# A rotation that is left over does not count against an explanation if it is below this share
# of what was to be explained, or below this size.
_LEFT_OVER_SHARE, _LEFT_OVER_MAS = 0.05, 0.05
_TIES_NAMED = 4
_EPOCH_STEP_YR = 10.0
_USELESS_SIGMA_YR = 50.0


@dataclass(frozen=True)
class Explanation:
    name: str
    words: str
    median_mas: float  # with the epoch fitted
    excess_chi2: float  # over the best explanation
    epoch: float | None
    epoch_sigma: float | None


class Diagnosis(NamedTuple):
    verdict: str
    explanations: list[Explanation]  # the best first
    sentences: list[str]
    epoch: float | None = None
    epoch_sigma: float | None = None
    explained_mas: float = 0.0  # the size of the mistake that is found
    zonal_mas: float | None = None  # what is left after it


class _Trial(NamedTuple):
    name: str
    words: str
    convert: Callable[[Stars, Array], Stars]


def _trials(source: Frame, target: Frame, method: Method) -> list[_Trial]:
    """The user's own method comes first."""

    def by(method: Method, frame: Frame = source) -> Callable[[Stars, Array], Stars]:
        return lambda stars, epoch: brought(altered(stars, frame), target, epoch, method)

    def relabelled(
        convert: Callable[[Stars, Array], Stars], frame: Frame
    ) -> Callable[[Stars, Array], Stars]:
        """The result of `convert`, simply called `frame`."""
        return lambda stars, epoch: brought(
            altered(convert(stars, epoch), frame), target, epoch, method
        )

    def precessed(system: str, e_terms_out: bool) -> Callable[[Stars, Array], Stars]:
        start, end = Frame(system, source.equinox), Frame(system, target.default_epoch)

        def convert(stars: Stars, epoch: Array) -> Stars:
            if e_terms_out:
                stars = brought(
                    stars, Frame("fk4-no-e", source.equinox), epoch_or_default(stars), method
                )
            return brought(altered(stars, start), end, epoch, method)

        return convert

    name = short_name(method)
    trials = [_Trial(name, f"method {name}", by(method))]
    if source.family != "fk4" or target.family == "fk4":
        return trials
    trials += [
        _Trial(key, f"method {key}", by(other)) for key, other in METHODS.items() if other != method
    ]
    if source.system == "fk4":
        words = "a conversion that left the E-terms in (as if the old frame were fk4-no-e)"
        trials.append(_Trial("no-e-terms", words, by(method, Frame("fk4-no-e", source.equinox))))
    else:
        words = "a conversion that took E-terms out (as if the old frame were fk4)"
        trials.append(_Trial("e-terms", words, by(method, Frame("fk4", source.equinox))))
    fk5 = Frame("fk5", target.equinox)
    if target != fk5:
        words = "a conversion to FK5 that was then called ICRS (as if the new frame were fk5)"
        to_fk5 = relabelled(lambda stars, epoch: brought(stars, fk5, epoch, method), target)
        trials.append(_Trial("fk5-as-icrs", words, to_fk5))
    for system, constants, e_terms_out in (
        ("fk5", "IAU 1976", False),
        ("fk4-no-e", "Newcomb's", False),
        ("fk5", "IAU 1976, after the E-terms were taken out", True),
    ):
        for frame in dict.fromkeys((fk5, target)):
            words = f"plain precession ({constants}) to {frame}, with no equinox correction"
            convert = relabelled(precessed(system, e_terms_out), frame)
            trials.append(_Trial("plain-precession", words, convert))
    return trials


def _fits(
    trial: _Trial, old: Stars, new: Stars, method: Method, variance: Array
) -> tuple[Fit, Fit, float]:
    """With the epoch free; with a rotation free as well; and the median with nothing free."""

    def left(shift_yr: float) -> tuple[Array, Array, Array]:
        shifted = altered(old, epoch=epoch_or_default(old) + shift_yr)
        epoch = common_epoch(shifted, new)
        found = between(
            trial.convert(shifted, epoch), brought(new, new.frame, epoch, method), epoch
        )
        return found.position_mas, found.ra_deg, found.dec_deg

    values, ra_deg, dec_deg = left(0.0)
    slope = (values - left(_EPOCH_STEP_YR)[0])[..., None] / _EPOCH_STEP_YR
    slope[abs(slope) < 1e-6] = 0  # rounding, where the epoch does not enter
    design = np.concatenate([slope, rotation_design(*sphere.triad(ra_deg, dec_deg)[1:])], axis=-1)
    fits = [robust_fit(columns, values, variance, LEAST_SIGMA_MAS) for columns in (slope, design)]
    return fits[0], fits[1], _median(values)


def _median(residuals: Array) -> float:
    return float(np.median(np.hypot(*residuals.T)))


def _variances(fit: Fit, blocks: Blocks) -> tuple[Array, Array]:
    """Of the parameters: if the stars were independent, and as they are."""
    found = np.diagonal(covariances(fit.influence, blocks), axis1=1, axis2=2)
    # With noiseless data the scatter says nothing; the least believable scatter then does.
    least = (fit.gain**2 * fit.variance[..., None]).sum(axis=(0, 1))
    return np.maximum(found[0], least), np.maximum(found.max(axis=0), least)


def _epoch(fit: Fit, start: float, blocks: Blocks) -> tuple[float, float] | tuple[None, None]:
    sigma = float(np.sqrt(_variances(fit, blocks)[1][0]))
    epoch = start + float(fit.parameters[0])
    return (epoch, sigma) if 0 < sigma < _USELESS_SIGMA_YR and 1000 < epoch < 3000 else (None, None)


def diagnose(old: Stars, new: Stars, method: Method, variance: Array) -> Diagnosis:
    """For matched rows; `variance` is what is known of their residuals' scatter."""
    if len(old) < _MIN_STARS:
        return Diagnosis("undetermined", [], [f"A diagnosis takes at least {_MIN_STARS} stars."])
    rows = np.linspace(0, len(old) - 1, min(len(old), _MAX_STARS)).astype(int)
    old, new = (altered(stars, covariance=None)[rows] for stars in (old, new))
    trials = _trials(old.frame, new.frame, method)
    plain, turned, as_given = zip(
        *(_fits(trial, old, new, method, variance[rows]) for trial in trials), strict=True
    )
    closest = min(turned, key=lambda fit: _median(fit.residuals))
    scatter, blocks = closest.variance, blocks_of(old.ra_deg, old.dec_deg)
    alone, together = (variance[1:] for variance in _variances(closest, blocks))
    # So many stars count as one, since they share their errors.
    sharing = float(np.mean(together / alone)) if _median(closest.residuals) > _LEFT_OVER_MAS else 1

    def costs(fits: tuple[Fit, ...]) -> Array:
        chi2 = [(fit.residuals**2 / scatter).sum(axis=1) for fit in fits]
        return np.asarray(np.minimum(chi2, OUTLIER_CHI2).sum(axis=1))

    cost, turned_cost = costs(plain), costs(turned)
    # Where every star is an outlier the costs are all alike; the medians still rank them.
    order = sorted(range(len(trials)), key=lambda k: (cost[k], _median(plain[k].residuals)))
    ties = [k for k in order if cost[k] - cost.min() < _TIE_CHI2 * sharing]
    best = 0 if 0 in ties or _median(plain[0].residuals) < 3 * LEAST_SIGMA_MAS else ties[0]
    start = float(np.median(epoch_or_default(old)))
    explanations = [
        Explanation(
            *trials[k][:2],
            _median(plain[k].residuals),
            float(cost[k] - cost.min()) / sharing,
            *_epoch(plain[k], start, blocks),
        )
        for k in [best, *(k for k in order if k != best)]
    ]
    free = int(np.argmin(turned_cost))
    left_over = _median(plain[best].residuals - turned[free].residuals)
    if cost[best] - turned_cost[free] > _ROTATION_CHI2 and left_over > max(
        _LEFT_OVER_SHARE * as_given[0], _LEFT_OVER_MAS
    ):
        e_terms = [k for k, trial in enumerate(trials) if trial.name.endswith("e-terms")]
        also = [k for k in e_terms if turned_cost[0] - turned_cost[k] > _TIE_CHI2 * sharing]
        sentences = ["None of the usual mistakes explains the residuals."]
        sentences += [f"In part, they show {trials[k].words}." for k in also]
        if has_motion(old).mean() + has_motion(new).mean() > 0.5:
            return Diagnosis("rotation", explanations, sentences, *_epoch(turned[0], start, blocks))
        sentences.append(
            "Without proper motions, a wrong epoch cannot be told from part of the rotation."
        )
        return Diagnosis("rotation", explanations, sentences)
    tied = [trials[k].words for k in ties if k != best]
    left, usual = plain[best].residuals, plain[best].inliers
    return _explained(explanations, tied, best == 0, start, as_given[0])._replace(
        explained_mas=max(as_given[0] ** 2 - _median(left) ** 2, 0) ** 0.5,
        zonal_mas=zonal_scatter_mas(old.ra_deg[usual], old.dec_deg[usual], left[usual]),
    )


def _explained(
    explanations: list[Explanation], ties: list[str], own: bool, start: float, as_given_mas: float
) -> Diagnosis:
    best = explanations[0]
    moved = best.epoch is not None and abs(best.epoch - start) > max(
        3 * (best.epoch_sigma or 0), 0.01
    )
    sentences = [f"The best fit is {best.words}."]
    if own and not moved:
        sentences = [f"No other conversion fits better than {best.words}, at the epoch given."]
    if best.epoch is not None:
        sentences.append(
            f"The epoch of observation that fits best is {best.epoch:.2f} ± "
            f"{max(best.epoch_sigma or 0, 0.01):.2f}."
        )
    if moved or not own:
        sentences.append(
            f"That takes the median residual from {as_given_mas:.4g} to {best.median_mas:.3g} mas."
        )
    if ties:
        more = f"; and {len(ties) - _TIES_NAMED} more" if len(ties) > _TIES_NAMED else ""
        sentences.append(
            f"These data cannot tell that from: {'; '.join(ties[:_TIES_NAMED])}{more}."
        )
    verdict = "epoch" if moved else "agrees"
    if not own:
        verdict = "method" if best.name in METHODS else best.name
    return Diagnosis(verdict, explanations, sentences, best.epoch, best.epoch_sigma)
