"""`convert_header`: rewrite the celestial WCS of an image, and leave its pixels alone."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from astropy.io import fits

from newcomb._version import __version__
from newcomb.core import sphere
from newcomb.core.conversion import Conversion, Tally
from newcomb.core.frames import Frame, is_equatorial, label, settle
from newcomb.core.stars import Stars
from newcomb.errors import InputError, quoted, warn
from newcomb.formats.fits.cards import add_history, set_frame
from newcomb.images import celestial, pointing
from newcomb.images.celestial import PLATE_SOLUTION, Axes, matching
from newcomb.images.header_frames import frame_keywords, stated_date, stated_frame
from newcomb.images.reorient import image_size, reorient
from newcomb.theory.constants import Array
from newcomb.theory.epochs import Epoch
from newcomb.theory.methods import Method

_WARN_PIXELS = 0.1
_MARK = "newcomb converted WCS"


@dataclass(frozen=True)
class HeaderRequest:
    target: Frame
    source: Frame | str | None
    epoch: Any
    method: Method
    drop_plate_solution: bool

    def __post_init__(self) -> None:
        for frame in (self.target, Frame.parse(self.source or "fk4")):
            if not is_equatorial(frame):
                raise InputError(
                    f"A header is converted between equatorial frames only, and {frame} is not "
                    "one.",
                    "Use fk4, fk5 or icrs; or resample the image, as the package reproject does.",
                )


@dataclass
class Converted:
    header: Any
    summary: list[str] = field(default_factory=list)  # a line for each WCS that changed
    notices: list[str] = field(default_factory=list)


def convert_header(
    header: Any, to: Frame | str = "icrs", source: Frame | str | None = None, *, epoch: Any = None,
    method: Method | str = "almanac", drop_plate_solution: bool = False,
) -> Any:  # fmt: skip
    """A new astropy Header, with each equatorial WCS in the target frame.

    The worst remaining error over the image is in the keyword NCERR (mas; NCERRA and so on for
    alternates) and in HISTORY. Checksums that no longer hold are removed.
    """
    if not isinstance(header, fits.Header):
        raise InputError(
            f"convert_header takes an astropy Header, not {type(header).__name__}.",
            "Pass hdu.header.",
        )
    result = convert_one(
        header,
        HeaderRequest(Frame.parse(to), source, epoch, Method.parse(method), drop_plate_solution),
    )
    if result is None:
        raise no_wcs("The header")
    if result.summary:
        result.header.remove("CHECKSUM", ignore_missing=True)
    warn(result.notices)
    return result.header


def no_wcs(name: str) -> InputError:
    return InputError(
        f"{name} has no image axes of RA and Dec.", "For a table, use newcomb convert."
    )


@contextmanager
def _card_faults() -> Iterator[None]:
    """astropy parses a card only when it is touched, so a broken one can surface anywhere."""
    try:
        with warnings.catch_warnings(action="ignore", category=fits.verify.VerifyWarning):
            yield
    except InputError:
        raise
    except (fits.VerifyError, ValueError) as error:
        raise InputError(
            f"A card of the header is broken: {quoted(error, 150)}.", "Correct or remove it."
        ) from error


def convert_one(old: Any, request: HeaderRequest, primary: Any = None) -> Converted | None:
    """None if the header has no equatorial WCS. `primary` fills in what an extension leaves out."""
    with _card_faults():
        every = celestial.find_axes(old)
        if not every and matching(old, r"AMD[XY]1"):
            raise _plate_solution(
                "Refit it with a standard WCS, or convert positions measured on it."
            )
        if not every:
            return None
        result = Converted(old.copy())
        for axes in every:
            _convert_wcs(result, axes, request, primary)
        if result.summary:
            _record(old, result)
        result.header.tostring()  # touches every card
        return result


def _plate_solution(remedy: str) -> InputError:
    return InputError(
        "It has a survey plate solution (AMDX1 and so on), which cannot be converted.", remedy
    )


def _date(header: Any, request: HeaderRequest, primary: Any, scale: Any) -> Epoch | None:
    if request.epoch is not None:
        return Epoch.parse(request.epoch, scale)
    return stated_date(header) or (stated_date(primary) if primary else None)


def _source(result: Converted, axes: Axes, request: HeaderRequest, primary: Any) -> Frame:
    header, name = result.header, f"WCS {axes.key}" if axes.key else "The header"
    try:
        date = stated_date(header)
    except InputError:
        date = None  # it is asked for if it is needed
    try:
        stated = stated_frame(header, axes.key, date)
        if stated is None and primary and (stated := stated_frame(primary, axes.key, date)):
            result.notices.append(
                f"{name} states no frame; that of the primary header, {stated}, is taken."
            )
    except InputError:
        if request.source is None:
            raise
        stated = None
    # An alternate that states its frame keeps it; so does a header that was converted already.
    done = stated == request.target and _MARK in str(header.get("HISTORY", ""))
    source = stated if stated and (axes.key or done) else settle(request.source, stated)
    if source is None:
        result.notices.append(
            f"{name} states no frame, which by the FITS standard means ICRS; if not, pass --from."
        )
    elif stated and source != stated:
        result.notices.append(f"{name} says {stated}; {source} is used, as asked.")
    return source or Frame("icrs")


def _convert_wcs(result: Converted, axes: Axes, request: HeaderRequest, primary: Any) -> None:
    source, target, key = _source(result, axes, request, primary), request.target, axes.key
    header, name = result.header, f"WCS {key}".strip()
    if source == target:
        result.notices.append(f"The {name} is in {target} already, and is left as it is.")
        return
    if matching(header, r"AMD(?:RE)?[XY]\d+"):
        if not request.drop_plate_solution:
            raise _plate_solution(
                "Pass --drop-plate-solution to remove it and convert the standard WCS beside it."
            )
        for keyword in matching(header, PLATE_SOLUTION):
            del header[keyword]
        result.notices.append("The plate solution is removed; only the standard WCS is left.")
    celestial.modernise(header, axes)
    celestial.refuse_unconvertible(header, axes)
    conversion = Conversion(source, target, request.method)
    date = _date(header, request, primary, (target if conversion.backward else source).scale)

    def mapping(points: Array) -> Array:
        stars, _ = conversion.apply(Stars(*sphere.angles_deg(points), source, date))
        return sphere.direction(stars.ra_deg, stars.dec_deg)

    image = reorient(header, axes, mapping)
    header = result.header = image.header
    if not key:
        pointing.turn_position_angles(header, image.north_turn_deg)
        result.notices += pointing.convert_pointings(header, source, mapping, image)
    for keyword in frame_keywords(key)[2:]:
        header.remove(keyword, ignore_missing=True, remove_all=True)
    set_frame(header, target, *frame_keywords(key)[:2])
    for keyword in (f"{stem}{i}{key}" for stem in ("CRVAL", "CTYPE") for i in axes.both):
        if any(word in header.comments[keyword] for word in ("1950", "2000", "FK4", "FK5", "ICRS")):
            header.comments[keyword] = ""
    header[f"NCERR{key}"] = (
        float(f"{image.error_mas:.4g}"),
        "[mas] Worst error left by the change of frame",
    )

    used = date or conversion.default_date
    pixels = image.error_mas / image.pixel_mas
    error = f"{image.error_mas:.3g}" if image.error_mas > 1e-3 else "under 0.001"
    when = f"{Epoch(used.scale, round(used.year, 3))}{'' if date else ' (assumed)'}"
    result.summary.append(
        f"{name} from {label(source)} to {label(target)}; epoch {when}; "
        f"method {request.method}; worst error {error} mas ({pixels:.1e} pixel)"
    )
    result.notices += conversion.notices(Tally())
    if date is None and conversion.date_cost_mas_yr:
        result.notices.append(
            f"The header has no date of observation, so {used} is assumed. Each year "
            "that this is off "
            f"costs up to {conversion.date_cost_mas_yr:g} mas; give it with --epoch "
            "(epoch= in Python)."
        )
    if not all(image_size(header, i) for i in axes.both):
        result.notices.append(
            "The header gives no image size; the error is for an image centred on CRPIX."
        )
    if pixels > _WARN_PIXELS:
        result.notices.append(
            f"The {name} is left wrong by up to {image.error_mas:.3g} mas, or {pixels:.2g} "
            "pixel: no header "
            "can hold the E-terms over so wide a field. Convert measured positions, or resample."
        )


def _record(old: Any, result: Converted) -> None:
    header = result.header
    header.remove("ZHECKSUM", ignore_missing=True)  # that of the header before compression
    for line in result.summary:
        add_history(header, f"{_MARK}{line.removeprefix('WCS')} (newcomb {__version__})")
    kept = {card.image for card in header.cards}
    for card in old.cards:
        if card.image not in kept and card.keyword != "ZHECKSUM":
            add_history(header, f"newcomb: old {card.keyword} = {card.value!r}")
