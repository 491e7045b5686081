"""astropy's frames as ours. They are known by name, so that astropy need not be loaded."""

from typing import Any

from newcomb.core.frames import SYSTEMS, Frame, require_fixed
from newcomb.errors import InputError
from newcomb.theory.epochs import Epoch

_SYSTEMS = {
    "FK4": "fk4", "FK4NoETerms": "fk4-no-e", "FK5": "fk5", "ICRS": "icrs", "Galactic": "galactic",
    "Supergalactic": "supergalactic", "GalacticLund": "galactic-lund",
    "BarycentricMeanEcliptic": "ecliptic",
}  # fmt: skip


def frame_and_date(value: Any) -> tuple[Frame, Any]:
    """From anything that names a frame. One of astropy's may also have a date."""
    value = value() if isinstance(value, type) else value
    if hasattr(value, "frame_attributes"):
        return frame_of_astropy(value), obstime_of(value)
    frame = Frame.parse(value)
    require_fixed(frame)
    return frame, None


def frame_of_astropy(frame: Any) -> Frame:
    system = _SYSTEMS.get(type(frame).__name__)
    if system is None:
        raise InputError(
            f"{type(frame).__name__} is not FK4, FK4NoETerms, FK5, ICRS, Galactic, "
            "Supergalactic or BarycentricMeanEcliptic.",
            "Transform it to one of them first.",
            code="bad-frame",
        )
    if SYSTEMS[system].equinox is None:
        return Frame(system)
    if not frame.equinox.isscalar:
        raise InputError(
            "The coordinates have an equinox each.",
            "Convert those of each equinox separately.",
            code="bad-frame",
        )
    # A Time does not say which kind of year it is, except by being a round one.
    own, other = ("B", "J") if system.startswith("fk4") else ("J", "B")
    epochs = [Epoch.parse(frame.equinox, scale) for scale in (own, other)]  # type: ignore[arg-type]
    whole = [
        Epoch(e.scale, float(round(e.year))) for e in epochs if abs(e.year - round(e.year)) < 5e-6
    ]
    return Frame(system, next(iter(whole), epochs[0]))


def obstime_of(coord: Any) -> Any:
    """None where it is only astropy's default, so that the assumption gets its notice."""
    frame = getattr(coord, "frame", coord)
    if "obstime" in frame.frame_attributes:
        return None if frame.is_frame_attr_default("obstime") else frame.obstime
    return getattr(coord, "obstime", None)
