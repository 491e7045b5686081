"""The likeliest fixed layout of a file: its keys, and what there is to say about it."""

import re
import shlex
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from newcomb.advice import either, fix, for_command, option
from newcomb.detect.found import Found
from newcomb.detect.layout.digits import columns
from newcomb.detect.layout.digits.angles import Angle
from newcomb.detect.layout.digits.lines import MARGIN, Excerpt, Grid, excerpt_of
from newcomb.detect.layout.digits.positions import Position, Ranking, ranked
from newcomb.detect.layout.wishes import Wishes
from newcomb.errors import InputError, Notice, Remark, counted, printable, quoted
from newcomb.formats.text.delimited.header import LINES_UNDER_HEADER, uncommented
from newcomb.formats.text.delimited.line_kinds import split
from newcomb.formats.text.delimited.reader import Part
from newcomb.formats.text.ledger import has_position
from newcomb.formats.text.lines import TextFile
from newcomb.line_numbers import LineNumbers
from newcomb.plan.model import Flat
from newcomb.plan.spans import Span
from newcomb.theory.constants import Mask
from newcomb.vocabulary.axes import names_a_position

_LINES_SHOWN, _WIDTH_SHOWN = 3, 110


@dataclass(frozen=True)
class Finding:
    name: str  # of the file
    ranking: Ranking
    keys: Flat
    lines: dict[int, str]  # the sample, from the first row to the last
    grid: Grid  # of those lines
    below: dict[int, str]  # the lines with content after the last row

    @property
    def fits(self) -> Mask:
        return np.asarray(np.any([p.fits(self.grid) for p in self.ranking.positions], axis=0))

    @property
    def has_odd_decimals(self) -> bool:
        return any(position.is_uneven for position in self.ranking.positions)

    def as_rival(self) -> Notice:
        return Notice(
            "split-assumed",
            f"RA and Dec are read to the ends of their words, but the last digits there are unlike "
            f"decimals, and may be another column:\n{self._shown(1)}\nIf they are decimals, pass "
            f"{fix(layout='list')}; if the position is as marked, {fix(layout='fixed')}.",
        )

    def found(self, wishes: Wishes) -> Found:
        """With the notices that the user has not answered."""
        positions, layout = self.ranking.positions, self.keys["layout"]
        found = Found(dict(self.keys), rejected=list(map(self._in_words, self.ranking.rejected)))
        found.evidence["layout"] = f"its digits: {'; '.join(map(self._in_words, positions))}"
        if layout == "fixed" and not wishes.settles("layout"):
            found.notices += self._about_the_fields()
        if self.below and not wishes.settles("lines"):
            found.notices.append(self._about_the_end())
        unsigned = all(p.dec.sign is None and not p.dec.is_polar for p in positions)
        if unsigned and not wishes.settles("dec_as") and any("Dec_d" in k for k in self.keys):
            text = (
                f"No row of {self.name} has a sign, so all are read as north. If that is right, "
                f"pass {fix(dec_as='dec')}; if they are south, {fix(dec_as='south')}; if polar "
                f"distances, {fix(dec_as='npd')} or {fix(dec_as='spd')}."
            )
            found.notices.append(Notice("may-be-south", text))
        return found

    def _about_the_fields(self) -> list[Notice]:
        angles = [angle for p in self.ranking.positions for angle in (p.ra, p.dec)]
        guesses = [self.ranking.doubt] if self.ranking.doubt else []
        if any(angle.end_is_guessed for angle in angles):
            guesses.append("no point or gap shows how many decimals there are")
        if any(angle.repeats_hours for angle in angles):
            guesses.append("blank hours are taken as those above")
        where = "; and ".join(map(_places, self.ranking.positions))
        text = f"{self.name} is read at fixed places: {where}.\n{self._shown(1)}"
        if not guesses:
            return [Remark("fields-found", text, doubts=["layout"])]
        advice = (
            f"If it is right, pass {fix(layout='fixed')}; if not, edit the plan that newcomb "
            "inspect saves."
        )
        return [
            Notice("fields-assumed", f"{text}\nThat is a guess: {'; '.join(guesses)}. {advice}")
        ]

    def _about_the_end(self) -> Notice:
        return Notice(
            "footer-skipped",
            f"Skipped below the table: {counted(len(self.below), 'line')}, from "
            f"{quoted(next(iter(self.below.values())).strip())}. If that is right, pass "
            f"{fix(lines=self.keys['lines'])}.",
            lines=LineNumbers.of(self.below),
        )

    def stop(self, source: object) -> InputError:
        """For a layout that does not clearly win."""
        frame = for_command(f" {fix(source=str(source))}") if source else ""
        path, plan = shlex.quote(self.name), shlex.quote(f"{PurePath(self.name).stem}.toml")
        in_python = f"{self.name!r}, {str(source)!r}" if source else repr(self.name)
        saving = either(
            command=f"newcomb inspect {path}{frame} --save-plan {plan}",
            python=f"newcomb.inspect({in_python}).save({PurePath(self.name).stem + '.toml'!r})",
        )
        return InputError(
            f"{self.name}: the place of its position is not certain, since {self.ranking.doubt}. "
            f"The likeliest is:\n{self._shown(_LINES_SHOWN)}",
            f"If that is right, pass {fix(layout='fixed')}. To save it as a plan that you can "
            f"edit and give to {option('plan')}, run:\n    {saving}",
            code="ambiguous-layout",
        )

    def _shown(self, count: int) -> str:
        """Some lines that fit, over a ruler that marks each part."""
        angles = [angle for p in self.ranking.positions for angle in (p.ra, p.dec)]
        ruler = [" "] * self.grid.width
        for angle in angles:
            ruler[angle.start : angle.end] = _ruler(angle)
        end = max(angle.end for angle in angles) + 10
        start, rows = max(MARGIN, end - _WIDTH_SHOWN), np.flatnonzero(self.fits)
        chosen = np.unique(rows[np.linspace(0, len(rows) - 1, count + 2).astype(int)[1:-1]])
        lines = [" " * MARGIN + self.grid.lines[k].replace("\t", " ") for k in chosen]
        return "\n".join(
            f"    {printable(s[start:end])}".rstrip() for s in [*lines, "".join(ruler)]
        )

    def _in_words(self, position: Position) -> str:
        rows = np.flatnonzero(position.fits(self.grid))
        line = " " * MARGIN + self.grid.lines[rows[len(rows) // 2] if len(rows) else 0]
        cells = " ".join(quoted(line[a.start : a.end].strip()) for a in (position.ra, position.dec))
        return f"{_places(position)}, as in {cells} ({position.bits:.0f} bits)"


def _places(position: Position) -> str:
    ra, dec = (columns.Cut("", a.start, a.end, {}).span for a in (position.ra, position.dec))
    return (
        f"RA in characters {ra}, {'a polar distance' if position.dec.is_polar else 'Dec'} in {dec}"
    )


def _ruler(angle: Angle) -> str:
    letters = dict.fromkeys(range(angle.start, angle.end), " ")
    for start, letter in zip(angle.starts, "hms" if angle.axis == "ra" else "dms", strict=False):
        letters |= dict.fromkeys(range(start, angle.end), letter)
    letters |= dict.fromkeys(angle.separators, " ")
    if angle.sign is not None and angle.sign < angle.starts[0]:
        letters[angle.sign] = "+"
    if angle.has_point:
        letters[angle.whole_end] = "."
    return "".join(letters.values())


def likeliest(text: TextFile, part: Part, first_line: int) -> Finding | None:
    """Of the lines from that one on. None if nothing in them is like a position."""
    excerpt = excerpt_of(text, max(part.skip, first_line - 1), part.stop)
    sample = Grid(line for line in excerpt.spread.values() if not _is_header(line))
    usual = sample.take(sample.is_like(sample)) if len(sample) else sample
    if not len(usual) or not (ranking := ranked(usual)):
        return None
    first, last = _first_and_last(excerpt, ranking, usual)
    lines = {number: line for number, line in excerpt.spread.items() if first <= number <= last}
    grid = Grid(lines.values(), usual.width)
    fits = np.all([position.fits(grid) for position in ranking.positions], axis=0)
    if not fits.any():
        return None
    header = _header_above(part.lines, first)
    names = uncommented(part.lines[header - 1]) if header else ""
    rows = grid.take(fits)
    parts = columns.position_columns(ranking.positions, rows, names)
    keys = None if fits.all() else columns.keys_by_words(parts, rows, grid.lines)
    if keys is None:
        others = columns.other_columns(
            parts, rows, names, 0 if excerpt.is_whole else excerpt.longest
        )
        keys = columns.keys_by_bytes(parts + others, ranking.positions, rows)
    below = {number: line for number, line in excerpt.last.items() if number > last}
    keys |= {"header": header or False, "lines": str(Span(first, last if below else None))}
    return Finding(text.name, ranking, keys, lines, grid, below)


def _first_and_last(excerpt: Excerpt, ranking: Ranking, usual: Grid) -> tuple[int, int]:
    """The lines of the rows. One that is like the others is a row, even if it does not fit."""
    lines = excerpt.first | excerpt.spread | excerpt.last
    grid = Grid(lines.values(), usual.width)
    is_row = np.any([grid.is_like(usual), *(p.fits(grid) for p in ranking.positions)], axis=0)
    rows = [
        number
        for (number, line), like in zip(lines.items(), is_row, strict=True)
        if (like and not _is_header(line)) or (not like and has_position(line))
    ]
    # Where a whole end has no row, the rows are taken to run on into it.
    last = max(rows) if max(rows) >= min(excerpt.last, default=0) else max(lines)
    return min(rows), last


def _is_header(line: str) -> bool:
    if not re.search(r"(?i)\b(?:r\.?a|alpha|right)", line) or re.search("[,;|]", line):
        return False
    return not has_position(line) and names_a_position(split(uncommented(line), " "))


def _header_above(lines: list[str], first: int) -> int:
    """The number of the line, or 0."""
    numbers = range(min(first - 1, len(lines)), max(first - 1 - LINES_UNDER_HEADER, 0), -1)
    return next((number for number in numbers if _is_header(lines[number - 1])), 0)
