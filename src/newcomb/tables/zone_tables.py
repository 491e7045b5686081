"""Tables of zone corrections on disk. docs/zones.md gives the format."""

import io
import os
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import IO

import numpy as np
import polars as pl

from newcomb.core.zones import (
    Fk4Table,
    MagnitudeTable,
    MagnitudeZone,
    PlaceTable,
    Table,
    ZoneCorrections,
)
from newcomb.detect.opening import opened
from newcomb.errors import InputError, printable, quoted
from newcomb.formats.model import FORMAT_VERSION
from newcomb.formats.text.lines import small_file_lines
from newcomb.plan.model import Plan
from newcomb.safe_output import PathLike
from newcomb.theory.constants import Array
from newcomb.vocabulary.cells import as_text, numbers, thousands_mark
from newcomb.vocabulary.units import parse_unit

_TERMS = ("dra_cosdec", "ddec", "dpmra_cosdec", "dpmdec")
_KEYS = (
    {"dec_deg"},
    {"dec_deg", "ra_h"},
    {"dec_deg", "ra_deg"},
    {"dec_min_deg", "dec_max_deg", "mag"},
)
# Any other column is a note. One that is only nearly right is an error.
_BEARING = r"d(?:elta)?_?(?:ra|de|pm|mu)(?!te|nge|scr)|(?:ra|dec?|mag|pm)(?:[_ ]|$)"
_FORMAT = (
    "Give dec_deg; or dec_deg with ra_h or ra_deg; or dec_min_deg, dec_max_deg and "
    "mag. Then any of "
    "dra_cosdec_UNIT, ddec_UNIT, dpmra_cosdec_UNIT_per_cy and dpmdec_UNIT_per_cy (or _per_yr)."
)


def read_zone_corrections(paths: PathLike | Sequence[PathLike]) -> ZoneCorrections:
    """Read one table of zone corrections, or several, which then add.

    Args:
        paths: One file or several. `"fk5-fk4"` stands for the tables of the FK5 itself, unless
            there is a file of that name.

    Examples:
        >>> zones, star = newcomb.read_zone_corrections("fk5-fk4"), newcomb.Stars(100, -60)
        >>> zones.remove(zones.apply(star)).to_sexagesimal()
        '06 40 00.0000 -60 00 00.000'
    """
    paths = [paths] if isinstance(paths, str | os.PathLike) else paths
    tables: list[Table] = []
    for path in paths:
        is_built_in = str(path).lower() == "fk5-fk4" and not os.path.isfile(path)
        if is_built_in and any(isinstance(table, Fk4Table) for table in tables):
            raise InputError(
                "fk5-fk4 is given twice, and would count twice.",
                "Give it once.",
                code="options-conflict",
            )
        tables += published() if is_built_in else [_read(path)]
    return ZoneCorrections(tables, [printable(os.path.basename(path)) for path in paths])


@cache
def published() -> tuple[Fk4Table, ...]:
    """FK5 − FK4 (Fricke, Schwan & Lederle 1988). Each file has its source and its licence."""
    folder = Path(__file__).with_name("fk5_fk4")
    return tuple(Fk4Table(_read(folder / f"by_{key}.csv")) for key in ("dec", "place", "magnitude"))


def _numbers(path: PathLike) -> tuple[str, dict[str, Array]]:
    """The columns that bear on the corrections. It is read as any other table is."""
    name, text = printable(os.fspath(path)), "\n".join(small_file_lines(path, "a zone table"))
    version = re.search(r"(?m)^# newcomb zone corrections, format ([0-9]{1,6})", text)
    if version and int(version[1]) > FORMAT_VERSION:
        raise InputError(
            f"{name} was written by a later newcomb.", "Upgrade newcomb.", code="newer-version"
        )
    key = re.search(r"(?im)^[^#\n]*?\b(dec_(?:min_)?deg)", text) or re.search("(dec_deg)", text)
    if key is None:
        raise InputError(f"{name} is no table of zone corrections.", _FORMAT, code="bad-zone-table")
    with opened(io.StringIO(text), Plan({"dec": key[1]})) as table:
        info, batches = table.info, list(table.batches)
    data = pl.concat(batch.data for batch in batches)
    lines = np.concatenate([np.asarray(batch.numbers) for batch in batches])
    # Where semicolons separate the cells, a comma is a decimal point.
    marks, found = ".," if "semicolon" in info.format else info.decimal_marks, {}
    for column in (c.name for c in info.columns if re.match(_BEARING, c.name.strip().lower())):
        cells = data[column].alias("")
        values, _ = numbers(cells, marks, thousands_mark(as_text(cells)))
        for row in np.flatnonzero(np.isnan(values))[:1].tolist():
            raise InputError(
                f"{name}, line {lines[row]}, column {printable(column)}: "
                f"{quoted(cells[row] or '')} is not clearly a number.",
                "Fill every cell, with a decimal point and nothing between the thousands; write 0 "
                "where there is no correction.",
                code="bad-zone-table",
            )
        found[column.strip().lower()] = values
    for batch in batches:
        for fault in (fault for fault in batch.faults if len(fault.rows) and not fault.columns):
            raise InputError(
                f"{name}, line {batch.numbers[fault.rows[0]]} {fault.cause}.",
                "Correct it.",
                code="bad-zone-table",
            )
    return name, found


