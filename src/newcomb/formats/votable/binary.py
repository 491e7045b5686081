"""The rows of BINARY and BINARY2, a batch at a time (VOTable 1.4, sections 5.3 and 5.4).

astropy's decoder takes the stream whole, and drops a row that is cut short without a word.
"""

import math
import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from newcomb.formats.limits import BATCH_BYTES, MAX_WHOLE_BYTES
from newcomb.formats.values.arrays import ragged, shaped, strings, with_nulls
from newcomb.formats.votable.fields import TYPES, Storage, as_lists

_LENGTH = struct.Struct(">I").unpack_from


def _bits(storage: Storage) -> int:
    """Of one value."""
    if storage.datatype not in TYPES:
        raise ValueError(f"the datatype {storage.datatype[:40]!r}")
    sizes = {"bit": 1, "boolean": 8, "char": 8, "unicodeChar": 16}
    return sizes.get(storage.datatype) or np.dtype(storage.kind).itemsize * 8


class BinaryRows:
    """`by_slices`: a length counts steps of the last axis, as astropy has it, and not values."""

    def __init__(self, fields: Sequence[Storage], *, flagged: bool, by_slices: bool) -> None:
        self._fields, self._flags = fields, (len(fields) + 7) // 8 * flagged
        self._per_count = [
            math.prod(f.fixed) if by_slices else 1 + f.datatype.endswith("Complex") for f in fields
        ]
        # Before each field of any length so many bytes are fixed, and it has so many bits a count.
        self._steps, fixed = list[tuple[int, int]](), self._flags
        for field, values in zip(fields, self._per_count, strict=True):
            if field.varying:
                self._steps.append((fixed, _bits(field) * values))
                fixed = 0
            else:
                fixed += (_bits(field) * math.prod(field.fixed) + 7) // 8
        self._last = fixed

    def frames(self, blocks: Iterable[bytes]) -> Iterator[pl.DataFrame]:
        """With the columns named by number; at least one."""
        rest = b""
        for block in blocks:
            rest += block
            *starts, end = self._starts(rest)
            if len(rest) - end > MAX_WHOLE_BYTES:
                break
            if starts:
                yield self._frame(np.frombuffer(rest, np.uint8), np.array(starts))
            rest = rest[end:]
        if rest:
            raise ValueError("its binary stream ends within a row")
        yield self._frame(np.zeros(0, np.uint8), np.zeros(0, np.intp))

    def _starts(self, data: bytes) -> Sequence[int]:
        """Of the whole rows, and of what follows them."""
        if not self._steps:
            return range(0, len(data) + 1, max(self._last, 1))
        starts, place, size, steps, last = [], 0, len(data), self._steps, self._last
        while place <= size:
            starts.append(place)
            try:
                for before, bits in steps:
                    place += before + 4 + (_LENGTH(data, place + before)[0] * bits + 7) // 8
            except struct.error:
                break
            place += last
        return starts

    def _frame(self, data: Any, places: Any) -> pl.DataFrame:
        nulls = np.unpackbits(_taken(data, places, self._flags), axis=1).astype(bool)
        places, columns = places + self._flags, []
        for k, field in enumerate(self._fields):
            if field.varying:
                counts = (
                    _taken(data, places, 4).view(">u4")[:, 0].astype(np.intp) * self._per_count[k]
                )
                sizes, places = (counts * _bits(field) + 7) // 8, places + 4
                series = _varying(data, places, sizes, counts, field)
            else:
                sizes = (_bits(field) * math.prod(field.fixed) + 7) // 8
                series = _fixed(_taken(data, places, sizes), field)
            places = places + sizes
            if self._flags and nulls[:, k].any():
                series = pl.select(pl.when(pl.Series(~nulls[:, k])).then(series)).to_series()
            columns.append(series.alias(str(k)))
        return pl.DataFrame(columns)


def _taken(data: Any, places: Any, size: int) -> Any:
    """So many bytes from each place."""
    if not (size and len(places)):
        return np.zeros((len(places), size), np.uint8)
    return sliding_window_view(data, size)[places]


def _fixed(raw: Any, field: Storage) -> pl.Series:
    if field.kind == "str":
        count = math.prod(field.shape)
        return shaped(
            _text(raw.reshape(len(raw) * count, raw.shape[1] // max(count, 1)), field), field.shape
        )
    if field.datatype == "bit" and field.fixed:
        raw = np.unpackbits(raw, axis=1)[:, : math.prod(field.fixed)]
    return shaped(_numbers(raw.reshape(-1), field), field.shape)


def _varying(data: Any, places: Any, sizes: Any, counts: Any, field: Storage) -> pl.Series:
    longest = int(sizes.max(initial=0))
    if not field.is_array and longest * len(sizes) > 4 * BATCH_BYTES and len(sizes) > 1:
        halves = (slice(len(sizes) // 2), slice(len(sizes) // 2, None))
        return pl.concat([_varying(data, places[h], sizes[h], counts[h], field) for h in halves])
    if not field.is_array:
        raw = _taken(np.concatenate([data, np.zeros(longest, np.uint8)]), places, longest)
        return _text(raw * (np.arange(longest) < sizes[:, None]), field)
    starts = np.cumsum(sizes) - sizes
    raw = data[np.repeat(places - starts, sizes) + np.arange(sizes.sum())]
    if field.kind == "str":
        width = field.fixed[-1]
        if not width or (counts % width).any():
            raise ValueError("an array does not have the shape of its field")
        flat, counts = _text(raw.reshape(-1, width * _bits(field) // 8), field), counts // width
    elif field.datatype == "bit":
        index = np.repeat(8 * starts - (np.cumsum(counts) - counts), counts) + np.arange(
            counts.sum()
        )
        flat = _numbers(np.unpackbits(raw)[index], field)
    else:
        flat = _numbers(raw, field)
    return as_lists(ragged(flat, counts), field.shape)


def _text(raw: Any, field: Storage) -> pl.Series:
    if field.datatype == "char":
        text = strings(raw)
    elif (raw[:, ::2] == 0).all() and (raw[:, 1::2] < 128).all():
        text = strings(raw[:, 1::2])
    else:
        cells = (row.tobytes().decode("utf-16-be", "replace").partition("\0")[0] for row in raw)
        text = pl.Series(list(cells), dtype=pl.String)
    text = text if field.varying and not field.is_array else text.str.strip_chars_end(" ")
    return text.replace(dict.fromkeys(["", field.null]))


def _numbers(raw: Any, field: Storage) -> pl.Series:
    if field.datatype == "bit":
        return pl.Series(raw != 0)
    if field.datatype == "boolean":
        return with_nulls(np.isin(raw, list(b"Tt1")), ~np.isin(raw, list(b"Tt1Ff0")))
    values = np.ascontiguousarray(raw).view(np.dtype(field.kind).newbyteorder(">"))
    if "float" in field.kind:
        return with_nulls(
            values, np.isnan(values) | (values == values.dtype.type(field.null or "nan"))
        )
    null = field.null.strip()
    return with_nulls(values, bool(null) and values == int(null, 16 if "x" in null.lower() else 10))
