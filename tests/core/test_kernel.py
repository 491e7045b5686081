"""The NumPy and the compiled path give the same numbers."""

import os
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from sky import apart_mas, sky
from support import raises

import newcomb
from newcomb.core.kernel import primitives
from newcomb.core.stars import altered, arrays_of


def awkward(frame, motion):
    """A whole sky that starts with the poles, the quadrant edges and missing values."""
    stars = sky(300_000, frame=frame, motion_mas_yr=motion, epoch=np.linspace(1850, 2050, 300_000))
    ra, dec = np.meshgrid(np.arange(-360, 721, 22.5), [-90, -89.9999999, -45, 0, 22.5, 45, 90])
    stars.ra_deg[: ra.size], stars.dec_deg[: ra.size] = ra.flat, dec.flat
    for k, values in enumerate(arrays_of(stars).values()):
        values[1000 + k :: 97] = np.nan
    return stars


@pytest.mark.parametrize("motion", [None, 2000])
@pytest.mark.parametrize(("source", "target"), [("fk4", "icrs"), ("fk5", "fk4:B1900")])
def test_the_paths_agree(source, target, motion):
    pytest.importorskip("numba")
    stars, results = awkward(source, motion), []
    for kernel, threads in (("numpy", 1), ("numpy", 2), ("numba", 2)):
        newcomb.configure(kernel=kernel, threads=threads)
        results.append(newcomb.convert(stars, target))
    reference = results[0]
    assert np.isnan(reference.ra_deg).sum() > 9000
    for result in results[1:]:
        with np.errstate(invalid="ignore"):
            assert np.nanmax(apart_mas(reference, result)) < 1e-4
        for name, values in arrays_of(result).items():
            np.testing.assert_allclose(values, getattr(reference, name), rtol=0, atol=1e-6)


def test_strided_and_broadcast_input():
    pytest.importorskip("numba")
    stars = altered(sky(100)[::2], dec_deg=30.0, epoch=np.linspace(1900, 2000, 50))
    plain = newcomb.convert(stars)
    newcomb.configure(kernel="numba")
    assert apart_mas(plain, newcomb.convert(stars)).max() < 1e-4


def run(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", f"import sys, numpy, newcomb as n\n{code}"],
        env=os.environ | environment, capture_output=True, text=True, check=True,
    ).stdout  # fmt: skip


def test_a_cache_that_cannot_be_written_is_no_error():
    pytest.importorskip("numba")
    printed = run(
        "print(round(n.convert(n.Stars(1, 1, epoch=1950), 'fk5').ra_deg, 5))",
        NEWCOMB_KERNEL="numba",
        NUMBA_CACHE_DIR=f"{os.devnull}/cache",
        NUMBA_CACHE_LOCATOR_CLASSES="UserProvidedCacheLocator",
    )
    assert printed == "1.64081\n"


def test_numba_is_loaded_only_for_much_work_and_is_never_needed():
    code = (
        "n.convert(n.Stars(numpy.ones({}), 1, epoch=1950)); print(bool(sys.modules.get('numba')))"
    )
    assert run(code.format(100_000)) == "False\n"
    assert run("sys.modules['numba'] = None\n" + code.format(5_000_000)) == "False\n"


def test_bad_settings(monkeypatch):
    with raises("bad-option", newcomb.InputError, '"gpu"', "auto", "numpy", "numba"):
        newcomb.configure(kernel="gpu")
    with raises("bad-option", newcomb.InputError, "thread", '"0"'):
        newcomb.configure(threads=0)
    monkeypatch.setitem(sys.modules, "numba", None)
    with raises("missing-extra", newcomb.MissingExtraError, '"fast"'):
        newcomb.configure(kernel="numba")


@pytest.mark.parametrize("vectorised", [False, True])
def test_both_ways_to_the_angles_agree_with_mpmath(vectorised, monkeypatch):
    monkeypatch.setattr(primitives, "_VECTOR_TANGENT", vectorised)
    angles = np.append(np.random.default_rng(1).uniform(-720, 720, 300), np.arange(-180, 361, 45))
    with mpmath.workdps(30):
        sin, cos = (
            np.array([float(f(mpmath.mpf(angle) / 180)) for angle in angles])
            for f in (mpmath.sinpi, mpmath.cospi)
        )
    np.testing.assert_allclose(primitives.sin_cos_deg(angles), [sin, cos], rtol=0, atol=2e-15)
    with np.errstate(divide="ignore"):
        back = primitives.atan2_deg(sin, cos)
    assert abs((back - angles + 180) % 360 - 180).max() < 2e-13
