"""Converted headers, read through astropy.wcs, against the conversion of each point."""

import gzip
import warnings
from pathlib import Path

import numpy as np
import pytest
from astropy.coordinates import position_angle
from astropy.io import fits
from astropy.wcs import WCS
from sky import apart_mas, radians
from support import DATA, needs_data, noticed, raises, warns, write

import newcomb
from newcomb import Stars, convert, convert_header

STEP = 2 / 500  # a field 2° wide
TURNED = np.array([[-np.cos(0.4), -np.sin(0.4)], [-np.sin(0.4), np.cos(0.4)]])


def header(projection="TAN", without=(), **cards):
    base = {
        "NAXIS": 2,
        "NAXIS1": 500,
        "NAXIS2": 500,
        "CTYPE1": f"RA---{projection}",
        "CTYPE2": f"DEC--{projection}",
        "CRPIX1": 250.0,
        "CRPIX2": 251.0,
        "CRVAL1": 170.0,
        "CRVAL2": 40.0,
        "CDELT1": -STEP,
        "CDELT2": STEP,
        "EQUINOX": 1950.0,
    }
    return fits.Header(
        {k.replace("__", "-"): v for k, v in (base | cards).items() if k not in without}
    )


def matrix(style, values):
    return {f"{style}{i + 1}_{j + 1}": float(x) for (i, j), x in np.ndenumerate(values)}


def places(header, key=" ", frame="fk4", epoch=None, points=41):
    with warnings.catch_warnings(action="ignore"):
        wcs = WCS(header, key=key)
        axes = [
            np.linspace(
                0.5, header[f"NAXIS{k}"] + 0.5, points if k - 1 in (wcs.wcs.lng, wcs.wcs.lat) else 2
            )
            for k in range(1, wcs.naxis + 1)
        ]
        world = wcs.all_pix2world(np.stack(np.meshgrid(*axes), -1).reshape(-1, wcs.naxis), 1)
    others = np.delete(world, [wcs.wcs.lng, wcs.wcs.lat], axis=1)
    return Stars(world[:, wcs.wcs.lng], world[:, wcs.wcs.lat], frame, epoch), others


def error_mas(old, new, source="fk4", target="icrs", key=" ", epoch=None, points=41):
    (before, old_others), (after, others) = (
        places(old, key, source, epoch, points),
        places(new, key, points=points),
    )
    np.testing.assert_array_equal(others, old_others)
    with np.errstate(invalid="ignore"):
        return np.nanmax(apart_mas(convert(before, target), after))


