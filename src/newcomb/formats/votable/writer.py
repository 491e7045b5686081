"""VOTable 1.4 as TABLEDATA, and the same description without data for VOParquet."""

import re
from collections.abc import Mapping, Sequence
from typing import IO, Any
from xml.sax.saxutils import escape, quoteattr

import polars as pl

from newcomb.core.frames import Frame
from newcomb.errors import quoted
from newcomb.formats.model import Column
from newcomb.formats.output import Output, portable, standard_unit

_TYPES = {
    "Boolean": "boolean", "UInt8": "unsignedByte", "Int16": "short", "Int32": "int",
    "Int64": "long", "Float32": "float", "Float64": "double",
}  # fmt: skip
# "xy" stands for any system that COOSYS has no word for.
_SYSTEMS = {"fk4": "eq_FK4", "fk5": "eq_FK5", "icrs": "ICRS", "galactic_lund": "xy"}
# XML 1.0 has no way at all to write these.
_FORBIDDEN = [chr(n) for n in (*range(9), 11, 12, *range(14, 32), 0xFFFE, 0xFFFF)]
_SPELLED = {c: c.encode("unicode_escape").decode() for c in _FORBIDDEN}
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"} | _SPELLED
END = "</TABLE>\n</RESOURCE>\n</VOTABLE>\n"


def _legal(text: object) -> str:
    return str(text).translate(str.maketrans(_SPELLED)).encode("utf-8", "backslashreplace").decode()


def _tag(name: str, attributes: dict[str, Any], content: str = "") -> str:
    words = "".join(
        f" {key}={quoteattr(_legal(value))}" for key, value in attributes.items() if value
    )
    return f"<{name}{words}>{content}</{name}>\n" if content else f"<{name}{words}/>\n"


def _system_id(frame: Frame) -> str:
    return str(frame).replace(":", "_")


def _system_word(frame: Frame) -> str:
    if frame.system == "ecliptic":
        return "ecl_FK4" if frame.scale == "B" else "ecl_FK5"
    return _SYSTEMS.get(frame.family, frame.system)


def start(
    output: Output,
    columns: Sequence[Column],
    sample: pl.DataFrame,
    wide: set[str],
    widths: Mapping[str, int],
) -> str:
    """The document up to its data.

    `wide` names the columns of text that is not ASCII; `widths` bounds the text, where known.
    """
    record = output.record()
    xml = [
        '<?xml version="1.0" encoding="UTF-8"?>\n',
        '<VOTABLE version="1.4" xmlns="http://www.ivoa.net/xml/VOTable/v1.3">\n<RESOURCE>\n',
    ]
    notes = [(key, value) for key, value in record.items() if key != "notices"]
    for key, value in notes + [("notice", notice) for notice in record["notices"]]:
        xml.append(_tag("INFO", {"name": f"newcomb_{key}", "value": str(value)}))
    for frame in dict.fromkeys(filter(None, [output.frame, *(c.frame for c in columns)])):
        attributes: dict[str, Any] = {
            "ID": _system_id(frame),
            "system": _system_word(frame),
            "equinox": frame.equinox,
        }
        xml.append(_tag("COOSYS", attributes))
    xml.append("<TABLE>\n")
    for column, series in zip(columns, sample, strict=True):
        dtype = series.dtype
        inner = dtype.inner if isinstance(dtype, pl.Array | pl.List) else dtype
        kind = _TYPES.get(str(inner), "unicodeChar" if column.name in wide else "char")
        size = dtype.size if isinstance(dtype, pl.Array) else None
        attributes = {
            "name": column.name,
            "datatype": kind,
            "arraysize": f"{widths.get(column.name, '')}*"
            if kind.endswith("har") or isinstance(dtype, pl.List)
            else size,
            "unit": standard_unit(column.unit, "vounit"),
            "ucd": column.ucd if re.fullmatch(r"[A-Za-z0-9_.:;-]*", column.ucd) else "",
            "ref": column.frame and _system_id(column.frame),
        }
        description = (
            column.description
            and f"<DESCRIPTION>{escape(_legal(column.description))}</DESCRIPTION>"
        )
        xml.append(_tag("FIELD", attributes, description))
    return "".join(xml)


def typed(series: pl.Series) -> pl.Series:
    """In a type that VOTable has. Unlike FITS, it holds lists of any length in place."""
    dtype = series.dtype
    return series if isinstance(dtype, pl.List) and str(dtype.inner) in _TYPES else portable(series)


def _cell(series: pl.Series) -> pl.Series:
    def words(values: Any) -> Any:
        return values.cast(pl.String).replace({"inf": "+Inf", "-inf": "-Inf"})

    if isinstance(series.dtype, pl.Array | pl.List):
        lists = series.cast(pl.List(series.dtype.inner))
        return lists.list.eval(words(pl.element()).fill_null("NaN")).list.join(" ")
    if series.dtype == pl.String:
        return series.str.replace_many(_ESCAPES)
    return pl.Series(words(series))


def write(stream: IO[bytes], output: Output) -> None:
    table = output.settled()
    wide, lossy = set[str](), set[str]()
    for data in table.batches():
        sample = pl.DataFrame([typed(series) for series in data])
        for text in sample.select(pl.col(pl.String)):
            name = output.columns[int(text.name)].name
            wide |= {name} if text.str.contains(r"[^\x00-\x7f]").any() else set()
            lossy |= {quoted(name)} if text.str.contains_any(_FORBIDDEN).any() else set()
    if lossy:
        output.notices.append(
            f"XML cannot hold the control characters in {', '.join(sorted(lossy))}; they are "
            "written as backslash escapes."
        )
    stream.write((start(output, table.columns, sample, wide, {}) + "<DATA><TABLEDATA>\n").encode())
    for data in table.batches():
        cells = pl.DataFrame([_cell(typed(series)).fill_null("") for series in data])
        rows = cells.select(
            "<TR><TD>" + pl.concat_str(pl.all(), separator="</TD><TD>") + "</TD></TR>\n"
        )
        stream.write(rows.to_series().str.join("").cast(pl.Binary)[0])
    stream.write(f"</TABLEDATA></DATA>\n{END}".encode())
