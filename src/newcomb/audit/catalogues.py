"""`compare_files`: load two catalogues, or two sides of one, and compare them."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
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
from newcomb.detect.doubts.remarks import remark_notices
from newcomb.detect.options import ColumnOptions
from newcomb.detect.recognise import find_reading
from newcomb.detect.roles.evidence import Candidates
from newcomb.detect.roles.identifiers import find_identifier
from newcomb.detect.sample import Sample
from newcomb.errors import InputError, Notice, Remark, printable, quoted, refuse_doubts, warn
from newcomb.formats.model import Batch, TableInfo
from newcomb.read.observations import Observations
from newcomb.read.precision import rounding_mas
from newcomb.read.reading import Reading
from newcomb.read.to_stars import StarBatch
from newcomb.safe_output import PathLike
from newcomb.tables.keywords import CompareKeywords
from newcomb.tables.options import Options
from newcomb.tables.pipeline import Pipeline, opened
from newcomb.tables.zone_tables import read_zone_corrections
from newcomb.theory.constants import Array
from newcomb.theory.methods import Method
from newcomb.vocabulary import cells

DEFAULT_RADIUS_ARCSEC = 5.0
# What describes a file, and so holds for both of its sides.
_SHARED = ("table", "readme", "encoding", "delimiter", "null", "ignore")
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
    inherited = {
        name: keywords.get(name) for name in ("on_error", *(() if new else _SHARED + _UNITS))
    }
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
        first, second = _load(old, [options, new_options], identifier)
        return compare_matched(first, second, matching.by_row(first.stars, second.stars), method)
    if is_hipparcos(new):
        if own or (against and Frame.parse(against) != "icrs"):
            raise InputError(
                "Hipparcos brings its own frame, epoch and columns.",
                f"Leave out {option('against')} and the options for the new catalogue.",
                code="options-conflict",
            )
        second, [first] = hipparcos(), _load(old, [options], identifier)
        if identifier:
            first = first._replace(
                names=first.names.str.replace(r"(?i)^(?:HI[PC])?[ _]?0*", ""),
                notices=[
                    *first.notices,
                    Remark("hip-numbers", f"{quoted(identifier)} is read as HIP numbers."),
                ],
            )
    else:
        [first] = _load(old, [options], identifier)
        [second] = _load(new, [new_options], new_identifier, modern=True)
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


def _names_column(columns: Candidates, identifier: str | None, reading: Reading) -> str | None:
    if identifier:
        return columns.named(identifier, option("identifier")).label
    return find_identifier(columns, reading.columns)


def _modern(
    info: TableInfo, options: ColumnOptions, sample: Sample, taken: Reading | None
) -> Reading:
    """The new side. Its errors and notices speak of its own flags."""
    if taken:
        own = [name for name in taken.columns if name not in _line_of_sight(taken)]
        options = replace(options, ignore=(*options.ignore, *own))
    try:
        reading = find_reading(info, options, sample, modern=True)
    except InputError as error:
        one_file = " Or give the new catalogue as a second file." if taken else ""
        cause = f"For the new catalogue: {for_new_catalogue(error.cause_template)}"
        raise error.reworded(cause, for_new_catalogue(error.remedy_template) + one_file) from None
    reading.notices = [n.reworded(for_new_catalogue(n.template)) for n in reading.notices]
    return reading


def _line_of_sight(reading: Reading) -> list[str]:
    """Parallax and radial velocity serve both sides of a file."""
    return [n.column for q, n in reading.numbers.items() if q in ("parallax", "radial_velocity")]


def _load(
    path: PathLike, sides: list[Options], identifier: str | None, *, modern: bool = False
) -> list[Catalogue]:
    with opened(path, sides[0].file) as (info, batches, sample):
        tables = sides[0].conversion.zone_corrections
        zones = read_zone_corrections(tables) if tables else None
        readings = [
            _modern(info, sides[0].columns, sample, None)
            if modern
            else find_reading(info, sides[0].columns, sample, wants_magnitude=bool(zones))
        ]
        if zones:
            has_magnitude = "magnitude" in readings[0].numbers
            readings[0].notices += usage_notices(zones, readings[0].frame, has_magnitude)
        if len(sides) > 1:
            readings.append(_modern(info, sides[1].columns, sample, readings[0]))
            # That the other side's motion is not used for this one goes without saying.
            used = set(readings[1].columns) - set(readings[0].columns)
            readings[0].notices = [
                notice for notice in readings[0].notices if used.isdisjoint(notice.columns)
            ]
        column = _names_column(Candidates(info, sample), identifier, readings[0])
        loaded = [_Loaded(reading) for reading in readings]
        # Both sides of one file are read in one pass: each hands the batches on to the next.
        for side in loaded:
            step = partial(_values, side.reading, column, zones if side is loaded[0] else None)
            batches = side.gather(Pipeline(info, side.reading, step, sides[0].run).over(batches))
        deque(batches, maxlen=0)
    return [side.catalogue(info) for side in loaded]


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

    def __init__(self, reading: Reading) -> None:
        self.reading, self._parts, self._seen = reading, list[_Part](), Observations()

    def gather(
        self, results: Iterable[tuple[Batch, list[tuple[StarBatch, _Part]]]]
    ) -> Iterator[Batch]:
        for batch, [(rows, part)] in results:
            self._parts.append(part)
            self._seen += rows.seen
            yield batch

    def catalogue(self, info: TableInfo) -> Catalogue:
        reading, parts = self.reading, self._parts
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
            *info.notices,
            *reading.notices,
            *remark_notices(info, reading),
            *self._seen.notices(reading),
            *beyond_notices(sum(part.beyond_zones for part in parts)),
        ]
        names = [part.names for part in parts if part.names is not None]
        labels: Any = pl.concat(names) if names else None
        return Catalogue(assemble(reading.frame, values), rounding, labels, notices)


def _identifiers(series: pl.Series) -> pl.Series:
    """As text with its spacing made uniform; pandas turns whole numbers with gaps into floats."""
    text = cells.as_text(series).str.strip_chars().str.replace_all(r"\s+", " ").replace("", None)
    return text.str.strip_suffix(".0") if series.dtype.is_float() else text
