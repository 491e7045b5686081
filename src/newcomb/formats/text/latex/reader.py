"""From the rows of a printed table to one name for each column, and one cell for each angle."""

import csv
import io
import re
from dataclasses import dataclass

from newcomb.errors import InputError, Notice, quoted
from newcomb.formats.model import check_width, choose_table
from newcomb.formats.source_file import SourceFile
from newcomb.formats.text.grid import Grid
from newcomb.formats.text.latex.markup import Row, Tabular, tabulars
from newcomb.formats.text.ledger import NUMBER, has_numbers
from newcomb.formats.text.lines import all_lines
from newcomb.line_numbers import LineNumbers
from newcomb.plan.layout import Layout
from newcomb.vocabulary.axes import names_a_position
from newcomb.vocabulary.headings import under_heading
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.phrases import frame_in_words
from newcomb.vocabulary.tex import NOTE_MARK
from newcomb.vocabulary.units import is_unit

_MARK = rf"\s*{NOTE_MARK}[^\s{NOTE_MARK})]*"
# After a value: a footnote, an error, or the colon of "uncertain".
_TRAILER = rf"(?:{_MARK}|\s*(?:±|\^[+-]).*|\s*\([0-9.]+\)|[:?])+$"
# In the header, the hours or degrees that all rows share, and perhaps the minutes.
_LEADING = r"([+-]?[0-9]{1,2})[h°](?: ?([0-9]{1,2})[m′'])?"
_BOTH = r"(?i)(R\.? ?A\.?|α)\s*(\(?[BJ]?[12][0-9.]+\)?)?\s*(Decl?\.?|δ)\s*(\(?[BJ]?[12][0-9.]+\)?)?"


@dataclass
class Table:
    names: list[str]  # none, if it has no header
    rows: list[Row]
    prose: list[tuple[int, str]]
    afterword: str
    is_cut: bool


def tables_in(file: SourceFile, layout: Layout) -> list[Table]:
    lines = all_lines(file, "a file of LaTeX", layout.encoding)
    rows = re.split(r"\\\\|\\nl|\\cr|\\tabularnewline", "\n".join(lines))
    check_width(max(row.count("&") for row in rows), file.name)
    found = tabulars(lines)
    tables = [table for tabular in found if (table := _table(tabular)).rows]
    if not tables:
        raise InputError(
            f"{file.name} is LaTeX, but has no table with numbers side by side.",
            "Convert the file that has; RA and Dec must be in one row.",
            code="no-table",
        )
    return _with_continuations(tables) if layout.continuations else tables


def grid_of(file: SourceFile, layout: Layout) -> Grid:
    tables = tables_in(file, layout)
    titled = [(next((words for _, words in t.prose), ""), t) for t in tables]
    table = choose_table(titled, layout.table, file.name)
    check_width(len(table.rows[0].cells), file.name)
    notices = _footnotes(table, file.name)
    if table.is_cut:
        line = table.rows[-1].line + 1
        text = (
            f"{file.name} ends within its table, so it may be cut short. Check the last row, on "
            f"line {line}."
        )
        notices.append(Notice("may-be-cut-short", text, lines=LineNumbers.of([line])))
    return Grid(_as_csv(table), "LaTeX", "line", has_cells=True, notices=notices)


def _with_continuations(tables: list[Table]) -> list[Table]:
    """A table with the header of the one before it, or with its width and none, goes on with it."""
    joined = tables[:1]
    for table in tables[1:]:
        last = joined[-1]
        alike = table.names in (last.names, []) and len(table.rows[0].cells) == len(last.names)
        captions = {
            stated for _, words in last.prose + table.prose if (stated := frame_in_words(words))
        }
        if alike and len(captions) < 2:
            last.rows += table.rows
            last.prose += table.prose
            last.afterword += table.afterword
            last.is_cut = table.is_cut
        else:
            joined.append(table)
    return joined


def _footnotes(table: Table, name: str) -> list[Notice]:
    """One on a position, or one that speaks of a frame, may put that row in another."""
    notes = " ".join([table.afterword, *(words for _, words in table.prose[1:])])
    framing = re.search(r"(?i)equinox|\b[BJ][12][0-9]{3}\b|fk[45]|icrs", notes)
    angles = [k for k, words in enumerate(table.names) if _is_angle(words)]
    for row in table.rows:
        if any(NOTE_MARK in cell and (framing or k in angles) for k, cell in enumerate(row.cells)):
            return [
                Notice(
                    "footnote",
                    f"{name}, line {row.line + 1} has a footnote, which is not used: "
                    f"{quoted(' '.join(row.cells))}. Check that none gives a row another equinox.",
                    lines=LineNumbers.of([row.line + 1]),
                )
            ]
    return []


def _is_angle(words: str) -> bool:
    return parse_name(words).quantity in ("ra", "dec")


