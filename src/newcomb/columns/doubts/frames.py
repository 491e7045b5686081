"""Doubts about the frame."""

from collections.abc import Iterator

from newcomb.columns.roles.evidence import Candidate
from newcomb.columns.roles.frame_columns import frames_in, mixed_frames, one_customary_epoch
from newcomb.columns.roles.frames import NOTE
from newcomb.columns.roles.search import Search, as_argument
from newcomb.core.frames import is_equatorial
from newcomb.errors import quoted
from newcomb.vocabulary.phrases import Hint


def frames_of_rows(search: Search, unused: list[Candidate]) -> Iterator[str]:
    reading, columns = search.reading, search.columns
    if (
        search.pair.own
        or reading.rows.columns
        or (not reading.frame.equinox and not is_equatorial(reading.frame))
    ):
        return
    # Under names that state the equinox, a column of epochs is what it says.
    settled = {c.label for c in columns.all if reading.frame_in_columns and c.quantity != "frame"}
    mixed = mixed_frames(columns, settled)
    told = search.pair.hint or search.options.epoch is not None
    epoch = None if told else one_customary_epoch(columns)
    suspects = [*unused, *filter(None, [epoch])]
    for c in [mixed] if mixed else [c for c in suspects if _may_give_another(search, c, epoch)]:
        values = ", ".join(quoted(v, 12) for v in columns.cells(c).unique(maintain_order=True)[:3])
        yield (
            f"{quoted(c.label)} may give the equinox of each row ({values}), but every row is "
            f"read as {reading.frame}. If it does, pass --frame-column {as_argument([c])}."
        )


def _may_give_another(search: Search, column: Candidate, epoch: Candidate | None) -> bool:
    if column.error or not (column.quantity == "frame" or column.nameless or column is epoch):
        return False
    if frames := frames_in(search.columns, column):
        return not all(Hint.of(frame).fits(Hint.of(search.reading.frame)) for frame in frames)
    # Its name says so, but its cells are not understood. A "frame" of numbers counts exposures.
    exposures = "frame" in column.label.lower() and search.columns.numbers(column) is not None
    filled = len(search.columns.cells(column)) > 0
    return filled and not (column.nameless or exposures or search.reading.frame_in_columns)


def contradictions(search: Search, _unused: list[Candidate]) -> Iterator[str]:
    frame, pair = search.reading.frame, search.pair
    if search.options.source is not None or not frame.equinox:
        return
    opposite = f"{'J' if frame.equinox.scale == 'B' else 'B'}{frame.equinox.year:g}"
    for part in [p for p in pair.parts if opposite in f"{p.label} {p.column.description}"][:1]:
        yield (
            f"{quoted(part.label)} is read as {frame} ({pair.evidence}), but is also said to be "
            f"{opposite}. If that is right, pass --from {opposite}."
        )
    if pair.evidence == NOTE:
        yield f"The frame, {frame}, is taken from a {NOTE}. If it is wrong, pass --from."
