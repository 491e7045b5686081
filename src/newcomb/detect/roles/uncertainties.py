"""Find the errors and correlations that belong to the values being read."""

import re
from typing import Any

from newcomb.advice import INSPECT, fix, option
from newcomb.core.star_columns import CORRELATION_STEMS, ERROR_STEMS, VALUES
from newcomb.detect.roles.dates import date_keys
from newcomb.detect.roles.evidence import Candidate, in_a_row
from newcomb.detect.roles.motions import has_cosdec
from newcomb.detect.roles.search import Choice, Search, ignoring, labels, listed
from newcomb.errors import InputError, Notice, printable, quoted
from newcomb.plan.checks import as_list
from newcomb.plan.keys import column_key
from newcomb.read.from_plan import PER_PROBABLE_ERROR, UNIT_KINDS
from newcomb.vocabulary.spellings import says
from newcomb.vocabulary.units import parse_unit, require_unit

# The role of one error that holds for both components.
_SHARED = {"ra": "position", "dec": "position", "pm_ra": "pm", "pm_dec": "pm"}
_NOT_ONE_SIGMA = re.compile(
    r"(?i)\b(?:9[059](?:\.[0-9]+)? ?(?:%|per ?cent)|(?:[2-5]|two|three)[- ]?\{?sigma)"
)


def find_errors(search: Search) -> None:
    planned = [c for c in search.columns.all if search.columns.given(c, "error_of")]
    search.decide("errors", False)
    if planned and not search.options.denies("errors"):
        _use_planned(search, planned)
    elif not search.options.denies("errors"):
        _find(search)
    _find_mean_epochs(search)


def _use_planned(search: Search, planned: list[Candidate]) -> None:
    """If a plan names any errors, those are all."""
    for column in planned:
        quantities = as_list(search.columns.given(column, "error_of"))
        of_position = not {"ra", "dec"}.isdisjoint(quantities)
        if column.unit and not (of_position and search.options.position_error_unit):
            search.describe(column, "unit", column.unit)
    _finish(search, planned)


def _find(search: Search) -> None:
    wanted = [q for q in VALUES if q in ("ra", "dec", *search.reading.numbers)]
    columns = {q: column for q in wanted if (column := _error_column(search, q))}
    keys = {
        q: own for q, column in columns.items() if (own := _keys(search, q, column)) is not None
    }
    # Errors of parallax or velocity alone are not changed by the conversion.
    if not ({"ra", "dec"} <= keys.keys() or {"pm_ra", "pm_dec"} <= keys.keys()):
        return
    for quantity, own in keys.items():
        column = columns[quantity]
        shared = [q for q in keys if columns[q] is column]
        search.describe(
            column, "error_of", shared if len(shared) > 1 else quantity, column.evidence
        )
        for key, value in own.items():
            search.describe(column, key, value)
    for (a, b), stem in CORRELATION_STEMS.items():
        if {a, b} <= keys.keys() and (found := _correlation_column(search, a, b, stem)):
            search.describe(found, "correlation_of", [a, b])
    _finish(search, [columns[quantity] for quantity in keys])


def _correlation_column(search: Search, a: str, b: str, stem: str) -> Candidate | None:
    if search.pair.appended_suffix:
        return search.appended(stem)
    # VizieR's names for Gaia's
    short = {"ra": "RA", "dec": "DE", "parallax": "Plx", "pm_ra": "pmRA", "pm_dec": "pmDE"}
    column = search.columns.get(stem) or search.columns.get(f"{short.get(a)}{short.get(b)}cor")
    return column if column and column.label not in search.ignored else None


def _finish(search: Search, columns: list[Candidate]) -> None:
    search.decide("errors", True)
    reading = search.reading
    names = [n.column for n in (*reading.errors.values(), *reading.correlations.values())]
    how = "correlations not given are taken as zero"
    if any(search.found.keys.get(column_key(name, "probable")) for name in names):
        how = f"probable errors times {PER_PROBABLE_ERROR}; {how}"
    evidence = in_a_row(dict.fromkeys(s for column in columns for s in column.sources)) or "name"
    search.choices.append(
        Choice("errors", printable(" ".join(dict.fromkeys(names))), how, evidence)
    )


