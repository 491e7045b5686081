"""How the plan of a file applies to the table that `read_table` made of it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from newcomb.plan.dependence import outdated
from newcomb.plan.keys import is_layout_key
from newcomb.plan.model import Flat, flat_of, plan_of
from newcomb.plan.table_plan import TablePlan, plan_in

_LISTS_OF_COLUMNS = ("ignore", "watch_signs", "watch_frames")


def with_own_plan(keywords: Mapping[str, Any], table: Any) -> dict[str, Any]:
    """The caller's keywords. If those give no plan and the table has one, that is added."""
    plan, given = plan_in(table), keywords.get("plan")
    if plan is None or not (given is None or given is plan):
        return dict(keywords)
    keys = {k: v for k, v in flat_of(plan).items() if k == "decimal" or not is_layout_key(k)}
    keys = _without_columns(keys, [name for name in plan.names if name not in table.colnames])
    return {**keywords, "plan": plan_of(_by_row_columns(keys, plan, table), plan.assumed)}


def _without_columns(keys: Flat, gone: list[str]) -> Flat:
    """What the plan said of columns that have been removed or renamed is detected anew."""
    lists = {k: [n for n in keys[k] if n not in gone] for k in _LISTS_OF_COLUMNS if k in keys}
    stale = outdated(keys, {"ignore": gone})
    if not set(str(keys.get("epoch")).split(",")).isdisjoint(gone):
        stale |= {"epoch", "epoch_unit"}
    stale |= {key for key in ("ra_mean_epoch", "dec_mean_epoch") if keys.get(key) in gone}
    stale |= {"errors"} if gone else set()
    prefixes = tuple(f"columns.{name}." for name in gone)
    return {k: v for k, v in keys.items() if k not in stale and not k.startswith(prefixes)} | lists


def _by_row_columns(keys: Flat, plan: TablePlan, table: Any) -> Flat:
    """A rule for each value in those columns stands in for the lines."""
    rules = [rule for rule in keys.get("rows", ()) if "lines" not in rule]
    keys = keys | {"sections": False, "epoch_sections": False}
    for key, name in plan.row_columns.items():
        if name not in table.colnames:
            keys.pop(key, None)  # it is then asked for, or assumed with a notice
            continue
        values = np.unique(np.ma.compressed(table[name])).tolist()
        rules = [{"column": name, "equals": [value], key: value} for value in values] + rules
        keys["ignore"] = [*keys.get("ignore", ()), name]
        if key == "from" and not keys.get("from"):
            keys["from"] = keys.get("main_frame") or next(iter(values), False)
    return {key: value for key, value in (keys | {"rows": rules}).items() if value != []}
