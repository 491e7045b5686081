"""The published FK4 to FK5 transformations, as four values of one model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from newcomb.errors import InputError, quoted
from newcomb.theory.constants import JULIAN_CENTURY_DAYS, TROPICAL_CENTURY_DAYS
from newcomb.theory.epochs import Epoch, years_to_t
from newcomb.theory.precession import ANDOYER, KINOSHITA, Precession, finite_numbers

# Fricke 1982, A&A 107, L13: 0.525″ + 1.275″ a century. Authors differ on which century.
_FRICKE_TROPICAL = (0.525, 1.275)
_FRICKE_JULIAN = (0.525, 1.275 * TROPICAL_CENTURY_DAYS / JULIAN_CENTURY_DAYS)
# 1984 January 1, when the almanacs changed system (Aoki et al. 1983, A&A 128, 263).
_CHANGEOVER = "JD2445700.5"
_POLYNOMIALS = {"kinoshita": KINOSHITA, "andoyer": ANDOYER}


@dataclass(frozen=True, init=False)
class Method:
    """The constants of an FK4 to FK5 transformation. The defaults are those of Sôma's paper.

    `Method.parse("almanac")` gives a published one, which `dataclasses.replace` can change.

    Args:
        equinox_correction_arcsec: E(t) as polynomial coefficients, lowest power first, with t in
            tropical centuries from B1950.
        join: The date at which position and velocity agree in the two systems.
        precession: Newcomb's polynomials: `"kinoshita"`, `"andoyer"` or a `Precession`.
        offset_about_b1950_pole: Turn by E(0) about the fixed pole of B1950, not the pole of date.
        e_terms_at_equinox: Take the E-terms at the equinox, not the epoch, and leave them out of
            the motion.

    Examples:
        >>> curved = newcomb.Method(equinox_correction_arcsec=(0.525, 1.275, 0.01))
        >>> newcomb.correction(newcomb.Stars(90, 0), "B1850", method=curved).equinox_mas.round()
        array([-740.,    0.])
    """

    equinox_correction_arcsec: tuple[float, ...]
    join: Epoch
    precession: Precession
    offset_about_b1950_pole: bool
    e_terms_at_equinox: bool

    def __init__(
        self,
        *,
        equinox_correction_arcsec: Sequence[float] = _FRICKE_JULIAN,
        join: Epoch | str | float = "B1950",
        precession: Precession | str = "kinoshita",
        offset_about_b1950_pole: bool = False,
        e_terms_at_equinox: bool = False,
    ) -> None:
        if not isinstance(precession, Precession):
            if str(precession).lower() not in _POLYNOMIALS:
                raise InputError(
                    f"{quoted(precession)} names no Newcomb polynomials.",
                    "Use kinoshita or andoyer, or give the 15 coefficients.",
                    code="bad-option",
                )
            precession = _POLYNOMIALS[precession.lower()]
        vars(self).update(
            equinox_correction_arcsec=finite_numbers(
                equinox_correction_arcsec, "The coefficients of the equinox correction"
            ),
            join=Epoch.parse(join, "B"),
            precession=precession,
            offset_about_b1950_pole=offset_about_b1950_pole,
            e_terms_at_equinox=e_terms_at_equinox,
        )

    @classmethod
    def parse(cls, value: "Method | str") -> "Method":
        """The method of that name; a `Method` is returned as it is."""
        if isinstance(value, Method):
            return value
        try:
            return METHODS[str(value).strip().lower()]
        except KeyError:
            raise InputError(
                f"{quoted(value)} is not a method.",
                f"Use one of {', '.join(METHODS)}.",
                code="bad-option",
            ) from None

    def __str__(self) -> str:
        """The name of a published method, or else everything needed to build this one again."""
        for name, method in METHODS.items():
            if method == self:
                return name
        names = {model: name for name, model in _POLYNOMIALS.items()}
        parts = [
            f"equinox correction {','.join(map(str, self.equinox_correction_arcsec))} arcsec",
            f"join {self.join}",
            f"precession {names.get(self.precession, self.precession)}",
            *(["offset about the B1950 pole"] if self.offset_about_b1950_pole else []),
            *(["E-terms at the equinox"] if self.e_terms_at_equinox else []),
        ]
        return f"custom ({'; '.join(parts)})"


def join_t(method: Method) -> float:
    return years_to_t(method.join.year, method.join.scale)


_ALMANAC = Method(equinox_correction_arcsec=_FRICKE_TROPICAL, join=_CHANGEOVER)
METHODS = {
    # Explanatory Supplement to the Astronomical Almanac, 1992.
    "almanac": _ALMANAC,
    "soma": Method(),
    # After Aoki et al. 1983.
    "aoki": replace(_ALMANAC, precession=ANDOYER),
    # Murray 1989, A&A 218, 325.
    "murray": Method(
        equinox_correction_arcsec=_FRICKE_TROPICAL,
        offset_about_b1950_pole=True,
        e_terms_at_equinox=True,
    ),
}


def short_name(method: Method) -> str:
    """The name alone, for a title or a sentence."""
    return str(method).partition(" ")[0]
