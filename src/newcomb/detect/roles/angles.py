"""How the two angles of the chosen position are written."""

import numpy as np

from newcomb.advice import fix, option
from newcomb.core.angles import AngleUnit, Axis, of_longitude
from newcomb.core.frames import Frame, is_equatorial
from newcomb.detect.roles.coordinates import Coordinate, Size, size_of
from newcomb.detect.roles.evidence import Candidate, in_a_row
from newcomb.detect.roles.search import Choice, Search
from newcomb.detect.sample import HEAD_ROWS
from newcomb.errors import InputError, Notice, printable, quoted
from newcomb.plan.keys import column_key
from newcomb.read.reading import Angle
from newcomb.vocabulary import cells
from newcomb.vocabulary.spellings import says
from newcomb.vocabulary.units import AS_WRITTEN, SIX_DIGITS, require_angle_unit

_LEAST_ROWS_IN_HOURS = 100
_SUFFIX_UNITS = {"h": "h", "d": "deg", "rad": "rad", "hms": "sexagesimal", "dms": "d:m:s"}
_UNIT_PHRASES = {"h": ("decimal hours", "in hours"), "rad": ("radians",)}
SENSE_WORDS = {
    "southward": "positive to the south",
    "south": "south of the equator",
    "npd": "from the north pole",
    "spd": "from the south pole",
}


def find_angles(search: Search) -> None:
    pair, keys = search.pair, search.found.keys
    longitude = not is_equatorial(Frame.parse(keys.get("main_frame") or keys["from"]))
    evidence = {
        "ra": _decide_angle(search, pair.ra, "ra", longitude=longitude),
        "dec": _decide_angle(search, pair.dec, "dec", longitude=False),
    }
    _decide_sense(search)
    search.found.notices += [*pair.ra.notices, *pair.dec.notices]
    roles = ("longitude", "latitude") if longitude else ("RA", "Dec")
    for role, axis, angle in zip(
        roles, evidence, (search.reading.ra, search.reading.dec), strict=True
    ):
        columns = printable(" ".join(angle.columns))
        search.choices.append(Choice(role, columns, _in_words(angle), evidence[axis]))


def _decide_angle(search: Search, coordinate: Coordinate, axis: Axis, *, longitude: bool) -> str:
    """Returns the evidence for its columns."""
    sources = [source for part in coordinate.values for source in part.sources]
    if any(not part.quantity for part in coordinate.parts):
        sources.append("neighbours")
    evidence = "option" if getattr(search.options, axis) else in_a_row(dict.fromkeys(sources))
    names = coordinate.names
    search.decide(axis, names if len(names) > 1 else names[0], evidence)
    _decide_unit(search, coordinate, axis, longitude=longitude)
    if coordinate.sign:
        search.decide(column_key(coordinate.sign.label, "signs"), True)
    for part, level in ((coordinate.minutes, 1), (coordinate.seconds, 2)):
        _decide_scale(search, part, level)
    if coordinate.fraction:
        search.describe(coordinate.values[-2], "fraction", coordinate.fraction.label)
        _decide_scale(search, coordinate.fraction, coordinate.level)
    return evidence


def _decide_unit(search: Search, coordinate: Coordinate, axis: Axis, *, longitude: bool) -> None:
    whole, key = coordinate.whole, f"{axis}_unit"
    given, joint = getattr(search.options, key), search.pair.ra == search.pair.dec
    described = (u for u, words in _UNIT_PHRASES.items() if says(whole.column.description, *words))
    stated = whole.unit or _SUFFIX_UNITS.get(whole.name.suffix) or next(described, "")
    text = given or ("" if joint else stated) or AS_WRITTEN
    place = option(key) if given else search.columns.place(whole)
    unit = require_angle_unit(text, axis, place, certain=False)
    if coordinate.minutes:
        in_hours = axis == "ra" and not longitude
        degrees = unit.degrees if text != AS_WRITTEN else 15 if in_hours else 1
        degrees = of_longitude(unit).degrees if longitude else degrees
        if degrees not in (1, 15):
            raise InputError(
                f"{place} is not in whole hours or degrees.",
                f"Pass {option(key)}.",
                code="bad-unit",
                columns=[whole.label],
            )
        search.decide(key, "hours" if degrees == 15 else "deg")
    elif not longitude and _may_be_packed(unit) and _has_six_digits(search, whole, axis):
        search.decide(key, SIX_DIGITS, "most cells have six digits")
    elif not (given or longitude) and text == AS_WRITTEN and axis == "ra" and _fills_a_day(search):
        search.decide(key, "hours", "it runs from 0 to 24 all over the sky")
        words = (
            f"{quoted(whole.label)} runs from 0 to 24 all over the sky, and is read as hours. If "
            f"that is right, pass {fix(ra_unit='hours')}; if degrees, {fix(ra_unit='deg')}."
        )
        search.notices.append(Notice("ra-under-24", words, columns=[whole.label]))
    elif text == AS_WRITTEN:
        search.decide(key, text, "sexagesimal, or else decimal degrees")
    else:
        search.decide(key, text, "the file says so; a cell in another form is a bad row")
        if not (given or longitude) and unit.form != "packed":
            search.found.guessed.add(key)
        if unit.point == 1 and not longitude and _has_implied_tenths(search, whole, axis):
            search.describe(whole, "scale", 0.1, "five digits, and no point")


