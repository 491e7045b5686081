"""`compare_files`: load two catalogues, or two sides of one, and compare them."""

from dataclasses import replace
from typing import Any, Literal, Unpack

import numpy as np

from newcomb.advice import option
from newcomb.audit import matching
from newcomb.audit.catalogue import Catalogue, worth_a_warning
from newcomb.audit.comparison import Comparison, compare_matched
from newcomb.audit.hipparcos import hipparcos_catalogue, is_hipparcos
from newcomb.audit.identification import SURE, identify
from newcomb.audit.loading import Loader, Wanted, advice_for, identifiers, is_path, load, table_of
from newcomb.audit.old_table import OldTable
from newcomb.audit.sides import options_of_sides, refuse_options_for_hipparcos
from newcomb.core.frames import Frame
from newcomb.detect.opening import OpenTable
from newcomb.detect.planning import Detection, Purpose, detect
from newcomb.errors import InputError, Notice, Remark, counted, quoted, refuse_doubts, warn
from newcomb.plan.model import Plan, flat_of, overruled, plan_of
from newcomb.read.reading import Reading
from newcomb.safe_output import is_standard
from newcomb.tables.keywords import CompareKeywords
from newcomb.tables.options import Options
from newcomb.theory.methods import Method
from newcomb.vocabulary.dates import Dates

DEFAULT_RADIUS_ARCSEC = 5.0
_FEW_MATCHED = 0.3  # of the rows
# The keys of a column that say how its cells are written, and so hold for both sides of a file.
_OF_CELLS = (".null", ".scale", ".offset", ".unit", ".decimal", ".thousands")


def compare_files(
    old: Any, new: Any = None, *, source: Frame | str | None = None,
    against: Frame | str | None = None, identifier: str | None = None,
    radius_arcsec: float | Literal["auto"] | None = None, by_row: bool = False,
    group: str | int | None = None, **options: Unpack[CompareKeywords],
) -> Comparison:  # fmt: skip
    """Compare two catalogues, or the two positions that one table holds.

    Args:
        old: A path, a table in memory, or `Stars`.
        new: The same, or `"hipparcos"`. Without it, `old` holds both positions.
        source: The old frame, if the table does not state it.
        against: The new frame, likewise.
        identifier: Join the tables by this column. Add `new_identifier` if its name differs.
        radius_arcsec: Or join them by position, within this radius. The default is 5. With
            `"auto"`, take the pairs that `match` is sure of.
        by_row: Or pair them row for row, as with an ephemeris.
        group: A column of the old table. The residuals are also summed up for each of its values.
        **options: Those of `convert_file` for reading the old table. With `new_` in front, they
            are for the new one.

    Examples:
        >>> comparison = newcomb.compare_files("examples/plate.csv", "hipparcos")
        >>> comparison.matched, round(comparison.median_mas, -2)
        (40, 300.0)
    """
    result = run(
        old,
        new,
        source=source,
        against=against,
        identifier=identifier,
        radius_arcsec=radius_arcsec,
        by_row=by_row,
        group=group,
        **options,
    )
    warn(worth_a_warning(result.notices))
    return result


def run(
    old: Any, new: Any, *, identifier: str | None, radius_arcsec: float | str | None,
    by_row: bool, group: str | int | None, **keywords: Any,
) -> Comparison:  # fmt: skip
    _refuse_conflicts(new, identifier, radius_arcsec, by_row)
    new_identifier = keywords.pop("new_identifier", None) or identifier
    options, new_options = options_of_sides(keywords, old, new)
    method, is_auto = Method.parse(options.conversion.method), radius_arcsec == "auto"
    with table_of(old, options) as table:
        loaders = [Loader.of(table, options, Wanted(False, identifier, group, (), is_auto))]
        if new is None:
            loaders = _both_sides(table, loaders[0], new_options)
        first, *others = load(loaders, table.batches)
    if is_hipparcos(new):
        refuse_options_for_hipparcos(keywords)
        others = [hipparcos_catalogue()]
    elif new is not None:
        with table_of(new, new_options, is_new=True) as table:
            wanted = Wanted(True, new_identifier, any_magnitude=is_auto)
            others = load([Loader.of(table, new_options, wanted)], table.batches)
    first, second = (
        side if side.names is None else side._replace(names=identifiers(side.names))
        for side in (first, *others)
    )
    if identifier and is_hipparcos(new):
        first = _with_hip_numbers(first, identifier)
    if by_row or new is None:
        matches, notices = matching.by_row(first.stars, second.stars), list[Notice]()
    elif identifier:
        matches, notices = matching.by_identifier(first.names, second.names), []
    elif is_auto:
        matches, notices = _identified(first, second, method)
    else:
        matches, notices = _within(first, second, radius_arcsec, method)
    first = first._replace(notices=[*first.notices, *notices])
    result = compare_matched(first, second, matches, method)
    if not (is_path(old) and is_standard(old)):
        result._old_table = OldTable(old, loaders[0].detection.plan, result._work)
    if options.run.strict:
        refuse_doubts(result.notices)
    return result


