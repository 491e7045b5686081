"""O − C for every old row: as figures for each group, as a table, and as a file."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from newcomb.theory.constants import Array, Mask

RA, DEC = "residual_ra_cosdec_mas", "residual_dec_mas"


@dataclass(frozen=True)
class Group:
    """The mean and the rms are of RA·cos δ and Dec, old minus new, without the outliers."""

    name: str | None
    matched: int
    outliers: int
    median_mas: float
    mean_mas: list[float] | None
    rms_mas: list[float] | None


class Pairs(NamedTuple):
    """The rows that were compared."""

    height: int  # of the old catalogue
    old_rows: Any
    new_rows: Any
    old_minus_new_mas: Array
    inliers: Mask
    new_names: Any = None


def groups_of(pairs: Pairs, names: Any) -> list[Group]:
    """`names` is a Polars column, with a cell for every old row."""
    rows = names.gather(pairs.old_rows).to_frame("name").with_row_index()
    found = []
    for name, index in rows.group_by("name", maintain_order=True).agg("index").iter_rows():
        all_mas, inliers = pairs.old_minus_new_mas[index], pairs.inliers[index]
        group = Group(
            name,
            len(index),
            int((~inliers).sum()),
            float(np.median(np.hypot(*all_mas.T))),
            None,
            None,
        )
        if inliers.any():
            usual = all_mas[inliers]
            rms = np.sqrt((usual**2).mean(axis=0))
            group = replace(group, mean_mas=usual.mean(axis=0).tolist(), rms_mas=rms.tolist())
        found.append(group)
    return found


def residual_columns(pairs: Pairs) -> Any:
    """`NewColumns`, with a row for every old row. One that has no partner is null."""
    import polars as pl

    from newcomb.formats.model import Column
    from newcomb.tables.appending import NewColumns

    columns = (
        Column(RA, "mas", "stat.fit.omc;pos.eq.ra", "Old minus new, in RA times cos(Dec)"),
        Column(DEC, "mas", "stat.fit.omc;pos.eq.dec", "Old minus new, in Dec"),
        Column("partner", "", "meta.id.cross", "Its identifier in the new catalogue, or its row"),
        Column("outlier", "", "meta.code", "Whether it lies beyond five sigma"),
    )
    partners = pl.Series(pairs.new_rows + 1)
    matched = pl.DataFrame(
        {
            RA: pairs.old_minus_new_mas[:, 0],
            DEC: pairs.old_minus_new_mas[:, 1],
            "partner": partners
            if pairs.new_names is None
            else pairs.new_names.gather(pairs.new_rows),
            "outlier": ~pairs.inliers,
        }
    )
    return NewColumns.spread(matched, columns, pairs.old_rows, pairs.height)
