"""`match` on simulated catalogues, whose true counterparts are known."""

import numpy as np
import polars as pl
import pytest
from old_catalogues import simulated
from support import codes, raises

import newcomb

pytestmark = pytest.mark.filterwarnings("ignore::newcomb.NewcombWarning")
SHIFTED = {"tails": True, "turn_sigmas": 3, "regional_sigmas": 1.5}


def matched(found, source="fk4:B1900", old=None, **options):
    tables = pl.DataFrame(old or found.old), pl.DataFrame(found.reference)
    return newcomb.match(*tables, source=source, epoch="B1900", min_probability=0, **options)


@pytest.mark.parametrize(
    ("sigma_arcsec", "kind"),
    [
        (0.1, {"share": 0.2, **SHIFTED}),
        (10, {"share": 0.8, **SHIFTED}),
        (400, {"share": 0.5, "magnitudes": False, "regional_sigmas": 1}),
        (1200, {}),
        (1200, {"share": 0.8, **SHIFTED}),
        (1200, {"share": 0.2, **SHIFTED}),
    ],
)
def test_the_probabilities_are_honest(sigma_arcsec, kind):
    claimed, right = [], []
    for seed in (11, 13):
        found = simulated(4000, sigma_arcsec, seed=seed, **kind)
        table = matched(found).table
        claimed += table["match_probability"].to_list()
        right += (table["match_id"] == found.truth).to_list()
        assert table.filter(pl.col("match_probability") > 0.5)["match_id"].is_unique().all()
    claimed, right = np.array(claimed), np.array(right)
    bands = np.digitize(claimed, [0.1, 0.5, 0.9])
    # In a band of fewer rows, chance alone could give that much.
    for band in (bands == k for k in range(4) if (bands == k).sum() >= 400):
        assert right[band].mean() == pytest.approx(claimed[band].mean(), abs=0.05)


def test_the_fitted_values():
    result = matched(simulated(3000, 2.0, share=0.6, turn_sigmas=3, regional_sigmas=1))
    assert result.share == pytest.approx(0.6, abs=0.01)
    assert result.scatter_arcsec == pytest.approx([2.4, 2 / 1.2], rel=0.12)
    assert result.rotation_arcsec[2] == pytest.approx(-6, abs=1)
    assert result.regional_arcsec == pytest.approx(2 * np.sqrt(2), rel=0.3)
    assert result.magnitude_scale["slope"] == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("sigma_arcsec", [0.1, 120, 1200])
@pytest.mark.parametrize("rows", [30, 1500])
@pytest.mark.parametrize("axis", ["ra", "dec"])
def test_shuffled_positions_stop(sigma_arcsec, rows, axis):
    found = simulated(rows, sigma_arcsec, stars=30_000)
    with raises("no-better-than-chance"):
        matched(found, old=found.old | {axis: np.roll(found.old[axis], 1)})


@pytest.mark.parametrize("source", ["fk4:B1901", "fk4:B1950", "icrs", "galactic"])
@pytest.mark.parametrize("sigma_arcsec", [0.1, 3])
def test_a_wrong_frame_stops_and_the_right_one_is_offered(source, sigma_arcsec):
    found = simulated(600, sigma_arcsec, stars=30_000, tails=True)
    with pytest.raises(newcomb.InputError) as caught:
        matched(found, source, ra="ra", dec="dec")
    assert caught.value.code in ("frame-is-turned", "no-better-than-chance")
    if source.startswith("fk4"):
        assert caught.value.fixes[0] == {"from": "fk4:B1900"}


def test_a_true_turn_can_be_allowed():
    found = simulated(600, 1.0, stars=30_000, turn_sigmas=60)
    with raises("frame-is-turned"):
        matched(found)
    assert (matched(found, check=False).table["match_id"] == found.truth).mean() > 0.99


def motion_errors(found, result):
    """Of the rows that are matched rightly, in mas a year; and their stated errors."""
    table = result.table.filter(pl.col("match_id") == found.truth)
    true = [found.reference[name][table["match_id"] - 1] for name in ("pmra", "pmdec")]
    names = ["pm_ra_cosdec_baseline", "pm_dec_baseline"]
    errors = table.select(f"{name}_error" for name in names).to_numpy()
    return table.select(names).to_numpy() - np.transpose(true), errors


def test_motions_have_the_stated_errors_and_neighbours_add_no_noise():
    found = simulated(3000, 0.5, stars=30_000)
    result = matched(found)
    off, errors = motion_errors(found, result)
    assert result.regional_arcsec == 0 and not any(result.rotation_arcsec)
    assert off.std(axis=0) == pytest.approx([6, 5 / 1.2], rel=0.05)
    assert (off / errors).std(axis=0) == pytest.approx([1, 1], abs=0.06)
    assert result.table["baseline_years"].to_numpy() == pytest.approx(100, abs=0.01)


def test_a_real_systematic_error_is_taken_out_of_the_motions():
    found = simulated(3000, 0.5, stars=30_000, turn_sigmas=3, regional_sigmas=2)
    off, _ = motion_errors(found, matched(found))
    assert off.std() < 1.15 * 5.2  # the noise alone; with the shifts left in, it would be 15


def test_rows_with_small_errors_count_for_more():
    found = simulated(2000, 1.0, stars=30_000)
    rng, poor = np.random.default_rng(1), np.arange(2000) % 2 == 0
    old = found.old | {"dec": np.clip(found.old["dec"] + poor * rng.normal(0, 0.01, 2000), -90, 90)}
    old |= {"ra_error": np.full(2000, 1200.0), "dec_error": np.where(poor, 36_000, 830.0)}
    errors = matched(found, old=old, position_error_unit="mas").table["pm_dec_baseline_error"]
    assert errors.filter(poor).median() > 10 * errors.filter(~poor).median()


@pytest.mark.parametrize("codes_for", [lambda k: k % 3 == 0, lambda k: k >= 0])
def test_magnitudes_with_codes_do_no_harm(codes_for):
    found = simulated(1000, 400, stars=30_000)
    plain = matched(found, old={k: found.old[k] for k in ("ra", "dec")})
    odd = ["var", "", "99.9", "25"]
    cells = [odd[k % 4] if codes_for(k) else str(m) for k, m in enumerate(found.old["mag"])]
    coded = matched(found, old=found.old | {"mag": cells}, strict=True)
    right = [(r.table["match_id"] == found.truth).sum() for r in (coded, plain)]
    assert right[0] >= right[1] - 3


def test_fast_stars_are_found_at_each_row_s_own_date():
    rng = np.random.default_rng(3)
    ra, dec = rng.uniform(10, 10.5, 20_000), rng.uniform(0, 0.5, 20_000)
    pm = np.where(np.arange(20_000) < 20, 3000.0, rng.normal(0, 5, 20_000))
    years = rng.uniform(1900, 1980, 500)
    old = {"ra_icrs": ra[:500], "dec_icrs": dec[:500] + pm[:500] * (years - 2016) / 3.6e6}
    new = {"ra_icrs": ra, "dec_icrs": dec, "pmra": 0 * pm, "pmdec": pm, "ref_epoch": 2016.0}
    old["ra_icrs"] = old["ra_icrs"] + rng.normal(0, 3e-5, 500)
    old["dec_icrs"] += rng.normal(0, 3e-5, 500)
    result = newcomb.match(pl.DataFrame(old | {"epoch": years}), pl.DataFrame(new))
    assert (result.table["match_id"].fill_null(0) == np.arange(1, 501)).sum() >= 498
    assert "no-identifier" in codes(result.notices)
