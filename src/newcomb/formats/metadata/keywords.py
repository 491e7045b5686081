"""What a table's keywords say of its frame and date, and which of them outlive a conversion."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import polars as pl

from newcomb.errors import InputError, Remark, quoted
from newcomb.formats.model import About, Keyword, TableInfo
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.dates import Dates, years
from newcomb.vocabulary.phrases import FRAME_KEYWORDS, Hint, frame_in_keywords, year_as_epoch
from newcomb.vocabulary.row_frames import is_customary

_DATES = ("mjd-avg", "date-avg", "mjd-obs", "date-obs")
_OURS = r"(?i)newcomb(?:_.*)?|nc(?:format|method|source)|longstrn"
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
    # A leap second, or a broken time of day, is no reason to stop.
    date = re.match(r"\d{4}-\d\d-\d\d(?!\d)", text)
    for attempt in (text, date[0]) if date else (text,):
        with suppress(InputError):
            return Epoch.parse(prefix + attempt)
    if prefix:
        return None
    [found], _ = years(pl.Series([text]), Dates("", order="dmy"), "J", ".")
    return None if math.isnan(found) else Epoch("J", float(found))


def year_of(value: Any) -> Epoch | None:
    """`1979.9` or `J2000`; nothing else."""
    with suppress(InputError):
        if re.fullmatch(
            r"[BJ]?[12][0-9]{3}(?:\.[0-9]*)?", text := str(value).strip(" '\"").upper()
        ):
            return year_as_epoch(text)
    return None


def _words(keywords: Mapping[str, Keyword]) -> dict[str, str]:
    found = {key.lower(): word.value for key, word in keywords.items()}
    plain = {k: str(v).strip() for k, v in found.items() if isinstance(v, str | int | float)}
    return {key: text for key, text in plain.items() if text.strip("0.")}


def hint_of(words: Mapping[str, Any]) -> Hint:
    """Only as much as they say: RADESYS alone leaves the equinox open."""
    frame = frame_in_keywords(words)
    system = next((str(words[key]) for key in FRAME_KEYWORDS[:4] if words.get(key)), "")
    if frame is None:
        return Hint()
    dated = words.get("equinox") or re.search("[12][0-9]{3}", system)
    return Hint(frame.system if system else None, frame.equinox if dated else None)


def apply_keywords(
    info: TableInfo, *headers: Mapping[str, Keyword], old_epoch: bool = False
) -> Hint:
    """Give the table its frame and epoch. A later header fills the gaps of an earlier one.

    With `old_epoch`, EPOCH may be the equinox, as it was before FITS had EQUINOX.
    """
    hint, headings = Hint(), list(map(_words, headers))
    has_equinox = any("equinox" in words for words in headings)
    for words in headings:
        epoch, own = year_of(words.get("epoch")), hint_of(words)
        customary = epoch and is_customary(epoch.year)
        if old_epoch and customary and not has_equinox and own.system != "icrs":
            has_equinox, own = True, hint_of(words | {"equinox": words["epoch"]})
            if own.equinox != hint_of(words | {"equinox": "1950"}).equinox and own.system == "fk4":
                info.notices.append(
                    Remark(f"EPOCH = {words['epoch']} is read as the equinox, as in old FITS.")
                )
        elif epoch and not info.epoch and not (old_epoch and customary and epoch == own.equinox):
            info.epoch = epoch
            info.epoch_doubt = _doubt("EPOCH", words["epoch"]) * old_epoch
        hint = hint.completed(own)
    info.frame = info.frame or hint.frame()
    for words in headings:
        for key in (key for key in _DATES if key in words and not info.epoch):
            info.epoch, info.epoch_doubt = date_of(key, words[key]), _doubt(key.upper(), words[key])
    return hint


def _doubt(keyword: str, value: str) -> str:
    return (
        f"{keyword} = {quoted(value)} is taken as the date of the positions. If it is not, give "
        "that with --epoch."
    )


def carried(about: About, notices: list[str]) -> About:
    """Without the keywords that would be untrue of the new columns. The history keeps those."""
    keywords, history = {}, list(about.history)
    for key, word in about.keywords.items():
        is_epoch = key.lower() in ("epoch", "ref_epoch") or word.ucd in (
            "time.epoch",
            "time.equinox",
        )
        framing = key.lower() in FRAME_KEYWORDS and (
            key.lower() != "frame" or hint_of({"frame": word.value})
        )
        if framing or is_epoch or key == "CREATOR":
            history.append(f"The input had {key} = {str(word.value)[:200]}")
        elif not re.fullmatch(_OURS, key):
            keywords[key] = word
    if stale := [quoted(key) for key in keywords if re.fullmatch(_POINTING, key)]:
        notices.append(f"The keywords {', '.join(stale[:10])} are copied, but not converted.")
    return replace(about, keywords=keywords, history=history)