CD = {"without": ("CDELT1", "CDELT2"), **matrix("CD", TURNED * STEP)}
CUBE = {
    "NAXIS": 4,
    "NAXIS3": 8,
    "NAXIS4": 2,
    "CTYPE3": "FREQ",
    "CRVAL3": 1.4e9,
    "CDELT3": 1e5,
    "CRPIX3": 1.0,
    "CTYPE4": "STOKES",
    "CRVAL4": 1.0,
    "CDELT4": 1.0,
    "CRPIX4": 1.0,
}
ZENITHAL = {
    **{name: header(name) for name in ("TAN", "SIN", "ARC", "ZEA", "STG", "NCP")},
    "CD": header(**CD),
    "PC": header(CDELT1=STEP / 2, **matrix("PC", TURNED @ [[1, 0.1], [0, 1]])),
    "old PC": header(PC001001=0.8, PC001002=0.6, PC002001=-0.6, PC002002=0.8),
    "CROTA2": header(CROTA1=0.0, CROTA2=25.0, CDELT1=-STEP / 2),
    "CD beside CROTA2": header(CROTA2=5.0, **matrix("CD", TURNED * STEP)),
    "swapped": header(CTYPE1="DEC--TAN", CTYPE2="RA---TAN", CRVAL1=40.0, CRVAL2=170.0, **CD),
    "swapped CROTA": header(
        CTYPE1="DEC--SIN", CTYPE2="RA---SIN", CRVAL1=40.0, CRVAL2=170.0, CROTA1=20.0
    ),
    "cube": header("SIN", **CUBE),
    "cube with CD": header(**CUBE, **CD, CD3_3=1e5, CD4_4=1.0),
    "frequency first": header(
        NAXIS=3,
        NAXIS3=500,
        CTYPE1="FREQ",
        CRVAL1=1e9,
        CDELT1=1e3,
        CTYPE2="RA---SIN",
        CRVAL2=10.0,
        CTYPE3="DEC--SIN",
        CRVAL3=-20.0,
        CRPIX3=250.0,
        CDELT3=STEP,
    ),
    "SIP": header("TAN-SIP", **CD, A_ORDER=2, B_ORDER=2, A_2_0=2e-5, A_1_1=-1e-5, B_0_2=3e-5),
    "TPV": header(
        "TPV",
        **CD,
        PV1_0=1e-3,
        PV1_1=1.01,
        PV1_4=2e-3,
        PV1_7=1e-3,
        PV2_1=0.99,
        PV2_2=1e-3,
        PV2_5=3e-3,
    ),
    "TPV called TAN": header(**CD, PV1_1=1.01, PV1_5=2e-3, PV2_1=0.99, PV2_6=3e-3),
    "slant SIN": header("SIN", PV2_1=0.2, PV2_2=-0.4),
    "NCP turned": header("NCP", CROTA2=10.0, CRVAL2=25.0, **CUBE),
    "ZPN": header("ZPN", PV2_1=1.0, PV2_3=40.0),
    "tilted AZP": header("AZP", PV2_1=2.0, PV2_2=30.0),
    "north pole": header(CRVAL2=90.0),
    "south pole": header("SIN", CRVAL2=-90.0, CROTA2=0.0),
    "beside the pole": header(CRVAL1=359.68, CRVAL2=89.72),
    "LONPOLE": header(LONPOLE=150.0, LATPOLE=40.0),
    "across 0h": header(CRVAL1=359.7),
    "in arcseconds": header(
        CUNIT1="arcsec", CUNIT2="arcsec", CRVAL1=36000.0, CRVAL2=7200.0, CDELT1=-14.0, CDELT2=14.0
    ),
    "cut-out": header(CRPIX1=-2500.0),
}
CONIC = {"PV2_1": 45.0, "PV2_2": 10.0}
OTHERS = {
    **{name: header(name) for name in ("CAR", "MER", "SFL", "GLS", "AIT", "MOL")},
    "COE": header("COE", **CONIC),
    "CAR off the equator": header("CAR", CRVAL2=0.0, CRPIX2=-12000.0),
    "CAR in the south": header("CAR", CRVAL2=-30.0),
    "CAR on the equator": header("CAR", CRVAL2=0.0),
}


@pytest.mark.parametrize("name", [*ZENITHAL, *OTHERS])
@pytest.mark.parametrize(("source", "target"), [("fk4", "icrs"), ("fk5", "fk4"), ("fk5", "icrs")])
def test_small_fields(name, source, target):
    old = (ZENITHAL | OTHERS)[name].copy()
    old["EQUINOX"], old["DATE-OBS"] = 1950.0 if source == "fk4" else 2000.0, "1979-11-25"
    before = old.copy()
    new = convert_header(old, target)
    error = error_mas(old, new, source, target, epoch="1979-11-25")
    # Where the projection is far from linear about the image, a change of scale fits less well.
    curved = name in ("cut-out", "tilted AZP", "NCP turned", "ZPN")
    assert error < (5 if name in OTHERS else 1 if curved else 0.15)
    assert new["NCERR"] == pytest.approx(error, rel=0.02, abs=0.002)
    assert (
        old == before
        and new["RADESYS"] == target.upper()
        and new.get("EQUINOX") == (1950 if target == "fk4" else None)
    )
    assert error_mas(old, convert_header(new, source), source, source) < 2 * max(error, 0.01)


