"""The benchmark's group for `match`."""

import os
import shutil
import sys

import polars as pl
from astropy.table import Table
from old_catalogues import reference_stars, simulated
from timing import MILLION, NEWCOMB, process, row

WORDS = ("--from", "fk4:B1900", "--epoch", "B1900")


def write_pair(rows, stars):
    found = simulated(rows, 0.5, stars=stars, share=0.95, tails=True)
    for name in ("old", "reference"):
        table = pl.DataFrame(getattr(found, name)).with_columns(pl.col(pl.Float64).round(7))
        table.write_parquet(f"{name}.parquet")
        table.write_csv(f"{name}.csv")
    return found


def timed(reference, truth, suffix="parquet", repeats=3):
    words = ("match", f"old.{suffix}", reference, *WORDS, "-o", f"ours.{suffix}")
    result = process(*NEWCOMB, *words, repeats=repeats)
    found = getattr(pl, f"read_{suffix}")(f"ours.{suffix}")["match_id"]
    right = (found.fill_null(-1) == truth).mean()
    if right < 0.999:
        sys.exit(f"Only {right:.2%} of the rows are right.")
    return *result, right


def with_stilts(suffix):
    """It is given both catalogues in one frame at one epoch, and a radius that suits them."""
    for name, words in (("old", WORDS), ("reference", ("--from", "icrs", "--to-epoch", "B1900"))):
        process(*NEWCOMB, "convert", f"{name}.parquet", *words, "-o", "ours.parquet", repeats=1)
        table = pl.read_parquet("ours.parquet")
        ra, dec = ("ra_icrs", "dec_icrs") if name == "old" else ("ra_icrs_2", "dec_icrs_2")
        table = table.select("^(source_id|mag|pmra|pmdec)$", ra=pl.col(ra), dec=pl.col(dec))
        table = table.with_columns(pl.col("ra", "dec").round(7))
        if suffix == "csv":
            table.write_csv(f"{name}_icrs.csv")
        else:
            Table(table.to_dict()).write(f"{name}_icrs.fits")
    return process(
        "stilts", "tskymatch2", f"in1=old_icrs.{suffix}", f"in2=reference_icrs.{suffix}",
        f"ifmt1={suffix}", f"ifmt2={suffix}", "error=10", "join=all1", f"out=theirs.{suffix}",
    )[0]  # fmt: skip


def match():
    found = write_pair(MILLION // 2, MILLION // 2)
    text, _, right = timed("reference.csv", found.truth, "csv")
    half, _, _ = timed("reference.parquet", found.truth)
    work = f"`match`, half a million against as many, a century apart, CSV; {right:.2%} right"
    if shutil.which("stilts"):
        row(work, text, "STILTS's `tskymatch2`", with_stilts("csv"), "3×")
        row("the same, Parquet", half, "`tskymatch2` on FITS", with_stilts("fits"), "")
    else:
        print(f"| {work} | | STILTS | not installed | | 3× |")
    whole, memory, _ = timed("reference.parquet", write_pair(MILLION, MILLION).truth)
    row(f"a million against a million, in {memory:.0f} MB", whole, "our own half", half, "1.5 GB")

    found = write_pair(MILLION // 10, MILLION)
    os.mkdir("folder")
    os.rename("reference.parquet", "folder/0.parquet")
    for k in range(1, 20):
        more = reference_stars(MILLION, 100 + k)
        more["source_id"] += k * MILLION
        more["mag"] += 3
        pl.DataFrame(more).write_parquet(f"folder/{k}.parquet")
    ours, memory, _ = timed("folder", found.truth, repeats=1)
    work = f"100,000 against a folder of 20 million, in {memory:.0f} MB"
    row(work, ours, "our own million against a million", whole, "1.5 GB")
