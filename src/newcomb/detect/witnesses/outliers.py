"""The few rows that disagree where most agree."""

import numpy as np

from newcomb.advice import either
from newcomb.detect.roles.identifiers import find_identifier
from newcomb.detect.witnesses.causes import SURE, shared_cause
from newcomb.detect.witnesses.findings import angle_in_words
from newcomb.detect.witnesses.trial import Places, RowIndices, Trial
from newcomb.detect.witnesses.witness_set import WitnessResult, WitnessSet
from newcomb.errors import Notice, counted, printable, quoted
from newcomb.line_numbers import LineNumbers

_NAMED = 5
# Independent measures of a position scatter, and some far more than their median.
_TIMES_THE_MEDIAN = 10
# A name keeps the first position that was measured, however poor.
_NAME_STEPS = 5
_NEAR_DEG = 0.1  # of the equator, which a better position may have crossed


def outliers(ours: Places, witnesses: WitnessSet, results: list[WitnessResult]) -> list[RowIndices]:
    """For each witness, worst first."""
    found = []
    for result in results:
        rows = np.union1d(_far(result, results), _slipped(ours, witnesses, result, results))
        found.append(rows[np.argsort(-result.agreement.separation_mas[rows], kind="stable")])
    return found


def _slipped(
    ours: Places, witnesses: WitnessSet, result: WitnessResult, results: list[WitnessResult]
) -> RowIndices:
    """Rows that need not be far off, since one slip explains them, as chance would not."""
    found = result.agreement
    differ = found.known & ~found.plausible
    named = result.version.places.stars
    if result.witness.is_name and named.frame == ours.stars.frame:
        # A name that ends in -00 is within its last digit of +00, but has a sign all the same.
        differ |= (named.dec_deg * ours.stars.dec_deg < 0) & (abs(ours.stars.dec_deg) > _NEAR_DEG)
    for other in (t for t in results if result.witness.is_name and not t.witness.is_name):
        differ &= ~other.agreement.close
    rows = np.flatnonzero(differ)
    if not len(rows) or len(rows) > 0.8 * found.rows or (result.witness.same_object > found.holds):
        return rows[:0]
    explained = rows[shared_cause(ours, witnesses, result, rows)[1]]
    odds = np.log(np.maximum(found.separation_mas[explained] ** 2 / found.area_mas2[explained], 1))
    sure = odds.sum() >= SURE or found.plausible[explained].any()
    return explained if len(explained) * 2 > len(rows) and sure else rows[:0]


def _far(result: WitnessResult, all_results: list[WitnessResult]) -> RowIndices:
    witness, found = result.witness, result.agreement
    if not found.holds or not (witness.same_object or found.grade == 2):
        return np.empty(0, np.intp)
    far = found.far.copy()
    if found.grade < 2 and found.plausible.sum() > 2 * found.close.sum():
        far &= found.separation_mas > _TIMES_THE_MEDIAN * 1000 * found.median_arcsec
    if witness.is_name:
        far &= (abs(found.offset_mas) > _NAME_STEPS * result.version.places.step_mas).any(axis=1)
        for other in (t for t in all_results if not t.witness.is_name):
            far &= ~other.agreement.close
    return np.flatnonzero(far)


def outlier_notices(
    trial: Trial,
    ours: Places,
    witnesses: WitnessSet,
    results: list[WitnessResult],
    odd: list[RowIndices],
) -> list[Notice]:
    """One notice, by the witness that finds the most of them."""
    found = [(result, rows) for result, rows in zip(results, odd, strict=True) if len(rows)]
    if not found:
        return []
    worst: dict[int, tuple[float, str]] = {}
    for result, rows in sorted(found, key=lambda item: -len(item[1])):
        for row in rows.tolist():
            apart = float(result.agreement.separation_mas[row])
            worst.setdefault(row, (apart, ", ".join(map(printable, result.witness.columns))))
    against = list(dict.fromkeys(words for _, words in worst.values()))
    order = sorted(worst, key=lambda row: -worst[row][0])
    names = _names_of(trial, order[:_NAMED])
    listed = [
        f"{name} by {angle_in_words(worst[row][0] / 1000)}"
        + (f" from {worst[row][1]}" if len(against) > 1 else "")
        for row, name in zip(order, names, strict=False)
    ]
    more = f"; and {len(order) - _NAMED:,} more" if len(order) > _NAMED else ""
    result, rows = max(found, key=lambda item: len(item[1]))
    text = (
        f"{counted(len(order))} {'disagrees' if len(order) == 1 else 'disagree'} with "
        f"{' or '.join(against)}: {'; '.join(listed)}{more}."
    )
    text += (
        f"{_cause(trial, ours, witnesses, result, np.sort(rows), len(order))} No value is altered."
    )
    if more:
        text += (
            f" To mark them all in the output, pass {either(command='--mark', python='mark=True')}."
        )
    assert trial.sample.head
    head = trial.sample.head([])
    lines = LineNumbers.of(np.asarray(head.numbers)[order], head.origin)
    columns = (name for result, _ in found for name in result.witness.columns)
    return [Notice("rows-disagree", text, columns=columns, lines=lines)]


def _cause(
    trial: Trial,
    ours: Places,
    witnesses: WitnessSet,
    result: WitnessResult,
    rows: RowIndices,
    total: int,
) -> str:
    words, explained = shared_cause(ours, witnesses, result, rows)
    if "equinox" in words and (trial.search.reading.rows.columns or trial.info.sections):
        words = "another equinox"  # it was tried on the rows as brought into one frame
    if "sign" in words and not (ours.stars.dec_deg < 0).any():
        words += ", and no row has a minus, so a column of signs may be lost"
    if explained.sum() == total:
        return f" {'It' if total == 1 else 'All of them'} would agree with {words}."
    if explained.sum() < 2:
        return ""
    assert trial.sample.head
    numbers = np.asarray(trial.sample.head([]).numbers)[rows[explained]]
    listed = ", ".join(map(str, numbers[:10])) + (" and more" if len(numbers) > 10 else "")
    return f" {len(numbers):,} of them would agree with {words}: {trial.info.place}s {listed}."


def _names_of(trial: Trial, rows: list[int]) -> list[str]:
    """Each by its line, and by its object if a column names that."""
    assert trial.sample.head
    column = find_identifier(trial.search.columns, trial.search.reading.columns)
    head = trial.sample.head([column] if column else [])
    names = []
    for row in rows:
        cell = str(head.data[column][row] or "").strip() if column else ""
        name = f"{printable(column or '')} {printable(cell)}" if cell.isdecimal() else quoted(cell)
        names.append(f"{trial.info.place} {head.numbers[row]}" + (f" ({name})" if cell else ""))
    return names
