"""Read and build astropy's coordinates. They are never transformed by astropy."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from astropy import coordinates, units
from astropy.time import Time

from newcomb.core.frames import Frame, require_fixed
from newcomb.errors import InputError, Notice
from newcomb.theory.constants import Array


class GalacticLund(coordinates.BaseCoordinateFrame):  # type: ignore[misc]
    """Galactic coordinates before 1958. astropy has no such frame, and cannot transform this."""

    default_representation = coordinates.SphericalRepresentation
    default_differential = coordinates.SphericalCosLatDifferential
    frame_specific_representation_info: ClassVar = {
        coordinates.SphericalRepresentation: [
            coordinates.RepresentationMapping("lon", "l"),
            coordinates.RepresentationMapping("lat", "b"),
        ]
    }


_CLASSES = {
    "fk4": coordinates.FK4,
    "fk4-no-e": coordinates.FK4NoETerms,
    "fk5": coordinates.FK5,
    "icrs": coordinates.ICRS,
    "galactic": coordinates.Galactic,
    "supergalactic": coordinates.Supergalactic,
    "galactic-lund": GalacticLund,
    "ecliptic": coordinates.BarycentricMeanEcliptic,
}
_ECLIPTIC = Notice(
    "which-ecliptic",
    "The ecliptic here is that of FK5, or of FK4 for a Besselian equinox. astropy's own "
    "transformations take BarycentricMeanEcliptic for that of IAU 2006, which is up to 0.07 arcsec "
    "away at J2000 and 1 arcsec at B1950.",
)
_MAS_YR = units.mas / units.yr


def ecliptic_notices(*frames: Frame) -> list[Notice]:
    return [_ECLIPTIC] if any(frame.system == "ecliptic" for frame in frames) else []


def frame_with_data(coord: Any) -> Any:
    frame = getattr(coord, "frame", coord)
    if not isinstance(frame, coordinates.BaseCoordinateFrame) or not frame.has_data:
        raise InputError(
            f"{type(coord).__name__} holds no coordinates.",
            "Give a SkyCoord, or a frame with data.",
            code="wrong-type",
        )
    return frame


def values_of(frame: Any) -> tuple[dict[str, Any], Any]:
    """The arguments of Stars, and the unit of distance if there is one."""
    data = frame.data
    given = data.differentials.get("s")
    place = data.without_differentials().represent_as(coordinates.SphericalRepresentation)
    values = {"ra_deg": place.lon, "dec_deg": place.lat}
    distance_unit = place.distance.unit if place.distance.unit.is_equivalent(units.pc) else None
    if distance_unit:
        values["parallax_mas"] = 1000 / place.distance.to_value(units.pc)
    if isinstance(given, coordinates.RadialDifferential):
        values["radial_velocity_km_s"] = given.d_distance
    elif given is not None:
        on_sphere = isinstance(
            given,
            coordinates.UnitSphericalDifferential | coordinates.UnitSphericalCosLatDifferential,
        )
        if isinstance(
            given, coordinates.SphericalDifferential | coordinates.UnitSphericalDifferential
        ):
            values["pm_ra_cosdec_mas_yr"], rates = given.d_lon * np.cos(place.lat), given
        else:
            direct = on_sphere or isinstance(given, coordinates.SphericalCosLatDifferential)
            rates = (
                given
                if direct
                else frame.represent_as("spherical", "sphericalcoslat").differentials["s"]
            )
            values["pm_ra_cosdec_mas_yr"] = rates.d_lon_coslat
        values["pm_dec_mas_yr"] = rates.d_lat
        if not on_sphere and rates.d_distance.unit.is_equivalent(units.km / units.s):
            values["radial_velocity_km_s"] = rates.d_distance
    return values, distance_unit


def _time(years: Any, scale: str) -> Any:
    years = np.asarray(years)
    if years.size and (years == years.flat[0]).all():
        years = years.flat[0]
    elif np.isnan(years).any():
        years = np.ma.masked_invalid(years)
        years.data[years.mask] = 2000.0
    return Time(years, format=f"{scale.lower()}year", scale="tt")


def skycoord_of(frame: Frame, arrays: Mapping[str, Array], distance_unit: Any = "pc") -> Any:
    """From the attributes of Stars."""
    require_fixed(frame)
    parts = {"lon": arrays["ra_deg"] * units.deg, "lat": arrays["dec_deg"] * units.deg}
    if "parallax_mas" in arrays:
        parallax_mas = np.where(arrays["parallax_mas"] >= 0, arrays["parallax_mas"], np.nan)
        with np.errstate(divide="ignore"):
            parts["distance"] = (1000 / parallax_mas * units.pc).to(distance_unit)
    if "pm_dec_mas_yr" in arrays:
        parts["d_lon_coslat"], parts["d_lat"] = (
            arrays["pm_ra_cosdec_mas_yr"] * _MAS_YR,
            arrays["pm_dec_mas_yr"] * _MAS_YR,
        )
    if "radial_velocity_km_s" in arrays:
        parts["radial_velocity"] = arrays["radial_velocity_km_s"] * units.km / units.s
    empty = _CLASSES[frame.system]()
    names = empty.representation_component_names | empty.get_representation_component_names("s")
    own = {component: name for name, component in names.items()}
    parts = {own.get(component, component): value for component, value in parts.items()}
    if frame.equinox:
        parts["equinox"] = Time(f"{frame.equinox.scale}{frame.equinox.year:.12f}", scale="tt")
    if "epoch" in arrays:
        parts["obstime"] = _time(arrays["epoch"], frame.scale)
    return coordinates.SkyCoord(frame=_CLASSES[frame.system], **parts)
