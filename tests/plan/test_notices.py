"""Notices and errors as data: their codes, their lines, and the column of marks."""

import ast
import pickle
import re

import polars as pl
import pytest
from support import ROOT, noticed, raises, write

import newcomb

UNLABELLED = (ROOT / "examples" / "unlabelled.csv").read_text()
SIXTY = "name,RA1950,DE1950\n" + "".join(
    f"s{k},04 10 {60 if k % 2 else 20},+15 30 40\n" for k in range(40)
)
SIXTY_LINES = tuple(range(3, 42, 2))


def test_every_error_is_raised_with_a_code():
    without = [
        f"{path.name}:{node.lineno}"
        for path in (ROOT / "src").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call)
        and re.fullmatch(r"(Input|Output|Newcomb|MissingExtra)Error", getattr(node.func, "id", ""))
        and not any(keyword.arg == "code" for keyword in node.keywords)
    ]
    assert without == []


def test_a_notice_is_a_string_with_all_its_lines():
    report = newcomb.convert_file(write("in.csv", SIXTY), "out.csv", epoch=1950)
    [notice] = pickle.loads(pickle.dumps(report.notices))
    assert isinstance(notice, str) and notice.lines == SIXTY_LINES


def test_advice_is_worded_for_its_reader(run):
    write("in.csv", "RA1950,DE1950\n4.1,15\n5.2,16\n6.3,17\n")
    assert run("convert in.csv").says("ra-under-24", "--ra-unit hours")
    notice = noticed(newcomb.convert_file("in.csv", "out.csv").notices, "ra-under-24")
    assert 'ra_unit="hours"' in notice and "--" not in notice
    assert notice.fixes[0] == {"ra_unit": "hours"} and notice.columns == ("RA1950",)


def test_an_error_has_its_lines_and_fixes():
    with raises("bad-rows") as caught:
        newcomb.convert_file(write("in.csv", SIXTY.replace(" 60,", " 61,")), "out.csv")
    assert caught.value.lines == SIXTY_LINES and caught.value.fixes == ({"on_error": "blank"},)


def test_marks_name_the_rows_of_each_notice(convert_text):
    result = convert_text(SIXTY + "bad,tbd,tbd\n", "--mark --epoch 1950 --on-error blank")
    [sixty] = result.codes - {"unconverted"}
    assert result.table["notices_icrs"].to_list() == [None, sixty] * 20 + ["unconverted"]


@pytest.mark.parametrize("copies", [5, 4000])
def test_marks_show_the_rows_that_fail_a_check(copies):
    table = pl.concat([pl.read_csv(UNLABELLED.encode(), infer_schema=False)] * copies)
    table[-2, "GLAT"] = "+01.000"
    table.write_csv("in.csv")
    newcomb.convert_file("in.csv", "out.parquet", epoch=1983.5, mark=True)
    in_memory = newcomb.convert_table(table, epoch=1983.5, mark=True)
    for marks in (pl.read_parquet("out.parquet")["notices_icrs"], in_memory["notices_icrs"]):
        assert marks[-2] == "rows-disagree" and marks.count() == 1
