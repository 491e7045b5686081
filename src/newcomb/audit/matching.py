"""Which star of one catalogue is which of another."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from newcomb.core import sphere
from newcomb.core.stars import Stars, altered, epoch_or_default, has_motion
from newcomb.core.threads import joined_blocks
from newcomb.detect.witnesses.residuals import brought
from newcomb.errors import InputError, printable
from newcomb.theory.constants import RAD_PER_ARCSEC, Array
from newcomb.theory.epochs import rescale
from newcomb.theory.methods import Method


class Matches(NamedTuple):
    old: NDArray[np.intp]
    new: NDArray[np.intp]
    ambiguous: int = 0  # old stars left out, since more than one pairing is possible


def by_row(old: Stars, new: Stars) -> Matches:
    if len(old) != len(new):
        raise InputError(
            f"The catalogues have {len(old):,} and {len(new):,} rows, so rows cannot correspond.",
            "Match them by an identifier, or within a radius.",
            code="shapes-differ",
        )
    return Matches(np.arange(len(old)), np.arange(len(old)))


def by_identifier(old: Any, new: Any) -> Matches:
    """From two Polars columns of text."""
    import polars as pl

    left, right = (
        names.to_frame("id")
        .with_row_index(side)
        .drop_nulls()
        .with_columns(pl.col("id").is_unique().alias(f"{side} once"))
        for side, names in (("old", old), ("new", new))
    )
    joined = left.join(right.unique("id"), on="id", maintain_order="left")
    sure = joined.filter(pl.col("old once") & pl.col("new once"))
    rows = (sure[side].to_numpy().astype(np.intp) for side in ("old", "new"))
    return Matches(next(rows), next(rows), joined.height - sure.height)


def radius_of(given: Any) -> float | None:
    """In arcseconds."""
    if given is None:
        return None
    with suppress(TypeError, ValueError):
        if 0 < float(given) <= 36_000:
            return float(given)
    raise InputError(
        f"The radius is {printable(str(given))} arcsec.",
        "Give more than 0, and at most 36000.",
        code="bad-option",
    )


def _at_most_twice(points: Array) -> NDArray[np.intp]:
    """Two at one place are as ambiguous as more, and a tree cannot part a heap of them."""
    places = points @ [1, np.pi, np.e]
    order = np.argsort(places)
    is_third = np.zeros(len(points), bool)
    is_third[order[2:]] = (places[order[2:]] == places[order[:-2]]) & (
        points[order[2:], 0] == points[order[:-2], 0]
    )
    return np.flatnonzero(~is_third)


def by_position(old: Stars, new: Stars, radius_arcsec: float, method: Method) -> Matches:
    """Pairs in which each star is the other's only neighbour within the radius."""
    from scipy.spatial import KDTree

    radius_of(radius_arcsec)
    # Move the catalogue that has more motions to the date of the other.
    fixed = old if has_motion(new).mean() >= has_motion(old).mean() else new
    epochs = np.asarray(epoch_or_default(fixed))
    known = epochs[~np.isnan(epochs)]
    epoch = rescale(
        float(np.median(known)) if known.size else 2000.0, fixed.frame.scale, new.frame.scale
    )

    def points(stars: Stars) -> tuple[NDArray[np.intp], Array]:
        moved = brought(altered(stars, covariance=None), new.frame, epoch, method)
        rows = np.flatnonzero(~np.isnan(moved.ra_deg))
        # Neighbours in the sky become neighbours in memory, which keeps the search in cache.
        rows = rows[np.argsort(np.floor(moved.dec_deg[rows]) * 360 + moved.ra_deg[rows])]
        return rows, sphere.direction(moved.ra_deg[rows], moved.dec_deg[rows])

    (old_rows, old_points), (new_rows, new_points) = points(old), points(new)
    chord = 2 * np.sin(radius_arcsec * RAD_PER_ARCSEC / 2)

    def neighbours(of: Array, among: Array) -> Any:
        kept = _at_most_twice(among)
        tree = KDTree(among[kept], balanced_tree=False, compact_nodes=False)
        [found] = joined_blocks(
            lambda block: [tree.query(of[block], k=2, distance_upper_bound=chord)[1]], len(of)
        )
        return np.append(kept, len(among))[found]

    near = neighbours(old_points, new_points)
    found = near[:, 0] < len(new_points)
    sure = found & (near[:, 1] == len(new_points))
    sure[sure] = neighbours(new_points[near[sure, 0]], old_points)[:, 1] == len(old_points)
    order = np.argsort(old_rows[sure])
    return Matches(
        old_rows[sure][order], new_rows[near[sure, 0]][order], int(found.sum() - sure.sum())
    )
