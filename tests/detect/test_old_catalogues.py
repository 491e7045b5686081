"""What old catalogues hold, and the doubts about what is left over."""

import numpy as np
import pytest
from support import described, raises, same_places, write

import newcomb
from newcomb import Stars, convert

PLACE = "RAB1950,DEB1950"
RA = ("RAdeg", "deg", "Right ascension B1950")
MOTION = [("pmRA", "mas/yr", "Motion in RA"), ("pmDE", "mas/yr", "Motion in Dec")]


def at(dec, *more, **keywords):
    return convert(Stars([100], [dec], "fk4", *more, **keywords))


@pytest.mark.parametrize(
    ("name", "cell", "flags"),
    [
        ("NPD", "120 30", ""), ("SPD", "59 30", ""), ("Dec South", "30 30", ""),
        ("x", "120.5", "--dec x --dec-as npd"), ("Dec", "30 30", "--dec-as south"),
        ("NPD", "120.5", "--dec NPD"), ("NPD", "-30.5", ""), ("Dec", "S 30 30", ""),
    ],
)  # fmt: skip
def test_other_ways_to_count_a_declination(name, cell, flags, convert_text):
    result = convert_text(f"RA1950,{name}\n100,{cell}\n", flags)
    assert same_places(result.stars(), at(-30.5)) and not result.codes


def test_a_motion_in_polar_distance_is_southward(run):
    columns = [
        RA,
        ("NPD", "deg", "North polar distance"),
        MOTION[0],
        ("mu", "mas/yr", "Proper motion in N.P.D."),
    ]
    result = run("convert", described(columns, [["100", "120.5", "50", "200"]]))
    assert same_places(result.stars(), at(-30.5, None, 50, -200))


def test_a_southern_zone_that_only_the_title_mentions(run):
    name = described([RA, ("DEdeg", "deg", "Dec")], [["100", "30.5"]], above="Zones -30 to -35")
    assert run("convert", name).says("may-be-south", "--dec-as south")
    assert not run("convert", name, "--dec-as dec").codes


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("RA,,,Dec,,", "6,40,0,-30,30,0"),
        ("RA,m,s,Dec,m,s", "6,40,0,-30,30,0"),
        ("RA h,RA m,Dec °,Dec ′", "6,40,-30,30"),
        ("RAh,RAm,DEd,Tenths of a degree", "6,40,-30,5"),
    ],
)
def test_parts_by_their_neighbours(header, cells, convert_text):
    assert same_places(convert_text(f"{header}\n{cells}\n", "--from fk4").stars(), at(-30.5))


def test_a_diameter_is_not_minutes(run, convert_text):
    columns = [RA, ("DEd", "deg", "Dec"), ("Diam", "arcmin", "Diameter in minutes")]
    result = run("convert", described(columns, [["100", "-30", "12"]]))
    assert same_places(result.stars(), at(-30)) and not result.codes
    undescribed = convert_text(f"{PLACE},x [arcmin]\n100,-30,12\n")
    assert same_places(undescribed.stars(), at(-30))
    assert undescribed.says("part-not-used", '"x [arcmin]"')


def test_a_sign_that_first_appears_beyond_the_sample(convert_text):
    rows = ["100.5,,30.5\n"] * 9000
    rows[5001] = "100.5,-,30.5\n"
    result = convert_text("RA1950,q,DE1950\n" + "".join(rows))
    assert result.says("sign-not-used", "--dec q,DE1950")


def test_the_remedy_for_a_stray_sign_gives_the_right_place(convert_text):
    text = f"h,{PLACE}\n-,100,30.5\n"
    assert convert_text(text).says("sign-not-used", "--dec h,DEB1950")
    assert same_places(convert_text(text, "--dec h,DEB1950").stars(), at(-30.5))
    assert not convert_text(text, "--ignore h").codes


@pytest.mark.parametrize(
    ("header", "cells", "flags"),
    [
        ("epoch", ["25 Nov 1979"], ""), ("epoch", ["Nov. 25, 1979"], ""),
        ("epoch", ["1979 November 25.0"], ""), ("epoch", ["25-Nov-79"], ""),
        ("epoch", ["11/25/1979", "01/02/1979"], ""), ("epoch", ["25.11.1979 12:00 AM"], ""),
        ("epoch", ["29184"], "--epoch-unit spreadsheet"), ("Ep. 1900+", ["79.897"], ""),
    ],
)  # fmt: skip
def test_dates_as_people_write_them(header, cells, flags, convert_text):
    result = convert_text(f"{PLACE},{header}\n" + "".join(f'100,1,"{c}"\n' for c in cells), flags)
    assert result["epoch_icrs"][0] == pytest.approx(1979.897, abs=0.001)


