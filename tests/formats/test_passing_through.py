"""Every type, null and kind of metadata, from each format to each, as astropy sees them."""

import json
import subprocess
import sys
import warnings
from functools import partial
from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest
from astropy.coordinates import FK4, SkyCoord
from astropy.io import fits, votable
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.time import Time
from support import ROOT, installed, noticed, raises, same_places, write

from newcomb import InputError, Stars, convert, convert_file, read_zone_corrections

CASES = ROOT / "tests" / "cases" / "formats"
TYPED = ["ecsv", "fits", "vot", "parquet"]


def read(name):
    with warnings.catch_warnings(action="ignore"):
        table = Table.read(name, **({"use_names_over_ids": True} if name.endswith("vot") else {}))
    table.convert_bytestring_to_unicode()
    return table


def plain(value):
    """Nested lists, with None for whatever is missing."""
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray):
        return plain(value.tolist())
    value = value.decode() if isinstance(value, bytes) else value
    return None if value is np.ma.masked or value != value or value == "" else value


def rich_table(suffix):
    """With all that astropy can write in that format."""
    gaps = [False, True, False]
    columns = {
        "RA1950": Column([10.0, 20, 30], unit="deg", description="Of the [Fe/H] core"),
        "DE1950": Column([1.0, -2, 3], unit="deg"),
        "flag": [True, False, True],
        "word": ["a", "b <&> b", "c"],
        "flux": Column(np.array([0.5, np.inf, 2], "f4"), unit="mJy", meta={"ucd": "phot.flux"}),
        "some": MaskedColumn([0.1, 2, 1e-300], mask=gaps),
        "pair": np.arange(6.0).reshape(3, 2),
    }
    kinds = ["u1", "i2", "i4", "i8"] + ["u2", "u4", "u8"] * (suffix != "vot")
    columns |= {kind: np.array([0, 1, np.iinfo(kind).max - 2], kind) for kind in kinds}
    lists = np.empty(3, object)
    kind = partial(np.ma.array, mask=False) if suffix == "vot" else np.array
    lists[:] = [kind([1.5]), kind([1.0, 2, 3]), kind([4.0, 5])]
    columns["lists"] = lists
    if suffix != "parquet":
        columns["gap"] = MaskedColumn([1, 2, 2**62 + 1], mask=gaps)
        columns["cube"] = np.arange(18, dtype="i4").reshape(3, 2, 3)
        columns["holes"] = MaskedColumn(
            np.arange(6, dtype="i2").reshape(3, 2), mask=np.eye(3, 2), fill_value=-9
        )
    if suffix != "vot":
        columns["words"] = [["a", "bcd"], ["e", "f g"], ["h", "i"]]
    meta = {"EXTNAME" if suffix == "fits" else "name": "cat", "ORIGIN": "ADC", "PLATES": 12}
    return Table(columns, meta=meta | {"comments": ["Cite us"]})


def write_rich(suffix):
    table, name = rich_table(suffix), f"in.{suffix}"
    with warnings.catch_warnings(action="ignore"):
        if suffix != "vot":
            table.write(name)
            if suffix == "fits":  # astropy 7.0 leaves an array's null unmarked
                with fits.open(name, "update") as file:
                    if (key := f"TNULL{table.colnames.index('holes') + 1}") not in file[1].header:
                        file[1].data["holes"][table["holes"].mask] = file[1].header[key] = -9
            return name
        document = votable.from_table(table)
        first = document.get_first_table()
        first.get_field_by_id_or_name("holes").values.null = -9
        for key, kind, size in (("ORIGIN", "char", "*"), ("PLATES", "int", None)):
            words = {"name": key, "datatype": kind, "arraysize": size, "value": table.meta[key]}
            first.params.append(votable.tree.Param(document, **words))
        first.infos.append(votable.tree.Info(name="comment", value="Cite us"))
        document.to_xml(name)
    return name


def about(name):
    if name.endswith("vot"):
        document = votable.parse(name)
        table = document.get_first_table()
        comments = [info.value for info in document.resources[0].infos if info.name == "comment"]
        return {"name": table.name, "comments": comments} | {p.name: p.value for p in table.params}
    meta = read(name).meta
    return {**meta, "name": meta.get("name") or meta.get("EXTNAME")}


