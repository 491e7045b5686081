"""A simulated FK4 catalogue and an FK5 one, with known errors between them."""

import numpy as np
from sky import sky

from newcomb import Stars
from newcomb.core import sphere

ARCSEC = np.pi / 648_000


def disturbed(stars, rng, sigma_mas, sigma_mas_yr, gross=0.0):
    """With Gaussian noise, and a share of errors thirty times as large."""
    n = len(stars)
    noise = rng.normal(size=(4, n)) * np.where(rng.random(n) < gross, 30, 1)
    r, east, north = sphere.triad(stars.ra_deg, stars.dec_deg)
    offset = (east * noise[0, :, None] + north * noise[1, :, None]) * np.reshape(sigma_mas, (-1, 1))
    motions = (stars.pm_ra_cosdec_mas_yr, stars.pm_dec_mas_yr)
    motions = [
        None if m is None else m + e * sigma_mas_yr for m, e in zip(motions, noise[2:], strict=True)
    ]
    return Stars(*sphere.angles_deg(r + offset * ARCSEC / 1000), stars.frame, stars.epoch, *motions)


def pair(
    n, seed=1, e0=0.525, delta_n=0.4355, delta_k=-0.238, sigma_mas=60, sigma_mas_yr=1.5, **place
):
    """The FK5 side is built straight from M and N (Sôma, Eq. 4), and not by `convert`."""
    old = sky(n, seed, "fk4-no-e", 40, space=False, **place)
    r, east, north = sphere.triad(old.ra_deg, old.dec_deg)
    v = (east * old.pm_ra_cosdec_mas_yr[:, None] + north * old.pm_dec_mas_yr[:, None]) / 10
    turn = np.array([0, 0, e0 * ARCSEC])
    r, v = r + np.cross(turn, r), v + np.cross(turn, v) + np.cross([0, delta_n, -delta_k], r)
    place = sphere.angles_deg(r)
    motion = sphere.components(v, *sphere.triad(*place)[1:]) * 10 * 36525 / 36524.2198781
    new = Stars(*place, "fk5:B1950", "B1950", *motion.T)
    return disturbed(old, np.random.default_rng(seed + 1000), sigma_mas, sigma_mas_yr, 0.02), new
