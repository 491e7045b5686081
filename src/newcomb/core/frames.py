"""Reference frames: a system and, for FK4, FK5 and the ecliptic, an equinox."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from newcomb.errors import InputError, Notice, quoted
from newcomb.theory import axes
from newcomb.theory.constants import Array
from newcomb.theory.epochs import Epoch, Scale
from newcomb.theory.precession import span_notices

_B1950, _J2000 = Epoch("B", 1950.0), Epoch("J", 2000.0)
# An equinox with no system belongs to FK4 before this year (FITS Standard 4.0, section 8.3).
FK5_FROM_YEAR = 1984


class _System(NamedTuple):
    words: str
    family: str
    equinox: Epoch | None = None  # the usual one, if it has any
    # For axes that are not equatorial: the frame that they rest on, and the rotation from it.
    on: Callable[[Any], tuple[str, Array]] | None = None
    # For a frame of date, in which each star has its own axes: the fixed frame that it rests on.
    fixed: str = ""


SYSTEMS = {
    "fk4": _System("FK4", "fk4", _B1950),
    "fk4-no-e": _System("FK4 without E-terms", "fk4", _B1950),
    "fk5": _System("FK5", "fk5", _J2000),
    "icrs": _System("ICRS", "icrs"),
    "galactic": _System("Galactic", "galactic", on=lambda _: ("fk5", axes.galactic())),
    "supergalactic": _System(
        "Supergalactic", "supergalactic", on=lambda _: ("fk5", axes.supergalactic())
    ),
    "galactic-lund": _System(
        "Galactic (Lund)", "galactic_lund", on=lambda _: ("fk4:B1900", axes.lund())
    ),
    "ecliptic": _System(
        "Ecliptic",
        "ecliptic",
        _J2000,
        lambda at: (f"{'fk4-no-e' if at.scale == 'B' else 'fk5'}:{at}", axes.ecliptic(at)),
    ),
    "fk4:date": _System("FK4, equinox of date", "fk4", fixed="fk4"),
    "fk4-no-e:date": _System("FK4 without E-terms, equinox of date", "fk4", fixed="fk4-no-e"),
    "fk5:date": _System("FK5, equinox of date", "fk5", fixed="fk5"),
    "ecliptic:date": _System(
        "Ecliptic of date", "ecliptic", on=lambda _: ("fk5", np.eye(3)), fixed="fk5"
    ),
    "fk4:apparent": _System("FK4 apparent", "fk4", fixed="fk4-no-e"),
    "fk5:apparent": _System("FK5 apparent", "fk5", fixed="fk5"),
    "apparent": _System("Apparent (IAU 2006)", "apparent", fixed="icrs"),
}
_FORMS = (
    "Use fk4, fk4:B1900, fk4-no-e, fk5, fk5:J1975 or icrs; galactic, supergalactic, "
    "galactic-lund, ecliptic or ecliptic:B1950; or fk4:date, fk5:date, ecliptic:date, "
    "fk4:apparent, fk5:apparent or apparent."
)
_GEOCENTRIC_ONLY = (
    "For a geocentric apparent place, write apparent. For a local one, convert to icrs and go on "
    "with astropy or Skyfield."
)
# What people ask for that is no frame here, and what to do instead.
_NO_FRAMES = {
    r"app|gappt|(?:geo|topo)centric|tete|cirs|altaz|azel|observed": _GEOCENTRIC_ONLY,
    r"jnow|now|today": "For the mean equinox of today, write fk5:now.",
    r"(?:of-)?date": "Write fk4:date or fk5:date; or, for the mean equinox of today, fk5:now.",
    r"b1950-vla": "It is a frame and a date: give fk4, and B1979.9 as the epoch.",
}


@dataclass(frozen=True, init=False, eq=False)
class Frame:
    """A reference frame. Wherever one is asked for, its name will do, such as `"fk4:B1900"`.

    Args:
        system: Such as `"fk4"`, `"fk5"`, `"icrs"` or `"galactic"`.
        equinox: For FK4, FK5 and the ecliptic. By default B1950 in FK4, and else J2000.

    Examples:
        >>> newcomb.Frame("fk4", "B1900") == "fk4:B1900"
        True
    """

    system: str
    equinox: Epoch | None

    def __init__(self, system: str, equinox: Epoch | str | float | None = None) -> None:
        name = _system_name(system)
        if isinstance(equinox, str) and _system_name(equinox) in ("date", "apparent"):
            system = name = f"{name}:{_system_name(equinox)}"
            equinox = None
        if name not in SYSTEMS:
            remedies = (words for other, words in _NO_FRAMES.items() if re.fullmatch(other, name))
            raise InputError(
                f"{quoted(system)} is not a frame.", next(remedies, _FORMS), code="bad-frame"
            )
        epoch = SYSTEMS[name].equinox
        if equinox is not None:
            if epoch is None:
                raise InputError(
                    f"{SYSTEMS[name].words} has no equinox.",
                    f"Write {name}, and give the date as an epoch instead.",
                    code="bad-frame",
                )
            epoch = _equinox(equinox) if SYSTEMS[name].on else Epoch.parse(equinox, epoch.scale)
        vars(self).update(system=name, equinox=epoch)

    @classmethod
    def parse(cls, value: Any) -> "Frame":
        """Read `fk4`, `ecliptic:B1875` and so on. A bare `B1900` or `1950` is FK4, `J2000` FK5."""
        if isinstance(value, Frame):
            return value
        text = str(value)
        return (_parse_text.__wrapped__ if "now" in text.lower() else _parse_text)(text)

    @property
    def family(self) -> str:
        """`fk4`, `icrs`, `galactic` and so on: the suffix of the columns written in this frame."""
        return SYSTEMS[self.system].family

    @cached_property
    def scale(self) -> Scale:
        """The kind of year in which this frame counts epochs and motions."""
        return "B" if base_of(self).family == "fk4" else "J"

    @cached_property
    def default_epoch(self) -> Epoch:
        return base_of(self).equinox or _J2000

    @cached_property
    def _text(self) -> str:
        usual = self.equinox == SYSTEMS[self.system].equinox
        return self.system if usual else f"{self.system}:{self.equinox}"

    def __str__(self) -> str:
        return self._text

    def __eq__(self, other: object) -> bool:
        return self._text == str(other) if isinstance(other, Frame | str) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._text)

    def __repr__(self) -> str:
        return f"Frame.parse({str(self)!r})"


def _system_name(text: object) -> str:
    return str(text).strip().lower().replace("_", "-")


def _equinox(value: Epoch | str | float) -> Epoch:
    """A date without its letter is Besselian before FK5's time."""
    epoch = Epoch.parse(value)
    return Epoch.parse(value, "B") if epoch.year < FK5_FROM_YEAR else epoch


