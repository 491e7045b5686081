"""Words for people. Notices and progress go to standard error, so that data can be piped."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from newcomb.errors import Notice, notice_text, printable, with_code


def tell(text: object) -> None:
    print("\n".join(map(printable, str(text).split("\n"))), file=sys.stderr)


def tell_notices(notices: Iterable[Notice]) -> None:
    for notice in notices:
        tell(notice_text(with_code(notice)))


def aligned(rows: Sequence[Sequence[str]]) -> str:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def print_json(document: Any) -> None:
    def plain(value: Any) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(json.dumps(plain(document), indent=2, default=str))


@contextmanager
def progress_bar(
    data_on_standard_output: bool, words: str = "Converting"
) -> Iterator[Callable[[float], None] | None]:
    """A bar on a terminal, unless the data go there too. It shows from the second batch on."""
    if not sys.stderr.isatty() or (data_on_standard_output and sys.stdout and sys.stdout.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(words, total=1)

    def show(fraction: float) -> None:
        bar.update(task, completed=fraction)
        if fraction < 1:
            bar.start()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
