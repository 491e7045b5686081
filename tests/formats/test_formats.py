"""The formats that have types: what other programs write, and what they read of ours."""

import base64
import csv
import datetime
import gzip
import io
import subprocess
import warnings
from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits, votable
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from support import DEC, RA, ROOT, THREE, installed, raises, same_places, write

import newcomb
from newcomb.formats.fits import reader as fits_reader

SUFFIXES = ["csv", "tsv", "ecsv", "fits", "vot", "parquet"]
SOURCE = """id,big,n,name,RAB1950,DEB1950,v [mag],pmra,pmdec
007,1234567890123456789,1,a <b> & 'c',186.638525,2.328444444444444,0.1,5,6
8,-1,,"x, ""y""\",7.5,-0.5,,,
9,2,3,,,,1e-300,1,1
"""
EXPECTED = newcomb.convert(
    newcomb.Stars(
        [*RA[:2], np.nan], [*DEC[:2], np.nan], "fk4", 1950, [5, np.nan, 1], [6, np.nan, 1]
    ),
    "fk5:J1975",
)


def cells(column):
    values = np.ma.asarray(column).tolist()
    return [
        None if v != v or v in ("", b"") else v.decode() if isinstance(v, bytes) else v
        for v in values
    ]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_astropy_and_newcomb_read_back_what_was_written(suffix, run):
    report = newcomb.convert_file(write("in.csv", SOURCE), f"out.{suffix}", "fk5:J1975")
    assert (report.rows, report.converted, report.without_motion, report.without_position) == (
        3,
        2,
        1,
        1,
    )
    options = {"format": "ascii.tab"} if suffix == "tsv" else {}
    with warnings.catch_warnings(action="error"):
        table = Table.read(
            f"out.{suffix}", **options, **({"use_names_over_ids": True} if suffix == "vot" else {})
        )
    for name, values in (("ra_fk5", EXPECTED.ra_deg), ("pm_dec_fk5", EXPECTED.pm_dec_mas_yr)):
        assert cells(table[name]) == cells(values)
    assert cells(table["big"]) == [1234567890123456789, -1, 2] and cells(table["n"]) == [1, None, 3]
    assert cells(table["name"])[:2] == ["a <b> & 'c'", 'x, "y"'] and cells(table["v [mag]"]) == [
        0.1,
        None,
        1e-300,
    ]
    if suffix not in ("csv", "tsv"):
        assert cells(table["id"]) == ["007", "8", "9"]
        assert table["ra_fk5"].unit == u.deg and table["pm_dec_fk5"].unit == u.mas / u.yr

    again = run("convert", f"out.{suffix}", "--from fk5 --to icrs")
    assert "FK5, equinox J1975 ->" in again.err
    assert (
        again.table.select("id", "big", "n", "name").rows()
        == pl.read_csv(SOURCE.encode(), infer_schema=False)[:, :4].rows()
    )
    np.testing.assert_equal(again["dec_fk5"], EXPECTED.dec_deg)


def test_each_format_states_the_frame_in_its_own_way():
    for suffix in SUFFIXES:
        newcomb.convert_file(write("in.csv", SOURCE), f"out.{suffix}", "fk5:J1975", method="aoki")
    with fits.open("out.fits") as file:
        file.verify("exception")
        header = file[1].header
    assert [header[k] for k in ("RADESYS", "EQUINOX", "NCMETHOD", "TUCD10")] == [
        "FK5",
        1975,
        "aoki",
        "pos.eq.ra;meta.main",
    ]
    assert (
        "B1950 is assumed" in " ".join(header["HISTORY"])
        and newcomb.__version__ in header["CREATOR"]
    )

    parquet = pq.read_table("out.parquet")
    assert [parquet[name].null_count for name in ("n", "name", "ra_fk5")] == [1, 1, 1]
    assert str(parquet["n"].type) == "int64"
    embedded = pq.read_metadata("out.parquet").metadata[b"IVOA.VOTable-Parquet.content"]
    for document in (
        votable.parse("out.vot", verify="exception"),
        votable.parse(io.BytesIO(embedded)),
    ):
        field = document.get_first_table().get_field_by_id_or_name("ra_fk5")
        system = document.get_coosys_by_id(field.ref)
        assert (system.system, system.equinox, field.ucd) == (
            "eq_FK5",
            "J1975",
            "pos.eq.ra;meta.main",
        )
    assert Table.read("out.parquet", format="parquet.votable")["ra_fk5"].unit == u.deg
    for name in ("out.ecsv", "out.parquet"):
        meta = Table.read(name).meta
        assert (meta["frame"], meta["newcomb"]["method"]) == ("fk5:J1975", "aoki")


