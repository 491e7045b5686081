"""What the values themselves suggest is wrong, although every cell can be read."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from newcomb.core.angles import SIXTY_NOTICE
from newcomb.errors import Remark, counted, quoted
from newcomb.read.bad_rows import BadRows
from newcomb.read.reading import Reading
from newcomb.theory.constants import Array, Mask

# With fewer values, all under 24 may well be chance, so --strict lets them pass.
_HOURS_SUSPICION_ROWS = 3
# A little beyond Barnard's star (10.4 arcsec a year) and Proxima Centauri (768 mas).
_FASTEST_MAS_YR, _NEAREST_MAS = 11_000, 900
# No star with a parallax is faster. Galaxies are, but without a parallax the velocity is not used.
_FASTEST_STAR_KM_S, _LIGHT_KM_S = 3000, 299_792.458
_MEASURED_YEARS = (1570, 2100)  # from Tycho Brahe on
MISSING = "If it means missing, pass --null with that value"


@dataclass
class Observations:
    """What parsing saw that the user should hear of. It adds up over batches."""

    bad: BadRows = field(default_factory=BadRows)
    counts: Counter[str] = field(default_factory=Counter)
    # Rows that are converted, but look wrong: by their columns, the cause and the remedy.
    suspect: dict[tuple[str, str, str], BadRows] = field(default_factory=dict)

    def __add__(self, other: "Observations") -> "Observations":
        suspect = {
            key: self.suspect.get(key, BadRows()) + other.suspect.get(key, BadRows())
            for key in self.suspect | other.suspect
        }
        return Observations(self.bad + other.bad, self.counts + other.counts, suspect)

    def notices(self, reading: Reading) -> list[str]:
        counts, ra, dec = self.counts, quoted(reading.ra.column), quoted(reading.dec.column)
        notices = self.bad.notices() + [SIXTY_NOTICE] * bool(counts["sixty"])
        for rows in self.suspect.values():
            message, remedy = rows.first[0]
            more = f" So it is in {counted(rows.count)}." * (rows.count > 1)
            notices.append(f"{message}{more} {remedy}.")
        if counts["bare ra"] and not counts["ra over 24"] and not reading.confirmed:
            kind = str if counts["bare ra"] >= _HOURS_SUSPICION_ROWS else Remark
            others = "; if radians, --ra-unit rad --dec-unit rad" * (not counts["over a turn"])
            others += "; if a spreadsheet's fractions of a day, --ra-unit 24h" * (
                not counts["over 1"]
            )
            notices.append(
                kind(
                    f"{ra} is read as degrees, but every value is under 24. If they are hours, "
                    f"pass --ra-unit hours{others}; if degrees, --ra-unit deg."
                )
            )
        for axis, name in (("ra", ra), ("dec", dec)):
            if counts[f"decimal {axis}"] and counts[f"sexagesimal {axis}"]:
                notices.append(
                    f"{name} has decimal numbers in {counted(counts[f'decimal {axis}'])} among its "
                    "sexagesimal cells. They are read as they stand, but a spreadsheet may have "
                    "turned times into fractions of a day. If so, export the column as text."
                    + " If they are hours, pass --ra-unit hours."
                    * (axis == "ra" and reading.ra.unit.degrees != 15)
                )
            if (
                counts[f"clock {axis}"]
                and counts[f"three parts {axis}"] + counts["three parts dec"]
            ):
                notices.append(
                    f"{name} has the form 19:42.4 in {counted(counts[f'clock {axis}'])}, and three "
                    "parts elsewhere. A spreadsheet may have dropped the first part, and kept the "
                    "minutes and seconds. If so, export the column as text."
                )
        if counts["integer zero"]:
            notices.append(
                f"{dec} holds integers, which cannot tell -0 from +0, and has no sign beside it. "
                f"North is assumed for {counted(counts['integer zero'])}."
            )
        elif counts["bare zero"] and counts["south"] and not counts["minus zero"]:
            notices.append(
                f"{dec} is 0, with no sign, in {counted(counts['bare zero'])}, and is never -0. "
                "North is assumed, but a spreadsheet drops the minus of -0. Check those rows."
            )
        if counts["defaulted"]:
            rows_without = f"{counted(counts['defaulted'])} with no epoch"
            notices.append(
                f"{reading.default_epoch} is assumed for {rows_without}; give another with "
                "--default-epoch."
                if reading.default_is_assumed
                else Remark(f"{reading.default_epoch} is used for {rows_without}.")
            )
        return notices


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
