"""Text in any encoding and with any line ends, as chunks of whole lines in UTF-8."""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.advice import fix, option
from newcomb.core.frames import Frame
from newcomb.errors import InputError, Notice, quoted
from newcomb.formats.limits import (
    BATCH_BYTES,
    BATCH_CELLS,
    MAX_HEADER_BYTES,
    MAX_IDLE_LINES,
    MAX_LINE_BYTES,
)
from newcomb.formats.model import Column, TableInfo
from newcomb.formats.source_file import SourceFile, open_source
from newcomb.formats.text.ledger import Ledger
from newcomb.plan.layout import Layout
from newcomb.safe_output import PathLike

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LINE_END = re.compile(rb"\r\n?|\n")
_IDLE = re.compile(rb"[ \t]*[#\n]")
_NO_COMMENT = re.compile(rb"(?m)^ *[^#!%\\\n ].*")
_HEAD_ROWS, _LEAST_HEAD_ROWS = 12_000, 10  # the most is for the descriptions of an MRT


_HEAD_BYTES, _TAIL_BYTES = 4 << 20, 1 << 14


class Chunk(NamedTuple):
    raw: bytes  # with the file's own line ends
    data: bytes  # with every line ended by \n
    first: int  # the number of its first line
    lines: int
    fraction: float


class Lines(NamedTuple):
    text: pl.Series
    numbers: NDArray[np.int64]
    fraction: float


def count(data: bytes, byte: str) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(byte)))


def sniff_encoding(head: bytes) -> str | None:
    """The encoding that the bytes themselves mark, if any."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    for offset, name in ((1, "utf-16-le"), (0, "utf-16-be")):
        if (
            head[offset:400:2].count(0) * 2
            > len(head[:400:2])
            > 2 * head[1 - offset : 400 : 2].count(0)
        ):
            return name
    return None


def chunk_of(raw: bytes, first: int, fraction: float) -> Chunk:
    data = raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in raw else raw
    return Chunk(raw, data, first, count(data, "\n"), fraction)


def _split(chunk: Chunk) -> pl.Series:
    """Polars' reader is the fastest way. It splits no line, since text has no zero byte."""
    # A first line of our own keeps it from skipping blank lines, or a byte order mark.
    table = pl.read_csv(b"line\n" + chunk.data, separator="\0", quote_char=None, infer_schema=False)
    return table.to_series().fill_null("").alias("").rechunk()


def _after_lines(raw: bytes, lines: int) -> int:
    ends = _LINE_END.finditer(raw)
    return (
        next((end.end() for n, end in enumerate(ends, 1) if n == lines), len(raw)) if lines else 0
    )


