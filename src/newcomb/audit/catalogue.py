"""One catalogue in memory, with what a comparison or a match needs beside its stars."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from newcomb.audit.of_date import Places
from newcomb.core.frames import Frame
from newcomb.core.stars import Stars
from newcomb.errors import Notice
from newcomb.theory.constants import Array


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