def _is_data(row: Row, above: list[Row]) -> bool:
    """Under the names, one number is enough: the first row's position may be missing."""
    cells = [re.sub(_TRAILER, "", cell) for cell in row.cells if cell]
    counting = cells == [str(k + 1) for k in range(len(cells))]
    numbers = [c for c in cells if not re.fullmatch(rf"[12][0-9]{{3}}(?:\.0)?|{_LEADING}", c)]
    named = any(names_a_position(other.cells) for other in above[:10])
    lone = named and any(
        re.fullmatch(r"\W*[0-9]+(?:[ :.][0-9]+)+\W*", cell) and not re.search("[12][0-9]{3}", cell)
        for cell in numbers
    )
    return (lone or has_numbers(numbers)) and not counting and not names_a_position(cells)


def _is_unit(words: str) -> bool:
    marks = re.fullmatch(r"""[(\[]?[hmsd°′″'" :.]+[)\]]?""", words)
    return is_unit(words.strip("()[] ")) or bool(marks)


def _table(tabular: Tabular) -> Table:
    """Each column is named by all that stands above it. The parts of one angle become one cell."""
    rows, first = tabular.rows, tabular.first_data_line
    top = next(
        (k for k, r in enumerate(rows) if _is_data(r, rows[:k]) or r.line > first > 0), len(rows)
    )
    header = [r for r in rows[:top] if not all(re.fullmatch(r"\(?\d\d?\)?|", c) for c in r.cells)]
    rows = rows[top:]
    width = max((len(row.cells) for row in (*header, *rows[:1])), default=0)
    names, starts, leading = list[str](), list[int](), list[str]()
    for k in range(width if header else 0):
        above = [(_heading(row, k), row.spans[k] < k) for row in header if k < len(row.cells)]
        words = [w for w, _ in above if w and not re.fullmatch(_LEADING, w)]
        spanned = [more for w, more in above if _is_angle(w)]
        if spanned[-1:] == [True] and all(_is_unit(w) for w, more in above if w and not more):
            names[-1] = _name([w for w in words if not _is_unit(w)])
            continue
        after_signs = names[-1:] == [""] and all(
            r.cells[k - 1 : k] in (["+"], ["-"], [""]) for r in rows
        )
        if not after_signs:
            names, starts, leading = [*names, ""], [*starts, k], [*leading, ""]
        names[-1] = _name(words)
        shared = (m.groups("") for w, _ in above if (m := re.fullmatch(_LEADING, w)))
        leading[-1] = " ".join(next(shared, ())).strip()
    bounds = list(zip(leading, starts, [*starts[1:], None], strict=False))
    for k, row in enumerate(rows if header else ()):
        if len(row.cells) <= width:
            parts = [(lead, list(filter(None, row.cells[a:b]))) for lead, a, b in bounds]
            cells = [" ".join([lead, *own]).strip() if own else "" for lead, own in parts]
            rows[k] = row._replace(cells=cells)
    return Table(names, rows, tabular.prose, tabular.afterword, tabular.is_cut)


def _heading(row: Row, k: int) -> str:
    """Of "R.A. (1950) Dec." over two columns, each has its half."""
    start = row.spans[k]
    words = re.sub(_MARK, "", row.cells[start])
    if (both := re.fullmatch(_BOTH, words)) and row.spans.count(start) == 2:
        row.spans[start + 1] = start + 1
        for place, name in enumerate((both[1], both[3]), start):
            row.cells[place] = f"{name} {both[2] or both[4] or ''}".strip()
        return row.cells[k]
    return words


def _name(words: list[str]) -> str:
    unit = next((w for w in words[1:] if _is_unit(w)), "")
    words = [w for w in words if w != unit]
    place = max((k for k, w in enumerate(words) if _is_angle(w)), default=0)
    name = under_heading(" ".join(words[:place]), " ".join(words[place:]))
    return f"{name} ({unit.strip('()[]')})" if unit else name


def _as_csv(table: Table) -> bytes:
    """With each row on the line that it has in the file, wherever there is room.

    What trails a value that is needed moves into a column of notes, named as at the CDS.
    """

    def joined(cells: list[str]) -> str:
        line = io.StringIO()
        csv.writer(line, quoting=csv.QUOTE_ALL, lineterminator="").writerow(cells)
        return line.getvalue()

    notes: dict[int, dict[int, str]] = {}
    for k in (k for k, name in enumerate(table.names) if parse_name(name).quantity):
        for number, row in enumerate(table.rows):
            found = re.search(_TRAILER, row.cells[k]) if k < len(row.cells) else None
            if found and NUMBER.fullmatch(value := row.cells[k][: found.start()]):
                row.cells[k], notes.setdefault(k, {})[number] = value, found[0].strip()
    lines = [f"# {words}" for line, words in table.prose if line < 0]
    if table.names:
        lines.append(joined(table.names + [f"n_{table.names[k]}" for k in notes]))
    body = [(line, f"# {words}") for line, words in table.prose if line >= 0]
    for number, row in enumerate(table.rows):
        body.append((row.line, joined(row.cells + [own.get(number, "") for own in notes.values()])))
    for line, words in sorted(body, key=lambda item: (item[0], item[1][0] != "#")):
        lines += [""] * (line - len(lines)) + [words]
    return "\n".join([*lines, ""]).encode()
