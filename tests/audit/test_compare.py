"""`compare` on catalogues whose errors are known."""

import json
from pathlib import Path

import erfa
import numpy as np
import polars as pl
import pytest
from simulate import ARCSEC, disturbed, pair
from sky import apart_mas, radians, sky
from support import raises, write

import newcomb
from newcomb import Stars, compare, convert
from newcomb.core import sphere
from newcomb.core.stars import altered

TOTALS = ("equinox_offset_{}arcsec", "delta_n_{}arcsec_cy", "delta_k_{}arcsec_cy")


def totals(result):
    return (
        np.array([getattr(result, name.format(word)) for name in TOTALS], float)
        for word in ("", "sigma_")
    )


@pytest.mark.parametrize("planted", [(0.525, 0.4355, -0.238), (0.2, 0.6, 0.1), (0, 0, 0)])
@pytest.mark.parametrize(("method", "frame"), [("almanac", "fk5"), ("soma", "icrs")])
def test_planted_constants_are_recovered(planted, method, frame):
    old, new = pair(3000, 1, *planted)
    result = compare(convert(old, "fk4"), convert(new, frame), method=method)
    values, sigmas = totals(result)
    assert (abs(values - planted) < 3 * sigmas).all()
    # 60 mas and 1.5 mas/yr, over two thirds of 2 × 3000 coordinates.
    assert sigmas == pytest.approx(np.array([0.06, 0.15, 0.15]) / np.sqrt(2000), rel=0.1)
    assert result.precession_correction_arcsec_cy == pytest.approx(
        values[1] / np.sin(np.radians(23.4458)), rel=1e-5
    )
    assert result.diagnosis == {0.525: "agrees", 0.2: "rotation", 0: "plain-precession"}[planted[0]]
    assert 45 < len(result.outliers) < 80 and result.zonal_mas is None


@pytest.mark.parametrize("epochs", [None, (1890, 1930)])
def test_the_stated_sigmas_match_the_scatter(epochs, monkeypatch):
    from newcomb.audit import comparison, diagnosis

    monkeypatch.setattr(
        comparison, "diagnose", lambda *_: diagnosis.Diagnosis("", [], [])
    )  # slow, and not under test
    pulls = []
    for seed in range(200):
        old, new = pair(300, seed)
        old = convert(old, old.frame, np.linspace(*epochs, 300)) if epochs else old
        values, sigmas = totals(compare(old, convert(new, "fk5")))
        pulls.append((values - (0.525, 0.4355, -0.238)) / sigmas)
    # Three standard errors of a mean, and of a standard deviation, of 200.
    assert np.mean(pulls, axis=0) == pytest.approx(0, abs=0.22)
    assert np.std(pulls, axis=0) == pytest.approx(1, abs=0.15)


def test_stated_errors_give_the_weights():
    old, rng = sky(2000, epoch=1950), np.random.default_rng(2)
    sigma = np.where(np.arange(2000) % 4, 500.0, 5.0)
    noisy, new = disturbed(old, rng, sigma, 0), convert(old, "fk5")
    weighted = compare(altered(noisy, covariance=sigma[:, None, None] ** 2 * np.eye(2)), new)
    assert weighted.rotation_sigma_mas == pytest.approx([5 / np.sqrt(500 * 2 / 3)] * 3, rel=0.2)
    assert max(map(abs, weighted.rotation_mas)) < 1 and not weighted.outliers
    assert min(compare(noisy, new).rotation_sigma_mas) > 5


def precessed(old):
    return erfa.c2s(erfa.s2c(*radians(old)) @ erfa.pmat76(*erfa.epb2jd(1950)))


MISTAKES = {
    "agrees": (lambda old: erfa.fk45z(*radians(old), 1950), 1950),
    "epoch": (lambda old: erfa.fk45z(*radians(old), 2000), 2000),
    "no-e-terms": (
        lambda old: radians(convert(altered(old, newcomb.Frame("fk4-no-e")), "fk5")),
        1950,
    ),
    "plain-precession": (precessed, None),
}


@pytest.mark.parametrize("noise_mas", [0, 100])
@pytest.mark.parametrize("mistake", MISTAKES)
def test_each_mistake_is_diagnosed(mistake, noise_mas):
    old, (make, epoch) = sky(1000), MISTAKES[mistake]
    new = disturbed(
        Stars(*np.degrees(make(old)), "fk5"), np.random.default_rng(3), noise_mas, 0, 0.02
    )
    result = compare(old, new)
    assert result.diagnosis == mistake
    assert result.best_epoch == (epoch and pytest.approx(epoch, abs=0.01 + noise_mas / 40))
    assert result.spin_mas_yr is None and result.delta_n_arcsec_cy is None
    assert ("cannot tell that from" in " ".join(result.findings)) == (
        noise_mas > 0 and mistake in ("agrees", "epoch")
    )


def test_another_method_and_the_epoch_of_moving_stars():
    old = sky(500, motion_mas_yr=200)
    result = compare(old, convert(altered(old, epoch=1935.0), "fk5", method="murray"))
    assert (result.diagnosis, result.explanations[0].name) == ("method", "murray")
    assert result.best_epoch == pytest.approx(1935, abs=0.01)


