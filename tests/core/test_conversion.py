"""The rules of `convert`: epochs, missing values, shapes, and the way back."""

import datetime
import itertools
import subprocess
import sys
import warnings

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.time import Time
from hypothesis import given, settings
from hypothesis import strategies as st
from sky import apart_mas, sky
from support import noticed, raises, warns

from newcomb import Epoch, Frame, Method, NewcombError, NewcombWarning, Stars, convert
from newcomb.core.stars import arrays_of

FRAMES = ["fk4", "fk4:B1900", "fk4-no-e", "fk4-no-e:B1875", "fk5", "fk5:J1975", "icrs"]
METHODS = ["almanac", "soma", "aoki", "murray"]
NAN = np.nan


def between(low, high):
    return st.floats(low, high, allow_subnormal=False)


def rows_of(*columns):
    return st.lists(st.tuples(*columns), min_size=1, max_size=8).map(lambda r: np.array(r).T)


PLACE = between(0, 360), between(-90, 90), between(1800, 2100)
MOTION = between(-1e4, 1e4)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=20)
@given(rows_of(*PLACE, MOTION, MOTION, between(1, 800), between(-500, 500), between(1800, 2100)))
def test_moving_stars_come_back(method, rows):
    for source, target in itertools.product(FRAMES, repeat=2):
        stars = Stars(*rows[:2], source, *rows[2:7])
        back = convert(convert(stars, target, rows[7], method), source, rows[2], method)
        assert apart_mas(stars, back).max() < 0.001
        np.testing.assert_allclose(back.parallax_mas, stars.parallax_mas, rtol=1e-10)
        np.testing.assert_allclose(back.radial_velocity_km_s, rows[6], atol=1e-5)
        # East and north are arbitrary on a pole, so the motion is judged by where it leads.
        later = (convert(s, source, rows[2] + 50, method) for s in (stars, back))
        assert apart_mas(*later).max() < 0.001


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=20)
@given(rows_of(*PLACE), st.booleans())
def test_still_stars_come_back(method, rows, dated):
    for source, target in itertools.product(FRAMES, repeat=2):
        stars = Stars(*rows[:2], source, rows[2] if dated else None)
        back = convert(convert(stars, target, method=method), source, method=method)
        assert apart_mas(stars, back).max() < 0.001


def test_rows_of_every_kind_in_one_call():
    stars = Stars(
        [10, 20, 30, NAN, 50, 60],
        [5, 5, 5, 5, 5, 5],
        epoch=[1960, 1970, 1980, 1950, NAN, NAN],
        pm_ra_cosdec_mas_yr=[100, NAN, 7, 1, 1, NAN],
        pm_dec_mas_yr=[-50, NAN, NAN, 1, 1, NAN],
        parallax_mas=20,
    )
    with pytest.warns(NewcombWarning) as caught:
        new = convert(stars)
    assert [w.message.notice.code for w in caught] == ["epoch-missing", "half-motion-in-rows"]
    assert noticed(caught, "epoch-missing", "2 rows")
    assert apart_mas(new[0], convert(Stars(10, 5, "fk4", 1960, 100, -50))) < 1e-6
    assert apart_mas(new[1:3], convert(Stars([20, 30], 5, epoch=[1970, 1980]))).max() < 1e-6
    np.testing.assert_allclose(new.epoch, [2000, 1970, 1980, NAN, NAN, NAN], atol=0.002)
    assert np.isnan(new.pm_dec_mas_yr[1:]).all() and np.isnan(new.pm_ra_cosdec_mas_yr[1:]).all()
    assert np.isnan(new.ra_deg[3:]).all() and np.isnan(new.dec_deg[3:]).all()
    assert list(new.parallax_mas[:3]) == [20, 20, 20]


def test_zero_motion_is_zero_in_the_source_frame():
    zero = convert(Stars(10, 20, pm_ra_cosdec_mas_yr=0, pm_dec_mas_yr=0), "fk5")
    assert apart_mas(zero, erfa.fk425(*np.radians([10, 20]), 0, 0, 0, 0)) < 0.03
    assert apart_mas(zero, convert(Stars(10, 20), "fk5")) > 100


