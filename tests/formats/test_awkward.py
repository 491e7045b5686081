"""Awkward names and cells go through every pair of formats, and astropy reads the result."""

import csv
import itertools
import random
import warnings

import numpy as np
import polars as pl
import pytest
from astropy.table import Table
from support import codes

import newcomb
from newcomb.errors import quoted

SUFFIXES = ["csv", "tsv", "ecsv", "fits", "vot", "parquet"]
NAMES = [
    "^a$", "^.*$", "*", "a.b", "a b", "a,b", 'a"b', "a'b", "#a", "a#", "a;b", "a|b", "a\\b", "<a>",
    "a&b", "{a}", "%s", "é", "α β", "1", "1.0", "-", "null", "None", "true", "yes", "~", "a: b",
    "literal", "column_0", "col1", "len", "index", "a/b", "a=b", "$a", "x" * 60, "a\nb", "a\tb",
    " c", "b ", "A", "a",
]  # fmt: skip
CELLS = [
    "x", "a b", "a,b", 'a"b', '"', '""', "a'b", "#a", "a #b", "a;b", "a|b", "a\\b", "\\n", "\\x41",
    "<TD>", "&amp;", "]]>", "<!--", "é", "α", "星", "🌟", "null", "None", "NaN", "nan", "--", "N/A",
    "true", "1.10", "1E5", "007", "+1", "0x10", "1_000", "=1+1", "{a}", "[1, 2]", "x" * 300,
    "a\nb", "a\n# b", "a\n\nb", "a\tb", "a\x01b", "%ECSV", "x^", "!a", "*", "~", "''", " a", "a ",
    "a  b", "a\r\nb",
]  # fmt: skip
# The notices that say that a name or a cell is not written as it was.
CHANGES = {"cells-changed", "name-changed", "text-escaped"}


def as_astropy_reads(path):
    if path.endswith("sv") and not path.endswith("ecsv"):  # its own reader strips the cells
        with open(path, newline="", encoding="utf-8") as file:
            names, *rows = csv.reader(file, delimiter="," if path.endswith("csv") else "\t")
        return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
    options = {"use_names_over_ids": True} if path.endswith("vot") else {}
    with warnings.catch_warnings(action="ignore"):
        table = Table.read(path, **options)
    return {name: [str(cell) for cell in np.array(table[name], str)] for name in table.colnames}


def columns_of(seed):
    chance = random.Random(seed)
    return {name: ["word", *chance.sample(CELLS, 2)] for name in chance.sample(NAMES, 4)}


def go_through(first, second, columns):
    """What astropy finds at the end, and the notices on the way."""
    places = {"RAB1950": [1.5, 100.25, 200.125], "DEB1950": [2.5, -30.25, 45.125]}
    pl.DataFrame(places | columns).write_parquet("in.parquet")
    one = newcomb.convert_file("in.parquet", f"one.{first}", "fk5", overwrite=True)
    two = newcomb.convert_file(f"one.{first}", f"two.{second}", source="fk5", overwrite=True)
    assert two.converted == 3
    return as_astropy_reads(f"two.{second}"), [*one.notices, *two.notices]


def unpadded(name, cells):
    """Spaces at the ends are padding in most formats, and astropy strips them."""
    return [text.strip(" ") for text in (name, *cells)]


def check(first, second, columns):
    found, notices = go_through(first, second, columns)
    told = [notice for notice in notices if notice.code in CHANGES]
    pairs = zip(columns.items(), list(found.items())[2:], strict=False)
    changed = [(old, new) for old, new in pairs if unpadded(*old) != unpadded(*new)]
    assert not [(old, new) for old, new in changed if not any(quoted(old[0]) in n for n in told)]


@pytest.mark.parametrize(("first", "second"), list(itertools.product(SUFFIXES, repeat=2)))
def test_each_comes_back_or_a_notice_says_what_changed(first, second):
    for k in range(2):
        check(first, second, columns_of(f"{first} {second} {k}"))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_name_and_every_cell(suffix):
    check(suffix, suffix, {name: ["a", "b", "c"] for name in NAMES})
    check(suffix, suffix, {f"c{k}": ["word", cell, "z"] for k, cell in enumerate(CELLS)})


@pytest.mark.parametrize("name", ["^a$", "^.*$", "*"])
@pytest.mark.parametrize("role", ["ra", "epoch", "pm_ra", "parallax", "magnitude"])
def test_a_name_is_never_a_pattern(name, role):
    values = {"ra": 10.5, "dec": 20.5, "epoch": 1960.0, "pm_ra": 3.0, "pm_dec": 4.0}
    values |= {"parallax": 5.0, "magnitude": 6.0}
    options = {"pm_unit": "mas/yr", "parallax_unit": "mas", "ra_unit": "deg"}
    results = []
    for own in ("plain", name):
        named = {key: own if key == role else f"my_{key}" for key in values}
        table = pl.DataFrame({named[key]: [value] for key, value in values.items()})
        table.write_csv("in.csv")
        newcomb.convert_file(
            "in.csv", "out.parquet", "fk5", "fk4", overwrite=True, **named, **options
        )
        with warnings.catch_warnings(record=True, action="always") as caught:
            in_memory = newcomb.convert_table(table, "fk5", "fk4", **named, **options)
        assert not codes(caught) & CHANGES
        results += [pl.read_parquet("out.parquet")["ra_fk5"][0], in_memory["ra_fk5"][0]]
    assert len(set(results)) == 1
