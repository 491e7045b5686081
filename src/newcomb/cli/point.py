from typing import Any

import click
import numpy as np

from newcomb.cli import flags
from newcomb.cli.console import aligned, print_json, tell_notices
from newcomb.cli.typed_star import STAR, take_star, take_zones
from newcomb.core import sphere, zones
from newcomb.core.angles import sexagesimal
from newcomb.core.conversion import Conversion
from newcomb.core.frames import Frame, is_equatorial, is_of_date, label
from newcomb.core.rotations import turned_angle_deg
from newcomb.core.stars import ANY_AXES, Stars
from newcomb.errors import InputError, Notice, printable
from newcomb.theory.epochs import Epoch


@flags.command(
    "Convert one position.",
    click.Argument(["place"], nargs=-1, required=True, metavar="RA DEC"),
    *flags.FRAME,
    flags.TARGET,
    flags.TO_EPOCH,
    *STAR,
    flags.text("--position-angle", "DEG", "A position angle, to turn with north.", type=float),
    flags.CONSTELLATION,
    *flags.UNITS,
    *flags.method("almanac"),
    *flags.zones("VALUE"),
    flags.JSON,
)
def command(place: tuple[str, ...], to: str, json: bool, **options: Any) -> None:
    """Convert one position, from FK4 at B1950 unless --from says otherwise.

    RA and DEC are sexagesimal, or else decimal degrees. A name may stand in front of them, and
    their equinox behind. Or give only a name that is made of coordinates.

    \b
    Examples:
      newcomb point 00:30:00 -00:30:00
      newcomb point 12 26 33.246 +02 19 42.42 --epoch B1978.62 --to fk5
      newcomb point 13:39:44.526 +08:38:28.63 --pm-ra -0.0259s/yr --pm-dec -0.093arcsec/yr
      newcomb point Sgr A 17:42:29.3 -28:59:18 B1950 --to galactic
      newcomb point "IRAS 04103+1530" --constellation
    """
    method = flags.take_method(options)
    star, name, notices = take_star(place, options)
    conversion = Conversion(star.frame, Frame.parse(to), method)
    to_epoch = options["to_epoch"] and Epoch.parse(options["to_epoch"], conversion.target.scale)
    tables, magnitude = take_zones(options)
    if tables:
        backward = conversion.backward
        frame = conversion.target if backward else star.frame
        notices += zones.usage_notices(tables, frame, magnitude is not None, backward=backward)
    result, tally, beyond = zones.converted(conversion, tables, star, to_epoch, magnitude)
    notices += zones.beyond_notices(beyond)
    angle_deg = options["position_angle"]
    more: dict[str, Any] = {"name": name} if name else {}
    if angle_deg is not None:
        if not abs(angle_deg) <= 360:
            raise InputError(
                f"--position-angle is {angle_deg:g}.", "Give degrees, up to 360.", code="bad-option"
            )
        more["position_angle_deg"] = turned_angle_deg(angle_deg, star, result, method)
    if options["constellation"]:
        from newcomb.core.constellations import constellations

        more["constellation"] = constellations(result)[0].decode()
    elif _is_unchanged(star, result):
        notices.append(
            Notice(
                "nothing-moves",
                f"Both frames are {star.frame}, and nothing moves. --from is the input's frame, "
                "and --to the output's.",
            )
        )
    if json:
        twins = {twin: getattr(result, twin) for twin in ANY_AXES.values()}
        print_json(vars(result) | twins | more | {"method": method})
    else:
        start = star.epoch
        is_dated_anew = tally.redated or is_of_date(result.frame)
        if star.pm_dec_mas_yr is None and start is None and not is_dated_anew:
            start = np.asarray(
                Epoch(result.frame.scale, float(result.epoch or 0)).years(star.frame.scale)
            )
        rows = _rows(star, start, angle_deg)
        rows += _rows(result, result.epoch, more.get("position_angle_deg"))
        if "constellation" in more:
            rows.append(("  constellation", more["constellation"]))
        print((f"{printable(name)}\n" if name else "") + aligned(rows))
        print(f"method {method}")
    tell_notices(notices + conversion.notices(tally))


def _is_unchanged(star: Stars, result: Stars) -> bool:
    before, after = (sphere.direction(s.ra_deg, s.dec_deg) for s in (star, result))
    return star.frame == result.frame and bool(sphere.separation_mas(before, after) < 1e-4)


def _rows(star: Stars, years: Any, angle_deg: Any) -> list[tuple[str, str]]:
    frame = star.frame
    epoch = frame.default_epoch if years is None else Epoch(frame.scale, round(float(years), 4))
    ra, dec = np.ravel(star.ra_deg), np.ravel(star.dec_deg)
    title = f"{label(frame)}, epoch {epoch}"
    equatorial = is_equatorial(frame)
    first = sexagesimal(ra, "ra" if equatorial else "lon")[0].decode()
    rows = [
        (title, f"{first}  {sexagesimal(dec, 'dec')[0].decode()}"),
        (title, f"{round(ra[0], 9) % 360:13.9f}  {dec[0]:+13.9f} deg"),
    ]
    if star.pm_dec_mas_yr is not None:
        motion = f"{star.pm_ra_cosdec_mas_yr:+13.4f}  {star.pm_dec_mas_yr:+13.4f} mas/yr"
        axes = "RA cos(Dec), Dec" if equatorial else "lon cos(lat), lat"
        rows.append((f"  motion in {axes}", motion))
    if star.parallax_mas is not None:
        rows.append(("  parallax", f"{star.parallax_mas:13.4f} mas"))
    if star.radial_velocity_km_s is not None:
        rows.append(("  radial velocity", f"{star.radial_velocity_km_s:+13.4f} km/s"))
    if angle_deg is not None:
        rows.append(("  position angle", f"{angle_deg:13.4f} deg"))
    return rows
