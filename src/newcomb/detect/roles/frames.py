"""What a file says of a position's frame: in its columns, its rows, the table or a comment."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from newcomb.core.frames import Frame, generation, is_equatorial
from newcomb.core.stated_frames import StatedFrame
from newcomb.detect.roles.axes import is_vague
from newcomb.detect.roles.coordinates import Pair
from newcomb.detect.roles.evidence import Candidate, Candidates
from newcomb.detect.roles.frame_columns import coordinate_mode, frame_columns
from newcomb.detect.roles.search import labels, listed
from newcomb.errors import InputError
from newcomb.plan.authority import Authority, Statement, dissent, ranked
from newcomb.read.row_frames import RowFrames, equinoxes_in
from newcomb.vocabulary.phrases import frame_in_remarks, frame_in_words
from newcomb.vocabulary.row_frames import NoFrame, frame_in_heading, frame_of_row
from newcomb.vocabulary.spellings import says

NOTE = "note in the ReadMe"
_MOST_EQUINOXES = 12


class FrameNotStated(InputError):
    """Neither the file nor the user gives the frame."""

    example = "fk4"  # a frame in which the same columns can be read


def with_frame(
    pair: Pair, columns: Candidates, source: Frame | str | None, *, last: bool, alone: bool
) -> Pair:
    """With what the rest of the table adds to the pair's own word.

    The table's keywords describe it if it is the `last` appended, and comments if it is `alone`.
    """
    found = pair.frame_columns if pair.appended_suffix else frame_columns(pair, columns)
    if columns.keys.get("frame_column") is False:
        found = ()
    if columns.systems and not pair.appended_suffix:
        pair = replace(pair, stated=_of_other_axes(pair, columns, last=last))
        if pair.stated.system != "ecliptic" and (pair.stated.system or not alone):
            found = ()
    else:
        pair = _with_table_s_frame(pair, columns, source, last=last, alone=alone)
    pair = replace(pair, frame_columns=(), by_sections=alone and not pair.appended_suffix)
    return with_frame_columns(pair, columns, found) if found else pair


def with_frame_columns(pair: Pair, columns: Candidates, found: Sequence[Candidate]) -> Pair:
    otherwise = pair.otherwise if pair.frame_columns else pair.stated
    pair = replace(pair, frame_columns=tuple(found), otherwise=otherwise)
    if frame := oldest(stated_in_rows(row_rule(pair, columns), columns)):
        return replace(pair, stated=StatedFrame.of(frame), evidence=f"column {listed(list(found))}")
    return pair


def _with_table_s_frame(
    pair: Pair, columns: Candidates, source: Frame | str | None, *, last: bool, alone: bool
) -> Pair:
    said = ranked(_statements(pair, columns, source, last=last, alone=alone))
    if not said:
        return pair
    stated, evidence = said[0].value, said[0].words
    for other in (s for s in said[1:] if s.authority == Authority.TABLE_METADATA):
        if stated.completed(other.value) != stated:
            stated, evidence = stated.completed(other.value), f"{evidence} and {other.words}"
    # A comment that disagrees has its notice with the other remarks.
    against = dissent(said, StatedFrame.fits) if alone else []
    table = tuple(s for s in against if s.authority == Authority.TABLE_METADATA)
    return replace(pair, stated=stated, evidence=evidence, dissent=table)


def _statements(
    pair: Pair, columns: Candidates, source: Frame | str | None, *, last: bool, alone: bool
) -> Iterator[Statement[StatedFrame]]:
    info = columns.info
    if pair.stated:
        in_metadata = "metadata" in pair.ra.whole.frame_evidence
        authority = Authority.COLUMN_METADATA if in_metadata else Authority.COLUMN_WORDS
        yield Statement(pair.stated, authority, pair.evidence)
    if last and info.frame and is_equatorial(info.frame) != bool(columns.systems):
        yield Statement(StatedFrame.of(info.frame), Authority.TABLE_METADATA, "table metadata")
    if source is None and (noted := frame_in_words(pair.ra.whole.column.note)):
        yield Statement(noted, Authority.COMMENT, NOTE)
    if alone and (above := _in_remarks(info.remarks)):
        yield Statement(above, Authority.COMMENT, "comment")
    if alone and (ending := _in_remarks(columns.sample.last_comments())):
        yield Statement(ending, Authority.LAST_COMMENT, "last comment")


def _in_remarks(remarks: list[str]) -> StatedFrame:
    terse = [f"equinox {words}" for words in map(frame_in_heading, remarks) if words]
    return frame_in_remarks(remarks + terse)


def _of_other_axes(pair: Pair, columns: Candidates, *, last: bool) -> StatedFrame:
    """The table's frame may say which longitude it is. Any equinox of the table's will do."""
    stated, table = pair.stated, columns.info.frame if last else None
    if table and not is_equatorial(table):
        # L and B are whatever longitude and latitude the table says.
        stated = (
            StatedFrame.of(table)
            if is_vague(pair.ra.whole.column)
            else stated.completed(StatedFrame.of(table))
        )
    said = (
        StatedFrame.of(table) if table and table.equinox else frame_in_remarks(columns.info.remarks)
    )
    if stated.system == "ecliptic" and says(
        pair.ra.whole.column.description, "of date", "of the date"
    ):
        return StatedFrame()
    if stated.system == "ecliptic":
        return StatedFrame(stated.system, stated.equinox or said.equinox)
    return stated if stated.system else StatedFrame()


def row_rule(pair: Pair, columns: Candidates) -> RowFrames:
    """As far as the file itself gives it."""
    system = (pair.otherwise if pair.frame_columns else pair.stated).system
    special = system == "fk4-no-e" or (system and columns.systems)
    if pair.frame_columns and coordinate_mode(columns) == "JMEAN":
        system, special = "fk5", True
    return RowFrames(
        tuple(labels(pair.frame_columns)),
        columns.keys.get("sections", pair.by_sections),
        columns.keys.get("row_system", system if special else None) or None,
        columns.nulls,
        own_equinoxes=columns.keys.get("own_equinoxes", not special and _has_many(pair, columns)),
    )


def _has_many(pair: Pair, columns: Candidates) -> bool:
    """Whether the rows give so many equinoxes that each cannot have a conversion of its own."""
    if len(pair.frame_columns) != 1:
        return False
    years = equinoxes_in(columns.cells(pair.frame_columns[0]))
    return len(np.unique(years[~np.isnan(years)])) > _MOST_EQUINOXES


def stated_in_rows(rule: RowFrames, columns: Candidates) -> list[Frame | NoFrame]:
    """What the first rows, and the telling ones, say of themselves."""
    sample = columns.sample
    sections = (sample.ending.info or columns.info).sections
    if not (rule.columns or sections):
        return [NoFrame.UNSTATED]
    if not sample.head:
        return [frame_of_row(" ".join(sample.first(c) or "" for c in rule.columns), rule.system)]
    telling = (batch for batch in sample.telling if set(rule.columns) <= set(batch.data.columns))
    batches = (sample.head(rule.columns), *telling)
    return list(dict.fromkeys(said for batch in batches for said in rule.stated(batch, sections)))


def stated_in_all_rows(rule: RowFrames, columns: Candidates) -> list[Frame | NoFrame]:
    """Or enough to show that the list is mixed."""
    sample, found = columns.sample, dict.fromkeys(stated_in_rows(rule, columns))
    may_differ = rule.columns or (rule.by_sections and columns.info.lines)
    if may_differ and sample.whole and len(found) == 1:
        for batch, info in sample.whole(rule.columns):
            found |= dict.fromkeys(rule.stated(batch, info.sections))
    return list(found)


def oldest(stated: Sequence[Frame | NoFrame]) -> Frame | None:
    frames = (frame for frame in stated if isinstance(frame, Frame))
    return min(frames, key=lambda f: (not is_equatorial(f), generation(f)), default=None)
