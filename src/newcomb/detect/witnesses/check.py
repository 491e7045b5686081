"""Check a reading against the witnesses, and act on what they say."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from newcomb.advice import fix, option
from newcomb.core.frames import Frame, in_full
from newcomb.detect.doubts.account import account
from newcomb.detect.roles.frames import FrameNotStated
from newcomb.detect.roles.positions import SeveralPositions
from newcomb.detect.roles.search import naming
from newcomb.detect.witnesses.causes import (
    SURE,
    Cause,
    Explanation,
    are_exchanged,
    explain,
    fault_of_witness,
)
from newcomb.detect.witnesses.findings import Check, angle_in_words
from newcomb.detect.witnesses.outliers import outlier_notices, outliers
from newcomb.detect.witnesses.own_correction import mislabelled_places
from newcomb.detect.witnesses.settling import Settled, open_units, settle_frame, unchecked_rows
from newcomb.detect.witnesses.systems import finer_frames
from newcomb.detect.witnesses.trial import Places, RowIndices, Trial
from newcomb.detect.witnesses.witness import EQUINOXES, find_witnesses
from newcomb.detect.witnesses.witness_set import WitnessResult, WitnessSet
from newcomb.errors import InputError, Notice, Remark, counted, quoted

_MOST_POSITIONS = 4
_USUAL_EQUINOXES = ("J2000", *EQUINOXES)  # for a second position; the likeliest first


@dataclass
class Verdict:
    trial: Trial
    results: list[WitnessResult] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    error: InputError | None = None  # the reading is wrong, and it is known how

    def all_notices(self) -> list[Notice]:
        return [self.error.as_notice(), *self.notices] if self.error else self.notices


def checked(trial: Trial, *, check: bool = True) -> Verdict:
    """Its trial's search is complete, and has the notices of the witnesses too."""
    verdict = _verdict(trial) if check and trial.sample.head else Verdict(trial)
    search = verdict.trial.search
    for result in verdict.results:
        found, witness = result.agreement, result.witness
        if found.grade == 2 or (found.holds and witness.same_object):
            search.confirming |= set(witness.parts)
    account(search)
    search.notices.extend([*verdict.all_notices(), *mislabelled_places(verdict.trial)])
    return verdict


def doubts_of_witnesses(trial: Trial) -> list[Notice]:
    """For a reading that can no longer be changed."""
    return _examine(trial, settles=False).all_notices()


def _verdict(trial: Trial) -> Verdict:
    try:
        _ = trial.search
    except SeveralPositions as error:
        return _finest(trial, error)
    except FrameNotStated as error:
        with suppress(InputError):
            provisional = replace(trial, unstated=Frame(error.example))
            witnesses = _witness_set(provisional)
            if witnesses and (settled := settle_frame(provisional, witnesses.some())):
                verdict = _examine(settled.trial, settled)
                verdict.notices += unchecked_rows(settled, verdict.results[settled.witness])
                return verdict
        raise
    return _examine(trial)


def _witness_set(trial: Trial) -> WitnessSet | None:
    witnesses = find_witnesses(trial.search)
    rows = len(witnesses[0].versions[0].places.stars) if witnesses else 0
    return WitnessSet(witnesses, np.arange(rows)) if rows else None


def _examine(trial: Trial, settled: Settled | None = None, *, settles: bool = True) -> Verdict:
    verdict, witnesses = Verdict(trial), _witness_set(trial)
    if witnesses is None:
        return verdict
    ours = trial.places()
    verdict.results = results = witnesses.compare(ours)
    # Rows that cannot be read count against the reading, since a cause may explain those too.
    against = [k for k, result in enumerate(results) if _is_against(result, ours.stars.ra_deg)]
    some = witnesses.some()
    for index in sorted(against, key=lambda k: not results[k].witness.same_object):
        found = explain(trial, some, index)
        sure = found is not None and found.odds >= SURE
        if found and sure and settles and not settled and found.cause in open_units(trial):
            better = trial.with_options(**found.cause.options)
            return _examine(better, Settled(better, index, f"that {found.cause.words}"))
        if sure or (_claims_the_same(results[index]) and results[index].agreement.rows):
            _disagree(verdict, some, index, found)
            if found:
                break
    odd = outliers(ours, witnesses, results)
    if not verdict.error:
        verdict.notices += outlier_notices(trial, ours, witnesses, results, odd) + _gaps(
            ours, results
        )
        verdict.notices += finer_frames(trial, some)
    verdict.checks = _checks(trial, results, odd, settled)
    return verdict


