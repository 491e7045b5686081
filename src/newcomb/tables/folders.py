"""A folder of Parquet files: one plan, and one task for each file."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

from newcomb.advice import option
from newcomb.core.frames import Frame
from newcomb.detect.opening import OpenTable, opened
from newcomb.errors import InputError, OutputError, printable
from newcomb.formats.model import Batch, TableInfo
from newcomb.formats.options import WriteOptions
from newcomb.formats.registry import FORMATS, output_format
from newcomb.plan.model import Plan
from newcomb.read.opening import PartOfTable
from newcomb.safe_output import (
    PathLike,
    claimed,
    exists_already,
    is_standard,
    temporary_name,
    write_faults,
)
from newcomb.tables.conversion_step import plan_conversion
from newcomb.tables.dask_frames import refuse_keys_of_order
from newcomb.tables.job import Job, Outcome
from newcomb.tables.options import Options
from newcomb.tables.report import Report
from newcomb.tables.tasks import run_tasks
from newcomb.tables.writing import Progress, write

_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"
_HATS_MARKS = ("hats.properties", "collection.properties", "partition_info.csv")
_HATS_PARTS = "**/Norder=*/Dir=*"


def is_hats(folder: Path) -> bool:
    return any((folder / name).exists() for name in _HATS_MARKS) or any(folder.glob(_HATS_PARTS))


def _in_hats(folder: Path, files: list[Path]) -> list[Path]:
    """A collection's margins and indexes repeat the rows of its main table, as a thumbnail does."""
    properties = folder / "collection.properties"
    text = properties.read_text(errors="replace") if properties.is_file() else ""
    if main := re.search(r"(?m)^hats_primary_table_url\s*=\s*(\S+)", text):
        files = [path for path in files if path.is_relative_to(folder / main[1])]
    return [path for path in files if any(p.startswith("Norder=") for p in path.parts)] or files


