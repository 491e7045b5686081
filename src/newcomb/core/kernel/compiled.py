"""The compiled kernel: `astronomy` in loops that LLVM can vectorise. Needs Numba."""

import hashlib
import inspect
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import overload, register_jitable
from numpy.polynomial import Chebyshev, Polynomial

from newcomb.core.kernel import astronomy, primitives

# NumPy's error model leaves out the zero-division branches, which would stop vectorisation.
# Of fast-math only fused multiply-add is allowed: the rest assumes that there is no NaN.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}
_INLINE = {**_OPTIONS, "forceinline": True}

# Each stage has a loop of its own over this many stars, which stay in the first cache. One loop
# for all is a chain of dependent steps too long for the processor to overlap with the next star's.
_STAGE_ROWS = 256

# Taylor series of sin(x)/x and cos(x) in x², highest power first; good to 1e-16 up to 45°.
_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(8)))
_COS = tuple((-1) ** k / math.factorial(2 * k) for k in reversed(range(9)))
# atan(x)/x in x², interpolated at Chebyshev nodes; good to 1e-15 up to tan 22.5°.
_TAN_22_5 = math.sqrt(2) - 1
_ATAN = tuple(
    Chebyshev.interpolate(lambda z: np.arctan(np.sqrt(z)) / np.sqrt(z), 9, (0, _TAN_22_5**2))
    .convert(kind=Polynomial)
    .coef[::-1]
    .tolist()
)


def _horner(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for k in range(1, len(coefficients)):
        total = total * x + coefficients[k]
    return total


def _sin_cos_deg(angle_deg: float) -> tuple[float, float]:
    quarters = np.rint(angle_deg * (1 / 90))
    x = (angle_deg - 90 * quarters) * (math.pi / 180)
    sin, cos = x * _horner(_SIN, x * x), _horner(_COS, x * x)
    quadrant = quarters - 4 * np.floor(quarters * 0.25)
    odd = (quadrant == 1) | (quadrant == 3)
    sin, cos = (cos if odd else sin), (-sin if odd else cos)
    sign = -1.0 if quadrant >= 2 else 1.0
    return sign * sin, sign * cos


def _atan2_deg(y: float, x: float) -> float:
    steep = abs(y) > abs(x)
    small, large = (abs(x) if steep else abs(y)), (abs(y) if steep else abs(x))
    far = small > _TAN_22_5 * large
    ratio = (small - large if far else small) / (small + large if far else large)
    angle = ratio * _horner(_ATAN, ratio * ratio) * (180 / math.pi) + (45.0 if far else 0.0)
    angle = 90 - angle if steep else angle
    return math.copysign(180 - angle if x < 0 else angle, y)


def _where(condition: bool, yes: float, no: float) -> float:
    return yes if condition else no


def _product_3(matrix: Any, vector: Any) -> Any:
    dot = astronomy.dot
    return dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)


def _dot_6(a: Any, b: Any) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5]


def _product_6(matrix: Any, vector: Any) -> Any:
    return (
        _dot_6(matrix[0], vector),
        _dot_6(matrix[1], vector),
        _dot_6(matrix[2], vector),
        _dot_6(matrix[3], vector),
        _dot_6(matrix[4], vector),
        _dot_6(matrix[5], vector),
    )


def _at(values: Any, i: int) -> Any:
    """Row i of an array; a number or None stands for every row."""
    return values[i] if isinstance(values, np.ndarray) else values


def _put(values: Any, i: int, value: float) -> None:
    if values is not None:
        values[i] = value


def _rows(values: Any, start: int) -> Any:
    """The rows of one stage; a number or None stands for every row."""
    return values[start : start + _STAGE_ROWS] if isinstance(values, np.ndarray) else values


def _first_stage(ra_deg: Any, dec_deg: Any, kept: Any) -> None:
    for i in range(len(ra_deg)):
        kept[0, i], kept[1, i], kept[2, i], kept[3, i] = astronomy.sines(ra_deg[i], dec_deg[i])


def _last_stage(kept: Any, ra_deg: Any, dec_deg: Any) -> None:
    for i in range(len(ra_deg)):
        ra_deg[i], dec_deg[i] = astronomy.angles((kept[0, i], kept[1, i], kept[2, i], kept[3, i]))


