"""Read one batch into Stars, as a Reading prescribes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from newcomb.advice import fix, option
from newcomb.core import of_date
from newcomb.core.conversion import Conversion, date_needed
from newcomb.core.frames import Frame, in_full, is_apparent, is_of_date
from newcomb.core.star_columns import VALUES
from newcomb.core.stars import Stars, altered, arrays_of, assemble, epoch_or_default
from newcomb.formats.model import Batch, TableInfo, another_header
from newcomb.read.cell_reader import CellReader
from newcomb.read.observations import MISSING, Observations, impossible
from newcomb.read.reading import Reading
from newcomb.read.row_frames import Index, Planned, Said, equinoxes_in, gathered, taken
from newcomb.theory.constants import MAS_PER_DEG, Array, Mask
from newcomb.theory.epochs import Years
from newcomb.theory.methods import METHODS, Method
from newcomb.vocabulary import cells
from newcomb.vocabulary.axes import names_a_position
from newcomb.vocabulary.dates import Dates
from newcomb.vocabulary.roles import ROLE
from newcomb.vocabulary.row_frames import NoFrame

_BESIDE = ("magnitude", "position_angle")  # read, but no part of Stars
_REMEDIES = {
    NoFrame.UNSTATED: f"Give the frame of such rows with {option('source')}",
    NoFrame.APPARENT: "Give its mean place",
    NoFrame.UNKNOWN: "Correct it",
}


class StarBatch(NamedTuple):
    """The rows of one batch that are in one frame, as a step gets them.

    A bad row has no position, so that it is not converted.
    """

    batch: Batch
    stars: Stars
    magnitude: Array | None
    position_angle_deg: Array | None
    target_date: Array | None
    seen: Observations
    among: Index = None  # the rows of the whole batch
    stated: Frame | None = None  # if each had its own equinox, and they are now at a common one


def parse_batch(info: TableInfo, reading: Reading, batch: Batch) -> list[StarBatch]:
    rule = reading.rows
    groups = rule.groups(batch, info.sections)
    if rule.single:
        return [_parse(CellReader(info, reading, batch), groups, batch, info)]
    parts = []
    for said, index in _apart_by_epoch(groups, info, reading, batch):
        frame = rule.used(said)
        own = reading.in_frame(frame) if isinstance(frame, Frame) else reading
        part = taken(batch, index, reading.columns_seen)
        reader = CellReader(info, own, part, (index, batch.data.height))
        parts.append(_parse(reader, {said: None}, batch, info)._replace(among=index))
    return parts


def _apart_by_epoch(
    groups: dict[Said, Index], info: TableInfo, reading: Reading, batch: Batch
) -> Iterator[tuple[Said, Index]]:
    """Rows with no epoch at all go by themselves, since the step has its own default for those."""
    years = (
        None
        if reading.epoch is not None
        else reading.row_epochs.years(batch, info.epoch_lines, "J")
    )
    for said, index in groups.items():
        if years is None or not np.isnan(years).any():
            yield said, index
            continue
        rows = np.arange(batch.data.height) if index is None else index
        undated = np.isnan(years[rows])
        yield from ((said, part) for part in (rows[undated], rows[~undated]) if len(part))


def in_one_frame(
    parts: list[StarBatch], frame: Frame, method: Method = METHODS["almanac"]
) -> Stars:
    """The stars of a batch in its own order, each at its own epoch."""
    if len(parts) == 1 and parts[0].stars.frame == frame:
        return parts[0].stars
    found = []
    for stars in (rows.stars for rows in parts):
        if stars.epoch is None and is_of_date(stars.frame):
            raise date_needed(stars.frame, option("epoch"))
        epoch = epoch_or_default(stars)
        conversion = Conversion(stars.frame, frame, method)
        dated = altered(stars, epoch=epoch)
        found.append(conversion.apply(dated, Years(epoch, stars.frame.scale))[0])
    height = sum(map(len, found))
    values = {
        name: gathered(
            [(p.among, getattr(s, name)) for p, s in zip(parts, found, strict=True)], height
        )
        for name in arrays_of(found[0])
    }
    return assemble(frame, values)


def _parse(
    reader: CellReader, frames: dict[Said, Index], whole: Batch, info: TableInfo
) -> StarBatch:
    reading, batch = reader.reading, reader.batch
    faults, position = reader.faults, {*reading.ra.columns, *reading.dec.columns}
    unsigned = set() if reading.dec.sign else {reading.dec.column}
    for fault in batch.faults:
        needed = {"any": set(reading.columns), "position": position, "sign": unsigned}[
            fault.needed_for
        ]
        if not fault.cause:
            faults.words[fault.rows] = True
        elif not fault.columns or needed & set(fault.columns):
            faults.add(fault.rows, [], fault.cause, fault.remedy)
    unsplit = faults.bad.copy()
    _check_frames(reader, frames)
    not_mean_places = faults.bad & ~unsplit
    stars = _stars(reader, reading.row_epochs.years(batch, info.epoch_lines, reading.frame.scale))
    if info.lines and faults.bad.any():
        unread = faults.bad & ~not_mean_places & np.isnan(stars.ra_deg + stars.dec_deg)
        _count_misfits(reader, unsplit | unread, whole)
    magnitude, angle = (reader.number(n) if n else None for n in map(reading.numbers.get, _BESIDE))
    if angle is not None:
        number = replace(reading.numbers["position_angle"], optional=True)
        reader.reject(abs(angle) > 360, angle, number, "is no position angle")
    target_date = reader.dates(reading.target_date, reading.target_scale, measured=False)
    reader.watch_for_signs()
    reader.watch_for_frames(info.sections)
    _refuse_another_header(reader, whole, info)
    stars.ra_deg[faults.bad | faults.words] = np.nan
    _note_gaps(reader, stars, target_date)
    reader.seen.bad, reader.seen.suspect = faults.summary(), faults.suspects
    rows = StarBatch(batch, stars, magnitude, angle, target_date, reader.seen)
    is_mean_of_date = is_of_date(stars.frame) and not is_apparent(stars.frame)
    return _at_one_equinox(rows, reader) if reading.rows.own_equinoxes and is_mean_of_date else rows


def _at_one_equinox(rows: StarBatch, reader: CellReader) -> StarBatch:
    """An epoch that is not given is the equinox, as ever; and the other way round."""
    stars, angle_deg = rows.stars, rows.position_angle_deg
    equinox = equinoxes_in(cells.as_text(reader.cells(reader.reading.rows.columns[0])))
    if stars.epoch is None:
        stars = altered(stars, epoch=equinox)
        reader.seen.counts["epoch is equinox"] += int(np.count_nonzero(~np.isnan(stars.ra_deg)))
    equinox = np.where(np.isnan(equinox), epoch_or_default(stars), equinox)
    inward = partial(of_date.to_fixed, method=reader.reading.method, equinox=equinox)
    if angle_deg is not None:
        angle_deg = of_date.turned_angle_deg(angle_deg, stars, inward)
    return rows._replace(stars=inward(stars), position_angle_deg=angle_deg, stated=stars.frame)


def _count_misfits(reader: CellReader, rows: Mask, whole: Batch) -> None:
    """Those of them that have digits for a position. Nines and zeros are placeholders."""
    reading, indices = reader.reading, np.flatnonzero(rows)
    parts = (
        reader.cells(name).gather(indices) for name in reading.ra.columns + reading.dec.columns
    )
    text = pl.select(
        pl.concat_str(list(map(cells.as_text, parts)), separator=" ", ignore_nulls=True)
    )
    # A line that could not be split stands whole in the first column.
    lines = whole.data.to_series().gather(
        indices if reader.among is None else reader.among[indices]
    )
    texts = text.to_series().replace("", None).fill_null(cells.as_text(lines))
    numeric = texts.str.contains(r"[0-9][\s:.,hd]+[+−-]?\s?[0-9]|[0-9]{5}")
    placeholder = texts.str.contains(r"99[\s:]+99") | ~texts.str.contains("[1-8]")
    reader.seen.counts["misfit"] += int((numeric & ~placeholder).sum())


def _note_gaps(reader: CellReader, stars: Stars, target_date: Array | None) -> None:
    """The lines for the notices that a step gives about missing values, under their codes."""
    placed = ~np.isnan(stars.ra_deg + stars.dec_deg)
    reader.seen.counts["with a position"] += int(np.count_nonzero(placed))
    if placed.any():
        reader.seen.last_line = int(
            reader.batch.numbers[len(placed) - 1 - int(placed[::-1].argmax())]
        )
    if isinstance(reader.reading.epoch, Dates) and stars.epoch is not None:
        reader.note("epoch-missing", placed & np.isnan(stars.epoch))
    if target_date is not None:
        reader.note("date-missing", placed & np.isnan(target_date))
    if stars.pm_ra_cosdec_mas_yr is not None and stars.pm_dec_mas_yr is not None:
        half = np.isnan(stars.pm_ra_cosdec_mas_yr) != np.isnan(stars.pm_dec_mas_yr)
        reader.note("half-motion-in-rows", placed & half)


def _refuse_another_header(reader: CellReader, whole: Batch, info: TableInfo) -> None:
    """Even --on-error blank must not pass over it: the rows below would be read by the old one."""
    names = [column.name.strip().lower() for column in info.columns]
    for row in np.flatnonzero(reader.faults.bad)[:200].tolist() if info.lines else ():
        place = row if reader.among is None else int(reader.among[row])
        texts = [str(cell).strip() for cell in whole.data.row(place) if cell is not None]
        words = texts[0].split() if len(texts) == 1 else texts
        numbers = sum(word.lstrip("+-")[:1].isdecimal() for word in words)
        if numbers < 2 and names_a_position(words) and [w.lower() for w in words] != names:
            raise another_header(reader.faults.place(row))


def _stars(reader: CellReader, row_epochs: Array | None) -> Stars:
    """`row_epochs` replace the table's, where they are not NaN."""
    reading = reader.reading
    ra_cells, dec_cells = reader.cells(reading.ra.column), reader.cells(reading.dec.column)
    if reading.ra.column == reading.dec.column:
        ra_cells, dec_cells = cells.split_position(ra_cells)
    ra_deg = reader.angle(reading.ra, ra_cells, "ra")
    dec_deg = reader.angle(reading.dec, dec_cells, "dec")
    if (ra_deg == 0).any():
        reader.faults.suspect(
            "zero-position",
            (ra_deg == 0) & (dec_deg == 0),
            [reading.ra.column, reading.dec.column],
            "is exactly zero, and is converted",
            "If it means unknown, leave both cells empty",
        )
    if any(n.needs_cosdec for n in (*reading.numbers.values(), *reading.errors.values())):
        reader.cos_dec = np.cos(np.radians(dec_deg))

    numbers = _numbers(reader)
    epoch = reader.dates(reading.epoch, reading.frame.scale)
    dec_epoch = reader.dates(reading.dec_epoch, reading.frame.scale)
    if row_epochs is not None:
        own = ~np.isnan(row_epochs)
        reader.seen.counts["own epoch"] += int(np.count_nonzero(own & ~np.isnan(ra_deg)))
        usual = reading.frame.default_epoch.years(reading.frame.scale) if epoch is None else epoch
        epoch = np.where(own, row_epochs, usual)
        dec_epoch = None if dec_epoch is None else np.where(own, row_epochs, dec_epoch)
    if epoch is not None and dec_epoch is not None:
        # Dec is carried to the epoch of RA. A star without motion gets the mean of the two.
        motion = np.where(
            np.isnan(numbers.get("pm_ra", np.nan)), np.nan, numbers.get("pm_dec", np.nan)
        )
        shift_deg = np.nan_to_num(motion * (epoch - dec_epoch)) / MAS_PER_DEG
        dec_deg = np.clip(dec_deg + shift_deg, -90, 90)
        mean = (np.fmin(epoch, dec_epoch) + np.fmax(epoch, dec_epoch)) / 2
        epoch = np.where(np.isnan(motion), mean, np.where(np.isnan(dec_epoch), np.nan, epoch))
    if reading.default_epoch and epoch is not None and np.isnan(epoch).any():
        undated = np.isnan(epoch)
        reader.note("defaulted", undated & ~np.isnan(ra_deg))
        epoch = np.where(undated, reading.default_epoch.years(reading.frame.scale), epoch)
    values = {VALUES[q].attribute: v for q, v in numbers.items() if q in VALUES}
    if reading.errors:
        values["covariance"] = _covariance(reader, epoch)
    return assemble(reading.frame, {**values, "ra_deg": ra_deg, "dec_deg": dec_deg, "epoch": epoch})


