"""What a conversion did, for the caller and for people."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from newcomb.core.frames import Frame, label
from newcomb.detect.witnesses.findings import Check
from newcomb.errors import Message, Notice, counted
from newcomb.theory.methods import Method

FRAMES_NAMED = 6


@dataclass(frozen=True)
class Report:
    """`rows` = `converted` + `without_position` + `without_epoch` + `bad_rows`.

    `without_motion` counts among the converted. `str` gives the summary that the command prints.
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

    def __str__(self) -> str:
        return self._summary(map(str, self.notices))

    def for_command(self) -> str:
        return self._summary(map(with_code, self.notices))

    def _summary(self, notices: Iterable[str]) -> str:
        counts = f"{counted(self.rows)} read, {self.converted:,} converted"
        counts += (
            f" ({self.without_motion:,} without motion), {self.without_position:,} without position"
        )
        if self.without_epoch:
            counts += f", {self.without_epoch:,} without epoch"
        if self.bad_rows:
            counts += f", {self.bad_rows:,} bad"
        lines = [
            counts,
            f"columns: {', '.join(self.columns_read)}",
            f"frames:  {self.frames}",
            f"epochs:  {self.epochs}",
            f"method:  {self.method}",
            *(f"checked: {check}" for check in self.checks),
        ]
        return "\n".join(lines + [notice_text(notice) for notice in notices])


def with_code(message: Message) -> str:
    """As the command shows an error or a notice."""
    return f"{message.for_command()} [{message.code}]"


def notice_text(notice: str) -> str:
    return "notice:  " + notice.replace("\n", "\n         ")


def frames_in_words(counts: Mapping[Frame, int]) -> str:
    """Those of a mixed list, the commonest first."""
    order = sorted(counts, key=lambda frame: -counts[frame])
    words = [f"{label(frame)} ({counted(counts[frame])})" for frame in order[:FRAMES_NAMED]]
    if rest := order[FRAMES_NAMED:]:
        words.append(f"{len(rest):,} more ({counted(sum(counts[frame] for frame in rest))})")
    return "; ".join(words)
