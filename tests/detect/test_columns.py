"""Which column means what: frames, motions, dates and errors."""

import numpy as np
import pytest
from astropy.table import Column, Table
from support import DEC, RA, THREE, raises, same_places, warns, write

import newcomb
from newcomb import Stars, convert

PLACE = "RAB1950,DEB1950"
COS = np.cos(np.radians(60))
MOVED = convert(Stars([10], [60], "fk4", None, 150, -200))


def rows(header, ra=RA, dec=DEC):
    return (
        header
        + "\n"
        + "".join(f"{float(a)!r},{float(d)!r}\n" for a, d in zip(ra, dec, strict=True))
    )


@pytest.mark.parametrize(
    ("header", "frame"),
    [
        ("RAB1950,DEB1950", "fk4"),
        ("RA1900,DE1900", "fk4:B1900"),
        ("_RAJ2000,_DEJ2000", "fk5"),
        ("RA (1950),Dec (1950)", "fk4"),
        ("R.A.(1950.0),Decl.(1950.0)", "fk4"),
        ("RA_ICRS,DE_ICRS", "icrs"),
        ("b1950_ra,b1950_dec", "fk4"),
        ("Right Ascension B1875,Declination B1875", "fk4:B1875"),
        ("α1950,δ1950", "fk4"),
        ("ra_fk4_deg,dec_fk4_deg", "fk4"),
        ("RA2000deg,DE2000deg", "fk5"),
        ("RA (B1950) [deg],Dec", "fk4"),
        ("ra_fk4_no_e,dec_fk4_no_e", "fk4-no-e"),
        ("RA（1950）,Dec（1950）", "fk4"),
        ("# equinox = 1900\nra,dec", "fk4:B1900"),
    ],
)
def test_the_frame_in_the_names(header, frame, convert_text):
    result = convert_text(rows(header), "--to fk5")
    assert same_places(result.stars("fk5"), convert(Stars(RA, DEC, frame), "fk5"))


@pytest.mark.parametrize(
    "header", ["ra,dec", "RAdeg,DEdeg", "RA1979.9,DE1979.9", "RAJ2016,DEJ2016"]
)
def test_without_a_frame_it_asks(header, convert_text):
    assert convert_text(rows(header)).fails_with("frame-not-stated", "--from")


@pytest.mark.parametrize(
    ("description", "frame", "epoch"),
    [
        ("Right ascension (B1950) at epoch 1979.9", "fk4", "B1979.9"),
        ("RA, 1900.0", "fk4:B1900", None),
        ("Right ascension, equinox and epoch 1875", "fk4:B1875", "B1875"),
        ("Right ascension (ICRS) at Epoch=J1991.25", "icrs", "J1991.25"),
        ("RA in FK4 without E-terms", "fk4-no-e", None),
        ("Right ascension, epoch 1950", None, None),
        ("Right ascension from Smith (1975)", None, None),
        ("RA precessed from B1950 to J2000", None, None),
    ],
)
def test_the_frame_in_a_description(description, frame, epoch):
    table = Table([Column(RA, "ra", description=description), Column(DEC, "dec")])
    if frame is None:
        with raises("frame-not-stated", newcomb.InputError, "source="):
            newcomb.convert_table(table)
    else:
        new = newcomb.convert_table(table, "fk5")
        assert same_places(
            Stars(new["ra_fk5"], new["dec_fk5"]), convert(Stars(RA, DEC, frame, epoch), "fk5")
        )


def test_from_against_the_file(convert_text):
    text = rows("RA1900,DE1900")
    kept, overruled = convert_text(text, "--from fk4"), convert_text(text, "--from fk4:B1950")
    assert (
        same_places(kept.stars(), convert(Stars(RA, DEC, "B1900")))
        and "frame-overruled" not in kept.codes
    )
    assert same_places(overruled.stars(), THREE) and overruled.says("frame-overruled", "fk4:B1900")


def test_a_column_that_contradicts_itself():
    table = Table([Column(RA, "RA1950", description="RA (J2000)"), Column(DEC, "DE1950")])
    with raises("frames-conflict", newcomb.InputError, '"RA1950"', "description"):
        newcomb.convert_table(table)


