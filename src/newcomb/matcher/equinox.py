"""Find a list's equinox: precess it from each year, and count the rows that land on a star."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from newcomb.core import sphere
from newcomb.core.frames import FK5_FROM_YEAR, Frame, is_equatorial
from newcomb.core.kernel.plan import link
from newcomb.core.stars import Stars
from newcomb.matcher.neighbours import Crowding, nearest, tree_of
from newcomb.matcher.stars import Field, ReferenceStars, sky_order
from newcomb.theory.constants import RAD_PER_ARCSEC, Array
from newcomb.theory.methods import Method

_YEARS = np.arange(1550, 2051)
_MOST_ROWS, _RADIUS_ARCSEC = 2000, 30.0
_MOST_BY_CHANCE = 0.05  # stars within the radius of a place; in a crowded reference it is smaller
_TREE_YEARS = 50  # the stars are moved in such steps
_PEAK_YEARS = 5
_CLEAR_CHANCE, _CLEAR_RATIO = 1e-6, 2.0


@dataclass(frozen=True)
class Equinox:
    frame: Frame
    years: list[int]  # the first and the last that fit about as well
    rows: int  # that were tried
    hits: int
    usual_hits: float  # in the years away from the peak
    next_hits: int  # the most in any of those
    chance: float  # of so high a peak in any year

    @property
    def is_clear(self) -> bool:
        return self.chance < _CLEAR_CHANCE and self.hits >= _CLEAR_RATIO * self.next_hits


def _frame(year: int, like: Frame) -> Frame:
    if not is_equatorial(like):
        return Frame("ecliptic", f"J{year}")
    return Frame("fk4", f"B{year}") if year < FK5_FROM_YEAR else Frame("fk5", f"J{year}")


def find_equinox(old: Stars, reference: ReferenceStars, method: Method) -> Equinox:
    """Of the frame of `old`, only its kind counts. The reference is in ICRS, at J2000."""
    placed = np.flatnonzero(~np.isnan(old.ra_deg + old.dec_deg))
    rows = placed[:: len(placed) // _MOST_ROWS + 1]
    r = sphere.direction(old.ra_deg[rows], old.dec_deg[rows])
    r = r[sky_order(r)]
    frames = [_frame(year, old.frame) for year in _YEARS.tolist()]
    turns = np.array([link(frame, Frame("icrs"), method)[:3, :3] for frame in frames])
    hits = _hits(r, turns, reference)

    best = int(hits.argmax())
    away = hits[abs(_YEARS - _YEARS[best]) > _PEAK_YEARS]
    # A small reference is under the list in some years only, and those tell what chance gives.
    usual = max(float(away.mean()), float(np.percentile(away, 90)) / 2, 0.05)
    chance = min(float(special.pdtrc(hits[best] - 1, usual)) * len(_YEARS), 1) if hits[best] else 1
    as_good = _YEARS[hits >= hits[best] - 2 * np.sqrt(hits[best])].tolist()
    return Equinox(
        frames[best], [as_good[0], as_good[-1]], len(r), int(hits[best]), float(away.mean()),
        int(away.max()), chance,
    )  # fmt: skip


def _hits(r: Array, turns: Array, reference: ReferenceStars) -> Array:
    """For each year, how many different stars are hit."""
    hits, radius = np.zeros(len(_YEARS)), _RADIUS_ARCSEC * RAD_PER_ARCSEC
    for first in range(0, len(_YEARS), _TREE_YEARS):
        years = slice(first, first + _TREE_YEARS)
        tree = tree_of(reference.r + reference.velocity * (_YEARS[years].mean() - 2000))
        if not first:
            field = Field(reference.r, reference.magnitude, np.ones(len(reference)))
            density, _ = Crowding(field, tree).at(reference.r[:: len(reference) // 500 + 1])
            radius = min(radius, float(np.sqrt(_MOST_BY_CHANCE / np.pi / np.median(density))))
        found = nearest(tree, (r @ turns[years].mT).reshape(-1, 3), 1, radius)[1]
        each_year = found.reshape(-1, len(r))
        hits[years] = [len(np.unique(stars[stars < len(reference)])) for stars in each_year]
    return hits
