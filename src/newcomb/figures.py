"""What the figures share: the style, the all-sky arrow map, and saving. Needs Matplotlib."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any

import numpy as np

from newcomb.core import sphere
from newcomb.errors import InputError, printable, require
from newcomb.safe_output import PathLike, safe_output
from newcomb.theory.constants import Array

# Okabe and Ito's colours, which readers with any kind of colour vision can tell apart.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#8c8c8c"
WIDTH_INCHES = 7.1  # two journal columns


def check_figure(path: PathLike) -> str:
    """The format, if the figure can be made at all."""
    format = PurePath(path).suffix.lower()[1:]
    if format not in ("png", "svg", "pdf"):
        raise InputError(
            f"{printable(str(path))} is no name for a figure.",
            "End it in .png, .svg or .pdf.",
            code="bad-option",
        )
    require("matplotlib", "plot", "A figure")
    return format


@contextmanager
def new_figure(height_inches: float, width_inches: float = WIDTH_INCHES) -> Iterator[Any]:
    """What is drawn within the block has our style."""
    matplotlib = require("matplotlib", "plot", "A figure")
    from newcomb.styled_figure import STYLE, StyledFigure

    with matplotlib.rc_context(STYLE):
        yield StyledFigure((width_inches, height_inches), layout="constrained")


def save(figure: Any, path: PathLike, overwrite: bool) -> None:
    with safe_output(path, overwrite) as stream:
        figure.savefig(stream, format=check_figure(path), dpi=200)


@contextmanager
def figure(
    path: PathLike, overwrite: bool, height_inches: float, width_inches: float = WIDTH_INCHES
) -> Iterator[Any]:
    """A new figure, which is saved at the end of the block."""
    check_figure(path)
    with new_figure(height_inches, width_inches) as result:
        yield result
    save(result, path, overwrite)


def _hammer(ra_deg: Any, dec_deg: Any) -> Array:
    """Hammer's equal-area projection: 12h in the middle, and east to the left as on the sky."""
    half, dec = np.broadcast_arrays(np.radians(180 - np.asarray(ra_deg)) / 2, np.radians(dec_deg))
    way = np.array([2 * np.cos(dec) * np.sin(half), np.sin(dec)])
    return np.asarray(way / np.sqrt(1 + np.cos(dec) * np.cos(half)))


def even_sky(step_deg: float) -> tuple[Array, Array]:
    """Places on parallels, about equally far apart."""
    decs = np.arange(-90 + step_deg, 90, step_deg)
    counts = np.rint(360 / step_deg * np.cos(np.radians(decs))).astype(int)
    return np.concatenate([(np.arange(n) + 0.5) * 360 / n for n in counts]), np.repeat(decs, counts)


def round_amount(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    choices = 10.0 ** np.floor(np.log10(value)) * np.array([1, 2, 5, 10])
    return float(choices[np.argmin(abs(np.log(choices / value)))])


def _arrows(
    axes: Any, start: Array, way: Array, typical_mas: float, key_at: tuple[float, float]
) -> None:
    """A typical arrow is a thirtieth of the width."""
    style = {"angles": "xy", "scale_units": "width", "scale": 30 * typical_mas, "width": 0.0018}
    field = axes.quiver(*start, *way, color=BLUE, pivot="middle", headwidth=4, zorder=3, **style)
    key = round_amount(typical_mas)
    words = f"{key:g} mas" if key < 2000 else f"{key / 1000:g}″"
    axes.quiverkey(field, *key_at, key, words, labelpos="E", color="black")


def field_arrows(
    axes: Any, ra_deg: Array, dec_deg: Array, arrows_mas: Array, typical_mas: float
) -> None:
    """On a plane about the field's centre or, if the field is wide, over the whole sky."""
    r, east, north = sphere.triad(ra_deg, dec_deg)
    middle = sphere.angles_deg(r.sum(axis=0))
    centre, *plane = sphere.triad(*middle)
    if (r @ centre).min() < np.cos(np.radians(20)):
        sky_arrows(axes, ra_deg, dec_deg, arrows_mas, typical_mas)
        return
    way = sphere.components(sphere.tangent(arrows_mas, east, north), *plane)
    _arrows(
        axes,
        np.degrees(sphere.components(r, *plane)).T,
        way.T,
        max(typical_mas, 1e-6),
        (0.9, 0.05),
    )
    axes.set_aspect("equal", "datalim")
    axes.set(xlabel=f"East of RA {middle[0]:.2f}° (°)", ylabel=f"North of Dec {middle[1]:.2f}° (°)")
    axes.invert_xaxis()


def sky_arrows(
    axes: Any, ra_deg: Array, dec_deg: Array, arrows_mas: Array, typical_mas: float
) -> None:
    """Arrows that point as the projection has it, with lengths that it does not distort."""
    line = {"color": GREY, "linewidth": 0.3, "zorder": 1}
    steps = np.linspace(0, 1, 181)
    for dec in range(-60, 90, 30):
        axes.plot(*_hammer(360 * steps, dec), **line)
        x, y = _hammer(360, dec)
        text = f"{dec:+}°".replace("-", "−") if dec else "0°"
        axes.text(x - 0.04 - abs(dec) / 1500, y + dec / 1500, text, ha="right", va="center")
    for hour in range(0, 25, 4):
        edge = {"color": "black", "linewidth": 0.6} if hour in (0, 24) else {}
        axes.plot(*_hammer(hour * 15, 180 * steps - 90), **line | edge)
        if not edge:
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
            axes.text(
                _hammer(hour * 15, 0)[0],
                0,
                f"{hour}h",
                ha="center",
                va="center",
                bbox=box,
                zorder=4,
            )

    typical_mas = max(typical_mas, 1e-6)
    size = np.hypot(*arrows_mas.T)
    ra_deg = np.clip(sphere.wrapped(ra_deg), 0.01, 359.99)
    dec_deg = np.clip(dec_deg, -89.9, 89.9)
    step = 1e-5 * arrows_mas / np.where(size > 0, size, 1)[:, None]
    start = _hammer(ra_deg, dec_deg)
    way = _hammer(ra_deg + step[:, 0] / np.cos(np.radians(dec_deg)), dec_deg + step[:, 1]) - start
    way *= size / np.maximum(np.hypot(*way), 1e-300)
    _arrows(axes, start, way, typical_mas, (0.9, 0.04))
    axes.set(aspect="equal", xlim=(-2.2, 2.1), ylim=(-1.05, 1.05))
    axes.set_axis_off()
