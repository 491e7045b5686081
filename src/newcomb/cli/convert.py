from typing import Any

from newcomb.cli import flags
from newcomb.cli.console import progress_bar, tell
from newcomb.core.settings import configure
from newcomb.safe_output import is_standard


@flags.command(
    "Convert a catalogue, keeping every row and column.",
    flags.INPUT,
    flags.TARGET,
    *flags.READING,
    flags.TO_EPOCH,
    flags.text("--image", "FILE", "For DS9 regions: their image, which gives the date."),
    *flags.WRITING,
    flags.CHECK,
    flags.switch("--sexagesimal", "Also append the position as sexagesimal text."),
    flags.CONSTELLATION,
    *flags.grouped(
        flags.COLUMNS,
        flags.text("--position-angle", "COL", "A column of position angles, to turn with north."),
    ),
    *flags.method("almanac"),
    *flags.zones(),
    *flags.grouped(
        flags.SPEED,
        flags.text("--kernel", "NAME", "auto, numpy or numba.  [default: auto]"),
        flags.text(
            "--threads", "N", "Threads for the arithmetic.  [default: one per processor]", type=int
        ),
        flags.text("--scheduler", "ADDRESS", "The Dask cluster on which to convert a folder."),
    ),
)
def command(path: str, output: str | None, to: str, **options: Any) -> None:
    """Convert a catalogue, keeping every row and column.

    The frame and the columns are taken from the file wherever it states them; see what would be
    read with `newcomb inspect`. IN may also be - for standard input, a folder of Parquet files, or
    a DS9 region file.

    \b
    Examples:
      newcomb convert catalog.dat -o catalog.fits
      newcomb convert sources.csv --from fk4 --epoch B1979.9 --to fk5
      newcomb convert old.reg --image old.fits --to fk5 -o new.reg
      newcomb convert stars.txt --ra alpha --dec delta --from B1900 --sexagesimal
    """
    from newcomb.tables.files import run
    from newcomb.tables.options import Options

    configure(kernel=options.pop("kernel"), threads=options.pop("threads"))
    options["method"] = flags.take_method(options)
    with progress_bar(is_standard(output)) as progress:
        report = run(path, output, to, Options.of(options), progress)
    tell(report.for_command())
