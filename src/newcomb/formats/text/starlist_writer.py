"""Starlists, as Keck takes them: a name in 15 characters, the position, its equinox, and fields."""

import re
from collections import Counter
from typing import IO

import numpy as np
import polars as pl

from newcomb.advice import option
from newcomb.core.frames import Frame, frame_of_equinox
from newcomb.errors import InputError, Notice, Remark, counted, quoted
from newcomb.formats.model import Batch
from newcomb.formats.new_columns import CONSTELLATION
from newcomb.formats.output import Meanings, Output, renamed
from newcomb.formats.text.delimited.source_list import KEY, MOTIONS, VALUE, field_pattern
from newcomb.formats.values.portable import to_text
from newcomb.theory.constants import AU_PER_CENTURY_PER_KM_S, RAD_PER_MAS
from newcomb.vocabulary.cells import flags
from newcomb.vocabulary.row_frames import frame_in_heading, setting

_NAME_WIDTH = 15
_DRIFT_YEARS, _LEAST_DRIFT_ARCSEC = 50, 0.003  # from B1950 to J2000
# Columns of these names become fields. Any other goes into the comment, where it moves nothing.
_FIELDS = r"(?i)[a-z]?mag|b-[vr]|rotmode|rotdest|wrap|raoffset|decoffset|lgs"
_NOTHING = r"[^\s\S]"  # a pattern that no text matches
_NOTICES = {
    "starlist-long": (
        "the name is longer than the 15 characters that Keck reads, and is written whole"
    ),
    "starlist-unnamed": "there is no name, so one is made of the row's number",
    "starlist-marked": "the name would start a comment, so _ is put before it",
    "starlist-left": "there is no new position, so the line is a comment",
    "starlist-apparent": "the place is an apparent one, and is written as it was",
}


def write(stream: IO[bytes], output: Output) -> None:
    meanings = output.meanings
    if not (meanings and output.frame and "ra" in meanings.new):
        raise InputError(
            "A starlist holds only the places of a conversion to a frame with one equinox.",
            f"Choose another {option('format')}.",
            code="options-conflict",
        )
    writer = _Writer(output, meanings, output.frame)
    for batch in output.batches:
        stream.write(writer.text(batch))
    stream.write(_joined(pl.Series([line for _, line in writer.comments(np.inf)], dtype=pl.String)))
    output.notices += writer.drift_notices()
    for kind, count in writer.counts.items():
        output.notices.append(
            Remark(kind, f"In {counted(count)} {_NOTICES[kind]}: {quoted(writer.examples[kind])}.")
        )


def _joined(lines: pl.Series) -> bytes:
    return str((lines + "\n").str.join("").item()).encode()


def _equinox(frame: Frame, notices: list[Notice]) -> str:
    """A starlist has a year, and no word for the system."""
    if frame.system == "icrs":
        notices.append(
            Remark(
                "icrs-as-2000",
                "ICRS is written as the equinox 2000.0, which a starlist takes for FK5, up to 32 "
                f"mas away. To be exact, pass {option('to')} fk5.",
            )
        )
        return "2000.0"
    if not frame.equinox or frame != frame_of_equinox(frame.equinox.year):
        raise InputError(
            f"A starlist cannot say that its positions are in {frame}.",
            f"Pass {option('to')} fk5 or {option('to')} fk4, or choose another {option('format')}.",
            code="format-cannot-hold",
        )
    return repr(round(frame.equinox.year, 4))


