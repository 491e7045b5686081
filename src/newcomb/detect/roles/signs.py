"""Find the column that holds the signs of a declination or a motion."""

from typing import NamedTuple

from newcomb.advice import fix
from newcomb.detect.roles.evidence import Candidate, Candidates
from newcomb.errors import Notice, quoted
from newcomb.vocabulary.spellings import says


class Sign(NamedTuple):
    column: Candidate
    notice: Notice | None = None  # if nothing but its place and its values say that it is the sign


def may_be_sign(column: Candidate | None) -> bool:
    """It holds only signs, and nothing says that it is about something else."""
    return column is not None and column.holds_signs and not _spoken_for(column)


def _spoken_for(column: Candidate) -> bool:
    if column.is_sign:
        return column.quantity not in ("", "dec")
    compass = column.holds_signs and "south" in column.column.description.lower()
    return not compass and bool(column.column.description or column.quantity or column.other)


def may_hide_signs(columns: Candidates, column: Candidate | None) -> bool:
    """It is empty so far, and a later row may have a minus."""
    return (
        column is not None
        and not _spoken_for(column)
        and not len(columns.sample.cells(column.label))
    )


def find_sign(
    columns: Candidates, parts: list[Candidate], quantity: str, *, alone: bool
) -> Sign | None:
    """`parts` hold the value. `alone` says that the table has no other value of its kind."""
    first = parts[0]
    before, after = columns.beside(first, -1), columns.beside(parts[-1], 1)
    said = [
        c
        for c in columns.of(quantity, signs=True)
        if c.stated.fits(first.stated)
        and (
            alone
            or c in (before, after)
            or (c.name.stated, c.tag) == (first.name.stated, first.tag)
        )
    ]
    if said:
        # The nearest; but of two positions, not one that stands before the other's degrees.
        nearest = min(said, key=lambda c: abs(first.index - 0.9 - c.index))
        owner = columns.beside(nearest, 1)
        if alone or not (owner and owner.quantity == quantity and owner not in parts):
            return Sign(nearest)
    signed = columns.has_signs(first)
    if before and _is_some_sign(before) and (not signed or says(before.label, "sign", "sgn")):
        return Sign(before)
    if signed:
        return None
    if after and _is_some_sign(after) and quantity == "dec":
        following = columns.beside(after, 1)
        if not (following and following.quantity) or _is_compass(columns, after):
            return Sign(after)
    column = _by_values(columns, quantity, before, after)
    if column is None:
        return None
    confirmed = fix(columns={first.label: {"sign": column.label}})
    if quantity == "dec":
        confirmed = fix(dec=[column.label, *(part.label for part in parts[:3])])
    notice = Notice(
        "sign-assumed",
        f"{quoted(column.label)} holds only signs, and is taken as the sign of "
        f"{quoted(first.label)}. If it is, pass {confirmed}; if not, {fix(ignore=[column.label])}.",
        columns=[column.label],
    )
    return Sign(column, notice)


def _is_some_sign(column: Candidate) -> bool:
    """It is said to be a sign, but not of what."""
    return column.is_sign and not column.quantity and not column.other


def _by_values(
    columns: Candidates, quantity: str, before: Candidate | None, after: Candidate | None
) -> Candidate | None:
    """Flags, spectral types and dashes for "none" look like signs too, so this asks for much."""
    if quantity == "pm_ra":
        for column in (c for c in (before, after) if c and c.values == "east-west"):
            return column
    if quantity == "pm_dec" and _is_compass(columns, after) and may_be_sign(after):
        return after
    if not before or not may_be_sign(before) or columns.sample.cells(before.label).n_unique() < 2:
        return None
    previous = columns.beside(before, -1)
    between_angles = previous is not None and previous.quantity == "ra"
    return before if quantity != "dec" or between_angles else None


def _is_compass(columns: Candidates, column: Candidate | None) -> bool:
    """N and S both: a column of only S may hold types of galaxies."""
    if column is None or not column.holds_signs:
        return False
    letters = set(columns.sample.cells(column.label).str.to_lowercase().str.head(1))
    return letters == {"n", "s"} or (column.is_sign and letters <= {"n", "s"})
