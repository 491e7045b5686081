"""A saved plan gives what detection gave, byte for byte."""

from pathlib import Path

import pytest
from case_files import CASES, parts_of
from support import DATA, EXAMPLE, ROOT, THREE, needs_data, same_places, write

import newcomb

REAL = {
    "brahe/stars.csv": "--from ecliptic:B1601",
    "bsc5/catalog.gz": "",
    "cape/cape_zone_b1900.xml": "",
    "cns3/cns3_vizier.txt": "",
    "lbn/catalog.dat": "",
    "sharpless/catalog.dat": "",
    "vla/calibrators.csv": "",
    "zodiacal/stars.csv": "--from fk4",
}


def replayed(run, plan, path, reading, others):
    """The run without a plan, and that with its saved plan alone."""
    first = run("convert", [path], reading, others, "--to fk5")
    run("inspect", [path], reading, "--save-plan", plan)
    return first, run("convert", [path], others, "--to fk5 --plan", plan)


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_a_case_under_its_saved_plan(folder, case, run, monkeypatch, tmp_path):
    monkeypatch.chdir(folder)
    first, again = replayed(run, tmp_path / "plan.toml", *parts_of(case))
    if first.status == 0:
        assert (again.status, again.out, again.codes) == (0, first.out, first.codes), again.err
    else:  # saving a guess does not make it an order
        assert again.codes, again.err


@needs_data
@pytest.mark.parametrize("name", REAL)
def test_a_real_catalogue_under_its_saved_plan(name, run):
    first, again = replayed(run, "plan.toml", DATA / name, REAL[name], "--on-error blank")
    assert first.status == again.status == 0, first.err
    assert (again.out, again.codes) == (first.out, first.codes)


@pytest.mark.parametrize("suffix", ["fits", "vot", "ecsv", "parquet"])
def test_an_output_keeps_its_plan(suffix, run):
    direct = run("convert", EXAMPLE, "--from fk4:B1900 --epoch B1931")
    run("convert", EXAMPLE, f"--from fk4:B1900 --epoch B1931 -o out.{suffix}")
    assert run("convert", EXAMPLE, f"--plan out.{suffix}").out == direct.out


def test_a_witness_stops_a_saved_plan_until_its_key_is_settled(run):
    text = (ROOT / "examples" / "unlabelled.csv").read_text()
    write("in.csv", text.replace("RA,Dec", "RA1900,Dec1900"))
    run("inspect in.csv --save-plan plan.toml")
    assert run("convert in.csv --plan plan.toml").fails_with("witness-stops")
    assert run("convert in.csv --plan plan.toml --from B1950").status == 0


def test_a_plan_is_replaced_only_if_asked(run):
    write("plan.toml", "# mine\n")
    assert run("inspect", EXAMPLE, "--save-plan plan.toml").fails_with("output-exists")
    assert Path("plan.toml").read_text() == "# mine\n"
    assert run("inspect", EXAMPLE, "--save-plan plan.toml --overwrite").status == 0
    assert newcomb.Plan.load("plan.toml") == newcomb.inspect(EXAMPLE)


@pytest.mark.parametrize("plan", sorted((ROOT / "tests" / "stored").glob("*/*.toml")), ids=str)
def test_plans_stored_in_each_version_still_open(plan, run):
    result = run("convert", plan.with_suffix(".txt"), "--plan", plan)
    assert same_places(result.stars(), THREE, 0.1), result.err
