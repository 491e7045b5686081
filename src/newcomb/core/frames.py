"""Reference frames: a system and, for FK4 and FK5, an equinox."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from newcomb.errors import InputError, quoted
from newcomb.theory.epochs import Epoch, Scale
from newcomb.theory.precession import span_notices

_B1950, _J2000 = Epoch("B", 1950.0), Epoch("J", 2000.0)
# Each system's family, oldest first.
_FAMILIES = {"fk4": "fk4", "fk4-no-e": "fk4", "fk5": "fk5", "icrs": "icrs"}
_FORMS = "Use fk4, fk4:B1900, fk4-no-e, fk5, fk5:J1975 or icrs."
# An equinox with no system belongs to FK4 before this year (FITS Standard 4.0, section 8.3).
FK5_FROM_YEAR = 1984


@dataclass(frozen=True, init=False, eq=False)
class Frame:
    """`Frame("fk4", "B1900")`, `Frame("icrs")`. `str` gives the text form, to which it is equal."""

    system: str
    equinox: Epoch | None

    def __init__(self, system: str, equinox: Epoch | str | float | None = None) -> None:
        name = str(system).strip().lower().replace("_", "-")
        if name not in _FAMILIES:
            raise InputError(f"{quoted(system)} is not a frame.", _FORMS)
        if name == "icrs" and equinox is not None:
            raise InputError(
                "ICRS has no equinox.", "Write icrs, and give the date as an epoch instead."
            )
        vars(self).update(system=name, equinox=None)
        if name != "icrs":
            epoch = self.default_epoch if equinox is None else Epoch.parse(equinox, self.scale)
            vars(self).update(equinox=epoch)

    @classmethod
    def parse(cls, value: Any) -> "Frame":
        """Read `fk4`, `fk4-no-e:B1875`, `icrs` and so on. A bare `B1900` is FK4, `J2000` FK5."""
        return value if isinstance(value, Frame) else _parse_text(str(value))

    @property
    def family(self) -> str:
        """`fk4`, `fk5` or `icrs`: the suffix of the columns written in this frame."""
        return _FAMILIES[self.system]

    @property
    def scale(self) -> Scale:
        """The kind of year in which this frame counts epochs and motions."""
        return "B" if self.family == "fk4" else "J"

    @property
    def default_epoch(self) -> Epoch:
        return self.equinox or (_B1950 if self.family == "fk4" else _J2000)

    @cached_property
    def _text(self) -> str:
        usual = self.equinox in (None, _B1950 if self.family == "fk4" else _J2000)
        return self.system if usual else f"{self.system}:{self.equinox}"

    def __str__(self) -> str:
        return self._text

    def __eq__(self, other: object) -> bool:
        return self._text == str(other) if isinstance(other, Frame | str) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._text)

    def __repr__(self) -> str:
        return f"Frame.parse({str(self)!r})"


@lru_cache(maxsize=256)
def _parse_text(text: str) -> Frame:
    system, colon, equinox = text.strip().partition(":")
    if not colon and re.fullmatch(r"[BbJj] ?[0-9.]+", system):
        return Frame("fk4" if system[0] in "Bb" else "fk5", system)
    return Frame(system, equinox if colon else None)


def generation(frame: Frame) -> int:
    """0 for FK4, 1 for FK5, 2 for ICRS."""
    return ("fk4", "fk5", "icrs").index(frame.family)


def label(frame: Frame) -> str:
    """The frame in words, for people."""
    name = "FK4 without E-terms" if frame.system == "fk4-no-e" else frame.system.upper()
    return f"{name}, equinox {frame.equinox}" if frame.equinox else name


def frame_of_equinox(equinox: Epoch | str | float) -> Frame:
    """The frame that an equinox implies when no system is named."""
    if isinstance(equinox, Epoch) or str(equinox).strip()[:1].isalpha():
        return Frame.parse(str(equinox))
    return Frame("fk4" if Epoch.parse(equinox).year < FK5_FROM_YEAR else "fk5", equinox)


def settle(requested: Frame | str | None, stated: Frame | None) -> Frame | None:
    """The frame to use, from the user's word and the file's.

    A bare system keeps an equinox that the file states for it, and `fk4` the file's word that
    the E-terms are out. Anything else the user says wins.
    """
    if requested is None:
        return stated
    frame = Frame.parse(requested)
    bare = isinstance(requested, str) and requested.strip().lower() in _FAMILIES
    if bare and stated and stated.family == frame.family:
        return stated if frame.system == "fk4" else Frame(frame.system, stated.equinox)
    return frame


@lru_cache(maxsize=256)
def frame_notices(frame: Frame) -> tuple[str, ...]:
    """What is legal but unusual about a frame."""
    equinox = frame.equinox
    if equinox is None:
        return ()
    notices = span_notices(equinox.year, f"The equinox {equinox}")
    if equinox.scale != frame.scale:
        usual = "Besselian" if frame.scale == "B" else "Julian"
        notices.append(
            f"{frame.family.upper()} with the equinox {equinox} is legal but unusual: "
            f"its equinoxes are {usual} as a rule."
        )
    if equinox.year % 0.5:
        notices.append(
            f"{equinox} is taken as an equinox, which turns the axes by 50 arcsec a year. "
            "If it is the date of observation, give it as the epoch instead."
        )
    return tuple(notices)
