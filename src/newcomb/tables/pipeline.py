"""The one way through a table's batches: read each as Stars, and apply a step.

`convert`, `correction` and `compare` differ only in their step.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from newcomb.formats.model import Batch, TableInfo
from newcomb.read.observations import Observations
from newcomb.read.reading import Reading
from newcomb.read.to_stars import StarBatch, parse_batch
from newcomb.tables.options import RunOptions

Result = TypeVar("Result")


@dataclass(frozen=True)
class Pipeline(Generic[Result]):
    """`step` is a pure function of one batch, so the batches may go to any thread or machine."""

    info: TableInfo
    reading: Reading
    step: Callable[[StarBatch], Result]
    options: RunOptions

    def over(
        self, batches: Iterable[Batch]
    ) -> Iterator[tuple[Batch, list[tuple[StarBatch, Result]]]]:
        """Each batch with the step's result for the rows of each frame in it.

        Unless bad rows are to be kept, they stop the run. So do many that break a guessed layout.
        """
        seen, stops = Observations(), self.options.on_error == "stop"
        for batch in batches:
            parts = parse_batch(self.info, self.reading, batch)
            if stops or self.reading.layout_is_guess:
                seen = sum((rows.seen for rows in parts), seen)
            # After a bad row the rest is only checked, so that the message can give the count.
            if not (stops and seen.bad.lines):
                yield batch, [(rows, self.step(rows)) for rows in parts]
        if self.reading.layout_is_guess and (error := seen.misfit_error(self.info.name)):
            raise error
        if stops and seen.bad.lines:
            raise seen.error()
