"""Tables in LaTeX, and workbooks."""

import datetime
import re
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import write

from newcomb.vocabulary.tex import plain

PLAIN = "Name,RA (1950),Dec (1950)\na,04 10 20.5,-00 30 40.2\nb,16 40 50,+25 10 20\n"


@pytest.fixture
def as_plain(convert_text):
    expected = convert_text(PLAIN)

    def check(result):
        for name in ("ra_icrs", "dec_icrs"):
            np.testing.assert_allclose(result[name], expected[name], rtol=0, atol=1e-10)
        return True

    return check


@pytest.mark.parametrize(
    ("ra", "dec"),
    [
        (r"04 10 20\fs5", r"$-$00 30 40\farcs2"),
        (r"\phn4~10~20.5", r"--00\,30\,40.2"),
        (r"4$^{\rm h}$10$^{\rm m}$20\fs 5", r"$-00\arcdeg 30\arcmin 40\farcs2$"),
        (r"$04^h10^m20.\!^s5$", r"$-00^\circ30'40.\!''2$"),
        (r"04:10:20\rlap{.}$^{\mathrm{s}}$5", r"{\bf \textminus 0:30:40.2}"),
        (r"\ra{04}{10}{20.5}", r"$-$\phn0 30 40.2\phantom{0}"),
    ],
)
def test_angles_as_journals_set_them(convert_text, as_plain, ra, dec):
    text = rf"""\begin{{tabular}}{{l@{{~}}cc}} \hline
        Name & $\alpha_{{1950}}$ & $\delta_{{1950}}$ \\ \hline
        a\dotfill & {ra} & {dec} \\ % 12 00 00
        % c & 01 00 00 & +01 00 00 \\
        b & 16 40 50 & $+$25 10 20 \end{{tabular}}"""
    result = convert_text(text)
    assert as_plain(result) and not result.codes and result.table["Name"][0] == "a"


@pytest.mark.parametrize(
    "header",
    [
        r"""\colhead{} & \multicolumn{6}{c}{Position (B1950)} \\ \cline{2-7}
        \colhead{Name} & \multicolumn{3}{c}{R.A.} & \multicolumn{3}{c}{Decl.} \\
        & \colhead{h} & \colhead{m} & \colhead{s} & \arcdeg & \arcmin & \arcsec""",
        r"""Name & \multicolumn{3}{c}{R.A.\tablenotemark{a}} & \multicolumn{3}{c}{Dec.} \\
        & \multicolumn{3}{c}{(1950.0)} & \multicolumn{3}{c}{(1950.0)} \\
        (1) & \multicolumn{3}{c}{(2)} & \multicolumn{3}{c}{(3)}""",
    ],
)
def test_headers_of_several_rows_in_a_paper(convert_text, as_plain, header):
    text = rf"""\documentclass{{aastex}} \newcommand{{\mm}}{{$-$}} \begin{{document}}
        \begin{{tabular}}{{ll}} Band & Flux \\ 1 & 2 \\ \end{{tabular}}
        \begin{{deluxetable*}}{{lcccccc}} \tablecaption{{Sources}} \tablehead{{{header}}}
        \startdata
        \cutinhead{{Bright ones}}
        a & 04 & 10 & 20.5 & \mm00 & 30 & 40.2 \nl
        b & 16 & 40 & 50 & +25 & 10 & 20 \\[2pt]
        \enddata \end{{deluxetable*}} \end{{document}}"""
    assert as_plain(convert_text(text))


def test_a_footnote_is_no_digit_and_a_bad_row_is_named_by_its_line(convert_text, as_plain):
    text = r"""\begin{table} \caption{Positions are for equinox B1950.}
        \begin{tabular}{lcc}
        Name & RA & Dec \\
        a$^1$ & 04 10 20.5$^{2}$ & $-$00 30 40.2\tablenotemark{3} \\
        b & 16 40 50 & +25 10 20 \\
        \end{tabular} \end{table}"""
    result = convert_text(text)
    assert as_plain(result) and result.says("footnote", "line 4")
    assert convert_text(text.replace("+25", r"\odd 25")).fails_with(
        "bad-rows", "line 5", "not an angle"
    )
    assert plain(r"10$^{3}$ \& 5\,\% \nodata") == "10^3 & 5 %"


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("in.xlsx")
    return "in.xlsx"


