"""Measure the agreement with independent software and published values: `make accuracy`.

Each check returns its worst differences, which the tests hold to the limits beside it.
"""

import warnings

import erfa
import numpy as np
from sky import MAS, apart_mas, erfa_arguments, motion_apart_mas_yr, radians, sky

import newcomb
from newcomb import convert
from newcomb.core.kernel.plan import link
from newcomb.theory.constants import J2000_T, JULIAN_CENTURY_DAYS, TROPICAL_CENTURY_DAYS
from newcomb.theory.link import advance

STARS = 5000
CHECKS = []
GALACTIC = ("galactic", "supergalactic")

# After Aoki et al. 1983, from epoch 1950 to 2000: position from position, and velocity (arcsec
# per Julian century) from position.
AOKI = np.array([
    [0.999925678186902, -0.011182059642247, -0.004857946558960],
    [0.011182059571766, 0.999937478448132, -0.000027176441185],
    [0.004857946721186, -0.000027147426498, 0.999988199738770],
    [-0.000541652366951, -0.237968129744288, 0.436227555856097],
    [0.237917612131583, -0.002660763319071, -0.008537771074048],
    [-0.436111276039270, 0.012259092261564, 0.002119110818172],
])  # fmt: skip
# The same in the Explanatory Supplement to the Astronomical Almanac, 1992.
ALMANAC = np.array([
    [0.9999256782, -0.0111820611, -0.0048579477],
    [0.0111820610, 0.9999374784, -0.0000271765],
    [0.0048579479, -0.0000271474, 0.9999881997],
    [-0.000551, -0.238565, 0.435739],
    [0.238514, -0.002667, -0.008541],
    [-0.435623, 0.012254, 0.002117],
])  # fmt: skip


def check(title, **limits):
    def register(function):
        CHECKS.append((title, function, limits))
        return function

    return register


def against_matrix(method, published):
    ours = advance(J2000_T) @ link(
        newcomb.Frame("fk4"), newcomb.Frame("fk5"), newcomb.Method.parse(method)
    )
    velocity_mas_cy = ours[3:, :3] / MAS * JULIAN_CENTURY_DAYS / TROPICAL_CENTURY_DAYS
    return (
        abs(ours[:3, :3] - published[:3]).max() / MAS,
        abs(velocity_mas_cy - published[3:] * 1000).max(),
    )


def against_fk425(method, motion_mas_yr):
    stars = sky(STARS, motion_mas_yr=motion_mas_yr)
    ours, theirs = convert(stars, "fk5", method=method), erfa.fk425(*erfa_arguments(stars))
    return apart_mas(ours, theirs).max(), motion_apart_mas_yr(ours, theirs).max()


@check("`almanac` against the published matrix", mas=0.022, mas_cy=0.006)
def almanac_matrix():
    return against_matrix("almanac", ALMANAC)


@check("`aoki` against the published 15-digit matrix", mas=0.0004, mas_cy=0.006)
def aoki_matrix():
    return against_matrix("aoki", AOKI)


@check("`almanac` against `erfa.fk425`, motions of 100 mas/yr", mas=0.028, mas_yr=0.00008)
def slow_stars():
    return against_fk425("almanac", 100)


@check("the same at 3″/yr (ERFA rounds 21.094502 to 21.095)", mas=0.1, mas_yr=0.004)
def fast_stars():
    return against_fk425("almanac", 3000)


@check("`almanac` against `erfa.fk45z`, epochs 1875 to 2000", mas=0.028)
def still_stars():
    stars = sky(STARS, epoch=np.linspace(1875, 2000, STARS))
    return (apart_mas(convert(stars, "fk5"), erfa.fk45z(*radians(stars), stars.epoch)).max(),)


@check("FK5 to FK4 against `erfa.fk524`", mas=0.028, mas_yr=0.00008)
def backwards():
    stars = sky(STARS, frame="fk5", motion_mas_yr=100)
    ours, theirs = convert(stars, "fk4"), erfa.fk524(*erfa_arguments(stars))
    return apart_mas(ours, theirs).max(), motion_apart_mas_yr(ours, theirs).max()


@check("FK5 to ICRS against `erfa.fk52h`", mas=0.002, mas_yr=0.00008)
def hipparcos():
    # No radial velocity: ERFA alone scales the frame's spin by the Doppler factor.
    stars = sky(STARS, frame="fk5", motion_mas_yr=100, radial_velocity_km_s=0.0)
    ours, theirs = convert(stars, "icrs"), erfa.fk52h(*erfa_arguments(stars))
    return apart_mas(ours, theirs).max(), motion_apart_mas_yr(ours, theirs).max()