def test_several_pairs(convert_text):
    text = "RAJ2000,DEJ2000,RA1950,DE1950,RA1900,DE1900\n1,2,3,4,5,6\n"
    assert convert_text(text).fails_with("several-positions", "fk4:B1900")
    for flags, star in (
        ("--from fk5", Stars([1], [2], "fk5")), ("--from fk4", Stars([3], [4])),
        ("--from B1900", Stars([5], [6], "B1900")), ("--ra ra1900", Stars([5], [6], "B1900")),
        ("--ignore RA1900", Stars([3], [4])), ("--from icrs", Stars([1], [2], "icrs")),
    ):  # fmt: skip
        assert same_places(convert_text(text, flags).stars(), convert(star))


def test_a_column_of_equinoxes(convert_text):
    text = "ra,dec,Equinox\n1,2,1950.0\n3,4,B1950\n"
    assert same_places(convert_text(text).stars(), convert(Stars([1, 3], [2, 4])))
    assert convert_text(text + "5,6,2000\n", "--to fk5")["ra_fk5"][2] == pytest.approx(5)


@pytest.mark.parametrize(
    ("header", "cells", "flags"),
    [
        ("RAh,RAm,RAs,DE-,DEd,DEm,DEs", "0,30,0,-,00,30,00", ""),
        ("RAh,RAm,RAs,DEd,DEm,DEs", "0,30,0,-00,30,0", ""),
        ("RAh,RAm,DEd,DEm", "0,30,−0,30", ""),
        ("RAh,RAm,RAs,DE-,DEd,DEm,DEs", "0,30,,-,0,30,", ""),
        ("ra_h,ra_m,ra_s,sign,dec_d,dec_m,dec_s", "0,29,60,-,0,29,60", ""),
        ("RAh,RAdm,DE-,DEd,DEm", "0,300,S,0,30", ""),
        ("RAh,RAm,DEd,DEm,DEs", "0,30,0,-30,0", ""),
        ("RAdeg,DE-,DEdeg", "7.5,-,0.5", ""),
        ("RAh,DEd", "0.5,-0.5", ""),
        ("RA [h],Dec [rad]", f"0.5,{np.radians(-0.5)}", ""),
        ("a,b,c,d,e,f", "0,30,-,0,30,0", "--ra a,b --dec c,d,e,f"),
        ("coords", '"7.5, -0.5"', "--delimiter ,"),
        ("id,RA Dec", "1,003000-003000", ""),
    ],
)
def test_parts_and_signs(header, cells, flags, convert_text):
    result = convert_text(f"{header}\n{cells}\n", "--from fk4", flags)
    assert same_places(result.stars(), convert(Stars([7.5], [-0.5])))


@pytest.mark.parametrize(
    "cells", ["0,30,x,0,30", "0,30,+,-1,30", "0,30,-,,30", "0,61,+,0,30", "0,30,+,1,-30"]
)
def test_parts_that_make_no_angle(cells, convert_text):
    assert convert_text(f"RAh,RAm,DE-,DEd,DEm\n{cells}\n", "--from fk4").fails_with(
        "bad-rows", "line 2"
    )


def test_integer_degrees_cannot_hold_the_sign():
    with warns("minus-zero-may-be-lost"):
        newcomb.convert_table(
            Table({"RAh": [1], "RAm": [2], "DEd": [0], "DEm": [30]}), source="fk4"
        )


def test_small_right_ascensions_earn_a_notice(convert_text):
    def doubted(header, n, top=23):
        result = convert_text(rows(header, np.linspace(1, top, n), np.zeros(n)))
        return "ra-under-24" in result.codes

    assert doubted(PLACE, 3) and doubted(PLACE, 1)
    assert not doubted(PLACE, 20, 25) and not doubted("RAB1950 (deg),DEB1950", 20)


@pytest.mark.parametrize(
    ("names", "values", "flags"),
    [
        ("pmRA (mas/yr),pmDE (mas/yr)", (150, -200), ""),
        ("pmra,pmdec", (150, -200), ""),
        ("pmRA [s/yr],pmDE [″/yr]", (0.01 / COS, -0.2), ""),
        ("pmRA (ms/yr),pmDE (10mas/yr)", (10 / COS, -20), ""),
        ("mu_alpha (s/century),mu_delta (arcsec/century)", (1 / COS, -20), ""),
        ("pm_ra_cosdec_mas_yr,pm_dec_mas_yr", (150, -200), ""),
        ("μα cos δ (s/yr),μδ (mas/yr)", (0.01, -200), ""),
        ("pm (arcsec/yr),PA", (0.25, np.degrees(np.arctan2(3, -4))), ""),
        ("pmRA,pmDE", (0.15, -0.2), "--pm-unit arcsec/yr"),
        ("pmRA,pmDE", (150 / COS, -200), "--pm-unit mas/yr --no-pm-ra-cosdec"),
        ("u,v", (0.01 / COS, -200), "--pm-ra u --pm-dec v --pm-ra-unit s/yr --pm-dec-unit mas/yr"),
    ],
)
def test_motions(names, values, flags, convert_text):
    result = convert_text(f"{PLACE},{names}\n10,60,{values[0]},{values[1]}\n", flags)
    assert same_places(result.stars(), MOVED)
    assert result["pm_ra_cosdec_icrs"] == pytest.approx(MOVED.pm_ra_cosdec_mas_yr)


