"""The keywords beside a WCS that are given in its frame: beam angles and pointing positions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from newcomb.core import sphere
from newcomb.core.angle_styles import like_decimal, like_sexagesimal
from newcomb.core.angles import AngleUnit, parse_angle
from newcomb.core.conversion import Conversion
from newcomb.core.frames import Frame, frame_of_equinox
from newcomb.core.stars import Stars
from newcomb.errors import InputError, Notice
from newcomb.formats.fits.blocks import value
from newcomb.formats.metadata.keywords import year_of
from newcomb.images.celestial import matching, number
from newcomb.images.reorient import Reoriented
from newcomb.theory.constants import MAS_PER_DEG, Array
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.row_frames import is_customary

POSITION_ANGLES = ("BPA", "BMPA", "BEAMPA", "CLEANBPA", "ORIENTAT", "PA_APER")
# By their conventions, these are in degrees.
_IN_DEGREES = (
    ("OBSRA", "OBSDEC"),
    *((f"RA_{word}", f"DEC_{word}") for word in ("OBJ", "PNT", "NOM", "TARG")),
)
PAIRS = (*_IN_DEGREES, ("RA", "DEC"), ("OBJCTRA", "OBJCTDEC"))
POINTINGS = tuple(key for pair in PAIRS for key in pair)
# Beside EQUINOX, any of these may be that of RA and DEC.
_OWN_EQUINOX = (
    r"EPOCH|(?:OBJ|TEL|RA|CAT|TARG?)[_-]?(?:EPO|EQU)\w*|EP?Q?_?(?:RADEC|OBJ)|(?:RADEC|OBJCT)EQ\w*"
)
# A pointing further than this from the image is in other units, or is something else.
_NEAR_DEG = 3.0
_UNITS = {r"\b(?:h|hrs?|hours?)\b": 15.0, r"\brad(?:ians?)?\b": 180 / np.pi, r"\bdeg": 1.0}


class Turn(NamedTuple):
    """What was done to one WCS, for the keywords that go with it."""

    conversion: Conversion
    date: Epoch | None
    image: Reoriented
    # If either frame is not equatorial, those of RA and Dec in the header: before, and after.
    equators: tuple[Frame | None, Frame | None] | None = None

    def of_equator(self) -> "Turn | None":
        """For the keywords that hold RA and Dec. None if their frame is unknown."""
        if self.equators is None:
            return self
        (old, new), conversion = self.equators, self.conversion
        if old is None:
            return None
        [centre] = mapped(replace(conversion, target=old), self.date, self.image.centre[None])
        conversion = replace(conversion, source=old, target=new or old)
        return Turn(conversion, self.date, self.image._replace(centre=centre))


def mapped(conversion: Conversion, date: Epoch | None, points: Array) -> Array:
    stars, _ = conversion.apply(Stars(*sphere.angles_deg(points), conversion.source, date))
    return sphere.direction(stars.ra_deg, stars.dec_deg)


def turn_position_angles(header: Any, angle_deg: float) -> None:
    for keyword in POSITION_ANGLES:
        if value(header, keyword) not in (None, ""):
            header[keyword] = number(header, keyword, 0) + angle_deg
    # AIPS keeps the beam in its history, where readers take the last entry.
    pattern = r"(AIPS +\w+ +BMAJ=.*BPA=) *([+-]?[0-9]+\.?[0-9]*)"
    beams = [match for line in header.get("HISTORY", ()) if (match := re.match(pattern, line))]
    if beams:
        header.add_history(f"{beams[-1][1]} {float(beams[-1][2]) + angle_deg:.3f}")


def own_equinoxes(header: Any) -> dict[str, Epoch]:
    """The keywords that may give the equinox of a pointing."""
    years = {key: year_of(value(header, key)) for key in matching(header, _OWN_EQUINOX)}
    # Alone, EPOCH is the image's own label; which --from may have overruled.
    if "EQUINOX" not in header:
        years.pop("EPOCH", None)
    # CAT-EQUI goes with CAT-RA, which is not converted.
    others = [key[:-2] for key in matching(header, ".+RA") if key not in POINTINGS]
    return {k: y for k, y in years.items() if y and not k.startswith(tuple(others))}


def other_equinoxes(header: Any, source: Frame) -> list[str]:
    return [k for k, y in own_equinoxes(header).items() if y.year != source.default_epoch.year]


def given_pairs(header: Any) -> list[tuple[str, str]]:
    """Two zeros stand for none."""
    present = (pair for pair in PAIRS if all(value(header, k) not in (None, "") for k in pair))
    return [pair for pair in present if any(str(header[key]).strip("0. :+") for key in pair)]


def convert_pointings(header: Any, turns: Sequence[Turn]) -> list[Notice]:
    """Each only if its unit and its frame are certain. Returns notices for those that are left."""
    notices = []
    for pair in given_pairs(header):
        try:
            _convert(header, pair, turns)
        except _Uncertain as doubt:
            notices.append(
                Notice("pointing-left", f"{' and '.join(pair)} {doubt}, and are left as they were.")
            )
    return notices


class _Uncertain(Exception):
    pass


def _away_deg(point: Array, turn: Turn) -> float:
    return float(sphere.separation_mas(point, turn.image.centre)) / MAS_PER_DEG


def direction_of(header: Any, pair: tuple[str, str], scales: Sequence[float]) -> Array:
    cells = [header[key] for key in pair]
    if isinstance(cells[0], int | float) and cells[0] < 0:  # as AIPS writes an RA past 12h
        cells[0] += 360 / (scales[0] or 1)
    try:
        ra_deg, dec_deg = (
            parse_angle(str(cell), axis, unit)[0]  # type: ignore[arg-type]
            for cell, axis, unit in zip(cells, ("ra", "dec"), map(_unit, scales), strict=True)
        )
    except InputError:
        return np.full(3, np.nan)
    return sphere.direction(ra_deg, dec_deg)


def _unit(degrees: float) -> AngleUnit:
    return AngleUnit("decimal", degrees, certain=True) if degrees else AngleUnit()


def _is_sexagesimal(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.search("[0-9][ :hd]+[0-9]", cell))


def stated_scales(header: Any, pair: tuple[str, str]) -> list[float]:
    """The degrees in each card's unit, as its comment says; or zero."""
    comments = (header.comments[key].lower() for key in pair)
    return [
        0.0
        if _is_sexagesimal(header[key])
        else next((s for p, s in _UNITS.items() if re.search(p, words)), 0.0)
        for key, words in zip(pair, comments, strict=True)
    ]


