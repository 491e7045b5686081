"""Columns whose cells are arrays, and bytes that are text."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl


def leaf_type(dtype: Any) -> Any:
    return leaf_type(dtype.inner) if isinstance(dtype, pl.Array | pl.List) else dtype


def with_leaf(dtype: Any, leaf: Any) -> Any:
    if isinstance(dtype, pl.Array):
        return pl.Array(with_leaf(dtype.inner, leaf), dtype.size)
    return pl.List(with_leaf(dtype.inner, leaf)) if isinstance(dtype, pl.List) else leaf


def shape_of(dtype: Any) -> tuple[int | None, ...]:
    """The slowest axis first; None for one of any length."""
    if isinstance(dtype, pl.Array | pl.List):
        return (getattr(dtype, "size", None), *shape_of(dtype.inner))
    return ()


def leaves(series: pl.Series) -> pl.Series:
    """Every value in turn. A missing array has all its places, and a missing list none."""
    if isinstance(series.dtype, pl.List):
        return leaves(series.explode(empty_as_null=False, keep_nulls=False))
    if isinstance(series.dtype, pl.Array):
        return leaves(series.reshape((-1,)) if len(series) else pl.Series(dtype=series.dtype.inner))
    return series


def shaped(flat: pl.Series, shape: Sequence[int]) -> pl.Series:
    """The inverse of `leaves`, for arrays."""
    return flat.reshape((len(flat) // math.prod(shape), *shape)) if shape else flat


def ragged(items: pl.Series, counts: Any) -> pl.Series:
    """Lists of so many items each."""
    if not len(counts):
        return pl.Series(dtype=pl.List(items.dtype))
    starts, lengths = (
        pl.lit(pl.Series(n, dtype=pl.Int64)) for n in (np.cumsum(counts) - counts, counts)
    )
    return pl.select(pl.lit(items).implode().list.slice(starts, lengths)).to_series()


def fitted(lists: pl.Series, shape: Sequence[int]) -> pl.Series:
    """Lists of values as arrays of that shape. Those that are too short end in nulls."""
    size, counts = math.prod(shape), lists.list.len().fill_null(0).to_numpy().astype(np.intp)
    flat = leaves(lists)
    if (counts != size).any():
        places = np.arange(size)
        index = np.where(
            places < counts[:, None], (np.cumsum(counts) - counts)[:, None] + places, len(flat)
        )
        flat = flat.extend_constant(None, 1).gather(index.reshape(-1))
    return shaped(flat, shape)


def strings(raw: Any) -> pl.Series:
    """Rows of bytes as text. A zero byte ends a string."""
    if not raw.size:
        return pl.Series([""] * len(raw), dtype=pl.String)
    zero = raw == 0
    if (zero[:, :-1] & ~zero[:, 1:]).any():
        raw = np.where(np.logical_or.accumulate(zero, axis=1), 0, raw).astype(np.uint8)
    text = np.ascontiguousarray(raw).view(f"S{raw.shape[1]}")[:, 0]
    try:
        return pl.Series(text).cast(pl.String)
    except pl.exceptions.PolarsError:  # not even UTF-8
        return pl.Series(np.strings.decode(text, "latin-1"))


def with_nulls(values: Any, missing: Any) -> pl.Series:
    series = pl.Series(values.astype(values.dtype.newbyteorder("=")))
    return series.scatter(np.flatnonzero(missing), None) if np.any(missing) else series
