"""The codes of the notices, as the source spells them.

A code reaches its notice in many ways. So every string of that form counts, unless it is an error's
code or is listed here as something else.
"""

import ast
import re

from support import ROOT

from newcomb.core.frames import SYSTEMS

NO_CODES = {
    *SYSTEMS, "as-written", "six-digits", "fk5-fk4", "east-west", "soma-aoki", "b1950-vla",
    "latin-1", "e-terms", "no-e-terms", "fk5-as-icrs", "plain-precession", "of-date", "zonal-error",
    "notice",
}  # fmt: skip


def _is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def notice_codes():
    paths = (ROOT / "src" / "newcomb").rglob("*.py")
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text()))]
    calls = (node for node in nodes if isinstance(node, ast.Call) and node.args)
    made = (call.args[0] for call in calls if re.search("Notice|Remark", ast.unparse(call.func)))
    named = (node.value for node in nodes if isinstance(node, ast.keyword) and node.arg == "code")
    of_errors = {node.value for node in named if _is_text(node)}
    form = r"(?!utf-)[a-z][a-z0-9]*(?:-[a-z0-9]+)+"
    others = {node.value for node in nodes if _is_text(node) and re.fullmatch(form, node.value)}
    return ({node.value for node in made if _is_text(node)} | (others - of_errors)) - NO_CODES
