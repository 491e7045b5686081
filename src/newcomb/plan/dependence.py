"""Which keys of a plan no longer hold once an option has changed another."""

from collections.abc import Mapping
from typing import Any

from newcomb.plan.keys import column_key

_MOTION = ("pm_ra", "pm_dec", "pm", "pm_angle")
_OF_ROWS = ("overrule", "main_frame", "row_system", "own_equinoxes")
_OF_TEXT = (
    "layout", "padded", "heading_line", "header", "unit_line", "names", "row_names",
    "position_form", "name_words", "frame_place", "most_rows_framed", "decimal", "gaps",
)  # fmt: skip
# For each key, those that hold only for its present value.
_RESTS_ON_COLUMNS = {
    "frame_column": (*_OF_ROWS, "from"),
    "ra": ("ra_unit",),
    "dec": ("dec_unit", "dec_as"),
    "epoch": ("epoch_unit", "epoch_sections"),
    "pm_ra": ("pm_ra_unit", "pm_ra_cosdec"),
    "pm_dec": ("pm_dec_unit",),
    "pm": ("pm_unit",),
    "pm_angle": (),
    "parallax": ("parallax_unit",),
    "radial_velocity": ("radial_velocity_unit",),
    "magnitude": (),
    "position_angle": (),
}
_RESTS_ON = _RESTS_ON_COLUMNS | {
    "from": _OF_ROWS,
    "delimiter": _OF_TEXT,
    "table": (*_OF_TEXT, "lines", "continuations"),
}
# And those that would outrank it, or contradict it.
_EXCLUDES = {
    "pm_unit": ("pm_ra_unit", "pm_dec_unit"),
    "pm_ra": _MOTION[2:],
    "pm_dec": _MOTION[2:],
    "pm": _MOTION[:2],
    "pm_angle": _MOTION[:2],
}


def outdated(old: Mapping[str, Any], flat: Mapping[str, Any]) -> set[str]:
    """The keys that were there for the sake of a value which is now replaced."""
    replaced = {key for key, new in flat.items() if _spelled(old.get(key, new)) != _spelled(new)}
    ignored = {word for names in flat.get("ignore", ()) for word in (names, *str(names).split(","))}
    for key, value in old.items():
        named = value if isinstance(value, list) else [value]
        if _takes_columns(key) and not ignored.isdisjoint(named):
            replaced.add(key)
    stale = replaced | {other for key in replaced for other in _RESTS_ON.get(key, ())}
    stale |= {other for key in _EXCLUDES if flat.get(key) for other in _EXCLUDES[key]}
    for name in ignored:
        stale |= {column_key(name, key) for key in ("error_of", "correlation_of")}
    if "layout" in stale and old.get("layout") == "aligned":
        stale |= {key for key in old if key.endswith(".bytes")}
    return stale


def _spelled(value: Any) -> str:
    """A list of columns is the same as their names with commas between them."""
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


def _takes_columns(key: str) -> bool:
    if key.startswith("columns."):
        return key.rpartition(".")[2] in ("sign", "fraction", "month", "day", "time")
    return key in (*_RESTS_ON_COLUMNS, "watch_signs", "watch_frames", "id")
