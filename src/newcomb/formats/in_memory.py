"""Tables in memory: astropy, pandas, PyArrow and Polars. Only the needed columns are copied."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.core.stars import Stars, in_order_of
from newcomb.errors import InputError, quoted
from newcomb.formats.astropy_table import astropy_column
from newcomb.formats.metadata.astropy_header import about_of, column_of, scalars
from newcomb.formats.metadata.keywords import apply_keywords
from newcomb.formats.model import Column, TableInfo, unique_names
from newcomb.formats.values.arrays import with_nulls
from newcomb.plan.table_plan import PLAN_IN_META, plan_in
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.phrases import FRAME_KEYWORDS, frame_in_keywords, keywords_of_frame

NAME_IN_MEMORY, RECORD_KEYWORD = "The table", "NEWCOMB"
RowSelection: TypeAlias = slice | NDArray[np.intp]
_ALL = slice(None)


def series_from_array(name: str, values: Any) -> pl.Series:
    """From a NumPy array or any of astropy's kinds of column; what is masked becomes null."""
    if hasattr(values, "jd1"):  # a Time
        return pl.Series(name, np.where(values.mask, np.nan, np.asarray(values.jd1 + values.jd2)))
    mask = np.broadcast_to(getattr(values, "mask", False), np.shape(values))
    array = np.asarray(getattr(values, "unmasked", values))
    if array.dtype.kind == "O":
        cells = [None if hidden else cell for cell, hidden in zip(array, mask, strict=True)]
        if any(isinstance(cell, np.ndarray) for cell in cells):
            return pl.Series(
                name, [None if c is None else series_from_array("", np.ravel(c)) for c in cells]
            )
        return pl.Series(
            name,
            [c.decode() if isinstance(c, bytes) else c if c is None else str(c) for c in cells],
            pl.String,
        )
    if array.dtype.kind == "S":
        array = np.strings.decode(array, "utf-8", "replace")
    elif array.dtype.kind == "c":
        array, mask = np.stack([array.real, array.imag], -1), np.stack([mask, mask], -1)
    flat = with_nulls(array.reshape(-1), mask).alias(name)
    return flat if array.ndim == 1 else flat.reshape((len(array), int(np.prod(array.shape[1:]))))


class Adapter:
    """The way into a Polars DataFrame. The subclasses change what differs for their library."""

    def __init__(self, table: Any) -> None:
        self.table = table
        self.info = self.describe()
        self.replaced: dict[str, pl.Series] = {}  # columns that are read in place of its own

    def describe(self) -> TableInfo:
        return TableInfo(NAME_IN_MEMORY, "Polars", [Column(name) for name in self.table.columns])

    def _series(self, name: str, rows: RowSelection) -> pl.Series:
        return pl.Series(self.table[name][rows])

    def series(self, name: str, rows: RowSelection = _ALL) -> pl.Series:
        if name in self.replaced:
            return self.replaced[name][rows]
        try:
            return self._series(name, rows)
        except InputError:
            raise
        # What a column can hold is open-ended, and so is what its library raises about it.
        except Exception as error:
            raise InputError(
                f"The column {quoted(name)} has a type that cannot be read ({quoted(error, 100)}).",
                "Make it numbers, text or dates; or leave it out with ignore=.",
                code="wrong-type",
            ) from error

    def sample(self, name: str, rows: RowSelection) -> pl.Series:
        """Empty for a column that cannot be read, which matters only if it is needed."""
        with suppress(InputError):
            series = self.series(name, rows)
            if not isinstance(series.dtype, pl.datatypes.BaseExtension):
                return series
        return pl.Series([], dtype=pl.String)

    def select(self, names: Sequence[str]) -> pl.DataFrame:
        return pl.DataFrame({name: self.series(name) for name in names})

    def aligned(self, values: Any) -> Any:
        """Values that the caller gives for each row, in the order of the rows."""
        return values

    def appended(
        self, data: pl.DataFrame, columns: Sequence[Column], record: dict[str, str] | None
    ) -> Any:
        """`columns` describes the whole result; `record` says how a conversion made it."""
        return self.table.hstack(data)


class Arrow(Adapter):
    def describe(self) -> TableInfo:
        names = unique_names(self.table.column_names, [])
        self._places = {name: k for k, name in enumerate(names)}
        return TableInfo(NAME_IN_MEMORY, "PyArrow", [Column(name) for name in names])

    def _series(self, name: str, rows: RowSelection) -> pl.Series:
        values = self.table.column(self._places[name])
        return pl.Series(name, values if rows is _ALL else values.take(rows))

    def appended(
        self, data: pl.DataFrame, columns: Sequence[Column], record: dict[str, str] | None
    ) -> Any:
        result = self.table
        for series in data:
            result = result.append_column(
                series.name, series.to_arrow(compat_level=pl.CompatLevel.oldest())
            )
        return result


def _holds_epochs(level: Any) -> bool:
    """By its name; but "epoch" also counts the visits of a survey, as 0, 1, 2."""
    name = parse_name(str(level.name))
    counts = level.dtype.kind in "iuf" and not name.offset and len(level) and level.max() < 1000
    return name.quantity in ("epoch", "date") and not counts


