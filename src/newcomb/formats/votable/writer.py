"""VOTable 1.4 as TABLEDATA, and the same description without data for VOParquet."""

import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO, Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import polars as pl

from newcomb.core.frames import Frame
from newcomb.errors import Remark, quoted
from newcomb.formats.metadata.plain_yaml import as_yaml
from newcomb.formats.metadata.units import standard_unit
from newcomb.formats.model import Column, Keyword
from newcomb.formats.output import Output, Settled
from newcomb.formats.values.arrays import leaf_type, leaves, ragged, shape_of, with_leaf
from newcomb.formats.values.portable import as_type, is_textual, null_choices, type_notices
from newcomb.theory.constants import MJD_ZERO_JD
from newcomb.theory.epochs import Epoch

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
_WIDER = {"Int8": pl.Int16, "UInt16": pl.Int32, "UInt32": pl.Int64, "Float16": pl.Float32}
_TIME_SCALES = ("TAI", "TT", "UT", "UTC", "GPS", "TCG", "TCB", "TDB")
_ROWS_AT_ONCE = 1 << 15
_CELL_END = "\x1f"  # XML does not allow it, so no cell has it
END = "</TABLE>\n</RESOURCE>\n</VOTABLE>\n"


def _legal(text: object) -> str:
    return str(text).translate(str.maketrans(_SPELLED)).encode("utf-8", "backslashreplace").decode()


def _tag(name: str, attributes: dict[str, Any], content: str = "") -> str:
    words = "".join(
        f" {key}={quoteattr(_legal(value))}"
        for key, value in attributes.items()
        if value or key == "value"
    )
    return f"<{name}{words}>{content}</{name}>\n" if content else f"<{name}{words}/>\n"


def _system_id(frame: Frame, epoch: Epoch | None = None) -> str:
    return str(frame).replace(":", "_") + (f"_epoch_{epoch}" if epoch else "")


def _system_word(frame: Frame) -> str:
    if frame.system == "ecliptic":
        return "ecl_FK4" if frame.scale == "B" else "ecl_FK5"
    return _SYSTEMS.get(frame.family, frame.system)


@dataclass
class Plan:
    """How one column is stored."""

    dtype: Any
    width: int = 0  # of its text, if that is known
    wide: bool = False  # its text is not ASCII
    null: int | None = None  # for the gaps in arrays of integers
    is_date: bool = False

    def attributes(self) -> dict[str, Any]:
        kind = _TYPES.get(str(leaf_type(self.dtype)), "unicodeChar" if self.wide else "char")
        axes = [str(size or "*") for size in reversed(shape_of(self.dtype))]
        if kind.endswith("har"):
            # astropy 7.0 cannot read the "12*" of a unicodeChar.
            fixed = axes or (self.wide and self.width)
            axes.insert(0, str(self.width or 1) if fixed else f"{self.width or ''}*")
        return {"datatype": kind, "arraysize": "x".join(axes)}


def plan(dtype: Any, width: int = 0, *, wide: bool = False) -> Plan:
    """Only the slowest axis may vary. Any other column is text."""
    leaf = leaf_type(dtype)
    leaf = pl.String if is_textual(dtype) else _WIDER.get(str(leaf), leaf)
    known = (leaf == pl.String or str(leaf) in _TYPES) and None not in shape_of(dtype)[1:]
    new = with_leaf(dtype, leaf) if known else pl.String
    return Plan(
        new() if isinstance(new, type) else new,
        width,
        wide,
        # DALI's timestamps have no zone.
        is_date=dtype in (pl.Date, pl.Datetime) and not getattr(dtype, "time_zone", None),
    )


def _param(name: str, word: Keyword) -> str:
    value = word.value
    kind = {bool: "boolean", int: "long", float: "double"}.get(type(value))
    if kind is None or (kind == "long" and abs(value) >= 1 << 63):
        value = value if isinstance(value, str) else as_yaml(value, one_line=True)
        kind = "char" if value.isascii() else "unicodeChar"
    text = (
        str(value)
        if kind.endswith("har")
        else str(value).lower().replace("nan", "NaN").replace("inf", "Inf")
    )
    attributes = {
        "name": name, "datatype": kind, "arraysize": "*" if kind.endswith("har") else "",
        "unit": standard_unit(word.unit, "vounit"), "ucd": _ucd(word.ucd), "value": text,
    }  # fmt: skip
    return _tag("PARAM", attributes, _description(word.comment))


