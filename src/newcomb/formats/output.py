"""What every writer is given, and the typing of text for the formats that have types."""

import tempfile
import threading
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypedDict

import numpy as np
import polars as pl

from newcomb.core.angles import NUMBER_SPELLINGS
from newcomb.core.frames import Frame
from newcomb.formats.model import Batch, Column
from newcomb.vocabulary.cells import as_text, respell

_INTEGER = r"^[+-]?(?:0|[1-9][0-9]*)$"
# No leading zeros, and no more digits than a double holds.
_FLOAT = r"^[+-]?(?:(?:0|[1-9][0-9]{0,14})(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?$|^(?i:nan)$"
# They belong to the whole process, and the files of a folder are written on several threads.
_WARNING_FILTERS = threading.Lock()


def renamed(data: pl.DataFrame, names: Iterable[object]) -> pl.DataFrame:
    data = data.clone()
    data.columns = list(map(str, names))
    return data


class Provenance(TypedDict):
    """What a stored table keeps of how it was made. The keys are part of the stored format."""

    version: str
    format: int
    source: str
    method: str
    epochs: str
    notices: list[str]


class Meanings(NamedTuple):
    """For a format that holds only the new position, in places of its own."""

    new: Mapping[str, str]  # the names of the new columns, by stem
    name: str | None  # the column that says which object a row is
    replaced: Collection[str]  # the columns for which the new ones stand
    comments: Sequence[tuple[int, str]]  # lines of the input, with their numbers
    lick_motions: bool  # the input is a starlist with its motions in mas a year


@dataclass
class Settled:
    """A table whose types, widths and length are known."""

    columns: list[Column]
    schema: dict[str, pl.DataType]
    rows: int
    batches: Callable[[], Iterator[pl.DataFrame]]


@dataclass
class Output:
    """The batches' columns are named by number: Polars would take a name like ^a$ for a pattern."""

    columns: list[Column]
    batches: Iterator[Batch]
    frame: Frame | None
    # How the table was made. It is complete only once the batches have been taken.
    record: Callable[[], Provenance]
    resources: ExitStack
    decimal_marks: str = "."
    scratch: str | None = None  # the folder for temporary files
    format: str = "csv"
    for_spreadsheet: bool = False
    meanings: Meanings | None = None
    notices: list[str] = field(default_factory=list)

    @property
    def numbered(self) -> dict[str, Column]:
        return {str(k): column for k, column in enumerate(self.columns)}

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def meta(self) -> dict[str, str | Provenance]:
        """The table's metadata as astropy keeps it."""
        frame = {"frame": str(self.frame)} if self.frame else {}
        return {**frame, "newcomb": self.record()}

    def settled(self) -> Settled:
        """Take all the batches into a nameless temporary file, deciding types on the way.

        A column of text becomes numbers only if every cell in the file is one.
        """
        spool = self.resources.enter_context(tempfile.TemporaryFile(dir=self.scratch))  # noqa: SIM115
        columns = self.numbered
        possible = {key: _possible_types(c.text_type) for key, c in columns.items()}
        filled: set[str] = set()
        sizes, rows, schema = [], 0, dict[str, pl.DataType]()
        for data in (batch.data for batch in self.batches):
            for key in (key for key in columns if possible[key]):
                text = self._number_text(data[key], columns[key])
                declared = columns[key].text_type != "infer"
                possible[key] = [t for t in possible[key] if _holds(t, text, declared)]
                filled |= {key} if declared or text.count() else set()
            stream = data.write_ipc(None, compression="uncompressed")
            sizes.append(spool.write(stream.getbuffer()))
            rows, schema = rows + data.height, dict(data.schema)
        types = {name: found[0] for name, found in possible.items() if found and name in filled}

        def batches() -> Iterator[pl.DataFrame]:
            spool.seek(0)
            for size in sizes:
                data = pl.read_ipc(spool.read(size))
                yield data.with_columns(
                    _cast(self._number_text(data[key], columns[key]), dtype)
                    for key, dtype in types.items()
                )

        return Settled(self.columns, schema | types, rows, batches)

    def _number_text(self, text: pl.Series, column: Column) -> pl.Series:
        text = text.str.strip_chars().replace("", None)
        if (
            column.text_type != "infer"
            and text.cast(pl.Float64, strict=False).count() < text.count()
        ):
            return respell(text, NUMBER_SPELLINGS)
        return text.str.replace(",", ".", literal=True) if "," in self.decimal_marks else text


