"""Give each column of text the narrowest type that keeps all that it says."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from newcomb.core.angles import NUMBER_SPELLINGS
from newcomb.formats.model import Column
from newcomb.theory.constants import Mask
from newcomb.vocabulary.cells import flags, respell

# Of what can be cast, this would not come back: leading zeros, and more digits than a double holds.
# -0 degrees is south of the equator, which no integer can say.
_LOST = {
    (True, False): r"^(?:\+?0[0-9]|-0)",
    (True, True): r"^-0+$",
    (False, False): r"^[+-]?(?:0[0-9]|[0-9]{16}|[iI])",
    (False, True): r"^[+-]?[0-9]{16,}$",
}  # by whether it is an integer, and whether the file declares the type
_NAMES = r"(?i)(?:.*[ _])?id|.*name|identifier|designation|object|source|star|target"
_TRUTH = dict.fromkeys(("true", "t", "1"), True) | dict.fromkeys(("false", "f", "0"), False)
# Columns are joined end to end up to this length, since each call to Polars has its price.
_JOINED_CELLS = 100_000


def dtype_of(name: str) -> Any:
    """From NumPy's name of a number or a truth value; else None."""
    if name == "bool":
        return pl.Boolean()
    if name.rstrip("0123456789") in ("int", "uint", "float") and name.endswith(
        ("t8", "16", "32", "64")
    ):
        return pl.Series(np.empty(0, name.replace("float16", "float32"))).dtype
    return None


def cast(text: pl.Series, dtype: Any) -> pl.Series:
    if dtype == pl.Boolean:
        return text.str.to_lowercase().replace_strict(_TRUTH, default=None, return_dtype=pl.Boolean)
    return text.cast(dtype, strict=False)


def _possible_types(declared: str) -> tuple[Any, ...]:
    """In order of preference; text if none holds."""
    dtype = dtype_of(declared)
    if declared == "infer" or (dtype and dtype.is_integer()):
        return tuple(dict.fromkeys((dtype or pl.Int64(), pl.Int64(), pl.Float64())))
    return (dtype,) if dtype else ()


def _names_objects(column: Column, identifier: str | None) -> bool:
    is_named = column.ucd.startswith("meta.id") or re.fullmatch(_NAMES, column.name.strip())
    return column.text_type == "infer" and bool(is_named or column.name == identifier)


def _is_plain(text: pl.Series) -> bool:
    return text.cast(pl.Float64, strict=False).count() == text.count()


def _fails(dtype: Any, text: pl.Series, declared: bool, plain: bool) -> Mask:
    """The cells of which the type would lose something. If `plain`, all are numbers."""
    if dtype == pl.Boolean:
        return flags(cast(text, dtype).is_null() & text.is_not_null())
    lost = flags(text.str.contains(_LOST[dtype.is_integer(), declared]))
    if plain and dtype.is_float():
        return lost
    return lost | flags(cast(text, dtype).is_null() & text.is_not_null())


class Typing:
    """It sees every batch, and can then cast each."""

    def __init__(
        self, columns: Mapping[str, Column], decimal_marks: str, identifier: str | None = None
    ) -> None:
        self._names = {key for key, c in columns.items() if _names_objects(c, identifier)}
        kinds = {kind: _possible_types(kind) for kind in {c.text_type for c in columns.values()}}
        self._possible = {key: kinds[c.text_type] for key, c in columns.items()}
        self._declared = {key for key, c in columns.items() if c.text_type != "infer"}
        self._filled, self._commas = set(self._declared), "," in decimal_marks

    def _groups(self, data: pl.DataFrame) -> Iterator[tuple[list[str], pl.Series]]:
        """Columns that are alike, with their cells end to end."""
        alike = defaultdict[Any, list[str]](list)
        for key, possible in self._possible.items():
            if possible:
                alike[possible, key in self._declared].append(key)
        step = max(1, _JOINED_CELLS // max(data.height, 1))
        for keys in alike.values():
            for some in (keys[k : k + step] for k in range(0, len(keys), step)):
                yield some, pl.concat([data.get_column(key) for key in some], rechunk=len(some) > 1)

    def _respelled(self, text: pl.Series, key: str) -> pl.Series:
        """As `float` takes them."""
        text = text.str.strip_chars().replace("", None)
        if key in self._declared and not _is_plain(text):
            return respell(text, NUMBER_SPELLINGS)
        return text.str.replace(",", ".", literal=True) if self._commas else text

    def see(self, data: pl.DataFrame) -> None:
        for key in self._names:  # 1.1 and 1.10 are two stars
            text = data.get_column(key).str.strip_chars().replace("", None)
            self._possible[key] = tuple(
                t for t in self._possible[key] if cast(text, t).cast(pl.String).equals(text)
            )
        for keys, text in self._groups(data) if data.height else ():
            possible, declared = self._possible[keys[0]], keys[0] in self._declared
            text = text if (plain := _is_plain(text)) else self._respelled(text, keys[0])
            cells = [
                flags(text.is_not_null()),
                *(_fails(t, text, declared, plain) for t in possible),
            ]
            found: Any = np.reshape(cells, (len(cells), len(keys), -1)).any(axis=2).T
            for key, (filled, *failed) in zip(keys, found.tolist(), strict=True):
                self._possible[key] = tuple(
                    t for t, bad in zip(possible, failed, strict=True) if not bad
                )
                self._filled |= {key} if filled else set()

    def types(self) -> dict[str, Any]:
        """Once all is seen. A column that was always empty stays text."""
        self._possible = {k: found[: k in self._filled] for k, found in self._possible.items()}
        return {key: found[0] for key, found in self._possible.items() if found}

    def cast(self, data: pl.DataFrame) -> pl.DataFrame:
        found = {series.name: series for series in data.get_columns()}
        for keys, text in self._groups(data):
            values = cast(text, dtype := self._possible[keys[0]][0])
            if values.null_count() > text.null_count():
                values = cast(self._respelled(text, keys[0]), dtype)
            found |= {
                key: values.slice(k * data.height, data.height).alias(key)
                for k, key in enumerate(keys)
            }
        return pl.DataFrame(list(found.values()))
