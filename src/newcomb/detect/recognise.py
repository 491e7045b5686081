"""Decide which column means what. This works on descriptions and a sample, and knows no format."""

from dataclasses import replace

from newcomb.advice import fix, option
from newcomb.core.angles import AngleUnit, Axis, of_longitude
from newcomb.core.frames import Frame, is_equatorial, label
from newcomb.detect.doubts.account import account
from newcomb.detect.options import ColumnOptions
from newcomb.detect.roles.coordinates import Coordinate, Pair, Size, size_of
from newcomb.detect.roles.epochs import find_epoch
from newcomb.detect.roles.evidence import Candidate, Candidates, in_a_row
from newcomb.detect.roles.frames import frame_of, with_frame_columns
from newcomb.detect.roles.line_of_sight import find_line_of_sight, find_magnitude
from newcomb.detect.roles.motions import find_motion, find_position_angle
from newcomb.detect.roles.positions import find_pairs, in_chosen_axes
from newcomb.detect.roles.search import Search
from newcomb.detect.roles.uncertainties import find_errors
from newcomb.detect.sample import Sample
from newcomb.errors import InputError, Notice, printable, quoted
from newcomb.formats.model import TableInfo
from newcomb.read.reading import Angle, Choice, Number, Reading
from newcomb.vocabulary.cells import thousands_mark
from newcomb.vocabulary.phrases import StatedFrame
from newcomb.vocabulary.spellings import says
from newcomb.vocabulary.units import require_angle_unit

_SUFFIX_UNITS = {"h": "h", "d": "deg", "rad": "rad", "hms": "sexagesimal", "dms": "d:m:s"}
_UNIT_PHRASES = {"h": ("decimal hours", "in hours"), "rad": ("radians",)}
_SENSES = {
    "southward": "positive to the south",
    "south": "south of the equator",
    "npd": "from the north pole",
    "spd": "from the south pole",
}


def find_reading(
    info: TableInfo,
    options: ColumnOptions,
    sample: Sample,
    *,
    modern: bool = False,
    wants_magnitude: bool = False,
) -> Reading:
    """For a step that takes one frame.

    Of several positions the one in FK4 is taken or, if `modern`, one that is not.
    """
    search = search_table(info, options, sample, modern=modern, wants_magnitude=wants_magnitude)
    account(search)
    search.reading.rows = replace(search.reading.rows, single=True)
    return search.reading


def search_table(
    info: TableInfo,
    options: ColumnOptions,
    sample: Sample,
    *,
    modern: bool = False,
    wants_magnitude: bool = False,
    pick: int | None = None,
    unstated: Frame | None = None,
) -> Search:
    """The reading, before what it leaves over is accounted for.

    `pick` chooses among positions that are equally good, and `unstated` is the frame to take if
    the file gives none. Without them, each of those cases is an error.
    """
    nulls = tuple(map(str, options.null))
    columns = Candidates(info, sample, nulls)
    for names in options.ignore:
        columns.set_aside |= {c.label for c in columns.several(names, option("ignore"))}
    ignored = set(columns.set_aside)
    columns = in_chosen_axes(columns, options)
    pair, others = find_pairs(columns, options, modern, pick)
    if options.frame_column:
        named = columns.several(options.frame_column, option("frame_column"))
        pair = with_frame_columns(pair, columns, named)
    columns.set_aside |= {c.label for c in pair.frame_columns}
    if unstated and not pair.stated:
        pair = replace(pair, stated=StatedFrame.of(unstated), evidence="witness")
    search = Search(columns, options, pair, others, read_position(columns, options, pair), ignored)
    reading = search.reading
    find_position_angle(search)
    find_motion(search)
    find_line_of_sight(search)
    if wants_magnitude or options.magnitude:
        find_magnitude(search)
    find_epoch(search)
    find_errors(search)
    for number in (*reading.numbers.values(), *reading.errors.values()):
        if mark := thousands_mark(sample.cells(number.column)):
            reading.thousands[number.column] = mark
    return search


def read_position(columns: Candidates, options: ColumnOptions, pair: Pair) -> Reading:
    """The frame and the two angles."""
    frame, rows, evidence, notices = frame_of(pair, columns, options)
    joint, longitude = pair.ra == pair.dec, not is_equatorial(frame)
    dec = _angle(columns, pair.dec, "dec", options.dec_unit, joint=joint)
    reading = Reading(
        frame,
        _angle(columns, pair.ra, "ra", options.ra_unit, joint=joint, longitude=longitude),
        _with_sense(columns, dec, pair.dec, options.dec_as, notices),
        rows=rows,
        frame_in_columns=bool(
            pair.ra.stated.equinox or pair.dec.stated.equinox or pair.ra.stated.system == "icrs"
        ),
        nulls=tuple(map(str, options.null)),
        decimal_marks=columns.info.decimal_marks,
        choices=[Choice("frame", label(frame), "", evidence)],
        notices=[*notices, *pair.ra.notices, *pair.dec.notices],
    )
    for role, coordinate, angle, named in (
        ("longitude" if longitude else "RA", pair.ra, reading.ra, options.ra),
        ("latitude" if longitude else "Dec", pair.dec, reading.dec, options.dec),
    ):
        sources = [source for part in coordinate.values for source in part.sources]
        sources += ["neighbours"] * any(not part.quantity for part in coordinate.parts)
        evidence = "option" if named else in_a_row(dict.fromkeys(sources))
        reading.choices.append(
            Choice(role, printable(" ".join(angle.columns)), _in_words(angle), evidence)
        )
    return reading


