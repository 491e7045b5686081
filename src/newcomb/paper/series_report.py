"""The paper's matrices and series, as data, as text and as LaTeX."""

from typing import Any

import numpy as np

from newcomb.theory.constants import RAD_PER_ARCSEC, RAD_PER_MAS, Array
from newcomb.theory.link import fk4_to_fk5, rotation_vector
from newcomb.theory.methods import Method
from newcomb.theory.precession import IAU_1976, precession_rates
from newcomb.theory.series import FORMS, Series, series, series_from

# The powers of ten in which Sôma prints each term.
_EXPONENTS = {"position": -8, "velocity": -6}
_VECTORS = {"position": "r", "velocity": "v"}
# A term below this is the rounding of a double.
_VANISHING = 1e-15


def describe(method: Method, form: str, order: int) -> dict[str, Any]:
    terms = series(method, form=form, order=order)
    direct, printed = (series(method, form=name, order=order) for name in FORMS)
    others = {"between_forms": printed, "from_b1950": series_from(0.0, method, FORMS[1], order)}
    link = fk4_to_fk5(method)
    # The terms in t⁰ and t¹ vanish when the join is at B1950, and are listed when it is not.
    low = max(abs(terms.position[:2]).max(), abs(terms.velocity[:2]).max())
    powers = range(0 if low > _VANISHING else 2, order + 1)
    return {
        "method": str(method),
        "form": form,
        "rates_arcsec_cy": {
            name: dict(zip("mn", precession_rates(model), strict=True))
            for name, model in (("newcomb", method.precession), ("iau_1976", IAU_1976))
        },
        "M": link[:3, :3],
        "N": link[3:, :3],
        **{part: {str(k): getattr(terms, part)[k] for k in powers} for part in _EXPONENTS},
        **{f"difference_{key}": _gaps(direct, other, powers) for key, other in others.items()},
        "rotation_mas": {str(k): rotation_vector(terms.position[k]) / RAD_PER_MAS for k in powers},
        "deformation_mas": {
            str(k): np.linalg.norm(terms.position[k] + terms.position[k].T, 2) / 2 / RAD_PER_MAS
            for k in powers
        },
    }


def _gaps(first: Series, second: Series, powers: range) -> dict[str, dict[str, float]]:
    return {
        part: {
            str(k): abs(getattr(first, part)[k] - getattr(second, part)[k]).max() for k in powers
        }
        for part in _EXPONENTS
    }


def _cells(matrix: Array, decimals: int) -> list[list[str]]:
    # Adding zero turns a -0.0000 into +0.0000, as the paper has it.
    return [[f"{round(x, decimals) + 0.0:+.{decimals}f}" for x in row] for row in matrix.tolist()]


def _scaled(matrix: Array, part: str) -> tuple[list[list[str]], int]:
    """The paper's scale; a term too small to show in it gets a scale of its own."""
    exponent, largest = _EXPONENTS[part], abs(matrix).max()
    if 0 < largest < 10.0 ** (exponent - 4):
        exponent = int(np.floor(np.log10(largest)))
    return _cells(matrix / 10.0**exponent, 4), exponent


def _block(cells: list[list[str]], before: str = "", after: str = "") -> list[str]:
    width = max(len(cell) for row in cells for cell in row)
    rows = ["( " + "  ".join(cell.rjust(width) for cell in row) + " )" for row in cells]
    return [
        f"  {before if k == 1 else '':{len(before)}}{row}{after * (k == 1)}"
        for k, row in enumerate(rows)
    ] + [""]


def as_text(report: dict[str, Any]) -> str:
    equation = 8 + FORMS.index(report["form"])
    lines = [f"Method {report['method']}; t in tropical centuries from B1950.", ""]
    lines.append("Precession at B1950, arcsec per century (Eq. 5)")
    for name, key in (("Newcomb", "newcomb"), ("IAU 1976", "iau_1976")):
        rates = report["rates_arcsec_cy"][key]
        lines.append(f"  {name:9} m = {rates['m']:.6f}  n = {rates['n']:.6f}")
    lines += ["", "r = M r1 and v = N r1 + M v1 (Eqs. 3 and 4)"]
    lines += _block(_cells(report["M"], 15), "M = ")
    lines += _block(_cells(report["N"] / RAD_PER_ARCSEC, 9), "N = ", " arcsec per century")
    lines.append(f"s_FK5(t) - R3(-E(t)) s_FK4(t), form {report['form']} (Eq. {equation})")
    for part, vector in _VECTORS.items():
        for power, matrix in report[part].items():
            cells, exponent = _scaled(matrix, part)
            lines += _block(cells, "+ ", f" x 1e{exponent} t^{power} {vector}1")
    lines.append("Largest difference between Eqs. 8 and 9; the paper's test is t^2, under 1e-10")
    lines.append(f"{'':7}{'as printed':26}both counted from B1950")
    both = report["difference_between_forms"], report["difference_from_b1950"]
    for k in both[0]["position"]:
        pairs = (f"r1 {gaps['position'][k]:.1e}  v1 {gaps['velocity'][k]:.1e}" for gaps in both)
        lines.append(f"  t^{k}  {'    '.join(pairs)}")
    lines += [
        "",
        "Each r1 term as a rotation, mas. About z it is the non-linear part of the equinox",
        "correction; about x (0h) and y (6h), the drift of the pole.",
        f"  {'':4}{'about x':>11}{'about y':>11}{'about z':>11}{'not a rotation':>16}",
    ]
    for power, rotation in report["rotation_mas"].items():
        angles = "".join(cell.rjust(11) for cell in _cells(rotation[None], 4)[0])
        lines.append(f"  {'t^' + power:4}{angles}{report['deformation_mas'][power]:16.4f}")
    return "\n".join(lines)


def as_latex(report: dict[str, Any]) -> str:
    """For amsmath."""

    def matrix(cells: list[list[str]]) -> str:
        return (
            r"\begin{pmatrix} " + r" \\ ".join(" & ".join(row) for row in cells) + r" \end{pmatrix}"
        )

    rows = [
        rf"m^{mark} &= {rates['m']:.6f}'', \quad n^{mark} = {rates['n']:.6f}''"
        for mark, rates in zip("ON", report["rates_arcsec_cy"].values(), strict=True)
    ]
    rows.append(f"M &= {matrix(_cells(report['M'], 15))}")
    rows.append(rf"N &= {matrix(_cells(report['N'] * 1e6, 9))} \times 10^{{-6}}")
    start = r"\mathbf{s}_{\mathrm{FK5}}(t) - R_3(-E(t))\,\mathbf{s}_{\mathrm{FK4}}(t) &="
    for part, vector in _VECTORS.items():
        for power, terms in report[part].items():
            cells, exponent = _scaled(terms, part)
            rows.append(
                rf"{start} {matrix(cells)} \times "
                rf"10^{{{exponent}}}\,t^{{{power}}}\,\mathbf{{{vector}}}_1"
            )
            start = "&+"
    body = " \\\\\n".join(rows)
    return (
        f"% Method {report['method']}, form "
        f"{report['form']}\n\\begin{{align*}}\n{body}\n\\end{{align*}}"
    )
