"""A match as a figure: the residuals on the sky, and the separations against chance."""

from typing import Any

import numpy as np

from newcomb import figures
from newcomb.audit.identification import Identification
from newcomb.core import sphere
from newcomb.matcher.fitting import CANDIDATES, expected_places
from newcomb.matcher.identify import Matcher
from newcomb.matcher.stars import OldStars
from newcomb.theory.constants import RAD_PER_ARCSEC, RAD_PER_MAS, Array

_HEIGHT_INCHES = 6.4
_MOST_ARROWS = 600


def match_figure(identified: Identification) -> Any:
    with figures.new_figure(_HEIGHT_INCHES) as figure:
        sky, counts = figure.subplots(2, height_ratios=[3, 2])
        _on_the_sky(sky, identified)
        _against_chance(counts, identified.matcher)
    return figure


def _on_the_sky(sky: Any, identified: Identification) -> None:
    old, found = identified.matcher.old, identified.found
    rows = np.flatnonzero(found.probability[:, 0] >= 0.5)
    if len(rows):
        rows = np.random.default_rng(0).permutation(rows)[:_MOST_ARROWS]
        place = sphere.angles_deg(old.r[rows])
        way = sphere.tangent(found.offset[rows], old.east[rows], old.north[rows])
        arrows_mas = sphere.components(way, *sphere.triad(*place)[1:]) / RAD_PER_MAS
        size_mas = np.hypot(*arrows_mas.T)
        typical_mas = float(np.median(size_mas))
        usual = size_mas <= 5 * typical_mas  # a blunder's arrow would cross the map
        figures.field_arrows(sky, place[0][usual], place[1][usual], arrows_mas[usual], typical_mas)
    sky.set_title("Reference less old, in ICRS")


def _against_chance(axes: Any, matcher: Matcher) -> None:
    real, displaced = (
        _nearest_arcsec(matcher, old) for old in (matcher.fit.old, matcher.displaced())
    )
    least, most = np.percentile(np.r_[real, displaced], [0.2, 100])
    edges = np.geomspace(0.9 * least, 1.1 * most, 50)
    axes.hist(real, edges, color=figures.BLUE, label="the old stars")
    axes.hist(displaced, edges, histtype="step", color=figures.ORANGE, label="the same, displaced")
    axes.set(xscale="log", xlabel="Distance to the nearest reference star (arcsec)", ylabel="Rows")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.legend(frameon=False)


def _nearest_arcsec(matcher: Matcher, old: OldStars) -> Array:
    """After the systematic shift is taken out."""
    shift = matcher.fit.shift
    candidates = matcher.finder.near(old, expected_places(old, shift), CANDIDATES)
    distances = np.linalg.norm(candidates.offset - shift[:, None], axis=-1).min(axis=1)
    return np.asarray(np.maximum(distances[distances < 1] / RAD_PER_ARCSEC, 1e-4))
