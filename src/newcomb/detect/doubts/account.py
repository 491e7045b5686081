"""Account for every column: it is used, or is about something else, or is a doubt."""

from newcomb.detect.doubts import axes, dates, frames, motions, position
from newcomb.detect.roles.identifiers import find_identifier
from newcomb.detect.roles.search import Search
from newcomb.errors import printable
from newcomb.vocabulary.roles import ROLE

_CHECKS = (
    position.other_positions,
    position.unused_parts,
    position.lone_parts,
    position.packed_decimals,
    position.unused_signs,
    position.sense_from_prose,
    motions.unused_motions,
    motions.jcmt_motions,
    motions.unused_signs,
    motions.vague_angle,
    motions.unturned_angles,
    dates.unused_dates,
    dates.unused_words,
    frames.frames_of_rows,
    frames.contradictions,
    axes.named_as_equatorial,
    axes.assumed_system,
    axes.unread_equatorial,
    axes.motion_in_other_axes,
    axes.zodiac,
)


def account(search: Search) -> None:
    """Give each doubt its notice, and each column its verdict."""
    columns, given = search.columns, search.options.keys
    used = set(search.reading.columns)
    taken = used | columns.set_aside
    unused = [c for c in columns.all if c.label not in taken and not c.computed]
    for check in _CHECKS:
        search.notices.extend(check(search, unused))

    if watched := given.get("watch_signs", list(dict.fromkeys(search.watched))):
        search.decide("watch_signs", watched, "empty, and beside a value with no sign")
    if watched := given.get("watch_frames", frames.columns_of_remarks(search, unused)):
        search.decide("watch_frames", watched, "a row may name another frame there")
    search.decide("id", given.get("id", find_identifier(columns, used) or False))
    noticed = {name for notice in search.notices for name in notice.columns}
    for c in columns.all:
        if c.label in used:
            roles = (
                ch.role for ch in search.choices if f" {printable(c.label)} " in f" {ch.what} "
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
        search.verdicts[c.label] = verdict
