"""Whether two positions of each row can be the same, given all that may innocently part them."""

from dataclasses import dataclass

import numpy as np

from newcomb.core.frames import Frame
from newcomb.core.kernel.plan import link
from newcomb.core.stars import Stars, epoch_or_default, motion_of
from newcomb.detect.witnesses.residuals import brought, common_epoch, offsets_mas
from newcomb.detect.witnesses.trial import Places
from newcomb.theory.constants import Array, Mask
from newcomb.theory.methods import METHODS

_METHOD = METHODS["almanac"]  # the methods differ by a thousandth of what is allowed here
# Whoever computed the other position may have only precessed it (0.9″), and at another date.
_RECIPES_MAS = 1300.0
# An epoch that is not stated may be this far from the one that is assumed.
_UNKNOWN_YEARS = 50.0
# Two catalogues' motions for one star differ, and many leave out its radial velocity.
_SHARE_OF_PATH = 0.1
# Where no motion is given: more than in the median row of any list, and Barnard's star's.
_USUAL_MAS_YR, _FASTEST_MAS_YR = 2000.0, 10_500.0
# Under this rounding, the motions of ordinary stars would show.
_FINE_MAS = 2000.0
_POLAR_DEG = 85.0
# The share of rows that must agree for an explanation to count as one.
_NEARLY_ALL = 0.8


@dataclass(frozen=True)
class Agreement:
    offset_mas: Array  # east and north, in the witness's frame
    separation_mas: Array  # NaN where either position is missing
    close: Mask  # within rounding, and what the file itself says of motions
    plausible: Mask  # or within what an ordinary star moves
    far: Mask  # beyond any innocent cause, with room to spare
    area_mas2: Array  # of the patch of sky in which the row would have agreed as well

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.separation_mas)

    @property
    def rows(self) -> int:
        return int(self.known.sum())

    @property
    def median_arcsec(self) -> float:
        return float(np.median(self.separation_mas[self.known])) / 1000 if self.rows else np.nan

    @property
    def holds(self) -> bool:
        """For most rows."""
        return int(self.plausible.sum()) * 2 > self.rows

    @property
    def grade(self) -> int:
        """2 if nearly all rows agree to their rounding, 1 if they could, and otherwise 0."""
        return sum(
            int(m.sum()) >= _NEARLY_ALL * self.rows > 0 for m in (self.close, self.plausible)
        )

    def odds_over(self, worse: "Agreement") -> float:
        """The logarithm of how unlikely it is that so many rows agree only here by chance."""
        rows = self.plausible & ~worse.plausible
        apart_mas = np.nan_to_num(worse.separation_mas[rows], nan=1e8)
        return float(np.log(np.maximum(apart_mas**2 / self.area_mas2[rows], 1)).sum())


def speed_mas_yr(stars: Stars) -> Array:
    return np.asarray(np.hypot(*motion_of(stars).T))


def agreement(ours: Places, theirs: Places, speed: Array) -> Agreement:
    """`speed` is each row's proper motion as any column gives it, or NaN."""
    a, b = ours.stars, theirs.stars
    epoch = common_epoch(a, b)
    moved = brought(a, b.frame, epoch, _METHOD)
    other = b if b.pm_dec_mas_yr is None else brought(b, b.frame, epoch, _METHOD)
    offset_mas, separation_mas = offsets_mas(moved, other)
    turn = _north_rad(a.frame, moved)
    polar = np.maximum(abs(a.dec_deg), abs(b.dec_deg)) > _POLAR_DEG
    offsets, widths = _on_four_axes(offset_mas, turn, ours.step_mas, theirs.step_mas, polar)

    years = abs(epoch_or_default(a) - epoch_or_default(b))
    own = np.fmax(speed_mas_yr(a), speed_mas_yr(b))
    dated = a.epoch is not None and b.epoch is not None
    years = years if dated else np.maximum(years, _UNKNOWN_YEARS)
    speed = np.fmax(speed, own)
    share = np.where(dated & ~np.isnan(own), _SHARE_OF_PATH, 1 + _SHARE_OF_PATH)
    slack_mas = _RECIPES_MAS + np.nan_to_num(speed) * years * share
    # A date that is the same for both may be a copy, and not the witness's own.
    free_years = np.where(np.isnan(speed), np.maximum(years, _UNKNOWN_YEARS), 0.0)

    excess_mas = (offsets - widths).max(axis=0)
    close = excess_mas <= slack_mas
    plausible = excess_mas <= slack_mas + _USUAL_MAS_YR * free_years
    known = ~np.isnan(excess_mas)
    if close.sum() >= 0.9 * known.sum() > 0 and np.median(widths[:, known]) < _FINE_MAS:
        free_years = np.zeros_like(free_years)  # these objects are seen not to move
    far = (offsets - 2 * widths).max(axis=0) > 2 * slack_mas + _FASTEST_MAS_YR * free_years
    sides = widths[:2] + np.where(close, slack_mas, slack_mas + _USUAL_MAS_YR * free_years)
    return Agreement(offset_mas, separation_mas, close, plausible, far, sides.prod(axis=0))


def _north_rad(frame: Frame, stars: Stars) -> Array:
    """The position angle of that frame's pole. Single precision is ample, and far quicker."""
    x, y, z = link(frame, stars.frame, _METHOD)[:3, 2].tolist()
    ra, dec = (np.radians(angle).astype(np.float32) for angle in (stars.ra_deg, stars.dec_deg))
    sin_ra, cos_ra = np.sin(ra), np.cos(ra)
    north = z * np.cos(dec) - (x * cos_ra + y * sin_ra) * np.sin(dec)
    return np.asarray(np.arctan2(y * cos_ra - x * sin_ra, north))


def _on_four_axes(
    offset: Array, turn: Array, ours: Array, theirs: Array, polar: Mask
) -> tuple[Array, Array]:
    """The offset along the sides of both boxes of rounding, and how far the two reach there.

    Two rectangles overlap if they do along each of those four. A whole step is allowed either
    way, since digits are cut off as often as they are rounded.
    """
    sin, cos = np.sin(turn), np.cos(turn)
    east, north = offset.T

    def turned(step: Array) -> Array:
        return np.asarray(abs(cos) * step.T + abs(sin) * step.T[::-1])

    offsets: Array = abs(
        np.array([east, north, east * cos - north * sin, east * sin + north * cos])
    )
    widths = np.concatenate([theirs.T + turned(ours), ours.T + turned(theirs)])
    # Near a pole a box is no rectangle.
    return offsets, np.where(polar, np.hypot(*ours.T) + np.hypot(*theirs.T), widths)
