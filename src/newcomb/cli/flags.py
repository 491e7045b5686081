"""The options that several commands share, declared once."""

from dataclasses import replace
from typing import Any

from click import Argument, Option

from newcomb.errors import InputError, quoted
from newcomb.theory.methods import Method
from newcomb.theory.precession import Precession


def text(names: str, metavar: str, help: str, **more: Any) -> Option:
    """`names` are the flags, and then the keyword if it is another word."""
    return Option(names.split(), metavar=metavar, help=help, show_default=True, **more)


def switch(flag: str, help: str) -> Option:
    return Option([flag], is_flag=True, help=help)


INPUT = Argument(["path"], metavar="IN")
TARGET = text("--to", "FRAME", "The frame to convert to.", default="icrs")
TO_EPOCH = text("--to-epoch", "DATE", "The date to move stars to.  [default: the target's equinox]")
JSON = switch("--json", "Print JSON.")
OVERWRITE = switch("--overwrite", "Replace an existing output.")

FRAME = [
    text(
        "--from source",
        "FRAME",
        "The input's frame: fk4, fk4:B1900, fk4-no-e, fk5, fk5:J1975, icrs.",
    ),
    text(
        "--epoch",
        "DATE",
        "The date of the positions (B1979.9, J2016, 1979-11-25, JD..., MJD...), or a "
        "column of them.",
    ),
]
UNITS = [
    text("--ra-unit", "UNIT", "deg, hours, rad or packed (hhmmss.s)."),
    text("--dec-unit", "UNIT", "deg, rad or packed (ddmmss.s)."),
    text("--pm-unit", "UNIT", "The unit of every motion: mas/yr, arcsec/yr, arcsec/century."),
    text("--pm-ra-unit", "UNIT", "That of the motion in RA; s/yr is in seconds of time."),
    text("--pm-dec-unit", "UNIT", "That of the motion in Dec."),
    text("--parallax-unit", "UNIT", "mas or arcsec."),
    text("--radial-velocity-unit", "UNIT", "km/s or m/s."),
    Option(
        ["--pm-ra-cosdec/--no-pm-ra-cosdec"],
        default=None,
        help="Whether the motion in RA includes cos(Dec).  [default: in arc yes, in time no]",
    ),
]
READING = [
    *FRAME,
    text("--readme", "FILE", "The CDS ReadMe of a fixed-width file.  [default: the one beside it]"),
    text("--table", "NAME|N", "Which table of several, counted from 1."),
    text("--encoding", "NAME", "The encoding of a text file."),
    text("--delimiter", "CHAR", "What parts the cells: a character, tab or space."),
    text("--null", "TEXT", "A value that means missing, such as -999. Repeatable.", multiple=True),
    text(
        "--ignore",
        "COL",
        "Do not use these columns; they are still copied. Repeatable.",
        multiple=True,
    ),
    text("--ra", "COL", "The column of RA, or its parts: hours,minutes,seconds."),
    text("--dec", "COL", "The column of Dec, or its parts: [sign,]degrees,minutes,seconds."),
    text("--pm-ra", "COL", "The column of motion in RA."),
    text("--pm-dec", "COL", "The column of motion in Dec."),
    text("--pm", "COL", "The column of total motion."),
    text("--pm-angle", "COL", "The column of the motion's position angle, east of north."),
    text("--parallax", "COL", "The column of parallax."),
    text("--radial-velocity", "COL", "The column of radial velocity."),
    *UNITS,
    text("--epoch-unit", "UNIT", "How a column of dates counts: yr, jd or mjd."),
    text("--default-epoch", "DATE", "The epoch of rows whose own is empty."),
    text("--position-error-unit", "UNIT", "The unit of the errors of RA and Dec."),
    text("--ra-mean-epoch", "COL", "The mean epoch at which the errors in RA hold."),
    text("--dec-mean-epoch", "COL", "The mean epoch at which the errors in Dec hold."),
]
ON_ERROR = text(
    "--on-error", "stop|blank", "Stop at bad rows, or leave them unconverted.", default="stop"
)
WRITING = [
    text(
        "-o --output",
        "OUT",
        "A .csv, .tsv, .ecsv, .fits, .vot or .parquet file.  [default: CSV on standard output]",
    ),
    text("--format", "NAME", "csv, tsv, ecsv, fits, votable or parquet.  [default: by the name]"),
    switch("--for-spreadsheet", "In CSV and TSV, guard text that would run as a formula."),
    ON_ERROR,
    OVERWRITE,
]


def method(default: str) -> list[Option]:
    return [
        text("--method", "NAME", "almanac, soma, aoki or murray.", default=default),
        text(
            "--equinox-correction",
            "E0,E1,...",
            "Your own E(t): arcseconds, by powers of tropical centuries from B1950.",
        ),
        text("--join", "DATE", "Your own date at which FK4 and FK5 are made to agree."),
        text(
            "--precession",
            "NAME|A0,...",
            "Newcomb's polynomials: kinoshita, andoyer, or 15 numbers a0,a1,a2,b0,...,e2.",
        ),
    ]


def take_method(options: dict[str, Any]) -> Method:
    """Remove the options of `method`, and build the method that they describe."""
    changes: dict[str, Any] = {}
    if (correction := options.pop("equinox_correction")) is not None:
        changes["equinox_correction_arcsec"] = _numbers(correction, "--equinox-correction")
    if (join := options.pop("join")) is not None:
        changes["join"] = join
    if (precession := options.pop("precession")) is not None:
        changes["precession"] = _precession(precession) if "," in precession else precession
    return replace(Method.parse(options.pop("method")), **changes)


def _precession(words: str) -> Precession:
    numbers: Any = _numbers(words, "--precession")
    if len(numbers) != 15:
        raise InputError(
            f"--precession has {len(numbers)} numbers.", "Give 15: a0,a1,a2,b0,...,e2."
        )
    return Precession(*(numbers[k : k + 3] for k in range(0, 15, 3)))


def _numbers(words: str, flag: str) -> list[float]:
    try:
        return [float(word) for word in words.split(",")]
    except ValueError:
        raise InputError(
            f"{flag} is {quoted(words)}.", "Give numbers with commas between them."
        ) from None
