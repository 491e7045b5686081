"""What a plan says of single columns, set against the table that it is used for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from newcomb.errors import printable
from newcomb.formats.model import Column, TableInfo
from newcomb.plan.keys import column_key
from newcomb.plan.model import Plan, columns_in, flat_of, plan_of
from newcomb.read.opening import column_named

_NAMING_KEYS = ("sign", "fraction", "month", "day", "time", "rest")


def with_true_names(plan: Plan, info: TableInfo) -> Plan:
    """Each column under its own name, where the plan has its number or another letter case."""
    flat, assumed = dict[str, Any](), set(plan.assumed)
    for path, value in flat_of(plan).items():
        key = path
        if path.startswith("columns."):
            name, _, own = path.removeprefix("columns.").rpartition(".")
            key = column_key(column_named(info, name, f"columns.{printable(name)}"), own)
            assumed |= {key} if path in assumed else set()
            if own in _NAMING_KEYS and value:
                value = column_named(info, value, printable(path))
        elif path == "rows":
            value = [_with_true_column(rule, info) for rule in value]
        elif path in ("watch_signs", "watch_frames"):
            value = [column_named(info, name, path) for name in value]
        elif path == "id" and value:
            value = column_named(info, value, path)
        flat[key] = value
    return plan_of(flat, assumed)


def _with_true_column(rule: dict[str, Any], info: TableInfo) -> dict[str, Any]:
    if "column" not in rule:
        return rule
    return rule | {"column": column_named(info, rule["column"], "rows.column")}


def with_planned_units(columns: list[Column], keys: Mapping[str, Any]) -> list[Column]:
    """A plan's unit for a column takes the place of the file's."""
    units = {name: own["unit"] for name, own in columns_in(keys).items() if "unit" in own}
    return [replace(c, unit=units[c.name]) if c.name in units else c for c in columns]