def test_fk5_that_is_called_icrs():
    old = sky(500, epoch=1950)
    assert (
        compare(old, Stars(*np.degrees(erfa.fk45z(*radians(old), 1950)), "icrs")).diagnosis
        == "fk5-as-icrs"
    )


def test_a_rotation_is_not_passed_off_as_an_epoch():
    old, planted = sky(1000), np.array([40, -90, 120])
    r = sphere.direction(*np.degrees(erfa.fk45z(*radians(old), 1950)))
    result = compare(
        old, Stars(*sphere.angles_deg(r + np.cross(planted * ARCSEC / 1000, r)), "fk5")
    )
    assert result.rotation_mas == pytest.approx(planted, abs=0.02)
    assert (result.diagnosis, result.best_epoch) == ("rotation", None)


def test_a_small_field_leaves_things_undetermined():
    rng = np.random.default_rng(4)
    old, new = pair(500, ra_deg=rng.uniform(0, 360, 500), dec_deg=rng.uniform(88, 90, 500))
    result = compare(old, convert(new, "fk5"))
    assert result.rotation_mas[2] is None and result.spin_mas_yr[2] is None
    assert result.equinox_offset_arcsec is None and result.delta_k_arcsec_cy is None
    assert abs(result.delta_n_arcsec_cy - 0.4355) < 3 * result.delta_n_sigma_arcsec_cy
    assert sum("too small or one-sided" in words for words in result.undetermined) == 4
    few = compare(old[:2], new[:2])
    assert few.matched == 2 and few.rotation_mas is None and few.diagnosis == "undetermined"


def test_matching_by_position_leaves_out_what_is_ambiguous():
    old = sky(1000, motion_mas_yr=500, space=False)
    new = convert(old, "icrs", 2016)
    # Star 0 is missing from the new catalogue, 1 is there twice, and 2 is twice in the old.
    rows = np.random.default_rng(5).permutation([1, *range(1, 1000)])
    result = compare(old[[2, *range(1000)]], new[rows], radius_arcsec=1)
    assert (result.matched, result.ambiguous, result.unmatched) == (
        997,
        3,
        1,
    ) and result.median_mas < 1e-3
    with raises("no-match", newcomb.InputError):
        compare(old[:1], new[1:], radius_arcsec=1)


def save(name, stars, year, ids=None, decimals=12):
    columns = {
        "id": ids or [f"S{k}" for k in range(len(stars))],
        f"RA{year}": stars.ra_deg,
        f"DE{year}": stars.dec_deg,
    }
    if stars.pm_dec_mas_yr is not None:
        columns |= {"pmra": stars.pm_ra_cosdec_mas_yr, "pmdec": stars.pm_dec_mas_yr}
    pl.DataFrame(columns).write_csv(name, float_precision=decimals)
    return name


def test_files_joined_by_identifier_or_position(run):
    old = sky(300)
    new = convert(altered(old, epoch=1979.9), "fk5")
    new.dec_deg[7] += 3 / 3600
    save("old.csv", old, 1950, decimals=5)
    save("new.csv", new[::-1], 2000, ["S0", *(f"S{k}" for k in reversed(range(299)))])
    by_id, by_place = (
        json.loads(run("compare old.csv new.csv --json", more).out)
        for more in ("--id id", "--radius 4")
    )
    assert [by_id[key] for key in ("matched", "ambiguous", "unmatched")] == [
        298,
        1,
        1,
    ] and by_place["matched"] == 300
    for found in (by_id, by_place):
        assert [(o["row"], o["name"]) for o in found["outliers"]] == [(8, "S7")]
        assert found["outliers"][0]["separation_mas"] == pytest.approx(3000, abs=30)
        assert (
            found["best_epoch"] == pytest.approx(1979.9, abs=0.5) and found["spin_mas_yr"] is None
        )
        assert found["rounding_mas"] == pytest.approx(36 * np.sqrt((1 + 0.75) / 12), rel=0.05)
    assert "fits best is 19" in run("compare old.csv new.csv").out
    assert (
        newcomb.compare_files("old.csv", "new.csv", identifier="id", epoch="B1950").median_mas > 100
    )
    assert run("compare old.csv").fails_with("no-position", "--new-ra", "second file")
    assert run("compare old.csv", save("bare.csv", new, "")).fails_with(
        "frame-not-stated", "--against"
    )
    assert run("compare old.csv bare.csv --against fk5 --new-ra RA --new-epoch J2000").status == 0


def test_the_plot(run):
    pytest.importorskip("matplotlib")
    write("both.csv", run("convert", save("old.csv", sky(200), 1950), "--epoch 1970").out)
    assert run("compare both.csv --plot out.svg").status == 0
    assert "200 stars" in Path("out.svg").read_text()


