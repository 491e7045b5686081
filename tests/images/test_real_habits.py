"""Headers as real archives write them, read back by astropy, AST and WCSTools."""

import gzip
import re
import subprocess
import warnings
from pathlib import Path

import erfa
import numpy as np
import pytest
from astropy.coordinates import FK4, FK5, ICRS, Galactic
from astropy.io import fits
from astropy.wcs import WCS
from sky import apart_mas
from starlink import Ast
from support import ROOT, installed, noticed, raises, warns, write

import newcomb
from newcomb import Stars, convert, convert_header

pytestmark = pytest.mark.filterwarnings("ignore::astropy.utils.exceptions.AstropyWarning")

CASES = ROOT / "tests" / "cases" / "images"
OBSERVED = "1983-06-01"
# The HDU that has the WCS, and the date for which it must be converted.
IMAGES = {
    "attached-tables.fits.gz": (0, OBSERVED),
    "casa-vla.hdr": (0, "B1979.9"),
    "gls.hdr": (0, OBSERVED),
    "mislabelled.hdr": (0, OBSERVED),
    "mjd-avg.hdr": (0, "MJD45486.5"),
    "placeholder-date.hdr": (0, "B1950"),
    "plain-axes.hdr": (0, OBSERVED),
    "primary-and-extension.fits.gz": (1, OBSERVED),
    "ra-in-hours.hdr": (0, OBSERVED),
    "ra-with-own-epoch.hdr": (0, OBSERVED),
    "repeated-cards.hdr": (0, OBSERVED),
    "stale-cards.hdr": (0, OBSERVED),
    "stokes-q-u.fits.gz": (0, OBSERVED),
}


def read(path, hdu=0):
    return fits.Header.fromtextfile(path) if ".hdr" in str(path) else fits.getheader(path, hdu)


def case(name, **cards):
    header = read(CASES / name)
    header.update({key.replace("__", "-"): value for key, value in cards.items()})
    return header


@pytest.fixture
def converted(run):
    def convert_case(name, hdu=0, more=""):
        output = "new.hdr" if ".hdr" in name else "new.fits"
        result = run("header", CASES / name, "--to fk5 -o", output, more)
        assert result.status == 0, result.err
        return read(output, hdu), result

    return convert_case


def grid(header):
    lines = (np.linspace(1, header[f"NAXIS{k}"], 7) for k in (1, 2))
    return np.stack(np.meshgrid(*lines)).reshape(2, -1)


def by_astropy(header, pixels):
    return WCS(header, naxis=2).all_pix2world(*pixels, 1)


def by_ast(header, pixels):
    channel = Ast.FitsChan()
    for card in header.cards:
        channel.putfits(card.image[:80], False)
    channel.clear("Card")
    frames = channel.read()
    assert frames.get("System(1)") == "FK5" and float(frames.get("Equinox(1)")) == 2000
    rest = np.ones((frames.Nin - len(pixels), pixels.shape[1]))
    return np.degrees(frames.tran(np.vstack([pixels, rest])))


def by_wcstools(header, pixels):
    header = header.copy()
    header.remove("XTENSION", ignore_missing=True)
    shape = [header[f"NAXIS{k}"] for k in range(header["NAXIS"], 0, -1)]
    fits.writeto("x.fits", np.zeros(shape, "u1"), header, overwrite=True, output_verify="silentfix")
    words = ["xy2sky", "-d", "-n", "10", "x.fits", *map(str, pixels.T.ravel())]
    lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
    assert all("J2000" in line for line in lines)
    return np.array([line.split()[:2] for line in lines], float).T


