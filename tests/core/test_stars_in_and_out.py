"""Stars from text and from astropy, and back."""

import json

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.coordinates import FK4, Angle, SkyCoord
from astropy.table import MaskedColumn
from sky import sky
from support import raises, same_places, warns

import newcomb
from newcomb import Stars
from newcomb.core.stars import altered, arrays_of

TYPED = [
    ("12:26:33.2", "+02:19:42"),
    ("12 26 33.2", "-00 19 42"),
    ("12h26m33s.2", "2°19′42″"),
    ("186d38m18s", "−2d19m"),
    ("186.64", "2.33"),
    ("122633.2", "-001942"),
    ("3.257rad", "0.04rad"),
    ("12:26.5", "02 19 42 S"),
]


@pytest.mark.parametrize(("ra", "dec"), TYPED)
def test_text_is_read_as_point_reads_it(ra, dec, run):
    printed = json.loads(run(["point", ra, dec, "--to", "fk4", "--json"]).out)
    for stars in (
        Stars(ra, dec),
        Stars([ra, ra], np.array([dec, dec], "O"))[1],
        Stars(f"{ra}, {dec}"),
    ):
        assert (stars.ra_deg, stars.dec_deg) == pytest.approx(
            (printed["ra_deg"], printed["dec_deg"]), abs=1e-10
        )


def test_text_agrees_with_astropy():
    stars = sky(300)
    ra, dec = (
        Angle(values, u.deg).to_string(unit, sep=":", precision=6)
        for values, unit in ((stars.ra_deg, u.hour), (stars.dec_deg, u.deg))
    )
    assert same_places(Stars(ra, dec), stars, 0.01)
    assert same_places(Stars(ra.astype("S"), stars.dec_deg), stars, 0.01)
    assert same_places(Stars(stars.to_sexagesimal(":")), stars, 1)


def test_one_string_may_name_its_frame():
    assert Stars("Sgr A 17:42:29.3 -28:59:18 J2000").frame == "fk5"
    assert Stars("l=120:30 b=-5").lon_deg == Stars("120:30", "-5", "galactic").lon_deg == 120.5
    with raises("options-conflict"):
        Stars("17:42:29.3 -28:59:18 J2000", frame="fk4")
    with raises("options-conflict"):
        Stars(["17:42:29.3 -28:59:18 J2000", "17:42:29.3 -28:59:18"])


def test_missing_text_is_unknown():
    for ra in (
        MaskedColumn(["1:00", "2:00"], mask=[0, 1]),
        ["1:00", None],
        pd.Series(["1:00", ""]),
    ):
        np.testing.assert_array_equal(Stars(ra, "+10").ra_deg, [15, np.nan])


def test_text_in_series_is_aligned_and_a_unit_is_obeyed():
    stars = Stars(pd.Series(["1:00", "2:00"], ["a", "b"]), pd.Series(["+20", "+10"], ["b", "a"]))
    assert stars.dec_deg.tolist() == [10, 20]
    assert Stars(MaskedColumn(["1.5"], unit="hourangle"), ["0"]).ra_deg[0] == 22.5


def test_bad_text_is_quoted_and_no_missing_keyword_is_advised():
    with raises("bad-angle", newcomb.InputError, "1226.5") as caught:
        Stars(["1:00", "1226.5"], "+10")
    assert not caught.value.fixes
    with raises("unit-not-stated"):
        Stars("3.2rad", "0.04")
    with warns("sixty"):
        assert Stars("00:59:60", "0").ra_deg == 15


def test_sexagesimal_text():
    assert Stars(359.99999999, -0.0001).to_sexagesimal() == "00 00 00.0000 -00 00 00.360"
    both = Stars([[120.5], [np.nan]], 5, "galactic").to_sexagesimal(":")
    assert both.tolist() == [["120:30:00.000 +05:00:00.000"], [""]]


@pytest.mark.parametrize("frame", ["fk4:B1900", "fk4-no-e", "fk5:J1975", "icrs", "galactic"])
def test_through_a_skycoord_and_a_table(frame):
    stars = sky(50, frame=frame, motion_mas_yr=100, epoch=np.linspace(1900, 2000, 50))
    back = Stars.from_skycoord(stars.to_skycoord())
    assert back.frame == stars.frame
    for name, values in arrays_of(stars).items():
        np.testing.assert_allclose(getattr(back, name), values, rtol=1e-12, err_msg=name)
    table = newcomb.convert_table(stars.to_table(sexagesimal=True), "supergalactic", strict=True)
    ours = Stars(table["lon_supergalactic"], table["lat_supergalactic"], "supergalactic")
    assert same_places(ours, newcomb.convert(stars, "supergalactic"))


def test_no_date_is_invented_on_the_way():
    coord = Stars(10, 20).to_skycoord()
    assert coord.frame.is_equivalent_frame(FK4()) and Stars.from_skycoord(coord).epoch is None
    assert Stars(10, 20).to_table().colnames == ["ra_fk4", "dec_fk4"]
    assert Stars.from_skycoord(SkyCoord(1, 2, unit="deg"), epoch="J2016").epoch == 2016


def test_what_a_skycoord_cannot_hold():
    distance = Stars([1, 2, 3], 0, parallax_mas=[100, -1, np.nan]).to_skycoord().distance
    np.testing.assert_array_equal(distance.to_value(u.pc), [10, np.nan, np.nan])
    with raises("frame-of-date"):
        Stars(1, 2, "fk4:apparent", 1970).to_skycoord()


def test_a_table_of_date_and_with_errors_reads_back():
    stars = altered(sky(5, frame="fk4:apparent", epoch=1970), covariance=np.diag([4.0, 9.0]))
    table = stars.to_table()
    assert table["dec_error_fk4"].tolist() == [3] * 5
    new, expected = newcomb.convert_table(table), newcomb.convert(stars)
    assert same_places(Stars(new["ra_icrs"], new["dec_icrs"], "icrs"), expected)
