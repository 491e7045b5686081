"""A plan in a few lines: the keys that say most about how its table is read."""

from collections.abc import Mapping, Sequence
from typing import Any

from newcomb.plan import keys, toml

_NAMES_SHOWN = 8
_USUAL = {"lines": "1-", "dec_as": "dec", "ra_unit": "as-written", "dec_unit": "as-written"}
_GROUPS = {
    "layout": ("layout", "table", "delimiter", "header", "lines"),
    "frame": ("from", "frame_column"),
    "position": tuple(keys.POSITION_KEYS),
    "date": ("epoch", "epoch_unit", "default_epoch"),
    "motion": tuple(keys.MOTION_KEYS),
    "others": ("id", "magnitude", "errors", "null", "ignore"),
}


def key_facts(
    flat: Mapping[str, Any], columns: Sequence[str], assumed: Sequence[str]
) -> list[tuple[str, str]]:
    """It leaves out the keys that say what is usual, or that there is none of a thing."""
    flat = {
        key: value for key, value in flat.items() if _is_set(value) and value != _USUAL.get(key)
    }
    facts = {
        name: ", ".join(toml.line(key, flat[key]) for key in group if key in flat)
        for name, group in _GROUPS.items()
    }
    facts |= {"columns": _some(columns), "assumed": _some(assumed)}
    return [(name, words) for name, words in facts.items() if words]


def _is_set(value: Any) -> bool:
    return isinstance(value, str | int | float | list) and bool(value)


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more
