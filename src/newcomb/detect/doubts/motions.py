"""Doubts about the proper motion."""

import re
from collections.abc import Iterator
from itertools import pairwise

from newcomb.advice import either, fix, option
from newcomb.detect.doubts.position import has_minus, signs_near, unclaimed
from newcomb.detect.roles.evidence import Candidate
from newcomb.detect.roles.search import Search, ignoring, labels, listed
from newcomb.detect.roles.signs import may_be_sign
from newcomb.errors import Notice, Remark, quoted
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.roles import ERROR_PHRASES, OTHER_PHRASES, PRECESSION_PHRASES
from newcomb.vocabulary.row_frames import FRAME_WORD
from newcomb.vocabulary.spellings import plain_words, says
from newcomb.vocabulary.units import is_of_other_things, parse_unit, unit_kinds

# Two numbers with signs; or two fine decimals, neither beyond Barnard's star in arcsec/yr.
_TWO_RATES = (
    r"(?:^|\s)(?:[+−-]?\d*\.\d+\s+[−-]\d*\.|[+−-]\d*\.\d+\s+\+\d*\.|[+−-]\d+\s+[+−-]\d+(?:\s|$)"
    r"|[+−-]?\d?\.\d{2,}\s+[+−-]?(?:10|\d?)\.\d\d)"
)
_NO_RATES = r"#.*|(?i:\bflux)\s+\S+"  # a comment; GILDAS's flux, before its spectral index
_MOST_AFTER = 12


def unused_motions(search: Search, unused: list[Candidate]) -> Iterator[Notice]:
    if search.reading.has_motion or search.options.denies("pm_ra", "pm_dec"):
        return
    rates = [c for c in unused if _may_be_motion(c)] or _twins(search, unused)
    rates = rates or _components(search, unused)
    # In other axes, those of the equator have a notice of their own.
    rates = [c for c in rates if not (search.columns.systems and c.other and c.name.quantity)]
    if column := _two_rates(search, unused):
        naming = f"name them with {option('pm_ra')} and {option('pm_dec')}, and give their units"
        if column.label == "more":
            naming = "add a header that names them, with their units"
        yield Notice(
            "motion-not-used",
            f"Two numbers after the position, from {quoted(column.label)}, may be a proper motion, "
            f"but are not used. If they are, {naming}; if not, pass "
            f"{fix(pm_ra=False, pm_dec=False)}.",
            columns=[column.label],
        )
    if not rates:
        return
    frame = rates[0].stated.frame()
    if frame and not rates[0].stated.fits(search.pair.stated):
        yield Notice(
            "motion-not-used",
            f"The proper motion in {listed(rates)} is not used: it belongs to {frame}, and the "
            f"position converted is {search.pair}. If the table has a position in {frame}, "
            f"{either(command='--from', python='source=')} can choose that. To leave the motion "
            f"out, pass {ignoring(*rates)}; to use it anyway, name it with {option('pm_ra')} and "
            f"{option('pm_dec')}.",
            columns=labels(rates),
            doubts=["pm", "pm_angle"],
        )
        return
    whose = " It may belong to another position." if search.others else ""
    yield Notice(
        "motion-not-used",
        f"{listed(rates)} is not used, but may hold a proper motion.{whose} To use it, name it "
        f"with {option('pm_ra')} and {option('pm_dec')}, or {option('pm')} and "
        f"{option('pm_angle')}; if it is none, pass {ignoring(*rates)}.",
        columns=labels(rates),
    )


def _two_rates(search: Search, unused: list[Candidate]) -> Candidate | None:
    """In a list with no header, anywhere after the position. Returns the first such column."""
    last = max(part.index for part in search.pair.parts)
    after = [c for c in unused if c.nameless and c.index > last][:_MOST_AFTER]
    if after and after[0].label == "more":
        text = search.columns.cells(after[0]).str.replace(rf"^(?:{FRAME_WORD})\s+", "")
        return (
            after[0]
            if text.str.replace_all(_NO_RATES, "|").str.contains(_TWO_RATES).any()
            else None
        )
    for column, beside in pairwise(after):
        first, second = map(search.columns.cells, (column, beside))
        if len(first) == len(second) and (first + " " + second).str.contains(_TWO_RATES).any():
            return column
    return None


def _has_another_unit(column: Candidate) -> bool:
    """An angle may be a motion whose period is left out."""
    kinds = unit_kinds(column.unit)
    return is_of_other_things(column.unit) or bool(kinds and kinds.isdisjoint({"rate", "angle"}))


def _may_be_motion(column: Candidate) -> bool:
    if column.error or column.is_sign or _has_another_unit(column):
        return False
    if column.column.optional and str(parse_name(column.label).quantity).startswith("pm"):
        return True  # a field of some other format than Keck's
    if column.other:  # its name says that it is one, and its description that it is not
        return column.name.quantity in ("pm_ra", "pm_dec") and not column.name.tag
    if column.quantity in ("pm_ra", "pm_dec"):
        return True
    if column.quantity == "pm" and not re.fullmatch("mu_?[BVRIK]", column.label):  # a brightness
        return bool(column.unit or column.subject.role or len(column.tag) < 2)
    rate = parse_unit(column.unit, "rate") is not None
    return rate and not says(column.label, *PRECESSION_PHRASES) and not column.subject.precession