def _numbers(reader: CellReader) -> dict[str, Array]:
    """The motion in its two components, the parallax and the radial velocity."""
    planned = reader.reading.numbers
    numbers = {q: reader.number(n) for q, n in planned.items() if q not in _BESIDE}
    if "pm" in numbers:
        reader.reject(numbers["pm"] < 0, numbers["pm"], planned["pm"], "is a negative total motion")
    for quantity, rows in impossible(numbers, reader.reading).items():
        cause = f"is not a possible {ROLE[quantity].words}, but is used"
        reader.faults.suspect(
            "unlikely-value",
            rows,
            planned[quantity].columns,
            cause,
            f"{MISSING}; otherwise check the unit",
        )
    if "pm" in numbers:
        # No motion needs no direction.
        angle = np.where(numbers["pm"] == 0, 0.0, np.radians(numbers["pm_angle"]))
        half = np.isnan(angle) != np.isnan(numbers["pm"])
        numbers["pm_ra"] = numbers["pm"] * np.sin(angle)
        numbers["pm_dec"] = np.where(half, 0.0, numbers["pm"] * np.cos(angle))
    return numbers


def _check_frames(reader: CellReader, groups: dict[Said, Index]) -> None:
    """A row that has a position is bad, unless its frame is known and the step can take it."""
    reading, faults = reader.reading, reader.faults
    rule, columns = reading.rows, list(reading.rows.columns)

    def placed(index: Index) -> Mask:
        text = cells.as_text(reader.cells(reading.dec.column)).str.strip_chars()
        rows = ~cells.is_null_text(text)
        return rows if index is None else rows & np.isin(np.arange(len(rows)), index)

    for said, index in groups.items():
        frame = rule.used(said)
        if isinstance(frame, NoFrame):
            quoting = [] if frame is NoFrame.UNSTATED else columns
            remedy = _REMEDIES[frame]
            if frame is NoFrame.UNKNOWN and columns:
                remedy += f"; or, if the column holds no frames, pass {fix(ignore=columns)}"
            faults.add(placed(index), quoting, frame.value, remedy)
        elif (
            rule.overruled
            and said not in (rule.overruled, NoFrame.UNSTATED)
            and not isinstance(said, Planned)
        ):
            cause = (
                f"is not {rule.overruled}, so the list is mixed, and {option('source')} cannot "
                "overrule it"
            )
            faults.add(placed(index), columns, cause, f"Pass {fix(overrule=False)}")
        elif frame != reading.frame:
            cause = f"is not {reading.frame}, the frame of the other rows"
            faults.add(placed(index), columns, cause, "Convert the list to one frame first")
        elif said is NoFrame.UNSTATED and rule.guessed:
            cause = f"states no frame, and is taken to be in {frame}"
            remedy = f"If it is, pass {fix(source=in_full(frame))}; if not, give its frame instead"
            faults.suspect("row-frame-assumed", placed(index), [], cause, remedy)
        elif isinstance(said, Planned) and said.stated not in (frame, NoFrame.UNSTATED):
            remedy = f"It is read as {frame}, as the plan's [[rows]] ask"
            faults.suspect(
                "row-frame-overruled", placed(index), columns, "states another frame", remedy
            )


