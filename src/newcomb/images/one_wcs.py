"""Convert one celestial WCS of a header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from newcomb.advice import fix, option
from newcomb.core.conversion import Conversion, Tally
from newcomb.core.frames import Frame, is_equatorial, label, require_fixed, settle
from newcomb.errors import InputError, Notice, quoted
from newcomb.formats.fits.blocks import value
from newcomb.formats.fits.cards import set_frame
from newcomb.images import celestial, leftovers
from newcomb.images.celestial import PLATE_SOLUTION, Axes, matching
from newcomb.images.header_frames import (
    VLA_EPOCH,
    frame_keywords,
    is_vla_frame,
    stated_date,
    stated_frame,
)
from newcomb.images.pointing import Turn, mapped, other_equinoxes
from newcomb.images.reorient import image_size, reorient
from newcomb.theory.epochs import Epoch
from newcomb.theory.methods import Method

MARK = "newcomb converted"
_WARN_PIXELS = 0.1


@dataclass(frozen=True)
class HeaderRequest:
    target: Frame
    source: Frame | str | None
    epoch: Any
    method: Method
    drop_plate_solution: bool

    def __post_init__(self) -> None:
        for frame in (self.target, Frame.parse(self.source or "fk4")):
            require_fixed(frame)
            if not is_equatorial(frame):
                raise InputError(
                    f"A header is converted between equatorial frames only, and {frame} is not "
                    "one.",
                    "Use fk4, fk5 or icrs; or resample the image, as the package reproject does.",
                    code="wcs-not-convertible",
                )


@dataclass
class Converted:
    header: Any
    summary: list[str] = field(default_factory=list)  # a line for each WCS that changed
    notices: list[Notice] = field(default_factory=list)
    turn: Turn | None = None  # of the main WCS


def label_frame(header: Any, key: str, source: Frame, target: Frame) -> None:
    """EPOCH goes, unless it is the equinox of a pointing."""
    kept = set(other_equinoxes(header, source))
    for keyword in set(frame_keywords(key)[2:]) - kept:
        header.remove(keyword, ignore_missing=True, remove_all=True)
    set_frame(header, target, *frame_keywords(key)[:2])
    if "EPOCH" in kept and not key and not target.equinox:
        header["EQUINOX"] = 2000.0, "[yr] Keeps EPOCH from being taken for it"


def _twins(header: Any, axes: Axes, others: Sequence[Any]) -> list[Any]:
    """The headers whose main WCS has the same reference point, as an image's errors have."""

    def is_twin(other: Any) -> bool:
        own = (value(header, f"CRVAL{i}{axes.key}") for i in axes.both)
        return all(
            x is not None and x == value(other, f"CRVAL{i}")
            for i, x in zip(axes.both, own, strict=True)
        )

    return list(filter(is_twin, others))


def _source(
    result: Converted, axes: Axes, request: HeaderRequest, others: Sequence[Any]
) -> tuple[Frame, bool]:
    """The frame, and whether the header says so itself."""
    header, name = result.header, f"WCS {axes.key}" if axes.key else "The header"
    try:
        date = stated_date([header])[0]
    except InputError:
        date = None  # it is asked for if it is needed
    try:
        stated = stated_frame(header, axes.key, date)
        relatives = [("the primary header", others[0], axes.key)] if len(others) > 1 else []
        relatives += [("a WCS like it", twin, "") for twin in _twins(header, axes, others)]
        for words, relative, key in relatives:
            if stated is None and (stated := stated_frame(relative, key, date)):
                result.notices.append(
                    Notice(
                        "frame-of-another-wcs",
                        f"{name} states no frame; that of {words}, {stated}, is taken.",
                    )
                )
    except InputError:
        if request.source is None:
            raise
        stated = None
    # An alternate that states its frame keeps it; so does a header that was converted already.
    done = stated == request.target and MARK in str(header.get("HISTORY", ""))
    source = stated if stated and (axes.key or done) else settle(request.source, stated)
    if source is None:
        kind = str(header[f"CTYPE{axes.ra}{axes.key}"])
        if re.search(leftovers.frame_words(Frame("fk4")), kind):
            raise InputError(
                f"{name} gives its frame only in the axis {quoted(kind)}, which is not standard.",
                "Name the axes as in RA---TAN and DEC--TAN, in degrees, and add EQUINOX = 1950.",
                code="frame-not-stated",
            )
        result.notices.append(
            Notice(
                "frame-assumed",
                f"{name} states no frame, which by the FITS standard means ICRS; if not, pass "
                f"{option('source')}." + leftovers.hint_of_fk4(header),
            )
        )
    elif stated and source != stated:
        result.notices.append(
            Notice("frame-overruled", f"{name} says {stated}; {source} is used, as asked.")
        )
    return source or Frame("icrs"), source == stated


