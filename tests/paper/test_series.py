"""The series against the paper and against mpmath; the correction against both and `convert`."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import erfa
import mpmath as mp
import numpy as np
import printed_series
import pytest
from sky import MAS, apart_mas, radians, sky
from support import EXAMPLE, noticed, same_places, warns, write

from newcomb import Method, Stars, convert, correction, series
from newcomb.core import sphere
from newcomb.theory.link import fk4_to_fk5
from newcomb.theory.precession import IAU_1976, KINOSHITA, precession_matrix
from newcomb.theory.series import series_from


@pytest.mark.parametrize("part", printed_series.SCALES)
def test_eq_8(part):
    assert printed_series.misses("direct", part).max() < 1.1
    for form in ("direct", "soma-aoki"):
        assert abs(getattr(series(form=form), part)[:2]).max() < 1e-15


def test_andoyers_polynomials_are_not_the_papers():
    assert (
        100 < printed_series.misses("direct", "position", Method(precession="andoyer")).max() < 175
    )


def test_eq_9():
    position, velocity = (printed_series.each_miss("soma-aoki", p) for p in printed_series.SCALES)
    assert np.argwhere(position > 1.5).tolist() == [[0, 0, 1], [0, 1, 0]]  # xy and yx of t²
    assert position.max() < 6.5 and velocity.max() <= 1.5


def test_the_gap_between_the_printed_equations():
    gap = abs(series().position[2] - series(form="soma-aoki").position[2]).max()
    both = (printed_series.printed(form, "position")[0] for form in ("direct", "soma-aoki"))
    assert gap == pytest.approx(abs(np.subtract(*both)).max(), abs=1.5e-12)


def test_the_two_forms_in_t2_when_both_are_counted_from_b1950():
    direct, other = series(), series_from(0.0, Method(), "soma-aoki", 4)
    assert abs(direct.position[2] - other.position[2]).max() < 1e-12
    # Eq. 9 stays in the FK4's axes of date, so the forms differ by the turn E0. That is 5e-12 of
    # the larger v₁ term, and all that there is between them.
    turn = erfa.rz(-0.525 * erfa.DAS2R, np.eye(3))
    for part in printed_series.SCALES:
        assert abs(getattr(direct, part)[2] - turn @ getattr(other, part)[2]).max() < 1e-18


def exact(t):
    """Eqs. 1, 6 and 7 in mpmath, with M and N from its own differentiation."""
    arcsec, days = mp.pi / 648000, mp.mpf("36524.2198781")

    def turn(i, j, angle):
        matrix = mp.eye(3)
        matrix[i, i] = matrix[j, j] = mp.cos(angle * arcsec)
        matrix[i, j] = mp.sin(angle * arcsec)
        matrix[j, i] = -matrix[i, j]
        return matrix

    def precession(model, start, tau):
        zeta, z, theta = (
            (rate[0] + rate[1] * start + rate[2] * start**2) * tau
            + (more[0] + more[1] * start) * tau**2
            + more[2] * tau**3
            for rate, more in ((model.a, model.b), (model.a, model.c), (model.d, model.e))
        )
        return turn(0, 1, -z) * turn(2, 0, theta) * turn(0, 1, -zeta)

    def new(t):
        return precession(
            IAU_1976, (mp.mpf("2433282.42345905") - 2451545) / 36525, t * days / 36525
        )

    def old(t):
        return turn(0, 1, -(mp.mpf("0.525") + mp.mpf("1.275") * t * days / 36525)) * precession(
            KINOSHITA, mp.mpf(1), t
        )

    m = old(mp.mpf(0))
    n = mp.matrix(
        [
            [mp.diff(lambda t, i=i, j=j: (new(t).T * old(t))[i, j], 0) for j in range(3)]
            for i in range(3)
        ]
    )
    parts = new(t) * (m + n * t) - old(t), (new(t) * m - old(t)) * t
    return [np.array(part.tolist(), float) for part in parts]


def test_the_error_against_mpmath_falls_with_the_order():
    with mp.workdps(40):
        truth = {t: exact(mp.mpf(t)) for t in (1, 2)}
    for k, part in enumerate(printed_series.SCALES):
        errors = np.array(
            [
                [
                    abs(
                        np.polynomial.polynomial.polyval(t, getattr(series(order=order), part))
                        - truth[t][k]
                    ).max()
                    for t in truth
                ]
                for order in range(2, 7)
            ]
        )
        assert (errors[1:] < errors[:-1] / 10).all() and errors[-1, 0] < 1e-14
        # Twice the time gives 2^(order + 1) times the error.
        np.testing.assert_allclose(np.log2(errors[:, 1] / errors[:, 0]), np.arange(3, 8), atol=0.15)
        high = np.polynomial.polynomial.polyval(2, getattr(series(order=12), part))
        np.testing.assert_allclose(high, truth[2][k], rtol=0, atol=1e-16)


@pytest.mark.parametrize("year", [1850, 1900, 2000])
def test_convert_agrees_with_the_printed_eq_8(year):
    t, stars = (
        (year - 1950) / 100,
        sky(frame="fk4-no-e", motion_mas_yr=500, radial_velocity_km_s=0.0),
    )
    r1, east, north = sphere.triad(stars.ra_deg, stars.dec_deg)
    v1 = (
        (east * stars.pm_ra_cosdec_mas_yr[:, None] + north * stars.pm_dec_mas_yr[:, None])
        * 100
        * MAS
    )
    turn = erfa.rz(
        -(0.525 + 1.275 * t * 36524.2198781 / 36525) * erfa.DAS2R, precession_matrix(KINOSHITA, t)
    )
    expected = (r1 + v1 * t) @ turn.T
    for part, vector in (("position", r1), ("velocity", v1)):
        expected += (
            vector
            @ sum(
                term * t ** (k + 2) for k, term in enumerate(printed_series.printed("direct", part))
            ).T
        )

    of_date = convert(stars, f"fk4-no-e:B{year}", method="soma")
    assert (
        apart_mas(convert(of_date, f"fk5:B{year}", method="soma"), erfa.c2s(expected)).max() < 0.005
    )
    for result in (
        correction(stars, year),
        correction(of_date, year, of_date=True),
        correction(stars, year, order=4),
    ):
        assert apart_mas(Stars(result.ra_deg, result.dec_deg), erfa.c2s(expected)).max() < 0.005
        assert same_places(Stars(result.fk4_ra_deg, result.fk4_dec_deg), of_date)


def test_a_quadratic_equinox_correction_changes_only_what_it_should():
    linear = Method()
    curved = replace(linear, equinox_correction_arcsec=(*linear.equinox_correction_arcsec, 0.1))
    np.testing.assert_array_equal(fk4_to_fk5(curved), fk4_to_fk5(linear))
    a, b = series(linear), series(curved)
    position, velocity = b.position - a.position, b.velocity - a.velocity
    assert not position[:2].any() and not velocity[:3].any()
    # What E(t) now takes out by itself, about the pole, is missing from the remainder.
    about_z = 100 * MAS * np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 0]])
    np.testing.assert_allclose(position[2], about_z, atol=2e-12)
    np.testing.assert_allclose(velocity[3], position[2], atol=1e-19)
    assert same_places(
        *(
            Stars(c.ra_deg, c.dec_deg)
            for c in (correction(sky(), 1950, method=m) for m in (linear, curved))
        )
    )


@pytest.mark.parametrize(
    "method",
    [
        "soma",
        "almanac",
        "aoki",
        "murray",
        Method(join="B1900", equinox_correction_arcsec=(0.6, 1.2, 0.1)),
    ],
    ids=str,
)
def test_the_parts_add_up_to_what_convert_does(method):
    stars = sky(motion_mas_yr=2000)
    result = correction(stars, "B1800", method=method)
    old = Stars(result.fk4_ra_deg, result.fk4_dec_deg)
    new = convert(stars, "fk5:B1800", method=method)
    assert apart_mas(Stars(result.ra_deg, result.dec_deg), new).max() < 0.002
    (ra, dec), (new_ra, new_dec) = radians(old), radians(new)
    difference = np.stack([erfa.anpm(new_ra - ra) * np.cos(dec), new_dec - dec], axis=-1) / MAS
    np.testing.assert_allclose(result.total_mas, difference, atol=0.002)
    assert 0.1 < abs(result.individual_mas).max() < 10
    by_series = correction(stars, "B1800", method=method, order=8)
    np.testing.assert_allclose(by_series.total_mas, result.total_mas, atol=1e-5)


def test_a_star_without_motion_has_no_individual_part():
    stars = sky(epoch=1930)
    with warns("individual-part-unknown") as caught:
        result = correction(stars, "B1850")
    assert noticed(caught, "individual-part-unknown", "3,000 rows")
    assert np.isnan(result.individual_mas).all()
    np.testing.assert_array_equal(result.total_mas, result.equinox_mas + result.regional_mas)
    # All that is left out is the individual part of FK4's own spin, 5 mas/yr.
    new = convert(stars, "fk5:B1850", method="soma")
    assert apart_mas(Stars(result.ra_deg, result.dec_deg), new).max() < 0.025 * 5 / 100


def test_a_date_for_each_star_and_the_span():
    with warns("extrapolated") as caught:
        result = correction(Stars(90, 0, "fk4-no-e", None, 0, 0), [1700, 1850, 1950, np.nan])
    assert noticed(caught, "extrapolated", "1750 to 2100")
    np.testing.assert_allclose(result.equinox_mas[:, 0], [-2662, -750, 525, np.nan], atol=1)
    np.testing.assert_allclose(result.regional_mas[1:, 1], [-12.2, 0, np.nan], atol=0.1)


def test_the_series_command(run):
    data = json.loads(run("series --json --order 6").out)
    assert list(data["position"]) == list(data["velocity"]) == ["2", "3", "4", "5", "6"]
    np.testing.assert_allclose(
        data["position"]["2"], printed_series.printed("direct", "position")[0], atol=1.1e-12
    )
    assert data["rotation_mas"]["2"] == pytest.approx(
        np.array([-5.9232, -0.1235, -0.3170]) * 1e-8 / MAS, abs=1e-3
    )
    assert "( -0.3170  +0.0001  +5.9231 ) x 1e-8 t^2 r1" in run("series").out
    assert r"-0.3170 & +0.0001 & +5.9231 \\" in run("series --latex").out
    assert "0" in json.loads(run("series --json --method almanac --form soma-aoki").out)["position"]
    assert run("series --form other").fails_with("bad-option", "direct", "soma-aoki")
    assert run("series --order 1").fails_with("bad-option", "2 to 20")


def test_the_users_own_constants_from_options(run):
    andoyer = "2303.5545,1.3972,6e-5,.3024,-2.7e-4,.017995,1.0948,3.9e-4,.018325,"
    andoyer += "2005.112,-.8529,-3.7e-4,-.4265,-3.7e-4,-.0418"
    built = run(
        "convert",
        EXAMPLE,
        "--method soma --equinox-correction 0.525,1.275 --join 1984-01-01 --precession",
        andoyer,
    )
    assert built.out == run("convert", EXAMPLE, "--method aoki").out
    plain, shifted = (
        json.loads(run("point 10 0 --json --to fk5", more).out)
        for more in ("", "--equinox-correction 1.525,1.275")
    )
    assert (shifted["ra_deg"] - plain["ra_deg"]) * 3600 == pytest.approx(1, abs=1e-3)
    assert "1.525,1.275" in shifted["method"]
    assert run("series --precession 1,2").fails_with("bad-option", "15")


def test_the_correction_command(run):
    expected = correction(Stars([90, 90], -45, "fk4", None, 100, 200), [1850, 1900])
    one = json.loads(
        run("correction --at 06:00:00 -45:00:00 --pm-ra 100 --pm-dec 200 --date B1850 --json").out
    )
    assert one["total_mas"] == pytest.approx(expected.total_mas[0]) and one[
        "ra_deg"
    ] == pytest.approx(expected.ra_deg[0])
    assert f"{expected.regional_mas[0, 1]:+.4f}" in run("correction --at 90 -45 --date B1850").out
    write("in.csv", "RA1950,DE1950,pmra,pmdec,date\n90,-45,100,200,1850\n90,-45,100,200,1900\n")
    table = run("correction in.csv --date date")
    np.testing.assert_allclose(table["individual_dec_mas"], expected.individual_mas[:, 1])
    np.testing.assert_allclose(table["dec_of_date"], expected.dec_deg, rtol=1e-14)
    write("dated.csv", "RA1950,DE1950,pmra,pmdec,epoch\n90,-45,100,200,1900\n")
    at_its_epoch = correction(Stars(90, -45, "fk4", 1900, 100, 200), 1900)
    assert run("correction dated.csv --date epoch")["dec_of_date"] == pytest.approx(
        [at_its_epoch.dec_deg], abs=1e-10
    )
    assert run("correction in.csv --date B1600 -o out.fits").says("extrapolated", "1750 to 2100")
    assert run("correction --at 1 2").fails_with("missing-option", "--date")
    assert run("correction").fails_with("missing-option", "--at")


@pytest.mark.parametrize(
    ("suffix", "mark"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_pictures(suffix, mark, run):
    pytest.importorskip("matplotlib")
    assert run(f"correction --date B1950 --map a.{suffix} --sizes b.{suffix}").status == 0
    assert all(Path(f"{name}.{suffix}").read_bytes().startswith(mark) for name in "ab")
    assert run(f"correction --date B1850 --part total --map a.{suffix}").fails_with(
        "output-exists", "--overwrite"
    )


def test_without_matplotlib_the_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert run("correction --date B1850 --map a.png").fails_with("missing-extra", '".[plot]"')


def test_correction_gives_the_notices_about_rows_that_convert_does(run):
    rows = "91,2,1950,5,,1900\n1,2,,5,5,1900\n1,2,1950,5,5,\n"
    write("in.csv", "RA1950,DE1950,epoch,pmra,pmdec,when\n" + rows)
    notices = [line for line in run("convert in.csv").err.splitlines() if line.startswith("notice")]
    corrected = run("correction in.csv --date when")
    assert len(notices) == 2 and all(notice in corrected.err for notice in notices)
    assert "3 rows read, 1 converted" in corrected.err and corrected.says("date-missing", "1 row")
