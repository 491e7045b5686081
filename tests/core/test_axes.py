"""Galactic and ecliptic frames, orbits and position angles. benchmarks/accuracy.py has more."""

import itertools

import erfa
import numpy as np
import pytest
from astropy import units
from sky import MAS, apart_mas, radians, sky
from support import noticed, raises, warns

from newcomb import (
    Frame,
    InputError,
    Method,
    Stars,
    convert,
    convert_orbit,
    rotation,
)
from newcomb.core.rotations import turned_angle_deg
from newcomb.core.sphere import tangent, triad
from newcomb.core.stars import altered, motion_of

OTHERS = [
    "galactic",
    "supergalactic",
    "galactic-lund",
    "ecliptic",
    "ecliptic:B1950",
    "ecliptic:1875",
]
FRAMES = ["fk4", "fk4-no-e:B1900", "fk5", "fk5:J1975", "icrs", "ecliptic:J2050", *OTHERS]


def with_poles(frame, target, **more):
    """Stars over the sky, at both poles, and where the other frame has its poles."""
    stars = sky(40, frame=frame, epoch=1975.0, **more)
    stars.dec_deg[:2] = 90, -90
    poles = convert(Stars([0, 0], [90, -90], target, 1975.0), frame, 1975.0)
    stars.ra_deg[2:4], stars.dec_deg[2:4] = poles.ra_deg, poles.dec_deg
    return stars


@pytest.mark.parametrize("source", FRAMES)
def test_out_and_back_for_every_pair_of_frames(source):
    for target, motion in itertools.product(FRAMES, (None, 300)):
        stars = with_poles(source, target, motion_mas_yr=motion)
        back = convert(convert(stars, target), source, 1975.0)
        assert apart_mas(stars, back).max() < 0.001, target
        if motion:
            # As vectors, since at a pole east is any direction.
            a, b = (tangent(motion_of(s), *triad(s.ra_deg, s.dec_deg)[1:]) for s in (stars, back))
            assert abs(a - b).max() < 1e-6, target


def test_the_galactic_pole_in_fk5():
    pole, north = convert(Stars(0, 90, "galactic"), "fk5"), convert(Stars(0, 90, "fk5"), "galactic")
    found = pole.ra_deg, pole.dec_deg, north.lon_deg
    assert found == pytest.approx((192.8594812067, 27.1282511811, 122.9319185681), abs=1e-10)


def test_lund_coordinates_to_a_thousandth_of_a_degree():
    found = convert(Stars(238.2, -25.83333, "fk4:B1900"), "galactic-lund")
    assert (found.lon_deg, found.lat_deg) == pytest.approx((315.196, 18.973), abs=5e-4)


@pytest.mark.parametrize("source", ["fk5", "icrs"])
def test_galactic_axes_do_not_turn_with_time(source, recwarn):
    early, late = (convert(sky(20, frame=source, epoch=year), "galactic") for year in (1900, 2020))
    assert apart_mas(early, late).max() < 1e-6
    convert(Stars(1, 2, source), "galactic")
    assert not recwarn


def test_fk4_loses_its_false_spin_on_the_way_to_galactic():
    at_rest = sky(50, frame="fk5", motion_mas_yr=0, space=False)
    old = convert(at_rest, "fk4")
    assert np.hypot(old.pm_ra_cosdec_mas_yr, old.pm_dec_mas_yr).max() > 4
    new = convert(old, "galactic")
    assert np.hypot(new.pm_lon_coslat_mas_yr, new.pm_lat_mas_yr).max() < 1e-6


def test_newcombs_obliquity_at_1900():
    pole = convert(Stars(0, 90, "fk4-no-e:B1900"), "ecliptic:B1900")
    assert (90 - pole.lat_deg) * 3600 == pytest.approx(84428.26, abs=0.001)


@pytest.mark.parametrize("target", OTHERS)
def test_an_error_ellipse_turns_with_north(target):
    stars = sky(20, epoch=1960.0, covariance=np.diag([0.0, 100.0]))  # long along north
    new = convert(stars, target)
    angle = np.radians(turned_angle_deg(0.0, stars, new, Method.parse("almanac")))
    along = np.stack([np.sin(angle), np.cos(angle)], axis=-1)
    np.testing.assert_allclose(new.covariance, 100 * along[..., None] * along[:, None], atol=1e-3)


@pytest.mark.parametrize("target", ["icrs", "fk4:B1855", "galactic", "ecliptic"])
def test_a_position_angle_is_that_of_the_converted_companion(target):
    stars, angle = sky(200, epoch=1900.0), np.linspace(0, 359, 200)
    ra, dec = radians(stars)
    step = 100 * MAS
    companions = altered(
        stars,
        ra_deg=np.degrees(ra + step * np.sin(np.radians(angle)) / np.cos(dec)),
        dec_deg=np.degrees(dec + step * np.cos(np.radians(angle))),
    )
    new = convert(stars, target)
    expected = erfa.pas(*radians(new), *radians(convert(companions, target)))
    expected += np.radians(angle) - erfa.pas(ra, dec, *radians(companions))
    found = turned_angle_deg(angle, stars, new, Method.parse("almanac"))
    assert abs(erfa.anpm(np.radians(found) - expected)).max() < np.radians(1e-5)


