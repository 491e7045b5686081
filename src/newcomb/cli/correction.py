from typing import Any

import click
import numpy as np

from newcomb.cli import flags
from newcomb.cli.console import aligned, print_json, progress_bar, tell, tell_notices
from newcomb.cli.typed_star import take_star, take_zones
from newcomb.core.angles import sexagesimal
from newcomb.core.frames import frame_notices, label
from newcomb.core.zones import beyond_notices, usage_notices
from newcomb.errors import InputError
from newcomb.paper.mean_places import Recipe, still_notices
from newcomb.safe_output import claimed, is_standard
from newcomb.theory.epochs import Epoch
from newcomb.theory.precession import span_notices


@flags.command(
    "Give FK5 - FK4 for mean places of date.",
    click.Argument(["path"], metavar="[IN]", required=False),
    flags.text(
        "--at",
        "RA DEC",
        "One position; --pm-ra and the like then take values, not columns.",
        nargs=2,
    ),
    flags.text("--date", "DATE", "The date of the mean places, or a column of them."),
    flags.switch("--of-date", "The input holds FK4 mean places of that date."),
    flags.text("--order", "N", "Use the series up to t^N, not the exact expression.", type=int),
    flags.text("--map sky_map", "FILE", "Draw the correction over the sky (png, svg, pdf)."),
    flags.text("--part", "regional|zonal|total", "What the map shows.", default="regional"),
    flags.text("--sizes", "FILE", "Draw the size of each part from 1750 to 2100."),
    flags.JSON,
    *flags.method("soma"),
    *flags.zones(),
    *flags.WRITING,
    *flags.READING,
)
def command(
    path: str | None,
    at: tuple[str, str] | None,
    date: str | None,
    of_date: bool,
    order: int | None,
    sky_map: str | None,
    part: str,
    sizes: str | None,
    output: str | None,
    json: bool,
    **options: Any,
) -> None:
    """Give FK5 - FK4 for mean places of date: the equinox, regional and individual parts.

    \b
    Examples:
      newcomb correction --at 06:00:00 +45:00:00 --date B1850
      newcomb correction transits.csv --from fk4-no-e --date jd --of-date
      newcomb correction --date B1850 --map regional.pdf --sizes sizes.pdf
      newcomb correction --date B1950 --map zones.pdf --part zonal --zone-corrections fk5-fk4
    """
    method = flags.take_method(options)
    if (path and at) or not (path or at or sky_map or sizes):
        raise InputError(
            "It is not clear what to correct.",
            "Give a catalogue or --at RA DEC, or ask for --map or --sizes.",
            code="missing-option",
        )
    if date is None and (path or at or sky_map):
        raise InputError(
            "No date is given.", "Pass --date, as in --date B1850.", code="missing-option"
        )
    if (json and not at) or (output and not path):
        raise InputError(
            "--json goes with --at, and -o with a catalogue.",
            "Leave it out.",
            code="options-conflict",
        )
    if not path and (options["plan"] or options["mark"]):
        raise InputError(
            "--plan and --mark go with a catalogue.", "Leave them out.", code="options-conflict"
        )
    figures = [figure for figure in (sky_map, sizes) if figure]
    if figures:
        from newcomb.figures import check_figure

        for figure in figures:
            check_figure(figure)
    overwrite = options["overwrite"]
    zones, magnitude = take_zones(options | {"magnitude": None} if path else options)
    recipe = Recipe(method, order, of_date, zones)
    outputs = [*figures, *([output] if path or at else [])]
    with claimed(outputs, overwrite, filter(None, [path, options["plan"]])):
        # The catalogue comes first: reading it shows whether a figure would replace an input.
        if at:
            _one_place(at, Epoch.parse(date, "B"), recipe, magnitude, json, options)
        elif path and date:
            from newcomb.paper.catalogues import correct_file
            from newcomb.tables.options import Options

            with progress_bar(is_standard(output)) as progress:
                settings = Options.of(options | {"method": method})
                report = correct_file(path, output, date, recipe, settings, progress)
            tell(report.for_command())
    if figures:
        from newcomb.paper.plots import draw_map, draw_sizes

        if sky_map:
            when = Epoch.parse(date, "B")
            draw_map(sky_map, when, part, recipe, overwrite)
            tell_notices([] if path or at else span_notices(when.year, "The date"))
        if sizes:
            draw_sizes(sizes, recipe, overwrite)


def _one_place(
    at: tuple[str, str],
    date: Epoch,
    recipe: Recipe,
    magnitude: float | None,
    json: bool,
    options: dict[str, Any],
) -> None:
    star, _, notices = take_star(at, options)
    if recipe.zones:
        notices += usage_notices(recipe.zones, star.frame, magnitude is not None)
    result, beyond = recipe.evaluate(star, np.asarray(date.years("B")), magnitude)
    method = recipe.method
    if json:
        print_json(vars(result) | {"method": method})
    else:
        given = "a mean place of date" if recipe.of_date else label(star.frame)
        print(f"FK5 - FK4 at {date}, from {given}; method {method}")
        parts = [(name, getattr(result, f"{name}_mas")) for name in recipe.parts]
        rows = [
            (name, *("unknown".rjust(13) if np.isnan(x) else f"{x:+13.4f}" for x in mas), "mas")
            for name, mas in parts
        ]
        for name, ra, dec in (
            ("FK4 of date, no E-terms", result.fk4_ra_deg, result.fk4_dec_deg),
            ("FK5 of date", result.ra_deg, result.dec_deg),
        ):
            ra_text, dec_text = (
                sexagesimal(np.ravel(ra), "ra")[0],
                sexagesimal(np.ravel(dec), "dec")[0],
            )
            rows += [
                (name, ra_text.decode(), dec_text.decode(), ""),
                ("", f"{ra:13.9f}", f"{dec:+13.9f}", "deg"),
            ]
        print(aligned([("", "RA cos(Dec)".rjust(13), "Dec".rjust(13), ""), *rows]))
    notices += [
        *frame_notices(star.frame),
        *span_notices(date.year, "The date"),
        *beyond_notices(beyond),
    ]
    tell_notices(notices + still_notices(star.pm_dec_mas_yr is None))
