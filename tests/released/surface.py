"""The names, arguments and flags of the newcomb that is imported.

Run at a release, it prints the JSON that is kept beside this file under the name of the commit.
"""

import dataclasses
import inspect
import json
import typing
from contextlib import suppress

import newcomb
from newcomb import cli


def _arguments(value):
    with suppress(TypeError, ValueError):  # an exception, or the version
        return list(inspect.signature(value).parameters.values())
    return []


def _keywords(argument):
    """Those of **options are the keys of a TypedDict."""
    if argument.kind is not argument.VAR_KEYWORD:
        return [] if argument.kind is argument.POSITIONAL_ONLY else [argument.name]
    return [key for kind in typing.get_args(argument.annotation) for key in kind.__annotations__]


def _attributes(value):
    if not inspect.isclass(value) or issubclass(value, BaseException):
        return []
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    names = {*dir(value), *(field.name for field in fields)} - set(dir(tuple))
    return sorted(name for name in names if not name.startswith("_"))


def _described(value):
    arguments = [a for a in _arguments(value) if not a.name.startswith("_")]
    return {
        "positional": [a.name for a in arguments if a.kind <= a.POSITIONAL_OR_KEYWORD],
        "keywords": sorted(key for argument in arguments for key in _keywords(argument)),
        "attributes": _attributes(value),
    }


def surface():
    commands = {name: cli.group.get_command(None, name) for name in cli.COMMANDS}
    return {
        "names": {name: _described(getattr(newcomb, name)) for name in newcomb.__all__},
        "commands": {
            name: sorted(f for p in c.params for f in p.opts + p.secondary_opts if f[0] == "-")
            for name, c in commands.items()
        },
    }


if __name__ == "__main__":
    groups = (
        f' "{group}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n }"
        for group, entries in surface().items()
    )
    print("{\n" + ",\n".join(groups) + "\n}")
