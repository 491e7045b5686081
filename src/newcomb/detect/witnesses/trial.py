"""One way to read a table, and the places that it gives for the first rows."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from newcomb.core.frames import Frame, fixed_frame
from newcomb.core.stars import Stars, altered
from newcomb.detect.options import ColumnOptions
from newcomb.detect.recognise import search_table
from newcomb.detect.roles.search import Search
from newcomb.detect.sample import Sample
from newcomb.formats.model import Batch, TableInfo
from newcomb.read.precision import coarsest_mas, usual_steps_deg
from newcomb.read.reading import Reading
from newcomb.read.to_stars import in_one_frame, parse_batch
from newcomb.theory.constants import Array
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.dates import Dates

RowIndices = NDArray[np.intp]


class Places(NamedTuple):
    """Positions with how finely each is given, east and north."""

    stars: Stars
    step_mas: Array
    written_deg: float = 0.0  # the usual step of the last digits, which may be padding

    def take(self, rows: RowIndices) -> "Places":
        return Places(self.stars[rows], self.step_mas[rows])

    def changed(self, frame: Frame | None = None, **values: Any) -> "Places":
        return self._replace(stars=altered(self.stars, frame, **values))


def read_places(
    info: TableInfo, reading: Reading, sample: Sample, rows: RowIndices | None
) -> Places:
    """Of the first rows, or some of those. A row that cannot be read has no position."""
    assert sample.head
    # An array of epochs is for the whole table, so here the epoch counts as unknown.
    epoch = reading.epoch if isinstance(reading.epoch, Dates | Epoch) else None
    reading = replace(
        reading, epoch=epoch, errors={}, correlations={}, mean_epochs={}, watch_signs=(),
        watch_frames=(),
        default_epoch=reading.default_epoch or reading.frame.default_epoch,
    )  # fmt: skip
    batch = sample.head(reading.columns)
    if rows is not None:
        batch = Batch(batch.data[rows], np.asarray(batch.numbers)[rows])
    parts = parse_batch(replace(info, lines=None), reading, batch)
    stars = in_one_frame(parts, fixed_frame(reading.frame))
    steps_deg = usual_steps_deg(batch.data, reading, stars)
    return Places(stars, coarsest_mas(stars, steps_deg), float(np.hypot(*steps_deg)))


@dataclass(frozen=True)
class Trial:
    """The arguments of `search_table`."""

    info: TableInfo
    options: ColumnOptions
    sample: Sample
    wants_magnitude: bool = False
    modern: bool = False
    pick: int | None = None
    unstated: Frame | None = None
    # Not a cached_property: in Python 3.11 all instances share its lock, and a search may wait
    # for a Dask partition that is being checked on another thread.
    _done: list[Search] = field(default_factory=list, init=False, compare=False)

    @property
    def search(self) -> Search:
        self._done[:] = self._done or [
            search_table(
                self.info, self.options, self.sample, modern=self.modern,
                wants_magnitude=self.wants_magnitude, pick=self.pick, unstated=self.unstated,
            )
        ]  # fmt: skip
        return self._done[0]

    def with_options(self, **changes: Any) -> "Trial":
        return replace(self, options=self.options.trying(**changes)) if changes else self

    def places(self, rows: RowIndices | None = None) -> Places:
        return read_places(self.info, self.search.reading, self.sample, rows)
