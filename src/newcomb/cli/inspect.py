from typing import Any

import numpy as np

from newcomb.cli import flags
from newcomb.cli.console import aligned, tell_notices
from newcomb.core.stars import Stars, named_arrays
from newcomb.errors import InputError, printable
from newcomb.formats.model import TableInfo
from newcomb.safe_output import claimed
from newcomb.tables.options import Options

_NO_WITNESS = "checked: nothing; the file has no witness, such as a second position or l and b"


@flags.command("Show how a file would be read, and why.", flags.INPUT, *flags.READING, flags.CHECK)
def command(path: str, **options: Any) -> None:
    """Show what would be read from a file, as what, and why.

    \b
    Examples:
      newcomb inspect catalog.dat
      newcomb inspect two_tables.vot --table 2 --from B1900
    """
    from newcomb.tables.inspection import inspect
    from newcomb.tables.pipeline import opened

    settings = Options.of(options)
    with claimed([None]), opened(path, settings.file) as table:
        info = table.info
        print(f"{info.name}: {printable(info.format)}")
        try:
            found = inspect(table, settings)
        except InputError:  # the columns are what the remedy needs
            _print_columns(info, {})
            raise
    if lines := info.lines:
        print(
            f"lines: {lines.rows:,} of rows, {lines.header:,} of header, {lines.comments:,} of "
            f"comment, {lines.blank:,} blank"
        )
    _print_columns(info, found.reading.verdicts)
    print(aligned([("role", "taken from", "read as", "evidence"), *found.reading.choices]) + "\n")
    _print_rows(info, found.first_rows)
    if settings.run.check:
        lines_of_checks = [f"checked: {check}" for check in found.checks]
        print("\n" + ("\n".join(lines_of_checks) or _NO_WITNESS))
    tell_notices(found.notices)


def _print_columns(info: TableInfo, verdicts: dict[str, str]) -> None:
    rows = [
        (c.name, verdicts.get(c.name, ""), c.unit, c.ucd, c.description[:60]) for c in info.columns
    ]
    print("\n" + aligned([("column", "verdict", "unit", "UCD", "description"), *rows]) + "\n")


def _print_rows(info: TableInfo, first: list[tuple[int, Stars]]) -> None:
    mixed = len({stars.frame for _, stars in first}) > 1
    rows: list[tuple[str, ...]] = []
    for number, stars in first:
        values = {name: v[0] for name, v in named_arrays(stars).items() if name != "covariance"}
        rows = rows or [(info.place, *["frame"] * mixed, *values)]
        cells = ("" if np.isnan(value) else f"{value:.10g}" for value in values.values())
        rows.append((str(number), *[str(stars.frame)] * mixed, *cells))
    print(aligned(rows) if rows else "no rows")