@pytest.mark.parametrize("motion", [None, 50])
def test_a_saved_table_removes_a_planted_zonal_error(motion, run):
    true = sky(6000, motion_mas_yr=motion, space=False)
    ra, dec = radians(true)
    east, north = (
        200 * np.sin(3 * dec) * np.cos(dec),
        150 * np.cos(4 * dec) * np.cos(dec) + 120 * np.sin(2 * ra) * np.cos(dec) ** 2,
    )
    flawed = altered(
        true,
        ra_deg=sphere.wrapped(true.ra_deg + east / np.cos(dec) / 3.6e6),
        dec_deg=true.dec_deg + north / 3.6e6,
    )
    if motion:
        flawed = altered(flawed, pm_dec_mas_yr=true.pm_dec_mas_yr + 3 * np.sin(2 * dec))
    new = convert(true, "fk5")
    save("flawed.csv", flawed, 1950), save("new.csv", new, 2000)
    save("old.csv", disturbed(flawed, np.random.default_rng(6), 30, 0.5, 0.02), 1950)
    found = run("compare old.csv new.csv --id id --epoch B1950 --save-corrections zones.csv")
    assert "varies over the sky by 1" in found.out
    before, after = (
        np.sqrt(np.mean(apart_mas(run("convert flawed.csv --to fk5", more).stars("fk5"), new) ** 2))
        for more in ("", "--zone-corrections zones.csv")
    )
    assert after < before / 10


def with_shared_errors(stars, rng, sigma_mas, sigma_mas_yr):
    """Each cell of 30° by 30° has errors of its own."""
    cells = ((stars.dec_deg + 90) // 30 * 12 + stars.ra_deg // 30).astype(int)
    east, north, pm_ra, pm_dec = rng.normal(size=(4, 84))[:, cells]
    r, *axes = sphere.triad(stars.ra_deg, stars.dec_deg)
    offset = sphere.tangent(np.stack([east, north], axis=-1), *axes) * sigma_mas * ARCSEC / 1000
    motions = stars.pm_ra_cosdec_mas_yr, stars.pm_dec_mas_yr
    motions = [m + e * sigma_mas_yr for m, e in zip(motions, (pm_ra, pm_dec), strict=True)]
    return Stars(*sphere.angles_deg(r + offset), stars.frame, stars.epoch, *motions)


@pytest.mark.parametrize(("stars", "share"), [(2000, 1.5), (2000, 0.3), (300, 1.0)])
def test_the_sigmas_hold_where_neighbours_share_their_errors(stars, share, monkeypatch):
    from newcomb.audit import comparison, diagnosis

    monkeypatch.setattr(comparison, "diagnose", lambda *_: diagnosis.Diagnosis("", [], []))
    found = []
    for seed in range(60):
        old, new = pair(stars, seed)
        old = with_shared_errors(old, np.random.default_rng(seed), 60 * share, 1.5 * share)
        result = compare(old, convert(new, "fk5"))
        values, sigmas = totals(result)
        found.append(
            [
                [*values, *result.rotation_mas, *result.spin_mas_yr],
                [*sigmas, *result.rotation_sigma_mas, *result.spin_sigma_mas_yr],
            ]
        )
    values, sigmas = np.swapaxes(found, 0, 1)
    ratios = np.median(sigmas, axis=0) / values.std(axis=0)
    assert ratios.min() > 1 / 1.6 and ratios.max() < 1.6


def test_shared_errors_are_not_passed_off_as_a_mistake():
    for seed in range(4):
        old, new = pair(1500, seed)
        old = with_shared_errors(old, np.random.default_rng(seed), 400, 0)
        result = compare(convert(old, "fk4"), convert(new, "fk5"))
        assert result.diagnosis in ("zonal", "agrees") and "zonal error" in result.findings[0]
        assert "older system" in " ".join(result.findings)


def test_the_largest_part_comes_first():
    old = sky(1500, motion_mas_yr=20, space=False)
    new = convert(old, "fk5")
    rough = with_shared_errors(old, np.random.default_rng(1), 30, 0)
    mistaken = compare(rough, convert(altered(old, newcomb.Frame("fk4-no-e")), "fk5"))
    assert mistaken.diagnosis == "no-e-terms" and "zonal error" in mistaken.findings[-1]
    turned = compare(altered(rough, ra_deg=sphere.wrapped(rough.ra_deg + 0.12 / 3600)), new)
    assert turned.diagnosis == "rotation" and "a rotation" in turned.findings[0]
    assert "zonal error" in turned.findings[1] and "older" not in " ".join(turned.findings)


def test_zone_corrections_keep_the_rounding(run):
    old = sky(400, epoch=1950)
    new = convert(newcomb.read_zone_corrections("fk5-fk4").apply(old), "fk5")
    files = save("old.csv", old, 1950, decimals=6), save("new.csv", new, 2000)
    plain, zoned = (
        newcomb.compare_files(*files, epoch="B1950", zone_corrections=zones)
        for zones in (None, "fk5-fk4")
    )
    assert zoned.rounding_mas == plain.rounding_mas and zoned.median_mas < 2 < 25 < plain.median_mas


def test_wrong_pairs_are_no_zonal_error():
    result = compare(sky(500), convert(sky(500, 2), "fk5"))
    assert result.diagnosis != "zonal" and "the same stars" in result.findings[0]
