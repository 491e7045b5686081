"""Pair each possible RA with a Dec, rank the pairs, and say whether the first clearly wins."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from newcomb.detect.layout.digits.angles import (
    FITTING_SHARE,
    Angle,
    Scanner,
    is_like_hours,
    with_decimals,
)
from newcomb.detect.layout.digits.lines import Grid
from newcomb.theory.constants import Array, Mask
from newcomb.vocabulary.designations import designations

# Some ten thousand pairs are tried, which costs 13 bits.
ENOUGH_BITS, _AXIS_BITS, _MARGIN_BITS = 24, 5, 6
_SIXTY_BITS, _SIXTY_BITS_A_ROW = 9, 0.7
_WORTH_SHOWING_BITS = 8
_DEC_FIRST_BITS, _RA_BETWEEN_BITS, _DEC_BETWEEN_BITS = -8, -10, -30
_NAME_BITS, _WITNESS_BITS = -20, 12
# The last digit of RA is worth this many of Dec's. Most catalogues have 1.5, as 0.1 s to 1 arcsec.
_USUAL_RATIO, _CUSTOMARY_RATIOS, _POSSIBLE_RATIOS = 1.5, (0.2, 2.6), (0.02, 100)
_MOST_GUESSED_DECIMALS, _MOST_DECIMALS = 3, 4
# Two centuries of precession.
_SAME_PLACE_DEG = 3.0
_MOST_POSITIONS, _MOST_REJECTED = 4, 4
_DESIGNATION = r"(?:^|[^0-9.])([0-9]{4,8}(?:\.[0-9]+)?[+-][0-9]{2,7})"
_LETTERS = bytes(range(ord("A"), ord("Z") + 1))


@dataclass(frozen=True)
class Position:
    ra: Angle
    dec: Angle
    bits: float
    runs_on: bool = False  # more digits follow than can be its decimals

    @property
    def ratio(self) -> float:
        return self.ra.step_arcsec / self.dec.step_arcsec

    @property
    def is_uneven(self) -> bool:
        return self.ra.is_cut_short or self.dec.is_cut_short

    def overlaps(self, other: "Position") -> bool:
        return any(a.overlaps(b) for a in (self.ra, self.dec) for b in (other.ra, other.dec))

    def degrees(self, grid: Grid) -> Array:
        return np.array([self.ra.degrees(grid), self.dec.degrees(grid)])

    def fits(self, grid: Grid) -> Mask:
        return np.asarray(~np.isnan(self.degrees(grid)).any(axis=0))


class Ranking(NamedTuple):
    positions: list[Position]  # the likeliest, and any others that the lines hold beside it
    rejected: list[Position]
    doubt: str  # why they do not clearly win; or empty


def ranked(grid: Grid) -> Ranking | None:
    """None if nothing is like a position."""
    scanner = Scanner(grid)
    ras, decs = scanner.angles("ra"), scanner.angles("dec")
    names = _Names(grid)
    pairs = [_paired(ra, dec, grid) for ra in ras for dec in decs if not ra.overlaps(dec)]
    named = [pair for pair in pairs if _is_name(pair, grid) and _is_enough(pair)]
    signed = [dec for dec in decs if dec.sign is not None and dec.bits >= ENOUGH_BITS]
    pairs = [
        replace(pair, bits=pair.bits + _place_bits(pair, ras, signed, named) + names.bits(pair))
        for pair in pairs
    ]
    pairs.sort(key=lambda pair: (-pair.bits, -len(pair.ra.starts + pair.dec.starts)))
    if not pairs or pairs[0].bits < _WORTH_SHOWING_BITS:
        return None
    chosen = pairs[:1]
    for pair in pairs:
        is_free = not any(map(pair.overlaps, chosen)) and not _starts_in(pair, named)
        if is_free and _is_another(pair, pairs[0], grid):
            chosen.append(pair)
    chosen = _in_order(chosen[:_MOST_POSITIONS], grid)
    rivals = [pair for pair in pairs if _is_rival(pair, chosen, grid)]
    doubts = (_doubt(position, chosen, rivals, [*ras, *decs], grid) for position in chosen)
    return Ranking(chosen, rivals[:_MOST_REJECTED], next(filter(None, doubts), ""))


def _paired(ra: Angle, dec: Angle, grid: Grid) -> Position:
    """With as many decimals as the two can have between them."""
    ra, dec = (
        with_decimals(one, grid, other.start if other.start > one.start else grid.width - 1)
        for one, other in ((ra, dec), (dec, ra))
    )
    found = Position(ra, dec, ra.bits + dec.bits)
    while shorter := _with_a_decimal_less(found):
        found = shorter
    odd_precision = max(0.0, abs(math.log10(found.ratio / _USUAL_RATIO)) - 0.8)
    return replace(found, bits=found.bits - 3 * odd_precision)


def _with_a_decimal_less(pair: Position) -> Position | None:
    """Where digits touch its end, an angle is given no finer than the other."""
    for axis, angle in (("ra", pair.ra), ("dec", pair.dec)):
        if not (angle.is_packed or angle.end_is_guessed) or angle.decimals <= angle.has_point:
            continue
        low, high = _CUSTOMARY_RATIOS if angle.end_is_guessed else _POSSIBLE_RATIOS
        most = _MOST_GUESSED_DECIMALS if angle.end_is_guessed else _MOST_DECIMALS
        if angle.decimals > most or (pair.ratio < low if axis == "ra" else pair.ratio > high):
            shorter = replace(angle, decimals=angle.decimals - 1, end_is_guessed=True)
            ra, dec = (shorter, pair.dec) if axis == "ra" else (pair.ra, shorter)
            return Position(ra, dec, pair.bits, runs_on=True)
    return None


def _place_bits(
    pair: Position, ras: list[Angle], signed: list[Angle], named: list[Position]
) -> float:
    """Dec follows its own RA, and not a name, a time of day, another RA or a `signed` Dec."""
    if _starts_in(pair, named):
        return _NAME_BITS
    if pair.dec.start < pair.ra.start:
        return _DEC_FIRST_BITS

    def is_between(angle: Angle) -> bool:
        return pair.ra.whole_end <= angle.start and angle.whole_end <= pair.dec.start

    if any(map(is_between, signed)):
        return _DEC_BETWEEN_BITS
    rivals = (ra for ra in ras if ra.bits > pair.ra.bits - _MARGIN_BITS)
    return _RA_BETWEEN_BITS if any(map(is_between, rivals)) else 0


def _starts_in(pair: Position, named: list[Position]) -> bool:
    return any(pair.ra.start == n.ra.start or pair.dec.start == n.dec.start for n in named)


def _is_name(pair: Position, grid: Grid) -> bool:
    """As 0137+331, 04103+1530 and J013741.3+330935 are."""
    ra, dec = pair.ra, pair.dec
    if not (ra.is_packed and dec.is_packed and dec.sign == ra.end):
        return False
    if grid.holds(_LETTERS, ra.start - 1).mean() > 0.5:
        return True
    is_coarse = len(ra.starts) == 2 and not ra.has_point and ra.decimals < 2
    return is_coarse and bool(grid.is_digit[:, ra.start - 1].mean() < 0.5)


class _Names:
    """A witness: the names in the lines that are made of coordinates."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        found = pl.Series(grid.lines).str.extract(_DESIGNATION)
        starts = [line.find(name) for line, name in zip(grid.lines, found, strict=True) if name]
        self._start = float(np.median(starts)) if starts else 0.0
        self._names = designations(found).get("") if starts else None

    def bits(self, pair: Position) -> float:
        if self._names is None or abs(pair.ra.start - self._start) < 8:  # it is that name itself
            return 0
        named = np.array([self._names.lon_deg, self._names.lat_deg])
        return _WITNESS_BITS if _are_near(pair.degrees(self._grid), named) else 0


