"""Angle text, one at a time and in bulk; and every parser against arbitrary text."""

import contextlib

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import raises

from newcomb import Epoch, Frame, NewcombError
from newcomb.core.angles import AngleUnit, parse_angle, sexagesimal
from newcomb.formats.text.readme import parse_readme
from newcomb.vocabulary.cells import angle_column
from newcomb.vocabulary.dates import Dates, years
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.units import parse_angle_unit, parse_unit

RA, DEC = 186.638525, 2 + 19 / 60 + 42.4 / 3600
GOOD = [
    *(
        ("ra", text, "", RA)
        for text in (
            "12 26 33.246",
            "12:26:33.246",
            "12h26m33.246s",
            "12h26m33s.246",
            "122633.246",
            "12H26M33.246S",
            "12h 26m 33.246s",
            "12ʰ26ᵐ33ˢ.246",
            " 12  26\u00a033,246 ",
            "12 : 26 : 33.246",
            "186d38m18.69s",
            "186°38′18.69″",
            "186,638525",
            "186.638525°",
            "+186.638525",
            "'12 26 33.246",
        )
    ),
    ("ra", "15h17m", "", 229.25),
    ("ra", "17 42", "", 265.5),
    ("ra", "12 26.5", "", 186.625),
    ("ra", "12h26m.5", "", 186.625),
    ("ra", "12.5h", "", 187.5),
    ("ra", "000229.06", "", 0.621083333),
    ("ra", "05 59 60.0", "", 90),
    ("ra", "1.8663852D+02", "", 186.63852),
    ("ra", "029.06", "", 29.06),
    ("ra", "12.4425", "hours", 186.6375),
    ("ra", "360.0", "", 0),
    ("ra", "24 00 00", "", 0),
    ("ra", "3.141592653589793", "rad", 180),
    ("ra", "186 38 18.69", "deg", RA),
    ("ra", "229.06", "packed", 0.621083333),
    ("ra", "186.38.18.69", "deg", RA),
    *(
        ("dec", text, "", -0.5)
        for text in (
            "-00 30 00.0",
            "- 0 30 00",
            "-0:30",
            "−0°30′",
            "-003000",
            "00 30 00 S",
            "0°30'00\"S",
            "-.5",
            "-5e-1",
        )
    ),
    *(
        ("dec", text, "", DEC)
        for text in (
            "+02°19′42.4″",
            "2d19'42.4\"",
            "2d19m42.4s",
            "2°19'42''.4",
            "2º 19’ 42.4”",
            "02 19 42.4 N",
            "02D19M42.4S",
        )
    ),
    ("dec", "+00 30 00.0", "", 0.5),
    ("dec", "−02:19:42.4", "", -DEC),
    ("dec", "–02 19 42.4", "", -DEC),
    ("dec", "-34 29.7", "", -34.495),
    ("dec", "-001214.966", "", -0.204157222),
    ("dec", "-1214.966", "packed", -0.204157222),
    ("dec", "-021.57.15.4625", "", -21.954295139),
    ("dec", "+14 59 60", "", 15),
    ("dec", "-90 00 00", "", -90),
]
BAD = [
    *(
        ("ra", text)
        for text in (
            "25 00 00",
            "12 61 00",
            "12 26.5 30",
            "12.5 26",
            "24 00 01",
            "-1",
            "361",
            "0229.06",
            "22633.2",
            "12.26.33.2",
            "12:",
            "12 26 33 4",
            "1e999",
            "12,26,33",
            "12h26m33s4",
        )
    ),
    *(
        ("dec", text)
        for text in (
            "+91 10 00",
            "10 -20 30",
            "-1214.966",
            "inf",
            "-0030",
            "2h19m",
            "90.1",
            "--5",
            "+-5",
            "5-",
            "ten",
            "-5 30 S",
            "10 20 61",
        )
    ),
]


@pytest.mark.parametrize(("axis", "text", "unit", "degrees"), GOOD)
def test_good_angles(axis, text, unit, degrees, run, convert_text):
    unit_flag = [f"--{axis}-unit", unit] if unit else []
    place = [text, "0"] if axis == "ra" else ["0", text]
    frames = "--from icrs --to icrs"
    in_file = convert_text("ra\tdec\n" + "\t".join(place), frames, unit_flag)
    assert in_file[f"{axis}_icrs"] == pytest.approx([degrees], abs=1e-9)
    typed = run("point", place, frames, unit_flag, "--json").out
    assert pl.read_json(typed.encode())[f"{axis}_deg"][0] == pytest.approx(degrees, abs=1e-9)
    assert in_file.err.count("[sixty]") == (" 60" in text)


@pytest.mark.parametrize(("axis", "text"), BAD)
def test_bad_angles(axis, text, run, convert_text):
    place = [text, "0"] if axis == "ra" else ["0", text]
    result = convert_text("ra\tdec\n" + "\t".join(place), "--from fk4")
    assert result.fails_with(
        "bad-rows", "in.txt, line 2", f"column {axis}", text, "--on-error blank"
    )
    with raises("bad-angle"):
        parse_angle(text, axis, AngleUnit())


def test_packed_angles_that_lost_their_zeros_are_not_read_as_degrees(convert_text):
    rows = "".join(f"{ra},+101010\n" for ra in ("122633.2", "232633.2", "12.06"))
    for flags in ("", "--ra-unit hours"):
        assert convert_text(f"RA1950,DE1950\n{rows}", flags).fails_with("bad-rows", "line 4")


