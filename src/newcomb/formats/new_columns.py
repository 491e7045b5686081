"""The columns that a conversion appends: their names, and what is said about each."""

import itertools
import re
from collections.abc import Iterable

from newcomb.core.frames import Frame, is_of_date
from newcomb.core.star_columns import SUFFIX, column_name, descriptions
from newcomb.errors import Notice, Remark, quoted
from newcomb.formats.model import Column

CONSTELLATION = Column("constellation", "", "meta.id.parent", "Constellation (Roman 1987)")
CORRECTION_DATE = "date_of_place"
_CORRECTION_PLACES = ("old_ra_of_date", "old_dec_of_date", "ra_of_date", "dec_of_date")
_CORRECTION_PARTS = "(equinox|regional|individual|zonal|total)_(ra_cosdec|dec)_mas"


def free_suffix(
    base: str, stems: Iterable[str], taken: Iterable[Column], notices: list[Notice]
) -> str:
    """`base`, or `base_2` and so on: the first with which no stem makes a name that is taken."""
    names, stems = {column.name.strip().lower() for column in taken}, list(stems)
    suffixes = (base if n == 1 else f"{base}_{n}" for n in itertools.count(1))
    suffix = next(s for s in suffixes if not any(column_name(stem, s) in names for stem in stems))
    if suffix != base:
        notices.append(
            Remark(
                "names-in-use",
                f"A name is in use already, so the new columns end in {quoted(suffix)}.",
            )
        )
    return suffix


def new_columns(stems: Iterable[str], suffix: str, frame: Frame) -> dict[str, Column]:
    wanted, stated = set(stems), None if is_of_date(frame) else frame
    return {
        stem: Column(column_name(stem, suffix), *description, stated)
        for stem, description in descriptions(frame).items()
        if stem in wanted
    }


def correction_columns(names: Iterable[str]) -> set[str]:
    """Those that `correction` has appended, if it has."""
    present, places = set(names), {CORRECTION_DATE, *_CORRECTION_PLACES}
    parts = {name for name in present if re.fullmatch(_CORRECTION_PARTS, name)}
    return places | parts if places <= present else set()


def match_columns(names: Iterable[str]) -> set[str]:
    """Those that `match` has appended. They are of another catalogue, or in another frame."""
    present = list(names)
    if not {"match_id", "match_probability", "baseline_years"} <= set(present):
        return set()
    return set(present[present.index("match_id") : present.index("baseline_years") + 1])


def appended_suffixes(names: Iterable[str]) -> list[str]:
    """The suffixes of the sets of columns that earlier conversions appended, oldest first."""
    lower = dict.fromkeys(name.strip().lower() for name in names)
    matches = (re.fullmatch(rf"epoch({SUFFIX})", name) for name in lower)
    return [
        m[1] for m in matches if m and all(column_name(s, m[1]) in lower for s in ("ra", "dec"))
    ]
