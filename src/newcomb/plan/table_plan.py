"""The plan that a table from `read_table` carries in its metadata."""

from collections.abc import Mapping, Sequence
from typing import Any

from newcomb.plan.model import Plan

PLAN_IN_META = "plan"


class TablePlan(Plan):
    """A file's plan, with the names of the columns that were read.

    If it is only a draft, it keeps the file's `remarks`, which may bear on the rest.

    Lines among a file's rows may give them a frame or an epoch. A table has no such lines, so it
    gets a column for each; `row_columns` names those, under the keys `from` and `epoch`.
    """

    __slots__ = ("names", "remarks", "row_columns")

    def __init__(
        self,
        plan: Plan,
        names: Sequence[str],
        remarks: Sequence[str],
        row_columns: Mapping[str, str],
    ) -> None:
        for slot in Plan.__slots__:
            setattr(self, slot, getattr(plan, slot))
        self.names, self.remarks, self.row_columns = tuple(names), tuple(remarks), dict(row_columns)


def plan_in(table: Any) -> TablePlan | None:
    plan = table.meta.get(PLAN_IN_META) if hasattr(type(table), "colnames") else None
    return plan if isinstance(plan, TablePlan) else None