@pytest.mark.parametrize("reader", [by_astropy, by_ast, by_wcstools])
@pytest.mark.parametrize("name", IMAGES)
def test_the_new_wcs_is_read_alike_by_others(name, reader, converted):
    if reader is by_wcstools and not installed("xy2sky"):
        pytest.skip("WCSTools is not installed")
    hdu, epoch = IMAGES[name]
    old, (new, _) = read(CASES / name, hdu), converted(name, hdu)
    pixels = grid(old)
    truth = convert(Stars(*by_astropy(old, pixels), "fk4", epoch), "fk5")
    assert new["NCERR"] < 1
    assert apart_mas(truth, Stars(*reader(new, pixels)[:2], "fk5")).max() < new["NCERR"] + 0.002


def data_of(path):
    content = Path(path).read_bytes()
    content = gzip.decompress(content) if str(path).endswith(".gz") else content
    with fits.open(path) as file:
        spans = [hdu.fileinfo() for hdu in file]
    return [content[s["datLoc"] : s["datLoc"] + s["datSpan"]] for s in spans]


@pytest.mark.parametrize("name", [*IMAGES, "events.fits", "one-position.hdr"])
def test_the_data_stay_and_the_file_is_no_less_valid(name, run):
    path = CASES / name
    if ".hdr" in name:
        header, path = read(path), "old.fits"
        shape = [header[f"NAXIS{k}"] for k in range(header["NAXIS"], 0, -1)]
        fits.writeto(path, np.arange(np.prod(shape), dtype="f4").reshape(shape), header)
    assert run("header", path, "-o new.fits").status == 0
    assert data_of(path) == data_of("new.fits")
    if not installed("fitsverify"):
        pytest.skip("fitsverify is not installed")
    before, after = (
        subprocess.run(["fitsverify", "-q", "-e", file], capture_output=True, text=True).stdout
        for file in (path, "new.fits")
    )
    assert "OK" in after or after.split(",")[-1] == before.split(",")[-1]


def test_the_frame_of_casa_is_b1950_at_its_own_epoch(converted):
    new, said = converted("casa-vla.hdr")
    ra, dec = np.degrees(erfa.fk45z(*np.radians([80, 55]), 1979.9))
    assert new["CRVAL1"] == pytest.approx(81.03299, abs=5e-6) and said.says(
        "vla-frame", "B1950_VLA"
    )
    assert apart_mas(Stars(ra, dec), Stars(new["CRVAL1"], new["CRVAL2"])) < 0.03
    literal = convert_header(case("casa-vla.hdr"), "fk5", "B1979.9")
    assert literal["CRVAL1"] == pytest.approx(80.415, abs=1e-3)


def test_of_a_repeated_card_the_last_counts_and_one_is_left():
    old = case("repeated-cards.hdr")
    old["CRVAL1", 0] = 10.0
    with warns("repeated-cards") as caught:
        new = convert_header(old, "fk5")
    assert noticed(caught, "repeated-cards", "CRVAL1")
    assert [new.count(key) for key in ("CRVAL1", "CRVAL2", "EQUINOX")] == [1, 1, 1]
    assert new["CRVAL1"] == pytest.approx(81.033, abs=1e-3)


def test_a_table_of_spectra_is_never_relabelled_and_the_advice_works(run):
    path = CASES / "single-dish.fits"
    assert run("header", path, "-o new.fits").fails_with(
        "table-of-positions", "--ra CRVAL2 --dec CRVAL3"
    )
    assert run("convert", path, "--ra CRVAL2 --dec CRVAL3 --to fk5 -o new.fits").status == 0
    rows = fits.getdata("new.fits")
    ra, _ = erfa.fk45z(*np.radians([rows["CRVAL2"], rows["CRVAL3"]]), 1990.0)
    np.testing.assert_allclose(rows["ra_fk5"], np.degrees(ra), atol=1e-7)


