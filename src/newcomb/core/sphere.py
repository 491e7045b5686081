"""Directions on the sphere, as arrays with the components along the last axis."""

import numpy as np

from newcomb.theory.constants import RAD_PER_MAS, Array


def triad(ra_deg: Array | float, dec_deg: Array | float) -> tuple[Array, Array, Array]:
    """The unit vectors towards a place, to its east and to its north."""
    ra, dec = np.broadcast_arrays(np.radians(ra_deg), np.radians(dec_deg))
    sin_ra, cos_ra, sin_dec, cos_dec = np.sin(ra), np.cos(ra), np.sin(dec), np.cos(dec)
    return (
        np.stack([cos_dec * cos_ra, cos_dec * sin_ra, sin_dec], axis=-1),
        np.stack([-sin_ra, cos_ra, np.zeros_like(ra)], axis=-1),
        np.stack([-sin_dec * cos_ra, -sin_dec * sin_ra, cos_dec], axis=-1),
    )


def direction(ra_deg: Array | float, dec_deg: Array | float) -> Array:
    ra, dec = np.broadcast_arrays(np.radians(ra_deg), np.radians(dec_deg))
    cos_dec = np.cos(dec)
    return np.stack([cos_dec * np.cos(ra), cos_dec * np.sin(ra), np.sin(dec)], axis=-1)


def wrapped(ra_deg: Array) -> Array:
    """From 0 up to 360. The second pass catches a tiny negative angle that rounds to 360."""
    return ra_deg % 360 % 360


def angles_deg(vector: Array) -> tuple[Array, Array]:
    x, y, z = np.moveaxis(vector, -1, 0)
    return wrapped(np.degrees(np.arctan2(y, x))), np.degrees(np.arctan2(z, np.hypot(x, y)))


def normalised(vector: Array) -> Array:
    return np.asarray(vector / np.linalg.norm(vector, axis=-1, keepdims=True))


def separation_mas(a: Array, b: Array) -> Array:
    angle = np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.vecdot(a, b))
    return np.asarray(angle / RAD_PER_MAS)


def tangent(values: Array, east: Array, north: Array) -> Array:
    """The vector with these two components: the inverse of `components`."""
    return east * values[..., :1] + north * values[..., 1:]


def components(vector: Array, east: Array, north: Array) -> Array:
    return np.stack([np.vecdot(vector, east), np.vecdot(vector, north)], axis=-1)
