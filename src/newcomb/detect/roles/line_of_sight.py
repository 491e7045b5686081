"""Find what is the same in every frame: parallax, radial velocity and magnitude."""

import re

from newcomb.advice import fix, option
from newcomb.core.star_columns import VALUES
from newcomb.detect.roles.evidence import Candidate
from newcomb.detect.roles.search import Search, labels, listed, unit_text
from newcomb.errors import Notice, printable, quoted
from newcomb.vocabulary.units import Kind, parse_unit, require_unit


def find_line_of_sight(search: Search) -> None:
    for quantity, role in (("parallax", "parallax"), ("radial_velocity", "radial velocity")):
        search.decide(quantity, False)
        if not search.options.denies(quantity):
            _find_one(search, quantity, role)


def find_magnitude(search: Search) -> None:
    found = [c for c in search.columns.of("magnitude") if not c.tag]
    if column := search.named("magnitude") or (found[0] if len(found) == 1 else None):
        search.use("magnitude", column, "magnitude", "")
        if column.quantity != "magnitude" and str(search.options.magnitude).isdecimal():
            search.notices.append(
                Notice(
                    "column-by-number",
                    f"{option('magnitude')} {search.options.magnitude} is the number of a column, "
                    f"{quoted(column.label)}. If that holds the magnitudes, give its name instead.",
                    columns=[column.label],
                )
            )


def _find_one(search: Search, quantity: str, role: str) -> None:
    notices = search.notices
    named = search.named(quantity)
    if named or search.pair.appended_suffix:
        candidates = [c for c in (named or search.appended(VALUES[quantity].stem),) if c]
    else:
        candidates = [
            c for c in search.columns.of(quantity) if c.tag in ("", search.pair.ra.whole.tag)
        ]
        # Gaia's vbroad has the UCD of a velocity.
        candidates = [c for c in candidates if "broadening" not in c.column.description.lower()]
    if not candidates:
        return

    def rank(c: Candidate) -> tuple[bool, ...]:
        adopted = re.search(r"result|adopt|final|best", c.column.description, re.IGNORECASE)
        foreign = not c.stated.fits(search.pair.stated)
        return (
            foreign,
            not c.main,
            not adopted,
            "name" not in c.sources,
            c.label.lower().startswith("tr"),
        )

    column = min(candidates, key=rank)
    if len(candidates) > 1:
        notices.append(
            Notice(
                "several-columns",
                f"Of {listed(candidates)}, the {role} is taken from {quoted(column.label)}. If "
                f"that is right, pass {fix(**{quantity: column.label})}; if not, name another.",
                columns=labels(candidates),
            )
        )
    text, place = unit_text(search, quantity, column), search.columns.place(column)
    if not text and quantity == "radial_velocity":
        text = "km/s"
        if column.label.strip().lower() != "radial_velocity":
            words = (
                f"{quoted(column.label)} has no unit; km/s is assumed. If that is right, pass "
                f"{fix(radial_velocity_unit='km/s')}."
            )
            notices.append(Notice("unit-assumed", words, columns=[column.label]))
    kind: Kind = "angle" if quantity == "parallax" else "speed"
    unit = parse_unit(text, kind)
    if (
        (unit is None or unit.of_time)
        and not named
        and not getattr(search.options, f"{quantity}_unit")
    ):
        notices.append(
            Notice(
                "unit-not-known",
                f"The {role} in {quoted(column.label)} is not used, since its unit is not known. "
                f"Give it with {option(f'{quantity}_unit')}.",
                columns=[column.label],
                doubts=[quantity],
            )
        )
        return
    require_unit(text, kind, place, option(f"{quantity}_unit"))
    search.decide(f"{quantity}_unit", text)
    search.use(quantity, column, role, printable(text))