@pytest.mark.parametrize("target", TYPED)
@pytest.mark.parametrize("source", TYPED)
def test_what_is_not_converted_survives(source, target):
    expected, name = rich_table(source), f"out.{target}"
    notices = convert_file(write_rich(source), name).notices
    if source == "vot":  # astropy writes the axes in one order, and reads them in the other
        expected["cube"] = read("in.vot")["cube"].data
    if target == "parquet" and "cube" in expected.colnames:
        assert read(name)["cube"].shape == (3, 6) and noticed(notices, "arrays-flattened", '"cube"')
        convert_file(name, name := "again.ecsv", source="icrs")
    found = read(name)
    for column in expected.itercols():
        after = found[column.name]
        changed = bool(noticed(notices, "types-change", f'"{column.name}"'))
        cells = [json.loads(str(cell)) for cell in after] if changed else plain(after.tolist())
        assert cells == plain(column.tolist()), column.name
        assert changed == (target == "vot" and column.name in ("u2", "u4", "u8", "words"))
        if not changed and column.dtype.kind in "biuf":
            assert after.dtype.newbyteorder("=") == column.dtype, column.name
        assert (after.unit, after.description or None) == (column.unit, column.description)
    assert found["flux"].meta["ucd"] == "phot.flux"
    said = about(name)
    assert [said[k] for k in ("name", "ORIGIN", "PLATES", "comments")] == [
        "cat",
        "ADC",
        12,
        ["Cite us"],
    ]


@pytest.mark.parametrize("source", TYPED)
def test_csv_says_what_it_cannot_hold(source, run):
    result = run("convert", write_rich(source))
    assert result.says("metadata-dropped", "CSV") and result.table["pair"][0] == "[0.0,1.0]"


@pytest.mark.skipif(not installed("stilts", "fitsverify"), reason="needs both")
def test_the_validators_find_no_error():
    names = [
        write_rich("ecsv"),
        write_rich("fits"),
        CASES / "main-position.vot",
        CASES / "units.csv",
    ]
    for k, name in enumerate(names):
        for suffix in ("fits", "vot"):
            convert_file(name, f"{k}.{suffix}")
        assert subprocess.run(["fitsverify", "-q", "-e", f"{k}.fits"], check=False).returncode == 0
        lint = subprocess.run(["stilts", "votlint", f"{k}.vot"], capture_output=True, check=True)
        assert b"ERROR" not in lint.stdout + lint.stderr


@pytest.mark.parametrize("suffix", TYPED)
@pytest.mark.parametrize(
    "name",
    ["list.parquet", "wrapped-header.csv", "byte-strings.parquet", "units.csv", "timesys.vot"],
)
def test_astropy_and_newcomb_read_every_output(name, suffix, run):
    first = run("convert", CASES / name)
    assert run("convert", CASES / name, "-o", f"out.{suffix}").status == 0
    assert len(read(f"out.{suffix}")) == first.table.height
    again = run("convert", f"out.{suffix}", "--from fk4")
    np.testing.assert_allclose(again["ra_icrs_2"], first["ra_icrs"], rtol=0, atol=1e-10)
    if name == "byte-strings.parquet":
        assert read(f"out.{suffix}")["Name"][0] == "Vega"
    if name == "units.csv":
        assert read(f"out.{suffix}")["pmRA"].unit == u.s / (100 * u.yr)


@pytest.mark.parametrize("suffix", TYPED)
def test_the_new_position_is_the_main_one_and_the_old_keeps_its_epoch(suffix, run):
    convert_file(CASES / "main-position.vot", name := f"out.{suffix}")
    table = read(name)
    assert [table[n].meta["ucd"] for n in ("RAB1950", "ra_icrs")] == [
        "pos.eq.ra",
        "pos.eq.ra;meta.main",
    ]
    assert table["seen"].meta["xtype"] == "timestamp"
    assert "B1979.9 -> J2000" in run("convert", name, "--from fk4").err


