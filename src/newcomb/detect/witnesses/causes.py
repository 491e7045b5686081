"""The usual reasons why a reading is wrong, each tried as the option that would put it right."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from newcomb.core.frames import Frame, frame_of_equinox, is_equatorial
from newcomb.detect.witnesses.agreement import Agreement, agreement
from newcomb.detect.witnesses.trial import Places, RowIndices, Trial
from newcomb.detect.witnesses.witness import EQUINOXES
from newcomb.detect.witnesses.witness_set import WitnessResult, WitnessSet
from newcomb.errors import InputError
from newcomb.theory.constants import Mask

# Chance would do as well once in a thousand files.
SURE = float(np.log(1000))
_FITTED_FROM_ROWS = 3
_NEARBY_ARCSEC = 5 * 3600


class Cause(NamedTuple):
    words: str  # to follow "if"
    options: dict[str, Any]  # none, if no option can put it right


UNITS = (
    Cause("RA is in hours", {"ra_unit": "hours"}),
    Cause("both angles are in radians", {"ra_unit": "rad", "dec_unit": "rad"}),
    Cause("RA is in degrees", {"ra_unit": "deg"}),
)
_NOTATIONS = (
    *UNITS,
    Cause("RA is in radians", {"ra_unit": "rad"}),
    Cause("both angles are in degrees", {"ra_unit": "deg", "dec_unit": "deg"}),
    Cause("the decimals are minutes and seconds", {"ra_unit": "hh.mmss", "dec_unit": "dd.mmss"}),
    Cause("every Dec is south, and has lost its sign", {"dec_as": "south"}),
    Cause("every sign of Dec is reversed", {"dec_as": "southward"}),
    Cause("Dec is the north polar distance", {"dec_as": "npd"}),
    Cause("Dec is the south polar distance", {"dec_as": "spd"}),
)


class Explanation(NamedTuple):
    cause: Cause
    result: WitnessResult  # of the witness that it reconciles
    odds: float


def rival_frames(ours: Places, theirs: WitnessResult, witnesses: WitnessSet) -> Iterator[Frame]:
    """The customary ones first; then the equinox that fits, from round to exact."""
    frame = ours.stars.frame
    if frame.system.startswith("galactic"):
        yield from map(Frame, ("galactic", "galactic-lund"))
    if not (frame.equinox or is_equatorial(frame)):
        return

    yield from (_at(frame, equinox) for equinox in EQUINOXES)
    if fit := fitted_equinox(ours, theirs, witnesses):
        yield from (_at(frame, round(round(fit[0] / step) * step, 1)) for step in (25, 5, 1, 0.1))


def _at(frame: Frame, equinox: str | float) -> Frame:
    return frame_of_equinox(equinox) if is_equatorial(frame) else Frame("ecliptic", equinox)


def fitted_equinox(
    ours: Places, theirs: WitnessResult, witnesses: WitnessSet
) -> tuple[float, float] | None:
    """The year that brings the two closest, and its standard error."""
    frame = ours.stars.frame
    year, speed = frame.default_epoch.year, witnesses.speed_mas_yr
    for _ in range(2):
        here, later = (
            agreement(ours.changed(_at(frame, y)), theirs.version.places, speed).offset_mas
            for y in (year, year + 10)
        )
        rate = (here - later) / 10
        with np.errstate(all="ignore"):
            years = np.vecdot(here, rate) / np.vecdot(rate, rate)
        years = years[np.isfinite(years)]
        if len(years) < _FITTED_FROM_ROWS or not 1600 < year + np.median(years) < 2100:
            return None
        year += float(np.median(years))
    # That of a median is 1.253 sigma over the root of n, and sigma is 1.483 median deviations.
    return year, 1.86 * float(np.median(abs(years - np.median(years)))) / len(years) ** 0.5


def _swapped(trial: Trial) -> Cause:
    pair = trial.search.pair
    return Cause("the two columns are swapped", {"ra": pair.dec.names, "dec": pair.ra.names})


def flipped(places: Places, rows: Mask | bool = True) -> Places:
    dec_deg = places.stars.dec_deg
    return places.changed(dec_deg=np.where(rows, -dec_deg, dec_deg))


def _readings(
    trial: Trial, ours: Places, theirs: WitnessResult, witnesses: WitnessSet
) -> Iterator[tuple[Cause, Places]]:
    if theirs.witness.fixes_frame:
        for frame in dict.fromkeys(rival_frames(ours, theirs, witnesses)):
            name = str(frame.equinox if is_equatorial(frame) else frame)
            what = "equinox" if is_equatorial(frame) else "frame"
            yield Cause(f"the {what} is {name}", {"source": name}), ours.changed(frame)
    if not theirs.witness.same_object and theirs.agreement.median_arcsec < _NEARBY_ARCSEC:
        return  # a neighbour or a plate centre, and not a slip of notation
    for cause in (*_NOTATIONS, _swapped(trial)):
        with suppress(InputError):
            yield cause, trial.with_options(**cause.options).places(witnesses.rows)
    if not (ours.stars.dec_deg < 0).any():
        cause = Cause("the southern declinations have lost their sign", {})
        yield cause, flipped(ours, ~theirs.agreement.plausible)


def explain(trial: Trial, witnesses: WitnessSet, index: int) -> Explanation | None:
    """The reading under which that witness agrees, and no other ceases to."""
    ours = trial.places(witnesses.rows)
    before = witnesses.compare(ours)
    theirs, best, grade = before[index], None, 0
    for cause, places in _readings(trial, ours, theirs, witnesses):
        one = WitnessSet([theirs.witness], witnesses.rows).compare(places)[0]
        # A reading in which most rows are bad has few left to disagree.
        if one.agreement.grade <= grade or one.agreement.rows < 0.8 * theirs.agreement.rows:
            continue
        after = witnesses.compare(places)
        pairs = list(zip(before, after, strict=True))
        if all(new.agreement.holds for old, new in pairs if _is_proof(old)):
            odds = sum(new.agreement.odds_over(old.agreement) for old, new in pairs)
            best, grade = Explanation(cause, one, odds), one.agreement.grade
        if grade == 2:
            break
    return best


def _is_proof(result: WitnessResult) -> bool:
    return result.agreement.grade > 0


def fault_of_witness(ours: Places, theirs: WitnessResult, witnesses: WitnessSet) -> str:
    """What, being wrong in a second RA and Dec, would explain it just as well; or empty."""
    places, speed = theirs.version.places, witnesses.speed_mas_yr
    if theirs.witness.is_name or not is_equatorial(places.stars.frame):
        return ""
    tried = {f"its equinox is {e}": places.changed(Frame.parse(e)) for e in EQUINOXES[:3]}
    if not (places.stars.dec_deg < 0).any():
        tried["it has lost its signs"] = flipped(places, ours.stars.dec_deg < 0)
    return next((words for words, p in tried.items() if agreement(ours, p, speed).grade), "")


def are_exchanged(ours: Places, theirs: WitnessResult, witnesses: WitnessSet) -> bool:
    """Whether two positions have each other's labels. A fitted equinox would explain that too."""
    places = theirs.version.places
    frames = places.stars.frame, ours.stars.frame
    if theirs.witness.is_name or frames[0] == frames[1] or not all(map(is_equatorial, frames)):
        return False
    speed = witnesses.speed_mas_yr
    return agreement(ours.changed(frames[0]), places.changed(frames[1]), speed).grade > 0


def shared_cause(
    ours: Places, witnesses: WitnessSet, theirs: WitnessResult, rows: RowIndices
) -> tuple[str, Mask]:
    """For a few rows that disagree: the slip that would explain the most of them, and those."""
    ours, other = ours.take(rows), theirs.version.places.take(rows)
    stars, speed = ours.stars, witnesses.take(rows).speed_mas_yr
    tried = {
        f"the sign of {'Dec' if is_equatorial(stars.frame) else 'the latitude'} reversed": flipped(
            ours
        )
    }
    if is_equatorial(stars.frame):
        tried |= {f"the equinox {e}": ours.changed(Frame.parse(e)) for e in EQUINOXES[:3]}
        tried["RA in hours"] = Places(
            ours.changed(ra_deg=stars.ra_deg * 15).stars, ours.step_mas * [15, 1]
        )
    found: dict[str, Agreement] = {
        words: agreement(places, other, speed) for words, places in tried.items()
    }
    words = max(found, key=lambda words: int(found[words].plausible.sum()))
    return words, found[words].plausible
