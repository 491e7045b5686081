"""Keys that a plan only assumes; and the draft, in which we assume what would stop a run."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from newcomb.advice import fix, keys_in
from newcomb.detect.found import Found
from newcomb.errors import InputError, Notice, printable
from newcomb.plan import toml
from newcomb.plan.checks import as_list
from newcomb.plan.model import Flat, Plan, columns_in, flat_of, flattened, plan_of

_MOST_STOPS = 12  # that a draft goes past
_WAYS_ROUND = {"on_error", "check"}


class Staged(Protocol):
    @property
    def found(self) -> Found: ...


Result = TypeVar("Result", bound=Staged)
Reached = TypeVar("Reached")


def honouring(
    plan: Plan, attempt: Callable[[Flat, frozenset[str]], Result], keys: Callable[[str], bool]
) -> Result:
    """The plan's values always stand. But we guess an assumed key again, so that its notices stay.

    `attempt` takes the keys that are given, and which of them are only assumed. It decides those
    that pass `keys`. Where it would guess otherwise, or stop, it is given the plan's value.
    """
    flat = flat_of(plan)
    left, forced = [key for key in plan.assumed if keys(key)], dict[str, str]()
    while True:
        given = {key: value for key, value in flat.items() if key not in left}
        try:
            result = attempt(given, frozenset(plan.assumed) - set(left))
        except InputError as error:
            if not left:
                raise
            named = [key for key in left if key in keys_in(error.template)]
            more = dict.fromkeys(named or left, error.cause_template)
        else:
            ours = result.found.keys
            more = {
                key: _instead(key, ours) for key in left if not _agree(flat[key], ours.get(key))
            }
            if not more:
                break
        forced |= more
        left = [key for key in left if key not in more]
    for reason in dict.fromkeys(forced.values()):
        result.found.notices.append(
            _notice({k: flat[k] for k in forced if forced[k] == reason}, reason)
        )
    result.found.guessed |= {key for key in plan.assumed if keys(key)}
    return result


def _agree(planned: Any, ours: Any) -> bool:
    return as_list(planned) == as_list(ours)


def _instead(key: str, ours: Flat) -> str:
    if not as_list(ours.get(key)):
        return "Nothing in the table suggests that."
    return f"The table itself suggests {_in_words({key: ours[key]})}."


def _in_words(keys: Flat) -> str:
    return printable(", ".join(toml.line(key, value, dotted=True) for key, value in keys.items()))


def _notice(keys: Flat, reason: str) -> Notice:
    nested: dict[str, Any] = {k: v for k, v in keys.items() if not k.startswith("columns.")}
    if columns := columns_in(keys):
        nested["columns"] = columns
    return Notice(
        "key-assumed",
        f"The plan only assumes {_in_words(keys)}. {reason}\nIf the plan is right, take that off "
        f"its list of assumed keys, or pass {fix(**nested)}.",
    )


def drafted(
    plan: Plan, attempt: Callable[[Plan], Reached]
) -> tuple[Reached | None, Plan, list[InputError]]:
    """Go past each stop with its first fix, as a guess.

    Returns the result, if one is reached; the plan with those guesses; and the stops.
    """
    stops: list[InputError] = []
    while len(stops) < _MOST_STOPS:
        try:
            return attempt(plan), plan, stops
        except InputError as error:
            stops.append(error)
        fixes = [flattened(keys) for keys in stops[-1].fixes if _WAYS_ROUND.isdisjoint(keys)]
        flat = flat_of(plan)
        if not fixes or any(key in flat and key != "ignore" for key in fixes[0]):
            break
        guess = fixes[0]
        if "ignore" in guess:
            guess["ignore"] = [*flat.get("ignore", []), *as_list(guess["ignore"])]
        plan = plan_of(flat | guess, [*plan.assumed, *guess])
    return None, plan, stops