def _ucd(ucd: str) -> str:
    return ucd if re.fullmatch(r"[A-Za-z0-9_.:;-]*", ucd) else ""


def _description(words: str) -> str:
    return words and f"<DESCRIPTION>{escape(_legal(words))}</DESCRIPTION>"


def _time_system(column: Column) -> dict[str, Any]:
    own, origin_jd = column.native.get("timesys", {}), column.time_origin_jd
    if origin_jd is None and "refposition" not in own:
        return {}
    origin = {0.0: "JD-origin", MJD_ZERO_JD: "MJD-origin"}.get(origin_jd, origin_jd)  # type: ignore[arg-type]
    scale = own.get("timescale") if own.get("timescale") in _TIME_SCALES else "UNKNOWN"
    return {
        "timeorigin": origin,
        "timescale": scale,
        "refposition": own.get("refposition", "UNKNOWN"),
    }


def start(output: Output, plans: Sequence[Plan]) -> str:
    """The document up to its data."""
    columns, about = output.spelled("vounit"), output.about()
    record = output.record()
    xml = [
        '<?xml version="1.0" encoding="UTF-8"?>\n',
        '<VOTABLE version="1.4" xmlns="http://www.ivoa.net/xml/VOTable/v1.3">\n<RESOURCE>\n',
    ]
    notes = [(key, value) for key, value in record.items() if key != "notices"]
    for key, value in notes + [("notice", notice) for notice in record["notices"]]:
        xml.append(_tag("INFO", {"name": f"newcomb_{key}", "value": str(value)}))
    for name, lines in (("comment", about.comments), ("history", about.history)):
        xml += [_tag("INFO", {"name": name, "value": line}) for line in lines]
    for frame, epoch in dict.fromkeys(
        [(output.frame, None), *((c.frame, c.epoch) for c in columns)]
    ):
        if frame:
            system = {"ID": _system_id(frame, epoch), "system": _system_word(frame)}
            xml.append(_tag("COOSYS", system | {"equinox": frame.equinox, "epoch": epoch}))
    fields = []
    for k, (column, stored) in enumerate(zip(columns, plans, strict=True), 1):
        reference = column.frame and _system_id(column.frame, column.epoch)
        if time := _time_system(column):
            xml.append(_tag("TIMESYS", {"ID": (reference := f"time_{k}"), **time}))
        attributes = {
            "name": column.name, **stored.attributes(), "unit": column.unit,
            "ucd": _ucd(column.ucd), "ref": reference,
            "xtype": "timestamp" if stored.is_date else "",
            **{key: column.meta[key] for key in ("xtype", "utype") if key in column.meta},
            **column.native.get("votable", {}),
        }  # fmt: skip
        null = "" if stored.null is None else f'<VALUES null="{stored.null}"/>'
        fields.append(_tag("FIELD", attributes, _description(column.description) + null))
    keywords = dict(about.keywords)
    words = (
        keywords.pop("description").value
        if isinstance(keywords.get("description", Keyword(0)).value, str)
        else ""
    )
    xml.append(
        _tag("TABLE", {"name": about.name}).replace("/>\n", ">") + _description(words) + "\n"
    )
    return "".join([*xml, *(_param(*item) for item in keywords.items()), *fields])


