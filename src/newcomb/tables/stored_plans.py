"""A plan as a caller gives it, and as an output keeps it."""

import os
from collections.abc import Mapping
from typing import Any

from newcomb.advice import option
from newcomb.errors import InputError
from newcomb.formats.model import PLAN_KEYWORD, Keyword
from newcomb.formats.registry import marked_layout, read_file
from newcomb.formats.source_file import open_source
from newcomb.plan import toml
from newcomb.plan.checks import bad_plan
from newcomb.plan.layout import Layout
from newcomb.plan.model import Plan

KEEPING = ("fits", "votable", "parquet", "ecsv")


def stored_text(plan: Plan) -> str:
    """Its TOML, with no comments, and no path of this machine."""
    keys = dict(plan)
    if keys.get("readme"):
        keys["readme"] = os.path.basename(keys["readme"])
    return toml.plain(keys)


def plan_from(given: object) -> Plan:
    """A Plan, its keys, a file of TOML, or a converted file that keeps its plan."""
    if given is None or isinstance(given, Mapping):
        return given if isinstance(given, Plan) else Plan(given)
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"{option('plan')} cannot take a {type(given).__name__}.",
            "Give it a Plan, a dictionary of its keys, or the name of a file.",
            code="wrong-type",
        )
    if os.path.isfile(given):
        with open_source(given) as file:
            if (layout := marked_layout(file)) in KEEPING:
                keywords = read_file(file, Layout(layout=layout)).info.about.keywords
                return Plan(
                    toml.parse(_kept_text(keywords, file.name), file.name), origin=file.name
                )
    return Plan.load(given)


def _kept_text(keywords: Mapping[str, Keyword], name: str) -> str:
    values: dict[str, Any] = {key: word.value for key, word in keywords.items()}
    record = values.get("newcomb")
    text = record.get("plan") if isinstance(record, dict) else values.get("newcomb_plan")
    if isinstance(escaped := values.get(PLAN_KEYWORD), str):
        text = escaped.encode("latin-1", "replace").decode("unicode_escape", "replace")
    if not isinstance(text, str):
        raise bad_plan(
            name, "this is a table that keeps no plan", "Give a file of TOML, as inspect saves it."
        )
    return text
