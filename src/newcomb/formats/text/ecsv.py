"""ECSV: delimited text under a YAML header."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

import polars as pl

from newcomb.errors import InputError, Remark, printable, quoted
from newcomb.formats.metadata import astropy_header
from newcomb.formats.metadata.keywords import apply_keywords
from newcomb.formats.model import Batch, Column, Source, unique_names
from newcomb.formats.output import Output
from newcomb.formats.source_file import SourceFile
from newcomb.formats.text.csv_writer import write_names, write_rows
from newcomb.formats.text.lines import TextFile
from newcomb.formats.text.separated import Separated
from newcomb.formats.values.arrays import fitted, leaf_type, leaves, ragged, shape_of
from newcomb.formats.values.portable import as_flat_text, is_textual, numpy_name, type_notices
from newcomb.formats.values.typing import cast, dtype_of
from newcomb.plan.layout import Layout

_UNSAFE_BREAK = r"(?:\r\n|[\r\n])\s*(?:(#)|[\r\n](#?))"
_ARRAY = r"(\w+)\[((?:[1-9][0-9]{0,5},?){1,5}|null)\]"


def read(file: SourceFile, layout: Layout) -> Source:
    text = TextFile(file, layout.encoding)
    head = text.head()
    end = next((k for k, line in enumerate(head) if line.strip() and line[0] != "#"), len(head))
    yaml = "\n".join(line[2:] for line in head[1:end] if not line.startswith("##"))
    header = astropy_header.load(yaml, text.name)
    described, about, masks = astropy_header.describe(header)
    delimiter = header.get("delimiter", " ")
    if delimiter not in (" ", ",") or len(described) != len(header["datatype"]):
        raise InputError(
            f"{text.name} is not valid ECSV.",
            "Its delimiter or its names are wrong.",
            code="damaged",
        )
    types = (entry.get("datatype") for entry in header["datatype"])
    columns = [
        replace(column, text_type=kind if isinstance(kind, str) else "str")
        for column, kind in zip(described.values(), types, strict=True)
        if column.name not in masks.values()
    ]
    arrays = {c.name: found for c in columns if (found := array_type(c))}
    columns = [replace(c, text_type="") if c.name in arrays else c for c in columns]
    rows = Separated(list(described), delimiter, exact=True)

    def batches() -> Iterator[Batch]:
        named = False
        for batch in rows.batches(text, end):
            if not named and batch.data.height:
                if [(cell or "").strip() for cell in batch.data.row(0)] != [
                    n.strip() for n in described
                ]:
                    raise InputError(
                        f"{text.name}, line {end + 1}: the names are not those of the "
                        "header above.",
                        "Correct one or the other.",
                        code="damaged",
                    )
                faults = [fault._replace(rows=fault.rows - 1) for fault in batch.faults]
                batch = Batch(batch.data[1:], batch.numbers[1:], batch.fraction, faults)
                named = True
                text.ledger.lines.rows -= 1
                text.ledger.lines.header += 1
            data = batch.data.select(pl.all().replace("", None))
            data = data.with_columns(
                _arrays(
                    data[name].alias(""), *kind, f"{text.name}, column {printable(name)}"
                ).alias(name)
                for name, kind in arrays.items()
            )
            yield replace(batch, data=astropy_header.apply_masks(data, masks))
        if not named:
            raise file.damaged("it ends before the names of its columns")

    text.ledger.lines.header += end
    info = replace(text.info("ECSV", columns), about=about)
    apply_keywords(info, about.keywords)
    return Source(info, batches)


def array_type(column: Column) -> tuple[Any, tuple[int, ...]] | None:
    """The type of its values, and its shape; which is empty for a list of any length."""
    found = re.fullmatch(
        _ARRAY, column.native.get("astropy", {}).get("subtype", "").replace(" ", "")
    )
    dtype = found and (pl.String() if found[1] == "string" else dtype_of(found[1]))
    return (dtype, tuple(map(int, re.findall("[0-9]+", found[2])))) if found and dtype else None


def _arrays(cells: pl.Series, dtype: Any, shape: tuple[int, ...], place: str) -> pl.Series:
    """JSON, but with NaN and Infinity, as Python writes it."""
    words = cells.str.extract_all(r'"(?:[^"\\]|\\.)*"|[^\[\],\s]+')
    word = pl.element().replace("null", None)
    known = words.list.eval(word).list.drop_nulls().list.len()
    try:
        if dtype == pl.String:
            lists = words.list.eval(word.str.json_decode(pl.String))
        else:
            lists = ragged(cast(leaves(words), dtype), words.list.len().fill_null(0).to_numpy())
        wrong = lists.list.drop_nulls().list.len() != known
        wrong |= lists.list.len() > (math.prod(shape) if shape else math.inf)
    except pl.exceptions.PolarsError:
        wrong = cells.is_not_null()
    if wrong.any():
        raise InputError(
            f"{place}: {quoted(cells.filter(wrong)[0])} is not the array that is described.",
            "Correct one or the other.",
            code="damaged",
        )
    return fitted(lists, shape) if shape else lists


def kind_of(column: Column, dtype: Any) -> dict[str, str]:
    """The column's `datatype`, and its `subtype` if it has one."""
    shape, leaf = shape_of(dtype), numpy_name(leaf_type(dtype))
    if not dtype.is_nested():
        subtype = column.native.get("astropy", {}).get("subtype", "") * (dtype == pl.String)
        return {"datatype": leaf, "subtype": subtype}
    known = leaf != "string" or is_textual(dtype)
    # Only the fastest axis may vary.
    if known and shape and None not in shape[:-1] and (shape[-1] or len(shape) == 1):
        return {
            "datatype": "string",
            "subtype": f"{leaf}[{','.join(str(n or 'null') for n in shape)}]",
        }
    return {"datatype": "string", "subtype": "json"}


