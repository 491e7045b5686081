"""The keys of a plan, and what each takes. docs/plans.md explains them.

A key is spelt as the Python keyword is, and that as the option; but the source frame is `from`.
Each kind of value is a function that returns the value in its plain form, or raises ValueError with
the cause, to follow the key in a sentence.
"""

import datetime
import math
import os
from collections.abc import Callable
from typing import Any, TypeAlias

from newcomb.core.frames import Frame, in_full
from newcomb.errors import InputError, nearest
from newcomb.plan.spans import Span
from newcomb.theory.epochs import Epoch

# Raised when a plan changes so that an older release would misread it.
PLAN_VERSION = 1
Kind: TypeAlias = Callable[[Any], Any]

# Formats that describe their own columns, and those in which a plan must.
DESCRIBED_LAYOUTS = ("fits", "votable", "parquet", "ecsv", "ipac", "cds", "mrt")
TEXT_LAYOUTS = (
    "delimited",
    "words",
    "phrases",
    "spaced",
    "aligned",
    "list",
    "fixed",
    "fields",
    "mpc",
    "latex",
)
QUANTITIES = ("ra", "dec", "parallax", "pm_ra", "pm_dec", "radial_velocity")
_MOST_DECIMALS = 30


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value:
        raise ValueError("is no text. Write some, in quotes")
    return value


def _path(value: Any) -> str:
    return _text(os.fspath(value) if isinstance(value, os.PathLike) else value)


