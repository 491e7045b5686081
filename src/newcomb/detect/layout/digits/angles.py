"""Every run of places that could hold an RA or a Dec, with the evidence for it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from newcomb.core.angles import Axis
from newcomb.detect.layout.digits import evidence
from newcomb.detect.layout.digits.evidence import Spread
from newcomb.detect.layout.digits.lines import MARGIN, Grid
from newcomb.theory.constants import Array, Mask

# Of the lines that have digits in a field, this share must fit it.
FITTING_SHARE = 0.9
_SEPARATORS = b" :hmd'?"  # any letter beyond ASCII, such as a degree sign, stands as "?"
_WIDEST_SEPARATOR = 3
_MOST_KEPT = 14  # for each axis
# What the marks among the digits add to the evidence.
_SIGN_BITS, _SEPARATOR_BITS, _POINT_BITS, _SORTED_BITS = 6, 3, 2, 3
_UNEQUAL_SEPARATORS_BITS, _TOUCHED_BITS, _LIKE_HOURS_BITS = -5, -3, -10


class Field(NamedTuple):
    """A whole number at some places, in each line."""

    values: NDArray[np.int64]
    filled: Mask  # it has digits, and is no placeholder such as 99
    fits: Mask


def field_at(grid: Grid, start: int, most: int, width: int = 2) -> Field:
    """Its digits stand to the right. Fortran leaves it blank for the 0 of 0.5."""
    places = slice(start, start + width)
    digit = grid.is_digit[:, places]
    leading = grid.is_blank[:, places] | grid.holds(b"+-", places)
    values = grid.digits[:, places] @ 10 ** np.arange(width)[::-1]
    formed = (
        digit[:, -1] & (digit | leading).all(axis=1) & (digit[:, 1:] >= digit[:, :-1]).all(axis=1)
    )
    formed |= (
        leading.all(axis=1) & grid.is_point[:, start + width] & grid.is_digit[:, start + width + 1]
    )
    filled = (formed | digit.any(axis=1)) & (values != 10**width - 1)
    return Field(values, filled, formed & (values <= most))


@dataclass(frozen=True)
class Angle:
    """Where the parts of one coordinate stand. Each has two places, but a polar distance three."""

    axis: Axis
    starts: tuple[int, ...]
    bits: float = 0.0
    sixty_bits: float = 0.0  # what its minutes and seconds add to those
    sign: int | None = None  # the place of its signs, or of the first, if they float
    sign_floats: bool = False  # it stands next to the first digit, as in " -8"
    is_polar: bool = False
    repeats_hours: bool = False  # a blank stands for those above
    has_point: bool = False
    decimals: int = 0
    # No point or gap shows where it ends, so that rests on how even its digits are.
    end_is_guessed: bool = False
    is_cut_short: bool = False  # uneven digits follow it

    @property
    def start(self) -> int:
        return self.starts[0] if self.sign is None else self.sign

    @property
    def whole_end(self) -> int:
        return self.starts[-1] + 2

    @property
    def end(self) -> int:
        return self.whole_end + self.has_point + self.decimals

    @property
    def is_packed(self) -> bool:
        return self.starts[1] == self.starts[0] + 2 + self.is_polar

    @property
    def separators(self) -> list[int]:
        """The places between its parts."""
        ends = [self.starts[0] + 2 + self.is_polar, self.starts[1] + 2]
        return [
            k for end, start in zip(ends, self.starts[1:], strict=False) for k in range(end, start)
        ]

    @property
    def step_arcsec(self) -> float:
        unit = 15 * 3600 if self.axis == "ra" else 3600
        return unit / 60.0 ** (len(self.starts) - 1) / 10.0**self.decimals

    def overlaps(self, other: "Angle") -> bool:
        return self.start < other.whole_end and other.start < self.whole_end

    def fields(self, grid: Grid) -> list[Field]:
        first = field_at(grid, self.starts[0], *_first_field(self))
        return [first, *(field_at(grid, start, 60) for start in self.starts[1:])]

    def degrees(self, grid: Grid) -> Array:
        """NaN in a line that does not fit. The seconds may be missing."""
        first, *others = self.fields(grid)
        whole, fits = first.values, first.fits
        if self.repeats_hours:
            above = np.maximum.accumulate(np.where(first.filled, np.arange(len(grid)), 0))
            whole, fits = whole[above], fits[above]
        fits = fits & others[0].fits & (others[-1].fits | ~others[-1].filled)
        fits &= ~(grid.is_digit[:, self.separators] | grid.is_point[:, self.separators]).any(axis=1)
        if self.has_point:
            fits &= ~grid.is_digit[:, self.whole_end]
        size = whole + sum(part.values / 60.0**k for k, part in enumerate(others, 1))
        decimals = grid.digits[:, self.end - self.decimals : self.end]
        size += decimals @ 0.1 ** np.arange(1, self.decimals + 1) / 60.0 ** len(others)
        if self.axis == "dec":  # the minus may stand on the first part that is not zero
            size[grid.holds(b"-S", slice(self.start, self.starts[-1] + 1)).any(axis=1)] *= -1
        size = 90 - size if self.is_polar else 15 * size if self.axis == "ra" else size
        return np.where(fits, size, np.nan)


def _first_field(angle: Angle) -> tuple[int, int]:
    """The most that it can hold, and its width."""
    return (180, 3) if angle.is_polar else (24, 2) if angle.axis == "ra" else (90, 2)


def _share(some: Mask, among: Mask) -> float:
    return float((some & among).sum() / max(among.sum(), 1))


class Scanner:
    """It tries every place of the lines, and judges each field once."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._field = cache(self._fitting_field)

    def _fitting_field(self, start: int, most: int, width: int = 2) -> Field | None:
        if (
            start + width + 2 > self.grid.width
            or not self.grid.is_digit[:, start + width - 1].any()
        ):
            return None
        found = field_at(self.grid, start, most, width)
        return found if _share(found.fits, found.filled) >= FITTING_SHARE else None

    def angles(self, axis: Axis) -> list[Angle]:
        """The likeliest first. Their decimals are not yet counted."""
        found = [
            angle
            for start in range(MARGIN - 1, self.grid.width)
            for polar in ((False,) if axis == "ra" else (False, True))
            for angle in self._from(Angle(axis, (start,), is_polar=polar))
        ]
        return sorted(found, key=lambda angle: -angle.bits)[:_MOST_KEPT]

    def _from(self, angle: Angle) -> Iterator[Angle]:
        """Those whose first part starts there."""
        most, width = _first_field(angle)
        if not (first := self._field(angle.starts[0], most, width)):
            return
        for gap, start, minutes in self._next_parts(angle.starts[0] + width, first.fits):
            rows = minutes.fits
            led = self._with_first_part(replace(angle, starts=(*angle.starts, start)), first, rows)
            if led is None or rows.sum() * 2 < len(self.grid):
                continue
            led = _with_part(led, minutes, evidence.MINUTES, _SEPARATOR_BITS if gap else 0)
            yield from self._ended(led, rows)
            for second_gap, last, seconds in self._next_parts(start + 2, rows):
                spacing = _SEPARATOR_BITS if gap else 0
                spacing = spacing if second_gap == gap else _UNEQUAL_SEPARATORS_BITS
                longer = replace(led, starts=(*led.starts, last))
                longer = _with_part(longer, seconds, evidence.SECONDS, spacing)
                yield from self._ended(longer, seconds.fits & rows)

    def _next_parts(self, end: int, rows: Mask) -> Iterator[tuple[int, int, Field]]:
        """Each with the width of the separator before it, and its start."""
        for gap in range(_WIDEST_SEPARATOR + 1):
            if (part := self._field(end + gap, 60)) and not self._has_sign(end + gap, rows):
                yield gap, end + gap, part
            if _share(self.grid.holds(_SEPARATORS, end + gap), rows) < FITTING_SHARE:
                return

    def _has_sign(self, place: int, rows: Mask) -> bool:
        return _share(self.grid.holds(b"+-", place), rows) > 1 - FITTING_SHARE

    def _with_first_part(self, angle: Angle, first: Field, rows: Mask) -> Angle | None:
        """`rows` are those that have its minutes."""
        values = first.values[first.fits & rows]
        touched = _share(self.grid.is_digit[:, angle.starts[0] - 1], rows) > 0.5
        bits = _TOUCHED_BITS if touched else 0.0
        complete = _share(first.fits, rows) >= FITTING_SHARE
        if angle.axis == "ra":
            return self._as_ra(
                replace(angle, bits=bits + evidence.bits(values, evidence.HOURS)), first, rows
            )
        if angle.is_polar:
            # Unless some are beyond 90, two digits would do as well.
            southern = complete and (values > 90).mean() > 1 - FITTING_SHARE
            bits += evidence.bits(values, evidence.POLAR_DEGREES)
            return replace(angle, bits=bits) if southern else None
        signed = self._with_sign(
            replace(angle, bits=bits + evidence.bits(values, evidence.DEGREES)), rows
        )
        if signed.sign is None and is_like_hours(values):
            signed = replace(signed, bits=signed.bits + _LIKE_HOURS_BITS)
        return signed if complete else None

    def _as_ra(self, angle: Angle, hours: Field, rows: Mask) -> Angle | None:
        start = angle.starts[0]
        if self._has_sign(start, rows) or _share(self.grid.holds(b"+-", start - 1), rows) > 0.5:
            return None
        blank = rows & self.grid.is_blank[:, start : start + 2].all(axis=1)
        if blank.any() and _is_sorted(replace(angle, repeats_hours=True).degrees(self.grid), 0.99):
            angle = replace(angle, repeats_hours=True)
        elif _share(hours.fits, rows) < FITTING_SHARE:
            return None
        degrees = angle.degrees(self.grid)
        if len(np.unique(degrees)) > 10 and _is_sorted(degrees, 0.9):
            angle = replace(angle, bits=angle.bits + _SORTED_BITS)
        return angle

    def _with_sign(self, angle: Angle, rows: Mask) -> Angle:
        """A column of signs and blanks, before the degrees or one place further."""
        grid, start = self.grid, angle.starts[0]
        floats = bool((grid.holds(b"+-", start) & rows).any())
        for place in (start - 1, start - 2):
            signs = grid.holds(b"+-", place)
            if _share(grid.holds(b"NS", place), rows) >= FITTING_SHARE:
                signs = grid.holds(b"NS", place)
            if _share(signs | grid.is_blank[:, place], rows) < FITTING_SHARE:
                break
            if floats or (signs & rows).any():
                return replace(angle, sign=place, sign_floats=floats, bits=angle.bits + _SIGN_BITS)
        return replace(angle, sign=start, sign_floats=True) if floats else angle

    def _ended(self, angle: Angle, rows: Mask) -> Iterator[Angle]:
        """With its point; or nothing, if its last part is only the start of a longer number."""
        grid, end = self.grid, angle.whole_end
        points, runs_on = grid.is_point[:, end], grid.is_digit[:, end]
        if _share(runs_on, rows) <= 0.5 and (points & rows).any():
            bits = _POINT_BITS if _share(points, rows) > 0.5 else 0
            yield replace(angle, has_point=True, bits=angle.bits + bits)
        elif angle.is_packed or _share(runs_on, rows) <= 0.5:
            yield angle
        elif _share(grid.is_point[:, end + 1] | grid.is_point[:, end + 2], rows) <= 0.5:
            yield replace(angle, bits=angle.bits + _TOUCHED_BITS)