class Pandas(Adapter):
    """A level of the index that holds epochs is read as a column."""

    def describe(self) -> TableInfo:
        index, labels = self.table.index, [str(name) for name in self.table.columns]
        self._levels = [
            k
            for k, name in enumerate(index.names)
            if str(name) not in labels and _holds_epochs(index.get_level_values(k))
        ]
        names = unique_names([*labels, *(str(index.names[k]) for k in self._levels)], [])
        self._places = {name: k for k, name in enumerate(names)}
        # After a conversion, a frame in `attrs` is that of some of the columns only.
        attributes = scalars(self.table.attrs)
        frame = None if RECORD_KEYWORD in attributes else frame_in_keywords(attributes)
        columns = [Column(name) for name in names]
        if index.names == [None] and type(index).__name__ in ("DatetimeIndex", "PeriodIndex"):
            # With no name it is only a doubt; epoch="index" uses it.
            self._levels, self._places["index"] = [0], self._places.get("index", len(names))
            if "index" not in names:
                columns.append(Column("index", description="Epoch"))
        return TableInfo(NAME_IN_MEMORY, "pandas", columns, frame)

    def _series(self, name: str, rows: RowSelection) -> pl.Series:
        place, width = self._places[name], self.table.shape[1]
        if place < width:
            values = self.table.iloc[rows, place]
        else:
            values = self.table.index.get_level_values(self._levels[place - width])[
                rows
            ].to_series()
        kind = type(values.dtype).__name__
        if kind == "SparseDtype":
            values = values.sparse.to_dense()
        elif kind == "PeriodDtype":  # the middle of each
            values = values.dt.start_time + (values.dt.end_time - values.dt.start_time) / 2
        if values.dtype == object:
            return series_from_array(
                name, np.ma.array(values.to_numpy(), mask=values.isna().to_numpy())
            )
        return pl.Series(name, values, nan_to_null=True)

    def aligned(self, values: Any) -> Any:
        return in_order_of(values, self.table.index, self.info.notices)

    def appended(
        self, data: pl.DataFrame, columns: Sequence[Column], record: dict[str, str] | None
    ) -> Any:
        result = self.table.copy()
        for series in data:
            # As floats, whole numbers with gaps would lose digits, as Gaia's identifiers do.
            whole = series.dtype.is_integer() or series.dtype == pl.Boolean
            values = series.to_pandas(use_pyarrow_extension_array=whole)
            result[series.name] = (
                values.astype("string") if series.dtype == pl.String else values
            ).array
        result.attrs = {**self.table.attrs, **(record or {})}
        return result


class Astropy(Adapter):
    def describe(self) -> TableInfo:
        columns = []
        for name, values in self.table.columns.items():
            details = (getattr(values.info, key, None) for key in ("description", "meta"))
            column = column_of(
                name, str(getattr(values, "unit", None) or ""), next(details) or "", next(details)
            )
            columns.append(replace(column, unit="jd") if hasattr(values, "jd1") else column)
        info = TableInfo(NAME_IN_MEMORY, "astropy", columns)
        about = about_of(self.table.meta)
        keywords, info.about.name = about.keywords, about.name
        apply_keywords(info, keywords, old_epoch="EPOCH" in keywords)
        if (plan := plan_in(self.table)) is not None:
            info.remarks += plan.remarks
        if any(hasattr(values, "transform_to") for values in self.table.columns.values()):
            info.advice = "Convert a column that holds a SkyCoord with convert_skycoord."
        return info

    def _series(self, name: str, rows: RowSelection) -> pl.Series:
        values = self.table[name][rows]
        if hasattr(values, "transform_to"):
            raise InputError(
                f"The column {name} holds a SkyCoord.",
                "Convert it with convert_skycoord.",
                code="wrong-type",
            )
        return series_from_array(name, values)

    def appended(
        self, data: pl.DataFrame, columns: Sequence[Column], record: dict[str, str] | None
    ) -> Any:
        result = self.table.copy()
        for series, column in zip(data, columns[-data.width :], strict=True):
            result[column.name] = astropy_column(series, column)
        if record is None:
            return result
        # The table's own keywords pass to the new columns, as in a file; the old keep their frame.
        for column in (column for column in columns[: -data.width] if column.frame):
            info = result[column.name].info
            said = {"frame": column.frame, "epoch": column.epoch, "ucd": column.ucd}
            info.meta = {**(info.meta or {}), **{k: str(v) for k, v in said.items() if v}}
        for key in [key for key in result.meta if str(key).lower() in (*FRAME_KEYWORDS, "epoch")]:
            del result.meta[key]
        if frame := columns[-1].frame:
            result.meta.update(keywords_of_frame(frame))
        if plan_in(result) is not None:  # it knows only the old columns
            del result.meta[PLAN_IN_META]
        result.meta.update(record)
        return result


def adapt(table: Any) -> Adapter:
    if isinstance(table, Stars):
        return Astropy(table.to_table())
    # A library that was never imported cannot have made the table.
    for module, kind, adapter in (
        ("polars", "DataFrame", Adapter),
        ("pandas", "DataFrame", Pandas),
        ("pyarrow", "Table", Arrow),
        ("astropy.table", "Table", Astropy),
    ):
        if module in sys.modules and isinstance(table, getattr(sys.modules[module], kind)):
            return adapter(table)
    raise InputError(
        f"A {type(table).__name__} is no table that can be read.",
        "Give an astropy or PyArrow Table, or a pandas or Polars DataFrame. convert_table takes "
        "Dask's too, and convert_file a file. For a SkyCoord, use Stars.from_skycoord first.",
        code="wrong-type",
    )
