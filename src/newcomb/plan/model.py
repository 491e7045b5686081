"""`Plan`: every decision about a table, as one frozen value."""

import copy
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from newcomb.display import Card, Shown, notice_facts
from newcomb.errors import Notice, counted
from newcomb.plan import toml
from newcomb.plan.checks import checked, checked_assumed
from newcomb.plan.dependence import outdated
from newcomb.plan.keys import COLUMN_KEYS, KEYS, PLAN_VERSION, column_key
from newcomb.plan.summary import key_facts
from newcomb.safe_output import PathLike, safe_output

# Keys with their values, in which that of a column is written `columns.NAME.KEY`.
Flat: TypeAlias = dict[str, Any]


class Plan(Shown, Mapping[str, Any]):
    """How a table is read: its layout, its frame, and what each column means.

    It is a mapping that cannot be changed, with the keys of its TOML. What it leaves out is
    detected. `inspect` makes the whole plan of a table. Wherever a function takes `plan`, that may
    be a `Plan`, a dictionary of its keys, or the name of its file.

    Args:
        keys: As in the TOML.
        origin: What an error should call the plan.

    Examples:
        >>> newcomb.Plan({"from": "B1900", "ra": "alpha", "dec": "delta", "ra_unit": "hours"})
        A plan with 4 keys
        frame:    from = "B1900"
        position: ra = "alpha", ra_unit = "hours", dec = "delta"
    """

    __slots__ = ("_assumed", "_evidence", "_flat", "_notices")

    def __init__(self, keys: Mapping[str, Any] | None = None, /, *, origin: str = "") -> None:
        keys = {} if keys is None else keys
        self._flat = flattened(checked(keys, origin))
        self._assumed = tuple(checked_assumed(keys.get("assumed", []), list(self._flat), origin))
        self._evidence: Mapping[str, str] = {}
        self._notices: tuple[Notice, ...] = ()

    @classmethod
    def load(cls, path: PathLike) -> "Plan":
        """Read a plan from a file of TOML.

        Args:
            path: The file.

        Examples:
            >>> newcomb.Plan.load("examples/zone.toml")["from"]
            'B1875'
        """
        keys, origin = toml.load(path)
        if isinstance(keys.get("readme"), str):
            keys["readme"] = os.path.relpath(os.path.join(os.path.dirname(path), keys["readme"]))
        return cls(keys, origin=origin)

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write it as TOML, with the evidence for each guess as a comment.

        Args:
            path: The file to write.
            overwrite: Whether to replace one that exists.

        Examples:
            >>> newcomb.inspect("examples/b1950.csv").save("b1950.toml")
        """
        plan = self
        if readme := self.get("readme"):  # a plan names it from its own folder
            plan = changed(self, {"readme": os.path.relpath(readme, os.path.dirname(path) or ".")})
        with safe_output(path, overwrite) as stream:
            stream.write(toml.commented(plan._nested(), plan._evidence, plan._notices).encode())

    def updated(self, keys: Mapping[str, Any] | None = None, /, **more: Any) -> "Plan":
        """A copy in which some keys are changed, and no longer assumed.

        Args:
            keys: The keys with their new values, such as one of a notice's `fixes`.
            **more: Further keys. `source` stands for `from`.

        Examples:
            >>> newcomb.inspect("examples/b1950.csv").updated(source="B1900")["from"]
            'B1900'
        """
        given = {**(keys or {}), **more}
        given = {"from" if key == "source" else key: value for key, value in given.items()}
        return overruled(self, flat_of(Plan(given)))

    @property
    def assumed(self) -> tuple[str, ...]:
        """The keys that are only guesses."""
        return self._assumed

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The doubts that were met in making it."""
        return self._notices

    def __getitem__(self, key: str) -> Any:
        if key in self._flat and not key.startswith("columns."):
            return copy.deepcopy(self._flat[key])
        return self._nested()[key]

    def _nested(self) -> dict[str, Any]:
        keys: dict[str, Any] = {"version": PLAN_VERSION, "assumed": list(self._assumed)}
        keys |= {key: self._flat[key] for key in KEYS if key in self._flat}
        if columns := columns_in(self._flat):
            keys["columns"] = columns
        if "rows" in self._flat:
            keys["rows"] = self._flat["rows"]
        return copy.deepcopy(keys)

    def __iter__(self) -> Iterator[str]:
        return iter(self._nested())

    def __len__(self) -> int:
        return len(self._nested())

    def __hash__(self) -> int:
        return hash(frozenset(self._flat))

    def _card(self) -> Card:
        facts = key_facts(self._flat, list(columns_in(self._flat)), self._assumed)
        return Card(
            f"A plan with {counted(len(self._flat), 'key')}", facts + notice_facts(self._notices)
        )


# The rest is for this package. It works on flat keys, whose values it trusts.


def flattened(keys: Mapping[str, Any]) -> Flat:
    flat = {key: value for key, value in keys.items() if key != "columns"}
    for name, own in keys.get("columns", {}).items():
        flat |= {column_key(name, key): value for key, value in own.items()}
    return flat


def columns_in(flat: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {}
    for path, value in flat.items():
        if path.startswith("columns."):
            name, _, key = path.removeprefix("columns.").rpartition(".")
            found.setdefault(name, {})[key] = value
    return {name: {k: own[k] for k in COLUMN_KEYS if k in own} for name, own in found.items()}


def flat_of(plan: Plan) -> Flat:
    return dict(plan._flat)


def plan_of(
    flat: Mapping[str, Any],
    assumed: Iterable[str] = (),
    evidence: Mapping[str, str] | None = None,
    notices: Iterable[Notice] = (),
) -> Plan:
    plan, doubted = Plan(), set(assumed)
    plan._flat = dict(flat)
    ordered = [*(key for key in KEYS if key in flat), *sorted(flat.keys() - KEYS.keys())]
    plan._assumed = tuple(key for key in ordered if key in doubted)
    plan._evidence, plan._notices = dict(evidence or {}), tuple(notices)
    return plan


def changed(plan: Plan, flat: Mapping[str, Any], notices: Iterable[Notice] | None = None) -> Plan:
    """With those values, or other notices. What was assumed still is."""
    kept = plan._notices if notices is None else notices
    return plan_of(plan._flat | dict(flat), plan._assumed, plan._evidence, kept)


def assuming(plan: Plan, key: str) -> Plan:
    return plan_of(plan._flat, [*plan._assumed, key], plan._evidence, plan._notices)


def overruled(plan: Plan, flat: Mapping[str, Any]) -> Plan:
    """With the user's later word, such as options. Those keys are then settled."""
    stale = outdated(plan._flat, flat)
    kept = {key: value for key, value in plan._flat.items() if key not in stale}
    added = {
        key: list(dict.fromkeys([*kept.get(key, []), *flat[key]]))
        for key in ("ignore", "null")
        if key in flat
    }
    return plan_of(kept | dict(flat) | added, set(plan._assumed) - flat.keys())
