"""Convert the headers of a file together, since some rely on what others state."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from astropy.io import fits

from newcomb._version import __version__
from newcomb.advice import CONVERT, POINT, option
from newcomb.core.frames import Frame, label
from newcomb.errors import InputError, Notice, Remark, quoted
from newcomb.formats.fits.cards import add_history, set_frame
from newcomb.images import celestial, leftovers, pointing
from newcomb.images.bare_pointing import convert_bare_pointing
from newcomb.images.celestial import Axes, matching
from newcomb.images.event_lists import column_pairs
from newcomb.images.header_frames import stated_frame
from newcomb.images.one_wcs import (
    MARK,
    Converted,
    HeaderRequest,
    convert_wcs,
    equator_of,
    label_frame,
)
from newcomb.images.pointing import POINTINGS, POSITION_ANGLES, Turn
from newcomb.images.relatives import Relatives

_BESIDE = [*POSITION_ANGLES, *POINTINGS]


@contextmanager
def _faults_of(place: str) -> Iterator[None]:
    """astropy parses a card only when it is touched, so a broken one can surface anywhere."""
    try:
        with warnings.catch_warnings(action="ignore", category=fits.verify.VerifyWarning):
            yield
    except InputError as error:
        raise error.reworded(place + error.cause_template) from error
    except (fits.VerifyError, ValueError) as error:
        raise InputError(
            f"{place}A card of the header is broken: {quoted(error, 150)}.",
            "Correct or remove it.",
            code="damaged",
        ) from error


def convert_headers(headers: Sequence[Any], request: HeaderRequest, name: str) -> list[Converted]:
    """One result for each. Those with no summary are unchanged. `name` is the file's, if any."""
    places = [
        f"{name}, HDU {n}: " if len(headers) > 1 else (f"{name}: " if name else "")
        for n in range(len(headers))
    ]
    results, placed = list[Converted](), list[bool]()
    headers, tidy, unread = _readable(headers, places)
    kinds, relatives = _kinds_to_convert(tidy, places, request), Relatives(tidy)
    for old, place in zip(headers, places, strict=True):
        with _faults_of(place):
            result = Converted(old.copy())
            differing = celestial.leave_one_of_each(result.header)
            placed.append(_convert_own(result, request, relatives, kinds))
            if differing and result.summary:
                repeated = f"The header repeats {', '.join(differing)} with different values"
                result.notices.append(Notice("repeated-cards", f"{repeated}; the last is used."))
            results.append(result)
    if not any(placed):
        error = _nothing_to_convert(headers, places, name)
        if request.in_archive and error.code in ("galactic-map", "ecliptic-map"):
            results[0].notices.append(Remark(error.code, error.template.removeprefix(places[0])))
            return results
        if error.code == "no-wcs" and not any(map(leftovers.position_columns, headers)):
            placed = _convert_bare(results, places, request, relatives)
        if not any(placed):
            raise error
    if request.source and request.source_kind not in kinds and not request.in_archive:
        text = f"It has no {request.source_kind} axes, so {option('source')} is not used for them."
        results[0].notices.append(Notice("from-not-used", text))
    turns = [result.turn for result in results if result.turn]
    for old, result, place, own in zip(headers, results, places, placed, strict=True):
        with _faults_of(place):
            if turns and not own:
                _follow(result, turns, headers[0])
            if result.summary:
                _record(old, result)
                result.header.tostring()  # touches every card
    for number, notice in unread.items():
        results[number].notices.append(notice)
    return results


def _convert_bare(
    results: list[Converted], places: list[str], request: HeaderRequest, others: Relatives
) -> list[bool]:
    placed = []
    for result, place in zip(results, places, strict=True):
        with _faults_of(place):
            placed.append(convert_bare_pointing(result, request, others))
    return placed


def _kinds_to_convert(
    headers: Sequence[Any], places: list[str], request: HeaderRequest
) -> set[str]:
    """A galactic or an ecliptic WCS only if it is asked for, or is all that one file has."""
    present = set[str]()
    for header, place in zip(headers, places, strict=True):
        with _faults_of(place):
            every = [] if _is_no_image(header) else celestial.find_axes(header)
            present |= {axes.kind for axes in every} | {pair.kind for pair in column_pairs(header)}
    if "equatorial" in present or request.in_archive or request.source_kind in present:
        return present & {"equatorial", request.source_kind}
    return present or {"equatorial"}


