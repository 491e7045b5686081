"""The account of a text file's lines. A line that could be a row is never skipped in silence."""

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from newcomb.advice import fix
from newcomb.core.frames import Frame
from newcomb.core.stated_frames import YEAR
from newcomb.errors import Notice, counted, quoted
from newcomb.formats.model import EpochLine, LateRemark, LineCount, Section, another_header
from newcomb.formats.text.misfits import POSITION
from newcomb.line_numbers import LineNumbers
from newcomb.vocabulary.phrases import frame_in_remarks
from newcomb.vocabulary.row_frames import (
    NoFrame,
    epoch_in_remark,
    frame_in_heading,
    frame_in_settings,
    frame_of_row,
    setting,
    several_settings,
    states_frame,
)

# What a spreadsheet puts in a cell that it could not work out. It is no comment.
CELL_ERROR = r"^\s*#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)"
# A number or an angle, also as a spreadsheet's text.
NUMBER = re.compile(r"""\s*(?:'|=")?[+−–-]? ?\.?[0-9][0-9 .,:hmsdeEDNSAPM°′″'"+-]{0,80}""")
# Words that may bear on the frame, the epoch, the hemisphere, a unit or a motion.
_WORTH_KEEPING = re.compile(
    r"(?i)\b[BJ]?(?:1[6-9]|2[01])[0-9][0-9]\b|south|s(?:ü|ue?)d|austral|polar|negative|minus"
    r"|\s[−-][0-9]|deci|centi|tenths|hundredths|units? of|motion|galactic|ecliptic|lund|ohlsson"
    r"|fk[45]|icrs|apparent|of (?:the )?date"
)
_MAX_REMARKS, _MAX_COMMENTS = 200, 20_000


class Oddity(NamedTuple):
    """What can be odd about a line. Its notice names the first such line."""

    code: str
    words: str  # {mark} stands for the fix that makes the line's first character a comment mark


SKIPPED = Oddity(
    "comment-like-a-row",
    "has the form of a row, but is skipped, as a comment starting with #, ! or %. If it is a "
    "row, put the name in quotes; if not, pass {mark}",
)
KEPT = Oddity(
    "row-like-a-comment",
    "starts as a comment does, but has the form of a row, and is kept as one. If it is a "
    "comment, pass {mark}",
)
SHORT = Oddity(
    "short-row",
    "has fewer cells than the header, and the last are taken as empty. If that is right, pass "
    f"{fix(short_rows=True)}; if another is missing, correct it",
)
SHIFTED = Oddity(
    "cells-may-be-shifted",
    "has a whole number among decimal positions, so a stray delimiter may have shifted its cells",
)
WORDS = Oddity(
    "not-a-row",
    "is not a row of the table. It is kept, without a position; start it with # to leave it out",
)
SWALLOWED = Oddity(
    "quote-over-rows",
    "opens a quote that runs over what look like further rows, so they are one cell. If it is a "
    "ditto mark, replace it",
)
CUT = Oddity(
    "may-be-cut-short",
    "ends sooner than the others, and has no line end, so the file may be cut short",
)
OUT_OF_STEP = Oddity(
    "out-of-step",
    "has its position out of step with the other rows, so a blank may have been misread. Fill in "
    "every part, or separate the columns with commas",
)
UNUSED_FRAME = Oddity(
    "frame-in-row",
    "seems to state a frame, which is not used. If it is one, put it straight after the "
    "position, in every row",
)
IN_PART = Oddity(
    "fewer-parts", "has fewer parts in its position than the other rows. Check that none is missing"
)


# It is odd only in a file whose comments start so.
STARRED = KEPT._replace(words=KEPT.words.replace("as a comment does", "with a star"))


def is_comment(line: str) -> bool:
    """A line such as `equinox = 1950` counts as one, and so does the end of a Starlink table."""
    if line.lstrip(" ").startswith("#"):
        return not re.match(CELL_ERROR, line)
    return line.strip() == "[EOD]" or setting(line) is not None


def is_marked(line: str) -> bool:
    """As Fortran and MATLAB mark a comment. Unlike #, this counts only if the line is no row."""
    return line.lstrip(" ").startswith(("!", "%"))


def is_starred(line: str) -> bool:
    """JCMT's comment. With numbers in it, it may be a row for SIMBAD's "* alf Cen"."""
    return line.startswith("*") and not has_position(line) and not has_numbers(line.split())


def has_position(line: str) -> bool:
    return bool(
        re.search(
            rf"{POSITION}|[0-9]\.[0-9]+[\s,;|]+[+−-]?[0-9]+\.[0-9]|[0-9]:[0-9][0-9]\S*[\s,;|]+[+−-]?[0-9]+:",
            line[:2000],
        )
    )


def has_numbers(cells: list[str]) -> bool:
    """Enough for a position: two, or one cell that holds both."""
    joint = any(
        re.fullmatch(r"[0-9 :.hms]{6,}[+−-][0-9 :.dms]{4,}", cell.strip()) for cell in cells
    )
    return joint or sum(bool(NUMBER.fullmatch(cell)) for cell in cells) > 1


