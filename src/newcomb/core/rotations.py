"""What turns with the axes without being a place: state vectors, orbits and position angles."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from newcomb.core import of_date, sphere
from newcomb.core.frames import Frame, frame_notices, is_bare_equinox, is_of_date
from newcomb.core.kernel.plan import link, orientation
from newcomb.core.stars import Stars, as_floats, broadcast, epoch_or_default
from newcomb.errors import InputError, Notice, Remark, warn
from newcomb.theory.axes import turn
from newcomb.theory.constants import Array
from newcomb.theory.epochs import years_to_t
from newcomb.theory.methods import Method

# An orbit that is tilted by less than this has no node but what rounding gives it.
_FLAT_RAD = 1e-13


class Orbit(NamedTuple):
    """The three elements that depend on the frame: i, Ω and ω."""

    inclination_deg: Array
    node_deg: Array
    perihelion_deg: Array


def rotation(source: Frame | str, to: Frame | str) -> Array:
    """The 3×3 matrix that takes a position or velocity vector to another frame: `matrix @ r`.

    Such vectors have no E-terms, and each frame is taken to stand still: FK4 as it is at B1950,
    and FK5 as at J2000.

    Args:
        source: The frame of the vector.
        to: The frame to convert to.

    Examples:
        >>> (newcomb.rotation("galactic", "icrs") @ [0, 0, 1]).round(4)
        array([-0.8677, -0.1981,  0.456 ])
    """
    frames = Frame.parse(source), Frame.parse(to)
    warn(dict.fromkeys(frame_notices(frames[0]) + frame_notices(frames[1])))
    return _between(*frames)


def _between(source: Frame, target: Frame) -> Array:
    return orientation(target) @ orientation(source).T


def convert_orbit(
    inclination_deg: Any,
    node_deg: Any,
    perihelion_deg: Any,
    source: Frame | str = "ecliptic:B1950",
    to: Frame | str = "ecliptic",
) -> Orbit:
    """Convert the three elements of an orbit that depend on the frame. Each may be an array.

    The other elements do not change. An orbit that comes out in the plane itself keeps its node.

    Args:
        inclination_deg: The inclination, i.
        node_deg: The longitude of the ascending node, Ω.
        perihelion_deg: The argument of perihelion, ω.
        source: The frame of those. A bare `"B1950"` means the ecliptic.
        to: The frame to convert to.

    Examples:
        >>> round(float(newcomb.convert_orbit(11.93911, 334.04096, 186.24444).node_deg), 5)
        334.75043
    """
    start, end, notices = orbit_frames(source, to)
    warn(notices)
    return turned_orbit((inclination_deg, node_deg, perihelion_deg), start, end)


def orbit_frames(source: Frame | str, to: Frame | str) -> tuple[Frame, Frame, list[Notice]]:
    """Elements "for B1950" are on the ecliptic, where a position would be on the equator."""
    frames, notices = [], list[Notice]()
    for given in (source, to):
        bare = is_bare_equinox(given)
        frames.append(Frame("ecliptic", str(given)) if bare else Frame.parse(given))
        notices += frame_notices(frames[-1])
        if bare:
            notices.append(
                Remark(
                    "taken-as-ecliptic",
                    f"{given} is taken as {frames[-1]}. For elements on the equator, write "
                    f"{Frame.parse(given)}.",
                )
            )
    return frames[0], frames[1], list(dict.fromkeys(notices))


def turned_orbit(elements: tuple[Any, Any, Any], source: Frame, target: Frame) -> Orbit:
    named = zip(Orbit._fields, elements, strict=True)
    values = broadcast({name: as_floats(value, name, "deg") for name, value in named})
    for name, value in values.items():
        if np.isinf(value).any():
            raise InputError(
                f"{name} is infinite.", "Correct it, or use NaN for unknown.", code="bad-angle"
            )
    inclination, node, perihelion = values.values()
    if (outside := (inclination < 0) | (inclination > 180)).any():
        raise InputError(
            f"The inclination {inclination[outside].flat[0]:g} is outside 0 to 180 degrees.",
            "Give the inclination, the node and the argument of perihelion, in that order.",
            code="bad-angle",
        )
    # Its rows point to the perihelion, a quarter of a turn ahead of that, and to the orbit's pole.
    axes = turn(3, perihelion) @ turn(1, inclination) @ turn(3, node) @ _between(target, source)
    x, y, z = np.moveaxis(axes[..., 2, :], -1, 0)
    tilt = np.hypot(x, y)
    new_node = np.where(tilt < _FLAT_RAD, np.radians(node), np.arctan2(x, -y))
    # Measured from the node that was found, so that their sum is right however flat the orbit is.
    line = np.stack([np.cos(new_node), np.sin(new_node), np.zeros_like(new_node)], axis=-1)
    along, ahead = (np.vecdot(axes[..., k, :], line) for k in (0, 1))
    return Orbit(
        np.degrees(np.arctan2(tilt, z)),
        sphere.wrapped(np.degrees(new_node)),
        sphere.wrapped(np.degrees(np.arctan2(-ahead, along))),
    )


def turned_angle_deg(angle_deg: Array | float, old: Stars, new: Stars, method: Method) -> Array:
    """A position angle, east of north, at the converted place of the same stars."""
    if is_of_date(old.frame):
        inward = partial(of_date.to_fixed, method=method)
        angle_deg, old = of_date.turned_angle_deg(angle_deg, old, inward), inward(old)
    if is_of_date(new.frame):
        fixed = of_date.to_fixed(new, method)
        outward = partial(of_date.from_fixed, frame=new.frame, method=method)
        return of_date.turned_angle_deg(
            turned_angle_deg(angle_deg, old, fixed, method), fixed, outward
        )
    _, east, north = sphere.triad(old.ra_deg, old.dec_deg)
    angle = np.radians(angle_deg)
    along = sphere.tangent(np.stack([np.sin(angle), np.cos(angle)], axis=-1), east, north)
    state = link(old.frame, new.frame, method)
    t = years_to_t(np.asarray(epoch_or_default(old)), old.frame.scale)[..., None]
    along = along @ state[:3, :3].T + t * (along @ state[3:, :3].T)
    sin, cos = (np.vecdot(along, axis) for axis in sphere.triad(new.ra_deg, new.dec_deg)[1:])
    return sphere.wrapped(np.degrees(np.arctan2(sin, cos)))
