"""`newcomb point`, and the command's help."""

import json

import pytest
from astropy.time import Time

from newcomb import Stars, cli, convert
from newcomb.core.stars import ANY_AXES


def test_a_negative_declination_is_not_an_option(run):
    expected = convert(Stars(7.5, -0.5))
    for place in (
        "00:30:00 -00:30:00",
        "00 30 00 -00 30 00",
        "7.5 -.5",
        ["00 30 00 -00 30 00"],
        "7.5, -0.5",
    ):
        found = json.loads(run("point", place, "--json").out)
        assert (found["ra_deg"], found["dec_deg"]) == (expected.ra_deg, expected.dec_deg)
    assert (
        set(found) == {*vars(expected), *ANY_AXES.values(), "method"} and found["frame"] == "icrs"
    )


@pytest.mark.parametrize(
    "motion",
    ["--pm-ra -0.0259s/yr --pm-dec -0.093arcsec/yr", "--pm-ra -384.09 --pm-dec -93",
     "--pm-ra -2.59 --pm-ra-unit s/century --pm-dec -9.3 --pm-unit arcsec/century"],
)  # fmt: skip
def test_hd_119288(motion, run):
    result = run("point 13:39:44.526 +08:38:28.63 --to fk5", motion)
    assert "FK5, equinox J2000, epoch J2000  13 42 12.7403  +08 23 17.691\n" in result.out
    assert result.err == ""


def test_parallax_velocity_and_target_epoch(run):
    flags = (
        "--pm-ra -750 --pm-dec 10000 --parallax 0.5arcsec --radial-velocity -111 --to-epoch 2016"
    )
    expected = convert(Stars(269, 4.5, "fk4", None, -750, 10000, 500, -111), to_epoch=2016)
    found = json.loads(run("point 269 4.5 --json", flags).out)
    assert all(found[name] == value for name, value in vars(expected).items())


@pytest.mark.parametrize(
    ("words", "code", "facts"),
    [
        ("12:00:00", "bad-angle", ['"12:00:00"']),
        ("1 2 --pm-ra 3", "half-motion", ["--pm-dec"]),
        ("1 2 --pm-ra 1 --pm-dec 1s/yr", "bad-unit", ["--pm-dec", "seconds of time"]),
        ("1 2 --parallax far", "bad-option", ["--parallax", '"far"']),
        ("1 2 --epoch soon", "bad-date", ['"soon"']),
        ("1 2 --to galaxy", "bad-frame", ['"galaxy"']),
    ],
)
def test_bad_calls(words, code, facts, run):
    assert run("point", words).fails_with(code, *facts)


@pytest.mark.parametrize("command", ["", *cli.COMMANDS])
def test_help_shows_examples(command, run):
    result = run(command, "--help")
    assert result.status == 0 and f"Examples:\n    newcomb {command}" in result.out


def test_the_help_is_in_groups_and_no_summary_is_cut_off(run):
    assert "..." not in run("--help").out.partition("Commands:")[2]
    text = run("convert --help").out
    order = [
        "Common options:",
        "--from FRAME",
        "Reading the file:",
        "--delimiter",
        "Units:",
        "Speed:",
    ]
    assert sorted(order, key=text.index) == order


@pytest.mark.parametrize(
    "typed",
    [
        "62.5,15.5", "62.5, 15.5", "62.5,+15.5", "62,5 15,5", "04:10,+15:30", "Aldebaran 62.5 15.5",
        "3C 273 04 10 00 +15 30 00", "NGC 1316 04 10 00 15 30 00", "M 13 62.5 15.5 1950",
        "PKS 0134+329 04:10:00 15:30:00 B1950", "04 10 00 + 15 30 00 (1950.0)", "62.5 15.5 fk4",
        "62.5 15.5 --from 1950", "4h10m 15d30m", "62.5deg 15.5 deg", ["M 13", "4 10", "+15 30"],
        "1.090830782496456rad 0.27052603405912107rad", ["M 13", "4", "10", "00", "+15", "30"],
        ["04 10 00", "+15 30 00 B1950"], "2MASS J0410+1530 62.5 15.5", "RA 04 10 00 Dec +15 30 00",
        "Crab RA=04:10:00, Dec=+15:30:00 (1950)", "α = 4h 10m, δ = +15° 30′", "(62.5, 15.5)",
        "RA (B1950) 04 10 Dec (B1950) 15 30", "M 1 04:10.0 +15:30", "Alpha Del 62.5 15.5",
        "BD +15 345 04 10 00 +15 30 00", "FK4 coord. (ep=B1950 eq=1950) : 04 10 00 +15 30 00",
    ],
)  # fmt: skip
def test_as_people_type_it(typed, run):
    found = json.loads(run("point", typed, "--to 2000 --json").out)
    expected = convert(Stars(62.5, 15.5), "fk5")
    assert (found["lon_deg"], found["lat_deg"]) == pytest.approx(
        (expected.ra_deg, expected.dec_deg), abs=1e-12
    )


