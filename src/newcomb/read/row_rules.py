"""What a plan says of some rows only, and the epoch that a row takes from that or a comment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from newcomb.core.frames import Frame
from newcomb.formats.model import Batch, EpochLine
from newcomb.plan.authority import Authority, Statement, ranked
from newcomb.plan.model import columns_in
from newcomb.plan.spans import Span
from newcomb.theory.constants import Array, Mask
from newcomb.theory.epochs import Epoch, Scale
from newcomb.vocabulary import cells


@dataclass(frozen=True)
class Nulls:
    """The user's marks for a missing value."""

    everywhere: tuple[str, ...] = ()
    by_column: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> "Nulls":
        columns = columns_in(keys).items()
        by_column = {name: tuple(map(str, own["null"])) for name, own in columns if "null" in own}
        return cls(tuple(map(str, keys.get("null", ()))), by_column)

    def blanked(self, series: pl.Series, column: str) -> pl.Series:
        marks = self.everywhere + self.by_column.get(column, ())
        return cells.without_nulls(series.alias(""), marks)


@dataclass(frozen=True)
class RowRule:
    """One of a plan's [[rows]]. A row must pass each of its tests."""

    lines: tuple[Span, ...] = ()
    column: str = ""
    equals: tuple[str | float, ...] = ()
    between: tuple[float, float] | None = None
    frame: Frame | None = None
    epoch: str | float | None = None

    def holds(self, batch: Batch) -> Mask:
        found = np.ones(batch.data.height, bool)
        if self.lines:
            numbers = np.asarray(batch.numbers, np.int64)
            found &= np.any([span.holds(numbers) for span in self.lines], axis=0)
        if not self.column:
            return found
        series = batch.data[self.column].alias("")
        values, _ = cells.numbers(series)
        if self.between:
            return found & (values >= self.between[0]) & (values <= self.between[1])
        text = cells.as_text(series).str.strip_chars().fill_null("")
        words = [word.strip() for word in self.equals if isinstance(word, str)]
        figures = [figure for figure in self.equals if not isinstance(figure, str)]
        return found & (cells.flags(text.is_in(words)) | np.isin(values, figures))


@dataclass(frozen=True)
class RowEpochs:
    """The epochs that some rows have in place of the table's."""

    rules: tuple[RowRule, ...] = ()
    by_sections: bool = False  # a comment among the rows speaks for those below it

    def years(self, batch: Batch, lines: Sequence[EpochLine], scale: Scale) -> Array | None:
        """NaN for a row that has none; None if no row has one."""
        said: list[Statement[Array]] = []
        for rule in self.rules:
            epoch = Epoch.parse(rule.epoch, scale).years(scale)
            said.append(
                Statement(np.where(rule.holds(batch), epoch, np.nan), Authority.USER_FOR_ROWS)
            )
        if self.by_sections and lines:
            ordered = sorted(lines, key=lambda line: line.line)
            above = np.searchsorted([line.line for line in ordered], batch.numbers)
            epochs = np.array([np.nan, *(line.epoch.years(scale) for line in ordered)])
            said.append(Statement(epochs[above], Authority.COMMENT_ABOVE_ROW))
        years = np.full(batch.data.height if said else 0, np.nan)
        for statement in ranked(said):
            years = np.where(np.isnan(years), statement.value, years)
        return None if np.isnan(years).all() else years
