"""The two catalogues, as the matcher sees them. Every star has a position."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from newcomb.theory.constants import RAD_PER_ARCSEC, Array

Indices: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True)
class OldStars:
    """Each at its own date. Offsets are counted along the axes of their own catalogue."""

    r: Array
    east: Array
    north: Array
    years: Array  # after the date of the reference's places
    magnitude: Array  # NaN if unknown
    variance: Array  # east and north, from its errors and its rounding

    def __len__(self) -> int:
        return len(self.r)

    def __getitem__(self, rows: Indices | slice) -> "OldStars":
        return OldStars(*(getattr(self, field.name)[rows] for field in fields(self)))


class Field(NamedTuple):
    """A fair sample of the reference, each of which stands for `weight` stars."""

    r: Array
    magnitude: Array
    weight: Array


@dataclass(frozen=True)
class ReferenceStars:
    r: Array
    velocity: Array  # a year; zero if unknown
    magnitude: Array  # NaN if unknown
    variance: Array  # of either coordinate
    reach_rad: float = np.inf  # no star farther from an old one is a candidate
    field: Field | None = None  # if only the stars within that reach are here

    def __len__(self) -> int:
        return len(self.r)

    def within(self, radius_arcsec: float | None) -> "ReferenceStars":
        return replace(self, reach_rad=radius_arcsec * RAD_PER_ARCSEC) if radius_arcsec else self


def sky_order(r: Array) -> Indices:
    """Neighbours in the sky become neighbours in memory, which keeps a search in the cache."""
    cells = ((r + 1) * 19.9).astype(np.uint16)  # sorting is quickest on 16 bits
    return np.argsort((cells[:, 0] * 40 + cells[:, 1]) * 40 + cells[:, 2], kind="stable")
