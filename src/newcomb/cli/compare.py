from typing import Any

import click

from newcomb.cli import flags
from newcomb.cli.console import print_json, tell_notices
from newcomb.errors import InputError
from newcomb.safe_output import claimed, is_standard


@flags.command(
    "Find out why two catalogues disagree.",
    click.Argument(["old"]),
    click.Argument(["new"], required=False),
    flags.text("--against", "FRAME", "The new catalogue's frame."),
    flags.text("--id identifier", "COL", "Join two files by this column."),
    flags.text(
        "--new-id new_identifier", "COL", "That column in the new file, if its name differs."
    ),
    flags.text(
        "--radius radius_arcsec",
        "ARCSEC|auto",
        "Join them by position, within this radius. auto fits the errors.  [default: 5]",
    ),
    flags.switch("--by-row", "Pair them row for row, as with an ephemeris."),
    flags.text("--group", "COL", "Give the figures for each value of this column."),
    flags.text("-o --output", "FILE", "Write every old row with its residual, old minus new."),
    flags.JSON,
    flags.text("--plot", "FILE", "Draw the residuals (png, svg, pdf)."),
    flags.text(
        "--save-corrections",
        "FILE",
        "Write the smoothed residuals, for convert --zone-corrections.",
    ),
    flags.OVERWRITE,
    flags.ON_ERROR,
    flags.STRICT,
    *flags.method("almanac"),
    *flags.zones(),
    *flags.READING,
    *flags.READING_THE_NEW,
)
def command(
    old: str,
    new: str | None,
    json: bool,
    plot: str | None,
    save_corrections: str | None,
    output: str | None,
    **options: Any,
) -> None:
    """Measure a catalogue's systematic errors against a modern one, and say what caused them.

    NEW may be the word hipparcos. Without NEW, OLD holds both positions. The options for reading
    apply to the old catalogue; with new- in front they apply to the new one: --new-ra,
    --new-epoch, --new-pm-unit and so on.

    \b
    Examples:
      newcomb compare stars.csv hipparcos
      newcomb compare calibrators.csv --plot residuals.png
      newcomb compare old.dat gaia.vot --radius 3 --save-corrections zones.csv
      newcomb compare transits.txt ephemeris.csv --from fk4:apparent --epoch 2 --by-row -o oc.csv
      newcomb compare old.csv new.csv --id name --from fk4 --against icrs --json
    """
    from newcomb import figures
    from newcomb.audit import compare_files, comparison_report
    from newcomb.audit.residual_table import residual_columns
    from newcomb.formats.options import WriteOptions
    from newcomb.tables.appending import refuse_starlist

    overwrite = options.pop("overwrite")
    if plot:
        figures.check_figure(plot)
    options["method"] = flags.take_method(options)
    outputs = [None, *filter(None, (plot, save_corrections, output))]
    refuse_starlist(output, None)
    if output and (is_standard(old) or is_standard(output)):
        raise InputError(
            "-o reads the old catalogue twice, and the report goes to standard output.",
            "Give a file for each.",
            code="options-conflict",
        )
    with claimed(
        outputs, overwrite, filter(None, (old, new, options["plan"], options["new_plan"]))
    ):
        result = compare_files.run(old, new, **options)
    if output:
        new_columns, writing = (
            residual_columns(result._detail.pairs),
            WriteOptions(overwrite=overwrite),
        )
        result.notices += result._old_table.write(new_columns, output, writing, result.notices)
    if plot:
        figures.save(result.plot(), plot, overwrite)
    if save_corrections:
        result.save_corrections(save_corrections, overwrite=overwrite)
    if json:
        print_json(comparison_report.as_data(result))
    else:
        print(comparison_report.as_text(result))
    tell_notices(result.notices)