def is_words(line: str) -> bool:
    """A footer or a heading, such as "(2 rows)", with too few numbers for a position."""
    prose = (
        re.sub(r"\b[12][0-9]{3}\b[.0-9]*", "", line)
        if len(re.findall(r"\b[a-z]{2,}\b", line)) > 3
        else line
    )
    numbers = re.findall(r"(?<![^\s,;|])[+−–-]?[0-9]", prose)
    angle = re.search(r"[0-9][:h][0-9]|[0-9]\.[0-9]{3}", line)
    return len(numbers) < 2 and not angle and any(map(str.isalpha, line))


@dataclass
class Ledger:
    name: str
    notices: list[Notice]
    lines: LineCount = field(default_factory=LineCount)
    remarks: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)  # the latest last
    sections: list[Section] = field(default_factory=list)
    comments: list[tuple[int, str]] = field(default_factory=list)
    late_remarks: list[LateRemark] = field(default_factory=list)
    epoch_lines: list[EpochLine] = field(default_factory=list)
    declared: set[int] = field(default_factory=set)  # lines that start with the plan's own mark
    among_rows: bool = False  # the header is past
    _starred: bool = False  # some comment starts with a star
    # The text of the first line with each oddity, and the numbers of all.
    _odd: dict[Oddity, tuple[str, "array[int]"]] = field(default_factory=dict)

    def comment(self, number: int, line: str, *, like_a_row: bool = False) -> None:
        self.lines.comments += 1
        self._starred |= line.startswith("*")
        if like_a_row and not setting(line) and number not in self.declared:
            self.note(SKIPPED, number, line)
        else:
            self.remark(line, number)
        if len(self.comments) < _MAX_COMMENTS:
            self.comments.append((number, line[:1000]))

    def remark(self, line: str, number: int = 0) -> None:
        text = " = ".join(several_settings(line) or ()) or line[:1000].strip(" \t#!%,;")
        found, is_late = setting(line), self.among_rows
        if number and found:
            self._set(*found, number, text)
        if not _WORTH_KEEPING.search(text):
            return
        if not is_late:
            if len(self.remarks) < _MAX_REMARKS:
                self.remarks.append(text)
            return
        # The first are kept, and the last, which may end the file.
        if len(self.late_remarks) >= 2 * _MAX_REMARKS:
            del self.late_remarks[_MAX_REMARKS]
        self.late_remarks.append(LateRemark(number, text))
        if not found and (frame := frame_in_heading(text) or frame_in_remarks([text]).frame()):
            self.sections.append(Section(number, str(frame), text, explicit=False))
        if epoch := epoch_in_remark(text):
            self.epoch_lines.append(EpochLine(number, epoch, text, explicit=bool(found)))

    def _set(self, key: str, value: str, number: int, text: str) -> None:
        if (
            key == "head"
            and self.among_rows
            and _roles(value) != _roles(self.settings.get(key, ""))
        ):
            raise another_header(f"{self.name}, line {number}")
        if key == "frame" and value.isdecimal():  # an exposure
            return
        self.settings.pop(key, None)
        self.settings[key] = value
        words = frame_in_settings(self.settings) if states_frame(key) else ""
        frame = frame_of_row(words)
        # Above the header it is the table's frame; unless it is none that could be converted.
        refused = frame is NoFrame.APPARENT or (key == "coordmode" and frame is NoFrame.UNKNOWN)
        if refused or (self.among_rows and isinstance(frame, Frame)):
            self.sections.append(Section(number, words, text, explicit=True))

    def header_again(self, number: int, line: str, headers: Sequence[str]) -> bool:
        """Whether the line repeats one of the header's, perhaps with another equinox."""
        for header in headers:
            if match := re.match(header_pattern(header), line):
                if len(set(match.groups())) > 1:
                    return False
                self.lines.header += 1
                self.sections += [Section(number, year, line, True) for year in match.groups()[:1]]
                return True
        return False

    def note(self, oddity: Oddity, number: int, line: str) -> None:
        self._odd.setdefault(oddity, (line.strip(), array("q")))[1].append(number)

    def has(self, oddity: Oddity) -> bool:
        return oddity in self._odd

    def close(self) -> None:
        if not self._starred:
            self._odd.pop(STARRED, None)
        for oddity, (line, numbers) in sorted(self._odd.items(), key=lambda item: item[1][1][0]):
            words = oddity.words.replace("{mark}", fix(comment=line[:1]))
            text = f"{self.name}, line {numbers[0]}: {quoted(line)} {words}."
            if len(numbers) > 1:
                text += f" There are {counted(len(numbers), 'such line')}."
            self.notices.append(Notice(oddity.code, text, lines=LineNumbers.of(numbers)))
        self._odd.clear()


@lru_cache(maxsize=16)
def header_pattern(header: str) -> str:
    """The same line, with a group in place of its equinox if it has just one."""
    parts = re.split(rf"([BJ]?{YEAR})", header)
    if len(set(parts[1::2])) != 1 or len(parts) > 20:
        parts = [header]
    # Polars takes no backslash before a letter or a space.
    escaped = (re.sub(r"[\\.+*?()|\[\]{}^$]", r"\\\g<0>", part) for part in parts[::2])
    return r"^\s*" + f"([BJ]?{YEAR})".join(escaped) + r"\s*$"


def _roles(head: str) -> list[str]:
    """The names in GBT's head=, whatever the axes."""
    return head.lower().replace("glon", "ra").replace("glat", "dec").split()
