"""A reference that is a folder of Parquet files: from each, only the stars near an old one."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from newcomb.audit.catalogue import Catalogue
from newcomb.audit.identification import matching_years, old_stars, places_at, usual
from newcomb.audit.loading import Loader, Part, Wanted, advice_for
from newcomb.core.frames import fixed_frame
from newcomb.core.stars import UNITS, assemble
from newcomb.detect.opening import opened
from newcomb.matcher.magnitudes import plausible
from newcomb.matcher.neighbours import tree_of
from newcomb.matcher.stars import Field, sky_order
from newcomb.plan.model import Plan
from newcomb.read.observations import Observations
from newcomb.read.opening import PartOfTable
from newcomb.tables.folders import check_alike, folder_table, parts_of
from newcomb.tables.options import Options
from newcomb.tables.tasks import run_tasks
from newcomb.theory.constants import RAD_PER_ARCSEC, Array, Mask

# The density of the reference is measured on a sample of about this size.
_FIELD_STARS, _LEAST_OF_A_FILE = 500_000, 50
# Stars that move farther than this part of the radius are looked for by themselves.
_SLOW = 0.25


class Targets(NamedTuple):
    """The old stars, in ICRS."""

    r: Array
    year: float  # their usual date
    spread_years: float  # and the farthest from it
    radius_rad: float


class Found(NamedTuple):
    parts: list[Part]
    field: Field
    seen: Observations


def stars_near(
    old: Catalogue,
    folder: Path,
    options: Options,
    wanted: Wanted,
    radius_arcsec: float,
    progress: Callable[[float], None] | None,
) -> Catalogue:
    with advice_for(is_new=True):
        with folder_table(folder, options.plan) as table:
            loader = Loader.of(table, options, wanted)
            _, first, _ = next(loader.parts(table.batches))
        sample = loader.catalogue([first], Observations())
        years, method = matching_years(old, sample), loader.reading.method
        stars, _ = old_stars(old, years, method, [])
        spread = float(abs(stars.years).max())
        targets = Targets(stars.r, usual(years), spread, radius_arcsec * RAD_PER_ARCSEC)
        files = parts_of(folder)
        size = max(_FIELD_STARS // len(files), _LEAST_OF_A_FILE)
        tasks = [
            partial(_search, loader, options.plan, file.absolute(), part, targets, size)
            for file, part in files.items()
        ]
        found = run_tasks(tasks, options.run.scheduler, progress)
    parts = [part for each in found for part in each.parts]
    catalogue = loader.catalogue(parts, sum((each.seen for each in found), Observations()))
    return catalogue._replace(field=_joined([each.field for each in found]))


def _search(
    loader: Loader, plan: Plan, file: Path, part: PartOfTable, targets: Targets, field_size: int
) -> Found:
    tree, rng = tree_of(targets.r), np.random.default_rng(0)
    parts, seen, field = [], Observations(), Field(np.empty((0, 3)), np.empty(0), np.empty(0))
    share = 1.0  # of the stars, that the field holds
    with opened(file, plan, part) as table:
        check_alike(table.info, loader.info)
        for _, rows, noted in loader.parts(table.batches):
            values = {k: v for k, v in rows.values.items() if k in (*UNITS, "epoch")}
            stars = assemble(fixed_frame(loader.reading.frame), values)
            r, velocity = places_at(stars, targets.year, loader.reading.method)
            placed = np.flatnonzero(~np.isnan(r[:, 0]))
            parts.append(rows.take(placed[_is_near(tree, r[placed], velocity[placed], targets)]))
            seen += noted
            some = placed[rng.random(len(placed)) < share]
            magnitude = rows.values.get("magnitude", np.full(len(r), np.nan))[some]
            field = _joined([field, Field(r[some], plausible(magnitude), np.ones(len(some)))])
            while len(field.r) > 1.5 * field_size:
                kept, share = rng.random(len(field.r)) < 0.5, share / 2
                field = Field(*(values[kept] for values in field))
    return Found(parts, field._replace(weight=field.weight / share), seen)


def _joined(fields: list[Field]) -> Field:
    return Field(*map(np.concatenate, zip(*fields, strict=True)))


def _is_near(tree: Any, r: Array, velocity: Array, targets: Targets) -> Mask:
    """At any date of the old catalogue."""
    reach = targets.radius_rad + np.sqrt(np.vecdot(velocity, velocity)) * targets.spread_years
    usual_reach, order = targets.radius_rad * (1 + _SLOW), sky_order(r)
    chords = np.empty(len(r))
    chords[order], _ = tree.query(r[order], distance_upper_bound=usual_reach)
    fast = reach > usual_reach
    chords[fast], _ = tree.query(r[fast])
    return np.asarray(chords <= reach)
