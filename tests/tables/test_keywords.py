"""The library's typed keywords, the options of each stage and the flags are one set."""

import os
import subprocess
import sys

from support import ROOT, write

from newcomb import cli
from newcomb.advice import PLAN_ONLY
from newcomb.tables.keywords import (
    ColumnKeywords,
    CompareKeywords,
    ConvertFileKeywords,
    FileKeywords,
)
from newcomb.tables.options import KEYWORDS


def names(typed):
    return set(typed.__annotations__)


def test_every_option_is_a_typed_keyword_and_a_flag():
    assert names(ConvertFileKeywords) | {"source"} == set(KEYWORDS)
    flags = {option.name for option in cli.group.get_command(None, "convert").params}
    assert set(KEYWORDS) - flags == PLAN_ONLY
    assert {f"new_{n}" for n in names(ColumnKeywords) | names(FileKeywords)} < names(
        CompareKeywords
    )


def test_mypy_catches_a_misspelt_keyword_and_a_wrong_type():
    program = """import newcomb
newcomb.convert_file("a", "b", epoch=1950.0, null=[-9, "x"], ra=2, overwrite=True)
newcomb.compare_files("a", new_epoch="J2016")
newcomb.convert_file("a", "b", overwite=True)
newcomb.convert_table([], sexagesimal="yes")
newcomb.compare_files("a", new_epok="J2016")
"""
    settings = ["--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache"]
    found = subprocess.run(
        [sys.executable, "-m", "mypy", *settings, write("program.py", program)],
        env=os.environ | {"MYPYPATH": str(ROOT / "src")}, capture_output=True, text=True,
    ).stdout  # fmt: skip
    errors = [line for line in found.splitlines() if ": error:" in line]
    assert [line.split(":")[1] for line in errors] == ["4", "5", "6"], found
    assert 'did you mean "overwrite"' in errors[0]
