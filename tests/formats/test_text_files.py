"""One small catalogue, saved in every way that people save text."""

import gzip
import io
import sys

import pytest
from support import THREE, same_places, write

from newcomb.formats.text import lines as text_module

HEADER = ["name", "RAB1950", "DEB1950", "Vmag"]
ROWS = [
    ["3C 273", "12 26 33.246", "+02 19 42.4", "12.9"],
    ["Böötes", "00 30 00.0", "-00 30 00.0", ""],
    ["007", "23 56 00.0", "-34 29 42.0", "5.10"],
]


def table(delimiter=",", end="\n", header=HEADER, rows=ROWS):
    return "".join(delimiter.join(row) + end for row in [header, *rows])


def aligned(justify, gap):
    widths = [max(map(len, column)) for column in zip(HEADER, *ROWS, strict=True)]
    return "".join(gap.join(map(justify, row, widths)) + "\n" for row in [HEADER, *ROWS])


def under_header(text, *lines):
    first, rest = text.split("\n", 1)
    return "\n".join([first, *lines, rest])


CSV = table()
FORMS = {
    **{f"parted by {d!r}": table(d) for d in (",", "\t", ";", "|", ", ", " | ")},
    **{f"line end {e!r}": table(end=e) for e in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n")},
    **{
        e: CSV.encode(e)
        for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(CSV.encode()),
    "no last line end": CSV.rstrip(),
    "DOS end of file": CSV + "\x1a",
    "decimal commas": table(";").replace(".", ","),
    "quoted decimal commas": table(
        rows=[[f'"{c}"'.replace(".", ",") for c in row] for row in ROWS]
    ),
    "all quoted": table(rows=[[f'"{c}"' for c in row] for row in ROWS]),
    "comments": "# from plates\n#\n" + under_header(CSV, "# first night"),
    "commented header": "# Sources\n#" + CSV,
    "title": "My sources, 1979\n\nRA and Dec, from plates\n" + CSV,
    "padded title": "My sources,,,\n,,,\n" + CSV + ",,,\n",
    "Excel's hint": "sep=;\n" + table(";"),
    "unit and dash rows": under_header(CSV, ",h:m:s,d:m:s,mag", "----,----,----,----"),
    "equinox row": under_header(CSV.replace("B1950", ""), ",(1950),B1950,"),
    "units over the parts": under_header(
        aligned(str.ljust, "  "), "        h  m  s        °  ′  ″"
    ),
    "a wrapped name": table(";", header=['"object\nname"', *HEADER[1:]]),
    "RDB": under_header(table("\t"), "10S\tS\tS\tN"),
    "trimmed tabs": table("\t").replace("\t\n", "\n"),
    "Markdown": under_header(
        "".join(f"| {line} |\n" for line in table(" | ").splitlines()), "|---|:-:|---|---|"
    ),
    "lower case": table(header=[name.lower() for name in HEADER]),
    "upper case": table(header=[name.upper() for name in HEADER]),
    "aligned left": aligned(str.ljust, "  "),
    "aligned right": aligned(str.rjust, "   "),
    "aligned centre": aligned(str.center, "  "),
    "aligned tight": aligned(str.ljust, " "),
    "aligned with a rule": under_header(
        aligned(str.ljust, " "), "------ ------------ ----------- ----"
    ),
    "aligned, commented, with units": "#"
    + under_header(aligned(str.rjust, "  "), "#            h m s        d m s   mag")[1:],
    "single spaces": table(" ", header=HEADER[:3], rows=[row[:3] for row in ROWS]),
    "quoted words": table(" ", rows=[[f'"{c}"' for c in row] for row in ROWS]),
    "one cell": table(
        header=["name", "Position (B1950)"], rows=[[r[0], f"{r[1]} {r[2]}"] for r in ROWS]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rows(form, convert_text):
    result = convert_text(FORMS[form])
    assert same_places(result.stars(), THREE)
    assert result.table.to_series().to_list() == ["3C 273", "Böötes", "007"]


LISTS = {
    "sexagesimal": "12 26 33.246 +02 19 42.4\n00 30 00 -00 30 00\n23 56 00 -34 29 42\n",
    "named": "3C 273 12 26 33.246 +02 19 42.4\nx 0 30 0 - 0 30 0\n7  23 56 00 -34 29 42 faint\n",
    "unsigned": "NGC 1 12 26 33.246 02 19 42.4\nb 0 30 0 -0 30 0\nc 23 56 00 -34 29 42\n",
    "colons": "# list\na 12:26:33.246 2:19:42.4\nb 0:30:00 -0:30:00\nc 23:56:00 -34:29:42\n",
    "decimal": "186.638525 2.328444444444\n7.5 -0.5\n359 -34.495\n",
    "named decimal": "3C 273 186.638525 2.328444444444\nM 1 7.5 -0.5\nx 359.0 -34.495\n",
    "tabs": "186.638525\t2.328444444444\n7.5\t-0.5\n359\t-34.495\n",
    "commas": "a,186.638525,2.328444444444\nb,7.5,-0.5\nc,359,-34.495\n",
    "titled": "Targets\n186.638525 2.328444444444\n7.5 -0.5\n359 -34.495\n",
    "packed": "a 122633.246 +021942.4\nb 003000 -003000\nc 235600.0 -342942\n",
}


@pytest.mark.parametrize("form", LISTS)
def test_lists_without_a_header(form, convert_text):
    assert same_places(convert_text(LISTS[form], "--from fk4").stars(), THREE)
    assert convert_text(LISTS[form]).fails_with("frame-not-stated", "--from")


def test_a_list_may_name_its_frame_as_skycoor_does(convert_text):
    assert same_places(convert_text(LISTS["sexagesimal"].replace("\n", " B1950\n")).stars(), THREE)


def test_three_bare_numbers_are_ambiguous(convert_text):
    text = "1 186.638525 2.328444444444 9.5\n2 7.5 -0.5 9.5\n3 359.0 -34.495 9.5\n"
    assert convert_text(text, "--from fk4").fails_with("no-position", "col1", "--ra")
    assert same_places(convert_text(text, "--from fk4 --ra 2 --dec col3").stars(), THREE)


@pytest.mark.parametrize("delimiter", [",", " "])
def test_names_that_say_nothing(delimiter, convert_text):
    text = ("x y\n" + LISTS["decimal"]).replace(" ", delimiter)
    assert same_places(convert_text(text, "--from fk4 --ra x --dec y").stars(), THREE)
    assert convert_text(text, "--from fk4").fails_with("no-position", '"x", "y"', "--ra", "--dec")


@pytest.mark.parametrize(
    ("line", "fact"),
    [
        ("b,7.5", "2 cells"),
        ("b,c,7.5,-0.5,1", "5 cells"),
        ('"b,7.5,-0.5,1', "quote"),
    ],
)
def test_a_row_that_does_not_add_up(line, fact, convert_text):
    text = f"name,ra,dec,v\na,1,2,3\n\n{line}\nc,4,5,6\n"
    assert convert_text(text, "--from fk4").fails_with("bad-rows", "line 4", fact)
    kept = convert_text(text, "--from fk4 --on-error blank")
    assert kept.table["ra_icrs"].is_null().to_list() == [False, True, False]
    assert "7.5" in kept.out and kept.says("unconverted", "line 4")


def test_a_row_out_of_line_is_not_misread(convert_text):
    text = aligned(str.ljust, "  ") + "".join(aligned(str.ljust, "  ").splitlines(True)[1:] * 999)
    assert convert_text(text + "A long name 12 26 33.246 +02 19 42.4\n").fails_with(
        "bad-rows", "line 3002", "layout"
    )


def test_cells_pass_through_unchanged(convert_text):
    cells = [
        "007",
        "1234567890123456789",
        " a ",
        'say "x"',
        "a,b",
        "two\r\nlines",
        "#1",
        "=1+1",
        "1e3",
        "NA",
    ]
    quoted = ['"' + cell.replace('"', '""') + '"' for cell in cells]
    result = convert_text(
        "id,ra,dec\n" + "".join(f"{cell},1.50,2\n" for cell in quoted), "--from fk4"
    )
    assert result.table["id"].to_list() == cells and set(result.table["ra"]) == {"1.50"}
    assert convert_text(result.out, "--from icrs --to fk4").table["id"].to_list() == cells


@pytest.mark.parametrize("name", ['5" disc', '"Pistol" star', '"a" or "b"'])
def test_quotes_that_are_only_text(name, convert_text):
    result = convert_text(f'ra,dec,id\n1,2d3\'4",{name}\n1,2,"x"\n', "--from fk4")
    assert result.table["id"].to_list() == [name, "x"]


@pytest.mark.parametrize("size", [61, 64, 100])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_batches_may_end_anywhere(size, encoding, convert_text, monkeypatch):
    text = "id,ra,dec\r\n" + "".join(f'"é\r\n{k}",{k},1\r\n' for k in range(40))
    whole = convert_text(text, "--from fk4").out
    monkeypatch.setattr(text_module, "BATCH_BYTES", size)
    assert convert_text(text.encode(encoding), "--from fk4").out == whole
    assert convert_text(gzip.compress(text.encode(encoding)), "--from fk4").out == whole
    assert convert_text((text + "x,1,95").encode(encoding), "--from fk4").fails_with(
        "bad-rows", "line 82"
    )


def test_notices_name_what_was_guessed_or_skipped(convert_text):
    assert convert_text(FORMS["cp1252"]).says("encoding-assumed", "Windows-1252")
    assert convert_text(FORMS["title"]).says("titles-skipped", "2 lines")
    assert "comment-like-a-row" in convert_text(CSV.replace("007", "#7")).codes
    assert (
        "Звезда"
        in convert_text(CSV.replace("Böötes", "Звезда").encode("cp1251"), "--encoding cp1251").out
    )


def test_a_comma_that_may_mark_thousands(convert_text):
    text = "ra;dec;plx (mas)\n{};2;1,234\n"
    assert convert_text(text.format("1.5"), "--from fk4").fails_with(
        "bad-rows", "1,234", "thousands"
    )
    assert convert_text(text.format("1,5"), "--from fk4")["parallax_icrs"] == [1.234]
    assert convert_text(text.format("1,5").replace("1,2", "1.2"), "--from fk4").fails_with(
        "bad-rows", "1.234", "thousands"
    )


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS["gzip"])))
    assert same_places(run("convert -").stars(), THREE)


def test_no_rows(convert_text):
    assert convert_text("RAB1950,DEB1950\n").out == "RAB1950,DEB1950,ra_icrs,dec_icrs,epoch_icrs\n"
    assert convert_text("").fails_with("empty")


def test_names_that_repeat_or_are_missing(convert_text):
    result = convert_text(",x,x,RAB1950,DEB1950\n0,1,2,3,4\n")
    assert result.table.columns[:3] == ["col1", "x", "x_2"] and result.says("repeated-name", "x_2")


VIZIER = """#
#Coosys\tJ2000:\teq_FK5 J2000

#RESOURCE=yCat_1
#Coosys\tB1950:\teq_FK4 B1950
#Table\tI_1_main:
#Name: I/1/main
#Column\tA\t(F9.5)\tRight ascension\t[ucd=pos.eq.ra;meta.main]
#Column\tB\t(F9.5)\t? Declination\t[ucd=pos.eq.dec;meta.main]
A\tB
deg\tdeg
---------\t---------
186.638525\t+2.328444444444
  7.5\t -0.5
359\t-34.495

#Table\tI_1_notes:
#Name: I/1/notes
#Column\tText\t(a9)\tA note\t[ucd=meta.note]
#Column\tN\t(I1)\tNumber\t[ucd=meta.id]
Text\tN
 \t
----\t-
faint\t1
"""


def test_a_vizier_export_with_several_tables(convert_text):
    assert convert_text(VIZIER).fails_with("which-table", '1 "I/1/main", 2 "I/1/notes"', "--table")
    assert same_places(convert_text(VIZIER, "--table I/1/main").stars(), THREE)
    assert convert_text(VIZIER, "--table 2").fails_with("no-position", '"Text", "N"')


IPAC = r"""\EQUINOX = 'B1950'
\ a comment
|  id |     ra     |       dec      |  flux |
| int |   double   |     double     |  real |
|     |    deg     |       deg      |   Jy  |
| -99 |    null    |      null      |  null |
   1    186.638525   2.328444444444    null
  -99          7.5             -0.5     2.5
   3         359.0          -34.495     1.0
"""


def test_ipac(convert_text):
    result = convert_text(IPAC)
    assert same_places(result.stars(), THREE)
    assert result.table["id"].to_list() == ["1", None, "3"]
    assert convert_text(IPAC.replace("   1    186", "   1 186")).fails_with(
        "bad-rows", "line 7", "under a bar"
    )


@pytest.mark.parametrize(
    ("head", "code", "fact"),
    [
        (b"PK\x03\x04", "damaged", "workbook"),
        (b"\xd0\xcf\x11\xe0", "foreign-format", "Excel"),
        (b"\x89HDF\r\n", "foreign-format", "HDF5"),
        (b'[\n {"ra": 1}]', "foreign-format", "JSON"),
        (b"<html><body/></html>", "foreign-format", "HTML"),
        (b"\x01\x02\x00\x03" * 9, "damaged", "zero byte"),
        (b"BZh91AY", "foreign-format", "bzip2"),
    ],
)
def test_formats_that_are_not_read_are_named(head, code, fact, run):
    assert run("convert", write("stars.csv", head)).fails_with(code, fact)


def test_a_spreadsheets_error_in_the_first_cell_is_no_comment(convert_text):
    result = convert_text(CSV.replace("007", "#N/A"))
    assert same_places(result.stars(), THREE)


@pytest.mark.parametrize(
    "line", ["-" * 300_000 + "x", "a( " * 100_000, "1" + " " * 300_000 + "x"], ids=len
)
def test_long_odd_lines_end_in_an_error(line, convert_text):
    assert convert_text(f"{line}\n{line}\n", "--from fk4").status == 2
