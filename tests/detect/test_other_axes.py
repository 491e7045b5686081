"""Tables with longitudes and latitudes, in and out."""

import numpy as np
import polars as pl
import pytest
from astropy import units
from astropy.coordinates import SkyCoord
from astropy.table import Table
from sky import apart_mas
from support import DATA, EXAMPLE, described, needs_data, same_places, write

from newcomb import Stars, convert, convert_table
from newcomb.vocabulary.axes import AXES, UNSTATED

LON, LAT = np.array([347.25, -12.5, 3.0]), np.array([20.25, -0.5, 4.0])
ROWS = "347.25,20.25\n-12.5,-0.5\n3,4\n"


def expected(frame, **more):
    return convert(Stars(LON, LAT, frame, **more))


@pytest.mark.parametrize("axes", AXES, ids=lambda axes: axes.system)
def test_each_name_ucd_and_phrase_gives_its_axes(axes):
    frame = "galactic" if axes.system == UNSTATED else axes.system
    tables = [Table([LON, LAT], names=[n.replace(" ", "_") for n in pair]) for pair in axes.names]
    for phrase in (*axes.phrases, *filter(None, [axes.ucd])):
        tables.append(Table([LON, LAT], names=["x", "y"]))
        for name, word in (("x", "longitude"), ("y", "latitude")):
            if phrase == axes.ucd:
                tables[-1][name].meta["ucd"] = f"{phrase}.{word[:3]}"
            else:
                tables[-1][name].description = f"{word}, {phrase}"
    for table in tables:
        new = convert_table(table, source=frame if axes.system == UNSTATED else None)
        assert same_places(Stars(new["ra_icrs"], new["dec_icrs"], "icrs"), expected(frame))


@pytest.mark.parametrize(
    ("header", "frame"),
    [("GLON,GLAT", "galactic"), ("l,b", "galactic"), ("l (deg),b (deg)", "galactic"),
     ("Gal. Long.,Gal. Lat.", "galactic"), ("lII,bII", "galactic"),
     ("_Glon,_Glat", "galactic"), ("l_old,b_old", "galactic-lund"),
     ("SGL,SGB", "supergalactic"), ("ELON1950,ELAT1950", "ecliptic:B1950"),
     ("λ (J2000),β (J2000)", "ecliptic"), ("# equinox = 1950\nELON,ELAT", "ecliptic:B1950")],
)  # fmt: skip
def test_headers_need_no_option(header, frame, convert_text):
    result = convert_text(f"{header}\n{ROWS}")
    assert same_places(result.stars(), expected(frame)) and not result.codes


@pytest.mark.parametrize(
    ("text", "flags", "frame", "said"),
    [
        ("ELON,ELAT\n", "", "ecliptic", ["equinox-assumed", "J2000"]),
        (
            "# On the Lund pole\nl,b\n",
            "",
            "galactic",
            ["remark-states-frame", "--from galactic-lund"],
        ),
        (
            "# Supergalactic coordinates\nL,B\n",
            "",
            "galactic",
            ["remark-states-frame", "--from supergalactic"],
        ),
        ("# Galactic H II regions\nl(II),b(II)\n", "", "galactic", []),
        ("L,B\n", "--from supergalactic", "supergalactic", ["frame-overruled"]),
        ("l,b\n", "--from galactic-lund", "galactic-lund", ["frame-overruled"]),
        ("ra,dec\n", "--from galactic", "galactic", ["equatorial-names", "--to"]),
        ("", "--from galactic", "galactic", []),
        ("x,y\n", "--from galactic --ra x --dec y", "galactic", []),
    ],
)
def test_what_is_assumed_is_said(text, flags, frame, said, convert_text):
    result = convert_text(text + ROWS, flags)
    assert same_places(result.stars(), expected(frame))
    assert result.says(*said) if said else not result.codes


def test_a_longitude_of_no_known_kind_stops(convert_text):
    assert convert_text(f"lon,lat\n{ROWS}").fails_with("frame-not-stated", "--from galactic")
    assert convert_text(f"l,b\n{ROWS}", "--from fk4").fails_with("no-position", "--from galactic")