def test_a_pointing_changes_only_if_its_unit_and_frame_are_certain(converted):
    assert converted("ra-in-hours.hdr")[0]["RA"] == pytest.approx(0.244, abs=5e-4)
    new, said = converted("ra-with-own-epoch.hdr", more="--overwrite")
    assert (new["RA"], new["EPOCH"]) == ("05:24:08", 2000) and said.says(
        "pointing-left", "EPOCH = 2000"
    )
    unsure = case("ra-in-hours.hdr", RA=(0.2, ""))
    with warns("pointing-left") as caught:
        assert convert_header(unsure)["RA"] == 0.2
    assert noticed(caught, "pointing-left", "hours", "degrees")
    unlabelled = case("gls.hdr", RA="05:24:08", DEC="+55:02:45")
    with warns("pointing-left") as caught:
        assert convert_header(unlabelled)["RA"] == "05:24:08"
    assert noticed(caught, "pointing-left", "fk5")


def test_a_pointing_of_date_is_left_with_its_epoch():
    old = case("gls.hdr", RA="05:23:03", DEC="+55:02:04", EPOCH=1987.2)
    with warns("pointing-left") as caught:
        new = convert_header(old, "fk5")
    assert noticed(caught, "pointing-left", "EPOCH = 1987.2")
    assert (new["RA"], new["EPOCH"]) == ("05:23:03", 1987.2)
    centred = case("gls.hdr", RA="05:20:00", DEC="+55:00:00", EPOCH=1987.2)
    assert convert_header(centred, "fk5")["RA"].startswith("05:24:07.9")


def test_a_pointing_keeps_its_comment_and_takes_its_equinox_along():
    old = case("mislabelled.hdr", RA=(80 / 15, "[h] RA 05:20:00"), DEC=55.0, RADECEQ=1950.0)
    old.update(OBSRA=-280.0, OBSDEC=55.0, RA_NOM=0.0, DEC_NOM=0.0)
    with warnings.catch_warnings(action="error"):
        new = convert_header(old, "fk5")
    assert (new.comments["RA"], new["RADECEQ"], new["RA_NOM"]) == ("[h] RA", 2000, 0)
    assert new["RA"] * 15 == pytest.approx(new["CRVAL1"]) == new["OBSRA"]


@pytest.mark.parametrize(
    ("cards", "code", "fact"),
    [
        ({"BASEC1": 80.01, "BASEC2": 55.0}, "stale-cards", "BASEC1, BASEC2"),
        ({"CSYS": "EQ1950"}, "stale-cards", "CSYS"),
        ({"CROTA1": 0.7}, "rotation-not-used", "CROTA1 = 0.7"),
        ({"BEGAST_A": "FrameSet"}, "ast-wcs-left", "BEGAST_A"),
        ({"MJD__OBS": 33281.92}, "dates-differ", "1983.4"),
        ({"DATE__OBS": "02/07/03", "DATE": "2003-08-01"}, "century-assumed", "2003"),
    ],
)
def test_doubts_about_a_header(cards, code, fact):
    with warns(code) as caught:
        convert_header(case("mislabelled.hdr", **cards))
    assert noticed(caught, code, fact)


def test_an_unlabelled_copy_of_a_wcs_shares_its_frame_and_date(run):
    science, errors = case("mislabelled.hdr"), case("mislabelled.hdr")
    del errors["EQUINOX"], errors["DATE-OBS"]
    science.update({f"{k}O": v for k, v in science.items() if re.match("C[RTD][VYPE]", k)})
    images = [fits.ImageHDU(np.zeros((200, 200), "u1"), h) for h in (science, errors)]
    fits.HDUList([fits.PrimaryHDU(), *images]).writeto("in.fits")
    result = run("header in.fits -o out.fits")
    assert all(result.says("frame-of-another-wcs", hdu, "like it") for hdu in ("HDU 1", "HDU 2"))
    science, errors = (fits.getheader("out.fits", n) for n in (1, 2))
    assert science["CRVAL1"] == science["CRVAL1O"] == errors["CRVAL1"] > 81


