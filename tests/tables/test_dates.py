"""Tables with a date, or an equinox, on every row."""

import shutil

import numpy as np
import polars as pl
import pytest
from sky import apart_mas, sky
from support import EXAMPLE, ROOT, codes, raises, same_places, write

import newcomb
from newcomb import Stars, convert

pytestmark = pytest.mark.filterwarnings("ignore::newcomb.NewcombWarning")
PLACES = "name,ra,dec,year\nA,10.0,20.0,1900.5\nB,100,-30,1880.2\nC,200,50,1925\n"
OF_DATE = convert(Stars([10, 100, 200], [20, -30, 50], "fk4:date", [1900.5, 1880.2, 1925]))


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits", "vot", "parquet"])
@pytest.mark.parametrize("frame", ["fk4:apparent", "apparent", "fk5:date", "ecliptic:date"])
def test_an_output_of_date_is_read_as_one(run, frame, suffix):
    write("in.csv", "ra_icrs,dec_icrs,epoch\n10,20,1975.3\n200,-70,1982.9\n")
    assert run("convert in.csv --to", frame, f"-o out.{suffix}").status == 0
    back = run(f"convert out.{suffix} --from", frame)
    assert not back.codes - {"older-system", "names-in-use"}
    assert same_places(back.stars("icrs_2"), Stars([10, 200], [20, -70], "icrs"), 0.01)


@pytest.mark.parametrize(
    ("cells", "columns"),
    [("1979,3,20.75", "3,4,5"), ("1979,3,20,18:00:00", "3,4,5,6"), ("1979,3,20,18", "y,m,d,t")],
)
def test_a_date_in_several_columns(convert_text, cells, columns):
    names = "ra,dec,y,m,d,t"[: 8 + 2 * cells.count(",")].rstrip(",")
    found = convert_text(f"{names}\n10,20,{cells}\n", "--from fk4:apparent --epoch", columns)
    expected = convert(Stars([10], [20], "fk4:apparent", "JD2443953.25"))
    assert same_places(found.stars(), expected, 0.01)


def test_an_equinox_on_every_row(run):
    stars, rng = sky(300), np.random.default_rng(1)
    equinox, epoch = rng.uniform(1850, 1980, (2, 300)).round(2)
    table = {"ra": stars.ra_deg, "dec": stars.dec_deg, "equinox": equinox, "epoch": epoch}
    pl.DataFrame(table).write_csv("each.csv")
    result = run("convert each.csv")
    assert result.err.count("\n") < 8
    for k in range(0, 300, 30):
        star = Stars(stars.ra_deg[k], stars.dec_deg[k], f"fk4:B{equinox[k]}", epoch[k])
        assert apart_mas(result.stars()[k], convert(star)) < 0.001


def test_the_minor_planet_center_s_types(convert_text):
    def record(kind, fields):
        return f"09999         {kind}1977 11 02.90000 {fields:45}999\n"

    place = "02 05 09.80 -00 41 07.9"
    text = record(" ", place) + record("A", place) + record("s", "1 - 5634.1734 - 2466.2657")
    found = convert_text(text, "--from fk4 --to fk5").stars("fk5")
    as_written = Stars(31.290833333333, -(41 / 60 + 7.9 / 3600), "fk4", "1977-11-02T21:36")
    assert apart_mas(found[0], convert(as_written, "fk5")) < 0.01
    assert apart_mas(found[1], as_written) < 0.01
    assert np.isnan(found.ra_deg[2])


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "fits", "vot", "parquet"])
def test_the_input_of_a_correction_of_date_is_labelled_truly(run, suffix):
    run("correction", write("t.csv", PLACES), f"--from fk4 --date year --of-date -o out.{suffix}")
    again = run(f"convert out.{suffix} --strict")
    assert same_places(again.stars(), OF_DATE) and "agrees" not in again.err


def test_a_stored_correction_of_date_gets_a_notice(run):
    shutil.copy(ROOT / "tests/stored/1/of-date.ecsv", "old.ecsv")
    result = run("convert old.ecsv")
    assert result.says("may-be-of-date", "--from fk4:date --epoch date_of_place")
    advised = run("convert old.ecsv --from fk4:date --epoch date_of_place --strict")
    assert same_places(advised.stars(), OF_DATE)


def test_a_correction_s_columns_say_nothing_of_a_catalogue_place():
    newcomb.convert_file(EXAMPLE, "plain.csv")
    with pytest.raises(SystemExit):
        newcomb.cli.run(["correction", str(EXAMPLE), "--date", "B1900", "-o", "corrected.ecsv"])
    report = newcomb.convert_file("corrected.ecsv", "again.csv")
    assert not codes(report.notices) and not report.checks
    assert pl.read_csv("again.csv")["ra_icrs"].equals(pl.read_csv("plain.csv")["ra_icrs"])


def test_what_holds_one_equinox_is_refused(run):
    from astropy.coordinates import SkyCoord

    header = ROOT / "examples/map.hdr"
    assert run("header", header, "--to apparent -o new.hdr").fails_with("frame-of-date")
    assert run("header", header, "--from fk4:date -o new.hdr").fails_with("frame-of-date")
    assert run("orbit 1 2 3 --to ecliptic:date").fails_with("frame-of-date")
    assert run("convert", EXAMPLE, "--to apparent -o x.starlist").fails_with("options-conflict")
    with raises("frame-of-date"):
        newcomb.convert_skycoord(SkyCoord(1, 2, unit="deg"), "apparent", "J2020")


def test_a_position_angle_turns_with_the_axes(convert_text):
    text = "ra,dec,epoch,pa\n80,85,1900,30\n"
    of_date = convert_text(text, "--from fk4:date --position-angle pa")
    fixed = convert_text(text, "--from fk4:B1900 --position-angle pa")
    assert of_date["position_angle_icrs"] == pytest.approx(fixed["position_angle_icrs"], abs=1e-4)