def _are_near(ours: Array, theirs: Array) -> bool:
    """In most lines that have both. Each is RA and Dec in degrees."""
    east, north = ours - theirs
    apart_deg = np.hypot(((east + 180) % 360 - 180) * np.cos(np.radians(ours[1])), north)
    known = apart_deg[~np.isnan(apart_deg)]
    return bool(len(known) and np.median(known) < _SAME_PLACE_DEG)


def _is_another(pair: Position, best: Position, grid: Grid) -> bool:
    """The same place for another equinox; or any other that is nearly as plain to see."""
    if not _is_enough(pair):
        return False
    return pair.bits > 0.6 * best.bits or _are_near(pair.degrees(grid), best.degrees(grid))


def _is_enough(pair: Position) -> bool:
    together = max(pair.bits, pair.ra.bits + pair.dec.bits)
    return together >= ENOUGH_BITS and min(pair.ra.bits, pair.dec.bits) >= _AXIS_BITS


def _in_order(chosen: list[Position], grid: Grid) -> list[Position]:
    """From left to right. Some catalogues give both RAs, and then both Decs."""
    ras = sorted((pair.ra for pair in chosen), key=lambda angle: angle.start)
    decs = sorted((pair.dec for pair in chosen), key=lambda angle: angle.start)
    known = {(pair.ra, pair.dec): pair for pair in chosen}
    return [known.get(both) or _paired(*both, grid) for both in zip(ras, decs, strict=True)]


