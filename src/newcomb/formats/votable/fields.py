"""How the cells of one FIELD are stored (VOTable 1.4, sections 2.1, 2.2 and 6)."""

import math
import re
from typing import Any, NamedTuple

import polars as pl

from newcomb.formats.limits import MAX_LINE_BYTES
from newcomb.formats.values.arrays import leaves, ragged, shaped

# NumPy's names.
TYPES = {
    "boolean": "bool", "bit": "bool", "char": "str", "unicodeChar": "str",
    "unsignedByte": "uint8", "short": "int16", "int": "int32", "long": "int64",
    "float": "float32", "double": "float64", "floatComplex": "float32", "doubleComplex": "float64",
}  # fmt: skip


class Storage(NamedTuple):
    datatype: str
    fixed: tuple[int, ...]  # the axes of known length, the slowest first
    varying: bool  # there is a slower one, of any length
    null: str

    @classmethod
    def of(cls, datatype: str, arraysize: str, null: str) -> "Storage":
        if not re.fullmatch(r"(?:[0-9]{1,9}x){0,9}(?:[0-9]{0,18}\*|[0-9]{1,9})?", arraysize):
            raise ValueError(f"the arraysize {arraysize[:40]}")
        axes = arraysize.split("x") if arraysize not in ("", "1") else []
        fixed = [int(axis) for axis in reversed(axes) if not axis.endswith("*")]
        if not 0 < math.prod(fixed) <= MAX_LINE_BYTES and TYPES.get(datatype, "str") != "str":
            raise ValueError(f"the arraysize {arraysize}")
        return cls(
            datatype,
            (*fixed, *([2] if datatype.endswith("Complex") else [])),
            arraysize.endswith("*"),
            null,
        )

    @property
    def kind(self) -> str:
        return TYPES.get(self.datatype, "str")

    @property
    def is_array(self) -> bool:
        """The fastest axis of text is the length of its strings."""
        return len(self.fixed) + self.varying > (self.kind == "str")

    @property
    def shape(self) -> tuple[int, ...]:
        return self.fixed[: len(self.fixed) - (self.kind == "str")]


def as_lists(lists: pl.Series, shape: tuple[int, ...]) -> pl.Series:
    """Lists of values as lists of arrays of that shape."""
    if not shape:
        return lists
    counts: Any = lists.list.len().fill_null(0).to_numpy()
    if (counts % math.prod(shape)).any():
        raise ValueError("an array does not have the shape of its field")
    return ragged(shaped(leaves(lists), shape), counts // math.prod(shape))
