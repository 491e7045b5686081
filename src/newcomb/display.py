"""A result in a few lines: as text for a terminal, and as HTML for Jupyter."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from newcomb.errors import Notice, counted, printable

_NOTICES_SHOWN = 3
_CELL = '<{0} style="text-align: {1}; white-space: pre-wrap">{2}</{0}>'


class Card(NamedTuple):
    """All of it is plain text, and any of it may come from a user's file."""

    title: str
    facts: Sequence[tuple[str, str]] = ()  # each with its label
    rows: Sequence[Sequence[str]] = ()  # of a small table, with its header first

    def text(self) -> str:
        width = max((len(name) for name, _ in self.facts), default=0) + 2
        lines = [printable(self.title)]
        for name, words in self.facts:
            indented = ("\n" + " " * width).join(map(printable, words.split("\n")))
            lines.append(f"{name + ':':{width}}{indented}")
        cells = [[printable(cell) for cell in row] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join(lines + ["  ".join(map(str.rjust, row, widths)) for row in cells])

    def html(self) -> str:
        facts = [
            _cell("th", "right", name) + _cell("td", "left", text) for name, text in self.facts
        ]
        rows = [
            "".join(_cell("td" if number else "th", "right", cell) for cell in row)
            for number, row in enumerate(self.rows)
        ]
        # The classes keep MathJax from typesetting a name such as $\alpha$.
        start = '<div class="tex2jax_ignore mathjax_ignore">'
        return f"{start}<b>{_escaped(self.title)}</b>{_table(facts)}{_table(rows)}</div>"


class Shown(ABC):
    """A class whose objects print as their card."""

    __slots__ = ()

    @abstractmethod
    def _card(self) -> Card: ...

    def __repr__(self) -> str:
        return self._card().text()

    def _repr_html_(self) -> str:
        return self._card().html()


def notice_facts(notices: Sequence[Notice]) -> list[tuple[str, str]]:
    """The doubts go first."""
    notices = sorted(notices, key=lambda notice: notice.severity != "doubt")
    facts = [("notice", str(notice)) for notice in notices[:_NOTICES_SHOWN]]
    if more := len(notices) - len(facts):
        facts.append(("notice", f"... and {counted(more, 'other')}, in .notices"))
    return facts


def _escaped(text: str) -> str:
    from html import escape  # its table of entities would slow the start of every command

    return escape("\n".join(map(printable, text.split("\n"))))


def _cell(tag: str, side: str, text: str) -> str:
    return _CELL.format(tag, side, _escaped(text))


def _table(rows: Sequence[str]) -> str:
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>" if rows else ""
