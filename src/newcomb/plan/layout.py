"""What a plan says of a file's layout, in the form that the formats take."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from newcomb.plan.checks import as_list
from newcomb.plan.model import columns_in
from newcomb.plan.spans import Span


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Each attribute is the key of its name. One that is None, empty or zero says none."""

    layout: str = ""
    table: str | int | None = None
    continuations: bool = False
    readme: str | bool | None = None  # None for the one beside the file
    encoding: str | None = None
    delimiter: str = ""
    padded: bool = False
    comment: tuple[str, ...] = ()
    heading_line: int = 0
    header: int = 0
    unit_line: int = 0
    lines: Span = field(default_factory=Span)
    containing: str = ""
    count: str = "characters"
    gaps: tuple[int, ...] = ()
    names: tuple[str, ...] = ()
    row_names: bool = False
    short_rows: str | bool = "notice"
    position_form: str = ""
    name_words: str = "fewest"
    frame_place: str | int = ""
    most_rows_framed: bool = False
    decimal: str = "."
    columns: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, flat: Mapping[str, Any]) -> Self:
        given = {f.name: flat[f.name] for f in fields(cls) if f.name in flat}
        given |= {k: tuple(as_list(given[k])) for k in ("comment", "names", "gaps") if k in given}
        if given.get("layout") in ("words", "phrases"):  # there any word may be the missing one
            given.setdefault("short_rows", False)
        if "lines" in given:
            given["lines"] = Span.parse(given["lines"])
        if given.get("encoding") == "auto":
            given["encoding"] = None
        return cls(**given, columns=columns_in(flat))

    def with_key(self, key: str) -> dict[str, Any]:
        """Its value for each column that has it."""
        return {name: own[key] for name, own in self.columns.items() if key in own}

    def spans(self, key: str) -> dict[str, Span]:
        """The `bytes` or the `words` of the columns, from left to right."""
        found = ((name, Span.parse(span)) for name, span in self.with_key(key).items())
        return dict(sorted(found, key=lambda item: item[1].first))
