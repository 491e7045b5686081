"""The old catalogue, read once more, with its residuals appended."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl

from newcomb._version import __version__
from newcomb.audit.residual_table import DEC, RA
from newcomb.detect.opening import opened
from newcomb.formats.model import FORMAT_VERSION, Batch, Column, TableInfo
from newcomb.formats.new_columns import free_suffix
from newcomb.formats.output import Meanings, Output, Provenance, renamed
from newcomb.formats.registry import output_format, write_table
from newcomb.plan.model import Plan
from newcomb.safe_output import PathLike, safe_output, scratch_folder
from newcomb.tables.stored_plans import stored_text

_NO_MEANINGS = Meanings({}, None, (), (), False)  # only a starlist needs any
_COLUMNS = (
    Column(RA, "mas", "stat.fit.omc;pos.eq.ra", "Old minus new, in RA times cos(Dec)"),
    Column(DEC, "mas", "stat.fit.omc;pos.eq.dec", "Old minus new, in Dec"),
    Column("partner", "", "meta.id.cross", "Its identifier in the new catalogue, or its row"),
    Column("outlier", "", "meta.code", "Whether it lies beyond five sigma"),
)


class OldFile(NamedTuple):
    path: PathLike
    plan: Plan  # by which it was read

    def table(self, residuals: pl.DataFrame) -> pl.DataFrame:
        with opened(self.path, self.plan) as table:
            old = pl.concat([batch.data for batch in table.batches], how="vertical_relaxed")
        return old.hstack(_named(residuals, table.info))

    def write(self, result: Any, residuals: pl.DataFrame, path: PathLike, overwrite: bool) -> None:
        """`result` is the comparison."""
        provenance = Provenance(
            version=__version__,
            format=FORMAT_VERSION,
            source=str(result.source),
            method=str(result.method),
            epochs="those of the old catalogue",
            notices=[notice.for_command() for notice in result.notices],
            plan=stored_text(self.plan),
        )
        format = output_format(path, None)
        with (
            opened(self.path, self.plan) as table,
            safe_output(path, overwrite) as stream,
            ExitStack() as resources,
        ):
            info, new = table.info, _named(residuals, table.info)
            added = [replace(c, name=name) for c, name in zip(_COLUMNS, new.columns, strict=True)]
            output = Output(
                [*info.columns, *added], _extended(table.batches, new), None, lambda: provenance,
                resources, info.decimal_marks, scratch_folder(path), format, False, _NO_MEANINGS,
                info.about,
            )  # fmt: skip
            write_table(stream, output)


def _named(residuals: pl.DataFrame, info: TableInfo) -> pl.DataFrame:
    suffix = free_suffix("", residuals.columns, info.columns, [])
    return residuals.rename(lambda name: name + suffix)


def _extended(batches: Iterator[Batch], new: pl.DataFrame) -> Iterator[Batch]:
    done = 0
    for batch in batches:
        data = batch.data.hstack(new.slice(done, batch.data.height))
        done += data.height
        yield replace(batch, data=renamed(data, range(data.width)))
