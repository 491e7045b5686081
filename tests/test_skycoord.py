"""astropy's coordinates in and out."""

import warnings

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import FK4, FK5, ICRS, FK4NoETerms, SkyCoord, frame_transform_graph
from astropy.time import Time
from sky import apart_mas, erfa_arguments, motion_apart_mas_yr, sky
from support import noticed, raises, warns

import newcomb
from newcomb import Stars, convert, convert_skycoord

MAS_YR, KM_S = u.mas / u.yr, u.km / u.s


def test_the_sources_equinox_does_not_stick():
    old = SkyCoord(1, 1, unit="deg", frame="fk4", equinox="B1950")
    graph = frame_transform_graph.to_dot_graph(), old.transform_to(FK5(equinox="J2000")).ra
    with warns("epoch-assumed") as caught:
        new = convert_skycoord(old, "fk5")
    assert noticed(caught, "epoch-assumed", "B1950")
    assert (new.ra.deg, new.dec.deg) == pytest.approx((1.64081, 1.27834), abs=5e-6)
    assert (
        new.isscalar and new.equinox == Time("J2000") and new.obstime.byear == pytest.approx(1950)
    )
    assert convert_skycoord(old).equinox is None
    assert graph == (
        frame_transform_graph.to_dot_graph(),
        old.transform_to(FK5(equinox="J2000")).ra,
    )


@pytest.mark.parametrize("cartesian", [False, True])
def test_motions_match_erfa(cartesian):
    stars = sky(600, motion_mas_yr=100)
    old = FK4(
        ra=stars.ra_deg * u.deg, dec=stars.dec_deg * u.deg, distance=1 / stars.parallax_mas * u.kpc,
        pm_ra_cosdec=stars.pm_ra_cosdec_mas_yr * MAS_YR, pm_dec=stars.pm_dec_mas_yr * MAS_YR,
        radial_velocity=stars.radial_velocity_km_s * KM_S,
    ).reshape(20, 30)  # fmt: skip
    new = convert_skycoord(
        FK4(old.represent_as("cartesian", "cartesian")) if cartesian else old, "fk5"
    )
    assert new.shape == (20, 30) and new.obstime.jyear == 2000 and new.distance.unit == u.kpc
    new, theirs = new.ravel(), erfa.fk425(*erfa_arguments(stars))
    ours = Stars(new.ra, new.dec, "fk5", None, new.pm_ra_cosdec, new.pm_dec)
    assert apart_mas(ours, theirs).max() < 0.028 and motion_apart_mas_yr(ours, theirs).max() < 8e-5
    np.testing.assert_allclose(new.distance.pc, 1 / theirs[4], rtol=1e-6)
    np.testing.assert_allclose(new.radial_velocity.to_value(KM_S), theirs[5], rtol=3e-5, atol=1e-4)


@pytest.mark.parametrize("distance", [False, True])
@pytest.mark.parametrize("velocity", [False, True])
@pytest.mark.parametrize("motion", [False, True])
def test_what_is_absent_stays_absent(motion, velocity, distance):
    given = {"pm_ra_cosdec": 900 * MAS_YR, "pm_dec": 0 * MAS_YR} if motion else {}
    given |= {"radial_velocity": 30 * KM_S} if velocity else {}
    given |= {"distance": 5 * u.pc} if distance else {}
    old = SkyCoord(10 * u.deg, 20 * u.deg, frame="fk4", obstime="B1960", **given)
    new = convert_skycoord(old)
    star = Stars(
        10,
        20,
        "fk4",
        1960,
        *((900, 0) if motion else (None, None)),
        200 if distance else None,
        30 if velocity else None,
    )
    assert apart_mas(Stars(new.ra, new.dec), convert(star)) < 1e-5
    assert type(new.data) is type(old.data)
    assert [type(d) for d in new.data.differentials.values()] == [
        type(d) for d in old.data.differentials.values()
    ]
    if velocity:
        assert new.radial_velocity.to_value(KM_S) == pytest.approx(
            convert(star).radial_velocity_km_s
        )


@pytest.mark.parametrize(
    ("frame", "name"),
    [
        (FK4(equinox="B1900"), "fk4:B1900"),
        (FK4NoETerms(equinox="B1875"), "fk4-no-e:B1875"),
        (FK5(equinox="J1975"), "fk5:J1975"),
        (ICRS(), "icrs"),
    ],
)
def test_every_frame_with_a_date_for_each_star(frame, name):
    dates = Time([1960, 1970], format="jyear")
    old = SkyCoord(
        [1, 2],
        [3, 4],
        unit="deg",
        frame=frame.replicate_without_data(obstime=dates) if "fk4" in name else frame,
        **({} if "fk4" in name else {"obstime": dates}),
    )
    with warnings.catch_warnings(action="error"):
        new = convert_skycoord(old, FK5(equinox="J2010"))
        back = convert_skycoord(new, name)
    assert (
        apart_mas(
            Stars(new.ra, new.dec), convert(Stars([1, 2], [3, 4], name, dates), "J2010")
        ).max()
        < 1e-5
    )
    assert type(back.frame) is type(frame) and back.equinox == getattr(frame, "equinox", None)
    np.testing.assert_allclose([back.ra.deg, back.obstime.jyear], [[1, 2], [1960, 1970]])


def test_other_things_are_refused():
    for thing, code, fact in (
        (SkyCoord(1, 2, unit="deg", frame="cirs"), "bad-frame", "CIRS"),
        (FK4(), "wrong-type", "FK4"),
    ):
        with raises(code, newcomb.InputError, fact):
            convert_skycoord(thing)


@pytest.mark.parametrize("frame", ["galactic", "supergalactic", "galactic-lund", "ecliptic:B1950"])
def test_other_axes_out_and_back(frame):
    old = SkyCoord(
        [10, 200] * u.deg, [20, -50] * u.deg, [10, 20] * u.pc, pm_ra_cosdec=[100, 0] * MAS_YR,
        pm_dec=[5, -300] * MAS_YR, radial_velocity=[10, 20] * u.km / u.s,
    )  # fmt: skip
    new = convert_skycoord(old, frame)
    back = convert_skycoord(new)
    assert old.separation(back).mas.max() < 0.001 and u.allclose(back.pm_dec, old.pm_dec)
    if frame.endswith("galactic"):
        assert new.separation(old.transform_to(frame)).mas.max() < 0.002
