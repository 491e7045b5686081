"""Turn a celestial WCS into another frame, and measure how well that fits.

Between frames the sky turns rigidly, but for the E-terms. Those are an aberration, which keeps
shapes and changes the local scale by up to 1.7e-6. A header can take up the turn exactly, and
the scale at one point.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from newcomb.core import sphere
from newcomb.errors import InputError
from newcomb.images.celestial import Axes, is_table, matching, number, turn
from newcomb.theory.axes import turn as turn_axes
from newcomb.theory.constants import MAS_PER_DEG, Array

# From directions in the old frame to directions in the new.
Mapping = Callable[[Array], Array]

# Projections that look the same however the plane is turned; a slant SIN turns with it.
_ROUND = ("TAN", "SIN", "ARC", "ZEA", "STG", "ZPN", "AIR")
_GRID_POINTS, _FEW_POINTS, _SMALL_DEG = 129, 33, 5.0
_STEP_RAD = 1e-4
# Up to this error, the reference point is converted as the point that it is.
_GOOD_MAS = 1.0
# A header must hold the rotation itself this well, or it is written in another way.
_EXACT_MAS = 0.5
# A reader solves for the projection's pole from CRVAL, and cannot if that is beside a celestial
# pole. One of these native longitudes and latitudes then becomes the reference point.
_OTHER_POINTS = ((0.0, 30.0), (0.0, 0.0), (30.0, 0.0), (0.0, 60.0), (0.0, -30.0), (0.0, 90.0))


class Reoriented(NamedTuple):
    header: Any
    error_mas: float
    pixel_mas: float
    centre: Array  # in the old frame
    radius_deg: float
    north_turn_deg: float  # the position angle of the old north
    is_moved: bool = False  # the reference point is another one


def _local(mapping: Mapping, point: Array) -> tuple[Array, float]:
    """The rotation and the scale that a mapping amounts to near a point."""
    _, east, north = sphere.triad(*sphere.angles_deg(point))
    image, ahead, behind = mapping(
        sphere.normalised(point + _STEP_RAD * np.array([[0], [1], [-1]]) * north)
    )
    way = ahead - behind
    scale = float(np.linalg.norm(way)) * np.hypot(1, _STEP_RAD) / (2 * _STEP_RAD)
    new_north = sphere.normalised(way - image * (way @ image))
    return np.array([image, np.cross(new_north, image), new_north]).T @ np.array(
        [point, east, north]
    ), scale


def _north_turn_deg(rotation: Array, old: tuple[Any, Any], new: tuple[Any, Any]) -> float:
    """The position angle, at the new place, of what was north at the old."""
    _, east, north = sphere.triad(*new)
    carried = rotation @ sphere.triad(*old)[2]
    return float(np.degrees(np.arctan2(carried @ east, carried @ north)))


def _sky(header: Any, axes: Axes, pixels: Array) -> Array:
    with np.errstate(invalid="ignore"):
        world = axes.wcs(header).all_pix2world(pixels, 1)
    ra_deg, dec_deg = world.T if axes.ra < axes.dec else world.T[::-1]
    return sphere.direction(ra_deg, dec_deg)


def _write_linear(header: Any, axes: Axes, angle_deg: float, scale: float) -> None:
    """Turn and scale the plane, in the header's own style, and drop the cards of the others."""
    key, style = axes.key, axes.style(header)
    matrix = scale * turn(angle_deg) @ axes.matrix_deg(header)
    if style == "CD":
        rows = np.array([axes.degrees(header, i) for i in axes.both])
    else:
        rows = axes.increments_deg(header) * scale
        for i, increment in zip(axes.both, rows, strict=True):
            if scale != 1:
                header[f"CDELT{i}{key}"] = increment / axes.degrees(header, i)
    stale = [f"CROTA{i}" for i in axes.both if not key and style != "CROTA"]
    if style == "CROTA":
        before = number(header, f"CROTA{axes.dec}", 0)
        header[f"CROTA{axes.dec}"] = before + angle_deg
        if number(header, f"CROTA{axes.ra}", 0) == before != 0:  # some writers repeat the angle
            header[f"CROTA{axes.ra}"] = header[f"CROTA{axes.dec}"]
    elif angle_deg or style == "CD":
        for (i, j), cell in np.ndenumerate(matrix / rows[:, None]):
            header[f"{style}{axes.both[i]}_{axes.both[j]}{key}"] = float(cell)
    if style == "PC":
        stale += axes.cells(header, "CD")
    elif style == "CD":
        stale += [f"CDELT{i}{key}" for i in axes.both]
    for keyword in stale:
        header.remove(keyword, ignore_missing=True, remove_all=True)


