"""Set the places that a trial gives against all the witnesses."""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from newcomb.core.stars import epoch_or_default
from newcomb.detect.witnesses.agreement import Agreement, agreement, speed_mas_yr
from newcomb.detect.witnesses.trial import Places, RowIndices
from newcomb.detect.witnesses.witness import Version, Witness
from newcomb.theory.constants import Array

# So many rows of each witness are enough to choose between explanations.
_SOME_ROWS = 150


class WitnessResult(NamedTuple):
    witness: Witness
    version: Version  # the one that agrees best
    agreement: Agreement


@dataclass(frozen=True)
class WitnessSet:
    """The witnesses, for the same rows."""

    each: list[Witness]
    rows: RowIndices  # among the first rows of the table

    @property
    def speed_mas_yr(self) -> Array:
        return reduce(np.fmax, (speed_mas_yr(w.versions[0].places.stars) for w in self.each))

    def take(self, rows: RowIndices) -> "WitnessSet":
        return WitnessSet([witness.take(rows) for witness in self.each], self.rows[rows])

    def some(self) -> "WitnessSet":
        """Rows spread over those for which each witness has something to say."""
        chosen = []
        for witness in self.each:
            stars = witness.versions[0].places.stars
            known = np.flatnonzero(~np.isnan(stars.ra_deg + stars.dec_deg))
            chosen.append(known[:: len(known) // _SOME_ROWS + 1])
        return self.take(np.unique(np.concatenate(chosen)))

    def compare(self, ours: Places) -> list[WitnessResult]:
        """`ours` are for the same rows."""
        some = self.some() if len(self.rows) > _SOME_ROWS else self
        first = ours.take(np.searchsorted(self.rows, some.rows))
        speed, results = self.speed_mas_yr, []
        for witness, sampled in zip(self.each, some.each, strict=True):
            best = _best(first, _versions(sampled, first), some.speed_mas_yr)
            version = _versions(witness, ours)[best]
            results.append(WitnessResult(witness, version, agreement(ours, version.places, speed)))
        return results


def _versions(witness: Witness, ours: Places) -> list[Version]:
    """A position with no date of its own may also have been only precessed, and not moved."""
    versions, theirs = list(witness.versions), witness.versions[0].places.stars
    if ours.stars.pm_dec_mas_yr is not None and theirs.epoch is None:
        epoch = epoch_or_default(ours.stars)
        versions += [Version(places.changed(epoch=epoch), words) for places, words in versions]
    return versions


def _best(ours: Places, versions: list[Version], speed: Array) -> int:
    if len(versions) == 1:
        return 0
    found = [agreement(ours, versions[0].places, speed)]
    if found[0].grade == 2 and found[0].median_arcsec < 1:
        return 0
    found += [agreement(ours, version.places, speed) for version in versions[1:]]
    fitting = [k for k, one in enumerate(found) if one.holds]
    # The likeliest is given up only for one that fits far better.
    return min(fitting, key=lambda k: found[k].median_arcsec * (2 if k else 1), default=0)
