"""A cause of large residuals: some of the old positions are for the equinox of their own date."""

import math
from typing import Any, NamedTuple

import numpy as np

from newcomb.advice import fix
from newcomb.core.frames import Frame, is_equatorial
from newcomb.core.stars import Stars, altered
from newcomb.detect.witnesses.residuals import residuals
from newcomb.errors import Notice, counted
from newcomb.line_numbers import LineNumbers
from newcomb.theory.constants import Array, Mask
from newcomb.theory.methods import Method

# A row is explained if that divides its residual by ten. Aberration alone is up to 20 arcsec.
_GAIN, _LEAST_MAS = 10, 5000.0
_LEAST_ROWS = 4
_FRAMES = {"fk4": ("fk4:apparent", "fk4:date"), "fk5": ("fk5:apparent", "fk5:date")}


class Places(NamedTuple):
    """Where the rows stand in their file."""

    numbers: Any  # of their lines
    column: str = ""  # of their dates, if those are plain numbers
    dates: Array | None = None  # as that column has them

    def take(self, rows: Any) -> "Places":
        dates = None if self.dates is None else self.dates[rows]
        return Places(self.numbers[rows], self.column, dates)


class OfDate(NamedTuple):
    verdict: str
    sentence: str
    notice: Notice


def find_rows_of_date(
    old: Stars, new: Stars, separation_mas: Array, places: Places, method: Method
) -> OfDate | None:
    far = separation_mas > _LEAST_MAS
    if old.epoch is None or not is_equatorial(old.frame) or far.sum() < _LEAST_ROWS:
        return None
    left_mas = {}
    for name in _FRAMES.get(old.frame.family, ("apparent", "fk5:date")):
        left_mas[name] = np.full(len(old), np.inf)
        tried = altered(old[far], Frame.parse(name), covariance=None)
        left_mas[name][far] = residuals(tried, new[far], method).separation_mas
    rows = np.any([left * _GAIN < separation_mas for left in left_mas.values()], axis=0)
    if rows.sum() < _LEAST_ROWS or rows.sum() * 10 < far.sum():
        return None
    name = min(left_mas, key=lambda key: np.median(left_mas[key][rows]))
    kind = "apparent places" if name.endswith("apparent") else "mean places of date"
    sentence = (
        f"{counted(int(rows.sum()))}, dated {old.epoch[rows].min():.2f} to "
        f"{old.epoch[rows].max():.2f}, are {kind}: as {name}, their median residual falls from "
        f"{np.median(separation_mas[rows]):,.0f} to {np.median(left_mas[name][rows]):,.0f} mas."
    )
    agreeing = ~far & ~rows
    notice = Notice(
        "rows-of-date",
        f"{sentence} To read them so, pass {_fix(name, rows, agreeing, places)}.",
        lines=LineNumbers.of(np.sort(places.numbers[rows])),
    )
    return OfDate("apparent" if name.endswith("apparent") else "of-date", sentence, notice)


def _fix(name: str, rows: Mask, agreeing: Mask, places: Places) -> str:
    """For all rows; or for a range of dates in which no row agrees as it is; or by their lines."""
    if not agreeing.any():
        return fix(source=name)
    if places.dates is not None:
        first, last = places.dates[rows].min(), places.dates[rows].max()
        for low, high in ((math.floor(first), math.ceil(last)), (float(first), float(last))):
            if not ((places.dates[agreeing] >= low) & (places.dates[agreeing] <= high)).any():
                return fix(rows=[{"column": places.column, "between": [low, high], "from": name}])
    numbers = np.sort(places.numbers[rows])
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return fix(rows=[{"lines": [f"{run[0]}-{run[-1]}" for run in runs], "from": name}])