def _files_in(folder: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    """Links are followed. Whatever could hold rows is given, or named in an error."""

    def unreadable(path: Path, cause: str) -> InputError:
        words = f"{printable(str(path))} cannot be read: {cause}."
        return InputError(words, "Mend it, or move it out of the folder.", code="cannot-read")

    if folder.resolve() in above:
        raise unreadable(folder, "it is a link to a folder that holds it")
    try:
        for path in sorted(folder.iterdir()):
            if path.name.startswith((".", "_")):
                continue
            if not path.exists():
                raise unreadable(path, "it is a link that leads nowhere")
            if path.is_dir():
                yield from _files_in(path, (*above, folder.resolve()))
            elif path.suffix.lower() in FORMATS["parquet"].suffixes:
                yield path
    except OSError as error:
        raise unreadable(Path(error.filename or folder), error.strerror or "") from error


def parquet_files(folder: Path) -> list[Path]:
    """In natural order, so that part.10 follows part.9; without hidden and summary files."""
    files = list(_files_in(folder, ()))
    files = _in_hats(folder, files) if is_hats(folder) else files
    if not files:
        raise InputError(
            f"{printable(str(folder))} holds no Parquet files.",
            "Name a file, or a folder of .parquet files.",
            code="no-table",
        )
    return sorted(files, key=lambda path: re.sub("[0-9]+", lambda n: n[0].zfill(20), str(path)))


def parts_of(folder: Path) -> dict[Path, PartOfTable]:
    """Folders such as epoch=1900/ hold a column that their files leave out."""
    found = {}
    for file in parquet_files(folder):
        words = (name.partition("=") for name in file.parent.relative_to(folder).parts)
        found[file] = {
            unquote(key): None if value == _HIVE_NULL else unquote(value)
            for key, sign, value in words
            if sign
        }
    names = dict.fromkeys(name for own in found.values() for name in own)
    return {
        file: PartOfTable(printable(str(file)), {name: own.get(name) for name in names})
        for file, own in found.items()
    }


@contextmanager
def folder_table(folder: Path, plan: Plan) -> Iterator[OpenTable]:
    """The first file that has rows; but a second reading takes in every file."""
    refuse_keys_of_order(plan, "a folder")
    parts = parts_of(folder)
    for number, (file, part) in enumerate(parts.items(), 1):
        with opened(file, plan, part) as table:
            assert table.sample.head
            if len(table.sample.head([]).numbers) or number == len(parts):
                table.sample.whole = partial(_every_batch, parts, plan, table.info)
                yield table._replace(again=table.sample.whole)
                return


@contextmanager
def whole_table(path: PathLike | IO[Any], plan: Plan) -> Iterator[OpenTable]:
    """A file, or a folder whose batches then run through all its files."""
    if isinstance(path, str | os.PathLike) and os.path.isdir(path):
        with folder_table(Path(path), plan) as table:
            yield table._replace(batches=(batch for batch, _ in table.again([])))
    else:
        with opened(path, plan) as table:
            yield table


def _every_batch(
    parts: dict[Path, PartOfTable], plan: Plan, first: TableInfo, _names: Sequence[str]
) -> Iterator[tuple[Batch, TableInfo]]:
    for number, (file, part) in enumerate(parts.items()):
        with opened(file, plan, part) as table:
            check_alike(table.info, first)
            for batch in table.batches:
                yield replace(batch, fraction=(number + batch.fraction) / len(parts)), first


def convert_folder(
    path: PathLike,
    output: PathLike | None,
    to: Frame | str,
    options: Options,
    progress: Progress | None,
) -> Report:
    """Into a folder of the same layout; or, if the output names another format, into one file."""
    folder = Path(path)
    if is_hats(folder):
        raise InputError(
            f"{printable(str(path))} is a HATS catalogue, whose rows are filed by their "
            "positions. The new ones would be in the wrong partitions.",
            "Convert the table that it was made from, and import that with hats-import.",
            code="foreign-format",
        )
    parts = parts_of(folder)
    format = output_format(output, options.output.format)
    plain_name = output is not None and not is_standard(output) and not Path(output).suffix
    to_folder = not is_standard(output) and (
        format == "parquet" or (plain_name and not options.output.format)
    )
    empty = output is not None and os.path.isdir(output) and not os.listdir(output)
    inputs = [path, *parts, *options.plan_files]
    with (
        claimed([output], options.output.overwrite or empty, inputs),
        folder_table(folder, options.plan) as table,
    ):
        keeps_metadata = to_folder or FORMATS[format].keeps_metadata
        job = plan_conversion(
            table.info, table.sample, table.layout, to, options, keeps_metadata=keeps_metadata
        )
        job = job.with_marks(table.again)
    if output is not None and to_folder:
        return job.report(_to_folder(job, folder, parts, Path(output), options, progress))
    if options.run.scheduler:
        raise InputError(
            f"{option('scheduler')} needs a folder as the output.",
            "Give the name of a new folder.",
            code="options-conflict",
        )
    return write(job, _of_one_schema(table.again([])), output, options.output, progress)[0]


def _of_one_schema(batches: Iterator[tuple[Batch, TableInfo]]) -> Iterator[Batch]:
    """An empty file may have any types. At least one batch is given."""
    schema = None
    for batch, _ in batches:
        if batch.data.height:
            schema = schema or batch.data.schema
            if batch.data.schema != schema:
                raise InputError(
                    f"{batch.origin} has other types than the files before it.",
                    "Convert to a folder.",
                    code="files-differ",
                )
            yield batch
    if schema is None:
        yield batch


def check_alike(info: TableInfo, planned: TableInfo) -> None:
    def essence(table: TableInfo) -> object:
        return table.frame, table.epoch, [(c.name, c.unit, c.frame, c.epoch) for c in table.columns]

    if essence(info) != essence(planned):
        raise InputError(
            f"{info.name} does not have the columns, units and frame of {planned.name}.",
            "Convert files that differ separately.",
            code="files-differ",
        )


def _convert_one(job: Job, source: Path, part: PartOfTable, target: Path, plan: Plan) -> Outcome:
    """It may run twice, if a worker dies; a file takes its name only when whole."""
    with write_faults(printable(str(target))):
        target.parent.mkdir(parents=True, exist_ok=True)
    with opened(source, plan, part) as table:
        info = table.info
        check_alike(info, job.info)
        # Each file has its own metadata, and its keys stay in the names of its folders.
        own = replace(job, info=replace(job.info, columns=info.columns, about=info.about))
        in_path = {column.name for column in info.columns if "hive" in column.native}
        settings = WriteOptions(format="parquet", overwrite=True)
        return write(own, table.batches, target, settings, without=in_path)[1]


def _to_folder(
    job: Job,
    source: Path,
    files: dict[Path, PartOfTable],
    output: Path,
    options: Options,
    progress: Progress | None,
) -> Outcome:
    name, target = printable(str(output)), Path(os.path.realpath(output))
    if target.is_relative_to(source.resolve()) or source.resolve().is_relative_to(target):
        raise OutputError(
            f"{name} and the input lie one within the other.",
            "Choose a folder elsewhere.",
            code="output-is-input",
        )
    for file in (file for file in files if file.resolve().is_relative_to(target)):
        raise OutputError(
            f"{printable(str(file))} is an input, and a link into {name}.",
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
            code="output-not-replaced",
        )
    staging, plan = temporary_name(target), options.plan
    tasks = [
        partial(_convert_one, job, file.absolute(), part, staging / file.relative_to(source), plan)
        for file, part in files.items()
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
            if options.output.overwrite:
                _swap(staging, target)
            else:
                _put(staging, target, name)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return sum(outcomes, Outcome())


def _put(new: Path, target: Path, name: str) -> None:
    """Another run may have taken the name meanwhile."""
    with suppress(OSError):
        target.rmdir()  # only if it is empty
    try:
        new.rename(target)
    except OSError:
        if target.exists():
            raise exists_already(name) from None
        raise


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