def _plans(table: Settled, output: Output) -> list[Plan]:
    """One pass for what the fields must say: which text is ASCII, and a free value for nulls."""
    plans = {key: plan(dtype) for key, dtype in table.schema.items()}
    for key, column in output.numbered.items():
        # Arrays of strings are legal, but astropy would refuse the whole file for them.
        if is_textual(table.schema[key]) and "votable" not in column.native:
            plans[key] = plan(pl.String())
    unsigned = {key for key, dtype in table.schema.items() if leaf_type(dtype) == pl.UInt64}
    for data in table.batches() if unsigned else ():
        unsigned = {key for key in unsigned if not (leaves(data[key]) >= 1 << 63).any()}
    plans |= {key: plan(with_leaf(table.schema[key], pl.Int64())) for key in unsigned}
    texts = [key for key, p in plans.items() if leaf_type(p.dtype) == pl.String]
    arrays = {
        key: set[int]()
        for key, p in plans.items()
        if p.dtype.is_nested() and leaf_type(p.dtype).is_integer()
    }
    lossy, gaps = set[str](), set[str]()
    for data in table.untyped() if texts or arrays else ():
        for key in texts:
            text, stored = leaves(as_type(data[key], plans[key].dtype)), plans[key]
            stored.wide |= bool(text.str.contains(r"[^\x00-\x7f]").any())
            lossy |= (
                {quoted(output.names[int(key)])}
                if text.str.contains_any(_FORBIDDEN).any()
                else set()
            )
            if stored.dtype.is_nested():
                lengths = text.str.replace_many(_SPELLED).str.len_chars().drop_nulls().to_numpy()
                stored.width = int(lengths.max(initial=stored.width))
        for key, taken in arrays.items():
            flat = leaves(as_type(data[key], plans[key].dtype))
            gaps |= {key} if flat.has_nulls() else set()
            taken |= set(flat.filter(flat.is_in(null_choices(flat.dtype))).unique())
    for key in gaps:
        free = [n for n in null_choices(leaf_type(plans[key].dtype)) if n not in arrays[key]]
        if not free:
            plans[key].dtype = with_leaf(plans[key].dtype, pl.Int64())
        plans[key].null = (free or [-(1 << 63) + 2])[0]
    if lossy:
        output.notices.append(
            Remark(
                "text-escaped",
                f"XML cannot hold the control characters in {', '.join(sorted(lossy))}; they are "
                "written as backslash escapes.",
            )
        )
    changes = zip(output.names, table.schema.values(), plans.values(), strict=True)
    output.notices += type_notices(
        "VOTable", {name: (old, new.dtype) for name, old, new in changes}
    )
    return list(plans.values())


def _cell(series: pl.Series, stored: Plan) -> pl.Series:
    series = as_type(series, stored.dtype)
    flat, is_array = leaves(series), series.dtype.is_nested()
    if flat.dtype == pl.String:
        padded = flat.fill_null("").str.replace_many(_SPELLED).str.pad_end(stored.width or 1)
        flat = (padded if is_array else flat).str.replace_many(_ESCAPES)
    elif is_array or (flat.dtype.is_float() and flat.is_infinite().any()):
        null = (
            "?" if flat.dtype == pl.Boolean else str("NaN" if stored.null is None else stored.null)
        )
        flat = flat.cast(pl.String).replace({"inf": "+Inf", "-inf": "-Inf"})
        flat = flat.fill_null(null) if is_array else flat
    if not is_array:
        return flat
    each = math.prod(size or 1 for size in shape_of(series.dtype))
    counts = (
        series.list.len().fill_null(0).to_numpy()
        if isinstance(series.dtype, pl.List)
        else np.ones(len(series), int)
    )
    return (
        ragged(flat, counts * each)
        .list.join(" " if leaf_type(series.dtype) != pl.String else "")
        .alias(series.name)
    )


def write(stream: IO[bytes], output: Output) -> None:
    table = output.settled()
    plans = _plans(table, output)
    stream.write((start(output, plans) + "<DATA><TABLEDATA>\n").encode())
    for batch in table.batches():
        for data in batch.iter_slices(_ROWS_AT_ONCE):
            cells = pl.DataFrame([_cell(*pair) for pair in zip(data, plans, strict=True)])
            # Polars' CSV writer spells numbers several times as fast as a cast does.
            cells.write_csv(
                text := io.BytesIO(), include_header=False, separator=_CELL_END,
                line_terminator="</TD></TR>\n<TR><TD>", quote_style="never",
            )  # fmt: skip
            stream.write(b"<TR><TD>")
            stream.write(memoryview(text.getvalue().replace(_CELL_END.encode(), b"</TD><TD>"))[:-8])
    stream.write(f"</TABLEDATA></DATA>\n{END}".encode())