def _refuse_conflicts(new: Any, identifier: str | None, radius: Any, by_row: bool) -> None:
    if radius is not None and (identifier or new is None):
        raise InputError(
            f"{option('radius_arcsec')} is for two files that no identifier joins.",
            "Leave it out.",
            code="options-conflict",
        )
    if by_row and (identifier or radius is not None or is_hipparcos(new)):
        raise InputError(
            f"{option('by_row')} pairs the rows of two files in their order.",
            f"Leave out {option('identifier')} and {option('radius_arcsec')}, or that.",
            code="options-conflict",
        )


def _with_hip_numbers(old: Catalogue, identifier: str) -> Catalogue:
    return old._replace(
        names=old.names.str.replace(r"(?i)^(?:HI[PC])?[ _]?0*", ""),
        notices=[
            *old.notices,
            Remark("hip-numbers", f"{quoted(identifier)} is read as HIP numbers."),
        ],
    )


def _identified(
    old: Catalogue, new: Catalogue, method: Method
) -> tuple[matching.Matches, list[Notice]]:
    identified = identify(old, new, method)
    index, probability = identified.found.star[:, 0], identified.found.probability[:, 0]
    sure = probability >= SURE
    old_rows, new_rows = identified.old.rows[sure], identified.reference.rows[index[sure]]
    ambiguous = np.count_nonzero(~sure & (identified.found.probability.sum(axis=1) >= 0.5))
    order = np.argsort(old_rows)
    return matching.Matches(old_rows[order], new_rows[order], int(ambiguous)), identified.notices


def _within(
    old: Catalogue, new: Catalogue, radius_arcsec: float | str | None, method: Method
) -> tuple[matching.Matches, list[Notice]]:
    notices, radius = list[Notice](), matching.radius_of(radius_arcsec) or DEFAULT_RADIUS_ARCSEC
    if radius_arcsec is None:
        text = (
            f"Stars are matched within {radius:g} arcsec; pass {option('radius_arcsec')} for "
            f"another, or {option('identifier')} or {option('by_row')}."
        )
        notices.append(Notice("radius-assumed", text))
    matches = matching.by_position(old.stars, new.stars, radius, method)
    if 0 < len(matches.old) < _FEW_MATCHED * min(len(old.stars), len(new.stars)):
        text = (
            f"The result rests on {len(matches.old):,} of {counted(len(old.stars))}. If the radius "
            f"is too small for this catalogue's errors, those are no fair sample; pass "
            f"{option('radius_arcsec')} with auto to have the errors fitted."
        )
        notices.append(Remark("few-matched", text))
    return matches, notices


def _both_sides(table: OpenTable, old: Loader, options: Options) -> list[Loader]:
    detection = _new_side(table, options.plan, old.detection)
    reading = replace(detection.reading, method=old.reading.method)
    new = replace(
        old, info=replace(old.info, notices=[]), detection=detection, reading=reading,
        wanted=Wanted(is_new=True), zones=None,
    )  # fmt: skip
    # That the other side's motion is not used for this one goes without saying.
    used = set(reading.columns) - set(old.reading.columns)
    notices = tuple(n for n in old.detection.notices if used.isdisjoint(n.columns))
    return [replace(old, detection=replace(old.detection, notices=notices)), new]


def _new_side(table: OpenTable, plan: Plan, old: Detection) -> Detection:
    """Of a file that holds both positions."""
    theirs = flat_of(old.plan)
    of_cells = {key: value for key, value in theirs.items() if key.endswith(_OF_CELLS)}
    taken = [name for name in old.reading.columns if name not in _line_of_sight(old.reading)]
    shared = {"null": theirs.get("null", []), "ignore": [*theirs.get("ignore", ()), *taken]}
    own = {key: [*flat_of(plan).get(key, ()), *values] for key, values in shared.items()}
    plan = plan_of(of_cells | flat_of(plan) | own, plan.assumed)
    purpose = Purpose(check=False, turns_axes=False, modern=True)
    with advice_for(is_new=True, more=" Or give the new catalogue as a second file."):
        try:
            return detect(table.info, table.sample, table.layout, plan, purpose)
        except InputError as error:
            if error.code != "several-epochs" or not isinstance(old.reading.epoch, Dates):
                raise
        # The old side has its dates, and the others are of something else.
        undated = overruled(plan, {"epoch": False})
        return detect(table.info, table.sample, table.layout, undated, purpose)


def _line_of_sight(reading: Reading) -> list[str]:
    """Parallax and radial velocity serve both sides of a file."""
    return [n.column for q, n in reading.numbers.items() if q in ("parallax", "radial_velocity")]
