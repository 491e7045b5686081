"""The kernel against ERFA: as this processor runs it, and as one with only AVX2 would."""

import os
import platform
import subprocess
import sys
import warnings

import erfa
import numpy as np
from numpy.lib.introspect import opt_func_info
from sky import erfa_arguments, sky
from timing import MILLION, agree, best, row

import newcomb
from newcomb.core.stars import arrays_of

STARS = 10 * MILLION
PER_STAR = {"unit": "ns", "factor": 1e9 / STARS}
AVX2_ALONE = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi,+bmi2,+sse4.1,+sse4.2,+popcnt",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR"
    if np.lib.NumpyVersion(np.__version__) >= "2.4.0"
    else "AVX512F AVX512CD AVX512_SKX AVX512_CLX AVX512_CNL AVX512_ICL",
}


def has_avx_512():
    return not opt_func_info("^tan$", "float64")["tan"]["dd"]["current"].startswith("baseline")


def in_turns(*functions):
    """The least time of each. A busy minute then slows them all alike."""
    rounds = [[best(function, 1)[0] for function in functions] for _ in range(6)]
    return np.min(rounds, axis=0)


def with_motions(processor, target):
    stars = sky(STARS, motion_mas_yr=100)
    arguments, values = erfa_arguments(stars), arrays_of(stars)
    expected = erfa.fk425(*arguments)

    def ours(kernel):
        newcomb.configure(kernel=kernel)
        return newcomb.convert(newcomb.Stars(**values), "fk5")

    for kernel in ("numba", "numpy"):
        agree(ours(kernel), expected, 0.03)
    theirs, copy, compiled, plain = in_turns(
        lambda: erfa.fk425(*arguments),
        lambda: [value.copy() for value in values.values()],
        lambda: ours("numba"),
        lambda: ours("numpy"),
    )
    newcomb.configure()
    work = f"10 million stars with motions, `Stars` built, `fast`, {processor}"
    row(work, compiled, "`erfa.fk425`", theirs, target, **PER_STAR)
    row("the same", compiled, "a copy of the arrays", copy, "2.5× the time", **PER_STAR)
    row(f"the same, NumPy only, {processor}", plain, "`erfa.fk425`", theirs, "2.5×", **PER_STAR)


def with_epochs():
    stars = sky(STARS, epoch=np.linspace(1900, 2000, STARS))
    ra_rad, dec_rad = np.radians([stars.ra_deg, stars.dec_deg])
    theirs, expected = best(lambda: erfa.fk45z(ra_rad, dec_rad, stars.epoch), 2)
    ours, result = best(lambda: newcomb.convert(stars, "fk5"), 8)
    agree(result, expected, 0.03)
    work = "10 million positions, an epoch each, `fast`"
    row(work, ours, "`erfa.fk45z`", theirs, "8×", **PER_STAR)


def arrays():
    if platform.machine().lower() not in ("x86_64", "amd64"):
        with_motions(platform.machine(), "11×")
    else:
        if has_avx_512():
            with_motions("AVX-512", "15×")
        # Both libraries choose their instructions as they are imported.
        subprocess.run([sys.executable, __file__], env=os.environ | AVX2_ALONE, check=True)
    with_epochs()


if __name__ == "__main__":
    warnings.simplefilter("ignore", newcomb.NewcombWarning)
    with_motions("AVX2", "11×")
