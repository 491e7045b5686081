"""Find the frame of a position: in its own columns, a column of frames, the table or a comment."""

import re
from dataclasses import replace

from newcomb.columns.roles.coordinates import Pair
from newcomb.columns.roles.evidence import Candidate, Candidates
from newcomb.core.frames import Frame, is_equatorial, settle
from newcomb.errors import InputError, Remark, quoted
from newcomb.vocabulary.phrases import Hint, frame_in_cell, frame_in_remarks, hint_in_words
from newcomb.vocabulary.spellings import says

NOTE = "note in the ReadMe"


class FrameNotStated(InputError):
    """Neither the file nor the user gives the frame."""

    example = "fk4"  # a frame in which the same columns can be read


def with_frame(
    pair: Pair, columns: Candidates, source: Frame | str | None, *, last: bool, alone: bool
) -> Pair:
    """With what the rest of the table adds to the pair's own word.

    The table's keywords describe it if it is the `last` appended, and comments if it is `alone`.
    """
    column = pair.frame_column
    if columns.systems and not pair.own:
        return replace(pair, hint=_of_other_axes(pair, columns, last=last))
    if not pair.own and not pair.hint.equinox and pair.hint.system != "icrs":
        column = _frame_column(columns)
    if column and (frame := frame_in_cell(columns.sample.first(column.label))):
        evidence = f"column {quoted(column.label)}"
        return replace(pair, hint=Hint.of(frame), evidence=evidence, frame_column=column)
    pair = replace(pair, frame_column=None)
    table = columns.info.frame
    fitting = last and table and is_equatorial(table) != bool(columns.systems)
    if fitting and (hint := pair.hint.completed(Hint.of(table))) != pair.hint:
        evidence = " and ".join(filter(None, (pair.evidence, "table metadata")))
        return replace(pair, hint=hint, evidence=evidence)
    if pair.hint:
        return pair
    if source is None and (noted := hint_in_words(pair.ra.whole.column.note)):
        return replace(pair, hint=noted, evidence=NOTE)
    if alone and (said := frame_in_remarks(columns.info.remarks)):
        return replace(pair, hint=said, evidence="comment")
    return pair


def _of_other_axes(pair: Pair, columns: Candidates, *, last: bool) -> Hint:
    """The table's frame may say which longitude it is. Any equinox of the table's will do."""
    hint, table = pair.hint, columns.info.frame if last else None
    if table and not is_equatorial(table):
        hint = hint.completed(Hint.of(table))
    said = Hint.of(table) if table and table.equinox else frame_in_remarks(columns.info.remarks)
    if hint.system == "ecliptic" and says(
        pair.ra.whole.column.description, "of date", "of the date"
    ):
        return Hint()
    if hint.system == "ecliptic":
        return Hint(hint.system, hint.equinox or said.equinox)
    return hint if hint.system else Hint()


def _frame_column(columns: Candidates) -> Candidate | None:
    """By its name or description; or else one that holds nothing but the likes of B1950."""
    named = (
        c for c in columns.of("frame") if not c.tag and (not c.inferred or "values" in c.sources)
    )
    marked = (
        c
        for c in columns.of("")
        if not c.other
        and re.match(r"(?i)[BJ][12]|fk[45]|icrs", columns.sample.first_text(c.label) or "")
        and all(map(frame_in_cell, columns.cells(c).unique()))
    )
    return next(named, None) or next(marked, None)


def frames_in(columns: Candidates, column: Candidate) -> set[Frame]:
    """The frames that its cells begin with, if all of them do."""
    first = columns.sample.first_text(column.label)
    if not first and column.quantity:  # it may hold numbers. A lazy table is not computed for this
        first = next(iter(columns.sample.cells(column.label)), None)
    if not first or not frame_in_cell(first.split()[0]):
        return set()
    words = columns.cells(column).str.extract(r"^(\S+)").unique()
    frames = [frame_in_cell(word) for word in words]
    # A bare year is an equinox only if it is a customary one: 1965 and 1970 are dates.
    dates = any(
        word[0].isdecimal() and float(word) % 25 and float(word) != 1855
        for word, frame in zip(words, frames, strict=True)
        if frame
    )
    return {frame for frame in frames if frame} if all(frames) and not dates else set()


def one_customary_epoch(columns: Candidates) -> Candidate | None:
    """Observers often write "epoch" for the equinox."""
    return next((c for c in columns.of("epoch") if len(frames_in(columns, c)) == 1), None)


def mixed_frames(columns: Candidates, used: set[str]) -> Candidate | None:
    """A column that seems to give the rows different equinoxes."""
    found = (
        c for c in columns.of("", "frame", "epoch", "date") if c.label not in used and not c.other
    )
    return next((c for c in found if len(frames_in(columns, c)) > 1), None)


def frame_of(
    pair: Pair, columns: Candidates, source: Frame | str | None
) -> tuple[Frame, str, list[str]]:
    """The frame of the chosen pair, the evidence for it, and notices."""
    stated = pair.hint.frame()
    frame = settle(source, stated)
    remedy = "State it with --from (source= in Python): fk4 for B1950, fk4:B1900, fk5 or icrs."
    if columns.systems:
        remedy = "State it with --from (source= in Python): galactic, ecliptic or ecliptic:B1950."
    if frame is None:
        if found := mixed_frames(columns, set()):
            remedy = (
                f"{quoted(found.label)} looks like an equinox for each row. If it is, split the "
                "table by it, since --from would apply one frame to every row. Otherwise s"
            ) + remedy[1:]
        elif found := one_customary_epoch(columns):
            year = columns.cells(found)[0]
            remedy += f" {quoted(found.label)} is {year} in every row, and may be the equinox."
        elif said := next((text for text in columns.info.remarks if hint_in_words(text)), None):
            remedy += f" The file remarks: {quoted(said, 100)}."
        error = FrameNotStated(
            f"{columns.info.name} does not say in which frame {quoted(pair.ra.whole.label)} and "
            f"{quoted(pair.dec.whole.label)} are."
            + "".join(f"\n{notice}" for notice in columns.info.notices),
            remedy,
        )
        error.example = "galactic" if columns.systems else "fk4"
        raise error
    if source is None:
        for part in (part for part in pair.parts if part.conflict):
            raise InputError(f"{columns.place(part)}: {part.conflict}.", remedy)
        return frame, pair.evidence, []
    if stated is None:
        return frame, "--from", []
    if stated == frame:
        return frame, f"--from and {pair.evidence}", []
    return (
        frame,
        "--from",
        [Remark(f"The file says {stated} ({pair.evidence}); {frame} is used, as asked.")],
    )