@pytest.mark.parametrize(
    "old",
    [
        header(CDELT1=-0.1, CDELT2=0.1),
        header("SIN", CDELT1=-0.25, CDELT2=0.25),
        header("AIT", CRVAL2=0.0, CDELT1=-0.7, CDELT2=0.35),
        header("CAR", CRVAL2=0.0, CRPIX1=250.5, CRPIX2=250.5, CDELT1=-0.72, CDELT2=0.36),
    ],
    ids=lambda h: h["CTYPE1"],
)
def test_on_wide_fields_the_reported_error_is_the_true_one(old):
    new = convert_header(old)
    assert 20 < new["NCERR"] == pytest.approx(error_mas(old, new, points=300), rel=0.02)
    assert error_mas(old, convert_header(old, source="fk4-no-e"), "fk4-no-e") < 0.01


def test_an_error_over_a_tenth_of_a_pixel_is_a_warning():
    old = header(NAXIS1=200_000, NAXIS2=200_000, CRPIX1=1e5, CRPIX2=1e5, CDELT1=-2e-4, CDELT2=1e-5)
    with warns("field-too-wide"):
        convert_header(old)


def test_the_style_is_kept_and_nothing_stale_is_left():
    new = convert_header(ZENITHAL["CROTA2"])
    assert new["CROTA2"] != 25 and not {"PC1_1", "CD1_1", "LONPOLE"} & set(new)
    new = convert_header(
        header(
            CROTA2=5.0, EPOCH=1950.0, RADECSYS="FK4", CHECKSUM="x", **matrix("CD", TURNED * STEP)
        )
    )
    assert not {"CROTA2", "CDELT1", "EPOCH", "RADECSYS", "EQUINOX", "CHECKSUM"} & set(new)
    assert {"newcomb: old CRVAL1 = 170.0", "newcomb: old EPOCH = 1950.0"} <= set(new["HISTORY"])


def test_the_beam_and_the_pointing_turn_with_the_frame():
    old = header(
        "SIN",
        CRVAL1=90.0,
        CRVAL2=80.0,
        BPA=30.0,
        OBSRA=90.0,
        OBSDEC=80.0,
        RA="06:00:00",
        DEC="+80:00:00",
        RA_OBJ=6.0,
        DEC_OBJ=80.0,
    )
    old.add_history("AIPS   CLEAN BMAJ=  1.0E-03 BMIN=  1.0E-03 BPA=  30.00")
    with warns("pointing-left") as caught:
        new = convert_header(old)
    assert noticed(caught, "pointing-left", "RA_OBJ", "DEC_OBJ", "near")
    step = 1e-4
    ra, dec = radians(
        convert(
            Stars([90, 90 + step * 0.5 / np.cos(np.radians(80))], [80, 80 + step * np.sqrt(0.75)])
        )
    )
    assert new["BPA"] == pytest.approx(position_angle(ra[0], dec[0], ra[1], dec[1]).deg, abs=1e-3)
    assert abs(new["BPA"] - 30) > 1 and f"BPA= {new['BPA']:.3f}" in str(new["HISTORY"])
    assert (new["OBSRA"], new["OBSDEC"]) == pytest.approx((new["CRVAL1"], new["CRVAL2"]))
    assert new["RA"].startswith("06:08:5") and new["RA_OBJ"] == 6


def test_alternate_letters():
    old = header()
    for key, cards in (
        ("A", header(EQUINOX=1900.0, CRVAL1=20.0)),
        ("G", header(CTYPE1="GLON-TAN", CTYPE2="GLAT-TAN")),
    ):
        old.update({k + key: v for k, v in cards.items() if not k.startswith("NAXIS")})
    new = convert_header(old, "fk5")
    assert (
        error_mas(old, new, "fk4", "fk5") < 0.15 and error_mas(old, new, "B1900", "fk5", "A") < 0.15
    )
    assert (new["RADESYSA"], new["EQUINOXA"], new["CRVAL1G"]) == ("FK5", 2000, 170)


