"""Simulated old catalogues whose true counterparts are known."""

from typing import NamedTuple

import numpy as np
from sky import sky

from newcomb import Stars, convert
from newcomb.core import sphere

ARCSEC = np.pi / 648_000


class Simulated(NamedTuple):
    old: dict  # the columns of a table
    reference: dict
    truth: np.ndarray  # the identifier of each old row's counterpart, or -1


def reference_stars(n, seed):
    """Denser towards a plane, with doubles, and three times as many with each magnitude."""
    rng, even = np.random.default_rng([seed, 1]), sky(n, seed)
    dec_deg = np.where(rng.random(n) < 0.3, rng.normal(0, 12, n), even.dec_deg)
    r = sphere.direction(even.ra_deg, dec_deg)[:, [0, 2, 1]]
    doubles = n // 100
    r[:doubles] = r[doubles : 2 * doubles] + rng.normal(0, 60 * ARCSEC, (doubles, 3))
    ra_deg, dec_deg = sphere.angles_deg(r)
    pm_ra, pm_dec = rng.standard_t(3, (2, n)) * 30
    magnitude = (np.log(0.5 + n * rng.random(n)) / np.log(3) - 1.5).round(2)
    return {
        "source_id": np.arange(1, n + 1), "ra_icrs": ra_deg, "dec_icrs": dec_deg,
        "pmra": pm_ra, "pmdec": pm_dec, "ref_epoch": np.full(n, 2000.0), "mag": magnitude,
    }  # fmt: skip


def simulated(
    rows, sigma_arcsec, *, stars=100_000, share=1.0, tails=False, turn_sigmas=0.0,
    regional_sigmas=0.0, magnitudes=True, frame="fk4:B1900", epoch="B1900", seed=1,
):  # fmt: skip
    """The brighter stars of the reference, and others that it lacks.

    The rotation and the regional shifts are in units of the scatter.
    """
    rng, reference = np.random.default_rng([seed, 2]), reference_stars(stars, seed)
    real = round(rows * share)
    bright = np.argsort(reference["mag"] + rng.normal(0, 0.5, stars))[:real]
    names = ("ra_icrs", "dec_icrs", "pmra", "pmdec", "mag")
    others = reference_stars(rows - real, seed + 1)
    others["mag"] = rng.choice(reference["mag"][bright], rows - real)
    ra, dec, pm_ra, pm_dec, magnitude = (np.r_[reference[k][bright], others[k]] for k in names)
    true = convert(Stars(ra, dec, "icrs", "J2000", pm_ra, pm_dec), frame, epoch)

    r, east, north = sphere.triad(true.ra_deg, true.dec_deg)
    noise = rng.normal(size=(rows, 2)) * [1.2, 1 / 1.2]
    if tails:  # Student's t, and some blunders
        noise *= np.sqrt(3 / rng.chisquare(3, (rows, 1)))
        noise *= np.where(rng.random((rows, 1)) < 0.03, 10, 1)
    waves = np.sin(r @ rng.normal(0, 3, (3, 2)) + rng.uniform(0, 6, 2)) * np.sqrt(2)
    way = sphere.tangent(noise + regional_sigmas * waves, east, north)
    way += np.cross([0, 0, turn_sigmas], r)
    ra, dec = sphere.angles_deg(r + way * sigma_arcsec * ARCSEC)
    old = {"ra": ra, "dec": dec}
    if magnitudes:
        old["mag"] = (0.9 * magnitude + 0.3 + rng.normal(0, 0.4, rows)).round(1)
    truth = np.r_[reference["source_id"][bright], np.full(rows - real, -1)]
    order = rng.permutation(rows)
    return Simulated({k: v[order] for k, v in old.items()}, reference, truth[order])
