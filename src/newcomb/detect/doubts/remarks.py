"""Doubts that titles and comments raise. Some come to light only as the rows are read."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from newcomb.advice import fix, option
from newcomb.core.frames import is_equatorial
from newcomb.core.stated_frames import YEAR, StatedFrame
from newcomb.detect.roles.search import Search
from newcomb.errors import Notice, quoted
from newcomb.formats.model import EpochLine, Section, TableInfo
from newcomb.line_numbers import LineNumbers
from newcomb.read.reading import Reading
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.dates import Dates
from newcomb.vocabulary.descriptions import is_other_date
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.phrases import HISTORY, epoch_mentions, frames_mentioned
from newcomb.vocabulary.spellings import says

_FOR_A_YEAR = re.compile(
    rf"(?:\b(?:for|at|to|in|beginning of|middle of|year) |\b(?=\d{{4}}\.\d))({YEAR})\b"
)
_BETWEEN_WORDS = r"[\s:;,=]+"
_SCALE = re.compile(
    r"(?i)\b(?:deci|centi)-?(?:sec|min)|tenths|hundredths|units? of|(?:\bx|times|by) ?10+\b"
)


class RemarkContext(NamedTuple):
    """What detection knows, that a remark is judged by."""

    frame_in_columns: bool  # the position's own name or description states it
    dates_found: bool  # the epoch is a column that the user has not named
    other_columns: frozenset[str]  # those that are taken to be something else
    only_year: float | None  # if that column has the same one in all its rows


def remark_context(search: Search) -> RemarkContext:
    epoch, years = search.reading.epoch, set[float]()
    if isinstance(epoch, Dates):
        values = search.columns.numbers(search.columns.named(epoch.column, ""))
        years = set() if values is None else set(values.tolist())
    return RemarkContext(
        search.frame_in_columns,
        isinstance(search.reading.epoch, Dates) and search.options.epoch is None,
        frozenset(name for name, verdict in search.verdicts.items() if verdict == "something else"),
        years.pop() if len(years) == 1 else None,
    )


def remark_notices(
    info: TableInfo, reading: Reading, context: RemarkContext, last_row: int
) -> list[Notice]:
    """For the first remark of each kind: one that states another frame, epoch or unit.

    `last_row` is the line of the last row. A comment below that has no rows to speak for.
    """
    sections = [s for s in info.sections if s.line < last_row and reading.rows.by_sections]
    dated = [e for e in info.epoch_lines if e.line < last_row and reading.row_epochs.by_sections]
    notices = [*_of_headings(info, sections), *_of_epoch_lines(info, dated, reading)]

    def remarks(followed: Iterable[int]) -> list[str]:
        lines = set(followed)
        return [*info.remarks, *(late.text for late in info.late_remarks if late.line not in lines)]

    def unused(code: str, text: str, advice: str) -> Notice:
        return Notice(
            code,
            f"{info.name} remarks {quoted(text, 200)}, which is not used. If that is {advice}.",
        )

    for text in remarks(section.line for section in sections):
        if _states_another_frame(info, text, reading, context):
            advice = (
                f"the frame of all rows, give it with {option('source')}; if of some, say so in a "
                "plan, under [[rows]]"
            )
            notices.append(unused("remark-states-frame", text, advice))
            break
    unfollowed = [
        e.text for e in info.epoch_lines if e not in dated and not _is_the_epoch(e.epoch, reading)
    ]
    for text in remarks([s.line for s in sections] + [e.line for e in dated]):
        if text in unfollowed or _states_another_epoch(text, reading, context):
            advice = (
                f"the date of the positions, give it with {option('epoch')}; if their equinox, "
                "call it so"
            )
            notices.append(unused("remark-states-epoch", text, advice))
            break
    if text := next((text for text in remarks(()) if _states_a_scale(text, reading)), ""):
        advice = "a unit that is not applied, give the column a scale in a plan"
        notices.append(unused("remark-states-unit", text, advice))
    return notices + list(_of_motions(info, remarks(()), reading, context))


def _of_headings(info: TableInfo, sections: list[Section]) -> Iterator[Notice]:
    if headings := [section for section in sections if not section.explicit]:
        yield Notice(
            "heading-gives-frame",
            f"{info.name}, line {headings[0].line}: {quoted(headings[0].text)} is taken to give "
            "the frame of the rows below it. If it does not, reword it.",
            lines=LineNumbers.of(heading.line for heading in headings),
        )


def _of_epoch_lines(info: TableInfo, lines: list[EpochLine], reading: Reading) -> Iterator[Notice]:
    """A sentence may be about something else, and observers write "epoch 2000" for the equinox."""
    usual = reading.frame.default_epoch
    unsure = [
        e for e in lines if e.epoch != usual and (not e.explicit or e.epoch.year in (1950, 2000))
    ]
    if unsure:
        yield Notice(
            "comment-gives-epoch",
            f"{info.name}, line {unsure[0].line}: {quoted(unsure[0].text)} is taken to give the "
            "date of the rows below it. If it is their equinox, call it so; if neither, pass "
            f"{fix(epoch_sections=False)}.",
            lines=LineNumbers.of(line.line for line in unsure),
        )


def _is_the_epoch(epoch: Epoch, reading: Reading) -> bool:
    used = reading.frame.default_epoch if reading.epoch is None else reading.epoch
    return isinstance(used, Epoch) and used.year == epoch.year


def _of_motions(
    info: TableInfo, remarks: list[str], reading: Reading, context: RemarkContext
) -> Iterator[Notice]:
    for text in () if reading.has_motion else remarks:
        named = sorted(context.other_columns & set(re.split(_BETWEEN_WORDS, text)))
        if named and says(text, "proper motion", "proper motions"):
            yield Notice(
                "motion-not-used",
                f"{quoted(named[0])} is not used, but {info.name} remarks {quoted(text, 200)}. To "
                f"use a proper motion, name it with {option('pm_ra')} and {option('pm_dec')}; if "
                f"it is none, pass {fix(ignore=named)}.",
                columns=named,
            )


def _states_another_frame(
    info: TableInfo, text: str, reading: Reading, context: RemarkContext
) -> bool:
    if reading.rows.columns or not (is_equatorial(reading.frame) or reading.frame.equinox):
        return False
    planned = (rule.frame for rule in reading.rows.rules)
    known = [StatedFrame.of(f) for f in (reading.frame, reading.rows.default, *planned) if f]
    others = [said for said in frames_mentioned(text) if not any(map(said.fits, known))]
    words = [f"{said.equinox.year:g}" for said in others if said.equinox]
    if is_equatorial(reading.frame):
        words += _other_systems(text, known)
    # Where the position states its own, the remark may be about other columns.
    columns = info.columns if words and context.frame_in_columns else []
    said = (f"{c.name} {c.description} {parse_name(c.name).stated.equinox}" for c in columns)
    elsewhere = " ".join(said).upper()
    return any(word not in elsewhere for word in words)


def _other_systems(text: str, known: list[StatedFrame]) -> list[str]:
    """A system with no year counts only in a sentence about the positions. FK5 passes for ICRS."""
    if not says(text, "{place}", "frame", "system", "radesys") or re.search(HISTORY, text):
        return []
    systems = [said.system.upper() for said in frames_mentioned(text) if said.system]
    ours = {str(frame.system).startswith("fk4") for frame in known}
    return systems if ours.isdisjoint(system == "FK4" for system in systems) else []


def _states_another_epoch(text: str, reading: Reading, context: RemarkContext) -> bool:
    years = [float(match[1].lstrip("BJbj")) for match in epoch_mentions(text)]
    if reading.epoch is not None:
        # Motions are applied from a column of dates, though the places may have been moved already.
        reduced = says(text, "{place} ... {epoch}") and not says(text, "mean epoch")
        differs = any(year != context.only_year for year in years)
        return context.dates_found and reading.has_motion and reduced and differs
    if reading.has_motion and says(text, "{place}", "{motion}", "{observed}", "{epoch}", "stars"):
        # So much rests on it that any year will do, but for the likes of "published in 1955".
        loose = _FOR_A_YEAR.finditer(text)
        years += [float(m[1]) for m in loose if not is_other_date(text[: m.start()][-25:])]
    return any(year != reading.frame.default_epoch.year for year in years)


def _states_a_scale(text: str, reading: Reading) -> bool:
    parts = (part for angle in (reading.ra, reading.dec) for part in (angle.minutes, angle.seconds))
    plain = {part.column for part in parts if part and part.scale == 1}
    return bool(_SCALE.search(text) and plain & set(re.split(_BETWEEN_WORDS, text)))