def _covariance(reader: CellReader, epoch: Array | None) -> Array:
    reading, order = reader.reading, list(VALUES)
    size = 2 if reading.errors.keys() <= {"ra", "dec"} else 6
    sigma = np.full((reader.batch.data.height, size), np.nan)
    for quantity, number in reading.errors.items():
        values = reader.number(number)
        reader.reject(values < 0, values, number, "is a negative error")
        sigma[:, order.index(quantity)] = values
    # An unknown error leaves its whole row and column unknown.
    covariance: Array = np.einsum("ni,nj,ij->nij", sigma, sigma, np.eye(size))
    for (a, b), number in reading.correlations.items():
        values = reader.number(number)
        reader.faults.add(
            abs(values) > 1, [number.column], "is outside -1 to 1, so it is not a correlation"
        )
        i, j = order.index(a), order.index(b)
        covariance[:, i, j] = covariance[:, j, i] = values * sigma[:, i] * sigma[:, j]
    # Errors that hold at the mean epochs grow, and gain a correlation, away from them.
    scale = reading.frame.scale
    now = reading.frame.default_epoch.years(scale) if epoch is None else epoch
    for axis, dates in reading.mean_epochs.items():
        i, j = order.index(axis), order.index(f"pm_{axis}")
        elapsed = np.asarray(now - np.asarray(reader.dates(dates, scale)))[:, None]
        covariance[:, i] += elapsed * covariance[:, j]
        covariance[:, :, i] += elapsed * covariance[:, :, j]
    return covariance