@pytest.mark.parametrize(("parallax", "velocity"), [(0, 30), (-5, 30), (NAN, 30), (500, NAN)])
def test_without_a_space_motion_the_star_still_moves(parallax, velocity):
    new = convert(Stars(10, 20, "fk4", None, 5000, 5000, parallax, velocity))
    assert apart_mas(new, convert(Stars(10, 20, "fk4", None, 5000, 5000))) < 1e-6
    np.testing.assert_equal([new.parallax_mas, new.radial_velocity_km_s], [parallax, velocity])


@pytest.mark.parametrize(("source", "target"), [("fk4:B1900", "icrs"), ("icrs", "fk4:B1900")])
def test_with_no_date_the_older_equinox_is_used_with_one_notice(source, target):
    with warns("epoch-assumed") as caught:
        new = convert(Stars([1, 2], [3, 4], source), target)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert noticed(caught, "epoch-assumed", "B1900", "5 mas")
    np.testing.assert_allclose(new.epoch, 1900, atol=0.003)
    assert apart_mas(new, convert(Stars([1, 2], [3, 4], source, "B1900"), target)).max() < 1e-6


def test_the_date_counts_on_the_older_side():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert convert(Stars(1, 2, "icrs", 2016), "fk4", "B1960").epoch == 1960
        assert convert(Stars(1, 2, "icrs", "B1970"), "fk4").epoch == pytest.approx(1970)
        convert(Stars(1, 2, "fk5"), "fk5:J1975")
    with warns("not-moved"):
        assert convert(Stars(1, 2, "fk4", "J1960"), "icrs", 2016).epoch == pytest.approx(1960)


@pytest.mark.parametrize("target", FRAMES)
def test_finite_at_the_poles_and_across_zero_hours(target):
    ra, dec = np.meshgrid([0, 1e-14, 360 - 1e-13, 360, -1e-14, 359.36], [-90, 0, 90])
    for stars in (Stars(ra, dec, epoch=1950), Stars(ra, dec, "fk4", None, 50, 50, 10, 10)):
        new = convert(stars, target)
        assert all(np.isfinite(v).all() and v.shape == (3, 6) for v in arrays_of(new).values())
        assert ((new.ra_deg >= 0) & (new.ra_deg < 360)).all()


@pytest.mark.parametrize("motion", [None, 100])
def test_the_callers_arrays_are_neither_changed_nor_shared(motion):
    stars = sky(50, frame="fk5", motion_mas_yr=motion, epoch=np.full(50, 1990.0))
    before = {name: value.copy() for name, value in arrays_of(stars).items()}
    for value in arrays_of(convert(stars, "icrs", stars.epoch)).values():
        value[:] = 0
    np.testing.assert_equal(arrays_of(stars), before)


def test_shapes():
    assert isinstance(convert(Stars(1, 2)).ra_deg, float)
    assert convert(Stars([], [])).shape == (0,)
    assert convert(Stars([], [], "fk4", [], [], [])).shape == (0,)
    path = convert(Stars(1, 2, "fk4", None, 1000, 0), to_epoch=[2000, 2010])
    assert apart_mas(path[0], path[1]) == pytest.approx(10_000, rel=0.01)


def test_quantities_and_masks():
    stars = Stars(
        [1, 2] * u.hourangle,
        np.ma.array([0.1, 99], mask=[0, 1]),
        epoch=1960 * u.yr,
        pm_ra_cosdec_mas_yr=1 * u.arcsec / u.yr,
        pm_dec_mas_yr=0,
        parallax_mas=0.5 * u.arcsec,
        radial_velocity_km_s=2000 * u.m / u.s,
    )
    first = [value[0] for value in arrays_of(stars).values()]
    assert first == pytest.approx([15, 0.1, 1960, 1000, 0, 500, 2])
    assert np.isnan(stars.dec_deg[1])
    assert Stars(1, 2, covariance=np.eye(2) * u.arcsec**2).covariance[0, 0] == pytest.approx(1e6)


