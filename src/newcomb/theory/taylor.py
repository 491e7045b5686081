"""Exact arithmetic on truncated power series.

A series is an array whose first axis counts the powers. Each operation gives the true
coefficients of its result, to rounding: nothing is differenced or fitted. At order 0 the same
functions evaluate plain matrices, for one date or for many.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.polynomial import polynomial

from newcomb.theory.constants import Array


def expand(coefficients: Sequence[float] | Array, about: float | Array, order: int) -> Array:
    """The Taylor series of a polynomial about a point."""
    return np.array(
        [
            polynomial.polyval(about, polynomial.polyder(coefficients, k)) / math.factorial(k)
            for k in range(order + 1)
        ]
    )


def sin_cos(angle_rad: Array) -> tuple[Array, Array]:
    """Sine and cosine of a series, from sin' = a' cos and cos' = −a' sin."""
    sin, cos = np.zeros_like(angle_rad), np.zeros_like(angle_rad)
    sin[0], cos[0] = np.sin(angle_rad[0]), np.cos(angle_rad[0])
    for k in range(1, len(angle_rad)):
        sin[k] = sum(j * angle_rad[j] * cos[k - j] for j in range(1, k + 1)) / k
        cos[k] = -sum(j * angle_rad[j] * sin[k - j] for j in range(1, k + 1)) / k
    return sin, cos


def rotation(axis: int, angle_rad: Array) -> Array:
    """R1, R2 or R3 of a series. It turns the axes, not the vector."""
    sin, cos = sin_cos(angle_rad)
    i, j = axis % 3, (axis + 1) % 3
    matrix = np.zeros((*angle_rad.shape, 3, 3))
    matrix[0, ..., axis - 1, axis - 1] = 1
    matrix[..., i, i] = matrix[..., j, j] = cos
    matrix[..., i, j], matrix[..., j, i] = sin, -sin
    return matrix


def product(*factors: Array) -> Array:
    """The matrix product of series of one order."""

    def times(a: Array, b: Array) -> Array:
        return np.array([sum(a[j] @ b[k - j] for j in range(k + 1)) for k in range(len(a))])

    return reduce(times, factors)


def padded(terms: Sequence[Array] | Array, order: int) -> Array:
    """The first terms of a series, cut or filled with zeros to an order."""
    series = np.zeros((order + 1, *terms[0].shape))
    series[: len(terms)] = terms[: order + 1]
    return series