def _is_no_image(header: Any) -> bool:
    is_table = celestial.is_table(header) or header.get("GROUPS")
    return bool(is_table and leftovers.obstacle(header) and not column_pairs(header))


def _readable(
    headers: Sequence[Any], places: list[str]
) -> tuple[list[Any], list[Any], dict[int, Notice]]:
    """The headers, the same without repeated cards, and a notice for each that is broken.

    One that is broken, but has no WCS, is replaced by an empty one.
    """
    kept, tidy, unread = list(headers), list[Any](), dict[int, Notice]()
    for number, place in enumerate(places):
        try:
            with _faults_of(""):
                tidy.append(_tidy(kept[number]))
        except InputError as error:
            if len(kept) == 1 or matching(kept[number], r"T?CTYPE?\d+[A-Z]?"):
                raise error.reworded(place + error.cause_template) from error
            unread[number] = Notice(
                "header-left", f"{error.cause_template} The header is left as it is."
            )
            kept[number] = fits.Header()
            tidy.append(kept[number])
    return kept, tidy, unread


def _nothing_to_convert(headers: Sequence[Any], places: list[str], name: str) -> InputError:
    for header, place in zip(headers, places, strict=True):
        if obstacle := leftovers.obstacle(header):
            return obstacle.reworded(place + obstacle.cause_template)
    remedy = (
        "Give it a WCS, or the cards RA and DEC; or leave it out. For a position in other cards, "
        f"use {POINT}; for one in its columns, {CONVERT}."
    )
    if any(map(leftovers.position_columns, headers)):
        remedy = f"For a table, use {CONVERT}."
    return InputError(
        f"{name or 'The header'} has no celestial axes and no pointing.", remedy, code="no-wcs"
    )


def _tidy(header: Any) -> Any:
    header = header.copy()
    celestial.leave_one_of_each(header)
    return header


def _convert_own(
    result: Converted, request: HeaderRequest, others: Relatives, kinds: set[str]
) -> bool:
    """Whether the header has a WCS of those kinds."""
    old = result.header.copy()
    if _is_no_image(old):
        return False
    every = [axes for axes in celestial.find_axes(old) if axes.kind in kinds]
    pairs = [pair for pair in column_pairs(old) if pair.kind in kinds]
    if not every and matching(old, r"AMD[XY]1"):
        raise leftovers.plate_solution()
    for axes in every:
        convert_wcs(result, axes, request, others, f"WCS {axes.key}".strip())
    for pair in pairs:
        part = Converted(pair.as_image(old), result.summary, result.notices)
        names = " and ".join(str(old.get(f"TTYPE{n}", n)) for n in pair.numbers)
        count = len(result.summary)
        convert_wcs(part, Axes("", 1, 2, pair.kind), request, others, f"WCS of {names}")
        if len(result.summary) > count:
            source = part.turn.conversion.source if part.turn else request.target
            keywords = pair.update(result.header, part.header)
            leftovers.reword(result.header, keywords, source, request.target)
            if "NCERR" in part.header:
                result.header["NCERR"] = part.header["NCERR"], part.header.comments["NCERR"]
            label_frame(result.header, "", source, request.target)
            result.turn = result.turn or part.turn
    if result.turn:
        _convert_beside(result, old, [result.turn])
        result.notices += leftovers.stokes(old, result.turn.image.north_turn_deg)
    return bool(every or pairs)


def _convert_beside(result: Converted, old: Any, turns: Sequence[Turn]) -> None:
    header, conversion = result.header, turns[0].conversion
    angles = [turn.image.north_turn_deg for turn in turns]
    if max(angles) - min(angles) < 0.05:
        pointing.turn_position_angles(header, angles[0])
    elif given := [key for key in POSITION_ANGLES if key in header]:
        result.notices.append(
            Notice("angle-left", f"North turns differently in each image, so {given[0]} is left.")
        )
    equatorial = [turn for turn in map(Turn.of_equator, turns) if turn]
    result.notices += leftovers.table_notices(old)
    if not equatorial:
        text = "are of an unknown frame, and are left as they were."
        pairs = map(" and ".join, pointing.given_pairs(old))
        result.notices += [Notice("pointing-left", f"{names} {text}") for names in pairs]
        result.notices += leftovers.stale_cards(old, header, turns[0])
        return
    if equatorial[0].conversion.source != equatorial[0].conversion.target:
        _convert_pointings(result, old, equatorial)
    leftovers.reword(header, POSITION_ANGLES, conversion.source, conversion.target)
    result.notices += leftovers.stale_cards(old, header, equatorial[0])
    _pin_columns(header, equatorial[0].conversion.source)


