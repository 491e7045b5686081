"""The analytic Jacobian against numerical differences, and covariances against sampling."""

import numpy as np
import pytest
from sky import sky
from support import warns

from newcomb import Frame, Method, Stars, convert
from newcomb.core.kernel.covariance import moving_jacobian, still_jacobian
from newcomb.core.kernel.plan import plan_moving, plan_still
from newcomb.core.stars import UNITS, altered

DIRECTIONS = [
    ("fk4", "icrs"), ("icrs", "fk4"), ("fk4:B1900", "fk5:J1975"), ("fk5", "icrs"),
    ("fk4-no-e", "fk4:B1875"), ("icrs", "icrs"),
]  # fmt: skip


def shifted(stars, offsets):
    """Offsets in the order and units of the covariance."""
    scales = [3.6e6 * np.cos(np.radians(stars.dec_deg)), 3.6e6, 1, 1, 1, 1]
    steps = zip(UNITS, offsets, scales, strict=False)
    return altered(stars, **{name: getattr(stars, name) + d / s for name, d, s in steps})


def offsets(stars, centre, size):
    rows = [getattr(stars, name) - getattr(centre, name) for name in list(UNITS)[:size]]
    rows[0] = ((rows[0] + 180) % 360 - 180) * 3.6e6 * np.cos(np.radians(centre.dec_deg))
    rows[1] = rows[1] * 3.6e6
    return np.array(rows)


@pytest.mark.parametrize("size", [2, 6])
@pytest.mark.parametrize(("source", "target"), DIRECTIONS)
def test_jacobian(source, target, size):
    epoch, to_epoch = np.linspace(1880, 1990, 500), np.linspace(2030, 1950, 500)
    stars = sky(500, frame=source, motion_mas_yr=3000 if size == 6 else None, epoch=epoch)
    stars.dec_deg[:2] = 89.9, -89.9
    frames = Frame.parse(source), Frame.parse(target), Method.parse("almanac")
    if size == 6:
        values = [getattr(stars, name) for name in UNITS]
        analytic = moving_jacobian(plan_moving(*frames, 1950, 2000), *values, epoch, to_epoch)
    else:
        analytic = still_jacobian(plan_still(*frames, 1950), stars.ra_deg, stars.dec_deg, epoch)
        analytic, to_epoch = analytic[:, :2, :2], None
    centre, numerical = convert(stars, target, to_epoch), np.empty_like(analytic)
    for k, step in enumerate([200, 200, 2, 5, 5, 5][:size]):
        # Long steps and a five-point stencil: RA in degrees is rounded at 2e-7 mas.
        a, b, c, d = (
            offsets(convert(shifted(stars, s * np.eye(size)[k]), target, to_epoch), centre, size)
            for s in step * np.array([-2, -1, 1, 2])
        )
        numerical[:, :, k] = (a - 8 * b + 8 * c - d).T / (12 * step)
    assert (abs(analytic - numerical) / abs(numerical).max(axis=2, keepdims=True)).max() < 1e-6


@pytest.mark.parametrize("dec", [-35, 89.99])
@pytest.mark.parametrize("size", [2, 5, 6])
@pytest.mark.parametrize(("source", "target"), DIRECTIONS[:3])
def test_monte_carlo(source, target, size, dec):
    rng = np.random.default_rng(size)
    root = (np.eye(6) + 0.3 * rng.normal(size=(6, 6))) * np.array([[200, 150, 5, 4, 3, 2]]).T
    root = root[:size]
    motion = (800, -500, 200, 60) if size > 2 else ()
    star = Stars(40, dec, source, 1930, *motion, covariance=root @ root.T)
    centre = convert(star, target)
    cloud = shifted(altered(star, covariance=None), root @ rng.normal(size=(6, 400_000)))
    sampled = np.cov(offsets(convert(cloud, target), centre, size))
    sigma = np.sqrt(np.diag(sampled))
    assert (abs(centre.covariance - sampled) / np.outer(sigma, sigma)).max() < 0.01


def test_fifty_years_of_motion_error_dominate():
    star = Stars(40, 20, "fk4", None, 0, 0, covariance=np.diag([30, 30, np.nan, 8, 8]) ** 2)
    sigma = np.sqrt(np.diag(convert(star).covariance))
    np.testing.assert_allclose(sigma, [np.hypot(30, 400)] * 2 + [np.nan, 8, 8], rtol=1e-4)


def test_an_unknown_motion_error_leaves_the_new_position_error_unknown():
    star = Stars(40, 20, "fk4", None, 5, 5, covariance=np.eye(2))
    with warns("error-unknown"):
        assert np.isnan(convert(star).covariance).all()
    np.testing.assert_allclose(convert(star, to_epoch="B1950").covariance, np.eye(2), atol=1e-5)


def test_mixed_rows_and_the_pole():
    stars = Stars([1, 2, np.nan], 90, "fk4", None, [5, np.nan, 5], 5, covariance=np.eye(5))
    new = convert(stars).covariance
    assert np.isfinite(new[0]).all() and np.isnan(new[2]).all()
    np.testing.assert_allclose(new[1, :3, :3], np.eye(3), atol=1e-5)
    assert np.isnan(new[1, 3:]).all()
