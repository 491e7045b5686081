"""Angles as people type them: one on the command line, or an array of text in Python."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from newcomb.core.angles import (
    DECIMAL,
    SIXTY_NOTICE,
    AngleUnit,
    Axis,
    bad_angle,
    of_longitude,
    parse_angles,
)
from newcomb.core.frames import SYSTEMS, Frame, is_equatorial
from newcomb.core.stated_frames import StatedFrame
from newcomb.core.typed_place import Typed, frame_of, split_place
from newcomb.errors import InputError, Notice, quoted
from newcomb.theory.constants import Array

_RADIANS = AngleUnit("decimal", math.degrees(1), certain=True)
_NEGATIVE = re.compile(r"[−-][0-9]*\.?[0-9]+")
_UNKNOWN = ("", "nan", "none", "<na>", "--")
# Of an astropy column that holds text.
_DEGREES_IN = {"deg": 1.0, "hourangle": 15.0, "h": 15.0, "rad": math.degrees(1)}
_FORMS = (
    "Write an angle as 12:26:33.2, 12h26m33.2s, 186.64 or 3.257rad. For other forms, put the "
    "angles in a table, and give convert_table their unit."
)


class Place(NamedTuple):
    typed: Typed
    ra_deg: float
    dec_deg: float
    frame: Frame
    notices: list[Notice]


def typed_degrees(
    texts: Sequence[str], axis: Axis, unit: AngleUnit, frame: Frame, notices: list[Notice]
) -> Array:
    """`unit` is for those that do not end in rad."""
    rows_by_unit, longitude = defaultdict[AngleUnit, list[int]](list), not is_equatorial(frame)
    for row, text in enumerate(texts):
        own = _RADIANS if _is_in_radians(text) else unit
        if axis == "ra" and longitude:
            own = of_longitude(own)
        elif axis == "ra" and _NEGATIVE.fullmatch(_bare(text)):
            own = of_longitude(own)
            if not any(notice.code == "negative-ra" for notice in notices):
                words = f"RA {text} is counted back from 360 degrees. Check that it is not Dec."
                notices.append(Notice("negative-ra", words))
        rows_by_unit[own].append(row)
    degrees = np.empty(len(texts))
    for own, rows in rows_by_unit.items():
        parsed = parse_angles([_bare(texts[row]) for row in rows], axis, own)
        if parsed.faults.any():
            first = int(np.argmax(parsed.faults != 0))
            raise bad_angle(texts[rows[first]], axis, parsed.faults[first])
        if parsed.sixty.any() and SIXTY_NOTICE not in notices:
            notices.append(SIXTY_NOTICE)
        degrees[rows] = parsed.degrees
    return degrees % 360 if axis == "ra" else degrees


def _is_in_radians(text: str) -> bool:
    return text[-3:].lower() == "rad"


def _bare(text: str) -> str:
    return text[:-3] if _is_in_radians(text) else text


def _refuse_half_in_radians(ra: str, dec: str, units: dict[Axis, AngleUnit]) -> None:
    for text, other, unit in ((ra, dec, units["ra"]), (dec, ra, units["dec"])):
        if _is_in_radians(other) and unit.form == "unknown" and re.match(DECIMAL, text):
            raise InputError(
                f"{quoted(text)} has no unit.",
                "Write rad or deg after it too.",
                code="unit-not-stated",
            )


def read_place(words: Sequence[str], source: str | None, units: dict[Axis, AngleUnit]) -> Place:
    """Both angles, with any name and frame that stand beside them. `source` is the frame given."""

    def read(typed: Typed) -> Place:
        frame, notices = frame_of(typed, source), list[Notice]()
        _refuse_half_in_radians(typed.ra, typed.dec, units)
        [ra_deg] = typed_degrees([typed.ra], "ra", units["ra"], frame, notices)
        [dec_deg] = typed_degrees([typed.dec], "dec", units["dec"], frame, notices)
        return Place(typed, float(ra_deg), float(dec_deg), frame, notices)

    def try_angles(typed: Typed) -> None:
        """With only enough of its frame to read them by. A conflict is no reason to split anew."""
        system = typed.stated.system
        read(typed._replace(stated=StatedFrame(system if system and SYSTEMS[system].on else None)))

    return read(split_place(words, try_angles))


def is_text(value: Any) -> bool:
    """Whether it is a string, or an array that holds some."""
    if value is None or isinstance(value, float | int):
        return False
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        return False
    if array.dtype.kind == "O":
        return any(isinstance(cell, str | bytes) for cell in array.flat)
    return array.dtype.kind in "UST"


def _cells(value: Any) -> list[str]:
    """Flat, and empty where unknown."""
    array = np.asarray(value)
    masked = np.broadcast_to(value.mask if hasattr(value, "filled") else False, array.shape)
    cells = (
        (cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)).strip()
        for cell in array.ravel().tolist()
    )
    return [
        "" if hidden or cell.lower() in _UNKNOWN else cell
        for cell, hidden in zip(cells, masked.ravel().tolist(), strict=True)
    ]


def _unit_of(value: Any) -> AngleUnit:
    name = str(getattr(value, "unit", None) or "")
    if name in _DEGREES_IN:
        return AngleUnit("decimal", _DEGREES_IN[name], certain=name != "deg")
    if name and ":" not in name:
        raise InputError(
            f"A column of text has the unit {quoted(name)}.",
            "Make it numbers first.",
            code="bad-unit",
        )
    return AngleUnit()


def angles_from_text(
    ra: Any, dec: Any, source: Frame | str | None, notices: list[Notice]
) -> tuple[Any, Any, Frame]:
    """For Stars. Whichever is text becomes degrees. With no `dec`, `ra` holds both angles."""
    try:
        if dec is None:
            return _whole_places(ra, None if source is None else str(source), notices)
        frame = Frame.parse(source or "fk4")
        if is_text(ra) and is_text(dec):
            for pair in zip(_cells(ra), _cells(dec), strict=False):
                _refuse_half_in_radians(*pair, {"ra": _unit_of(ra), "dec": _unit_of(dec)})
        return _one_axis(ra, "ra", frame, notices), _one_axis(dec, "dec", frame, notices), frame
    except InputError as error:
        if error.code != "bad-angle":
            raise
        raise error.reworded(remedy=_FORMS) from None  # Stars has no option for a unit


def _one_axis(value: Any, axis: Axis, frame: Frame, notices: list[Notice]) -> Any:
    if not is_text(value):
        return value
    cells = _cells(value)
    degrees, known = np.full(len(cells), np.nan), [k for k, cell in enumerate(cells) if cell]
    degrees[known] = typed_degrees([cells[k] for k in known], axis, _unit_of(value), frame, notices)
    return degrees.reshape(np.shape(value))


def _whole_places(value: Any, source: str | None, notices: list[Notice]) -> tuple[Any, Any, Frame]:
    cells, frames = _cells(value), dict[Frame, str]()
    degrees = np.full((2, len(cells)), np.nan)
    for k, cell in enumerate(cells):
        if cell:
            place = read_place([cell], source, {"ra": AngleUnit(), "dec": AngleUnit()})
            degrees[:, k] = place.ra_deg, place.dec_deg
            frames.setdefault(place.frame, cell)
            notices += [new for new in place.notices if all(new.code != n.code for n in notices)]
    if len(frames) > 1:
        examples = " and ".join(map(quoted, list(frames.values())[:2]))
        raise InputError(
            f"{examples} are in different frames, and Stars has only one.",
            "Make Stars for each frame, or use convert_table.",
            code="options-conflict",
        )
    ra_deg, dec_deg = degrees.reshape(2, *np.shape(value))
    return ra_deg, dec_deg, next(iter(frames), Frame.parse(source or "fk4"))
