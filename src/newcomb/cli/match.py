from typing import Any

import click

from newcomb.cli import flags
from newcomb.cli.console import print_json, progress_bar, tell, tell_notices
from newcomb.errors import InputError
from newcomb.safe_output import claimed


@flags.command(
    "Identify each old star with its modern one.",
    click.Argument(["old"]),
    click.Argument(["reference"]),
    flags.text("--against", "FRAME", "The reference's frame."),
    flags.text(
        "--min-probability", "P", "Below this, a row gets no counterpart.", type=float, default=0.5
    ),
    flags.text("--keep", "COL", "Bring this column of the reference. Repeatable.", multiple=True),
    flags.text("--new-id new_identifier", "COL", "The reference's column of identifiers."),
    flags.text("--new-magnitude", "COL", "The reference's column of magnitudes."),
    flags.text(
        "--radius radius_arcsec",
        "ARCSEC",
        "Consider only stars within this distance.  [default: none; 60 for a folder]",
        type=float,
    ),
    flags.JSON,
    flags.text("--plot", "FILE", "Draw the residuals, and the matches against chance."),
    *(flag for flag in flags.WRITING if flag.name != "mark"),
    flags.CHECK,
    *flags.method("almanac"),
    *flags.zones(),
    *flags.READING,
    *flags.READING_THE_NEW,
    *flags.grouped(
        flags.SPEED,
        flags.text("--scheduler", "ADDRESS", "The Dask cluster on which to search a folder."),
    ),
)
def command(
    old: str, reference: str, output: str | None, json: bool, plot: str | None, **options: Any
) -> None:
    """Identify each star of an old catalogue in a modern one, with a probability.

    REFERENCE is the word hipparcos, a catalogue, or a folder of Parquet files. No radius or error
    is needed, and an equinox that nothing states is found from the sky. The options for reading
    apply to the old catalogue; with new- in front they apply to the reference: --new-epoch,
    --new-ra and so on.

    \b
    Examples:
      newcomb match lacaille.txt hipparcos -o identified.csv
      newcomb match brahe.csv hipparcos --from ecliptic:J1601 --plot match.png -o out.fits
      newcomb match plates.csv gaia/ --against icrs --radius 10 --keep parallax -o out.parquet
    """
    from newcomb import figures
    from newcomb.identify.result import as_data, summary_of
    from newcomb.identify.run import run

    if plot:
        figures.check_figure(plot)
    if json and output == "-":
        raise InputError(
            "--json and the table cannot both go to standard output.",
            "Give -o a file.",
            code="options-conflict",
        )
    output = output or (None if json else "-")
    options["method"] = flags.take_method(options)
    own = [options.pop(name) for name in ("min_probability", "keep", "radius_arcsec")]
    with (
        claimed([plot] if plot else [], options["overwrite"], [old, reference]),
        progress_bar(output == "-", "Matching") as progress,
    ):
        result = run(old, reference, output, own[0], own[1], own[2], options, progress)
    if plot:
        figures.save(result.plot(), plot, options["overwrite"])
    if json:
        print_json(as_data(result))
    else:
        tell(summary_of(result).text())
    tell_notices(result.notices)
