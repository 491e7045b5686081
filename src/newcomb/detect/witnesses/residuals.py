"""Two catalogues in one frame at one epoch, and what is left between them."""

from dataclasses import dataclass, fields

import numpy as np

from newcomb.core import sphere
from newcomb.core.conversion import Conversion
from newcomb.core.frames import Frame
from newcomb.core.stars import Stars, epoch_or_default, has_motion, motion_of
from newcomb.theory.constants import RAD_PER_MAS, Array, Mask
from newcomb.theory.epochs import Years, rescale
from newcomb.theory.methods import Method

# The conversion itself is good to this, so no scatter is taken to be smaller.
LEAST_SIGMA_MAS = 0.01
LEAST_SIGMA_MAS_YR = 1e-4
_BLOCK_ROWS = 100_000


@dataclass(frozen=True)
class Residuals:
    """New less old, east and north, at the old catalogue's place in the new one's frame."""

    ra_deg: Array
    dec_deg: Array
    epoch: Array
    separation_mas: Array
    position_mas: Array
    position_variance: Array  # from the catalogues' errors; NaN where none is given
    motion_mas_yr: Array  # NaN unless both give a motion
    motion_variance: Array

    def __getitem__(self, rows: Mask) -> "Residuals":
        return Residuals(*(getattr(self, field.name)[rows] for field in fields(self)))


def common_epoch(old: Stars, new: Stars) -> Array:
    """The old catalogue's, whose motions are the poorer, unless only the old star can move."""
    old_epoch = rescale(np.array(epoch_or_default(old)), old.frame.scale, new.frame.scale)
    return np.where(has_motion(old) & ~has_motion(new), epoch_or_default(new), old_epoch)


def brought(stars: Stars, frame: Frame, epoch: Array | float, method: Method) -> Stars:
    return Conversion(stars.frame, frame, method).apply(stars, Years(epoch, frame.scale))[0]


def _variances(stars: Stars) -> Array:
    variances = np.full((len(stars), 6), np.nan)
    if stars.covariance is not None:
        variances[:, : stars.covariance.shape[-1]] = np.diagonal(stars.covariance, axis1=1, axis2=2)
    return variances


def offsets_mas(old: Stars, new: Stars) -> tuple[Array, Array]:
    """New less old, east and north; and the distance. For stars in one frame and at one epoch."""
    along, dec = np.radians(new.ra_deg - old.ra_deg), np.radians(old.dec_deg)
    up, cos_new = np.radians(new.dec_deg - old.dec_deg), np.cos(np.radians(new.dec_deg))
    bend = 2 * cos_new * np.sin(along / 2) ** 2
    offset = np.stack([cos_new * np.sin(along), np.sin(up) + bend * np.sin(dec)], axis=-1)
    separation = np.arctan2(np.hypot(*offset.T), np.cos(up) - bend * np.cos(dec)) / RAD_PER_MAS
    offset /= RAD_PER_MAS
    # A star on the far side of the sky projects to nothing; give it its true distance.
    offset[separation > 1e8] = separation[separation > 1e8, None] * [1, 0]
    return offset, separation


def between(old: Stars, new: Stars, epoch: Array) -> Residuals:
    """For stars that are already in one frame and at `epoch`."""
    offset, separation = offsets_mas(old, new)
    _, east, north = sphere.triad(old.ra_deg, old.dec_deg)
    _, new_east, new_north = sphere.triad(new.ra_deg, new.dec_deg)
    motion = motion_of(new)
    motion = sphere.components(sphere.tangent(motion, new_east, new_north), east, north)
    both = _variances(old), _variances(new)
    variance = np.where(np.isnan(both).all(axis=0), np.nan, np.nansum(both, axis=0))
    return Residuals(
        old.ra_deg,
        old.dec_deg,
        epoch,
        separation,
        offset,
        variance[:, :2],
        motion - motion_of(old),
        variance[:, 3:5],
    )


def residuals(old: Stars, new: Stars, method: Method) -> Residuals:
    """For two catalogues whose rows correspond. In blocks, since covariances are large."""
    blocks = []
    for start in range(0, max(len(old), 1), _BLOCK_ROWS):
        a, b = old[start : start + _BLOCK_ROWS], new[start : start + _BLOCK_ROWS]
        epoch = common_epoch(a, b)
        blocks.append(
            between(brought(a, b.frame, epoch, method), brought(b, b.frame, epoch, method), epoch)
        )
    return Residuals(
        *(np.concatenate([getattr(b, field.name) for b in blocks]) for field in fields(Residuals))
    )


def known_variance(variance: Array) -> Array:
    """For weights: a star with no stated error counts like the poorer of those with one."""
    unknown = np.isnan(variance)
    return np.where(unknown, 0.0 if unknown.all() else np.nanpercentile(variance, 90), variance)
