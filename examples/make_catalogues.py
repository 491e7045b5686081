"""Write three simulated catalogues into the current folder, with faults for `compare` to find."""

import erfa
import numpy as np
import polars as pl

import newcomb

rng = np.random.default_rng(1950)
n = 3000
names = [f"S{k + 1}" for k in range(n)]
ra, dec = rng.uniform(0, 360, n), np.degrees(np.arcsin(rng.uniform(-1, 1, n)))

# One list with both positions. Someone converted it at epoch 1972.5, and mistyped a digit.
ra_2000, dec_2000 = np.degrees(erfa.fk45z(np.radians(ra), np.radians(dec), 1972.5))
dec_2000[41] += 0.001
both = {"name": names, "RA1950": ra, "DE1950": dec, "RA2000": ra_2000, "DE2000": dec_2000}
pl.DataFrame(both).write_csv("sources.csv", float_precision=6)

# A modern catalogue, and an old one with noise and an error that depends on declination.
motion = rng.normal(0, 40, (2, n))
new = newcomb.convert(newcomb.Stars(ra, dec, "fk4", 1950, *motion), "icrs")
zonal_mas = 150 * np.sin(np.radians(4 * dec))
noise_mas = rng.normal(0, 30, (2, n))
old = (
    ra + noise_mas[0] / 3.6e6 / np.cos(np.radians(dec)),
    dec + (noise_mas[1] + zonal_mas) / 3.6e6,
    *(motion + rng.normal(0, 1, (2, n))),
)
modern = new.ra_deg, new.dec_deg, new.pm_ra_cosdec_mas_yr, new.pm_dec_mas_yr
for path, frame, values in (("old.csv", "B1950", old), ("modern.csv", "ICRS", modern)):
    columns = ["name", f"RA_{frame}", f"DE_{frame}", "pmra", "pmdec"]
    pl.DataFrame([names, *values], columns).write_csv(path, float_precision=9)
