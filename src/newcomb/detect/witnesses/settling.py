"""Let the witnesses decide what the file leaves open: its frame, or the unit of its RA."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from newcomb.advice import fix
from newcomb.core.frames import Frame, in_full, is_equatorial
from newcomb.detect.witnesses.causes import SURE, UNITS, Cause, fitted_equinox, rival_frames
from newcomb.detect.witnesses.trial import Places, Trial
from newcomb.detect.witnesses.witness import EQUINOXES
from newcomb.detect.witnesses.witness_set import WitnessResult, WitnessSet
from newcomb.errors import InputError, Notice, counted, quoted

_PRECESSION_MAS_YR = 50_000
_NEARLY_ALL = 0.9  # the share of the rows for which a witness must speak, and agree
_OTHER_AXES = ("supergalactic", "ecliptic", "ecliptic:B1950")


class Settled(NamedTuple):
    trial: Trial
    witness: int  # the one that did it
    words: str


def open_units(trial: Trial) -> list[Cause]:
    """The other units that RA may be in, if neither the file nor the user gives one."""
    reading, options = trial.search.reading, trial.options
    unstated = {"ra_unit": reading.ra.unit.form == "unknown" and not options.ra_unit}
    unstated["dec_unit"] = reading.dec.unit.form == "unknown" and not options.dec_unit
    return [cause for cause in UNITS if all(unstated[given] for given in cause.options)]


def settle_frame(trial: Trial, witnesses: WitnessSet) -> Settled | None:
    """`trial` has some frame in place of the one that is not stated."""
    for cause in (None, *open_units(trial)):
        with suppress(InputError):
            tried = trial.with_options(**cause.options) if cause else trial
            ours = tried.places(witnesses.rows)
            for index in (k for k, w in enumerate(witnesses.each) if w.fixes_frame):
                if frame := _frame_by(index, ours, witnesses):
                    words = "the frame" + (
                        f", and that {cause.words if cause else ''}" if cause else ""
                    )
                    if frame == "fk5" and _is_from_gaia(trial):  # no witness tells the two apart
                        frame, words = Frame("icrs"), f"{words}: for Gaia's columns, ICRS"
                    return Settled(replace(tried, unstated=frame), index, words)
    return None


def _is_from_gaia(trial: Trial) -> bool:
    names = {column.name.strip().lower() for column in trial.info.columns}
    return "ref_epoch" in names or {"source_id", "pmra", "pmdec"} <= names


def unchecked_rows(settled: Settled, result: WitnessResult) -> list[Notice]:
    """The rows for which the witness does not speak may be in another frame."""
    ours, checked = settled.trial.places().stars, result.agreement.rows
    rows = int(np.count_nonzero(~np.isnan(ours.ra_deg + ours.dec_deg)))
    if checked >= _NEARLY_ALL * rows:
        return []
    text = (
        f"{quoted(result.witness.columns[0])} shows the frame of only {checked:,} of "
        f"{counted(rows)}; the others are taken to be in {ours.frame} too. If they are, pass "
        f"{fix(source=in_full(ours.frame))}; if not, give each its own in a column Equinox."
    )
    return [Notice("frame-of-some-rows", text, columns=result.witness.columns)]


def _frame_by(index: int, ours: Places, witnesses: WitnessSet) -> Frame | None:
    """The frame in which this witness agrees, if it clearly does in no other customary one."""
    alone = WitnessSet([witnesses.each[index]], witnesses.rows)
    frames = list(dict.fromkeys(rival_frames(ours, alone.compare(ours)[0], alone)))
    frames += [] if is_equatorial(ours.stars.frame) else map(Frame.parse, _OTHER_AXES)
    found = {frame: alone.compare(ours.changed(frame))[0].agreement for frame in frames}
    best = max(frames, key=lambda frame: found[frame].grade)
    rivals = (found[frame] for frame in frames[: len(EQUINOXES)] if frame != best)
    if not found[best].grade or any(found[best].odds_over(rival) < SURE for rival in rivals):
        return None
    if best.equinox and not _is_pinned(best.equinox.year, ours.changed(best), alone):
        return None
    results = witnesses.compare(ours.changed(best))
    against = any(
        t.witness.same_object and t.agreement.rows and not t.agreement.holds for t in results
    )
    # Half of a list may be in another frame, and would then be converted wrongly.
    return None if against or found[best].plausible.sum() < _NEARLY_ALL * found[best].rows else best


def _is_pinned(year: float, ours: Places, alone: WitnessSet) -> bool:
    """A coarse witness agrees row by row with many equinoxes, but all its rows together do not."""
    theirs = alone.compare(ours)[0]
    fit = fitted_equinox(ours, theirs, alone)
    if fit is None:
        return True
    customary = year % 25 == 0 or year == 1855
    # Digits that are cut off, and not rounded, shift the fit; names are centred already.
    step_mas = 0 if theirs.witness.is_name else np.median(theirs.version.places.step_mas[:, 1])
    allowed = 1 + 3 * fit[1] + step_mas / 4 / _PRECESSION_MAS_YR
    return bool(abs(fit[0] - year) <= allowed and (customary or allowed < 1.2))
