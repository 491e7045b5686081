from typing import Annotated, Any

import typer

from newcomb.cli import flags
from newcomb.cli.console import print_json
from newcomb.errors import InputError


@flags.takes(flags.METHOD)
def command(
    form: Annotated[
        str, typer.Option(metavar="direct|soma-aoki", help="The paper's Eq. 8, or its Eq. 9.")
    ] = "direct",
    order: Annotated[int, typer.Option(metavar="N", help="The highest power of t.")] = 4,
    json: flags.Json = False,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    **options: Any,
) -> None:
    """Derive the systematic correction to the FK4, as a series in time.

    \b
    Examples:
      newcomb series
      newcomb series --form soma-aoki --order 6 --json
      newcomb series --equinox-correction 0.525,1.275,0.01 --latex
    """
    from newcomb.analysis.series_report import as_latex, as_text, describe

    if json and latex:
        raise InputError("--json and --latex are both given.", "Choose one.")
    report = describe(flags.take_method(options, "soma"), form, order)
    if json:
        print_json(report)
    else:
        print(as_latex(report) if latex else as_text(report))
