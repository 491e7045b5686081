"""The step of `convert`: which columns it appends, and their values for one batch."""

from dataclasses import dataclass, replace

import numpy as np

from newcomb.core import zones
from newcomb.core.constellations import constellations
from newcomb.core.conversion import Conversion
from newcomb.core.frames import Frame, is_of_date, label
from newcomb.core.rotations import turned_angle_deg
from newcomb.core.star_columns import (
    CORRELATION_STEMS,
    ERROR_STEMS,
    VALUES,
    column_values,
    frame_of_suffix,
)
from newcomb.core.stars import arrays_of
from newcomb.core.zones import names_of
from newcomb.detect.found import Found
from newcomb.detect.planning import Purpose, detect, with_target_date
from newcomb.detect.roles.dates import in_words
from newcomb.detect.sample import Sample
from newcomb.errors import Notice
from newcomb.formats.model import TableInfo
from newcomb.formats.new_columns import CONSTELLATION, free_suffix, new_columns
from newcomb.read.reading import DateSource, Reading
from newcomb.read.to_stars import StarBatch
from newcomb.tables.job import (
    Computed,
    Job,
    Outcome,
    Summary,
    epoch_words,
    is_epoch_assumed,
    moving_assumption,
    placed_by_frame,
)
from newcomb.tables.marks import MARKS
from newcomb.tables.options import Options
from newcomb.tables.report import FRAMES_NAMED, Parts, frames_in_words
from newcomb.tables.zone_tables import read_zone_corrections
from newcomb.theory.epochs import Years
from newcomb.theory.methods import Method


def plan_conversion(
    info: TableInfo,
    sample: Sample,
    layout: Found,
    to: Frame | str,
    options: Options,
    *,
    keeps_metadata: bool,
) -> Job:
    """`keeps_metadata` says whether the output's format can state the frame of a column."""
    target, wanted = Frame.parse(to), options.conversion
    purpose = Purpose(options.run.check, wants_magnitude=bool(wanted.zone_corrections))
    detection = detect(info, sample, layout, options.plan, purpose)
    method, notices = Method.parse(wanted.method), list[Notice]()
    reading = replace(detection.reading, target_scale=target.scale, method=method)
    conversion = Conversion(reading.frame, target, method)
    if wanted.to_epoch is not None:
        reading = with_target_date(
            reading, wanted.to_epoch, "to_epoch", info, sample, detection.plan
        )
    tables = read_zone_corrections(wanted.zone_corrections) if wanted.zone_corrections else None
    if tables:
        backward, has_magnitude = conversion.backward, "magnitude" in reading.numbers
        frame = target if backward else reading.frame
        notices += zones.usage_notices(tables, frame, has_magnitude, backward=backward)
    stems = _stems(reading)
    if wanted.sexagesimal:
        stems += ["ra_hms", "dec_dms"]
    # Where no metadata can say that ra_fk4 is not at B1950, a column must. None can say "of date".
    stated = None if is_of_date(target) else target
    if not (keeps_metadata and stated) and target != frame_of_suffix(f"_{target.family}"):
        stems.append("frame")
    if options.run.mark:
        stems.append(MARKS)
    suffix = free_suffix(f"_{target.family}", stems, info.columns, notices)
    added = new_columns(stems, suffix, target)
    if wanted.constellation:  # it is the same in every frame, so its name has no suffix for one
        name = CONSTELLATION.name + free_suffix("", [CONSTELLATION.name], info.columns, notices)
        added[CONSTELLATION.name] = replace(CONSTELLATION, name=name)
    step = ConversionStep(conversion, tables, frozenset(added), reading.epoch, reading.target_date)
    return Job(info, detection, reading, step, options.run, added, stated, notices)


def _stems(reading: Reading) -> list[str]:
    quantities = [
        "ra",
        "dec",
        *(q for q in ("parallax", "radial_velocity") if q in reading.numbers),
    ]
    if reading.has_motion:
        quantities += ["pm_ra", "pm_dec"]
    stems = [VALUES[quantity].stem for quantity in quantities] + ["epoch"]
    if "position_angle" in reading.numbers:
        stems.append("position_angle")
    if reading.errors:
        known = {"ra", "dec", *reading.errors}
        stems += [ERROR_STEMS[quantity] for quantity in known]
        stems += [stem for pair, stem in CORRELATION_STEMS.items() if known.issuperset(pair)]
    return stems


