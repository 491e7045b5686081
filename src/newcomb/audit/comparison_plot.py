"""A comparison as a figure: the residuals on the sky, and against RA, Dec and time."""

from typing import Any

import numpy as np

from newcomb import figures
from newcomb.detect.witnesses.residuals import Residuals
from newcomb.theory.constants import Array

_HEIGHT_INCHES = 7.0
_MAX_ARROWS, _MAX_POINTS = 600, 20_000
_MOST_BINS, _LEAST_IN_A_BIN = 25, 5


def comparison_figure(found: Residuals, title: str, *, is_dated: bool) -> Any:
    shuffled = np.random.default_rng(0).permutation(len(found.ra_deg))
    with figures.new_figure(_HEIGHT_INCHES) as figure:
        top, bottom = figure.subfigures(2, 1, height_ratios=(1.15, 1))
        sky, rows = top.subplots(), shuffled[:_MAX_ARROWS]
        typical = float(np.percentile(found.separation_mas, 90))
        rows = rows[found.separation_mas[rows] <= 3 * typical]
        figures.field_arrows(
            sky, found.ra_deg[rows], found.dec_deg[rows], found.position_mas[rows], typical
        )
        sky.set_title(f"{title}; {len(rows):,} are drawn")

        grid = bottom.subplots(2, 3 if is_dated else 2, sharex="col", sharey=True)
        limit = 1.3 * max(float(np.percentile(abs(found.position_mas), 99)), 1e-6)
        # A field across 0h is shown in one piece.
        hours = min(
            found.ra_deg / 15, (found.ra_deg / 15 + 12) % 24 - 12, key=lambda h: np.ptp(h) // 12
        )
        abscissae = [(hours, "Right ascension (h)"), (found.dec_deg, "Declination (°)")]
        if is_dated:
            abscissae.append((found.epoch, "Year"))
        for k, name in enumerate(("Δα cos δ (mas)", "Δδ (mas)")):
            for axes, (x, words) in zip(grid[k], abscissae, strict=True):
                _scatter(axes, x, found.position_mas[:, k], shuffled[:_MAX_POINTS])
                axes.set(xmargin=0.02, ylim=(-limit, limit), xlabel=words if k else "")
            grid[k, 0].set_ylabel(name)
        grid[0, 1].legend(frameon=False, loc="upper left")
    return figure


def _scatter(axes: Any, x: Array, y: Array, shown: Any) -> None:
    """The rows that are shown, and the running median of them all."""
    axes.axhline(0, color="black", linewidth=0.4)
    dots = {"markersize": 2 if len(x) > 300 else 5, "markeredgewidth": 0, "rasterized": True}
    axes.plot(x[shown], y[shown], ".", color=figures.GREY, **dots)
    bins = np.digitize(x, np.linspace(x.min(), x.max(), min(_MOST_BINS, 2 + len(x) // 10))[1:-1])
    filled = [b for b in np.unique(bins) if np.count_nonzero(bins == b) >= _LEAST_IN_A_BIN]
    medians = ([np.median(values[bins == b]) for b in filled] for values in (x, y))
    axes.plot(*medians, "o-", color=figures.ORANGE, markersize=2.5, linewidth=0.9, label="median")