def test_a_workbook_gives_what_its_csv_does(run):
    data = pd.DataFrame(
        {
            "Name": ["a, b", "007"],
            "RA": [62.123456789012, 250.5],
            "Dec": ["-00 30 40", "+15 30 40"],
            "Equinox": [1950, 2000],
            "Epoch": [datetime.date(1980, 3, 2), datetime.date(1990, 1, 1)],
        }
    )
    data.to_csv("in.csv", index=False)
    for name in ("in.xlsx", "in.ods"):
        data.to_excel(name, index=False)
        assert run("convert", name).out == run("convert in.csv").out != ""


def test_times_are_the_angles_that_were_typed(run, as_plain):
    rows = [
        [],
        ["Name", "RA (1950)", "Dec (1950)"],
        ["a", datetime.time(4, 10, 20, 500_000), "-00:30:40.2"],
        ["b", datetime.time(16, 40, 50), datetime.timedelta(hours=25, minutes=10, seconds=20)],
    ]
    workbook(notes=[["none"]], targets=rows)
    assert as_plain(run("convert in.xlsx"))
    workbook(others=rows[:3], targets=rows)
    assert run("convert in.xlsx").fails_with("which-table", '"targets"')
    assert as_plain(run("convert in.xlsx --table targets"))
    workbook(only=[*rows, ["c", "25:00:00", "0"]])
    assert run("convert in.xlsx").fails_with("bad-rows", "row 5")


def test_what_is_no_workbook(run, monkeypatch):
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.writestr("in.csv", PLAIN)
    assert run("convert in.zip").fails_with("foreign-format", "zip archive")
    assert run("convert", write("in.xls", b"\xd0\xcf\x11\xe0" + bytes(600))).fails_with(
        "foreign-format", "CSV"
    )
    monkeypatch.setitem(sys.modules, "fastexcel", None)
    assert run("convert", workbook(a=[["x"]])).fails_with("missing-extra", '"excel"')


def tabular(columns, *rows):
    return rf"\begin{{tabular}}{{{columns}}}" + "\\\\\n".join(rows) + r"\end{tabular}"


HEADER = r"Name & RA (1950) & Dec (1950)"
SECOND = "b & 16 40 50 & +25 10 20"


@pytest.mark.parametrize(
    "text",
    [
        tabular(
            r"l r@{\fs}l r@{.}l",
            r"Name & \multicolumn{2}{c}{RA (1950)} & \multicolumn{2}{c}{Dec (1950)}",
            "a & 04 10 20&5 & --00 30 40&2",
            "b & 16 40 50& & +25 10 20&0",
        ),
        tabular("lcc", HEADER, r"a & 04 10 20.5 $\pm$ 0.2 & --00 30 40.2(3)", SECOND + ":"),
        tabular("lcc", HEADER, "a & 04 10 20.5 & --00 30 40.2") + tabular("lcc", SECOND),
        tabular(
            "lcc", r"& \multicolumn{2}{c}{R.A.~(1950)~Dec.}", "a & 04 10 20.5 & -0 30 40.2", SECOND
        ),
        tabular(
            "lcc",
            "N & RA1950 & $-$Dec1950",
            "a & 04 10 20.5 & 0 30 40.2",
            "b & 16 40 50 & -25 10 20",
        ),
        ",J2000,,B1950,\nN,RA,Dec,RA,Dec\na,,,04 10 20.5,-0 30 40.2\nb,,,16 40 50,25 10 20\n",
        "RA (1950),,,Dec (1950),,,\nh,m,s,sign,d,m,s\n4,10,20.5,-,0,30,40.2\n16,40,50,+,25,10,20\n",
    ],
)
def test_what_is_printed_in_pieces_is_put_together(convert_text, as_plain, text):
    assert as_plain(convert_text(text))


