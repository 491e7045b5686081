"""One star, typed on the command line."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from newcomb.cli import flags
from newcomb.core.angles import DECIMAL, SIXTY_NOTICE, Axis, of_longitude, parse_angle
from newcomb.core.frames import SYSTEMS, is_equatorial
from newcomb.core.stars import Stars
from newcomb.core.stated_frames import StatedFrame
from newcomb.core.typed_place import Typed, frame_of, split_place
from newcomb.core.zones import ZoneCorrections
from newcomb.errors import InputError, Notice, quoted
from newcomb.vocabulary.units import Kind, require_angle_unit, require_unit

STAR = [
    flags.text(
        "--pm-ra", "VALUE", "Motion in RA: mas/yr with cos(Dec), or with a unit, as -0.0259s/yr."
    ),
    flags.text("--pm-dec", "VALUE", "Motion in Dec: mas/yr, or with a unit, as -0.093arcsec/yr."),
    flags.text("--parallax", "VALUE", "Parallax: mas, or with a unit."),
    flags.text("--radial-velocity", "VALUE", "Radial velocity: km/s, or with a unit."),
]


class TypedStar(NamedTuple):
    star: Stars
    name: str
    notices: list[Notice]


def _axes(typed: Typed) -> StatedFrame:
    """Enough of its frame to read the angles by. The rest is set against --from afterwards."""
    system = typed.stated.system
    return StatedFrame(system) if system and SYSTEMS[system].on else StatedFrame()


def _angles(typed: Typed, options: dict[str, Any]) -> tuple[float, float, list[Notice]]:
    longitude = not is_equatorial(frame_of(typed, options["source"]))
    texts: dict[Axis, str] = {"ra": typed.ra, "dec": typed.dec}
    radians = [text.lower().endswith("rad") for text in texts.values()]
    degrees, notices = [], []
    for (axis, text), in_radians in zip(texts.items(), radians, strict=True):
        written = "rad" if in_radians else options[f"{axis}_unit"] or ""
        if any(radians) and not written and re.match(DECIMAL, text):
            raise InputError(
                f"{quoted(text)} has no unit.",
                "Write rad or deg after it too.",
                code="unit-not-stated",
            )
        unit = require_angle_unit(written, axis, f"--{axis}-unit", certain=True)
        text = text[:-3] if in_radians else text
        if axis == "ra" and longitude:
            unit = of_longitude(unit)
        elif axis == "ra" and re.fullmatch(r"[−-][0-9]*\.?[0-9]+", text):
            unit = of_longitude(unit)
            notices.append(
                Notice(
                    "negative-ra",
                    f"RA {text} is counted back from 360 degrees. Check that it is not Dec.",
                )
            )
        value, sixty = parse_angle(text, axis, unit)
        degrees.append(value)
        if sixty:
            notices.append(SIXTY_NOTICE)
    return degrees[0] % 360, degrees[1], list(dict.fromkeys(notices))


def _amount(
    options: dict[str, Any], name: str, kind: Kind, default: str
) -> tuple[float | None, bool]:
    """The value in the unit of Stars, and whether it was in seconds of time."""
    text, flag = options.get(name), "--" + name.replace("_", "-")
    if text is None:
        return None, False
    match = re.fullmatch(
        r"\s*([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)\s*([^0-9.,].*)?",
        text.replace("−", "-"),
    )
    if not match:
        raise InputError(
            f"{flag} is {quoted(text.strip())}.",
            f"Give a number, in {default} or with its unit.",
            code="bad-option",
        )
    written = (
        match[2]
        or options.get(f"{name}_unit")
        or (kind == "rate" and options["pm_unit"])
        or default
    )
    unit = require_unit(written, kind, flag, "it")
    if unit.of_time and name != "pm_ra":
        raise InputError(
            f"{flag} is in seconds of time, which are only used for RA.",
            "Write arcsec.",
            code="bad-unit",
        )
    return float(match[1]) * unit.factor, unit.of_time


def take_star(words: Sequence[str], options: dict[str, Any]) -> TypedStar:
    """From the position and the options of FRAME, UNITS and STAR."""
    typed = split_place(words, lambda typed: _angles(typed._replace(stated=_axes(typed)), options))
    ra_deg, dec_deg, notices = _angles(typed, options)
    if (options["pm_ra"] is None) != (options["pm_dec"] is None):
        raise InputError(
            "Only one component of the motion is given.",
            "Pass both --pm-ra and --pm-dec.",
            code="half-motion",
        )
    pm_ra, of_time = _amount(options, "pm_ra", "rate", "mas/yr")
    has_cosdec = not of_time if options["pm_ra_cosdec"] is None else options["pm_ra_cosdec"]
    star = Stars(
        ra_deg,
        dec_deg,
        frame_of(typed, options["source"]),
        options["epoch"],
        pm_ra if pm_ra is None or has_cosdec else pm_ra * math.cos(math.radians(dec_deg)),
        _amount(options, "pm_dec", "rate", "mas/yr")[0],
        _amount(options, "parallax", "angle", "mas")[0],
        _amount(options, "radial_velocity", "speed", "km/s")[0],
    )
    return TypedStar(star, typed.name, notices)


def take_zones(options: dict[str, Any]) -> tuple[ZoneCorrections | None, float | None]:
    """The zone corrections, and the one star's magnitude."""
    text = options["magnitude"]
    if text is not None and not options["zone_corrections"]:
        raise InputError(
            "--magnitude is only for zone corrections.",
            "Pass --zone-corrections too.",
            code="options-conflict",
        )
    if text is not None and not re.fullmatch(r"[+-]?[0-9]*\.?[0-9]+", text):
        raise InputError(f"--magnitude is {quoted(text)}.", "Give a number.", code="bad-option")
    if not options["zone_corrections"]:
        return None, None
    from newcomb.tables.zone_tables import read_zone_corrections  # it loads Polars

    return read_zone_corrections(options["zone_corrections"]), None if text is None else float(text)
