"""O − C: the residuals of every row, by groups, and rows that are places of date."""

import numpy as np
import polars as pl
import pytest
from sky import sky
from support import DATA, needs_data, noticed, raises, write

import newcomb
from newcomb import Stars, convert

pytestmark = pytest.mark.filterwarnings("ignore::newcomb.NewcombWarning")
RA, DEC = "residual_ra_cosdec_mas", "residual_dec_mas"


def observe(frame_after_1970="fk4"):
    """Observer b is 200 mas too far north, and row 8 has no position."""
    true, rng = sky(200), np.random.default_rng(2)
    years, observer = rng.uniform(1962, 1978, 200).round(4), np.tile(["a", "b"], 100)
    dec = true.dec_deg + (rng.normal(0, 20, 200) + 200 * (observer == "b")) / 3.6e6
    seen = Stars(true.ra_deg, dec, "icrs")
    early, late = (convert(seen, f, [f"B{y}" for y in years]) for f in ("fk4", frame_after_1970))
    ra = np.where(years > 1970, late.ra_deg, early.ra_deg)
    ra[7] = np.nan
    dec = np.where(years > 1970, late.dec_deg, early.dec_deg)
    old = {"observer": observer, "ra": ra, "dec": dec, "epoch": years}
    pl.DataFrame(old).fill_nan(None).with_columns(
        dec=pl.when(pl.col("ra").is_not_null()).then("dec")
    ).write_csv("old.csv")
    pl.DataFrame({"ra_icrs": true.ra_deg, "dec_icrs": true.dec_deg}).write_csv("new.csv")


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_every_old_row_gets_its_residual(run, suffix):
    observe()
    assert run(f"compare old.csv new.csv --from fk4 --by-row -o oc.{suffix}").status == 0
    table = getattr(pl, f"read_{suffix}")(f"oc.{suffix}")
    assert table["epoch"].equals(pl.read_csv("old.csv")["epoch"])
    assert table["partner"].to_list() == [None if k == 8 else k for k in range(1, 201)]
    assert table[DEC][1::2].mean() == pytest.approx(200, abs=8) and table[RA].abs().max() < 0.1
    result = newcomb.compare_files("old.csv", "new.csv", source="fk4", by_row=True)
    assert result.table.columns == table.columns and result.table[DEC].equals(table[DEC])


def test_the_table_of_two_stars():
    old, new = Stars([10] * 5, np.arange(5) + 1 / 3600, "icrs"), Stars([10] * 5, range(5), "icrs")
    assert newcomb.compare(old, new).table[DEC].to_list() == pytest.approx([1000] * 5)


def test_groups():
    observe()
    result = newcomb.compare_files("old.csv", "new.csv", source="fk4", by_row=True, group=1)
    assert [(group.name, group.matched) for group in result.groups] == [("a", 100), ("b", 99)]
    assert [group.mean_mas[1] for group in result.groups] == pytest.approx([0, 200], abs=8)


@pytest.mark.parametrize(
    ("frame", "cause"), [("fk4:apparent", "apparent"), ("fk4:date", "of-date")]
)
def test_rows_of_date_are_found_and_the_fix_reads_them(frame, cause):
    observe(frame)
    result = newcomb.compare_files("old.csv", "new.csv", source="fk4", by_row=True)
    assert result.diagnosis == cause
    [fix] = noticed(result.notices, "rows-of-date", frame).fixes
    mended = newcomb.compare_files("old.csv", "new.csv", source="fk4", by_row=True, plan=fix)
    assert mended.percentiles_mas["99"] < 300 and not noticed(mended.notices, "rows-of-date")


def test_rows_must_correspond():
    observe()
    write("short.csv", "ra_icrs,dec_icrs\n1,2\n")
    with raises("shapes-differ"):
        newcomb.compare_files("old.csv", "short.csv", source="fk4", by_row=True)


def against_its_ephemeris(name, **options):
    paths = (DATA / "observations" / file for file in (f"{name}.txt", f"{name}_ephemeris.csv"))
    return newcomb.compare_files(*paths, by_row=True, **options)


@needs_data
def test_la_palma():
    assert against_its_ephemeris("la_palma", source="fk5:apparent", epoch="2").median_mas < 250


@needs_data
def test_pulkovo():
    first = against_its_ephemeris("pulkovo", source="fk4", epoch="2")
    [fix] = noticed(first.notices, "rows-of-date").fixes
    table = against_its_ephemeris("pulkovo", plan={"from": "fk4", "epoch": "col2", **fix}).table
    table = table.with_columns(apart=(pl.col(RA) ** 2 + pl.col(DEC) ** 2).sqrt())
    near = table.filter(pl.col("apart") < 3000)
    late = near["col2"].cast(pl.Float64) > 2443850
    assert (len(near.filter(~late)), len(near.filter(late))) == (346, 72)
    assert near.filter(~late)[RA].mean() == pytest.approx(30, abs=6)
    assert near.filter(late)[RA].mean() == pytest.approx(-10, abs=6)
    assert near.filter(late)["apart"].median() == pytest.approx(360, abs=6)
