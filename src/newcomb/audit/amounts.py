"""A comparison's numbers, with no more digits than they deserve."""

import numpy as np


def measured(value: float | None, sigma: float | None) -> str:
    """To two digits of the uncertainty."""
    if value is None or sigma is None:
        return "undetermined"
    decimals = int(np.clip(1 - np.floor(np.log10(max(sigma, 1e-9))), 0, 6))
    return f"{value:+.{decimals}f} ± {sigma:.{decimals}f}"


def mas_in_words(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
