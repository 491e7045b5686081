"""Places of date, against ERFA and against keys from an independent implementation."""

import erfa
import numpy as np
import pytest
from sky import apart_mas, sky
from support import raises, warns

import newcomb
from newcomb import Stars, convert
from newcomb.theory.woolard import nutation_rad

FRAMES = [
    "fk4:date", "fk4-no-e:date", "fk5:date", "ecliptic:date", "fk4:apparent", "fk5:apparent",
    "apparent",
]  # fmt: skip
MAS = np.radians(1 / 3.6e6)


def test_woolards_nutation():
    arcsec = np.ravel(nutation_rad(np.array([2443825.69]))) / MAS / 1000
    assert arcsec == pytest.approx([-3.3827, -9.3219], abs=5e-5)


@pytest.mark.parametrize(
    ("place", "jd", "icrs"),
    [
        ((62.5, 15.5), 2440000.5, (62.956296883, 15.579873019)),
        ((250.25, -65), 2425000.25, (252.002604741, -65.133249469)),
        ((10, 88), 2444000.75, (10.94133783, 88.117508069)),
    ],
)
def test_fk4_apparent_places(place, jd, icrs):
    found = convert(Stars(*place, "fk4:apparent", f"JD{jd}"), "icrs")
    assert apart_mas(found, Stars(*icrs, "icrs")) < 0.01


def test_an_fk5_apparent_place():
    dec_deg = 49 + 13 / 60 + 42.48 / 3600
    east = 0.03425 * 15_000 * np.cos(np.radians(dec_deg))
    star = Stars(15 * (2 + 44 / 60 + 11.986 / 3600), dec_deg, "fk5", None, east, -89.5)
    found = convert(star, "fk5:apparent", "JD2462088.69")
    assert found.ra_deg * 240 == pytest.approx(2 * 3600 + 46 * 60 + 14.392, abs=0.0005)
    assert found.dec_deg * 3600 == pytest.approx(49 * 3600 + 21 * 60 + 7.44, abs=0.005)


def moving(rows, frame, epoch=None):
    rng, places = np.random.default_rng(3), sky(rows)
    motions = rng.normal(0, 500, (2, rows))
    return Stars(
        places.ra_deg, places.dec_deg, frame, epoch, *motions, rng.uniform(0.1, 300, rows),
        rng.normal(0, 40, rows),
    )  # fmt: skip


def test_apparent_against_erfa():
    stars, years = moving(1500, "icrs"), np.linspace(1900, 2030, 1500)
    ra, dec = np.radians(stars.ra_deg), np.radians(stars.dec_deg)
    ra_cio, dec, origins = erfa.atci13(
        ra, dec, stars.pm_ra_cosdec_mas_yr * MAS / np.cos(dec), stars.pm_dec_mas_yr * MAS,
        stars.parallax_mas / 1000, stars.radial_velocity_km_s, *erfa.epj2jd(years),
    )  # fmt: skip
    assert apart_mas(convert(stars, "apparent", years), (ra_cio - origins, dec)).max() < 0.1


@pytest.mark.parametrize("frame", FRAMES[:4])
def test_a_mean_place_of_date_is_one_of_that_equinox(frame):
    for year in (1831.27, 1906.73, 2011.5):
        fixed = frame.replace("date", f"{'B' if 'fk4' in frame else 'J'}{year}")
        a, b = (convert(moving(50, name, year), "icrs") for name in (frame, fixed))
        assert apart_mas(a, b).max() < 1e-4
        np.testing.assert_allclose(a.pm_dec_mas_yr, b.pm_dec_mas_yr, atol=1e-7)


@pytest.mark.parametrize("frame", FRAMES)
def test_out_and_back(frame):
    years = np.linspace(1960, 1963, 3000)
    for stars in (
        moving(3000, frame, years),
        Stars(sky(3000).ra_deg, sky(3000).dec_deg, frame, years),
    ):
        for other in ("icrs", "fk4", "fk5:apparent"):
            back = convert(convert(stars, other), frame, years)
            assert apart_mas(back, stars).max() < 0.01


def test_errors_turn_with_the_axes():
    star = {"epoch": 1850.0, "covariance": np.diag([100.0, 400.0]) ** 2}
    a, b = (convert(Stars(90, 80, frame, **star), "icrs") for frame in ("fk4:date", "fk4:B1850"))
    np.testing.assert_allclose(a.covariance, b.covariance, rtol=1e-9)


def test_a_date_is_never_assumed():
    with raises("date-needed", newcomb.InputError, "epoch="):
        convert(Stars(1, 2, "fk4:date"))
    with raises("date-needed", newcomb.InputError, "to_epoch="):
        convert(Stars(1, 2, "icrs"), "apparent")
    with warns("epoch-missing"):
        found = convert(Stars(1, 2, "fk5:apparent", [1990, np.nan]), "fk5")
    assert np.isnan(found.ra_deg).tolist() == [False, True]


def test_dates_outside_the_years_of_a_frame():
    with warns("older-nutation"):
        convert(Stars(1, 2, "fk4:apparent", 1931))
    with warns("older-system"):
        convert(Stars(1, 2, "apparent", 1975))


def test_what_has_no_date_is_refused():
    with raises("frame-of-date"):
        newcomb.rotation("fk4:date", "icrs")