class _Native(NamedTuple):
    """A header, with how its projection lies on the sky (Calabretta & Greisen 2002, section 2)."""

    header: Any
    pole: tuple[float, float]
    lonpole: float
    phi0: float  # the reference point, in native longitude and latitude
    theta0: float

    @classmethod
    def of(cls, header: Any, axes: Axes) -> "_Native":
        celestial = axes.wcs(header).wcs.cel
        lon_deg, distance_deg, lonpole = map(float, celestial.euler[:3])
        return cls(header, (lon_deg, 90 - distance_deg), lonpole, celestial.phi0, celestial.theta0)

    def with_reference_at(self, axes: Axes, phi0: float, theta0: float) -> "_Native":
        """The same mapping. CRPIX moves too: AST takes PVi_0 as set, whatever it says."""
        old, header, key = self.header, self.header.copy(), axes.key
        for m, x in enumerate((1.0, phi0, theta0)):
            header[f"PV{axes.ra}_{m}{key}"] = x
        plain = header.copy()
        plain.update({f"CRVAL{axes.dec}{key}": 0.0, f"LONPOLE{key}": phi0 + 180 * (theta0 > 0)})
        plain.remove(f"PV{axes.ra}_3{key}", ignore_missing=True)
        before, after = (axes.wcs(each).wcs.cel.prj for each in (old, plain))
        shift = np.linalg.solve(axes.matrix_deg(old), [after.x0 - before.x0, after.y0 - before.y0])
        to_native = turn_axes(3, 180 - self.lonpole) @ turn_axes(2, 90 - self.pole[1])
        point = sphere.direction(phi0, theta0) @ to_native @ turn_axes(3, self.pole[0])
        for i, pixels, degrees in zip(axes.both, shift, sphere.angles_deg(point), strict=True):
            header[f"CRPIX{i}{key}"] = number(old, f"CRPIX{i}{key}", 0) + float(pixels)
            header[f"CRVAL{i}{key}"] = float(degrees) / axes.degrees(old, i)
        return self._replace(header=header, phi0=phi0, theta0=theta0)


def _rotated(native: _Native, axes: Axes, rotation: Array, scale: float) -> Any:
    old, pole = native.header, native.pole
    header, key = old.copy(), axes.key
    reference: Any = sphere.angles_deg(rotation @ sphere.direction(*axes.reference_deg(old)))
    zenithal = native.theta0 == 90
    new_pole: Any = reference if zenithal else sphere.angles_deg(rotation @ sphere.direction(*pole))
    # Native longitude grows as position angle falls (Calabretta & Greisen 2002).
    lonpole = native.lonpole + _north_turn_deg(rotation, pole, new_pole)
    polynomial = axes.has_polynomial(old)
    angle_deg = 0.0

    if (
        zenithal
        and axes.projection(old) in _ROUND
        and not polynomial
        and not axes.parameters(old, axes.ra)
    ):
        # Turn the matrix and not LONPOLE, which older software does not read.
        kept = number(old, f"LONPOLE{key}", 180)
        angle_deg = (kept - lonpole + 180) % 360 - 180
        if reference[1] > 90 - 1e-6:  # on the pole itself the default changes
            header[f"LONPOLE{key}"] = kept
        slant = axes.parameters(old, axes.dec) if axes.projection(old) == "SIN" else {}
        if any(slant.values()):
            xi, eta = turn(angle_deg) @ [slant.get(1, 0), slant.get(2, 0)]
            header[f"PV{axes.dec}_1{key}"], header[f"PV{axes.dec}_2{key}"] = xi, eta
    else:
        if not zenithal and new_pole[1] > 90 - 1e-7:
            # Upright again, to 0.4 mas. So near the pole, LONPOLE is too ill-conditioned to use.
            reference, new_pole, lonpole = (
                (reference[0], native.theta0),
                (0.0, 90.0),
                native.phi0,
            )
        header[f"LONPOLE{key}"] = lonpole % 360
        for m, x in (
            (3, lonpole % 360),
            (4, float(new_pole[1])),
        ):  # these outrank LONPOLE and LATPOLE
            if not polynomial and m in axes.parameters(old, axes.ra):
                header[f"PV{axes.ra}_{m}{key}"] = x
    if not zenithal or f"LATPOLE{key}" in old:
        header[f"LATPOLE{key}"] = float(new_pole[1])
    for i, degrees in zip(axes.both, reference, strict=True):
        header[f"CRVAL{i}{key}"] = float(degrees) / axes.degrees(old, i)
    _write_linear(header, axes, angle_deg, scale)
    return header


def image_size(header: Any, axis: int) -> float | None:
    """The length of a pixel axis; a tile-compressed image keeps its own under ZNAXIS."""
    prefix = "ZNAXIS" if matching(header, "ZIMAGE") else "MAXIS" if is_table(header) else "NAXIS"
    return number(header, f"{prefix}{axis}", 0) or None


def north_turn_deg(mapping: Mapping, place: tuple[Any, Any]) -> float:
    rotation, _ = _local(mapping, sphere.direction(*place))
    return _north_turn_deg(rotation, place, sphere.angles_deg(rotation @ sphere.direction(*place)))


class _Attempt(NamedTuple):
    header: Any
    error_mas: float
    explained_mas: float  # by what is no rotation in the change of frame
    is_moved: bool