def _date(
    result: Converted,
    axes: Axes,
    request: HeaderRequest,
    others: Sequence[Any],
    conversion: Conversion,
) -> Epoch | None:
    headers = [result.header, *others[:1], *_twins(result.header, axes, others)]
    framed = next((h for h in headers if any(k in h for k in frame_keywords(axes.key))), None)
    vla = framed is not None and is_vla_frame(framed, axes.key) and conversion.source == "fk4"
    if vla:
        text = (
            f"EQUINOX = {VLA_EPOCH.year} is read as CASA's B1950_VLA: the equinox B1950, at the "
            f"epoch {VLA_EPOCH}. If it is truly the equinox, pass {fix(source=str(VLA_EPOCH))}."
        )
        result.notices.append(Notice("vla-frame", text))
    if request.epoch is not None:
        frame = conversion.target if conversion.backward else conversion.source
        return Epoch.parse(request.epoch, frame.scale)
    date, doubts = (VLA_EPOCH, []) if vla else stated_date(headers)
    result.notices += doubts
    return date


def _prepare(result: Converted, axes: Axes, request: HeaderRequest) -> None:
    header = result.header
    if matching(header, r"AMD(?:RE)?[XY]\d+"):
        if not request.drop_plate_solution:
            raise leftovers.plate_solution(
                f"Pass {option('drop_plate_solution')} to remove it and convert the standard WCS "
                "beside it."
            )
        for keyword in matching(header, PLATE_SOLUTION):
            del header[keyword]
        result.notices.append(
            Notice(
                "plate-solution-removed",
                "The plate solution is removed; only the standard WCS is left.",
            )
        )
    if celestial.is_one_position(header, axes):
        celestial.as_one_pixel(header, axes)
    if not axes.projection(header) and any(image_size(header, i) != 1 for i in axes.both):
        result.notices.append(
            Notice(
                "no-projection",
                "The axes name no projection, so RA is taken to be linear in the pixels, with no "
                "cos Dec. They become a plate carrée (CAR).",
            )
        )
    own, other = (celestial.number(header, f"CROTA{i}", 0) for i in (axes.dec, axes.ra))
    if not axes.key and axes.style(header) == "CROTA" and other not in (0, own):
        result.notices.append(
            Notice(
                "rotation-not-used",
                f"CROTA{axes.ra} = {other:g} is not used: the standard takes the rotation from "
                f"CROTA{axes.dec}, which is {own:g}. If that is wrong, correct it first.",
            )
        )
    turned = any(f"{stem}{axes.key}" in header for stem in ("LONPOLE", f"PV{axes.ra}_3"))
    if axes.reference_deg(header)[1] == 90 and not turned:
        result.notices.append(
            Notice(
                "no-lonpole",
                f"The reference point is the north pole, and there is no LONPOLE{axes.key}. The "
                "standard's 0 is taken, as by astropy; older and radio software mostly means 180, "
                f"which turns the sky by half a turn. If so, add LONPOLE{axes.key} = 180 first.",
            )
        )
    celestial.modernise(header, axes)
    celestial.refuse_unconvertible(header, axes)


def convert_wcs(
    result: Converted, axes: Axes, request: HeaderRequest, others: Sequence[Any], name: str
) -> None:
    source, is_stated = _source(result, axes, request, others)
    target, key = request.target, axes.key
    if source == target and (is_stated or request.source is None):
        result.notices.append(
            Notice("already-converted", f"The {name} is in {target} already, and is left as it is.")
        )
        return
    if source == target:
        for keyword in frame_keywords(key)[2:]:
            result.header.remove(keyword, ignore_missing=True)
        label_frame(result.header, key, source, target)
        result.summary.append(f"{name} labelled as {label(target)}, as asked; its positions stay")
        return
    conversion = Conversion(source, target, request.method)
    date = _date(result, axes, request, others, conversion)
    _prepare(result, axes, request)
    image = reorient(result.header, axes, partial(mapped, conversion, date))
    header = result.header = image.header
    result.turn = result.turn if key else Turn(conversion, date, image._replace(header=None))
    label_frame(header, key, source, target)
    stems = ("CRVAL", "CTYPE", "CRPIX", "CDELT", "CROTA", "CUNIT", "CNAME")
    named = [f"{stem}{i}{key}" for stem in stems for i in axes.both]
    leftovers.reword(header, [*named, f"WCSNAME{key}"], source, target)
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
            Notice(
                "epoch-assumed",
                f"The header has no date of observation, so {used} is assumed. Each year that "
                f"this is off costs up to {conversion.date_cost_mas_yr:g} mas; give it with "
                f"{option('epoch')}.",
            )
        )
    if not all(image_size(header, i) for i in axes.both):
        result.notices.append(
            Notice(
                "no-image-size",
                "The header gives no image size; the error is for an image centred on CRPIX.",
            )
        )
    if pixels > _WARN_PIXELS:
        result.notices.append(
            Notice(
                "field-too-wide",
                f"The {name} is left wrong by up to {image.error_mas:.3g} mas, or {pixels:.2g} "
                "pixel: no header can hold the E-terms over so wide a field. Convert measured "
                "positions, or resample.",
            )
        )