@pytest.mark.parametrize(
    ("axis", "degrees", "text"),
    [("dec", 14.99999999999, "+15 00 00.000"), ("ra", 359.9999999999, "00 00 00.0000"),
     ("dec", -0.5, "-00 30 00.000"), ("dec", -1e-12, "+00 00 00.000"), ("ra", RA, "12 26 33.2460"),
     ("dec", -90, "-90 00 00.000"), ("ra", np.nan, "")],
)  # fmt: skip
def test_printing(axis, degrees, text):
    assert sexagesimal(np.array([degrees]), axis)[0].decode() == text


@given(st.floats(0, 360), st.floats(-90, 90))
def test_formatting_then_parsing_returns_the_angle(ra, dec):
    for axis, degrees, step in (("ra", ra, 15e-4), ("dec", dec, 1e-3)):
        back, sixty = parse_angle(
            sexagesimal(np.array([degrees]), axis)[0].decode(), axis, AngleUnit()
        )
        assert abs((back - degrees + 180) % 360 - 180) * 3600 < step * 0.501 and not sixty


def near(alphabet):
    return st.text() | st.lists(st.sampled_from(alphabet), max_size=9).map("".join)


ANGLE_TEXT = near([*"0123456789+-−.,:; hmsdeSN'\"°\n\t", "12", "59", "00", "9" * 400])


@settings(max_examples=100)
@given(st.lists(ANGLE_TEXT, min_size=1, max_size=6), st.sampled_from(["ra", "dec"]))
def test_any_text_is_an_angle_or_an_error_and_the_same_in_bulk(texts, axis):
    for text in texts:
        try:
            degrees, _ = parse_angle(text, axis, AngleUnit())
            assert 0 <= degrees < 360 if axis == "ra" else -90 <= degrees <= 90
        except NewcombError:
            degrees = np.nan
        np.testing.assert_equal(
            angle_column(pl.Series([text]), axis, AngleUnit()).degrees, [degrees]
        )


@settings(max_examples=300)
@given(
    near(
        [
            "fk4",
            "fk5",
            "icrs",
            "-no-e",
            ":",
            "B",
            "J",
            "JD",
            "MJD",
            "1950",
            "-",
            "01",
            ".",
            "T",
            " ",
            "9" * 400,
        ]
    )
)
def test_any_text_is_an_epoch_or_frame_or_an_error(text):
    with contextlib.suppress(NewcombError):
        assert np.isfinite(Epoch.parse(text).year)
    with contextlib.suppress(NewcombError):
        frame = Frame.parse(text)
        assert Frame.parse(str(frame)).system == frame.system
    value, bad = years(pl.Series([text]), Dates(""), "B", ".")
    assert np.isnan(value[0]) or (1000 <= value[0] <= 3000 and not bad[0])


@settings(max_examples=300)
@given(
    near(
        [
            "RA",
            "de",
            "pm",
            "e_",
            "(",
            ")",
            "[",
            "]",
            "1950",
            "B",
            "-",
            "mas",
            "/yr",
            "10",
            "+",
            "e",
            "0",
            " ",
            "*",
        ]
    )
)
def test_any_text_is_a_name_or_unit_or_nothing(text):
    assert isinstance(parse_name(text).quantity, str)
    assert (parse_unit(text, "rate") or (1,))[0] > 0
    assert (parse_angle_unit(text, "ra") or AngleUnit()).degrees > 0


README_PIECES = [
    "Byte-by-byte Description of file: a\n",
    "-" * 20 + "\n",
    "  1-  2 ",
    " 9- 3 ",
    "0 ",
    "I2 ",
    "F4.1 ",
    "3A1 ",
    "0I0 ",
    "mas/yr ",
    "--- ",
    "pmRA ",
    "[1/2]",
    "?=",
    "*",
    "(1)",
    "Note (1): cos",
    "\n",
    "\n    ",
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(README_PIECES) | st.text(max_size=4), max_size=30))
def test_any_text_is_a_readme_or_an_error(pieces):
    with contextlib.suppress(NewcombError):
        for description in parse_readme((README_PIECES[0] + "".join(pieces)).split("\n"), "ReadMe"):
            assert all(0 <= field.start < field.end for field in description.fields)


@pytest.mark.parametrize(
    ("text", "mas_yr", "of_time"),
    [
        ("mas/yr", 1, False),
        ("mas / yr", 1, False),
        ("mas.yr-1", 1, False),
        ("mas yr**-1", 1, False),
        ("mas/a", 1, False),
        ("″/yr", 1000, False),
        ('"/yr', 1000, False),
        ("arcsec/century", 10, False),
        ("arcsec/ha", 10, False),
        ("10mas/yr", 10, False),
        ("10-3arcsec/yr", 1, False),
        ("10**-2 arcsec yr-1", 10, False),
        ("s/yr", 15000, True),
        ("ms/yr", 15, True),
        ("s/cy", 150, True),
        ("0.1ms/a", 1.5, True),
        ("1e-4 s / yr", 1.5, True),
        ("[arcsec/100yr]", 10, False),
    ],
)
def test_units_of_motion(text, mas_yr, of_time):
    assert parse_unit(text, "rate") == (pytest.approx(mas_yr), of_time, False)


@pytest.mark.parametrize("text", ["arcsec/cyr", "mas", "km/s", "/yr", "0mas/yr"])
def test_what_is_no_unit_of_motion(text):
    assert parse_unit(text, "rate") is None
