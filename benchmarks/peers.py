"""What a user would write without newcomb: `peers.py NAME IN OUT`. All go from B1950 to FK5."""

import sys


def astropy_script(source, target):
    from astropy.coordinates import FK5, SkyCoord
    from astropy.table import Table

    table = Table.read(source, format="ascii.csv")
    unit = "hourangle" if table["RA1950"].dtype.kind == "U" else "deg"
    old = SkyCoord(table["RA1950"], table["DE1950"], unit=(unit, "deg"), frame="fk4")
    new = old.transform_to(FK5(equinox="J2000"))
    table["ra_fk5"], table["dec_fk5"] = new.ra.deg, new.dec.deg
    table.write(target, format="ascii.csv", overwrite=True)


def polars_and_erfa(source, target):
    import erfa
    import numpy as np
    import polars as pl

    parquet = source.endswith("parquet")
    table = pl.read_parquet(source) if parquet else pl.read_csv(source)
    old = (np.radians(table[name].to_numpy()) for name in ("RA1950", "DE1950"))
    ra, dec = erfa.fk45z(*old, 1950.0)
    table = table.with_columns(ra_fk5=np.degrees(ra), dec_fk5=np.degrees(dec))
    table.write_parquet(target) if parquet else table.write_csv(target)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
