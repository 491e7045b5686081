"""Counterparts that lie much farther off than the rest. A long tail of errors makes them likely."""

import numpy as np

from newcomb.advice import option
from newcomb.audit.catalogue import Catalogue
from newcomb.audit.identification import Identification
from newcomb.detect.witnesses.findings import angle_in_words
from newcomb.errors import Notice, Remark, counted
from newcomb.line_numbers import LineNumbers
from newcomb.theory.constants import RAD_PER_ARCSEC

_FAR_SIGMAS = 6  # a Gaussian puts one star in 60 million beyond this


def far_matches(
    old: Catalogue, identified: Identification, least_probability: float
) -> list[Notice]:
    found = identified.found
    distance_rad = np.linalg.norm(found.offset - found.shift, axis=1)
    is_matched = found.matched(least_probability)
    sigma_rad = found.sigma.reshape(len(distance_rad), -1).max(axis=1)
    far = np.flatnonzero(is_matched & (distance_rad > _FAR_SIGMAS * sigma_rad))
    if not len(far) or old.places is None:
        return []
    text = (
        f"In {counted(len(far))}, the counterpart is over {_FAR_SIGMAS} times the scatter away, by "
        f"up to {angle_in_words(distance_rad[far].max() / RAD_PER_ARCSEC)}. Such a row may be "
        "misprinted, for another equinox, or another star, so do not trust its motion."
    )
    if old.magnitude is None:
        text += f" If the table has magnitudes, name them with {option('magnitude')}."
    lines = np.sort(old.places.numbers[identified.old.rows[far]])
    return [Remark("far-matches", text, lines=LineNumbers.of(lines))]
