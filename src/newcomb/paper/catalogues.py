"""The paper's correction for every row of a catalogue."""

from dataclasses import dataclass, replace

import numpy as np

from newcomb.advice import option
from newcomb.core.conversion import Tally, row_notices
from newcomb.core.frames import Frame, frame_notices, label
from newcomb.core.stars import has_motion
from newcomb.core.zones import beyond_notices, usage_notices
from newcomb.detect.recognise import find_reading
from newcomb.detect.roles.epochs import date_or_column, in_words
from newcomb.detect.roles.evidence import Candidates
from newcomb.detect.sample import Sample
from newcomb.errors import Notice, Remark, counted
from newcomb.formats.model import Column, TableInfo
from newcomb.formats.new_columns import free_suffix
from newcomb.formats.registry import output_format
from newcomb.paper.mean_places import Recipe, still_notices
from newcomb.read.reading import DateSource
from newcomb.read.to_stars import StarBatch
from newcomb.safe_output import PathLike
from newcomb.tables.job import Computed, Job, Outcome, Summary, moving_assumption
from newcomb.tables.options import Options
from newcomb.tables.pipeline import opened
from newcomb.tables.report import Report
from newcomb.tables.writing import Progress, write
from newcomb.theory.precession import span_notices
from newcomb.vocabulary.dates import Dates
from newcomb.vocabulary.names import parse_name

_AXES = {"ra_cosdec": "RA times cos(Dec)", "dec": "Dec"}


def _columns(recipe: Recipe) -> list[Column]:
    return [
        Column("date_of_place", "yr", "time.epoch", "Date of the mean places in Besselian years"),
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
        notices = tuple(span_notices(date, "A date"))
        return values, Outcome(
            tally, beyond_zones=beyond, without_date=int(undated.sum()), notices=notices
        )

    def summary(self, outcome: Outcome) -> Summary:
        start = f"{self.source.system} of date" if self.recipe.of_date else label(self.source)
        notices = [*frame_notices(self.source), *row_notices(outcome.tally, of_table=True)]
        notices += beyond_notices(outcome.beyond_zones)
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
        epochs = f"{self.source.default_epoch} (assumed) -> " * self.undated + in_words(
            self.date, ""
        )
        assumed = (moving_assumption(self.source),) * self.undated
        return Summary(Frame("fk5"), self.recipe.method, frames, epochs, notices, assumed)


def _plan(
    info: TableInfo, sample: Sample, when: str | None, recipe: Recipe, options: Options
) -> Job:
    columns = options.columns
    date = date_or_column(when, Candidates(info, sample), "B", option("date"), columns.epoch_unit)
    if isinstance(date, Dates) and parse_name(date.column).quantity != "epoch":
        # The date of the mean place is not also the epoch of the catalogue's, unless so named.
        columns = replace(columns, ignore=(*columns.ignore, date.column))
    reading = find_reading(info, columns, sample, wants_magnitude=bool(recipe.zones))
    reading.target_date, reading.target_scale = date, "B"
    if recipe.zones:
        reading.notices += usage_notices(
            recipe.zones, reading.frame, "magnitude" in reading.numbers
        )
    new = _columns(recipe)
    suffix = free_suffix("", [column.name for column in new], info.columns, reading.notices)
    added = {column.name: replace(column, name=column.name + suffix) for column in new}
    undated = reading.has_motion and reading.epoch is None and not recipe.of_date
    step = CorrectionStep(recipe, reading.frame, undated, date)
    return Job(info, reading, step, options.run, added, None)  # each row has its own equinox


def correct_file(
    path: PathLike,
    output: PathLike | None,
    date: str | None,
    recipe: Recipe,
    options: Options,
    progress: Progress | None,
) -> Report:
    """`date` is one date, or the name of a column."""
    output_format(output, options.output.format)  # an unknown one is refused before any work
    with opened(path, options.file) as (info, batches, sample):
        job = _plan(info, sample, date, recipe, options)
        return write(job, batches, output, options.output, progress)[0]