@check("FK5 to ICRS against `erfa.fk5hz`, epochs 1950 to 2030", mas=0.002)
def hipparcos_still():
    stars = sky(STARS, frame="fk5", epoch=np.linspace(1950, 2030, STARS))
    theirs = erfa.fk5hz(*radians(stars), *erfa.epj2jd(stars.epoch))
    return (apart_mas(convert(stars, "icrs"), theirs).max(),)


@check("`murray` against astropy's positions, epochs 1900 to 1980", mas=0.08)
def astropy_positions():
    from astropy.coordinates import FK4, FK5, SkyCoord

    worst = 0
    for epoch in ("B1900", "B1950", "B1979.9"):
        stars = sky(STARS, epoch=epoch)
        theirs = SkyCoord(*radians(stars), unit="rad", frame=FK4(obstime=epoch))
        theirs = theirs.transform_to(FK5(equinox="J2000"))
        ours = convert(stars, "fk5", method="murray")
        worst = max(worst, apart_mas(ours, (theirs.ra.rad, theirs.dec.rad)).max())
    return (worst,)


@check("the same to ICRS, with the step from FK5 taken at epoch J2000", mas=0.08)
def astropy_icrs():
    from astropy.coordinates import SkyCoord

    stars = sky(STARS, epoch=1950)
    theirs = SkyCoord(*radians(stars), unit="rad", frame="fk4").icrs
    fk5 = convert(stars, "fk5", method="murray")
    ours = convert(newcomb.Stars(fk5.ra_deg, fk5.dec_deg, "fk5", "J2000"), "icrs")
    return (apart_mas(ours, (theirs.ra.rad, theirs.dec.rad)).max(),)


def through_ast(stars, year):
    from starlink import Ast

    source = Ast.SkyFrame(f"System=FK4,Equinox=B{year},Epoch=B{year}")
    return source.convert(Ast.SkyFrame(f"System=FK5,Equinox=J2000,Epoch=B{year}")).tran(
        np.array(radians(stars))
    )


@check("`almanac` against AST at B1950", mas=0.028)
def ast_b1950():
    stars = sky(STARS, epoch=1950)
    return (apart_mas(convert(stars, "fk5"), through_ast(stars, 1950)).max(),)


@check("the same, B1855 to B1975 (AST counts the E-terms' drift twice)", mas_cy=4.4)
def ast_other_equinoxes():
    rates = []
    for year in (1855, 1875, 1900, 1925, 1975):
        stars = sky(STARS, frame=f"fk4:B{year}", epoch=year)
        worst = apart_mas(convert(stars, "fk5"), through_ast(stars, year)).max()
        rates.append(worst / abs(year - 1950) * 100)
    return (max(rates),)


def against_pmat76(*years):
    stars, worst = sky(STARS, frame="fk5"), 0
    for year in years:
        theirs = erfa.c2s(erfa.s2c(*radians(stars)) @ erfa.pmat76(*erfa.epj2jd(year)).T)
        worst = max(worst, apart_mas(convert(stars, f"fk5:J{year}"), theirs).max())
    return (worst,)


@check("FK5 at J1900 to J2100 against `erfa.pmat76`, which starts from J2000", mas=0.03)
def fk5_equinoxes():
    return against_pmat76(1900, 1950, 1975, 2025, 2050, 2100)


@check("the same back to J1750", mas=0.5)
def early_fk5_equinoxes():
    return against_pmat76(1750, 1800, 1850)


def astropy_galactic(stars, frame, to="galactic", **attributes):
    from astropy.coordinates import SkyCoord

    place = SkyCoord(*radians(stars), unit="rad", frame=frame, **attributes).transform_to(to)
    return place.spherical.lon.rad, place.spherical.lat.rad


@check("FK5 and ICRS to `galactic` and `supergalactic` against astropy", mas=0.002)
def galactic_positions():
    pairs = [(sky(STARS, frame=f), to) for f in ("fk5", "icrs") for to in GALACTIC]
    apart = (apart_mas(convert(s, to), astropy_galactic(s, str(s.frame), to)) for s, to in pairs)
    return (max(map(np.max, apart)),)


