"""Check the keys of a plan, as far as that can be done without its table."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from newcomb.errors import InputError, nearest, printable, quoted
from newcomb.plan.keys import COLUMN_KEYS, KEYS, PLAN_VERSION, ROW_KEYS, Kind
from newcomb.plan.spans import Span
from newcomb.theory.epochs import Epoch

_TABLES = ("columns", "rows")
# What people write for a key, where no spelling would suggest the right one.
_OTHER_WORDS = {
    "source": "from", "frame": "from", "equinox": "from", "format": "layout", "skip": "lines",
    "identifier": "id", "separator": "delimiter", "date": "epoch", "width": "bytes",
}  # fmt: skip
_OF_THE_OUTPUT = ("output", "to", "to_epoch", "overwrite", "method", "save_plan", "plot", "strict")


def bad_plan(origin: str, cause: str, remedy: str) -> InputError:
    """`origin` is the plan's file, or empty."""
    return InputError(f"{origin or 'The plan'}: {cause}.", remedy, code="bad-plan")


def checked(given: Mapping[str, Any], origin: str) -> dict[str, Any]:
    """The same keys, with their values in plain form; but without `version` and `assumed`."""
    _check_version(given.get("version", PLAN_VERSION), origin)
    simple = {k: v for k, v in given.items() if k not in ("version", "assumed", *_TABLES)}
    keys = _values(simple, KEYS, "", origin)
    if "columns" in given:
        keys["columns"] = _columns(given["columns"], origin)
    if "rows" in given:
        keys["rows"] = _row_rules(given["rows"], origin)
    return keys


def _check_version(version: Any, origin: str) -> None:
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise bad_plan(
            origin, f"version = {quoted(version)} is no version", f"Write version = {PLAN_VERSION}."
        )
    if version > PLAN_VERSION:
        raise InputError(
            f"{origin or 'The plan'} has version = {version}, and this newcomb reads plans up to "
            f"version {PLAN_VERSION}.",
            "Upgrade newcomb.",
            code="newer-version",
        )


def _values(
    given: Mapping[str, Any], kinds: Mapping[str, Kind], prefix: str, origin: str
) -> dict[str, Any]:
    values = {}
    for key, value in given.items():
        if key not in kinds:
            cause = f"there is no key {quoted(prefix + str(key))}"
            raise bad_plan(origin, cause, _instead(str(key), kinds))
        try:
            values[key] = kinds[key](value)
        except ValueError as error:
            cause, _, remedy = str(error).partition(". ")
            shown = quoted(value) if isinstance(value, str) else printable(str(value)[:60])
            remedy += "" if remedy.endswith("?") else "."
            raise bad_plan(origin, f"{printable(prefix + key)} = {shown} {cause}", remedy) from None
    return values


def _instead(key: str, kinds: Mapping[str, Kind]) -> str:
    word = key.replace("-", "_").lower()
    if kinds is KEYS and word in _OF_THE_OUTPUT:
        return "A plan only says how a table is read. Give that as an option."
    if _OTHER_WORDS.get(word) in kinds:
        return f'Did you mean "{_OTHER_WORDS[word]}"?'
    if kinds is not KEYS and word in KEYS:
        return "That is a key of the whole table; move it above [columns] and [[rows]]."
    if kinds is KEYS and word in COLUMN_KEYS:
        return f"That is a key of one column; under [columns], write NAME = {{ {word} = ... }}."
    known = [*kinds, "version", "assumed", *_TABLES] if kinds is KEYS else list(kinds)
    return nearest(word, known).strip() or f"The keys are: {', '.join(known)}."


