"""The columns that a match appends."""

from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from newcomb.audit.catalogue import Catalogue
from newcomb.audit.identification import Identification, in_icrs, years_of
from newcomb.core import sphere
from newcomb.core.frames import is_equatorial, label
from newcomb.core.stars import Stars, altered
from newcomb.core.threads import joined_blocks
from newcomb.formats.model import Column, TableInfo
from newcomb.matcher.stars import Indices
from newcomb.tables.appending import NewColumns
from newcomb.theory.constants import RAD_PER_ARCSEC, RAD_PER_MAS, Array, Mask
from newcomb.theory.methods import Method

_LEAST_BASELINE_YEARS = 1.0
_MOTION = "over the baseline, in ICRS"
_OF_MOTION = (
    Column(
        "pm_ra_cosdec_baseline", "mas/yr", "pos.pm;pos.eq.ra", f"In RA times cos(Dec) {_MOTION}"
    ),
    Column("pm_dec_baseline", "mas/yr", "pos.pm;pos.eq.dec", f"In Dec {_MOTION}"),
    Column("pm_ra_cosdec_baseline_error", "mas/yr", "stat.error;pos.pm;pos.eq.ra", "Its error"),
    Column("pm_dec_baseline_error", "mas/yr", "stat.error;pos.pm;pos.eq.dec", "Its error"),
    Column("baseline_years", "yr", "time.duration", "The reference's epoch less the old one"),
)


def match_columns(
    old: Catalogue,
    reference: Catalogue,
    identified: Identification,
    least_probability: float,
    method: Method,
    info: TableInfo,
) -> NewColumns:
    """`info` is that of the old table."""
    found = identified.found
    matched = found.matched(least_probability)
    star, second = identified.reference.rows[found.star].T
    has_second = matched & (found.star[:, 1] >= 0)
    names = reference.names
    if names is None:
        names = pl.Series(np.arange(len(reference.stars)) + 1)
    stars, frame = reference.stars, reference.stars.frame
    axes = ("ra", "dec") if is_equatorial(frame) else ("lon", "lat")
    magnitude = np.full(len(stars), np.nan) if reference.magnitude is None else reference.magnitude
    separation_arcsec = _separation_rad(found.offset) / RAD_PER_ARCSEC

    def of_match(values: Array) -> pl.Series:
        return pl.Series(np.where(matched, values, np.nan), nan_to_null=True)

    pairs = [
        (
            Column("match_id", "", "meta.id.cross", "The counterpart's identifier"),
            _cells(names, star, matched),
        ),
        (
            Column("match_probability", "", "stat.probability", "That of the likeliest candidate"),
            pl.Series(found.probability[:, 0].round(6)),
        ),
        (
            Column("match_separation_arcsec", "arcsec", "pos.angDistance", "At the old epoch"),
            of_match(separation_arcsec.round(5)),
        ),
        (
            Column("runner_up_id", "", "meta.id.cross", "The next likeliest candidate"),
            _cells(names, second, has_second),
        ),
        (
            Column("runner_up_probability", "", "stat.probability", "Its probability"),
            of_match(np.where(has_second, found.probability[:, 1].round(6), np.nan)),
        ),
        *(
            (
                Column(f"match_{axis}", "deg", "", f"The counterpart's, in {label(frame)}"),
                of_match(values[star]),
            )
            for axis, values in zip(axes, (stars.ra_deg, stars.dec_deg), strict=True)
        ),
        (
            Column("match_magnitude", "mag", "phot.mag", "The counterpart's magnitude"),
            of_match(magnitude[star]),
        ),
    ]
    taken = {c.name.lower() for c in (*info.columns, *_OF_MOTION, *(c for c, _ in pairs))}
    for column in reference.kept_columns:
        name = column.name
        while name.lower() in taken:
            name = f"match_{name}"
        taken.add(name.lower())
        kept = replace(column, name=name, ucd=column.ucd.removesuffix(";meta.main"))
        pairs.append((kept, _cells(reference.kept.get_column(column.name), star, matched)))
    work = partial(_baseline_motions, old.stars, stars, identified, method)
    motions = joined_blocks(work, len(star))
    pairs += zip(_OF_MOTION, (of_match(values.round(5)) for values in motions), strict=True)
    data = pl.DataFrame([series.alias(column.name) for column, series in pairs])
    return NewColumns.spread(
        data, [column for column, _ in pairs], identified.old.rows, len(old.stars)
    )


def _cells(series: pl.Series, rows: Indices, given: Mask) -> pl.Series:
    return series.gather(pl.Series(np.where(given, rows, np.nan), nan_to_null=True).cast(pl.UInt32))


def _separation_rad(offset: Array) -> Array:
    sine = np.hypot(*offset.T)
    return np.asarray(np.arcsin(np.where(sine <= 1, sine, np.nan)))


def _at_their_own_dates(stars: Stars, rows: Indices, method: Method) -> tuple[Stars, Array]:
    stars = altered(stars, covariance=None)[rows]
    years = years_of(stars)
    return stars if stars.frame == "icrs" else in_icrs(stars, years, method), years


def _baseline_motions(
    old: Stars, reference: Stars, identified: Identification, method: Method, block: slice
) -> list[Array]:
    """From the old place, less its catalogue's systematic error, to the reference's."""
    axes, found = identified.matcher.old[block], identified.found
    start, start_years = _at_their_own_dates(old, identified.old.rows[block], method)
    rows = identified.reference.rows[found.star[block, 0]]
    end, end_years = _at_their_own_dates(reference, rows, method)
    baseline = end_years - start_years
    per_year = 1 / RAD_PER_MAS / np.where(abs(baseline) >= _LEAST_BASELINE_YEARS, baseline, np.nan)
    r, east, north = sphere.triad(end.ra_deg, end.dec_deg)
    way = r - sphere.direction(start.ra_deg, start.dec_deg)
    way -= sphere.tangent(found.shift[block], axes.east, axes.north)
    motion = sphere.components(way, east, north) * per_year[:, None]
    # The scatter is known along the old catalogue's axes.
    cos2 = np.minimum(np.vecdot(east, axes.east) ** 2, 1)[:, None]
    variance = found.sigma[block] ** 2 * cos2 + found.sigma[block, ::-1] ** 2 * (1 - cos2)
    return [*motion.T, *(np.sqrt(variance) * abs(per_year)[:, None]).T, baseline]
