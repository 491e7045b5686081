"""Every line is a row, a header or a comment; and damage never gives a traceback."""

import random
import re
from pathlib import Path

import numpy as np
import pytest
from support import THREE, described, same_places, write
from test_cds import DESCRIPTION, README, ROWS
from test_formats import CELLS, SOURCE, document
from test_text_files import FORMS, IPAC, LISTS, VIZIER

from newcomb import Stars, convert

PLACES = [
    ("12:26:33.246", "+02:19:42.4"),
    ("00:30:00.0", "-00:30:00.0"),
    ("23:56:00.0", "-34:29:42.0"),
]


def counts(run, name, *flags):
    out = run("inspect", name, *flags).out
    return [int(n.replace(",", "")) for n in re.findall("[0-9][0-9,]*", out.splitlines()[1])]


@pytest.mark.parametrize("seed", range(36))
def test_the_lines_add_up(seed, run):
    rng = random.Random(seed)
    delimiter = rng.choice([",", "\t", ";", "|", "  "])
    header = [delimiter.join(["name", "RA1950", "DE1950", "V"])] * rng.randint(0, 1)
    lines = [(2, "# a list")] * rng.randint(0, 2) + [(1, line) for line in header]
    others = [
        (2, "# second night"),
        (2, "! cloudy"),
        (2, "% wind"),
        (3, ""),
        *((1, h) for h in header),
    ]
    for k in range(9):
        lines += rng.choices(others, k=rng.randint(0, 2))
        lines.append((0, delimiter.join([f"star{k}", *PLACES[k % 3], "5.5"])))
    write("in.txt", rng.choice(["\n", "\r\n"]).join(line for _, line in lines) + "\n")
    kinds = np.bincount([kind for kind, _ in lines], minlength=4).tolist()
    assert counts(run, "in.txt") == kinds
    result = run("convert in.txt --from fk4")
    assert same_places(result.stars(), THREE[[0, 1, 2] * 3]) and not result.codes


@pytest.mark.parametrize(
    "text",
    [*(t for t in FORMS.values() if isinstance(t, str)), *LISTS.values(), IPAC, DESCRIPTION + ROWS],
    ids=len,
)
def test_the_lines_of_each_form_add_up(text, run):
    assert sum(counts(run, write("in.txt", text))) == len(text.rstrip("\x1a").splitlines())


@pytest.mark.parametrize("delimiter", [",", "  "])
def test_a_comment_with_the_form_of_a_row_is_named(delimiter, convert_text):
    rows = [delimiter.join([name, *place]) for name, place in zip("abc", PLACES, strict=True)]
    header = delimiter.join(["name", "ra", "dec"])
    skipped = convert_text("\n".join([header, "#" + rows[0], *rows]), "--from fk4")
    assert same_places(skipped.stars(), THREE) and skipped.says("comment-like-a-row", "line 2")
    kept = convert_text("\n".join([header, rows[0], "!" + rows[1], rows[2]]), "--from fk4")
    assert same_places(kept.stars(), THREE) and kept.says("row-like-a-comment", "line 3")


def test_an_ambiguous_list_shows_both_readings_and_their_options(convert_text):
    text = "a 14 10 20 15 30 40 19\nb 16 20 50 25 10 20 18\n".replace("50", "10").replace(
        "a 14", "a 11"
    )
    stopped = convert_text(text, "--from fk4")
    assert stopped.fails_with(
        "ambiguous-layout",
        'RA "11 10 20", Dec "15 30 40"',
        'RA "10 20 15"',
        "--ra 2,3,4 --dec 5,6,7",
    )
    chosen = convert_text(text, "--from fk4 --ra 2,3,4 --dec 5,6,7").stars()[:1]
    assert same_places(chosen, convert(Stars([167.5 + 1 / 12], [15.5 + 40 / 3600])))


def test_a_second_table_is_not_read_by_the_first_ones_header(convert_text):
    text = "RA1950,DE1950\n100,2\nDE2000,RA2000\n2,10\n"
    assert convert_text(text, "--on-error blank").fails_with("another-header", "line 3")