def rich_table():
    return Table(
        {
            "RA1950": RA * u.deg,
            "DE1950": DEC * u.deg,
            "gap": MaskedColumn(
                [1, 2, -32768], dtype="i2", mask=[0, 1, 0], description="With a gap"
            ),
            "flag": [True, False, True],
            "small": np.array([0.1, 2, 3], "f4") * u.Jy,
            "wide": np.array([1, 2, 65535], "u2"),
            "pair": np.arange(6.0).reshape(3, 2),
            "word": ["a", "bb", "c c"],
        }
    )


@pytest.mark.parametrize("target", SUFFIXES[2:])
@pytest.mark.parametrize("source", ["fits", "fits.gz", "tabledata", "binary2", "parquet", "ecsv"])
def test_from_any_typed_format_to_any(source, target):
    table = rich_table()
    if source in ("tabledata", "binary2"):
        table["wide"] = table["wide"].astype("i4")
        table.write("in", format="votable", tabledata_format=source)
    else:
        table.write(f"in.{source}")
        Path(f"in.{source}").rename("in")  # only the content tells
    newcomb.convert_file("in", f"out.{target}")
    new = Table.read(f"out.{target}")
    assert same_places(newcomb.Stars(new["ra_icrs"], new["dec_icrs"]), THREE)
    for name in table.colnames:
        if (name, source) != ("pair", "ecsv"):  # an array in ECSV is JSON, and stays text
            assert cells(new[name]) == cells(table[name]) and new[name].unit == table[name].unit
    assert new["small"].dtype.itemsize == 4


@pytest.mark.skipif(not installed("stilts"), reason="STILTS is not installed")
def test_stilts_opens_the_output():
    def stilts(*words):
        return subprocess.run(["stilts", *words], capture_output=True, text=True, check=True).stdout

    table = rich_table()
    table["word"] = ["α <&>", "", "x"]
    table.write("in.ecsv")
    for suffix in ("fits", "vot"):
        newcomb.convert_file("in.ecsv", f"out.{suffix}", "fk4-no-e:B1900", sexagesimal=True)
        theirs = pl.read_csv(stilts("tpipe", f"in=out.{suffix}", "ofmt=csv").encode())
        assert theirs["ra_fk4"].to_list() == list(Table.read(f"out.{suffix}")["ra_fk4"])
        assert theirs["gap"].to_list() == [1, None, -32768]
    assert "ERROR" not in stilts("votlint", "out.vot")


def test_fits_ascii_tables_keep_blanks_and_signs(run):
    columns = [
        fits.Column("RA", "D22.15", "deg", array=RA),
        fits.Column("DEC", "F18.14", "deg", array=DEC),
        fits.Column("N", "I3", array=[1, 777, 3]),
        fits.Column("S", "I3", array=[1, 2, 3]),
    ]
    hdu = fits.TableHDU.from_columns(columns)
    hdu.header["EQUINOX"] = 1950.0
    hdu.writeto("in.fits")
    write("in.fits", Path("in.fits").read_bytes().replace(b"777", b"   "))
    result = run("convert in.fits")
    assert same_places(result.stars(), THREE) and result.table["N"].to_list() == ["1", None, "3"]


def test_scaled_columns_of_a_fits_ascii_table(run, monkeypatch):
    monkeypatch.setattr(fits_reader, "BATCH_BYTES", 1)  # rows are counted across batches
    hdu = fits.TableHDU.from_columns(
        [
            fits.Column("RA1950", "F8.3", "deg", array=RA),
            fits.Column("DE1950", "F8.3", "deg", array=DEC),
            fits.Column("flux", "I6", array=[111, 987654, 3]),
        ]
    )
    hdu.header["TSCAL3"] = 0.5
    hdu.writeto("in.fits")
    assert run("convert in.fits").table["flux"].to_list() == ["55.5", "493827.0", "1.5"]
    write("in.fits", Path("in.fits").read_bytes().replace(b"987654", b"******"))
    assert run("convert in.fits").fails_with("damaged", "in.fits, row 2", "flux", "******", "TNULL")
    fits.setval("in.fits", "TNULL3", value="******", ext=1)
    assert run("convert in.fits").table["flux"].to_list() == ["55.5", None, "1.5"]


