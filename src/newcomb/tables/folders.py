"""A folder of Parquet files: one plan, and one Dask task for each file."""

import os
import re
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from newcomb.core.frames import Frame
from newcomb.core.settings import thread_count
from newcomb.errors import InputError, OutputError, printable, quoted, require
from newcomb.formats.model import Batch, TableInfo
from newcomb.formats.options import PathLike, ReadOptions, WriteOptions
from newcomb.formats.registry import FORMATS, output_format
from newcomb.formats.safe_output import claimed, is_standard, temporary_name, write_faults
from newcomb.tables.conversion_step import plan_conversion
from newcomb.tables.job import Job, Outcome
from newcomb.tables.options import Options
from newcomb.tables.pipeline import opened
from newcomb.tables.report import Report
from newcomb.tables.writing import Progress, write


def parquet_files(folder: Path) -> list[Path]:
    """In natural order, so that part.10 follows part.9; without hidden and summary files."""
    files = [
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in FORMATS["parquet"].suffixes
        and path.is_file()
        and not any(part.startswith((".", "_")) for part in path.relative_to(folder).parts)
    ]
    if not files:
        raise InputError(
            f"{printable(str(folder))} holds no Parquet files.",
            "Name a file, or a folder of .parquet files.",
        )
    return sorted(files, key=lambda path: re.sub("[0-9]+", lambda n: n[0].zfill(20), str(path)))


def convert_folder(
    path: PathLike,
    output: PathLike | None,
    to: Frame | str,
    options: Options,
    progress: Progress | None,
) -> Report:
    """Into a folder of the same layout; or, if the output names another format, into one file."""
    files = parquet_files(Path(path))
    format = output_format(output, options.output.format)
    plain_name = output is not None and not is_standard(output) and not Path(output).suffix
    to_folder = not is_standard(output) and (
        format == "parquet" or (plain_name and not options.output.format)
    )
    empty = output is not None and os.path.isdir(output) and not os.listdir(output)
    with claimed([output], options.output.overwrite or empty, [path, *files]):
        job = _plan(files, to, options, keeps_metadata=to_folder or FORMATS[format].keeps_metadata)
    if output is not None and to_folder:
        return job.report(_to_folder(job, Path(path), files, Path(output), options.file, progress))
    if options.run.scheduler:
        raise InputError(
            "--scheduler needs a folder as the output.", "Give -o the name of a new folder."
        )

    if any("=" in str(file.parent.relative_to(path)) for file in files):
        raise InputError(
            f"{printable(str(path))} keeps a column in the names of its folders, which one "
            "file would lose.",
            "Give -o the name of a new folder.",
        )

    def batches() -> Iterator[Batch]:
        schema = None
        for number, file in enumerate(files):
            with opened(file, options.file) as (info, parts, _):
                _check_alike(info, job.info)
                for batch in parts:
                    if not batch.data.height and (schema or file != files[-1]):
                        continue
                    schema = schema or batch.data.schema
                    if batch.data.schema != schema:
                        raise InputError(
                            f"{info.name} has other types than the files before it.",
                            "Convert to a folder.",
                        )
                    yield replace(
                        batch, origin=info.name, fraction=(number + batch.fraction) / len(files)
                    )

    return write(job, batches(), output, options.output, progress)[0]


def _plan(files: list[Path], to: Frame | str, options: Options, keeps_metadata: bool) -> Job:
    """From the first file that has rows."""
    for file in files:
        with opened(file, options.file) as (info, _, sample):
            assert sample.head
            if len(sample.head([]).numbers) or file == files[-1]:
                return plan_conversion(info, sample, to, options, keeps_metadata=keeps_metadata)
    raise AssertionError("there is always a last file")


def _check_alike(info: TableInfo, planned: TableInfo) -> None:
    def essence(table: TableInfo) -> object:
        return table.frame, table.epoch, [(c.name, c.unit, c.frame, c.epoch) for c in table.columns]

    if essence(info) != essence(planned):
        raise InputError(
            f"{info.name} does not have the columns, units and frame of {planned.name}.",
            "Convert files that differ separately.",
        )


def _convert_one(job: Job, source: Path, target: Path, options: ReadOptions) -> Outcome:
    """It may run twice, if a worker dies; a file takes its name only when whole."""
    with write_faults(printable(str(target))):
        target.parent.mkdir(parents=True, exist_ok=True)
    with opened(source, options) as (info, batches, _):
        _check_alike(info, job.info)
        named = (replace(batch, origin=info.name) for batch in batches)
        return write(job, named, target, WriteOptions(format="parquet", overwrite=True))[1]


def _to_folder(
    job: Job,
    source: Path,
    files: list[Path],
    output: Path,
    options: ReadOptions,
    progress: Progress | None,
) -> Outcome:
    dask = require("dask", "dask", "A folder of Parquet files")
    name, target = printable(str(output)), Path(os.path.realpath(output))
    if target.is_relative_to(source.resolve()) or source.resolve().is_relative_to(target):
        raise OutputError(
            f"{name} and the input lie one within the other.", "Choose a folder elsewhere."
        )
    # --overwrite replaces an earlier result, not whatever folder a slip of the hand names.
    others = [
        p
        for p in target.rglob("*")
        if p.is_file() and p.suffix.lower() not in FORMATS["parquet"].suffixes
    ]
    if others or target.is_file():
        raise OutputError(
            f"{name} is not a folder of Parquet files alone, so it is not replaced.",
            "Choose another name.",
        )
    staging = temporary_name(target)
    tasks = [
        dask.delayed(partial(_convert_one, job, options=options), pure=False)(
            file.absolute(), staging / file.relative_to(source)
        )
        for file in files
    ]
    try:
        with write_faults(name):
            staging.mkdir()
        outcomes = _compute(dask, tasks, job.options.scheduler, progress)
        with write_faults(name):
            for leftover in staging.rglob(".*.part"):  # of a worker that was killed
                leftover.unlink()
            if any(not (staging / file.relative_to(source)).exists() for file in files):
                raise OutputError(
                    f"The workers' files did not arrive in {name}.",
                    "Use a folder that all of them share.",
                )
            _swap(staging, target)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return sum(outcomes, Outcome())


def _swap(new: Path, target: Path) -> None:
    old = temporary_name(target)
    try:
        if target.exists():
            target.rename(old)
        new.rename(target)
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        shutil.rmtree(old, ignore_errors=True)


def _compute(
    dask: Any, tasks: list[Any], scheduler: str | None, progress: Progress | None
) -> list[Outcome]:
    done = 0

    def step(*_: object) -> None:
        nonlocal done
        done += 1
        if progress:
            progress(done / len(tasks))

    with ExitStack() as stack:
        if scheduler is None:
            from dask.callbacks import Callback

            # Our own pool, so that after a fault no task is still writing when we clean up.
            pool = stack.enter_context(ThreadPoolExecutor(thread_count()))
            stack.enter_context(Callback(posttask=step))
            return list(dask.compute(*tasks, scheduler="threads", pool=pool))
        distributed = require("distributed", "dask", "--scheduler")
        try:
            client = stack.enter_context(
                distributed.Client(scheduler, set_as_default=False, timeout=10)
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {quoted(scheduler)}.",
                "Check the address, or leave --scheduler out.",
            ) from error
        futures = client.compute(tasks)
        for _ in distributed.as_completed(futures, loop=client.loop):
            step()
        try:
            return list(client.gather(futures))
        except distributed.KilledWorker as error:
            raise OutputError(
                "Workers died again and again on one file.",
                "See their logs; memory is the usual cause.",
            ) from error
