"""`convert` for a DS9 region file: its options, its image and its report."""

import re
from dataclasses import fields
from pathlib import PurePath

from newcomb.advice import option
from newcomb.core.conversion import Conversion
from newcomb.core.frames import Frame, label, require_fixed, settle
from newcomb.errors import InputError, Notice, Remark, refuse_doubts
from newcomb.formats.foreign import REGION_FILE
from newcomb.formats.registry import FORMATS
from newcomb.formats.source_file import SourceFile
from newcomb.plan.model import flat_of
from newcomb.regions.conversion import Regions
from newcomb.regions.syntax import FRAMES
from newcomb.safe_output import PathLike, claimed, safe_output
from newcomb.tables.options import Options
from newcomb.tables.report import Report, frames_in_words
from newcomb.theory.epochs import Epoch
from newcomb.theory.methods import Method

_OPTIONS = ("from", "epoch", "image", "method", "strict", "overwrite", "check", "on_error")


def is_region_file(file: SourceFile) -> bool:
    head = file.head(20_000).decode("latin-1").removeprefix("\xef\xbb\xbf")
    is_named = re.search(r"(?i)\.reg(?:\.gz)?$", file.name) and re.search(r"[a-z] ?\([0-9]", head)
    return "\0" not in head and bool(is_named or re.search(REGION_FILE, head))


def convert_region_file(
    file: SourceFile, output: PathLike | None, to: Frame | str, options: Options
) -> Report:
    target, keys = Frame.parse(to), flat_of(options.plan)
    _refuse_what_is_for_tables(output, target, options)
    method, image = Method.parse(options.conversion.method), options.conversion.image
    date, frame, notices = None, None, list[Notice]()
    if image:
        from newcomb.images.facts import date_and_frame  # it loads astropy

        with claimed([], inputs=[image]):
            date, frame, notices = date_and_frame(image, wants_date="epoch" not in keys)
    if frame := settle(keys.get("from"), frame):
        require_fixed(frame)
    regions = Regions(file.whole("a region file").decode("latin-1"), file.name, target, frame)
    regions.read()
    counts = {source: len(shapes) for source, shapes in regions.by_frame.items()}
    source = next(iter(counts), target)
    if "epoch" in keys:
        date = Epoch.parse(keys["epoch"], "B" if "fk4" in (target, *counts) else "J")
    notices += regions.convert(date, method)
    if "from" in keys and counts.keys() - {frame}:
        text = f"{option('source')} is only for shapes under wcs; the others state their frame."
        notices.append(Remark("from-not-used", text))
    if options.run.strict:
        refuse_doubts(notices)
    with safe_output(output, options.output.overwrite) as stream:
        stream.write(regions.new_text().encode("latin-1"))
    converted, usual = sum(counts.values()), Conversion(source, target, method).default_date
    start = frames_in_words(counts) if len(counts) > 1 else label(source)
    return Report(
        rows=regions.shapes,
        converted=converted,
        without_motion=converted,
        without_position=regions.shapes - converted,
        without_epoch=0,
        bad_rows=0,
        source=source,
        target=target,
        method=method,
        frames=f"{start if counts else 'none on the sky'} -> {label(target)}",
        epochs=str(Epoch(date.scale, round(date.year, 3))) if date else f"{usual} (assumed)",
        columns_read=("none; each DS9 shape counts as a row",),
        columns_added=(),
        notices=tuple(dict.fromkeys(notices)),
        rows_by_frame=tuple(counts.items()),
    )


def _refuse_what_is_for_tables(output: PathLike | None, target: Frame, options: Options) -> None:
    if str(target) not in FRAMES.values():
        raise InputError(
            f"DS9 has no word for {target}.",
            "Use fk4, fk5, icrs, galactic or ecliptic.",
            code="format-cannot-hold",
        )
    suffixes = PurePath(output).suffixes[-2:] if output else []
    if any(s.lower() in format.suffixes for s in suffixes for format in FORMATS.values()):
        raise InputError(
            "A region file is converted to another region file.",
            "End the output's name in .reg.",
            code="format-cannot-hold",
        )
    stages = (options.conversion, options.run, options.output)
    given = [f.name for s in stages for f in fields(s) if getattr(s, f.name) != f.default]
    for key in (key for key in (*flat_of(options.plan), *given) if key not in _OPTIONS):
        raise InputError(
            f"{option(key)} is for a table, and this is a DS9 region file.",
            "Leave it out.",
            code="options-conflict",
        )
