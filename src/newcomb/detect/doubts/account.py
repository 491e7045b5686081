"""Account for every column: it is used, or is about something else, or is a doubt."""

from newcomb.detect.doubts import axes, dates, frames, motions, position
from newcomb.detect.roles.identifiers import find_identifier
from newcomb.detect.roles.search import Search
from newcomb.errors import printable
from newcomb.vocabulary.dates import Dates
from newcomb.vocabulary.roles import ROLE

_CHECKS = (
    *(
        position.other_positions,
        position.unused_parts,
        position.lone_parts,
        position.packed_decimals,
    ),
    *(position.unused_signs, motions.unused_motions, motions.unused_signs, motions.vague_angle),
    *(dates.unused_dates, dates.unused_words, frames.frames_of_rows, frames.contradictions),
    frames.frames_in_notes,
    *(axes.named_as_equatorial, axes.assumed_system, axes.unread_equatorial),
    *(axes.motion_in_other_axes, axes.zodiac),
)


def account(search: Search) -> None:
    """Give each doubt its notice, and each column its verdict."""
    reading, columns = search.reading, search.columns
    used = set(reading.columns)
    taken = used | columns.set_aside
    unused = [c for c in columns.all if c.label not in taken and not c.computed]
    for check in _CHECKS:
        reading.notices += check(search, unused)

    reading.identifier = find_identifier(columns, used)
    motions = (n.columns for q, n in reading.numbers.items() if q.startswith("pm"))
    # Once the stars are moved, their old dates say nothing of the new places.
    dates = reading.epoch.columns if isinstance(reading.epoch, Dates) and reading.has_motion else []
    reading.replaced = frozenset(columns.set_aside - search.ignored).union(
        reading.ra.columns, reading.dec.columns, dates, *motions
    )
    noticed = {name for notice in reading.notices for name in notice.columns}
    for c in columns.all:
        if c.label in used:
            roles = (
                ch.role for ch in reading.choices if f" {printable(c.label)} " in f" {ch.what} "
            )
            verdict = f"used: {next(roles, 'frame')}"
        elif c.label in search.confirming:
            verdict = "confirms the position"
        elif c.label in search.ignored:
            verdict = "ignored, as asked"
        elif c.label in taken or c.computed:
            verdict = "not used: computed from another position"
        elif c.label in noticed:
            verdict = "not used: see the notice"
        elif c.quantity and c.quantity != "magnitude":
            verdict = f"not needed: {'error of ' * c.error}{ROLE[c.quantity].words}"
        else:
            verdict = "something else"
        reading.verdicts[c.label] = verdict