@pytest.mark.parametrize(
    ("unit", "description", "value"),
    [
        ("mas/yr", "Proper motion in RA, not multiplied by cos(Dec)", 150 / COS),
        ("mas/yr", "pmRA*cosDE", 150),
        ("s/yr", "Motion in RA times cos(Dec)", 0.01),
        ("s/yr", "Multiply by 15 cos(Dec) for arcsec", 0.01 / COS),
    ],
)
def test_the_description_says_whether_the_cosine_is_in(unit, description, value):
    columns = [
        Column([value], "pmRA", unit=unit, description=description),
        Column([-200], "pmDE", unit="mas/yr"),
    ]
    new = newcomb.convert_table(Table([Column([10], "RA1950"), Column([60], "DE1950"), *columns]))
    assert same_places(Stars(new["ra_icrs"], new["dec_icrs"]), MOVED)


@pytest.mark.parametrize(
    ("names", "code", "fact"),
    [
        ("pmRA,pmDE", "unit-not-stated", '"pmRA"'),
        ("pm,pmPA", "unit-not-stated", '"pm"'),
        ("pmRA (furlong/yr),pmDE (mas/yr)", "bad-unit", "furlong"),
        ("pmRA (s/yr),pmDE (s/yr)", "bad-unit", '"pmDE (s/yr)"'),
    ],
)
def test_a_motion_in_no_known_unit_stops(names, code, fact, convert_text):
    assert convert_text(f"{PLACE},{names}\n10,60,1,2\n").fails_with(code, fact, "-unit")


def test_units_in_brackets_under_spaced_names(convert_text):
    text = "Name RA1950 DE1950 pmRA pmDE\n- (deg) (deg) (mas/yr) (mas/yr)\nx 10 60 150 -200\n"
    assert same_places(convert_text(text).stars(), MOVED)


def test_motions_of_another_pair(convert_text):
    text = "RA1950,DE1950,RA2000,DE2000,pmRA{0} (mas/yr),pmDE{0} (mas/yr)\n10,60,11,61,150,-200\n"
    other = convert_text(text.format("2000"))
    assert (
        same_places(other.stars(), convert(Stars([10], [60]))) and "motion-not-used" in other.codes
    )
    assert "pm_dec_icrs" in convert_text(text.format("2000"), "--from fk5").table
    assert same_places(convert_text(text.format("1950")).stars(), MOVED)
    assert convert_text(text.format("")).fails_with(
        "motion-of-which-position", "--pm-ra", "--ignore"
    )
    unnamed = text.format("").replace("RA2000,DE2000", "RA,DE")
    assert convert_text(unnamed).fails_with("motion-of-which-position")
    between = convert_text("RA1950,DE1950,pmra,pmdec,RA2000,DE2000\n10,60,150,-200,11,61\n")
    assert same_places(between.stars(), MOVED) and "motion-assumed" in between.codes


def test_missing_is_not_zero(convert_text):
    text = f"{PLACE},pmra,pmdec,parallax\n"
    text += "10,60,150,-200,-3\n10,60,150,,0\n10,60,-999,nan,\n,60,1,1,1\n"
    result = convert_text(text, "--null -999")
    assert same_places(result.stars()[:1], MOVED)
    assert same_places(result.stars()[1:], convert(Stars([10, 10, np.nan], 60)))
    np.testing.assert_equal(result["parallax_icrs"], [-3, 0, np.nan, np.nan])
    assert "4 rows read, 3 converted (2 without motion), 1 without position" in result.err
    assert result.says("half-motion-in-rows", "1 row")


def test_parallax_and_velocity(convert_text):
    text = f"{PLACE},pmra,pmdec,{{}},RV,R-V\n10,60,150,-200,0.5,30,1\n"
    result = convert_text(text.format("Plx (arcsec)"))
    assert same_places(result.stars(), convert(Stars([10], [60], "fk4", None, 150, -200, 500, 30)))
    assert result.says("unit-assumed", "km/s")
    assert convert_text(text.format("Plx")).says("unit-not-known", "--parallax-unit")