@pytest.mark.parametrize(
    "text", ["RA1950,DE1950,V\n100,2,3\n101,2", "name,RA1950,DE1950\na,1,2\nb"]
)
def test_a_last_row_that_is_cut_short(text, convert_text):
    assert convert_text(text).fails_with("bad-rows", "line 3", "cut short")


def test_a_fixed_width_row_that_is_cut_short(run):
    columns = [("RAdeg", "deg", "RA B1950"), ("DEdeg", "deg", "Dec")]
    name = described(columns, [["100.5", "+12.5"], ["101.5", "+23.5"], ["102.5", "+34.5"]])
    write(name, Path(name).read_text().replace("+23.5", "+2"))
    assert run("convert", name).fails_with("bad-rows", "line 2", "cut short")


def test_an_extra_cell_is_a_row_name_only_on_evidence(convert_text):
    printed = "   RA1950  DE1950\n0   186.6     2.3\n1    23.7    32.9\n"
    assert same_places(convert_text(printed).stars(), convert(Stars([186.6, 23.7], [2.3, 32.9])))
    assert convert_text("id,RA1950,DE1950\n1,186.6,2.3,5\n2,23.7,32.9,6\n").fails_with(
        "bad-rows", "4 cells"
    )


def test_a_readme_that_is_of_no_use_is_named(run):
    write("ReadMe", README), write("other.dat", LISTS["sexagesimal"])
    assert run("convert other.dat --from fk4").says("readme-not-used", '"main.dat"')
    assert not run("convert", write("own.csv", "RA1950,DE1950\n100,2\n")).codes
    write("ReadMe", "Some stars.\n")
    assert run("convert", write("main.dat", ROWS)).fails_with(
        "ambiguous-layout", "ReadMe", "byte-by-byte"
    )


def test_another_files_description_is_not_applied(run):
    write(
        "about",
        README.replace("main.dat        38", "more2.dat       38").split(
            "Byte-by-byte Description of file: notes"
        )[0],
    )
    assert run("convert", write("more2.dat", ROWS), "--readme about").fails_with(
        "readme-unusable", '"more2.dat"'
    )
    renamed = run("convert", write("copy.dat", ROWS), "--readme about")
    assert same_places(renamed.stars(), THREE) and renamed.says(
        "readme-of-another-file", "copy.dat"
    )


def test_a_fault_in_another_files_description_does_no_harm(run):
    write("ReadMe", README.replace("A20", "Z20"))
    assert same_places(run("convert", write("main.dat", ROWS)).stars(), THREE)


@pytest.mark.parametrize(
    "heading", ["Byte by byte description of the file", "BYTE-PER-BYTE DESCRIPTION OF"]
)
def test_headings_of_a_description(heading, run):
    write("ReadMe", README.replace("Byte-by-byte Description of file", heading))
    assert same_places(run("convert", write("main.dat", ROWS)).stars(), THREE)


def test_the_limits_are_those_stated(convert_text):
    table = "RA1950,DE1950,x\n100,2,{}\n"
    assert convert_text("# c\n" * 40_000 + table.format(1)).status == 0
    comment = "#" * 1023 + "\n"
    assert convert_text(comment * 8192 + table.format(1)).status == 0
    assert convert_text(comment * 8200 + table.format(1)).fails_with("over-limit", "8 MiB")
    assert convert_text(table.format('"' + "abc\n" * 200_000 + '"')).status == 0
    assert convert_text(table.format('"' + "abc\n" * 300_000 + '"')).fails_with(
        "over-limit", "1 MiB"
    )


def damaged(whole, rng):
    data = bytearray(whole)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) or 1)
        piece = slice(start, start + rng.choice([0, 1, 1, 5, 40, len(data)]))
        marks = [bytes([c]) for c in b' \n\t,;|"#!-+.:09e\xff']
        data[piece] = rng.choice([b"", data[piece] * 2, *rng.sample(marks, 3)])
    return bytes(data)


