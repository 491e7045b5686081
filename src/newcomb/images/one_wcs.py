"""Convert one celestial WCS of a header."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from newcomb.advice import fix, option
from newcomb.core.conversion import Conversion, Tally
from newcomb.core.frames import Frame, base_of, is_equatorial, label, require_fixed, settle
from newcomb.errors import InputError, Notice, quoted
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
from newcomb.images.pointing import Turn, given_pairs, mapped, other_equinoxes
from newcomb.images.relatives import Relatives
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
    ra_unit: str | None = None  # of a pointing with no WCS
    in_archive: bool = False

    def __post_init__(self) -> None:
        for frame in (self.target, Frame.parse(self.source or "fk4")):
            require_fixed(frame)
        if self.target == "galactic-lund":
            raise InputError(
                "FITS has no axes for the galactic system of Lund.",
                "Convert to galactic.",
                code="wcs-not-convertible",
            )

    @property
    def source_kind(self) -> str:
        return celestial.kind_of(Frame.parse(self.source or "fk4"))

    @property
    def equatorial_source(self) -> Frame | str | None:
        return self.source if self.source_kind == "equatorial" else None


@dataclass
class Converted:
    header: Any
    summary: list[str] = field(default_factory=list)  # a line for each WCS that changed
    notices: list[Notice] = field(default_factory=list)
    turn: Turn | None = None  # of the main WCS


def equator_of(frame: Frame) -> Frame | None:
    """What RADESYS and EQUINOX say in such a header. A galactic one has no use for them."""
    return base_of(frame) if frame.family == "ecliptic" else frame if is_equatorial(frame) else None


def label_frame(header: Any, key: str, source: Frame, target: Frame) -> None:
    """EPOCH goes, unless it is the equinox of a pointing."""
    if (equator := equator_of(target)) is None:
        # They still hold for a pointing, which stays as it is.
        for keyword in frame_keywords(key) if key or not given_pairs(header) else ():
            header.remove(keyword, ignore_missing=True, remove_all=True)
        return
    target = equator
    kept = set(other_equinoxes(header, source))
    for keyword in set(frame_keywords(key)[2:]) - kept:
        header.remove(keyword, ignore_missing=True, remove_all=True)
    set_frame(header, target, *frame_keywords(key)[:2])
    if "EPOCH" in kept and not key and not target.equinox:
        header["EQUINOX"] = 2000.0, "[yr] Keeps EPOCH from being taken for it"


def _source(
    result: Converted, axes: Axes, request: HeaderRequest, others: Relatives
) -> tuple[Frame, bool]:
    """The frame, and whether the header says so itself."""
    asked = request.source if request.source_kind == axes.kind else None
    if axes.kind == "equatorial":
        return _equator(result, axes, replace(request, source=asked), others)
    stated = Frame(axes.kind)
    if axes.kind == "ecliptic" and str(asked or "ecliptic").strip().lower() == "ecliptic":
        equatorial = replace(request, source=request.equatorial_source)
        stated = Frame("ecliptic", _equator(result, axes, equatorial, others)[0].equinox)
    return settle(asked, stated) or stated, True


def _equator(
    result: Converted, axes: Axes, request: HeaderRequest, others: Relatives
) -> tuple[Frame, bool]:
    header, name = result.header, f"WCS {axes.key}" if axes.key else "The header"
    try:
        date = stated_date([header])[0]
    except InputError:
        date = None  # it is asked for if it is needed
    try:
        stated = stated_frame(header, axes.key, date)
        relatives = [("the primary header", primary, axes.key) for primary in others.primary]
        relatives += [("a WCS like it", twin, "") for twin in others.twins(header, axes)]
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
    others: Relatives,
    conversion: Conversion,
) -> Epoch | None:
    headers = [result.header, *others.primary, *others.twins(result.header, axes)]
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


def _equators(
    header: Any, request: HeaderRequest, others: Relatives, source: Frame
) -> tuple[Frame | None, Frame | None] | None:
    if is_equatorial(source) and is_equatorial(request.target):
        return None
    stated = source if is_equatorial(source) else None
    for each in (header, *others.primary):
        with suppress(InputError):
            stated = stated or settle(request.equatorial_source, stated_frame(each, "", None))
    return stated, equator_of(request.target)


def _rename(header: Any, axes: Axes, source: Frame, target: Frame) -> None:
    stems = ("CRVAL", "CTYPE", "CRPIX", "CDELT", "CROTA", "CUNIT", "CNAME")
    named = [f"{stem}{i}{axes.key}" for stem in stems for i in axes.both]
    leftovers.reword(header, [*named, f"WCSNAME{axes.key}"], source, target)
    if (kind := celestial.kind_of(target)) != axes.kind:
        axes.rename(header, kind)
        for keyword in (keyword for keyword in named if keyword in header):
            header.comments[keyword] = ""  # it may speak of the old axis
            if keyword.startswith("CNAME"):
                del header[keyword]


def described(result: Converted, name: str, conversion: Conversion, date: Epoch | None) -> str:
    """What was done, for the summary. The notices that go with it are added to `result`."""
    used = date or conversion.default_date
    result.notices += conversion.notices(Tally())
    if date is None and conversion.date_cost_mas_yr:
        text = (
            f"The header has no date of observation, so {used} is assumed. Each year that this is "
            f"off costs up to {conversion.date_cost_mas_yr:g} mas; give it with {option('epoch')}."
        )
        result.notices.append(Notice("epoch-assumed", text))
    when = f"{Epoch(used.scale, round(used.year, 3))}{'' if date else ' (assumed)'}"
    frames = f"from {label(conversion.source)} to {label(conversion.target)}"
    return f"{name} {frames}; epoch {when}; method {conversion.method}"


def convert_wcs(
    result: Converted, axes: Axes, request: HeaderRequest, others: Relatives, name: str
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
    if not key:
        equators = _equators(header, request, others, source)
        result.turn = Turn(conversion, date, image._replace(header=None), equators)
    label_frame(header, key, source, target)
    _rename(header, axes, source, target)
    header[f"NCERR{key}"] = (
        float(f"{image.error_mas:.4g}"),
        "[mas] Worst error left by the change of frame",
    )

    pixels = image.error_mas / image.pixel_mas
    error = f"{image.error_mas:.3g}" if image.error_mas > 1e-3 else "under 0.001"
    what = described(result, name, conversion, date)
    result.summary.append(f"{what}; worst error {error} mas ({pixels:.1e} pixel)")
    if image.is_moved:
        text = (
            f"The {name} has another reference point now, which PV{axes.ra}_1{key} and "
            f"PV{axes.ra}_2{key} give: with the old one, readers would lose the orientation. "
            "astropy and AST read that form; WCSTools does not."
        )
        result.notices.append(Notice("reference-point-moved", text))
    if not all(image_size(header, i) for i in axes.both):
        result.notices.append(
            Notice(
                "no-image-size",
                "The header gives no image size; the error is for an image centred on CRPIX.",
            )
        )
    if pixels > _WARN_PIXELS:
        cause = "the E-terms" if "fk4" in (source.system, target.system) else "this change exactly"
        result.notices.append(
            Notice(
                "field-too-wide",
                f"The {name} is left wrong by up to {image.error_mas:.3g} mas, or {pixels:.2g} "
                f"pixel: no header can hold {cause} over so wide a field. Convert measured "
                "positions, or resample.",
            )
        )
