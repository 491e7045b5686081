"""Find the column that says which object a row is."""

import re
from collections.abc import Collection
from itertools import chain

from newcomb.detect.roles.evidence import Candidate, Candidates

_NAMES = (
    r"meta\.id;meta\.main|name|id|identifier|designation|object|source|star",
    r"meta\.id|.*(name|_id)",
)


def find_identifier(columns: Candidates, used: Collection[str] = ()) -> str | None:
    """One that is called so; or else the first column, if it tells the rows apart."""
    named = [
        c
        for pattern in _NAMES
        for c in columns.all[:200]
        if any(re.fullmatch(pattern, word.strip().lower()) for word in (c.column.ucd, c.label))
    ]
    # Beside a name, a column of bare numbers mostly counts the rows.
    named.sort(key=lambda c: not c.column.ucd and columns.cells(c).str.contains("^[0-9]+$").all())
    first = [c for c in columns.all[:1] if not (c.quantity or c.unit or c.label in used)]
    telling = (c for c in (*named[:5], *first) if _tells_apart(columns, c))
    found = next(chain(telling, named), None)
    return _beside_the_position(columns, found, used).label if found else None


def _beside_the_position(columns: Candidates, name: Candidate, used: Collection[str]) -> Candidate:
    """A table that is printed in halves has the same names again, each before its own position."""
    before = columns.all[: next((c.index for c in columns.of("ra") if c.label in used), 0)]
    others = [c.index for c in before if c.quantity == "ra" and c.index > name.index]
    stem = re.escape(name.label.rstrip("_. 0123456789"))
    again = [c for c in before if re.fullmatch(rf"{stem}[_. ]?[0-9]+", c.label)]
    return again[-1] if again and others and again[-1].index > others[-1] else name


def _tells_apart(columns: Candidates, column: Candidate) -> bool:
    cells, rows = columns.cells(column), len(columns.cells(columns.all[0]))
    measured = cells.str.contains(r"^[+-]?[0-9]*\.[0-9]+$").all()
    return not measured and cells.n_unique() >= 0.8 * max(rows, len(cells))