@pytest.mark.parametrize(
    ("name", "cell", "flags"),
    [
        ("epoch", "1979.9", ""),
        ("Epoch", "B1979.9", ""),
        ("epoch", "J1979.89915", ""),
        ("JD", "2444203.165", ""),
        ("epoch", "2444203.165", ""),
        ("MJD", "44202.665", ""),
        ("epoch (MJD)", "44202.665", ""),
        ("DATE-OBS", "1979-11-25T15:58", ""),
        ("date", "1979/11/25.665", ""),
        ("date", "19791126", ""),
        ("Ep-1900", "79.9", ""),
        ("Ep-1900 (cyr)", "7990", ""),
        ("Ep-1900 (0.01yr)", "7990", ""),
        ("JD-2400000", "44203.165", ""),
        ("MJD-40000", "4202.665", ""),
        ("t", "44202.665", "--epoch t --epoch-unit mjd"),
        ("epoch", "1900", "--epoch B1979.9"),
        ("epoch", "", "--default-epoch B1979.9"),
    ],
)
def test_dates(name, cell, flags, convert_text):
    result = convert_text(f"{PLACE},{name}\n10,60,{cell}\n", flags)
    assert result["epoch_icrs"] == pytest.approx([1979.89915], abs=1e-3 if len(cell) == 8 else 1e-5)
    assert same_places(result.stars(), convert(Stars([10], [60], epoch=1979.9)), 0.005)


@pytest.mark.parametrize("cell", ["01/02/1979", "79.9", "0", "44202", "1979-13-01"])
def test_doubtful_dates_stop(cell, convert_text):
    assert convert_text(f"{PLACE},epoch\n10,60,{cell}\n").fails_with(
        "bad-rows", "line 2", "not a date"
    )


def test_dates_of_other_things_and_rival_dates(convert_text):
    table = Table(
        {"RA1950": [1], "DE1950": [2], "Epoch": Column([2440000.0], description="Epoch of maximum")}
    )
    assert newcomb.convert_table(table)["epoch_icrs"][0] == pytest.approx(1950, abs=0.001)
    assert convert_text(f"{PLACE},JD,MJD\n1,2,2440000,40000\n").fails_with("several-epochs")


def test_a_target_epoch_for_each_row(convert_text):
    result = convert_text(
        f"{PLACE},pmra,pmdec,when\n10,60,150,-200,2000\n10,60,150,-200,2016\n", "--to-epoch when"
    )
    assert same_places(
        result.stars(), convert(Stars(10, 60, "fk4", None, 150, -200), to_epoch=[2000, 2016])
    )


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits", "vot", "parquet"])
@pytest.mark.parametrize("frame", ["icrs", "fk5:J1975", "fk4-no-e:B1875", "fk5:B1950"])
def test_its_own_output_converts_back(frame, suffix, run):
    write(
        "in.csv",
        "ra,dec,epoch,pmra,pmdec,parallax,radial_velocity\n10,60,1950,150,-200,80,9\n20,-5,1970,,,,\n",
    )
    run("convert in.csv --from fk4:B1900 --sexagesimal --to", frame, "-o", f"out.{suffix}")
    system = frame[:4].strip(":-")
    back = run("convert", f"out.{suffix}", f"--ra ra_{system} --to B1900 --to-epoch epoch")
    new = "fk4_2" if system == "fk4" else "fk4"
    assert same_places(back.stars(new), Stars([10, 20], [60, -5]))
    assert back[f"pm_dec_{new}"][0] == pytest.approx(-200) and back[f"parallax_{new}"][
        0
    ] == pytest.approx(80)
    assert same_places(
        run("convert", f"out.{suffix} --from B1900 --to J1990").stars(
            "fk5" + "_2" * (system == "fk5")
        ),
        run("convert in.csv --from B1900 --to J1990").stars("fk5"),
    )


def test_our_names_in_someone_elses_table(convert_text):
    mixed = convert_text("ra_fk4,dec_fk4,epoch_fk4,pmra,pmdec\n10,60,1950,150,-200\n")
    assert same_places(mixed.stars(), MOVED)
    names = "parallax_fk5,ra_fk4,dec_fk4,pm_ra_cosdec_fk4,pm_dec_fk4,parallax_fk4"
    without_epoch = convert_text(f"{names}\n9,10,60,150,-200,5\n")
    assert same_places(without_epoch.stars(), MOVED) and without_epoch["parallax_icrs"] == [5]


