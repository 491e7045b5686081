"""Sort the keywords of a job on two catalogues into the options for each."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from newcomb.advice import option
from newcomb.core.frames import Frame
from newcomb.errors import InputError
from newcomb.tables.options import Options
from newcomb.tables.own_plan import with_own_plan

_UNITS = ("pm_unit", "pm_ra_unit", "pm_dec_unit", "parallax_unit", "position_error_unit")


def _for_the_new(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key.removeprefix("new_"): value
        for key, value in keywords.items()
        if key.startswith("new_") and value is not None and not _is_empty(value)
    }


def _is_empty(value: Any) -> bool:
    return isinstance(value, tuple) and not value


def options_of_sides(keywords: Mapping[str, Any], old: Any, new: Any) -> tuple[Options, Options]:
    """With no new table, both positions are in one, and have the same units unless told."""
    ours = {k: v for k, v in keywords.items() if not k.startswith("new_") and k != "against"}
    shared = {name: keywords.get(name) for name in ("method", *(_UNITS if new is None else ()))}
    theirs = shared | _for_the_new(keywords) | {"source": keywords.get("against")}
    options = Options.of(with_own_plan(ours, old))
    return options, replace(Options.of(with_own_plan(theirs, new)), run=options.run)


def refuse_options_for_hipparcos(keywords: Mapping[str, Any]) -> None:
    against = keywords.get("against")
    if _for_the_new(keywords) or (against and Frame.parse(against) != "icrs"):
        raise InputError(
            "Hipparcos brings its own frame, epoch and columns.",
            f"Leave out {option('against')} and the options for the new catalogue.",
            code="options-conflict",
        )