@pytest.mark.parametrize(
    ("words", "code", "facts"),
    [
        ("M 13 16 39.9 +36 33", "ambiguous-position", ['"13 16 39.9"', '"16 39.9"']),
        ("1 2 J2000 --from fk4", "options-conflict", ["fk4", "fk5"]),
        ("1.2rad 0.3", "unit-not-stated", ['"0.3"']),
        ("1 2 --equinox 1950", "bad-option", ["--from B1900"]),
        ("1 2 --to apparent", "date-needed", ["--to-epoch"]),
        ("1 2 --to altaz", "bad-frame", ["apparent"]),
        ("1 2 --from B1950_VLA --epoch 1950", "options-conflict", ["B1979.9"]),
        ("1 2 --from galactic:B1950", "bad-frame", ["no equinox"]),
        ("Crab 05 31 30 +21 58 00 12.5", "bad-angle", ['"Crab 05 31 30 +21 58 00 12.5"']),
        ("FK5 123 62.5 15.5", "ambiguous-position", ['"FK5 123"', "--from"]),
        ("Vega", "bad-angle", ['"Vega"']),
    ],
)
def test_what_is_unclear_gets_advice(words, code, facts, run):
    assert run("point", words).fails_with(code, *facts)


@pytest.mark.parametrize(
    ("typed", "frame"),
    [
        ("J2000 62.5 15.5", "fk5"), ("Crab (B1900) 62.5 15.5", "B1900"), ("fk5 62.5 15.5", "fk5"),
        ("ICRS coord. (ep=J2000) : 04 10 00 +15 30 00", "icrs"), ("l=62.5 b=15.5", "galactic"),
        ("Gal coord. (ep=J2000) : 62.5 +15.5", "galactic"), ("galactic 62.5 15.5", "galactic"),
        ("62.5 15.5 B1950 --from ecliptic", "ecliptic:B1950"), ("λ=62.5 β=15.5", "ecliptic"),
    ],
)  # fmt: skip
def test_a_frame_counts_wherever_it_stands(typed, frame, run):
    found = json.loads(run("point", typed, "--json").out)
    assert found["ra_deg"] == pytest.approx(convert(Stars(62.5, 15.5, frame)).ra_deg, abs=1e-12)


def test_galactic_places(run):
    result = run("point -30 -0.5 --from galactic --to ecliptic:B1950 --position-angle 10")
    assert "330 00 00.000  -00 30 00.000" in result.out and result.out.count("position angle") == 2
    assert (
        run("point 330:00 -00:30 galactic --to ecliptic:B1950 --position-angle 10").out
        == result.out
    )
    assert "negative-ra" in run("point -30 10").codes


def test_dates_in_the_name_of_a_frame(run):
    assert run("point 1 2 --from B1950_VLA") == run("point 1 2 --epoch B1979.9")
    assert run("point 1 2 J2000 --to B1950_VLA") == run(
        "point 1 2 J2000 --to fk4 --to-epoch 1979.9"
    )
    today = run("point 1 2 --to fk5:now --pm-ra 0 --pm-dec 0 --json")
    assert json.loads(today.out)["epoch"] == pytest.approx(Time.now().jyear, abs=1e-3)
    assert not today.err


def test_a_conversion_that_does_nothing_says_so(run):
    assert "nothing-moves" in run("point 1 2 --to B1950").codes
    assert not run("point 1 2 --to B1950 --epoch 1979.9 --to-epoch 1950").codes


def test_orbit(run):
    result = run("orbit 11.93911 -25.95904 186.24444")
    assert "J2000    11.94520656   334.75042895   186.23327459" in result.out and not result.err
    found = json.loads(run("orbit 1 2 3 --from ecliptic --json").out)
    assert found["node_deg"] == pytest.approx(2) and found["frame"] == "ecliptic"
    assert run("orbit 1 x 3").fails_with("bad-option", "node", '"x"')


@pytest.mark.parametrize(
    ("name", "frame", "place", "reach"),
    [
        ("IRAS 04103+1530", "FK4", "04 10 21.0000  +15 30 30.000", "53″"),
        ("PSR B1919+21", "FK4", "19 19 30.0000  +21 30 00.000", "31′"),
        ("PSR J0737-3039A", "FK5", "07 37 30.0000  -30 39 30.000", "388″"),
        ("PKS 1921-293", "FK4", "19 21 30.0000  -29 21 00.000", "432″"),
        ("PN G001.2+02.1", "Galactic", "001 15 00.000  +02 09 00.000", "254″"),
    ],
)
def test_a_name_gives_the_middle_of_its_box(name, frame, place, reach, run):
    for result in (run(["point", name]), run("point", name)):
        first = result.out.splitlines()[1]
        assert first.startswith(frame) and first.endswith(place)
        assert result.says("position-from-name", reach)


def test_a_name_whose_prefix_fixes_no_frame(run):
    assert run("point 0410+153").fails_with("frame-not-stated", "--from B1950")
    assert "04 10 30.0000  +15 21 00.000" in run("point 0410+153 --from B1950").out
    assert run("point PSR B1919+21 --from fk5").fails_with("options-conflict")
    assert run("point BD +12 345").fails_with("bad-angle")


def test_a_repeated_option_is_named(run):
    result = run("point 10 20 --to galactic --to=fk5 --epoch 1980")
    assert result.says("option-repeated", "--to", "fk5") and "FK5" in result.out
    assert not run("point 10 20 --to fk5 --epoch 1980").codes
