"""The YAML in which astropy describes a table, at the top of ECSV and inside Parquet."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import polars as pl
import yaml

from newcomb.core.frames import Frame
from newcomb.errors import InputError
from newcomb.formats.model import Column
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.phrases import frame_in_keywords

_SYSTEMS = {"fk4": "fk4", "fk4noeterms": "fk4-no-e", "fk5": "fk5", "icrs": "icrs"}
_SYSTEMS |= {name: name for name in ("galactic", "supergalactic")}


class _PlainLoader(yaml.SafeLoader):
    """Reads astropy's tagged objects as plain data, and builds none of them."""


def _plain(loader: yaml.SafeLoader, _tag: str, node: yaml.Node) -> Any:
    if isinstance(node, yaml.MappingNode):
        return loader.construct_mapping(node)
    return loader.construct_sequence(node) if isinstance(node, yaml.SequenceNode) else node.value


_PlainLoader.add_multi_constructor("", _plain)
# A merge key copies a mapping, and nested ones grow without bound. astropy writes none.
_PlainLoader.yaml_implicit_resolvers = {
    key: [entry for entry in entries if not entry[0].endswith(":merge")]
    for key, entries in yaml.SafeLoader.yaml_implicit_resolvers.items()
}


def load(text: str, name: str) -> dict[str, Any]:
    try:
        if "!!merge" in text or ":merge" in text:
            raise ValueError("it merges mappings")
        header = mapping(yaml.load(text, _PlainLoader))
        if not header["datatype"] or not all(_text(entry["name"]) for entry in header["datatype"]):
            raise ValueError("it names no columns")
    except (yaml.YAMLError, ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(
            f"{name}: its header of column descriptions is damaged ({type(error).__name__}).",
            "Fetch or write the file again.",
        ) from error
    return header


def mapping(value: Any) -> dict[Any, Any]:
    """A mapping, which astropy writes as an ordered list of pairs; else an empty one."""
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
    return Column(name, unit, words.get("ucd", ""), description, frame_in_keywords(words))


def describe(header: Mapping[str, Any]) -> tuple[dict[str, Column], Frame | None, dict[str, str]]:
    """The columns, the table's frame, and for each masked column the name of its mask."""
    columns = {
        _text(entry["name"]): column_of(
            _text(entry["name"]),
            _text(entry.get("unit")),
            _text(entry.get("description")),
            entry.get("meta"),
        )
        for entry in header["datatype"]
    }
    meta, masks = mapping(header.get("meta")), {}
    for name, parts in mapping(meta.get("__serialized_columns__")).items():
        parts = mapping(parts)
        data, mask = (_text(mapping(parts.get(key)).get("name")) for key in ("data", "mask"))
        if data in columns and mask in columns:
            masks[data] = mask
        if system := _SYSTEMS.get(_text(parts.get("frame"))):  # a SkyCoord
            equinox = _time(parts.get("equinox")) if system.startswith("fk") else None
            frame, epoch = Frame(system, equinox), _time(parts.get("obstime"))
            if epoch == equinox:  # astropy's default, not a date of observation
                epoch = None
            for key in [key for key in columns if key.startswith(f"{name}.")]:
                columns[key] = replace(columns[key], frame=frame, epoch=epoch)
    return columns, frame_in_keywords(scalars(meta)), masks


def _time(value: Any) -> Epoch | None:
    parts = mapping(value)
    if not isinstance(parts.get("jd1"), float) or not isinstance(parts.get("jd2"), float):
        return None
    epoch = Epoch.parse(
        f"JD{parts['jd1'] + parts['jd2']:f}", "B" if "byear" in _text(parts.get("format")) else "J"
    )
    return Epoch(epoch.scale, round(epoch.year, 7))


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
        entry = {
            "name": column.name,
            "unit": column.unit,
            **kind,
            "description": column.description,
            "meta": {key: value for key, value in extra.items() if value},
        }
        entries.append({key: value for key, value in entry.items() if value})
    document = {**top, "datatype": entries, "meta": dict(meta), "schema": "astropy-2.0"}
    # Escaped to ASCII, so that no line break in a name can end a comment line of ECSV.
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None, width=10_000)
