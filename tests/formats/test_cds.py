"""Fixed-width files with a ReadMe, and MRT."""

import gzip

import numpy as np
import pytest
from astropy.table import Table
from support import THREE, same_places, write

RULE = "-" * 80
DESCRIPTION = f"""Byte-by-byte Description of file: main.dat
{RULE}
   Bytes Format Units   Label   Explanations
{RULE}
   1-  3  I3    ---     Seq     [1/999]+ Number
   5-  6  I2    h       RAh     Right ascension
                                 (equinox B1950)
   8-  9  I2    min     RAm     Minutes
  11- 15  F5.3  s       RAs     Seconds
      17  A1    ---     DE-     Sign
  18- 19  I2    deg     DEd     Declination
  21- 22  I2    arcmin  DEm     Minutes
  24- 26  I3    0.1arcsec DEs   Seconds
  28- 31  F4.1  mag     Vmag    [0/20]?=99.9 Magnitude
  33- 35  I3    10mas   Plx     *?=- Parallax
  37- 38  I2    ---     N       ? Count
{RULE}
"""
README = f"""Title
File Summary:
{RULE}
main.dat        38        3    Stars
{RULE}

{DESCRIPTION}
Byte-by-byte Description of file: notes*.dat, more.dat
{RULE}
   Bytes Format Units   Label   Explanations
{RULE}
   1- 20  A20   ---     Text    Note
{RULE}
"""
ROWS = """\
001 12 26 33246 +02 19 424 99.9  12  3
  2 00 30 0.000 -00 30   0  5.5  --
  3 23 56 0.000 -34 29 420   55 ---
"""


def check(result):
    assert same_places(result.stars(), THREE)
    assert result.table["Seq"][0] == "001"
    assert result.table["Vmag"].to_list() == [None, "5.5", "55"]
    np.testing.assert_equal(result["parallax_icrs"], [120, np.nan, np.nan])


@pytest.mark.parametrize("name", ["main.dat", "main.dat.gz", "main", "main.dat.00"])
def test_the_readme_is_found_beside_the_file(name, run):
    write("cat/ReadMe", README)
    check(
        run("convert", write(f"cat/{name}", gzip.compress(ROWS.encode()) if "gz" in name else ROWS))
    )


def test_a_readme_elsewhere_and_a_file_of_another_name(run):
    write("about", README), write("x.txt", ROWS.replace("\n", "\r\n"))
    assert run("convert x.txt --readme about").fails_with("which-table", '1 "main.dat"', "--table")
    check(run("convert x.txt --readme about --table main.dat"))
    assert run("convert x.txt --readme x.txt").fails_with("readme-unusable", "byte-by-byte")
    assert run("convert", write("ReadMe", README)).fails_with("no-table", "main.dat")


@pytest.mark.parametrize("notes", ["", f"Note (1): about\n   it\n{RULE}\n"])
def test_mrt(notes, convert_text):
    check(convert_text(f"Title: Stars\n{'=' * 80}\n{DESCRIPTION}{notes}{ROWS}"))


def test_types_units_and_descriptions_survive(run):
    write("ReadMe", README)
    run("convert", write("main.dat", ROWS), "-o out.ecsv")
    table = Table.read("out.ecsv")
    assert table["N"].dtype.kind == "i" and list(table["N"].mask) == [False, True, True]
    assert table["Plx"].unit.to("mas") == 10 and table["Plx"].description == "Parallax"
    assert same_places(
        run("convert out.ecsv --to fk5").stars("fk5"), run("convert main.dat --to fk5").stars("fk5")
    )


def test_a_minus_zero_in_the_degrees_survives_every_format(run):
    lines = [line for line in README.splitlines() if " DE- " not in line]
    write("ReadMe", "\n".join(lines).replace("18- 19  I2", "17- 19  I3")), write("main.dat", ROWS)
    for name in ("a.fits", "a.vot", "a.parquet", "a.ecsv"):
        run("convert main.dat --to fk5 -o", name)
        assert same_places(run("convert", name).stars(), THREE)


def test_damage_is_noticed(run):
    write("ReadMe", README)
    assert run("convert", write("main.dat", ROWS[:60])).fails_with("damaged", "row 2")
    assert run("convert", write("main.dat", "")).fails_with("empty")
    assert run("convert", write("main.dat", ROWS[:39])).says("row-count-differs", "1 row", "3")
    assert run("convert", write("main.dat", " " + ROWS)).fails_with(
        "bad-rows", "line 1", "bytes 5-6"
    )
    write("ReadMe", README.replace("I2    min", "Z2    min"))
    assert run("convert main.dat").fails_with("bad-readme", "ReadMe, line 14", "Z2")
