"""The position that a name such as IRAS 04103+1530 spells out."""

import math

import polars as pl

from newcomb.advice import fix
from newcomb.core.frames import Frame, is_equatorial
from newcomb.core.stated_frames import StatedFrame
from newcomb.core.typed_angles import Place
from newcomb.core.typed_place import Typed, frame_of
from newcomb.detect.witnesses.findings import angle_in_words
from newcomb.errors import InputError, Notice, quoted
from newcomb.vocabulary.designations import designations


def place_in_name(name: str, source: str | None) -> Place | None:
    """The middle of the box that its digits leave open. None if it is no such name."""
    found = designations(pl.Series([name]))
    if not found:
        return None
    [(fixed, box)] = found.items()
    if not fixed and (source is None or not is_equatorial(Frame.parse(source))):
        raise InputError(
            f"The prefix of {quoted(name)} does not say which equinox its digits are for.",
            f"Pass {fix(source='B1950')} or {fix(source='J2000')}.",
            code="frame-not-stated",
        )
    stated = StatedFrame.of(Frame(fixed)) if fixed else StatedFrame()
    if fixed == "fk5" and source is not None and Frame.parse(source) == "icrs":
        stated = StatedFrame()  # a J stands for either
    typed = Typed("", "", name, stated)
    lon_deg, lat_deg, lon_step_deg, lat_step_deg = (float(values[0]) for values in box)
    sides_arcsec = 3600 * lon_step_deg * math.cos(math.radians(lat_deg)), 3600 * lat_step_deg
    notice = Notice(
        "position-from-name",
        f"The name fixes only a box of {' by '.join(map(angle_in_words, sides_arcsec))}. This is "
        f"its middle, so the object may be {angle_in_words(math.hypot(*sides_arcsec) / 2)} away, "
        "or more if its position was poorly known when it was named.",
    )
    return Place(typed, lon_deg, lat_deg, frame_of(typed, source), [notice])
