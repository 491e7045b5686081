"""astropy's YAML as plain data. None of its objects is built, and each can be written back."""

import re
from typing import Any

import yaml

# PyYAML's C parser is no good here: deep nesting overflows its stack.
_Dumper: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class _Tagged(dict[Any, Any]):
    """One of astropy's objects, as plain data that can be written back."""

    tag = ""


class _TaggedList(list[Any]):
    tag = ""


class _PlainLoader(yaml.SafeLoader):
    """Reads astropy's tagged objects as plain data, and builds none of them."""


class _PlainDumper(_Dumper):  # type: ignore[misc]
    pass


def _plain(loader: yaml.SafeLoader, _tag: str, node: yaml.Node) -> Any:
    if not isinstance(node, yaml.MappingNode | yaml.SequenceNode):
        return node.value
    found = (
        _Tagged(loader.construct_mapping(node))
        if isinstance(node, yaml.MappingNode)
        else _TaggedList(loader.construct_sequence(node))
    )
    found.tag = node.tag
    return found


def _ordered(loader: yaml.SafeLoader, node: yaml.SequenceNode) -> dict[Any, Any]:
    pairs = (pair for item in node.value for pair in loader.construct_pairs(item))
    return dict(pairs)


_PlainLoader.add_multi_constructor("", _plain)
_PlainLoader.add_constructor("tag:yaml.org,2002:omap", _ordered)
_PlainDumper.add_representer(_Tagged, lambda to, found: to.represent_mapping(found.tag, found))
_PlainDumper.add_representer(_TaggedList, lambda to, found: to.represent_sequence(found.tag, found))
# A merge key copies a mapping, and nested ones grow without bound. astropy writes none.
_PlainLoader.yaml_implicit_resolvers = {
    key: [entry for entry in entries if not entry[0].endswith(":merge")]
    for key, entries in yaml.SafeLoader.yaml_implicit_resolvers.items()
}


def from_yaml(text: str) -> Any:
    if "!!merge" in text or ":merge" in text:
        raise ValueError("it merges mappings")
    try:
        return yaml.load(text, _PlainLoader)
    except (yaml.YAMLError, AttributeError, RecursionError) as error:
        raise ValueError(type(error).__name__) from error


def as_yaml(value: Any, *, one_line: bool = False) -> str:
    """In ASCII, so that no line break in a name can end a comment line of ECSV."""
    style = True if one_line else None
    text = yaml.dump(
        value, Dumper=_PlainDumper, sort_keys=False, default_flow_style=style, width=1 << 30
    )
    return re.sub(r"\n(?:\.\.\.\n)?$", "", text) + ("\n" if not one_line else "")
