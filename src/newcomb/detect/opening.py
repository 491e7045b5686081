"""Open a table: find its layout, and take a sample of its rows."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import IO, Any, NamedTuple

from newcomb.advice import fix
from newcomb.detect.assumed import honouring
from newcomb.detect.found import Found
from newcomb.detect.layout.files import find_layout
from newcomb.detect.layout.wishes import Wishes
from newcomb.detect.sample import HEAD_ROWS, Sample, Whole, sample_of_batches
from newcomb.errors import NewcombError, Notice, counted, quoted
from newcomb.formats.model import Batch, Source, TableInfo
from newcomb.formats.source_file import SourceFile, open_source
from newcomb.line_numbers import LineNumbers
from newcomb.plan.keys import column_key, is_layout_key
from newcomb.plan.layout import Layout
from newcomb.plan.model import Flat, Plan
from newcomb.read.opening import PartOfTable, open_planned
from newcomb.safe_output import PathLike


class OpenTable(NamedTuple):
    info: TableInfo
    batches: Iterator[Batch]
    sample: Sample  # it is whole until the batches are taken
    layout: Found
    again: Whole  # reads every batch once more, while these wait


class _Opened(NamedTuple):
    source: Source
    found: Found


_process: list[int] = []  # the one that first read a table


def refuse_if_forked() -> None:
    """Polars' threads do not survive a fork, and the child would wait for them for ever."""
    _process[:] = _process or [os.getpid()]
    if _process != [os.getpid()]:
        raise NewcombError(
            "This process was forked from one that had read a table, and Polars cannot work in it.",
            'Start the workers with multiprocessing.get_context("spawn"), or use threads.',
            code="forked",
        )


@contextmanager
def opened(
    path: PathLike | IO[Any], plan: Plan, part: PartOfTable | None = None
) -> Iterator[OpenTable]:
    refuse_if_forked()
    with open_source(path) as file:
        yield table_in(file, plan, part)


def table_in(file: SourceFile, plan: Plan, part: PartOfTable | None = None) -> OpenTable:
    source, found = honouring(
        plan, partial(_open, file, part, frozenset(plan.assumed)), is_layout_key
    )
    source.info.notices[:0] = found.notices
    batches = source.batches()
    first = [next(batches)]
    while sum(batch.data.height for batch in first) <= HEAD_ROWS and (more := next(batches, None)):
        first.append(more)

    def in_turn() -> Iterator[Batch]:
        """Each of the first batches is let go of once it is taken."""
        while first:
            yield first.pop(0)
        yield from batches

    def whole(_names: Sequence[str]) -> Iterator[tuple[Batch, TableInfo]]:
        assert source.again
        with source.again() as again:
            yield from ((batch, again.info) for batch in again.batches())

    is_long = sum(batch.data.height for batch in first) > HEAD_ROWS
    sample = sample_of_batches(first, source.info, whole if is_long else None)
    sample.last_lines = source.last_lines if is_long else None
    return OpenTable(source.info, in_turn(), sample, found, whole)


def _open(
    file: SourceFile,
    part: PartOfTable | None,
    assumed: frozenset[str],
    given: Flat,
    _forced: frozenset[str],
) -> _Opened:
    found = find_layout(file, Wishes(given, assumed))
    source = open_planned(file, Layout.of(found.keys), part)
    implied = {column_key(name, "decimals"): n for name, n in source.without_points().items()}
    if implied.keys() - found.keys.keys():
        found.evidence |= dict.fromkeys(implied, "it is declared so, and no row has a point")
        found.keys = implied | found.keys
        source = open_planned(file, Layout.of(found.keys), part)
    settled = any(given.get(key) and key not in assumed for key in ("header", "lines"))
    if source.info.titles and not settled:
        found.notices.append(_titles_notice(source.info.titles, found.keys.get("header")))
    return _Opened(source, found)


def _titles_notice(titles: list[tuple[int, str]], header: int | None) -> Notice:
    confirmed = fix(header=header) if header else fix(lines=f"{titles[-1][0] + 1}-")
    return Notice(
        "titles-skipped",
        f"Skipped above the table: {counted(len(titles), 'line')}, from "
        f"{quoted(titles[0][1].strip())}. If that is right, pass {confirmed}.",
        lines=LineNumbers.of(number for number, _ in titles),
        doubts=["lines"],
    )
