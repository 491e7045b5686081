"""A folder of Parquet files: one plan, and one task for each file."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import unquote

from newcomb.advice import option
from newcomb.core.frames import Frame
from newcomb.errors import InputError, OutputError, printable
from newcomb.formats.model import Batch, Section, TableInfo
from newcomb.formats.options import ReadOptions, WriteOptions
from newcomb.formats.registry import FORMATS, output_format
from newcomb.safe_output import PathLike, claimed, is_standard, temporary_name, write_faults
from newcomb.tables.conversion_step import plan_conversion
from newcomb.tables.job import Job, Outcome
from newcomb.tables.options import Options
from newcomb.tables.pipeline import Keys, opened
from newcomb.tables.report import Report
from newcomb.tables.tasks import run_tasks
from newcomb.tables.writing import Progress, write

_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"
_HATS_MARKS = ("hats.properties", "collection.properties", "partition_info.csv")
_HATS_PARTS = "**/Norder=*/Dir=*"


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
            code="no-table",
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
    if any((Path(path) / name).exists() for name in _HATS_MARKS) or any(
        Path(path).glob(_HATS_PARTS)
    ):
        raise InputError(
            f"{printable(str(path))} is a HATS catalogue, whose rows are filed by their positions. "
            "The new ones would be in the wrong partitions.",
            "Convert the table that it was made from, and import that with hats-import.",
            code="foreign-format",
        )
    files = parquet_files(Path(path))
    keys = _hive_keys(Path(path), files)
    format = output_format(output, options.output.format)
    plain_name = output is not None and not is_standard(output) and not Path(output).suffix
    to_folder = not is_standard(output) and (
        format == "parquet" or (plain_name and not options.output.format)
    )
    empty = output is not None and os.path.isdir(output) and not os.listdir(output)
    with claimed([output], options.output.overwrite or empty, [path, *files]):
        job = _plan(keys, to, options, keeps_metadata=to_folder or FORMATS[format].keeps_metadata)
    if output is not None and to_folder:
        return job.report(_to_folder(job, Path(path), keys, Path(output), options.file, progress))
    if options.run.scheduler:
        raise InputError(
            f"{option('scheduler')} needs a folder as the output.",
            "Give -o the name of a new folder.",
            code="options-conflict",
        )

    def batches() -> Iterator[Batch]:
        schema = None
        for number, file in enumerate(files):
            with opened(file, options.file, keys[file]) as (info, parts, _):
                _check_alike(info, job.info)
                for batch in parts:
                    if not batch.data.height and (schema or file != files[-1]):
                        continue
                    schema = schema or batch.data.schema
                    if batch.data.schema != schema:
                        raise InputError(
                            f"{info.name} has other types than the files before it.",
                            "Convert to a folder.",
                            code="files-differ",
                        )
                    yield replace(
                        batch, origin=info.name, fraction=(number + batch.fraction) / len(files)
                    )

    return write(job, batches(), output, options.output, progress)[0]


def _hive_keys(folder: Path, files: list[Path]) -> dict[Path, Keys]:
    """Folders such as epoch=1900/ hold a column that their files leave out."""
    parts = {
        file: (p.partition("=") for p in file.parent.relative_to(folder).parts) for file in files
    }
    found = {
        file: {
            unquote(key): None if value == _HIVE_NULL else unquote(value)
            for key, sign, value in own
            if sign
        }
        for file, own in parts.items()
    }
    names = dict.fromkeys(name for own in found.values() for name in own)
    return {file: {name: own.get(name) for name in names} for file, own in found.items()}


def _plan(keys: dict[Path, Keys], to: Frame | str, options: Options, keeps_metadata: bool) -> Job:
    """From the first file that has rows."""

    def whole(_names: Sequence[str]) -> Iterator[tuple[Batch, list[Section]]]:
        for file, own in keys.items():
            with opened(file, options.file, own) as table:
                yield from ((batch, []) for batch in table.batches)

    for number, (file, own) in enumerate(keys.items(), 1):
        with opened(file, options.file, own) as (info, _, sample):
            assert sample.head
            if len(sample.head([]).numbers) or number == len(keys):
                sample.whole = whole
                return plan_conversion(info, sample, to, options, keeps_metadata=keeps_metadata)
    raise AssertionError("there is always a last file")


def _check_alike(info: TableInfo, planned: TableInfo) -> None:
    def essence(table: TableInfo) -> object:
        return table.frame, table.epoch, [(c.name, c.unit, c.frame, c.epoch) for c in table.columns]

    if essence(info) != essence(planned):
        raise InputError(
            f"{info.name} does not have the columns, units and frame of {planned.name}.",
            "Convert files that differ separately.",
            code="files-differ",
        )


def _convert_one(job: Job, source: Path, keys: Keys, target: Path, options: ReadOptions) -> Outcome:
    """It may run twice, if a worker dies; a file takes its name only when whole."""
    with write_faults(printable(str(target))):
        target.parent.mkdir(parents=True, exist_ok=True)
    with opened(source, options, keys) as (info, batches, _):
        _check_alike(info, job.info)
        named = (replace(batch, origin=info.name) for batch in batches)
        # Each file has its own metadata, and its keys stay in the names of its folders.
        own = replace(job, info=replace(job.info, columns=info.columns, about=info.about))
        in_path = {column.name for column in info.columns if "hive" in column.native}
        settings = WriteOptions(format="parquet", overwrite=True)
        return write(own, named, target, settings, without=in_path)[1]


def _to_folder(
    job: Job,
    source: Path,
    files: dict[Path, Keys],
    output: Path,
    options: ReadOptions,
    progress: Progress | None,
) -> Outcome:
    name, target = printable(str(output)), Path(os.path.realpath(output))
    if target.is_relative_to(source.resolve()) or source.resolve().is_relative_to(target):
        raise OutputError(
            f"{name} and the input lie one within the other.",
            "Choose a folder elsewhere.",
            code="output-is-input",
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
            code="output-exists",
        )
    staging = temporary_name(target)
    tasks = [
        partial(
            _convert_one, job, file.absolute(), keys, staging / file.relative_to(source), options
        )
        for file, keys in files.items()
    ]
    try:
        with write_faults(name):
            staging.mkdir()
        outcomes = run_tasks(tasks, job.options.scheduler, progress)
        with write_faults(name):
            for leftover in staging.rglob(".*.part"):  # of a worker that was killed
                leftover.unlink()
            if any(not (staging / file.relative_to(source)).exists() for file in files):
                raise OutputError(
                    f"The workers' files did not arrive in {name}.",
                    "Use a folder that all of them share.",
                    code="cannot-write",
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
