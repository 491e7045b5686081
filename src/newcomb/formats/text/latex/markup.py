"""Find the tables in a file of LaTeX, and cut them into rows of plain text."""

import re
from typing import NamedTuple

from newcomb.formats.text.ledger import has_numbers
from newcomb.vocabulary.tex import GROUP, plain

_KINDS = r"(?:tabular[xy]?|longtable|supertabular|(?:split)?deluxetable|planotable)\*?"
_OPTION = r"(?:\s*\[[^\]]*\])?"
# Only some kinds have a width before the columns.
_START = rf"\\begin\s*\{{({_KINDS})\}}{_OPTION}(?:\s*\{{[0-9.]*\\?[a-z]+\}}(?=\{{))?\s*({GROUP})"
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


class Row(NamedTuple):
    line: int  # from zero
    cells: list[str]
    spans: list[int]  # for each cell, the column at which the text that covers it stands


class Tabular(NamedTuple):
    rows: list[Row]
    first_data_line: int  # if the table says; else zero
    prose: list[tuple[int, str]]  # headings with their lines; captions and notes with -1
    afterword: str  # what follows the rows, as it is printed
    is_cut: bool = False  # it has no end


def is_latex(lines: list[str]) -> bool:
    """Or only the rows of a table, as a paper takes them in from another file."""
    head = "\n".join(lines[:5000])
    if "\\" not in head:
        return False
    rows = sum(bool(re.search(r"&.*(?:\\\\|\\nl)\s*(?:%.*)?$", line[:5000])) for line in lines[:50])
    marked = re.search(rf"(?m)^[^%#\n]*\\(?:begin\s*\{{{_KINDS}\}}|startdata|documentclass)", head)
    return bool(marked) or rows * 2 > sum(bool(line.strip()) for line in lines[:50])


def tabulars(lines: list[str]) -> list[Tabular]:
    text = _expanded("\n".join(re.sub(r"(?<!(?<!\\)\\)%.*", "", line) for line in lines))
    found, end = [], 0
    for start in re.finditer(_START, text):
        if start.start() < end:  # within a cell of the last
            continue
        end = text.find(f"\\end{{{start[1]}}}", start.end())
        is_cut, end = end < 0, len(text) if end < 0 else end
        opened = text.rfind(r"\begin{table", 0, start.start())
        inside = opened > text.rfind(r"\end{table", 0, start.start())
        closed = max(text.find(r"\end{table", end), end)
        around = (opened, closed) if inside else (start.start(), end)
        found.append(
            _tabular(text, (start.end(), end), around, _glue(start[2]))._replace(is_cut=is_cut)
        )
    return found or [_tabular(text, (0, len(text)), (0, len(text)), {})]


def _expanded(text: str) -> str:
    """With the author's own commands that take no argument written out."""
    pattern = rf"\\(?:(?:re)?newcommand\*?\s*\{{?|def\s*)\\([a-zA-Z]+)\}}?\s*({GROUP})"
    own = {m[1]: m[2].replace("\n", " ") for m in re.finditer(pattern, text) if len(m[2]) < 200}
    # Papers define the journals' own again, in ways that only TeX can follow.
    own = {
        n: body for n, body in own.items() if "\\" in plain(f"\\{n}") and "\\" not in plain(body)
    }
    text = re.sub(pattern, _blank, text)
    return re.sub(r"\\([a-zA-Z]+)", lambda m: own.get(m[1], m[0]), text)


def _blank(match: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", match[0])


def _glue(columns: str) -> dict[int, str]:
    """What is printed between a column and the one before it, as the point is in r@{.}l."""
    columns = re.sub(rf"\*\{{([0-9]{{1,2}})\}}({GROUP})", lambda m: m[2][1:-1] * int(m[1]), columns)
    glue, count = {}, 0
    for mark, group, letter in re.findall(
        rf"([@!<>])\s*({GROUP})|([a-zA-Z])(?:\[[^\]]*\]|{GROUP})*", columns[1:-1]
    ):
        count += bool(letter)
        if (
            mark == "@"
            and count
            and "\\" not in (words := plain(f"1{group[1:-1]} 1"))
            and words != "1 1"
        ):
            glue[count] = group[1:-1] + "{}"
    return glue


def _tabular(
    text: str, span: tuple[int, int], around: tuple[int, int], glue: dict[int, str]
) -> Tabular:
    line = text.count("\n", 0, span[0])
    prose = [
        (text.count("\n", 0, match.start()) if "head" in match[0][:10] else -1, plain(match[1]))
        for match in re.compile(_PROSE).finditer(text, *around)
    ]
    body, _, after = text[slice(*span)].partition(r"\enddata")
    data = body.find(r"\startdata")
    first_data_line = line + body.count("\n", 0, data) if body.count("\n", 0, max(data, 0)) else 0
    body = re.sub(_PROSE, _blank, body)
    # A longtable has its header twice, and a footer, above its rows.
    body = re.sub(r"(?s)\\endfirsthead.*\\end(?:head|foot|lastfoot)|\\endhead", _blank, body)
    body = re.sub(rf"\\tablehead(\s*)({GROUP})", lambda m: m[1] + m[2][1:-1] + r"\\", body)
    stacked = rf"\\(?:shortstack|makecell|thead)(?:\[\w*\])?{GROUP}"
    body = re.sub(stacked, lambda m: m[0].replace("\\\\", " "), body)
    rows = []
    for piece in re.split(_ROW_END, re.sub(_RULES, _blank, body)):
        row = _row(line + piece.count("\n", 0, len(piece) - len(piece.lstrip())), piece, glue)
        line += piece.count("\n")
        if len(set(row.spans)) == 1 and row.cells[0] and not has_numbers(row.cells[:1]):
            prose.append((row.line, row.cells[0]))  # a heading across the table
        elif any(row.cells):
            rows.append(row)
    return Tabular(rows, first_data_line, prose, plain((after + text[span[1] : around[1]])[:5000]))


def _row(line: int, tex: str, glue: dict[int, str]) -> Row:
    cells, spans, column = list[str](), list[int](), 0
    for cell in re.split(r"(?<!\\)&", tex):
        span = re.match(_SPAN, cell, re.DOTALL)
        words = span[3] if span else cell.strip()
        if column in glue:
            cells[spans[-1]] += (" " if span else glue[column]) + words if plain(words) else ""
        for k in range(max(1, int(span[1] or 2)) if span else 1):
            if column not in glue:
                spans.append(spans[-1] if k else len(cells))
                cells.append("" if k else words)
            column += 1
    return Row(line, list(map(plain, cells)), spans)
