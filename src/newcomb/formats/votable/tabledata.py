"""The rows of TABLEDATA, a batch at a time. They stay text, so that CSV gets them as they were."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import polars as pl

from newcomb.formats.limits import MAX_XML_DEPTH
from newcomb.formats.model import Batch, RowFault
from newcomb.formats.source_file import check_whole
from newcomb.formats.text.lines import count
from newcomb.formats.values.arrays import fitted, leaves, ragged
from newcomb.formats.values.typing import cast, dtype_of
from newcomb.formats.votable.fields import Storage, as_lists
from newcomb.formats.votable.scan import feed, guarded_parser, too_deep
from newcomb.vocabulary.cells import floats

_ENTITIES = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'", "&amp;": "&"}
_ROW_END = "\x1e"  # XML does not allow it, so no cell has it


def batches(blocks: Iterable[bytes], line: int, width: int, name: str) -> Iterator[Batch]:
    """With the columns named by number."""
    parser, rest = _Parser(name, width), b""
    for block in blocks:
        rest += block
        end = _after_last_row(rest)
        check_whole(len(rest) - end, name, "a row")
        xml, rest = rest[:end], rest[end:]
        if xml:
            yield (parser.is_idle and _split(xml, line, width)) or parser.batch(xml, line)
            line += count(xml, "\n")
    yield parser.batch(rest + b"</TABLEDATA>", line, last=True)


def _after_last_row(xml: bytes) -> int:
    place = len(xml)
    while (place := xml.rfind(b"TR>", 0, place)) >= 0:
        if re.search(rb"</(?:[\w.-]+:)?$", xml[max(place - 60, 0) : place]):
            return place + 3
    return 0


def _split(xml: bytes, line: int, width: int) -> Batch | None:
    """Rows of nothing but plain tags are CSV, with "<" for a delimiter. None for any others."""
    if _ROW_END.encode() in xml:
        return None
    xml = xml.replace(b"\r\n", b"\n") if b"\r" in xml else xml
    xml = xml.replace(b"<TD/>", b"<TD></TD>").replace(b"</TR>", _ROW_END.encode())
    codes = np.frombuffer(xml, np.uint8)
    ends = np.flatnonzero(codes == ord(_ROW_END))
    if not len(ends) or count(xml, "<") != len(ends) * (2 * width + 1) or b"\r" in xml:
        return None
    try:
        parts = pl.read_csv(
            xml, has_header=False, separator="<", eol_char=_ROW_END, quote_char=None,
            schema={str(k): pl.String for k in range(-2, 2 * width)},
        )  # fmt: skip
    except pl.exceptions.PolarsError:
        return None
    opening, closing = ([str(k) for k in range(first, 2 * width, 2)] for first in (0, 1))
    tags = {"TR>": ["-1"], "TD>": opening, "/TD>": closing}
    checks = (
        pl.col(keys).str.starts_with(tag).all(ignore_nulls=False) for tag, keys in tags.items()
    )
    if parts.height != len(ends) or not all(parts.select(checks).row(0)):
        return None
    cells = pl.col(opening).str.strip_prefix("TD>")
    if b"&" in xml:
        if xml.count(b"&") != sum(xml.count(entity.encode()) for entity in _ENTITIES):
            return None
        cells = cells.str.replace_many(_ENTITIES)
    starts = (
        np.concatenate([[0], ends[:-1] + 1]) + parts["-2"].str.len_bytes().fill_null(0).to_numpy()
    )
    return Batch(parts.select(cells), line + np.searchsorted(np.flatnonzero(codes == 10), starts))


class _Parser:
    """For rows with comments, CDATA, prefixes, attributes or faults."""

    def __init__(self, name: str, width: int) -> None:
        self._name, self._width, self.is_idle = name, width, True
        self._rows: list[list[str]] = []
        self._lines, self._text, self._path = list[int](), list[str](), list[str]()
        self._fed_lines = self._offset = self._fed = self._last_row = 0
        self._parser = parser = guarded_parser(name)
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        self._feed(b"<TABLEDATA>")

    def _feed(self, xml: bytes, *, last: bool = False) -> None:
        feed(self._parser, xml, self._name, self._offset, last=last)
        self._fed += len(xml)
        self._fed_lines += count(xml, "\n")

    def _start(self, tag: str, _attributes: Any) -> None:
        self._path.append(tag.rpartition(":")[2])
        self._text.clear()
        if len(self._path) > MAX_XML_DEPTH:
            raise too_deep(self._name)
        if self._path[1:] == ["TR"]:
            self._rows.append([])
            self._lines.append(self._parser.CurrentLineNumber + self._offset)

    def _end(self, _tag: str) -> None:
        if self._path[1:] == ["TR", "TD"]:
            self._rows[-1].append("".join(self._text))
        elif len(self._path) == 2:
            self._last_row = self._parser.CurrentByteIndex
        self._path.pop()

    def batch(self, xml: bytes, line: int, *, last: bool = False) -> Batch:
        self._offset, start, width = line - 1 - self._fed_lines, self._fed, self._width
        self._feed(xml, last=last)
        # What looked like the end of a row may have been within a comment or a cell.
        self.is_idle = self._last_row == start + xml.rfind(b"<")
        whole = len(self._rows) - (len(self._path) > 1)
        rows, lines = self._rows[:whole], self._lines[:whole]
        del self._rows[:whole], self._lines[:whole]
        check_whole(len(rows) * width * 4, self._name, "a batch of rows")
        odd = [k for k, row in enumerate(rows) if len(row) != width]
        for k in odd:
            rows[k] = ([*rows[k][: width - 1], " ".join(rows[k][width - 1 :])] + [""] * width)[
                :width
            ]
        data = pl.DataFrame(rows, {str(k): pl.String for k in range(width)}, orient="row")
        fault = RowFault(np.array(odd, np.intp), f"does not have the table's {width} cells")
        return Batch(data, lines, faults=[fault])


def values(cells: pl.Series, storage: Storage) -> pl.Series:
    """With its nulls; and if it holds arrays, as those."""
    if storage.kind == "str" and not storage.is_array:
        return cells.replace(dict.fromkeys(["", storage.null]))
    if not storage.is_array:
        return _numbers(cells, storage)
    if storage.kind == "str":
        words = cells.str.extract_all(f"(?s).{{1,{min(storage.fixed[-1], 1000) or 1}}}")
        flat = leaves(words).str.strip_chars_end(" ").replace("", None)
    else:
        words = cells.str.extract_all("[01]" if storage.datatype == "bit" else r"\S+")
        text = _numbers(leaves(words), storage)
        flat = cast(text, dtype_of(storage.kind))
        if flat.null_count() > text.null_count():
            raise ValueError(f"an array holds {text.filter(flat.is_null()).drop_nulls()[0][:40]!r}")
    counts = words.list.len().fill_null(0).to_numpy()
    if storage.varying:
        lists = as_lists(ragged(flat, counts), storage.shape)
        return pl.select(pl.when(pl.Series(counts > 0)).then(lists)).to_series()
    if (counts > math.prod(storage.shape)).any():
        raise ValueError("an array is longer than its field")
    return fitted(ragged(flat, counts), storage.shape)


def _numbers(cells: pl.Series, storage: Storage) -> pl.Series:
    """Still as text. -999 and -999.0 are the same null."""
    numbers = floats(cells)
    if np.isnan(numbers).any():
        cells = cells.str.strip_chars().replace(dict.fromkeys(["", "NaN", "?"]))
        if "int" in storage.kind and cells.str.contains("^0[xX]").any():
            cells = pl.Series(
                [cell and _decimal(cell, storage.kind) for cell in cells], dtype=pl.String
            )
    if not storage.null:
        return cells
    null = _decimal(storage.null.strip(), storage.kind)
    kind = pl.Int128 if "int" in storage.kind else pl.Float64
    same = (cells == null) | (
        cells.cast(kind, strict=False) == pl.Series([null]).cast(kind, strict=False)
    )
    return cells.clone().scatter(same.arg_true(), None)


def _decimal(word: str, kind: str) -> str:
    """Hexadecimal gives the bits, so 0xFFFF is a short's -1."""
    if "int" not in kind or not re.fullmatch(r"0[xX][0-9a-fA-F]{1,16}", word):
        return word
    number, bits = int(word, 16), np.dtype(kind).itemsize * 8
    return str(number - (1 << bits) * (kind != "uint8" and number >> (bits - 1) == 1))