def is_bare_equinox(text: object) -> bool:
    return bool(re.fullmatch(r"[BbJj] ?[0-9.]+|[12][0-9]{3}(?:\.[0-9]*)?", str(text).strip()))


@lru_cache(maxsize=256)
def _parse_text(text: str) -> Frame:
    if is_bare_equinox(text):
        equinox = _equinox(text)
        return Frame("fk4" if equinox.scale == "B" else "fk5", equinox)
    system, colon, rest = text.strip().partition(":")
    return Frame(system, rest if colon else None)


def is_equatorial(frame: Frame) -> bool:
    return SYSTEMS[frame.system].on is None


def is_of_date(frame: Frame) -> bool:
    """Whether each star is referred to the axes of its own epoch."""
    return bool(SYSTEMS[frame.system].fixed)


def is_apparent(frame: Frame) -> bool:
    return frame.system.endswith("apparent")


def fixed_frame(frame: Frame) -> Frame:
    """The same, unless it is a frame of date."""
    return base_of(frame) if is_of_date(frame) else frame


def require_fixed(frame: Frame) -> None:
    if is_of_date(frame):
        raise InputError(
            f"{frame} has other axes for each date, and only stars can be given in it.",
            "Give a frame with one equinox, such as fk4:B1931.5 or fk5:now.",
            code="frame-of-date",
        )


@lru_cache(maxsize=256)
def footing(frame: Frame) -> tuple[Frame, Array]:
    """The equatorial frame on which this one is defined, and the rotation from that."""
    require_fixed(frame)
    if on := SYSTEMS[frame.system].on:
        base, rotation = on(frame.equinox)
        return Frame.parse(base), rotation
    return frame, np.eye(3)


def base_of(frame: Frame, other: Frame | None = None) -> Frame:
    """The equatorial frame with which this one turns in time, in a conversion with `other`.

    Galactic axes are meant to stand still. So they are fixed in ICRS no less than in FK5.
    """
    if fixed := SYSTEMS[frame.system].fixed:
        return Frame(fixed)
    base = footing(frame)[0]
    still = base == "fk5" and frame.equinox is None
    return other if still and other and other.system == "icrs" else base


def generation(frame: Frame, other: Frame | None = None) -> int:
    """0 for FK4, 1 for FK5, 2 for ICRS; and the same for the frames that turn with them."""
    return ("fk4", "fk5", "icrs").index(base_of(frame, other).family)


def label(frame: Frame) -> str:
    """The frame in words, for people."""
    name = SYSTEMS[frame.system].words
    return f"{name}, equinox {frame.equinox}" if frame.equinox else name


def in_full(frame: Frame) -> str:
    """With its equinox, even the usual one: a bare system would leave that to the file."""
    return f"{frame.system}:{frame.equinox}" if frame.equinox else frame.system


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
    bare = isinstance(requested, str) and _system_name(requested) in SYSTEMS
    if bare and stated and stated.family == frame.family and not is_of_date(frame):
        if is_of_date(stated):
            return stated
        return stated if frame.system == "fk4" else Frame(frame.system, stated.equinox)
    return frame


@lru_cache(maxsize=256)
def frame_notices(frame: Frame) -> tuple[Notice, ...]:
    """What is legal but unusual about a frame."""
    equinox = frame.equinox
    if equinox is None:
        return ()
    notices = span_notices(equinox.year, f"The equinox {equinox}")
    if equinox.scale != frame.scale:
        usual = "Besselian" if frame.scale == "B" else "Julian"
        notices.append(
            Notice(
                "unusual-equinox",
                f"{frame.family.upper()} with the equinox {equinox} is legal but unusual: "
                f"its equinoxes are {usual} as a rule.",
            )
        )
    if equinox.year % 0.5 and abs(equinox.year - Epoch.parse("now").year) > 0.01:
        notices.append(
            Notice(
                "equinox-may-be-epoch",
                f"{equinox} is taken as an equinox, which turns the axes by 50 arcsec a year. "
                "If it is the date of observation, give it as the epoch instead.",
            )
        )
    return tuple(notices)
