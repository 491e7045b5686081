"""Find a column of magnitudes in any band. It only helps to tell stars apart."""

import re

from newcomb.detect.roles.evidence import Candidate, Candidates

_NAME = r"(?i)\w{0,3}mag|mag_?\w{0,3}|phot_\w+_mag|magnitude"
_VISUAL = r"(?i)(v|g|hp|vt)_?mag|mag_?[vg]|phot_g_mean_mag"


def any_magnitude(columns: Candidates) -> str | None:
    """The visual one if there is one, or else the first."""
    found = [c for c in columns.all if _may_be_one(c) and columns.numbers(c) is not None]
    found.sort(key=lambda c: (c.quantity != "magnitude", not re.fullmatch(_VISUAL, c.label)))
    return found[0].label if found else None


def _may_be_one(column: Candidate) -> bool:
    if column.error or (re.match("[a-z]_", column.label) and column.column.description):
        return False  # the CDS's e_Vmag, n_Vmag and u_Vmag
    return bool(
        column.column.ucd.lower().startswith("phot.mag") or re.fullmatch(_NAME, column.label)
    )
