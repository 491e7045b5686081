"""The first and last of some stars, as a small table."""

from collections.abc import Mapping

import numpy as np

from newcomb.core.frames import Frame, is_equatorial, label
from newcomb.core.star_columns import sexagesimal_pair
from newcomb.display import Card
from newcomb.errors import counted
from newcomb.theory.constants import Array

_AT_EACH_END = 3
_HEADINGS = {
    "epoch": "epoch",
    "pm_ra_cosdec_mas_yr": "pmRA (mas/yr)",
    "pm_dec_mas_yr": "pmDec (mas/yr)",
    "parallax_mas": "plx (mas)",
    "radial_velocity_km_s": "RV (km/s)",
}


def card_of(frame: Frame, arrays: Mapping[str, Array]) -> Card:
    """From the attributes of Stars."""
    size, shape = np.size(arrays["ra_deg"]), np.shape(arrays["ra_deg"])
    is_cut = size > 2 * _AT_EACH_END
    shown = np.r_[:_AT_EACH_END, size - _AT_EACH_END : size] if is_cut else np.arange(size)
    values = {name: np.asarray(array).flat[shown] for name, array in arrays.items()}
    angles = sexagesimal_pair(values["ra_deg"], values["dec_deg"], frame)
    columns = {
        heading: [cell.decode() or "--" for cell in cells]
        for heading, cells in zip(("RA", "Dec"), angles, strict=True)
    }
    for name in (name for name in _HEADINGS if name in values):
        columns[_HEADINGS[name]] = ["--" if np.isnan(v) else f"{v:.2f}" for v in values[name]]
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    if not is_equatorial(frame):
        rows[0] = [heading.replace("RA", "Lon").replace("Dec", "Lat") for heading in rows[0]]
    if is_cut:
        rows.insert(1 + _AT_EACH_END, ["..."] * len(columns))
    title = f"{counted(size, 'star')} in {label(frame)}"
    title += f", of shape {shape}" if len(shape) > 1 else ""
    return Card(title + (", with errors" if "covariance" in arrays else ""), rows=rows)
