"""Append columns that are known in full to a table that is read once more."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from newcomb.errors import InputError, Notice
from newcomb.formats.model import Batch, Column, TableInfo
from newcomb.formats.new_columns import free_suffix
from newcomb.formats.options import WriteOptions
from newcomb.formats.output import Meanings, Output, Provenance, renamed
from newcomb.formats.registry import output_format, write_table
from newcomb.formats.values.typing import Typing
from newcomb.safe_output import PathLike, safe_output, scratch_folder

_NO_MEANINGS = Meanings({}, None, (), (), False)  # only a starlist needs any


class NewColumns(NamedTuple):
    data: pl.DataFrame
    columns: Sequence[Column]

    @classmethod
    def spread(
        cls, data: pl.DataFrame, columns: Sequence[Column], rows: Any, height: int
    ) -> "NewColumns":
        """`data` is for those rows of the table, and the others are null."""
        index = np.full(height, np.nan)
        index[rows] = np.arange(len(rows))
        taken = pl.Series(index, nan_to_null=True).cast(pl.UInt32)
        return cls(pl.DataFrame([series.gather(taken) for series in data]), columns)

    def beside(self, info: TableInfo, notices: list[Notice]) -> "NewColumns":
        """With names that the table does not have."""
        suffix = free_suffix("", self.data.columns, info.columns, notices)
        columns = [replace(column, name=column.name + suffix) for column in self.columns]
        return NewColumns(renamed(self.data, [column.name for column in columns]), columns)


def refuse_starlist(path: PathLike | None, format: str | None) -> None:
    if output_format(path, format) == "starlist":
        raise InputError(
            "A starlist has no place for these columns.",
            "Write a table.",
            code="format-cannot-hold",
        )


def typed_table(
    info: TableInfo, batches: Iterable[Batch], identifier: str | None = None
) -> pl.DataFrame:
    """The whole of it, with numbers where a column of text holds nothing else."""
    data = pl.concat([batch.data for batch in batches], how="vertical_relaxed")
    typing = Typing(
        {column.name: column for column in info.columns}, info.decimal_marks, identifier
    )
    typing.see(data)
    typing.types()
    return typing.cast(data)


def write_appended(
    info: TableInfo,
    batches: Iterable[Batch],
    new: NewColumns,
    path: PathLike | None,
    options: WriteOptions,
    provenance: Provenance,
) -> list[Notice]:
    """Returns the writer's notices."""
    with safe_output(path, options.overwrite) as stream, ExitStack() as resources:
        output = Output(
            [*info.columns, *new.columns],
            _extended(batches, new.data),
            None,
            lambda: provenance,
            resources,
            info.decimal_marks,
            scratch_folder(path),
            output_format(path, options.format),
            options.for_spreadsheet,
            _NO_MEANINGS,
            info.about,
        )
        write_table(stream, output)
        return output.notices


def _extended(batches: Iterable[Batch], new: pl.DataFrame) -> Iterator[Batch]:
    done = 0
    for batch in batches:
        data = batch.data.hstack(new.slice(done, batch.data.height))
        done += data.height
        yield replace(batch, data=renamed(data, range(data.width)))
