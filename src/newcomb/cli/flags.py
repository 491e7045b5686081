"""The options that several commands share, declared once."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, TypeAlias

import typer

from newcomb.errors import InputError, quoted
from newcomb.theory.methods import Method
from newcomb.theory.precession import Precession

Group: TypeAlias = dict[str, tuple[Any, Any]]  # name: annotation and default
Command: TypeAlias = Callable[..., None]


def text(metavar: str, help: str, *flags: str) -> tuple[Any, None]:
    return Annotated[str | None, typer.Option(*flags, metavar=metavar, help=help)], None


def texts(metavar: str, help: str) -> tuple[Any, None]:
    return Annotated[list[str] | None, typer.Option(metavar=metavar, help=help)], None


def switch(flag: str, help: str) -> tuple[Any, bool]:
    return Annotated[bool, typer.Option(flag, help=help)], False


Input = Annotated[str, typer.Argument(metavar="IN", help="The catalogue; - is standard input.")]
Target = Annotated[str, typer.Option("--to", metavar="FRAME", help="The frame to convert to.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[
    str | None,
    typer.Option(
        "-o", "--output", metavar="OUT",
        help="A .csv, .tsv, .ecsv, .fits, .vot or .parquet file. [default: CSV on standard output]",
    ),
]  # fmt: skip

FRAME: Group = {
    "source": text(
        "FRAME", "The input's frame: fk4, fk4:B1900, fk4-no-e, fk5, fk5:J1975, icrs.", "--from"
    ),
    "epoch": text(
        "DATE",
        "The date of the positions: B1979.9, J2016, 1979-11-25, JD..., MJD...; for a "
        "table, or a column.",
    ),
}
TO_EPOCH: Group = {
    "to_epoch": text("DATE", "The date to move stars to. [default: the target's equinox]"),
}
METHOD: Group = {
    "method": text(
        "NAME", "almanac, soma, aoki or murray. [default: almanac; soma for series and correction]"
    ),
    "equinox_correction": text(
        "E0,E1,...", "Your own E(t): arcseconds, by powers of tropical centuries from B1950."
    ),
    "join": text("DATE", "Your own date at which FK4 and FK5 are made to agree."),
    "precession": text(
        "NAME|15 NUMBERS", "Newcomb's polynomials: kinoshita, andoyer, or a0,a1,a2,b0,...,e2."
    ),
}
FILE: Group = {
    "readme": text("FILE", "The CDS ReadMe of a fixed-width file. [default: the one beside it]"),
    "table": text("NAME|N", "Which table of several, counted from 1."),
    "encoding": text("NAME", "The encoding of a text file."),
    "delimiter": text("CHAR", "What parts the cells: a character, tab or space."),
    "null": texts("TEXT", "A value that means missing, such as -999. Repeatable."),
    "ignore": texts("COL", "Do not use these columns; they are still copied. Repeatable."),
}
POSITION: Group = {
    "ra": text("COL", "The column of RA, or its parts: hours,minutes,seconds."),
    "dec": text("COL", "The column of Dec, or its parts: [sign,]degrees,minutes,seconds."),
}
UNITS: Group = {
    "ra_unit": text("UNIT", "deg, hours, rad or packed (hhmmss.s)."),
    "dec_unit": text("UNIT", "deg, rad or packed (ddmmss.s)."),
    "pm_unit": text("UNIT", "The unit of every motion: mas/yr, arcsec/yr, arcsec/century."),
    "pm_ra_unit": text(
        "UNIT", "The unit of the motion in RA; s/yr and the like are seconds of time."
    ),
    "pm_dec_unit": text("UNIT", "The unit of the motion in Dec."),
    "pm_ra_cosdec": (
        Annotated[
            bool | None,
            typer.Option(
                "--pm-ra-cosdec/--no-pm-ra-cosdec",
                help=(
                    "Whether the motion in RA includes cos(Dec). [default: in arc yes, in time no]"
                ),
            ),
        ],
        None,
    ),
}
COLUMNS: Group = {
    "pm_ra": text("COL", "The column of motion in RA."),
    "pm_dec": text("COL", "The column of motion in Dec."),
    "pm": text("COL", "The column of total motion."),
    "pm_angle": text("COL", "The column of the motion's position angle, east of north."),
    "parallax": text("COL", "The column of parallax."),
    "parallax_unit": text("UNIT", "mas or arcsec."),
    "radial_velocity": text("COL", "The column of radial velocity."),
    "radial_velocity_unit": text("UNIT", "km/s or m/s."),
    "epoch_unit": text("UNIT", "How a column of epochs counts: yr, jd or mjd."),
    "default_epoch": text("DATE", "The epoch of rows whose own is empty."),
    "position_error_unit": text("UNIT", "The unit of the errors of RA and Dec."),
    "ra_mean_epoch": text("COL", "The mean epoch at which the errors in RA hold."),
    "dec_mean_epoch": text("COL", "The mean epoch at which the errors in Dec hold."),
    "on_error": text("stop|blank", "Stop at bad rows, or keep them unconverted. [default: stop]"),
}
READING: Group = FRAME | FILE | POSITION | UNITS | COLUMNS
OVERWRITE: Group = {"overwrite": switch("--overwrite", "Replace an existing output.")}
WRITING: Group = OVERWRITE | {
    "format": text("NAME", "csv, tsv, ecsv, fits, votable or parquet. [default: by the name]"),
    "for_spreadsheet": switch(
        "--for-spreadsheet", "In CSV and TSV, guard text that would run as a formula."
    ),
}


def takes(*groups: Group) -> Callable[[Command], Command]:
    """Give a command these options; it receives them in its `**options`."""

    def extend(command: Command) -> Command:
        own = list(inspect.signature(command).parameters.values())[:-1]
        shared = [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default
            )
            for group in groups
            for name, (annotation, default) in group.items()
        ]
        command.__signature__ = inspect.Signature(own + shared)  # type: ignore[attr-defined]
        command.__annotations__ = {p.name: p.annotation for p in own + shared}
        return command

    return extend


def take_method(options: dict[str, Any], default: str) -> Method:
    """Remove the options of METHOD, and build the method that they describe."""
    name, correction, join, precession = (options.pop(key) for key in METHOD)
    changes: dict[str, Any] = {}
    if correction is not None:
        changes["equinox_correction_arcsec"] = _numbers(correction, "--equinox-correction")
    if join is not None:
        changes["join"] = join
    if precession is not None and "," in precession:
        numbers: Any = _numbers(precession, "--precession")
        if len(numbers) != 15:
            raise InputError(
                f"--precession has {len(numbers)} numbers.", "Give 15: a0,a1,a2,b0,...,e2."
            )
        precession = Precession(*(numbers[k : k + 3] for k in range(0, 15, 3)))
    if precession is not None:
        changes["precession"] = precession
    return replace(Method.parse(name or default), **changes)


def _numbers(words: str, flag: str) -> list[float]:
    try:
        return [float(word) for word in words.split(",")]
    except ValueError:
        raise InputError(
            f"{flag} is {quoted(words)}.", "Give numbers with commas between them."
        ) from None
