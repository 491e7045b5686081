"""Sort a caller's keywords into the options of each stage: reading, recognising, writing."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from newcomb.advice import option
from newcomb.core.frames import Frame, is_equatorial
from newcomb.detect.options import ColumnOptions
from newcomb.errors import InputError, quoted
from newcomb.formats.options import ReadOptions, WriteOptions
from newcomb.safe_output import PathLike
from newcomb.theory.epochs import EpochLike
from newcomb.theory.methods import Method


@dataclass(frozen=True, kw_only=True)
class ConversionOptions:
    to_epoch: EpochLike | None = None  # or the name of a column
    method: Method | str = "almanac"
    zone_corrections: tuple[PathLike, ...] = ()
    sexagesimal: bool = False


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    on_error: str = "stop"
    strict: bool = False
    check: bool = True
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.on_error not in ("stop", "blank"):
            raise InputError(
                f"{option('on_error')} is {quoted(self.on_error)}.",
                "Use stop or blank.",
                code="bad-option",
            )


_STAGES = (ReadOptions, ColumnOptions, ConversionOptions, RunOptions, WriteOptions)
_DERIVED = ("position_names", "has_frame", "longitudes")
KEYWORDS = [f.name for stage in _STAGES for f in fields(stage) if f.name not in _DERIVED]


@dataclass(frozen=True)
class Options:
    file: ReadOptions
    columns: ColumnOptions
    conversion: ConversionOptions
    run: RunOptions
    output: WriteOptions

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> Self:
        """From a caller's keywords, of which None stands for the default."""
        for name in keywords.keys() - KEYWORDS:
            near = difflib.get_close_matches(name, KEYWORDS, 1)
            listed = f"The options are {', '.join(KEYWORDS)}."
            remedy = f"Did you mean {near[0]}?" if near else listed
            raise InputError(f"There is no option {quoted(name)}.", remedy, code="unknown-option")
        given = {name: _plain(name, value) for name, value in keywords.items() if value is not None}
        named = (given[axis] for axis in ("ra", "dec") if given.get(axis))
        given["position_names"] = tuple(
            ",".join(map(str, names)) if isinstance(names, list) else str(names) for names in named
        )
        given["has_frame"] = "source" in given
        given["longitudes"] = not is_equatorial(Frame.parse(given.get("source", "fk4")))
        stages: list[Any] = [
            stage(**{f.name: given[f.name] for f in fields(stage) if f.name in given})
            for stage in _STAGES
        ]
        return cls(*stages)


def _plain(name: str, value: Any) -> Any:
    if name in ("null", "ignore", "zone_corrections"):  # repeatable
        several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        return tuple(value) if several else (value,)
    return str(value) if name.endswith("_unit") else value  # it may be an astropy unit
