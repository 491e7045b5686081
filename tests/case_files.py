"""The cases in the folders under cases/. Its README explains their keys."""

import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest
from support import same_places

from newcomb import Stars

CASES = [
    pytest.param(path.parent, case, id=f"{path.parent.name}/{case['run']}")
    for path in sorted((Path(__file__).parent / "cases").glob("*/cases.toml"))
    for case in tomllib.loads(path.read_text())["case"]
]
# Those of the cases' options that are not about reading, and whether each takes a value.
_OF_THE_RUN = {
    "--strict": False, "--on-error": True, "--to-epoch": True, "--format": True,
    "--method": True, "--sexagesimal": False, "--zone-corrections": True,
}  # fmt: skip


def parts_of(case):
    """Its file, its options for reading, and its other options."""
    path, *words = shlex.split(case["run"])
    reading, others = [], []
    while words:
        word = words.pop(0)
        if word in _OF_THE_RUN:
            others += [word, words.pop(0)] if _OF_THE_RUN[word] else [word]
        else:
            reading.append(word)
    return path, reading, others


def has_its_places(result, case):
    ra_deg, dec_deg = np.transpose([place or [np.nan] * 2 for place in case["places"]])
    expected = Stars(ra_deg, dec_deg, "fk5")
    return same_places(result.stars("fk5"), expected, 1000 * case.get("within_arcsec", 0.05))
