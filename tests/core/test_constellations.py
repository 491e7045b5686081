import json

import numpy as np
import pytest
from astropy.coordinates import SkyCoord, get_constellation
from astropy.io import ascii
from astropy.utils.data import get_pkg_data_filename
from sky import sky
from support import EXAMPLE, write

import newcomb
from newcomb.core.constellations import constellations


def test_each_star_is_in_the_first_row_of_romans_table_that_holds_it():
    name = get_pkg_data_filename("data/constellation_data_roman87.dat", "astropy.coordinates")
    rows = ascii.read(name, names=["west", "east", "south", "name"], format="no_header")
    old = sky(20_000, frame="fk4-no-e:B1875", epoch=2000)
    hours, dec = old.ra_deg[:, None] / 15, old.dec_deg[:, None]
    inside = (hours >= rows["west"]) & (hours < rows["east"]) & (dec >= rows["south"])
    # The table rounds its boundaries to four decimals, and we do not.
    clear = (abs(hours - rows["west"]).min(axis=1) > 5e-5) & (
        abs(dec - rows["south"]).min(axis=1) > 5e-5
    )
    for frame in ("fk4", "icrs", "galactic", "fk5:apparent"):
        found = constellations(newcomb.convert(old, frame)).astype(str)
        assert (found == rows["name"][inside.argmax(axis=1)])[clear].all()
    assert len(set(found)) == 88


def test_astropy_differs_only_by_its_aberration():
    stars = sky(20_000, frame="icrs")
    theirs = get_constellation(SkyCoord(stars.ra_deg, stars.dec_deg, unit="deg"), short_name=True)
    assert np.count_nonzero(constellations(stars).astype(str) != theirs) < 15


def test_the_poles_and_a_missing_position():
    stars = newcomb.Stars([0, 0, np.nan], [90, -90, 0], "fk4-no-e:B1875")
    assert constellations(stars).tolist() == [b"UMi", b"Oct", b""]


def test_in_convert(run):
    expected = ["Pic", "CMa", "Boo", "Cen", "Oph", "Lyr", "Cyg", "Tri", "Vir", "CVn"]
    assert run("convert", EXAMPLE, "--constellation").table["constellation"].to_list() == expected
    listed = run("convert", EXAMPLE, "--constellation --to fk5 --format starlist")
    assert "constellation=Pic" in listed.out
    write("t.csv", "constellation,RA1950,DE1950\nmine,83.0,-5.4\nnone,,\n")
    assert run("convert t.csv --constellation").table["constellation_2"].to_list() == ["Ori", None]


@pytest.mark.parametrize(("year", "name"), [("1950", "Aql"), ("2020", "Del")])
def test_rho_aquilae_has_crossed_into_delphinus(year, name, run):
    """It did so in 1992. Its place and motion are Hipparcos's."""
    star = "20:14:16.62 +15:11:51.4 --from icrs --pm-ra 55 --pm-dec 58 --constellation --json"
    assert json.loads(run("point", star, "--to-epoch", year).out)["constellation"] == name
