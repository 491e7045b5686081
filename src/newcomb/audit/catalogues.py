"""`compare_files`: load two catalogues, or two sides of one, and compare them."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, Unpack

import numpy as np
import polars as pl

from newcomb.advice import for_new_catalogue, option
from newcomb.audit import matching
from newcomb.audit.comparison import Catalogue, Comparison, compare_matched
from newcomb.audit.hipparcos import hipparcos, is_hipparcos
from newcomb.core.frames import Frame
from newcomb.core.stars import arrays_of, assemble
from newcomb.core.zones import ZoneCorrections, beyond_notices, corrected, usage_notices
from newcomb.detect.opening import OpenTable, opened
from newcomb.detect.planning import Detection, Purpose, detect
from newcomb.errors import InputError, Notice, Remark, printable, quoted, refuse_doubts, warn
from newcomb.formats.model import Batch, TableInfo
from newcomb.plan.model import Plan, flat_of, plan_of
from newcomb.read.observations import Observations
from newcomb.read.opening import column_named
from newcomb.read.precision import rounding_mas
from newcomb.read.reading import Reading
from newcomb.read.to_stars import StarBatch
from newcomb.safe_output import PathLike
from newcomb.tables.keywords import CompareKeywords
from newcomb.tables.options import Options, RunOptions
from newcomb.tables.pipeline import Pipeline
from newcomb.tables.zone_tables import read_zone_corrections
from newcomb.theory.constants import Array
from newcomb.theory.methods import Method
from newcomb.vocabulary import cells

DEFAULT_RADIUS_ARCSEC = 5.0
# The keys of a column that say how its cells are written, and so hold for both sides of a file.
_OF_CELLS = (".null", ".scale", ".offset", ".unit", ".decimal", ".thousands")
_UNITS = ("pm_unit", "pm_ra_unit", "pm_dec_unit", "parallax_unit", "position_error_unit")


def compare_files(
    old: PathLike, new: PathLike | None = None, *, source: Frame | str | None = None,
    against: Frame | str | None = None, identifier: str | None = None,
    radius_arcsec: float | None = None, **options: Unpack[CompareKeywords],
) -> Comparison:  # fmt: skip
    """Compare the two positions of one file, or two files joined by identifier or by position.

    `new` may be "hipparcos". The keywords are those of `convert_file`, for the old catalogue; with
    `new_` in front they are for the new one. `new_identifier` is needed only if its column has
    another name.
    """
    result = run(
        old,
        new,
        source=source,
        against=against,
        identifier=identifier,
        radius_arcsec=radius_arcsec,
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
    radius_arcsec: float | None, **keywords: Any,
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
    if new is None:
        first, second = _load(old, [options, new_options], identifier, options.run)
        return compare_matched(first, second, matching.by_row(first.stars, second.stars), method)
    if is_hipparcos(new):
        if own or (against and Frame.parse(against) != "icrs"):
            raise InputError(
                "Hipparcos brings its own frame, epoch and columns.",
                f"Leave out {option('against')} and the options for the new catalogue.",
                code="options-conflict",
            )
        second, [first] = hipparcos(), _load(old, [options], identifier, options.run)
        if identifier:
            first = first._replace(
                names=first.names.str.replace(r"(?i)^(?:HI[PC])?[ _]?0*", ""),
                notices=[
                    *first.notices,
                    Remark("hip-numbers", f"{quoted(identifier)} is read as HIP numbers."),
                ],
            )
    else:
        [first] = _load(old, [options], identifier, options.run)
        [second] = _load(new, [new_options], new_identifier, options.run, modern=True)
    if identifier:
        return compare_matched(
            first, second, matching.by_identifier(first.names, second.names), method
        )
    if radius_arcsec is None:
        radius_arcsec = DEFAULT_RADIUS_ARCSEC
        notice = Notice(
            "radius-assumed",
            f"Stars are matched within {radius_arcsec:g} arcsec; pass {option('radius_arcsec')} "
            f"for another, or {option('identifier')}.",
        )
        first = first._replace(notices=[*first.notices, notice])
    return compare_matched(
        first,
        second,
        matching.by_position(first.stars, second.stars, radius_arcsec, method),
        method,
    )


def _new_side(table: OpenTable, plan: Plan, old: Detection) -> Detection:
    """Of a file that holds both positions."""
    theirs = flat_of(old.plan)
    of_cells = {key: value for key, value in theirs.items() if key.endswith(_OF_CELLS)}
    taken = [name for name in old.reading.columns if name not in _line_of_sight(old.reading)]
    shared = {"null": theirs.get("null", []), "ignore": [*theirs.get("ignore", ()), *taken]}
    own = {key: [*flat_of(plan).get(key, ()), *values] for key, values in shared.items()}
    plan = plan_of(of_cells | flat_of(plan) | own, plan.assumed)
    purpose = Purpose(check=False, one_frame=True, modern=True)
    with _advice_for(is_new=True, more=" Or give the new catalogue as a second file."):
        return detect(table.info, table.sample, table.layout, plan, purpose)


def _line_of_sight(reading: Reading) -> list[str]:
    """Parallax and radial velocity serve both sides of a file."""
    return [n.column for q, n in reading.numbers.items() if q in ("parallax", "radial_velocity")]


def _load(
    path: PathLike,
    sides: list[Options],
    identifier: str | None,
    run: RunOptions,
    *,
    modern: bool = False,
) -> list[Catalogue]:
    with _advice_for(modern), opened(path, sides[0].plan) as table:
        info, batches, tables = table.info, table.batches, sides[0].conversion.zone_corrections
        zones = read_zone_corrections(tables) if tables else None
        purpose = Purpose(check=False, one_frame=True, modern=modern, wants_magnitude=bool(zones))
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
        # Both sides of one file are read in one pass: each hands the batches on to the next.
        for side in loaded:
            step = partial(_values, side.reading, column, zones if side is loaded[0] else None)
            batches = side.gather(Pipeline(info, side.reading, step, run).over(batches))
        deque(batches, maxlen=0)
    return [side.catalogue(info, with_layout=side is loaded[0]) for side in loaded]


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
    values: dict[str, Array]  # the attributes of Stars, and the rounding
    names: pl.Series | None
    beyond_zones: int


def _values(
    reading: Reading, names_column: str | None, zones: ZoneCorrections | None, rows: StarBatch
) -> _Part:
    data = rows.batch.data
    stars, beyond = corrected(zones, rows.stars, rows.magnitude) if zones else (rows.stars, 0)
    values = arrays_of(stars) | {"rounding": rounding_mas(data, reading, rows.stars)}
    return _Part(values, _identifiers(data[names_column]) if names_column else None, beyond)


class _Loaded:
    """One catalogue, as its batches arrive."""

    def __init__(self, detection: Detection, is_new: bool) -> None:
        self.detection, self.reading, self._is_new = detection, detection.reading, is_new
        self.notices = list(detection.notices)
        self._parts, self._seen = list[_Part](), Observations()

    def gather(
        self, results: Iterable[tuple[Batch, list[tuple[StarBatch, _Part]]]]
    ) -> Iterator[Batch]:
        for batch, [(rows, part)] in results:
            self._parts.append(part)
            self._seen += rows.seen
            yield batch

    def catalogue(self, info: TableInfo, *, with_layout: bool) -> Catalogue:
        reading, parts = self.reading, self._parts
        if self._seen.counts["own epoch"]:  # a batch in which no row has its own has none at all
            usual = reading.frame.default_epoch.years(reading.frame.scale)
            for part in parts:
                part.values.setdefault("epoch", np.full(len(part.values["ra_deg"]), usual))
        values = {
            key: np.concatenate([part.values.pop(key) for part in parts])
            for key in list(parts[0].values)
        }
        rounding = values.pop("rounding")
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
        names = [part.names for part in parts if part.names is not None]
        labels: Any = pl.concat(names) if names else None
        return Catalogue(assemble(reading.frame, values), rounding, labels, notices)


def _identifiers(series: pl.Series) -> pl.Series:
    """As text with its spacing made uniform; pandas turns whole numbers with gaps into floats."""
    text = cells.as_text(series).str.strip_chars().str.replace_all(r"\s+", " ").replace("", None)
    return text.str.strip_suffix(".0") if series.dtype.is_float() else text
