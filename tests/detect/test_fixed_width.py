"""Fields found from their digits: the result is right, or the run stops."""

import re
import shlex

import numpy as np
import polars as pl
import pytest
from support import DATA, needs_data, noticed, write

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


class Stars:
    """Sixty stars in order of RA, and their two angles in some form."""

    def __init__(self, separator="", point=""):
        rng = np.random.default_rng(7)
        ra_deg, dec_deg = np.sort(rng.uniform(0, 358, 60)), rng.uniform(-60, 60, 60)
        self.write(ra_deg, dec_deg, separator, point)

    def write(self, ra_deg, dec_deg, separator, point):
        self.ra, hours = written(ra_deg / 15, 3, 2, separator, "0", point)
        dec, self.dec_deg = written(dec_deg, 3, 1, separator, "0", point)
        self.dec = ["+-"[int(d < 0)] + cell for d, cell in zip(dec_deg, dec, strict=True)]
        self.ra_deg = 15 * hours

    def lines(self, form="{k:4} {ra}{dec}"):
        rows = enumerate(zip(self.ra, self.dec, strict=True), 1)
        return [form.format(k=k, ra=ra, dec=dec, mag=5 + k % 37 / 10) for k, (ra, dec) in rows]

    def are_in(self, result):
        found = np.array([result["ra_fk4"], result["dec_fk4"]])
        np.testing.assert_allclose(found[:, ~np.isnan(found[0])], [self.ra_deg, self.dec_deg])
        return True


@pytest.fixture
def convert(convert_text):
    return lambda lines, *more: convert_text("\n".join([*lines, ""]), "--from fk4 --to fk4", *more)


def test_it_says_which_characters_were_read(convert):
    stars = Stars()
    result = convert(stars.lines())
    assert stars.are_in(result) and result.says("fields-assumed", "6-13", "14-21")
    assert convert(stars.lines(), "--plan", write("p.toml", 'layout = "fixed"')).codes == set()


def test_inspect_shows_the_rejected_layouts(run):
    out = run("inspect", write("in.txt", "\n".join(Stars().lines())), "--from fk4").out
    assert "layout: its digits: RA in characters 6-13" in out and "rejected: RA in" in out


def test_the_other_columns_are_cut_at_the_gaps(convert):
    table = convert(Stars().lines("S{k:<3} 1931 {mag:3.1f} {ra}{dec} 7 x")).table
    assert table.row(0)[:3] == ("S1", "1931", "5.1") and table.row(0)[10:12] == ("7", "x")


def test_prose_and_page_headings(convert):
    stars = Stars()
    rows, page = stars.lines(), "      Catalogue of 1902, page 12, zone 40"
    result = convert(["Stars seen in 1902", *rows[:30], page, *rows[30:], "Notes: see vol. 12"])
    assert stars.are_in(result)
    assert {"titles-skipped", "not-a-row", "footer-skipped"} <= result.codes


def test_a_row_that_is_out_of_line_is_bad(convert):
    rows = Stars(" ", ".").lines("{k:4}x{ra}{dec} {mag:.0f}")
    rows[20] = rows[20][1:]
    assert convert(rows).fails_with("bad-rows", "line 21")


@pytest.mark.parametrize("form", ["{old}  {new}", "{new}  {old}", "{ra} {RA} {dec} {DEC}"])
def test_of_two_positions_the_one_in_the_frame_is_taken(form, convert):
    old, new = Stars(" ", "."), Stars()
    modern = newcomb.convert(newcomb.Stars(old.ra_deg, old.dec_deg, epoch=1950), "fk5")
    new.write(modern.ra_deg, modern.dec_deg, " ", ".")
    rows = [
        form.format(old=f"{a} {b}", new=f"{c} {d}", ra=a, dec=b, RA=c, DEC=d)
        for a, b, c, d in zip(old.ra, old.dec, new.ra, new.dec, strict=True)
    ]
    result = convert(rows)
    assert old.are_in(result) and result.says("position-assumed", "J2000")