class _Fitting(NamedTuple):
    old: Any
    axes: Axes
    mapping: Mapping
    grid: Array  # pixels
    points: Array  # their directions in the old frame
    truth: Array  # and in the new

    def _places(self, header: Any) -> Array:
        try:
            return _sky(header, self.axes, self.grid)
        except InputError:  # WCSLIB finds no native pole
            return np.full(self.points.shape, np.nan)

    def _rigid(self, rotation: Array) -> tuple[_Native, Any, Array]:
        """A form that holds the rotation; with its header, and the places that that gives."""
        native, wanted = _Native.of(self.old, self.axes), self.points @ rotation.T
        header = _rotated(native, self.axes, rotation, 1.0)
        best = native, header, self._places(header)
        for point in _OTHER_POINTS if native.theta0 != 90 else ():
            if _worst_mas(best[2], wanted) <= _EXACT_MAS:
                break
            with suppress(InputError):  # the projection has no such point
                other = native.with_reference_at(self.axes, *point)
                places = self._places(header := _rotated(other, self.axes, rotation, 1.0))
                if _worst_mas(places, wanted) < _worst_mas(best[2], wanted):
                    best = other, header, places
        return best

    def best(self, anchor: Array, pixel: Array | None) -> _Attempt:
        """Of the headers that are right at `anchor`, which lies at `pixel` or else at CRPIX."""
        rotation, scale = _local(self.mapping, anchor)
        (old, header, places), axes = self._rigid(rotation), self.axes
        explained_mas = _worst_mas(self.points @ rotation.T, self.truth)
        is_moved = old.header is not self.old
        best = _Attempt(header, _worst_mas(places, self.truth), explained_mas, is_moved)
        if abs(scale - 1) < 1e-10:
            return best
        # The local scale helps as a rule, but does harm on the limb of a projection.
        header = _rotated(old, axes, rotation, scale)
        with suppress(InputError):
            if pixel is not None:  # a scale about the reference point has moved the anchor
                landed, wanted = _sky(header, axes, pixel)[0], rotation @ anchor
                nudge = np.eye(3) + np.outer(wanted, landed) - np.outer(landed, wanted)
                if not np.isnan(landed).any():
                    header = _rotated(old, axes, nudge @ rotation, scale)
        error_mas = _worst_mas(self._places(header), self.truth)
        return (
            best._replace(header=header, error_mas=error_mas)
            if error_mas < best.error_mas
            else best
        )


def _worst_mas(places: Array, wanted: Array) -> float:
    """A pixel on the very rim of the sky may fall off it by rounding; more is a failure."""
    errors = sphere.separation_mas(places, wanted)
    lost = np.isnan(errors)
    return np.inf if lost.mean() > 0.02 else float(errors[~lost].max())


def reorient(old: Any, axes: Axes, mapping: Mapping) -> Reoriented:
    """It stops if the new header is further off than the E-terms explain."""
    sizes = [
        image_size(old, i) or max(1, 2 * abs(number(old, f"CRPIX{i}{axes.key}", 0)) - 1)
        for i in sorted(axes.both)
    ]
    # Over a small field the error is smooth, and is greatest at the edge.
    smooth = not (axes.has_polynomial(old) or matching(old, "A_ORDER"))
    small = np.linalg.norm(axes.matrix_deg(old) * sizes) < _SMALL_DEG
    lines = (
        np.linspace(0.5, n + 0.5, _FEW_POINTS if smooth and small else _GRID_POINTS) for n in sizes
    )
    grid = np.stack(np.meshgrid(*lines), -1).reshape(-1, 2)
    points = _sky(old, axes, grid)
    on_sky = ~np.isnan(points).any(axis=1)
    if not on_sky.any():
        raise InputError(
            "None of its pixels lies on the sky.", "Correct the header.", code="bad-wcs"
        )
    grid, points = grid[on_sky], points[on_sky]
    truth = mapping(points)
    middle = int(np.argmin(((grid - grid.mean(axis=0)) ** 2).sum(axis=1)))
    reference = sphere.direction(*axes.reference_deg(old))

    fitting = _Fitting(old, axes, mapping, grid, points, truth)
    best = fitting.best(reference, None)
    if best.error_mas > _GOOD_MAS:
        # The reference point may lie far from the image, as in a cut-out or a plate carrée.
        other = fitting.best(points[middle], grid[middle : middle + 1])
        best = other if other.error_mas < 0.8 * best.error_mas else best
    if best.error_mas > best.explained_mas + _GOOD_MAS:
        raise InputError(
            f"No header in its projection holds the new orientation: the best is "
            f"{best.error_mas:.3g} mas off.",
            "Resample the image instead.",
            code="wcs-not-convertible",
        )

    radius_mas = float(sphere.separation_mas(points, points[middle]).max())
    inside = sphere.separation_mas(reference, points[middle]) <= radius_mas
    place = axes.reference_deg(old) if inside else sphere.angles_deg(points[middle])
    pixel_mas = float(np.linalg.norm(axes.matrix_deg(old), axis=0).min()) * MAS_PER_DEG
    return Reoriented(
        best.header,
        best.error_mas,
        pixel_mas,
        points[middle],
        radius_mas / MAS_PER_DEG,
        north_turn_deg(mapping, place),
        best.is_moved,
    )