def test_fits_oddities(run, monkeypatch):
    monkeypatch.setattr(fits_reader, "BATCH_BYTES", 100)
    columns = [
        fits.Column("ra", "D", array=RA),
        fits.Column("dec", "D", array=DEC),
        fits.Column("var", "PJ()", array=[[1], [2, 3], []]),
        fits.Column("bits", "3X", array=np.eye(3, dtype=bool)),
        fits.Column("u", "K", bzero=2**63, array=np.array([1, 2, 2**64 - 1], "u8")),
        fits.Column("scaled", "I", array=[1, 2, 3]),
    ]
    stars = fits.BinTableHDU.from_columns(columns, name="STARS")
    stars.header.update(RADECSYS="FK4", TSCAL6=0.5)
    fits.HDUList(
        [fits.PrimaryHDU(np.zeros((2, 2))), fits.BinTableHDU(Table({"x": [1]}), name="LOG"), stars]
    ).writeto("in.fits")
    assert run("convert in.fits").fails_with("which-table", '1 "LOG", 2 "STARS"')
    result = run("convert in.fits --table stars")
    assert same_places(result.stars(), THREE)
    assert result.table.select("var", "u", "scaled").rows()[1:] == [
        ("[2,3]", "2", "1.0"),
        ("[]", str(2**64 - 1), "1.5"),
    ]
    for suffix in SUFFIXES:
        run("convert in.fits --table 2 -o", f"out.{suffix}")
        assert run("convert", f"out.{suffix}").table["u"][2] == str(2**64 - 1)


def document(data, before="", ref=' ref="old"'):
    return f"""<?xml version="1.0"?>{before}<VOTABLE version="1.3"><RESOURCE>
    <COOSYS ID="old" system="eq_FK4" equinox="B1950" epoch="B1950"/><TABLE name="t">
    <FIELD name="a" ucd="pos.eq.ra" unit="deg" datatype="double"{ref}/>
    <FIELD name="d" ucd="POS_EQ_DEC_MAIN" unit="deg" datatype="double"{ref}/>
    <DATA>{data}</DATA></TABLE></RESOURCE></VOTABLE>"""


def stream(kind, payload):
    return (
        f'<{kind}><STREAM encoding="base64">{base64.b64encode(payload).decode()}</STREAM></{kind}>'
    )


BINARY = np.stack([RA, DEC], axis=1).astype(">f8").tobytes()
CELLS = (
    "<TABLEDATA>"
    + "".join(f"<TR><TD>{a}</TD><TD>{d}</TD></TR>" for a, d in zip(RA, DEC, strict=True))
    + "</TABLEDATA>"
)


def test_votable_serialisations(convert_text):
    Table([RA, DEC]).write("rows.fits")
    pl.DataFrame([RA, DEC]).write_parquet("rows.parquet")
    write("rows.bin", gzip.compress(BINARY))
    for data in (
        CELLS,
        stream("BINARY", BINARY),
        stream("FITS", Path("rows.fits").read_bytes()),
        '<FITS extnum="1"><STREAM href="rows.fits"/></FITS>',
        '<BINARY><STREAM href="file:rows.bin" encoding="gzip"/></BINARY>',
        '<PARQUET><STREAM href="rows.parquet"/></PARQUET>',
    ):
        result = convert_text(document(data))
        assert same_places(result.stars(), THREE) and not result.codes
        assert "(assumed)" not in result.err and not result.says("epoch-assumed")
    assert same_places(convert_text(document(CELLS, ref="")).stars(), THREE)
    assert convert_text(document(stream("BINARY", BINARY[:-3]))).fails_with(
        "damaged", "within a row"
    )
    assert convert_text(document(CELLS.replace("<TD>7.5</TD>", ""))).fails_with(
        "bad-rows", "line 5", "2 cells"
    )


def test_a_votable_with_several_tables(convert_text):
    text = document(CELLS).replace(
        "<TABLE name", '<TABLE name="log"><FIELD name="x" datatype="int"/></TABLE><TABLE name'
    )
    assert convert_text(text).fails_with("which-table", '1 "log", 2 "t"')
    assert same_places(convert_text(text, "--table 2").stars(), THREE)


