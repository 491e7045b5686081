"""Rows whose cells are separated by one character.

Polars takes a chunk when every line in it is one whole row. It pads short rows without a word
and fails on a stray quote, so any other chunk goes through the csv module, which lets each bad
line be named.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from newcomb.core.stated_frames import YEAR
from newcomb.errors import counted
from newcomb.formats.limits import BATCH_CELLS, MAX_LINE_BYTES
from newcomb.formats.model import Batch, RowFault
from newcomb.formats.text.ledger import (
    CUT,
    KEPT,
    SHIFTED,
    SHORT,
    SWALLOWED,
    WORDS,
    Ledger,
    has_numbers,
    header_pattern,
    is_comment,
    is_marked,
    is_words,
)
from newcomb.formats.text.lines import Chunk, TextFile, chunk_of, count, too_long
from newcomb.formats.text.misfits import ends_early, is_angle, out_of_step
from newcomb.vocabulary.cells import flags
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.row_frames import setting

csv.field_size_limit(max(csv.field_size_limit(), 16 * MAX_LINE_BYTES))
_OPEN_QUOTE = "has a quote that is not closed"
_HEADING = r"(?i)equinox|coord|\b[BJ][12][0-9]{3}\b|fk[45]|icrs"
_Fault = tuple[str, tuple[str, ...], str]  # a RowFault without its rows


@dataclass
class _State:
    """Of one pass over a file."""

    usual: pl.Series
    carry: Chunk | None = None  # a row whose quoted cell runs on into the next chunk
    at_end: bool = False

    def chunks(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        for chunk in chunks:
            carry, self.carry = self.carry, None
            if carry:
                yield chunk_of(carry.raw + chunk.raw, carry.first, chunk.fraction)
            else:
                yield chunk
        self.at_end = True
        if self.carry:
            yield self.carry


@dataclass(frozen=True)
class Separated:
    names: Sequence[str]
    delimiter: str
    padded: bool = False  # spaces around the cells are layout, not content
    boxed: bool = False  # a bar stands at each end of the line
    exact: bool = False  # the format allows no short rows, footers or empty rows
    short_rows: str | bool = "notice"
    header_lines: tuple[str, ...] = ()  # which may be repeated further down

    def batches(
        self, text: TextFile, skip: int, stop: int | None = None, usual: pl.Series | None = None
    ) -> Iterator[Batch]:
        """`usual` are the table's first rows, against which every row is judged."""
        state, empty = _State(pl.Series([], dtype=pl.String) if usual is None else usual), True
        for chunk in state.chunks(text.chunks(skip, stop)):
            if chunk.data.isspace():
                text.ledger.lines.blank += chunk.lines
                continue
            if self.boxed:
                chunk = chunk_of(
                    re.sub(rb"(?m)^ *\||\| *$", b"", chunk.data), chunk.first, chunk.fraction
                )
            batch = self._whole(chunk)
            text.ledger.lines.rows += chunk.lines if batch else 0
            for part in [batch] if batch else self._by_line(chunk, text, state):
                empty = False
                self._note_early_end(part, text, state.usual)
                yield self._tidy(part, text.ledger)
        if empty:
            yield Batch(pl.DataFrame(schema=dict.fromkeys(self.names, pl.String)), [])
        text.ledger.close()

    def _whole(self, chunk: Chunk) -> Batch | None:
        data, expected = chunk.data, chunk.lines * (len(self.names) - 1)
        surplus = count(data, self.delimiter) - expected
        quoted = b'"' in data and (
            data.startswith(b'"') or b'\n"' in data or f'{self.delimiter}"'.encode() in data
        )
        if surplus < 0 or (surplus and not quoted) or (self.padded and b' "' in data):
            return None
        if self.delimiter == " " and (b"  " in data or b"\n " in data or data.startswith(b" ")):
            return None
        if any(_may_repeat(header, data) for header in self.header_lines):
            return None
        if any(
            mark in data and re.search(rb"(?:^|\n) *" + mark, data) for mark in (b"#", b"!", b"%")
        ):
            return None
        # Polars would take these for the start of compressed data, or for a byte order mark.
        guarded = data.startswith((b"x", b"(", b"\x1f", b"\xef"))
        try:
            frame = pl.read_csv(
                b"-\n" + data if guarded else data,
                skip_lines=int(guarded),
                has_header=False,
                separator=self.delimiter,
                quote_char='"' if quoted else None,
                schema=dict.fromkeys(self.names, pl.String),
            )
        except pl.exceptions.PolarsError:
            return None
        if surplus:
            within = pl.all().str.count_matches(self.delimiter, literal=True).sum()
            surplus -= sum(frame.select(within).row(0))
        if surplus or frame.height != chunk.lines:
            return None
        # Polars drops the quotes of "a" b "c" where the csv module sees that they are text.
        edge = rf'\n"{re.escape(self.delimiter)}'
        if quoted and re.search(rf'"(?<![{edge}]")(?<!^")[^{edge}]'.encode(), data):
            return None
        if quoted and b'""' in data:
            frame = frame.select(pl.all().replace("", None))
        numbers = range(chunk.first, chunk.first + chunk.lines)
        return Batch(
            frame, numbers, chunk.fraction, plain_in="" if b'"' in data else self.delimiter
        )

    def _usual_cells(self, usual: pl.Series, name: str) -> pl.Series:
        lines = usual.str.strip_chars(" |") if self.boxed else usual
        cells = lines.str.split(self.delimiter).list.get(self.names.index(name), null_on_oob=True)
        return cells.str.strip_chars('"')

    def is_like_a_row(self, line: str) -> bool:
        cells = line.strip(" |" if self.boxed else "").split(self.delimiter)
        return len(cells) == len(self.names) and has_numbers(cells)

    def _by_line(self, chunk: Chunk, text: TextFile, state: _State) -> Iterator[Batch]:
        ledger = text.ledger
        lines = io.StringIO(chunk.raw.decode(), newline="").readlines()
        rows: list[list[str]] = []
        numbers: list[int] = []
        faults: dict[_Fault, list[int]] = {}

        def flush() -> Batch:
            frame = pl.DataFrame(rows, dict.fromkeys(self.names, pl.String), orient="row")
            # Where short rows are allowed, a stray comma can make one look whole.
            for name in filter(is_angle, self.names) if ledger.has(SHORT) else ():
                odd = out_of_step(frame[name], self._usual_cells(state.usual, name))
                for k in np.flatnonzero(odd).tolist():
                    ledger.note(SHIFTED, numbers[k], self.delimiter.join(rows[k]))
            found = [RowFault(np.array(where), *fault) for fault, where in faults.items()]
            return Batch(frame.select(pl.all().replace("", None)), numbers, chunk.fraction, found)

        index = 0
        while index < len(lines):
            line, number = lines[index].rstrip("\r\n"), chunk.first + index
            if self._skips(line, number, ledger):
                index += 1
                continue
            split = self._split(lines, index, number, text, state.at_end)
            if split is None:
                state.carry = chunk_of("".join(lines[index:]).encode(), number, chunk.fraction)
                break
            cells, taken, cause = split
            index += taken
            fault: _Fault | None = (cause, (), "any") if cause else None
            if len(cells) != len(self.names):
                if not "".join(cells).strip(" -=+:|"):
                    ledger.lines.blank += taken
                    continue
                cells, fault = self._fitted(cells, fault, line, number, text)
            ledger.lines.rows += taken
            if fault:
                faults.setdefault(fault, []).append(len(rows))
            rows.append(cells)
            numbers.append(number)
            if len(rows) * len(self.names) >= BATCH_CELLS:
                yield flush()
                rows, numbers, faults = [], [], {}
        yield flush()

    def _skips(self, line: str, number: int, ledger: Ledger) -> bool:
        """Whether the line is anything but a row. If so it is counted as what it is."""
        if not line.strip():
            ledger.lines.blank += 1
        elif ledger.header_again(number, line, self.header_lines):
            pass
        elif is_comment(line) and (not self.exact or line.lstrip().startswith("#")):
            ledger.comment(number, line, like_a_row=self.is_like_a_row(line))
        elif self.exact or not is_marked(line):
            return False
        elif self.is_like_a_row(line) or ('"' in line and has_numbers(line.split(self.delimiter))):
            ledger.note(KEPT, number, line)
            return False
        else:
            ledger.comment(number, line)
        return True

    def _split(
        self, lines: list[str], index: int, number: int, text: TextFile, at_end: bool
    ) -> tuple[list[str], int, str] | None:
        """A row's cells, how many lines it takes, and any fault. None if it runs past `lines`."""
        width, delimiter, line = len(self.names), self.delimiter, lines[index].rstrip("\r\n")
        plain = line.split(delimiter)
        if '"' not in line and delimiter != " ":
            return plain, 1, ""
        following = (lines[k] for k in range(index, len(lines)))
        padded = self.padded or self.exact  # as astropy reads ECSV
        reader = csv.reader(following, delimiter=delimiter, skipinitialspace=padded, strict=True)
        cells, unclosed = None, False
        try:
            cells = next(reader)
        except csv.Error as error:
            unclosed = "end of data" in str(error)
        taken = lines[index : index + reader.line_num]
        if (
            (cells or (unclosed and not at_end))
            and len(taken) > 1
            and len("".join(taken).encode()) > MAX_LINE_BYTES
        ):
            raise too_long(text.name, number)
        if cells is None:
            if unclosed and not at_end:
                return None
            # Quotes that do not enclose cells are text, if the row adds up that way.
            adds_up = len(plain) == width and not (unclosed and len(taken) > 1)
            return plain, 1, "" if adds_up else _OPEN_QUOTE
        if len(taken) > 1 and len(cells) != width:
            return plain, 1, _OPEN_QUOTE
        if any(
            self.is_like_a_row(inner.rstrip("\r\n")) for inner in taken[1:]
        ) and self.is_like_a_row(line):
            text.ledger.note(SWALLOWED, number, line)
        return cells, len(taken), ""

    def _fitted(
        self, cells: list[str], fault: _Fault | None, line: str, number: int, text: TextFile
    ) -> tuple[list[str], _Fault | None]:
        """A row of another width, made to fit with nothing lost."""
        width = len(self.names)
        while len(cells) > width and not cells[-1].strip():
            cells.pop()
        cause = f"has {counted(len(cells), 'cell')} where the table has {width}"
        if fault or len(cells) == width:
            pass
        elif len(cells) > width or self.exact:
            fault = cause, (), "any"
        elif (
            len(cells) == 1
            and is_words(line)
            and not (text.is_unfinished(number) and " " not in line.strip())
        ):
            fault = "", (), "any"
            text.ledger.note(WORDS, number, line)
            text.ledger.remark(line, number)
        elif text.is_unfinished(number) and self.delimiter != "\t":
            fault = f"{cause}, and no line end: the file is cut short", (), "any"
        else:
            # Editors trim tabs from the end of a line, and some spreadsheets commas.
            if self.short_rows == "notice":
                text.ledger.note(SHORT, number, line)
            if not self.short_rows:
                fault = cause, (), "any"
            elif self.delimiter != "\t" or text.is_unfinished(number):
                fault = cause, tuple(self.names[len(cells) :]), "position"
        cells = [*cells[: width - 1], self.delimiter.join(cells[width - 1 :])]
        return cells + [""] * (width - len(cells)), fault

    def _note_early_end(self, batch: Batch, text: TextFile, usual: pl.Series) -> None:
        if batch.data.height and text.is_unfinished(int(batch.numbers[-1])):
            name, cell = self.names[-1], batch.data.to_series(-1)[-1] or ""
            if parse_name(name).quantity and ends_early(
                cell, self._usual_cells(usual.head(-1), name)
            ):
                text.ledger.note(CUT, int(batch.numbers[-1]), cell)

    def _tidy(self, batch: Batch, ledger: Ledger) -> Batch:
        if self.padded:
            batch.data = batch.data.select(pl.all().str.strip_chars().replace("", None))
        if not self.exact:
            self._note_headings(batch, ledger)
        kept = batch if self.exact else without_empty_rows(batch)
        ledger.lines.rows -= batch.data.height - kept.data.height
        ledger.lines.blank += batch.data.height - kept.data.height
        return kept

    def _note_headings(self, batch: Batch, ledger: Ledger) -> None:
        """A spreadsheet pads "J2000 sources" with empty cells, so that it passes for a row."""
        data = batch.data
        if data.width < 2 or not data.to_series(-1).has_nulls():
            return
        filled = data.select(pl.sum_horizontal(pl.all().is_not_null())).to_series().to_numpy()
        faulty = {int(row) for fault in batch.faults for row in fault.rows if not fault.cause}
        rows = np.flatnonzero(filled <= min(2, data.width - 1))
        words = data[rows].select(pl.concat_str(pl.all(), separator=" ", ignore_nulls=True))
        for k in np.flatnonzero(flags(words.to_series().str.contains(_HEADING))).tolist():
            row, line = int(rows[k]), words.item(k, 0)
            if setting(line):
                batch.data = batch.data.select(
                    pl.when(pl.int_range(pl.len()) != row).then(pl.all())
                )
            if row not in faulty:
                ledger.remark(line, int(batch.numbers[row]))


def _may_repeat(header: str, data: bytes) -> bool:
    pattern = header_pattern(header).removeprefix(r"^\s*").removesuffix(r"\s*$").encode()
    return bool(re.search(pattern, data)) if YEAR.encode() in pattern else header.encode() in data


def without_empty_rows(batch: Batch) -> Batch:
    """Drop the rows that hold nothing, or only the dashes of a rule."""

    def blank(cells: pl.Expr) -> pl.Expr:
        return cells.str.contains(r"^[\s=:+-]*$").fill_null(True)

    if not batch.data.select(blank(pl.first()).any()).item():
        return batch
    keep = ~batch.data.select(pl.all_horizontal(blank(pl.all()))).to_series().to_numpy()
    moved = np.cumsum(keep) - 1
    faults = [fault._replace(rows=moved[fault.rows[keep[fault.rows]]]) for fault in batch.faults]
    return Batch(batch.data.filter(keep), np.asarray(batch.numbers)[keep], batch.fraction, faults)
