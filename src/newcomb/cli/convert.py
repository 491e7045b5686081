from typing import Annotated, Any

import typer

from newcomb.cli import flags
from newcomb.cli.console import progress_bar, tell
from newcomb.core.settings import configure
from newcomb.tables.options import Options
from newcomb.tables.safe_output import is_standard

_OWN: flags.Group = {
    "sexagesimal": flags.switch("--sexagesimal", "Also append the position as sexagesimal text."),
    "zone_corrections": flags.texts("FILE", "A table of zone corrections. Repeatable; they add."),
    "magnitude": flags.text("COL", "The column of magnitudes, for a magnitude table."),
    "scheduler": flags.text("ADDRESS", "The Dask cluster on which to convert a folder."),
    "kernel": flags.text("NAME", "auto, numpy or numba. [default: auto]"),
    "threads": (
        Annotated[int | None, typer.Option(metavar="N", help="Threads for the arithmetic.")],
        None,
    ),
}


@flags.takes(flags.TO_EPOCH, flags.READING, flags.METHOD, flags.WRITING, _OWN)
def command(
    path: flags.Input, output: flags.Output = None, to: flags.Target = "icrs", **options: Any
) -> None:
    """Convert a catalogue, keeping every row and column.

    The frame and the columns are taken from the file wherever it states them; see what would be
    read with `newcomb inspect`. IN may also be a folder of Parquet files.

    \b
    Examples:
      newcomb convert catalog.dat -o catalog.fits
      newcomb convert sources.csv --from fk4 --epoch B1979.9 --to fk5
      newcomb convert stars.txt --ra alpha --dec delta --from B1900 --sexagesimal
    """
    from newcomb.tables.files import run

    configure(kernel=options.pop("kernel"), threads=options.pop("threads"))
    options["method"] = flags.take_method(options, "almanac")
    with progress_bar(is_standard(output)) as progress:
        report = run(path, output, to, Options.of(options), progress)
    tell(report)