def _register() -> None:
    versions: dict[Any, Any] = {
        primitives.sin_cos_deg: lambda angle_deg: _sin_cos_deg,
        primitives.atan2_deg: lambda y, x: _atan2_deg,
        primitives.atan_deg: lambda y, x: _atan2_deg,
        primitives.where: lambda condition, yes, no: _where,
        primitives.product: lambda matrix, vector: _product_3 if len(vector) == 3 else _product_6,
        _at: lambda values, i: (
            (lambda values, i: values[i])
            if isinstance(values, numba.types.Array)
            else (lambda values, i: values)
        ),
        _rows: lambda values, start: (
            (lambda values, start: values[start : start + _STAGE_ROWS])
            if isinstance(values, numba.types.Array)
            else (lambda values, start: values)
        ),
    }
    for function, choose in versions.items():
        overload(function, jit_options=_INLINE, strict=False)(choose)
    shared = [
        function
        for _, function in inspect.getmembers(astronomy, inspect.isfunction)
        if function.__module__ == astronomy.__name__
    ]
    for function in (*shared, _horner, _dot_6, _put, _first_stage, _last_stage):
        register_jitable(**_INLINE)(function)


def _jit(loop: Callable[..., Any]) -> Any:
    """Compile on first use, cached on disk where that is possible."""
    plain = numba.njit(nogil=True, **_OPTIONS)(loop)
    try:
        cached = numba.njit(nogil=True, cache=True, **_OPTIONS)(loop)
    except RuntimeError:  # no folder can be written
        return plain

    def run(*arguments: Any) -> None:
        nonlocal cached
        try:
            cached(*arguments)
        except Exception:  # a cache that is full or damaged; any other fault will recur
            cached = plain
            plain(*arguments)

    return run


def _build() -> tuple[Any, Any]:
    _register()
    # Numba's cache watches this file only, but its key includes what a function closes over.
    stamp = hashlib.sha256(Path(astronomy.__file__).read_bytes()).hexdigest()

    def move(given: Any, plan: Any, out: Any) -> str:
        kept = np.empty((4, _STAGE_ROWS))
        for k in range(0, len(out[0]), _STAGE_ROWS):
            parallax, velocity = _rows(given[2], k), _rows(given[5], k)
            pm_ra, pm_dec = _rows(given[3], k), _rows(given[4], k)
            epoch, to_epoch = _rows(given[6], k), _rows(given[7], k)
            out_parallax, out_velocity = _rows(out[2], k), _rows(out[5], k)
            out_pm_ra, out_pm_dec = _rows(out[3], k), _rows(out[4], k)
            _first_stage(_rows(given[0], k), _rows(given[1], k), kept)
            for i in range(len(out_pm_ra)):
                star = astronomy.move_star(
                    (kept[0, i], kept[1, i], kept[2, i], kept[3, i]),
                    _at(parallax, i), _at(pm_ra, i), _at(pm_dec, i), _at(velocity, i),
                    _at(epoch, i), _at(to_epoch, i),
                    plan.matrix, plan.source, plan.target, plan.source_e_terms, plan.target_e_terms,
                )  # fmt: skip
                kept[0, i], kept[1, i], kept[2, i], kept[3, i] = star[0]
                out_pm_ra[i], out_pm_dec[i] = star[2], star[3]
                _put(out_parallax, i, star[1])
                _put(out_velocity, i, star[4])
            _last_stage(kept, _rows(out[0], k), _rows(out[1], k))
        return stamp

    def hold(given: Any, plan: Any, out: Any) -> str:
        kept = np.empty((4, _STAGE_ROWS))
        for k in range(0, len(out[0]), _STAGE_ROWS):
            ra, dec, date = _rows(given[0], k), _rows(given[1], k), _rows(given[2], k)
            _first_stage(ra, dec, kept)
            for i in range(len(ra)):
                kept[0, i], kept[1, i], kept[2, i], kept[3, i] = astronomy.hold_star(
                    (kept[0, i], kept[1, i], kept[2, i], kept[3, i]), _at(date, i),
                    plan.matrices, plan.source, plan.source_e_terms, plan.target_e_terms,
                )  # fmt: skip
            _last_stage(kept, _rows(out[0], k), _rows(out[1], k))
        return stamp

    return _jit(move), _jit(hold)


move, hold = _build()
