"""What a table's keywords say of its frame and date, and which of them outlive a conversion."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import polars as pl

from newcomb.advice import option
from newcomb.core.frames import Frame
from newcomb.core.stated_frames import StatedFrame, year_as_epoch
from newcomb.errors import InputError, Notice, Remark, quoted
from newcomb.formats.model import About, Keyword, TableInfo
from newcomb.theory.epochs import Epoch, Scale
from newcomb.vocabulary.dates import Dates, years
from newcomb.vocabulary.descriptions import is_other_date
from newcomb.vocabulary.phrases import FRAME_KEYWORDS, frame_in_keywords
from newcomb.vocabulary.row_frames import is_customary

# The best first (FITS Standard 4.0, section 9.5); then what other programs write.
DATE_KEYWORDS = (
    "MJD-AVG", "DATE-AVG", "MJD-OBS", "DATE-OBS", "BEPOCH", "JEPOCH", "MJD-BEG", "DATE-BEG",
    "MJD_OBS", "MJDOBS", "DATE_OBS", "DATEOBS", "OBS-DATE", "OBS_DATE", "OBSDATE", "MJD-END",
    "DATE-END",
)  # fmt: skip
# These say that they are the epoch of the positions, and so go before any date of observation.
EPOCH_KEYWORDS = ("EPOCH", "REF_EPOCH", "REFEPOCH", "POSEPOCH", "BEPOCH", "JEPOCH", "OBSTIME")
_OURS = r"(?i)newcomb(?:_.*)?|nc(?:format|method|source|plan|work)|longstrn"
_POINTING = r"(?i)(?:obj|obs|tel)?(?:ct)?(?:ra|dec)(?:[_-]\w+|obj|pnt|nom)?|crval[12]"


def is_placeholder(text: str) -> bool:
    """00/00/00 and the like stand for no date."""
    return bool(
        re.fullmatch(r"(?i)[^1-9a-z]*(?:T[0:.]*)?|1858-11-17.*|unknown|none|n/?a|indef", text)
    )


def date_of(keyword: str, text: str) -> Epoch | None:
    """An MJD under MJD-…, a year under BEPOCH or JEPOCH, or else a calendar date."""
    prefix = re.match("MJD|[BJ](?=EPOCH)|", keyword.upper())[0]  # type: ignore[index]
    # The old form means the twentieth century (FITS Standard 4.0, section 4.4.2.1).
    if old := re.fullmatch(r"(\d\d?)[/.-] ?(\d\d?)[/.-]((?:19|20)?\d\d)", text):
        day, month, year = map(int, old.groups())
        day, year = (year, day) if day > 31 else (day, year)
        day, month = (month, day) if month > 12 else (day, month)
        text = f"{year + 1900 * (year < 100)}-{month:02}-{day:02}"
    if miriad := re.match(r"(?i)(\d\d)([a-z]{3})(\d\d)(?:[:.]|$)", text):  # 93JUL02:12:00:00
        text = f"{miriad[3]} {miriad[2]} 19{miriad[1]}"
    # A leap second, or a broken time of day, is no reason to stop.
    date = re.match(r"\d{4}-\d\d-\d\d(?!\d)", text)
    for attempt in (text, date[0]) if date else (text,):
        with suppress(InputError):
            return Epoch.parse(prefix + attempt)
    if prefix:
        return None
    [found], _ = years(pl.Series([text]), Dates("", order="dmy"), "J", ".")
    return None if math.isnan(found) else Epoch("J", float(found))


def time_of(value: Any) -> Epoch | None:
    """A Time as astropy stores it."""
    parts = value if isinstance(value, dict) else {}
    if not isinstance(parts.get("jd1"), float) or not isinstance(parts.get("jd2"), float):
        return None
    scale: Scale = "B" if str(parts.get("format"))[:5] == "byear" else "J"
    epoch = Epoch.parse(f"JD{parts['jd1'] + parts['jd2']:f}", scale)
    return Epoch(scale, round(epoch.year, 7))


def year_of(value: Any) -> Epoch | None:
    """`1979.9` or `J2000`; nothing else."""
    with suppress(InputError):
        if re.fullmatch(
            r"[BJ]?[12][0-9]{3}(?:\.[0-9]*)?", text := str(value).strip(" '\"").upper()
        ):
            return year_as_epoch(text)
    return None


def any_date(keyword: str, text: str) -> Epoch | None:
    """A year, a calendar date, a JD or an MJD, each known by its form."""
    if keyword.upper() == "OBSTIME" and not re.match("[BJ]|[0-9]{4}-", text):
        return None  # an exposure, or a time of day
    if not re.match("(?i)MJD|[BJ]EPOCH", keyword):
        if year := year_of(text):
            return year
        if days := re.fullmatch(r"(2[34][0-9]{5}|[1-7][0-9]{4})(?:\.[0-9]*)?", text):
            return Epoch.parse(f"{'M' * (len(days[1]) == 5)}JD{text}")
    return None if is_placeholder(text) else date_of(keyword, text)


def joined(first: StatedFrame, second: StatedFrame) -> StatedFrame:
    """If one gives the system and the other a bare equinox, that is in the system's years."""
    for a, b in ((first, second), (second, first)):
        if a.system and not a.equinox and b.equinox and not b.system:
            frame = Frame(a.system)
            if frame.equinox and b.equinox.year not in (1950, 2000):
                return StatedFrame(a.system, Epoch(frame.scale, b.equinox.year))
    return first.completed(second)


