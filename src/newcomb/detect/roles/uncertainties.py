"""Find the errors and correlations that belong to the values being read."""

import re
from dataclasses import replace

from newcomb.advice import option
from newcomb.detect.roles.epochs import dates_in
from newcomb.detect.roles.evidence import Candidate, in_a_row
from newcomb.detect.roles.motions import has_cosdec
from newcomb.detect.roles.search import Search, labels
from newcomb.errors import InputError, Notice, printable, quoted
from newcomb.formats.new_columns import CORRELATION_STEMS, ERROR_STEMS, VALUES
from newcomb.read.reading import Choice, Number
from newcomb.vocabulary.dates import Dates
from newcomb.vocabulary.spellings import says
from newcomb.vocabulary.units import Kind, parse_unit, require_unit

_KINDS: dict[str, Kind] = {"pm_ra": "rate", "pm_dec": "rate", "radial_velocity": "speed"}
# The role of one error that holds for both components.
_SHARED = {"ra": "position", "dec": "position", "pm_ra": "pm", "pm_dec": "pm"}
# Half of a normal distribution lies within the probable error: 1 / Φ⁻¹(3/4) standard errors.
_PER_PROBABLE_ERROR = 1.4826
_NOT_ONE_SIGMA = re.compile(
    r"(?i)\b(?:9[059](?:\.[0-9]+)? ?(?:%|per ?cent)|(?:[2-5]|two|three)[- ]?\{?sigma)"
)


def find_errors(search: Search) -> None:
    reading = search.reading
    columns = {
        quantity: column
        for quantity in VALUES
        if quantity in ("ra", "dec", *reading.numbers)
        and (column := _error_column(search, quantity))
    }
    numbers = {q: n for q, column in columns.items() if (n := _error(search, q, column))}
    # Errors of parallax or velocity alone are not changed by the conversion.
    if {"ra", "dec"} <= numbers.keys() or {"pm_ra", "pm_dec"} <= numbers.keys():
        reading.errors = numbers
        for (a, b), stem in CORRELATION_STEMS.items():
            column = (
                search.appended(stem) if search.pair.appended_suffix else search.columns.get(stem)
            )
            short = {"ra": "RA", "dec": "DE", "parallax": "Plx", "pm_ra": "pmRA", "pm_dec": "pmDE"}
            if not column and not search.pair.appended_suffix:  # VizieR's names for Gaia's
                column = search.columns.get(f"{short.get(a)}{short.get(b)}cor")
            if column and column.label not in search.ignored and {a, b} <= numbers.keys():
                reading.correlations[a, b] = Number(column.label)
        names = [n.column for n in (*numbers.values(), *reading.correlations.values())]
        how = "correlations not given are taken as zero"
        if any(_is_probable(columns[quantity]) for quantity in numbers):
            how = f"probable errors times {_PER_PROBABLE_ERROR}; {how}"
        evidence = in_a_row(dict.fromkeys(s for q in numbers for s in columns[q].sources)) or "name"
        reading.choices.append(
            Choice("errors", printable(" ".join(dict.fromkeys(names))), how, evidence)
        )

    if isinstance(reading.dec_epoch, Dates) and {"dec", "pm_dec"} <= reading.errors.keys():
        reading.mean_epochs["dec"] = reading.dec_epoch  # where Dec is given, its error is too
    for axis in ("ra", "dec"):
        if column := search.named(f"{axis}_mean_epoch"):
            if not {axis, f"pm_{axis}"} <= reading.errors.keys():
                raise InputError(
                    f"{option(f'{axis}_mean_epoch')} needs errors of both position and motion.",
                    "See which columns are recognised with newcomb inspect.",
                    code="no-errors",
                )
            reading.mean_epochs[axis] = dates_in(search.columns, column)
            role = f"mean epoch, {'RA' if axis == 'ra' else 'Dec'}"
            reading.choices.append(Choice(role, printable(column.label), "", "option"))
    unused = [c for c in search.fitting("ra_epoch", "dec_epoch") if c.label not in reading.columns]
    if (
        unused
        and not reading.mean_epochs
        and reading.has_motion
        and {"ra", "pm_ra"} <= reading.errors.keys()
    ):
        reading.notices.append(
            Notice(
                "mean-epochs-not-used",
                "The errors are taken at the epoch of the positions. If they hold at the mean "
                f"epochs ({quoted(unused[0].label)}), name those with {option('ra_mean_epoch')} "
                f"and {option('dec_mean_epoch')}.",
                columns=labels(unused),
            )
        )


def _error_column(search: Search, quantity: str) -> Candidate | None:
    if search.pair.appended_suffix:
        return search.appended(ERROR_STEMS[quantity])
    coordinate = {"ra": search.pair.ra, "dec": search.pair.dec}.get(quantity)
    parts = coordinate.parts if coordinate else [search.found[quantity]]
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


def _error(search: Search, quantity: str, column: Candidate) -> Number | None:
    """As a standard error. One that is shared or inferred never stops the run."""
    if _NOT_ONE_SIGMA.search(column.column.description):
        search.reading.notices.append(
            Notice(
                "error-not-used",
                f"{quoted(column.label)} is not used, since it is not a standard error: "
                f"{quoted(column.column.description)}.",
                columns=[column.label],
                doubts=["errors"],
            )
        )
        return None
    number = _as_stated(search, quantity, column)
    if number is None:
        return None
    return replace(
        number,
        factor=number.factor * (_PER_PROBABLE_ERROR if _is_probable(column) else 1),
        optional=column.inferred or column.quantity in _SHARED.values() or not column.name.error,
    )


def _as_stated(search: Search, quantity: str, column: Candidate) -> Number | None:
    value = search.reading.numbers.get(quantity)
    given = None if value else search.options.position_error_unit
    kind = _KINDS.get(quantity, "angle")
    text = given or column.unit
    if not text and value:
        # An error is in the unit of its value.
        return Number(column.label, abs(value.factor), value.needs_cosdec)
    if not text and column.label.strip().lower().startswith(ERROR_STEMS[quantity]):
        text = "mas"  # as in Gaia
    unit = (
        require_unit(text, kind, option("position_error_unit"), "it")
        if given
        else parse_unit(text, kind)
    )
    if unit is None or (unit.of_time and quantity not in ("ra", "pm_ra")):
        remedy = "" if value else f" Give it with {option('position_error_unit')}."
        search.reading.notices.append(
            Notice(
                "unit-not-known",
                f"The error in {quoted(column.label)} is not used, since its unit is not "
                f"known.{remedy}",
                columns=[column.label],
                doubts=["errors"],
            )
        )
        return None
    needs_cosdec = quantity in ("ra", "pm_ra") and not has_cosdec(column, unit)
    if value and value.factor == unit.factor and column.quantity != "pm":
        needs_cosdec = value.needs_cosdec
    return Number(column.label, unit.factor, needs_cosdec)
