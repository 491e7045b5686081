"""The package's errors, notices and warning.

Each error and notice has a code that stays the same from release to release, while its wording may
change. Its text is given with the slots of `advice`, and reads as Python's unless the command asks.
"""

import copy
import importlib
import warnings
from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING, Any, Self

from newcomb import advice
from newcomb.advice import Fix, option

if TYPE_CHECKING:  # it loads NumPy
    from newcomb.line_numbers import LineNumbers

# A fix with one of these keys goes round a doubt, and does not say what was in doubt.
_NO_DECISIONS = ("ignore", "null", "on_error", "check", "strict")


class Message:
    """What errors and notices have in common."""

    code: str
    columns: tuple[str, ...]
    template: str  # the text, with its slots
    line_numbers: "LineNumbers | None"

    @property
    def fixes(self) -> tuple[Fix, ...]:
        """The changes that would each end it, as keys of a plan; the likeliest first."""
        return advice.fixes_in(self.template)

    @property
    def lines(self) -> tuple[int, ...]:
        """Every line that it concerns, from 1; or every row, where the format has no lines."""
        return self.line_numbers.numbers() if self.line_numbers else ()

    @property
    def files(self) -> tuple[str, ...]:
        """In a folder, the file of each of those lines."""
        return self.line_numbers.files() if self.line_numbers else ()

    def for_command(self) -> str:
        return advice.for_command(self.template)


class NewcombError(Message, Exception):
    """A fault in the call or its input. The message gives the place, the cause and the remedy.

    `code`, `columns`, `lines` and `fixes` are as those of a `Notice`.
    """

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        *,
        code: str = "error",
        columns: Iterable[str] = (),
        lines: "LineNumbers | None" = None,
    ) -> None:
        self.code, self.columns, self.line_numbers = code, tuple(columns), lines
        self._word(cause, remedy)

    def _word(self, cause: str, remedy: str) -> None:
        self.cause_template, self.remedy_template = cause, remedy
        self.template = f"{cause}\n{remedy}" if remedy else cause
        self.cause, self.remedy = advice.for_python(cause), advice.for_python(remedy)
        self.args = self.cause, self.remedy

    def reworded(self, cause: str | None = None, remedy: str | None = None) -> Self:
        """The same fault in other words, which may hold `cause_template` and `remedy_template`."""
        error = copy.copy(self)
        error._word(cause or self.cause_template, remedy or self.remedy_template)
        return error

    def as_notice(self) -> "Notice":
        return Notice(self.code, self.template, columns=self.columns, lines=self.line_numbers)

    def __str__(self) -> str:
        return advice.for_python(self.template)


class InputError(NewcombError, ValueError):
    """A value, option or file that is wrong or ambiguous."""


class OutputError(NewcombError):
    """A result that could not be written. Nothing that existed was harmed."""


class MissingExtraError(NewcombError):
    """An optional dependency is not installed."""


class NewcombWarning(UserWarning):
    """A notice: something was assumed, left out or is unusual. `notice` holds it as data."""

    @property
    def notice(self) -> "Notice":
        [notice] = self.args
        return notice if isinstance(notice, Notice) else Notice("notice", str(notice))


class Notice(Message, str):
    """Something that was assumed, left out or is unusual. It is a string.

    Attributes:
        code: Its kind, which stays the same when the wording changes.
        severity: `"doubt"`, or `"remark"` if it only reports what was done.
        columns: The columns that it concerns.
        lines: Every line that it concerns, from 1; or every row, where the format has no lines.
        files: In a folder, the file of each of those lines.
        fixes: The changes that would each end it, as keys of a plan; the likeliest first.
    """

    severity = "doubt"
    doubted_keys: tuple[str, ...]  # those of a plan that stay assumed because of it

    def __new__(
        cls,
        code: str,
        text: str,
        *,
        columns: Iterable[str] = (),
        lines: "LineNumbers | None" = None,
        doubts: Iterable[str] = (),
    ) -> Self:
        """`doubts` are the keys in doubt, beside those that the advice names."""
        notice = super().__new__(cls, advice.for_python(text))
        notice.code, notice.template = code, text
        notice.columns, notice.line_numbers = tuple(columns), lines
        advised = (key for key in advice.keys_in(text) if key not in _NO_DECISIONS)
        notice.doubted_keys = (*doubts, *advised)
        return notice

    def reworded(self, text: str) -> Self:
        return type(self)(self.code, text, columns=self.columns, lines=self.line_numbers)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code, self.template), vars(self)


class Remark(Notice):
    """A notice that only reports what was done, so that --strict lets it pass."""

    severity = "remark"


def with_code(message: Message) -> str:
    """As the command shows an error or a notice."""
    return f"{message.for_command()} [{message.code}]"


def notice_text(notice: str) -> str:
    return "notice:  " + notice.replace("\n", "\n         ")


def refuse_doubts(notices: Iterable[Notice]) -> None:
    """What --strict does."""
    doubts = [notice for notice in dict.fromkeys(notices) if notice.severity == "doubt"]
    if doubts:
        listed = (f"{doubt.template} [{doubt.code}]" for doubt in doubts)
        raise InputError(
            "\n".join([f"{option('strict')} allows no assumption or doubt:", *listed]),
            f"Settle each one as it says, or leave {option('strict')} out.",
            code="strict",
            columns=dict.fromkeys(name for doubt in doubts for name in doubt.columns),
        )


def warn(notices: Iterable[Notice]) -> None:
    """Issue notices against the line that called the public function."""
    for notice in notices:
        warnings.warn(NewcombWarning(notice), stacklevel=3)


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}, which could not be imported ({error}).",
            f'Install the extra "{extra}": run pip install ".[{extra}]" in the newcomb folder.',
            code="missing-extra",
        ) from error


def quoted(value: object, width: int = 60) -> str:
    """A user's text for a message: on one line, short, and unable to drive a terminal."""
    text = str(value)
    return f'"{printable(text[:width])}{"..." if len(text) > width else ""}"'


def printable(text: str) -> str:
    """Text with its control characters spelled out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def nearest(word: str, right_words: Iterable[str]) -> str:
    """A question to put before a remedy, if one of those is like the word; else empty."""
    import difflib  # only a mistake needs it

    by_lower = {right.lower(): right for right in right_words}
    near = difflib.get_close_matches(word[:200].lower(), by_lower, 1)
    return f"Did you mean {quoted(by_lower[near[0]])}? " if near else ""


def counted(number: int, noun: str = "row") -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
