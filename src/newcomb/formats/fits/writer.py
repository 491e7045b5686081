"""A FITS binary table, written a batch at a time."""

import re
import textwrap
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
import polars as pl
from astropy.io import fits

from newcomb.core.frames import Frame, is_equatorial
from newcomb.errors import OutputError, quoted
from newcomb.formats.fits.blocks import BLOCK
from newcomb.formats.limits import BATCH_BYTES
from newcomb.formats.model import Column
from newcomb.formats.output import Output, Settled, portable, standard_unit
from newcomb.vocabulary.phrases import keywords_of_frame

_CODES = {"uint8": "B", "int16": "I", "int32": "J", "int64": "K", "float32": "E", "float64": "D"}
_NOT_ASCII = r"[^ -~]"
_MAX_COLUMNS = 999


def escaped(text: str) -> str:
    """Text in the printable ASCII that FITS allows, with Python's backslash escapes."""
    return text.encode("unicode_escape").decode()


def set_frame(
    header: Any, frame: Frame, system_key: str = "RADESYS", equinox_key: str = "EQUINOX"
) -> None:
    """FITS takes an equinox as Besselian in FK4 and as Julian in FK5."""
    header[system_key] = frame.system.upper(), "Celestial reference frame"
    if frame.equinox:
        header[equinox_key] = frame.equinox.years(frame.scale), "[yr] Equinox"
    else:
        header.remove(equinox_key, ignore_missing=True, remove_all=True)


def add_history(header: Any, text: str) -> None:
    for line in textwrap.wrap(escaped(" ".join(text.split())), 72):
        header.add_history(line)


@dataclass
class _Plan:
    """How one column is stored."""

    dtype: Any  # NumPy's, of one item
    code: str
    repeat: int = 1
    null: int | None = None
    escape: bool = False


def _flat(series: pl.Series) -> pl.Series:
    return series.reshape((-1,)) if isinstance(series.dtype, pl.Array) else series


def _escape(text: pl.Series) -> pl.Series:
    return text.replace({cell: escaped(cell) for cell in text.unique().drop_nulls()})


def _plans(table: Settled) -> list[_Plan]:
    """One pass for what the header must know: the widths of text, and a free value for nulls."""
    plans: list[_Plan] = []
    taken: list[set[int]] = [set() for _ in table.columns]
    gaps = [False] * len(taken)
    for data in table.batches():
        for k, series in enumerate(map(portable, data)):
            flat = _flat(series)
            if k == len(plans):
                name = str(flat.dtype).lower()
                size = series.dtype.size if isinstance(series.dtype, pl.Array) else 1
                code = _CODES.get(name, "L" if flat.dtype == pl.Boolean else "A")
                plans.append(
                    _Plan(np.dtype(name if name in _CODES else "u1").newbyteorder(">"), code, size)
                )
            plan = plans[k]
            if plan.code == "A":
                odd = flat.filter(flat.str.contains(rf"{_NOT_ASCII}|\\"))
                plan.escape |= bool(odd.str.contains(_NOT_ASCII).any())
                lengths = (text.str.len_bytes().max() for text in (flat, _escape(odd)))
                plan.repeat = max(plan.repeat, *(n if isinstance(n, int) else 0 for n in lengths))
            elif flat.dtype.is_integer():
                gaps[k] |= flat.has_nulls()
                taken[k] |= set(flat.filter(flat.is_in(_null_choices(plan))).unique())
    for plan, column, used, needed in zip(plans, table.columns, taken, gaps, strict=True):
        free = (
            [choice for choice in _null_choices(plan) if choice not in used] if needed else [None]
        )
        if not free and plan.code == "K":
            raise OutputError(
                f"{quoted(column.name)} leaves no integer free to mark a null.", "Write Parquet."
            )
        if not free:
            plan.dtype, plan.code, free = np.dtype(">i8"), "K", [np.iinfo(np.int64).min]
        plan.null = free[0]
    return plans


def _null_choices(plan: _Plan) -> list[int]:
    limits = np.iinfo(plan.dtype)
    return [int(n) for n in (limits.min or limits.max, limits.max, limits.min + 1, limits.max - 1)]


