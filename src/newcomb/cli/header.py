import os
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from click import Argument

from newcomb.cli import flags
from newcomb.cli.console import progress_bar, tell, tell_notices
from newcomb.core.frames import Frame
from newcomb.errors import InputError, Notice, counted

if TYPE_CHECKING:
    from newcomb.images.archive import Settings


@flags.command(
    "Convert the WCS of FITS images, cubes and event lists.",
    Argument(["paths"], metavar="IN...", nargs=-1, required=True),
    flags.text(
        "-o --output", "OUT", "The new file, or a folder; - is standard output.", required=True
    ),
    *flags.FRAME,
    flags.TARGET,
    *flags.method("almanac"),
    flags.switch(
        "--drop-plate-solution", "Remove a survey plate solution, and convert the standard WCS."
    ),
    flags.text("--ra-unit", "UNIT", "The unit of RA in a header with no WCS: deg, hours or rad."),
    flags.OVERWRITE,
    flags.switch("--skip-existing", "Pass over the files whose output is there already."),
    flags.switch("--dry-run", "Say what would be done, and write nothing."),
)
def command(paths: tuple[str, ...], output: str, to: str, **options: Any) -> None:
    """Rewrite the celestial WCS of images, cubes and event lists. The data stay as they are.

    IN is a FITS file or a header as text; or several; or a folder, with its subfolders.

    \b
    Examples:
      newcomb header map.fits -o map_icrs.fits
      newcomb header plate.fits -o plate_fk5.fits --from fk4 --epoch 1955-04-24 --to fk5
      newcomb header archive -o archive_icrs --skip-existing
    """
    from newcomb.images.archive import Settings
    from newcomb.images.fits_files import convert_fits
    from newcomb.images.one_wcs import HeaderRequest

    method, drop = flags.take_method(options), options.pop("drop_plate_solution")
    is_archive = len(paths) > 1 or os.path.isdir(paths[0])
    source, epoch, ra_unit = map(options.pop, ("source", "epoch", "ra_unit"))
    request = HeaderRequest(Frame.parse(to), source, epoch, method, drop, ra_unit, is_archive)
    settings = Settings(request, **options)
    if settings.overwrite and settings.skip_existing:
        raise InputError(
            "--overwrite and --skip-existing contradict each other.",
            "Pass one.",
            code="options-conflict",
        )
    if is_archive or os.path.isdir(output) or output.endswith(os.sep):
        _convert_many(paths, output, settings)
    elif settings.skip_existing and os.path.exists(output):
        tell(f"{output} is there already.")
    else:
        summary, notices = convert_fits(
            paths[0], output, request, settings.overwrite, dry_run=settings.dry_run
        )
        tell("\n".join(summary) or "Nothing needed converting; the output is a copy.")
        tell_notices(notices)
    if settings.dry_run:
        tell("This was a dry run, and nothing was written.")


def _convert_many(paths: Sequence[str], output: str, settings: "Settings") -> None:
    from newcomb.images.archive import convert_all, plan

    tasks, others = plan(paths, output)
    counts, failures = Counter[str](), list[str]()
    with progress_bar(False) as progress:
        for number, done in enumerate(convert_all(tasks, settings), 1):
            counts[done.outcome] += 1
            if done.error:
                failures.append(done.error)
            more = f"; and {len(done.summary) - 1} more" if len(done.summary) > 1 else ""
            first = "".join(done.summary[:1]) or done.outcome
            tell(f"[{number}/{len(tasks)}] {done.source}: {first}{more}")
            tell_notices(done.notices)
            if progress:
                progress(number / len(tasks))
    tell(
        f"{counted(len(tasks), 'file')}: "
        + ", ".join(f"{n:,} {kind}" for kind, n in counts.items())
    )
    if others:
        tell_notices(
            [
                Notice(
                    "not-copied",
                    f"Not FITS, or links to folders, and not copied: {len(others):,}, from "
                    f"{others[0]}.",
                )
            ]
        )
    if failures:
        raise InputError(
            "\n".join([f"{counted(len(failures), 'file')} failed:", *failures]),
            "Deal with those, and go on with --skip-existing.",
            code="files-failed",
        )
