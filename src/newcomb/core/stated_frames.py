"""What some text says of a frame, which may be only part of one."""

from typing import NamedTuple

from newcomb.core.frames import SYSTEMS, Frame, frame_of_equinox
from newcomb.theory.epochs import Epoch

YEAR = r"(?:1[6-9]|2[01])[0-9][0-9](?:\.[0-9]+)?"


class StatedFrame(NamedTuple):
    """A frame as far as it is stated: a system, an equinox, both or neither."""

    system: str | None = None
    equinox: Epoch | None = None

    def __bool__(self) -> bool:
        return bool(self.system or self.equinox)

    @classmethod
    def of(cls, frame: Frame | None) -> "StatedFrame":
        return cls(frame.system, frame.equinox) if frame else cls()

    def frame(self) -> Frame | None:
        if self.system:
            return Frame(self.system, self.equinox if SYSTEMS[self.system].equinox else None)
        return frame_of_equinox(self.equinox) if self.equinox else None

    def fits(self, other: "StatedFrame") -> bool:
        """Whether both could describe one frame. People write J2000 over ICRS, too."""
        if len({SYSTEMS[stated.system].family for stated in (self, other) if stated.system}) > 1:
            return False
        if self.equinox and other.equinox:
            return self.equinox.year == other.equinox.year
        for a, b in ((self, other), (other, self)):
            if a.system and b.equinox and not b.system and not SYSTEMS[a.system].on:
                return a.system.startswith("fk4") == (b.equinox.scale == "B")
        return True

    def completed(self, other: "StatedFrame") -> "StatedFrame":
        """This statement, with its gaps filled from another that fits it."""
        if not self.fits(other):
            return self
        no_e = other.system == "fk4-no-e"
        return StatedFrame(
            other.system if no_e else self.system or other.system, self.equinox or other.equinox
        )


def year_as_epoch(text: str) -> Epoch:
    """`B1950`, `J2000`, or a bare year, which is Besselian before 1984."""
    return frame_of_equinox(text).default_epoch