def _is_rival(pair: Position, chosen: list[Position], grid: Grid) -> bool:
    """It is another reading of one position, and no mixture of two."""
    shared = [position for position in chosen if position.overlaps(pair)]
    if len(shared) != 1:
        return not shared
    if pair.dec == shared[0].dec and pair.ra.starts == shared[0].ra.starts[1:]:
        return False  # where both fit, three parts are far more usual
    differ = (abs(pair.degrees(grid) - shared[0].degrees(grid)) > 1e-9).any(axis=0)
    return bool(differ.mean() > 1 - FITTING_SHARE)


def _doubt(
    pair: Position, chosen: list[Position], rivals: list[Position], angles: list[Angle], grid: Grid
) -> str:
    # A time of day beside any small number would have enough of the other evidence.
    sixty_bits = min(_SIXTY_BITS, _SIXTY_BITS_A_ROW * len(grid))
    if not _is_enough(pair) or min(pair.ra.sixty_bits, pair.dec.sixty_bits) < sixty_bits:
        return "its digits are too few, or too unlike those of a position, to be sure"
    if _is_name(pair, grid):
        return "those digits may be only a name"
    if pair.runs_on:
        return "nothing shows where its decimals end"
    if any(r.overlaps(pair) and r.bits > pair.bits - _MARGIN_BITS for r in rivals):
        return "another reading fits nearly as well"
    if any(_may_start_earlier(own, angles) for own in (pair.ra, pair.dec)):
        return "the digits before it may belong to it"
    if len(chosen) == 1 and any(_is_twin(angle, pair, grid) for angle in angles):
        return "the lines hold one of its coordinates twice"
    return _doubt_of_dec(pair.dec, grid)


def _may_start_earlier(own: Angle, angles: list[Angle]) -> bool:
    """In a small field the minutes and seconds of 12 05 34.1 would pass for hours and minutes."""
    return own.sign is None and any(
        a.axis == own.axis and a.starts[1:] == own.starts for a in angles
    )


def _is_twin(angle: Angle, pair: Position, grid: Grid) -> bool:
    """The same coordinate for another equinox, which has no partner."""
    own = pair.ra if angle.axis == "ra" else pair.dec
    taken = angle.overlaps(pair.ra) or angle.overlaps(pair.dec)
    if taken or not (angle.has_point or len(angle.starts) == 3) or angle.bits < ENOUGH_BITS / 2:
        return False
    apart_deg = abs(angle.degrees(grid) - own.degrees(grid))
    return bool((apart_deg < _SAME_PLACE_DEG).mean() > 0.5)


def _doubt_of_dec(dec: Angle, grid: Grid) -> str:
    first = dec.fields(grid)[0]
    degrees = first.values[first.fits]
    if dec.is_polar:
        return "its first digit may belong to another column" if degrees.min() >= 100 else ""
    if dec.sign is None and is_like_hours(degrees):
        return "its Dec may be a time of day"
    if dec.sign is None and grid.is_digit[first.fits, dec.start - 1].mean() > 0.5:
        return "no sign or gap shows where its Dec starts"
    return ""
