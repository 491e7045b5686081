"""What the values themselves suggest is wrong, although every cell can be read."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from newcomb.advice import SAVE_PLAN, fix, option
from newcomb.core.angles import SIXTY_NOTICE
from newcomb.errors import InputError, Notice, Remark, counted, quoted
from newcomb.line_numbers import LineNumbers
from newcomb.read.bad_rows import BadRows
from newcomb.read.reading import Angle, Reading
from newcomb.theory.constants import Array, Mask

_MISFIT_SHARE = 0.1
# With fewer values, all under 24 may well be chance, so --strict lets them pass.
_HOURS_SUSPICION_ROWS = 3
# A little beyond Barnard's star (10.4 arcsec a year) and Proxima Centauri (768 mas).
_FASTEST_MAS_YR, _NEAREST_MAS = 11_000, 900
# No star with a parallax is faster. Galaxies are, but without a parallax the velocity is not used.
_FASTEST_STAR_KM_S, _LIGHT_KM_S = 3000, 299_792.458
_MEASURED_YEARS = (1570, 2100)  # from Tycho Brahe on
# If more than this share of the declinations is beyond the pole, they may be polar distances.
_POLAR_DISTANCE_SHARE = 0.1
MISSING = f"If it means missing, pass {option('null')} with that value"
# A suspect that is one only if all the other declinations have a sign and three parts.
DEGREES_LEFT_OUT = "degrees-may-be-left-out"


@dataclass
class Observations:
    """What parsing saw that the user should hear of. It adds up over batches.

    Nothing is concluded from one batch: whether a form is rare is asked of the whole table.
    """

    bad: BadRows = field(default_factory=BadRows)
    counts: Counter[str] = field(default_factory=Counter)
    lines: dict[str, LineNumbers] = field(default_factory=dict)  # of the rows of each kind
    # Rows that are converted, but look wrong: by their code, and their columns.
    suspect: dict[tuple[str, ...], BadRows] = field(default_factory=dict)
    last_line: int = 0  # of a row with a position

    def __add__(self, other: "Observations") -> "Observations":
        lines = {kind: self.of(kind) + other.of(kind) for kind in self.lines | other.lines}
        suspect = {
            key: self.suspect.get(key, BadRows()) + other.suspect.get(key, BadRows())
            for key in self.suspect | other.suspect
        }
        last_line = max(self.last_line, other.last_line)
        return Observations(
            self.bad + other.bad, self.counts + other.counts, lines, suspect, last_line
        )

    def of(self, kind: str) -> LineNumbers:
        return self.lines.get(kind, LineNumbers())

    def error(self) -> InputError:
        """For the bad rows."""
        return self.bad.error(self._common_remedy())

    def misfit_error(self, name: str) -> InputError | None:
        """If so many rows break a layout that the others cannot be trusted."""
        misfits = self.counts["misfit"]
        rows = misfits + self.counts["with a position"]
        if misfits < 2 or misfits <= _MISFIT_SHARE * rows:
            return None
        remedy = self._common_remedy() or (
            f"Save its plan with {SAVE_PLAN}, correct that, and give it "
            f"to {option('plan')}. If the plan is right, take layout off its list of assumed keys"
        )
        return InputError(
            f"{self.bad.listing()}\n{misfits:,} of {counted(rows)} break the layout that was "
            f"guessed for {name}, so the others may be misread.",
            f"{remedy}.",
            code="layout-does-not-fit",
            columns=self.bad.columns,
            lines=self.bad.lines,
        )

    def _common_remedy(self) -> str:
        rows = self.counts["with a position"] + self.bad.count
        if rows < 2 or self.counts["beyond the pole"] <= _POLAR_DISTANCE_SHARE * rows:
            return ""
        return (
            f"If the column holds polar distances, pass {fix(dec_as='npd')} or "
            f"{fix(dec_as='spd')}; otherwise correct it"
        )

    def notices(self, reading: Reading) -> list[Notice]:
        return [
            *self._of_bad_rows(),
            *self._of_suspects(),
            *self._of_hours(reading),
            *self._of_notation("ra", reading.ra),
            *self._of_notation("dec", reading.dec),
            *self._of_zeros(reading.dec.column),
            *self._of_default_epoch(reading),
        ]

    def _of_bad_rows(self) -> Iterator[Notice]:
        bad, good = self.bad.count, self.counts["with a position"]
        if bad:
            yield self.bad.notice()
        if bad > good:
            cause = f"None of the {counted(bad)} could be read."
            if good:
                cause = (
                    f"Only {good:,} of {counted(bad + good)} could be read, so those may be "
                    "misread too."
                )
            remedy = self._common_remedy() or "Check the layout, the columns and the units"
            yield Notice("most-rows-bad", f"{cause} {remedy}.", columns=self.bad.columns)

    def _of_suspects(self) -> Iterator[Notice]:
        if sixty := self.of("sixty"):
            yield Notice(SIXTY_NOTICE.code, SIXTY_NOTICE.template, lines=sixty)
        all_signed = self.counts["three parts dec"] and not self.counts["unsigned dec"]
        for (code, *columns), rows in sorted(self.suspect.items()):
            if code == DEGREES_LEFT_OUT and not all_signed:
                continue
            _, message, remedy = rows.first[0]
            more = f" So it is in {counted(rows.count)}." if rows.count > 1 else ""
            kind = Remark if code == "row-frame-overruled" else Notice
            yield kind(code, f"{message}{more} {remedy}.", columns=columns, lines=rows.lines)

    def _of_hours(self, reading: Reading) -> Iterator[Notice]:
        counts = self.counts
        if not counts["bare ra"] or counts["ra over 24"]:
            return
        others = ""
        if not counts["over a turn"]:
            others += f"; if radians, {fix(ra_unit='rad', dec_unit='rad')}"
        if not counts["over 1"]:
            others += f"; if a spreadsheet's fractions of a day, {fix(ra_unit='24h')}"
        hours, degrees = f"{fix(ra_unit='hours')}{others}", fix(ra_unit="deg")
        suspect = counts["bare ra"] >= _HOURS_SUSPICION_ROWS
        advice = f"If that is right, pass {degrees}; if they are hours, {hours}."
        if suspect:
            advice = f"If they are hours, pass {hours}; if degrees, {degrees}."
        yield (Notice if suspect else Remark)(
            "ra-under-24",
            f"{quoted(reading.ra.column)} is read as degrees, but every value is under 24. "
            + advice,
            columns=[reading.ra.column],
        )

    def _of_notation(self, axis: str, angle: Angle) -> Iterator[Notice]:
        counts, name = self.counts, quoted(angle.column)
        decimal, clock = self.of(f"decimal {axis}"), self.of(f"clock {axis}")
        if decimal and counts[f"sexagesimal {axis}"]:
            hours = ""
            if axis == "ra" and angle.unit.degrees != 15:
                hours = f" If they are hours, pass {fix(ra_unit='hours')}."
            yield Notice(
                "decimal-among-sexagesimal",
                f"{name} has decimal numbers in {counted(len(decimal))} among its sexagesimal "
                "cells. They are read as they stand, but a spreadsheet may have turned times "
                f"into fractions of a day. If so, export the column as text.{hours}",
                columns=[angle.column],
                lines=decimal,
            )
        if clock and counts[f"three parts {axis}"] + counts["three parts dec"]:
            yield Notice(
                "first-part-may-be-lost",
                f"{name} has the form 19:42.4 in {counted(len(clock))}, and three parts "
                "elsewhere. A spreadsheet may have dropped the first part, and kept the minutes "
                "and seconds. If so, export the column as text.",
                columns=[angle.column],
                lines=clock,
            )

    def _of_zeros(self, column: str) -> Iterator[Notice]:
        integers, bare = self.of("integer zero"), self.of("bare zero")
        if integers:
            text = (
                f"{quoted(column)} holds integers, which cannot tell -0 from +0, and has no sign "
                f"beside it. North is assumed for {counted(len(integers))}."
            )
            yield Notice("minus-zero-may-be-lost", text, columns=[column], lines=integers)
        elif bare and self.counts["south"] and not self.counts["minus zero"]:
            text = (
                f"{quoted(column)} is 0, with no sign, in {counted(len(bare))}, and is never -0. "
                "North is assumed, but a spreadsheet drops the minus of -0. Check those rows."
            )
            yield Notice("minus-zero-may-be-lost", text, columns=[column], lines=bare)

    def _of_default_epoch(self, reading: Reading) -> Iterator[Notice]:
        if rows_at_equinox := self.counts["epoch is equinox"]:
            yield Notice(
                "epoch-assumed",
                f"No epoch is given for {counted(rows_at_equinox)}, so each is taken to be at its "
                f"own equinox. Give the date of observation with {option('epoch')}.",
            )
        if not (lines := self.of("defaulted")):
            return
        epoch, rows = reading.default_epoch, f"{counted(len(lines))} with no epoch"
        if reading.default_is_assumed:
            text = f"{epoch} is assumed for {rows}; give another with {option('default_epoch')}."
            yield Notice("default-epoch-assumed", text, lines=lines)
        else:
            yield Remark("default-epoch-used", f"{epoch} is used for {rows}.", lines=lines)


def is_nines(values: Array, digits: int) -> Mask:
    """999, -99.99 and the like, with at least that many digits: the usual marks of no value."""
    with np.errstate(all="ignore"):
        leading = abs(values) / 10 ** np.ceil(np.log10(abs(values)))
    return np.isin(np.round(leading, 9), [round(1 - 10.0**-n, 9) for n in range(digits, 9)])


def impossible(numbers: dict[str, Array], reading: Reading) -> dict[str, Mask]:
    """By quantity, the rows whose value no star has. `numbers` are in the units of Stars."""
    found: dict[str, Mask] = {
        q: abs(numbers[q]) > _FASTEST_MAS_YR
        for q in ("pm", "pm_ra", "pm_dec")
        if q in reading.numbers
    }
    if "pm_ra" in found:
        # 9.999 arcsec a year is possible, but hardly in both components.
        fast = np.flatnonzero(abs(numbers["pm_dec"]) > 900)
        ra, dec = (numbers[q][fast] / reading.numbers[q].factor for q in ("pm_ra", "pm_dec"))
        found["pm_dec"][fast] |= is_nines(dec, 3) & (
            is_nines(ra, 3) | reading.numbers["pm_ra"].needs_cosdec
        )
    if "pm_angle" in numbers:
        found["pm_angle"] = abs(numbers["pm_angle"]) > 360
    if "parallax" in numbers:
        found["parallax"] = abs(numbers["parallax"]) > _NEAREST_MAS
    if "radial_velocity" in numbers:
        speed = abs(numbers["radial_velocity"])
        near = numbers.get("parallax", np.zeros(len(speed))) > 0
        fast_star = near & ((speed > _FASTEST_STAR_KM_S) | ((speed >= 999) & (speed < 1000)))
        found["radial_velocity"] = fast_star | (speed >= _LIGHT_KM_S)
    return found


def impossible_dates(years: Array) -> Mask:
    return (years < _MEASURED_YEARS[0]) | (years > _MEASURED_YEARS[1])
