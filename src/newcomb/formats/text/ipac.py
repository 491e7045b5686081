"""IPAC tables: keywords after backslashes, then names, types, units and nulls between bars."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import polars as pl

from newcomb.formats.fixed_width import Field, cut, cut_short
from newcomb.formats.metadata.keywords import apply_keywords
from newcomb.formats.model import (
    Batch,
    Column,
    Keyword,
    RowFault,
    Source,
    check_width,
    unique_names,
)
from newcomb.formats.text.lines import TextFile
from newcomb.vocabulary.cells import flags

_KEYWORD = r"""\\([\w.-]+)\s*=\s*(?:'([^']*)'|"([^"]*)"|(.*?))(?:\s+/\s*(.*))?"""
_TYPES = {"i": "int64", "l": "int64", "d": "float64", "f": "float64", "r": "float64", "c": "str"}


def _header(head: list[str]) -> tuple[int, int, list[list[str]]]:
    """Where the lines between bars start and end, and the cells of the first five."""
    start = next((k for k, line in enumerate(head) if line.strip() and line[0] != "\\"), 0)
    end = next((k for k in range(start, len(head)) if not head[k].startswith("|")), len(head))
    lines = head[start:end][:5]
    return start, end, [[c.strip(" -") for c in line.rstrip().split("|")[1:-1]] for line in lines]


def is_ipac(head: list[str]) -> bool:
    _, end, rows = _header(head)
    if not rows or not rows[0] or len(rows) > 4:
        return False
    # A table drawn with bars has them in its rows too.
    typed = len(rows) > 1 and all(cell[:1].lower() in _TYPES and cell.isalpha() for cell in rows[1])
    return typed or (len(rows) == 1 and end < len(head))


def read(text: TextFile) -> Source:
    head = text.head()
    start, end, rows = _header(head)
    usual = pl.Series([line for line in head[end:] if line.strip()], dtype=pl.String)
    check_width(len(rows[0]), text.name)
    bars = [match.start() for match in re.finditer(r"\|", head[start])]
    blank = [""] * len(rows[0])
    names, types, units, _ = (row + blank for row in (rows + [blank] * 3)[:4])
    nulls = (
        [cell.strip() for cell in head[start + 3].split("|")[1:]] + blank
        if len(rows) == 4
        else blank
    )
    described, others = _comments(head[:start], names)
    fields = [
        Field(
            Column(
                name,
                unit,
                description=described.get(name, ""),
                text_type="str" if kind[:2] == "da" else _TYPES.get(kind[:1].lower(), "infer"),
            ),
            a,
            b,
            null or "null",
        )
        for name, kind, unit, null, (a, b) in zip(
            unique_names(names[: len(blank)], text.notices),
            types,
            units,
            nulls,
            pairwise(bars),
            strict=False,
        )
    ]

    def batches() -> Iterator[Batch]:
        for lines, numbers, fraction in text.lines(end, len(fields)):
            text.ledger.lines.rows += len(lines)
            astray = lines.str.slice(bars[-1]).str.contains(r"\S")
            for bar in bars[1:-1]:
                astray |= lines.str.slice(bar - 1, 2).str.contains(r"\S\S")
            faults = [
                RowFault(np.flatnonzero(flags(astray)), "has a value under a bar of the header")
            ]
            faults += cut_short(lines, fields, usual, padded=True)
            # Every line is as long as the header, unless an editor has trimmed them all.
            lengths = usual.head(-1).str.len_chars().to_numpy()
            if (
                len(lines)
                and text.is_unfinished(int(numbers[-1]))
                and len(lines[-1]) < lengths.min(initial=bars[-1])
                and not (len(usual) == 1 and len(lines[-1]) > bars[-2])
            ):
                faults.append(
                    RowFault(np.array([len(lines) - 1]), "is cut short: the file ends within it")
                )
            yield Batch(cut(lines, fields), numbers, fraction, faults)

    text.ledger.lines.header += end - start
    text.ledger.lines.comments += start
    for line in others:
        text.ledger.remark(line)
    info = text.info("IPAC", [field.column for field in fields])
    for line in head[:start]:
        if match := re.fullmatch(_KEYWORD, line.rstrip()):
            word = next(word for word in match.group(2, 3, 4) if word is not None)
            value = word if match[4] is None else _number_or_text(word)
            info.about.add(match[1], Keyword(value, match[5] or ""))
        elif (words := line.lstrip("\\ ")) in others and words.partition(" ")[0] not in described:
            info.about.comments += [words.rstrip()] if words.strip() else []
    for key in ("fixlen", "RowsRetrieved"):  # they are about this file's own layout
        info.about.keywords.pop(key, None)
    apply_keywords(info, info.about.keywords, old_epoch=True)
    return Source(info, batches)


def _number_or_text(word: str) -> str | int | float:
    if re.fullmatch(r"[+-]?(?:0|[1-9][0-9]{0,17})", word):
        return int(word)
    return (
        float(word) if re.fullmatch(r"[+-]?[0-9]*\.[0-9]+(?:[eE][+-]?[0-9]{1,2})?", word) else word
    )


def _comments(lines: list[str], names: list[str]) -> tuple[dict[str, str], list[str]]:
    """IRSA describes a column as its name, and then lines after "___". Also the other comments."""
    described: dict[str, str] = {}
    others, name, known = [], "", set(names)
    for line in (line.lstrip("\\ ") for line in lines):
        if line.startswith("___") and name in known:
            described[name] = f"{described.get(name, '')} {line.strip('_ ')}".strip()[:2000]
        else:
            name = line.partition(" ")[0]
            others.append(line)
    return described, others
