"""Read a whole table into a `Catalogue`."""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from newcomb.advice import for_new_catalogue, option
from newcomb.audit import hipparcos
from newcomb.audit.catalogue import Catalogue
from newcomb.audit.of_date import Places
from newcomb.core.frames import fixed_frame
from newcomb.core.stars import arrays_of, assemble
from newcomb.core.zones import ZoneCorrections, beyond_notices, corrected, names_of, usage_notices
from newcomb.detect.opening import OpenTable
from newcomb.detect.planning import Detection, Purpose, detect
from newcomb.detect.roles.evidence import Candidates
from newcomb.detect.roles.magnitudes import any_magnitude
from newcomb.errors import InputError, Remark, printable
from newcomb.formats.in_memory import NAME_IN_MEMORY
from newcomb.formats.model import Batch, TableInfo
from newcomb.matcher.stars import Indices
from newcomb.plan.model import flat_of, overruled
from newcomb.read.observations import Observations
from newcomb.read.opening import column_named
from newcomb.read.precision import rounding_mas
from newcomb.read.reading import Reading
from newcomb.read.row_frames import gathered
from newcomb.read.to_stars import StarBatch, in_one_frame
from newcomb.tables.folders import whole_table
from newcomb.tables.in_memory import table_in_memory
from newcomb.tables.options import Options, RunOptions
from newcomb.tables.pipeline import Pipeline
from newcomb.tables.zone_tables import read_zone_corrections
from newcomb.theory.constants import Array
from newcomb.theory.methods import Method
from newcomb.vocabulary import cells
from newcomb.vocabulary.dates import Dates


class Wanted(NamedTuple):
    """What is asked of a table beside its stars. The columns are as the user names them."""

    is_new: bool = False
    identifier: str | None = None
    group: str | int | None = None
    keep: Sequence[str | int] = ()
    any_magnitude: bool = False  # in whatever band, and with whatever codes
    rounding: bool = True
    check: bool = False  # against its witnesses


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


@contextmanager
def table_of(source: Any, options: Options, *, is_new: bool = False) -> Iterator[OpenTable]:
    """Of a file, a folder or a table in memory. Errors of the new catalogue name its options."""
    with advice_for(is_new):
        if not is_path(source):
            yield table_in_memory(source, options.plan)
        else:
            with whole_table(source, options.plan) as table:
                yield table


