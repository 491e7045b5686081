"""A comparison as JSON data, and as the report that the command prints."""

from dataclasses import asdict
from typing import Any

from newcomb.audit.amounts import mas_in_words, measured
from newcomb.audit.comparison import Comparison
from newcomb.audit.residual_table import Group
from newcomb.core.frames import label
from newcomb.errors import Notice, counted, printable

_LISTED_OUTLIERS, _LISTED_GROUPS = 10, 40
_TOTALS = {
    "equinox_offset": ("arcsec", "equinox offset E0", "arcsec"),
    "delta_n": ("arcsec_cy", "Δn", "arcsec/century"),
    "delta_k": ("arcsec_cy", "Δk = Δm − dE/dt", "arcsec/century"),
    "precession_correction": ("arcsec_cy", "precession, Δn / sin ε", "arcsec/century"),
}


def as_data(result: Comparison) -> dict[str, Any]:
    data = {key: value for key, value in vars(result).items() if not key.startswith("_")}
    data["findings"] = _findings(result)
    return data | {
        key: [asdict(item) for item in data[key]] for key in ("outliers", "explanations", "groups")
    }


def _findings(result: Comparison) -> list[str]:
    return [s.for_command() if isinstance(s, Notice) else s for s in result.findings]


def as_text(result: Comparison) -> str:
    percentiles = ", ".join(
        f"{key}% under {mas_in_words(value)}"
        for key, value in list(result.percentiles_mas.items())[2:]
    )
    lines = [
        f"{label(result.source)} against {label(result.against)}; method {result.method}",
        f"{counted(result.matched)} matched, {result.ambiguous:,} ambiguous, "
        f"{result.unmatched:,} unmatched",
        "",
        "Residuals (mas)",
        f"  median {mas_in_words(result.median_mas)}; {percentiles}",
    ]
    if result.rounding_mas:
        lines.append(
            f"  the rounding of the inputs alone gives {mas_in_words(result.rounding_mas)} (rms, "
            "for a median row)"
        )
    lines += _group_lines(result.groups)
    lines += ["", "Diagnosis", *(f"  {sentence}" for sentence in _findings(result))]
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
            lines.append(f"  {name:26}{', '.join(map(measured, values, sigmas))}")
    totals = [
        f"  {words:26}{measured(value, getattr(result, f'{name}_sigma_{unit}'))} {shown}"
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
        counts = f"{group.matched:7,}{group.outliers:10,}{mas_in_words(group.median_mas):>9}"
        lines.append(f"  {name:16}{counts}{means}{scatter}")
    return lines + (["  ... --json lists them all"] if len(groups) > _LISTED_GROUPS else [])
