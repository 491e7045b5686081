"""A position as people type it: `[name] RA Dec [equinox]`, however the shell has split it."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from newcomb.core.frames import Frame
from newcomb.errors import InputError, quoted

_SIGNS = "+-−–"
_MARKS = r"(?i)(?<=[0-9.])(?:rad|deg|min|sec|[hdmsnºʰᵈᵐˢ]|e(?=[+-]?[0-9]))(?![a-z])"
_FRAME = re.compile(r"(?i)\(?([BJ][12][0-9.]{3,}|(?:1[6-9]|2[01])\d\d(?:\.\d*)?|[a-z][\w:.-]+)\)?")


class Typed(NamedTuple):
    ra: str
    dec: str
    name: str = ""
    frame: str | None = None

    @property
    def even(self) -> bool:
        """Whether both angles are written in as many words."""
        return len(self.ra.split()) == len(self.dec.lstrip(f"{_SIGNS} ").split())


def split_place(words: Sequence[str], check: Callable[[Typed], object]) -> Typed:
    """`check` raises an InputError for two angles that cannot be read."""
    parts = [word.strip() for word in words]
    text = re.sub(r"(?i)(?<=[0-9.]) (rad|deg)\b", r"\1", " ".join(parts))
    tokens = re.sub(r"(?<=[0-9]),(?=\S)", ", ", text).split() if _one_comma(text) else text.split()
    frame = _frame_at_end(tokens)
    if len(parts) == 2 and not frame:  # quotes say best where one angle ends
        with suppress(InputError):
            check(quoted_pair := Typed(parts[0].removesuffix(","), parts[1]))
            return quoted_pair
    tokens = tokens[: -1 if frame else None]
    named = bool(tokens) and bool(re.search(r"^[^\W\d]|[A-Za-z]", re.sub(_MARKS, "", tokens[0])))
    starts = range(1, len(tokens)) if named else [0]
    if named and " " in parts[0] and len(parts) > 2:  # the shell has kept the name whole
        starts = [len(parts[0].split())]
    fitting, faults = [], []
    for start in starts:
        try:
            typed = Typed(*_halves(tokens[start:]), " ".join(tokens[:start]).rstrip(",:"), frame)
            check(typed)
            fitting.append(typed)
        except InputError as error:
            faults.append(error)
    if not fitting:
        raise faults[0] if faults and not named else _no_position(tokens)
    # In "M 13 16 39.9 +36 33" the 13 may belong to the name, or be the hours.
    rival = next((typed for typed in fitting if typed.even), fitting[0])
    if rival != fitting[0]:
        raise InputError(
            f"RA could be {quoted(fitting[0].ra)} or {quoted(rival.ra)}.",
            "Leave the name out, or write the angles with colons.",
        )
    return rival


def _one_comma(text: str) -> bool:
    """Between the two angles, that is, and not for a decimal point."""
    words = text.split()
    return text.count(",") == 1 and bool(
        re.search(rf"\.[^\s,]*,|,[{re.escape(_SIGNS)}]|,\S*\.", text)
        or sum(word[:1].isdecimal() or word[:1] in _SIGNS for word in words) == 1
    )


def _frame_at_end(tokens: list[str]) -> str | None:
    match = _FRAME.fullmatch(tokens[-1]) if len(tokens) > 2 else None
    with suppress(InputError):
        return match[1] if match and Frame.parse(match[1]) else None
    return None


def _no_position(tokens: Sequence[str]) -> InputError:
    return InputError(
        f"{quoted(' '.join(tokens))} is not an RA and a Dec.",
        "Write them as 12:26:33.2 +02:19:42 or 186.64 2.33.",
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