def write(stream: IO[bytes], output: Output) -> None:
    table = output.settled()
    columns = output.spelled("generic")
    plain = [re.sub("[\r\n]+", " ", c.name).strip() for c in columns]
    if odd := [quoted(c.name) for c, name in zip(columns, plain, strict=True) if c.name != name]:
        text = (
            "astropy takes no line break in a name, and no space at its ends. Those of "
            f"{', '.join(odd[:10])} are changed."
        )
        output.notices.append(Remark("name-changed", text))
        names = unique_names(plain, [])
        columns = [replace(c, name=name) for c, name in zip(columns, names, strict=True)]
    schema = list(zip(columns, table.schema.values(), strict=True))
    types = [kind_of(column, dtype) for column, dtype in schema]
    lost = {
        c.name: (t, pl.String())
        for c, t in schema
        if numpy_name(t) == "string" and not t.is_nested()
    }
    output.notices += type_notices("ECSV", lost)
    header = astropy_header.dump(columns, types, output.meta(), delimiter=",")
    lines = ["%ECSV 1.0", "---", *header.splitlines()]
    stream.write("".join(f"# {line}\n" for line in lines).encode())
    write_names(stream, [column.name for column in columns], ",")
    for data in table.batches():
        words = pl.col(pl.Boolean).cast(pl.String).str.to_titlecase()
        write_rows(stream, _on_safe_lines(as_flat_text(data.with_columns(words)), output), ",")


def _on_safe_lines(data: pl.DataFrame, output: Output) -> pl.DataFrame:
    """astropy drops a line that is blank or starts with #, even within a cell."""
    for column, cells in zip(output.columns, data, strict=True):
        if cells.dtype == pl.String and cells.str.contains(_UNSAFE_BREAK).any():
            data = data.with_columns(cells.str.replace_all(_UNSAFE_BREAK, " ${1}${2}"))
            name = quoted(column.name)
            text = f"astropy would misread some line breaks in {name}, so they become spaces."
            if (notice := Remark("cells-changed", text)) not in output.notices:
                output.notices.append(notice)
    return data
