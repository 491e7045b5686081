"""`Work`: the facts about a run that a paper would state. An output keeps them as JSON."""

import json
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from itertools import takewhile
from typing import Any

from newcomb._version import __version__
from newcomb.advice import for_python
from newcomb.errors import Notice

# The notices that tell of a choice which bears on the positions. The others are about the file's
# layout, or about what was not used, and a paper would not mention them.
_CAVEATS = re.compile(
    r"(?:row-|pointing-)?(?:frame|equinox|epoch|century|motion|unit|pole|sign|radius|position)"
    r"(?:-\w+)?-assumed|.*-from-(?:prose|keyword)|default-epoch-.*|epoch-(?:fitted|missing)"
    r"|frame-overruled|frame-of-some-rows|vla-frame|ra-under-24|extrapolated|older-nutation"
    r"|magnitude-term-left-out|not-moved|unconverted|starlist-units"
)


@dataclass(frozen=True, kw_only=True)
class Work:
    """The names of the fields are part of the stored format."""

    task: str = "convert"  # or correction, header, compare or match
    sources: tuple[str, ...]  # the frames of the rows
    target: str  # of the result, or of the reference catalogue
    method: str
    epochs: str = ""  # as the summary gives them
    zones: tuple[str, ...] = ()  # the names of the tables of zone corrections
    caveats: tuple[str, ...] = ()  # a sentence for each assumption
    equinox_fitted: bool = False  # to the sky, since the catalogue states none
    hipparcos: bool = False  # is the reference
    errors: bool = False  # were propagated
    constellation: bool = False
    version: str = __version__

    def as_json(self) -> str:
        return json.dumps({key: value for key, value in asdict(self).items() if value})

    @classmethod
    def from_json(cls, text: str) -> "Work":
        """Raises ValueError for anything else. Fields that a later release adds are passed over."""
        try:
            stored = json.loads(text)
            known = {f.name: stored[f.name] for f in fields(cls) if f.name in stored}
            plain: dict[str, Any] = {
                key: tuple(map(str, value)) if isinstance(value, list) else value
                for key, value in known.items()
            }
            return cls(**plain)
        except (TypeError, RecursionError) as error:
            raise ValueError(str(error)) from error


def caveats_in(notices: Iterable[Notice], epochs: str = "") -> tuple[str, ...]:
    """The first sentence of each, up to any advice. `epochs` may mark its own guess."""
    found = []
    for notice in notices:
        is_said = notice.code == "epoch-assumed" and "(assumed)" in epochs
        if _CAVEATS.fullmatch(notice.code) and not is_said:
            first = re.split(r"(?<=\.) (?=[A-Z])|\n", notice.template)[0]
            clauses = takewhile(lambda clause: for_python(clause) == clause, first.split("; "))
            found.append(("; ".join(clauses) or for_python(first)).rstrip(".:") + ".")
    return tuple(dict.fromkeys(found))
