"""A million rows with motions through each format, as a multiple of our own plain CSV."""

import shutil
from pathlib import Path

import numpy as np
import polars as pl
from sky import sky
from timing import MILLION, NEWCOMB, agree, process, row

import newcomb
from newcomb.core.angles import sexagesimal

README = """Byte-by-byte Description of file: fixed.dat
--------------------------------------------------------------------------------
   Bytes Format Units   Label   Explanations
--------------------------------------------------------------------------------
   1-  7  I7    ---     id      Number
   9- 10  I2    h       RAh     Right ascension (B1950)
  12- 13  I2    min     RAm     Right ascension (B1950)
  15- 21  F7.4  s       RAs     Right ascension (B1950)
      23  A1    ---     DE-     Declination (B1950)
  24- 25  I2    deg     DEd     Declination (B1950)
  27- 28  I2    arcmin  DEm     Declination (B1950)
  30- 35  F6.3  arcsec  DEs     Declination (B1950)
  37- 44  F8.2  mas/yr  pmRA    Proper motion in RA, times cos(Dec)
  46- 53  F8.2  mas/yr  pmDE    Proper motion in Dec
  55- 59  F5.2  mag     Vmag    Magnitude
--------------------------------------------------------------------------------
"""


def write_inputs():
    stars, rng = sky(MILLION, motion_mas_yr=100), np.random.default_rng(1)
    table = pl.DataFrame(
        {
            "id": np.arange(MILLION),
            "RA1950": stars.ra_deg.round(7),
            "DE1950": stars.dec_deg.round(7),
            "pmra": stars.pm_ra_cosdec_mas_yr.round(2),
            "pmdec": stars.pm_dec_mas_yr.round(2),
            "Vmag": rng.uniform(5, 15, MILLION).round(2),
        }
    )
    table.write_csv("plain.csv")
    errors = (f"{name}_error" for name in ("ra", "dec", "pmra", "pmdec"))
    with_errors = table.with_columns(**{n: rng.uniform(1, 50, MILLION).round(2) for n in errors})
    with_errors.rename({"RA1950": "ra", "DE1950": "dec"}).write_csv("errors.csv")

    def fixed(name, width):
        return pl.col(name).cast(pl.Decimal(scale=2)).cast(pl.String).str.pad_start(width)

    angles = (sexagesimal(table[n].to_numpy(), a) for n, a in (("RA1950", "ra"), ("DE1950", "dec")))
    table.select(
        pl.col("id").cast(pl.String).str.pad_start(7),
        *(pl.Series(str(k), angle).cast(pl.String) for k, angle in enumerate(angles)),
        *(fixed("pmra", 8), fixed("pmdec", 8), fixed("Vmag", 5)),
    ).write_csv("fixed.dat", include_header=False, separator=" ", quote_style="never")
    Path("ReadMe").write_text(README)

    kinds = {name: "long" if name == "id" else "double" for name in table.columns}
    fields = "".join(f'<FIELD name="{name}" datatype="{kind}"/>' for name, kind in kinds.items())
    cells = pl.concat_str(pl.all(), separator="</TD>\n    <TD>")
    rows = table.select("  <TR>\n    <TD>" + cells + "</TD>\n  </TR>\n").to_series().str.join("")[0]
    for name, copies in (("rows.vot", 1), ("more.vot", 5)):
        with open(name, "w") as file:
            file.write(f'<VOTABLE version="1.4"><RESOURCE><TABLE>{fields}<DATA><TABLEDATA>\n')
            file.writelines([rows] * copies)
            file.write("</TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>\n")
    wide = {f"c{k}": [k, 0.5, 2] for k in range(9990)}
    pl.DataFrame({"RA1950": [10, 20, 30], "DE1950": [5, 6, 7], **wide}, strict=False).write_csv(
        "wide.csv"
    )


def convert(source, target, *more):
    return process(*NEWCOMB, "convert", source, "-o", target, "--to", "fk5", *more, repeats=1)


def places(name):
    return np.radians(pl.read_csv(name, columns=["ra_fk5", "dec_fk5"]).to_numpy().T)


def formats():
    write_inputs()
    runs = {
        "plain": ("plain.csv", "ours.csv"),
        "fixed": ("fixed.dat", "ours.fixed.csv"),
        "in": ("rows.vot", "ours.in.csv"),
        "out": ("plain.csv", "ours.vot"),
        "zipped": ("plain.csv", "ours.csv.gz"),
        "errors": ("errors.csv", "ours.errors.csv", "--from", "fk4"),
        "wide": ("wide.csv", "ours.parquet"),
    }
    # In turns, so that a busy minute on the machine slows them all alike.
    rounds = [{key: convert(*words) for key, words in runs.items()} for _ in range(7)]
    seconds = {key: min(found[key][0] for found in rounds) for key in runs}
    expected = places("ours.csv")
    newcomb.convert_file("ours.vot", "back.csv", "fk5", "fk5", overwrite=True)
    agree(places("ours.fixed.csv"), expected, 1.5)
    for name in ("ours.in.csv", "back.csv", "ours.csv.gz", "ours.errors.csv"):
        agree(places(name), expected, 1e-6)

    def against_plain(work, key, target):
        memory = max(found[key][1] for found in rounds)
        work = f"{work}, in {memory:.0f} MB"
        row(work, seconds[key], "our own plain CSV", seconds["plain"], target)

    against_plain("a million rows with motions from CDS fixed width", "fixed", "2× the time")
    against_plain("the same from VOTable", "in", "4× the time; 450 MB")
    if shutil.which("stilts"):
        command = "cmd=addskycoords fk4 fk5 RA1950 DE1950 ra_fk5 dec_fk5"
        theirs, _ = process("stilts", "tpipe", "in=rows.vot", command, "out=theirs.csv")
        row("the same from VOTable", seconds["in"], "STILTS", theirs, "1.5×")
    ours, memory = convert("more.vot", "ours.csv")
    work = f"5 million from VOTable, in {memory:.0f} MB"
    row(work, ours, "our own million", seconds["in"], "450 MB")
    against_plain("a million to VOTable", "out", "3× the time; 450 MB")
    against_plain("the same to `.csv.gz`", "zipped", "3× the time")
    against_plain("the same with errors", "errors", "3.5× the time")
    against_plain("10,000 columns by 3 rows, to Parquet", "wide", "3 s")
