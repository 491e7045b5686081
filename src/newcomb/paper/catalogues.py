"""The paper's correction for every row of a catalogue."""

from dataclasses import dataclass, replace

import numpy as np

from newcomb.core.conversion import Tally, date_notices, row_notices
from newcomb.core.frames import Frame, fixed_frame, frame_notices, label
from newcomb.core.stars import has_motion
from newcomb.core.zones import beyond_notices, names_of, usage_notices
from newcomb.detect.opening import OpenTable, opened
from newcomb.detect.planning import Purpose, detect, with_target_date
from newcomb.detect.roles.dates import in_words
from newcomb.detect.roles.evidence import Candidates
from newcomb.errors import Notice, Remark, counted
from newcomb.formats.model import Column
from newcomb.formats.new_columns import CORRECTION_DATE, free_suffix
from newcomb.formats.registry import output_format
from newcomb.paper.mean_places import Recipe, still_notices
from newcomb.plan.model import overruled
from newcomb.read.reading import DateSource
from newcomb.read.to_stars import StarBatch
from newcomb.safe_output import PathLike
from newcomb.tables.job import (
    Computed,
    Job,
    Outcome,
    Summary,
    epoch_words,
    is_epoch_assumed,
    moving_assumption,
)
from newcomb.tables.marks import MARKS
from newcomb.tables.options import Options
from newcomb.tables.report import Parts, Report
from newcomb.tables.writing import Progress, write
from newcomb.vocabulary.names import parse_name

_FRAME = "frame"  # it states the old position's, for whoever reads the output again
_AXES = {"ra_cosdec": "RA times cos(Dec)", "dec": "Dec"}


def _columns(recipe: Recipe) -> list[Column]:
    return [
        Column(CORRECTION_DATE, "yr", "time.epoch", "Date of the mean places in Besselian years"),
        *(
            Column(f"{part}_{axis}_mas", "mas", "", f"FK5 - FK4 in {words}: {part}")
            for part in recipe.parts
            for axis, words in _AXES.items()
        ),
        Column(
            "old_ra_of_date", "deg", "", "Mean right ascension of date, uncorrected, E-terms out"
        ),
        Column("old_dec_of_date", "deg", "", "Mean declination of date, uncorrected, E-terms out"),
        Column("ra_of_date", "deg", "", "Mean right ascension of date, corrected"),
        Column("dec_of_date", "deg", "", "Mean declination of date, corrected"),
        *([Column(_FRAME, "", "pos.frame", "Frame of the input")] if recipe.of_date else []),
    ]


@dataclass(frozen=True)
class CorrectionStep:
    recipe: Recipe
    source: Frame
    undated: bool  # the stars move, and no epoch is given for them
    date: DateSource | None

    def __call__(self, rows: StarBatch) -> Computed:
        stars, date = rows.stars, np.asarray(rows.target_date)
        result, beyond = self.recipe.evaluate(stars, date, rows.magnitude)
        arrays = [
            result.date,
            *(getattr(result, f"{part}_mas")[:, k] for part in self.recipe.parts for k in (0, 1)),
            *(result.fk4_ra_deg, result.fk4_dec_deg, result.ra_deg, result.dec_deg),
        ]
        if self.recipe.of_date:
            arrays.append(
                np.full(len(stars), str(Frame(fixed_frame(stars.frame).system, "date")).encode())
            )
        placed, done = ~np.isnan(stars.ra_deg + stars.dec_deg), ~np.isnan(result.ra_deg)
        undated = placed & np.isnan(date)
        tally = Tally(
            rows=len(stars),
            without_position=int((~placed).sum()),
            without_epoch=int((placed & ~done & ~undated).sum()),
            without_motion=int((done & ~has_motion(stars)).sum()),
        )
        if stars.pm_ra_cosdec_mas_yr is not None and stars.pm_dec_mas_yr is not None:
            half = np.isnan(stars.pm_ra_cosdec_mas_yr) != np.isnan(stars.pm_dec_mas_yr)
            tally.half_motion = int((placed & half).sum())
        values = {c.name: array for c, array in zip(_columns(self.recipe), arrays, strict=True)}
        tally += Tally.of_dates(result.date)
        return values, Outcome(tally, beyond_zones=beyond, without_date=int(undated.sum()))

    def summary(self, outcome: Outcome) -> Summary:
        start = (
            f"{fixed_frame(self.source).system} of date"
            if self.recipe.of_date
            else label(self.source)
        )
        notices = [*frame_notices(self.source), *row_notices(outcome.tally, of_table=True)]
        notices += beyond_notices(outcome.beyond_zones) + date_notices(outcome.tally)
        if outcome.without_date:
            notices.append(
                Notice(
                    "date-missing",
                    f"The date of the mean place is missing for {counted(outcome.without_date)}, "
                    "left uncorrected.",
                )
            )
        notices += (Remark(n.code, n.template) for n in still_notices(outcome.tally.without_motion))
        frames = f"{start} -> mean places of date"
        undated = self.undated and is_epoch_assumed(None, outcome.seen)
        epochs = in_words(self.date, "")
        if undated:
            epochs = f"{epoch_words(None, self.source.default_epoch, outcome.seen)} -> {epochs}"
        assumed = (moving_assumption(self.source),) if undated else ()
        parts = Parts("correction", names_of(self.recipe.zones))
        return Summary(Frame("fk5"), self.recipe.method, frames, epochs, notices, assumed, parts)


def _job(table: OpenTable, when: str, recipe: Recipe, options: Options) -> Job:
    info, plan = table.info, options.plan
    unit = None if plan.get("epoch") and "epoch" in plan.assumed else plan.get("epoch_unit")
    column = Candidates(info, table.sample).get(when)
    is_asked = column and plan.get("epoch") == column.label and "epoch" not in plan.assumed
    if column and parse_name(column.label).quantity != "epoch" and not is_asked:
        # The date of the mean place is not also the epoch of the catalogue's, unless so named.
        plan = overruled(plan, {"ignore": [column.label]})
    purpose = Purpose(
        check=False, one_frame=True, turns_axes=False, wants_magnitude=bool(recipe.zones)
    )
    detection = detect(info, table.sample, table.layout, plan, purpose)
    reading, notices = replace(detection.reading, target_scale="B"), list[Notice]()
    reading = with_target_date(reading, when, "date", info, table.sample, detection.plan, unit)
    if recipe.zones:
        notices += usage_notices(recipe.zones, reading.frame, "magnitude" in reading.numbers)
    new = _columns(recipe)
    if options.run.mark:
        new.append(Column(MARKS, "", "meta.code", "Codes of the notices that concern the row"))
    suffix = free_suffix("", [column.name for column in new], info.columns, notices)
    added = {column.name: replace(column, name=column.name + suffix) for column in new}
    undated = reading.has_motion and reading.epoch is None and not recipe.of_date
    step = CorrectionStep(recipe, reading.frame, undated, reading.target_date)
    # Each row has its own equinox, so the result has no frame.
    return Job(info, detection, reading, step, options.run, added, None, notices, recipe.of_date)


def correct_file(
    path: PathLike,
    output: PathLike | None,
    date: str,
    recipe: Recipe,
    options: Options,
    progress: Progress | None,
) -> Report:
    """`date` is one date, or the name of a column."""
    output_format(output, options.output.format)  # an unknown one is refused before any work
    with opened(path, options.plan) as table:
        job = _job(table, date, recipe, options).with_marks(table.again)
        return write(job, table.batches, output, options.output, progress)[0]
