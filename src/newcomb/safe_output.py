"""Write a file whole or not at all."""

import gzip
import io
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any, TypeAlias

from newcomb.advice import option
from newcomb.errors import InputError, OutputError, printable

PathLike: TypeAlias = str | os.PathLike[str]


def is_standard(path: PathLike | None) -> bool:
    return path is None or (isinstance(path, str | os.PathLike) and os.fspath(path) == "-")


def _is_device(path: PathLike) -> bool:
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def scratch_folder(path: PathLike | None) -> str | None:
    """Beside the output, where there must be room; None for the system's own."""
    if path is None or is_standard(path) or _is_device(path):
        return None
    return os.path.dirname(os.path.realpath(path))


def temporary_name(path: Path) -> Path:
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.part")


# The outputs of the call under way, each with its name and what is there now.
_claims: ContextVar[tuple[tuple[str, os.stat_result], ...]] = ContextVar("claims", default=())


@contextmanager
def claimed(
    outputs: Sequence[PathLike | None], overwrite: bool = False, inputs: Iterable[PathLike] = ()
) -> Iterator[None]:
    """Refuse unusable outputs before any work is done. None is standard output.

    Within this, a file that is one of them cannot be opened for reading, so that an input is safe
    even if it is only found on the way, as a ReadMe is.
    """
    if not all(path is None or isinstance(path, str | os.PathLike) for path in outputs):
        raise InputError(
            "The output must be the name of a file.",
            "Give a path, or - for standard output.",
            code="bad-option",
        )
    files = [
        os.fspath(p) for p in outputs if p is not None and not is_standard(p) and not _is_device(p)
    ]
    places = [os.path.realpath(file) for file in files]
    for file in (
        file for file, place in zip(files, places, strict=True) if places.count(place) > 1
    ):
        raise OutputError(
            f"{printable(file)} is named for two outputs.",
            "Give each its own name.",
            code="outputs-collide",
        )
    claims = [(printable(file), os.stat(file)) for file in files if os.path.exists(file)]
    existing = [name for name, _ in claims]
    if any(map(is_standard, outputs)) and (redirected := _standard_output_file()):
        for name in (name for name, claim in claims if os.path.samestat(claim, redirected)):
            raise OutputError(
                f"{name} is also the standard output.",
                "Give each its own name.",
                code="outputs-collide",
            )
        claims.append(("The file that standard output goes to", redirected))
    token = _claims.set((*_claims.get(), *claims))
    try:
        for source in inputs:
            with suppress(OSError, ValueError, TypeError):
                refuse_if_output(os.stat(source))
        if existing and not overwrite:
            raise exists_already(existing[0])
        yield
    finally:
        _claims.reset(token)


def _standard_output_file() -> os.stat_result | None:
    if sys.stdout is None or sys.stdout.closed:
        raise OutputError(
            "Standard output is closed.", "Name a file for the output.", code="cannot-write"
        )
    with suppress(OSError, ValueError, AttributeError):  # it need not be a file at all
        found = os.fstat(sys.stdout.fileno())
        return found if stat.S_ISREG(found.st_mode) else None
    return None


def refuse_if_output(source: os.stat_result) -> None:
    for name, output in _claims.get():
        if os.path.samestat(source, output):
            raise OutputError(
                f"{name} is an input, and is never written to.",
                "Choose another name.",
                code="output-is-input",
            )


def exists_already(name: str) -> OutputError:
    return OutputError(
        f"{name} exists already.",
        f"Pass {option('overwrite')} to replace it, or choose another name.",
        code="output-exists",
    )


@contextmanager
def write_faults(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(
            f"{name} cannot be written: {error.strerror or error}.",
            "Check that the folder exists, may be written to, and has room.",
            code="cannot-write",
        ) from error


@contextmanager
def _new_file(path: Path) -> Iterator[IO[bytes]]:
    """On Linux it has no name until it is whole, so that not even kill -9 leaves a part of it."""
    try:
        links = os.open("/proc/self/fd", os.O_RDONLY)
    except OSError:
        links = -1
    try:
        try:
            nameless = links >= 0 and os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o666)
        except (OSError, AttributeError):
            nameless = False
        with open(nameless or path, "wb" if nameless else "xb") as file:
            yield file
            if nameless:
                file.flush()
                os.link(str(nameless), path, src_dir_fd=links, follow_symlinks=True)
    finally:
        if links >= 0:
            os.close(links)


def _took_free_name(file: Path, name: Path) -> bool:
    """In one step, so that of two runs only one can. Not every file system has links."""
    try:
        os.link(file, name)
    except OSError:
        return False
    return True


def _gzipped(file: IO[bytes]) -> Any:
    """ISA-L is several times as fast as zlib, but is not built for every processor."""
    try:
        from isal.igzip import IGzipFile
    except ImportError:
        return gzip.GzipFile("", "wb", 1, file)
    return IGzipFile("", "wb", 2, file)  # type: ignore[no-untyped-call]


@contextmanager
def safe_output(path: PathLike | None, overwrite: bool) -> Iterator[IO[bytes]]:
    """A stream that takes the file's name only once all is written. None is standard output."""
    if path is None or is_standard(path):
        with write_faults("Standard output"):
            stream: Any = getattr(sys.stdout, "buffer", None)
            if stream is None:  # as in a notebook
                raise OutputError(
                    "Standard output here takes only text.",
                    "Name a file for the output.",
                    code="cannot-write",
                )
            if isinstance(stream, io.RawIOBase):  # under python -u, where a write may be partial
                stream = open(stream.fileno(), "wb", closefd=False)  # noqa: SIM115
            yield stream
            stream.flush()
        return
    name = printable(os.fspath(path))
    with write_faults(name):
        if _is_device(path) or os.path.isdir(path):  # a folder fails here, before the work
            with open(path, "wb") as device:
                yield device
            return
        target = Path(os.path.realpath(path))
        temporary = temporary_name(target)
        try:
            with _new_file(temporary) as file:
                if name.lower().endswith(".gz"):
                    with _gzipped(file) as zipped:
                        yield zipped
                else:
                    yield file
                if target.exists():  # not even a power cut may cost the file that is replaced
                    file.flush()
                    os.fsync(file.fileno())
            if not overwrite and _took_free_name(temporary, target):
                return
            if target.exists():
                if not overwrite:
                    raise exists_already(name)
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)
