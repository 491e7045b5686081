"""Fields found from their digits: the result is right, or the run stops."""

import numpy as np
import polars as pl
import pytest
from support import noticed, write

import newcomb

STOPS = ("ambiguous-layout", "unknown-layout", "no-position", "layout-does-not-fit")
# The parts of RA and of Dec, and the decimals of the last of each.
PRECISIONS = [(3, 2, 3, 1), (3, 1, 3, 0), (3, 3, 3, 2), (3, 0, 2, 1), (3, 1, 2, 1), (2, 1, 2, 0)]


def sky(rng, rows):
    """All of it, a zone or a field; in order of RA or in none."""
    ra, dec = rng.uniform(0, 360, rows), np.degrees(np.arcsin(rng.uniform(-1, 1, rows)))
    kind = rng.choice(["all", "all", "zone", "field"])
    if kind != "all":
        dec = rng.uniform(-70, 70) + rng.uniform(0, rng.choice([1, 5]), rows)
    if kind == "field":
        ra = rng.uniform(0, 350) + rng.uniform(0, 4, rows)
    return np.sort(ra) if rng.random() < 0.7 else ra, dec


def written(values, parts, decimals, separator, pad, point):
    """The cells without a sign, and the values that they stand for."""
    scale = 60 ** (parts - 1) * 10**decimals
    ticks = np.floor(abs(values) * scale).astype(np.int64)
    cells = []
    for tick in ticks.tolist():
        whole, fraction = divmod(tick, 10**decimals)
        numbers = [whole // 3600, whole // 60 % 60, whole % 60][3 - parts :]
        numbers[0] = whole // 60 ** (parts - 1)
        end = f"{point}{fraction:0{decimals}}" if decimals else ""
        cells.append(separator.join(f"{n:{pad}2}" for n in numbers) + end)
    return cells, np.copysign(ticks / scale, values)


def other_column(rng, rows):
    """A running number, a magnitude, a signed rate, a year, a constant, or any digits."""
    width = int(rng.integers(3, 7))
    return [
        [f"{k:0{width + 1}}" for k in range(1, rows + 1)],
        [f"{m:5.2f}" for m in rng.normal(9, 1.5, rows).clip(0)],
        [f"{m:03.0f}" for m in rng.normal(85, 12, rows).clip(0)],
        [f"{r:+06.0f}" for r in rng.normal(0, 900, rows)],
        [f"{y:.0f}" for y in rng.uniform(1880, 1935, rows)],
        [f"{rng.integers(10**width):0{width}}"] * rows,
        [f"{n:0{width}}" for n in rng.integers(0, 10**width, rows)],
    ][rng.integers(7)]


def joined(rng, columns, gap):
    gaps = [gap if rng.random() < 0.8 else " " for _ in columns]
    rows = (
        "".join(map("".join, zip(gaps, row, strict=True))) for row in zip(*columns, strict=True)
    )
    return "\n".join([*rows, ""])


def catalogue(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.choice([12, 40, 300]))
    ra_deg, dec_deg = sky(rng, rows)
    ra_parts, ra_decimals, dec_parts, dec_decimals = PRECISIONS[rng.integers(len(PRECISIONS))]
    separator, pad, point = (
        rng.choice(["", "", " "]),
        rng.choice(["0", "0", ""]),
        rng.choice([".", ""]),
    )
    ra, hours = written(ra_deg / 15, ra_parts, ra_decimals, separator, pad, point)
    dec, dec_deg = written(dec_deg, dec_parts, dec_decimals, separator, pad, point)
    plus = rng.choice(["+", "+", " "])
    dec = [("-" if np.signbit(d) else plus) + cell for d, cell in zip(dec_deg, dec, strict=True)]
    before, between, after = (
        [other_column(rng, rows) for _ in range(rng.integers(most))] for most in (3, 2, 4)
    )
    gap = rng.choice(["", " ", "  "]) if not separator else rng.choice([" ", "  "])
    return joined(rng, [*before, ra, *between, dec, *after], gap), hours * 15, dec_deg


def outcome(text):
    try:
        report = newcomb.convert_file(
            write("in.txt", text), "out.csv", "fk4", "fk4", overwrite=True
        )
    except newcomb.InputError as error:
        assert error.code in (*STOPS, "bad-rows", "several-positions"), str(error)
        return None
    # Digits that touch written decimals make a valid list, and that can only get a notice.
    if noticed(report.notices, "split-assumed", "unlike decimals"):
        return None
    return pl.read_csv("out.csv", infer_schema=False)["ra_fk4", "dec_fk4"].cast(pl.Float64)


def is_read(seed):
    text, ra_deg, dec_deg = catalogue(seed)
    if (table := outcome(text)) is None:
        return False
    east = (table["ra_fk4"].to_numpy() - ra_deg + 180) % 360 - 180
    assert abs(np.r_[east, table["dec_fk4"].to_numpy() - dec_deg]).max() < 1e-8, (seed, text[:400])
    return True


def test_known_stars_in_random_layouts_are_right_or_stop():
    assert sum(map(is_read, range(60))) >= 36


def digits_without_a_position(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.choice([12, 40, 300]))
    columns = [other_column(rng, rows) for _ in range(rng.integers(3, 9))]
    for _ in range(rng.integers(3)):  # times of day
        times = written(rng.uniform(0, 24, rows), 3, 0, rng.choice(["", " "]), "0", "")[0]
        columns.insert(rng.integers(len(columns)), times)
    return joined(rng, columns, rng.choice(["", " "]))


@pytest.mark.parametrize("seed", range(40))
def test_digits_without_a_position_stop(seed):
    assert outcome(digits_without_a_position(seed)) is None
