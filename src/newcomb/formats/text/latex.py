"""Tables in LaTeX: tabular, longtable and the AAS's deluxetable, alone or within a paper."""

import csv
import io
import re
from dataclasses import replace
from typing import NamedTuple

from newcomb.errors import InputError, quoted
from newcomb.formats.model import Source, check_width, choose_table
from newcomb.formats.options import ReadOptions
from newcomb.formats.source_file import SourceFile
from newcomb.formats.text.grid import read_as_csv
from newcomb.formats.text.ledger import NUMBER, has_numbers
from newcomb.formats.text.lines import all_lines
from newcomb.vocabulary.axes import names_a_position
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.tex import GROUP, NOTE_MARK, plain
from newcomb.vocabulary.units import is_unit

_KINDS = r"(?:tabular[xy]?|longtable|supertabular|(?:split)?deluxetable|planotable)\*?"
_OPTION = r"(?:\s*\[[^\]]*\])?"
_START = rf"\\begin\s*\{{({_KINDS})\}}{_OPTION}(?:\s*{GROUP}){{1,2}}"
_ROW_END = rf"\\\\\*?{_OPTION}|\\(?:nl|cr|tabularnewline)(?![a-zA-Z])"
_RULES = (
    r"\\(?:hline|tableline|(?:top|mid|bottom)rule|addlinespace|tablebreak|colnumbers|rotate|"
    rf"decimals|decimalcolnumbers|startdata|enddata|smallskip|medskip)(?![a-zA-Z]){_OPTION}"
    r"|\\(?:cline|cmidrule|noalign|tablewidth|tabletypesize|tablecolumns|tablenum|tablerefs|"
    rf"tabcolsep|label|tablevspace)(?:\([a-z]*\))?\s*{GROUP}"
)
_PROSE = (
    r"\\(?:tablecaption|caption\*?|tablecomments|tablefoot|tablenotetext\s*\{[^}]*\}|cutinhead|"
    rf"sidehead){_OPTION}\s*({GROUP})"
)
_SPAN = rf"\s*\\(?:multicolumn\s*\{{\s*([0-9]{{1,3}})\s*\}}\s*{GROUP}|(twocolhead))\s*(.*)"
_MARK = rf"\s*{NOTE_MARK}[^\s{NOTE_MARK})]*"


class Row(NamedTuple):
    line: int  # from zero
    cells: list[str]
    spans: list[int]  # for each cell, the column at which the text that covers it stands


class Table(NamedTuple):
    names: list[str]
    units: list[str]
    rows: list[Row]
    prose: list[tuple[int, str]]  # captions, notes and headings, with their lines


def is_latex(lines: list[str]) -> bool:
    """Or only the rows of a table, as a paper takes them in from another file."""
    head = "\n".join(lines[:5000])
    if "\\" not in head:
        return False
    rows = sum(bool(re.search(r"&.*(?:\\\\|\\nl)\s*(?:%.*)?$", line[:5000])) for line in lines[:50])
    marked = re.search(rf"(?m)^[^%#\n]*\\(?:begin\s*\{{{_KINDS}\}}|startdata|documentclass)", head)
    return bool(marked) or rows * 2 > sum(bool(line.strip()) for line in lines[:50])


def read(file: SourceFile, options: ReadOptions) -> Source:
    lines = all_lines(file, "a file of LaTeX", options.encoding)
    text = _expanded("\n".join(re.sub(r"(?<!(?<!\\)\\)%.*", "", line) for line in lines))
    tables = [table for span in _spans(text) if (table := _table(text, *span)).rows]
    placed = [k + 1 for k, table in enumerate(tables) if names_a_position(table.names)]
    wanted = options.table or (placed[0] if len(placed) == 1 else None)
    titled = [(next((words for _, words in t.prose), ""), t) for t in tables]
    if not tables:
        raise InputError(
            f"{file.name} is LaTeX, but holds no table.", "Convert the file that does."
        )
    table = choose_table(titled, wanted, file.name)
    check_width(len(table.rows[0].cells), file.name)
    source = read_as_csv(_as_csv(table), file.name, "LaTeX", replace(options, delimiter=","))
    noted = (r for r in table.rows if any(NOTE_MARK in r.cells[k] for k in _angles(table, r)))
    if row := next(noted, None):
        source.info.notices.append(
            f"{file.name}, line {row.line + 1}: the position has a footnote, which is left out: "
            f"{quoted(' '.join(row.cells))}. Check that it gives no other equinox."
        )
    return source