def test_a_sexagesimal_longitude_is_in_degrees(convert_text, run):
    text = "GLON,GLAT\n347 15 00,+20 15 00\n347:30,-00:30\n03 00 00,04 00 00\n"
    assert same_places(convert_text(text).stars(), expected("galactic"))
    columns = [("ELONd", "deg", "Ecliptic longitude (1950)"), ("ELONm", "arcmin", "minutes"),
               ("ELAT-", "", "Sign of the latitude"), ("ELATd", "deg", "Ecliptic latitude (1950)"),
               ("ELATm", "arcmin", "minutes")]  # fmt: skip
    rows = [
        ("347", "15", "+", "20", "15"),
        ("347", "30", "-", "0", "30"),
        ("3", "0", "+", "4", "0"),
    ]
    assert same_places(run("convert", described(columns, rows)).stars(), expected("ecliptic:B1950"))


@pytest.mark.parametrize(
    ("description", "said"),
    [("Sun-centred ecliptic longitude", ["no-position"]),
     ("Ecliptic longitude of date", ["frame-not-stated", "--from"]),
     ("Ecliptic longitude (1950)", ["zodiac-sign"])],
)  # fmt: skip
def test_a_longitude_that_is_counted_otherwise(description, said, run):
    columns = [("z", "", "Sign"), ("x", "deg", description), ("y", "deg", "Ecliptic latitude")]
    assert run("convert", described(columns, [("3", "12.5", "4.0")])).says(*said)


def test_a_galactic_skycoord_in_a_file(run):
    Table({"c": SkyCoord(LON, LAT, unit="deg", frame="galactic")}).write("in.ecsv")
    assert same_places(run("convert in.ecsv").stars(), expected("galactic"))


def test_ra_and_dec_go_first_and_their_motion_stays_theirs(convert_text):
    text = "ra,dec,l,b,pmra,pmdec\n10,20,347.25,20.25,100,200\n"
    assert convert_text(text, "--from icrs")["ra_icrs"] == pytest.approx(10)
    result = convert_text(text, "--from galactic")
    assert same_places(result.stars(), expected("galactic")[:1])
    assert result.says("motion-not-used", '"pmra"') and "pm_dec_icrs" not in result.out


def test_motions_and_errors_along_galactic_axes(convert_text):
    result = convert_text(
        "l,b,pm_l_cosb [mas/yr],pm_b [mas/yr],e_l [mas],e_b [mas],e_RA [mas],Plx [mas]\n"
        "347.25,20.25,100,200,3,3,50,10\n"
    )
    rate = units.mas / units.yr
    theirs = SkyCoord(
        347.25, 20.25, unit="deg", frame="galactic", pm_l_cosb=100 * rate, pm_b=200 * rate
    ).icrs
    assert result["pm_dec_icrs"] == pytest.approx(theirs.pm_dec.value, abs=1e-3)
    assert result["ra_error_icrs"] == pytest.approx(3) and result["parallax_icrs"] == 10


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits", "vot", "parquet"])
@pytest.mark.parametrize("frame", ["galactic", "galactic-lund", "ecliptic:B1950", "ecliptic:J1975"])
def test_the_new_columns_convert_back(frame, suffix, run):
    assert run("convert", EXAMPLE, f"--to {frame} --sexagesimal -o out.{suffix}").status == 0
    back = run(f"convert out.{suffix} --from {frame.partition(':')[0]} --to fk5")
    assert same_places(back.stars("fk5"), run("convert", EXAMPLE, "--to fk5").stars("fk5"), 0.01)
    assert not back.codes
    again = run(f"convert out.{suffix} --to fk5")  # RA and Dec go first
    assert "RA_B1950" in again.err and not again.codes


def test_names_and_metadata_of_the_new_columns():
    table = Table({"ra": [266.4], "dec": [-29.0], "pmra": [1.0], "pmdec": [2.0]})
    table["ra_error"] = table["dec_error"] = [1.0]
    new = convert_table(table, "galactic", "icrs", sexagesimal=True)
    stems = "lon lat epoch pm_lon_coslat pm_lat lon_error lat_error lon_lat_corr lon_dms lat_dms"
    assert new.colnames[6:] == [f"{stem}_galactic" for stem in stems.split()]
    assert new["pm_lat_galactic"].meta == {"ucd": "pos.pm;pos.galactic.lat", "frame": "galactic"}
    assert new["lon_dms_galactic"][0].startswith("359 56 ") and "RADESYS" not in new.meta
    assert "hours" not in new["lon_dms_galactic"].description


