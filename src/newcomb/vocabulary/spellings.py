"""Turn the spellings of `roles` into names and patterns."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import product

from newcomb.vocabulary.roles import WORDS

_SLOT = re.compile(r"\{(\w+)(\??)\}")
GREEK = {"α": "ra", "δ": "dec", "μ": "pm", "µ": "pm"}


def any_of(words: Iterable[str]) -> str:
    return "|".join(sorted(words, key=len, reverse=True))


def written_out(spelling: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each name that a spelling stands for, without spaces; and what is in its slots."""
    slots, template = _SLOT.findall(spelling), _SLOT.sub("{}", spelling).replace(" ", "")
    choices = [
        [w.replace(" ", "") for w in WORDS[slot]] + ([""] if optional else [])
        for slot, optional in slots
    ]
    keys = [slot for slot, _ in slots]
    for words in product(*choices):
        yield template.format(*words), dict(zip(keys, words, strict=True))


def _with_clauses(phrase: str) -> str:
    return phrase.replace("|", r"\|").replace(" $", r"(?= \||$)")


@cache
def phrase_pattern(*phrases: str) -> re.Pattern[str]:
    """For any of these, as whole words, in a text that has been through `plain_words`."""
    patterns = (
        _SLOT.sub(lambda match: f"(?:{any_of(WORDS[match[1]])})", phrase).replace(
            "... ", r"(?:\S+ ){0,5}?"
        )
        for phrase in map(_with_clauses, phrases)
    )
    return re.compile(rf"(?<!\S)(?:{any_of(patterns)})(?!\S)")


@lru_cache(maxsize=1 << 14)
def plain_words(text: str) -> str:
    """In lower case, with single spaces, and with a bar wherever a clause ends."""
    # In "de-rotated" and "de Vaucouleurs" it is part of a word, and no declination.
    text = re.sub(r"\b([Dd]e)(?:-(?=[a-z]{3})| (?=[A-Z][a-z]{3}))", r"\1", text[:2000])
    text = text.lower().translate({ord(k): f" {word} " for k, word in GREEK.items()})
    text = re.sub(r"(?<![0-9])- ?(?=[0-9]{4})", " minus ", text)
    return " ".join(
        re.findall(r"[a-z]+[0-9]*|[0-9]+(?:\.[0-9]+)?|\|", re.sub(r"[,;:()]", "|", text))
    )


def says(text: str, *phrases: str) -> bool:
    return bool(text) and bool(phrase_pattern(*phrases).search(plain_words(text)))
