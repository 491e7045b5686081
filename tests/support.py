"""What the tests of files and commands share."""

import csv
import io
import os
import re
import shutil
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
import pytest
from sky import apart_mas

import newcomb

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples" / "b1950.csv"
DATA = Path(os.environ.get("NEWCOMB_DATA", ROOT.parent / "shared" / "data"))
needs_data = pytest.mark.skipif(
    not DATA.is_dir(),
    reason="the real catalogues belong to others; set NEWCOMB_DATA to their folder",
)


def installed(*programs):
    """Where CI has installed the other readers, one that is missing is a failure, not a skip."""
    return bool(os.environ.get("NEWCOMB_NEEDS_READERS")) or all(map(shutil.which, programs))


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def table(self):
        assert self.status == 0, self.err
        names, *rows = csv.reader(io.StringIO(self.out, newline=""))
        table = pl.DataFrame(rows, dict.fromkeys(names, pl.String), orient="row")
        return table.select(pl.all().replace("", None))

    @property
    def notices(self):
        """And any error; but not the summary, or that no epoch is given."""
        routine = (
            r"[\d,]+ rows? read|(columns|frames|epochs|method|checked):|notice: +No epoch is given"
        )
        return "\n".join(line for line in self.err.splitlines() if not re.match(routine, line))

    @property
    def codes(self):
        """Of the notices and any error, but for the one that no epoch is given."""
        found = set(re.findall(r"(?m) \[([a-z0-9-]+)\]$", self.err))
        assert found or not self.status, self.err  # a failure must not pass for silence
        return found - {"epoch-assumed"}

    def says(self, code, *facts):
        """Whether one notice or error has the code, and quotes all the facts."""
        messages = re.split(r"(?m)^(?=notice: |error: )", self.err)
        texts = (message.rpartition(f" [{code}]\n")[0] for message in messages)
        return any(text and all(fact in text for fact in facts) for text in texts)

    def __getitem__(self, column):
        return self.table[column].cast(pl.Float64).to_numpy()

    def stars(self, suffix="icrs"):
        return newcomb.Stars(self[f"ra_{suffix}"], self[f"dec_{suffix}"], suffix[:4].strip("_"))

    def fails_with(self, code, *facts):
        """Facts are what the message must quote in any wording: a line, a name, an option."""
        assert self.status == 2 and self.err.startswith("error: "), self.err
        assert code in self.codes and self.says(code, *facts), self.err
        return True


def _notices(caught):
    ours = (n for n in caught if isinstance(n, str) or n.category is newcomb.NewcombWarning)
    return [n if isinstance(n, str) else n.message.notice for n in ours]


def codes(notices):
    """Of a report's notices, or of the warnings that pytest has caught."""
    return {notice.code for notice in _notices(notices)}


def noticed(notices, code, *facts):
    """The first of those that has the code and quotes all the facts, or None."""
    with_code = (notice for notice in _notices(notices) if notice.code == code)
    return next((notice for notice in with_code if all(fact in notice for fact in facts)), None)


@contextmanager
def raises(code, kind=newcomb.NewcombError, *facts):
    with pytest.raises(kind) as caught:
        yield caught
    assert caught.value.code == code, caught.value
    assert all(fact in str(caught.value) for fact in facts), caught.value


@contextmanager
def warns(*wanted):
    with pytest.warns(newcomb.NewcombWarning) as caught:
        yield caught
    found = codes(caught)
    assert set(wanted) <= found, found


def write(name, content):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def described(columns, rows, name="t.dat", above=""):
    """Write a fixed-width file with its ReadMe. A column is its label, unit and description."""
    rule, start, lines = "-" * 80, 1, []
    widths = [max(1, *map(len, cells)) for cells in zip(*rows, strict=True)]
    for (label, unit, words), width, cells in zip(
        columns, widths, zip(*rows, strict=True), strict=True
    ):
        numeric = all(re.fullmatch(r"|[+-]?[0-9.]+", cell) for cell in cells) and any(cells)
        form = f"F{width}.0" if numeric else f"A{width}"
        lines.append(f"{start:4}-{start + width - 1:3} {form} {unit or '---'} {label} {words}")
        start += width + 1
    heading = [above, f"Byte-by-byte Description of file: {name}", rule, " Bytes Format", rule]
    write("ReadMe", "\n".join([*heading, *lines, rule, ""]))
    return write(name, "".join(" ".join(map(str.rjust, row, widths)) + "\n" for row in rows))


def same_places(a, b, mas=1e-4):
    assert a.shape == b.shape
    np.testing.assert_array_equal(np.isnan(a.ra_deg), np.isnan(b.ra_deg))
    with np.errstate(invalid="ignore"):
        assert np.nanmax(apart_mas(a, b)) < mas
    return True


# Three places that catch a lost sign, in every notation the tests write them in.
RA, DEC = np.array([186.638525, 7.5, 359.0]), np.array([2.328444444444444, -0.5, -34.495])
THREE = newcomb.convert(newcomb.Stars(RA, DEC, epoch=1950))