@pytest.mark.parametrize(
    "epoch",
    [
        "1984-01-01", "1984-01-01T01:00+01:00", "JD2445700.5", "mjd 45700", "J1983.9986310746",
        Time(45700, format="mjd"), datetime.date(1984, 1, 1), np.datetime64("1984-01-01"),
        ["MJD45700"], Epoch("J", 1984 - 0.5 / 365.25), float(erfa.epb(2445700.5, 0)),
    ],
    ids=str,
)  # fmt: skip
def test_every_way_to_write_an_epoch(epoch):
    assert Stars(0, 0, epoch=epoch).epoch == pytest.approx(erfa.epb(2445700.5, 0), abs=1e-9)


def test_b1875_is_not_the_first_of_january():
    assert Stars(0, 0, "fk5", "B1875").epoch == pytest.approx(
        erfa.epj(*erfa.epb2jd(1875)), abs=1e-9
    )
    assert Stars(0, 0, "fk4", "1875-01-01").epoch - 1875 > 0.0005


@pytest.mark.parametrize(
    ("text", "name"),
    [("FK4", "fk4"), ("b1900", "fk4:B1900"), ("J2000", "fk5"), ("fk4:1950.0", "fk4"),
     ("FK4-NO-E:b1875", "fk4-no-e:B1875"), ("fk5:1975", "fk5:J1975"), (" Icrs", "icrs")],
)  # fmt: skip
def test_frames(text, name):
    assert str(Frame.parse(text)) == name == Frame.parse(text)


@pytest.mark.parametrize(
    ("frame", "code", "fact"),
    [("fk5:B1950", "unusual-equinox", "B1950"), ("fk4:J2000", "unusual-equinox", "J2000"),
     ("B1979.9", "equinox-may-be-epoch", "B1979.9"), ("B1600", "extrapolated", "1750 to 2100")],
)  # fmt: skip
def test_odd_frames_are_legal_and_earn_a_notice(frame, code, fact):
    with warns(code) as caught:
        convert(Stars(1, 2, frame, 1950))
    assert noticed(caught, code, fact)


def test_an_epoch_taken_for_an_equinox_is_twenty_arcminutes():
    right, wrong = convert(Stars(0, 0, "fk4", 1979.9)), convert(Stars(0, 0, "B1979.9"))
    assert 20 < apart_mas(right, wrong) / 60_000 < 26


@pytest.mark.parametrize(
    ("call", "code", "fact"),
    [
        (lambda: Stars([1, 2], [3, 91]), "impossible-value", "dec_deg[1] = 91.0"),
        (lambda: Stars(np.inf, 0), "impossible-value", "ra_deg = inf"),
        (lambda: Stars(1, 0, parallax_mas="1:2"), "wrong-type", '"1:2"'),
        (lambda: Stars(1 * u.km, 0), "bad-unit", '"km"'),
        (lambda: Stars([1, 2], [1, 2, 3]), "shapes-differ", "(3,)"),
        (lambda: Stars(1, 2, pm_dec_mas_yr=3), "half-motion", "pm_ra_cosdec_mas_yr"),
        (lambda: Stars(1, 2, epoch=2445700.5), "bad-date", "1000 to 3000"),
        (lambda: Stars(1, 2, epoch="B50"), "bad-date", "century"),
        (lambda: Stars(1, 2, epoch=object()), "bad-date", "<object"),
        (lambda: Stars(1, 2, "horizon"), "bad-frame", '"horizon"'),
        (lambda: Stars(1, 2, "icrs:J2000"), "bad-frame", "no equinox"),
        (lambda: Stars(1, 2, covariance=np.eye(3)), "bad-covariance", "(3, 3)"),
        (lambda: Stars(1, 2, covariance=[[1, 2], [2, 1]]), "bad-covariance", "correlation"),
        (lambda: convert(Stars(1, 2), method="best"), "bad-option", '"best"'),
        (lambda: convert((1, 2)), "wrong-type", "tuple"),
        (lambda: Method(equinox_correction_arcsec=[NAN]), "bad-option", "[nan]"),
    ],
)
def test_bad_input(call, code, fact):
    with raises(code, NewcombError, fact):
        call()


def test_import_is_light():
    code = "import newcomb, sys; print({'astropy', 'polars', 'numba', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
