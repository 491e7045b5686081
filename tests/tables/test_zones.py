"""Tables of zone corrections."""

import numpy as np
import pytest
from sky import apart_mas, sky
from support import ROOT, noticed, raises, same_places, warns, write

import newcomb
from newcomb import Stars, convert, read_zone_corrections

BY_DEC = """\
dec_deg,dra_cosdec_0.001s,dpmra_cosdec_0.001s_per_cy,ddec_0.01arcsec,dpmdec_0.01arcsec_per_cy
90,2,0,3,0
0,4,10,-2,20
-90,-2,0,5,0
"""
BY_PLACE = "dec_deg,ra_h,ddec_mas\n" + "".join(
    f"{d},{h},{v}\n" for d in (-85, 85) for h, v in ((0, 10), (12, 30), (24, 10))
)
BY_MAGNITUDE = (
    "dec_min_deg,dec_max_deg,mag,dra_cosdec_mas\n0,90,1,100\n0,90,5,20\n-90,0,1,-7\n-90,0,5,-7\n"
)


def tables():
    return [write(f"{k}.csv", text) for k, text in enumerate((BY_DEC, BY_PLACE, BY_MAGNITUDE))]


def shifts_mas(old, new):
    east = ((new.ra_deg - old.ra_deg + 180) % 360 - 180) * np.cos(np.radians(old.dec_deg))
    return np.array([east, new.dec_deg - old.dec_deg]) * 3.6e6


def test_the_tables_add_and_are_interpolated():
    old = Stars(
        [90, 359.99999, 180, 180, 0],
        [45, 0, 87.5, -10, -10],
        "fk4",
        [1950, 2000, 1950, 1950, 1950],
        0,
        0,
    )
    with warns("beyond-zones") as caught:
        new = read_zone_corrections(tables()).apply(old, [3, 1, 5, 5.1, np.nan])
    assert noticed(caught, "beyond-zones", "2 rows")
    east = [45 + 60, 60 + 75 + 100, 30 + 30 / 36 + 20, 50, 50]
    north = [5 + 20, -20 + 100 + 10, 30 - 50 / 36 + 15, -20 + 70 / 9 + 30, -20 + 70 / 9 + 10]
    np.testing.assert_allclose(shifts_mas(old, new), [east, north], atol=1e-4)
    assert (new.pm_ra_cosdec_mas_yr[1], new.pm_dec_mas_yr[1]) == pytest.approx((1.5, 2))


def check_round_trip(zones):
    old = sky(20_000, motion_mas_yr=100, epoch=np.linspace(1850, 2050, 20_000))
    old.dec_deg[:4000] = np.tile(
        [90, -90, 89.999999, -89.99999, 89.99, -89.98, 0, 60, -30, 85], 400
    )
    old.ra_deg[::7] = 0
    magnitude = np.random.default_rng(1).uniform(0, 8, 20_000)
    new = zones.apply(old, magnitude)
    back = zones.remove(new, magnitude)
    assert 100 < apart_mas(old, new).max() < 2000 and apart_mas(old, back).max() < 0.001
    np.testing.assert_allclose(back.pm_dec_mas_yr, old.pm_dec_mas_yr, atol=1e-6)


def test_out_and_back_poles_and_edges_included():
    check_round_trip(read_zone_corrections(tables()))


def test_the_command_applies_them_first_and_undoes_them_last(convert_text):
    flags = [word for path in tables() for word in ("--zone-corrections", path)]
    old = Stars([10, 200], [20, -60], "fk4", None, [5, np.nan], 6)
    out = convert_text("RA1950,DE1950,Vmag,pmra,pmdec\n10,20,2,5,6\n200,-60,3,,\n", flags)
    assert same_places(out.stars(), convert(read_zone_corrections(tables()).apply(old, [2, 3])))
    back = convert_text(out.out, "--from icrs --to fk4", flags)
    assert same_places(back.stars("fk4"), old) and back.says("zones-applied", "subtracted")
    assert convert_text("RA1950,DE1950\n1,2\n", flags).says("no-magnitude", "--magnitude")


@pytest.mark.parametrize(
    ("text", "code", "fact"),
    [
        ("x,y\n1,2\n", "bad-zone-table", "no table"),
        (BY_DEC.replace("0,4,10", "0,,10"), "bad-zone-table", "line 3"),
        (BY_PLACE.replace("\n85,12,30", ""), "bad-zone-table", "grid"),
        (BY_PLACE.replace("\n85,24,10", "\n85,24,11"), "bad-zone-table", "Dec 85, RA 0"),
        (BY_PLACE.replace("_mas", "_s"), "bad-zone-table", '"ddec_s"'),
        (BY_MAGNITUDE.replace("-90,0", "-90,5"), "bad-zone-table", "overlaps"),
        ("# newcomb zone corrections, format 2\n" + BY_DEC, "newer-version", "zones.csv"),
    ],
)
def test_bad_tables(text, code, fact):
    with raises(code, newcomb.InputError, fact):
        read_zone_corrections(write("zones.csv", text))


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "stored").glob("*/zones.csv")), ids=str)
def test_tables_stored_in_each_format_version_still_open(path):
    old = Stars(90, 0, "fk4", 1960)
    assert shifts_mas(old, read_zone_corrections(path).apply(old)) == pytest.approx(
        [3 + 50, 4 + 60], abs=1e-4
    )