def test_a_taken_name(convert_text):
    result = convert_text(f"{PLACE},Dec_ICRS\n1,2,x\n")
    assert result.table.columns[3:] == ["ra_icrs_2", "dec_icrs_2", "epoch_icrs_2"] and result.says(
        "names-in-use", "_icrs_2"
    )


def test_gaias_errors_there_and_back(convert_text):
    names = "ra,dec,ref_epoch,parallax,pmra,pmdec,"
    names += "ra_error,dec_error,parallax_error,pmra_error,pmdec_error,ra_pmra_corr"
    result = convert_text(
        f"{names}\n10,60,2016,5,1,2,0.3,0.2,0.5,0.4,0.6,0.25\n10,60,2016,5,1,2,0.3,0.2,0.5,,0.6,0\n",
        "--from icrs --to fk4",
    )
    covariance = np.diag([0.3, 0.2, 0.5, 0.4, 0.6]) ** 2
    covariance[0, 3] = covariance[3, 0] = 0.25 * 0.3 * 0.4
    expected = convert(
        Stars(10, 60, "icrs", 2016, 1, 2, 5, covariance=covariance), "fk4"
    ).covariance
    sigma = np.sqrt(np.diag(expected))
    assert [
        result[f"{n}_error_fk4"][0] for n in ("ra", "dec", "parallax", "pmra", "pmdec")
    ] == pytest.approx(sigma)
    assert result["dec_pmdec_corr_fk4"][0] == pytest.approx(expected[1, 4] / sigma[1] / sigma[4])
    assert np.isnan(result["ra_error_fk4"][1]) and result["parallax_error_fk4"][1] == 0.5
    back = convert_text(result.out, "--to-epoch 2016")
    assert [back[n][0] for n in ("ra_error_icrs", "ra_pmra_corr_icrs")] == pytest.approx(
        [0.3, 0.25]
    )


def test_errors_in_seconds_of_time_at_mean_epochs(convert_text):
    names = (
        "e_RAs (ms),e_DEs (10mas),pmRA (s/yr),pmDE (mas/yr),e_pmRA (ms/yr),e_pmDE,EpRA,EpDE-1900"
    )
    text = f"RAh,RAm,RAs,DEd,DEm,DEs,{names}\n1,0,0,60,0,0,4,5,0,0,0.4,2,1920,10\n"
    flags = "--from fk4 --to fk4 --to-epoch B2000"
    result = convert_text(text, flags, "--ra-mean-epoch EpRA --dec-mean-epoch EpDE-1900")
    assert result["ra_error_fk4"] == pytest.approx([np.hypot(30, 3 * 80)], rel=1e-5)
    assert result["dec_error_fk4"] == pytest.approx([np.hypot(50, 2 * 90)], rel=1e-5)
    assert convert_text(text, flags).says("mean-epochs-not-used", "--ra-mean-epoch")


def test_errors_of_position_alone(convert_text):
    text = f"{PLACE},e_RA,e_DE\n10,60,0.5,0.5\n"
    without = convert_text(text)
    assert "ra_error_icrs" not in without.table
    assert without.says("unit-not-known", "--position-error-unit")
    result = convert_text(text, "--position-error-unit arcsec")
    assert result.table.columns[-3:] == ["ra_error_icrs", "dec_error_icrs", "ra_dec_corr_icrs"]
    assert result["ra_error_icrs"] == pytest.approx([500], rel=1e-5)
    assert convert_text(text.replace(",0.5\n", ",-1\n"), "--position-error-unit mas").fails_with(
        "bad-rows", "e_DE", "negative"
    )


def test_inspect_shows_each_choice_with_its_evidence(run):
    out = run(
        "inspect", write("in.csv", f"{PLACE},pmRA [s/yr],pmDE [mas/yr]\n00 40,60,0.02,-200\n")
    ).out
    words = " ".join(out.split())
    assert "frame FK4, equinox B1950 column name" in words
    assert "motion in RA pmRA [s/yr] s/yr without cos Dec name" in words
    assert "2 10 60 150 -200 checked: nothing" in words


def test_inspect_needs_no_frame(run):
    result = run("inspect", write("in.csv", "ra,dec\n1,2\n"))
    assert (
        result.status == 0
        and "not stated" in result.out
        and result.says("frame-not-stated", "--from")
    )


def test_two_small_right_ascensions_do_not_stop_a_strict_run(convert_text):
    result = convert_text(f"{PLACE}\n1.5,20\n13.5,30\n", "--strict --epoch 1950")
    assert result.status == 0 and "ra-under-24" in result.codes
