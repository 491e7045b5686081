"""Doubts about the position: another one, or a part or a sign that is left over."""

import re
from collections.abc import Iterator

from newcomb.advice import fix, option
from newcomb.core.angles import Axis
from newcomb.detect.roles.angles import SENSE_WORDS
from newcomb.detect.roles.coordinates import Coordinate, is_next, may_continue, own_suffix, size_of
from newcomb.detect.roles.evidence import Candidate, Candidates
from newcomb.detect.roles.search import Search, ignoring, labels, listed, naming
from newcomb.detect.roles.signs import may_be_sign, may_hide_signs
from newcomb.errors import Notice, quoted
from newcomb.read.reading import Angle
from newcomb.vocabulary.descriptions import sense_of
from newcomb.vocabulary.roles import ERROR_SUFFIXES, OTHER_PHRASES
from newcomb.vocabulary.spellings import phrase_pattern, plain_words, says

# The chance that so many decimals of two columns all look like minutes is under one in a million.
_PACKED_ROWS = 14
_SOUTHERN_ZONE = re.compile(
    r"(?i)\b(?:zones?|dec\w*)\b[^.]{0,20}\s[−-][0-9]{1,2}\b|\bs(?:ü|ue?)d(?:l|\b)|\baustral(?!ia)"
)


def other_positions(search: Search, unused: list[Candidate]) -> Iterator[Notice]:
    pair, options = search.pair, search.options
    if options.ra or options.dec or pair.appended_suffix or pair.ra.whole.computed:
        return
    # One for each frame and name: RAdeg beside RAh RAm RAs is one position in two notations.
    found = {}
    for other in reversed([pair, *search.others]):
        frame = other.stated.frame()
        chosen = options.source and frame and pair.stated and frame != pair.stated.frame()
        # "alpha" and "delta" that are described as other things.
        unlike = all(
            c.whole.column.description and not (c.whole.subject.role or c.whole.unit)
            for c in (other.ra, other.dec)
        )
        unlike |= says(other.ra.whole.tag, "{epoch}", "dt", *OTHER_PHRASES, *ERROR_SUFFIXES)
        unlike |= other.ra.whole.label in search.confirming
        if other is pair or (other.ra.whole in unused and not chosen and not unlike):
            found[frame, other.ra.whole.label if other.inferred else other.ra.whole.tag] = other
    if others := [other for other in reversed(found.values()) if other is not pair]:
        yield Notice(
            "other-position",
            "The table has another position, which is not used: "
            f"{'; '.join(map(str, others[:5]))}. If {pair} is the one to convert, pass "
            f"{naming(pair)}; otherwise name the other columns.",
            columns=[part.label for other in others for part in other.parts],
            doubts=["from"],
        )


def _axes(search: Search) -> Iterator[tuple[Axis, Coordinate, Angle]]:
    yield "ra", search.pair.ra, search.reading.ra
    yield "dec", search.pair.dec, search.reading.dec


def unclaimed(search: Search, unused: list[Candidate]) -> list[Candidate]:
    """Without the parts of other positions."""
    theirs = {part.label for other in search.others for part in other.parts}
    return [c for c in unused if c.label not in theirs]


def unused_parts(search: Search, unused: list[Candidate]) -> Iterator[Notice]:
    columns, free = search.columns, unclaimed(search, unused)
    following = {axis: _next_number(columns, c, free, axis) for axis, c, _ in _axes(search)}
    for axis, coordinate, _ in _axes(search):
        values = columns.numbers(coordinate.values[-1])
        if values is None or (values % 1).any():
            continue  # nothing can follow a fraction
        left = [c for c in free if _is_named_as_part(coordinate, c, axis)]
        if (column := following[axis]) and column not in left:
            # After minutes, a number with no unit is seconds only if the other axis has them too.
            other = search.pair.dec if axis == "ra" else search.pair.ra
            alike = (
                column.nameless or column.label[:2].lower() == coordinate.whole.label[:2].lower()
            )
            uneven = other.level > coordinate.level or all(following.values())
            if size_of(column) or not coordinate.minutes or alike or uneven:
                left.append(column)
        if left:
            yield Notice(
                "part-not-used",
                f"{listed(left)} may hold the minutes, seconds or tenths of "
                f"{quoted(coordinate.whole.label)}, but is not used. If it does, name all the "
                f"parts with {option(axis)}; if not, pass {ignoring(*left)}.",
                columns=labels(left),
            )


