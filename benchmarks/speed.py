"""Time newcomb beside its peers, check that the answers agree, and print the ratios.

`speed.py [GROUP ...]`, with some of GROUPS.
"""

import compileall
import json
import os
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

import erfa
import numpy as np
import polars as pl
from simulate import pair
from sky import sky
from speed_arrays import arrays  # noqa: F401
from speed_formats import formats  # noqa: F401
from speed_limits import limits  # noqa: F401
from speed_match import match  # noqa: F401
from timing import MILLION, NEWCOMB, PEERS, agree, best, process, row

import newcomb
from newcomb.core import almanac
from newcomb.core.angles import sexagesimal

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
GROUPS = (
    "arrays",
    "single",
    "files",
    "formats",
    "layouts",
    "witnesses",
    "mixed",
    "dates",
    "large",
    "images",
    "compare",
    "match",
    "limits",
)


def single():
    from astropy.coordinates import FK5, SkyCoord

    ours, result = best(lambda: newcomb.convert(newcomb.Stars(10.0, 20.0, epoch=1950), "fk5"), 500)
    theirs, coord = best(
        lambda: SkyCoord(10.0, 20.0, unit="deg", frame="fk4").transform_to(FK5(equinox="J2000")),
        500,
    )
    agree(result, (coord.ra.rad, coord.dec.rad), 10)
    row("one star, repeated", ours, "`SkyCoord`", theirs, "10×", "ms", 1e3)
    one_liner = (
        "from astropy.coordinates import FK5, SkyCoord; "
        "print(SkyCoord('00h40m', '20d', frame='fk4').transform_to(FK5(equinox='J2000')))"
    )
    theirs, _ = process(sys.executable, "-c", one_liner, repeats=9)
    ours, _ = process(*NEWCOMB, "point", "00h40m", "20d", "--to", "fk5", repeats=9)
    row("`newcomb point`, whole process", ours, "astropy one-liner", theirs, "3×")


def catalogue(name, n, text=False):
    stars = sky(n)
    ra, dec = stars.ra_deg.round(7), stars.dec_deg.round(7)
    if text:
        ra, dec = (pl.Series(sexagesimal(*a)).cast(pl.String) for a in ((ra, "ra"), (dec, "dec")))
    magnitudes = np.random.default_rng(1).uniform(5, 15, n).round(2)
    table = pl.DataFrame({"id": np.arange(n), "RA1950": ra, "DE1950": dec, "Vmag": magnitudes})
    table.write_parquet(name) if name.endswith("parquet") else table.write_csv(name)
    return name


def convert(source):
    target = "ours" + Path(source).suffix
    return process(*NEWCOMB, "convert", source, "-o", target, "--to", "fk5")


def files_agree(suffix, mas):
    read = pl.read_parquet if suffix == "parquet" else pl.read_csv
    places = (
        read(f"{name}.{suffix}", columns=["ra_fk5", "dec_fk5"]) for name in ("ours", "theirs")
    )
    agree(*(np.radians(place.to_numpy().T) for place in places), mas)


def files():
    source, work = catalogue("decimal.csv", MILLION), "a million rows of decimal CSV"
    ours, _ = convert(source)
    theirs, _ = process(*PEERS, "astropy_script", source, "theirs.csv")
    files_agree("csv", 10)
    row(work, ours, "astropy script", theirs, "5×")
    if shutil.which("stilts"):
        command = "cmd=addskycoords fk4 fk5 RA1950 DE1950 ra_fk5 dec_fk5"
        theirs, _ = process(
            "stilts", "tpipe", f"in={source}", "ifmt=csv", command, "out=theirs.csv"
        )
        newcomb.convert_file(
            source, "ours.csv", "fk5", epoch="B2000", overwrite=True
        )  # as it assumes
        files_agree("csv", 0.03)
        row(work, ours, "STILTS", theirs, "3×")
    else:
        print(f"| {work} | | STILTS | not installed | | 3× |")
    source = catalogue("sexagesimal.csv", MILLION, text=True)
    ours, _ = convert(source)
    theirs, _ = process(*PEERS, "astropy_script", source, "theirs.csv", repeats=1)
    files_agree("csv", 10)
    row("a million rows of sexagesimal CSV", ours, "astropy script", theirs, "30×")


