"""Real catalogues, against the modern positions that they carry themselves."""

import json

import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import Table
from sky import apart_mas
from support import DATA, needs_data

from newcomb import Stars, convert

pytestmark = needs_data


def sexagesimal(ra, dec):
    place = SkyCoord(list(ra), list(dec), unit=("hourangle", "deg"))
    return Stars(place.ra, place.dec)


def test_nearby_stars(run):
    result = run("convert", DATA / "cns3/cns3_vizier.txt")
    assert "3,803 rows read, 3,802 converted (50 without motion), 1 without position" in result.err
    table = result.table[1:]
    arcsec = apart_mas(result.stars()[1:], sexagesimal(table["_RA.icrs"], table["_DE.icrs"])) / 1000
    assert np.median(arcsec) < 0.425 and np.percentile(arcsec, 99) < 0.805 and arcsec.max() < 1.95


def test_radio_calibrators(run):
    result = run("convert", DATA / "vla/calibrators.csv", "--to fk5 --epoch B1979.9")
    mas = apart_mas(
        result.stars("fk5"), sexagesimal(result.table["RA_J2000"], result.table["Dec_J2000"])
    )
    assert len(mas) == 1865 and np.median(mas) < 0.455 and np.percentile(mas, 95) < 0.84


def test_bright_nebulae(run):
    result = run("convert", DATA / "lbn/catalog.dat")
    galactic = SkyCoord(result["GLON"], result["GLAT"], unit="deg", frame="galactic").icrs
    arcmin = apart_mas(result.stars(), Stars(galactic.ra, galactic.dec)) / 60_000
    assert len(arcmin) == 1125 and np.median(arcmin) < 7.5  # RA is given to a minute of time
    assert "FK4, equinox B1950" in result.err


def test_bright_stars(run):
    result = run("convert", DATA / "bsc5/catalog.gz")
    assert (
        "9,110 rows read, 9,096 converted (9,096 without motion), 14 without position" in result.err
    )
    assert result.says("motion-not-used", '"pmRA", "pmDE"')
    sign = np.where(result.table["DE-"] == "-", -1, 1)
    modern = Stars(
        15 * (result["RAh"] + result["RAm"] / 60 + result["RAs"] / 3600),
        sign * (result["DEd"] + result["DEm"] / 60 + result["DEs"] / 3600),
        "fk5", None, result["pmRA"] * 1000, result["pmDE"] * 1000,
    )  # fmt: skip
    with np.errstate(invalid="ignore"):
        arcsec = apart_mas(result.stars(), convert(modern, "icrs", "B1900")) / 1000
    assert np.nanmedian(arcsec) < 0.565 and np.nanpercentile(arcsec, 99) < 1.45


def test_cape_zone(run):
    path = DATA / "cape/cape_zone_b1900.xml"
    result, table = run("convert", path, "--to fk5"), Table.read(path)
    assert len(result.table) == 50 and run("convert", path).status == 0
    assert apart_mas(result.stars("fk5"), Stars(table["_RAJ2000"], table["_DEJ2000"])).max() < 35


def test_compare_finds_the_epoch_of_the_calibrators(run):
    found = json.loads(run("compare", DATA / "vla/calibrators.csv", "--json").out)
    assert found["best_epoch"] == pytest.approx(1979.9, abs=0.1) and found["matched"] == 1865
    assert [outlier["name"] for outlier in found["outliers"][:2]] == ["1354-106", "0220-019"]
    assert found["rounding_mas"] == pytest.approx(0.5, abs=0.05)  # 0.0001 s and 0.001"
    assert found["median_mas"] < 0.46 and found["median_as_given_mas"] == pytest.approx(130, abs=3)


def test_compare_allows_for_the_rounding_of_the_bright_stars(run):
    found = json.loads(run("compare", DATA / "bsc5/catalog.gz", "--json").out)
    assert found["matched"] == 9096 and found["median_mas"] < 565
    assert 400 < found["rounding_mas"] < 700 and len(found["outliers"]) < 91
