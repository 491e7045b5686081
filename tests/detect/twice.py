"""Seeded catalogues that say their positions twice. The second time is by ERFA."""

import erfa
import numpy as np
import polars as pl
from sky import MAS

# From B1950 without E-terms, as in the IAU's definition; and from B1900.
_GALACTIC = erfa.rz(
    np.radians(57), erfa.ry(np.radians(62.6), erfa.rz(np.radians(192.25), np.eye(3)))
)
_LUND = erfa.rz(np.radians(90), erfa.ry(np.radians(62), erfa.rz(np.radians(190), np.eye(3))))
_TO_1900 = erfa.pmat76(*erfa.epb2jd(1900)) @ erfa.pmat76(*erfa.epb2jd(1950)).T


def turned(matrix, place):
    lon, lat = erfa.c2s(erfa.s2c(*np.radians(place)) @ matrix.T)
    return np.degrees(lon) % 360, np.degrees(lat)


def galactic(b1950):
    return turned(_GALACTIC, b1950)


def lund(b1950):
    return turned(_LUND @ _TO_1900, b1950)


def b1900(b1950):
    return turned(_TO_1900, b1950)


def j2000(b1950, epoch=1950.0, motion_mas_yr=None):
    ra, dec = np.radians(b1950)
    if motion_mas_yr is None:
        return np.degrees(erfa.fk45z(ra, dec, epoch))
    east, north = motion_mas_yr * MAS
    return np.degrees(erfa.fk425(ra, dec, east / np.cos(dec), north, 0, 0)[:2])


def places(rows, seed=0, dec_range=(-1, 1)):
    rng = np.random.default_rng(seed)
    return np.array(
        [rng.uniform(0, 360, rows), np.degrees(np.arcsin(rng.uniform(*dec_range, rows)))]
    )


def digits(value, parts, decimals, cut, gap=" ", point="."):
    """An unsigned angle in so many parts, with its last digit rounded or cut off."""
    scale = 10**decimals
    ticks = int(abs(value) * 60 ** (parts - 1) * scale + (0 if cut else 0.5))
    whole, fraction = divmod(ticks, scale)
    words = [
        f"{whole // 60**k % (60 if k < parts - 1 else 1000):02d}" for k in reversed(range(parts))
    ]
    return gap.join(words) + f"{point}{fraction:0{decimals}d}" * bool(decimals)


def written(place, form, cut=False):
    """`form` is a number of decimals of degrees; or the parts and decimals of each angle."""
    if isinstance(form, int):
        return [[f"{x:.{form}f}" for x in angles] for angles in place]
    return (
        [digits(ra / 15, *form[:2], cut) for ra in place[0]],
        ["+-"[int(dec < 0)] + digits(dec, *form[2:], cut) for dec in place[1]],
    )


def names(place, prefix, form, cut=True, point=""):
    return [
        f"{prefix}{digits(ra / 15, *form[:2], cut, '', point)}{'+-'[int(dec < 0)]}"
        f"{digits(dec, *form[2:], cut, '', point)}"
        for ra, dec in zip(*place, strict=True)
    ]


def table(**pairs):
    """Each keyword is two names with a double underscore between them, or one."""
    columns = {}
    for key, values in pairs.items():
        columns |= dict(zip(key.split("__"), values, strict=True)) if "__" in key else {key: values}
    return pl.DataFrame(columns)
