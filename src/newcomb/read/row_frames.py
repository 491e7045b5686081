"""Which rows of a batch are in which frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.core.frames import Frame, settle
from newcomb.formats.model import Batch, Section
from newcomb.vocabulary import cells
from newcomb.vocabulary.row_frames import NoFrame, frame_of_row

# Rows of a batch; None for all.
Index: TypeAlias = NDArray[np.intp] | None


@dataclass(frozen=True)
class RowFrames:
    """A row's own cell counts first; then the last line above it that states a frame."""

    columns: tuple[str, ...] = ()  # a system, an equinox, or one of each
    by_sections: bool = False
    system: str | None = None  # of an equinox that stands alone
    nulls: tuple[str, ...] = ()
    asked: Frame | str | None = None
    default: Frame | None = None  # for rows that state none
    guessed: bool = False  # the default is only what the other rows state
    overruled: Frame | None = None  # all rows seem to state this, and `asked` replaces it
    single: bool = False  # the step cannot take more than one frame

    def stated(self, batch: Batch, sections: Sequence[Section]) -> dict[Frame | NoFrame, Index]:
        """What the rows themselves say."""
        sections = sorted(sections) if self.by_sections else []
        if not (self.columns or sections) or not len(batch.numbers):
            return {NoFrame.UNSTATED: None}
        keys = [
            cells.as_text(cells.without_nulls(batch.data[name].alias(""), self.nulls)).alias(str(k))
            for k, name in enumerate(self.columns)
        ]
        above = np.searchsorted([s.line for s in sections], batch.numbers) if sections else None
        keys += [] if above is None else [pl.Series("section", above)]
        table = pl.DataFrame(keys)
        groups = table.with_row_index().group_by(table.columns, maintain_order=True).agg("index")
        found: dict[Frame | NoFrame, list[NDArray[np.intp]]] = {}
        for key, rows in zip(groups.drop("index").iter_rows(), groups["index"], strict=True):
            words = (w for w in key[: len(self.columns)] if w and w.lower() not in cells.NULLS)
            frame = frame_of_row(" ".join(words), self.system)
            if frame is NoFrame.UNSTATED and sections and key[-1]:
                frame = frame_of_row(sections[key[-1] - 1].frame, self.system)
            found.setdefault(frame, []).append(rows.to_numpy().astype(np.intp))
        return {
            frame: None if len(found) == 1 else _joined(parts) for frame, parts in found.items()
        }

    def used(self, stated: Frame | NoFrame) -> Frame | NoFrame:
        if stated is NoFrame.UNSTATED:
            return self.default or stated
        if isinstance(stated, NoFrame):
            return stated
        settled = settle(self.asked, stated) or stated
        # Even in a mixed list, --from may say that the E-terms are out.
        same = (settled.family, settled.equinox) == (stated.family, stated.equinox)
        return settled if same or stated == self.overruled else stated


def _joined(parts: list[NDArray[np.intp]]) -> NDArray[np.intp]:
    return parts[0] if len(parts) == 1 else np.sort(np.concatenate(parts))


def taken(batch: Batch, rows: Index, columns: Sequence[str]) -> Batch:
    """Those rows, with those columns."""
    if rows is None:
        return batch
    faults = [
        fault._replace(rows=np.searchsorted(rows, np.intersect1d(fault.rows, rows)))
        for fault in batch.faults
    ]
    numbers = batch.numbers
    numbers = rows + numbers.start if isinstance(numbers, range) else np.asarray(numbers)[rows]
    data = pl.DataFrame([batch.data[name].gather(rows) for name in dict.fromkeys(columns)])
    return Batch(data, numbers, batch.fraction, faults, batch.origin)


def gathered(parts: Sequence[tuple[Index, NDArray[Any]]], height: int) -> NDArray[Any]:
    """The values of each part, back in the order of the batch."""
    if len(parts) == 1:
        return parts[0][1]
    first = parts[0][1]
    whole = np.empty((height, *first.shape[1:]), first.dtype)
    for rows, values in parts:
        whole[rows] = values
    return whole
