"""Find the proper motion that belongs to the chosen position, and its unit."""

import re
from collections.abc import Iterable

from newcomb.advice import fix, option
from newcomb.core.star_columns import VALUES
from newcomb.detect.roles.evidence import Candidate
from newcomb.detect.roles.search import Search, ignoring, labels, listed, unit_text
from newcomb.errors import InputError, Notice, printable, quoted
from newcomb.theory.constants import MAS_PER_DEG
from newcomb.vocabulary.spellings import says
from newcomb.vocabulary.units import Unit, parse_unit, period_in_words, require_unit

# The negation must be about the cosine: "RA*cos(Dec), blank if not measured" has it in.
_WITHOUT_COS = re.compile(
    r"\b(?:without|w/o|no|not|excl\w*)\b[^.;,]{0,30}cos|\bmultiply\b[^.;]{0,30}cos"
    r"|\b(?:must|should|to) be multiplied[^.;]{0,30}cos|/ ?cos"
    r"|\bcos[^.;,]{0,40}\b(?:not (?:been |yet )?(?:appl|incl|in\b|taken|mult|corr|used|there)"
    r"|omitted|excluded|left out|removed)",
    re.IGNORECASE,
)
_COS = re.compile(r"cos(?:ine)?\b|cos ?\(?(?:de|δ)|great[- ]circle", re.IGNORECASE)
_PLAIN_RATES = [parse_unit(unit, "rate") for unit in ("arcsec/yr", "s/yr")]


def _rate(
    search: Search, quantity: str, column: Candidate, motion: Iterable[Candidate]
) -> tuple[Unit, str]:
    text = unit_text(search, quantity, column)
    place = search.columns.place(column)
    if not text:
        raise InputError(
            f"{place} is a proper motion with no unit, and the usual units differ by factors "
            "of 10 to 15,000.",
            f"Pass {option('pm_unit')} (mas/yr, arcsec/yr, arcsec/century), or "
            f"{option('pm_ra_unit')} (s/yr too) and {option('pm_dec_unit')}; or leave the motion "
            f"out with {ignoring(*motion)}.",
            columns=[column.label],
            code="unit-not-stated",
        )
    unit = require_unit(text, "rate", place, option(f"{quantity}_unit"))
    if unit.of_time and quantity != "pm_ra":
        raise InputError(
            f"{place} has the unit {quoted(text)}: seconds of time, which are only used for RA.",
            f"If arcseconds are meant, pass {option(f'{quantity}_unit')} with arcsec/yr or the "
            "like.",
            code="bad-unit",
        )
    return unit, text


def _motion_columns(search: Search) -> dict[str, Candidate]:
    """Both components, or total motion and angle, or nothing."""
    forms = (("pm_ra", "pm_dec"), ("pm", "pm_angle"))
    asked = [form for form in forms if any(getattr(search.options, q) for q in form)]
    if len(asked) > 1:
        raise InputError(
            "The motion is named twice.",
            f"Pass {option('pm_ra')} and {option('pm_dec')}, or {option('pm')} and "
            f"{option('pm_angle')}.",
            code="options-conflict",
        )
    possible = [form for form in forms if not search.options.denies(*form)]
    if search.pair.appended_suffix and not asked and forms[0] in possible:
        own = {q: column for q in forms[0] if (column := search.appended(VALUES[q].stem))}
        if len(own) == 2 or search.others:
            return own if len(own) == 2 else {}
    for form in asked or possible:
        lists = {q: [c] if (c := search.named(q)) else search.fitting(q) for q in form}
        if not asked and not all(_is_usable(search, q, found) for q, found in lists.items()):
            continue
        # Many things have a "motion" and an angle, so both must say that they are the star's.
        if not asked and "pm" in lists and any(c.inferred for c in lists["pm"]):
            described = all(c.subject.role for c in lists["pm_angle"])
            if not (
                described and says(lists["pm"][0].column.description, "proper motion", "total")
            ):
                continue
        if all(lists.values()):
            found = {q: _best_motion(search, q, candidates) for q, candidates in lists.items()}
            if not asked and not _belongs(search, list(found.values())):
                return {}
            return found
        if asked:
            raise InputError(
                f"{search.columns.info.name}: only half of the proper motion is found.",
                f"Pass both {option(form[0])} and {option(form[1])}.",
                code="half-motion",
            )
    return {}


def _is_usable(search: Search, quantity: str, found: list[Candidate]) -> bool:
    """A motion known only by its description is used if it leaves no question open."""
    if not found or not found[0].inferred:
        return True
    text = unit_text(search, quantity, found[0])
    unit = (
        parse_unit(text or "deg", "angle") if quantity == "pm_angle" else parse_unit(text, "rate")
    )
    fits = unit is not None and (quantity == "pm_ra" or not unit.of_time)
    return len(found) == 1 and fits and search.columns.numbers(found[0]) is not None