def _find_mean_epochs(search: Search) -> None:
    errors = search.reading.errors
    for axis in ("ra", "dec"):
        key = f"{axis}_mean_epoch"
        if not (column := search.named(key)):
            continue
        if not {axis, f"pm_{axis}"} <= errors.keys():
            raise InputError(
                f"{option(key)} needs errors of both position and motion.",
                f"See which columns are recognised with {INSPECT}.",
                code="no-errors",
            )
        for own, value in date_keys(search.columns, column).items():
            search.decide(column_key(column.label, own), value)
        search.decide(key, column.label)
        role = f"mean epoch, {'RA' if axis == 'ra' else 'Dec'}"
        search.choices.append(Choice(role, printable(column.label), "", "option"))
    reading = search.reading
    unused = [c for c in search.fitting("ra_epoch", "dec_epoch") if c.label not in reading.columns]
    if (
        unused
        and not reading.mean_epochs
        and reading.has_motion
        and {"ra", "pm_ra"} <= errors.keys()
    ):
        named = {f"{c.quantity.removesuffix('epoch')}mean_epoch": c.label for c in unused}
        text = (
            "The errors are taken at the epoch of the positions. If they hold at the mean epochs "
            f"({listed(unused)}), pass {fix(**named)}; if not, {ignoring(*unused)}."
        )
        search.notices.append(Notice("mean-epochs-not-used", text, columns=labels(unused)))


def _error_column(search: Search, quantity: str) -> Candidate | None:
    if search.pair.appended_suffix:
        return search.appended(ERROR_STEMS[quantity])
    coordinate = {"ra": search.pair.ra, "dec": search.pair.dec}.get(quantity)
    parts = coordinate.parts if coordinate else [search.chosen[quantity]]
    for part in reversed(parts):
        for name in (f"e_{part.label}", f"{part.label}_error", f"{part.label}_err"):
            if (column := search.columns.get(name)) and column.label not in search.ignored:
                return column
    # An error that names no frame is not given to one of several positions.
    contested = coordinate and any(
        not p.appended_suffix and not p.ra.whole.computed and p.stated != search.pair.stated
        for p in search.others
    )
    found = [c for c in search.fitting(quantity, error=True) if c.stated or c.tag or not contested]
    found = [
        c
        for c in found
        if not search.columns.get(c.label.removeprefix("e_")) or c.label[:2] != "e_"
    ]
    if not found and quantity in _SHARED:
        found = [
            c for c in search.fitting(_SHARED[quantity], error=True) if c.stated or not contested
        ]
        found = [c for c in found if c.subject.role or c.subject.error or not c.column.description]
        found = found if len(found) == 1 else []
    return found[0] if found else None


def _is_probable(column: Candidate) -> bool:
    words = f"{column.column.description}, {column.column.note}, {column.label}"
    standard = says(column.column.description, "standard", "mean error")
    return column.name.probable or (says(words, "probable", "p e") and not standard)


def _keys(search: Search, quantity: str, column: Candidate) -> dict[str, Any] | None:
    """Those that make it a standard error; or None, with a notice, if it cannot be used."""
    description = column.column.description
    if _NOT_ONE_SIGMA.search(description):
        text = (
            f"{quoted(column.label)} is not used, since it is not a standard error: "
            f"{quoted(description)}. To leave it out, pass {ignoring(column)}."
        )
        search.notices.append(
            Notice("error-not-used", text, columns=[column.label], doubts=["errors"])
        )
        return None
    keys = _unit_keys(search, quantity, column)
    if keys is not None and _is_probable(column):
        keys["probable"] = True
    # One that is shared or inferred never stops the run.
    minor = column.inferred or column.quantity in _SHARED.values() or not column.name.error
    return keys | {"optional": True} if keys is not None and minor else keys


def _unit_keys(search: Search, quantity: str, column: Candidate) -> dict[str, Any] | None:
    value = search.reading.numbers.get(quantity)
    given = None if value else search.options.position_error_unit
    kind, text = UNIT_KINDS[quantity], given or column.unit
    if not text and value:
        return {}  # it is in the unit of its value
    if not text and column.label.strip().lower().startswith(ERROR_STEMS[quantity]):
        text = "mas"  # as in Gaia
    unit = (
        require_unit(text, kind, option("position_error_unit"), "it")
        if given
        else parse_unit(text, kind)
    )
    if unit is None or (unit.of_time and quantity not in ("ra", "pm_ra")):
        remedy = "" if value else f" Give it with {option('position_error_unit')}."
        text = (
            f"The error in {quoted(column.label)} is not used, since its unit is not known.{remedy}"
        )
        search.notices.append(
            Notice("unit-not-known", text, columns=[column.label], doubts=["errors"])
        )
        return None
    keys: dict[str, Any] = {} if given else {"unit": text}
    cosdec = has_cosdec(column, unit)
    if value and value.factor == unit.factor and column.quantity != "pm":
        cosdec = not value.needs_cosdec
    if quantity in ("ra", "pm_ra") and cosdec == unit.of_time:
        keys["cosdec"] = cosdec
    return keys
