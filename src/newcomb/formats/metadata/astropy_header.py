"""The YAML in which astropy describes a table, at the top of ECSV and inside Parquet."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl

from newcomb.core.frames import SYSTEMS, Frame
from newcomb.errors import InputError
from newcomb.formats.metadata.keywords import time_of, year_of
from newcomb.formats.metadata.plain_yaml import as_yaml, from_yaml
from newcomb.formats.model import About, Column, Keyword, check_width
from newcomb.theory.constants import MJD_ZERO_JD, UNIX_ZERO_JD
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.phrases import frame_in_keywords

_SYSTEMS = {"fk4": "fk4", "fk4noeterms": "fk4-no-e", "fk5": "fk5", "icrs": "icrs"}
_SYSTEMS |= {name: name for name in ("galactic", "supergalactic")}
_SYSTEMS |= {f"{centre}centricmeanecliptic": "ecliptic" for centre in ("bary", "helio")}
# The formats of a Time that count from a date: that date, and the unit.
_ORIGINS = {
    "jd": (0.0, "d"), "mjd": (MJD_ZERO_JD, "d"), "unix": (UNIX_ZERO_JD, "s"),
    "gps": (2_444_244.5, "s"), "cxcsec": (2_450_814.5, "s"),
}  # fmt: skip
_OBJECTS, _NOTES = "__serialized_columns__", "keyword_notes"
_WITHOUT_COS = ("pm_ra", "pm_l", "pm_lon", "pm_sgl")
_NAMES = ("EXTNAME", "name")


class Described(NamedTuple):
    columns: dict[str, Column]
    about: About
    masks: dict[str, str]  # for each masked column, the name of its mask


def load(text: str, name: str) -> dict[str, Any]:
    # YAML is slow to read, so the columns are counted first.
    entries = re.search(r"(?ms)^datatype:(.*?)(?:^\w|\Z)", text)
    check_width(len(re.findall(r"\bname:", entries[1])) // 2 if entries else 0, name)
    try:
        header = mapping(from_yaml(text))
        if not header["datatype"] or not all(_text(entry["name"]) for entry in header["datatype"]):
            raise ValueError("it names no columns")
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(
            f"{name}: its header of column descriptions is damaged ({type(error).__name__}).",
            "Fetch or write the file again.",
            code="damaged",
        ) from error
    check_width(len(header["datatype"]), name)
    return header


def mapping(value: Any) -> dict[Any, Any]:
    """A mapping, which astropy writes as an ordered list of pairs; else an empty one."""
    if isinstance(value, dict):
        return value
    with suppress(TypeError, ValueError):
        return dict(value or {})
    return {}


def _text(value: Any) -> str:
    # Aliases can make a small file stand for a vast list, so only scalars become text.
    return str(value) if isinstance(value, str | int | float) else ""


def scalars(meta: Any) -> dict[str, str]:
    return {_text(key): _text(value) for key, value in mapping(meta).items()}


def column_of(name: str, unit: str, description: str, meta: Any) -> Column:
    words = scalars(meta)
    frame = frame_in_keywords(words)
    epoch = year_of(words.get("epoch")) if frame else None
    own = ("ucd", *(["frame"] if frame else []), *(["epoch"] if epoch else []))
    rest = {key: value for key, value in mapping(meta).items() if key not in own}
    return Column(name, unit, words.get("ucd", ""), description, frame, epoch, meta=rest)


def describe(header: Mapping[str, Any]) -> Described:
    columns = {}
    for entry in header["datatype"]:
        name, unit, words = (_text(entry.get(key)) for key in ("name", "unit", "description"))
        native = {key: _text(entry[key]) for key in ("format", "subtype") if key in entry}
        columns[name] = replace(
            column_of(name, unit, words, entry.get("meta")), native={"astropy": native}
        )
    about, masks = about_of(mapping(header.get("meta"))), {}
    has_plain = any(parse_name(name).quantity == "ra" for name in columns if about.objects)
    for path, parts in _parts(about.objects):
        data, mask = (_name(parts.get(key)) for key in ("data", "mask"))
        if data in columns and mask in columns:
            masks[data] = mask
        if _text(parts.get("__class__")).endswith(".Time"):
            columns |= _as_time(path, parts, columns)
        elif system := _SYSTEMS.get(_text(parts.get("frame"))):  # a SkyCoord
            equinox = time_of(parts.get("equinox")) if SYSTEMS[system].equinox else None
            if equinox and system == "ecliptic":  # astropy's is never that of FK4
                equinox = Epoch("J", round(equinox.years("J"), 7))
            frame, epoch = Frame(system, equinox), time_of(parts.get("obstime"))
            if epoch == equinox:  # astropy's default, not a date of observation
                epoch = None
            columns |= _as_coordinates(path, columns, frame, epoch, is_only=not has_plain)
    return Described(columns, about, masks)


def _as_coordinates(
    path: str, columns: dict[str, Column], frame: Frame, epoch: Epoch | None, *, is_only: bool
) -> dict[str, Column]:
    """If the table has no other position, the name of the object does not matter."""
    found = {}
    for key in (key for key in columns if key.startswith(f"{path}.")):
        part, column = key.removeprefix(f"{path}."), replace(columns[key], frame=frame, epoch=epoch)
        if part in _WITHOUT_COS and not column.description:
            column = replace(column, description="Proper motion, without cos")
        found[key] = replace(column, alias=part) if is_only else column
    return found


def _parts(objects: Any, above: str = "", depth: int = 3) -> Iterator[tuple[str, dict[Any, Any]]]:
    """Each object and those within it, with their dotted names."""
    inner = [(key, parts) for key, parts in mapping(objects).items() if isinstance(parts, dict)]
    for key, parts in inner[: 12 if above else None] if depth else ():
        yield f"{above}{_text(key)}", parts
        yield from _parts(parts, f"{above}{_text(key)}.", depth - 1)


def _name(part: Any) -> str:
    """Of the column that holds it, masked or not."""
    part = mapping(part)
    return _text(part.get("name") or mapping(part.get("data")).get("name"))


def _as_time(path: str, parts: dict[Any, Any], columns: dict[str, Column]) -> dict[str, Column]:
    value, first, rest = (_name(parts.get(key)) for key in ("value", "jd1", "jd2"))
    native = {"timesys": {"timescale": _text(parts.get("scale")).upper()}}
    if first in columns and rest in columns:
        whole = replace(columns[first], alias=path, time_origin_jd=0.0, rest=rest, native=native)
        return {first: whole, rest: replace(columns[rest], alias="-")}
    if value not in columns or _text(parts.get("format")) not in _ORIGINS:
        return {}
    origin_jd, unit = _ORIGINS[parts["format"]]
    return {
        value: replace(
            columns[value], unit=unit, alias=path, time_origin_jd=origin_jd, native=native
        )
    }


def about_of(meta: Mapping[Any, Any]) -> About:
    rest, about = {_text(key): value for key, value in meta.items()}, About()
    about.objects = mapping(rest.pop(_OBJECTS, None))
    about.name = next((_text(rest.pop(key)) for key in _NAMES if _text(rest.get(key))), "")
    for lines, key in ((about.comments, "comments"), (about.history, "HISTORY")):
        if isinstance(found := rest.get(key), list | str):
            lines += map(_text, [found] if isinstance(found, str) else found)
            del rest[key]
    notes = mapping(rest.pop(_NOTES, None))
    # astropy keeps IPAC's keywords one level down.
    if (inner := mapping(rest.get("keywords"))) and all(
        "value" in mapping(v) for v in inner.values()
    ):
        rest |= {_text(key): value["value"] for key, value in mapping(rest.pop("keywords")).items()}
    for key, value in rest.items():
        more = scalars(notes.get(key))
        about.keywords[key] = Keyword(value, *(more.get(k, "") for k in Keyword._fields[1:]))
    return about


def is_rebuilt(parts: Any, format: str) -> bool:
    """Whether astropy can rebuild this object from a file of that format."""
    inner = [part for _, part in _parts({"": parts})]
    times = [part for part in inner if _text(part.get("__class__")).endswith(".Time")]
    if format == "parquet":
        return not any("Masked" in _text(mapping(t.get("value")).get("__class__")) for t in times)
    units = {_text(mapping(part.get("unit")).get("unit")) for part in inner}
    odd = "hourangle" in units or any(t.get("format") == "datetime64" for t in times)
    return not (odd and format == "fits")


def meta_of(about: About, columns: Sequence[Column]) -> dict[str, Any]:
    """The inverse of `about_of`, for a table with these columns."""
    names = {column.name for column in columns}
    objects = {
        key: parts
        for key, parts in about.objects.items()
        if all(
            part["name"] in names
            for _, part in _parts({key: parts}, depth=4)
            if getattr(part, "tag", "").endswith("SerializedColumn") and _text(part.get("name"))
        )
    }
    notes = {
        key: {k: v for k, v in word._asdict().items() if k != "value" and v}
        for key, word in about.keywords.items()
        if any(word[1:])
    }
    rest = {"comments": about.comments, "HISTORY": about.history, _NOTES: notes, _OBJECTS: objects}
    return (
        ({"name": about.name} if about.name else {})
        | {key: word.value for key, word in about.keywords.items()}
        | {k: v for k, v in rest.items() if v}
    )


def apply_masks(data: pl.DataFrame, masks: Mapping[str, str]) -> pl.DataFrame:
    """Make null what a separate column of masks marks; the masks then say nothing more."""
    if not masks:
        return data
    masked = {k: data[v].cast(pl.String).str.to_lowercase() == "true" for k, v in masks.items()}
    nulled = [data[k].clone().scatter(mask.arg_true(), None) for k, mask in masked.items()]
    return data.with_columns(nulled).drop(*map(pl.selectors.by_name, masks.values()))


def dump(
    columns: Sequence[Column], types: Sequence[dict[str, str]], meta: Mapping[str, Any], **top: str
) -> str:
    """`types` holds each column's `datatype`, and its `subtype` if it has one."""
    entries = []
    for column, kind in zip(columns, types, strict=True):
        extra = {"ucd": column.ucd, "frame": str(column.frame or "")}
        extra["epoch"] = str(column.epoch or "") * bool(column.frame)
        entry = {
            "name": column.name,
            "unit": column.unit,
            **kind,
            "format": column.native.get("astropy", {}).get("format"),
            "description": column.description,
            "meta": {**column.meta, **{key: value for key, value in extra.items() if value}},
        }
        entries.append({key: value for key, value in entry.items() if value})
    return as_yaml({**top, "datatype": entries, "meta": dict(meta), "schema": "astropy-2.0"})


def completed(columns: Sequence[Column], described: Mapping[str, Column]) -> list[Column]:
    """With all that another description says of them."""

    def merged(column: Column, more: Column) -> Column:
        said: dict[str, Any] = {
            key: value for key, value in vars(more).items() if value or type(value) is float
        }
        said |= {"name": column.name, "native": {**column.native, **more.native}}
        return replace(column, **said)

    return [merged(c, described[c.name]) if c.name in described else c for c in columns]