@pytest.mark.parametrize(
    ("cards", "frame", "epoch"),
    [
        ({"EQUINOX": 1983.0}, "fk4:B1983", None),
        ({"EQUINOX": 1984.0}, "fk5:J1984", None),
        ({}, "icrs", None),
        ({"EQUINOX": 0}, "icrs", None),
        ({"EQUINOX": "B1950"}, "fk4", None),
        ({"EQUINOX": "1950.0"}, "fk4", None),
        ({"EPOCH": 1950.0}, "fk4", None),
        ({"RADECSYS": "FK4"}, "fk4", None),
        ({"RADESYS": "FK5", "EQUINOX": 1975.0}, "fk5:J1975", None),
        ({"RADESYS": "FK4-NO-E"}, "fk4-no-e", None),
        ({"RADESYS": "ICRS", "EQUINOX": 1950.0}, "icrs", None),
        ({"EQUINOX": 1950.0, "EPOCH": 1979.9}, "fk4", "B1979.9"),
        ({"EQUINOX": 1950.0, "DATE__OBS": "24/04/55"}, "fk4", "1955-04-24"),
        ({"EQUINOX": 1950.0, "DATE__OBS": "1979-05-06T25:61"}, "fk4", "1979-05-06"),
        ({"EQUINOX": 1950.0, "MJD__OBS": 45000.0, "DATE__OBS": "1960-01-01"}, "fk4", "MJD45000"),
    ],
    ids=str,
)
def test_the_frame_and_date_of_a_header(cards, frame, epoch):
    old = header(without=() if "EQUINOX" in cards else ("EQUINOX",), **cards)
    plain = header(without=("EQUINOX",))
    assert (
        error_mas(plain, convert_header(old, "fk5:J2010"), frame, "fk5:J2010", epoch=epoch) < 0.15
    )


@pytest.mark.parametrize(
    ("old", "code", "fact"),
    [
        (header(without=["EQUINOX"], EPOCH=1955.31), "epoch-or-equinox", "1955.31"),
        (
            header(without=["EQUINOX"], EPOCH=1950.0, DATE__OBS="01/01/50"),
            "epoch-or-equinox",
            "EPOCH = 1950",
        ),
        (header(RADESYS="GAPPT"), "bad-frame", "source="),
        (header(DATE__OBS="spring"), "bad-date", "epoch="),
        (header(MJD__OBS="4.400050000E+04"), "bad-date", "MJD-OBS"),
        (header(DATE__OBS="1979-05-061"), "bad-date", "DATE-OBS"),
        (header(AMDX1=67.0), "plate-solution", "AMDX1"),
        (header("TNX"), "wcs-not-convertible", "TNX"),
        (header("TAB"), "wcs-not-convertible", "TAB"),
        (header(CTYPE2="VRAD"), "wcs-not-convertible", "only one"),
        (header(**CUBE, PC1_3=0.1), "wcs-not-convertible", "PC1_3"),
        (header(CO1_1=1.0), "wcs-not-convertible", "CO1_1"),
        (header(CTYPE1="HLON-CAR", CTYPE2="HLAT-CAR"), "ecliptic-map", ""),
        (header(CTYPE1="X", CTYPE2="Y"), "no-wcs", ""),
        (header(CRVAL2="x"), "bad-wcs", "CRVAL2"),
        (header(CDELT1=0.0), "bad-wcs", "no area"),
    ],
)
def test_what_is_refused(old, code, fact):
    with raises(code, newcomb.InputError, fact):
        convert_header(old)


def test_a_broken_card_is_named():
    text = header("TAN-SIP", A_ORDER=2, B_ORDER=7).tostring().replace("      7 ", "     7x ")
    with raises("damaged", newcomb.InputError, "B_ORDER"):
        convert_header(fits.Header.fromstring(text))


def test_a_header_is_not_converted_twice():
    once = convert_header(header())
    with warns("already-converted"):
        assert convert_header(once) == convert_header(once, source="fk4") == once


