from typing import Annotated, Any

import typer

from newcomb.cli import flags
from newcomb.cli.console import print_json, tell_notices
from newcomb.tables.safe_output import check_output, safe_output

_OWN: flags.Group = {
    "against": flags.text("FRAME", "The new catalogue's frame."),
    "identifier": flags.text("COL", "Join two files by this column.", "--id"),
    "radius_arcsec": (
        Annotated[
            float | None,
            typer.Option(
                "--radius", metavar="ARCSEC", help="Or by position, within this. [default: 5]"
            ),
        ],
        None,
    ),
    "new_identifier": flags.text(
        "COL", "The new catalogue's name for the --id column.", "--new-id"
    ),
}
# Every option that says how to read the old catalogue has a twin for the new one.
_TWINS: flags.Group = {
    f"new_{name}": (Annotated[annotation.__origin__, typer.Option(hidden=True)], default)
    for name, (annotation, default) in flags.READING.items()
    if name not in ("source", "on_error")
}


@flags.takes(_OWN, flags.READING, flags.METHOD, flags.OVERWRITE, _TWINS)
def command(
    old: Annotated[
        str, typer.Argument(metavar="OLD", help="The old catalogue, or a file with both positions.")
    ],
    new: Annotated[
        str | None, typer.Argument(metavar="[NEW]", help="The modern catalogue.")
    ] = None,
    json: flags.Json = False,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the residuals (png, svg, pdf).")
    ] = None,
    save_corrections: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Write the smoothed residuals, for convert --zone-corrections."
        ),
    ] = None,
    **options: Any,
) -> None:
    """Measure a catalogue's systematic errors against a modern one, and say what caused them.

    The options for reading apply to OLD. With new- in front they apply to the new catalogue:
    --new-ra, --new-epoch, --new-pm-unit and so on.

    \b
    Examples:
      newcomb compare calibrators.csv --plot residuals.png
      newcomb compare old.dat gaia.vot --radius 3 --save-corrections zones.csv
      newcomb compare old.csv new.csv --id name --from fk4 --against icrs --json
    """
    from newcomb.analysis import catalogues, comparison_report, figures

    overwrite = options.pop("overwrite")
    for path in filter(None, (plot, save_corrections)):
        check_output(path, overwrite, [old, new])
    if plot:
        figures.check_figure(plot)
    options["method"] = flags.take_method(options, "almanac")
    result = catalogues.run(old, new, **options)
    if plot:
        comparison_report.draw(result, plot, overwrite)
    if save_corrections:
        from newcomb.analysis.smoothing import smoothed
        from newcomb.tables.zone_tables import write_zone_table

        remark = (
            f"To add to {result.source}; from {result.matched} stars against {result.against}, "
            f"method {result.method}"
        )
        if result.diagnosis == "epoch":
            remark += f", at epoch {result.rotation_epoch:.2f}"
        with safe_output(save_corrections, overwrite) as stream:
            write_zone_table(stream, smoothed(result), remark)
    if json:
        print_json(comparison_report.as_data(result))
    else:
        print(comparison_report.as_text(result))
    tell_notices(result.notices)