def test_a_date_in_three_columns(convert_text):
    for header in ("year,month,day", "Obs.Y,Obs.M,Obs.D"):
        result = convert_text(f"{PLACE},{header}\n100,1,1979,11,25\n")
        assert result["epoch_icrs"] == pytest.approx([1979.897], abs=0.001)


def test_the_remedies_for_unclear_dates_show_both_readings(convert_text):
    assert convert_text(f"{PLACE},date\n1,2,29184\n").fails_with(
        "bad-rows", "1938.8", "1979.9", "spreadsheet"
    )
    text = f"{PLACE},epoch\n1,2,01/07/1979\n"
    assert convert_text(text).fails_with("bad-rows", "--epoch-unit dmy")
    for order, year in (("dmy", 1979.5), ("mdy", 1979.0)):
        assert convert_text(text, "--epoch-unit", order)["epoch_icrs"] == pytest.approx(
            [year], abs=0.03
        )


def test_mean_epochs_are_a_doubt_until_the_option_settles_it(convert_text):
    text = f"{PLACE},pmra,pmdec,EpRA,EpDE\n100,0,0,1000,1930,1920\n"
    left = convert_text(text)
    assert same_places(left.stars(), at(0, None, 0, 1000))
    assert left.says("date-not-used", "--epoch EpRA,EpDE")
    assert "B1950 (assumed) -> J2000 with motion" in left.err
    assert same_places(convert_text(text, "--epoch EpRA,EpDE").stars(), at(0, 1920, 0, 1000), 0.1)


@pytest.mark.parametrize("words", ["RA B1950, observed 1960-1965", "RA B1950 at the plate's epoch"])
def test_an_epoch_in_words_that_gives_no_one_date(words, run):
    name = described(
        [("RAdeg", "deg", words), ("DEdeg", "deg", "Dec"), *MOTION], [["100", "-1", "5", "5"]]
    )
    assert "epoch-in-description" in run("convert", name).codes


def test_a_comment_may_state_the_frame_and_the_epoch(convert_text):
    result = convert_text("# Positions are for equinox 1900, epoch 1912.5\nra,dec\n100,5\n")
    assert same_places(result.stars(), convert(Stars([100], [5], "B1900", 1912.5)))
    assert convert_text("# Precessed from B1900\nra,dec\n100,5\n").fails_with(
        "frame-not-stated", "--from", "Precessed"
    )
    later = convert_text("ra,dec\n100,5\n# J2000 from here\n100,6\n", "--from fk4")
    assert later.says("remark-states-frame", "J2000 from here")


def test_from_over_epochs_that_may_be_equinoxes_is_not_silent(convert_text):
    text = "ra,dec,Epoch\n100,5,1950\n100,6,2000\n"
    assert convert_text(text).fails_with("frame-not-stated", "--frame-column Epoch", "probably")
    assert convert_text(text, "--from fk4").says("frame-column-not-used", "--frame-column Epoch")


def test_one_error_for_both_coordinates(convert_text):
    result = convert_text(f"{PLACE},e_pos [arcsec]\n100,60,0.5\n100,60,-1\n")
    for name in ("ra_error_icrs", "dec_error_icrs"):
        np.testing.assert_allclose(result[name], [500, np.nan], rtol=1e-5)
    assert result.says("value-not-used", "line 3")


def test_a_second_position_is_named_unless_the_user_chose(convert_text):
    text = f"{PLACE},RA_opt,Dec_opt\n100,5,103.1,5\n"
    assert convert_text(text).says("other-position", '"RA_opt", "Dec_opt"')
    assert not convert_text(text, "--ra RAB1950").codes


def test_minutes_and_seconds_that_pass_for_decimals(convert_text):
    rows = "".join(f"{k}.{2 * k + 10}30,{k}.{k + 20}15\n" for k in range(20))
    result = convert_text(f"{PLACE}\n{rows}", "--ra-unit hours")
    assert result.says("decimals-may-be-minutes", "hh.mmss")