@dataclass(frozen=True)
class ConversionStep:
    conversion: Conversion
    zone_tables: zones.ZoneCorrections | None
    stems: frozenset[str]
    epoch: DateSource | None
    to_epoch: DateSource | None

    def __call__(self, rows: StarBatch) -> Computed:
        stars = rows.stars
        conversion = replace(self.conversion, source=stars.frame)
        tables = self.zone_tables if self._is_corrected(stars.frame) else None
        dates = rows.target_date
        to_epoch = None if dates is None else Years(dates, conversion.target.scale)
        result, tally, beyond = zones.converted(conversion, tables, stars, to_epoch, rows.magnitude)
        values = column_values(arrays_of(result), result.frame, "ra_hms" in self.stems)
        if "frame" in self.stems:
            values["frame"] = np.full(len(result), str(result.frame).encode())
        if CONSTELLATION.name in self.stems:
            values[CONSTELLATION.name] = constellations(result)
        if rows.position_angle_deg is not None:
            values["position_angle"] = turned_angle_deg(
                rows.position_angle_deg, stars, result, self.conversion.method
            )
        return values, Outcome(tally, beyond_zones=beyond)

    def _is_corrected(self, frame: Frame) -> bool:
        """A table of zone corrections is for one catalogue, and so for one system."""
        if self.conversion.backward:
            return replace(self.conversion, source=frame).backward
        return frame.family == self.conversion.source.family

    def summary(self, outcome: Outcome) -> Summary:
        target, counts = self.conversion.target, placed_by_frame(outcome)
        sources = sorted(counts, key=lambda frame: -counts[frame]) or [self.conversion.source]
        tallies = {frame: outcome.by_frame.get(frame, outcome.tally) for frame in sources}
        for frame in sources[FRAMES_NAMED:]:  # their rows count with those of the last one named
            tallies[sources[FRAMES_NAMED - 1]] += tallies.pop(frame)
        epochs, assumed = list[str](), list[Notice]()
        notices = zones.beyond_notices(outcome.beyond_zones)
        for source, tally in tallies.items():
            conversion = replace(self.conversion, source=source)
            if tally.rows - tally.without_position - tally.without_epoch - tally.without_motion:
                start = epoch_words(self.epoch, source.default_epoch, outcome.seen)
                end = in_words(self.to_epoch, start if is_of_date(target) else target.default_epoch)
                if is_epoch_assumed(self.epoch, outcome.seen):
                    # A catalogue is for the date of its equinox, as a rule. But ICRS has none, and
                    # Hipparcos and Gaia each have their own epoch.
                    is_doubtful = source.equinox is None and end != str(source.default_epoch)
                    (notices if is_doubtful else assumed).append(moving_assumption(source))
                epochs.append(f"{start} -> {end} with motion")
            if tally.without_motion:
                dated = conversion.backward and self.to_epoch is not None
                date = epoch_words(self.epoch, conversion.default_date, outcome.seen)
                date = in_words(self.to_epoch, "") if dated else date
                if (
                    (tally.redated or is_of_date(target))
                    and self.to_epoch is not None
                    and not dated
                ):
                    date += f" -> {in_words(self.to_epoch, '')}"
                epochs.append(f"{date} without motion")
            notices += conversion.notices(tally, of_table=True)
            if self.zone_tables and not self._is_corrected(source):
                notices.append(
                    Notice(
                        "zones-not-applied",
                        f"The zone corrections are not applied to the rows in {source}.",
                    )
                )
        frames = frames_in_words(counts) if len(counts) > 1 else label(sources[0])
        return Summary(
            target,
            self.conversion.method,
            f"{frames} -> {label(target)}",
            "; ".join(dict.fromkeys(epochs)) or "none",
            notices,
            tuple(assumed),
            Parts(
                zones=names_of(self.zone_tables),
                errors=ERROR_STEMS["ra"] in self.stems,
                constellation=CONSTELLATION.name in self.stems,
            ),
        )
