"""The options that several commands share, declared once."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click
from click import Argument, Option, Parameter

from newcomb.cli.console import tell_notices
from newcomb.errors import InputError, Notice, Remark, quoted
from newcomb.theory.methods import Method
from newcomb.theory.precession import Precession

# The groups of the help, in their order. The reference has the same.
GROUPS = (
    COMMON := "Common options",
    FILE := "Reading the file",
    COLUMNS := "Columns",
    DATES := "Dates",
    UNIT := "Units",
    OUTPUT := "Writing",
    METHOD := "Method",
    SPEED := "Speed",
)

_VLA_EPOCH = "B1979.9"
_REPEATED = "newcomb.repeated"  # its notices, in the context's `meta`


class Flag(Option):
    group = COMMON


class Command(click.Command):
    """A command whose help lists its options in groups."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if any(word.partition("=")[0] == "--equinox" for word in args):
            raise InputError(
                "There is no --equinox, since the equinox is part of a frame.",
                "Write --from B1900 for the input's, or --to fk5:J1975 for the output's. The date "
                "of observation is --epoch.",
                code="bad-option",
            )
        given, _, order = self.make_parser(ctx).parse_args(list(args))
        ctx.meta[_REPEATED] = _repeated(given, order)
        rest = super().parse_args(ctx, args)
        _expand_dated_frames(ctx.params)
        return rest

    def invoke(self, ctx: click.Context) -> None:
        super().invoke(ctx)
        tell_notices(ctx.meta[_REPEATED])

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        flags = [p for p in self.get_params(ctx) if isinstance(p, Option)]
        for group in GROUPS:
            options = (p for p in flags if getattr(p, "group", COMMON) == group)
            if records := [record for p in options if (record := p.get_help_record(ctx))]:
                with formatter.section(group):
                    formatter.write_dl(records)


def _repeated(given: dict[str, Any], order: list[Parameter]) -> list[Notice]:
    """Click keeps the last value of an option, and says nothing of the others."""
    return [
        Remark(
            "option-repeated",
            f"{flag.opts[-1]} is given {count} times, and only the last, "
            f"{quoted(str(given[flag.name or '']).strip())}, is used."
            + (" For several frames, run the command once for each." if flag.name == "to" else ""),
        )
        for flag, count in Counter(order).items()
        if count > 1 and isinstance(flag, Option) and not (flag.multiple or flag.is_flag)
    ]


def _expand_dated_frames(options: dict[str, Any]) -> None:
    """CASA's B1950_VLA is a frame and a date in one word."""
    for frame, date in (("source", "epoch"), ("to", "to_epoch")):
        if date in options and str(options.get(frame)).strip().upper() == "B1950_VLA":
            if options[date] not in (None, _VLA_EPOCH, _VLA_EPOCH[1:]):
                raise InputError(
                    f"B1950_VLA is at the epoch {_VLA_EPOCH}, and another is given.",
                    "Leave that out, or write B1950.",
                    code="options-conflict",
                )
            options[frame], options[date] = "B1950", _VLA_EPOCH


def command(summary: str, *params: Parameter) -> Callable[[Callable[..., None]], click.Command]:
    """`summary` is the command's line in `newcomb --help`."""
    return click.command(cls=Command, short_help=summary, params=list(params))


def text(names: str, metavar: str, help: str, **more: Any) -> Flag:
    """`names` are the flags, and then the keyword if it is another word."""
    return Flag(names.split(), metavar=metavar, help=help, show_default=True, **more)


def switch(flag: str, help: str) -> Flag:
    return Flag([flag], is_flag=True, help=help)


def grouped(group: str, *options: Flag) -> list[Flag]:
    for option in options:
        option.group = group
    return list(options)


