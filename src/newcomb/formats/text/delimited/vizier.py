"""The comments with which VizieR describes its text exports."""

import re
from contextlib import suppress
from typing import NamedTuple

from newcomb.core.frames import Frame
from newcomb.errors import InputError
from newcomb.formats.model import Column, choose_table
from newcomb.formats.text.lines import TextFile

_COLUMN = re.compile(r"#Column\t([^\t]*)\t\([^\t]*\)\t(.*?)(?:\t\[ucd=([^\]]*)\])?")
_COOSYS = re.compile(r"#Coosys\t[^\t]*\t(?:eq_)?(FK4|FK5|ICRS)(?: ([BJ][0-9.]+))?")


class Described(NamedTuple):
    """One table of an export."""

    skip: int
    stop: int | None
    columns: dict[str, Column]
    frame: Frame | None


def describe(text: TextFile, head: list[str], wanted: str | int | None) -> Described | None:
    """None if this is no VizieR export."""
    if not any(line.startswith("#Column\t") for line in head):
        return None
    if ("VizieR", wanted) not in text.file.kept:
        text.file.kept["VizieR", wanted] = _describe(text, wanted)
    found: Described = text.file.kept["VizieR", wanted]
    return found


def _describe(text: TextFile, wanted: str | int | None) -> Described:
    titles, starts, frames = [], [], []
    systems: set[Frame] = set()
    in_resource = False
    for chunk in text.chunks():
        number, position = chunk.first, 0
        for mark in re.finditer(
            rb"(?m)^#(Table\t|RESOURCE|Coosys\t)(.*)(?:\n#Name: *(.*))?", chunk.data
        ):
            number, position = (
                number + chunk.data.count(b"\n", position, mark.start()),
                mark.start(),
            )
            if mark[1] == b"RESOURCE":
                systems, in_resource = set(), True
            elif mark[1] == b"Table\t":
                titles.append((mark[3] or mark[2]).decode().strip(" \t:"))
                starts.append(number - 1)
                frames.append(next(iter(systems)) if len(systems) == 1 else None)
            # One that stands before the resource describes only what VizieR computed.
            elif in_resource and (match := _COOSYS.match(mark[0].decode())):
                with suppress(InputError):
                    systems.add(Frame(match[1], None if match[1] == "ICRS" else match[2]))
    index = choose_table(
        list(zip(titles, range(len(titles)), strict=True)) or [("", 0)], wanted, text.name
    )
    skip = starts[index] if starts else 0
    stop = starts[index + 1] if index + 1 < len(starts) else None
    lines = text.head(skip, stop)
    matches = (
        _COLUMN.fullmatch(line.rstrip()[:2000]) for line in lines if line.startswith("#Column\t")
    )
    columns = {m[1]: Column(m[1], "", m[3] or "", m[2].removeprefix("? ")) for m in matches if m}
    return Described(skip, stop, columns, frames[index] if frames else None)