FILES = {
    "csv": FORMS["unit and dash rows"], "aligned": FORMS["aligned with a rule"],
    "list": LISTS["named"], "ipac": IPAC, "mrt": DESCRIPTION + ROWS, "vizier": VIZIER,
    "votable": document(CELLS), "ReadMe": README, "main.dat": ROWS, "ecsv": None, "fits": None,
}  # fmt: skip


@pytest.mark.parametrize("kind", FILES)
def test_damage_gives_a_result_or_an_error(kind, run):
    if kind in ("ReadMe", "main.dat"):
        write("ReadMe", README), write("main.dat", ROWS)
    elif FILES[kind] is None:
        run("convert", write("in.csv", SOURCE), "-o", kind, "--format", kind)
    else:
        write(kind, FILES[kind])
    whole, rng = Path(kind).read_bytes(), random.Random(kind)
    command = ["convert", "main.dat" if kind == "ReadMe" else kind, "--from fk4 --table 1"]
    assert run(*command).status == 0
    for _ in range(60):
        write(kind, damaged(whole, rng))
        result = run(*command, rng.choice(["", "--on-error blank"]))
        assert result.status == 0 or any(result.fails_with(code) for code in result.codes)


ALIGNED = """\
Name  RA1950      DE1950       V
  1   01 12 33.4  +12 14 25    8.2
  2   05 41 07.9  -00 23 41   11.4
  3   12 26 48.2  +02 19 52    9.7
  4   17 45 21.6  -28 56 13   12.1
"""


@pytest.mark.parametrize(
    ("old", "new", "header"),
    [
        ("12 26 48.2", "12 26     ", False),
        ("+02 19 52", "+02 19   ", False),
        ("12 26 48.2", "   21 48.2", True),
        ("+02 19 52", "    19 52", True),
    ],
)
def test_a_row_out_of_step_is_named(old, new, header, convert_text):
    text = ALIGNED.replace(old, new).split("\n", 1 - header)[-1]
    assert convert_text(text, "--from fk4").says("out-of-step", f"line {3 + header}")


def test_a_position_in_a_remark_is_not_the_stars(convert_text):
    text = LISTS["sexagesimal"].replace("-00 30 00", "-00 30 00 # was 00 31 00 -00 31 00")
    assert same_places(convert_text(text, "--from fk4").stars(), THREE)
    remarked = ALIGNED.replace("9.7", "9.7  companion at 05 41 09.0 -00 24 00  12.0")
    assert same_places(convert_text(remarked).stars(), convert_text(ALIGNED).stars())


def test_a_last_cell_that_ends_early_is_named(convert_text):
    text = "RA1950,DE1950\n" + "".join(f"{ra},{dec}\n" for ra, dec in PLACES)
    assert convert_text(text[:-6]).says("may-be-cut-short", "line 4")
    assert not convert_text(text[:-1]).codes


def test_tabs_keep_the_columns_of_a_list(convert_text):
    result = convert_text("A\t10 00.5\t+20 00\t1975.5\n", "--from fk4 --epoch col4")
    assert result.table.columns[:4] == ["col1", "ra", "dec", "col4"]


def test_numbers_in_names_do_not_rival_a_signed_position(convert_text):
    text = "3C 7 12 10 15 +68 54 20\n3C 246 13 01 21 +83 54 36\n"
    assert convert_text(text, "--from fk4").table["name"].to_list() == ["3C 7", "3C 246"]


def test_an_equinox_between_the_names(convert_text):
    text = "Star      RA  (1950)  DEC        L\n"
    text += "a     7 45  6.5  -43 51  7.0\nb    12 26 33.0   -0 30  0.0   6.9\n"
    expected = Stars([116.25 + 6.5 / 240, 186.6375], [-43.85 - 7 / 3600, -0.5])
    result = convert_text(text)
    assert same_places(result.stars(), convert(expected)) and result.says("short-row", "line 2")


def test_tabs_decide_where_a_flag_follows_the_position(convert_text):
    result = convert_text("a\t272.74\t-28.30\t-\nb\t84.20\t-48.01\t\n", "--from fk4")
    assert same_places(result.stars(), convert(Stars([272.74, 84.2], [-28.3, -48.01])))