def _twins(search: Search, unused: list[Candidate]) -> list[Candidate]:
    """Two columns whose names end in those of the position, as "EB in RA" and "EB in Dec"."""
    free = [
        c for c in unclaimed(search, unused) if not (c.error or c.other or c.column.description)
    ]
    found: list[dict[str, Candidate]] = []
    for coordinate in (search.pair.ra, search.pair.dec):
        stem = re.split("[ 0-9]", plain_words(coordinate.whole.label))[0]
        splits = ((c, re.split(rf" {stem}(?![a-z])", plain_words(c.label))) for c in free)
        found.append({parts[0]: c for c, parts in splits if stem and len(parts) > 1})
    shared = (words for words in found[0] if words in found[1] and found[0] != found[1])
    plain = (
        w for w in shared if not says(w, *OTHER_PHRASES, *ERROR_PHRASES, "d", "delta", "{epoch}")
    )
    return [by_words[words] for words in plain for by_words in found]


def _components(search: Search, unused: list[Candidate]) -> list[Candidate]:
    """Two neighbours with both signs, whose names differ as in Ma and Md, or mx and my."""
    free = [c for c in unclaimed(search, unused) if not (c.quantity or c.error or c.other)]
    for first, second in pairwise(c for c in free if not (c.column.description or c.unit)):
        names = f"{first.label} {second.label}".lower()
        match = re.fullmatch(r"(.+?)_?(?:a \1_?d|x \1_?y|ra \1_?dec?)", names)
        if not match or says(match[1], *OTHER_PHRASES, *ERROR_PHRASES, "d", "delta", "o c", "v"):
            continue
        values = [search.columns.numbers(column) for column in (first, second)]
        if all(v is not None for v in values) and any(
            v is not None and (v < 0).any() for v in values
        ):
            return [first, second]
    return []


def unturned_angles(search: Search, unused: list[Candidate]) -> Iterator[Notice]:
    """North turns with the frame: by 0.3 degrees from B1950 to J2000, and more near a pole."""
    if "position_angle" in search.reading.numbers or search.options.denies("position_angle"):
        return
    if search.pair.appended_suffix or any(c.quantity == "pm" for c in unused):
        return  # it is the direction of that motion
    angles = (c for c in unused if c.name.quantity == "pm_angle" and not (c.error or c.name.tag))
    for column in angles:
        if not _has_another_unit(column) and search.columns.numbers(column) is not None:
            yield Remark(
                "position-angle-not-turned",
                f"{quoted(column.label)} may be a position angle. It is copied as it is, and so "
                f"counts from the old north. To turn it, pass {fix(position_angle=column.label)}; "
                f"if it is none, {ignoring(column)}.",
                columns=[column.label],
            )
            return


def unused_signs(search: Search, unused: list[Candidate]) -> Iterator[Notice]:
    for quantity in ("pm_ra", "pm_dec"):
        motion = search.chosen.get(quantity)
        if not motion or search.reading.numbers[quantity].sign or search.columns.has_signs(motion):
            continue
        if search.columns.given(motion, "sign") is False:
            continue
        signs_near(search, [motion], unused)
        said = [c for c in unused if c.is_sign and c.quantity.startswith("pm")]
        signs = [c for c in unclaimed(search, unused) if may_be_sign(c) or c in said]
        if signs := [c for c in signs if has_minus(search.columns, c)]:
            signed = fix(columns={motion.label: {"sign": signs[0].label}})
            yield Notice(
                "sign-not-used",
                f"{listed(signs)} holds signs, and {quoted(motion.label)} has none, but it is not "
                f"used. If it is the sign, pass {signed}; if not, {ignoring(*signs)}.",
                columns=labels(signs),
            )


def vague_angle(search: Search, _unused: list[Candidate]) -> Iterator[Notice]:
    angle = search.chosen.get("pm_angle")
    if not angle or search.options.pm_angle:
        return
    told = angle.subject.role or "UCD" in angle.sources or re.search("(?i)pm|mu", angle.label)
    elsewhere = abs(angle.index - search.chosen["pm"].index) > 2
    if not told and (elsewhere or says(angle.column.description, "of", "axis")):
        yield (
            Notice(
                "motion-angle-assumed",
                f"{quoted(angle.label)} is taken as the direction of the proper motion. If it is "
                f"another angle, name the right one with {option('pm_angle')}.",
                columns=[angle.label],
            )
        )


def jcmt_motions(search: Search, _unused: list[Candidate]) -> Iterator[Notice]:
    """Its pointing catalogue has PM1 and PM2 after the velocity's frame and definition."""
    if search.reading.has_motion or search.options.denies("pm_ra", "pm_dec"):
        return
    more = search.columns.get("more")
    number = r"[+-]?\s*[0-9]*\.[0-9]+"
    pattern = rf"\s(?:RADIO|OPTI\w*|REDS\w*|RELA\w*)\s+{number}\s+{number}"
    if (
        more
        and more.label not in search.ignored
        and search.columns.cells(more).str.contains(pattern).any()
    ):
        yield Notice(
            "motion-not-used",
            f"{quoted(more.label)} holds the proper motions of a JCMT catalogue, which are not "
            "used. To use them, give their bytes in a plan; to go without, pass "
            f"{fix(pm_ra=False, pm_dec=False)}.",
            columns=[more.label],
        )
