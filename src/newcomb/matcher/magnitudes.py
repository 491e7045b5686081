"""How much likelier a candidate's magnitude is for a counterpart than for any star."""

from dataclasses import dataclass, replace

import numpy as np

from newcomb.matcher.stars import Field, Indices
from newcomb.theory.constants import Array

_BRIGHTEST, _FAINTEST, _BIN = -2.0, 30.0, 0.2
_BINS = round((_FAINTEST - _BRIGHTEST) / _BIN)  # and one more, for unknown magnitudes
_SMOOTHING = np.array([1, 4, 6, 4, 1]) / 16
_PRIOR_STARS = 5.0
_TAIL_RATIO, _LEAST_SIGMA = 3.0, 0.02
_LEAST_FOR_A_LINE = 8
_CLASSES, _CLASS_ROWS = 12, 100


def plausible(magnitude: Array) -> Array:
    """Without the codes that stand for no magnitude, such as 99.9."""
    return np.where((magnitude > _BRIGHTEST) & (magnitude < _FAINTEST), magnitude, np.nan)


def without_codes(magnitude: Array) -> Array:
    """Of an old catalogue, where a value far from the rest may mean a nebula or a variable."""
    magnitude = plausible(magnitude)
    if np.isnan(magnitude).all():
        return magnitude
    low, middle, high = np.nanpercentile(magnitude, [25, 50, 75])
    return np.where(abs(magnitude - middle) <= max(4, 3 * (high - low)), magnitude, np.nan)


def class_edges(magnitude: Array) -> Array:
    """Faint stars lack a counterpart more often, so each class of magnitude has its own share."""
    known = magnitude[~np.isnan(magnitude)]
    classes = min(len(known) // _CLASS_ROWS, _CLASSES)
    return np.unique(np.quantile(known, np.arange(1, classes) / classes) if classes > 1 else [])


def _bins(magnitude: Array) -> Indices:
    return np.nan_to_num((magnitude - _BRIGHTEST) / _BIN, nan=_BINS).astype(np.intp)


def _counts(magnitude: Array, weight: Array) -> Array:
    counts = np.bincount(_bins(magnitude), weight, _BINS + 1)
    return np.append(np.convolve(counts[:-1], _SMOOTHING, "same"), counts[-1])


@dataclass(frozen=True)
class Line:
    """The reference's magnitude, given the old one."""

    intercept: float
    slope: float
    sigma: float
    shares: Array  # of its core, of its tail, and of stars whose old magnitude tells nothing

    def densities(self, old: Array, new: Array) -> tuple[Array, Array]:
        square = ((new - self.intercept - self.slope * old) / self.sigma) ** 2
        peak = 1 / (self.sigma * np.sqrt(2 * np.pi))
        core = self.shares[0] * peak * np.exp(-square / 2)
        return core, self.shares[1] * peak / _TAIL_RATIO * np.exp(-square / (2 * _TAIL_RATIO**2))


@dataclass(frozen=True)
class Magnitudes:
    field: Array  # the share of all reference stars in each bin
    counterparts: Array  # and that of the counterparts
    line: Line | None = None
    limit: float = np.inf  # a fainter star counts only as far as the line explains it

    @classmethod
    def unknown(cls, field: Field) -> "Magnitudes":
        counts = _counts(field.magnitude, field.weight) + 0.02 * field.weight.min()
        shares = counts / counts.sum()
        return cls(shares, _any_depth(shares))

    def preference(self, new: Array) -> Array:
        """With no regard to the old magnitude."""
        return (self.counterparts / self.field)[_bins(new)]

    def ratio(self, old: Array, new: Array) -> Array:
        plain = self.preference(new)
        if self.line is None:
            return plain
        on_line = sum(self.line.densities(old, new)) * (1 - self.counterparts[-1])
        ratio = on_line * _BIN / self.field[_bins(new)] + self.line.shares[2] * plain
        return np.where(np.isnan(ratio), plain, ratio)

    def refitted(self, old: Array, new: Array, chance: Array) -> "Magnitudes":
        """From pairs, each with its chance of being true."""
        unexplained = self.preference(new) * (self.line.shares[2] if self.line else 1)
        unexplained = np.where(np.isnan(old), 1, unexplained / self.ratio(old, new))
        counts = _counts(new, chance * (1 - unexplained * (new > self.limit)))
        counts += _PRIOR_STARS * _any_depth(self.field)
        both = ~np.isnan(old + new)
        line = None
        if chance[both].sum() >= _LEAST_FOR_A_LINE:
            line = self._line(old[both], new[both], chance[both])
        return replace(self, counterparts=counts / counts.sum(), line=line)

    def _line(self, old: Array, new: Array, chance: Array) -> Line:
        line = self.line or _least_squares(old, new, chance, chance, np.array([0.8, 0.1, 0.1]))
        any_star = self.counterparts[_bins(new)] / _BIN / (1 - self.counterparts[-1])
        for _ in range(3):
            parts = np.array([*line.densities(old, new), line.shares[2] * any_star])
            core, tail, other = parts * (chance / parts.sum(axis=0))
            counts = np.array([core.sum(), tail.sum(), other.sum()]) + 1
            weights = core + tail / _TAIL_RATIO**2
            line = _least_squares(old, new, weights, core + tail, counts / counts.sum())
        return line


def _any_depth(field: Array) -> Array:
    """A catalogue is as likely to hold the brightest hundred stars as the brightest thousand."""
    shares = field / (np.cumsum(field) + 1e-4)
    return np.asarray(shares / shares.sum())


def _least_squares(old: Array, new: Array, weights: Array, members: Array, shares: Array) -> Line:
    weights = weights + 1e-30
    old_mean, new_mean = (np.average(values, weights=weights) for values in (old, new))
    x, y = old - old_mean, new - new_mean
    slope = float(weights @ (x * y) / (weights @ x**2 + 1e-9))
    # One more star, half a magnitude off, keeps a few from fitting too well.
    variance = (weights @ (y - slope * x) ** 2 + 0.25) / max(members.sum() - 1, 1)
    sigma = max(float(np.sqrt(variance)), _LEAST_SIGMA)
    return Line(float(new_mean - slope * old_mean), slope, sigma, shares)
