"""Two positions that agree within a second of arc may still be on different systems."""

import numpy as np

from newcomb.advice import fix
from newcomb.core.frames import Frame, in_full
from newcomb.detect.witnesses.findings import angle_in_words
from newcomb.detect.witnesses.residuals import LEAST_SIGMA_MAS
from newcomb.detect.witnesses.trial import Trial
from newcomb.detect.witnesses.witness import Witness
from newcomb.detect.witnesses.witness_set import WitnessSet
from newcomb.errors import Notice, Remark, quoted

# Another system is suggested if it leaves the two this much closer, and within their rounding.
_TIMES_CLOSER = 5
_LEAST_ROWS = 3


def finer_frames(trial: Trial, witnesses: WitnessSet) -> list[Notice]:
    """As in the FK5 catalogue, whose columns for B1950 are on FK5 too."""
    ours = trial.places(witnesses.rows)
    frame, search = ours.stars.frame, trial.search
    if frame.family != "fk4" or search.reading.rows.columns or trial.info.sections:
        return []
    for witness in witnesses.each:
        theirs = witness.versions[0].places
        if (
            witness.is_name
            or not witness.same_object
            or theirs.stars.frame.family not in ("fk5", "icrs")
        ):
            continue
        alone = WitnessSet([witness], witnesses.rows)
        found = alone.compare(ours)[0].agreement
        if found.rows < _LEAST_ROWS or not found.holds:
            continue
        rounding_mas = np.hypot(*(ours.step_mas + theirs.step_mas)[found.known].T)
        rounding_arcsec = max(float(np.median(rounding_mas)), LEAST_SIGMA_MAS) / 1000
        if found.median_arcsec < _TIMES_CLOSER * rounding_arcsec:
            continue
        rival = Frame("fk5", frame.equinox)
        closer = alone.compare(ours.changed(rival))[0].agreement.median_arcsec
        if closer < min(2 * rounding_arcsec, found.median_arcsec / _TIMES_CLOSER):
            return [_notice(trial, witness, rival, found.median_arcsec, closer)]
    return []


def _notice(
    trial: Trial, witness: Witness, rival: Frame, apart_arcsec: float, closer_arcsec: float
) -> Notice:
    pair, theirs = trial.search.pair, ", ".join(map(quoted, witness.columns))
    chosen = fix(source=in_full(rival), ra=pair.ra.names, dec=pair.dec.names)
    text = (
        f"{pair} and {theirs} are a median of {angle_in_words(apart_arcsec)} apart, which their "
        f"rounding does not explain. They agree to {angle_in_words(closer_arcsec)} if both are on "
        f"FK5. If they are, pass {chosen}; if {theirs} was only precessed from FK4, "
        f"{fix(ignore=list(witness.parts))}."
    )
    # Without motions, plain precession is how many a catalogue made its second position.
    kind = Notice if trial.search.reading.has_motion else Remark
    return kind("may-be-on-fk5", text, columns=witness.columns)
