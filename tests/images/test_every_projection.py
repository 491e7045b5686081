"""Every projection, anywhere on the sky, between every pair of frames; read through astropy."""

import itertools
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import PRJ_CODES, WCS
from sky import apart_mas
from support import DATA, ROOT, codes, installed, needs_data, raises

import newcomb
from newcomb import Stars, convert, convert_header
from newcomb.images import reorient

CASES = ROOT / "tests/cases/images"
DATE = "1980-01-01"
FRAMES = {
    "fk4": ("RA--", "DEC-", {"RADESYS": "FK4", "EQUINOX": 1950.0}),
    "fk4-no-e": ("RA--", "DEC-", {"RADESYS": "FK4-NO-E", "EQUINOX": 1950.0}),
    "fk5": ("RA--", "DEC-", {"RADESYS": "FK5", "EQUINOX": 2000.0}),
    "icrs": ("RA--", "DEC-", {"RADESYS": "ICRS"}),
    "galactic": ("GLON", "GLAT", {}),
    "supergalactic": ("SLON", "SLAT", {}),
    "ecliptic": ("ELON", "ELAT", {"RADESYS": "FK5", "EQUINOX": 2000.0}),
    "ecliptic:B1950": ("ELON", "ELAT", {"RADESYS": "FK4-NO-E", "EQUINOX": 1950.0}),
}
PAIRS = list(itertools.permutations(FRAMES, 2))
PARAMETERS = {
    "AZP": {1: 2, 2: 20}, "SZP": {1: 2, 2: 180, 3: 60}, "SIN": {1: 0.1, 2: -0.2},
    "ZPN": {1: 1, 3: 0.3}, "AIR": {1: 45}, "CYP": {1: 1, 2: 0.8}, "CEA": {1: 1}, "BON": {1: 45},
    **{conic: {1: 45, 2: 20} for conic in ("COP", "COE", "COD", "COO")},
}  # fmt: skip


def header(frame, projection, lon_deg, lat_deg, **more):
    lon, lat, label = FRAMES[frame]
    cards = {
        "NAXIS": 2, "NAXIS1": 100, "NAXIS2": 100, "CTYPE1": f"{lon}-{projection}",
        "CTYPE2": f"{lat}-{projection}", "CRVAL1": lon_deg, "CRVAL2": lat_deg, "CRPIX1": -20.0,
        "CRPIX2": 40.0, "CDELT1": -0.01, "CDELT2": 0.01, "DATE-OBS": DATE,
    }  # fmt: skip
    cards |= {f"PV2_{m}": float(x) for m, x in PARAMETERS.get(projection, {}).items()}
    return fits.Header(cards | label | more)


def places(header, frame):
    """As a reader of the written cards gets them."""
    lines = (np.linspace(0.5, header[f"NAXIS{k}"] + 0.5, 9) for k in (1, 2))
    with warnings.catch_warnings(action="ignore"):
        wcs = WCS(fits.Header.fromstring(header.tostring()))
    return Stars(*wcs.all_pix2world(*np.meshgrid(*lines), 1), frame, DATE)


def reference_points(rng, source, target):
    """Anywhere; and on and beside both poles of either frame."""
    yield rng.uniform(0, 360), np.degrees(np.arcsin(rng.uniform(-1, 1)))
    for pole, frame in itertools.product((90, -90), (source, target)):
        off_deg = rng.choice([0, 10 ** rng.uniform(-9, -1)])
        near = Stars(rng.uniform(0, 360), pole - np.sign(pole) * off_deg, frame, DATE)
        near = convert(near, source)
        yield float(near.ra_deg), float(near.dec_deg)


@pytest.mark.parametrize(("number", "projection"), list(enumerate(PRJ_CODES)))
def test_every_projection(number, projection):
    rng = np.random.default_rng(number)
    # Between them, the projections go through every pair twice; each has the smallest turn too.
    pairs = [PAIRS[(4 * number + k) % len(PAIRS)] for k in range(4)]
    for source, target in [("fk5", "icrs"), *pairs]:
        for lon_deg, lat_deg in reference_points(rng, source, target):
            old = header(source, projection, lon_deg, lat_deg)
            new = convert_header(old, target)
            error_mas = apart_mas(convert(places(old, source), target), places(new, target)).max()
            remainder_mas = new["NCERR"] if "fk4" in (source, target) else 0
            assert error_mas < 1 + remainder_mas < 30, (source, target, lon_deg, lat_deg)
            lon, lat, label = FRAMES[target]
            assert (new["CTYPE1"][:4], new["CTYPE2"][:4]) == (lon, lat)
            assert {key: new[key] for key in ("RADESYS", "EQUINOX") if key in new} == label


