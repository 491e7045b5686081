"""One catalogue in memory, with what a comparison or a match needs beside its stars."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from newcomb.audit.of_date import Places
from newcomb.citing.work import Work, caveats_in
from newcomb.core.frames import Frame
from newcomb.core.stars import Stars
from newcomb.errors import Notice
from newcomb.theory.constants import Array
from newcomb.theory.epochs import Epoch
from newcomb.theory.methods import Method


class Catalogue(NamedTuple):
    stars: Stars
    rounding_mas: Array | None = None  # the step of the last digit, in RA·cos δ and Dec
    names: Any = None  # one for each row
    notices: Sequence[Notice] = ()
    places: Places | None = None
    groups: Any = None  # the group of each row
    frame: Frame | None = None  # as it was read, if `stars` are no longer in that
    magnitude: Array | None = None
    magnitude_column: str | None = None
    kept: Any = None  # a Polars table of the columns that were asked for
    kept_columns: Sequence[Any] = ()  # and what the file says of them
    field: Any = None  # a fair sample of the whole, if `stars` are only those near the old ones
    zones: tuple[str, ...] = ()  # the names of the corrections that were added
    is_hipparcos: bool = False


def worth_a_warning(notices: Sequence[Notice]) -> list[Notice]:
    """Every run says which columns it read, and a warning about that would teach nothing."""
    return [notice for notice in notices if notice.code != "read-from"]


def _span_of_epochs(stars: Stars) -> str:
    if stars.epoch is None or np.isnan(stars.epoch).all():
        return ""
    ends = (round(float(extreme(stars.epoch)), 2) for extreme in (np.nanmin, np.nanmax))
    return " to ".join(dict.fromkeys(str(Epoch(stars.frame.scale, year)) for year in ends))


def work_on(
    task: str, old: Catalogue, new: Catalogue, method: Method, notices: Sequence[Notice]
) -> Work:
    return Work(
        task=task,
        sources=(str(old.frame or old.stars.frame),),
        target=str(new.frame or new.stars.frame),
        method=str(method),
        epochs=_span_of_epochs(old.stars),
        zones=old.zones,
        caveats=caveats_in(notices),
        hipparcos=new.is_hipparcos,
    )