def _is_named_as_part(coordinate: Coordinate, column: Candidate, axis: Axis) -> bool:
    whole = coordinate.whole
    alike = column.quantity == axis and (column.name.stated, column.tag) == (
        whole.name.stated,
        whole.tag,
    )
    bare = bool(own_suffix(column)) and not (column.column.description or column.unit)
    size = (
        size_of(column)
        if (alike or bare) and not (column.error or (alike and column.inferred))
        else None
    )
    return size is not None and (
        size.level > coordinate.level or (alike and is_next(size, coordinate))
    )


def _next_number(
    columns: Candidates, coordinate: Coordinate, free: list[Candidate], axis: Axis
) -> Candidate | None:
    """The column after it, if nothing describes it and its values could be a further part."""
    column = columns.beside(coordinate.values[-1], 1)
    if column is None or column not in free or column.column.description:
        return None
    if column.nameless and columns.keys.get("layout") == "fixed":
        return None  # its digits have been weighed
    filled = len(columns.cells(column)) or size_of(column)
    return column if filled and may_continue(columns, coordinate, column, axis) else None


def lone_parts(search: Search, _unused: list[Candidate]) -> Iterator[Notice]:
    """A zone catalogue may give the degrees only as the number of the zone."""
    for axis, coordinate, angle in _axes(search):
        values = search.columns.numbers(coordinate.whole)
        small = (
            angle.unit.form == "decimal"
            and not angle.unit.certain
            and size_of(coordinate.whole) in ((1, 1), (2, 1))
        )
        if small and values is not None and len(values) and (abs(values) <= 60).all():
            yield (
                Notice(
                    "angle-may-be-part",
                    f"{quoted(coordinate.whole.label)} is read as the whole angle, but is never "
                    "over 60, so it may be only a part. If it is, name all the parts with "
                    f"{option(axis)}.",
                    columns=[coordinate.whole.label],
                )
            )


def packed_decimals(search: Search, _unused: list[Candidate]) -> Iterator[Notice]:
    for _, coordinate, angle in _axes(search):
        decimals = search.columns.cells(coordinate.whole).str.extract(r"^[+-]?[0-9]+\.([0-9]{2,})$")
        under_sixty = decimals.str.contains("^[0-5]").fill_null(False).all()
        if (
            angle.minutes
            or angle.unit.form == "packed"
            or decimals.n_unique() < _PACKED_ROWS
            or not under_sixty
        ):
            return
    if search.options.settles("ra_unit") and search.options.settles("dec_unit"):
        return
    yield Notice(
        "decimals-may-be-minutes",
        f"The decimals of {search.pair} never begin with 6 to 9, so they may be minutes and "
        "seconds (hh.mmss). They are read as decimals; if they are not, pass "
        f"{fix(ra_unit='hh.mmss', dec_unit='dd.mmss')}.",
        columns=labels(search.pair.parts),
    )


def signs_near(search: Search, parts: list[Candidate], unused: list[Candidate]) -> list[Candidate]:
    """The unused columns on either side of a value. Those that are empty so far are watched."""
    near = [c for c in unused if c.index in (parts[0].index - 1, parts[-1].index + 1)]
    search.watched += [c.label for c in near if may_hide_signs(search.columns, c)]
    return near


def has_minus(columns: Candidates, column: Candidate) -> bool:
    """A plus or an N in every row would change nothing."""
    return bool(
        columns.sample.cells(column.label).str.contains(r"(?i)^'?(?:[−–-]$|s\b|south)").any()
    )


