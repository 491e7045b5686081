"""Which arguments of a shape are positions, and which are angles."""

import re
from typing import NamedTuple

from newcomb.regions.syntax import Statement, Word
from newcomb.regions.values import NUMBER, SIZE


class _Form(NamedTuple):
    positions: int  # 0 for any number
    counts: tuple[int, ...]  # of the other arguments; empty for any number


_FORMS = {
    "point": _Form(1, (0,)), "text": _Form(1, (0,)), "circle": _Form(1, (1,)),
    "compass": _Form(1, (1,)), "annulus": _Form(1, ()), "vector": _Form(1, (2,)),
    "composite": _Form(1, (0, 1)), "ellipse": _Form(1, ()), "box": _Form(1, ()),
    "rotbox": _Form(1, ()), "panda": _Form(1, (6,)), "epanda": _Form(1, (8, 9)),
    "bpanda": _Form(1, (8, 9)), "line": _Form(2, (0,)), "ruler": _Form(2, (0,)),
    "projection": _Form(2, (1,)), "polygon": _Form(0, (0,)), "segment": _Form(0, (0,)),
}  # fmt: skip
# Their sizes come in pairs, and an odd argument at the end is the angle.
_TURNED = ("ellipse", "box", "rotbox", "epanda", "bpanda", "composite")


class Shape(NamedTuple):
    statement: Statement
    positions: list[tuple[Word, Word]]
    angles: list[list[Word]]  # those of a group keep their differences, as a panda's sweep
    omitted: Word | None  # the argument after which an angle of zero is left out


def shape_of(statement: Statement) -> Shape | None:
    """None if its arguments do not fit it."""
    name = statement.name.text.lower()
    form, given = _FORMS[name], list(statement.arguments)
    if name == "text" and given and given[-1].text[0] in "{\"'":
        given.pop()
    numbers = [word for word in given if not re.fullmatch(r"(?i)n=[0-9]+", word.text)]
    count = form.positions or len(numbers) // 2
    rest = numbers[2 * count :]
    fits = len(rest) in form.counts if form.counts else len(rest) >= 2
    if not (fits and count and len(numbers) >= 2 * count):
        return None
    if not all(re.fullmatch(SIZE, word.text) for word in rest):
        return None
    angles = [rest[:2]] if name.endswith("panda") else []
    has_angle = name == "vector" or (name in _TURNED and len(rest) % 2 == 1)
    if has_angle:
        angles.append(rest[-1:])
    angles += [group for key, value in statement.properties for group in _in_property(key, value)]
    if not all(re.fullmatch(f"{NUMBER}[dr]?", word.text) for group in angles for word in group):
        return None
    positions = list(zip(numbers[: 2 * count : 2], numbers[1 : 2 * count : 2], strict=True))
    omitted = given[-1] if name in _TURNED and not has_angle else None
    return Shape(statement, positions, angles, omitted)


def _in_property(key: str, value: Word) -> list[list[Word]]:
    """As in epanda=(angles)(radii)(rotation)."""
    if key == "textangle":
        return [[value]]
    lists = re.finditer(r"\(([^()]*)\)", value.text) if key.endswith("panda") else ()
    groups = [
        [
            Word(w[0], value.start + each.start(1) + w.start())
            for w in re.finditer(r"[^\s,]+", each[1])
        ]
        for each in lists
    ]
    return [group for group in groups[::2] if group]