def _convert_pointings(result: Converted, old: Any, turns: Sequence[Turn]) -> None:
    header, conversion = result.header, turns[0].conversion
    # They are judged beside the old labels.
    beside = old.copy()
    left = pointing.convert_pointings(beside, turns)
    changed = [key for key in POINTINGS if beside.get(key) != old.get(key)]
    for key, equinox in pointing.own_equinoxes(old).items() if changed and not left else ():
        if key in header and equinox.year == conversion.source.default_epoch.year:
            beside[key] = conversion.target.default_epoch.year
            changed.append(key)
    dated = (
        pointing.other_equinoxes(old, conversion.source) if {*changed} & {"RA", "OBJCTRA"} else []
    )
    result.notices += [
        Notice(
            "pointing-frame-assumed",
            f"The pointing is taken to be in the image's frame, and is converted. {key} = "
            f"{old[key]} stays, and is not its equinox.",
        )
        for key in dated
    ]
    for key in changed:
        header[key] = beside[key]
    leftovers.reword(header, changed, conversion.source, conversion.target)
    result.notices += left


def _pin_columns(header: Any, frame: Frame) -> None:
    """Columns of positions that relied on the header's frame get it as their own."""
    for n in leftovers.position_columns(header):
        if f"RADE{n}" not in header and f"EQUI{n}" not in header:
            set_frame(header, frame, f"RADE{n}", f"EQUI{n}")


def _stated(header: Any) -> Frame | None:
    with suppress(InputError):
        return stated_frame(header, "", None)
    return None


def _old_label(turn: Turn) -> Frame | None:
    return turn.equators[0] if turn.equators else turn.conversion.source


def _follow(result: Converted, turns: Sequence[Turn], primary: Any) -> None:
    """A header with no WCS of its own may still hold the frame, the pointing and the beam."""
    header, old = result.header, result.header.copy()
    stated, inherited = _stated(header), _stated(primary)
    # With --from, the label that the images had may be wrong, and this one's with it.
    alike = [turn for turn in turns if (stated or inherited) in (None, _old_label(turn))]
    conversion, obstacle = (alike or turns)[0].conversion, leftovers.obstacle(header)
    placed = bool(leftovers.position_columns(header) or matching(header, r"\dCTYP\d+"))
    if obstacle or placed:
        result.notices += leftovers.table_notices(header) if placed else []
        if obstacle and obstacle.code != "galactic-map":
            result.notices.append(
                Notice("wcs-left", f"{obstacle.cause_template} It is left as it is.")
            )
        if inherited and not stated and (placed or "galactic" not in str(obstacle)):
            set_frame(header, inherited)
            result.summary.append(
                f"frame stated as {label(inherited)}, which the primary header was in"
            )
    elif stated and not alike and stated != equator_of(conversion.target):
        result.notices.append(
            Notice(
                "other-frame-left",
                f"Its frame, {stated}, differs from that of the images, so it is left as it is.",
            )
        )
    elif alike and (stated or any(key in header for key in _BESIDE)):
        label_frame(header, "", conversion.source, conversion.target)
        _convert_beside(result, old, alike)
        result.summary.append(
            f"keywords from {label(conversion.source)} to {label(conversion.target)}"
        )
    else:
        result.notices += leftovers.table_notices(header)
        result.notices += leftovers.stale_cards(old, header, alike[0]) if alike else []


def _record(old: Any, result: Converted) -> None:
    header = result.header
    header.remove("ZHECKSUM", ignore_missing=True)  # that of the header before compression
    for line in result.summary:
        add_history(header, f"{MARK} {line} (newcomb {__version__})")
    kept = {card.image for card in header.cards}
    for card in old.cards:
        if card.image not in kept and card.keyword != "ZHECKSUM":
            add_history(header, f"newcomb: old {card.keyword} = {card.value!r}")
