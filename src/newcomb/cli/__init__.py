"""The `newcomb` command. Each subcommand is one module with one function, `command`."""

import functools
import importlib
import os
import re
import signal
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from newcomb._version import __version__
from newcomb.errors import NewcombError, printable

COMMANDS = ("convert", "point", "inspect", "series", "correction", "header", "compare")


def _version(asked: bool) -> None:
    if asked:
        print(f"newcomb {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Bring FK4 (B1950) catalogues and images into FK5 and ICRS.

    \b
    Examples:
      newcomb point 12:26:33.246 +02:19:42.42 --epoch B1978.62
      newcomb inspect catalog.dat
      newcomb convert catalog.dat -o catalog.fits
    """


def _reporting(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a fault into a message and an exit status."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            command(**arguments)
            sys.stdout.flush()
        except BrokenPipeError:  # the reader has all it wants
            _abandon_output()
        except (NewcombError, OSError) as error:
            lines = (printable(line) for line in str(error).split("\n"))
            print("error: " + "\n       ".join(lines), file=sys.stderr)
            _abandon_output()
            raise typer.Exit(2) from None
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            raise typer.Exit(130) from None

    return run


def _abandon_output() -> None:
    """If what is buffered cannot be written, Python would say so again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def build(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    # Plain help: Rich would read brackets in a user's text as markup, and is slow to load.
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        no_args_is_help=True,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for name in names:
        app.command(name)(_reporting(importlib.import_module(f"newcomb.cli.{name}").command))
    return app


def run(arguments: list[str]) -> None:
    name = arguments[0] if arguments else ""
    if name == "point":  # a leading space keeps a negative declination from reading as an option
        arguments = [re.sub(r"^(?=- ?[0-9.])", " ", argument) for argument in arguments]
    build((name,) if name in COMMANDS else COMMANDS)(arguments, prog_name="newcomb")


def main() -> None:
    # Leave by an exception, so that temporary files are removed.
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    run(sys.argv[1:])