def test_a_stop_gives_the_command_for_a_draft(run, convert):
    stars = Stars()
    others = np.random.default_rng(1).integers(1000, 10_000, 60)  # nothing shows where Dec ends
    rows = [f"{row}{number}" for row, number in zip(stars.lines(), others, strict=True)]
    stopped = convert(rows)
    assert stopped.fails_with("ambiguous-layout", "hhmmssss+ddmmsss")
    run(shlex.split(re.search(r"newcomb (inspect .*) \[", stopped.err)[1]))
    drafted = convert(rows, "--plan in.toml")
    assert stars.are_in(drafted) and "fields-assumed" in drafted.codes


@pytest.mark.parametrize("more", ["", "--on-error blank"])
def test_many_rows_that_break_a_guess_stop_the_run(more, convert, run):
    rows = Stars(" ", ".").lines("s{k} {ra} {dec}")
    rows[::6] = ["odd 12 75 81.3 +95 61 77.1"] * 10
    stopped = convert(rows, more)
    assert stopped.fails_with("layout-does-not-fit", "10 of 60") and "on-error" not in stopped.err
    run("inspect in.txt --from fk4 --save-plan p.toml")
    assert convert(rows, "--plan p.toml", more).fails_with("layout-does-not-fit")


def test_placeholders_do_not_count_against_a_guess(convert):
    rows = Stars(" ", ".").lines("s{k} {ra} {dec}")
    rows[::6] = ["none 99 99 99.9 +99 99 99.9"] * 10
    assert convert(rows, "--on-error blank").codes == {"unconverted"}


def test_parts_by_number_count_the_words(convert):
    stars = Stars(" ", ".")
    rows = stars.lines("{k} 1974 09 {ra} {dec}")
    assert stars.are_in(convert(rows, "--ra 4,5,6 --dec 7,8,9"))
    rows[3] += " faint"
    assert stars.are_in(convert(rows, "--ra 4,5,6 --dec 7,8,9"))
    assert stars.are_in(
        convert(["n RA Dec", *stars.lines("{k} {ra} {dec}")], "--ra 2,3,4 --dec 5,6,7")
    )


def test_lines_chosen_by_their_text_and_fields_by_their_keys(convert):
    stars = Stars(":", ".")
    rows = [
        line
        for row in stars.lines("SOURCE='s {k}' RA = {ra} DEC={dec}")
        for line in (row, "FLUX=1 /")
    ]
    plan = 'layout = "fields"\ncontaining = "DEC"\n[columns]\nra.field = "RA"\ndec.field = "DEC"'
    assert stars.are_in(convert(rows, "--plan", write("p.toml", plan)))


def test_decimal_hours_all_over_the_sky(convert):
    rows = [f"{k / 5},{k - 60}" for k in range(120)]
    result = convert(rows)
    assert result["ra_fk4"][-1] == pytest.approx(357) and "ra-under-24" in result.codes
    assert convert(rows[:90])["ra_fk4"][-1] == pytest.approx(17.8)


def test_two_columns_that_may_be_a_motion(convert):
    result = convert(["ra,dec,Ma,Md", "100,20,-0.012,0.031", "200,30,0.004,-0.110"])
    assert result.says("motion-not-used", '"Ma"', '"Md"')


@needs_data
@pytest.mark.parametrize("plan", sorted((DATA / "layouts").glob("*.toml")), ids=lambda p: p.stem)
def test_real_catalogues_by_their_drafts(plan):
    path, true = plan.with_suffix(".txt"), dict(newcomb.Plan.load(plan))
    if plan.stem == "3c":  # two rows have tenths of a second, as Cygnus A's 44.5
        true["columns"]["s"] = "19-22"
    if plan.stem == "seyferts":  # NGC 7811 is the last row
        true["lines"] = "14-935"
    places = []
    for keys in (true, newcomb.inspect(path, true["from"])):
        newcomb.convert_file(path, "o.csv", plan=keys, on_error="blank", overwrite=True)
        places.append(pl.read_csv("o.csv", infer_schema=False)["ra_icrs", "dec_icrs"].drop_nulls())
    np.testing.assert_allclose(*(p.cast(pl.Float64).to_numpy() for p in places), atol=1e-9)