def test_pandas_keeps_an_identifier_whole():
    convert_file(CASES / "pandas-nullable.parquet", "a.parquet")
    convert_file(CASES / "pandas-nullable.parquet", "b.fits")
    convert_file("b.fits", "c.parquet", source="fk4")
    expected = pd.read_parquet(CASES / "pandas-nullable.parquet")["gaia"]
    for name in ("a.parquet", "c.parquet"):
        assert pd.read_parquet(name)["gaia"].equals(expected)


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "parquet"])
@pytest.mark.parametrize("form", ["mjd", "jd", "unix", "byear", "isot"])
def test_astropy_s_times_and_coordinates(suffix, form, run):
    when = Time([44200.25, 30000], format="mjd")
    when.format = form
    place = SkyCoord([10, 20] * u.deg, [5, 6] * u.deg, frame=FK4(equinox="B1900"))
    with warnings.catch_warnings(action="ignore"):
        QTable({"c": place, "obstime": when}).write(name := f"in.{suffix}")
        expected = convert(Stars([10, 20], [5, 6], "B1900", when))
        assert same_places(run("convert", name).stars(), expected, 0.01)
        convert_file(name, f"out.{suffix}")
        back = QTable.read(
            f"out.{suffix}", **({"astropy_native": True} if suffix == "fits" else {})
        )
        assert back["c"].equinox == place.equinox and abs(back["obstime"] - when).sec.max() < 1e-3


def fits_table(own, primary=(), columns=(("RA", "deg"), ("DEC", "deg"))):
    cells = [fits.Column(name, "D", unit, array=[10.0]) for name, unit in columns]
    table = fits.BinTableHDU.from_columns(cells)
    table.header.update(own)
    fits.HDUList([fits.PrimaryHDU(header=fits.Header(primary)), table]).writeto("in.fits")
    return "in.fits"


@pytest.mark.parametrize(
    ("own", "primary", "frame", "epoch", "keyword"),
    [
        ({"RADESYS": "FK4"}, {"EQUINOX": 1900.0}, "B1900", None, ""),
        ({"EQUINOX": 2000.0}, {"RADESYS": "FK4", "EQUINOX": 1950.0}, "fk5", None, ""),
        ({"EPOCH": 1950.0}, {"DATE-OBS": "25/11/79"}, "fk4", "1979-11-25", "DATE-OBS"),
        ({"EQUINOX": 1950.0, "MJD-OBS": 44200.0}, {}, "fk4", "MJD44200", "MJD-OBS"),
        ({"RADESYS": "FK4", "EPOCH": 1983.5}, {}, "fk4", 1983.5, "EPOCH"),
    ],
)
def test_the_keykeyword_of_a_fits_table(own, primary, frame, epoch, keyword, run):
    result = run("convert", fits_table(own, primary), "-o out.ecsv")
    found, expected = read("out.ecsv"), convert(Stars([10], [10], frame, epoch))
    assert same_places(Stars(found["ra_icrs"], found["dec_icrs"]), expected)
    assert result.says("epoch-from-keyword", keyword) if keyword else not result.codes
    assert not {"EQUINOX", "RADESYS", "EPOCH"} & set(found.meta)


def test_a_column_s_own_cards(run):
    own = {"EQUINOX": 1950.0, "TCUNI1": "rad", "TDISP2": "F9.3", "RA_OBJ": 10.0}
    own |= {"TCTYP3": "RA---TAN", "TCRVL3": 10.0, "TCDLT3": 0.1}
    name = fits_table(own, columns=[("RA", None), ("DEC", "deg"), ("X", None)])
    assert run("convert", name).fails_with("bad-rows", "0 to 24")
    assert run("convert", name, "--ra-unit deg -o out.fits").says(
        "keywords-not-converted", '"RA_OBJ"'
    )
    header = fits.getheader("out.fits", 1)
    assert [header[k] for k in ("TDISP2", "TCRVL3", "RADE3", "RADESYS")] == [
        "F9.3",
        10,
        "FK4",
        "ICRS",
    ]


def test_ipac_s_keywords_and_a_description_in_brackets(run):
    text = "\\EQUINOX = 1950 / of old\n\\EPOCH = 1983.5\n\\N = 3 / plates\n"
    text += "\\ Hi\n| ra| dec|\n  10   20\n"
    assert "B1983.5" in run("convert", write("in.tbl", text), "-o out.fits").err
    header = fits.getheader("out.fits", 1)
    assert (header["N"], header.comments["N"], header["COMMENT"][0]) == (3, "plates", "Hi")
    convert_file(CASES / "no-point.mrt", "out.ecsv")
    assert read("out.ecsv")["FeH"].description == "[Fe/H] abundance"


