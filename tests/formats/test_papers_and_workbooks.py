"""Tables in LaTeX, and workbooks."""

import datetime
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
        a & {ra} & {dec} \\ % 12 00 00
        % c & 01 00 00 & +01 00 00 \\
        b & 16 40 50 & $+$25 10 20 \end{{tabular}}"""
    result = convert_text(text)
    assert as_plain(result) and not result.notices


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
    assert as_plain(result) and "line 4: the position has a footnote" in result.notices
    assert convert_text(text.replace("+25", r"\odd 25")).fails_with("line 5", "not an angle")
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
    assert run("convert in.xlsx").fails_with("several tables", '"targets"')
    assert as_plain(run("convert in.xlsx --table targets"))
    workbook(only=[*rows, ["c", "25:00:00", "0"]])
    assert run("convert in.xlsx").fails_with("row 5")


def test_what_is_no_workbook(run, monkeypatch):
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.writestr("in.csv", PLAIN)
    assert run("convert in.zip").fails_with("zip archive")
    assert run("convert", write("in.xls", b"\xd0\xcf\x11\xe0" + bytes(600))).fails_with("CSV")
    monkeypatch.setitem(sys.modules, "fastexcel", None)
    assert run("convert", workbook(a=[["x"]])).fails_with('"excel"')
