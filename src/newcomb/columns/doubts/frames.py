"""Doubts about the frame."""

from collections.abc import Iterator

from newcomb.columns.roles.evidence import Candidate
from newcomb.columns.roles.frames import NOTE, frames_in, mixed_frames, one_customary_epoch
from newcomb.columns.roles.search import Search
from newcomb.core.frames import is_equatorial
from newcomb.errors import quoted
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.phrases import Hint
from newcomb.vocabulary.spellings import says


def frames_of_rows(search: Search, unused: list[Candidate]) -> Iterator[str]:
    reading, columns = search.reading, search.columns
    if search.pair.own or (not reading.frame.equinox and not is_equatorial(reading.frame)):
        return
    # Under names that state the equinox, a column of epochs is what it says.
    settled = {c.label for c in columns.all if reading.frame_in_columns and c.quantity != "frame"}
    mixed = mixed_frames(columns, settled | {str(reading.frame_column)})
    told = search.pair.hint or search.options.epoch is not None
    epoch = None if told else one_customary_epoch(columns)
    suspects = [*unused, *filter(None, [epoch])]
    for c in [mixed] if mixed else [c for c in suspects if _may_give_another(search, c, epoch)]:
        values = ", ".join(quoted(v, 12) for v in columns.cells(c).unique(maintain_order=True)[:3])
        yield (
            f"{quoted(c.label)} may give the equinox of each row ({values}), but every row is "
            f"read as {reading.frame}. If it does, pass that to --from, for one part of the "
            "table at a time."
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


def other_axes(search: Search, _unused: list[Candidate]) -> Iterator[str]:
    frame, pair, columns = search.reading.frame, search.pair, search.columns
    if is_equatorial(frame) or pair.own:
        return
    if not columns.systems and not pair.hint and not search.options.ra:
        yield (
            f"{quoted(pair.ra.whole.label)} and {quoted(pair.dec.whole.label)} are read as a "
            f"longitude and a latitude, as asked. To convert RA and Dec into {frame}, pass that to "
            "--to instead; otherwise name the columns with --ra and --dec."
        )
    if search.options.source is None and frame.equinox and not pair.hint.equinox:
        yield (
            f"The file does not say for which equinox {quoted(pair.ra.whole.label)} is; J2000 is "
            "assumed. For another, pass --from ecliptic:B1950 or the like."
        )
    said = (text for text in columns.info.remarks if says(text, "lund", "ohlsson", "old galactic"))
    if search.options.source is None and frame == "galactic" and (text := next(said, None)):
        yield (
            f"The coordinates are read in the galactic system of 1958, but the file remarks "
            f"{quoted(text, 100)}. For the older one, pass --from galactic-lund."
        )
    motions = [c.label for c in columns.all if parse_name(c.label).quantity in ("pm_dec", "pm")]
    motions = [name for name in motions if name not in (*search.reading.columns, *search.ignored)]
    if motions and columns.systems and not search.reading.has_motion:
        yield (
            f"The proper motion in {quoted(motions[0])} is not used, since it is not said to be "
            f"along the axes of {frame}. If it is, name it with --pm-ra and --pm-dec."
        )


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