def _angle(
    columns: Candidates, coordinate: Coordinate, axis: Axis, given: str | None, *, joint: bool,
    longitude: bool = False,
) -> Angle:  # fmt: skip
    whole = coordinate.whole
    described = (u for u, words in _UNIT_PHRASES.items() if says(whole.column.description, *words))
    stated = whole.unit or _SUFFIX_UNITS.get(whole.name.suffix) or next(described, "")
    text = given or ("" if joint else stated)
    place = option(axis + "_unit") if given else columns.place(whole)
    unit = require_angle_unit(text, axis, place, certain=bool(given))
    unit = of_longitude(unit) if longitude else unit
    sign = coordinate.sign.label if coordinate.sign else None
    fraction = _part(columns, coordinate.fraction, coordinate.level)
    if not coordinate.minutes:
        return Angle(whole.label, unit, sign=sign, fraction=fraction)
    degrees = unit.degrees if text else 15.0 if axis == "ra" and not longitude else 1.0
    if degrees not in (1, 15):
        raise InputError(
            f"{place} is not in whole hours or degrees.",
            f"Pass {option(axis + '_unit')}.",
            code="bad-unit",
        )
    return Angle(
        whole.label,
        AngleUnit("sexagesimal", degrees, certain=True, longitude=longitude),
        _part(columns, coordinate.minutes, 1),
        _part(columns, coordinate.seconds, 2),
        sign,
        fraction,
    )


def _part(columns: Candidates, part: Candidate | None, level: int) -> Number | None:
    """With the factor that gives whole minutes at level 1, or seconds at level 2."""
    if part is None:
        return None
    size = size_of(part, level)
    if part.unit and size is None:
        raise InputError(
            f"{columns.place(part)} is not in minutes or seconds.",
            f"Correct its unit, or name the parts with {option('ra')} and {option('dec')}.",
            code="bad-unit",
        )
    # Without a unit, the column's place among the parts outranks what its name suggests.
    size = size if size and (part.unit or size.level == level) else Size(level)
    return Number(part.label, size.factor * 60.0 ** (level - size.level))


def _with_sense(
    columns: Candidates, angle: Angle, dec: Coordinate, given: str | None, notices: list[Notice]
) -> Angle:
    """Old catalogues also count from a pole, or southward with no sign."""
    if given is not None:
        sense = str(given).lower()
        if sense not in ("dec", *_SENSES):
            raise InputError(
                f"{option('dec_as')} is {quoted(given)}.",
                "Use dec, south, southward, npd or spd.",
                code="bad-option",
            )
    else:
        sense = dec.whole.sense
        if sense == "southward":
            return replace(angle, sense=sense)
        # Signs of its own show that it is a declination as usual, whatever is said of it.
        if dec.sign or columns.has_signs(dec.whole):
            sense = ""
        words = f"{dec.whole.label}, {dec.whole.column.description}"
        if (
            sense == "npd"
            and not says(words, "north", "northern", "n", "colatitude")
            and "npd" not in words.lower()
        ):
            notices.append(
                Notice(
                    "pole-assumed",
                    f"{quoted(dec.whole.label)} is taken as the distance from the north pole. If "
                    f"it is, pass {fix(dec_as='npd')}; if it is from the south pole, "
                    f"{fix(dec_as='spd')}.",
                    columns=[dec.whole.label],
                )
            )
    unit = replace(angle.unit, polar=sense in ("npd", "spd"))
    return replace(angle, unit=unit, sense=sense if sense in _SENSES else "")


def _in_words(angle: Angle) -> str:
    unit = angle.unit
    name = {1.0: "degrees", 15.0: "hours"}.get(unit.degrees, f"units of {unit.degrees:.9g} degrees")
    words = {
        "unknown": "sexagesimal, or else decimal degrees",
        "packed": "packed sexagesimal",
        "sexagesimal": f"sexagesimal {name}",
        "decimal": f"decimal {name}",
    }[unit.form]
    return f"{words}, {_SENSES[angle.sense]}" if angle.sense else words