def _expanded(text: str) -> str:
    """With the author's own commands that take no argument written out."""
    pattern = rf"\\(?:(?:re)?newcommand\*?\s*\{{?|def\s*)\\([a-zA-Z]+)\}}?\s*({GROUP})"
    own = {m[1]: m[2].replace("\n", " ") for m in re.finditer(pattern, text) if len(m[2]) < 200}
    # Papers define the journals' own again, in ways that only TeX can follow.
    own = {name: body for name, body in own.items() if "\\" in plain(f"\\{name}")}
    own = {name: body[1:-1] for name, body in own.items() if "\\" not in plain(body)}
    text = re.sub(pattern, _blank, text)
    return re.sub(r"\\([a-zA-Z]+)", lambda m: f"{{{own[m[1]]}}}" if m[1] in own else m[0], text)


def _blank(match: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", match[0])


def _spans(text: str) -> list[tuple[int, int, int, int]]:
    """Of each table: where its surroundings begin, its body begins and ends, and they end."""
    spans: list[tuple[int, int, int, int]] = []
    for start in re.finditer(_START, text):
        if spans and start.start() < spans[-1][2]:
            continue
        end = text.find(f"\\end{{{start[1]}}}", start.end())
        end = len(text) if end < 0 else end
        opened = text.rfind(r"\begin{table", 0, start.start())
        inside = opened > text.rfind(r"\end{table", 0, start.start())
        closed = max(text.find(r"\end{table", end), end)
        spans.append(
            (opened if inside else start.start(), start.end(), end, closed if inside else end)
        )
    return spans or [(0, 0, len(text), len(text))]


def _table(text: str, before: int, start: int, end: int, after: int) -> Table:
    first = text.count("\n", 0, start)
    prose = [
        (text.count("\n", 0, match.start()) if "head" in match[0][:10] else -1, plain(match[1]))
        for match in re.compile(_PROSE).finditer(text, before, after)
    ]
    body = re.sub(_PROSE, _blank, text[start:end])
    # A longtable has its header twice, and a footer, above its rows.
    body = re.sub(r"(?s)\\endfirsthead.*\\end(?:head|foot|lastfoot)|\\endhead", _blank, body)
    body = re.sub(r"(?s)\\enddata.*", _blank, body)
    body = re.sub(
        rf"\\tablehead\s*({GROUP})",
        lambda m: "\n" * m[0].count("\n", 0, m.start(1) - m.start()) + m[1][1:-1] + r"\\",
        body,
    )
    body = re.sub(
        rf"\\(?:shortstack|makecell|thead)(?:\[\w*\])?{GROUP}",
        lambda m: m[0].replace("\\\\", " "),
        body,
    )
    rows, line = [], first
    for piece in re.split(_ROW_END, re.sub(_RULES, _blank, body)):
        row = _row(line + piece.count("\n", 0, len(piece) - len(piece.lstrip())), piece)
        line += piece.count("\n")
        if len(set(row.spans)) == 1 and row.cells[0] and not has_numbers(row.cells[:1]):
            prose.append((row.line, row.cells[0]))  # a heading across the table
        elif any(row.cells):
            rows.append(row)
    top = next((k for k, row in enumerate(rows) if _is_data(row)), len(rows))
    return _with_names(rows[:top], rows[top:], prose)


def _row(line: int, tex: str) -> Row:
    cells, spans = list[str](), list[int]()
    for cell in re.split(r"(?<!\\)&", tex):
        span = re.match(_SPAN, cell, re.DOTALL)
        width = max(1, int(span[1] or 2)) if span else 1
        spans += [len(cells)] * width
        cells += [plain(span[3] if span else cell), *[""] * (width - 1)]
    return Row(line, cells, spans)


def _is_data(row: Row) -> bool:
    cells = [re.sub(_MARK, "", cell) for cell in row.cells if cell]
    counting = cells == [str(k + 1) for k in range(len(cells))]
    years = r"[12][0-9]{3}(?:\.0)?"
    numbers = [cell for cell in cells if not re.fullmatch(years, cell)]
    return has_numbers(numbers) and not counting and not names_a_position(cells)


def _with_names(header: list[Row], rows: list[Row], prose: list[tuple[int, str]]) -> Table:
    """Each column is named by all that stands above it. The parts of one angle become one cell."""
    width = max((len(row.cells) for row in (*header, *rows[:1])), default=0)
    header = [
        row for row in header if not all(re.fullmatch(r"\(?[0-9]{1,2}\)?|", c) for c in row.cells)
    ]
    names, units, starts = list[str](), list[str](), list[int]()
    for k in range(width):
        above = [
            (re.sub(_MARK, "", row.cells[row.spans[k]]), row.spans[k] < k)
            for row in header
            if k < len(row.cells)
        ]
        angle = [(w, more) for w, more in above if parse_name(w).quantity in ("ra", "dec")]
        own = [words for words, more in above if words and not more]
        if angle and angle[-1][1] and all(map(_is_unit, own)):
            units[-1] = ""
            continue
        words = [w for w, _ in above if w]
        unit = next((w for w in words[1:] if _is_unit(w)), "")
        words = [w for w in words if w != unit]
        if angle:  # of "Position (B1950)" above it, only the frame belongs in the name
            place = words.index(angle[-1][0])
            frames = [parse_name(f"ra {w}").hint for w in words[:place]]
            words = words[place:] + [f"({hint.equinox or hint.system})" for hint in frames if hint]
        names.append(" ".join(words))
        units.append(unit)
        starts.append(k)
    if len(starts) < width:
        bounds = list(zip(starts, [*starts[1:], None], strict=True))
        rows = [
            row._replace(cells=[" ".join(filter(None, row.cells[a:b])) for a, b in bounds])
            if len(row.cells) <= width
            else row
            for row in rows
        ]
    return Table(names if header else [], units, rows, prose)


def _is_unit(words: str) -> bool:
    return is_unit(words.strip("()[] ")) or bool(
        re.fullmatch(r"""[(\[]?[hmsd°′″'" :]+[)\]]?""", words)
    )


def _angles(table: Table, row: Row) -> list[int]:
    names = table.names[: len(row.cells)]
    return [k for k, name in enumerate(names) if parse_name(name).quantity in ("ra", "dec")]


def _as_csv(table: Table) -> bytes:
    """With each row on the line that it has in the file, wherever there is room."""

    def joined(cells: list[str]) -> str:
        line = io.StringIO()
        csv.writer(line, quoting=csv.QUOTE_ALL, lineterminator="").writerow(cells)
        return line.getvalue()

    lines = [f"# {words}" for line, words in table.prose if line < 0]
    if table.names:
        pairs = zip(table.names, table.units, strict=True)
        lines.append(joined([f"{n} ({u.strip('()[]')})" if u else n for n, u in pairs]))
    body = [(line, f"# {words}") for line, words in table.prose if line >= 0]
    for row in table.rows:
        cells = row.cells.copy()
        for k in _angles(table, row):
            bare = re.sub(_MARK, "", cells[k])
            cells[k] = bare if NUMBER.fullmatch(bare) else cells[k]
        body.append((row.line, joined(cells)))
    for line, words in sorted(body, key=lambda item: (item[0], item[1][0] != "#")):
        lines += [""] * (line - len(lines)) + [words]
    return "\n".join([*lines, ""]).encode()
