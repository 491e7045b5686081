"""What a column's description says that the column is: `Mean error of the motion in RA`."""

import re
from collections.abc import Collection
from typing import NamedTuple

from newcomb.vocabulary.roles import (
    ERROR_PHRASES,
    OTHER_DATES,
    OTHER_PHRASES,
    PRECESSION_PHRASES,
    ROLES,
    SENSES,
)
from newcomb.vocabulary.spellings import phrase_pattern, plain_words, says


class Subject(NamedTuple):
    role: str = ""
    error: bool = False
    other: bool = False  # it mentions a role, but is about something else: "offset in RA"
    precession: bool = False


def subject_of(description: str, roles: Collection[str]) -> Subject:
    """Of `roles`, the one that is named first, since the rest of a description qualifies that."""
    if not description:
        return Subject()
    text = phrase_pattern("cos {dec}", "cos | {dec}").sub("cos", plain_words(description))
    text = phrase_pattern("{ra} and {dec}", "{ra} {dec}").sub("position", text)
    found = [
        (match.start(), -len(phrase.split()), match.end(), role.key)
        for role in ROLES
        if role.key in roles
        for phrase in role.phrases
        for match in phrase_pattern(phrase).finditer(text)
        # "Epoch 1950" states an epoch; it does not describe a column of them.
        if not (role.unit == "span" and re.match(r" [bj]?[12][0-9]{3}\b", text[match.end() :]))
    ]
    start, _, end, role = min(found, default=(len(text), 0, len(text), ""))

    def qualified(phrases: tuple[str, ...]) -> bool:
        pattern = phrase_pattern(*phrases)
        return bool(pattern.search(text[:start]) or pattern.match(text, end + 1))

    angle = role == "position" and text.startswith("position angle", start)
    other = angle or qualified(OTHER_PHRASES)
    return Subject(
        "" if other else role, qualified(ERROR_PHRASES), other, qualified(PRECESSION_PHRASES)
    )


def is_other_date(text: str) -> bool:
    """Whether a date is that of a maximum, a spectrum or the like, and not of a position."""
    words = " " + plain_words(text).replace("modified julian", "julian")
    return any(f" {start}" in words for start in OTHER_DATES)


def sense_of(text: str) -> str:
    """A key of SENSES, or empty for a declination as usual."""
    words = plain_words(re.sub(r"\(?\b[BJ]?[12][0-9]{3}(?:\.[0-9]*)?\b\)?", " ", text))
    # South of the Galactic plane is not south of the equator.
    words = re.sub(r"\bsouth of (?!(?:(?!galactic|magnetic)\S+ ){0,5}?equator)", "", words)
    # "North positive, south negative" and "minus if south" only explain the signs.
    explains = says(
        words,
        "north",
        "northern",
        "positive",
        "if",
        "when",
        "negative south",
        "south negative",
        "for south",
    )
    # "Declination, from the polar distance" is a declination.
    declination = phrase_pattern("{dec}").search(words)
    for sense, phrases in SENSES.items():
        match = phrase_pattern(*phrases).search(words)
        derived = match and declination and declination.start() < match.start()
        if match and not {"south": explains, "npd": derived, "spd": derived}.get(sense):
            return sense
    return ""
