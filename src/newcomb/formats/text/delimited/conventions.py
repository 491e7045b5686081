"""What an observatory's format fixes, so that its files do not say it: units, and columns."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from newcomb.advice import fix, option
from newcomb.errors import Notice
from newcomb.formats.model import Column
from newcomb.formats.text.delimited.line_kinds import is_content, is_rule
from newcomb.formats.text.delimited.source_list import GROUPS, KEY, MOTIONS, SourceList
from newcomb.formats.text.lines import TextFile
from newcomb.vocabulary import cells
from newcomb.vocabulary.row_frames import setting

_MOST_KEYS = 200
# A little beyond Barnard's star; and beyond all but some fifty stars.
_FASTEST_ARCSEC_YR, _RARE_ARCSEC_YR = 11.0, 2.5
_KECK = {"pmra": "s/yr", "pmdec": "arcsec/yr"}


def with_fields(rows: SourceList, text: TextFile, start: int) -> tuple[SourceList, pl.Series]:
    """With a column for every key in the file, however far down; and some rows with motions."""
    keys, commented, moving = dict[str, None](), False, list[pl.Series]()
    for chunk in (c for c in text.chunks(start) if b"=" in c.data or b"#" in c.data):
        lines = pl.Series([chunk.data.decode()]).str.split("\n").explode()
        lines = lines.filter(lines.str.contains(r"^\s*[^\s#].*[=#]"))
        more = rows.groups(lines)["more"]
        commented |= bool(more.str.contains("#").any())
        more = more.str.replace("#.*", "")
        found = more.str.extract_all(rf"(?:^|\s){KEY}\s*=").explode().drop_nulls()
        for key in (word.strip(" \t=") for word in found.unique(maintain_order=True)):
            keys |= dict.fromkeys(MOTIONS if key.lower() in MOTIONS else [key])
        moving.append(lines.filter(more.str.contains(r"(?i)pm(?:ra|dec)\s*=")).head(1000))
    wanted = tuple(keys)[:_MOST_KEYS]
    kept = {*rows.parts, *["more"] * bool(wanted or commented)}
    parts = (*(name for name in GROUPS if name in kept), *["comment"] * commented)
    names = [*parts, *(f"{key}_field" if key in (*parts, "more") else key for key in wanted)]
    some = pl.concat([pl.Series([], dtype=pl.String), *moving])
    return replace(rows, names=names, parts=parts, keys=wanted), some


def motion_units(rows: SourceList, moving: pl.Series, text: TextFile) -> dict[str, str]:
    """Keck's are seconds of time and arcseconds a year. Lick has the same keys, in mas a year."""
    if "pmra" not in rows.keys:
        return {}
    found = dict(zip(rows.names, rows.split(moving)[0], strict=True))
    dec_deg = cells.floats(found["dec"].str.extract(r"([0-9]+)"))
    east, north = (cells.numbers(found[key])[0] for key in MOTIONS)
    speed = np.hypot(15 * east * np.cos(np.radians(np.minimum(dec_deg + 0.5, 90))), north)
    # In an apparent row, Keck takes them for tracking rates.
    speed = speed[(speed > 0) & ~cells.flags(moving.str.contains(r"(?i)\sapp\b"))]
    usual = float(np.median(speed)) if len(speed) else 0.0
    if usual > _FASTEST_ARCSEC_YR:
        text.notices.append(
            Notice(
                "starlist-units",
                "pmra and pmdec are too large for Keck's units, and are read in Lick's: mas/yr, "
                f"with cos Dec. If they are in others, pass {option('pm_ra_unit')} and "
                f"{option('pm_dec_unit')}.",
            )
        )
        return dict.fromkeys(MOTIONS, "mas/yr")
    licks = {"pmepoch", "pri"}.intersection(rows.keys) or any(
        re.match(r"!(?:Data|Comment)", line) for _, line in text.ledger.comments
    )
    if usual and (licks or usual > _RARE_ARCSEC_YR or not rows.framed):
        text.notices.append(
            Notice(
                "starlist-units",
                "pmra and pmdec are read in Keck's units: seconds of time and arcseconds a year. "
                f"If the list is for Lick, pass {fix(pm_unit='mas/yr')}.",
            )
        )
    return _KECK


def field_columns(rows: SourceList) -> dict[str, Column]:
    """Beside Apache Point's CSys, Date is the equinox."""
    names = rows.names[len(rows.parts) :]
    dated = "csys" in map(str.lower, names)
    return {
        name: Column(name, optional=True, alias="equinox" * (dated and name.lower() == "date"))
        for name in names
    }


def starlink_columns(lines: list[str]) -> dict[str, Column]:
    """A tab table may give the numbers of RA and Dec, from zero (Starlink System Note 75)."""
    rule = next((k for k, line in enumerate(lines[:200]) if is_rule(line) and "\t" in line), 0)
    settings = dict(filter(None, map(setting, lines[:rule])))
    names = [name.strip() for name in lines[rule - 1].split("\t")] if rule else []
    found = {}
    for key, ucd in (("ra_col", "pos.eq.ra;meta.main"), ("dec_col", "pos.eq.dec;meta.main")):
        number = settings.get(key, "")
        if number.isdecimal() and int(number) < len(names) and is_content(lines[rule - 1]):
            found[names[int(number)]] = Column(names[int(number)], ucd=ucd)
    return found


def in_hours(settings: Mapping[str, str], sample: list[str]) -> bool:
    """GBT and GILDAS count RA in hours even where it is a decimal number."""
    return "head" in settings or any(re.search(r"(?i)\sEQ\s+[12][0-9]{3}", row) for row in sample)
