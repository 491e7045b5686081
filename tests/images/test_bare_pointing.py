"""A header with a pointing and no WCS."""

import re

import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from sky import apart_mas
from support import ROOT, raises, warns

import newcomb
from newcomb import Stars, convert, convert_header

RA_DEG, DEC_DEG = 15 * (5 + 32 / 60 + 47 / 3600), -(5 + 24 / 60 + 23 / 3600)
NEW = convert(Stars(RA_DEG, DEC_DEG, "fk4", "1988-11-03"), "fk5")


def raw(without=(), **cards):
    header = fits.Header.fromtextfile(ROOT / "tests/cases/images/pointing-only.hdr")
    header.update(cards)
    for key in without:
        del header[key]
    return header


@pytest.mark.parametrize(
    ("ra", "dec", "form"),
    [
        ("05:32:47.00", "-05:24:23.0", r"05:35:\d\d\.\d+ -05:22:\d\d\.\d+"),
        ("5 32 47", "-5 24 23", r"5 35 \d\d\.\d+ -5 22 \d\d\.\d+"),
        ("05h32m47s", "-05d24m23s", r"05h35m\d\d\.\d+s -05d22m\d\d\.\d+s"),
        (f"{RA_DEG:.8f}", f"{DEC_DEG:.8f}", r"83\.\d{8} -5\.\d{8}"),
    ],
)
def test_it_keeps_its_form(ra, dec, form):
    new = convert_header(raw(RA=ra, DEC=dec), "fk5")
    assert re.fullmatch(form, f"{new['RA']} {new['DEC']}")
    place = SkyCoord(new["RA"], new["DEC"], unit=("deg" if ra[0] == "8" else "hourangle", "deg"))
    assert apart_mas(Stars(place.ra, place.dec), NEW) < 1
    assert (new["RADESYS"], new["EQUINOX"]) == ("FK5", 2000) and ra in str(new["HISTORY"])
    with warns("already-converted"):
        assert convert_header(new, "fk5", "fk4") == new


def test_an_uncertain_unit_stops_and_its_fix_works():
    old = raw(RA=RA_DEG / 15, DEC=DEC_DEG)
    with raises("unit-needed") as caught:
        convert_header(old, "fk5")
    assert {"ra_unit": "hours"} in caught.value.fixes
    new = convert_header(old, "fk5", ra_unit="hours")
    assert apart_mas(Stars(15 * new["RA"], new["DEC"]), NEW) < 0.001
    old.comments["RA"] = "[hours]"
    assert convert_header(old, "fk5")["RA"] == new["RA"]


@pytest.mark.parametrize(
    ("old", "code"),
    [
        (raw(["EQUINOX"]), "frame-not-stated"),
        (raw(EQUINOX=2000.0, EPOCH=1950.0), "frames-conflict"),
        (raw(["EQUINOX"], EPOCH=1988.8), "epoch-or-equinox"),
        (raw(RA=("05:32:47.00", "J2000")), "frames-conflict"),
        (raw(RA=("05:32:47.00", "apparent")), "frame-of-date"),
    ],
)
def test_an_uncertain_frame_stops(old, code):
    with raises(code, newcomb.InputError, "source="):
        convert_header(old, "fk5")
    new = convert_header(old, "fk5", "fk4")
    assert new["RA"].startswith("05:35:14.48") and new["EQUINOX"] == 2000
    assert new.get("EPOCH", 2000) == 2000


def test_every_pair_and_angle_of_a_file(run):
    cards = raw(
        OBJCTRA="05 32 47", OBJCTDEC="-05 24 23", OBJCTEQ=1950.0, BPA=0.0, GUIDERA="05:33:00"
    )
    cards["GUIDEDEC"] = "-05:20:00"
    second = fits.ImageHDU(header=fits.Header({"RA_TARG": RA_DEG, "DEC_TARG": DEC_DEG}))
    fits.HDUList([fits.PrimaryHDU(header=cards), second]).writeto("raw.fits")
    assert run("header raw.fits --to fk5 -o new.fits").says("stale-cards", "GUIDERA")
    first, second = (fits.getheader("new.fits", k) for k in (0, 1))
    assert first["OBJCTRA"].startswith("05 35 14.48") and first["OBJCTEQ"] == 2000
    assert first["BPA"] == pytest.approx(0.278, abs=0.001)
    assert apart_mas(Stars(second["RA_TARG"], second["DEC_TARG"]), NEW) < 0.001
    assert run("header raw.fits --to galactic -o g.fits").fails_with("wcs-not-convertible")
