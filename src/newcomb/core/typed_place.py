"""A position as people type or paste it, however the shell has split it.

Labels such as `RA=` and words for a frame are taken out wherever they stand. What is left is
`[name] RA Dec`.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from newcomb.advice import either
from newcomb.core.frames import SYSTEMS, Frame, is_equatorial
from newcomb.core.stated_frames import YEAR, StatedFrame, year_as_epoch
from newcomb.errors import InputError, quoted

_SIGNS = "+-−–"
_MARKS = r"(?i)(?<=[0-9.])(?:rad|deg|min|sec|[hdmsnºʰᵈᵐˢ]|e(?=[+-]?[0-9]))(?![a-z])"
# The labels of the two angles, and the system that they imply.
_LABELS = {
    ("r\\.?a\\.?|α|alpha", "decl?\\.?|de|δ|delta"): None,
    ("l|glon", "b|glat"): "galactic",
    ("λ|lambda|elon", "β|beta|elat"): "ecliptic",
    ("sgl", "sgb"): "supergalactic",
}
_SHORT = {"gal": "galactic", "sgal": "supergalactic", "ecl": "ecliptic"}
_FRAME = re.compile(
    rf"(?i)(?<![^\s(\[,])(?:ep(?:och)?=(?P<epoch>[BJ]?{YEAR})|(?:eq(?:uinox)?=|(?<=\())"
    rf"(?P<stated>{YEAR})|(?:eq(?:uinox)?=)?(?P<lettered>[BJ]{YEAR})"
    rf"|(?P<system>(?:{'|'.join(sorted(SYSTEMS, reverse=True))})(?::\S+)?"
    rf"|(?:{'|'.join(_SHORT)})(?= coord)))(?![^\s)\],:])"
)
# A name has at most so many words that are numbers, as "BD +12 345" has.
_NUMBERS_IN_A_NAME = 2


class Typed(NamedTuple):
    ra: str
    dec: str
    name: str = ""
    stated: StatedFrame = StatedFrame()

    @property
    def even(self) -> bool:
        """Whether both angles are written in as many words."""
        return len(self.ra.split()) == len(self.dec.lstrip(f"{_SIGNS} ").split())


def split_place(words: Sequence[str], check: Callable[[Typed], object]) -> Typed:
    """`check` raises an InputError for two angles that cannot be read."""
    parts = [word.strip() for word in words]
    if len(parts) == 2:  # quotes say best where one angle ends
        with suppress(InputError):
            check(quoted_pair := Typed(parts[0].removesuffix(","), parts[1]))
            return quoted_pair
    text, stated = _take_frame(" ".join(parts))
    text = re.sub(r"(?i)(?<=[0-9.]) (rad|deg)\b", r"\1", text)
    for (first, second), system in _LABELS.items():
        label = r"(?<!\S)(?:{})(?![^\W\d])[\s=:]*"
        pattern = rf"(?i)(.*?){label.format(first)}(\S.*?)[\s,;]+{label.format(second)}(\S.*)"
        if (match := re.fullmatch(pattern, text)) and re.search(r"\d", match[2]):
            stated = _both(stated, StatedFrame(system))
            typed = Typed(match[2], match[3].strip(), match[1].strip(" ,:"), stated)
            with suppress(InputError):  # "Alpha Cen 14 35 Del..." is a name after all
                check(typed)
                return typed
    tokens = re.sub(r"(?<=[0-9]),(?=\S)", ", ", text).split() if _one_comma(text) else text.split()
    named = bool(tokens) and bool(re.search(r"^[^\W\d]|[A-Za-z]", re.sub(_MARKS, "", tokens[0])))
    starts = range(1, len(tokens)) if named else [0]
    if named and " " in parts[0] and len(parts) > 2:  # the shell has kept the name whole
        starts = [len(parts[0].split())]
    return _one_split(tokens, starts, stated, check)


def _one_split(
    tokens: list[str], starts: Sequence[int], stated: StatedFrame, check: Callable[[Typed], object]
) -> Typed:
    fitting, faults = [], []
    for start in starts:
        name = tokens[:start]
        if (
            sum(bool(re.match(rf"[{re.escape(_SIGNS)}]?[0-9.:]+$", w)) for w in name)
            > _NUMBERS_IN_A_NAME
        ):
            break
        try:
            typed = Typed(*_halves(tokens[start:]), " ".join(name).rstrip(",: "), stated)
            check(typed)
            if not (name and " " in typed.ra and ":" in typed.ra):
                fitting.append(typed)
        except InputError as error:
            faults.append(error)
    if not fitting:
        raise faults[0] if len(faults) == len(starts) == 1 else _no_position(tokens)
    # In "M 13 16 39.9 +36 33" the 13 may belong to the name, or be the hours.
    rival = next((typed for typed in fitting if typed.even), fitting[0])
    if rival != fitting[0]:
        raise InputError(
            f"RA could be {quoted(fitting[0].ra)} or {quoted(rival.ra)}.",
            "Leave the name out, or write the angles with colons.",
            code="ambiguous-position",
        )
    return rival


def _both(stated: StatedFrame, other: StatedFrame) -> StatedFrame:
    if not stated.fits(other):
        raise InputError(
            f"The position is said to be in both {stated.frame()} and {other.frame()}.",
            "Give the frame once.",
            code="options-conflict",
        )
    return stated.completed(other)


def _take_frame(text: str) -> tuple[str, StatedFrame]:
    stated = StatedFrame()
    if re.match(r"(?i)fk[45] \d+ \S+ \S+(?: \S+ \S+)*$", text):
        raise InputError(
            f"{quoted(' '.join(text.split()[:2]))} may be a star's name, or begin with its frame.",
            "Leave the name out, and give the frame "
            f"{either(command='with --from', python='as frame=')}.",
            code="ambiguous-position",
        )
    for match in _FRAME.finditer(text):
        if year := match["stated"] or match["lettered"]:
            stated = _both(stated, StatedFrame(None, year_as_epoch(year.upper())))
        elif word := (match["system"] or "").lower():
            whole = (
                StatedFrame.of(Frame.parse(word))
                if ":" in word
                else StatedFrame(_SHORT.get(word, word))
            )
            stated = _both(stated, whole)
    text = " ".join(re.sub(r"[()\[\]]", " ", _FRAME.sub("", text)).split()).lstrip(": ")
    if match_year := re.fullmatch(rf"(\S+[ ,]\S.*?),? ({YEAR})", text):
        return match_year[1], _both(stated, StatedFrame(None, year_as_epoch(match_year[2])))
    return text, stated


def frame_of(typed: Typed, source: str | None) -> Frame:
    """From the position's own words and the frame given. With neither, it is FK4."""
    if source is None:
        return typed.stated.frame() or Frame("fk4")
    frame = Frame.parse(source)
    bare = source.strip().lower() == frame.system and not is_equatorial(frame)
    return (
        _both(StatedFrame(frame.system) if bare else StatedFrame.of(frame), typed.stated).frame()
        or frame
    )


def _one_comma(text: str) -> bool:
    """Between the two angles, that is, and not for a decimal point."""
    words = text.split()
    return text.count(",") == 1 and bool(
        re.search(rf"\.[^\s,]*,|,[{re.escape(_SIGNS)}]|,\S*\.", text)
        or sum(word[:1].isdecimal() or word[:1] in _SIGNS for word in words) == 1
    )


def _no_position(tokens: Sequence[str]) -> InputError:
    return InputError(
        f"{quoted(' '.join(tokens))} is not an RA and a Dec.",
        "Write them as 12:26:33.2 +02:19:42 or 186.64 2.33. Objects are not looked up by name.",
        code="bad-angle",
    )


def _halves(tokens: Sequence[str]) -> tuple[str, str]:
    """At the sign or the comma, or else half-way."""
    marked = [
        k for k in range(1, len(tokens)) if tokens[k][0] in _SIGNS or tokens[k - 1][-1] == ","
    ]
    if len(tokens) < 2 or (not marked and len(tokens) % 2):
        raise _no_position(tokens)
    cut = marked[0] if marked else len(tokens) // 2
    return " ".join(tokens[:cut]).removesuffix(","), " ".join(tokens[cut:])