def _best_motion(search: Search, quantity: str, candidates: list[Candidate]) -> Candidate:
    def rank(c: Candidate) -> tuple[bool, ...]:
        unit = parse_unit(c.unit, "rate")
        # Arc is preferred to time, and a name to a bare UCD; "PA" may be any position angle.
        vague = quantity == "pm_angle" and not re.search(
            "pm|mu|motion", (c.label + c.column.ucd + c.column.description).lower()
        )
        return (
            not c.tag,
            not c.stated,
            bool(unit and unit.of_time),
            "name" not in c.sources,
            vague,
            not c.main,
        )

    best = [c for c in candidates if rank(c) == min(map(rank, candidates))]
    if len(best) > 1:
        raise InputError(
            f"{search.columns.info.name} has several proper motions that could be meant: "
            f"{listed(best)}.",
            f"Choose one, as with {fix(**{quantity: best[0].label})}.",
            columns=labels(best),
            code="several-motions",
        )
    return best[0]


def _belongs(search: Search, motion: list[Candidate]) -> bool:
    """Whether a motion that names no frame goes with the chosen position and not another."""
    pair = search.pair
    claims = [c.stated for c in search.columns.of("pm_dec", "pm") if c.stated]
    rivals = [
        other
        for other in search.others
        if (other.stated or not other.ra.whole.tag)
        and not other.appended_suffix
        and not other.ra.whole.computed
        and other.stated.frame() != search.reading.frame
        and not any(other.stated and stated.fits(other.stated) for stated in claims)
    ]
    if not rivals or any(c.stated or c.tag for c in motion):
        return True
    if pair.ra.whole.computed or any(rival.ra.whole.main for rival in rivals):
        return False
    if pair.ra.whole.main:
        return True
    using = fix(**{c.quantity: c.label for c in motion})
    advice = f"To use it, pass {using}; to leave it out, {ignoring(*motion)}."
    # Straight after the first of the positions, it is that one's.
    first, second = sorted([pair, *rivals], key=lambda p: p.ra.whole.index)[:2]
    if first.ra.whole.index < motion[0].index < second.ra.whole.index:
        used, whose = first is pair, f"the position before it, {pair}"
    elif all(rival.inferred for rival in rivals) or any(c.inferred for c in motion):
        used, whose = not any(c.inferred for c in motion), f"{pair}, and not to {rivals[0]}"
    else:
        raise InputError(
            f"{search.columns.info.name} does not say whether the motion in {listed(motion)} "
            f"belongs to {pair} or to {rivals[0]}.",
            advice,
            code="motion-of-which-position",
            columns=labels(motion),
        )
    if used:
        words = f"The motion in {listed(motion)} names no frame. It is taken to belong to {whose}."
        search.notices.append(Notice("motion-assumed", f"{words} {advice}", columns=labels(motion)))
    return used


def find_position_angle(search: Search) -> None:
    """That of a galaxy or a double star. It is turned only if it is asked for."""
    column = search.named("position_angle")
    if search.pair.appended_suffix and not search.options.denies("position_angle"):
        column = column or search.appended("position_angle")
    if column:
        _use_angle(search, "position_angle", column, "position angle")
        search.columns.set_aside.add(column.label)  # so it is not the direction of a motion


def _use_angle(search: Search, quantity: str, column: Candidate, role: str) -> None:
    unit = require_unit(
        column.unit or "deg", "angle", search.columns.place(column), option("ignore")
    )
    if unit.factor != MAS_PER_DEG:
        search.describe(column, "unit", column.unit)
    search.use(quantity, column, role, "")


def find_motion(search: Search) -> None:
    found = _motion_columns(search)
    for quantity in ("pm_ra", "pm_dec", "pm", "pm_angle"):
        search.decide(quantity, False)
    roles = {"pm_ra": "motion in RA", "pm_dec": "motion in Dec", "pm": "total motion"}
    for quantity, column in found.items():
        if quantity == "pm_angle":
            _use_angle(search, quantity, column, "angle east of north")
            continue
        unit, text = _rate(search, quantity, column, found.values())
        search.decide(f"{quantity}_unit", text)
        how = printable(text)
        _check_description(search, quantity, column, how)
        if quantity == "pm_ra":
            how += " with cos Dec" if _decide_cosdec(search, column, unit) else " without cos Dec"
        if _decide_direction(search, quantity, column):
            how += ", sign reversed"
        search.use(quantity, column, roles[quantity], how)


