"""Parquet, with the metadata of both astropy and VOParquet (IVOA Note, 2025)."""

import base64
import json
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from newcomb.errors import Remark, quoted
from newcomb.formats.metadata import astropy_header
from newcomb.formats.metadata.keywords import apply_keywords
from newcomb.formats.model import Batch, Column, Keyword, Source, TableInfo
from newcomb.formats.output import Output, renamed
from newcomb.formats.parquet_rows import ParquetRows
from newcomb.formats.source_file import SourceFile
from newcomb.formats.text.ecsv import array_type, kind_of
from newcomb.formats.values.arrays import leaves, shape_of, shaped
from newcomb.formats.votable import description
from newcomb.formats.votable import writer as votable_writer
from newcomb.formats.votable.scan import Document
from newcomb.plan.layout import Layout

_VOTABLE_KEY = "IVOA.VOTable-Parquet.content"
_ASTROPY_KEY = "table_meta_yaml"
_REWRITTEN = ("IVOA.VOTable-Parquet", _ASTROPY_KEY, "table::len::", "ARROW:schema")
# Their readers prefer these to the file's own schema, and would not see the new columns.
_SCHEMAS = (
    "org.apache.spark.sql.parquet.row.metadata", "parquet.avro.schema", "avro.schema",
    "iceberg.schema",
)  # fmt: skip


def read(file: SourceFile, _layout: Layout) -> Source:
    rows = ParquetRows(file)
    parquet = rows.parquet
    meta = {k.decode(errors="replace"): v for k, v in (parquet.metadata.metadata or {}).items()}
    fields = zip(rows.empty.columns, parquet.schema_arrow, strict=True)
    columns = [Column(name, native={"arrow": field}) for name, field in fields]
    info, masks = TableInfo(file.name, "Parquet", columns), dict[str, str]()
    if _VOTABLE_KEY in meta:
        description.add_to(info, Document([meta[_VOTABLE_KEY]], file.name), 0)
    if _ASTROPY_KEY in meta:
        header = astropy_header.load(meta[_ASTROPY_KEY].decode(errors="replace"), file.name)
        described, info.about, masks = astropy_header.describe(header)
        masks = {k: v for k, v in masks.items() if {k, v} <= set(rows.empty.columns)}
        stated, info.frame = info.frame, None
        apply_keywords(info, info.about.keywords)
        info.frame = info.frame or stated
        columns = astropy_header.completed(info.columns, described)
        info.columns = [column for column in columns if column.name not in masks.values()]
    info.about.parquet = {key: v for key, v in meta.items() if not key.startswith(_REWRITTEN)}
    with suppress(ValueError, KeyError, AttributeError, RecursionError):
        attributes = {key: Keyword(v) for key, v in json.loads(meta["PANDAS_ATTRS"]).items()}
        info.about.keywords |= attributes
        apply_keywords(info, attributes)
    schema, kinds = rows.empty.schema, ((c.name, array_type(c)) for c in info.columns)
    shapes = {
        name: kind[1]
        for name, kind in kinds
        if kind and len(kind[1]) > 1 and shape_of(schema[name]) == (math.prod(kind[1]),)
    }

    def batches() -> Iterator[Batch]:
        for batch in rows.batches():
            data = (
                batch.data.with_columns(
                    shaped(leaves(batch.data[name].alias("")), shape).alias(name)
                    for name, shape in shapes.items()
                )
                if shapes
                else batch.data
            )
            yield replace(batch, data=astropy_header.apply_masks(data, masks))

    return Source(info, batches)


def _small(kind: Any) -> Any:
    """Polars' large lists and strings are unknown to astropy."""
    if pa.types.is_large_list(kind):
        return pa.list_(_small(kind.value_type))
    if pa.types.is_fixed_size_list(kind):
        return pa.list_(_small(kind.value_type), kind.list_size)
    return {pa.large_string(): pa.string(), pa.large_binary(): pa.binary()}.get(kind, kind)


def _schema(table: Any, columns: list[Column]) -> Any:
    """With the very types of the input, where that was Parquet too."""
    fields = []
    for k, (field, column) in enumerate(zip(table.schema, columns, strict=True)):
        field = field.with_type(_small(field.type)).remove_metadata()
        if (own := column.native.get("arrow")) is not None:
            with suppress(pa.ArrowException):
                if own.type != field.type:
                    table.column(k).cast(own.type)
                field = own.with_nullable(True)
        fields.append(field)
    return pa.schema(fields)