def _describe(header: Any, n: int, column: Column, plan: _Plan) -> None:
    words = {
        "TTYPE": column.name,
        "TUNIT": standard_unit(column.unit, "fits"),
        "TUCD": column.ucd,
        "TCOMM": column.description,
    }
    odd = any(re.search(_NOT_ASCII, text) for text in words.values())
    for key, text in words.items():
        if text:
            header.append((f"{key}{n}", escaped(text) if odd else text), end=True)
    if len(header.cards[f"TTYPE{n}"].image) > 80:
        raise OutputError(
            f"The name {quoted(column.name)} is too long for FITS.",
            "Shorten it to 68 characters, or write another format.",
        )
    cards: list[tuple[Any, ...]] = [
        (f"TFORM{n}", f"{plan.repeat if plan.repeat > 1 else ''}{plan.code}")
    ]
    cards += [(f"TNULL{n}", plan.null)] * (plan.null is not None)
    cards += [(f"NCESH{n}", True, "These cards hold backslash escapes")] * odd
    cards += [(f"NCESC{n}", True, "These cells hold backslash escapes")] * plan.escape
    if (frame := column.frame) and not is_equatorial(frame):
        cards.append((f"NCFRM{n}", str(frame), "Celestial reference frame"))
    elif frame:
        cards.append((f"RADE{n}", frame.system.upper()))
        if frame.equinox:
            cards.append((f"EQUI{n}", frame.equinox.years(frame.scale)))
            cards += [(f"NCEQX{n}", str(frame.equinox))] * (frame.equinox.scale != frame.scale)
    header.extend(cards, end=True)


def _header(table: Settled, plans: list[_Plan], output: Output) -> Any:
    header = fits.BinTableHDU().header
    width = sum(plan.repeat * plan.dtype.itemsize for plan in plans)
    header.update(NAXIS1=width, NAXIS2=table.rows, TFIELDS=len(plans))
    for n, (column, plan) in enumerate(zip(table.columns, plans, strict=True), 1):
        _describe(header, n, column, plan)
    if output.frame:
        comments = {"EQUINOX": "[yr] Equinox"}
        for key, value in keywords_of_frame(output.frame).items():
            header[key] = value, comments.get(key, "Celestial reference frame")
    record = output.record()
    header["LONGSTRN"] = "OGIP 1.0", "Long strings continue over several cards"
    header["CREATOR"] = f"newcomb {record['version']}"
    header["NCFORMAT"] = record["format"], "Version of newcomb's conventions"
    header["NCMETHOD"] = record["method"]
    header["NCSOURCE"] = record["source"], "Frame converted from"
    for line in (f"Epochs: {record['epochs']}", *record["notices"]):
        add_history(header, line)
    return header


def _bytes(series: pl.Series, plan: _Plan) -> Any:
    flat = _flat(portable(series))
    if plan.code == "A":
        text = (_escape(flat) if plan.escape else flat).fill_null("").str.pad_end(plan.repeat, "\0")
        cells = np.frombuffer(text.str.join("").cast(pl.Binary)[0], np.uint8)
    elif plan.code == "L":
        cells = (flat.cast(pl.UInt8) * (ord("T") - ord("F")) + ord("F")).fill_null(0).to_numpy()
    else:
        flat = flat.cast(pl.Int64).fill_null(plan.null) if plan.null is not None else flat
        cells = flat.to_numpy().astype(plan.dtype).view(np.uint8)
    return cells.reshape(len(series), plan.repeat * plan.dtype.itemsize)


def write(stream: IO[bytes], output: Output) -> None:
    if len(output.columns) > _MAX_COLUMNS:
        raise OutputError(
            f"FITS holds at most {_MAX_COLUMNS} columns.", "Write Parquet or VOTable."
        )
    table = output.settled()
    plans = _plans(table)
    if changed := [
        quoted(c.name) for c, plan in zip(table.columns, plans, strict=True) if plan.escape
    ]:
        output.notices.append(
            f"FITS holds only ASCII, so the text in {', '.join(changed)} has backslash escapes. "
            "newcomb reads them back as they were."
        )
    header = _header(table, plans, output)
    stream.write((fits.PrimaryHDU().header.tostring() + header.tostring()).encode())
    step = max(1, BATCH_BYTES // header["NAXIS1"])
    for batch in table.batches():
        for data in batch.iter_slices(step):
            stream.write(
                np.hstack([_bytes(s, plan) for s, plan in zip(data, plans, strict=True)]).tobytes()
            )
    stream.write(bytes(-header["NAXIS1"] * table.rows % BLOCK))