def _sexagesimal(size: pl.Expr, decimals: int, turn: int) -> pl.Expr:
    """Rounded once, as a whole, so that no part shows sixty."""
    second = 10**decimals
    ticks = (size * 3600 * second).round().cast(pl.Int64) % (turn * 3600 * second)
    parts = (ticks // (3600 * second), ticks // (60 * second) % 60, ticks // second % 60)
    whole = pl.concat_str((p.cast(pl.String).str.zfill(2) for p in parts), separator=" ")
    return pl.concat_str(whole, (ticks % second).cast(pl.String).str.zfill(decimals), separator=".")


def _fixed(values: pl.Series, decimals: int) -> pl.Series:
    return (values + 0.0).cast(pl.Decimal(scale=decimals), strict=False).cast(pl.String)


class _Writer:
    def __init__(self, output: Output, meanings: Meanings, frame: Frame) -> None:
        self.names, self.meanings = output.names, meanings
        self.equinox = _equinox(frame, output.notices)
        self.counts, self.examples = Counter[str](), dict[str, str]()
        self._comments = self._rows = 0
        self._drifting, self._worst_drift = 0, (0.0, "")  # in arcseconds, with the star's name
        placing = (name for stem, name in meanings.new.items() if stem != CONSTELLATION.name)
        skipped = {*placing, *meanings.replaced, meanings.name}
        self.listed = "more" in self.names  # it was read from a list, and has that list's tail
        self.others = [name for name in self.names if name not in skipped]

    def text(self, batch: Batch) -> bytes:
        data = renamed(batch.data, self.names)
        ra, dec = (data[self.meanings.new[stem]] for stem in ("ra", "dec"))
        names = self._names(data)
        sign = pl.when(pl.lit(dec) < 0).then(pl.lit("-")).otherwise(pl.lit("+"))
        place = pl.select(
            pl.concat_str(
                _sexagesimal(pl.lit(ra) / 15, 5, 24),
                sign + _sexagesimal(pl.lit(dec).abs(), 4, 360),
                pl.lit(self.equinox),
                separator=" ",
            )
        ).to_series()
        lines = names + " " + place + self._tail(data, dec)
        self._measure_drift(data, names)
        if lines.has_nulls():
            lines = lines.fill_null(self._unconverted(data, names, lines.is_null()))
        self._rows += data.height
        numbers = np.asarray(batch.numbers, np.int64)
        if data.height and (between := self.comments(numbers[-1])):
            order = np.argsort([*numbers, *(number for number, _ in between)], kind="stable")
            lines = lines.append(pl.Series([line for _, line in between])).gather(order)
        return _joined(lines.str.strip_chars_end())

    def comments(self, before: float) -> list[tuple[int, str]]:
        """The next of the input's comment lines, but for those that state the old frame."""
        found = [c for c in self.meanings.comments[self._comments :] if c[0] < before]
        self._comments += len(found)
        return [
            (number, line.lstrip() if line.lstrip().startswith("#") else f"# {line}")
            for number, line in found
            if not (setting(line) or frame_in_heading(line) or re.match("!(?:Data|Comment)", line))
        ]

    def _count(self, kind: str, rows: pl.Series, cells: pl.Series) -> None:
        if count := int(flags(rows).sum()):
            self.counts[kind] += count
            self.examples.setdefault(kind, cells.filter(rows)[0].strip())

    def _measure_drift(self, data: pl.DataFrame, names: pl.Series) -> None:
        """A star that nears us seems to speed up, and without its parallax nothing says so."""
        stems = ("pm_ra_cosdec", "pm_dec", "parallax", "radial_velocity")
        if not data.height or not set(stems) <= self.meanings.new.keys():
            return
        east, north, parallax_mas, km_s = (data[self.meanings.new[s]].to_numpy() for s in stems)
        # The perspective acceleration is 2 μ (dr/dt) / r; half of it, times t², is the drift.
        nearing_per_year = (
            abs(km_s) * (AU_PER_CENTURY_PER_KM_S / 100) * np.maximum(parallax_mas, 0) * RAD_PER_MAS
        )
        arcsec = np.nan_to_num(np.hypot(east, north) / 1000 * nearing_per_year * _DRIFT_YEARS**2)
        self._drifting += int(np.count_nonzero(arcsec > _LEAST_DRIFT_ARCSEC))
        worst = int(arcsec.argmax())
        self._worst_drift = max(self._worst_drift, (float(arcsec[worst]), names[worst].strip()))

    def drift_notices(self) -> list[Notice]:
        arcsec, name = self._worst_drift
        text = (
            "A starlist has no parallax or radial velocity, so it cannot show how the proper "
            f"motion changes in {counted(self._drifting)}. {_DRIFT_YEARS} years from the equinox, "
            f"{quoted(name)} will be off by {arcsec:.2g} arcsec, and that grows as the square of "
            "the time. An equinox near the date of use keeps it small."
        )
        return [Remark("starlist-drift", text)] if self._drifting else []

    def _names(self, data: pl.DataFrame) -> pl.Series:
        numbers = "row" + pl.int_range(
            self._rows + 1, self._rows + data.height + 1, eager=True
        ).cast(pl.String)
        names = (
            _words(data[self.meanings.name]) if self.meanings.name else numbers.clear(len(numbers))
        )
        self._count("starlist-unnamed", names.is_null(), numbers)
        names = names.fill_null(numbers)
        self._count("starlist-marked", names.str.contains("^[#!]"), names)
        names = names.str.replace("^[#!]", "_${0}")
        placed = data[self.meanings.new["ra"]].is_not_null()
        self._count("starlist-long", (names.str.len_chars() > _NAME_WIDTH) & placed, names)
        return names.str.pad_end(_NAME_WIDTH)

    def _motions(self, data: pl.DataFrame, dec_deg: pl.Series) -> dict[str, pl.Series]:
        """In seconds of time without cos Dec, and in arcseconds, a year; and at what date."""
        new = self.meanings.new
        if "pm_dec" not in new:
            return {}
        east, north = data[new["pm_ra_cosdec"]], data[new["pm_dec"]]
        if (north.is_not_null() & ((data[new["epoch"]] - float(self.equinox)).abs() > 0.01)).any():
            raise InputError(
                "A telescope applies a starlist's motions from the date of its equinox, and these "
                "positions are for another date.",
                f"Leave {option('to_epoch')} out.",
                code="format-cannot-hold",
            )
        seconds = east / (15_000 * dec_deg.radians().cos())
        found = {"pmra": _fixed(seconds, 7), "pmdec": _fixed(north / 1000, 6)}
        if self.meanings.lick_motions:
            found = {"pmra": _fixed(east, 3), "pmdec": _fixed(north, 3)}
        for key in {"epoch", "pmepoch"}.intersection(self.names) if self.listed else ():
            dates = _words(data[key])
            found[key] = dates.zip_with(north.is_null(), dates.str.replace(".+", self.equinox))
        return found

    def _tail(self, data: pl.DataFrame, dec_deg: pl.Series) -> pl.Series:
        """The fields, and then the comment. A list's own stay in their order."""
        empty = pl.repeat("", data.height, eager=True)
        tail = " " + to_text(data["more"]).fill_null("") if self.listed else empty
        if self.listed and "frame" in self.meanings.replaced and "frame" in self.names:
            tail = _without(tail, to_text(data["frame"]))
        own, comment = tail.str.extract_groups(r"^([^#]*?)\s*(?:#\s*(.*))?$").struct.unnest()
        values = {_key(name): _words(data[name]) for name in self.others if name != "more"}
        for key in (
            set(self.meanings.replaced) - {*MOTIONS, "epoch", "pmepoch"} if self.listed else ()
        ):
            own = (
                own.str.replace(rf"\s{field_pattern(key)}{VALUE};?", "")
                if re.fullmatch(KEY, key)
                else own
            )
        comment = values.pop("comment", comment) if self.listed else comment
        motions, notes = self._motions(data, dec_deg), empty
        values = {key: value for key, value in values.items() if key not in motions}
        for key, value in [*motions.items(), *values.items()]:
            old = rf"\s{field_pattern(key)}{VALUE};?" if re.fullmatch(KEY, key) else _NOTHING
            is_field = key in motions or re.fullmatch(_FIELDS, key)
            if self.listed and key in MOTIONS and key not in motions:
                continue  # they were not used, and stay as they were
            had = own.str.contains(old)
            field = f" {key.lower() if is_field and not had.any() else key}=" + value
            own = own.zip_with(~had, _replaced(own, old, field.fill_null("")))
            fits = ~had & ~value.str.contains(r"[\s#]") & bool(is_field)
            own += field.zip_with(fits.fill_null(False), empty)
            notes += field.zip_with((~had & ~fits & value.is_not_null()).fill_null(False), empty)
        remark = (comment.fill_null("") + notes).str.strip_chars().replace("", None)
        return own + (" # " + remark).fill_null("")

    def _unconverted(self, data: pl.DataFrame, names: pl.Series, rows: pl.Series) -> pl.Series:
        """The row as it was. Only an apparent place may go to the telescope so."""
        old = [n for n in self.names if n not in (*self.meanings.new.values(), self.meanings.name)]
        old = old[: old.index("more" if self.listed else old[-1]) + 1]
        cells = pl.DataFrame([_words(data[name]).alias(str(k)) for k, name in enumerate(old)])
        rest = cells.select(pl.concat_str(pl.all(), separator=" ", ignore_nulls=True)).to_series()
        lines = names + " " + rest
        apparent = rows & rest.str.contains(r"^(?:[+-]?[0-9.]+ ){6}(?i:app)\b")
        self._count("starlist-apparent", apparent, names)
        self._count("starlist-left", rows & ~apparent, names)
        return lines.zip_with(apparent, "# " + lines)


def _key(name: str) -> str:
    """A column's name as one word."""
    joined = re.sub(r"[\s_]", "", name)
    return joined if re.fullmatch(_FIELDS, joined) else re.sub(r"\s+", "_", name.strip())


def _words(cells: pl.Series) -> pl.Series:
    return to_text(cells).str.replace_all(r"[\r\n\t]+", " ").str.strip_chars().replace("", None)


def _without(text: pl.Series, word: pl.Series) -> pl.Series:
    """Each text without the first of its row's word, where that stands alone."""
    padded = text.str.replace_all(r"\t", " ").str.replace("#", " #", literal=True) + " "
    parts = pl.select(pl.lit(padded).str.splitn(pl.lit(" " + word.fill_null("\0") + " "), 2))
    before, after = parts.to_series().struct.unnest()
    return (before + " " + after).fill_null(text)


def _replaced(text: pl.Series, pattern: str, new: pl.Series) -> pl.Series:
    before, after = text.str.extract_groups(rf"^(.*?){pattern}(.*)$").struct.unnest()
    return (before + new + after).fill_null(text)