def _truth(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("is neither true nor false. Write one of those, without quotes")
    return value


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError("is no number. Write one, without quotes")
    return value


def _factor(value: Any) -> float:
    if _number(value) == 0:
        raise ValueError("would make every value the same. Give the factor for each cell")
    return _number(value)


def _whole(least: int, most: float = math.inf) -> Kind:
    def whole(value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
            limits = f"from {least}" if most == math.inf else f"from {least} to {most}"
            raise ValueError(f"is no whole number {limits}. Write one, without quotes")
        return value

    return whole


def _one_of(*choices: str | bool) -> Kind:
    words = [str(choice).lower() if isinstance(choice, bool) else choice for choice in choices]

    def one_of(value: Any) -> Any:
        if not isinstance(value, str | bool) or value not in choices:
            near = nearest(str(value), (c for c in choices if isinstance(c, str)))
            raise ValueError(f"is not known. {near}Use one of: {', '.join(words)}")
        return value

    return one_of


def _name(value: Any) -> str | int:
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise ValueError("names no column. Give its name in quotes, or its number from 1")
    return value


def _cell(value: Any) -> str | float:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("is neither text nor a number. Give it as the cell has it")
    return value


def _some(kind: Kind) -> Kind:
    """One value, or a list of them."""

    def some(value: Any) -> Any:
        return [kind(item) for item in value] if isinstance(value, list | tuple) else kind(value)

    return some


def _list(kind: Kind) -> Kind:
    """The same, but always as a list."""

    def listed(value: Any) -> list[Any]:
        return [kind(item) for item in (value if isinstance(value, list | tuple) else [value])]

    return listed


def _pair(kind: Kind) -> Kind:
    def pair(value: Any) -> list[Any]:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError("is no pair. Give two values in square brackets")
        return [kind(item) for item in value]

    return pair


def _or_none(kind: Kind) -> Kind:
    """`false` says that there is none."""

    def or_none(value: Any) -> Any:
        return False if value is False else kind(value)

    return or_none


def _span(value: Any) -> str:
    return str(Span.parse(value))


def _frame(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Frame):
        raise ValueError('is no frame. Write it as in "fk4:B1900"')
    try:
        Frame.parse(value)
    except InputError as error:
        raise ValueError(f"is no frame. {error.remedy_template.rstrip('.')}") from None
    return in_full(value) if isinstance(value, Frame) else str(value)


def _date(value: Any) -> str | float:
    """Or, for `epoch`, a column. Only the file can tell which."""
    if isinstance(value, Epoch):
        return epoch_text(value)
    if isinstance(value, datetime.date):  # TOML has a type for these
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, str | int | float) or value == "":
        raise ValueError('is no date. Write it as in "B1979.9" or "1979-11-25"')
    return value


def _one_or_two_dates(value: Any) -> str | float:
    """Two are those of RA and of Dec; three or four are the columns of one."""
    if isinstance(value, list | tuple):
        return ",".join(map(str, _list(_date)(value)))
    return _date(value)


def epoch_text(epoch: Epoch) -> str:
    """With every digit."""
    return f"{epoch.scale}{float(epoch.year)!r}".removesuffix(".0")


_COLUMN = _or_none(_name)
_COLUMNS = _or_none(_some(_name))
_DECIMAL, _THOUSANDS = _one_of(".", ",", ".,"), _one_of(",", ".", False)

LAYOUT_KEYS: dict[str, Kind] = {
    "layout": _one_of(*DESCRIBED_LAYOUTS, *TEXT_LAYOUTS),
    "table": _name,
    "continuations": _truth,
    "readme": _or_none(_path),
    "encoding": _text,
    "delimiter": _text,
    "padded": _truth,
    "comment": _or_none(_some(_text)),
    "heading_line": _or_none(_whole(1)),
    "header": _or_none(_whole(1)),
    "unit_line": _or_none(_whole(1)),
    "lines": _span,
    "containing": _or_none(_text),
    "count": _one_of("characters", "bytes"),
    "gaps": _list(_whole(1)),
    "names": _list(str),
    "row_names": _truth,
    "short_rows": _one_of("notice", True, False),
    "position_form": _or_none(_text),
    "name_words": _one_of("fewest", "most", "one", "two", "three"),
    "frame_place": _or_none(_name),
    "most_rows_framed": _truth,
    "decimal": _DECIMAL,
}
FRAME_KEYS: dict[str, Kind] = {
    "from": _or_none(_frame),
    "frame_column": _COLUMNS,
    "sections": _truth,
    "row_system": _or_none(
        _one_of("fk4-no-e", "fk5", "ecliptic", "galactic", "galactic-lund", "supergalactic")
    ),
    "overrule": _or_none(_frame),
    "main_frame": _frame,
    "own_equinoxes": _truth,
}
POSITION_KEYS: dict[str, Kind] = {
    "ra": _some(_name),
    "ra_unit": _text,
    "dec": _some(_name),
    "dec_unit": _text,
    "dec_as": _one_of("dec", "south", "southward", "npd", "spd"),
}
DATE_KEYS: dict[str, Kind] = {
    "epoch": _or_none(_one_or_two_dates),
    "epoch_unit": _text,
    "epoch_sections": _truth,
    "default_epoch": _or_none(_date),
}
MOTION_KEYS: dict[str, Kind] = {
    "pm_ra": _COLUMN,
    "pm_ra_unit": _text,
    "pm_ra_cosdec": _truth,
    "pm_dec": _COLUMN,
    "pm_dec_unit": _text,
    "pm": _COLUMN,
    "pm_unit": _text,
    "pm_angle": _COLUMN,
    "parallax": _COLUMN,
    "parallax_unit": _text,
    "radial_velocity": _COLUMN,
    "radial_velocity_unit": _text,
}
OTHER_KEYS: dict[str, Kind] = {
    "errors": _truth,
    "position_error_unit": _text,
    "ra_mean_epoch": _COLUMN,
    "dec_mean_epoch": _COLUMN,
    "magnitude": _COLUMN,
    "position_angle": _COLUMN,
    "id": _COLUMN,
    "null": _list(_cell),
    "thousands": _THOUSANDS,
    "ignore": _list(_name),
    "watch_signs": _list(_name),
    "watch_frames": _list(_name),
    "on_error": _one_of("stop", "blank"),
    "check": _truth,
}
# As a saved plan has them.
GROUPS = {
    "The layout": LAYOUT_KEYS,
    "The frame": FRAME_KEYS,
    "The position": POSITION_KEYS,
    "The date": DATE_KEYS,
    "The motion": MOTION_KEYS,
    "The other columns": OTHER_KEYS,
}
KEYS = {key: kind for group in GROUPS.values() for key, kind in group.items()}

# Under [columns]. The first say where a column is and what is written in it, and are layout too.
COLUMN_LAYOUT_KEYS: dict[str, Kind] = {
    "bytes": _span,
    "words": _span,
    "field": _text,
    "decimals": _whole(0, _MOST_DECIMALS),
    "fill": _one_of("down", False),
}
COLUMN_KEYS: dict[str, Kind] = COLUMN_LAYOUT_KEYS | {
    "unit": _text,
    "scale": _factor,
    "offset": _number,
    "null": _list(_cell),
    "decimal": _DECIMAL,
    "thousands": _THOUSANDS,
    "signs": _truth,
    "sign": _COLUMN,
    "reversed": _truth,
    "fraction": _COLUMN,
    "month": _COLUMN,
    "day": _COLUMN,
    "time": _COLUMN,
    "rest": _COLUMN,
    "error_of": _some(_one_of(*QUANTITIES)),
    "correlation_of": _pair(_one_of(*QUANTITIES)),
    "cosdec": _truth,
    "probable": _truth,
    "optional": _truth,
}
# Under [[rows]].
ROW_KEYS: dict[str, Kind] = {
    "lines": _some(_span),
    "column": _name,
    "equals": _list(_cell),
    "between": _pair(_number),
    "from": _frame,
    "epoch": _date,
}


def column_key(name: str, key: str) -> str:
    return f"columns.{name}.{key}"


def is_layout_key(key: str) -> bool:
    """That of a column is written `columns.NAME.KEY`."""
    if key.startswith("columns."):
        return key.rpartition(".")[2] in COLUMN_LAYOUT_KEYS
    return key in LAYOUT_KEYS
