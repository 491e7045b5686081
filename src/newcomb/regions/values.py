"""The numbers of a region file: what each means, and another in its style."""

import math
import re

from newcomb.core.angle_styles import like_decimal, like_sexagesimal

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
SIZE = rf"""{NUMBER}["'drpi]?"""
_PARTS = r"([+-]?)([0-9]+)(?::|[hd])([0-9]+)[:m]([0-9]+\.?[0-9]*)s?"
# So that out and back loses under 0.1 mas, and under 0.0001°.
_DECIMALS = {"": 8, "d": 8, "r": 10}
_ARCSEC_DECIMALS, _ANGLE_DECIMALS = 4, 5


def is_pixels(text: str) -> bool:
    return bool(re.fullmatch(f"{NUMBER}[pi]", text))


def is_surely_on_the_sky(text: str) -> bool:
    return bool(re.fullmatch(f"{NUMBER}[dr]|{_PARTS}", text))


def degrees(text: str, *, colons_are_hours: bool = False) -> float:
    """NaN if it is no angle."""
    if found := re.fullmatch(f"({NUMBER})([dr]?)", text):
        return math.degrees(float(found[1])) if found[2] == "r" else float(found[1])
    found = re.fullmatch(_PARTS, text)
    if not found or int(found[3]) >= 60 or float(found[4]) > 60:
        return math.nan
    value = int(found[2]) + int(found[3]) / 60 + float(found[4]) / 3600
    hours = "h" in text or (colons_are_hours and ":" in text)
    return value * (15 if hours else 1) * (-1 if found[1] == "-" else 1)


def coordinate(old: str, value_deg: float, *, hours: bool = False, signed: bool = False) -> str:
    """`hours` is for sexagesimal text only."""
    if re.fullmatch(_PARTS, old):
        return like_sexagesimal(
            old, value_deg, hours=hours, signed=signed, arcsec_decimals=_ARCSEC_DECIMALS
        )
    unit = old[-1] if old[-1] in "dr" else ""
    return like_decimal(old, math.radians(value_deg) if unit == "r" else value_deg, _DECIMALS[unit])


def angle(old: str, value_deg: float) -> str:
    if old.endswith("r"):
        return like_decimal(old, math.radians(value_deg), _ANGLE_DECIMALS + 2)
    return like_decimal(old, value_deg, _ANGLE_DECIMALS)