def _with_part(angle: Angle, part: Field, spread: Spread, spacing_bits: float) -> Angle:
    bits = evidence.sixty_bits(part.values[part.filled], spread)
    return replace(
        angle, bits=angle.bits + bits + spacing_bits, sixty_bits=angle.sixty_bits + max(bits, 0)
    )


def is_like_hours(degrees: NDArray[np.int64]) -> bool:
    return bool(len(degrees) and degrees.max() < 24 and np.ptp(degrees) > 5)


def _is_sorted(degrees: Array, share: float) -> bool:
    """Or sorted within zones: it steps back only from the end of the sky to its start."""
    steps = np.diff(degrees[~np.isnan(degrees)])
    return bool(len(steps) and ((steps >= 0) | (steps < -300)).mean() >= share)


def with_decimals(angle: Angle, grid: Grid, limit: int) -> Angle:
    """They end at the place `limit` at the latest."""
    rows, start = angle.fields(grid)[-1].fits, angle.whole_end + angle.has_point
    end, running = start, rows & grid.is_point[:, start - 1] if angle.has_point else rows
    least_share = 0.0 if angle.has_point else 0.5
    while end < limit and _share(running & grid.is_digit[:, end], rows) > least_share:
        running, end = running & grid.is_digit[:, end], end + 1
    if end == start:
        return angle
    # In 12.345.6, some of the digits between the points are those of the next number.
    is_shut = end == limit or not (running & grid.is_point[:, end]).any()
    if angle.has_point and is_shut and not angle.is_packed:
        return replace(angle, decimals=end - start)
    even = start + angle.has_point
    while even < end and _is_decimal(grid, even, rows, is_shut=is_shut and angle.has_point):
        even += 1
    is_plain = angle.has_point and is_shut and even == end
    return replace(
        angle, decimals=even - start, end_is_guessed=not is_plain, is_cut_short=even < end
    )


def _is_decimal(grid: Grid, place: int, rows: Mask, *, is_shut: bool) -> bool:
    """Decimals take every digit alike, unlike the first digit of a magnitude or a flag."""
    digits = grid.digits[rows & grid.is_digit[:, place], place]
    if is_shut and not digits.any():
        return True
    if not is_shut and len(digits) * 2 < rows.sum():
        return False
    others = digits[digits > 0]
    return (
        len(np.unique(others)) > min(2, len(others) - 1)
        and evidence.bits(others, evidence.DECIMAL) > -3
    )
