"""Which rows of a batch are in which frame."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from newcomb.core.frames import FK5_FROM_YEAR, Frame
from newcomb.formats.model import Batch, Section
from newcomb.read.row_rules import Nulls, RowRule
from newcomb.theory.constants import Array
from newcomb.vocabulary import cells
from newcomb.vocabulary.row_frames import NoFrame, frame_of_row

_EQUINOX_YEARS = 1600, 2200  # as in any other cell
# Rows of a batch; None for all.
Index: TypeAlias = NDArray[np.intp] | None


class Planned(NamedTuple):
    """Rows to which a plan's [[rows]] give a frame, whatever they state."""

    frame: Frame
    stated: Frame | NoFrame


Said: TypeAlias = Frame | NoFrame | Planned


@dataclass(frozen=True)
class RowFrames:
    """The one place that decides a row's frame, in the order of `plan.authority`.

    A plan's [[rows]] count first; then the row's own cell; then the last line above it that states
    a frame; and then `default`.
    """

    columns: tuple[str, ...] = ()  # a system, an equinox, or one of each
    by_sections: bool = False
    system: str | None = None  # of an equinox that stands alone
    nulls: Nulls = field(default_factory=Nulls)
    default: Frame | None = None  # for rows that state none
    guessed: bool = False  # the default is only assumed
    overruled: Frame | None = None  # all rows seem to state this, and `default` replaces it
    own_equinoxes: bool = False  # there are so many that they are read as numbers, all at once
    rules: tuple[RowRule, ...] = ()
    single: bool = False  # the step cannot take more than one frame

    def groups(self, batch: Batch, sections: Sequence[Section]) -> dict[Said, Index]:
        groups: dict[Said, Index] = dict(self.stated(batch, sections).items())
        if not self.rules or not batch.data.height:
            return groups
        # The first rule that holds for a row counts.
        chosen = np.select([rule.holds(batch) for rule in self.rules], range(len(self.rules)), -1)
        found: dict[Said, list[NDArray[np.intp]]] = {}
        for stated, index in self.stated(batch, sections).items():
            rows = np.arange(batch.data.height) if index is None else index
            for k in np.unique(chosen[rows]).tolist():
                frame = self.rules[k].frame if k >= 0 else None
                key = Planned(frame, stated) if frame else stated
                found.setdefault(key, []).append(rows[chosen[rows] == k])
        return {key: None if len(found) == 1 else _joined(parts) for key, parts in found.items()}

    def stated(self, batch: Batch, sections: Sequence[Section]) -> dict[Frame | NoFrame, Index]:
        """What the rows themselves say."""
        sections = sorted(sections) if self.by_sections else []
        if not (self.columns or sections) or not len(batch.numbers):
            return {NoFrame.UNSTATED: None}
        keys = [
            cells.as_text(self.nulls.blanked(batch.data[name], name)).alias(str(k))
            for k, name in enumerate(self.columns)
        ]
        if self.own_equinoxes and len(keys) == 1:
            keys = [_as_frames_of_date(keys[0])]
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

    def used(self, said: Said) -> Frame | NoFrame:
        if isinstance(said, Planned):
            return said.frame
        if said is NoFrame.UNSTATED or said == self.overruled:
            return self.default or said
        if isinstance(said, NoFrame):
            return said
        # A year says nothing of the E-terms, so even a mixed list may be told that they are out.
        equinox = "date" if said == "fk4:date" else said.equinox
        without = Frame("fk4-no-e", equinox) if said.family == "fk4" and equinox else None
        return (
            without if without and (self.system == "fk4-no-e" or self.default == without) else said
        )


def equinoxes_in(text: pl.Series) -> Array:
    """The year in each cell that holds no more than that and its letter; or else NaN."""
    years = cells.floats(text.str.strip_chars().str.strip_chars_start("BJbj"))
    return np.where((years >= _EQUINOX_YEARS[0]) & (years < _EQUINOX_YEARS[1]), years, np.nan)


def _as_frames_of_date(text: pl.Series) -> pl.Series:
    """Every year becomes one of two words, so that the rows fall into few groups."""
    years = equinoxes_in(text)
    is_fk4 = years < FK5_FROM_YEAR
    if text.str.contains_any(list("BJbj")).any():
        is_b, is_j = (cells.flags(text.str.contains(letter)) for letter in ("[Bb]", "[Jj]"))
        is_fk4 = (is_fk4 | is_b) & ~is_j
    words = pl.Series(["fk5:date", "fk4:date"]).gather(is_fk4.astype(np.uint32))
    return text.zip_with(pl.Series(np.isnan(years)), words)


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