def test_strict_stops_at_every_assumption_and_doubt(run):
    clean, stray = write("a.csv", f"{PLACE}\n100,5\n"), write("b.csv", f"h,{PLACE}\n-,100,5\n")
    moving = write("c.csv", f"{PLACE},pmra,pmdec\n100,5,1,1\n")
    for command in ("convert", "correction --date B1900"):
        assert run(command, moving, "--strict -o out.csv").fails_with(
            "strict", "[epoch-assumed]", "B1950"
        )
    assert run("convert", clean, "--strict -o out.csv").fails_with("strict", "[epoch-assumed]")
    assert run("convert", stray, "--strict --epoch 1950 -o out.csv").fails_with(
        "strict", "[sign-not-used]", '"h"'
    )
    assert (
        run("convert", stray, "--strict --epoch 1950 --ignore h --from B1900 -o out.csv").status
        == 0
    )
    with raises("strict", newcomb.InputError, "strict="):
        newcomb.convert_file(clean, "new.fits", strict=True)
    newcomb.convert_file(clean, "new.fits", strict=True, epoch=1950)


def test_inspect_gives_a_verdict_for_every_column(run):
    out = run(
        "inspect", write("a.csv", f"h,{PLACE},Vmag,x,PA\n-,100,5.5,9,1,3\n"), "--ignore x"
    ).out
    words = " ".join(out.split())
    assert (
        "h not used: see the notice RAB1950 used: RA DEB1950 used: Dec Vmag something else" in words
    )
    assert "x ignored, as asked PA not used: see the notice" in words


@pytest.mark.parametrize(
    ("pm_ra", "cell", "said"),
    [
        (("pmRA", "mas/yr", "Motion in RA, positive westward"), "-50", {"sign-from-prose"}),
        (
            ("pmRA", "mas/yr", "Motion in RA; cos(DE) has not been applied"),
            "100",
            {"cosdec-from-prose"},
        ),
        (("pmRA", "mas/yr", "Motion in RA*cos(DE), blank if not measured"), "50", set()),
        (("pmRA", "", "Motion in RA, in units of 0.01 arcsec/yr"), "5", set()),
        (("mux", "arcsec", "Centennial motion eastwards"), "5", set()),
    ],
)
def test_what_a_description_says_of_a_motion(pm_ra, cell, said, run):
    name = described([RA, ("DEdeg", "deg", "Dec"), pm_ra, MOTION[1]], [["100", "+60", cell, "7"]])
    result = run("convert", name)
    assert same_places(result.stars(), at(60, None, 50, 7)) and result.codes == said


def test_motions_with_compass_points(convert_text):
    result = convert_text(f"{PLACE},pmra,a,pmdec,b\n100,+6,50,W,7,S\n100,+6,50,E,7,N\n")
    assert same_places(result.stars(), convert(Stars(100, 6, "fk4", None, [-50, 50], [-7, 7])))


def test_the_angle_of_the_motion_is_not_that_of_the_companion(run):
    angles = [
        ("PA", "deg", "Position angle of the companion"),
        ("Dir", "deg", "Direction of motion"),
    ]
    columns = [RA, ("DEdeg", "deg", "Dec"), ("pm", "mas/yr", "Total motion"), *angles]
    result = run("convert", described(columns, [["100", "+6", "50", "10", "90"]]))
    assert same_places(result.stars(), at(6, None, 50, 0))


@pytest.mark.parametrize(
    ("header", "cells", "code", "named"),
    [
        ("100 μα (s),100 μδ (arcsec)", "1,2", "motion-not-used", "100 μα"),
        ("EB RAB1950,EB DEB1950", "1,2", "other-position", "EB RA"),
        ("Epoch,Period", "2440000.5,3.2", "epoch-column-assumed", '"Epoch"'),
    ],
)
def test_columns_that_are_a_doubt(header, cells, code, named, convert_text):
    assert convert_text(f"{PLACE},{header}\n100.5,+6.5,{cells}\n").says(code, named)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (f"{PLACE},Sp", ["100,30.5,S", "100,30.5,N"]),
        ("RAB1950,NS,DEB1950", ["100,S,+30.5", "100,N,+30.5"]),
        ("RAB1950,Note,DEB1950", ["100,-,30.5", "100,-,30.5"]),
        ("RAh,RAm,DEd,DEm,S", ["6,40,30,30,44.2", "6,40,30,30,3.1"]),
    ],
)
def test_a_weak_likeness_does_not_move_a_star(header, rows, convert_text):
    result = convert_text("\n".join([header, *rows, ""]), "--from fk4")
    assert same_places(result.stars(), at(30.5)[[0, 0]])


