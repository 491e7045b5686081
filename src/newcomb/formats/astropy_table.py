"""From our columns to astropy's."""

from typing import Any

import numpy as np
import polars as pl

from newcomb.formats.model import Column
from newcomb.formats.values.arrays import leaves, shape_of


def astropy_column(series: pl.Series, about: Column) -> Any:
    """Masked, if it has nulls."""
    from astropy import table, units

    values, mask = _values_and_mask(series)
    said = {"ucd": about.ucd, "frame": about.frame, "epoch": about.frame and about.epoch}
    details = {
        "name": about.name,
        "unit": units.Unit(about.unit, parse_strict="silent") if about.unit else None,
        "description": about.description or None,
        "meta": {**about.meta, **{key: str(value) for key, value in said.items() if value}},
    }
    if mask.any():
        return table.MaskedColumn(values, mask=mask, **details)
    return table.Column(values, **details)


def _values_and_mask(series: pl.Series) -> tuple[Any, Any]:
    dtype, mask = series.dtype, series.is_null().to_numpy()
    shape = shape_of(dtype)
    if shape and None not in shape:
        values, inner = _values_and_mask(leaves(series))
        return values.reshape(-1, *shape), inner.reshape(-1, *shape)
    if dtype == pl.String or isinstance(dtype, pl.Categorical | pl.Enum):
        return series.cast(pl.String).fill_null("").to_numpy().astype(str), mask
    if dtype.is_integer() or dtype == pl.Boolean:
        return series.fill_null(strategy="zero").to_numpy(), mask
    if dtype.is_float() or isinstance(dtype, pl.Date | pl.Datetime | pl.Duration):
        return series.to_numpy(), mask
    cells = np.empty(len(series), object)
    for row, cell in enumerate(series):
        cells[row] = cell.to_numpy() if isinstance(cell, pl.Series) else cell
    return cells, mask
