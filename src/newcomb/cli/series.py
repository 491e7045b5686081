from typing import Any

from newcomb.cli import flags
from newcomb.cli.console import print_json
from newcomb.errors import InputError


@flags.command(
    "Derive the paper's correction to the FK4, as a series in time.",
    flags.text("--form", "direct|soma-aoki", "The paper's Eq. 8, or its Eq. 9.", default="direct"),
    flags.text("--order", "N", "The highest power of t.", default=4),
    *flags.method("soma"),
    flags.JSON,
    flags.switch("--latex", "Print LaTeX."),
)
def command(form: str, order: int, json: bool, latex: bool, **options: Any) -> None:
    """Derive the systematic correction to the FK4, as a series in time.

    \b
    Examples:
      newcomb series
      newcomb series --form soma-aoki --order 6 --json
      newcomb series --equinox-correction 0.525,1.275,0.01 --latex
    """
    from newcomb.paper.series_report import as_latex, as_text, describe

    if json and latex:
        raise InputError(
            "--json and --latex are both given.", "Choose one.", code="options-conflict"
        )
    report = describe(flags.take_method(options), form, order)
    if json:
        print_json(report)
    else:
        print(as_latex(report) if latex else as_text(report))