def test_nor_does_a_description_of_something_else(run):
    sign, motion = ("Sg", "", "Sign of the polarization"), ("w", "deg/yr", "Apsidal motion")
    columns = [RA, sign, ("DEdeg", "deg", "Dec of the southern lobe"), motion, ("PA", "deg", "")]
    result = run("convert", described(columns, [["100", "-", "30.5", "2", "10"]]))
    assert same_places(result.stars(), at(30.5))


def test_angles_packed_to_the_minute(convert_text):
    result = convert_text("RA1950 (hhmm.mm),Dec1950 (ddmm.m)\n0640.00,-0030.0\n")
    assert same_places(result.stars(), at(-0.5))


def test_a_point_after_the_hours(convert_text):
    result = convert_text("RA1950 (h.ms),Dec1950 (d.ms)\n6.4000,-0.3\n")
    assert same_places(result.stars(), at(-0.5))


def test_an_epoch_that_may_be_the_equinox(convert_text):
    text = "ra,dec,epoch\n100,5,1900.0\n101,5,1900.0\n"
    assert convert_text(text).fails_with("frame-not-stated", "1900.0", "--frame-column epoch")
    assert "frame-column-not-used" in convert_text(text, "--from fk4").codes
    assert not convert_text(text, "--from B1900").codes


def test_what_may_move_the_stars_in_a_typed_list(convert_text):
    assert (
        "motion-not-used" in convert_text("a 01 02 03 +04 05 06 0.0147 0.176\n", "--from fk4").codes
    )
    text = f"{PLACE},pmra,pmdec\n100,5,1,1\n# The stars are brought up to 1985.0\n"
    assert convert_text(text).says("remark-states-epoch", "1985.0")


@pytest.mark.parametrize(
    ("text", "flags", "code", "fact"),
    [
        (
            f"# XRPM: R.A. proper motion\n{PLACE},XRPM\n100.5,5.5,1\n",
            "",
            "motion-not-used",
            '"XRPM"',
        ),
        (
            f"# The observations were made in Sep. 1973\n{PLACE}\n100,5\n",
            "",
            "remark-states-epoch",
            "1973",
        ),
        (
            "Zone,RA1875,Dec 1875 (arcmin)\n-22,100,30.5\n",
            "",
            "angle-may-be-part",
            '"Dec 1875 (arcmin)"',
        ),
        ("RA1890,Südl. Dekl.\n100,30.5\n", ["--dec", "Südl. Dekl."], "may-be-south", "--dec-as"),
        (
            "# RAs is in tenths\nRAh,RAm,RAs,Dec\n1,2,3,4.5\n",
            "--from fk4",
            "remark-states-unit",
            "RAs is in tenths",
        ),
        (
            f"# Positions are for epoch 1900\n{PLACE},pmra,pmdec,Ep\n100,5,1,1,1912\n",
            "",
            "remark-states-epoch",
            "epoch 1900",
        ),
    ],
)
def test_what_the_file_says_elsewhere(text, flags, code, fact, convert_text):
    assert convert_text(text, flags).says(code, fact)


def test_south_unless_marked(convert_text):
    text = f"# Declinations are south unless marked +\n{PLACE}\n100,30 30\n100,+8 30\n"
    assert convert_text(text).says("may-be-south", "--dec-as south")
    assert same_places(
        convert_text(text, "--dec-as south").stars(), convert(Stars(100, [-30.5, 8.5]))
    )


def test_the_sign_of_another_position_is_not_that_of_a_motion(convert_text):
    header = f"{PLACE},pmra,pmdec,RA2000,DE2000-,DE2000d"
    result = convert_text(f"{header}\n100,-5,1,1,101,-,5\n")
    assert not {"sign-not-used", "sign-assumed"} & result.codes
