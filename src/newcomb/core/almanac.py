"""What an apparent place needs of its date: the true axes, and the Earth's place and velocity.

These are slow to work out, and smooth. So they are worked out for whole days, kept, and
interpolated. That is done even for one star, so that a result never depends on the other rows.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import erfa
import numpy as np
from numpy.typing import NDArray

from newcomb.core.frames import Frame, base_of
from newcomb.core.kernel.plan import link
from newcomb.theory import woolard
from newcomb.theory.axes import obliquity_rad
from newcomb.theory.constants import B1950_JD, TROPICAL_CENTURY_DAYS, Array
from newcomb.theory.methods import Method
from newcomb.theory.precession import precession_matrix

# Lagrange's formula over these days is good to 0.005 mas; the nutation has terms of five days.
_NODES = np.arange(-3, 5)
_DENOMINATORS = [math.prod(k - j for j in _NODES.tolist() if j != k) for k in _NODES.tolist()]
_PAGE_DAYS, _VALUES = 1024, 18


class Almanac(NamedTuple):
    """For each row. The vectors are in the fixed frame that the apparent one rests on."""

    to_true_axes: Array
    velocity_c: Array  # barycentric
    barycentric_au: Array
    heliocentric_au: Array


def almanac(frame: Frame, method: Method, jd: Array) -> Almanac:
    """`jd` is flat, and has no NaN."""
    days = np.floor(jd)
    table, first_rows = _table(frame, method, days.astype(np.int64))
    distances = [jd - days - node for node in _NODES]
    values = np.zeros((len(jd), _VALUES))
    for k, denominator in enumerate(_DENOMINATORS):
        weight = math.prod(d for j, d in enumerate(distances) if j != k) / denominator
        term = table.take(first_rows + k, axis=0)
        term *= np.asarray(weight)[:, None]
        values += term
    return Almanac(
        values[:, :9].reshape(-1, 3, 3), values[:, 9:12], values[:, 12:15], values[:, 15:]
    )


def _table(frame: Frame, method: Method, days: NDArray[np.int64]) -> tuple[Array, NDArray[np.intp]]:
    """The values for every day that is needed, and the row of each date's first node."""
    first = int(days.min()) + int(_NODES[0])
    is_needed = np.zeros(int(days.max()) + int(_NODES[-1]) + 1 - first, bool)
    starts = days + _NODES[0] - first
    for k in range(len(_NODES)):
        is_needed[starts + k] = True
    needed = np.flatnonzero(is_needed) + first
    parts = []
    for on_page in np.split(needed, np.flatnonzero(np.diff(needed // _PAGE_DAYS)) + 1):
        page, rows = _page(frame, method, int(on_page[0]) // _PAGE_DAYS), on_page % _PAGE_DAYS
        values = page[rows]
        if (missing := np.isnan(values).any(axis=1)).any():
            values[missing] = _worked_out(frame, method, on_page[missing].astype(float))
            page[rows[missing]] = values[missing]
        parts.append(values)
    return np.concatenate(parts), (np.cumsum(is_needed) - 1)[starts]


@lru_cache(maxsize=256)  # 38 MB, for seven centuries
def _page(_frame: Frame, _method: Method, _number: int) -> Array:
    return np.full((_PAGE_DAYS, _VALUES), np.nan)


def _worked_out(frame: Frame, method: Method, jd: Array) -> Array:
    t = (jd - B1950_JD) / TROPICAL_CENTURY_DAYS
    if frame.system == "apparent":
        matrix = erfa.pnm06a(jd, 0)
    elif frame.family == "fk5":
        matrix = erfa.pnm80(jd, 0)
    else:
        nutation = erfa.numat(obliquity_rad(t, "B"), *woolard.nutation_rad(jd))
        matrix = erfa.rxr(nutation, precession_matrix(method.precession, t))
    # The plain function warns outside 1900 to 2100, where it is still good to 0.1 mas.
    heliocentric, barycentric, _ = erfa.ufunc.epv00(jd, 0)
    state = link(Frame("icrs"), base_of(frame), method)
    from_icrs = state[:3, :3] + t[:, None, None] * state[3:, :3]
    vectors = (barycentric["v"] / erfa.DC, barycentric["p"], heliocentric["p"])
    return np.hstack([matrix.reshape(-1, 9), *(erfa.rxp(from_icrs, v) for v in vectors)])
