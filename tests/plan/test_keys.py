"""What a plan can say that no guess would find, and what is said of a bad plan."""

import pickle
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import DATA, DEC, EXAMPLE, RA, THREE, needs_data, raises, same_places, write

import newcomb
from newcomb import Plan, Stars

PACKED = """\
A catalogue of 3 stars
a 12263324600+021942400 50
b 00300000000-003000000 50
c 23560000000-342942000 50
Printed in 1961, 12 10 20
"""
PACKED_PLAN = """\
from = "fk4"
lines = "2-4"
ra = ["h", "m", "s"]
dec = ["sign", "deg", "arcmin", "arcsec"]
epoch = "year"

[columns]
h = "3-4"
m = "5-6"
s = { bytes = "7-13", decimals = 5 }
sign = "14"
deg = "15-16"
arcmin = "17-18"
arcsec = { bytes = "19-23", decimals = 3 }
year = { bytes = "25-26", offset = 1900 }
"""
PLAIN = "name,ra,dec\n" + "".join(f"s{k},{RA[k]},{DEC[k]}\n" for k in range(3))


@pytest.fixture
def planned(convert_text):
    return lambda text, plan, *more: convert_text(text, "--plan", write("p.toml", plan), *more)


def test_bytes_decimals_lines_and_an_offset(planned):
    result = planned(PACKED, PACKED_PLAN, "--strict")
    assert same_places(result.stars(), THREE, 0.01) and result.codes == set()


def test_blanks_and_dittos_are_filled_down(planned):
    plan = 'from = "fk4"\nra = ["h", "m"]\ndec = "dec"\ncolumns.h.fill = "down"'
    result = planned('h,m,dec\n4,10,15\n,20,15\n"""",30,15\n5,0,15\n,6,15\n', plan, "--to fk4")
    assert result["ra_fk4"] == pytest.approx([62.5, 65, 67.5, 75, 76.5])


def test_filling_down_is_refused_on_dask():
    frame = dd.from_pandas(pd.DataFrame({"RA1950": RA, "DE1950": DEC}), npartitions=2)
    with raises("bad-plan", newcomb.InputError, "fill"):
        newcomb.convert_table(frame, plan={"columns": {"DE1950": {"fill": "down"}}})


def test_a_scale_and_a_null_of_one_column(planned):
    plan = 'from = "fk4"\n[columns]\ndec = { scale = 0.01, null = 9999 }\n'
    result = planned("ra,dec,n\n100,1550,9999\n100,9999,1\n", plan, "--to fk4")
    np.testing.assert_allclose(result["dec_fk4"], [15.5, np.nan])


def test_columns_by_their_words(planned):
    plan = 'from = "fk4"\n[columns]\nra = { words = "3-5" }\ndec = { words = "7-8" }\n'
    result = planned("a 7 4 10 0 3 -0 30\nbb 17 14 0 0 12 15 6\n", plan, "--to fk4")
    assert result["ra_fk4"] == pytest.approx([62.5, 210])
    assert result["dec_fk4"] == pytest.approx([-0.5, 15.1])


@pytest.mark.parametrize(
    "rule", ['lines = "3"', 'column = "name"\nequals = "s1"', 'column = "ra"\nbetween = [7, 8]']
)
def test_some_rows_in_another_frame(rule, planned):
    result = planned(PLAIN, f'from = "fk4"\n[[rows]]\n{rule}\nfrom = "icrs"\n')
    expected = Stars(*np.where([1, 0, 1], (THREE.ra_deg, THREE.dec_deg), (RA, DEC)), "icrs")
    assert same_places(result.stars(), expected)


def test_options_win_over_the_plan(planned):
    result = planned(PLAIN, 'from = "fk5"\n', "--from fk4")
    assert same_places(result.stars(), THREE)


@pytest.mark.parametrize(
    ("plan", "facts"),
    [
        ('form = "fk4"', ['"form"', '"from"']),
        ("ra_units = 'h'", ['"ra_units"', '"ra_unit"']),
        ("header = 'first'", ["header"]),
        ('lines = "9-2"', ["lines", '"2-9"']),
        ('[columns]\na = "1-4"\nb = "4-8"', ["columns.a.bytes", "columns.b.bytes", '"1-3"']),
        ('[columns]\na = { byte = "1-4" }', ["columns.a.byte", '"bytes"']),
        ('dec_as = "ndp"', ["dec_as", '"npd"']),
        ('output = "x.csv"', ['"output"']),
        ('[[rows]]\nfrom = "fk5"', ["rows[1]"]),
        ("ra = ", ["TOML"]),
    ],
)
def test_a_bad_plan_names_its_key_and_the_nearest_right_one(plan, facts, planned):
    assert planned(PLAIN, plan, "--from fk4").fails_with("bad-plan", *facts)


def test_a_column_that_is_not_there(planned):
    assert planned(PLAIN, 'dec = "decl"', "--from fk4").fails_with("no-such-column", '"dec"')


def test_a_newer_plan_is_refused(planned):
    assert planned(PLAIN, "version = 2\nnew_key = 1").fails_with("newer-version", "version = 2")


@pytest.mark.parametrize("command", ["correction in.txt --date B1900", "compare in.txt in.txt"])
def test_the_other_commands_take_a_plan(command, run):
    write("in.txt", PACKED)
    more = "--new-plan p.toml --radius 1" if command.startswith("compare") else ""
    assert run(command).status == 2
    result = run(command, "--plan", write("p.toml", PACKED_PLAN), more)
    assert result.status == 0 and "3" in result.out, result.err


def test_a_plan_in_python():
    table = pl.DataFrame({"ra": RA, "dec": DEC})
    draft = newcomb.inspect(table)
    assert "from" in draft.assumed and draft.notices[0].code == "frame-not-stated"
    plan = pickle.loads(pickle.dumps(draft.updated(draft.notices[0].fixes[0])))
    assert "from" not in plan.assumed and plan["ra"] == "ra"
    assert newcomb.convert_table(table, plan=plan)["ra_icrs"].to_numpy() == pytest.approx(
        THREE.ra_deg
    )
    with pytest.raises(TypeError):
        plan["ra"] = "dec"


def test_a_saved_plan_shows_its_evidence():
    newcomb.inspect(EXAMPLE).save("plan.toml")
    assert 'ra = "RA_B1950" ' in (text := Path("plan.toml").read_text()) and "# name" in text


@needs_data
@pytest.mark.parametrize("plan", sorted((DATA / "layouts").glob("*.toml")), ids=lambda p: p.stem)
def test_real_catalogues_by_their_plans(plan):
    path = plan.with_suffix(".txt")
    report = newcomb.convert_file(path, "o.csv", plan=Plan.load(plan), on_error="blank")
    assert report.converted >= 0.99 * report.rows > 0