def _flattened(data: pl.DataFrame, output: Output) -> pl.DataFrame:
    """As astropy writes arrays of several axes, since it cannot read them nested."""
    for column, (key, dtype) in zip(output.columns, data.schema.items(), strict=True):
        shape, own = shape_of(dtype), column.native.get("arrow")
        if len(shape) > 1 and None not in shape and not (own and own.type.value_type.num_fields):
            size = math.prod(n or 0 for n in shape)
            data = data.with_columns(shaped(leaves(data[key]), [size]).alias(key))
            notice = Remark(
                "arrays-flattened",
                f"The arrays in {quoted(column.name)} are stored flat, with their shape in the "
                "metadata. newcomb restores it, but astropy does not.",
            )
            if notice not in output.notices:
                output.notices.append(notice)
    return data


def _longest(cells: Any) -> int | None:
    """Of text, or of the text in arrays; astropy wants to be told."""
    while pa.types.is_list(cells.type) or pa.types.is_fixed_size_list(cells.type):
        cells = pc.list_flatten(cells)
    if cells.type in (pa.string(), pa.large_string(), pa.string_view()):
        return int(pc.max(pc.utf8_length(cells.cast(pa.large_string()))).as_py() or 1)
    if cells.type in (pa.binary(), pa.large_binary()):
        return int(pc.max(pc.binary_length(cells)).as_py() or 1)
    return None


def write(stream: IO[bytes], output: Output) -> None:
    as_text = any(column.text_type not in ("", "str") for column in output.columns)
    writer: Any = None
    widths, gaps = dict[str, int](), set[str]()
    try:
        for data in output.settled().batches() if as_text else (b.data for b in output.batches):
            table = renamed(_flattened(data, output), output.names).to_arrow(
                compat_level=pl.CompatLevel.oldest()
            )
            if writer is None:
                schema = _schema(table, output.columns)
                # Measured values do not repeat: a small dictionary gives up on them early.
                writer = pq.ParquetWriter(
                    stream, schema, dictionary_pagesize_limit=1 << 16, store_schema=False
                )
            writer.write_table(table.cast(schema))
            for name, cells in zip(output.names, table.columns, strict=True):
                if longest := _longest(
                    cells.cast(_small(cells.type)) if cells.type.num_fields else cells
                ):
                    widths[name] = max(widths.get(name, 1), longest)
                elif cells.null_count and cells.type in (pa.int64(), pa.uint64()):
                    gaps.add(name)
        meta = _for_pandas(schema, gaps) | _carried(output) | _metadata(output, data, widths)
        # Stored last, when the widths and the notices are known.
        stored = base64.b64encode(schema.with_metadata(meta).serialize())
        writer.add_key_value_metadata(meta | {"ARROW:schema": stored})
    except BaseException:
        if writer is not None:
            writer.is_open = False  # or it would write its footer as it is collected
        raise
    writer.close()


def _carried(output: Output) -> dict[str, Any]:
    own = output.input.parquet
    for key in own.keys() & set(_SCHEMAS):
        text = f"{quoted(key)} describes only the old columns, and is left out."
        output.notices.append(Remark("metadata-dropped", text))
    return {key: value for key, value in own.items() if key not in _SCHEMAS}


def _for_pandas(schema: Any, gaps: set[str]) -> dict[str, Any]:
    """Unless it is told otherwise, pandas makes floats of integers with gaps, and rounds them."""
    columns = [
        {"name": f.name, "field_name": f.name, "pandas_type": str(f.type), "metadata": None}
        | {"numpy_type": "Int64" if f.type == pa.int64() else "UInt64"}
        for f in schema
        if f.name in gaps
    ]
    return {"pandas": json.dumps({"index_columns": [], "columns": columns})} if gaps else {}


def _metadata(output: Output, data: pl.DataFrame, widths: dict[str, int]) -> dict[str, Any]:
    columns = output.spelled("generic")
    types = [kind_of(column, dtype) for column, dtype in zip(columns, data.dtypes, strict=True)]
    fields = [
        votable_writer.plan(dtype, widths.get(name, 0), wide=name in widths)
        for name, dtype in zip(output.names, data.dtypes, strict=True)
    ]
    return {
        _ASTROPY_KEY: astropy_header.dump(columns, types, output.meta()),
        **{f"table::len::{name}": str(width) for name, width in widths.items()},
        "IVOA.VOTable-Parquet.version": "1.0",
        _VOTABLE_KEY: votable_writer.start(output, fields) + votable_writer.END,
    }