def _read(path: PathLike) -> PlaceTable | MagnitudeTable:
    name, columns = _numbers(path)
    names, rows = list(columns), len(next(iter(columns.values()), ()))
    keys, terms, seen = {}, np.zeros((rows, 4)), set[str]()
    for column, values in columns.items():
        term = next((term for term in _TERMS if column.startswith(f"{term}_")), None)
        if term:
            unit = parse_unit(column.removeprefix(f"{term}_"), "rate" if "pm" in term else "angle")
            if unit is None or (unit.of_time and "ra" not in term) or term in seen:
                raise InputError(
                    f"{name}: the column {quoted(column)} is repeated, or has no fitting unit.",
                    _FORMAT,
                    code="bad-zone-table",
                )
            terms[:, _TERMS.index(term)] = values * unit.factor
            seen.add(term)
        else:
            keys[column] = values
    if set(keys) not in _KEYS or not seen or rows < 2:
        raise InputError(
            f"{name}: {quoted(', '.join(names), 200)} with {rows} rows is no table of "
            "zone corrections.",
            _FORMAT,
            code="bad-zone-table",
        )
    if any(abs(values).max() > 90 for key, values in keys.items() if key.startswith("dec")):
        raise InputError(
            f"{name} has a declination beyond the pole.", "Correct it.", code="bad-zone-table"
        )
    return _by_magnitude(name, keys, terms) if "mag" in keys else _by_place(name, keys, terms)


def _by_place(name: str, keys: dict[str, Array], terms: Array) -> PlaceTable:
    ra_deg = keys["ra_h"] * 15 if "ra_h" in keys else keys.get("ra_deg", np.zeros(len(terms)))
    decs, i = np.unique(keys["dec_deg"], return_inverse=True)
    ras, j = np.unique(ra_deg % 360, return_inverse=True)
    gaps = InputError(
        f"{name} is not a whole grid of two declinations or more.",
        "Give every RA for every declination.",
        code="bad-zone-table",
    )
    if len(decs) < 2 or len(decs) * len(ras) > len(terms):
        raise gaps
    grid = np.full((len(decs), len(ras), 4), np.nan)
    grid[i, j] = terms
    if np.isnan(grid).any():
        raise gaps
    if len(clash := np.flatnonzero((grid[i, j] != terms).any(axis=1))):
        raise InputError(
            f"{name} has two values at Dec {decs[i[clash[0]]]:g}, RA {ras[j[clash[0]]]:g} degrees.",
            "Give each place once; 0h and 24h must agree.",
            code="bad-zone-table",
        )
    return PlaceTable(decs, ras, grid)


def _by_magnitude(name: str, keys: dict[str, Array], terms: Array) -> MagnitudeTable:
    zones: list[MagnitudeZone] = []
    for low, high in sorted(set(zip(keys["dec_min_deg"], keys["dec_max_deg"], strict=True))):
        rows = (keys["dec_min_deg"] == low) & (keys["dec_max_deg"] == high)
        magnitudes, order = np.unique(keys["mag"][rows], return_index=True)
        if low >= high or (zones and low < zones[-1].dec_max_deg) or len(order) < rows.sum():
            raise InputError(
                f"{name}: the zone from {low:g} to {high:g} is empty, overlaps another or "
                "repeats a magnitude.",
                "Correct it.",
                code="bad-zone-table",
            )
        zones.append(MagnitudeZone(low, high, magnitudes, terms[rows][order]))
    return MagnitudeTable(zones)


def write_zone_table(stream: IO[bytes], table: PlaceTable, remark: str) -> None:
    lines = [
        f"# newcomb zone corrections, format {FORMAT_VERSION}",
        f"# {printable(remark)}",
        "dec_deg,ra_deg,dra_cosdec_mas,ddec_mas,dpmra_cosdec_mas_per_yr,dpmdec_mas_per_yr",
    ]
    for dec, row in zip(table.dec_deg, table.terms, strict=True):
        for ra, terms in zip(table.ra_deg, row, strict=True):
            lines.append(
                f"{dec:g},{ra:g},{terms[0]:.4f},{terms[1]:.4f},{terms[2]:.6f},{terms[3]:.6f}"
            )
    stream.write("".join(f"{line}\n" for line in lines).encode())