def _has_implied_tenths(search: Search, column: Candidate, axis: Axis) -> bool:
    """As 00050 has under hhmm.m. But a polar distance has five digits without them."""
    is_polar = axis == "dec" and (search.options.dec_as or column.sense) in ("npd", "spd")
    if is_polar or search.columns.given(column, "scale"):
        return False
    text = search.columns.cells(column)
    five = text.str.contains(r"^[+−–-]?[0-9]{5}$").sum()
    return bool(five * 2 > len(text)) and not text.str.contains("[.,]").any()


def _fills_a_day(search: Search) -> bool:
    """In degrees, the table would be a strip that happens to end at 24. All of it must be seen."""
    columns, pair = search.columns, search.pair
    if not (columns.sample.head and columns.sample.ending.last_row) or pair.ra == pair.dec:
        return False
    rows = columns.sample.head([pair.ra.whole.label, pair.dec.whole.label]).data
    if not _LEAST_ROWS_IN_HOURS <= rows.height < HEAD_ROWS:
        return False
    ra, dec = (values[~np.isnan(values)] for values, _ in map(cells.numbers, rows))
    if min(len(ra), len(dec)) < 0.9 * rows.height:
        return False
    return bool(0 <= ra.min() < 1 and 23 < ra.max() <= 24 and np.ptp(dec) > 60)


def _may_be_packed(unit: AngleUnit) -> bool:
    return unit.form in ("unknown", "sexagesimal") or (
        unit.form == "decimal" and unit.degrees == 15
    )


def _has_six_digits(search: Search, column: Candidate, axis: Axis) -> bool:
    """Whether most of its plain numbers do."""
    text = search.columns.cells(column)
    if not search.columns.sample.is_text(column.label) or not text.str.contains("[0-9]{6}").any():
        return False
    if search.pair.ra == search.pair.dec:
        text = cells.split_position(text)[axis == "dec"]
    plain, packed = (
        text.str.contains(rf"^[+−–-]?[0-9]{n}(?:[.,][0-9]*)?$").sum() for n in ("+", "{6}")
    )
    return bool(packed * 2 > plain)


def _decide_scale(search: Search, part: Candidate | None, level: int) -> None:
    """The factor that gives whole minutes at level 1, or seconds at level 2."""
    if part is None or search.columns.given(part, "scale"):
        return
    size = size_of(part, level)
    if part.unit and size is None:
        raise InputError(
            f"{search.columns.place(part)} is not in minutes or seconds.",
            f"Correct its unit, or name the parts with {option('ra')} and {option('dec')}.",
            code="bad-unit",
            columns=[part.label],
        )
    # Without a unit, the column's place among the parts outranks what its name suggests.
    size = size if size and (part.unit or size.level == level) else Size(level)
    if (scale := size.factor * 60.0 ** (level - size.level)) != 1:
        search.describe(part, "scale", scale, "unit or name")


def _decide_sense(search: Search) -> None:
    """Old catalogues also count from a pole, or southward with no sign."""
    dec, given = search.pair.dec, search.options.dec_as
    if given is not None:
        if str(given).lower() not in ("dec", *SENSE_WORDS):
            raise InputError(
                f"{option('dec_as')} is {quoted(given)}.",
                "Use dec, south, southward, npd or spd.",
                code="bad-option",
            )
        search.decide("dec_as", str(given).lower())
        return
    sense = dec.whole.sense
    # Signs of its own show that it is a declination as usual, whatever is said of it.
    if sense not in SENSE_WORDS or (
        sense != "southward" and (dec.sign or search.columns.has_signs(dec.whole))
    ):
        search.decide("dec_as", "dec")
        return
    search.decide("dec_as", sense, "name" if sense == dec.whole.name.sense else "description")
    words = f"{dec.whole.label}, {dec.whole.column.description}"
    northern = says(words, "north", "northern", "n", "colatitude") or "npd" in words.lower()
    if sense == "npd" and not northern:
        text = (
            f"{quoted(dec.whole.label)} is taken as the distance from the north pole. If it is, "
            f"pass {fix(dec_as='npd')}; if it is from the south pole, {fix(dec_as='spd')}."
        )
        search.notices.append(Notice("pole-assumed", text, columns=[dec.whole.label]))


def _in_words(angle: Angle) -> str:
    unit = angle.unit
    name = {1.0: "degrees", 15.0: "hours"}.get(unit.degrees, f"units of {unit.degrees:.9g} degrees")
    words = {
        "unknown": "sexagesimal, or else decimal degrees",
        "packed": "packed sexagesimal",
        "sexagesimal": f"sexagesimal {name}",
        "decimal": f"decimal {name}",
    }["packed" if unit.six_digits else unit.form]
    return f"{words}, {SENSE_WORDS[angle.sense]}" if angle.sense else words
