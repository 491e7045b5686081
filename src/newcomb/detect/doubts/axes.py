"""Doubts about longitudes and latitudes."""

import re
from collections.abc import Iterator

from newcomb.advice import fix, option
from newcomb.core.frames import is_equatorial
from newcomb.detect.roles.axes import axes_of
from newcomb.detect.roles.evidence import Candidate
from newcomb.detect.roles.search import Search, labels, listed
from newcomb.errors import Notice, quoted
from newcomb.vocabulary.axes import systems_in_remark
from newcomb.vocabulary.names import parse_name


def named_as_equatorial(search: Search, _unused: list[Candidate]) -> Iterator[Notice]:
    frame, pair = search.reading.frame, search.pair
    if not (is_equatorial(frame) or search.columns.systems or pair.stated or search.options.ra):
        yield (
            Notice(
                "equatorial-names",
                f"{quoted(pair.ra.whole.label)} and {quoted(pair.dec.whole.label)} are read as a "
                f"longitude and a latitude, as asked. To convert RA and Dec into {frame}, pass "
                f"that to {option('to')} instead; otherwise name the columns with {option('ra')} "
                f"and {option('dec')}.",
                columns=[pair.ra.whole.label, pair.dec.whole.label],
            )
        )


def assumed_system(search: Search, _unused: list[Candidate]) -> Iterator[Notice]:
    frame, pair = search.reading.frame, search.pair
    if is_equatorial(frame) or pair.appended_suffix or search.options.source or search.confirming:
        return
    if frame.equinox and not pair.stated.equinox:
        yield Notice(
            "equinox-assumed",
            f"The file does not say for which equinox {quoted(pair.ra.whole.label)} is; J2000 is "
            f"assumed. If that is right, pass {fix(source='ecliptic:J2000')}; for another, "
            f"{fix(source='ecliptic:B1950')} or the like.",
            columns=[pair.ra.whole.label],
        )
    for text in (pair.ra.whole.column.note, *search.columns.info.remarks):
        said = systems_in_remark(text)
        # "Galactic" is also said of the objects, and of Lund's coordinates.
        other = said - {frame.system, "galactic"}
        if other and (frame.system not in said or "galactic-lund" in other):
            yield Notice(
                "remark-states-frame",
                f"The coordinates are read as {frame}, but the file remarks {quoted(text, 100)}. "
                f"If that is their system, pass {fix(source=min(other))}; if not, "
                f"{fix(source=str(frame))}.",
            )
            return


def unread_equatorial(search: Search, unused: list[Candidate]) -> Iterator[Notice]:
    """Longitudes are often rounded, and stand beside an RA and a Dec with odd names."""
    if (
        not search.columns.systems
        or search.pair.appended_suffix
        or search.options.source
        or search.options.ra
    ):
        return
    ra, dec = (
        next((c for c in unused if re.match(start, c.label) and not c.error), None)
        for start in (r"(?i)_?(?:r\.?a|al)", r"(?i)_?de")
    )
    if ra and dec and dec.index == ra.index + 1:
        yield Notice(
            "other-position",
            f"The longitudes and latitudes are converted, and not {listed([ra, dec])}. If those "
            f"are RA and Dec, name them with {option('ra')} and {option('dec')}.",
            columns=labels([ra, dec]),
            doubts=["from"],
        )


def motion_in_other_axes(search: Search, _unused: list[Candidate]) -> Iterator[Notice]:
    reading = search.reading
    if is_equatorial(reading.frame) or search.pair.appended_suffix:
        return
    for c in search.columns.all:
        if c.label in search.ignored or c.error:
            continue
        quantity = parse_name(c.label).quantity
        equatorial = quantity in ("pm_ra", "pm_dec") and not axes_of(c.column)
        if c.label in reading.columns:
            if equatorial and search.columns.systems:
                yield (
                    Notice(
                        "motion-in-other-axes",
                        f"{quoted(c.label)} is applied along the axes of {reading.frame}, as "
                        "asked. If it is along those of the equator, convert the positions to RA "
                        "and Dec first.",
                        columns=[c.label],
                    )
                )
                return
        elif not reading.has_motion and (quantity.startswith("pm") or re.match("(?i)pm", c.label)):
            if search.columns.numbers(c) is None or quantity == "pm_angle":
                continue
            flags = (
                f"{option('pm')} and {option('pm_angle')}"
                if quantity == "pm"
                else f"{option('pm_ra')} and {option('pm_dec')}"
            )
            remedy = (
                "To use it, convert the positions to RA and Dec first."
                if equatorial
                else f"If it is, name it with {flags}."
            )
            yield (
                Notice(
                    "motion-not-used",
                    f"The proper motion in {quoted(c.label)} is not used, since it is not said to "
                    f"be along the axes of {reading.frame}. {remedy}",
                    columns=[c.label],
                )
            )
            return


def zodiac(search: Search, unused: list[Candidate]) -> Iterator[Notice]:
    """The oldest catalogues count the longitude within each sign."""
    columns, whole = search.columns, search.pair.ra.whole
    before = columns.beside(whole, -1)
    if search.reading.frame.system != "ecliptic" or before is None or before not in unused:
        return
    degrees, signs = columns.numbers(whole), columns.numbers(before)
    named = "sign" in f"{before.label} {before.column.description}".lower()
    counted = signs is not None and len(signs) > 2 and ((signs >= 0) & (signs <= 12)).all()
    if degrees is not None and (degrees <= 30).all() and (named or counted):
        yield (
            Notice(
                "zodiac-sign",
                f"{quoted(whole.label)} is never over 30, and {quoted(before.label)} may give its "
                "sign of the zodiac, which is not used. If it does, add 30 degrees for each sign "
                "before it.",
                columns=[before.label],
            )
        )
