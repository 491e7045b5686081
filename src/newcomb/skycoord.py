"""`convert_skycoord`. It reads and builds astropy's coordinates, and never transforms them."""

from typing import Any, ClassVar

import numpy as np
from astropy import coordinates, units
from astropy.time import Time

from newcomb.core.astropy_frames import frame_and_date, frame_of_astropy, obstime_of
from newcomb.core.conversion import Conversion
from newcomb.core.stars import Stars
from newcomb.errors import InputError, Notice, warn
from newcomb.theory.methods import Method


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


def convert_skycoord(
    coord: Any,
    to: Any = "icrs",
    to_epoch: Any = None,
    method: Method | str = "almanac",
    *,
    epoch: Any = None,
) -> Any:
    """Convert a SkyCoord, or a frame with data, and return a SkyCoord.

    The epoch is the coordinate's `obstime`, unless `epoch` is given. `to` may also be an astropy
    frame. Motions in FK4 count as per tropical year, as catalogues give them.
    """
    frame = getattr(coord, "frame", coord)
    if not isinstance(frame, coordinates.BaseCoordinateFrame) or not frame.has_data:
        raise InputError(
            f"{type(coord).__name__} holds no coordinates.",
            "Give a SkyCoord, or a frame with data.",
            code="wrong-type",
        )
    target, date = frame_and_date(to)
    to_epoch = date if to_epoch is None else to_epoch
    conversion = Conversion(frame_of_astropy(frame), target, Method.parse(method))
    values, distance_unit = _values(frame)
    stars = Stars(
        frame=conversion.source, epoch=obstime_of(coord) if epoch is None else epoch, **values
    )
    result, tally = conversion.apply(stars, to_epoch)
    ecliptic = "ecliptic" in (conversion.source.system, conversion.target.system)
    warn(conversion.notices(tally) + ([_ECLIPTIC] if ecliptic else []))
    return _skycoord(result, distance_unit)


def _values(frame: Any) -> tuple[dict[str, Any], Any]:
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


def _skycoord(stars: Stars, distance_unit: Any) -> Any:
    frame = stars.frame
    parts = {"lon": stars.ra_deg * units.deg, "lat": stars.dec_deg * units.deg}
    if stars.parallax_mas is not None:
        with np.errstate(divide="ignore"):
            parts["distance"] = (1000 / stars.parallax_mas * units.pc).to(distance_unit)
    if stars.pm_dec_mas_yr is not None:
        parts["d_lon_coslat"], parts["d_lat"] = (
            stars.pm_ra_cosdec_mas_yr * _MAS_YR,
            stars.pm_dec_mas_yr * _MAS_YR,
        )
    if stars.radial_velocity_km_s is not None:
        parts["radial_velocity"] = stars.radial_velocity_km_s * units.km / units.s
    empty = _CLASSES[frame.system]()
    names = empty.representation_component_names | empty.get_representation_component_names("s")
    own = {component: name for name, component in names.items()}
    parts = {own.get(component, component): value for component, value in parts.items()}
    if frame.equinox:
        parts["equinox"] = Time(f"{frame.equinox.scale}{frame.equinox.year:.12f}", scale="tt")
    return coordinates.SkyCoord(
        frame=_CLASSES[frame.system], obstime=_time(stars.epoch, frame.scale), **parts
    )
