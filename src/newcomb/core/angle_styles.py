"""Write a new angle in the style of an old one, for files that are edited in place."""

import re

_SEXAGESIMAL = re.compile(
    r"(\s*)([+-]?)\s*([0-9]+)([^0-9.]+)[0-9]+(?:\.[0-9]*)?"
    r"(?:([^0-9.]+)[0-9]+(?:\.([0-9]*))?)?(.*)"
)


def like_decimal(old: str, value: float, least_decimals: int) -> str:
    """With its plus sign, its unit, and no fewer decimals."""
    found = re.fullmatch(r"(\s*)([+-]?)[0-9]*\.?([0-9]*)(?:[eE][+-]?[0-9]+)?(.*)", old)
    assert found
    space, sign, decimals, unit = found.groups()
    digits = max(len(decimals), least_decimals)
    return f"{space}{round(value, digits) + 0.0:{'+' if sign == '+' else ''}.{digits}f}{unit}"


def like_sexagesimal(
    old: str, degrees: float, *, hours: bool, signed: bool, arcsec_decimals: int = 3
) -> str:
    """With its separators, its padding, and no fewer decimals. Seconds of time get one more."""
    found = _SEXAGESIMAL.fullmatch(old)
    assert found
    space, sign, whole, first, second, decimals, end = found.groups()
    if second is None:  # it had no seconds
        second, end = (end, "s") if end.strip() else (first, "")
    first = re.sub("[hd]", "h" if hours else "d", first.lower())
    digits = max(len(decimals or ""), arcsec_decimals + hours)
    ticks = round(abs(degrees) * (240 if hours else 3600) * 10**digits)
    if not signed:
        ticks %= (24 if hours else 360) * 3600 * 10**digits
    seconds, fraction = divmod(ticks, 10**digits)
    new_sign = "-" if degrees < 0 and ticks else "+" if signed and sign else ""
    parts = f"{seconds // 3600:0{min(len(whole), 2)}}{first}{seconds // 60 % 60:02}{second}"
    return f"{space}{new_sign}{parts}{seconds % 60:02}.{fraction:0{digits}}{end}"