def _gaps(ours: Places, results: list[WitnessResult]) -> list[Notice]:
    """Some rows may have only the other position."""
    missing = np.isnan(ours.stars.ra_deg + ours.stars.dec_deg)
    for t in (
        t for t in results if t.witness.same_object and not t.witness.is_name and t.agreement.holds
    ):
        theirs = t.version.places.stars
        if rows := int(np.count_nonzero(missing & ~np.isnan(theirs.ra_deg + theirs.dec_deg))):
            names = ", ".join(map(quoted, t.witness.columns))
            words = f"For {counted(rows)} without a position, {names} has one, which is not used."
            return [
                Remark(
                    "other-position-fills-gaps",
                    f"{words} To convert that, name it with {option('ra')} and {option('dec')}.",
                    columns=t.witness.columns,
                )
            ]
    return []


def _claims_the_same(result: WitnessResult) -> bool:
    """Columns called l and b show what they are by agreeing in several rows."""
    witness, found = result.witness, result.agreement
    return witness.same_object or (
        witness.is_vague and int(found.close.sum()) >= max(3, found.rows / 10)
    )


def _is_against(result: WitnessResult, ra_deg: np.ndarray) -> bool:
    found, theirs = result.agreement, result.version.places.stars
    given = int((~np.isnan(theirs.ra_deg + theirs.dec_deg)).sum())
    return given > 0 and not (found.holds and found.rows * 2 > min(given, len(ra_deg)))


def _disagree(verdict: Verdict, some: WitnessSet, index: int, found: Explanation | None) -> None:
    """Stop if the cause is certain, and neither the user's choice nor as likely the witness's."""
    trial, result = verdict.trial, verdict.results[index]
    pair, differences = trial.search.pair, result.agreement
    # Most rows are bad or empty, and will be reported as that. No equinox would mend them.
    if differences.holds and (not found or "source" in found.cause.options):
        return
    theirs = ", ".join(map(quoted, result.witness.columns))
    cause = f"{trial.info.name}: {pair} cannot be read in a way that agrees with {theirs}."
    if not differences.holds and differences.rows:
        cause = (
            f"{trial.info.name}: {pair} and {theirs} disagree in "
            f"{differences.rows - int(differences.plausible.sum()):,} of "
            f"{counted(differences.rows)}, by a median of "
            f"{angle_in_words(differences.median_arcsec)}."
        )
    ours = trial.places(some.rows)
    sampled = some.compare(ours)[index]
    other = fault_of_witness(ours, sampled, some)
    if found and are_exchanged(ours, sampled, some):
        source = {"source": str(sampled.version.places.stars.frame)}
        found, other = found._replace(cause=Cause("they have each other's labels", source)), ""
    chosen = found and (
        pair.appended_suffix or any(map(trial.options.settles, found.cause.options))
    )
    if found is None or (chosen and other):
        why = (
            f"They would agree if, in {theirs}, {other}."
            if other
            else "No usual cause explains it."
        )
        remedy = (
            f"If the fault is in {theirs}, or that is another object or a plate centre, pass "
            f"{fix(ignore=list(result.witness.parts))}."
        )
        verdict.notices.append(
            Notice("witness-differs", f"{cause} {why} {remedy}", columns=result.witness.columns)
        )
        return
    cause += f" They agree if {found.cause.words}"
    cause += f"; or if, in {theirs}, {other}." if other else "."
    remedy = _remedy(trial, found)
    if chosen or other or found.odds < SURE:
        text = f"{cause} It is converted as it was read. Otherwise: {remedy}."
        verdict.notices.append(Notice("witness-differs", text, columns=result.witness.columns))
    else:
        verdict.error = InputError(
            cause,
            f"{remedy[0].upper()}{remedy[1:]}; or {fix(check=False)}, to convert it as it is.",
            code="witness-stops",
            columns=result.witness.columns,
        )


