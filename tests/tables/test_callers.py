"""What programs hand over, and the files that must never be written to."""

import io
import subprocess
import sys
from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from support import EXAMPLE, Run, described, noticed, raises, same_places, warns, write

from newcomb import NewcombError, Stars, convert, convert_file, convert_table

PLACES = {"RA1950": [100.0, 200.0], "DE1950": [5.0, -5.0]}
TEXT = "RA1950,DE1950\n100,5\n200,-5\n"
posix = pytest.mark.skipif(sys.platform != "linux", reason="uses fork and the shell")


def epochs(table, **options):
    return list(convert_table(table, "fk4", **options)["epoch_fk4"])


def test_an_epoch_in_the_index():
    assert epochs(pd.DataFrame(PLACES, pd.Index([1900, 1910], name="epoch"))) == [1900, 1910]
    for index in (pd.Index([0, 1], name="epoch"), pd.interval_range(0, 2, name="bin")):
        assert epochs(pd.DataFrame(PLACES, index)) == [1950, 1950]
    dated = pd.DataFrame(PLACES, pd.to_datetime(["1900-01-01", "1910-01-01"]))
    with warns("date-not-used") as caught:
        convert_table(dated)
    assert noticed(caught, "date-not-used").columns == ("index",)
    assert epochs(dated, epoch="index") == pytest.approx([1900, 1910], abs=0.01)


def test_a_series_is_aligned_by_its_index():
    table, backward = pd.DataFrame(PLACES, ["a", "b"]), pd.Series([1910, 1900], ["b", "a"])
    assert epochs(table, epoch=backward) == [1900, 1910]
    stars = Stars(table["RA1950"], table["DE1950"][::-1], epoch=backward)
    assert stars.dec_deg.tolist() == [5, -5] and stars.epoch.tolist() == [1900, 1910]
    with warns("index-differs"):
        assert epochs(table, epoch=pd.Series([1900, 1910])) == [1900, 1910]


def test_a_length_is_not_an_angle():
    with raises("bad-unit", NewcombError, '"RA1950"', '"m"'):
        convert_table(QTable({"RA1950": [1, 2] * u.m, "DE1950": [1, 2] * u.deg}))
    motion = {"pmRA": [1, 2] * u.m / u.yr, "pmDE": [1, 2] * u.mas / u.yr}
    with raises("bad-unit", NewcombError, "pmRA"):
        convert_table(QTable(PLACES | motion))


def test_periods_sparse_columns_and_a_number_as_null():
    table = pd.DataFrame(PLACES | {"epoch": pd.PeriodIndex(["1900", "1910"], freq="Y")})
    table["DE1950"] = pd.arrays.SparseArray([5.0, -999.0], fill_value=-999.0)
    found = epochs(table, null=-999)
    assert found[0] == pytest.approx(1900.5, abs=0.01) and pd.isna(found[1])


def test_a_pyarrow_table():
    new = convert_table(pa.table(PLACES))
    assert isinstance(new, pa.Table)
    assert same_places(Stars(new["ra_icrs"], new["dec_icrs"]), convert(Stars(*PLACES.values())))


def test_a_skycoord_column():
    coord = SkyCoord([1, 2], [3, 4], unit="deg")
    assert convert_table(QTable(PLACES | {"other": coord}))["other"][1].dec.deg == 4
    with raises("wrong-type", NewcombError, "convert_skycoord"):
        convert_table(QTable({"coord": coord}), source="fk4")
    with raises("no-position", NewcombError, "convert_skycoord"):
        convert_table(QTable({"star": coord}))


def test_an_open_file():
    for stream in (io.StringIO(TEXT), io.BytesIO(TEXT.encode())):
        assert convert_file(stream, "out.csv", overwrite=True).converted == 2
    with open(write("in.csv", TEXT)) as file:
        with raises("output-is-input"):
            convert_file(file, "in.csv", overwrite=True)
        with raises("bad-option", NewcombError, "output"):
            convert_file("in.csv", file)
    for wrong in (file, None, pd.DataFrame(PLACES)):
        with pytest.raises(NewcombError):
            convert_file(wrong, "new.csv")


def shell(command):
    command = command.replace("newcomb", f"{sys.executable} -m newcomb")
    done = subprocess.run(["bash", "-c", command], capture_output=True, text=True)
    return Run(done.returncode, done.stdout, done.stderr)


@posix
def test_closed_standard_streams():
    assert shell("newcomb convert - <&-").fails_with("cannot-read", "closed")
    assert shell(f"newcomb convert {EXAMPLE} >&-").fails_with("cannot-write", "closed")
    assert shell(f"newcomb convert {EXAMPLE} -o a.csv >&- <&-").status == 0
    assert shell(f"newcomb convert {EXAMPLE} 2>&-").out == Path("a.csv").read_text()


@posix
def test_no_input_is_written_to(run):
    name = described([("RAdeg", "deg", "RA B1950"), ("DEdeg", "deg", "Dec")], [["100", "5"]])
    before = [Path(file).read_text() for file in (name, "ReadMe")]
    assert run("convert", name, "-o ReadMe --overwrite").fails_with("output-is-input")
    for command in (f"convert {name} >> {name}", f"convert {name} >> ReadMe"):
        assert shell(f"newcomb {command}").fails_with("output-is-input")
    assert [Path(file).read_text() for file in (name, "ReadMe")] == before


def test_two_outputs_with_one_name(run):
    assert run("correction --date B1850 --map a.png --sizes ./a.png").fails_with("outputs-collide")
    assert run("compare a b --plot c.png --save-corrections c.png").fails_with("outputs-collide")


@posix
def test_a_forked_process_fails_at_once():
    code = f"""
import os, newcomb
newcomb.convert_file("{EXAMPLE}", "a.csv")
if os.fork() == 0:
    try:
        newcomb.convert_file("{EXAMPLE}", "b.csv")
    except newcomb.NewcombError as error:
        print(error, flush=True)
    os._exit(0)
os.wait()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert 'get_context("spawn")' in done.stdout


def test_an_array_of_epochs_for_a_table_that_states_no_frame():
    table = pd.DataFrame({"ra": [100.0, 200.0], "dec": [5.0, -5.0]})
    for dates in (np.array([1900, 1910]), pd.Series([1900, 1910])):
        assert epochs(table, source="fk4", epoch=dates) == [1900, 1910]