@pytest.mark.parametrize("form", ["tabledata", "binary", "binary2"])
def test_a_votable_streams_in_blocks_of_any_size(form, monkeypatch, run):
    table = rich_table("vot")[[0, 1, 2] * 40]
    table["word"] = [f"α{'<' * (k % 5)}" for k in range(120)]
    del table["holes"], table["gap"]
    table.write("in.vot", format="votable", tabledata_format=form)
    whole = run("convert in.vot").table
    assert (
        whole["word"].to_list() == table["word"].tolist() and whole["lists"][1] == "[1.0,2.0,3.0]"
    )
    assert whole["cube"][0] == "[[0,1],[2,3],[4,5]]"
    monkeypatch.setattr("newcomb.formats.votable.scan.BATCH_BYTES", 997)
    assert run("convert in.vot").table.equals(whole)


def test_odd_xml_among_plain_rows(monkeypatch, run):
    monkeypatch.setattr("newcomb.formats.votable.scan.BATCH_BYTES", 200)
    fields = "".join(f'<FIELD name="{n}" datatype="char"/>' for n in ("RA1950", "DE1950", "n"))
    row = "<TR><TD>10</TD><TD>{}</TD><TD>{}</TD></TR>\n"
    odd = [
        row.format(5, "<![CDATA[" + "</TR>" * 90 + "]]>"),
        f"<!--{row * 20}-->",
        row.format(5, "&#233;"),
    ]
    rows = "".join(text + row.format(5, "é") * 9 for text in odd) + row.format("x", "")
    xml = f"<VOTABLE><RESOURCE><TABLE>{fields}<DATA><TABLEDATA>\n{rows}"
    xml += "</TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>"
    write("in.vot", ('<?xml version="1.0" encoding="ISO-8859-1"?>' + xml).encode("latin-1"))
    result = run("convert in.vot --on-error blank")
    assert result.table["n"].to_list() == ["</TR>" * 90, *"é" * 28, None] and result.says(
        "unconverted", "line 51"
    )


def test_hexadecimal_and_nulls_in_arrays(run):
    assert run("convert", CASES / "null-ref.vot").table.row(0)[4:7] == ("31", "[1,null]", "[16,2]")
    assert run("convert", CASES / "array-2d.vot").table["poly"][0] == "[[1.0,2.0],[3.0,4.0]]"


def test_hive_s_keys_are_columns_and_need_no_dask(monkeypatch, run):
    monkeypatch.setitem(sys.modules, "dask", None)
    for year in (1900, 1990):
        Path(f"in/epoch={year}").mkdir(parents=True)
        pl.DataFrame({"RA1950": [10.0], "DE1950": [5.0]}).write_parquet(
            f"in/epoch={year}/a.parquet"
        )
    result = run("convert in")
    assert same_places(result.stars(), convert(Stars(10, [5, 5], epoch=[1900, 1990])))
    assert run("convert in -o out").status == 0
    assert "epoch" not in pq.read_schema("out/epoch=1900/a.parquet").names
    assert pq.read_table("out")["ra_icrs"].to_pylist() == list(result["ra_icrs"])
    write("in/partition_info.csv", "Norder,Npix\n0,1\n")
    assert run("convert in -o new").fails_with("foreign-format", "HATS")


def test_a_zone_table_is_read_as_any_table_is():
    with raises("bad-zone-table", InputError, "line 2", '"1,200"'):
        read_zone_corrections(CASES / "zones-thousands.csv")
    stars = Stars(10, 0)
    for text in (
        'dec_deg,ddec_mas,note\n-80,"1,200.0",a b\n80,1200,\n',
        "dec_deg;ddec_arcsec\n-80;1,200\n80;1,2\n",
    ):
        moved = read_zone_corrections(write("zones.csv", text)).apply(stars)
        assert moved.dec_deg == pytest.approx(1.2 / 3600)