def _possible_types(declared: str) -> list[pl.DataType]:
    """In order of preference; text if none holds."""
    if declared == "infer":
        return [pl.Int64(), pl.Float64()]
    if declared == "bool":
        return [pl.Boolean()]
    if declared.rstrip("0123456789") not in ("int", "uint", "float") or declared[-2:] not in (
        "t8",
        "16",
        "32",
        "64",
    ):
        return []
    dtype = pl.Series(np.empty(0, declared.replace("float16", "float32"))).dtype
    return [dtype, pl.Int64(), pl.Float64()] if dtype.is_integer() else [dtype]


def _cast(text: pl.Series, dtype: pl.DataType) -> pl.Series:
    if dtype == pl.Boolean:
        truth = dict.fromkeys(("true", "t", "1"), True) | dict.fromkeys(("false", "f", "0"), False)
        return text.str.to_lowercase().replace_strict(truth, default=None, return_dtype=pl.Boolean)
    return text.cast(dtype, strict=False)


def _holds(dtype: pl.DataType, text: pl.Series, declared: bool) -> bool:
    """Whether the type keeps all that the text says."""
    if _cast(text, dtype).count() < text.count():
        return False
    if dtype.is_integer():
        # -0 degrees is south of the equator, which no integer can say.
        return not text.str.contains("^-0+$").any() and (
            declared or text.str.contains(_INTEGER).all()
        )
    return (
        (declared and not text.str.contains(r"^[+-]?[0-9]{16,}$").any())
        or dtype == pl.Boolean
        or bool(text.str.contains(_FLOAT).all())
    )


def numpy_name(dtype: pl.DataType | pl.datatypes.DataTypeClass) -> str:
    """The type as ECSV names it."""
    if dtype == pl.Boolean:
        return "bool"
    name = str(dtype).lower()
    return name if name.startswith(("int", "uint", "float")) and "128" not in name else "string"


def to_text(series: pl.Series) -> pl.Series:
    """Any column as text: lists as in JSON, bytes in hexadecimal."""
    dtype = series.dtype
    if isinstance(dtype, pl.Array | pl.List) and dtype.inner.is_numeric():
        return (
            "["
            + series.cast(pl.List(pl.String))
            .list.eval(pl.element().fill_null("null"))
            .list.join(",")
            + "]"
        ).alias(series.name)
    if dtype == pl.Binary:
        return series.bin.encode("hex")
    if dtype.is_nested():
        return pl.Series(
            series.name, [None if v is None else str(v) for v in series.to_list()], pl.String
        )
    return as_text(series).alias(series.name)


def as_flat_text(data: pl.DataFrame) -> pl.DataFrame:
    """With the columns that delimited text has no form for turned into text."""
    odd = [
        name for name, t in data.schema.items() if t.is_nested() or t in (pl.Binary, pl.Duration)
    ]
    return data.with_columns(to_text(data[name]) for name in odd) if odd else data


def portable(series: pl.Series) -> pl.Series:
    """In a type that both FITS and VOTable have: wider if need be, or else text."""
    dtype = series.dtype
    inner = dtype.inner if isinstance(dtype, pl.Array) else dtype
    wider: dict[Any, Any] = {
        pl.Int8: pl.Int16,
        pl.UInt16: pl.Int32,
        pl.UInt32: pl.Int64,
        pl.Float16: pl.Float32,
    }
    inner = wider.get(inner.base_type(), inner)
    if inner in (pl.UInt8, pl.Int16, pl.Int32, pl.Int64, pl.Float32, pl.Float64, pl.Boolean):
        return series.cast(pl.Array(inner, dtype.size) if isinstance(dtype, pl.Array) else inner)
    return to_text(series)


def standard_unit(unit: str, style: str) -> str:
    """The unit as FITS or the VO spells it, if astropy can say; otherwise as it stands."""
    if not unit or unit in ("deg", "yr", "mas", "mas/yr", "km/s", "mag"):
        return unit
    from astropy import units

    for spelling in ("generic", "cds"):
        with _WARNING_FILTERS, warnings.catch_warnings(action="ignore"):
            try:
                return str(units.Unit(unit, format=spelling).to_string(style))
            except (ValueError, TypeError, OverflowError):
                continue
    return unit