def test_what_a_heading_or_a_note_adds(convert_text):
    heading = r"& \multicolumn{2}{c}{B1950} & \multicolumn{2}{c}{Proper motion (mas/yr)}"
    names = r"N & $\alpha$ & $\delta$ & $\alpha$ & $\delta$"
    rows = r"& 5$^h$ & $-5^\circ$ & &", r"a & 30 00 & 30 00 & $152\pm4$ & 7"
    result = convert_text(tabular("lcccc", heading, names, *rows), "--to fk4")
    values = [result[f"{stem}_fk4"][0] for stem in ("ra", "dec", "pm_ra_cosdec")]
    np.testing.assert_allclose(values, [82.5, -5.5, 152])
    noted = tabular("lcc", HEADER, SECOND, r"c$^a$ & 01 00 00 & +01 00 00")
    assert "footnote" in convert_text(rf"\begin{{table}}{noted}$^a$ J2000\end{{table}}").codes
    ditto = tabular("lcc", HEADER, SECOND, "c & 12 47.1 & 25 10.2")
    assert "degrees-may-be-left-out" in convert_text(ditto).codes


def test_what_a_workbook_shows_but_does_not_hold(run):
    book = openpyxl.load_workbook(workbook(a=[["RA1950", "Dec1950"], ["=4*15", 5], [70, 5]]))
    book["a"]["B3"].number_format = r"\-0.0"
    book.save("in.xlsx")
    assert {"formulas-not-worked-out", "minus-in-format"} <= run("convert in.xlsx").codes
    pd.read_csv(write("in.csv", PLAIN)).to_excel("plain.ods", index=False)
    with zipfile.ZipFile("plain.ods") as plain_book, zipfile.ZipFile("in.ods", "w") as timed:
        for name in plain_book.namelist():
            content = plain_book.read(name)
            for text, time in ((b"-00 30 40.2", b"-PT0H30M40.2S"), (b"+25 10 20", b"P1DT1H10M20S")):
                cell = b'<table:table-cell office:value-type="time" office:time-value="%s"/>' % time
                pattern = rb"<table:table-cell [^>]*><text:p>%s</text:p></table:table-cell>"
                content, _ = re.subn(pattern % re.escape(text), cell, content)
            timed.writestr(name, content)
    assert run("convert in.ods").table["Dec (1950)"].to_list() == ["-00:30:40.2", "25:10:20"]


def test_a_note_on_a_cell_is_not_dropped_in_silence(run, as_plain):
    book = openpyxl.Workbook()
    for line in PLAIN.splitlines():
        book.active.append(line.split(","))
    book.active["B2"].comment = openpyxl.comments.Comment("J2000", "")
    book.save("in.xlsx")
    result = run("convert in.xlsx")
    assert as_plain(result) and "notes-on-cells" in result.codes


@pytest.mark.parametrize(
    ("tex", "printed"),
    [
        (r"$\alpha$ Ori", "\N{GREEK SMALL LETTER ALPHA} Ori"),
        (r"$\omega$~Cen", "ω Cen"),
        (r"$\theta^1$ Ori C", "θ1 Ori C"),
        (r"\citet{w95}", "w95"),
    ],
)
def test_names_are_as_printed(tex, printed):
    assert plain(tex) == printed


def test_hours_and_minutes_that_all_rows_share(convert_text):
    text = r"""\begin{tabular}{lcc} Name & R.A. (B1950) & Dec. (B1950) \\
        & $09^{\rm h}51^{\rm m}$ & $+69^\circ 54'$ \\
        a & 39.10 & 57.3 \\
        b & 40.68 & 55.1 \end{tabular}"""
    assert convert_text(text).table.row(1)[:3] == ("b", "09 51 40.68", "+69 54 55.1")
