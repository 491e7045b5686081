"""`match`: read both catalogues, identify the old stars, and write them out."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from newcomb.advice import fix, option
from newcomb.audit.catalogue import Catalogue, work_on, worth_a_warning
from newcomb.audit.hipparcos import hipparcos_catalogue, is_hipparcos
from newcomb.audit.identification import (
    identify,
    no_common_sky,
    reference_stars,
    repeated_names,
)
from newcomb.audit.loading import Loader, Wanted, is_path, load, table_of
from newcomb.audit.matching import radius_of
from newcomb.audit.old_table import OldTable, again
from newcomb.audit.sides import options_of_sides, refuse_options_for_hipparcos
from newcomb.core.frames import Frame, frame_notices, in_full
from newcomb.core.stars import has_motion
from newcomb.detect.opening import OpenTable
from newcomb.detect.roles.frames import FrameNotStated
from newcomb.errors import InputError, Notice, Remark, refuse_doubts, warn
from newcomb.identify.columns import match_columns
from newcomb.identify.far import far_matches
from newcomb.identify.folders import stars_near
from newcomb.identify.result import Match, summed_up
from newcomb.matcher.equinox import Equinox, find_equinox
from newcomb.plan.model import flat_of, overruled, plan_of
from newcomb.safe_output import PathLike, claimed
from newcomb.tables.appending import refuse_starlist
from newcomb.tables.keywords import MatchKeywords
from newcomb.tables.options import Options
from newcomb.tables.writing import Progress
from newcomb.theory.methods import Method

FOLDER_RADIUS_ARCSEC = 60.0


def match(
    old: Any,
    reference: Any = "hipparcos",
    output: PathLike | None = None,
    *,
    source: Frame | str | None = None,
    against: Frame | str | None = None,
    min_probability: float = 0.5,
    keep: str | Sequence[str] = (),
    radius_arcsec: float | None = None,
    **options: Unpack[MatchKeywords],
) -> Match:
    """Identify each star of an old catalogue in a modern one, with a probability.

    It needs no radius and no errors. The result's `table` has every old row, with its counterpart
    and its motion since.

    Args:
        old: A path, a table in memory, or `Stars`.
        reference: The same, or `"hipparcos"`, or a folder of Parquet files.
        output: A file to write the table to.
        source: The old frame, if the table does not state it. Without either, the equinox is found
            from the sky.
        against: The frame of the reference, if it does not state it.
        min_probability: Below this, a row gets no counterpart.
        keep: More columns of the reference to bring along.
        radius_arcsec: No star beyond this is a candidate. For a folder the default is 60.
        **options: As for `compare_files`.

    Examples:
        >>> found = newcomb.match("examples/plate.csv", "hipparcos", keep="B-V")
        >>> found.sure, found.table["match_id"][0]
        (40, 17034)
    """
    keywords = {"source": source, "against": against, **options}
    result = run(old, reference, output, min_probability, keep, radius_arcsec, keywords)
    warn(worth_a_warning(result.notices))
    return result


def run(
    old: Any, reference: Any, output: PathLike | None, min_probability: float,
    keep: str | Sequence[str], radius_arcsec: float | None, keywords: dict[str, Any],
    progress: Progress | None = None,
) -> Match:  # fmt: skip
    identifier = keywords.pop("new_identifier", None)
    options, new_options = options_of_sides(keywords, old, reference)
    is_folder = is_path(reference) and os.path.isdir(reference) and not is_hipparcos(reference)
    radius = radius_of(radius_arcsec) or (FOLDER_RADIUS_ARCSEC if is_folder else None)
    _refuse_bad_options(min_probability, options, is_folder)
    refuse_starlist(output, options.output.format)
    keep = [keep] if isinstance(keep, str) else keep
    wanted = Wanted(True, identifier, keep=keep, any_magnitude=True, rounding=False)
    method = Method.parse(options.conversion.method)
    inputs = [*filter(is_path, (old, reference)), *options.plan_files, *new_options.plan_files]

    def whole_reference() -> Catalogue | None:
        if is_hipparcos(reference):
            refuse_options_for_hipparcos(keywords | {"new_identifier": identifier})
            return hipparcos_catalogue(keep)
        return None if is_folder else _loaded(reference, new_options, wanted)

    with (
        claimed([output] if output else [], options.output.overwrite, inputs),
        ThreadPoolExecutor(1) as pool,
    ):
        coming = pool.submit(copy_context().run, whole_reference)
        with table_of(old, options) as table:
            loader, equinox = _old_loader(table, options, coming.result, method)
            [ours] = load([loader], table.batches)
            if (theirs := coming.result()) is None:
                assert radius
                theirs = stars_near(ours, Path(reference), new_options, wanted, radius, progress)
                if not len(theirs.stars):
                    raise no_common_sky(ours)
            identified = identify(
                ours, theirs, method, radius, check=options.run.check, progress=progress
            )
            notices = [*ours.notices, *theirs.notices, *identified.notices]
            notices += _doubts(ours, theirs, radius if radius_arcsec is None else None)
            notices += far_matches(ours, identified, min_probability)
            if options.run.strict:
                refuse_doubts(notices)
            new = match_columns(ours, theirs, identified, min_probability, method, table.info)
            work = work_on("match", ours, theirs, method, notices)
            work = replace(work, equinox_fitted=equinox is not None)
            old_table = OldTable(old, loader.detection.plan, work)
            if output:
                notices += old_table.write(new, output, options.output, notices, table)
    make_table = partial(old_table.table, new)
    return summed_up(ours, theirs, identified, min_probability, equinox, notices, make_table, work)


def _refuse_bad_options(min_probability: float, options: Options, is_folder: bool) -> None:
    if not 0 <= min_probability <= 1:
        raise InputError(
            f"{option('min_probability')} is {min_probability}.",
            "Give one from 0 to 1.",
            code="bad-option",
        )
    if options.run.scheduler and not is_folder:
        raise InputError(
            f"{option('scheduler')} is for a reference that is a folder of Parquet files.",
            "Leave it out for one file.",
            code="options-conflict",
        )


def _loaded(source: Any, options: Options, wanted: Wanted) -> Catalogue:
    with table_of(source, options, is_new=True) as table:
        return load([Loader.of(table, options, wanted)], table.batches)[0]


def _old_loader(
    table: OpenTable, options: Options, whole: Callable[[], Catalogue | None], method: Method
) -> tuple[Loader, Equinox | None]:
    """If nothing gives the frame, the equinox is found from the sky."""

    def in_frame(frame: str, wanted: Wanted) -> Loader:
        return Loader.of(
            table, replace(options, plan=overruled(options.plan, {"from": frame})), wanted
        )

    wanted, guessed = Wanted(any_magnitude=True, check=options.run.check), options.plan.assumed
    # A saved plan's frame may be only a guess.
    keys = {k: v for k, v in flat_of(options.plan).items() if k != "from" or k not in guessed}
    try:
        return Loader.of(table, replace(options, plan=plan_of(keys, guessed)), wanted), None
    except FrameNotStated as error:
        if error.example != "fk4" or (reference := whole()) is None:
            raise
        unstated = error
    [bare] = load([in_frame("fk4", Wanted(rounding=False))], again(table))
    found = find_equinox(bare.stars, reference_stars(reference, 2000.0, method, [])[0], method)
    if not found.is_clear:
        raise InputError(
            f"{unstated.cause_template} No equinox puts them on the reference's stars: at best "
            f"{found.hits} of {found.rows:,} rows land on one, and {found.next_hits} in another "
            "year.",
            f"The objects may not be stars. If the frame is known, state it, as with "
            f"{fix(source='fk4')} for B1950.",
            code="no-equinox-found",
        )
    return in_frame(in_full(found.frame), wanted), found


def _doubts(old: Catalogue, reference: Catalogue, assumed_radius: float | None) -> list[Notice]:
    notices = [*frame_notices(old.stars.frame), *repeated_names(reference.names)]
    if old.stars.epoch is None and not has_motion(old.stars).all():
        text = (
            f"No epoch is given for the old positions, so {old.stars.frame.default_epoch} is "
            f"assumed. The motions over the baseline rest on it; give it with {option('epoch')}."
        )
        notices.append(Notice("epoch-assumed", text))
    if reference.stars.epoch is None:
        text = (
            f"No epoch is given for the reference, so {reference.stars.frame.default_epoch} is "
            f"assumed. Give it with {option('new_epoch')}."
        )
        notices.append(Notice("epoch-assumed", text))
    if reference.names is None:
        text = (
            "No column of the reference is known as its identifier, so match_id is the number of "
            f"the row. Name one with {option('new_identifier')}."
        )
        notices.append(Notice("no-identifier", text))
    if assumed_radius:
        text = (
            f"Of the folder, only the stars within {assumed_radius:g} arcsec of an old row are "
            f"kept. Pass {option('radius_arcsec')} for another radius."
        )
        notices.append(Remark("radius-assumed", text))
    return notices
