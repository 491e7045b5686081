"""Doubts that titles and comments raise. Some come to light only as the rows are read."""

import re
from functools import partial

from newcomb.advice import option
from newcomb.core.frames import is_equatorial
from newcomb.errors import Notice, quoted
from newcomb.formats.model import TableInfo
from newcomb.line_numbers import LineNumbers
from newcomb.read.reading import Reading
from newcomb.vocabulary.descriptions import is_other_date
from newcomb.vocabulary.phrases import YEAR, StatedFrame, epoch_mentions, frames_mentioned
from newcomb.vocabulary.spellings import says

_FOR_A_YEAR = re.compile(
    rf"(?:\b(?:for|at|to|in|beginning of|middle of|year) |\b(?=\d{{4}}\.\d))({YEAR})\b"
)
_BETWEEN_WORDS = r"[\s:;,=]+"
_SCALE = re.compile(
    r"(?i)\b(?:deci|centi)-?(?:sec|min)|tenths|hundredths|units? of|(?:\bx|times|by) ?10+\b"
)


def remark_notices(info: TableInfo, reading: Reading) -> list[Notice]:
    """For the first remark of each kind: one that states another frame, epoch or unit."""
    notices = []
    followed = info.sections if reading.rows.by_sections else []
    remarks = [text for text in info.remarks if all(text != s.text for s in followed)]
    if headings := [section for section in followed if not section.explicit]:
        notices.append(
            Notice(
                "heading-gives-frame",
                f"{info.name}, line {headings[0].line}: {quoted(headings[0].text)} is taken to "
                "give the frame of the rows below it. If it does not, reword it.",
                lines=LineNumbers.of(heading.line for heading in headings),
            )
        )
    for code, doubts, remedy in (
        (
            "remark-states-frame",
            partial(_states_another_frame, info),
            f"the frame of some rows, convert those separately, with {option('source')}",
        ),
        (
            "remark-states-epoch",
            _states_another_epoch,
            f"the date of the positions, give it with {option('epoch')}; if their equinox, call "
            "it so",
        ),
        (
            "remark-states-unit",
            _states_a_scale,
            "a unit that is not applied, give the column a scale in a plan",
        ),
    ):
        if text := next((text for text in remarks if doubts(text, reading)), None):
            notices.append(
                Notice(
                    code,
                    f"{info.name} remarks {quoted(text, 200)}, which is not used. If that is "
                    f"{remedy}.",
                )
            )
    if not reading.has_motion:
        unused = {name for name, verdict in reading.verdicts.items() if verdict == "something else"}
        for text in (
            text for text in info.remarks if says(text, "proper motion", "proper motions")
        ):
            if named := sorted(unused & set(re.split(_BETWEEN_WORDS, text))):
                notices.append(
                    Notice(
                        "motion-not-used",
                        f"{quoted(named[0])} is not used, but {info.name} remarks "
                        f"{quoted(text, 200)}. To use a proper motion, name it with "
                        f"{option('pm_ra')} and {option('pm_dec')}.",
                        columns=named[:1],
                    )
                )
    return notices


def _states_another_frame(info: TableInfo, text: str, reading: Reading) -> bool:
    if reading.rows.columns or not (is_equatorial(reading.frame) or reading.frame.equinox):
        return False
    frames = [StatedFrame.of(frame) for frame in (reading.frame, reading.rows.default) if frame]
    others = [stated for stated in frames_mentioned(text) if not any(map(stated.fits, frames))]
    years = [f"{stated.equinox.year:g}" for stated in others if stated.equinox]
    # Where the position states its own, the remark may be about other columns.
    columns = info.columns if years and reading.frame_in_columns else []
    words = " ".join(f"{column.name} {column.description}" for column in columns)
    return any(year not in words for year in years)


def _states_another_epoch(text: str, reading: Reading) -> bool:
    years = [float(match[1].lstrip("BJbj")) for match in epoch_mentions(text)]
    if reading.epoch is not None:
        # Motions are applied from a column of dates, though the places may have been moved already.
        by_column = any(
            c.role.startswith("epoch") and c.evidence != "option" and c.how for c in reading.choices
        )
        reduced = says(text, "{place} ... {epoch}") and not says(text, "mean epoch")
        return by_column and reading.has_motion and reduced and bool(years)
    if reading.has_motion and says(text, "{place}", "{motion}", "{observed}", "{epoch}", "stars"):
        # So much rests on it that any year will do, but for the likes of "published in 1955".
        loose = _FOR_A_YEAR.finditer(text)
        years += [float(m[1]) for m in loose if not is_other_date(text[: m.start()][-25:])]
    return any(year != reading.frame.default_epoch.year for year in years)


def _states_a_scale(text: str, reading: Reading) -> bool:
    parts = (part for angle in (reading.ra, reading.dec) for part in (angle.minutes, angle.seconds))
    plain = {part.column for part in parts if part and part.factor == 1}
    return bool(_SCALE.search(text) and plain & set(re.split(_BETWEEN_WORDS, text)))
