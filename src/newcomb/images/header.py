"""`convert_header`: rewrite the celestial WCS of an image, and leave its pixels alone."""

import copy
import warnings
from typing import Any

from astropy import wcs
from astropy.io import fits

from newcomb.core.astropy_frames import frame_and_date
from newcomb.core.frames import Frame
from newcomb.errors import InputError, warn
from newcomb.images.celestial import matching
from newcomb.images.one_wcs import HeaderRequest
from newcomb.images.units import convert_headers
from newcomb.theory.methods import Method


def convert_header(
    header: Any, to: Any = "icrs", source: Frame | str | None = None, *, epoch: Any = None,
    method: Method | str = "almanac", drop_plate_solution: bool = False,
) -> Any:  # fmt: skip
    """A new astropy Header, WCS or HDU, as was given, with each equatorial WCS in the target frame.

    `to` may also be an astropy frame. The worst remaining error over the image is in the keyword
    NCERR (mas; NCERRA and so on for alternates) and in HISTORY. Checksums that no longer hold are
    removed.
    """
    old = _header_of(header)
    target, date = frame_and_date(to)
    epoch = date if epoch is None else epoch
    request = HeaderRequest(target, source, epoch, Method.parse(method), drop_plate_solution)
    [result] = convert_headers([old], request, "")
    new = result.header if result.summary else old.copy()
    if result.summary:
        new.remove("CHECKSUM", ignore_missing=True)
    warn(result.notices)
    if isinstance(header, fits.Header):
        return new
    if isinstance(header, wcs.WCS):
        return _as_wcs(new, header)
    return type(header)(data=header.data, header=new)


def _header_of(given: Any) -> Any:
    if isinstance(given, wcs.WCS):
        header = given.to_header(relax=wcs.WCSHDO_all | wcs.WCSHDO_P17, key=" ")
        header.update({f"NAXIS{k}": size for k, size in enumerate(given.pixel_shape or (), 1)})
        return header
    if not isinstance(header := getattr(given, "header", given), fits.Header):
        raise InputError(
            f"convert_header takes an astropy Header, WCS or HDU, not {type(given).__name__}.",
            "Pass one HDU, as in hdus[0]; or use newcomb header for a whole file.",
        )
    return header


def _as_wcs(header: Any, old: Any) -> Any:
    """Lookup tables act on the pixels, and so stay as they are."""
    for keyword in matching(header, r"(?:CPDIS|CPERR|DP[0-9]|D2IM).*"):
        header.remove(keyword, ignore_missing=True, remove_all=True)
    with warnings.catch_warnings(action="ignore"):
        new = wcs.WCS(header)
    for table in ("cpdis1", "cpdis2", "det2im1", "det2im2"):
        setattr(new, table, copy.deepcopy(getattr(old, table)))
    new.pixel_shape = old.pixel_shape
    return new
