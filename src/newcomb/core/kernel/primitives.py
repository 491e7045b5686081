"""The few operations that `astronomy` needs beyond arithmetic, for NumPy arrays.

`compiled` gives Numba its own version of each, for single numbers.
"""

import math
from typing import Any, TypeAlias

import numpy as np

# A float, or an array with one float for each star.
Real: TypeAlias = Any

# With more, OpenBLAS starts threads of its own, which then spin on the processors that ours need.
_BLAS_COLUMNS = 7000


def sin_cos_deg(angle_deg: Real) -> tuple[Real, Real]:
    # NumPy vectorises the tangent but not the sine or cosine of a double.
    tangent = np.tan(angle_deg * (math.pi / 360))
    twice_cos_squared = 2 / (1 + tangent * tangent)
    return tangent * twice_cos_squared, twice_cos_squared - 1


def atan2_deg(y: Real, x: Real) -> Real:
    return np.arctan2(y, x) * (180 / math.pi)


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
