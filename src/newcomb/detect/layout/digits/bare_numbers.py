"""Among bare numbers, some always have the form of a position. Their digits may deny it."""

import numpy as np
import polars as pl

from newcomb.advice import fix, option
from newcomb.core.angles import AngleUnit
from newcomb.detect.layout.digits import evidence
from newcomb.errors import InputError, quoted
from newcomb.formats.text.delimited.forms import FORMS
from newcomb.formats.text.delimited.source_list import SourceList
from newcomb.vocabulary.cells import angle_column, floats

_LEAST_ROWS = 10


def refuse_if_no_position(rows: SourceList, sample: pl.Series, name: str) -> None:
    """Only where no name, sign, mark or frame shows that the lines are a list of positions."""
    form = FORMS.get(rows.position_form)
    if not form or form.marked or rows.frame_place or sample.str.contains("[A-Za-z]").mean():
        return
    found = rows.groups(sample).filter(pl.col("ra").is_not_null())
    has_others = found["name"].is_not_null() | found["more"].is_not_null()
    if (
        found.height < _LEAST_ROWS
        or not has_others.any()
        or found["dec"].str.contains("[+−-]").any()
    ):
        return
    if doubt := _doubt(found, form.name):
        raise InputError(
            f"{name} has no header, and may hold no position. {quoted(found['ra'][0])} and "
            f"{quoted(found['dec'][0])} have the form of one, but {doubt}.",
            f"If they are RA and Dec, pass {fix(layout='list')}; otherwise give the numbers of the "
            f"words with {option('ra')} and {option('dec')}.",
            code="ambiguous-layout",
        )


def _doubt(found: pl.DataFrame, form: str) -> str:
    if form in ("numbers", "decimals"):
        runs_on = form == "numbers" and found["more"].str.contains("^[0-9]").all()
        return "more digits follow them" if runs_on and found["more"].count() else ""
    for axis in ("ra", "dec"):
        last = floats(found[axis].str.extract(r"([0-9]{1,2})(?:[.,][0-9]*)?$"))
        if evidence.sixty_bits(last.astype(np.int64), evidence.SECONDS) < 0:
            return "their last parts do not spread from 0 to 60"
    ra_deg, dec_deg = (angle_column(found[a], a, AngleUnit()).degrees for a in ("ra", "dec"))
    known = ~np.isnan(ra_deg + dec_deg)
    ra_deg, dec_deg = ra_deg[known], dec_deg[known]
    if len(dec_deg) >= _LEAST_ROWS and np.ptp(np.diff(dec_deg)) < 1e-9:
        return "the second is constant, or counts the lines"
    if len(dec_deg) < _LEAST_ROWS or dec_deg.max() >= 24 or np.ptp(dec_deg) < 12:
        return ""
    # The planets too stay under 24 degrees, but they keep to the ecliptic.
    off_ecliptic_deg = np.median(abs(dec_deg - 23.4 * np.sin(np.radians(ra_deg))))
    return "both may be times of day" if off_ecliptic_deg > 5 else ""