@pytest.mark.skipif(not installed("xy2sky"), reason="WCSTools is not installed")
def test_dec_first_with_crota_is_read_alike_by_wcstools():
    axes = {"CTYPE1": "DEC--SIN", "CTYPE2": "RA---SIN", "CRVAL1": 55.0, "CRVAL2": 80.0}
    old = case("mislabelled.hdr", **axes, CROTA1=0.0)
    new, pixels = convert_header(old, "fk5"), grid(old)
    theirs = Stars(*by_wcstools(new, pixels))
    assert apart_mas(theirs, Stars(*by_astropy(new, pixels)[::-1])).max() < 0.002


def test_the_primary_header_follows_its_extension(converted):
    primary, _ = converted("primary-and-extension.fits.gz")
    image = read("new.fits", 1)
    assert (primary["RADESYS"], primary["EQUINOX"]) == ("FK5", 2000) and "RADECSYS" not in primary
    assert (primary["RA_TARG"], primary["DEC_TARG"]) == pytest.approx(
        (image["CRVAL1"], image["CRVAL2"]), abs=1e-9
    )
    assert primary["BPA"] == pytest.approx(30 + north_turn_deg(80, 55), abs=1e-3)


def north_turn_deg(ra_deg, dec_deg):
    ra, dec = erfa.fk45z(np.radians(ra_deg), np.radians([dec_deg, dec_deg + 1e-4]), 1983.4)
    return np.degrees(erfa.pas(ra[0], dec[0], ra[1], dec[1]))


def test_beams_names_and_comments_are_not_left_stale(converted):
    new, said = converted("stale-cards.hdr")
    turned = pytest.approx(30 + north_turn_deg(80, 55), abs=1e-3)
    assert new["BMPA"] == turned and new["CLEANBPA"] == turned and new["WCSNAME"] == "J2000"
    assert not [card for card in new.cards if "1950" in card.image and card.keyword != "HISTORY"]
    assert not said.codes and not said.says("epoch-assumed")


@pytest.mark.parametrize("name", ["mislabelled.hdr", "plate-epoch.hdr"])
def test_a_wrong_label_is_put_right(name, converted):
    new, _ = converted(name, more="--from fk5")
    assert (new["RADESYS"], new["EQUINOX"], new["CRVAL1"]) == ("FK5", 2000, 80)
    assert "EPOCH" not in new


@pytest.mark.parametrize(
    "cards",
    [
        {"DATE__AVG": "1983-06-01T00:00:00", "DATE__OBS": "1960-01-01"},
        {"BEPOCH": 1983.414},
        {"JEPOCH": 1983.413},
        {"DATE__BEG": OBSERVED},
        {"MJD__BEG": 45486.0},
        {"DATE_OBS": OBSERVED},
        {"JD": 2445486.5},
        {"MJD__OBS": 2445486.5},
        {"MJDREFI": 45000, "MJDREFF": 0.0, "TSTART": 486 * 86400.0},
        {"EPOCH": 1983.414},
        {"DATE__OBS": "83JUN01:00:00:00.0"},
        *({"DATE__OBS": text} for text in ("01/06/83", " 1/ 6/83", "1-JUN-1983", "1983/06/01")),
    ],
    ids=str,
)
def test_the_date_in_its_other_keywords_and_spellings(cards):
    history = "".join(convert_header(case("placeholder-date.hdr", **cards))["HISTORY"])
    assert re.search(r"epoch ?[BJ]1983\.41", history)


def test_what_depends_on_the_frame_and_stays_is_named(converted):
    _, said = converted("attached-tables.fits.gz")
    for facts in (["AIPS CC", "DELTAX"], ["AIPS CG", "BPA"], ["SOURCES"]):
        assert said.says("columns-left", *facts)
    assert fits.getheader("new.fits", 3)["EQUINOX"] == 1950
    old = case("gls.hdr", CENTRA=80.0, CENTDEC=55.0, SLITPA=12.0, SLIT_PA=5.0, NOTE="B1950 grid")
    with warns("stale-cards") as caught:
        convert_header(old)
    assert noticed(caught, "stale-cards", "CENTRA, CENTDEC, SLITPA, SLIT_PA, NOTE")


