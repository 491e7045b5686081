from typing import Annotated, Any

import typer

from newcomb.cli import flags
from newcomb.cli.console import tell, tell_notices
from newcomb.core.frames import Frame


@flags.takes(flags.FRAME, flags.METHOD, flags.OVERWRITE)
def command(
    path: Annotated[str, typer.Argument(metavar="IN", help="A FITS file, or a header as text.")],
    output: Annotated[
        str,
        typer.Option("-o", "--output", metavar="OUT", help="The new file; - is standard output."),
    ],
    to: flags.Target = "icrs",
    drop_plate_solution: Annotated[
        bool,
        typer.Option(
            "--drop-plate-solution",
            help="Remove a survey plate solution, and convert the standard WCS.",
        ),
    ] = False,
    **options: Any,
) -> None:
    """Rewrite the celestial WCS of images and cubes. The pixels stay as they are.

    \b
    Examples:
      newcomb header map.fits -o map_icrs.fits
      newcomb header plate.fits -o plate_fk5.fits --from fk4 --epoch 1955-04-24 --to fk5
    """
    from newcomb.interop.fits_files import convert_fits
    from newcomb.interop.header import Request

    method = flags.take_method(options, "almanac")
    request = Request(
        Frame.parse(to), options["source"], options["epoch"], method, drop_plate_solution
    )
    summary, notices = convert_fits(path, output, request, options["overwrite"])
    tell("\n".join(summary) or "Nothing needed converting; the output is a copy.")
    tell_notices(notices)