def _remedy(trial: Trial, found: Explanation) -> str:
    options, pair = dict(found.cause.options), trial.search.pair
    if not options:
        return f"restore the signs, or name their column first in {option('dec')}"
    if "source" in options and trial.search.others:  # --from alone might choose another position
        options |= {"ra": pair.ra.names, "dec": pair.dec.names}
    return f"pass {fix(**options)}"


def _checks(
    trial: Trial, results: list[WitnessResult], odd: list[RowIndices], settled: Settled | None
) -> list[Check]:
    assert trial.sample.head
    numbers = np.asarray(trial.sample.head([]).numbers)
    return [
        Check(
            t.witness.columns,
            t.agreement.holds,
            t.agreement.median_arcsec,
            t.agreement.rows,
            tuple(numbers[odd[k]].tolist()),
            t.version.words,
            settled.words if settled and settled.witness == k else "",
        )
        for k, t in enumerate(results)
        if t.agreement.rows and (t.agreement.holds or _claims_the_same(t))
    ]


def _others(verdict: Verdict, error: SeveralPositions) -> list[WitnessResult]:
    """Of the positions that could be meant, those that confirm this one."""
    meant = (r for r in verdict.results if r.witness.columns[0] in error.columns)
    return [r for r in meant if r.agreement.grade > (0 if r.version.words else 1)]


def _other_equinoxes(verdict: Verdict, error: SeveralPositions) -> list[str]:
    """Those in which the other positions agree, if they state none and it is not this one's."""
    own = verdict.trial.search.reading.frame
    found = (r.version.words for r in _others(verdict, error) if r.version.words in EQUINOXES)
    return [words for words in found if Frame.parse(words).equinox != own.equinox]


def _in_the_frame(agreeing: list[Verdict], error: SeveralPositions) -> Verdict:
    """Precession shows how far apart two equinoxes are, but not which they are.

    So where either position would do, the one is taken that leaves the other in J2000.
    """

    def oddness(verdict: Verdict) -> int:
        return min(map(_USUAL_EQUINOXES.index, _other_equinoxes(verdict, error)), default=0)

    best, *rivals = sorted(agreeing, key=oddness)
    pair, frame = best.trial.search.pair, best.trial.search.reading.frame
    if rivals and not any(r.witness.same_object and r.agreement.holds for r in best.results):
        theirs = " and ".join(_other_equinoxes(best, error)) or "the same"
        text = (
            f"{quoted(pair.ra.whole.label)}, {quoted(pair.dec.whole.label)} is taken as the "
            f"position in {in_full(frame)}, since the other is then in {theirs}. If that is right, "
            f"pass {naming(pair)}; if the other is meant, {naming(rivals[0].trial.search.pair)}."
        )
        best.notices.insert(0, Notice("position-assumed", text, columns=error.columns))
    return best


def _finest(trial: Trial, error: SeveralPositions) -> Verdict:
    """Of positions that agree, take the one that is in the frame; or else the finest."""
    verdicts = []
    for pick in range(len(error.columns) if len(error.columns) <= _MOST_POSITIONS else 0):
        with suppress(InputError):
            verdicts.append(_examine(replace(trial, pick=pick)))
    agreeing = [
        v for v in verdicts if not v.error and len(_others(v, error)) + 1 == len(error.columns)
    ]
    if any(_other_equinoxes(verdict, error) for verdict in agreeing):
        return _in_the_frame(agreeing, error)
    steps = [verdict.trial.places().written_deg for verdict in verdicts]
    # Of those that are about as fine, the first in the file is usually the original.
    fine = [v for v, step in zip(verdicts, steps, strict=True) if step <= 1.5 * min(steps)]
    if fine and any(verdict is fine[0] for verdict in agreeing):
        how = "the finest" if len(fine) < len(verdicts) else "the first"
        text = (
            f"The table's {len(error.columns)} positions agree, and {how} is converted: "
            f"{fine[0].trial.search.pair}. Choose another with {option('source')}, or with "
            f"{option('ra')} and {option('dec')}."
        )
        fine[0].notices.insert(0, Remark("finest-position", text))
        return fine[0]
    said = [v.error.template for v in verdicts if v.error]
    said += [notice.template for verdict in verdicts for notice in verdict.notices]
    raise error.reworded("\n".join([error.cause_template, *said[:1]]))
