"""Run the cases in the folders beside this file. README.md explains their keys."""

import re
import shlex

import pytest
from case_files import CASES, has_its_places


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_case(folder, case, run, monkeypatch):
    monkeypatch.chdir(folder)
    words = shlex.split(case["run"])
    result = run("convert", words, "--to fk5")
    said = result.notices.replace(words[0], "")
    if "or_warns" in case and re.search(case["or_warns"], said, re.I):
        assert result.status in (0, 2)
        return
    if "warns" in case or (result.status and "or_stops" in case):
        assert result.status in (0, 2)
        assert re.search(case.get("warns") or case["or_stops"], said, re.I), said
        return
    assert has_its_places(result, case)
    for name, value in case.get("first_row", {}).items():
        if isinstance(value, str):
            assert result.table[name][0] == value
        else:
            assert result[name][0] == pytest.approx(value, rel=0.01)
    assert re.search(case.get("says", ""), said, re.I), said
    assert not (case.get("quiet") and said), said