def unused_signs(search: Search, unused: list[Candidate]) -> Iterator[Notice]:
    columns, dec = search.columns, search.pair.dec
    settled = dec.sign or search.reading.dec.sense
    cells = columns.cells(dec.whole)
    # With a plus on some rows and no minus on any, the unsigned ones may be the southern.
    only_plus = not cells.str.contains("[−–S-]").any() and not cells.str.contains("[+N]").all()
    if settled or (columns.has_signs(dec.whole) and not only_plus):
        return
    name, free = quoted(dec.whole.label), unclaimed(search, unused)
    near = signs_near(search, dec.values, free)
    signs = [c for c in free if may_be_sign(c) or (c.nameless and c in near)]
    # Two codes that are not understood, such as B and A for boreal and austral.
    coded = [
        c
        for c in near
        if c.values == "other"
        and not c.column.description
        and c.index > search.pair.ra.whole.index
        and columns.numbers(c) is None
        and columns.cells(c).n_unique() == 2
        and (c.index < dec.whole.index or _is_latin(columns, c))
    ]
    if signs := [c for c in signs if has_minus(columns, c)]:
        signed = fix(dec=labels([signs[0], *dec.values[:3]]))
        yield Notice(
            "sign-not-used",
            f"{listed(signs)} holds signs, and {name} has none, but it is not used. If it is the "
            f"sign, pass {signed}; if not, {ignoring(*signs)}.",
            columns=labels(signs),
            doubts=["dec_as"],
        )
    elif coded:
        yield Notice(
            "sign-not-used",
            f"{name} has no signs, and is read as north, but {listed(coded)} beside it may give "
            f"the hemisphere. If it does, write it as + and -; if not, pass {ignoring(*coded)}.",
            columns=labels(coded),
            doubts=["dec_as"],
        )
    elif len(cells) and not search.options.dec_as and (said := _speaks_of_south(search)):
        yield Notice(
            "may-be-south",
            f"{name} has no minus signs, and is read as north, but the file says "
            f"{quoted(said, 100)}. If they are north, pass {fix(dec_as='dec')}; if south, "
            f"{fix(dec_as='south')}; if polar distances, {fix(dec_as='npd')} or "
            f"{fix(dec_as='spd')}.",
            columns=[dec.whole.label],
        )


def sense_from_prose(search: Search, _unused: list[Candidate]) -> Iterator[Notice]:
    """A phrase in a description has changed every declination, and nothing confirms that."""
    whole, sense = search.pair.dec.whole, search.reading.dec.sense
    if not sense or search.options.dec_as or search.confirming or sense == whole.name.sense:
        return
    description = whole.column.description
    if phrase_pattern("{polar}").match(plain_words(description)):
        return  # that is what the column is, and no phrase about it
    said = description if sense_of(description) else whole.column.note
    yield Notice(
        "sign-from-prose",
        f"{quoted(whole.label)} is read as {SENSE_WORDS[sense]}, since the file says "
        f"{quoted(said, 200)}. If that is right, pass {fix(dec_as=sense)}; if it is a declination "
        f"as usual, {fix(dec_as='dec')}.",
        columns=[whole.label],
    )


def _is_latin(columns: Candidates, column: Candidate) -> bool:
    return bool(columns.cells(column).str.contains(r"(?i)^(?:bor|aus|nord|s[uü]d|[ab]\.?$)").all())


def _speaks_of_south(search: Search) -> str | None:
    dec = search.pair.dec
    if re.search(r"(?i:austr|s[uü]e?d\b)|[\W_]S(?![A-Za-z])", dec.whole.label):
        return dec.whole.label
    texts = [
        text
        for part in dec.parts
        for text in (part.column.description, part.column.note, part.label)
    ]
    words = ("south", "southern", "negative", "minus", "{polar}", "polar", "pole")
    found = (
        t
        for t in (*texts, *search.columns.info.remarks)
        if says(t, *words) or _SOUTHERN_ZONE.search(t)
    )
    return next(found, None)
