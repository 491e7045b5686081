from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from newcomb.advice import for_command
from newcomb.cli import flags
from newcomb.cli.console import aligned, tell, tell_notices
from newcomb.core.stars import Stars, named_arrays
from newcomb.errors import printable
from newcomb.formats.model import TableInfo
from newcomb.safe_output import claimed, is_standard
from newcomb.tables.report import frames_in_words

if TYPE_CHECKING:
    from newcomb.tables.inspection import Inspection

_NO_WITNESS = "checked: nothing; the file has no witness, such as a second position or l and b"


@flags.command(
    "Show how a file would be read, and save that as a plan.",
    flags.INPUT,
    flags.text("--save-plan", "FILE", "Write the plan as TOML, to edit and to give to --plan."),
    flags.OVERWRITE,
    *flags.READING,
    flags.CHECK,
)
def command(path: str, save_plan: str | None, overwrite: bool, **options: Any) -> None:
    """Show how each column of a file would be read, and why.

    Where a conversion would stop, the saved plan is the likeliest draft, with its guesses marked.

    \b
    Examples:
      newcomb inspect catalog.dat
      newcomb inspect two_tables.vot --table 2 --from B1900
      newcomb inspect stars.txt --save-plan stars.toml
    """
    from newcomb.tables.inspection import inspected
    from newcomb.tables.options import Options

    outputs = [None] if save_plan is None or is_standard(save_plan) else [None, save_plan]
    settings = Options.of(options)
    with claimed(outputs, overwrite, [path]):
        found = inspected(path, settings)
    # Without a frame, the rest is worth seeing all the same.
    stop = next((stop for stop in found.stops if stop.code != "frame-not-stated"), None)
    if save_plan is None or not is_standard(save_plan):
        _print(found, complete=stop is None, checked=settings.run.check)
    if stop is None:
        tell_notices(found.plan.notices)
    if save_plan is not None and found.has_draft:
        found.plan.save(save_plan, overwrite=overwrite)
        saved = f"{'A draft of the' if found.stops else 'The'} plan is saved in {save_plan}."
        if stop:
            raise stop.reworded(remedy=f"{stop.remedy_template}\n{printable(saved)}")
        if not is_standard(save_plan):
            tell(saved)
    if stop:
        raise stop


def _print(found: "Inspection", *, complete: bool, checked: bool) -> None:
    info, detection = found.info, found.detection
    if info is None:
        return
    print(f"{info.name}: {printable(info.format)}")
    if found.layout.rejected:
        print(f"layout: {found.layout.evidence['layout']}")
        print("\n".join(f"rejected: {words}" for words in found.layout.rejected))
    if not (complete and detection):  # the columns are what the remedy needs
        _print_columns(info, {})
        return
    if lines := info.lines:
        print(
            f"lines: {lines.rows:,} of rows, {lines.header:,} of header, {lines.comments:,} of "
            f"comment, {lines.blank:,} blank"
        )
    _print_columns(info, detection.verdicts)
    frame, *others = detection.choices
    if found.stops:
        frame = frame._replace(what="not stated", evidence="")
    elif len(found.rows_by_frame) > 1:
        frame = frame._replace(what=frames_in_words(found.rows_by_frame))
    rows = [choice._replace(evidence=for_command(choice.evidence)) for choice in (frame, *others)]
    print(aligned([("role", "taken from", "read as", "evidence"), *rows]) + "\n")
    _print_rows(info, found.first_rows)
    if checked:
        print("\n" + ("\n".join(f"checked: {check}" for check in detection.checks) or _NO_WITNESS))


def _print_columns(info: TableInfo, verdicts: Mapping[str, str]) -> None:
    rows = [
        (c.name, verdicts.get(c.name, ""), c.unit, c.ucd, c.description[:60]) for c in info.columns
    ]
    print("\n" + aligned([("column", "verdict", "unit", "UCD", "description"), *rows]) + "\n")


def _print_rows(info: TableInfo, first: list[tuple[int, Stars]]) -> None:
    mixed = len({stars.frame for _, stars in first}) > 1
    rows: list[dict[str, str]] = []
    for number, stars in first:
        row = {info.place: str(number)} | ({"frame": str(stars.frame)} if mixed else {})
        for name, values in named_arrays(stars).items():
            if name != "covariance":
                row[name] = "" if np.isnan(values[0]) else f"{values[0]:.10g}"
        rows.append(row)
    # A row may have an epoch, or axes, that the others lack.
    names = tuple(dict.fromkeys(name for row in rows for name in row))
    cells = [tuple(row.get(name, "") for name in names) for row in rows]
    print(aligned([names, *cells]) if rows else "no rows")