INPUT = Argument(["path"], metavar="IN")
TARGET = text("--to", "FRAME", "The frame to convert to.", default="icrs")
TO_EPOCH = text("--to-epoch", "DATE", "The date to move stars to.  [default: the target's equinox]")
CONSTELLATION = switch("--constellation", "Also give the constellation's IAU abbreviation.")
JSON = switch("--json", "Print JSON.")
OVERWRITE = switch("--overwrite", "Replace an existing output file.")
ON_ERROR = text(
    "--on-error", "stop|blank", "Stop at bad rows, or leave them unconverted.  [default: stop]"
)
STRICT = switch("--strict", "Make every assumption or doubt an error.")
CHECK = Flag(
    ["--check/--no-check"],
    default=None,
    help="Check the reading against a second position, l and b, or names made of coordinates.  "
    "[default: check]",
)
FRAME = [
    text(
        "--from source",
        "FRAME",
        "The input's frame, such as fk4, fk4:B1900, fk4-no-e, fk5, fk5:J1975, icrs, galactic or "
        "ecliptic:B1950. For places of date: fk4:date, fk4:apparent, fk5:apparent or apparent.",
    ),
    text(
        "--epoch",
        "DATE",
        "The date of the positions (B1979.9, J2016, 1979-11-25, JD..., MJD...), or a "
        "column of dates. If the year, month and day have a column each, list them: 3,4,5. If RA "
        "and Dec have a date each, list those two.",
    ),
]
UNITS = grouped(
    UNIT,
    text(
        "--ra-unit",
        "UNIT",
        "The unit of RA: deg, hours, rad, packed (hhmmss.s), hhmm.m or hh.mmss.",
    ),
    text("--dec-unit", "UNIT", "The unit of Dec: deg, rad, packed (ddmmss.s), ddmm.m or dd.mmss."),
    text("--pm-unit", "UNIT", "The unit of every motion: mas/yr, arcsec/yr, arcsec/century."),
    text("--pm-ra-unit", "UNIT", "The unit of the motion in RA; s/yr is seconds of time."),
    text("--pm-dec-unit", "UNIT", "The unit of the motion in Dec."),
    Flag(
        ["--pm-ra-cosdec/--no-pm-ra-cosdec"],
        default=None,
        help="Whether the motion in RA includes cos(Dec).  [default: yes in arcseconds, no in "
        "seconds of time]",
    ),
    text("--parallax-unit", "UNIT", "The unit of parallax: mas or arcsec."),
    text("--radial-velocity-unit", "UNIT", "The unit of radial velocity: km/s or m/s."),
)
READING = [
    *FRAME,
    text(
        "--plan",
        "FILE",
        "How to read the file, as inspect --save-plan writes it. Options win over it.",
    ),
    *grouped(
        FILE,
        text(
            "--readme",
            "FILE",
            "The CDS ReadMe of a fixed-width file.  [default: the one beside it]",
        ),
        text("--table", "NAME|N", "Which table to read, in a file with several; counted from 1."),
        text("--encoding", "NAME", "The encoding of a text file."),
        text("--delimiter", "CHAR", "The delimiter between cells: a character, tab or space."),
        text(
            "--null", "TEXT", "A value that means missing, such as -999. Repeatable.", multiple=True
        ),
    ),
    *grouped(
        COLUMNS,
        text(
            "--frame-column",
            "COL",
            "The column that gives each row's frame or equinox; or two, system,equinox.",
        ),
        text("--ra", "COL", "The column of RA, or its parts: hours,minutes,seconds."),
        text("--dec", "COL", "The column of Dec, or its parts: [sign,]degrees,minutes,seconds."),
        text(
            "--dec-as",
            "KIND",
            "Use south if southern declinations have no minus, southward if every sign is "
            "reversed, npd or spd for north or south polar distances, and dec for none of these.",
        ),
        text("--pm-ra", "COL", "The column of proper motion in RA."),
        text("--pm-dec", "COL", "The column of proper motion in Dec."),
        text("--pm", "COL", "The column of total proper motion."),
        text("--pm-angle", "COL", "The column of the motion's position angle, east of north."),
        text("--parallax", "COL", "The column of parallax."),
        text("--radial-velocity", "COL", "The column of radial velocity."),
        text(
            "--ignore",
            "COL",
            "Do not use these columns; they are still copied. Repeatable.",
            multiple=True,
        ),
    ),
    *grouped(
        DATES,
        text(
            "--epoch-unit",
            "UNIT",
            "How a column of dates is written: yr, jd, mjd, spreadsheet (its day numbers), dmy "
            "or mdy.",
        ),
        text("--default-epoch", "DATE", "The epoch of rows whose date is missing."),
        text("--ra-mean-epoch", "COL", "The column of mean epochs at which the RA errors hold."),
        text("--dec-mean-epoch", "COL", "The column of mean epochs at which the Dec errors hold."),
    ),
    *UNITS,
    *grouped(UNIT, text("--position-error-unit", "UNIT", "The unit of the errors of RA and Dec.")),
]


def _twin(option: Option) -> Option:
    """The same option, for the new catalogue."""
    names = "/".join(f"--new-{flag[2:]}" for flag in option.opts + option.secondary_opts)
    return Option([names], multiple=option.multiple, default=None, hidden=True)


READING_THE_NEW = [_twin(option) for option in READING if option.name != "source"]
WRITING = [
    text(
        "-o --output",
        "OUT",
        "A .csv, .tsv, .ecsv, .fits, .vot or .parquet file.  [default: CSV on standard output]",
    ),
    OVERWRITE,
    ON_ERROR,
    STRICT,
    *grouped(
        OUTPUT,
        text(
            "--format",
            "NAME",
            "csv, tsv, ecsv, fits, votable, parquet or starlist.  [default: from -o]",
        ),
        switch("--for-spreadsheet", "In CSV and TSV, escape text that would run as a formula."),
        switch("--mark", "Append a column with the codes of the notices that concern each row."),
    ),
]


def method(default: str) -> list[Flag]:
    return grouped(
        METHOD,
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
    )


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
            f"--precession has {len(numbers)} numbers.",
            "Give 15: a0,a1,a2,b0,...,e2.",
            code="bad-option",
        )
    return Precession(*(numbers[k : k + 3] for k in range(0, 15, 3)))


def _numbers(words: str, flag: str) -> list[float]:
    try:
        return [float(word) for word in words.split(",")]
    except ValueError:
        raise InputError(
            f"{flag} is {quoted(words)}.",
            "Give numbers with commas between them.",
            code="bad-option",
        ) from None


def zones(magnitude: str = "COL") -> list[Flag]:
    return grouped(
        METHOD,
        text(
            "--zone-corrections",
            "TABLE",
            "fk5-fk4, or a file of zone corrections. Repeatable; the tables are summed.",
            multiple=True,
        ),
        text("--magnitude", magnitude, "The magnitude, which zone corrections and match can use."),
    )