def has_unit(header: Any, pair: tuple[str, str]) -> bool:
    is_stated = stated_scales(header, pair)[0] or _is_sexagesimal(header[pair[0]])
    return bool(is_stated or pair in _IN_DEGREES)


def frames_in_comments(header: Any, pair: tuple[str, str]) -> tuple[set[float], set[str]]:
    """The years and the systems that they name."""
    words = " ".join(header.comments[key].lower() for key in pair)
    years = {float(year) for year in re.findall(r"(?<![0-9])(?:1[89]|20)[0-9][05](?![0-9])", words)}
    return years, set(re.findall("fk4|fk5|icrs|appar|of date", words))


def write_pointing(header: Any, pair: tuple[str, str], point: Array, scales: list[float]) -> None:
    """In the form that it had."""
    for key, degrees, scale in zip(pair, sphere.angles_deg(point), scales, strict=True):
        cell, is_ra = header[key], key == pair[0]
        if _is_sexagesimal(cell):
            hours = is_ra and "d" not in cell
            header[key] = like_sexagesimal(cell, float(degrees), hours=hours, signed=not is_ra)
        elif isinstance(cell, str):
            header[key] = like_decimal(cell, float(degrees) / (scale or 1), 8)
        else:
            header[key] = float(degrees) / (scale or 1)


def _convert(header: Any, pair: tuple[str, str], turns: Sequence[Turn]) -> None:
    stated = stated_scales(header, pair)
    point = direction_of(header, pair, stated)
    turn = min(turns, key=lambda turn: _away_deg(point, turn))
    source, reach_deg = turn.conversion.source, turn.image.radius_deg + _NEAR_DEG
    years, systems = frames_in_comments(header, pair)
    if years - {source.default_epoch.year} or systems - {source.family}:
        raise _Uncertain("are said to be in another frame")
    if not _away_deg(point, turn) <= reach_deg:
        raise _Uncertain("are not a position near the image")
    in_hours = direction_of(header, pair, (15.0, stated[1]))
    if not has_unit(header, pair) and _away_deg(in_hours, turn) <= reach_deg:
        raise _Uncertain("may have RA in hours or in degrees")
    if not (years or systems):
        _check_frame(header, pair, point, turn)
    write_pointing(header, pair, mapped(turn.conversion, turn.date, point[None])[0], stated)


def _check_frame(header: Any, pair: tuple[str, str], point: Array, turn: Turn) -> None:
    source = turn.conversion.source

    def away_if_in_deg(frame: Frame) -> float:
        brought = mapped(Conversion(frame, source, turn.conversion.method), None, point[None])
        return _away_deg(brought[0], turn)

    for key in other_equinoxes(header, source) if pair not in _IN_DEGREES else ():
        equinox = own_equinoxes(header)[key]
        # Any other year may be only the date, as a pointing at the very centre shows.
        centred = 10 * _away_deg(point, turn) < away_if_in_deg(frame_of_equinox(equinox))
        if is_customary(equinox.year) or not centred:
            raise _Uncertain(f"may be for {key} = {header[key]}")
    # A pointing is near the middle. If it is so only in the other usual frame, it is in that.
    other = Frame("fk5" if source.family == "fk4" else "fk4")
    if 10 * away_if_in_deg(other) < _away_deg(point, turn):
        raise _Uncertain(f"lie at the image's centre only if they are in {other}")