def test_the_turn_under_linear_polarization_is_given(converted):
    new, said = converted("stokes-q-u.fits.gz")
    old = read(CASES / "stokes-q-u.fits.gz")
    angle = float(re.search(r"(\S+)°.*\[polarization\]", said.err)[1])
    assert angle == pytest.approx(north_turn_deg(old["CRVAL1"], old["CRVAL2"]), abs=2e-4)
    assert new["CRVAL3"] == old["CRVAL3"]


@pytest.mark.parametrize("cards", [{}, {"TCROT2": 20.0}, {"TLMIN1": -99, "TLMAX1": 99}])
def test_an_event_list(cards):
    old = read(CASES / "events.fits", 1)
    old.update(cards)
    new, pixels = convert_header(old, "fk5"), np.mgrid[1:99:7j, 1:199:7j].reshape(2, -1)
    before, after = (WCS(h, keysel=["pixel"]).wcs_pix2world(*pixels, 1) for h in (old, new))
    truth = convert(Stars(*before, "fk4", "B1950"), "fk5")
    assert apart_mas(truth, Stars(*after, "fk5")).max() < new["NCERR"] + 0.002 < 0.1
    assert new["EQUINOX"] == 2000 and new["TCROT2"] != old.get("TCROT2")
    image = fits.Header({"CROTA2": new["TCROT2"], "RADESYS": new["RADESYS"]})
    for key, own in (
        ("CTYPE", "TCTYP"),
        ("CRPIX", "TCRPX"),
        ("CRVAL", "TCRVL"),
        ("CDELT", "TCDLT"),
    ):
        image.update({f"{key}{n}": new[f"{own}{n}"] for n in (1, 2)})
    assert apart_mas(truth, Stars(*by_ast(image, pixels), "fk5")).max() < new["NCERR"] + 0.002


def test_a_spectrum_at_one_position(converted):
    new, _ = converted("one-position.hdr")
    truth = convert(Stars(80, 55, "fk4", OBSERVED), "fk5")
    assert apart_mas(truth, Stars(new["CRVAL2"], new["CRVAL3"], "fk5")) < 0.001
    assert apart_mas(truth, Stars(*WCS(new).wcs_pix2world(1, 1, 1, 1)[1:], "fk5")) < 0.001
    channel = Ast.FitsChan()
    for card in new.cards:
        channel.putfits(card.image, False)
    channel.clear("Card")
    assert (
        apart_mas(truth, Stars(*np.degrees(channel.read().tran([[1]] * 3)[1:, 0]), "fk5")) < 0.001
    )


def test_a_spectrum_that_is_offset_from_its_source():
    old = case("one-position.hdr", CDELT2=0.01, CDELT3=-0.02)
    new = convert_header(old, "fk5")
    truth = convert(Stars(*WCS(old).wcs_pix2world(1, 1, 1, 1)[1:], "fk4", OBSERVED), "fk5")
    assert apart_mas(truth, Stars(new["CRVAL2"], new["CRVAL3"], "fk5")) < 0.001


def test_what_cannot_be_turned_is_named_for_what_it_is(run):
    assert run("header", CASES / "random-groups.fits", "-o x.fits").fails_with("visibilities")
    lund = run("header", CASES / "gls.hdr", "-o x.hdr --to galactic-lund")
    assert lund.fails_with("wcs-not-convertible")