def layouts():
    """Packed digits with implied decimals, among other digits, and with no header."""
    plain, _ = convert(catalogue("plain.csv", MILLION))
    Path("ours.csv").rename("theirs.csv")
    lines = packed_lines(pl.read_csv("plain.csv"))
    lines.write_csv("packed.txt", include_header=False)
    lines.head(1000).write_csv("few.txt", include_header=False)
    options = ("--from", "fk4", "-o", "ours.csv", "--to", "fk5")
    ours, memory = process(*NEWCOMB, "convert", "packed.txt", *options)
    files_agree("csv", 18.1)  # the digits are cut off at 0.001 s and 0.01 arcsec
    work = f"a million rows of packed digits, their layout found, in {memory:.0f} MB"
    row(work, ours, "our own plain CSV", plain, "2× the time")
    with open("many.txt", "wb") as many:
        many.writelines([Path("packed.txt").read_bytes()] * 5)
    more, memory = process(*NEWCOMB, "convert", "many.txt", *options, repeats=1)
    row(f"5 million of those, in {memory:.0f} MB", more, "our own million", ours, "flat memory")
    plan = dict(newcomb.inspect("few.txt", "fk4"), assumed=[])
    newcomb.Plan(plan).save("packed.toml")
    planned, _ = process(*NEWCOMB, "convert", "packed.txt", *options, "--plan", "packed.toml")
    row("the million", ours, "our own, by a plan", planned, "1 s more")
    lines = spaced_lines(pl.read_csv("plain.csv"))
    for work, header in (("under a header", True), ("as a list, with no header", False)):
        lines.write_csv("spaced.txt", include_header=header)
        ours, _ = process(*NEWCOMB, "convert", "spaced.txt", *options)
        files_agree("csv", 1)
        row(
            f"a million aligned rows of words, {work}",
            ours,
            "our own plain CSV",
            plain,
            "2× the time",
        )


def spaced_lines(table):
    ra, dec = (
        pl.Series(sexagesimal(table[name].to_numpy(), axis)).cast(pl.String)
        for name, axis in (("RA1950", "ra"), ("DE1950", "dec"))
    )
    name, magnitude = (table[name].cast(pl.String).str.pad_start(7) for name in ("id", "Vmag"))
    return (name + " " + ra + " " + dec + magnitude).to_frame(
        "     id RA            Dec             Vmag"
    )


def packed_lines(table):
    def digits(degrees, axis):
        text = pl.Series(sexagesimal(degrees.to_numpy(), axis)).cast(pl.String)
        return text.str.replace_all("[ .]", "").str.head(-1)

    ra, dec = digits(table["RA1950"], "ra"), digits(table["DE1950"], "dec")
    magnitude = (table["Vmag"] * 100).round().cast(pl.Int32).cast(pl.String).str.zfill(4)
    return (table["id"].cast(pl.String).str.zfill(7) + magnitude + ra + dec).to_frame()


def witnesses():
    stars = sky(100_000)
    new, galactic = (newcomb.convert(stars, frame) for frame in ("fk5", "galactic"))
    angles = {
        f"{name}{year}": pl.Series(sexagesimal(values, axis)).cast(pl.String)
        for year, s in ((1950, stars), (2000, new))
        for name, values, axis in (("RA", s.ra_deg, "ra"), ("DE", s.dec_deg, "dec"))
    }
    table = pl.DataFrame({**angles, "l": galactic.lon_deg.round(2), "b": galactic.lat_deg.round(2)})
    digits = (pl.col(name).str.replace_all(" ", "") for name in ("RA1950", "DE1950"))
    name = "PKS " + next(digits).str.head(4) + next(digits).str.head(3)
    table.with_columns(name=name).write_csv("twice.csv")
    words = (*NEWCOMB, "convert", "twice.csv", "-o", "ours.csv")
    (theirs, _), (ours, _) = process(*words, "--no-check", repeats=7), process(*words, repeats=7)
    if Path("stderr").read_text().count("checked: agrees") != 3:
        sys.exit("A witness was missed.")
    work = "100,000 rows, checked against a second position, l and b, and names"
    row(work, ours, "our own `--no-check`", theirs, "0.15 s more")


