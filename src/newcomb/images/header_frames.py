"""The frame and the date that an image's header states (FITS Standard 4.0, section 8.3)."""

from typing import Any

from newcomb.core.frames import Frame, frame_of_equinox
from newcomb.errors import InputError, quoted
from newcomb.formats.fits.blocks import value
from newcomb.formats.metadata.keywords import date_of, is_placeholder
from newcomb.theory.epochs import Epoch

_STANDARD_EQUINOXES = (1855, 1875, 1900, 1925, 1950, 1975, 2000)
VLA_EPOCH = Epoch("B", 1979.9)
_DATES = (
    "MJD-AVG", "DATE-AVG", "MJD-OBS", "DATE-OBS", "BEPOCH", "JEPOCH", "MJD-BEG", "DATE-BEG",
    "MJD_OBS", "MJDOBS", "DATE_OBS", "DATEOBS", "OBS-DATE", "OBS_DATE", "OBSDATE", "MJD-END",
    "DATE-END",
)  # fmt: skip
_ASK = "State the frame with --from (source= in Python): fk4 for B1950, fk5 for J2000, or icrs."


def frame_keywords(key: str) -> list[str]:
    """RADECSYS and EPOCH are the old spellings, and have no alternates."""
    return [f"RADESYS{key}", f"EQUINOX{key}", *["RADECSYS", "EPOCH"] * (not key)]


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
            f"The header's frame, {words}, is not one that can be converted.", _ASK
        ) from None
    if frame and keyword == "EPOCH":
        year = frame.default_epoch.year
        observed = date is not None and -0.1 < date.years("J") - year < 1
        if observed or year not in _STANDARD_EQUINOXES:
            why = "is the date of observation" if observed else "is no standard equinox"
            raise InputError(
                f"EPOCH = {year:g} {why}, so it is probably the plate's date and not the equinox.",
                _ASK,
            )
    return frame


def is_vla_frame(header: Any, key: str) -> bool:
    """CASA writes its B1950_VLA, which is B1950 at the epoch 1979.9, as if that were an equinox."""
    system, equinox = (str(value(header, name, "")).strip() for name in frame_keywords(key)[:2])
    return system in ("", "FK4") and equinox.lstrip("B").rstrip("0") == str(VLA_EPOCH.year)


def stated_date(header: Any) -> Epoch | None:
    """From the first keyword that gives one. Only the standard two must be readable."""
    given = (_given(header, keyword) for keyword in _DATES)
    for keyword, text in (pair for pair in given if not is_placeholder(pair[1])):
        if date := date_of(keyword, text):
            return date
        if keyword in ("MJD-OBS", "DATE-OBS"):
            raise InputError(
                f"{keyword} = {quoted(text)} is not a date.",
                "Give the date of observation with --epoch.",
            )
    return None
