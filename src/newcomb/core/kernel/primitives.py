"""The few operations that `astronomy` needs beyond arithmetic, for NumPy arrays.

`compiled` gives Numba its own version of each, for single numbers.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.introspect import opt_func_info

# A float, or an array with one float for each star.
Real: TypeAlias = Any

# With more, OpenBLAS starts threads of its own, which then spin on the processors that ours need.
_BLAS_COLUMNS = 7000


# NumPy vectorises the tangent and arctangents of doubles only with AVX-512, and the sine and
# cosine never. Without it, a table and a short series are quicker than the C library.
_VECTOR_TANGENT = any(
    not loop["current"].startswith("baseline")
    for loop in opt_func_info("^arctan2$", "float64").get("arctan2", {}).values()
)

_TURN_STEPS = 4096  # a power of two, so that a mask wraps the index
_STEP_RAD = 2 * math.pi / _TURN_STEPS
_SIN, _COS = (f(np.arange(_TURN_STEPS) * _STEP_RAD) for f in (np.sin, np.cos))


def sin_cos_deg(angle_deg: Real) -> tuple[Real, Real]:
    if _VECTOR_TANGENT:
        tangent = np.tan(angle_deg * (math.pi / 360))
        twice_cos_squared = 2 / (1 + tangent * tangent)
        return tangent * twice_cos_squared, twice_cos_squared - 1
    steps = np.rint(angle_deg * (_TURN_STEPS / 360))
    x = (angle_deg - steps * (360 / _TURN_STEPS)) * (math.pi / 180)
    index = steps.astype(np.intp) & (_TURN_STEPS - 1)
    sin, cos = _SIN.take(index, mode="clip"), _COS.take(index, mode="clip")
    # Taylor series, good to 3e-18 within half a step.
    square = x * x
    sin_x, cos_x = x * (1 - square * (1 / 6)), 1 + square * (square * (1 / 24) - 0.5)
    return sin * cos_x + cos * sin_x, cos * cos_x - sin * sin_x


def atan_deg(y: Real, x: Real) -> Real:
    """`atan2_deg` for an x that is not negative."""
    return np.arctan(y / x) * (180 / math.pi)


def atan2_deg(y: Real, x: Real) -> Real:
    if _VECTOR_TANGENT:
        return np.arctan2(y, x) * (180 / math.pi)
    return atan_deg(y, x) + np.copysign(180.0, y) * np.signbit(x)


def where(condition: Real, yes: Real, no: Real) -> Real:
    return np.where(condition, yes, no)


def product(matrix: tuple[tuple[float, ...], ...], vector: tuple[Real, ...]) -> Any:
    """A small matrix times a vector that is given, and returned, by components."""
    stacked, factor = np.array(vector), np.array(matrix)
    if stacked[0].size == 1:
        # BLAS sums a lone vector in another order. As one of two, a star comes out the same to
        # the last bit in a batch of any size.
        return (factor @ np.column_stack([stacked, stacked]))[:, 0].reshape(stacked.shape)
    result, size = np.empty_like(stacked), stacked.shape[1]
    pieces = -(-size // _BLAS_COLUMNS)
    for k in range(pieces):
        columns = slice(k * size // pieces, (k + 1) * size // pieces)
        np.matmul(factor, stacked[:, columns], out=result[:, columns])
    return result
