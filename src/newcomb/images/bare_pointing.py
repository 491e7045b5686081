"""A header with a pointing and no WCS, as a raw frame or a spectrum has.

No image says where the position should lie, so whatever is uncertain stops the run.
"""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from newcomb.advice import POINT, fix, option
from newcomb.core import sphere
from newcomb.core.conversion import Conversion
from newcomb.core.frames import Frame, frame_of_equinox, in_full, is_equatorial, settle
from newcomb.errors import InputError, Notice, quoted
from newcomb.images import leftovers, pointing
from newcomb.images.header_frames import frame_keywords, stated_date, stated_frame
from newcomb.images.one_wcs import MARK, Converted, HeaderRequest, described, label_frame
from newcomb.images.relatives import Relatives
from newcomb.images.reorient import Reoriented, north_turn_deg
from newcomb.theory.constants import MAS_PER_DEG, Array
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.row_frames import is_customary
from newcomb.vocabulary.units import parse_unit

_FIELD_DEG = 1.0  # other cards that hold a place so near are named


def convert_bare_pointing(result: Converted, request: HeaderRequest, others: Relatives) -> bool:
    """Whether the header has one."""
    header, old, target = result.header, result.header.copy(), request.target
    if not (pairs := pointing.given_pairs(header)):
        return False
    if not is_equatorial(target) or request.source_kind != "equatorial":
        raise InputError(
            f"It has no WCS, and {' and '.join(pairs[0])} can hold only an equatorial position.",
            f"Use fk4, fk5 or icrs; or use {POINT}.",
            code="wcs-not-convertible",
        )
    source = _source(result, pairs, request, others)
    if source == target:
        text = f"The pointing is in {target} already, and is left as it is."
        result.notices.append(Notice("already-converted", text))
        return True
    conversion = Conversion(source, target, request.method)
    if request.epoch is None:
        date, doubts = stated_date([header, *others.primary])
        result.notices += doubts
    else:
        date = Epoch.parse(request.epoch, (target if conversion.backward else source).scale)
    mapping = partial(pointing.mapped, conversion, date)
    points = [_convert(header, pair, mapping, request.ra_unit) for pair in pairs]
    angle_deg = north_turn_deg(mapping, sphere.angles_deg(points[0]))
    pointing.turn_position_angles(header, angle_deg)

    equinoxes = [k for k, y in pointing.own_equinoxes(old).items() if is_customary(y.year)]
    header.update(dict.fromkeys(equinoxes, target.default_epoch.year))
    label_frame(header, "", target if "EPOCH" in equinoxes else source, target)
    cards = [key for pair in pairs for key in pair]
    leftovers.reword(header, [*cards, *equinoxes, *pointing.POSITION_ANGLES], source, target)
    field = Reoriented(None, 0.0, 1.0, points[0], _FIELD_DEG, angle_deg)
    result.turn = pointing.Turn(conversion, date, field)
    result.notices += leftovers.stale_cards(old, header, result.turn)
    result.summary.append(described(result, ", ".join(cards), conversion, date))
    return True


def _convert(header: Any, pair: tuple[str, str], mapping: Any, ra_unit: str | None) -> Array:
    """Returns the old direction."""
    scales, cells = pointing.stated_scales(header, pair), [quoted(header[key]) for key in pair]
    if not pointing.has_unit(header, pair):
        in_hours = pointing.direction_of(header, pair, (15.0, scales[1]))
        if not ra_unit and not np.isnan(in_hours).any():
            raise InputError(
                f"{pair[0]} = {cells[0]} may be in degrees or in hours.",
                f"Pass {fix(ra_unit='deg')} or {fix(ra_unit='hours')}.",
                code="unit-needed",
            )
        scales[0] = _degrees_in(ra_unit or "deg")
        scales[1] = scales[1] or (scales[0] if scales[0] > 15 else 0.0)  # radians
    point = pointing.direction_of(header, pair, scales)
    if np.isnan(point).any():
        raise InputError(
            f"{pair[0]} = {cells[0]} and {pair[1]} = {cells[1]} are not a position.",
            "Correct or remove them.",
            code="bad-angle",
        )
    pointing.write_pointing(header, pair, mapping(point[None])[0], scales)
    return point


def _degrees_in(unit: str) -> float:
    if unit.strip().lower() in ("h", "hour", "hours", "hourangle"):
        return 15.0
    if (known := parse_unit(unit, "angle")) is None:
        raise InputError(
            f"{option('ra_unit')} is {quoted(unit)}.", "Use deg, hours or rad.", code="bad-unit"
        )
    return known.factor / MAS_PER_DEG


def _source(
    result: Converted, pairs: list[tuple[str, str]], request: HeaderRequest, others: Relatives
) -> Frame:
    """All that the header says of it must agree, unless the user gives it."""
    header = result.header
    try:
        said = _statements(header, pairs, others)
    except InputError:
        if request.source is None:
            raise
        said = {}
    stated = next(iter(said.values()), None)
    if stated == request.target and MARK in str(header.get("HISTORY", "")):
        return stated
    source = settle(request.source, stated)
    if source is None:
        raise InputError(
            f"It does not say in which frame {' and '.join(pairs[0])} are.",
            f"State it, as with {fix(source='fk4')} for B1950; or fk5 or icrs.",
            code="frame-not-stated",
        )
    against = {words: f for words, f in said.items() if f.default_epoch != source.default_epoch}
    for words, frame in against.items():
        if request.source is None:
            raise InputError(
                f"{next(iter(said))} gives the frame {source}, but {words} gives {frame}.",
                f"State it, with {fix(source=in_full(source))} or {fix(source=in_full(frame))}.",
                code="frames-conflict",
            )
        text = f"{words} says {frame}; {source} is used, as asked."
        result.notices.append(Notice("frame-overruled", text))
    return source


def _statements(header: Any, pairs: list[tuple[str, str]], others: Relatives) -> dict[str, Frame]:
    """By the cards that make them, the strongest first."""
    said, date = dict[str, Frame](), None
    with suppress(InputError):
        date = stated_date([header, *others.primary])[0]
    for each in (header, *others.primary):
        if not said and (frame := stated_frame(each, "", date)):
            said[" and ".join(key for key in frame_keywords("") if key in each)] = frame
    for key, year in pointing.own_equinoxes(header).items():
        if key != "EPOCH" or is_customary(year.year):  # any other is the date
            said[key] = frame_of_equinox(year)
    for pair in pairs:
        years, systems = pointing.frames_in_comments(header, pair)
        if systems & {"appar", "of date"}:
            raise InputError(
                f"The comment of {pair[0]} calls it apparent, or of date.",
                f"Convert it with {POINT}; or, if it is not, give {option('source')}.",
                code="frame-of-date",
            )
        frames = [*map(frame_of_equinox, years)] or [*map(Frame, systems)]
        said |= {f"The comment of {pair[0]}": frame for frame in frames}
    return said