@pytest.mark.parametrize("frame", [FK5(equinox="J1975"), ICRS, FK4(equinox="B1900")], ids=str)
def test_a_wcs_or_an_hdu_into_a_frame_of_astropy(frame):
    old = case("mislabelled.hdr")
    name = {"fk5": "fk5:J1975", "icrs": "icrs", "fk4": "B1900"}[frame.name]
    expected, pixels = convert_header(old, name), grid(old)
    wcs, hdu = WCS(old), fits.ImageHDU(np.ones((200, 200)), old)
    new_wcs, new_hdu = convert_header(wcs, frame), convert_header(hdu, frame)
    assert new_wcs.pixel_shape == (200, 200) and wcs.wcs.crval[0] == 80 == hdu.header["CRVAL1"]
    assert new_wcs.pixel_to_world(0, 0).frame.name == frame.name
    assert isinstance(new_hdu, fits.ImageHDU) and (new_hdu.data == 1).all()
    for found in (new_wcs.all_pix2world(*pixels, 1), by_astropy(new_hdu.header, pixels)):
        assert apart_mas(Stars(*found), Stars(*by_astropy(expected, pixels))).max() < 0.001
    assert convert_header(wcs, Galactic()).pixel_to_world(0, 0).frame.name == "galactic"
    with raises("wrong-type", newcomb.InputError, "HDUList", "hdus[0]"):
        convert_header(fits.HDUList([fits.PrimaryHDU()]))


def test_astropy_differs_by_what_the_date_costs():
    old = case("mislabelled.hdr")
    with warnings.catch_warnings(action="ignore"):
        theirs = WCS(old).pixel_to_world(99, 99).transform_to(FK5(equinox="J2000"))
    theirs = Stars(theirs.ra.deg, theirs.dec.deg)
    dated, undated = (convert_header(old, "fk5", epoch=epoch) for epoch in (None, "B1950"))
    assert 50 < apart_mas(theirs, Stars(dated["CRVAL1"], dated["CRVAL2"])) < 120
    assert apart_mas(theirs, Stars(undated["CRVAL1"], undated["CRVAL2"])) < 2


def test_a_text_header_keeps_its_name_in_errors(run):
    write("plate.hdr", (CASES / "plate-epoch.hdr").read_bytes())
    assert run("header plate.hdr -o x.hdr").fails_with("epoch-or-equinox", "plate.hdr", "--from")


def test_odd_cards_that_have_nothing_to_do_with_the_sky_pass_as_they_are(run):
    image = fits.PrimaryHDU(np.zeros((200, 200), "u1"), case("mislabelled.hdr", OBSERVER="Soma"))
    fits.HDUList([image, fits.ImageHDU(header=fits.Header({"GAIN": 77}))]).writeto("in.fits")
    content = Path("in.fits").read_bytes().replace(b"Soma", b"S\xf4ma").replace(b" 77 ", b" 7x7")
    assert run("header", write("in.fits", content), "-o out.fits").status == 0
    assert all(card in Path("out.fits").read_bytes() for card in (b"S\xf4ma", b" 7x7", b"ICRS"))


def test_an_hdu_of_events_and_its_wcs():
    hdu = fits.open(CASES / "events.fits")[1]
    expected = convert_header(hdu.header, "fk5")["TCRVL1"]
    new = convert_header(hdu, "fk5")
    assert new.header["TCRVL1"] == new.columns["X"].coord_ref_value == pytest.approx(expected)
    assert (new.data == hdu.data).all() and hdu.header["TCRVL1"] == 80
    wcs = convert_header(WCS(hdu.header, keysel=["pixel"]), "fk5", "fk4")
    assert wcs.wcs.crval[0] == pytest.approx(expected)


@pytest.mark.parametrize("kind", [fits.PrimaryHDU, fits.ImageHDU, fits.CompImageHDU])
def test_a_scaled_hdu_keeps_its_values(kind):
    hdu = kind(np.full((200, 200), 3.5), case("mislabelled.hdr"))
    hdu.scale("int16", bscale=0.5, bzero=500)
    convert_header(hdu).writeto("out.fits")
    assert (fits.getdata("out.fits") == 3.5).all()


def test_a_wcs_keeps_its_distortion():
    sip = {"CTYPE1": "RA---TAN-SIP", "CTYPE2": "DEC--TAN-SIP", "A_ORDER": 2, "B_ORDER": 2}
    old = case("mislabelled.hdr", **sip, A_2_0=1e-4, B_1_1=-2e-4)
    found = convert_header(WCS(old)).all_pix2world(*grid(old), 1)
    assert apart_mas(Stars(*found), Stars(*by_astropy(convert_header(old), grid(old)))).max() < 1e-3


