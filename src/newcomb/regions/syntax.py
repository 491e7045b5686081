"""Cut a region file into its statements, and remember where each word stands."""

import re
from collections.abc import Iterator
from typing import NamedTuple

FRAMES = {
    "fk4": "fk4", "b1950": "fk4", "fk5": "fk5", "j2000": "fk5", "icrs": "icrs",
    "galactic": "galactic", "ecliptic": "ecliptic",
}  # fmt: skip
PIXELS = ("image", "physical", "detector", "amplifier", "linear")
SYSTEM = rf"(?:{'|'.join((*FRAMES, *PIXELS))}|wcs[0a-z]?)"
_SHAPES = (
    "circle|annulus|ellipse|box|rotbox|point|text|vector|compass|panda|epanda|bpanda|composite|"
    "line|ruler|projection|polygon|segment"
)
# These are written after a #, so that other programs pass over them.
_HIDDEN = "text|vector|ruler|compass|projection|segment|composite"
_POINT = r"(?:(?:circle|box|diamond|cross|x|arrow|boxcircle)\s+(?=point\b))?"
_SHAPE = re.compile(
    rf"(?i)(?:[+!-]\s*)?{_POINT}({_SHAPES})(?=[\s(])|#\s*[+!-]?({_HIDDEN})\s*(?=\(\s*[+-]?\.?\d|\s[+-]?\d)"
)
_SYSTEM = re.compile(rf"(?i){SYSTEM}(?=[\s;#]|$)")
_SETTING = re.compile(r"(?i)global\b(?!.*\bcoordsys\b)|tile\s+\d+")
# A quotation mark after a digit is a unit.
_STRING = r"""\{[^}]*\}|(?<![\d.\w])"[^"]*"|(?<![\d.\w])'[^']*'"""
_ARGUMENT = re.compile(rf"{_STRING}|\|\||&&|[;#]|[^\s,();#|&]+|[|&]")
_PROPERTY = re.compile(rf"{_STRING}|;|(\w+)\s*=\s*((?:\([^()]*\))+|[^\s;{{\"']*)")


class Word(NamedTuple):
    text: str
    start: int  # in the whole file

    @property
    def end(self) -> int:
        return self.start + len(self.text)


class Statement(NamedTuple):
    line: int
    kind: str  # a system, a shape, or unknown
    name: Word
    arguments: tuple[Word, ...] = ()
    properties: tuple[tuple[str, Word], ...] = ()


def statements(text: str) -> Iterator[Statement]:
    """Comments and settings give none."""
    for number, line in enumerate(re.finditer(r"([^\r\n]*)(?:\r\n|\r|\n|\Z)", text), 1):
        at, end = line.span(1)
        while (at := _after_gaps(text, at, end)) < end:
            if found := _SHAPE.match(text, at, end):
                shape, at = _shape(text, found, end, number)
                yield shape
            elif found := _SYSTEM.match(text, at, end):
                yield Statement(number, "system", Word(found[0], at))
                at = found.end()
            elif _SETTING.match(text, at, end):
                _, at = _properties(text, at, end)
            else:
                if text[at] != "#":
                    yield Statement(number, "unknown", Word(text[at:end], at))
                break


def _after_gaps(text: str, at: int, end: int) -> int:
    gaps = re.compile("(?:[ \t\f;]|\xef\xbb\xbf)*").match(text, at, end)
    assert gaps
    return gaps.end()


def _shape(text: str, found: re.Match[str], end: int, line: int) -> tuple[Statement, int]:
    group = 1 if found[1] else 2
    name, arguments, at = Word(found[group], found.start(group)), list[Word](), end
    properties: tuple[tuple[str, Word], ...] = ()
    for token in _ARGUMENT.finditer(text, found.end(), end):
        # A hidden shape's properties follow it with no second #.
        is_property = re.match(r"(?i)(?!n=)[a-z]\w*(?:=|$)", token[0]) and group == 2
        if token[0] in (";", "#", "||", "&&") or is_property:
            properties, at = _properties(text, token.start(), end)
            break
        arguments.append(Word(token[0], token.start()))
    return Statement(line, "shape", name, tuple(arguments), properties), at


def _properties(text: str, at: int, end: int) -> tuple[tuple[tuple[str, Word], ...], int]:
    """Up to the next statement. In a remark, a semicolon may be only that."""
    found = list[tuple[str, Word]]()
    for token in _PROPERTY.finditer(text, at, end):
        is_remark = "#" in text[at : token.start()]
        after = _after_gaps(text, token.start(), end)
        starts = _SHAPE.match(text, after, end) or _SYSTEM.match(text, after, end)
        if token[0] == ";" and (starts or not is_remark):
            return tuple(found), after
        if token[1]:
            found.append((token[1].lower(), Word(token[2], token.start(2))))
    rest = re.compile(r"(?:\|\||&&)\s*").match(text, at, end)
    if rest and _SHAPE.match(text, rest.end(), end) and text[rest.end()] != "#":
        return (), rest.end()
    return tuple(found), end
