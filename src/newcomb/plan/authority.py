"""Who decides, where several say what the frame or the epoch is. This is the only such order.

The stronger wins, and every weaker one that disagrees gets a notice, also when the user wins.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Authority(IntEnum):
    """From the strongest to the weakest."""

    # A plan's [[rows]], for the rows that it chooses.
    USER_FOR_ROWS = auto()
    # An option, or a key of a plan. But `from` is for the rows that state no frame: it replaces one
    # only if all rows state that same one.
    USER = auto()
    # A row's own cell.
    ROW = auto()
    # Structured metadata of the column: its COOSYS, its own keywords, its unit.
    COLUMN_METADATA = auto()
    # The column's name, and then its description.
    COLUMN_WORDS = auto()
    # Structured metadata of the whole table, which may be about another of its positions.
    TABLE_METADATA = auto()
    # A comment among the rows, for those below it.
    COMMENT_ABOVE_ROW = auto()
    # A title, a note, or a comment above the table.
    COMMENT = auto()
    # A comment that ends the file.
    LAST_COMMENT = auto()
    # What the file says twice.
    WITNESS = auto()
    # `default_epoch`, and `from` in a mixed list.
    DEFAULT = auto()


@dataclass(frozen=True)
class Statement(Generic[Value]):
    value: Value
    authority: Authority
    words: str = ""  # where it stands, for people


def ranked(statements: Iterable[Statement[Value] | None]) -> list[Statement[Value]]:
    """The strongest first. None stands for one who says nothing."""
    return sorted(filter(None, statements), key=lambda statement: statement.authority)


def dissent(
    statements: list[Statement[Value]], agree: Callable[[Value, Value], bool]
) -> list[Statement[Value]]:
    """Of ranked statements, those that disagree with the first. A default contradicts nothing."""
    return [
        other
        for other in statements[1:]
        if other.authority != Authority.DEFAULT and not agree(statements[0].value, other.value)
    ]
