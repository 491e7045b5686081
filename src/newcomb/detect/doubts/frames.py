"""Doubts about the frame."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from newcomb.advice import fix
from newcomb.core.frames import Frame, in_full, is_equatorial
from newcomb.core.stated_frames import StatedFrame
from newcomb.detect.roles.evidence import Candidate
from newcomb.detect.roles.frame_columns import (
    frames_in,
    is_fixed_by_mode,
    mixed_frames,
    one_customary_epoch,
)
from newcomb.detect.roles.frames import NOTE
from newcomb.detect.roles.search import Search, labels
from newcomb.errors import Notice, quoted
from newcomb.formats.text.ledger import NUMBER
from newcomb.line_numbers import LineNumbers
from newcomb.vocabulary.cells import flags
from newcomb.vocabulary.phrases import without_epochs
from newcomb.vocabulary.row_frames import NoFrame

_MOST_NOTES = 50


def frames_of_rows(search: Search, unused: list[Candidate]) -> Iterator[Notice]:
    reading, columns = search.reading, search.columns
    if reading.rows.columns:
        yield from _epochs_beside_systems(search)
        yield from _blanks_as_dittos(search)
    if (
        search.pair.appended_suffix
        or search.options.denies("frame_column")
        or reading.rows.columns
        or is_fixed_by_mode(columns)
        or (not reading.frame.equinox and not is_equatorial(reading.frame))
    ):
        return
    # Under names that state the equinox, a column of epochs is what it says.
    settled = {c.label for c in columns.all if search.frame_in_columns and c.quantity != "frame"}
    mixed = mixed_frames(columns, settled)
    told = search.pair.stated or search.options.epoch is not None
    epoch = None if told else one_customary_epoch(columns)
    suspects = [*unused, *filter(None, [epoch])]
    for c in [mixed] if mixed else [c for c in suspects if _may_give_another(search, c, epoch)]:
        values = ", ".join(quoted(v, 12) for v in columns.cells(c).unique(maintain_order=True)[:3])
        yield Notice(
            "frame-column-not-used",
            f"{quoted(c.label)} may give the equinox of each row ({values}), but every row is "
            f"read as {reading.frame}. If it does, pass {fix(frame_column=[c.label])}; if not, "
            f"{fix(frame_column=False)}.",
            columns=[c.label],
            doubts=["epoch"] if c is epoch else [],
        )


def _blanks_as_dittos(search: Search) -> Iterator[Notice]:
    """Printed tables and merged cells give a frame once, for the rows below it too."""
    rule, head = search.reading.rows, search.columns.sample.head
    if search.pair.appended_suffix or not head or not rule.default:
        return
    batch = head([*rule.columns, search.pair.dec.whole.label])
    groups = rule.stated(batch, search.columns.info.sections)
    if (blank := groups.get(NoFrame.UNSTATED)) is None or blank[0] == 0:
        return
    blank = blank[flags(batch.data.to_series(-1).gather(blank).is_not_null())]
    for frame, rows in groups.items():
        differs = isinstance(frame, Frame) and rule.used(frame) != rule.default
        if differs and rows is not None and len(below := np.intersect1d(rows + 1, blank)):
            yield (
                Notice(
                    "blank-may-be-ditto",
                    f"{search.columns.info.place.capitalize()} {batch.numbers[below[0]]} states "
                    f"no frame, and is read as {rule.default}; the one above it is {frame}. If a "
                    "blank means the same as above, fill it in.",
                    columns=rule.columns,
                    lines=LineNumbers.of(np.asarray(batch.numbers)[below]),
                )
            )
            return


def _epochs_beside_systems(search: Search) -> Iterator[Notice]:
    columns, stating = search.columns, search.pair.frame_columns
    if (
        len(stating) > 1
        or search.pair.appended_suffix
        or columns.cells(stating[0]).str.contains("[0-9]{4}").any()
    ):
        return
    for c in columns.of("epoch") if search.options.epoch is None else ():
        if frames_in(columns, c) - {Frame("fk4"), Frame("fk5")}:
            yield Notice(
                "epoch-may-be-equinox",
                f"{quoted(c.label)} is taken as the date of each position. If it is the equinox, "
                f"pass {fix(frame_column=labels([*stating, c]))}; if not, {fix(epoch=c.label)}.",
                columns=[c.label],
            )


def columns_of_remarks(search: Search, unused: list[Candidate]) -> list[str]:
    """Those in which a row might name its own frame. The reader watches them in every row."""
    reading = search.reading
    if reading.rows.columns or search.pair.appended_suffix or not is_equatorial(reading.frame):
        return []
    doubted = {name for notice in search.notices for name in notice.columns}
    free = (c for c in unused if not c.quantity and c.label not in ("more", *doubted))
    return labels(islice((c for c in free if _holds_words(search, c)), _MOST_NOTES))


def _holds_words(search: Search, column: Candidate) -> bool:
    sample = search.columns.sample
    if not sample.is_text(column.label) or column.column.text_type not in ("", "infer", "str"):
        return False
    seen = sample.glimpse(column.label)
    return not all(map(NUMBER.fullmatch, seen)) if seen else bool(column.column.text_type)


def _may_give_another(search: Search, column: Candidate, epoch: Candidate | None) -> bool:
    if column.error or not (column.quantity == "frame" or column.nameless or column is epoch):
        return False
    if frames := frames_in(search.columns, column):
        return not all(
            StatedFrame.of(frame).fits(StatedFrame.of(search.reading.frame)) for frame in frames
        )
    # Its name says so, but its cells are not understood. A "frame" of numbers counts exposures.
    exposures = "frame" in column.label.lower() and search.columns.numbers(column) is not None
    filled = len(search.columns.cells(column)) > 0
    return filled and not (column.nameless or exposures or search.frame_in_columns)


def contradictions(search: Search, _unused: list[Candidate]) -> Iterator[Notice]:
    frame, pair = search.reading.frame, search.pair
    if search.options.source is not None or not frame.equinox:
        return
    opposite = f"{'J' if frame.equinox.scale == 'B' else 'B'}{frame.equinox.year:g}"
    said = (p for p in pair.parts if opposite in p.label + without_epochs(p.column.description))
    for part in islice(said, 1):
        yield Notice(
            "frames-conflict",
            f"{quoted(part.label)} is read as {frame} ({pair.evidence}), but is also said to be "
            f"{opposite}. If the first is right, pass {fix(source=in_full(frame))}; if the "
            f"second, {fix(source=opposite)}.",
            columns=[part.label],
        )
    if pair.evidence == NOTE:
        yield Notice(
            "frame-from-prose",
            f"The frame, {frame}, is taken from a {NOTE}: "
            f"{quoted(pair.ra.whole.column.note, 100)}. If it is right, pass "
            f"{fix(source=in_full(frame))}; if not, give the right frame instead.",
        )