def units(path):
    """The bytes of each header and of its data."""
    content = Path(path).read_bytes()
    with (
        fits.open(path, disable_image_compression=True) as file,
        warnings.catch_warnings(action="ignore"),
    ):
        spans = [hdu.fileinfo() for hdu in file]
    return [
        (content[s["hdrLoc"] : s["datLoc"]], content[s["datLoc"] : s["datLoc"] + s["datSpan"]])
        for s in spans
    ]


def check_file(old_path, new_path, changed, source="fk4"):
    for number, (before, after) in enumerate(zip(units(old_path), units(new_path), strict=True)):
        assert before[1] == after[1] and (before[0] != after[0]) == (number in changed)
    with fits.open(new_path, disable_image_compression=True) as file:
        assert all(
            file[number].verify_checksum() and file[number].verify_datasum() for number in changed
        )
    return max(
        error_mas(fits.getheader(old_path, n), fits.getheader(new_path, n), source) for n in changed
    )


def test_a_file_of_several_kinds_of_hdu(run):
    data = np.arange(250_000, dtype="i4").reshape(500, 500)
    fits.HDUList(
        [
            fits.PrimaryHDU(data, header()),
            fits.BinTableHDU.from_columns([fits.Column("x", "E", array=[1])]),
            fits.CompImageHDU(data, header("SIN", CRVAL1=10.0)),
            fits.ImageHDU(data),
            fits.ImageHDU(data, header(without=["EQUINOX"])),
        ]
    ).writeto("in.fits", checksum=True)
    result = run("header in.fits -o out.fits")
    assert result.err.count("worst error") == 3 and result.says("frame-of-another-wcs", "primary")
    assert check_file("in.fits", "out.fits", [0, 2, 4]) < 0.15
    with fits.open("out.fits") as file:
        assert file[0].verify_checksum() == 1 and (file[2].data == data).all()

    assert "Nothing needed converting" in run("header out.fits -o again.fits").err
    run(
        "header",
        write("in.fits.gz", gzip.compress(Path("in.fits").read_bytes(), 1)),
        "-o unzipped.fits",
    )
    assert (
        Path("again.fits").read_bytes()
        == Path("unzipped.fits").read_bytes()
        == Path("out.fits").read_bytes()
    )
    assert run("header in.fits -o in.fits --overwrite").fails_with("output-is-input")
    assert run(
        "header", write("cut.fits", Path("in.fits").read_bytes()[:9000]), "-o x.fits"
    ).fails_with("damaged", "cut.fits")


@pytest.mark.parametrize("separator", ["\n", "\r\n", ""])
def test_a_bare_text_header(separator, run):
    write("in.hdr", header().tostring(separator, padding=False))
    run("header in.hdr -o out.hdr")
    assert error_mas(header(), fits.Header.fromtextfile("out.hdr")) < 0.15


@needs_data
@pytest.mark.parametrize(
    ("name", "hdu", "source", "limit"),
    [
        ("ngc1316", 0, "fk4", 0.1),
        ("ngc1316_compressed", 1, "fk4", 0.1),
        ("wide_no_e_terms", 0, "fk4-no-e", 0.01),
    ],
)
def test_real_images(name, hdu, source, limit, run):
    assert run("header", DATA / f"fits/{name}.fits", "-o out.fits").status == 0
    assert check_file(DATA / f"fits/{name}.fits", "out.fits", [hdu], source) < limit


@needs_data
def test_a_real_survey_plate(run):
    path = DATA / "fits/m101_plate.fits"
    assert run("header", path, "-o out.fits").fails_with(
        "epoch-or-equinox", "EPOCH = 1955.31", "--from"
    )
    assert run("header", path, "-o out.fits --from fk5").fails_with("plate-solution")
    assert run("header", path, "-o out.fits --from fk5 --drop-plate-solution").status == 0
    with warnings.catch_warnings(action="ignore"):
        new = fits.getheader("out.fits")
    assert "AMDX1" not in new and new["CRVAL1"] == pytest.approx(210.80254, abs=1e-4)
