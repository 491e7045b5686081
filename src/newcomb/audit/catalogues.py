"""`compare_files`: load two catalogues, or two sides of one, and compare them."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Unpack, cast

import numpy as np
import polars as pl

from newcomb.advice import for_new_catalogue, option
from newcomb.audit import matching
from newcomb.audit.comparison import Catalogue, Comparison, compare_matched
from newcomb.audit.hipparcos import hipparcos, is_hipparcos
from newcomb.audit.of_date import Places
from newcomb.audit.residual_files import OldFile
from newcomb.core.frames import Frame, fixed_frame
from newcomb.core.stars import arrays_of, assemble
from newcomb.core.zones import ZoneCorrections, beyond_notices, corrected, usage_notices
from newcomb.detect.opening import OpenTable, opened
from newcomb.detect.planning import Detection, Purpose, detect
from newcomb.errors import InputError, Notice, Remark, printable, quoted, refuse_doubts, warn
from newcomb.formats.model import Batch, TableInfo
from newcomb.plan.model import Plan, flat_of, overruled, plan_of
from newcomb.read.observations import Observations
from newcomb.read.opening import column_named
from newcomb.read.precision import rounding_mas
from newcomb.read.reading import Reading
from newcomb.read.row_frames import gathered
from newcomb.read.to_stars import StarBatch, in_one_frame
from newcomb.safe_output import PathLike, is_standard
from newcomb.tables.keywords import CompareKeywords
from newcomb.tables.options import Options, RunOptions
from newcomb.tables.pipeline import Pipeline
from newcomb.tables.zone_tables import read_zone_corrections
from newcomb.theory.constants import Array
from newcomb.theory.methods import Method
from newcomb.vocabulary import cells
from newcomb.vocabulary.dates import Dates

DEFAULT_RADIUS_ARCSEC = 5.0
# The keys of a column that say how its cells are written, and so hold for both sides of a file.
_OF_CELLS = (".null", ".scale", ".offset", ".unit", ".decimal", ".thousands")
_UNITS = ("pm_unit", "pm_ra_unit", "pm_dec_unit", "parallax_unit", "position_error_unit")


def compare_files(
    old: PathLike, new: PathLike | None = None, *, source: Frame | str | None = None,
    against: Frame | str | None = None, identifier: str | None = None,
    radius_arcsec: float | None = None, by_row: bool = False, group: str | int | None = None,
    **options: Unpack[CompareKeywords],
) -> Comparison:  # fmt: skip
    """Compare the two positions of one file, or two files joined by identifier or by position.

    `new` may be "hipparcos". The keywords are those of `convert_file`, for the old catalogue; with
    `new_` in front they are for the new one. `new_identifier` is needed only if its column has
    another name. `by_row` pairs two files row for row, and `group` names a column of the old one by
    which the residuals are summed up.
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
    warn(result.notices)
    return result


def run(old: PathLike, new: PathLike | None, **keywords: Any) -> Comparison:
    result = _compared(old, new, **keywords)
    if keywords.get("strict"):
        refuse_doubts(result.notices)
    return result


def _compared(
    old: PathLike, new: PathLike | None, *, against: Frame | str | None, identifier: str | None,
    radius_arcsec: float | None, by_row: bool, group: str | int | None, **keywords: Any,
) -> Comparison:  # fmt: skip
    new_identifier = keywords.pop("new_identifier", None) or identifier
    options = Options.of({k: v for k, v in keywords.items() if not k.startswith("new_")})
    inherited = {name: keywords.get(name) for name in (() if new else _UNITS)}
    own = {
        k.removeprefix("new_"): v
        for k, v in keywords.items()
        if k.startswith("new_") and v not in (None, ())
    }
    new_options = Options.of(inherited | own | {"source": against})
    method = Method.parse(options.conversion.method)
    if radius_arcsec is not None and (identifier or new is None):
        raise InputError(
            f"{option('radius_arcsec')} is for two files that no identifier joins.",
            "Leave it out.",
            code="options-conflict",
        )
    if by_row and (identifier or radius_arcsec is not None or is_hipparcos(new or "")):
        raise InputError(
            f"{option('by_row')} pairs the rows of two files in their order.",
            f"Leave out {option('identifier')} and {option('radius_arcsec')}, or that.",
            code="options-conflict",
        )
    load = partial(_load, run=options.run, method=method)
    sides = [options] if new else [options, new_options]
    plan, [first, *others] = load(old, sides, identifier, group=group)
    if new is None:
        [second] = others
    elif is_hipparcos(new):
        if own or (against and Frame.parse(against) != "icrs"):
            raise InputError(
                "Hipparcos brings its own frame, epoch and columns.",
                f"Leave out {option('against')} and the options for the new catalogue.",
                code="options-conflict",
            )
        first, second = _with_hip_numbers(first, identifier), hipparcos()
    else:
        _, [second] = load(new, [new_options], new_identifier, modern=True)
    if by_row or new is None:
        matches = matching.by_row(first.stars, second.stars)
    elif identifier:
        matches = matching.by_identifier(first.names, second.names)
    else:
        first, radius_arcsec = _with_radius(first, radius_arcsec)
        matches = matching.by_position(first.stars, second.stars, radius_arcsec, method)
    result = compare_matched(first, second, matches, method)
    result._old_file = None if is_standard(old) else OldFile(old, plan)
    return result


