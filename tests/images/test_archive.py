"""Many FITS files in one command."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from support import ROOT, write

HEADER = fits.Header.fromtextfile(ROOT / "tests/cases/images/mislabelled.hdr")


def archive(count):
    paths = [Path("old", "ab"[k % 2], f"{k:03}.fits") for k in range(count)]
    for k, path in enumerate(paths):
        path.parent.mkdir(parents=True, exist_ok=True)
        image = fits.PrimaryHDU(np.full((4, 4), k, "i2"), HEADER)
        image.header["CRVAL1"] = float(k)
        image.writeto(path)
    return paths


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def test_a_folder_keeps_its_layout_and_a_failure_costs_only_that_file(run):
    paths = archive(4)
    write("old/a/001.fits", paths[0].read_bytes()[:2890])
    write("old/notes.txt", "not an image")
    write("old/no_suffix", paths[0].read_bytes())
    before = contents("old")
    result = run("header old -o new")
    assert result.status == 2 and "6 files: 5 converted, 1 failed" in result.err
    assert result.says("files-failed", "001.fits", "[damaged]")
    assert result.says("not-copied", "notes.txt")
    assert contents("old") == before
    assert set(contents("new")) == set(before) - {"a/001.fits", "notes.txt"}
    run("header", paths[3], "-o one.fits")
    assert contents("new")["b/003.fits"] == Path("one.fits").read_bytes()


def test_a_dry_run_says_the_same_and_writes_nothing(run):
    paths = archive(2)
    dry = run("header", paths, "-o new --dry-run")
    assert dry.status == 0 and not Path("new").exists()
    assert dry.err.startswith(run("header", paths, "-o new").err)
    assert sorted(contents("new")) == ["000.fits", "001.fits"]
    assert run("header", paths[0], "-o x.fits --dry-run").status == 0 and not os.path.exists(
        "x.fits"
    )


def test_nothing_is_replaced_unasked_and_no_input_ever(run):
    paths = archive(2)
    run("header old -o new")
    again = run("header old -o new")
    assert "2 failed" in again.err and again.codes == {"files-failed", "output-exists"}
    assert "2 converted" in run("header old -o new --overwrite").err
    assert run("header old -o old/new").fails_with("output-is-input", "old/new")
    assert run("header", paths, "-o old/a --overwrite").fails_with("output-is-input", "000.fits")
    assert run("header old -o new --overwrite --skip-existing").fails_with(
        "options-conflict", "--overwrite", "--skip-existing"
    )
    write("old/b/000.fits", paths[0].read_bytes())
    assert run("header old/a old/b -o flat").fails_with("outputs-collide")


@pytest.mark.skipif(not hasattr(os, "O_TMPFILE"), reason="elsewhere a .part file is left")
def test_a_killed_run_leaves_whole_files_and_is_resumed(run):
    archive(44)
    words = [sys.executable, "-m", "newcomb", "header", "old", "-o", "new"]
    environment = os.environ | {"NEWCOMB_THREADS": "2"}
    with subprocess.Popen(words, stderr=subprocess.PIPE, env=environment) as process:
        assert process.stderr.readline().startswith(b"[1/44]")
        process.kill()
        process.stderr.read()  # ends when the workers have gone too
    left = contents("new")
    assert 0 < len(left) < 44
    assert f"{len(left)} skipped" in run("header old -o new --skip-existing").err
    whole = contents("new")
    assert len(whole) == 44 and {len(content) for content in whole.values()} == {
        len(left["a/000.fits"])
    }
    assert all(fits.getdata(f"new/{name}")[0, 0] == int(name[2:5]) for name in whole)
