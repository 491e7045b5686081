"""`convert_header`: rewrite the celestial WCS of an image, and leave its pixels alone."""

import copy
import io
import warnings
from typing import Any

from astropy import wcs
from astropy.io import fits

from newcomb.core.astropy_frames import frame_and_date
from newcomb.core.frames import Frame
from newcomb.errors import InputError, Notice, warn
from newcomb.formats.source_file import SourceFile
from newcomb.images.celestial import matching
from newcomb.images.fits_files import convert_units
from newcomb.images.one_wcs import HeaderRequest
from newcomb.images.units import convert_headers
from newcomb.theory.methods import Method


def convert_header(
    header: Any, to: Any = "icrs", source: Frame | str | None = None, *, epoch: Any = None,
    method: Method | str = "almanac", drop_plate_solution: bool = False, ra_unit: str | None = None,
) -> Any:  # fmt: skip
    """Convert the celestial WCS of an image, and return a new object of the kind that was given.

    With no WCS, the pointing is converted. The keyword `NCERR` holds the worst error that is left
    over the image, in mas; `NCERRA` and so on are for the alternate WCS. Checksums that no longer
    hold are removed.

    Args:
        header: An astropy `Header`, `WCS` or HDU.
        to: The frame to convert to: its name, or one of astropy's frames.
        source: The header's frame, if it does not state it or states it wrongly.
        epoch: The date of observation, in place of the header's.
        method: As for `convert`.
        drop_plate_solution: Remove a survey's plate solution, which cannot be converted.
        ra_unit: `"deg"` or `"hours"`, for a pointing that does not show which.

    Examples:
        >>> from astropy.io import fits
        >>> new = newcomb.convert_header(fits.Header.fromtextfile("examples/map.hdr"), "fk5")
        >>> new["RADESYS"], new["EQUINOX"], round(new["NCERR"], 2)
        ('FK5', 2000.0, 0.03)
    """
    target, date = frame_and_date(to)
    epoch = date if epoch is None else epoch
    request = HeaderRequest(
        target, source, epoch, Method.parse(method), drop_plate_solution, ra_unit
    )
    if isinstance(getattr(header, "header", None), fits.Header):
        new, notices = _convert_hdu(header, request)
    else:
        old = _header_of(header)
        [result] = convert_headers([old], request, "")
        new, notices = result.header if result.summary else old.copy(), result.notices
        if result.summary:
            new.remove("CHECKSUM", ignore_missing=True)
        new = _as_wcs(new, header) if isinstance(header, wcs.WCS) else new
    warn(notices)
    return new


def _convert_hdu(hdu: Any, request: HeaderRequest) -> tuple[Any, list[Notice]]:
    """By way of its bytes: an HDU keeps its scaling and its columns' WCS outside its header."""
    hdu.writeto(old := io.BytesIO(), output_verify="ignore")
    results, pieces = convert_units(SourceFile("The HDU", None, old, old.tell(), False), request)
    new = fits.open(io.BytesIO(b"".join(pieces)))[-1]
    return new, results[-1].notices


def _header_of(given: Any) -> Any:
    if isinstance(given, wcs.WCS):
        header = given.to_header(relax=True, key=" ")
        header.update({f"NAXIS{k}": size for k, size in enumerate(given.pixel_shape or (), 1)})
        return header
    if not isinstance(given, fits.Header):
        raise InputError(
            f"convert_header takes an astropy Header, WCS or HDU, not {type(given).__name__}.",
            "Pass one HDU, as in hdus[0]; or use newcomb header for a whole file.",
            code="wrong-type",
        )
    return given


def _as_wcs(header: Any, old: Any) -> Any:
    """Lookup tables act on the pixels, and so stay as they are."""
    for keyword in matching(header, r"(?:CPDIS|CPERR|DP[0-9]|D2IM).*"):
        header.remove(keyword, ignore_missing=True, remove_all=True)
    with warnings.catch_warnings(action="ignore"):
        new = wcs.WCS(header, keysel=["pixel"] if matching(header, r"TCTYP\d+") else None)
    for table in ("cpdis1", "cpdis2", "det2im1", "det2im2"):
        setattr(new, table, copy.deepcopy(getattr(old, table)))
    new.pixel_shape = old.pixel_shape
    return new
