"""How finely a catalogue's positions are written."""

import numpy as np
import polars as pl

from newcomb.core.angles import ANGLE_SPELLINGS, SEXAGESIMAL, Axis
from newcomb.core.frames import is_equatorial
from newcomb.core.stars import Stars
from newcomb.read.reading import Angle, Reading
from newcomb.theory.constants import MAS_PER_DEG, Array
from newcomb.vocabulary import cells

_MAX_DECIMALS = 10
_ENOUGH_ROWS = 100
# From fine to coarse: 1″, 0.001°, 0.1′, 0.01°, 1′, 0.1° and 1°; for RA, 0.1s, 1s, 0.1m, 1m.
_GRIDS_DEG = (1 / 3600, 0.001, 1 / 600, 0.01, 1 / 60, 0.1, 1)
_GRIDS_IN_HOURS = (1 / 2400, 0.001, 1 / 240, 0.01, 1 / 40, 0.1, 1 / 4)


def rounding_mas(data: pl.DataFrame, reading: Reading, stars: Stars) -> Array:
    """The step of each row's last digit, in RA·cos δ and in Dec."""
    return _in_mas(_steps_deg(data, reading), stars)


def usual_steps_deg(data: pl.DataFrame, reading: Reading, stars: Stars) -> Array:
    """The same for a typical row, in RA and in Dec."""
    rows = np.flatnonzero(~np.isnan(stars.ra_deg + stars.dec_deg))
    some = data[rows[:: len(rows) // _ENOUGH_ROWS + 1]]
    return np.asarray(np.median(_steps_deg(some, reading), axis=0)) if len(rows) else np.zeros(2)


def _steps_deg(data: pl.DataFrame, reading: Reading) -> Array:
    ra, dec = data[reading.ra.column], data[reading.dec.column]
    if reading.ra.column == reading.dec.column:
        ra, dec = cells.split_position(ra)
    steps = _step_deg(data, ra, reading.ra, "ra"), _step_deg(data, dec, reading.dec, "dec")
    return np.stack(steps, axis=-1)


def _in_mas(steps_deg: Array, stars: Stars) -> Array:
    cos_dec = np.cos(np.radians(stars.dec_deg))
    return np.asarray(steps_deg * np.stack([cos_dec, np.ones_like(cos_dec)], axis=-1) * MAS_PER_DEG)


def _decimal_step(series: pl.Series) -> float:
    """For a whole column, since a number drops its last zeros."""
    values, _ = cells.numbers(series, ".,")
    values = values[~np.isnan(values)]
    precision = np.spacing(abs(values).astype(np.float32 if series.dtype == pl.Float32 else float))
    for decimals in range(_MAX_DECIMALS if len(values) else 0):
        if (abs(values - np.round(values, decimals)) <= 2 * precision).all():
            return 10.0**-decimals
    return 0.0


def _step_deg(data: pl.DataFrame, series: pl.Series, angle: Angle, axis: Axis) -> Array:
    unit = angle.unit
    leading = (
        unit.degrees if unit.form in ("decimal", "sexagesimal") else 15.0 if axis == "ra" else 1.0
    )
    if last := angle.fraction or angle.seconds or angle.minutes:
        per_unit = 3600 if angle.seconds else 60 if angle.minutes else 1
        step = _decimal_step(data[last.column]) * abs(last.scale) / per_unit
        return np.full(len(series), step * leading)
    # Reading a sexagesimal cell as a number is slow, and fails.
    unread = np.zeros(len(series), bool)
    if series.dtype == pl.String:
        unread = cells.flags(series.str.contains("^[+-]?[0-9]+[ :hd][0-9]"))
    plain = series.filter(~unread)
    values, unread[~unread] = cells.numbers(plain, ".,")
    packed = unit.form == "packed" or np.any(abs(values) >= 1000)
    steps = np.full(
        len(series), _decimal_step(plain) * (leading / 3600 if packed else unit.degrees)
    )
    steps *= abs(angle.whole.scale)
    if unread.any():
        text = cells.as_text(series).filter(unread)
        if not text.str.contains(SEXAGESIMAL).all():
            text = cells.respell(text, ANGLE_SPELLINGS)
        whole, mark, minutes, seconds = text.str.extract_groups(SEXAGESIMAL).struct.unnest()
        last_part = seconds.fill_null(minutes).fill_null(whole)
        digits = last_part.str.split_exact(".", 1).struct[1].fill_null("")
        written, needed = (
            d.str.len_bytes().to_numpy().astype(int)
            for d in (digits, digits.str.strip_chars_end("0"))
        )
        # Lists are often padded with zeros to more digits than they were ever given to.
        usual = int(np.median(needed))
        decimals = np.where(needed <= usual, np.minimum(written, usual), written)
        sixtieths = cells.flags(minutes.is_not_null()).astype(int) + cells.flags(
            seconds.is_not_null()
        )
        steps[unread] = (
            np.where(cells.flags(mark.is_in(["d", "D"])), 1, leading)
            * 10.0**-decimals
            / 60.0**sixtieths
        )
    return steps


def coarsest_mas(stars: Stars, written_deg: Array) -> Array:
    """The usual steps, widened for each value that lies on a coarser grid than it is written on.

    62.575000 is 04h 10.3m, and 04 10 00.0 may be known only to the minute.
    """
    steps = np.tile(written_deg, (len(stars), 1))
    in_hours = _GRIDS_IN_HOURS if is_equatorial(stars.frame) else _GRIDS_DEG
    for axis, (values, grids) in enumerate(((stars.ra_deg, in_hours), (stars.dec_deg, _GRIDS_DEG))):
        for grid in (grid for grid in grids if grid > 5 * written_deg[axis]):
            off = abs(values - np.round(values / grid) * grid)
            steps[off <= 0.51 * written_deg[axis] + 1e-9, axis] = grid
    return _in_mas(steps, stars)
