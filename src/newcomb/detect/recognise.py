"""Decide which column means what. This works on descriptions and a sample, and knows no format."""

from dataclasses import replace

from newcomb.advice import option
from newcomb.core.frames import Frame
from newcomb.core.stated_frames import StatedFrame
from newcomb.detect.found import Found
from newcomb.detect.options import ColumnOptions
from newcomb.detect.roles.angles import find_angles
from newcomb.detect.roles.coordinates import Pair, as_planned
from newcomb.detect.roles.epochs import find_epoch
from newcomb.detect.roles.evidence import Candidates
from newcomb.detect.roles.frame_keys import find_frame
from newcomb.detect.roles.frames import with_frame_columns
from newcomb.detect.roles.line_of_sight import find_line_of_sight, find_magnitude
from newcomb.detect.roles.motions import find_motion, find_position_angle
from newcomb.detect.roles.positions import find_pairs, in_chosen_axes
from newcomb.detect.roles.search import Search
from newcomb.detect.roles.uncertainties import find_errors
from newcomb.detect.sample import Sample
from newcomb.formats.model import TableInfo
from newcomb.plan.keys import column_key
from newcomb.vocabulary.cells import thousands_mark

# Keys of the user's that are only for the reader, or that count as they stand.
_KEPT = ("decimal", "null", "thousands", "position_error_unit", "rows", "on_error", "check")


def search_table(
    info: TableInfo,
    options: ColumnOptions,
    sample: Sample,
    *,
    modern: bool = False,
    wants_magnitude: bool = False,
    pick: int | None = None,
    unstated: Frame | None = None,
) -> Search:
    """The keys of the columns, before what they leave over is accounted for.

    Of several positions the one in FK4 is taken or, if `modern`, one that is not. `pick` chooses
    among positions that are equally good, and `unstated` is the frame to take if the file gives
    none. Without them, each of those cases is an error.
    """
    columns = Candidates(info, sample, options.keys)
    ignored = [
        c.label for names in options.ignore for c in columns.several(names, option("ignore"))
    ]
    columns.set_aside |= set(ignored)
    columns = in_chosen_axes(columns, options)
    pair, others = find_pairs(columns, options, modern, pick)
    if options.frame_column:
        named = columns.several(options.frame_column, option("frame_column"))
        pair = with_frame_columns(pair, columns, named)
    columns.set_aside |= {c.label for c in pair.frame_columns}
    if unstated and not pair.stated:
        pair = replace(pair, stated=StatedFrame.of(unstated), evidence="witness")
    search = begin(columns, options, pair, others, set(ignored))
    if ignored:
        search.decide("ignore", list(dict.fromkeys(ignored)))
    find_position_angle(search)
    find_motion(search)
    find_line_of_sight(search)
    if options.magnitude or (wants_magnitude and not options.denies("magnitude")):
        find_magnitude(search)
    find_epoch(search)
    find_errors(search)
    _find_marks(search)
    return search


def begin(
    columns: Candidates, options: ColumnOptions, pair: Pair, others: list[Pair], ignored: set[str]
) -> Search:
    """A search that has decided the frame and the two angles."""
    pair = replace(pair, ra=as_planned(columns, pair.ra), dec=as_planned(columns, pair.dec))
    kept = {k: v for k, v in options.keys.items() if k in _KEPT or k.startswith("columns.")}
    search = Search(columns, options, pair, others, ignored, Found(kept))
    find_frame(search)
    find_angles(search)
    return search


def _find_marks(search: Search) -> None:
    """What a comma means in each column of numbers that are written as text."""
    reading, columns = search.reading, search.columns
    names = dict.fromkeys(n.column for n in (*reading.numbers.values(), *reading.errors.values()))
    marks = {}
    for column in (columns.named(name, "") for name in names if columns.sample.is_text(name)):
        if "thousands" in search.options.keys or columns.given(column, "thousands") is not None:
            continue
        if not columns.given(column, "decimal"):
            marks[column.label] = thousands_mark(columns.cells(column))
    usual = set(marks.values())
    if len(usual) == 1 and len(marks) == len(names) and "" not in usual:
        search.decide("thousands", usual.pop(), "the other mark is seen before decimals")
        return
    for name, mark in marks.items():
        if mark:
            search.decide(column_key(name, "thousands"), mark)