def _words(keywords: Mapping[str, Keyword]) -> dict[str, str]:
    """Without the dates that their comments show to be of something else."""
    found = {
        key.lower(): time_of(word.value) or word.value
        for key, word in keywords.items()
        if not (key.upper() in EPOCH_KEYWORDS and is_other_date(word.comment))
    }
    plain = {
        k: str(v).strip() for k, v in found.items() if isinstance(v, str | int | float | Epoch)
    }
    return {key: text for key, text in plain.items() if text.strip("0.")}


def stated_in_keywords(words: Mapping[str, Any]) -> StatedFrame:
    """Only as much as they say: RADESYS alone leaves the equinox open."""
    frame = frame_in_keywords(words)
    system = next((str(words[key]) for key in FRAME_KEYWORDS[:4] if words.get(key)), "")
    if frame is None:
        return StatedFrame()
    dated = words.get("equinox") or re.search("[12][0-9]{3}", system)
    return StatedFrame(frame.system if system else None, frame.equinox if dated else None)


def apply_keywords(
    info: TableInfo, *headers: Mapping[str, Keyword], old_epoch: bool = False
) -> StatedFrame:
    """Give the table its frame and epoch. A later header fills the gaps of an earlier one.

    With `old_epoch`, EPOCH may be the equinox, as it was before FITS had EQUINOX.
    """
    stated, headings = StatedFrame(), list(map(_words, headers))
    equinoxes = [year_of(words["equinox"]) for words in headings if "equinox" in words]
    for words in headings:
        epoch, own = year_of(words.get("epoch")), stated_in_keywords(words)
        customary = epoch and is_customary(epoch.year)
        unstated = not stated.equinox and "equinox" not in words and own.system != "icrs"
        if old_epoch and epoch and customary and unstated:
            own = stated_in_keywords(words | {"equinox": words["epoch"]})
            unusual = own.system == "fk4" and epoch.year != 1950
            if unusual or any(other and other.year != epoch.year for other in equinoxes):
                notice = f"EPOCH = {words['epoch']} is read as the equinox, as in old FITS."
                if equinoxes:
                    notice += (
                        " The primary header gives another; if that is right, pass "
                        f"{option('source')}."
                    )
                kind = Notice if equinoxes else Remark
                info.notices.append(kind("epoch-keyword-as-equinox", notice))
        elif epoch and not info.epoch and not (old_epoch and customary and epoch == own.equinox):
            info.epoch = epoch
            info.epoch_source = f"EPOCH = {quoted(words['epoch'])}" if old_epoch else ""
        stated = joined(stated, own)
    info.frame = info.frame or stated.frame()
    for words in headings:
        for key in dict.fromkeys((*EPOCH_KEYWORDS, *DATE_KEYWORDS)):
            text = words.get(key.lower())
            if text and not info.epoch and not (key == "EPOCH" and year_of(text)):
                info.epoch, info.epoch_source = any_date(key, text), f"{key} = {quoted(text)}"
                # The file may be of an observation, and the table its list of reference stars.
                info.epoch_is_loose = words is not headings[0] or "epoch" in words
    return stated


def carried(about: About, notices: list[Notice]) -> About:
    """Without the keywords that would be untrue of the new columns. The history keeps those."""
    keywords, history = {}, list(about.history)
    for key, word in about.keywords.items():
        is_epoch = key.upper() in EPOCH_KEYWORDS or word.ucd in (
            "time.epoch",
            "time.equinox",
        )
        framing = key.lower() in FRAME_KEYWORDS and (
            key.lower() != "frame" or stated_in_keywords({"frame": word.value})
        )
        if framing or is_epoch or key == "CREATOR":
            history.append(f"The input had {key} = {str(time_of(word.value) or word.value)[:200]}")
        elif not re.fullmatch(_OURS, key):
            keywords[key] = word
    if stale := [quoted(key) for key in keywords if re.fullmatch(_POINTING, key)]:
        notices.append(
            Remark(
                "keywords-not-converted",
                f"The keywords {', '.join(stale[:10])} are copied, but not converted.",
            )
        )
    return replace(about, keywords=keywords, history=history)
