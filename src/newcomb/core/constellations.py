"""The constellation of a position, by Roman's table of the boundaries (1987, PASP 99, 695)."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from newcomb.core.conversion import Conversion
from newcomb.core.frames import Frame
from newcomb.core.stars import Stars, assemble, epoch_or_default
from newcomb.theory.constants import Array
from newcomb.theory.methods import METHODS

# The boundaries follow the hour circles and parallels of this mean equator and equinox.
_OF_THE_BOUNDARIES = Frame("fk4-no-e", "B1875")
_IN_ASTROPY = "coordinates/data/constellation_data_roman87.dat"


class _Grid(NamedTuple):
    """The sky, cut along every boundary. Each cell has its lower edges, and its name."""

    ra_deg: Array
    dec_deg: Array
    names: NDArray[np.bytes_]


@cache
def _grid() -> _Grid:
    astropy = find_spec("astropy")  # to import it would take longer than `point` takes to run
    assert astropy and astropy.origin
    rows = np.loadtxt(Path(astropy.origin).parent / _IN_ASTROPY, dtype="f8,f8,f8,S3")
    # The table rounds to four decimals what is defined in seconds of time and in arcminutes.
    west, east = (np.rint(rows[field] * 3600) / 240 for field in ("f0", "f1"))
    south = np.rint(rows["f2"] * 60) / 60
    ra_deg, dec_deg = np.unique(np.r_[west, east])[:-1], np.unique(south)
    names = np.zeros((len(ra_deg), len(dec_deg)), "S3")
    # A position belongs to the first row that holds it, so that row is written last.
    for k in reversed(range(len(rows))):
        across = slice(*np.searchsorted(ra_deg, [west[k], east[k]]))
        names[across, np.searchsorted(dec_deg, south[k]) :] = rows["f3"][k]
    return _Grid(ra_deg, dec_deg, names)


def constellations(stars: Stars) -> NDArray[np.bytes_]:
    """A flat array of abbreviations, for where the stars are at their epoch. Empty if unknown."""
    epoch = epoch_or_default(stars)
    usual = stars.frame.default_epoch.years(stars.frame.scale)
    place = {"ra_deg": stars.ra_deg, "dec_deg": stars.dec_deg}
    still = assemble(stars.frame, {**place, "epoch": np.where(np.isnan(epoch), usual, epoch)})
    old, _ = Conversion(stars.frame, _OF_THE_BOUNDARIES, METHODS["almanac"]).apply(still)
    grid, ra_deg, dec_deg = _grid(), np.ravel(old.ra_deg), np.ravel(old.dec_deg)
    column = np.searchsorted(grid.ra_deg, ra_deg, side="right") - 1
    row = np.searchsorted(grid.dec_deg, dec_deg, side="right") - 1
    return np.where(np.isnan(ra_deg), b"", grid.names[column, row])
