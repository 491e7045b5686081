"""Which format a file is in, and which of its tables is meant."""

import re

from newcomb.advice import fix
from newcomb.detect.found import Found
from newcomb.detect.layout.conventions import find_comment_mark
from newcomb.detect.layout.text_keys import find_text_layout
from newcomb.detect.layout.wishes import Wishes
from newcomb.errors import InputError, Notice, quoted
from newcomb.formats import foreign, workbook
from newcomb.formats.registry import marked_layout, text_of
from newcomb.formats.source_file import SourceFile
from newcomb.formats.text import cds, ipac
from newcomb.formats.text.delimited import mpc
from newcomb.formats.text.latex import reader as latex
from newcomb.formats.text.latex.markup import is_latex
from newcomb.formats.text.lines import TextFile
from newcomb.plan.keys import DESCRIBED_LAYOUTS, is_layout_key
from newcomb.plan.layout import Layout
from newcomb.vocabulary.axes import names_a_position


def find_layout(file: SourceFile, wishes: Wishes) -> Found:
    """The keys of its layout. Those that the user gives stand."""
    given = wishes.keys
    own = {key: value for key, value in given.items() if is_layout_key(key)}
    found = Found(dict(own))
    marked = marked_layout(file)
    if marked == "workbook":
        _choose_sheet(file, found)
    elif marked and "layout" not in own:
        found.decide("layout", marked, "the first bytes")
    elif "layout" not in own:
        _recognise_text(file, found, has_frame=bool(given.get("from")))
    if found.keys.get("layout") == "latex":
        _choose_tabular(file, found)
    if found.keys.get("layout") in DESCRIBED_LAYOUTS:
        return found
    text, grid = text_of(file, Layout.of(found.keys))
    if not grid and "comment" not in own and ("layout" not in own or "comment" in wishes.assumed):
        find_comment_mark(text.head(), found)
        text, _ = text_of(file, Layout.of(found.keys))
    if grid and grid.has_cells:
        found.keys["delimiter"] = "comma"
    if found.keys.get("layout") == "mpc":
        _of_records(text.head(), wishes, found)
        return found
    unused_readme = _why_no_readme(text, found)
    try:
        find_text_layout(text, wishes._replace(keys={**given, **found.keys}), found)
    except InputError as error:
        raise error.reworded(f"{error.cause_template}\n{unused_readme}".strip()) from None
    if unused_readme and (not found.keys.get("header") or "header" in found.doubted()):
        found.decide("readme", False)
        advice = f"If that is right, pass {fix(readme=False)}."
        found.notices.append(Notice("readme-not-used", f"{unused_readme} {advice}"))
    return found


def _recognise_text(file: SourceFile, found: Found, *, has_frame: bool) -> None:
    """A format that describes its columns, or LaTeX; or else nothing."""
    layout = Layout.of(found.keys)
    text = TextFile(file, layout.encoding, layout)
    head = text.head()
    if isinstance(layout.readme, str):
        found.decide("layout", "cds", "a ReadMe is given")
    elif layout.spans("bytes") or layout.spans("words"):
        found.decide("layout", "fixed" if layout.spans("bytes") else "words", "the plan's columns")
    elif cds.is_mrt(text):
        found.decide("layout", "mrt", "a description at the top")
    elif layout.readme is None and _has_readme(text, layout):
        found.decide("layout", "cds", "the ReadMe beside it")
    elif mpc.is_mpc(head):
        found.decide("layout", "mpc", "records of 80 columns")
    elif is_latex(head):
        found.decide("layout", "latex", "its commands")
    else:
        for notice in foreign.refuse_by_lines(head, file.name, has_frame=has_frame):
            found.notices.append(notice)
            found.guessed.add("layout")
        if ipac.is_ipac(head):
            found.decide("layout", "ipac", "a header between bars")


def _of_records(head: list[str], wishes: Wishes, found: Found) -> None:
    """What the Minor Planet Center's format says of its columns."""
    if mpc.is_mpc(head):
        found.keys.setdefault("lines", f"{mpc.first_record(head)}-")
    if "epoch" not in wishes.keys:
        found.decide("epoch", "date", "that of each record")
    if "rows" not in wishes.keys:  # type A is already turned from B1950
        found.decide("rows", [{"column": "type", "equals": ["A"], "from": "fk5:J2000"}])


def _has_readme(text: TextFile, layout: Layout) -> bool:
    try:
        cds.description_of(text, layout)
    except cds.NoDescription:
        return False
    return True


def _why_no_readme(text: TextFile, found: Found) -> str:
    """Why a ReadMe beside the file is no help. That matters if the file has no header."""
    is_placed = found.keys.get("layout") in ("fixed", "latex")
    if is_placed or "readme" in found.keys or not cds.readmes_beside(text.file.path):
        return ""
    try:
        cds.description_of(text, Layout.of(found.keys))
    except cds.NoDescription as error:
        return f"The ReadMe beside the file is not used: {error.cause_template}"
    return ""


def _choose_sheet(file: SourceFile, found: Found) -> None:
    """The only one with a position, or with anything. Those that can be seen come first."""
    if found.keys.get("table"):
        return
    filled = {name: sheet for name, sheet in workbook.sheets(file).items() if sheet.top.width}
    if seen := {name: sheet for name, sheet in filled.items() if not sheet.is_hidden}:
        hidden = [name for name in filled if name not in seen and _names_a_position(filled[name])]
        if len(hidden) == 1 and not any(map(_may_hold_a_position, seen.values())):
            found.notices.append(_hidden_sheet(hidden[0], seen))
        else:
            filled = seen
    placed = [name for name, sheet in filled.items() if _names_a_position(sheet)]
    if len(placed) == 1:
        found.decide("table", placed[0], "the only sheet with a position")
    elif len(filled) == 1:
        found.decide("table", next(iter(filled)), "the only sheet that is not empty")


def _names_a_position(sheet: workbook.Sheet) -> bool:
    return any(names_a_position([cell or "" for cell in row]) for row in sheet.top.iter_rows())


def _may_hold_a_position(sheet: workbook.Sheet) -> bool:
    numbers = (
        sum(bool(re.match(r"[+-]?[0-9]", cell or "")) for cell in row)
        for row in sheet.top.iter_rows()
    )
    return _names_a_position(sheet) or max(numbers, default=0) >= 2


def _hidden_sheet(name: str, seen: dict[str, workbook.Sheet]) -> Notice:
    return Notice(
        "hidden-sheet",
        f"The sheet {quoted(name)} is hidden, but is read, since no other holds a position. If "
        f"that is right, pass {fix(table=name)}; if not, {fix(table=next(iter(seen)))}.",
    )


def _choose_tabular(file: SourceFile, found: Found) -> None:
    """The only table with a position. A number from the user counts each part of one."""
    found.keys.setdefault("continuations", not found.keys.get("table"))
    if not found.keys.get("table"):
        tables = latex.tables_in(file, Layout.of(found.keys))
        placed = [k for k, table in enumerate(tables, 1) if names_a_position(table.names)]
        if len(placed) == 1:
            found.decide("table", placed[0], "the only table with a position")
