"""A file that calls its position apparent, or of date, must not pass for one of a fixed equinox."""

import re

from newcomb.advice import fix, option
from newcomb.core.frames import FK5_FROM_YEAR, Frame, in_full, is_equatorial, is_of_date
from newcomb.detect.roles.coordinates import Pair
from newcomb.detect.roles.evidence import Candidates
from newcomb.errors import InputError, Notice, Remark, quoted
from newcomb.vocabulary.phrases import frames_mentioned

_PLACES = r"(?:places?|positions?|coordinates|coords|r\.?a\b|right ascensions?|declinations?)"
_OF_DATE = r"(?<![a-z])of[ _-](?:the[ _])?date(?![a-z])"
# In the position's own name or description; and in a title, where magnitudes are apparent too.
_IN_ITS_WORDS = rf"(?i)(?<![a-z])(apparent|app|gappt|geo_app)(?![a-z])|{_OF_DATE}"
_IN_A_TITLE = (
    rf"(?i)\b(apparent) (?:\w+ )?{_PLACES}|{_PLACES} (?:are |is )?\(?(apparent)\b(?! mag)"
    rf"|(?:{_PLACES}|equinox|equator) {_OF_DATE}"
)


def is_called_of_date(pair: Pair) -> bool:
    frame = pair.stated.frame()
    return bool(frame and is_of_date(frame)) or any(_in_its_words(pair))


def _in_its_words(pair: Pair) -> list[re.Match[str] | None]:
    texts = (text for part in pair.parts for text in (part.label, part.column.description))
    return [re.search(_IN_ITS_WORDS, text) for text in texts]


def doubts_of_date(
    pair: Pair, columns: Candidates, source: Frame | str | None, frame: Frame | None
) -> list[Notice]:
    """`frame` is the one that would be used. It stops, unless something states an equinox."""
    if pair.appended_suffix or (frame and (is_of_date(frame) or not is_equatorial(frame))):
        return []
    matches = _in_its_words(pair)
    matches += [re.search(_IN_A_TITLE, text) for text in columns.info.remarks]
    if columns.systems or not (said := next(filter(None, matches), None)):
        return []
    words = f"{columns.info.name} says {quoted(said.string, 100)}"
    advice = _advice(said, pair.stated.system if pair.stated else None)
    dated = pair.stated.equinox or any(s.equinox for s in frames_mentioned(said.string))
    if frame is None or (source is None and not dated and frame.equinox):
        raise InputError(
            f"{words}, so each position is for the equinox of its own date.",
            f"{advice} Give the dates with {option('epoch')}.",
            code="frame-of-date",
            columns=[pair.ra.whole.label, pair.dec.whole.label],
        )
    text = f"{words}, but the positions are read as {in_full(frame)}."
    if source is not None and str(source).lower() == in_full(frame).lower():
        return [Remark("frame-overruled", text)]
    confirmed = f"If they have been reduced to that, pass {fix(source=in_full(frame))}."
    return [Notice("may-be-of-date", f"{text} {confirmed} Otherwise: {advice}")]


def _advice(said: re.Match[str], system: str | None) -> str:
    if any(said.groups()):
        frames = {
            "fk4:apparent": f"before {FK5_FROM_YEAR}",
            "fk5:apparent": "up to 2003",
            "apparent": "since",
        }
    else:
        frames = {"fk4:date": f"before {FK5_FROM_YEAR}", "fk5:date": "since"}
    order = sorted(frames, key=lambda name: not (system and name.startswith(system[:3])))
    choices = (f"{fix(source=name)} if published {frames[name]}" for name in order)
    return f"Pass {'; '.join(choices)}."
