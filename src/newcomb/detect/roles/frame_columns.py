"""Find the columns that give each row its own frame."""

import re

from newcomb.core.frames import Frame
from newcomb.detect.roles.coordinates import Pair
from newcomb.detect.roles.evidence import Candidate, Candidates
from newcomb.vocabulary.phrases import frame_in_cell, frame_in_remarks
from newcomb.vocabulary.row_frames import (
    NoFrame,
    frame_of_row,
    is_likely_frame,
    is_unmistakable,
    setting,
)
from newcomb.vocabulary.spellings import says

_MOST_VALUES = 50


def frame_columns(pair: Pair, columns: Candidates) -> tuple[Candidate, ...]:
    """One; or one for the system and one for the equinox."""
    named = [c for c in columns.of("frame") if not c.tag and not c.inferred]
    found = [
        c for c in named if _share(columns, c, understood=True) >= 0.5 and _has_one(columns, c)
    ]
    others = (
        c for c in columns.of("", "frame", "position", "ra") if c not in named and not c.other
    )
    found += [c for c in others if _is_shown_by_values(pair, columns, c, alone=not found)]
    beside = (columns.beside(c, step) for c in found[:1] for step in (-1, 1))
    found += [c for c in beside if c and c not in found and _holds_systems(columns, c)]
    if is_fixed_by_mode(columns):
        found = [c for c in found if c.label.lower() != "equinox"]
    if pair.stated.equinox or pair.stated.system == "icrs":
        found = [c for c in found if _is_deferred_to(pair, c)]
    years = [bool(re.search("[0-9]{4}", " ".join(_values(columns, c)[0]))) for c in found]
    second = (c for c, year in zip(found, years, strict=True) if year != years[0])
    return (*found[:1], *list(second)[:1])


def coordinate_mode(columns: Candidates) -> str:
    """That of a GBT catalogue, unless a column gives each row its own."""
    above = (line for _, line in columns.info.comments[:100])
    modes = [found[1] for found in map(setting, above) if found and found[0] == "coordmode"]
    return modes[0].upper() if len(modes) == 1 and not columns.get("coordmode") else ""


def is_fixed_by_mode(columns: Candidates) -> bool:
    """At the GBT, a column of equinoxes counts only under JMEAN."""
    return bool(re.fullmatch("[BJ][0-9]+", coordinate_mode(columns)))


def _values(columns: Candidates, column: Candidate) -> tuple[list[str], list[int]]:
    """Its commonest cells, and how often each occurs."""
    counts = columns.cells(column).value_counts(sort=True).head(_MOST_VALUES)
    if not counts.height and column.quantity == "frame":  # a lazy table is computed only for this
        first = columns.sample.first(column.label)
        return ([first], [1]) if first else ([], [])
    return counts.to_series(0).to_list(), counts.to_series(1).to_list()


def _share(columns: Candidates, column: Candidate, *, understood: bool = False) -> float:
    """Of the cells that are likely frames; or that are `understood` in any way."""
    values, counts = _values(columns, column)
    fitting = (
        frame_of_row(value) is not NoFrame.UNKNOWN
        if understood or not value[0].isdecimal()
        else is_likely_frame(value)
        for value in values
    )
    return sum(n for n, fits in zip(counts, fitting, strict=True) if fits) / max(sum(counts), 1)


def _has_one(columns: Candidates, column: Candidate) -> bool:
    """A "frame" of plain numbers may count exposures, but an equinox may be any year."""
    values = _values(columns, column)[0]
    if (
        "equi" in (column.column.alias or column.label).lower()
        or column.column.ucd
        or not any(map(str.isdecimal, values))
    ):
        return any(frame_of_row(v) not in (NoFrame.UNKNOWN, NoFrame.UNSTATED) for v in values)
    return _share(columns, column) >= 2 / 3 or all(map(frame_in_cell, values))


def frames_in(columns: Candidates, column: Candidate) -> set[Frame]:
    """The frames in a column that holds little else."""
    if not _may_hold_frames(columns, column) or _share(columns, column) < 2 / 3:
        return set()
    frames = (frame_of_row(v) for v in _values(columns, column)[0] if is_likely_frame(v))
    return {frame for frame in frames if isinstance(frame, Frame)}


def _may_hold_frames(columns: Candidates, column: Candidate) -> bool:
    """A quick look, for every column of a wide table."""
    if column.unit not in ("", "yr", "a", "year") or says(column.label, "band", "filter"):
        return False
    return any(map(is_likely_frame, columns.sample.glimpse(column.label)))


def _is_shown_by_values(pair: Pair, columns: Candidates, column: Candidate, *, alone: bool) -> bool:
    """Whatever it is called. Plain years, or "galactic", need more to speak for them."""
    frames = frames_in(columns, column)
    if not frames or column in pair.parts or (column.tag and column.quantity == "frame"):
        return False
    values = _values(columns, column)[0]
    if any(map(is_unmistakable, values)) or column.quantity == "frame":
        return True
    if says(column.label, "system", "sys", "coordinate type", "coord type"):
        return True
    if column.column.description or not alone:
        return False
    beside = column.index == max(part.index for part in pair.parts) + 1
    letters = len(values[0]) == 1  # B and J are also bands
    if not all(f.equinox for f in frames) or (letters and not (beside and len(frames) > 1)):
        return False
    if column.nameless:
        return len(frames) > 1 or beside
    # Under a name that may mean anything, only B1950 among others, where nothing else is said.
    stated = columns.info.frame or frame_in_remarks(columns.info.remarks)
    return (
        not stated and Frame("fk4") in frames and len(frames) > 1 and _share(columns, column) > 0.9
    )


def _holds_systems(columns: Candidates, column: Candidate) -> bool:
    words = {value.lower() for value in _values(columns, column)[0]}
    return bool(words) and words <= {"equatorial", "galactic", "ecliptic"}


def _is_deferred_to(pair: Pair, column: Candidate) -> bool:
    """The position has a frame of its own, but only "unless Eq says otherwise"."""
    for part in pair.parts:
        words = f"{part.column.description} {part.column.note}"
        named = column.label in re.split(r"[\s=,;()\"']+", words) and len(column.label) > 1
        if says(words, "unless", "except", "default", "otherwise") and (
            named or column.quantity == "frame"
        ):
            return True
    return False


def one_customary_epoch(columns: Candidates) -> Candidate | None:
    """Observers often write "epoch" for the equinox."""
    return next((c for c in columns.of("epoch") if len(frames_in(columns, c)) == 1), None)


def mixed_frames(columns: Candidates, used: set[str]) -> Candidate | None:
    """A column that seems to give the rows different equinoxes."""
    found = (
        c for c in columns.of("", "frame", "epoch", "date") if c.label not in used and not c.other
    )
    return next((c for c in found if len(frames_in(columns, c)) > 1), None)
