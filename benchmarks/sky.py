"""Seeded whole-sky stars and angular distances, for the benchmarks and the tests."""

import erfa
import numpy as np

import newcomb

MAS = np.pi / 648e6


def sky(n=3000, seed=1, frame="fk4", motion_mas_yr=None, space=True, **more):
    """Stars spread evenly over the sky; with motions of that total size if one is given."""
    rng = np.random.default_rng(seed)
    values = {"ra_deg": rng.uniform(0, 360, n)}
    values["dec_deg"] = np.degrees(np.arcsin(rng.uniform(-1, 1, n)))
    if motion_mas_yr is not None:
        angle = rng.uniform(0, 2 * np.pi, n)
        values["pm_ra_cosdec_mas_yr"] = motion_mas_yr * np.sin(angle)
        values["pm_dec_mas_yr"] = motion_mas_yr * np.cos(angle)
        if space:
            values["parallax_mas"] = rng.uniform(0.2, 1, n) * max(motion_mas_yr / 10, 10)
            values["radial_velocity_km_s"] = rng.normal(0, 30, n)
    return newcomb.Stars(frame=frame, **values | more)


def radians(stars):
    return np.radians(stars.ra_deg), np.radians(stars.dec_deg)


def apart_mas(a, b):
    """Between two sets of Stars, or of (RA, Dec) in radians."""
    a, b = (radians(x) if isinstance(x, newcomb.Stars) else x[:2] for x in (a, b))
    return erfa.seps(*a, *b) / MAS


def erfa_arguments(stars):
    """The six values as ERFA takes them. Its RA motion has no cos δ."""
    ra, dec = radians(stars)
    pm_ra, pm_dec = stars.pm_ra_cosdec_mas_yr * MAS / np.cos(dec), stars.pm_dec_mas_yr * MAS
    return ra, dec, pm_ra, pm_dec, stars.parallax_mas / 1000, stars.radial_velocity_km_s


def motion_apart_mas_yr(stars, result):
    """Between Stars and the six values that ERFA returns."""
    _, dec, pm_ra, pm_dec = result[:4]
    return np.hypot(
        stars.pm_ra_cosdec_mas_yr - pm_ra * np.cos(dec) / MAS, stars.pm_dec_mas_yr - pm_dec / MAS
    )
