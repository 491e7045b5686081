"""One star, typed on the command line."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from newcomb.cli import flags
from newcomb.core.angles import Axis
from newcomb.core.stars import Stars
from newcomb.core.typed_angles import Place, read_place
from newcomb.core.zones import ZoneCorrections
from newcomb.errors import InputError, Notice, quoted
from newcomb.vocabulary.units import Kind, require_angle_unit, require_unit

_LIKE_A_NAME = r"[^:]*[0-9] ?[+−–-] ?[0-9][^\s:]*(?: ?[A-Za-z]{1,2})?$"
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


def _place(words: Sequence[str], options: dict[str, Any]) -> Place:
    axes: tuple[Axis, ...] = ("ra", "dec")
    units = {
        axis: require_angle_unit(
            options[f"{axis}_unit"] or "", axis, f"--{axis}-unit", certain=True
        )
        for axis in axes
    }
    try:
        return read_place(words, options["source"], units)
    except InputError as error:
        name = " ".join(" ".join(words).split())
        if error.code != "bad-angle" or not re.match(_LIKE_A_NAME, name):
            raise
        from newcomb.cli.named_place import place_in_name  # it loads Polars

        if place := place_in_name(name, options["source"]):
            return place
        raise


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
    typed, ra_deg, dec_deg, frame, notices = _place(words, options)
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
        frame,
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
