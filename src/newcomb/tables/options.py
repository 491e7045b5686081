"""Sort a caller's keywords into a plan for reading, and the options of the later stages."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from newcomb.advice import PLAN_ONLY, option
from newcomb.errors import InputError, nearest, quoted
from newcomb.formats.options import WriteOptions
from newcomb.plan.keys import KEYS
from newcomb.plan.model import Flat, Plan, flat_of, overruled
from newcomb.safe_output import PathLike
from newcomb.tables.stored_plans import plan_from
from newcomb.theory.epochs import EpochLike
from newcomb.theory.methods import Method


@dataclass(frozen=True, kw_only=True)
class ConversionOptions:
    to_epoch: EpochLike | None = None  # or the name of a column
    method: Method | str = "almanac"
    zone_corrections: tuple[PathLike, ...] = ()
    sexagesimal: bool = False
    constellation: bool = False
    image: PathLike | None = None  # on which a file's regions were drawn


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    on_error: str = "stop"
    strict: bool = False
    check: bool = True
    mark: bool = False
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.on_error not in ("stop", "blank"):
            raise InputError(
                f"{option('on_error')} is {quoted(self.on_error)}.",
                "Use stop or blank.",
                code="bad-option",
            )


_STAGES = (ConversionOptions, RunOptions, WriteOptions)
_OF_STAGES = [f.name for stage in _STAGES for f in fields(stage)]
_OF_PLAN = [key for key in (*KEYS, "columns", "rows") if key not in _OF_STAGES]
KEYWORDS = ["plan", *("source" if key == "from" else key for key in _OF_PLAN), *_OF_STAGES]


@dataclass(frozen=True)
class Options:
    plan: Plan  # with the options for reading, which win over it
    conversion: ConversionOptions
    run: RunOptions
    output: WriteOptions
    plan_files: tuple[PathLike, ...] = ()  # an input, which is never written to

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> Self:
        """From a caller's keywords, of which None stands for the default."""
        for name in keywords.keys() - {*KEYWORDS, "from"}:
            remedy = nearest(name, KEYWORDS).strip() or f"The options are {', '.join(KEYWORDS)}."
            raise InputError(f"There is no option {quoted(name)}.", remedy, code="unknown-option")
        given = {
            "from" if name == "source" else name: _plain(name, value)
            for name, value in keywords.items()
            if value is not None and not (isinstance(value, str) and not value)
        }
        source = given.pop("plan", None)
        plan = overruled(plan_from(source), _plan_keys(given))
        given = {k: v for k, v in flat_of(plan).items() if k in _OF_STAGES} | given
        stages: list[Any] = [
            stage(**{f.name: given[f.name] for f in fields(stage) if f.name in given})
            for stage in _STAGES
        ]
        files = (source,) if isinstance(source, str | os.PathLike) else ()
        return cls(plan, stages[0], stages[1], stages[2], files)


def _plan_keys(given: Mapping[str, Any]) -> Flat:
    """An option takes more than TOML can hold, and is checked where it is used."""
    keys = {key: value for key, value in given.items() if key in _OF_PLAN}
    of_options = {
        k: v
        for k, v in keys.items()
        if k not in PLAN_ONLY and not (k in ("null", "ignore") and not v)
    }
    return of_options | flat_of(
        Plan({key: value for key, value in keys.items() if key in PLAN_ONLY})
    )


def _plain(name: str, value: Any) -> Any:
    if name in ("null", "ignore", "zone_corrections"):  # repeatable
        several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        values = list(value) if several else [value]
        if name == "zone_corrections":
            return tuple(values)
        return [v if isinstance(v, str | float) or type(v) is int else str(v) for v in values]
    if name == "readme" and isinstance(value, os.PathLike):
        return os.fspath(value)
    if name == "pm_ra_cosdec":
        return bool(value)
    return str(value) if name.endswith("_unit") else value  # it may be an astropy unit
