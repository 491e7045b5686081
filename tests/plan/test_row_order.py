"""What a row means does not depend on where it stands, nor on the size of the batches."""

import random
from pathlib import Path

import polars as pl
import pytest
from case_files import CASES, parts_of
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import write

import newcomb
from newcomb.detect.sample import HEAD_ROWS

ROWS = HEAD_ROWS + 1500
# The header, a usual row with a slot for a number under 60, the telling row, and the options.
TABLES = {
    "a sign": (
        "name,RAh1950,RAm,RAs,flag,DEd1950,DEm,DEs",
        "s,4,10,20,+,15,{},40",
        "told,4,10,20,-,15,30,40",
        {},
    ),
    "an equinox": (
        "name,ra,dec,note",
        "s,62.58,15.{},B1950",
        "told,62.58,15.5,J2000",
        {},
    ),
    "an equinox in an empty column": (
        "name,ra,dec,note",
        "s,62.58,15.{},",
        "told,62.58,15.5,J2000",
        {"source": "fk4"},
    ),
    "an epoch": (
        "name,RA1950,DE1950,epoch",
        "s,62.58,15.{},",
        "told,62.58,15.5,1931.5",
        {},
    ),
    "a date order": (
        "name,RA1950,DE1950,epoch",
        "s,62.58,15.{},02/11/1979",
        "told,62.58,15.5,25/11/1979",
        {},
    ),
    "a thousands mark": (
        "name,RA1950,DE1950,pmRA [mas/yr],pmDE [mas/yr]",
        's,62.58,15.{},"1,234",5',
        'told,62.58,15.5,"6,560.5",5',
        {},
    ),
}


def rows_of(kind, place):
    header, usual, telling, _ = TABLES[kind]
    numbers = random.Random(1)
    rows = [usual.format(numbers.randrange(10, 60)) for _ in range(ROWS)]
    return header, [*rows[:place], telling, *rows[place:]]


def outcome(path, output, kind):
    """The converted rows, in an order of their own, and the codes; or the error's code."""
    try:
        report = newcomb.convert_file(path, output, overwrite=True, **TABLES[kind][3])
    except newcomb.NewcombError as error:
        return error.code
    files = sorted(Path(output).rglob("*.parquet"))
    table = pl.concat(map(pl.read_parquet, files)) if files else pl.read_csv(output)
    new = table.select("name", pl.col("^.*_icrs$").cast(pl.Float64))
    # Only a blank that has a frame above it can be a ditto.
    codes = {notice.code for notice in report.notices} - {"blank-may-be-ditto"}
    return new.sort(pl.all()).rows(), codes


def as_text(kind, place):
    header, rows = rows_of(kind, place)
    return outcome(write("in.csv", "\n".join([header, *rows, ""])), "out.csv", kind)


def as_folder(kind, place):
    header, rows = rows_of(kind, place)
    Path("in").mkdir(exist_ok=True)
    for k, start in enumerate(range(0, len(rows), 8000)):
        text = "\n".join([header, *rows[start : start + 8000]])
        pl.read_csv(text.encode(), infer_schema=False).write_parquet(f"in/part{k}.parquet")
    return outcome("in", "out", kind)


@pytest.mark.parametrize("convert", [as_text, as_folder])
@pytest.mark.parametrize("kind", TABLES)
def test_a_telling_row_may_stand_anywhere(kind, convert, monkeypatch):
    expected = convert(kind, 0)

    @settings(max_examples=3, phases=[Phase.generate])
    @given(st.integers(1001, ROWS), st.sampled_from([1 << 16, 1 << 18, 1 << 23]))
    def moved(from_the_end, batch_bytes):
        monkeypatch.setattr("newcomb.formats.text.lines.BATCH_BYTES", batch_bytes)
        assert convert(kind, ROWS + 1001 - from_the_end) == expected

    moved()


def test_a_comment_among_the_rows_speaks_only_for_those_below(convert_text):
    rows = ["62.58,15.5"] * ROWS
    result = convert_text(
        "\n".join(["# equinox = 1950", "ra,dec", *rows, "# equinox = 2000", "62.58,15.5", ""]),
        "--to fk5",
    )
    assert result["ra_fk5"][-1] == pytest.approx(62.58)
    assert result["ra_fk5"][0] == result["ra_fk5"][-2] == pytest.approx(63.29, abs=0.01)


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_the_size_of_a_batch_changes_nothing(folder, case, run, monkeypatch):
    monkeypatch.chdir(folder)
    path, reading, others = parts_of(case)
    whole = run("convert", [path], reading, others)
    monkeypatch.setattr("newcomb.formats.text.lines.BATCH_BYTES", 24)
    monkeypatch.setattr("newcomb.formats.fits.reader.BATCH_BYTES", 1)
    in_batches = run("convert", [path], reading, others)
    assert (in_batches.status, in_batches.err) == (whole.status, whole.err)
    assert whole.status or in_batches.out == whole.out