def test_a_galactic_system_beside_ra_and_dec_is_not_theirs():
    table = Table({"ra": [10.0], "dec": [20.0]}, meta={"COORDSYS": "GALACTIC", "EQUINOX": 1950.0})
    assert convert_table(table)["ra_icrs"][0] == convert(Stars(10, 20)).ra_deg


def test_position_angles(convert_text, run):
    text = "RA1950,DE1950,PA,pm [mas/yr]\n90,80,10,0\n270,0,,0\n10,10,999,0\n"
    result = convert_text(text, "--position-angle PA --to fk5")
    # n sin α sec δ over fifty years.
    assert result["position_angle_fk5"][0] == pytest.approx(10 + 0.2784 / 0.17365, abs=0.002)
    assert np.isnan(result["position_angle_fk5"][1:]).all() and result.says(
        "value-not-used", '"999"'
    )
    assert "pm_dec_fk5" not in result.out  # it is not also the direction of the motion
    back = run("convert", write("new.csv", result.out), "--from fk5 --to fk4")
    assert back["position_angle_fk4"][0] == pytest.approx(10, abs=1e-9)
    new = convert_table(pl.read_csv(text.encode()), "fk5", position_angle="PA")
    assert new["position_angle_fk5"][0] == result["position_angle_fk5"][0]


def test_what_needs_ra_and_dec_says_so(run, convert_text):
    write("zones.csv", "dec_deg,ddec_mas\n-90,1\n90,1\n")
    assert convert_text(f"l,b\n{ROWS}", "--zone-corrections zones.csv").fails_with(
        "zone-table-frame", "galactic"
    )


@needs_data
def test_the_four_positions_of_sharpless(run):
    old, new, galactic, lund = (
        run("convert", DATA / "sharpless/catalog.dat", f"--from {frame}").stars()
        for frame in ("B1900", "B1950", "galactic", "galactic-lund")
    )
    assert np.median(apart_mas(old, new)) / 1000 == pytest.approx(0.9, abs=0.06)
    apart = apart_mas(old, galactic) / 1000
    assert np.median(apart) == pytest.approx(143, abs=1) and apart.max() < 290
    assert np.median(apart_mas(old, lund)) / 3.6e6 == pytest.approx(0.04, abs=0.005)


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("RAJ,DECJ", "01:00:00,-22:15:00"),
        ("RAJD,DECJD", "15,-22.25"),
        ("al2000,de2000", "1,-22.25"),
    ],
)
def test_the_names_of_pulsar_lists_and_hyperleda_go_before_l_and_b(names, cells, convert_text):
    result = convert_text(f"{names},GL,GB\n{cells},147.7,-84.7\n", "--to fk5")
    assert same_places(result.stars("fk5"), Stars([15.0], [-22.25], "fk5"))


def test_an_ra_and_dec_that_are_not_recognised_are_named(convert_text):
    result = convert_text("RAx0,DEx0y,GLON,GLAT\n" + ROWS.replace("347", "1,2,347").split()[0])
    assert result.says("other-position", '"RAx0", "DEx0y"')


def test_a_motion_described_in_l_and_b(run):
    columns = [("GLON", "deg", "Galactic longitude"), ("GLAT", "deg", "Galactic latitude")]
    columns += [(f"pm{axis}", "mas/yr", f"Proper motion in {axis}") for axis in "lb"]
    result = run("convert", described(columns, [["347.25", "20.25", "30.0", "40.0"]]))
    assert np.hypot(result["pm_ra_cosdec_icrs"], result["pm_dec_icrs"]) == pytest.approx(50)


@pytest.mark.parametrize("system", ["ecliptic", "supergalactic"])
def test_the_table_says_which_l_and_b_are(system, run):
    Table([LON, LAT], names=["L", "B"], meta={"COORDSYS": system.upper()}).write("in.fits")
    assert same_places(run("convert in.fits").stars(), expected(system))


def test_lund_by_its_superscript(run):
    columns = [
        ("GLON", "deg", "Galactic longitude (l^I^)"),
        ("GLAT", "deg", "Galactic latitude (b^I^)"),
    ]
    rows = [[str(lon), str(lat)] for lon, lat in zip(LON, LAT, strict=True)]
    assert same_places(run("convert", described(columns, rows)).stars(), expected("galactic-lund"))
