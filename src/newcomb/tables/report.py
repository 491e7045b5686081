"""What a conversion did, for the caller and for people."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from newcomb.citing.work import Work, caveats_in
from newcomb.core.frames import Frame, label
from newcomb.detect.witnesses.findings import Check
from newcomb.display import Card, Shown, notice_facts
from newcomb.errors import Notice, counted, notice_text, with_code
from newcomb.theory.methods import Method

FRAMES_NAMED = 6


class Parts(NamedTuple):
    """What a run did beside the change of frame. These are fields of `Work`."""

    task: str = "convert"
    zones: tuple[str, ...] = ()
    errors: bool = False
    constellation: bool = False


@dataclass(frozen=True, repr=False)
class Report(Shown):
    """What a conversion did. Printed, it is the command's summary, with every notice.

    Attributes:
        rows: How many were read. That is the sum of `converted`, `without_position`,
            `without_epoch` and `bad_rows`.
        without_motion: How many of the converted rows have no proper motion.
        source: The frame of the input. In a mixed list, the oldest among its first rows.
        target: The frame of the result.
        method: The `Method`.
        frames: The frames, in words.
        epochs: The dates that were used, in words.
        columns_read: The columns that were used, with their units.
        columns_added: The names of the new columns.
        notices: A `Notice` for each assumption, doubt and remark.
        checks: A `Check` for each thing that the file says twice.
        rows_by_frame: Each frame of the input, with its number of rows.
    """

    rows: int
    converted: int
    without_motion: int
    without_position: int
    without_epoch: int
    bad_rows: int
    source: Frame
    target: Frame
    method: Method
    frames: str  # in words, as are the epochs
    epochs: str
    columns_read: tuple[str, ...]
    columns_added: tuple[str, ...]
    notices: tuple[Notice, ...]
    checks: tuple[Check, ...] = ()  # one for each thing that the file says twice
    rows_by_frame: tuple[tuple[Frame, int], ...] = ()  # `source` is the oldest of the first rows'

    _parts: Parts = field(default=Parts(), compare=False)

    def cite(self, *, bibtex: bool = False) -> str:
        """A paragraph for a paper's methods, on just what this run did and assumed.

        Args:
            bibtex: Give the references of that paragraph instead.

        Examples:
            >>> report = newcomb.convert_file("examples/b1950.csv", "cited.fits", "fk5")
            >>> print(report.cite())
            Positions were converted from FK4 (equinox B1950) to FK5 (equinox J2000) with ...
        """
        from newcomb.citing.paragraph import cite

        return cite(work_of(self), bibtex=bibtex)

    def _card(self) -> Card:
        return Card(self._counts(), self._facts() + notice_facts(self.notices))

    def __str__(self) -> str:
        return self._summary(map(str, self.notices))

    def for_command(self) -> str:
        return self._summary(map(with_code, self.notices))

    def _summary(self, notices: Iterable[str]) -> str:
        facts = (f"{name + ':':9}{words}" for name, words in self._facts())
        return "\n".join([self._counts(), *facts, *map(notice_text, notices)])

    def _counts(self) -> str:
        counts = f"{counted(self.rows)} read, {self.converted:,} converted"
        counts += (
            f" ({self.without_motion:,} without motion), {self.without_position:,} without position"
        )
        if self.without_epoch:
            counts += f", {self.without_epoch:,} without epoch"
        if self.bad_rows:
            counts += f", {self.bad_rows:,} bad"
        return counts

    def _facts(self) -> list[tuple[str, str]]:
        return [
            ("columns", ", ".join(self.columns_read)),
            ("frames", self.frames),
            ("epochs", self.epochs),
            ("method", str(self.method)),
            *(("checked", str(check)) for check in self.checks),
        ]


def work_of(report: Report) -> Work:
    return Work(
        sources=tuple(str(frame) for frame, _ in report.rows_by_frame) or (str(report.source),),
        target=str(report.target),
        method=str(report.method),
        epochs=report.epochs,
        caveats=caveats_in(report.notices, report.epochs),
        **report._parts._asdict(),
    )


def frames_in_words(counts: Mapping[Frame, int]) -> str:
    """Those of a mixed list, the commonest first."""
    order = sorted(counts, key=lambda frame: -counts[frame])
    words = [f"{label(frame)} ({counted(counts[frame])})" for frame in order[:FRAMES_NAMED]]
    if rest := order[FRAMES_NAMED:]:
        words.append(f"{len(rest):,} more ({counted(sum(counts[frame] for frame in rest))})")
    return "; ".join(words)
