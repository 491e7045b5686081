"""What is left between FK4 and FK5 mean places of date after the equinox correction."""

from dataclasses import dataclass

import numpy as np

from newcomb.errors import InputError, quoted
from newcomb.theory import taylor
from newcomb.theory.constants import J2000_T, Array
from newcomb.theory.link import equinox_rotation, fk4_to_fk5
from newcomb.theory.methods import Method
from newcomb.theory.precession import IAU_1976, precession_series

FORMS = ("direct", "soma-aoki")
MAX_ORDER = 20
# Eq. 9 keeps X0 to X3. Its higher powers of t come from the precession in front alone.
_SOMA_AOKI_ORDER = 3


@dataclass(frozen=True)
class Series:
    """The correction Σ tᵏ (position[k] r₁ + velocity[k] v₁), in radians.

    Both arrays have the shape (order + 1, 3, 3); t is in tropical centuries from B1950.
    """

    position: Array
    velocity: Array
    form: str
    method: Method


def series(method: Method | str = "soma", *, form: str = "direct", order: int = 4) -> Series:
    """Derive Sôma's Eq. 8 (`"direct"`) or Eq. 9 (`"soma-aoki"`) as a series in time.

    Args:
        method: As for `convert`.
        form: `"direct"` or `"soma-aoki"`.
        order: The highest power of t, up to 20.

    Examples:
        >>> round(float(newcomb.series().position[2, 1, 2]) * 1e8, 4)
        5.9231
    """
    method = Method.parse(method)
    if form not in FORMS:
        raise InputError(
            f"{quoted(form)} is not a form of the series.",
            "Use direct or soma-aoki.",
            code="bad-option",
        )
    if not isinstance(order, int | np.integer) or not 2 <= order <= MAX_ORDER:
        raise InputError(
            f"The order must be a whole number from 2 to {MAX_ORDER}, not {order}.",
            code="bad-option",
        )
    # The printed Eq. 9 comes out only with the IAU's polynomials counted from J2000.
    return series_from(J2000_T if form == "soma-aoki" else 0.0, method, form, order)


def series_from(start_t: float, method: Method, form: str, order: int) -> Series:
    """With the IAU's polynomials counted from that date."""
    new = precession_series(IAU_1976, 0.0, order, start_t)
    old = precession_series(method.precession, 0.0, order)
    corrected_old = taylor.product(equinox_rotation(method, 0.0, order), old)
    # The star's path in each system's B1950 axes, as a 3×6 matrix on (r₁, v₁).
    fk4_path = taylor.padded(np.eye(6).reshape(2, 3, 6), order)
    fk5_path = fk4_path @ fk4_to_fk5(method, start_t)
    if form == "direct":  # Eq. 7 less R3(−E) times Eq. 6
        terms = taylor.product(new, fk5_path) - taylor.product(corrected_old, fk4_path)
    else:
        # With M = X0⁻¹ and N = −X0⁻¹ X1 X0⁻¹ this is the bracket of Eq. 9, term for term.
        bracket = taylor.product(corrected_old.mT, new, fk5_path) - fk4_path
        terms = taylor.product(old, taylor.padded(bracket[: _SOMA_AOKI_ORDER + 1], order))
    return Series(terms[..., :3], terms[..., 3:], form, method)
