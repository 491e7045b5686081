"""A plan as TOML. It is data: nothing in it is run."""

import json
import os
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from newcomb.advice import for_command
from newcomb.errors import InputError, Notice, printable
from newcomb.plan.checks import bad_plan
from newcomb.plan.keys import GROUPS, column_key
from newcomb.safe_output import PathLike

_MOST_BYTES = 8 << 20
_WIDTH = 98
_COMMENT_AT = 34
_INTRODUCTION = """\
# How newcomb reads a table. Give it to convert, inspect, correction or compare with --plan.
# Delete a line to have it detected again; false says that there is none.
"""
_ASSUMED = """\
# These keys are only guesses, and their notices stay. Check each, and take it off this list.
"""
_NO_POSITION = """\
# No position was found. Name its columns, or their parts, as in:
# ra = ["h", "m", "s"]
# dec = ["sign", "deg", "arcmin", "arcsec"]"""


def load(path: PathLike) -> tuple[dict[str, Any], str]:
    """Its keys, and its name for messages."""
    name = printable(os.fspath(path))
    try:
        with open(path, "rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"The plan {name} cannot be read: {getattr(error, 'strerror', None) or error}.",
            "Check the name and its permissions.",
            code="cannot-read",
        ) from error
    if len(data) > _MOST_BYTES:
        raise bad_plan(name, f"it is over the limit of {_MOST_BYTES >> 20} MiB", "Check the name.")
    # Windows writes a byte order mark, and PowerShell UTF-16.
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        return parse(data.decode(encoding), name), name
    except UnicodeError:
        raise bad_plan(
            name, "this is not text in UTF-8", "Check the name, or save it as UTF-8."
        ) from None


def parse(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = 'Write each line as key = value, with text and ranges in quotes: lines = "14-934".'
        raise bad_plan(name, f"this is not TOML ({printable(str(error)[:200])})", remedy) from None


def plain(keys: Mapping[str, Any]) -> str:
    """Without comments, as an output keeps it."""
    lines = [line(key, value) for key, value in keys.items() if key not in ("columns", "rows")]
    return "\n".join([*lines, *filter(None, _tables(keys, {})), ""])


def commented(
    keys: Mapping[str, Any], evidence: Mapping[str, str], notices: Sequence[Notice]
) -> str:
    notes = dict(evidence)
    for key in keys["assumed"]:
        notes[key] = f"GUESS: {notes[key]}" if notes.get(key) else "GUESS"
    lines = [_INTRODUCTION + line("version", keys["version"]), ""]
    lines.append(_ASSUMED + line("assumed", keys["assumed"]))
    for notice in notices:
        lines += ["#", *_as_comment(f"[{notice.code}] {notice.for_command()}")]
    for title, group in GROUPS.items():
        present = [line(key, keys[key], notes.get(key, "")) for key in group if key in keys]
        if "ra" in group and "ra" not in keys and "layout" in keys:
            present.append(_NO_POSITION)
        if present:
            lines += ["", f"# {title}", *present]
    return "\n".join([*lines, *_tables(keys, notes), ""])


def _as_comment(text: str) -> Iterator[str]:
    for row in map(printable, text.split("\n")):
        # A line that is set in shows part of the file, and must stay as it is.
        parts = [row] if row.startswith(" ") else textwrap.wrap(row, _WIDTH, break_on_hyphens=False)
        yield from (f"# {part}" for part in parts)


def _tables(keys: Mapping[str, Any], notes: Mapping[str, str]) -> Iterator[str]:
    if "columns" in keys:
        yield from ("", "[columns]")
    for name, own in keys.get("columns", {}).items():
        said = (notes.get(column_key(name, key), "") for key in own)
        value = own["bytes"] if list(own) == ["bytes"] else own
        yield line(name, value, "; ".join(dict.fromkeys(filter(None, said))))
    for rule in keys.get("rows", ()):
        yield from ("", "[[rows]]")
        yield from (line(key, value) for key, value in rule.items())


def line(key: str, value: Any, note: str = "", *, dotted: bool = False) -> str:
    """If `dotted`, the key is a path, as `assumed` lists it."""
    text = f"{key if dotted else _key(key)} = {_value(value)}"
    return f"{text:{_COMMENT_AT}}  # {printable(for_command(note))}" if note else text


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    """JSON spells text and truth as TOML does, and Python its numbers."""
    if isinstance(value, dict):
        return "{ " + ", ".join(line(key, item) for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, float):
        return repr(float(value))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