@pytest.mark.parametrize("suffix", ["ecsv", "parquet"])
def test_a_skycoord_column_gives_its_frame(suffix, run):
    QTable(
        {"c": SkyCoord(RA, DEC, unit="deg", frame="fk4", equinox="B1900", obstime="B1920")}
    ).write(f"in.{suffix}")
    expected = newcomb.convert(newcomb.Stars(RA, DEC, "B1900", 1920))
    assert same_places(run("convert", f"in.{suffix}").stars(), expected)


ODD_TEXT = ["a'b\nEND" + " " * 80, "</TD><TD>x]]>&amp;", "α\\u Cen", "\x1b[31m[bold]", "x" * 300]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_text_stays_text(suffix, run):
    name = "α'\n<\"&> # [red]"
    pl.DataFrame({name: ODD_TEXT, "RA1950": 1.0, "DE1950": 2.0}).write_parquet(
        "in[red]\x1b.parquet"
    )
    first = run("convert", ["in[red]\x1b.parquet"], "-o", f"out.{suffix}")
    column = run("convert", f"out.{suffix}").table.to_series()
    expected = [text.replace("\x1b", "\\x1b") if suffix == "vot" else text for text in ODD_TEXT]
    name = name.replace("\n", " ") if suffix == "ecsv" else name
    assert column.name == name and [cell.rstrip() for cell in column] == [
        text.rstrip() for text in expected
    ]
    assert ("text-escaped" in first.codes) == (suffix in ("fits", "vot"))
    assert "\x1b" not in run("inspect", ["in[red]\x1b.parquet"]).out


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_odd_names_and_types(suffix, run):
    columns = {
        "^a.*$": ["x", None],
        "*": [1, None],
        "when": [datetime.date(1979, 1, 2), None],
        "ok": [True, None],
        "kind": pl.Series(["a", None], dtype=pl.Categorical),
        "words": [["a"], None],
        "pair": pl.Series([[1.5, 2], None], dtype=pl.Array(pl.Float64, 2)),
        "RA1950": [1, 2],
        "DE1950": [1, 2],
    }
    pl.DataFrame(columns).write_parquet("in.parquet")
    try:
        pq.read_table("in.parquet")
    except ValueError:
        pytest.skip("this PyArrow cannot read an array that is null")
    assert run("convert in.parquet -o", f"out.{suffix}").status == 0
    first, second = csv.DictReader(run("convert", f"out.{suffix}").out.splitlines())
    assert [cell.lower() for cell in first.values()][:7] == [
        "x",
        "1",
        "1979-01-02",
        "true",
        "a",
        '["a"]',
        "[1.5,2.0]",
    ]
    assert not any(list(second.values())[:6])


def test_for_spreadsheet(convert_text):
    text = "=id,RA1950,DE1950\n=1+1,1,-00 30 00\n@x,1,-2.5\n-a,1,+3\nplain,1,2\n"
    table = convert_text(text, "--for-spreadsheet").table
    assert table["'=id"].to_list() == ["'=1+1", "'@x", "'-a", "plain"]
    assert table["DE1950"].to_list() == ["'-00 30 00", "-2.5", "+3", "2"]
    assert convert_text(table.write_csv())["dec_icrs_2"] == pytest.approx(
        table["dec_icrs"].cast(float)
    )


def test_sexagesimal_columns(convert_text):
    table = convert_text(
        "ra,dec\n359.99999999999,14.99999999999\n,\n7.5,-0.5\n1,\n", "--from icrs --sexagesimal"
    ).table
    assert table[:, -2:].rows() == [
        ("00 00 00.0000", "+15 00 00.000"),
        ("00 30 00.0000", "-00 30 00.000"),
        (None, None),
    ]


@pytest.mark.parametrize("suffix", [*SUFFIXES, "fits.gz"])
def test_no_rows_in_any_format(suffix, run):
    rich_table()[:0].write("in.fits")
    assert run("convert in.fits -o", f"out.{suffix}").status == 0
    assert run("convert", f"out.{suffix}").table.height == 0


