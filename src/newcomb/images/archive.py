"""Convert many FITS files into a folder, on all processors, going on past those that fail."""

import gzip
import multiprocessing
import os
import re
import signal
import threading
import zlib
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from newcomb.advice import option
from newcomb.core.settings import thread_count
from newcomb.errors import InputError, NewcombError, Notice, OutputError, printable
from newcomb.images.fits_files import convert_fits
from newcomb.images.one_wcs import HeaderRequest
from newcomb.safe_output import write_faults

_FITS_NAME = r"(?i).*\.(?:fits?|fts|fz|evt|hdr)(?:\.gz)?"
# With fewer files for each, a further process takes longer to start than it saves.
_FILES_PER_PROCESS = 20


class Task(NamedTuple):
    source: Path
    target: Path


@dataclass
class Done:
    source: Path
    summary: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    error: str = ""
    skipped: bool = False

    @property
    def outcome(self) -> str:
        if self.error or self.skipped:
            return "failed" if self.error else "skipped"
        return "converted" if self.summary else "copied"


@dataclass(frozen=True)
class Settings:
    request: HeaderRequest
    overwrite: bool = False
    skip_existing: bool = False
    dry_run: bool = False


def _is_fits(path: Path) -> bool:
    """By its name or its start. One that cannot be opened counts, so that it is reported."""
    if re.fullmatch(_FITS_NAME, path.name):
        return True
    try:
        with open(path, "rb") as raw:
            zipped = raw.peek(2).startswith(b"\x1f\x8b")
            return (gzip.GzipFile(fileobj=raw) if zipped else raw).read(9) == b"SIMPLE  ="
    except (OSError, EOFError, zlib.error):
        return True


def _within(folder: Path, others: list[Path]) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        raise InputError(
            f"{printable(error.filename)} cannot be listed.",
            "Check its permissions.",
            code="cannot-read",
        )

    for above, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        others += [path for name in folders if (path := Path(above, name)).is_symlink()]
        for path in (Path(above, name) for name in sorted(names) if not name.startswith(".")):
            if (path.is_file() or not path.exists()) and _is_fits(path):
                yield path
            else:
                others.append(path)


def plan(paths: Sequence[str], output: str) -> tuple[list[Task], list[Path]]:
    """A task for each FITS file; and what else the folders hold. They keep their layout."""
    folder, tasks, others = Path(output), list[Task](), list[Path]()
    if output == "-" or "-" in paths or (folder.exists() and not folder.is_dir()):
        raise OutputError(
            "Several files need a folder to go into.",
            "Give -o the name of one.",
            code="missing-option",
        )
    for path in map(Path, dict.fromkeys(paths)):
        if not path.is_dir():
            tasks.append(Task(path, folder / path.name))
        elif folder.resolve().is_relative_to(path.resolve()):
            raise OutputError(
                f"{printable(output)} lies within the input, {printable(str(path))}.",
                "Choose a folder elsewhere.",
                code="output-is-input",
            )
        else:
            tasks += [Task(file, folder / file.relative_to(path)) for file in _within(path, others)]
    if not tasks:
        raise InputError(
            f"{printable(paths[0])} holds no FITS files.", "Check the name.", code="no-table"
        )
    sources, taken = {task.source.resolve() for task in tasks}, dict[Path, Path]()
    for source, target in tasks:
        names = printable(str(source)), printable(str(target))
        if target.resolve() in sources:
            raise OutputError(
                f"{names[1]} is an input, and is never written to.",
                "Choose another folder.",
                code="output-is-input",
            )
        if (first := taken.setdefault(target, source)) != source:
            raise OutputError(
                f"{printable(str(first))} and {names[0]} would both become {names[1]}.",
                "Give the folder that holds both, so that its layout is kept.",
                code="outputs-collide",
            )
    return tasks, others


def _convert(task: Task, settings: Settings) -> Done:
    done = Done(task.source, skipped=settings.skip_existing and task.target.exists())
    try:
        if not (done.skipped or settings.dry_run):
            with write_faults(printable(str(task.target))):
                task.target.parent.mkdir(parents=True, exist_ok=True)
        if not done.skipped:
            done.summary, done.notices = convert_fits(
                *task, settings.request, settings.overwrite, dry_run=settings.dry_run
            )
    except NewcombError as error:
        done.error = f"{error.template} [{error.code}]"
    except Exception as error:  # one odd file must not cost the other thousands
        done.error = f"{printable(str(task.source))}: {type(error).__name__}: {error}"
    return done


def _start_worker() -> None:
    """It leaves Ctrl-C to its parent, and does not outlive that."""

    def watch() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _deaf() -> Iterator[None]:
    """Ctrl-C waits, so that a worker which is started meanwhile never hears it."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})


def convert_all(tasks: Sequence[Task], settings: Settings) -> Iterator[Done]:
    """In order. Only a few are under way at a time."""
    workers = min(thread_count(), len(tasks) // _FILES_PER_PROCESS)
    if workers < 2:
        yield from (_convert(task, settings) for task in tasks)
        return
    # Polars does not survive a fork.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    waiting = deque[Future[Done]]()
    try:
        for task in tasks:
            with _deaf():
                waiting.append(pool.submit(_convert, task, settings))
            if len(waiting) > 4 * workers:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
    except BrokenProcessPool as error:
        raise OutputError(
            "A worker was killed, perhaps for want of memory.",
            f"Go on with {option('skip_existing')}.",
            code="worker-died",
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)