def _decide_cosdec(search: Search, column: Candidate, unit: Unit) -> bool:
    """The key is left out where the unit implies it, so that it follows a change of unit."""
    given: bool | None = search.options.keys.get("pm_ra_cosdec")
    cosdec = has_cosdec(column, unit) if given is None else given
    if given is not None or cosdec == unit.of_time:
        search.decide("pm_ra_cosdec", cosdec, "name or description")
    if given is None and not cosdec and not unit.of_time:
        words = (
            f"{quoted(column.label)} is taken to lack cos Dec, since it is described as "
            f"{quoted(column.column.description, 200)}."
        )
        advice = (
            f"If it does, pass {fix(pm_ra_cosdec=False)}; if it has it, {fix(pm_ra_cosdec=True)}."
        )
        search.notices.append(
            Notice("cosdec-from-prose", f"{words} {advice}", columns=[column.label])
        )
    return cosdec


def _decide_direction(search: Search, quantity: str, column: Candidate) -> bool:
    """Whether it is counted southward or westward."""
    if (given := search.columns.given(column, "reversed")) is not None:
        return bool(given)
    senses = {"pm_dec": ("npd", "southward"), "pm_ra": ("westward",)}.get(quantity, ())
    if column.sense not in senses:
        return False
    search.describe(column, "reversed", True, "name or description")
    if column.name.sense != column.sense:
        words = (
            f"The sign of {quoted(column.label)} is reversed, since it is described as "
            f"{quoted(column.column.description, 200)}."
        )
        advice = (
            f"If that is right, pass {reversing(column, True)}; if not, {reversing(column, False)}."
        )
        search.notices.append(
            Notice("sign-from-prose", f"{words} {advice}", columns=[column.label])
        )
    return True


def reversing(column: Candidate, reversed: bool) -> str:
    return fix(columns={column.label: {"reversed": reversed}})


def _check_description(search: Search, quantity: str, column: Candidate, unit: str) -> None:
    """The name and the unit are followed, but a description that contradicts them is reported."""
    options, description = search.options, column.column.description
    period = period_in_words(description)
    per_century = bool(re.search(r"/ ?(?:c[ey]|h(?:yr|a)|100)", unit))
    # In units of 10mas/yr, a number is the centennial motion in arcseconds.
    plain = re.fullmatch(r"(?:arcsec|s)/\w+", unit)
    asked = options.pm_unit or getattr(options, f"{quantity}_unit", None)
    asked = asked or search.columns.given(column, "scale")
    if period and plain and not asked and per_century != (period == "century"):
        search.notices.append(
            Notice(
                "description-differs",
                f"{quoted(column.label)} is read in {unit}, but is described as "
                f"{quoted(description)}. If the unit is wrong, pass {option('pm_ra_unit')} and "
                f"{option('pm_dec_unit')}.",
                columns=[column.label],
                doubts=["pm_unit"],
            )
        )
    from_pole = search.reading.dec.sense in ("npd", "south") and column.sense not in (
        "npd",
        "southward",
    )
    from_pole &= search.columns.given(column, "reversed") is None
    if quantity == "pm_dec" and from_pole and (search.reading.dec.sense == "npd" or column.sense):
        search.notices.append(
            Notice(
                "motion-sign-assumed",
                f"{quoted(column.label)} is taken as positive to the north, although the position "
                f"is counted to the south. If that is right, pass {reversing(column, False)}; if "
                f"it is counted likewise, {reversing(column, True)}.",
                columns=[column.label],
            )
        )
    scaled = re.search(
        r"(?i)(?:\bx|×|\*|times|units? of) ?(?:10+|0?\.0*1)\b|^10+ ?\D",
        f"{column.label} {description}",
    )
    if (
        scaled
        and not asked
        and not unit[:1].isdecimal()
        and parse_unit(unit, "rate") in _PLAIN_RATES
    ):
        search.notices.append(
            Notice(
                "may-be-scaled",
                f"{quoted(column.label)} is read in {unit}, but seems to be scaled: "
                f"{quoted(scaled[0])}. If it is, give the whole unit with {option('pm_ra_unit')} "
                f"and {option('pm_dec_unit')}, as in 0.01arcsec/yr.",
                columns=[column.label],
                doubts=["pm_unit"],
            )
        )
    if {quantity, column.subject.role} == {"pm_ra", "pm_dec"} and not getattr(options, quantity):
        search.notices.append(
            Notice(
                "description-differs",
                f"{quoted(column.label)} is read as its name says, but is described as "
                f"{quoted(description)}. If the name is wrong, pass {option('pm_ra')} and "
                f"{option('pm_dec')}.",
                columns=[column.label],
            )
        )


def has_cosdec(column: Candidate, unit: Unit) -> bool:
    """Whether an amount in RA is already a great-circle one. Seconds of time are not, as a rule."""
    if _WITHOUT_COS.search(column.column.description):
        return False
    return column.name.cosdec or bool(_COS.search(column.column.description)) or not unit.of_time