def test_the_format_by_option(run):
    write("in.csv", SOURCE)
    assert run("convert in.csv -o out.xlsx").fails_with("unknown-output-format", "--format")
    run("convert in.csv -o out.dat --format fits")
    assert len(Table.read("out.dat", format="fits")) == 3
    assert run("convert in.csv --format votable").out.startswith("<?xml")


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "stored").glob("*/converted.*")), ids=lambda p: p.name
)
def test_files_stored_in_each_format_version_still_open(path, run):
    result = run("convert", path, "--ra ra_fk4 --to fk4")
    assert "FK4 without E-terms, equinox B1900 ->" in result.err
    assert result["ra_fk4_2"] == pytest.approx(RA, abs=1e-10)
    assert result.table["name"].to_list() == ["007", "α", None]


FRAMES = {
    "Table": lambda: Table(
        {"RA1950": RA * u.deg, "DE1950": MaskedColumn(DEC, mask=[0, 0, 1], unit="deg")}
    ),
    "QTable": lambda: QTable(FRAMES["Table"]()),
    "pandas": lambda: pd.DataFrame(
        {"RA1950": RA, "DE1950": ["2.328444444444444", -0.5, None]}, index=[5, 5, "x"]
    ),
    "pandas, nullable": lambda: pd.DataFrame(
        {"RA1950": RA, "DE1950": pd.array([*DEC[:2], None], "Float64")}
    ),
    "polars": lambda: pl.DataFrame({"RA1950": RA, "DE1950": ["+02 19 42.4", "-00 30", None]}),
}


@pytest.mark.parametrize("rows", [3, 0])
@pytest.mark.parametrize("kind", FRAMES)
def test_convert_table_returns_the_kind_it_was_given(kind, rows):
    table = FRAMES[kind]()[:rows]
    new = newcomb.convert_table(table, "icrs", epoch=1950, sexagesimal=True)
    assert (
        type(new) is type(table)
        and len(table.columns) == 2
        and len(new.columns) == 7
        and len(new) == rows
    )
    if rows:
        values = new["ra_icrs"]
        got = newcomb.Stars(values, 0).ra_deg if "Table" in kind else values.to_numpy()
        np.testing.assert_allclose(got, [*THREE.ra_deg[:2], np.nan], rtol=0, atol=1e-12)
        if "Table" in kind:
            assert values.unit == u.deg and list(values.mask) == list(new["DE1950"].mask) == [
                0,
                0,
                1,
            ]
        if "pandas" in kind:
            assert list(new.index) == list(table.index)


def test_convert_table_takes_times_and_names_bad_rows_and_options():
    table = QTable(
        {"ra": RA * u.deg, "dec": DEC * u.deg, "obstime": Time(["B1960", "B1970", "B1980"])}
    )
    new = newcomb.convert_table(table, source="fk4", epoch="obstime")
    np.testing.assert_allclose(new["epoch_icrs"].value, [1960, 1970, 1980], atol=0.002)
    by_array = newcomb.convert_table(table, source="fk4", epoch=table["obstime"])
    np.testing.assert_allclose(by_array["ra_icrs"].value, new["ra_icrs"].value, rtol=1e-14)
    with raises("bad-rows", newcomb.InputError, "row 2") as caught:
        newcomb.convert_table(pl.DataFrame({"ra": [1, 2], "dec": [3, 95]}), source="fk4")
    assert (caught.value.lines, caught.value.columns) == ((2,), ("dec",))
    with raises("unknown-option", newcomb.InputError, '"epch"', "epoch"):
        newcomb.convert_table(table, epch=1950)
    with raises("wrong-type", newcomb.InputError, "dict"):
        newcomb.convert_table({})


def test_a_tables_old_keywords_do_not_stick_to_the_new_columns():
    table = Table({"ra": RA, "dec": DEC}, meta={"EQUINOX": 1900.0, "TELESCOP": "Cape"})
    frame = table.to_pandas()
    frame.attrs["equinox"] = 1900
    with warnings.catch_warnings(action="error"):
        newcomb.convert_table(table, "fk4", epoch=1900).write("out.fits")
    assert Table.read("out.fits").meta["TELESCOP"] == "Cape" and table.meta["EQUINOX"] == 1900
    for converted in (Table.read("out.fits"), newcomb.convert_table(frame, "fk4")):
        back = newcomb.convert_table(converted, "B1900", ra="ra_fk4")
        np.testing.assert_allclose(back["ra_fk4_2"], RA, rtol=1e-13)
