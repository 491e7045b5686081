"""Pictures of the paper's correction."""

from dataclasses import replace

import numpy as np

from newcomb import figures
from newcomb.core.stars import Stars
from newcomb.errors import InputError, quoted
from newcomb.paper.mean_places import Recipe
from newcomb.safe_output import PathLike
from newcomb.theory.epochs import Epoch
from newcomb.theory.methods import short_name
from newcomb.theory.precession import VALID_YEARS

_TITLES = {
    "regional": "the regional part",
    "zonal": "the zone corrections",
    "total": "equinox correction and regional part",
}
_MOTION_MAS_YR = 1000


def draw_map(path: PathLike, date: Epoch, part: str, recipe: Recipe, overwrite: bool) -> None:
    if part not in _TITLES or part not in recipe.parts:
        raise InputError(
            f"--part is {quoted(part)}.",
            "Use regional or total; or zonal, with --zone-corrections.",
            code="bad-option",
        )
    ra_deg, dec_deg = figures.even_sky(12)
    stars, method = Stars(ra_deg, dec_deg, "fk4-no-e"), recipe.method
    result, _ = replace(recipe, of_date=True).evaluate(stars, np.asarray(date.years("B")))
    title = "all parts, with the zonal" if part == "total" and recipe.zones else _TITLES[part]
    arrows = getattr(result, f"{part}_mas")
    with figures.figure(path, overwrite, 3.75) as figure:
        axes = figure.subplots()
        figures.sky_arrows(axes, ra_deg, dec_deg, arrows, np.hypot(*arrows.T).max())
        when = Epoch(date.scale, round(date.year, 2))
        axes.set_title(f"FK5 − FK4 at {when}: {title} (method {short_name(method)})")


def draw_sizes(path: PathLike, recipe: Recipe, overwrite: bool) -> None:
    ra_deg, dec_deg = figures.even_sky(20)
    angle = np.arange(len(ra_deg)) * np.pi * (3 - np.sqrt(5))  # the golden angle: every direction
    stars = Stars(
        ra_deg,
        dec_deg,
        "fk4-no-e",
        None,
        _MOTION_MAS_YR * np.sin(angle),
        _MOTION_MAS_YR * np.cos(angle),
    )
    years = np.arange(VALID_YEARS[0], VALID_YEARS[1] + 0.1, 0.5)
    result, _ = replace(recipe, of_date=False).evaluate(stars, years[:, None])
    with figures.figure(path, overwrite, 3.4, 5) as figure:
        axes = figure.subplots()
        for part, name, colour, dashes in (
            ("equinox", "Equinox correction", "black", "-"),
            ("regional", "Regional part", figures.BLUE, "--"),
            ("individual", "Individual part, at 1″ a year", figures.ORANGE, "-."),
            ("zonal", "Zone corrections", figures.GREY, ":"),
        ):
            if part not in recipe.parts:
                continue
            size = np.sqrt((getattr(result, f"{part}_mas") ** 2).sum(axis=-1).mean(axis=-1))
            axes.semilogy(years, size, dashes, color=colour, linewidth=1.1, label=name)
        axes.set(
            xlim=VALID_YEARS,
            ylim=(4e-4, 5e3),
            xlabel="Year",
            ylabel="FK5 − FK4, rms over the sky (mas)",
        )
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
        axes.set_title(f"Method {short_name(recipe.method)}")
        axes.legend(frameon=False, loc="lower left")