@check("the motions from ICRS, at 1″/yr", mas_yr=0.001)
def galactic_motions():
    from astropy import units
    from astropy.coordinates import SkyCoord

    stars, unit = sky(STARS, frame="icrs", motion_mas_yr=1000, space=False), units.mas / units.yr
    motion = {"pm_ra_cosdec": stars.pm_ra_cosdec_mas_yr, "pm_dec": stars.pm_dec_mas_yr}
    theirs = SkyCoord(*radians(stars), unit="rad", **{k: v * unit for k, v in motion.items()})
    ours, theirs = convert(stars, "galactic"), theirs.galactic
    east = ours.pm_lon_coslat_mas_yr - theirs.pm_l_cosb.to_value(unit)
    return (np.hypot(east, ours.pm_lat_mas_yr - theirs.pm_b.to_value(unit)).max(),)


def fk4_to_galactic(method):
    stars = sky(STARS, epoch=1950)
    theirs = astropy_galactic(stars, "fk4", obstime="B1950")
    return (apart_mas(convert(stars, "galactic", method=method), theirs).max(),)


for _method, _limit in (("murray", 0.004), ("almanac", 2.84)):
    check(f"FK4 at epoch B1950 to `galactic` against astropy, by `{_method}`", mas=_limit)(
        lambda method=_method: fk4_to_galactic(method)
    )


@check("`galactic-lund` against Sharpless's first region, printed to 0.1°", deg=0.05)
def lund():
    ours = convert(newcomb.Stars(238.2, -25.83333, "fk4:B1900"), "galactic-lund")
    return (max(abs(ours.lon_deg - 315.2), abs(ours.lat_deg - 19.0)),)


@check("`ecliptic` against `erfa.obl80` at J2000", mas=0.001)
def ecliptic_j2000():
    return against_obl80(2000)


@check("the same with `erfa.pmat76`, J1900 to J2100", mas=0.03)
def julian_ecliptics():
    return against_obl80(1900, 1950, 1975, 2025, 2100)


def against_obl80(*years):
    stars, worst = sky(STARS, frame="fk5"), 0
    for year in years:
        matrix = erfa.rx(erfa.obl80(*erfa.epj2jd(year)), erfa.pmat76(*erfa.epj2jd(year)))
        theirs = erfa.c2s(erfa.s2c(*radians(stars)) @ matrix.T)
        worst = max(worst, apart_mas(convert(stars, f"ecliptic:J{year}"), theirs).max())
    return (worst,)


@check("`ecliptic:B1950` against SPICE's `B1950` to `ECLIPB1950`", mas=0.001)
def ecliptic_b1950():
    import spiceypy

    stars = sky(STARS, frame="fk4-no-e")
    theirs = erfa.c2s(erfa.s2c(*radians(stars)) @ spiceypy.pxform("B1950", "ECLIPB1950", 0).T)
    return (apart_mas(convert(stars, "ecliptic:B1950"), theirs).max(),)


@check("`rotation` from FK4 to FK5 against SPICE's `FK4` to `J2000`", mas=0.0002)
def state_vectors():
    import spiceypy

    return (abs(newcomb.rotation("fk4", "fk5") - spiceypy.pxform("FK4", "J2000", 0)).max() / MAS,)


@check("`rotation` between the ecliptics against the published L, L′ and J", mas=0.12)
def ecliptic_constants():
    node, new_node, tilt = np.radians([5.19856209, 4.50001688, 0.00651966])
    published = erfa.rz(new_node, erfa.rx(-tilt, erfa.rz(-node, np.eye(3))))
    return (abs(newcomb.rotation("ecliptic:B1950", "ecliptic") - published).max() / MAS,)


for _method, _limit in (("soma", 5.6), ("aoki", 0.8), ("murray", 12.4)):
    check(f"`{_method}` differs from `erfa.fk425` at J2000 by", mas=_limit)(
        lambda method=_method: against_fk425(method, 100)[:1]
    )


def table():
    lines = ["| Check | Worst difference |", "|---|---|"]
    for title, function, limits in CHECKS:
        units = [unit.replace("_cy", "/century").replace("_", "/") for unit in limits]
        figures = (
            f"{np.format_float_positional(value, 2, fractional=False, trim='-')} {unit}"
            if value > 1e-6
            else f"under 0.000001 {unit}"
            for value, unit in zip(function(), units, strict=True)
        )
        lines.append(f"| {title} | {', '.join(figures)} |")
    return "\n".join(lines)


if __name__ == "__main__":
    warnings.simplefilter("ignore", newcomb.NewcombWarning)
    print(table())
