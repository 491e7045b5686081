"""The Minor Planet Center's optical records of 80 columns."""

import re
from dataclasses import dataclass

import polars as pl

from newcomb.formats.text.delimited.fixed import Fixed
from newcomb.plan.spans import Span

BYTES = {
    "number": "1-5", "designation": "6-12", "discovery": "13", "note": "14", "type": "15",
    "date": "16-32", "ra": "33-44", "dec": "45-56", "spare": "57-65", "magnitude": "66-70",
    "band": "71", "reference": "72-77", "observatory": "78-",
}  # fmt: skip
# The second lines for a satellite or a roving observer, and radar.
_WITHOUT_POSITION = ["s", "v", "R", "r"]
_RECORD = re.compile(r".{15}[12][0-9]{3} [01][0-9] [0-3][0-9]\.[0-9 ]{6}.{45}[0-9A-Z][0-9]{2}\s*")


def is_mpc(lines: list[str]) -> bool:
    """A submission has a few lines of heading above its records."""
    records = [
        line for line in lines[:100] if line.strip() and not re.match("[A-Z][A-Z0-9]{2} ", line)
    ]
    return sum(bool(_RECORD.fullmatch(line)) for line in records) * 2 > len(records)


def first_record(lines: list[str]) -> int:
    return next(number for number, line in enumerate(lines, 1) if _RECORD.fullmatch(line))


@dataclass(frozen=True)
class Records(Fixed):
    def split(self, lines: pl.Series) -> tuple[list[pl.Series], pl.Series]:
        """In a line that holds no position, what stands in its place goes with `spare`."""
        found, unfit = super().split(lines)
        cells = dict(zip(self.names, found, strict=True))
        other = cells["type"].is_in(_WITHOUT_POSITION)
        cells["spare"] = (cells["ra"] + cells["dec"] + cells["spare"]).zip_with(
            other, cells["spare"]
        )
        for name in ("ra", "dec"):
            cells[name] = cells[name].clear(len(lines)).zip_with(other, cells[name])
        return list(cells.values()), unfit


def records() -> Records:
    return Records(list(BYTES), spans=list(map(Span.parse, BYTES.values())))
