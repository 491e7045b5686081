"""No file, row or digit is lost, and metadata that is copied stays true."""

import os
import threading
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest
from astropy.io import fits
from astropy.table import Table
from support import codes, raises, write

import newcomb
from newcomb.tables import folders

CASES = Path(__file__).parent.parent / "cases" / "standards"


def part(name, ra=10.5):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    pl.DataFrame({"RAB1950": [ra], "DEB1950": [20.5]}).write_parquet(name)


def test_an_input_that_links_into_the_output_folder_is_kept():
    part("out/a.parquet")
    os.mkdir("in")
    os.symlink("../out/a.parquet", "in/a.parquet")
    with raises("output-is-input"):
        newcomb.convert_file("in", "out", overwrite=True)
    assert pl.read_parquet("out/a.parquet").columns == ["RAB1950", "DEB1950"]


def test_of_two_runs_to_one_new_folder_one_fails(monkeypatch):
    part("first/a.parquet", 1.5)
    part("second/b.parquet", 2.5)
    put = folders._put

    def after_the_other(*arguments):
        monkeypatch.setattr(folders, "_put", put)
        other = threading.Thread(target=newcomb.convert_file, args=("second", "out"))
        other.start()
        other.join()
        put(*arguments)

    monkeypatch.setattr(folders, "_put", after_the_other)
    with raises("output-exists"):
        newcomb.convert_file("first", "out")
    assert os.listdir("out") == ["b.parquet"]


def test_a_linked_subfolder_is_read():
    part("in/a.parquet")
    part("elsewhere/b.parquet")
    os.symlink("../elsewhere", "in/more")
    assert newcomb.convert_file("in", "out").rows == 2
    assert Path("out/more/b.parquet").is_file()


@pytest.mark.parametrize("target", ["nowhere.parquet", "."])
def test_a_link_that_cannot_be_followed_is_named(target):
    part("in/a.parquet")
    os.symlink(target, "in/b.parquet")
    with raises("cannot-read", newcomb.InputError, "b.parquet"):
        newcomb.convert_file("in", "out")


def test_an_unreadable_subfolder_is_named(monkeypatch):
    part("in/a.parquet")
    part("in/locked/b.parquet")
    listing = Path.iterdir

    def unless_locked(folder):  # permissions would not stop the root user
        if folder.name == "locked":
            raise PermissionError(13, "Permission denied", str(folder))
        return listing(folder)

    monkeypatch.setattr(Path, "iterdir", unless_locked)
    with raises("cannot-read", newcomb.InputError, "locked"):
        newcomb.convert_file("in", "out")


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "vot", "parquet"])
@pytest.mark.parametrize(
    ("names", "kind"),
    [(["1.1", "1.10"], "text"), (["1E5", "2"], "text"), (["+1", "2"], "text"), (["1", "2"], "i")],
)
def test_names_stay_as_they_were_written(suffix, names, kind):
    write("in.csv", "name,RA1950,DE1950\n" + "".join(f"{name},100.5,20.5\n" for name in names))
    newcomb.convert_file("in.csv", f"out.{suffix}")
    column = Table.read(f"out.{suffix}")["name"]
    assert [str(cell) for cell in np.array(column, str)] == names
    assert (column.dtype.kind == "i") == (kind == "i")


def test_a_workbook_keeps_every_digit(run):
    import openpyxl

    rows = list(openpyxl.load_workbook(CASES / "doubles.xlsx").active.values)
    table = run("convert", CASES / "doubles.xlsx", "--from fk4").table
    for name, *cells in zip(*rows, strict=True):
        if isinstance(cells[0], float):
            assert [float(cell) for cell in table[name]] == cells


def test_a_date_early_in_1900_is_a_date(run):
    import datetime

    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["RA1950", "DE1950", "date"])
    book.active.append([100.5, 20.5, datetime.date(1900, 1, 5)])
    book.save("in.xlsx")
    result = run("convert in.xlsx --epoch date")
    assert result.table["date"][0] == "1900-01-05"
    assert result["epoch_icrs"][0] == pytest.approx(1900.01, abs=0.005)


def test_one_far_cell_of_a_workbook_is_refused(run):
    assert run("convert", CASES / "stray-cell.xlsx", "--from fk4").fails_with("over-limit")


def test_the_image_in_a_cell_keeps_its_frame():
    from astropy.wcs import WCS

    newcomb.convert_file(CASES / "cell-wcs.fits", "out.fits", "fk5")
    old, new = (
        WCS(fits.getheader(path, 1), keysel=["binary"], fix=False).wcs
        for path in (CASES / "cell-wcs.fits", "out.fits")
    )
    assert (new.radesys, new.equinox) == ("FK4", 1950) and list(new.crval) == list(old.crval)


def test_a_schema_of_the_old_columns_is_left_out():
    key = b"org.apache.spark.sql.parquet.row.metadata"
    assert key in pq.read_metadata(CASES / "spark.parquet").metadata
    report = newcomb.convert_file(CASES / "spark.parquet", "out.parquet", source="fk4")
    assert key not in pq.read_metadata("out.parquet").metadata
    assert "metadata-dropped" in codes(report.notices)


def test_astropy_reads_a_line_break_before_a_hash():
    report = newcomb.convert_file(CASES / "hash-after-newline.csv", "out.ecsv")
    assert list(Table.read("out.ecsv")["note"]) == ["line # c", "x"]
    assert "cells-changed" in codes(report.notices)


@pytest.mark.parametrize("line", ["\n", "# a comment\n"])
def test_endless_idle_lines_are_refused(line, convert_text):
    text = "RA1950,DE1950\n1.5,2.5\n" + line * 300_000 + "3.5,4.5\n"
    assert convert_text(text).fails_with("over-limit", "200,000")


@pytest.mark.parametrize("kind", ["latex", "ecsv"])
def test_too_many_columns_are_refused(kind, convert_text):
    names = [f"c{k}" for k in range(30_000)]
    if kind == "latex":
        rows = "".join(" & ".join(cells) + "\\\\\n" for cells in (names, ["1"] * len(names)))
        text = f"\\begin{{tabular}}{{l}}\n{rows}\\end{{tabular}}\n"
    else:
        entries = "".join(f"# - {{name: {name}, datatype: int64}}\n" for name in names)
        text = f"# %ECSV 1.0\n# ---\n# datatype:\n{entries}{' '.join(names)}\n"
    assert convert_text(text).fails_with("over-limit", "10,000")


def test_a_heap_of_rows_at_one_place_is_ambiguous_and_the_rest_are_paired():
    chance = np.random.default_rng(5)
    ra, dec = chance.uniform(10, 350, 300), chance.uniform(-80, 80, 300)
    old = newcomb.Stars(np.r_[ra, np.zeros(5000)], np.r_[dec, np.zeros(5000)], "icrs", 2000)
    from newcomb.audit.matching import by_position
    from newcomb.theory.methods import METHODS

    assert len(by_position(old, old, 1.0, METHODS["almanac"]).old) == 300
