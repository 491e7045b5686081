"""The `newcomb` command. Each subcommand is one module, with a Click command named `command`."""

import gc
import importlib
import os
import re
import signal
import sys
from typing import Any

import click

from newcomb._version import __version__
from newcomb.errors import NewcombError, printable

COMMANDS = (
    "convert",
    "point",
    "inspect",
    "series",
    "correction",
    "header",
    "compare",
    "match",
    "orbit",
    "cite",
)


class _Commands(click.Group):
    """Loads only the command that is run, and turns a fault into a message and an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> Any:
        return (
            importlib.import_module(f"{__name__}.{cmd_name}").command
            if cmd_name in COMMANDS
            else None
        )

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
            if sys.stdout:
                sys.stdout.flush()
        except BrokenPipeError:  # the reader has all it wants
            _abandon_output()
        except (NewcombError, OSError) as error:
            text = str(error)
            if isinstance(error, NewcombError):
                text = f"{error.for_command()} [{error.code}]"
            lines = (printable(line) for line in text.split("\n"))
            print("error: " + "\n       ".join(lines), file=sys.stderr)
            _abandon_output()
            ctx.exit(2)
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            ctx.exit(130)


def _abandon_output() -> None:
    """If what is buffered cannot be written, Python would say so again as it exits."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def group() -> None:
    """Bring FK4 (B1950) catalogues and images into FK5 and ICRS.

    \b
    Examples:
      newcomb point 12:26:33.246 +02:19:42.42 --epoch B1978.62
      newcomb inspect catalog.dat
      newcomb convert catalog.dat -o catalog.fits
    """


def run(arguments: list[str]) -> None:
    if arguments[:1] in (["point"], ["orbit"]):  # a leading space keeps -30 from being an option
        arguments = [re.sub(r"^(?=- ?[0-9.])", " ", argument) for argument in arguments]
    group(arguments, prog_name="newcomb")


def main() -> None:
    # The matrices are 6×6: BLAS's own threads would only spin on processors that ours need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and collecting among them costs a tenth of a run.
    gc.set_threshold(200_000)
    # Leave by an exception, so that temporary files are removed.
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, _: sys.exit(128 + number))
    if sys.stderr is None:  # print would send the notices into the data
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        run(sys.argv[1:])
    finally:
        gc.freeze()  # nor is there any to find on the way out