def _with_hip_numbers(old: Catalogue, identifier: str | None) -> Catalogue:
    if not identifier:
        return old
    return old._replace(
        names=old.names.str.replace(r"(?i)^(?:HI[PC])?[ _]?0*", ""),
        notices=[
            *old.notices,
            Remark("hip-numbers", f"{quoted(identifier)} is read as HIP numbers."),
        ],
    )


def _with_radius(old: Catalogue, radius_arcsec: float | None) -> tuple[Catalogue, float]:
    if radius_arcsec is not None:
        return old, radius_arcsec
    notice = Notice(
        "radius-assumed",
        f"Stars are matched within {DEFAULT_RADIUS_ARCSEC:g} arcsec; pass "
        f"{option('radius_arcsec')} for another, or {option('identifier')} or {option('by_row')}.",
    )
    return old._replace(notices=[*old.notices, notice]), DEFAULT_RADIUS_ARCSEC


def _new_side(table: OpenTable, plan: Plan, old: Detection) -> Detection:
    """Of a file that holds both positions."""
    theirs = flat_of(old.plan)
    of_cells = {key: value for key, value in theirs.items() if key.endswith(_OF_CELLS)}
    taken = [name for name in old.reading.columns if name not in _line_of_sight(old.reading)]
    shared = {"null": theirs.get("null", []), "ignore": [*theirs.get("ignore", ()), *taken]}
    own = {key: [*flat_of(plan).get(key, ()), *values] for key, values in shared.items()}
    plan = plan_of(of_cells | flat_of(plan) | own, plan.assumed)
    purpose = Purpose(check=False, turns_axes=False, modern=True)
    with _advice_for(is_new=True, more=" Or give the new catalogue as a second file."):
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


def _load(
    path: PathLike,
    sides: list[Options],
    identifier: str | None,
    *,
    run: RunOptions,
    method: Method,
    group: str | int | None = None,
    modern: bool = False,
) -> tuple[Plan, list[Catalogue]]:
    with _advice_for(modern), opened(path, sides[0].plan) as table:
        info, batches, tables = table.info, table.batches, sides[0].conversion.zone_corrections
        zones = read_zone_corrections(tables) if tables else None
        purpose = Purpose(check=False, turns_axes=False, modern=modern, wants_magnitude=bool(zones))
        loaded = [_Loaded(detect(info, table.sample, table.layout, sides[0].plan, purpose), modern)]
        first = loaded[0].detection
        if zones:
            has_magnitude = "magnitude" in first.reading.numbers
            loaded[0].notices += usage_notices(zones, first.reading.frame, has_magnitude)
        if len(sides) > 1:
            loaded.append(_Loaded(_new_side(table, sides[1].plan, first), is_new=True))
            # That the other side's motion is not used for this one goes without saying.
            used = set(loaded[1].reading.columns) - set(first.reading.columns)
            loaded[0].notices = [n for n in loaded[0].notices if used.isdisjoint(n.columns)]
        column = first.reading.identifier
        if identifier:
            column = column_named(info, identifier, option("identifier"))
        grouping = None if group is None else column_named(info, group, option("group"))
        # Both sides of one file are read in one pass: each hands the batches on to the next.
        for side in loaded:
            is_old, reading = side is loaded[0], replace(side.reading, method=method)
            step = partial(_part, reading, column, grouping, zones if is_old else None)
            batches = side.gather(Pipeline(info, reading, lambda _: None, run).over(batches), step)
        deque(batches, maxlen=0)
    return first.plan, [side.catalogue(info, with_layout=side is loaded[0]) for side in loaded]


