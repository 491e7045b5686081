"""A Matplotlib figure that keeps our style, and shows itself in Jupyter without pyplot."""

import io
from typing import Any

import matplotlib
from matplotlib.figure import Figure

STYLE: Any = {
    "font.family": "serif",
    "font.serif": ["STIXGeneral", "DejaVu Serif"],
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "pdf.fonttype": 42,
    # Labels may hold a user's text, which must never be read as markup.
    "text.parse_math": False,
    "text.usetex": False,
}


class StyledFigure(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        # Ticks are made, and fonts are found, only as it is drawn.
        with matplotlib.rc_context(STYLE):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png", dpi=100)
        return image.getvalue()