def mixed():
    table = pl.read_csv(catalogue("plain.csv", MILLION)).rename({"RA1950": "ra", "DE1950": "dec"})
    frames = np.random.default_rng(2).choice(["B1950", "J2000", "galactic"], MILLION)
    table.with_columns(frame=frames).write_csv("mixed.csv")
    one, _ = process(*NEWCOMB, "convert", "plain.csv", "-o", "theirs.csv", "--to", "fk5", repeats=5)
    ours, _ = process(*NEWCOMB, "convert", "mixed.csv", "-o", "ours.csv", "--to", "fk5", repeats=5)
    a, b = (pl.read_csv(f"{n}.csv").filter(frames == "B1950") for n in ("ours", "theirs"))
    agree(*(np.radians(t.select("ra_fk5", "dec_fk5").to_numpy().T) for t in (a, b)), 1e-6)
    work = "a million rows of CSV in three frames, mixed at random"
    row(work, ours, "our own, in one frame", one, "2× the time")


def dates():
    jd = np.random.default_rng(3).uniform(2440000.5, 2440000.5 + 30 * 365.25, MILLION)
    stars = newcomb.Stars(sky(MILLION).ra_deg, sky(MILLION).dec_deg, "icrs")
    years, some = erfa.epj(jd, 0), slice(MILLION // 50)

    def with_erfa():
        ra, dec = np.radians([stars.ra_deg[some], stars.dec_deg[some]])
        ra, dec, origins = erfa.atci13(ra, dec, 0, 0, 0, 0, jd[some], 0)
        return ra - origins, dec

    def from_nothing():
        almanac._page.cache_clear()
        return newcomb.convert(stars, "apparent", to_epoch=years)

    theirs, expected = best(with_erfa, 2)
    first, _ = best(from_nothing, 3)
    ours, result = best(lambda: newcomb.convert(stars, "apparent", to_epoch=years), 5)
    agree(result[some], expected, 1)
    work = "a million apparent places, a date each in 30 years"
    row(work, first, "`erfa.atci13`, from 20,000", theirs * 50, "50×")
    row("the same again, with those days kept", ours, "`erfa.atci13`", theirs * 50, "200×")

    plain, _ = convert(catalogue("plain.csv", MILLION))
    table = pl.read_csv("plain.csv").rename({"RA1950": "ra", "DE1950": "dec"})
    equinoxes = np.random.default_rng(4).uniform(1850, 1980, MILLION).round(4)
    table = table.with_columns(equinox=equinoxes)
    table.write_csv("each.csv")
    ours, memory = convert("each.csv")
    last = newcomb.Stars(table["ra"][-1], table["dec"][-1], f"fk4:B{equinoxes[-1]}")
    found = pl.read_csv("ours.csv")[-1]
    agree(newcomb.convert(last, "fk5"), np.radians([found["ra_fk5"], found["dec_fk5"]]), 0.001)
    work = f"a million rows of CSV with an equinox each, in {memory:.0f} MB"
    row(work, ours, "our own plain CSV", plain, "2× the time")
    pl.concat([table] * 5).write_csv("each.csv")
    more, memory = convert("each.csv")
    row(f"5 million of those, in {memory:.0f} MB", more, "our own million", ours, "flat memory")


def large():
    for suffix, name in (("csv", "CSV"), ("parquet", "Parquet")):
        small, _ = convert(catalogue(f"small.{suffix}", MILLION))
        source = catalogue(f"large.{suffix}", 10 * MILLION)
        ours, memory = convert(source)
        theirs, their_memory = process(*PEERS, "polars_and_erfa", source, f"theirs.{suffix}")
        files_agree(suffix, 0.03)
        work = f"10 million rows of {name}"
        row(
            f"{work}, in {memory:.0f} MB",
            ours,
            f"Polars and ERFA, in {their_memory:.0f} MB",
            theirs,
            "1×; 600 MB",
        )
        row(work, ours, "our own million", small, "11× the time")
    for size in ("small", "large"):
        newcomb.convert_file(f"{size}.parquet", f"{size}.fits")
    (small, _), (ours, memory) = convert("small.fits"), convert("large.fits")
    row(f"10 million rows of FITS, in {memory:.0f} MB", ours, "our own million", small, "")


def images():
    from astropy.io import fits

    header = fits.Header.fromtextfile(EXAMPLES / "map.hdr")
    results = []
    for n in (100, 1000):
        os.mkdir(f"old{n}")
        for k in range(n):
            header["CRVAL1"] = 360 * k / n
            fits.writeto(f"old{n}/{k}.fits", np.zeros((200, 200), "f4"), header)
        results.append(process(*NEWCOMB, "header", f"old{n}", "-o", f"new{n}", repeats=1))
    new = fits.getheader("new1000/500.fits")
    expected = newcomb.convert(newcomb.Stars(180, header["CRVAL2"], epoch="1979-11-25"))
    agree(newcomb.Stars(new["CRVAL1"], new["CRVAL2"]), expected, 0.001)
    (small, small_memory), (ours, memory) = results
    work = f"`header`, 1,000 small images, in {memory:.0f} MB a process"
    row(work, ours, f"our own 100, in {small_memory:.0f} MB", small, "30 s")
    times = []
    for n in (100, 1000):
        extensions = [fits.ImageHDU(np.zeros((8, 8), "f4"), header) for _ in range(n)]
        fits.HDUList([fits.PrimaryHDU(), *extensions]).writeto(f"many{n}.fits")
        times.append(process(*NEWCOMB, "header", f"many{n}.fits", "-o", "ours.fits", repeats=2)[0])
    work = "`header`, 1,000 extensions with one reference point"
    row(work, times[1], "our own 100", times[0], "10× the time")


def compare():
    results = []
    for n in (MILLION // 10, MILLION):
        old, new = pair(n)
        for name, stars in (
            ("old", newcomb.convert(old, "fk4")),
            ("new", newcomb.convert(new, "icrs")),
        ):
            values = stars.ra_deg, stars.dec_deg, stars.pm_ra_cosdec_mas_yr, stars.pm_dec_mas_yr
            pl.DataFrame(values, ["ra", "dec", "pmra", "pmdec"]).write_parquet(f"{name}.parquet")
        words = "compare old.parquet new.parquet --from fk4 --against icrs --json"
        results.append(process(*NEWCOMB, *words.split(), repeats=2))
        found = json.loads(Path("stdout").read_text())
        if found["matched"] < 0.98 * n or abs(found["delta_n_arcsec_cy"] - 0.4355) > 0.003:
            sys.exit("The comparison missed the planted values.")
    (small, _), (ours, memory) = results
    work = f"`compare`, two catalogues of a million, in {memory:.0f} MB"
    row(work, ours, "our own 100,000", small, "15× the time; 2 GB")


if __name__ == "__main__":
    warnings.simplefilter("ignore", newcomb.NewcombWarning)
    # As pip would have done; an editable install leaves it to the first run that may write.
    compileall.compile_dir(Path(newcomb.__file__).parent, quiet=1)
    print("| Work | newcomb | Peer | Its time | Ratio | Target |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for group in sys.argv[1:] or GROUPS:
            globals()[group]()
