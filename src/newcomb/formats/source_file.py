"""An input file as bytes: on disk or piped, plain or gzipped."""

import codecs
import gzip
import os
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import IO, Any

from newcomb.errors import InputError, printable
from newcomb.formats.limits import MAX_WHOLE_BYTES
from newcomb.safe_output import PathLike, refuse_if_output


@dataclass(frozen=True)
class SourceFile:
    name: str  # for messages
    path: Path | None  # None if it was piped in
    raw: IO[bytes]
    size: int
    gzipped: bool
    # What was worked out from it, since finding a layout and reading by it ask the same things.
    kept: dict[Any, Any] = field(default_factory=dict, compare=False)

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """The content from its start, gunzipped. Only one reading may be under way."""
        try:
            self.raw.seek(0)
            yield gzip.GzipFile(fileobj=self.raw, mode="rb") if self.gzipped else self.raw
        except (OSError, EOFError, zlib.error) as error:
            raise self.damaged(error) from error

    @property
    def fraction(self) -> float:
        return self.raw.tell() / max(self.size, 1)

    def head(self, size: int) -> bytes:
        with self.opened() as stream:
            return bytes(stream.read(size))

    def _blocks(self, start: int = 0) -> Iterator[bytes]:
        """It may be called while a reading is under way."""
        place = self.raw.tell()
        with self.opened() as stream:
            stream.seek(start)
            while block := stream.read(1 << 20):
                yield block
        self.raw.seek(place)

    def tail(self, size: int) -> bytes:
        last = b""
        for block in self._blocks(0 if self.gzipped else max(0, self.size - size)):
            last = (last + block[-size:])[-size:]
        return last

    def is_utf8(self) -> bool:
        decoder, valid = codecs.getincrementaldecoder("utf-8")(), True
        for block in chain(self._blocks(), [b""]):
            try:
                if valid:
                    decoder.decode(block, final=not block)
            except UnicodeDecodeError:
                valid = False
        return valid

    def whole(self, what: str) -> bytes:
        with self.opened() as stream:
            # Measure before reading, so that a gzip bomb costs no memory.
            size = stream.seek(MAX_WHOLE_BYTES + 1) if self.gzipped else self.size
            check_whole(size, self.name, what)
            stream.seek(0)
            return bytes(stream.read())

    def damaged(self, cause: object) -> InputError:
        return InputError(
            f"{self.name} is damaged or cut short ({printable(str(cause)[:300])}).",
            "Fetch or copy it again.",
            code="damaged",
        )


def check_whole(size: int, name: str, what: str) -> None:
    if size > MAX_WHOLE_BYTES:
        raise InputError(
            f"{name}: {what} is read whole into memory, and this one is over the limit of "
            f"{MAX_WHOLE_BYTES >> 20} MiB.",
            "Split it, or save it as Parquet, FITS or CSV, which stream at any size.",
            code="over-limit",
        )


@contextmanager
def open_source(path: PathLike | IO[Any]) -> Iterator[SourceFile]:
    """Open a file; `-` is standard input. A stream is copied to a temporary file, to be sniffed."""
    named = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    name = {None: "The open file", "-": "standard input"}.get(named) or printable(str(named))
    if named is None and not hasattr(path, "read"):
        raise InputError(
            f"A {type(path).__name__} is not a file.",
            "Give a path; or use convert_table for a table.",
            code="wrong-type",
        )
    with ExitStack() as stack:
        try:
            piped = named in (None, "-")
            raw: Any = (
                path
                if named is None
                else sys.stdin
                if piped
                else stack.enter_context(open(named, "rb"))
            )
            if raw is None or getattr(raw, "closed", False):
                raise InputError(f"{name} is closed.", "Name a file to read.", code="cannot-read")
            with suppress(OSError, ValueError, AttributeError):  # it may be in memory
                refuse_if_output(os.fstat(raw.fileno()))
            if piped or not raw.seekable():
                pipe = getattr(raw, "buffer", raw) if named else raw
                piped, raw = True, stack.enter_context(tempfile.TemporaryFile())
                while block := pipe.read(1 << 20):
                    raw.write(block.encode() if isinstance(block, str) else block)
            size = raw.seek(0, os.SEEK_END)
            raw.seek(0)
            gzipped = raw.read(2) == b"\x1f\x8b"
        except (OSError, UnicodeError) as error:
            raise InputError(
                f"{name} cannot be read: {getattr(error, 'strerror', None) or error}.",
                "Check the name and its permissions.",
                code="cannot-read",
            ) from error
        yield SourceFile(name, None if piped else Path(str(named)), raw, size, gzipped)
