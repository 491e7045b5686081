"""What an observatory's format fixes, so that its files do not say it: units, and columns."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from newcomb.advice import fix, option
from newcomb.detect.found import Found
from newcomb.errors import Notice
from newcomb.formats.text.delimited.line_kinds import split
from newcomb.formats.text.delimited.source_list import GROUPS, KEY, MOTIONS, SourceList
from newcomb.formats.text.ledger import has_numbers, is_starred
from newcomb.formats.text.lines import TextFile
from newcomb.line_numbers import LineNumbers
from newcomb.vocabulary import cells
from newcomb.vocabulary.names import parse_name

_MOST_KEYS = 200
# A little beyond Barnard's star; and beyond all but some fifty stars.
_FASTEST_ARCSEC_YR, _RARE_ARCSEC_YR = 11.0, 2.5
_KECK = {"pmra": "s/yr", "pmdec": "arcsec/yr"}


def with_fields(
    rows: SourceList, text: TextFile, start: int, stop: int | None
) -> tuple[SourceList, pl.Series]:
    """With a column for every key in the file, however far down; and some rows with motions."""
    keys, commented, moving = dict[str, None](), False, list[pl.Series]()
    for chunk in (c for c in text.chunks(start, stop) if b"=" in c.data or b"#" in c.data):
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
    kept = {*rows.parts, "more"} if wanted or commented else rows.parts
    parts = tuple(name for name in GROUPS if name in kept) + (("comment",) if commented else ())
    names = [*parts, *(f"{key}_field" if key in (*parts, "more") else key for key in wanted)]
    some = pl.concat([pl.Series([], dtype=pl.String), *moving])
    return replace(rows, names=names, parts=parts, keys=wanted), some


def motion_units(
    rows: SourceList, moving: pl.Series, head: list[str]
) -> tuple[dict[str, str], list[Notice]]:
    """Keck's are seconds of time and arcseconds a year. Lick has the same keys, in mas a year."""
    if "pmra" not in rows.keys:
        return {}, []
    found = dict(zip(rows.names, rows.split(moving)[0], strict=True))
    dec_deg = cells.floats(found["dec"].str.extract(r"([0-9]+)"))
    east, north = (cells.numbers(found[key])[0] for key in MOTIONS)
    speed = np.hypot(15 * east * np.cos(np.radians(np.minimum(dec_deg + 0.5, 90))), north)
    # In an apparent row, Keck takes them for tracking rates.
    speed = speed[(speed > 0) & ~cells.flags(moving.str.contains(r"(?i)\sapp\b"))]
    usual = float(np.median(speed)) if len(speed) else 0.0
    for_keck, for_lick = fix(pm_ra_unit="s/yr", pm_dec_unit="arcsec/yr"), fix(pm_unit="mas/yr")
    if usual > _FASTEST_ARCSEC_YR:
        text = (
            "pmra and pmdec are too large for Keck's units, and are read in Lick's: mas/yr, with "
            f"cos Dec. If that is right, pass {for_lick}; if not, {option('pm_ra_unit')} and "
            f"{option('pm_dec_unit')}."
        )
        return dict.fromkeys(MOTIONS, "mas/yr"), [Notice("starlist-units", text, columns=MOTIONS)]
    licks = {"pmepoch", "pri"}.intersection(rows.keys) or any(
        re.match(r"!(?:Data|Comment)", line) for line in head
    )
    if usual and (licks or usual > _RARE_ARCSEC_YR or not rows.most_rows_framed):
        text = (
            "pmra and pmdec are read in Keck's units: seconds of time and arcseconds a year. If "
            f"that is right, pass {for_keck}; if the list is for Lick, {for_lick}."
        )
        return _KECK, [Notice("starlist-units", text, columns=MOTIONS)]
    return _KECK, []


def find_comment_mark(head: list[str], found: Found) -> None:
    """The VLBI Field System keeps the first column for a star, which also comments out a row.

    Elsewhere a star may begin a name, as in SIMBAD's "* alf Cen".
    """
    if not any(map(is_starred, head)):
        return
    numeric = {k: line for k, line in enumerate(head, 1) if has_numbers(line.split())}
    starred = [number for number, line in numeric.items() if line.startswith("*")]
    others = [line for line in numeric.values() if line[0] not in "*#"]
    if starred and others and all(line[0].isspace() for line in others):
        found.decide("comment", "*", "it starts the remarks, and the rows are set in")
        text = (
            f"Lines that start with * are skipped as comments, though {len(starred):,} of them "
            f"hold numbers. If that is right, pass {fix(comment='*')}; if those are rows, "
            f"{fix(comment=False)}."
        )
        found.notices.append(Notice("comment-mark-assumed", text, lines=LineNumbers.of(starred)))


def in_hours(settings: Mapping[str, str], sample: list[str]) -> bool:
    """GBT and GILDAS count RA in hours even where it is a decimal number."""
    if "head" in settings or "coordmode" in settings:
        return True
    return any(re.search(r"(?i)\sEQ\s+[12][0-9]{3}", row) for row in sample)


def decimal_marks(sample: list[str], delimiter: str, names: list[str]) -> str:
    """The marks that, somewhere in the sample, cannot stand between thousands."""
    marks = set()
    angles = [parse_name(name).quantity in ("ra", "dec") for name in names]
    may_have_commas = any("," in line and (delimiter != "," or '"' in line) for line in sample)
    for line in sample if may_have_commas else ():
        for cell, angle in zip(split(line, delimiter), angles, strict=False):
            match = re.fullmatch(r"[+−-]?[0-9 :]+([.,])[0-9]+", cell)
            if match and (angle or not re.fullmatch(r"[+−-]?[1-9][0-9]{0,2}[.,][0-9]{3}", cell)):
                marks.add(match[1])
    return "".join(sorted(marks)) or "."
