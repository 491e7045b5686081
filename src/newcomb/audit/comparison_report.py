"""A comparison as JSON data, in words, and as a figure."""

from dataclasses import asdict
from typing import Any

import numpy as np

from newcomb import figures
from newcomb.audit.comparison import Comparison
from newcomb.audit.residual_table import Group
from newcomb.core.frames import label
from newcomb.errors import counted, printable
from newcomb.safe_output import PathLike

_LISTED_OUTLIERS, _LISTED_GROUPS = 10, 40
_MAX_ARROWS, _MAX_POINTS = 600, 20_000
_TOTALS = {
    "equinox_offset": ("arcsec", "equinox offset E0", "arcsec"),
    "delta_n": ("arcsec_cy", "Δn", "arcsec/century"),
    "delta_k": ("arcsec_cy", "Δk = Δm − dE/dt", "arcsec/century"),
    "precession_correction": ("arcsec_cy", "precession, Δn / sin ε", "arcsec/century"),
}


def as_data(result: Comparison) -> dict[str, Any]:
    data = {key: value for key, value in vars(result).items() if not key.startswith("_")}
    return data | {
        key: [asdict(item) for item in data[key]] for key in ("outliers", "explanations", "groups")
    }


def _measured(value: float | None, sigma: float | None) -> str:
    """To two digits of the uncertainty."""
    if value is None or sigma is None:
        return "undetermined"
    decimals = int(np.clip(1 - np.floor(np.log10(max(sigma, 1e-9))), 0, 6))
    return f"{value:+.{decimals}f} ± {sigma:.{decimals}f}"


def _mas(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def as_text(result: Comparison) -> str:
    percentiles = ", ".join(
        f"{key}% under {_mas(value)}" for key, value in list(result.percentiles_mas.items())[2:]
    )
    lines = [
        f"{label(result.source)} against {label(result.against)}; method {result.method}",
        f"{counted(result.matched)} matched, {result.ambiguous:,} ambiguous, "
        f"{result.unmatched:,} unmatched",
        "",
        "Residuals (mas)",
        f"  median {_mas(result.median_mas)}; {percentiles}",
    ]
    if result.rounding_mas:
        lines.append(
            f"  the rounding of the inputs alone gives {_mas(result.rounding_mas)} (rms, "
            "for a median row)"
        )
    lines += _group_lines(result.groups)
    lines += ["", "Diagnosis", *(f"  {sentence}" for sentence in result.findings)]
    lines += ["", "Frame errors, new less old, about x, y, z"]
    for name, values, sigmas in (
        (
            f"rotation at {result.rotation_epoch or 0:.1f} (mas)",
            result.rotation_mas,
            result.rotation_sigma_mas,
        ),
        ("spin (mas/yr)", result.spin_mas_yr, result.spin_sigma_mas_yr),
    ):
        if values and sigmas:
            lines.append(f"  {name:26}{', '.join(map(_measured, values, sigmas))}")
    totals = [
        f"  {words:26}{_measured(value, getattr(result, f'{name}_sigma_{unit}'))} {shown}"
        for name, (unit, words, shown) in _TOTALS.items()
        if (value := getattr(result, f"{name}_{unit}")) is not None
    ]
    if totals:
        lines += ["", "As totals from FK4 to FK5, with the method's own values added back", *totals]
    if result.undetermined:
        lines += ["", "Undetermined", *(f"  {words}" for words in result.undetermined)]
    lines += ["", f"Outliers beyond five sigma: {len(result.outliers):,}"]
    for outlier in result.outliers[:_LISTED_OUTLIERS]:
        lines.append(
            f"  row {outlier.row:<8} {printable(outlier.name or ''):20} "
            f"{outlier.separation_mas:12.1f} mas"
        )
    if len(result.outliers) > _LISTED_OUTLIERS:
        lines.append("  ... --json lists them all")
    return "\n".join(lines)


def _group_lines(groups: list[Group]) -> list[str]:
    if not groups:
        return []
    lines = [
        "",
        "Old minus new for each group (mas); the mean and the rms leave out the outliers",
        f"  {'':16}{'rows':>7}{'outliers':>10}{'median':>9}{'mean RA, Dec':>18}{'rms RA, Dec':>18}",
    ]
    for group in groups[:_LISTED_GROUPS]:
        means = "".join(f"{value:+9.0f}" for value in group.mean_mas or ())
        scatter = "".join(f"{value:9.0f}" for value in group.rms_mas or ())
        name = printable(group.name or "(blank)")
        counts = f"{group.matched:7,}{group.outliers:10,}{_mas(group.median_mas):>9}"
        lines.append(f"  {name:16}{counts}{means}{scatter}")
    return lines + (["  ... --json lists them all"] if len(groups) > _LISTED_GROUPS else [])


def draw(result: Comparison, path: PathLike, overwrite: bool) -> None:
    found, is_dated = result._detail.residuals[result._detail.inliers], result._detail.is_dated
    shuffled = np.random.default_rng(0).permutation(len(found.ra_deg))
    with figures.figure(path, overwrite, 7.0) as figure:
        top, bottom = figure.subfigures(2, 1, height_ratios=(1.15, 1))
        sky, rows = top.subplots(), shuffled[:_MAX_ARROWS]
        typical = float(np.percentile(found.separation_mas, 90))
        rows = rows[found.separation_mas[rows] <= 3 * typical]
        figures.field_arrows(
            sky, found.ra_deg[rows], found.dec_deg[rows], found.position_mas[rows], typical
        )
        sky.set_title(
            f"New ({result.against}) less old ({result.source}): {len(rows):,} of "
            f"{result.matched:,} stars, "
            f"median {_mas(result.median_mas)} mas"
        )
        grid, rows = (
            bottom.subplots(2, 2 + is_dated, sharex="col", sharey=True),
            shuffled[:_MAX_POINTS],
        )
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
                y = found.position_mas[:, k]
                axes.axhline(0, color="black", linewidth=0.4)
                axes.plot(
                    x[rows],
                    y[rows],
                    ".",
                    color=figures.GREY,
                    markersize=2 if len(x) > 300 else 5,
                    markeredgewidth=0,
                    rasterized=True,
                )
                bins = np.digitize(
                    x, np.linspace(x.min(), x.max(), min(25, 2 + len(x) // 10))[1:-1]
                )
                filled = [b for b in np.unique(bins) if np.count_nonzero(bins == b) >= 5]
                medians = ([np.median(values[bins == b]) for b in filled] for values in (x, y))
                axes.plot(
                    *medians,
                    "o-",
                    color=figures.ORANGE,
                    markersize=2.5,
                    linewidth=0.9,
                    label="median",
                )
                axes.set(xmargin=0.02, ylim=(-limit, limit), xlabel=words * k)
            grid[k, 0].set_ylabel(name)
        grid[0, 1].legend(frameon=False, loc="upper left")
