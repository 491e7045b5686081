"""Advice in a message: as options for the command, and as keywords for Python.

A message never spells an option itself. It holds `fix(ra_unit="hours")` for a change that can be
applied as it stands, or `option("epoch")` where the user must supply the value. Each leaves a slot
in the text, which is worded when it is known who will read it. A notice's fixes are read from the
same slots, so what it advises and what it offers cannot differ.
"""

import json
import re
import shlex
from collections.abc import Iterator
from typing import Any, TypeAlias

# Keys of a plan, with their values.
Fix: TypeAlias = dict[str, Any]

# Unicode keeps these for a program's own use. In a user's text, `printable` spells them out.
_OPEN, _CLOSE = "\ufdd0", "\ufdd1"
_SLOT = re.compile(rf"{_OPEN}(\{{[ -~]*\}}){_CLOSE}")
_EITHER = re.compile("\ufdd2([^\ufdd3]*)\ufdd3([^\ufdd4]*)\ufdd4")
# The keys that have no option of their own, so that the command takes them only in a plan.
PLAN_ONLY = frozenset(
    {
        "layout", "lines", "comment", "header", "unit_line", "names", "row_names", "padded",
        "short_rows", "position_form", "name_words", "frame_place", "most_rows_framed",
        "continuations", "heading_line", "containing", "count", "gaps", "decimal", "thousands",
        "main_frame", "overrule", "row_system", "own_equinoxes", "sections",
        "epoch_sections", "errors", "watch_signs", "watch_frames", "id", "columns", "rows",
    }
)  # fmt: skip
_SWITCHES = ("check", "pm_ra_cosdec")
_FLAGS = {"identifier": "--id", "new_identifier": "--new-id", "radius_arcsec": "--radius"}
# These hold for both catalogues of a comparison.
_OF_THE_RUN = ("on_error", "strict", "check", "identifier", "group", "keep")


def fix(**keys: Any) -> str:
    """A slot for a change that can be applied as it stands. `source` is the key `from`."""
    plan_keys = {
        "from" if key == "source" else key: value[0] if _is_one_name(value) else value
        for key, value in keys.items()
    }
    return f"{_OPEN}{json.dumps(plan_keys)}{_CLOSE}"


def _is_one_name(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 1 and isinstance(value[0], str)


def option(keyword: str) -> str:
    """A slot for the name of an option, whose value the user must supply."""
    return fix(**{keyword: None})


def either(*, command: str, python: str) -> str:
    """A slot for advice that is no option, such as another command or function to use."""
    return f"\ufdd2{command}\ufdd3{python}\ufdd4"


INSPECT = either(command="newcomb inspect", python="newcomb.inspect")
SAVE_PLAN = either(command="newcomb inspect --save-plan", python="newcomb.inspect(...).save(path)")
CONVERT = either(command="newcomb convert", python="newcomb.convert_file")
HEADER = either(command="newcomb header", python="newcomb.convert_header")
MATCH = either(command="newcomb match", python="newcomb.match")
POINT = either(command="newcomb point", python="newcomb.Stars and newcomb.convert")


def _slots(text: str) -> Iterator[Fix]:
    return (json.loads(slot) for slot in _SLOT.findall(text))


def fixes_in(text: str) -> tuple[Fix, ...]:
    """In the order in which the text offers them."""
    found: list[Fix] = []
    for keys in _slots(text):
        if None not in keys.values() and keys not in found:
            found.append(keys)
    return tuple(found)


def keys_in(text: str) -> tuple[str, ...]:
    """Every key that the text speaks of. That of a column is written `columns.NAME.KEY`."""
    found = []
    for keys in _slots(text):
        for key, value in keys.items():
            if key == "columns" and value:
                found += [f"columns.{name}.{own}" for name in value for own in value[name]]
            else:
                found.append(key)
    return tuple(dict.fromkeys(found))


def without_advice(text: str) -> str:
    """Up to the first sentence that gives some. For a notice that another message quotes."""
    before, slot, _ = text.partition(_OPEN)
    return re.sub(r"(?s)(.*\.)\s.*", r"\1", before) if slot else text


def for_new_catalogue(text: str) -> str:
    """The same advice, for the second catalogue of a comparison."""

    def renamed(key: str) -> str:
        return "against" if key == "from" else key if key in _OF_THE_RUN else f"new_{key}"

    def slot(match: re.Match[str]) -> str:
        return fix(**{renamed(key): value for key, value in json.loads(match[1]).items()})

    return _SLOT.sub(slot, text)


def for_python(text: str) -> str:
    def keyword(key: str, value: Any) -> str:
        return f"{'source' if key == 'from' else key}={'' if value is None else _literal(value)}"

    def slot(match: re.Match[str]) -> str:
        return ", ".join(keyword(key, value) for key, value in json.loads(match[1]).items())

    return _SLOT.sub(slot, _EITHER.sub(r"\2", text))


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_literal(key)}: {_literal(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_literal, value)) + "]"
    return _quoted(value) if isinstance(value, str) else repr(value)


def _quoted(text: str) -> str:
    """As both Python and TOML read it."""
    return json.dumps(text, ensure_ascii=not text.isprintable())


def for_command(text: str) -> str:
    return _SLOT.sub(lambda match: _as_options(json.loads(match[1])), _EITHER.sub(r"\1", text))


def _as_options(keys: Fix) -> str:
    planned = {key: value for key, value in keys.items() if _needs_plan(key, value)}
    words = [_as_option(key, value) for key, value in keys.items() if key not in planned]
    if planned:
        lines = [line for key, value in planned.items() for line in _as_toml(key, value)]
        whose = "--new-plan" if any(key.startswith("new_") for key in planned) else "--plan"
        words.append(f"a {whose} file with {' and '.join(lines)}")
    return " ".join(words)


def _needs_plan(key: str, value: Any) -> bool:
    key = key.removeprefix("new_")
    return key in PLAN_ONLY or (value is False and key not in _SWITCHES)


def _as_option(key: str, value: Any) -> str:
    flag = _FLAGS.get(key, "--" + key.replace("_", "-"))
    if value is None or value is True:
        return flag
    if value is False:
        return re.sub("^--(new-)?", r"--\1no-", flag)
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    typed = shlex.quote(text) if text.isprintable() else f"${text!a}"
    # A value that starts with a minus would pass for an option.
    return f"{flag}={typed}" if text.startswith("-") else f"{flag} {typed}"


def _as_toml(key: str, value: Any) -> list[str]:
    key = key.removeprefix("new_")
    if value is None:
        return [f"the key {key}"]
    if isinstance(value, dict):
        names = {
            name: name if re.fullmatch(r"[\w-]+", name, re.A) else _quoted(name) for name in value
        }
        return [line for name in value for line in _as_toml(f"{key}.{names[name]}", value[name])]
    if key == "rows":
        rules = (", ".join(f"{k} = {_literal(v)}" for k, v in rule.items()) for rule in value)
        return ["rows = [" + ", ".join(f"{{ {rule} }}" for rule in rules) + "]"]
    return [f"{key} = {str(value).lower() if isinstance(value, bool) else _literal(value)}"]
