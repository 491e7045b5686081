"""The built-in FK5 − FK4 tables, against Montage's own function."""

import ctypes
import importlib.util
import json
from pathlib import Path

import numpy as np
import pytest
from sky import apart_mas, sky
from support import raises, same_places, write
from test_zones import check_round_trip, shifts_mas

import newcomb
from newcomb import Stars, convert, correction, read_zone_corrections

ZONES = read_zone_corrections("fk5-fk4")
FLAG = "--zone-corrections fk5-fk4"


def montage(stars, magnitudes):
    """Degrees in RA and Dec; seconds of time and of arc a century in their motions."""
    if (package := importlib.util.find_spec("MontagePy")) is None:
        pytest.skip("montagepy is not installed")
    [library] = Path(package.origin).parent.glob("_wrappers*.so")
    function = ctypes.CDLL(str(library)).besselianToJulianFKCorrection
    found = []
    for row in zip(stars.ra_deg, stars.dec_deg, magnitudes, stars.epoch, strict=True):
        out = [ctypes.c_double() for _ in range(4)]
        function(*map(ctypes.c_double, row), *map(ctypes.byref, out))
        found.append([x.value for x in out])
    return np.transpose(found)


@pytest.mark.parametrize("epoch", [1900, 1950, 1983.5, 2020])
def test_they_are_montage_s(epoch):
    rng = np.random.default_rng(int(epoch))
    dec_deg = np.r_[60, 0, -30, -60, 85, -85, rng.uniform(-85, 85, 3000)]
    # Montage gives NaN at a magnitude of exactly 7.
    magnitudes = np.r_[1, 2, 3, 4, 5, 6, rng.uniform(-1, 9, 3000)]
    old = Stars(rng.uniform(0, 360, 3006), dec_deg, "fk4", np.full(3006, epoch), 0, 0)
    new, (ra, dec, pm_ra, pm_dec) = ZONES.apply(old, magnitudes), montage(old, magnitudes)
    cos_dec = np.cos(np.radians(dec_deg))
    assert abs(shifts_mas(old, new) - np.array([ra * cos_dec, dec]) * 3.6e6).max() < 0.001
    np.testing.assert_allclose(new.pm_ra_cosdec_mas_yr, pm_ra * 150 * cos_dec, atol=1e-5)
    np.testing.assert_allclose(new.pm_dec_mas_yr, pm_dec * 10, atol=1e-5)


@pytest.mark.filterwarnings("error")
def test_two_of_montage_s_values_with_no_magnitude():
    old = Stars([186.638525, 100], [2.328451056, -60], "fk4", [1950, 1983.5])
    expected = [[16.546, -200.625], [-23.395, 34.400]]
    np.testing.assert_allclose(shifts_mas(old, ZONES.apply(old)), expected, atol=0.001)


def test_out_and_back():
    check_round_trip(ZONES)


def test_another_equinox_gets_the_corrections_of_its_place_at_b1950():
    old = sky(2000, motion_mas_yr=50, epoch=1930, space=False)
    earlier = convert(old, "B1875", 1930)
    corrected = ZONES.apply(earlier, 2)
    ours, expected = (convert(stars, "fk5") for stars in (corrected, ZONES.apply(old, 2)))
    assert np.percentile(apart_mas(ours, expected), 99) < 0.01
    assert same_places(ZONES.remove(corrected, 2), earlier, 0.001)


def test_only_fk4_takes_them(run):
    with raises("zone-table-frame", newcomb.InputError, "FK4"):
        ZONES.apply(Stars(1, 1, "fk5"))
    name = write("in.csv", "RA2000,DE2000\n1,1\n")
    for words in (f"convert {name}", "point 1 1 --from icrs", f"correction {name} --date 1900"):
        assert run(words, FLAG).fails_with("zone-table-frame", "FK4")


def test_a_file_of_that_name_wins():
    write("fk5-fk4", "dec_deg,ddec_mas\n-90,7\n90,7\n")
    assert read_zone_corrections("fk5-fk4").apply(Stars(0, 0)).dec_deg * 3.6e6 == pytest.approx(7)


def test_a_point_and_a_table_agree_and_go_back(run):
    expected = convert(ZONES.apply(Stars([100], [-60], epoch=1983.5), 1.5))
    table = run(
        "convert",
        write("in.csv", "RA1950,DE1950,Vmag\n100,-60,1.5\n"),
        FLAG,
        "--epoch 1983.5 --strict",
    )
    point = json.loads(run("point 100 -60 --epoch 1983.5 --magnitude 1.5 --json", FLAG).out)
    assert same_places(table.stars(), expected)
    assert apart_mas(Stars(point["ra_deg"], point["dec_deg"]), expected) < 1e-6
    words = f"point {point['ra_deg']} {point['dec_deg']} --from icrs --to fk4 --epoch B1983.5"
    back = json.loads(run(words, "--magnitude 1.5 --json", FLAG).out)
    assert apart_mas(Stars(back["ra_deg"], back["dec_deg"]), Stars(100, -60)) < 0.001


def test_they_are_a_part_of_the_correction(run):
    old = Stars([100.0], [-60.0], "fk4", 1950, 10, 10)
    plain, zoned = correction(old, "B1950"), correction(old, "B1950", zone_corrections="fk5-fk4")
    assert plain.zonal_mas is None
    np.testing.assert_allclose(zoned.zonal_mas.T, shifts_mas(old, ZONES.apply(old)), atol=0.002)
    np.testing.assert_allclose(zoned.total_mas, plain.total_mas + zoned.zonal_mas)
    later = correction(old, "B2000", method="almanac", zone_corrections=ZONES)
    modern = convert(ZONES.apply(old), "fk5:B2000", "B2000")
    assert apart_mas(Stars(later.ra_deg, later.dec_deg), modern) < 0.001
    table = run("correction", write("in.csv", "RA1950,DE1950\n100,-60\n"), "--date B1950", FLAG)
    assert table["zonal_dec_mas"] == pytest.approx(zoned.zonal_mas[:, 1])
    assert "zonal" in run("correction --at 100 -60 --date B1950", FLAG).out


def test_the_map(run):
    pytest.importorskip("matplotlib")
    words = "correction --date B1950 --part zonal --map map.svg"
    assert run(words).fails_with("bad-option", "--zone-corrections")
    assert run(words, FLAG).status == 0 and "zone corrections" in Path("map.svg").read_text()


def test_slips_with_the_options(run):
    name = write("in.csv", "RA1950,DE1950,z\n100,-60,1.5\n")
    assert run("convert", name, FLAG, "--magnitude 3").says("column-by-number", '"z"')
    assert run("convert", name, FLAG, FLAG).fails_with("options-conflict", "fk5-fk4")
