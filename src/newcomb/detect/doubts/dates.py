"""Doubts about the epoch."""

import re
from collections.abc import Iterator

import numpy as np

from newcomb.advice import fix, option
from newcomb.detect.roles.epochs import is_about_position, is_mean
from newcomb.detect.roles.evidence import Candidate
from newcomb.detect.roles.search import Search, ignoring, labels, listed
from newcomb.errors import Notice, quoted
from newcomb.read.observations import impossible_dates
from newcomb.vocabulary.dates import Dates
from newcomb.vocabulary.phrases import epoch_mentions
from newcomb.vocabulary.roles import ROLE
from newcomb.vocabulary.spellings import says
from newcomb.vocabulary.units import Unit, parse_unit


def _repeats_the_equinox(search: Search, column: Candidate) -> bool:
    years = search.columns.numbers(column)
    return years is not None and bool((years == search.reading.frame.default_epoch.year).all())


def unused_dates(search: Search, unused: list[Candidate]) -> Iterator[Notice]:
    reading = search.reading
    if "epoch" in search.options.keys or search.pair.appended_suffix:
        return
    dates = [c for c in unused if _may_be_epoch(search, c)]
    dates = [c for c in dates if not (c.nameless and _repeats_the_equinox(search, c))]
    if isinstance(reading.epoch, Dates):
        dates = [c for c in dates if c.quantity == "epoch" and c.tag]
    elif reading.epoch is not None:
        # Motions have taken the places to the stated epoch, and other dates are their history.
        dates = [c for c in dates if c.quantity and not reading.has_motion]
    if dates:
        axes = [
            next((c for c in dates if c.quantity == q), None) for q in ("ra_epoch", "dec_epoch")
        ]
        names = labels(filter(None, axes if all(axes) else dates[:1]))
        using = fix(epoch=",".join(names))
        advice = f"If it is not, pass {ignoring(*dates)}; if it is, {using}."
        if all(axes) or all(map(is_mean, dates)):
            advice = (
                "Mean epochs usually belong to the errors alone; if these do, pass "
                f"{ignoring(*dates)}. If the positions are for that date, pass {using}."
            )
        yield Notice(
            "date-not-used",
            f"{listed(dates)} may be the epoch of the positions, but is not used. {advice}",
            columns=labels(dates),
        )


def _may_be_epoch(search: Search, column: Candidate) -> bool:
    theirs = column.tag and any(column.tag == other.ra.whole.tag for other in search.others)
    if column.label == "more" and search.reading.rows.columns:  # the equinox is part of it
        return False
    if theirs or column.error or column.other or not column.stated.fits(search.pair.stated):
        return False
    if not is_about_position(column):  # but the first plate may be the one that was measured
        return column.label.lower() == "epoch" and says(
            column.column.description, "plate", "{place}"
        )
    if column.tag in ("ref", "pub", "disc"):
        return False
    if column.quantity:
        return ROLE[column.quantity].unit == "span" and column.quantity != "frame"
    if column.column.time_origin_jd is not None:
        return True
    if column.unit.lower() in ("jd", "mjd") or re.search(r"(?i)epoch|^ep[^a-z]", column.label):
        return True
    seen = search.columns.sample.glimpse(column.label)
    if sum(bool(re.match(r"[12][0-9]{3}(?![0-9])", cell)) for cell in seen) * 2 < len(seen):
        return False
    in_years = parse_unit(column.unit, "span") == Unit(1.0)
    years = (
        search.columns.numbers(column)
        if in_years or not (column.unit or column.column.description)
        else None
    )
    if years is None or not len(years) or impossible_dates(years).any():
        return False
    # With no unit either, only values of the photographic age speak for it, unless they count rows.
    counting = len(years) < 3 or (np.diff(years) == 1).all()
    return in_years or bool(((years > 1840) & (years < 2030)).all() and not counting)


def unused_words(search: Search, _unused: list[Candidate]) -> Iterator[Notice]:
    """A span of years, or an epoch that is referred to and not given."""
    if search.reading.epoch is not None or search.options.denies("epoch"):
        return
    for part in search.pair.parts:
        texts = (part.column.description, part.column.note)
        said = next((t for t in texts if epoch_mentions(t) or says(t, "{epoch}")), None)
        if said or part.loose_year:
            words = quoted(said or part.column.description or part.label, 100)
            yield (
                Notice(
                    "epoch-in-description",
                    f"{quoted(part.label)} may state an epoch, which is not used: {words}. Give "
                    f"the date with {option('epoch')}.",
                    columns=[part.label],
                )
            )
            return