class TextFile:
    """The lines that a `layout` takes for comments are given as if they started with #."""

    def __init__(
        self, file: SourceFile, encoding: str | None, layout: Layout | None = None
    ) -> None:
        layout = layout or Layout()
        self._comment, self._containing = layout.comment, layout.containing
        self._header_lines = (layout.header, layout.unit_line) if layout.containing else ()
        self.file, self.name = file, file.name
        self.notices: list[Notice] = []
        self.ledger = Ledger(self.name, self.notices)
        self.ends_mid_line = False
        self.last_line = 0  # its number, once the end is reached
        self._encoding = encoding or sniff_encoding(file.head(400))
        if encoding:
            try:
                b"\0\0\0\0".decode(encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"{quoted(encoding)} is not an encoding.",
                    "Use utf-8, cp1252 or the like.",
                    code="bad-option",
                ) from None

    def head(self, skip: int = 0, stop: int | None = None) -> list[str]:
        """The first lines, from which a layout is worked out: all the comments, and some rows."""
        key = "head", skip, stop, self._encoding, self._comment, self._containing
        if key not in self.file.kept:
            self.file.kept[key] = self._head(skip, stop), self.ledger.declared.copy()
        lines, declared = self.file.kept[key]
        self.ledger.declared |= declared
        self._say_encoding()
        return list(lines)

    def last_lines(self) -> list[str] | None:
        """The last few, if they can be had without decoding all the others."""
        if self._encoding and "\n".encode(self._encoding)[-1:] != b"\n":
            return None
        return self.file.tail(_TAIL_BYTES).decode("latin-1").replace("\0", "").splitlines()

    def _head(self, skip: int, stop: int | None) -> list[str]:
        lines: list[str] = []
        size = rows = 0
        for chunk in self.chunks(skip, stop):
            end = 0
            for row in _NO_COMMENT.finditer(chunk.data):
                if not rows and size + row.start() > MAX_HEADER_BYTES:
                    break
                rows, end = rows + 1, row.end() + 1
                if rows == _HEAD_ROWS:
                    return lines + chunk.data[:end].decode().split("\n")[:-1]
            lines += chunk.data.decode().split("\n")[:-1]
            size += len(chunk.data)
            if size > MAX_HEADER_BYTES and not rows:
                raise InputError(
                    f"{self.name} has more than the limit of {MAX_HEADER_BYTES >> 20} MiB of "
                    "comments above its table.",
                    "Remove them.",
                    code="over-limit",
                )
            # Rows may be long, and then a few are enough.
            if rows > _LEAST_HEAD_ROWS and size > _HEAD_BYTES:
                break
        return lines

    def info(self, format: str, columns: list[Column], frame: Frame | None = None) -> TableInfo:
        """Once the header is past. It shares the ledger's lists, which grow with the rows."""
        ledger = self.ledger
        ledger.among_rows = True
        return TableInfo(
            self.name, format, columns, frame, place="line", notices=self.notices,
            remarks=ledger.remarks, lines=ledger.lines, sections=ledger.sections,
            comments=ledger.comments, late_remarks=ledger.late_remarks,
            epoch_lines=ledger.epoch_lines,
        )  # fmt: skip

    def chunks(self, skip: int = 0, stop: int | None = None) -> Iterator[Chunk]:
        """The lines after the first `skip`, up to and including line `stop`."""
        for chunk in self._all_chunks():
            if stop is not None and chunk.first > stop:
                return
            start = max(0, skip + 1 - chunk.first)
            end = chunk.lines if stop is None else min(chunk.lines, stop + 1 - chunk.first)
            if (start, end) == (0, chunk.lines):
                yield chunk
            elif start < end:
                last = len(chunk.raw) if end == chunk.lines else _after_lines(chunk.raw, end)
                raw = chunk.raw[_after_lines(chunk.raw, start) : last]
                yield chunk_of(raw, chunk.first + start, chunk.fraction)

    def lines(self, skip: int, columns: int, stop: int | None = None) -> Iterator[Lines]:
        """The lines that are not blank, in batches of a bounded number of cells; at least one."""
        step, empty = max(1, BATCH_CELLS // columns), True
        for chunk in self.chunks(skip, stop):
            text = _split(chunk)
            filled = text.str.contains(r"\S")
            numbers = np.flatnonzero(filled.to_numpy()) + chunk.first
            text = text if len(numbers) == len(text) else text.filter(filled)
            self.ledger.lines.blank += chunk.lines - len(text)
            for start in range(0, len(text), step):
                empty = False
                yield Lines(text.slice(start, step), numbers[start : start + step], chunk.fraction)
        if empty:
            yield Lines(pl.Series([], dtype=pl.String), np.empty(0, np.int64), 1.0)

    def is_unfinished(self, number: int) -> bool:
        """Whether this line is the last, and has no line end."""
        return self.ends_mid_line and number == self.last_line

    def _all_chunks(self) -> Iterator[Chunk]:
        carry, first, idle = b"", 1, 0
        decoder = codecs.getincrementaldecoder(self._encoding)() if self._encoding else None
        with self.file.opened() as stream:
            while True:
                block = stream.read(BATCH_BYTES)
                last = len(block) < BATCH_BYTES
                try:
                    raw = carry + (decoder.decode(block, last).encode() if decoder else block)
                except UnicodeError as error:
                    raise self._undecodable(first, str(self._encoding)) from error
                if last:
                    raw, carry = raw.rstrip(b"\x1a"), b""  # DOS ends a file so
                    self.ends_mid_line = bool(raw) and not raw.endswith((b"\n", b"\r"))
                    raw += b"\n" * self.ends_mid_line
                else:
                    # A \r at the very end may be half of a \r\n.
                    cut = max(raw.rfind(b"\n"), raw.rfind(b"\r", 0, -1)) + 1
                    raw, carry = raw[:cut], raw[cut:]
                if not decoder and not raw.isascii():
                    raw = self._unmarked_as_utf8(raw, first)
                chunk = self._with_own_comments(chunk_of(raw, first, self.file.fraction))
                self._check(chunk, carry)
                idle = self._idle_lines(chunk, idle)
                if last:
                    self.last_line = first + chunk.lines - 1
                if raw:
                    yield chunk
                if last:
                    return
                first += chunk.lines

    def _with_own_comments(self, chunk: Chunk) -> Chunk:
        if marks := "|".join(map(re.escape, self._comment)):
            chunk = self._commented_out(chunk, f"( *)({marks})")
        if self._containing:
            chunk = self._commented_out(chunk, f"(?! *#|.*{re.escape(self._containing)})()(.+)")
        return chunk

    def _commented_out(self, chunk: Chunk, pattern: str) -> Chunk:
        """At the start of a line, the pattern's second group becomes a # and blanks."""
        number, position = chunk.first, 0

        def marked(found: re.Match[bytes]) -> bytes:
            nonlocal number, position
            number += chunk.data.count(b"\n", position, found.start())
            position = found.start()
            if number in self._header_lines:
                return found[0]
            self.ledger.declared.add(number)
            return found[1] + b"#".ljust(len(found[2].decode()))

        data = re.sub(f"(?m)^{pattern}".encode(), marked, chunk.data)
        return chunk._replace(raw=data, data=data) if data != chunk.data else chunk

    def _unmarked_as_utf8(self, raw: bytes, first: int) -> bytes:
        """Unmarked text is UTF-8 if all of it can be, else Windows-1252; never some of each."""
        if "is UTF-8" not in self.file.kept:
            self.file.kept["is UTF-8"] = self.file.is_utf8()
        if self.file.kept["is UTF-8"]:
            return raw
        self._say_encoding()
        try:
            return raw.decode("cp1252").encode()
        except UnicodeDecodeError as error:
            line = first + raw.count(b"\n", 0, error.start)
            raise self._undecodable(line, "UTF-8 or Windows-1252") from None

    def _say_encoding(self) -> None:
        if not self._encoding and self.file.kept.get("is UTF-8") is False:
            text = (
                f"{self.name} is not UTF-8, and is read as Windows-1252. If that is right, pass "
                f"{fix(encoding='cp1252')}; if not, name the right encoding."
            )
            if (notice := Notice("encoding-assumed", text)) not in self.notices:
                self.notices.append(notice)

    def _undecodable(self, line: int, encoding: str) -> InputError:
        return InputError(
            f"{self.name}, from line {line}: this is not text in {encoding}.",
            f"Name its encoding with {option('encoding')}, or save it as UTF-8.",
            code="bad-encoding",
        )

    def _idle_lines(self, chunk: Chunk, before: int) -> int:
        """How many blank lines and comments end the chunk, with those `before` it."""
        data = chunk.data
        starts = (data.rfind(b"\n", 0, at) + 1 for at in range(0, len(data), MAX_IDLE_LINES // 2))
        if self._containing or not any(_IDLE.match(data, start) for start in starts):
            return 0
        codes = np.frombuffer(b"\n" + data.translate(None, b" \t"), np.uint8)
        firsts = codes[1:][codes[:-1] == 10]
        rows = np.flatnonzero((firsts != 10) & (firsts != ord("#")))
        gaps = np.diff(np.r_[-1 - before, rows, len(firsts)]) - 1
        if gaps.max() > MAX_IDLE_LINES:
            raise InputError(
                f"{self.name} has more than the limit of {MAX_IDLE_LINES:,} blank lines and "
                f"comments in a row, after line {chunk.first - before:,}.",
                "Remove them.",
                code="over-limit",
            )
        return int(gaps[-1])

    def _check(self, chunk: Chunk, carry: bytes) -> None:
        data, start = chunk.data, 0
        if (position := data.find(b"\0")) >= 0:
            raise InputError(
                f"{self.name}, line {chunk.first + data.count(10, 0, position)}: a zero byte. "
                "The file is damaged, or is not text.",
                "Fetch it again, or save it as CSV, FITS, VOTable or Parquet.",
                code="damaged",
            )
        while (end := data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)) >= 0:
            start = end + 1
        if start < len(data) or len(carry) > MAX_LINE_BYTES:
            raise too_long(self.name, chunk.first + data.count(b"\n", 0, start))


def small_file_lines(path: PathLike, what: str) -> list[str]:
    with open_source(path) as file:
        return all_lines(file, what)


def all_lines(file: SourceFile, what: str, encoding: str | None = None) -> list[str]:
    """For the small files that describe others."""
    if len(file.head(MAX_HEADER_BYTES + 1)) > MAX_HEADER_BYTES:
        raise InputError(
            f"{file.name} is over the limit of {MAX_HEADER_BYTES >> 20} MiB for {what}.",
            "Check the name.",
            code="over-limit",
        )
    return b"".join(chunk.data for chunk in TextFile(file, encoding).chunks()).decode().split("\n")


def too_long(name: str, line: int) -> InputError:
    return InputError(
        f"{name}, line {line} is longer than the limit of {MAX_LINE_BYTES >> 20} MiB.",
        "Check that this is a table, with a line end after each row and no quote left open.",
        code="over-limit",
    )