@contextmanager
def _advice_for(is_new: bool, more: str = "") -> Iterator[None]:
    """The errors of the new catalogue speak of its own options."""
    try:
        yield
    except InputError as error:
        if not is_new:
            raise
        cause = f"For the new catalogue: {for_new_catalogue(error.cause_template)}"
        raise error.reworded(cause, for_new_catalogue(error.remedy_template) + more) from None


class _Part(NamedTuple):
    values: dict[str, Array]  # the attributes of Stars; the rounding, the lines and the dates
    names: pl.Series | None
    groups: pl.Series | None
    beyond_zones: int


def _part(
    reading: Reading,
    names_column: str | None,
    group_column: str | None,
    zones: ZoneCorrections | None,
    batch: Batch,
    parts: list[StarBatch],
) -> _Part:
    """One batch, with all its rows in the main frame, or the fixed one that it rests on."""
    data, height = batch.data, batch.data.height
    stars, beyond = in_one_frame(parts, fixed_frame(reading.frame), reading.method), 0
    if zones:
        magnitudes = [(rows.among, rows.magnitude) for rows in parts if rows.magnitude is not None]
        stars, beyond = corrected(
            zones, stars, gathered(magnitudes, height) if magnitudes else None
        )
    steps = [(rows.among, rounding_mas(rows.batch.data, reading, rows.stars)) for rows in parts]
    values = arrays_of(stars) | {"rounding": gathered(steps, height)}
    values["lines"] = np.asarray(batch.numbers)
    if isinstance(reading.epoch, Dates):
        values["dates"] = cells.numbers(data[reading.epoch.column])[0]
    names, groups = (_identifiers(data[c]) if c else None for c in (names_column, group_column))
    return _Part(values, names, groups, beyond)


class _Loaded:
    """One catalogue, as its batches arrive."""

    def __init__(self, detection: Detection, is_new: bool) -> None:
        self.detection, self.reading, self._is_new = detection, detection.reading, is_new
        self.notices = list(detection.notices)
        self._parts, self._seen = list[_Part](), Observations()

    def gather(
        self,
        results: Iterable[tuple[Batch, list[tuple[StarBatch, None]]]],
        step: Callable[[Batch, list[StarBatch]], _Part],
    ) -> Iterator[Batch]:
        for batch, parts in results:
            self._parts.append(step(batch, [rows for rows, _ in parts]))
            self._seen = sum((rows.seen for rows, _ in parts), self._seen)
            yield batch

    def catalogue(self, info: TableInfo, *, with_layout: bool) -> Catalogue:
        reading, parts = self.reading, self._parts
        # A batch in which no row has an epoch, or another frame, has no epochs at all.
        if any("epoch" in part.values for part in parts):
            usual = reading.frame.default_epoch.years(reading.frame.scale)
            for part in parts:
                part.values.setdefault("epoch", np.full(len(part.values["ra_deg"]), usual))
        values = {
            key: np.concatenate([part.values.pop(key) for part in parts])
            for key in list(parts[0].values)
        }
        rounding, lines, dates = (
            values.pop("rounding"),
            values.pop("lines"),
            values.pop("dates", None),
        )
        is_plain = isinstance(reading.epoch, Dates) and len(reading.epoch.columns) == 1
        places = Places(lines)
        if is_plain and dates is not None and not np.isnan(dates).all():
            places = Places(lines, cast(Dates, reading.epoch).column, dates)
        read = Remark(
            "read-from",
            f"Read from {info.name}, in {reading.frame}: {printable(', '.join(reading.columns))}.",
        )
        notices = [
            read,
            *(info.notices if with_layout else ()),
            *self.notices,
            *self.detection.late_notices(info, self._seen),
            *beyond_notices(sum(part.beyond_zones for part in parts)),
        ]
        if self._is_new:
            notices = [notice.reworded(for_new_catalogue(notice.template)) for notice in notices]
        names, groups = _joined(p.names for p in parts), _joined(p.groups for p in parts)
        stars = assemble(fixed_frame(reading.frame), values)
        return Catalogue(stars, rounding, names, notices, places, groups, reading.frame)


def _joined(parts: Iterable[pl.Series | None]) -> pl.Series | None:
    present = [part for part in parts if part is not None]
    return pl.concat(present) if present else None


def _identifiers(series: pl.Series) -> pl.Series:
    """As text with its spacing made uniform; pandas turns whole numbers with gaps into floats."""
    text = cells.as_text(series).str.strip_chars().str.replace_all(r"\s+", " ").replace("", None)
    return text.str.strip_suffix(".0") if series.dtype.is_float() else text
