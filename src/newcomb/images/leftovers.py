"""Whatever looks as if it depends on the frame, and was not converted, is named."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from itertools import pairwise
from typing import Any

from newcomb.advice import fix, option
from newcomb.core import sphere
from newcomb.core.angles import AngleUnit, parse_angle
from newcomb.core.frames import Frame
from newcomb.errors import InputError, Notice, printable, quoted
from newcomb.formats.fits.blocks import value
from newcomb.images.celestial import is_table, matching, number
from newcomb.images.event_lists import holds_pixels
from newcomb.images.pointing import POINTINGS, POSITION_ANGLES, Turn
from newcomb.images.reorient import Reoriented
from newcomb.theory.constants import MAS_PER_DEG
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.row_frames import frame_of_row, is_unmistakable

_ANGLE = (
    r"[\w -]*(?:PA(?:[_-]\w*|[0-9]*)|PO?S_?ANG\w*)|(?:(?:\w+_)?ROLL|ROAN|ORIENT|NORTH)\w*"
    r"|(?:EULER|MATRIX)[0-9]"
)
_SAID_OF_THE_SKY = (
    r"(?i)\b(?:right asc|declination|position angle|p\.a\.|roll\b|(?:ra|dec) of|e(?:ast)? of n"
    r"|north angle|(?:angle|direction) \w+ north|from north)"
)
_OF_ANOTHER_WCS = r"(?:REF[XY]|O|T)CRVL\w*|TCRV[0-9]+[A-Z]|[0-9]CRVL[0-9]+|OCRVAL[12]"
# An offset or a motion turns with north; an error or a step hardly does.
_UNTURNED = r"ERR|RMS|SIG|STEP|SIZE|DELT|FLAG|SYS"
_SMALL = rf"OFF|RATE|PM|{_UNTURNED}"
_OFFSETS = r"DELTA[XY]|CRVAL[0-9]"
# These belong to a WCS or a column that has a frame of its own.
_SELF_STATED = (
    r"(?:EQUINOX|RADESYS|WCSNAME|C\w+[0-9])[A-Z]|EPOCH|T(?:TYPE|COMM)[0-9]+|(?:RADE|EQUI)[0-9]+"
)
_AN_ANGLE = (
    r" ?\([^()]*[0-9]\.[0-9]{3}[^()]*\)"
    r"| ?[+-]?\b[0-9]{1,3}[:hd ] ?[0-9]{1,2}[:m' ] ?[0-9]{1,2}(?:\.[0-9]*)?[s\"]?"
)
_TWINS = (("RA", "DEC"), ("RA", "DE"), ("ALPHA", "DELTA"), ("XSHIFT", "YSHIFT"))
_NAMES = ("OBJECT", "TARGNAME", "FILENAME", "ORIGIN", "HISTORY")
_REFIT = "Refit it with a standard WCS, or convert positions measured on it."


def frame_words(frame: Frame) -> str:
    """A pattern for the ways in which a comment names it."""
    year = rf"(?:[BJ]|EQU?)?{frame.equinox.year:g}(?:\.0*)?|" if frame.equinox else ""
    if frame == "fk4":
        year += "EME50|"
    return rf"(?i)(?<![\w+/.-])(?:{year}{frame.family})(?![\w+/-]|\.[0-9])"


def hint_of_fk4(header: Any) -> str:
    """For a header that states no frame, the first card that speaks of the old one."""
    words = frame_words(Frame("fk4"))
    said = (card for card in header.cards if re.search(words, card.image[8:]))
    card = next((card for card in said if not card.keyword.startswith(("DATE", "NAXIS"))), None)
    return f" It may well be FK4: {quoted(' '.join(card.image.split()))}." if card else ""


def reword(header: Any, keywords: Collection[str], old: Frame, new: Frame) -> None:
    """In the comments of converted cards, and in the names of the WCS and its axes."""

    def reworded(text: str) -> str:
        def word(found: re.Match[str]) -> str:
            is_year = any(map(str.isdecimal, found[0][-2:-1] + found[0][-3:-2]))
            return str(new.equinox if is_year and new.equinox else new.system.upper())

        return re.sub(frame_words(old), word, text)

    for keyword in (keyword for keyword in keywords if keyword in header):
        # A comment that repeats the old value in other words would now be false.
        comment = reworded(re.sub(_AN_ANGLE, "", header.comments[keyword]))
        if comment != header.comments[keyword]:
            header.comments[keyword] = comment
        name = header[keyword] if "NAME" in keyword else None
        if isinstance(name, str) and reworded(name) != name:
            header[keyword] = reworded(name)


def _places(ra: Any, dec: Any) -> list[tuple[float, float]]:
    """In degrees, what two cards could mean: sexagesimal, degrees, hours or radians."""
    if isinstance(ra, str) and isinstance(dec, str):
        with suppress(InputError):
            x, y = parse_angle(ra, "ra", AngleUnit())[0], parse_angle(dec, "dec", AngleUnit())[0]
            return [(x, y), (15 * x, y), (x / 15, y)]
    if not (isinstance(ra, float) and isinstance(dec, float)):
        return []
    return [(ra, dec), (15 * ra, dec), (math.degrees(ra), math.degrees(dec))]


def _near_the_image(cards: list[Any], image: Reoriented) -> list[str]:
    """Two cards that follow one another, and are a place on it, whatever they are called."""
    reach_mas = min(image.radius_deg + 0.1, 2) * MAS_PER_DEG
    found = []
    for kind in (float, str):
        given = [card for card in cards if isinstance(card.value, kind) and card.value]
        for first, second in pairwise(given):  # in alphabetical order, Dec is first
            if any(
                sphere.separation_mas(sphere.direction(x, y), image.centre) < reach_mas
                for x, y in _places(first.value, second.value) + _places(second.value, first.value)
                if abs(x) < 360 and abs(y) < 90 and abs(x) + abs(y) > 10
            ):
                found += [first.keyword, second.keyword]
    return found


def _is_given(cell: Any) -> bool:
    return not isinstance(cell, bool) and bool(str(cell).strip("0. :+-"))


def stale_cards(old: Any, new: Any, turn: Turn) -> list[Notice]:
    """Positions, position angles and words for the old frame, among the unchanged cards.

    A position of two zeros stands for none; an angle of zero is an angle.
    """
    same, source = {card.image for card in new.cards}, turn.conversion.source
    known = {*POSITION_ANGLES, *POINTINGS, *_NAMES}
    cards = [
        card
        for card in old.cards
        if card.image in same
        and not (card.keyword in known or re.fullmatch(_SELF_STATED, card.keyword))
    ]
    found = _near_the_image(cards, turn.image)
    for card in cards:
        key, cell = card.keyword, card.value
        twins = (key.replace(a, b) for a, b in _TWINS if a in key)
        twin = next((twin for twin in twins if twin in old), "")
        text = cell if isinstance(cell, str) or re.search("EQ|EP", key) else ""
        is_number = bool(re.fullmatch(r"[ +-]*\.?[0-9][0-9 :.eE+-]*", str(cell)))
        is_small = re.search(_SMALL, f"{key} {card.comment}".upper())
        said = re.search(_SAID_OF_THE_SKY, card.comment) and is_number and not is_small
        if twin and not re.search(_UNTURNED, key) and any(map(_is_given, (cell, value(old, twin)))):
            found += [key, twin]
        elif (
            (re.fullmatch(_ANGLE, key) and (is_number or _is_given(cell)))
            or ((said or re.fullmatch(_OF_ANOTHER_WCS, key)) and _is_given(cell))
            or (isinstance(cell, str) and is_unmistakable(cell) and frame_of_row(cell) == source)
        ):
            found.append(key or "a blank card")
        elif re.search(frame_words(source), f"{text} {card.comment}"):
            found += [] if key.startswith(("DATE", "MJD")) else [key or "a blank card"]
    of_ast = (
        "The header also holds a WCS in AST's own form (BEGAST_A and so on), which stays in the "
        "old frame. Starlink's programs prefer it; remove those cards."
    )
    native = [Notice("ast-wcs-left", of_ast)] if "BEGAST_A" in old else []
    if not found:
        return native
    listed = ", ".join(map(printable, list(dict.fromkeys(found))[:20]))
    return [
        Notice(
            "stale-cards",
            "These cards look as if they depend on the frame, and are left as they were: "
            f"{listed}.",
        ),
        *native,
    ]


def stokes(header: Any, turn_deg: float) -> list[Notice]:
    """Linear polarization is counted from north (FITS Standard 4.0, Table 29)."""
    planes: list[float] = []
    for key in (k for k in matching(header, r"CTYPE\d+") if str(value(header, k)) == "STOKES"):
        n = key[5:]
        first, step, pixel = (
            number(header, f"{s}{n}", d) for s, d in (("CRVAL", 0), ("CDELT", 1), ("CRPIX", 0))
        )
        planes += [
            first + step * (k + 1 - pixel)
            for k in range(min(int(number(header, f"NAXIS{n}", 1)), 9))
        ]
    kind = " ".join(str(value(header, key, "")) for key in ("BTYPE", "STOKES", "POLAR"))
    linear = {2, 3, 7, -3, -4} & set(planes) or re.search(
        r"(?i)\b[QU]\b|(?:pol|position)\w*[ _]?ang", kind
    )
    if not linear or abs(turn_deg) < 1e-4:
        return []
    return [
        Notice(
            "polarization",
            "The pixels hold linear polarization, counted from the old north, which is now at "
            f"position angle {turn_deg:+.4f}°. Add that to each polarization angle; Q + iU turns "
            "by twice it.",
        )
    ]


def position_columns(header: Any) -> dict[int, str]:
    """Those of a table that hold RA or Dec, by number."""
    names = {int(key[5:]): str(value(header, key, "")) for key in matching(header, r"TTYPE\d+")}
    return {
        n: name
        for n, name in names.items()
        if parse_name(name).quantity in ("ra", "dec") and not holds_pixels(header, n)
    }


def _turns(header: Any, keyword: str, name: str) -> bool:
    """A column is judged as a card is, by its name and its comment."""
    comment = f"{header.comments[keyword]} {value(header, f'TCOMM{keyword[5:]}', '')}"
    said = re.search(_SAID_OF_THE_SKY, comment) and not re.search(_UNTURNED, name.upper())
    named = re.fullmatch(f"{_OFFSETS}|{_ANGLE}", name.upper())
    return bool(named or said) and not holds_pixels(header, int(keyword[5:]))


def table_notices(header: Any) -> list[Notice]:
    places = list(position_columns(header).values())
    turning = [
        name
        for key in matching(header, r"TTYPE\d+")
        if (name := str(value(header, key, ""))) not in places and _turns(header, key, name)
    ]
    if value(header, "EXTNAME") == "BEAMS" and not turning:
        turning.append("BPA")
    if not is_table(header) or not (places or turning):
        return []
    table, listed = quoted(value(header, "EXTNAME", "")), map(printable, (places + turning)[:12])
    remedy = f" Convert the positions as a table, chosen with {option('table')}." if places else ""
    return [
        Notice(
            "columns-left",
            f"In the table {table}, these columns stay in the old frame: "
            f"{', '.join(listed)}.{remedy}",
            columns=places + turning,
        )
    ]


def obstacle(header: Any) -> InputError | None:
    """For what has a place on the sky, but no WCS that is converted unasked."""
    kinds = {str(value(header, k, "")).upper()[:4] for k in matching(header, r"(?:CTYPE|TCTYP)\d+")}
    names = [str(value(header, key, "")).upper() for key in matching(header, r"TTYPE\d+")]
    if value(header, "GROUPS") or value(header, "EXTNAME") in ("UV_DATA", "AIPS UV"):
        return InputError(
            "It holds visibilities, whose baselines would have to turn with the frame.",
            "Image them in the old frame and convert the image; or turn them with AIPS's UVFIX "
            "or CASA's phaseshift.",
            code="visibilities",
        )
    if columns := [name for name in names if re.fullmatch(r"CRVAL[23]", name)]:
        return InputError(
            f"It is a table with a position for each row in {' and '.join(columns)}.",
            f"Convert it as a table, with {fix(ra=columns[0], dec=columns[-1])}.",
            code="table-of-positions",
        )
    if kinds & {"GLON", "SLON"}:
        system = "galactic" if "GLON" in kinds else "supergalactic"
        return InputError(
            "It is a galactic map, which is the same in FK4 and FK5.",
            f"To convert it, pass {fix(source=system)}.",
            code="galactic-map",
        )
    if kinds & {"ELON", "HLON"}:
        return InputError(
            "It is an ecliptic map.",
            f"To convert one in ELON and ELAT, pass {fix(source='ecliptic')}.",
            code="ecliptic-map",
        )
    return None


def plate_solution(remedy: str = _REFIT) -> InputError:
    return InputError(
        "It has a survey plate solution (AMDX1 and so on), which cannot be converted.",
        remedy,
        code="plate-solution",
    )