@contextmanager
def advice_for(is_new: bool, more: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not is_new:
            raise
        cause = f"For the new catalogue: {for_new_catalogue(error.cause_template)}"
        raise error.reworded(cause, for_new_catalogue(error.remedy_template) + more) from None


class Part(NamedTuple):
    """Some rows, all in the main frame, or the fixed one that it rests on."""

    values: dict[str, Array]  # the attributes of Stars; the rounding, the lines and so on
    cells: dict[str, pl.Series]  # by the name of their column
    beyond_zones: int = 0

    def take(self, rows: Indices) -> "Part":
        return Part(
            {key: value[rows] for key, value in self.values.items()},
            {name: series.gather(rows) for name, series in self.cells.items()},
        )


@dataclass(frozen=True)
class Loader:
    """All that is decided about a table, so that its batches may go to any machine."""

    info: TableInfo
    detection: Detection
    reading: Reading
    run: RunOptions
    wanted: Wanted
    names: str | None = None
    groups: str | None = None
    kept: Sequence[str] = ()
    zones: ZoneCorrections | None = None

    @classmethod
    def of(cls, table: OpenTable, options: Options, wanted: Wanted) -> "Loader":
        info, plan, tables = table.info, options.plan, options.conversion.zone_corrections
        if wanted.any_magnitude and not tables and "magnitude" not in flat_of(plan):
            column = any_magnitude(Candidates(info, table.sample))
            plan = overruled(plan, {"magnitude": column}) if column else plan
        purpose = Purpose(
            wanted.check, turns_axes=False, modern=wanted.is_new, wants_magnitude=bool(tables)
        )
        detection = detect(info, table.sample, table.layout, plan, purpose)
        reading = replace(detection.reading, method=Method.parse(options.conversion.method))
        if wanted.any_magnitude and (number := reading.numbers.get("magnitude")):
            lenient = {"magnitude": replace(number, optional=True)}
            reading = replace(reading, numbers={**reading.numbers, **lenient})
        names, groups = reading.identifier, None
        if wanted.identifier:
            names = column_named(info, wanted.identifier, option("identifier"))
        if wanted.group is not None:
            groups = column_named(info, wanted.group, option("group"))
        kept = list(dict.fromkeys(column_named(info, c, option("keep")) for c in wanted.keep))
        zones = read_zone_corrections(tables) if tables else None
        return cls(info, detection, reading, options.run, wanted, names, groups, kept, zones)

    def parts(self, batches: Iterable[Batch]) -> Iterator[tuple[Batch, Part, Observations]]:
        for batch, read in Pipeline(self.info, self.reading, _nothing, self.run).over(batches):
            groups = [rows for rows, _ in read]
            yield batch, self._part(batch, groups), sum((g.seen for g in groups), Observations())

    def _part(self, batch: Batch, groups: list[StarBatch]) -> Part:
        reading, data = self.reading, batch.data
        stars, beyond = in_one_frame(groups, fixed_frame(reading.frame), reading.method), 0
        values = {"lines": np.asarray(batch.numbers)}
        if magnitudes := [(g.among, g.magnitude) for g in groups if g.magnitude is not None]:
            values["magnitude"] = gathered(magnitudes, data.height)
        if self.zones:
            stars, beyond = corrected(self.zones, stars, values.get("magnitude"))
        if self.wanted.rounding:
            steps = [(g.among, rounding_mas(g.batch.data, reading, g.stars)) for g in groups]
            values["rounding"] = gathered(steps, data.height)
        if column := self._date_column:
            values["dates"] = cells.numbers(data[column])[0]
        columns = filter(None, (self.names, self.groups, *self.kept))
        return Part(arrays_of(stars) | values, {c: data.get_column(c) for c in columns}, beyond)

    @property
    def _date_column(self) -> str:
        """The one that a plan could choose the old rows by."""
        epoch = self.reading.epoch
        is_plain = isinstance(epoch, Dates) and len(epoch.columns) == 1 and not self.wanted.is_new
        return epoch.column if isinstance(epoch, Dates) and is_plain else ""

    def catalogue(self, parts: list[Part], seen: Observations) -> Catalogue:
        """It empties the parts."""
        frame = self.reading.frame
        # A batch in which no row has an epoch, or another frame, has no epochs at all.
        if any("epoch" in part.values for part in parts):
            usual = frame.default_epoch.years(frame.scale)
            for part in parts:
                part.values.setdefault("epoch", np.full(len(part.values["ra_deg"]), usual))
        values = {
            key: np.concatenate([part.values.pop(key) for part in parts])
            for key in list(parts[0].values)
        }
        own = {key: values.pop(key, None) for key in ("rounding", "dates", "magnitude")}
        places = Places(values.pop("lines"))
        if own["dates"] is not None and not np.isnan(own["dates"]).all():
            places = Places(places.numbers, self._date_column, own["dates"])
        filled = [part for part in parts if any(map(len, part.cells.values()))] or parts[:1]
        columns = {name: pl.concat([p.cells[name] for p in filled]) for name in parts[0].cells}
        magnitude = self.reading.numbers.get("magnitude")
        return Catalogue(
            assemble(fixed_frame(frame), values),
            own["rounding"],
            _as_numbers_if_whole(columns[self.names]) if self.names else None,
            self._notices(seen, sum(part.beyond_zones for part in parts)),
            places,
            identifiers(columns[self.groups]) if self.groups else None,
            frame,
            own["magnitude"],
            magnitude.column if magnitude else None,
            pl.DataFrame([columns[name] for name in self.kept]),
            [column for name in self.kept for column in self.info.columns if column.name == name],
            zones=names_of(self.zones),
            is_hipparcos=self.info.about.name == hipparcos.NAME,
        )

    def _notices(self, seen: Observations, beyond_zones: int) -> list[Any]:
        info, reading = self.info, self.reading
        name = info.name.lower() if info.name == NAME_IN_MEMORY else info.name
        read = f"Read from {name}, in {reading.frame}: {printable(', '.join(reading.columns))}."
        late = self.detection.late_notices(info, seen)
        if self.wanted.any_magnitude and (magnitude := reading.numbers.get("magnitude")):
            late = [notice for notice in late if list(notice.columns) != [magnitude.column]]
        notices = [Remark("read-from", read), *info.notices, *self.detection.notices, *late]
        if self.zones:
            notices += usage_notices(self.zones, reading.frame, "magnitude" in reading.numbers)
        notices += beyond_notices(beyond_zones)
        if self.wanted.is_new:
            return [notice.reworded(for_new_catalogue(notice.template)) for notice in notices]
        return notices


def _nothing(_rows: StarBatch) -> None:
    return None


def load(loaders: Sequence[Loader], batches: Iterable[Batch]) -> list[Catalogue]:
    """Both sides of one file are read in one pass: each hands the batches on to the next."""
    found: list[tuple[list[Part], list[Observations]]] = [([], []) for _ in loaders]

    def passing(k: int, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch, part, seen in loaders[k].parts(batches):
            found[k][0].append(part)
            found[k][1].append(seen)
            yield batch

    for k in range(len(loaders)):
        batches = passing(k, batches)
    deque(batches, maxlen=0)
    return [
        loader.catalogue(parts, sum(seen, Observations()))
        for loader, (parts, seen) in zip(loaders, found, strict=True)
    ]


def _as_numbers_if_whole(names: pl.Series) -> pl.Series:
    """Unless something would be lost, such as a leading zero."""
    if names.dtype.is_integer():
        return names
    numbers = names.cast(pl.Int64, strict=False) if names.dtype == pl.String else None
    if numbers is None or not numbers.cast(pl.String).equals(names):
        names = identifiers(names)
        numbers = names.cast(pl.Int64, strict=False)
    return numbers if numbers.cast(pl.String).equals(names) else names


def identifiers(series: pl.Series) -> pl.Series:
    """As text with its spacing made uniform; pandas writes whole numbers with gaps as 11767.0."""
    text = cells.as_text(series).str.strip_chars().str.replace_all(r"\s+", " ").replace("", None)
    return text.str.replace(r"^([0-9]+)\.0+$", "$1")
