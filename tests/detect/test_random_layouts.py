"""Known stars in random layouts: the positions are right, or the column at fault is named."""

import random
import re

import erfa
import numpy as np
import pytest
from sky import apart_mas
from support import described, write

# For each column: its names, units and descriptions. The first of each is the usual one.
WORDS = {
    "ram": (
        ["RAm", "RAmin", "m", "RA_2", "tm"],
        ["min", "m", ""],
        ["RA minutes", "Its minutes", ""],
    ),
    "ras": (
        ["RAs", "RAsec", "s", "RA_3", "ts"],
        ["s", "sec", ""],
        ["RA seconds", "Seconds of time", ""],
    ),
    "sign": (["DE-", "Hem", "Vz", "NS", "q", "DE_"], [""], ["Sign of Dec", "Hemisphere", ""]),
    "dem": (["DEm", "DEam", "am", "DE_2", "dm"], ["arcmin", ""], ["Dec minutes", "Arcminutes", ""]),
    "des": (["DEs", "DEas", "as", "DE_3", "u"], ["arcsec", ""], ["Dec seconds", "Arcseconds", ""]),
    "pmra": (
        ["pmRA", "muA", "pmX", "EBa"],
        ["mas/yr"],
        ["Proper motion in RA", "RA component of the motion", ""],
    ),
    "pmsign": (["pmDE-", "sg", "w"], [""], ["Sign of the motion in Dec", "Sign", ""]),
    "pmde": (
        ["pmDE", "muD", "pmY", "EBd"],
        ["mas/yr"],
        ["Proper motion in Dec", "Annual motion in declination", ""],
    ),
    "epoch": (
        ["Epoch", "Ep", "T", "when"],
        ["yr"],
        ["Epoch of the position", "Date of observation", ""],
    ),
}


def catalogue(rng, rows=6):
    """The cells by column, and where ERFA puts the stars."""
    size = {
        "rah": 24,
        "ram": 60,
        "ras": 60,
        "ded": 80,
        "dem": 60,
        "des": 60,
        "pmra": 900,
        "pmde": 900,
    }
    v = {key: np.array([rng.randrange(1, top) for _ in range(rows)]) for key, top in size.items()}
    v["ded"][0] = 0
    south, southward = np.resize([-1, 1], rows), np.resize([-1, 1, -1], rows)
    epoch = np.array([rng.randrange(1890, 1940) for _ in range(rows)])
    ra = np.radians(15 * (v["rah"] + v["ram"] / 60 + v["ras"] / 3600))
    dec = south * np.radians(v["ded"] + v["dem"] / 60 + v["des"] / 3600)
    pm = np.radians(np.array([v["pmra"] / np.cos(dec), southward * v["pmde"]]) / 3.6e6)
    p, velocity = erfa.s2pv(ra, dec, 1, *pm, 0)["p"], erfa.s2pv(ra, dec, 1, *pm, 0)["v"]
    moved = np.zeros(rows, erfa.dt_pv)
    moved["p"], moved["v"] = p + velocity * (1950 - epoch)[:, None], velocity
    ra, dec, _, pm_ra, pm_dec, _ = erfa.pv2s(moved)
    marks = rng.choice([("+", "-"), ("", "-"), ("N", "S")])
    cells = {key: [f"{n:02}" for n in values] for key, values in v.items()}
    cells |= {"sign": [marks[int(s < 0)] for s in south], "epoch": [f"{e}.0" for e in epoch]}
    cells["pmsign"] = ["-" if s < 0 else "+" for s in southward]
    return cells, erfa.fk425(ra, dec, pm_ra, pm_dec, 0, 0)[:2]


def layout(rng):
    """The order of the columns, and what each is called. A few are unusual, or out of place."""
    columns = {key: tuple(words[0] for words in choices) for key, choices in WORDS.items()}
    odd = rng.sample(sorted(WORDS), rng.randint(1, 3))
    columns |= {key: tuple(map(rng.choice, WORDS[key])) for key in odd}
    columns["rah"], columns["ded"] = ("RAh", "h", "RA B1950"), ("DEd", "deg", "Dec B1950")
    groups = [
        ["rah", "ram", "ras"],
        ["sign", "ded", "dem", "des"],
        ["pmra"],
        ["pmsign", "pmde"],
        ["epoch"],
    ]
    rng.shuffle(groups)
    order = [key for group in groups for key in group]
    if rng.random() < 0.3:
        odd.append(order.pop(order.index(rng.choice(["sign", "pmsign", "epoch", "pmra"]))))
        order.insert(place := rng.randrange(len(order) + 1), odd[-1])
        odd += order[place + 1 : place + 3]  # it may have come between the parts of an angle
    return order, columns, odd


@pytest.mark.parametrize("with_readme", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_right_or_named(seed, with_readme, run):
    rng, right = random.Random(seed), 0
    for _ in range(25):
        (cells, expected), (order, columns, odd) = catalogue(rng), layout(rng)
        rows = list(zip(*(cells[key] for key in order), strict=True))
        if with_readme:
            name = described([columns[key] for key in order], rows)
        else:
            header = [[columns[key][k] for key in order] for k in (0, 1)]
            name = write("t.csv", "".join(",".join(row) + "\n" for row in header + rows))
        result = run("convert", name, "--from fk4 --to fk5")
        if not result.status and apart_mas(result.stars("fk5"), expected).max() < 1:
            right += 1
        else:
            named = [
                key
                for key in odd
                if re.search(rf"(?<![\w-]){re.escape(columns[key][0])}(?![\w-])", result.notices)
            ]
            assert result.status in (0, 2) and named, (
                f"{[columns[key] for key in order]}\n{result.err}"
            )
    # Naming every column would pass too. Without descriptions, an odd name is mostly a doubt.
    assert right >= (12 if with_readme else 6)
