"""The frame and the date that an image's header states (FITS Standard 4.0, section 8.3)."""

import re
from collections.abc import Sequence
from typing import Any

from newcomb.advice import option
from newcomb.core.frames import Frame, frame_of_equinox
from newcomb.errors import InputError, Notice, quoted
from newcomb.formats.fits.blocks import value
from newcomb.formats.fits.description import time_origin_jd
from newcomb.formats.metadata.keywords import (
    DATE_KEYWORDS,
    any_date,
    date_of,
    is_placeholder,
    year_of,
)
from newcomb.images.celestial import matching
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.row_frames import is_customary

_STANDARD_EQUINOXES = (1855, 1875, 1900, 1925, 1950, 1975, 2000)
VLA_EPOCH = Epoch("B", 1979.9)
# Not IRAF's MJD-WCS, which is the equinox as a rule.
_OTHER_DATES = r"M?JD(?:[_-]?(?:OBS|AVG|MID))?|JULIAN|MJDOB[0-9]+|\wDATEOBS|UT-?DATE"
_ASK = f"State the frame with {option('source')}: fk4 for B1950, fk5 for J2000, or icrs."


def frame_keywords(key: str) -> list[str]:
    """RADECSYS and EPOCH are the old spellings, and have no alternates."""
    return [f"RADESYS{key}", f"EQUINOX{key}", *(["RADECSYS", "EPOCH"] if not key else [])]


def _given(header: Any, *keywords: str) -> tuple[str, str]:
    """The first of these keywords that says something. A zero says nothing."""
    for keyword in keywords:
        text = str(value(header, keyword, "")).strip()
        if text.strip("0."):
            return keyword, text
    return "", ""


def stated_frame(header: Any, key: str, date: Epoch | None) -> Frame | None:
    keywords = frame_keywords(key)
    (_, system), (keyword, equinox) = (
        _given(header, *keywords[::2]),
        _given(header, *keywords[1::2]),
    )
    if is_vla_frame(header, key):
        return Frame("fk4")
    if system.upper() == "ICRS":
        return Frame("icrs")
    try:
        frame = (
            Frame(system, equinox or None)
            if system
            else frame_of_equinox(equinox)
            if equinox
            else None
        )
    except InputError:
        words = " and ".join(quoted(text) for text in (system, equinox) if text)
        raise InputError(
            f"The header's frame, {words}, is not one that can be converted.",
            _ASK,
            code="bad-frame",
        ) from None
    if frame and keyword == "EPOCH":
        year = frame.default_epoch.year
        observed = date is not None and -0.1 < date.years("J") - year < 1
        if observed or year not in _STANDARD_EQUINOXES:
            why = "is the date of observation" if observed else "is no standard equinox"
            raise InputError(
                f"EPOCH = {year:g} {why}, so it is probably the plate's date and not the equinox.",
                _ASK,
                code="epoch-or-equinox",
            )
    return frame


def is_vla_frame(header: Any, key: str) -> bool:
    """CASA writes its B1950_VLA, which is B1950 at the epoch 1979.9, as if that were an equinox."""
    system, equinox = (str(value(header, name, "")).strip() for name in frame_keywords(key)[:2])
    return system in ("", "FK4") and equinox.lstrip("B").rstrip("0") == str(VLA_EPOCH.year)


def stated_date(headers: Sequence[Any]) -> tuple[Epoch | None, list[Notice]]:
    """From the first header that gives one; and any doubt about it."""
    for header in headers:
        if dates := _dates(header):
            return next(iter(dates.values())), _doubts(header, dates)
    return None, []


def _dates(header: Any) -> dict[str, Epoch]:
    """By keyword, the best first. Only the standard two must be readable."""
    found = {}
    for keyword in (*DATE_KEYWORDS, *matching(header, _OTHER_DATES)):
        text = _given(header, keyword)[1]
        if is_placeholder(text):
            continue
        is_jd = re.fullmatch(r"2[34][0-9]{5}(?:\.[0-9]*)?", text)
        if date := any_date("", text) if is_jd else date_of(keyword, text):
            found[keyword] = date
        elif keyword in ("MJD-OBS", "DATE-OBS") and not found:
            raise InputError(
                f"{keyword} = {quoted(text)} is not a date.",
                f"Give the date of observation with {option('epoch')}.",
                code="bad-date",
            )
    origin_jd, start = time_origin_jd(header), value(header, "TSTART")
    if origin_jd and isinstance(start, int | float):
        days = start / (1 if value(header, "TIMEUNIT") == "d" else 86_400)
        found["TSTART"] = Epoch.parse(f"JD{origin_jd + days:f}")
    plate = year_of(value(header, "EPOCH"))
    if plate and not is_customary(plate.year) and "EQUINOX" in header and not found:
        found["EPOCH"] = plate
    return found


def _doubts(header: Any, dates: dict[str, Epoch]) -> list[Notice]:
    (keyword, date), *rest = dates.items()
    year, advice = date.years("J"), f"If that is wrong, give the date with {option('epoch')}."
    used = f"{keyword} = {quoted(header[keyword])} is taken as the date, {year:.1f}"
    for other in (k for k, d in rest if abs(d.years("J") - year) > 1 and "END" not in k):
        return [
            Notice(
                "dates-differ", f"{used}, but {other} says {dates[other].years('J'):.1f}. {advice}"
            )
        ]
    # IRAF computes a WCS for this date, whatever that of the observation is.
    computed = date_of("MJD-OBS", _given(header, "MJD-WCS")[1])
    if computed and abs(computed.years("J") - year) > 1:
        return [
            Notice(
                "dates-differ",
                f"{used}, but MJD-WCS says that the WCS is for {computed.years('J'):.1f}. {advice}",
            )
        ]
    written = re.match("20[0-9][0-9]", str(value(header, "DATE", "")))
    if re.fullmatch(r"[ 0-9]+/[ 0-9]+/ ?[0-9]{1,2}", str(header[keyword])) and year < 1930:
        if not written:
            return [Notice("century-assumed", f"{used}, and not a century later. {advice}")]
        if year + 99 < int(written[0]):
            return [
                Notice(
                    "century-assumed",
                    f"{used}, though the file was written in {written[0]}. {advice}",
                )
            ]
    return [Notice("epoch-from-keyword", f"{used}. {advice}")] if keyword == "EPOCH" else []
