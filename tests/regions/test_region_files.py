"""DS9 region files: out and back, and against the package regions on a converted image."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from regions import Regions
from sky import apart_mas
from support import ROOT, write

import newcomb
from newcomb import Stars, convert

EVERY = (ROOT / "tests/cases/images/every-shape.reg").read_text()
IN_FK4 = EVERY[: EVERY.index("physical")]
NUMBER = r"(?<![a-z])[+-]?[0-9]+(?:[:.][0-9]+)*"


def converted(text, to, **options):
    write("in.reg", text)
    newcomb.convert_file("in.reg", "out.reg", to, overwrite=True, **{"epoch": "B1980"} | options)
    return Path("out.reg").read_bytes().decode()


def numbers(text):
    """Sexagesimal ones in their leading unit."""
    parts = (word.split(":") for word in re.findall(NUMBER, text))
    return np.array([sum(float(x) / 60**k for k, x in enumerate(each)) for each in parts])


@pytest.mark.parametrize("frame", ["fk5", "icrs", "galactic", "ecliptic"])
def test_out_and_back(frame):
    old = IN_FK4.replace('ellipse(71.3,22.7,20",10")', 'ellipse(71.3,22.7,20",10",0)')
    there = converted(IN_FK4, frame)
    assert "fk4" not in there
    back = converted(there, "fk4")
    assert re.sub(NUMBER, "", back) == re.sub(NUMBER, "", old)
    is_angle = numbers(old) % 1 == 0
    assert abs(numbers(back) - numbers(old))[is_angle].max() < 0.001
    assert abs(numbers(back) - numbers(old))[~is_angle].max() < 1 / 3.6e6 / 15


@pytest.mark.parametrize("frame", ["fk5", "icrs", "galactic"])
def test_the_same_pixels_are_covered(frame):
    cards = {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": 71.33, "CRVAL2": 22.72}
    cards |= {"CDELT1": -2e-4, "CDELT2": 2e-4, "CRPIX1": 400.0, "CRPIX2": 400.0, "EQUINOX": 1950.0}
    fits.writeto("old.fits", np.zeros((800, 800), "u1"), fits.Header(cards | {"MJD-OBS": 44e3}))
    old = fits.getheader("old.fits")
    new = converted(IN_FK4, frame, epoch=None, image="old.fits")

    def masks(text, header):
        text = text.replace('20",10")', '20",10",0)')  # that package needs the angle
        with warnings.catch_warnings(action="ignore"):
            shapes = [shape.to_pixel(WCS(header)) for shape in Regions.parse(text, format="ds9")]
        return [s.to_mask().to_image((800, 800)) for s in shapes if s.area]

    before, after = masks(IN_FK4, old), masks(new, newcomb.convert_header(old, frame))
    assert len(before) == len(after) >= 8
    for a, b in zip(before, after, strict=True):
        assert a.sum() > 40 and (a != b).sum() <= 1 + a.sum() // 2000


def test_only_positions_angles_and_frames_change():
    old = (
        '# fk4, by Ångström; circle(1,2,3)\r\nglobal color=green font="a; b"\r\n'
        "FK4; -circle 05h32m47s -05d24m23s 20\" # text={fk4; 10:00:00} Bob's; bright\r\n"
        "circle point 1.452r +0.1r;image;box(10,10,2,2)\r\n"
        "fk5;circle(10.5d,20d,3p) ;wcs0;fk4;box(0,0,1',1',0)"
    )
    assert re.fullmatch(
        '# fk4, by Ångström; circle\\(1,2,3\\)\r\nglobal color=green font="a; b"\r\n'
        "FK5; -circle 05h35m14\\.\\d{5}s -05d22m29\\.\\d{4}s 20\" # text={fk4; 10:00:00} Bob's; "
        "bright\r\ncircle point 1\\.46\\d{8}r \\+0\\.10\\d{8}r;image;box\\(10,10,2,2\\)\r\n"
        "fk5;circle\\(10.5d,20d,3p\\) ;wcs0;fk4;box\\(0,0,1',1',0\\)",
        converted(old, "fk5"),
    )


def test_the_lists_of_a_panda_keep_their_sweep():
    old = 'fk4;epanda(71,22,350,440,1,1",1",2",2",1,10) # epanda=(350 440 710)(1" 1" 2" 2")(10)\n'
    lists = re.search(r"=\((.*?)\)\((.*?)\)\((.*?)\)", converted(old, "galactic"))
    angles, [rotation] = numbers(lists[1]), numbers(lists[3])
    assert np.diff(angles) == pytest.approx([90, 270], abs=1e-9) and lists[2] == '1" 1" 2" 2"'
    assert (angles[0] - 350) % 360 == pytest.approx((rotation - 10) % 360) != 0


def test_a_bare_wcs_needs_its_image(run):
    write("in.reg", 'wcs; circle(71.3,22.7,3")\n')
    left = run("convert in.reg")
    assert left.out == 'wcs; circle(71.3,22.7,3")\n' and left.says("wcs-left", "--image")
    done = run("convert in.reg --strict --image", ROOT / "examples/map.hdr")
    assert done.out.startswith("icrs; circle(")
    expected = convert(Stars(71.3, 22.7, "fk4", "1979-11-25"))
    assert apart_mas(Stars(*numbers(done.out)[:2]), expected) < 0.1
    assert run("convert in.reg --from fk4").says("epoch-assumed")


@pytest.mark.parametrize(
    "line",
    ["circle(71,22)", "pie(71,22,1,2,3,4)", "circle(71,95,1)", "polygon(1,2,3)", "fk6",
     "circle(1,2,3)&!box(1,2,3,4)", "circle(10p,22,1)", "circle(04:61:00,22:00:00,1)",
     "global coordsys fk4", "# vector(71,22,5)"],
)  # fmt: skip
def test_a_line_that_is_not_understood_stops(run, line):
    done = run("convert", write("in.reg", f"fk4\npoint(1,2)\n{line}\n"), "-o out.reg")
    assert done.fails_with("bad-region", "line 3") and not Path("out.reg").exists()


def test_what_does_not_fit_a_region_file(run):
    write("in.reg", EVERY)
    assert run("convert in.reg --to fk4:B1900").fails_with("format-cannot-hold")
    assert run("convert in.reg -o out.csv").fails_with("format-cannot-hold")
    assert run("convert in.reg --sexagesimal").fails_with("options-conflict", "--sexagesimal")
    assert run("inspect in.reg").fails_with("foreign-format", "DS9")
    assert run("convert", ROOT / "examples/b1950.csv", "--image x").fails_with("options-conflict")