def _columns(given: Any, origin: str) -> dict[str, dict[str, Any]]:
    if not isinstance(given, Mapping):
        raise bad_plan(
            origin,
            "columns is no table",
            'Write [columns], and under it the likes of name = "1-11".',
        )
    columns = {}
    for name, own in given.items():
        if not isinstance(own, Mapping) and name in KEYS and not _is_span(own):
            cause = f"{quoted(f'columns.{name}')} describes no column"
            raise bad_plan(origin, cause, f"If the key {name} is meant, move it above [columns].")
        keys = own if isinstance(own, Mapping) else {"bytes": own}
        columns[str(name)] = _values(keys, COLUMN_KEYS, f"columns.{name}.", origin)
    placed = [key for key in ("bytes", "words") if any(key in own for own in columns.values())]
    if len(placed) > 1:
        raise bad_plan(
            origin, "columns has both bytes and words", "Place every column in one of the two ways."
        )
    for key in placed:
        spans = {
            f"columns.{n}.{key}": Span.parse(own[key]) for n, own in columns.items() if key in own
        }
        _refuse_overlaps(list(spans.items()), origin)
    return columns


def _is_span(value: Any) -> bool:
    return isinstance(value, str | int) and str(value).replace("-", "").strip().isdecimal()


def _refuse_overlaps(spans: list[tuple[str, Span]], origin: str) -> None:
    ordered = sorted(spans, key=lambda item: item[1].first)
    for (key, span), (other_key, other) in pairwise(ordered):
        if span.overlaps(other):
            remedy = "Give each its own."
            if span.first < other.first:
                remedy = (
                    f'Did you mean "{Span(span.first, other.first - 1)}" for the first? Both '
                    "ends of a range count."
                )
            cause = f'{printable(key)} = "{span}" overlaps {printable(other_key)} = "{other}"'
            raise bad_plan(origin, cause, remedy)


def _row_rules(given: Any, origin: str) -> list[dict[str, Any]]:
    if not isinstance(given, list | tuple) or not all(isinstance(r, Mapping) for r in given):
        raise bad_plan(
            origin,
            "rows is no list of tables",
            "Write [[rows]] above each. For a range of lines, the key is lines.",
        )
    rules = [_values(rule, ROW_KEYS, f"rows[{n}].", origin) for n, rule in enumerate(given, 1)]
    for number, rule in enumerate(rules, 1):
        _check_rule(rule, f"rows[{number}]", origin)
    for key in ("from", "epoch"):
        spans = [
            (f"rows[{number}].lines", Span.parse(span))
            for number, rule in enumerate(rules, 1)
            if key in rule and "column" not in rule
            for span in as_list(rule["lines"])
        ]
        _refuse_overlaps(spans, origin)
    return rules


def _check_rule(rule: dict[str, Any], name: str, origin: str) -> None:
    tests = [key for key in ("equals", "between") if key in rule]
    if len(tests) != ("column" in rule) or not (tests or "lines" in rule):
        remedy = "Give it lines; or column, with either equals or between."
        raise bad_plan(origin, f"{name} does not say which rows are meant", remedy)
    if "from" not in rule and "epoch" not in rule:
        raise bad_plan(origin, f"{name} says nothing of its rows", "Give it from, or epoch.")
    if "between" in rule and rule["between"][0] > rule["between"][1]:
        cause = f"{name}.between = {rule['between']} is reversed"
        raise bad_plan(origin, cause, f"Did you mean {rule['between'][::-1]}?")
    try:
        Epoch.parse(rule.get("epoch", 2000))
    except InputError as error:
        raise bad_plan(
            origin, f"{name}.epoch: {error.cause_template.rstrip('.')}", error.remedy_template
        ) from None


def checked_assumed(given: Any, present: list[str], origin: str) -> list[str]:
    """One whose line was deleted is dropped, since it will be detected again."""
    if not isinstance(given, list | tuple) or not all(isinstance(key, str) for key in given):
        raise bad_plan(origin, "assumed is no list of keys", 'Write it as in assumed = ["from"].')
    for key in given:
        of_column = key.startswith("columns.") and key.rpartition(".")[2] in COLUMN_KEYS
        if key not in KEYS and not of_column:
            remedy = (
                nearest(key, [*present, *KEYS]) + 'That of a column is written "columns.NAME.KEY".'
            )
            raise bad_plan(origin, f"assumed lists {quoted(key)}, which is no key", remedy)
    return [key for key in present if key in given]


def as_list(value: Any) -> list[Any]:
    """Of a key that takes one value or several, or `false` for none."""
    if value is None or value is False:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]
