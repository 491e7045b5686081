"""Find the frame of a position: in its own columns, its rows, the table or a comment."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from newcomb.advice import fix, option
from newcomb.core.frames import Frame, generation, is_equatorial, settle
from newcomb.detect.options import ColumnOptions
from newcomb.detect.roles.axes import is_vague
from newcomb.detect.roles.coordinates import Pair
from newcomb.detect.roles.evidence import Candidate, Candidates
from newcomb.detect.roles.frame_columns import frame_columns, mixed_frames, one_customary_epoch
from newcomb.detect.roles.search import ignoring, labels, listed
from newcomb.errors import InputError, Notice, Remark, quoted
from newcomb.read.row_frames import RowFrames
from newcomb.vocabulary.phrases import StatedFrame, frame_in_remarks, frame_in_words
from newcomb.vocabulary.row_frames import NoFrame, frame_in_heading, frame_of_row, is_unmistakable
from newcomb.vocabulary.spellings import says

NOTE = "note in the ReadMe"


class FrameNotStated(InputError):
    """Neither the file nor the user gives the frame."""

    example = "fk4"  # a frame in which the same columns can be read


class Framing(NamedTuple):
    frame: Frame
    rows: RowFrames
    evidence: str
    notices: list[Notice]


def with_frame(
    pair: Pair, columns: Candidates, source: Frame | str | None, *, last: bool, alone: bool
) -> Pair:
    """With what the rest of the table adds to the pair's own word.

    The table's keywords describe it if it is the `last` appended, and comments if it is `alone`.
    """
    found = pair.frame_columns if pair.appended_suffix else frame_columns(pair, columns)
    if columns.systems and not pair.appended_suffix:
        pair = replace(pair, stated=_of_other_axes(pair, columns, last=last))
        found = found * (pair.stated.system == "ecliptic" or (alone and not pair.stated.system))
    else:
        pair = _with_table_s_frame(pair, columns, source, last=last, alone=alone)
    pair = replace(pair, frame_columns=(), by_sections=alone and not pair.appended_suffix)
    return with_frame_columns(pair, columns, found) if found else pair


def with_frame_columns(pair: Pair, columns: Candidates, found: Sequence[Candidate]) -> Pair:
    otherwise = pair.otherwise if pair.frame_columns else pair.stated
    pair = replace(pair, frame_columns=tuple(found), otherwise=otherwise)
    if frame := _oldest(_stated(_rule(pair, columns, ()), columns)):
        return replace(pair, stated=StatedFrame.of(frame), evidence=f"column {listed(list(found))}")
    return pair


def _with_table_s_frame(
    pair: Pair, columns: Candidates, source: Frame | str | None, *, last: bool, alone: bool
) -> Pair:
    table = columns.info.frame
    fitting = last and table and is_equatorial(table) != bool(columns.systems)
    if fitting and (stated := pair.stated.completed(StatedFrame.of(table))) != pair.stated:
        evidence = " and ".join(filter(None, (pair.evidence, "table metadata")))
        return replace(pair, stated=stated, evidence=evidence)
    if pair.stated:
        return pair
    if source is None and (noted := frame_in_words(pair.ra.whole.column.note)):
        return replace(pair, stated=noted, evidence=NOTE)
    if alone and (said := _in_remarks(columns)):
        return replace(pair, stated=said, evidence="comment")
    return pair


def _in_remarks(columns: Candidates) -> StatedFrame:
    """A line with rows below it is about those, and not about the rows above."""
    head, info = columns.sample.head, columns.info
    last = max(head([]).numbers, default=0) if head and info.sections else 0
    heading = {section.text for section in info.sections if section.line < last}
    remarks = [text for text in info.remarks if text not in heading]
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


def _rule(pair: Pair, columns: Candidates, nulls: Sequence[str]) -> RowFrames:
    system = (pair.otherwise if pair.frame_columns else pair.stated).system
    special = system == "fk4-no-e" or (system and columns.systems)
    labels = tuple(column.label for column in pair.frame_columns)
    return RowFrames(labels, pair.by_sections, system if special else None, tuple(map(str, nulls)))


def _stated(rule: RowFrames, columns: Candidates) -> list[Frame | NoFrame]:
    """What the first rows say of themselves."""
    sample, info = columns.sample, columns.info
    if not (rule.columns or info.sections):
        return [NoFrame.UNSTATED]
    if sample.head:
        return list(rule.stated(sample.head(rule.columns), info.sections))
    return [frame_of_row(" ".join(sample.first(c) or "" for c in rule.columns), rule.system)]


def _stated_in_all(rule: RowFrames, columns: Candidates) -> list[Frame | NoFrame]:
    """Or enough to show that the list is mixed."""
    sample, found = columns.sample, dict.fromkeys(_stated(rule, columns))
    may_differ = rule.columns or (rule.by_sections and columns.info.lines)
    if may_differ and sample.whole:
        for batch, sections in sample.whole(rule.columns) if len(found) == 1 else ():
            found |= dict.fromkeys(rule.stated(batch, sections))
    return list(found)


def _oldest(stated: Sequence[Frame | NoFrame]) -> Frame | None:
    frames = (frame for frame in stated if isinstance(frame, Frame))
    return min(frames, key=lambda f: (not is_equatorial(f), generation(f)), default=None)


def frame_of(pair: Pair, columns: Candidates, options: ColumnOptions) -> Framing:
    """--from is for the rows that state no frame. It replaces one only if all rows state that."""
    source, rule = options.source, _rule(pair, columns, options.null)
    general = (pair.otherwise if pair.frame_columns else pair.stated).frame()
    seen = _stated(rule, columns)
    first = _oldest(seen) or general
    if first and settle(source, first) != first:
        seen = _stated_in_all(rule, columns)
    # The line above the first section is a statement like the later ones.
    lines = [general] if general and not rule.columns and NoFrame.UNSTATED in seen else []
    frames = {frame for frame in (*seen, *lines) if isinstance(frame, Frame)}
    silent = NoFrame.UNSTATED in seen and not lines
    mixed = len(frames) + silent > 1
    default = general if mixed and lines else settle(source, general)
    rule = replace(rule, asked=source, default=default)
    if (
        default is None
        and len(frames) == 1
        and first
        and is_equatorial(first)
        and _is_full(pair, columns)
    ):
        rule = replace(rule, default=first, guessed=True)
    if not mixed and first and settle(source, first) != first:
        rule = replace(rule, overruled=first)
    frame = _oldest([*map(rule.used, seen), *[default or NoFrame.UNSTATED] * (not frames)])
    if frame is None and options.frame_column:
        cell = columns.sample.first(rule.columns[0])
        raise InputError(
            f"{columns.place(pair.frame_columns[0])}: {quoted(cell or '')} is not a frame.",
            f"Give {option('frame_column')} a column that holds the likes of 1950, J2000 or "
            "galactic.",
            code="bad-frame",
        )
    if frame is None:
        raise _not_stated(pair, columns)
    evidence = pair.evidence or "lines among the rows"
    notices = list(_guesses(pair, columns, frames)) if not options.frame_column else []
    if source is None:
        for part in (part for part in pair.parts if part.conflict):
            raise InputError(
                f"{columns.place(part)}: {part.conflict}.", _remedy(columns), code="frames-conflict"
            )
    elif rule.overruled or (silent and general and default != general):
        said, used = (rule.overruled, frame) if rule.overruled else (general, default)
        notices.append(
            Remark(
                "frame-overruled", f"The file says {said} ({evidence}); {used} is used, as asked."
            )
        )
        evidence = option("source")
    else:
        evidence = f"{option('source')} and {evidence}" if first else option("source")
        if mixed and not silent:
            notices.append(
                Remark(
                    "from-not-used",
                    f"Every row states its own frame, so {option('source')} is not used.",
                )
            )
    return Framing(frame, rule, evidence, notices)


def _is_full(pair: Pair, columns: Candidates) -> bool:
    """Where few rows state a frame, it is because theirs is not that of the others."""
    rows = len(columns.cells(pair.ra.whole))
    named = not columns.get("more")  # a list with no header has its names from us
    return any(
        (c.quantity == "frame" and named) or len(columns.cells(c)) * 2 > rows
        for c in pair.frame_columns
    )


def _guesses(pair: Pair, columns: Candidates, frames: set[Frame]) -> list[Notice]:
    """For a column that neither its name nor its cells mark beyond doubt."""
    last = max(part.index for part in pair.parts)
    return [
        Notice(
            "frame-column-assumed",
            f"{quoted(c.label)} is taken as the frame of each row "
            f"({', '.join(sorted(map(str, frames))[:3])}). If it is, pass "
            f"{fix(frame_column=labels(pair.frame_columns))}; if not, {ignoring(c)}.",
            columns=[c.label],
        )
        for c in pair.frame_columns[:1]
        if not c.quantity
        and not (c.nameless and c.index == last + 1)
        and not says(c.label, "system", "sys", "eq")
        and not any(map(is_unmistakable, columns.cells(c).unique().head(50)))
        and not pair.appended_suffix
    ]


def _remedy(columns: Candidates) -> str:
    if columns.systems:
        return f"State it, as with {fix(source='galactic')}; or ecliptic, or ecliptic:B1950."
    return (
        f"State it, as with {fix(source='fk4')} for B1950; or fk4:B1900, fk5, icrs, galactic or "
        "ecliptic."
    )


def _not_stated(pair: Pair, columns: Candidates) -> FrameNotStated:
    remedy = _remedy(columns)
    if found := mixed_frames(columns, set()):
        remedy = (
            f"{quoted(found.label)} is probably the equinox of each row. If it is, pass "
            f"{fix(frame_column=[found.label])}. Otherwise s{remedy[1:]}"
        )
    elif found := one_customary_epoch(columns):
        remedy = (
            f"{quoted(found.label)} is {columns.cells(found)[0]} in the first rows; if that is "
            f"the equinox, pass {fix(frame_column=[found.label])}. Otherwise s{remedy[1:]}"
        )
    elif says(pair.ra.whole.column.description, "of date", "of the date"):
        remedy += " For the equinox of date, give its year, as in ecliptic:J2024 or fk5:J2024."
    elif said := {stated: t for t in columns.info.remarks[::-1] if (stated := frame_in_words(t))}:
        remarks = " and ".join(quoted(text, 100) for text in list(said.values())[::-1][:3])
        remedy += f" The file remarks: {remarks}."
        remedy += (
            " If its parts differ, put a line such as # equinox = 1950 above each; in LaTeX, "
            "\\cutinhead{B1950 coordinates}."
        ) * (len(said) > 1)
    error = FrameNotStated(
        f"{columns.info.name} does not say in which frame {quoted(pair.ra.whole.label)} and "
        f"{quoted(pair.dec.whole.label)} are."
        + "".join(f"\n{notice.template}" for notice in columns.info.notices),
        remedy,
        code="frame-not-stated",
    )
    error.example = "galactic" if columns.systems else "fk4"
    return error