@pytest.mark.parametrize("equinox", ["B1950.00", "J2000.00"])
def test_the_equinox_of_another_position_is_its_own(equinox):
    theirs = {"CAT__RA": "05:20:00", "CAT__DEC": "+55:00:00", "CAT__EQUI": equinox}
    new = convert_header(case("gls.hdr", RA="05:20:00", DEC="+55:00:00", **theirs), "fk5")
    assert new["CAT-EQUI"] == equinox and new["RA"].startswith("05:24:07")


def test_the_date_of_an_iraf_wcs_is_no_date_of_observation():
    with warns("epoch-assumed"):
        convert_header(case("placeholder-date.hdr", MJD__WCS=33281.92345905))


def said_of(header):
    with warnings.catch_warnings(record=True, action="always") as caught:
        convert_header(header, "fk5")
    return caught


@pytest.mark.parametrize(
    "cards",
    [
        {"LONG": 1.39626, "LAT": 0.95993},
        {"FIELD1": 5.33333, "FIELD2": 55.0},
        {"FIELD1": "05:20:00", "FIELD2": "+55:00:00"},
        {"LONG": "+005:20:00.0", "LAT": "+055:00:00.0"},
        {"SCAN": (118.2, "mean scan angle E of N")},
        {"RAPNT": 0.0, "DECPNT": -0.5236},
        {"SLITPA": 0.0},
        {"XS-ROT": (-112.4, "nominal roll (degrees)")},
        {"SCUPROJ": "RB"},
        {"LAT": "+055:00:00.0", "LONG": "+005:20:00.0"},
        {"NORTHANG": 201.9},
        {"THETA": (31.0, "angle of slit from north")},
        {"XSHIFT": 0.0, "YSHIFT": 0.002},
        {"RA_OFF": 600.0, "DEC_OFF": 0.0},
        {"PM-RA": 0.02, "PM-DEC": -0.8},
    ],
)
def test_a_stale_card_is_known_by_its_value_or_its_comment(cards):
    header = case("gls.hdr", **cards)
    words = re.findall(r"[\w-]+", noticed(said_of(header), "stale-cards"))
    assert [word for word in words if word in list(header)] == list(cards)


def test_cards_that_hold_no_place_are_not_named():
    cards = {"RAPNT": 0.0, "DECPNT": 0.0, "JITTER": (0.1, "rms in declination"), "FILTER": "B"}
    cards |= {"XSHIFT": 0.0, "YSHIFT": -0.0, "RA_OFF": 0.0, "DEC_OFF": 0.0}
    assert not said_of(case("gls.hdr", **cards, UT="05:20:00", ST="14:00:00"))


def test_a_map_of_the_pole_may_be_half_a_turn_off():
    polar = {"CTYPE1": "RA---NCP", "CTYPE2": "DEC--NCP", "CRVAL2": 90.0}
    assert noticed(said_of(case("gls.hdr", **polar)), "no-lonpole", "LONPOLE = 180")
    assert not said_of(case("gls.hdr", **polar, LONPOLE=180.0))
    new = convert_header(case("gls.hdr", **polar, LONPOLE=180.0), "fk5")
    # Straight below the pole lies the meridian of CRVAL1.
    truth = convert(Stars(80, np.degrees(np.arccos(np.radians(0.4))), "fk4", OBSERVED), "fk5")
    assert apart_mas(truth, Stars(*by_astropy(new, [100, 20]), "fk5")) < new["NCERR"] + 0.002


def test_a_year_that_is_not_taken_for_the_equinox_of_a_pointing_is_named():
    header = case("gls.hdr", RA="05:20:00", DEC="+55:00:00", EPOCH=1983.4)
    assert noticed(said_of(header), "pointing-frame-assumed", "EPOCH = 1983.4")


