import click

from newcomb.cli import flags
from newcomb.cli.console import aligned, print_json, tell_notices
from newcomb.core.angles import AngleUnit, of_longitude, parse_angle
from newcomb.core.frames import label
from newcomb.core.rotations import orbit_frames, turned_orbit
from newcomb.errors import InputError, quoted

_ELEMENTS = ("inclination", "node", "perihelion")


@flags.command(
    "Convert the elements of an orbit.",
    *(click.Argument([name]) for name in _ELEMENTS),
    flags.text("--from source", "FRAME", "The frame of the elements.", default="ecliptic:B1950"),
    flags.text("--to", "FRAME", "The frame to convert to.", default="ecliptic"),
    flags.JSON,
)
def command(source: str, to: str, json: bool, **elements: str) -> None:
    """Convert an orbit's inclination, longitude of the node and argument of perihelion.

    They are in degrees, and in that order. The other elements do not change.

    \b
    Examples:
      newcomb orbit 11.93911 334.04096 186.24444
      newcomb orbit 162.23932 58.14397 111.84658 --from ecliptic:B1900 --to ecliptic:B1950
    """
    start, end, notices = orbit_frames(source, to)
    inclination, node, perihelion = (_degrees(name, elements[name]) for name in _ELEMENTS)
    result = turned_orbit((inclination, node, perihelion), start, end)
    if json:
        print_json(result._asdict() | {"frame": end})
    else:
        rows = [
            (label(frame), *(f"{angle:13.8f}" for angle in angles), "deg")
            for frame, angles in ((start, (inclination, node, perihelion)), (end, result))
        ]
        print(aligned([("", *(name.rjust(13) for name in _ELEMENTS), ""), *rows]))
    tell_notices(notices)


def _degrees(name: str, text: str) -> float:
    try:
        return parse_angle(text.removesuffix(","), "ra", of_longitude(AngleUnit()))[0]
    except InputError:
        raise InputError(
            f"The {name} is {quoted(text.strip())}.",
            "Give it in degrees, up to 360.",
            code="bad-option",
        ) from None