def test_a_plate_carree_on_the_pole_by_another_reader():
    import starlink.Ast as Ast

    old = fits.Header.fromtextfile(CASES / "pole-plate-carree.hdr")
    with pytest.warns(newcomb.NewcombWarning) as caught:
        new = convert_header(old)
    assert codes(caught) == {"reference-point-moved"}
    channel = Ast.FitsChan()
    for card in new.cards:
        channel.putfits(card.image, False)
    channel.Card = 1
    found = channel.read().tran([[0.5, 200.5], [0.5, 200.5]])
    truth = convert(Stars(*WCS(old).all_pix2world([0.5, 200.5], [0.5, 200.5], 1), "fk5", "J2000"))
    assert apart_mas(found, truth).max() < 0.01


def test_a_fiducial_offset_survives_the_move():
    old = header("fk5", "CAR", 10.0, 90.0, PV1_0=1.0, PV1_1=5.0, PV1_2=20.0)
    new = convert_header(old)
    assert apart_mas(convert(places(old, "fk5")), places(new, "icrs")).max() < 0.01


def test_more_error_than_the_e_terms_explain_stops(run, monkeypatch):
    monkeypatch.setattr(reorient, "_OTHER_POINTS", ())
    done = run("header", CASES / "pole-plate-carree.hdr", "-o new.hdr")
    assert done.fails_with("wcs-not-convertible") and not Path("new.hdr").exists()


def test_the_beam_turns_and_the_pointing_stays_equatorial():
    old = header("fk4", "SIN", 80.0, 20.0, CRPIX1=50.0, BPA=10.0, OBSRA=80.0, OBSDEC=20.0)
    galactic = convert_header(old, "galactic")
    north = convert(Stars([80, 80], [20, 20.001], "fk4", DATE), "galactic")
    east_deg = np.diff(north.lon_deg) * np.cos(np.radians(north.lat_deg[0]))
    turn_deg = np.degrees(np.arctan2(east_deg, np.diff(north.lat_deg)))[0]
    assert galactic["BPA"] == pytest.approx(10 + turn_deg, abs=0.01)
    assert (galactic["OBSRA"], galactic["EQUINOX"]) == (80, 1950)
    for frame in ("fk5", "ecliptic"):
        new, direct = convert_header(galactic, frame), convert_header(old, frame)
        assert [new[k] for k in ("BPA", "OBSRA")] == pytest.approx(
            [direct["BPA"], 80.74004], abs=1e-3
        )


def test_in_an_archive_a_galactic_map_is_left_unless_it_is_asked_for(run):
    Path("old").mkdir()
    for frame in ("galactic", "fk4"):
        fits.writeto(f"old/{frame}.fits", np.zeros((100, 100)), header(frame, "CAR", 30.0, 0.0))
    done = run("header old -o new")
    assert done.status == 0 and done.says("galactic-map", "--from galactic")
    assert Path("new/galactic.fits").read_bytes() == Path("old/galactic.fits").read_bytes()
    assert "2 converted" in run("header old -o asked --from galactic").err
    assert Path("asked/fk4.fits").read_bytes() == Path("new/fk4.fits").read_bytes()
    assert fits.getval("asked/galactic.fits", "CTYPE1") == "RA---CAR"


def test_an_event_list_has_its_own_date_and_goes_to_galactic(run):
    assert "J1984.82;" in run("header", CASES / "event-date.fits", "-o icrs.fits").err
    run("header icrs.fits --to galactic -o galactic.fits")
    assert fits.getval("galactic.fits", "TCTYP3", 1) == "GLON-TAN"
    run("header galactic.fits --to fk4 -o back.fits")
    back = fits.getheader("back.fits", 1)
    assert [back["TCRVL3"], back["TCRVL4"], back["EQUI3"]] == pytest.approx(
        [71.3, 22.7, 1950], abs=1e-5
    )


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("target", ["icrs", "galactic"])
def test_a_plain_map_gets_no_notice(frame, target):
    with warnings.catch_warnings(record=True, action="always") as caught:
        convert_header(header(frame, "CAR", 30.0, 0.0), target)
    assert codes(caught) <= {"already-converted"}


def test_a_frame_for_other_axes_gets_a_notice():
    with pytest.warns(newcomb.NewcombWarning) as caught:
        convert_header(header("fk4", "TAN", 1.0, 2.0), source="galactic")
    assert "from-not-used" in codes(caught)
    with raises("frame-of-date"):
        convert_header(header("fk4", "TAN", 1.0, 2.0), "ecliptic:date")


@needs_data
def test_a_real_map_to_galactic_and_back(run):
    path = DATA / "fits/ngc1316.fits"
    assert run("header", path, "--to galactic -o galactic.fits").status == 0
    assert run("header galactic.fits --to fk4 -o back.fits").status == 0
    old, back = fits.getheader(path), fits.getheader("back.fits")
    assert apart_mas(places(old, "fk4"), places(back, "fk4")).max() < 1
    for name in ("galactic.fits", "back.fits"):
        assert fits.getdata(name).tobytes() == fits.getdata(path).tobytes()
        if installed("fitsverify"):
            assert subprocess.run(["fitsverify", "-q", "-e", name], check=False).returncode == 0