@pytest.mark.parametrize(
    ("cards", "said"),
    [
        ({"MJD__WCS": 33281.92345905}, ["dates-differ", "MJD-WCS", "1950.0"]),
        ({"DATE__OBS": "02/03/01"}, ["century-assumed", "1901.2"]),
    ],
)
def test_a_date_that_may_be_the_wrong_one_is_doubted(cards, said):
    assert noticed(said_of(case("gls.hdr", **cards)), *said)


def test_a_datasum_in_letters_is_no_sign_of_damage(run):
    fits.writeto("in.fits", np.ones((200, 200), "u1"), case("gls.hdr", DATAXXX="67A7776767A76757"))
    write("in.fits", Path("in.fits").read_bytes().replace(b"DATAXXX", b"DATASUM"))
    assert run("header in.fits -o out.fits").status == 0
    with fits.open("out.fits") as file:
        assert file[0].verify_datasum() == 1


def test_a_header_with_no_frame_is_searched_for_a_hint():
    header = case("gls.hdr", COMMENT="Positions are for 1950.0")
    for keyword in ("EQUINOX", "EPOCH", "RADESYS"):
        header.remove(keyword, ignore_missing=True)
    assert noticed(said_of(header), "frame-assumed", "FK4", '"COMMENT Positions are for 1950.0"')


def test_a_column_is_named_by_the_same_signs_as_a_card(run):
    names = ["TIME", "ROAN_CAS", "SC_ROLL", "THETA"]
    table = fits.BinTableHDU.from_columns([fits.Column(name, "D", array=[1.0]) for name in names])
    table.header.comments["TTYPE4"] = "position angle of the slit"
    image = fits.PrimaryHDU(np.ones((200, 200), "u1"), case("gls.hdr"))
    fits.HDUList([image, table]).writeto("in.fits")
    result = run("header in.fits -o out.fits")
    assert result.says("columns-left", "ROAN_CAS, SC_ROLL, THETA")
    assert not result.says("columns-left", "TIME")


def test_axes_that_say_1950_are_not_passed_as_icrs():
    header = case("gls.hdr", CTYPE1="RA  1950", CTYPE2="DEC 1950")
    for keyword in ("EQUINOX", "EPOCH", "RADESYS"):
        header.remove(keyword, ignore_missing=True)
    with raises("frame-not-stated", newcomb.InputError, '"RA  1950"'):
        convert_header(header, "icrs")


@pytest.mark.parametrize(("old", "modern"), [(1, 3), (3, 1)])
def test_the_frame_of_one_pair_of_columns_is_not_that_of_the_next(old, modern):
    header = fits.Header({"XTENSION": "BINTABLE", "NAXIS": 2, "TFIELDS": 4, "DATE-OBS": OBSERVED})
    header.update({"RADESYS": "FK5", "EQUINOX": 2000.0, f"RADE{old}": "FK4", f"EQUI{old}": 1950.0})
    for n, (kind, centre) in enumerate([("RA---TAN", 100.0), ("DEC--TAN", 20.0)] * 2, 1):
        cards = {"TTYPE": f"C{n}", "TCTYP": kind, "TCRVL": centre, "TCRPX": 256.0, "TCDLT": 1e-3}
        header.update({f"{key}{n}": cell for key, cell in (cards | {"TLMAX": 512}).items()})
    with pytest.warns(newcomb.NewcombWarning):
        new = convert_header(header, "fk5")
    moved = np.degrees(erfa.fk45z(*np.radians([100, 20]), erfa.epb(2400000.5, 45486)))
    assert (new[f"TCRVL{modern}"], new[f"TCRVL{modern + 1}"]) == (100, 20)
    assert (new[f"TCRVL{old}"], new[f"TCRVL{old + 1}"]) == pytest.approx(moved, abs=1e-8)