def test_a_fixed_source_in_fk4_at_another_date():
    stars = sky(200, epoch=1979.9, covariance=np.eye(2))
    expected = erfa.fk54z(*erfa.fk45z(*radians(stars), 1979.9), 1950.0)
    found = convert(stars, "fk4", to_epoch="B1950")
    assert apart_mas(found, expected).max() < 0.03 < 100 < apart_mas(found, stars).max()
    assert (found.epoch == 1950).all() and np.allclose(found.covariance, np.eye(2), atol=1e-4)
    assert apart_mas(convert(stars, "fk4"), stars).max() < 1e-6


def test_another_date_in_fk4_row_by_row():
    nan = np.nan
    stars = Stars(
        [10] * 4, [20, 20, 20, nan], "fk4", [1980, 1980, nan, 1980], *[[nan, 0, nan, 0]] * 2
    )
    with warns("epoch-missing") as caught:
        found = convert(stars, "fk4", [1950, 1950, 1950, 1950])
    assert noticed(caught, "epoch-missing", "1 row")
    assert 10 < apart_mas(found[0], stars[0]) < 150 and apart_mas(found[1], stars[1]) < 1e-3
    assert np.isnan(found.ra_deg[2:]).all()
    with warns("epoch-assumed") as caught:
        convert(Stars(10, 20), "fk4", 1979.9)
    assert noticed(caught, "epoch-assumed", "B1950", " 5 mas")


def test_stars_by_longitude_and_latitude():
    stars = Stars(lon_deg=-30, lat_deg=2, frame="galactic", pm_lon_coslat_mas_yr=3, pm_lat_mas_yr=4)
    assert (stars.ra_deg, stars.dec_deg, stars.pm_dec_mas_yr) == (-30, 2, 4)
    assert convert(stars, "galactic").lon_deg == pytest.approx(330)
    assert "Lon" in repr(stars) and Stars(1, 2).lat_deg == 2
    with raises("options-conflict", InputError, "ra_deg", "lon_deg"):
        Stars(1, 2, lon_deg=1)
    with raises("impossible-value", InputError, "lat_deg = 91.0"):
        Stars(lon_deg=1, lat_deg=91)


@pytest.mark.parametrize(
    ("text", "frame"),
    [("1950", "fk4"), ("2000.0", "fk5"), ("ecliptic:1950", "ecliptic:B1950"),
     ("Ecliptic:J2000", "ecliptic"), ("GALACTIC_LUND", "galactic-lund")],
)  # fmt: skip
def test_frames_as_they_are_written(text, frame):
    assert Frame.parse(text) == frame


def test_the_orbit_in_meeus_example():
    found = convert_orbit(11.93911, 334.04096 * units.deg, 186.24444)
    assert found == pytest.approx((11.94520656, 334.75042896, 186.23327460), abs=2e-8)


def axes_of(inclination, node, perihelion):
    matrix = erfa.rx(np.radians(inclination), erfa.rz(np.radians(node), np.eye(3)))
    return erfa.rz(np.radians(perihelion), matrix)


@pytest.mark.parametrize("to", ["ecliptic", "ecliptic:B1950", "ecliptic:B1900", "icrs"])
def test_orbits_in_and_near_the_plane(to):
    elements = np.meshgrid([0, 1e-9, 0.0065196625, 90, 180 - 1e-9, 180], [0, 174.80143791, 300], 20)
    found = convert_orbit(*elements, to=to)
    expected = axes_of(*elements) @ rotation("ecliptic:B1950", to).T
    assert abs(axes_of(*found) - expected).max() < 1e-3 * MAS
    back = convert_orbit(*found, source=to, to="ecliptic:B1950")
    assert abs(axes_of(*back) - axes_of(*elements)).max() < 1e-3 * MAS


def test_an_orbit_in_the_old_ecliptic_has_the_published_tilt_and_node():
    # J, and 360° − L′ with L added to the longitude of perihelion.
    assert convert_orbit(0, 10, 20) == pytest.approx((0.00651966, 355.49998, 35.19856), abs=1e-5)
    assert convert_orbit(180, 10, 20, "ecliptic") == pytest.approx((180, 10, 20))


def test_bad_and_unknown_elements():
    assert np.isnan(convert_orbit([np.nan, 1], 2, 3).node_deg).tolist() == [True, False]
    with raises("bad-angle", InputError, "186.2", "order"):
        convert_orbit(186.2, 334.0, 11.9)
    with warns("taken-as-ecliptic") as caught:
        assert convert_orbit(1, 2, 3, "B1950", "J2000") == convert_orbit(1, 2, 3)
    assert noticed(caught, "taken-as-ecliptic", "ecliptic:B1950")


@pytest.mark.parametrize("frame", ["icrs", "galactic", "ecliptic:J1975"])
def test_a_rotation_is_the_conversion_at_j2000(frame):
    stars = sky(20, frame="fk5", epoch=2000.0)
    turned = erfa.c2s(erfa.s2c(*radians(stars)) @ rotation("fk5", frame).T)
    assert apart_mas(convert(stars, frame), turned).max() < 1e-5


def test_an_equinox_that_the_file_leaves_open_overrules_nothing(convert_text):
    result = convert_text("ELON,ELAT\n100.5,2.5\n", "--from ecliptic:J1900")
    assert result.status == 0 and "frame-overruled" not in result.codes
