"""What a value becomes in a format that lacks its type."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from newcomb.errors import Notice, Remark, quoted
from newcomb.formats.values.arrays import leaf_type, with_leaf
from newcomb.vocabulary.cells import as_text

_TEXT = (pl.String, pl.Binary, pl.Categorical, pl.Enum, pl.Null)


def numpy_name(dtype: Any) -> str:
    """The type as ECSV names it."""
    if dtype == pl.Boolean:
        return "bool"
    name = str(dtype).lower()
    return name if name.startswith(("int", "uint", "float")) and "128" not in name else "string"


def is_textual(dtype: Any) -> bool:
    return leaf_type(dtype).base_type() in _TEXT


def to_text(series: pl.Series) -> pl.Series:
    """Any column as text. Arrays are as in JSON, and bytes that are no text in hexadecimal."""
    dtype, name = series.dtype, series.name
    series = series.alias("")
    if dtype == pl.Binary:
        return _decoded(series).alias(name)
    if leaf_type(dtype).is_numeric() and dtype.is_nested():
        return pl.select(_bracketed(pl.lit(series), dtype)).to_series().alias(name)
    if not dtype.is_nested():
        return as_text(series).alias(name)
    try:
        plain = series.cast(with_leaf(dtype, pl.String)) if is_textual(dtype) else series
        text = plain.to_frame("x").to_struct().struct.json_encode().str.slice(5).str.head(-1)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return as_text(series).alias(name)
    return text.replace("null", None).alias(name)


def _bracketed(cells: pl.Expr, dtype: Any) -> pl.Expr:
    if not dtype.is_nested():
        return cells.cast(pl.String).replace({"inf": "Infinity", "-inf": "-Infinity"})
    items = _bracketed(pl.element(), dtype.inner).fill_null("null")
    return pl.format("[{}]", cells.cast(pl.List(dtype.inner)).list.eval(items).list.join(","))


def _decoded(series: pl.Series) -> pl.Series:
    try:
        text = series.cast(pl.String)
    except pl.exceptions.PolarsError:
        text = pl.Series(
            [c.decode(errors="replace") if c else None for c in series], dtype=pl.String
        )
    text = text.str.strip_chars_end("\0")
    return text.zip_with(
        ~text.str.contains(r"[\x00-\x08\x0e-\x1f\ufffd]").fill_null(False), series.bin.encode("hex")
    )


def as_flat_text(data: pl.DataFrame) -> pl.DataFrame:
    """With the columns that delimited text has no form for turned into text."""
    odd = [
        name for name, t in data.schema.items() if t.is_nested() or t in (pl.Binary, pl.Duration)
    ]
    return data.with_columns(to_text(data[name]) for name in odd) if odd else data


def as_type(series: pl.Series, dtype: Any) -> pl.Series:
    if series.dtype == dtype:
        return series
    if series.dtype == pl.Datetime:
        return series.dt.to_string("iso:strict")
    return to_text(series) if dtype == pl.String else series.cast(dtype)


def null_choices(dtype: Any) -> list[int]:
    """The integers that are the least likely to be in use, to stand for a missing one."""
    limits = np.iinfo(numpy_name(dtype))
    return [int(n) for n in (limits.min or limits.max, limits.max, limits.min + 1, limits.max - 1)]


def type_notices(format: str, changes: Mapping[str, tuple[Any, Any]]) -> list[Notice]:
    """`changes` has the old and the new type of each column."""
    listed = [
        f"{quoted(name)} from {old} to {'text' if new == pl.String else new}"
        for name, (old, new) in changes.items()
        if old != new and not (is_textual(old) and old.is_nested() == new.is_nested())
    ]
    more = f"; and {len(listed) - 10:,} more" if len(listed) > 10 else ""
    text = f"{format} lacks their types, so these change: {'; '.join(listed[:10])}{more}."
    return [Remark("types-change", text)] if listed else []
