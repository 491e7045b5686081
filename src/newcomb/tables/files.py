"""`convert_file`: read, convert and write, a batch at a time."""

import os
from typing import IO, Any, Unpack

from newcomb.advice import option
from newcomb.core.frames import Frame
from newcomb.detect.opening import refuse_if_forked, table_in
from newcomb.errors import InputError, warn
from newcomb.formats.registry import FORMATS, output_format
from newcomb.formats.source_file import open_source
from newcomb.safe_output import PathLike, claimed
from newcomb.tables.conversion_step import plan_conversion
from newcomb.tables.folders import convert_folder
from newcomb.tables.keywords import ConvertFileKeywords
from newcomb.tables.options import Options
from newcomb.tables.region_files import convert_region_file, is_region_file
from newcomb.tables.report import Report
from newcomb.tables.writing import Progress, write


def convert_file(
    path: PathLike | IO[Any],
    output: PathLike | None,
    to: Frame | str = "icrs",
    source: Frame | str | None = None,
    **options: Unpack[ConvertFileKeywords],
) -> Report:
    """Convert a file, keeping every row and column, and return the `Report`.

    Args:
        path: A catalogue, a folder of Parquet files, a DS9 region file, or an open file. `"-"` is
            standard input.
        output: The file to write, whose name chooses the format. `"-"` is standard output.
        to: The frame to convert to.
        source: The file's frame, if it does not state it.
        **options: The command's options, with underscores, and the keys of a plan. The usual ones
            are below. An option that the command can repeat takes a list.

    Keyword Args:
        epoch (str): The date of the positions, or a column of dates.
        to_epoch (str): The date to move stars to, or a column of dates.
        ra (str): The column of RA, or a list of its parts. Likewise `dec`, `pm_ra`, `pm_dec`,
            `parallax` and `radial_velocity`.
        ra_unit (str): Such as `"hours"`. Likewise `dec_unit`, `pm_unit` and `parallax_unit`.
        plan (Plan): How to read the file. The other keywords win over it.
        sexagesimal (bool): Also append the position as text.
        constellation (bool): Also append the constellation.
        zone_corrections (str): `"fk5-fk4"`, or a file of them.
        method (str): As for `convert`.
        on_error (str): `"stop"` at a bad row, or leave its new columns `"blank"`.
        strict (bool): Raise an error in place of any assumption or doubt.
        check (bool): Check the reading against whatever the file says twice. It is on by default.
        overwrite (bool): Replace an existing output.

    Examples:
        >>> report = newcomb.convert_file("examples/b1950.csv", "modern.parquet", "icrs")
        >>> report.rows, report.without_motion
        (10, 3)
    """
    report = run(path, output, to, Options.of({"source": source, **options}))
    warn(report.notices)
    return report


def run(
    path: PathLike | IO[Any],
    output: PathLike | None,
    to: Frame | str,
    options: Options,
    progress: Progress | None = None,
) -> Report:
    if isinstance(path, str | os.PathLike) and os.path.isdir(path):
        return convert_folder(path, output, to, options, progress)
    if options.run.scheduler:
        raise InputError(
            f"{option('scheduler')} is for a folder of Parquet files.",
            "Leave it out for one file.",
            code="options-conflict",
        )
    inputs = [path] if isinstance(path, str | os.PathLike) else []
    with claimed([output], options.output.overwrite, [*inputs, *options.plan_files]):
        refuse_if_forked()
        with open_source(path) as file:
            if is_region_file(file):
                return convert_region_file(file, output, to, options)
            if options.conversion.image:
                raise InputError(
                    f"{option('image')} is for a DS9 region file.",
                    f"For a table, give the date with {option('epoch')}.",
                    code="options-conflict",
                )
            keeps_metadata = FORMATS[output_format(output, options.output.format)].keeps_metadata
            table = table_in(file, options.plan)
            job = plan_conversion(
                table.info, table.sample, table.layout, to, options, keeps_metadata=keeps_metadata
            )
            return write(
                job.with_marks(table.again), table.batches, output, options.output, progress
            )[0]
