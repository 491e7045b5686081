"""`convert_skycoord`."""

from typing import Any

from newcomb.core.astropy_coordinates import (
    ecliptic_notices,
    frame_with_data,
    skycoord_of,
    values_of,
)
from newcomb.core.astropy_frames import frame_and_date, frame_of_astropy, obstime_of
from newcomb.core.conversion import Conversion
from newcomb.core.stars import Stars, arrays_of
from newcomb.errors import warn
from newcomb.theory.methods import Method


def convert_skycoord(
    coord: Any,
    to: Any = "icrs",
    to_epoch: Any = None,
    method: Method | str = "almanac",
    *,
    epoch: Any = None,
) -> Any:
    """Convert a SkyCoord, and return a new one.

    Args:
        coord: A `SkyCoord`, or one of astropy's frames with data. A motion in FK4 counts as per
            tropical year, as catalogues give it.
        to: The frame to convert to: its name, or one of astropy's frames.
        to_epoch: The date to move stars to. By default, the equinox of that frame.
        method: As for `convert`.
        epoch: The date of the positions, in place of their `obstime`.

    Examples:
        >>> from astropy.coordinates import SkyCoord
        >>> old = SkyCoord("12h26m33.246s +02d19m42.42s", frame="fk4", obstime="B1978.62")
        >>> newcomb.convert_skycoord(old, "fk5").to_string("hmsdms", precision=2)
        '12h29m06.70s +02d03m07.71s'
    """
    frame = frame_with_data(coord)
    target, date = frame_and_date(to)
    to_epoch = date if to_epoch is None else to_epoch
    conversion = Conversion(frame_of_astropy(frame), target, Method.parse(method))
    values, distance_unit = values_of(frame)
    stars = Stars(
        frame=conversion.source, epoch=obstime_of(coord) if epoch is None else epoch, **values
    )
    result, tally = conversion.apply(stars, to_epoch)
    warn(conversion.notices(tally) + ecliptic_notices(conversion.source, target))
    return skycoord_of(target, arrays_of(result), distance_unit)
