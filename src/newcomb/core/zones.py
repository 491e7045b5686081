"""Corrections that depend on place and magnitude, from tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from newcomb.advice import option
from newcomb.core import of_date, sphere
from newcomb.core.conversion import Conversion, Tally
from newcomb.core.frames import Frame, is_equatorial, is_of_date, require_fixed
from newcomb.core.kernel.plan import link
from newcomb.core.stars import Stars, altered, as_floats, epoch_or_default
from newcomb.errors import InputError, Notice, Remark, counted, warn
from newcomb.theory.constants import MAS_PER_DEG, Array, Mask
from newcomb.theory.epochs import rescale
from newcomb.theory.methods import METHODS

# The year at which the position terms hold, Besselian.
TABLE_YEAR = 1950.0
# A table that comes this near a pole is continued to it, fading to zero.
_POLAR_REACH_DEG = 10.0
# Within 1′ of a pole, the shifts in RA and towards the pole fade out, which keeps the
# correction finite and one-to-one.
_CAP_DEG = 1 / 60
_MAX_STEPS = 60


def cell_of(grid: Array, values: Array) -> tuple[Any, Array]:
    """The cell of the grid that holds each value, and how far through it the value lies."""
    cell = np.clip(np.searchsorted(grid, values, "right") - 1, 0, len(grid) - 2)
    return cell, np.clip((values - grid[cell]) / (grid[cell + 1] - grid[cell]), 0, 1)[..., None]


def _on_grid(dec_deg: Array) -> Array:
    """A star on a zone's edge must stay in its zone through the rounding of a round trip."""
    return np.round(dec_deg, 9)


@dataclass(frozen=True)
class PlaceTable:
    """Terms on a grid of Dec and RA; by Dec alone if there is one RA.

    The last axis of `terms` is RA·cos δ and Dec in mas, then their motions in mas/yr.
    """

    dec_deg: Array
    ra_deg: Array
    terms: Array

    def at(self, ra_deg: Array, dec_deg: Array, magnitude: Array) -> tuple[Array, Mask]:
        decs, terms = self.dec_deg, self.terms
        if 0 < decs[0] + 90 <= _POLAR_REACH_DEG:
            decs, terms = np.r_[-90, decs], np.concatenate([0 * terms[:1], terms])
        if 0 < 90 - decs[-1] <= _POLAR_REACH_DEG:
            decs, terms = np.r_[decs, 90], np.concatenate([terms, 0 * terms[:1]])
        ras, terms = (
            np.r_[self.ra_deg, self.ra_deg[0] + 360],
            np.concatenate([terms, terms[:, :1]], axis=1),
        )
        i, north = cell_of(decs, dec_deg)
        j, east = cell_of(ras, (ra_deg - ras[0]) % 360 + ras[0])
        below, above = (terms[k, j] * (1 - east) + terms[k, j + 1] * east for k in (i, i + 1))
        covered = (_on_grid(dec_deg) >= decs[0]) & (_on_grid(dec_deg) <= decs[-1])
        return np.where(covered[..., None], below * (1 - north) + above * north, 0.0), covered


@dataclass(frozen=True)
class MagnitudeZone:
    dec_min_deg: float
    dec_max_deg: float
    magnitudes: Array
    terms: Array


@dataclass(frozen=True)
class MagnitudeTable:
    """Zones from south to north. An edge that two share belongs to the northern one."""

    zones: Sequence[MagnitudeZone]

    def at(self, ra_deg: Array, dec_deg: Array, magnitude: Array) -> tuple[Array, Mask]:
        terms, covered = np.zeros((*dec_deg.shape, 4)), np.zeros(dec_deg.shape, bool)
        dec_deg = _on_grid(dec_deg)
        for zone in self.zones:
            rows = (dec_deg >= zone.dec_min_deg) & (dec_deg <= zone.dec_max_deg)
            rows &= (magnitude >= zone.magnitudes[0]) & (magnitude <= zone.magnitudes[-1])
            for k in range(4):
                terms[..., k] = np.where(
                    rows, np.interp(magnitude, zone.magnitudes, zone.terms[:, k]), terms[..., k]
                )
            covered |= rows
        return terms, covered


@dataclass(frozen=True)
class Fk4Table:
    """A published table. It goes by the place in FK4 at B1950, whatever the stars' equinox."""

    table: PlaceTable | MagnitudeTable

    def at(self, ra_deg: Array, dec_deg: Array, magnitude: Array, frame: Frame) -> Array:
        """It is for all stars: those that are faint, or have no magnitude, just lack that term."""
        b1950 = Frame(frame.system)
        if frame == b1950:
            return self.table.at(ra_deg, dec_deg, magnitude)[0]
        matrix = link(frame, b1950, METHODS["almanac"])[:3, :3]
        r, *own = (vector @ matrix.T for vector in sphere.triad(ra_deg, dec_deg))
        place = sphere.angles_deg(r)
        terms, axes = self.table.at(*place, magnitude)[0], sphere.triad(*place)[1:]
        pairs = (sphere.tangent(terms[..., k : k + 2], *axes) for k in (0, 2))
        return np.concatenate([sphere.components(pair, *own) for pair in pairs], axis=-1)


Table: TypeAlias = PlaceTable | MagnitudeTable | Fk4Table


class ZoneCorrections:
    """The sum of some tables; `read_zone_corrections` makes one."""

    def __init__(self, tables: Sequence[Table], names: Sequence[str]) -> None:
        self._tables, self._names = tables, names

    def apply(self, stars: Stars, magnitude: Any = None) -> Stars:
        """Add the corrections, in the stars' own frame.

        Args:
            stars: The `Stars`.
            magnitude: One, or one for each star. Some tables go by magnitude.

        Examples:
            >>> star = newcomb.Stars("06:40:00 -60:00:00", epoch=1950)
            >>> newcomb.read_zone_corrections("fk5-fk4").apply(star).to_sexagesimal()
            '06 39 59.9... -59 59 59.9...'
        """
        result, beyond = corrected(self, stars, magnitude)
        warn(beyond_notices(beyond))
        return result

    def remove(self, stars: Stars, magnitude: Any = None) -> Stars:
        """Undo `apply`, with the same arguments."""
        result, beyond = uncorrected(self, stars, magnitude)
        warn(beyond_notices(beyond))
        return result


def names_of(zones: ZoneCorrections | None) -> tuple[str, ...]:
    return tuple(zones._names) if zones else ()


def require_frame(zones: ZoneCorrections, frame: Frame) -> None:
    if not is_equatorial(frame):
        raise InputError(
            f"Zone corrections go by RA and Dec, and cannot be applied in {frame}.",
            "Convert to the equatorial frame that they are for first.",
            code="zone-table-frame",
        )
    if frame.family != "fk4" and any(isinstance(table, Fk4Table) for table in zones._tables):
        raise InputError(
            f"The corrections fk5-fk4 are for positions in FK4, and these are in {frame}.",
            f"Leave them out; or, if the positions are in FK4, say so with {option('source')}.",
            code="zone-table-frame",
        )


def beyond_notices(rows: int) -> list[Notice]:
    cause = "the declination or magnitude is outside the table, or the magnitude is missing"
    return (
        [Notice("beyond-zones", f"A zone table adds nothing to {counted(rows)}: {cause}.")]
        if rows
        else []
    )


def usage_notices(
    zones: ZoneCorrections, frame: Frame, has_magnitude: bool, *, backward: bool = False
) -> list[Notice]:
    """Or an error, if they are not for that frame."""
    require_frame(zones, frame)
    step = "subtracted, in the target frame" if backward else "added, in the source frame"
    notices: list[Notice] = [
        Remark("zones-applied", f"The zone corrections in {', '.join(zones._names)} are {step}.")
    ]
    if not has_magnitude and any(isinstance(table, MagnitudeTable) for table in zones._tables):
        notices.append(
            Notice(
                "no-magnitude",
                "A table goes by magnitude, and none is known; give it with "
                f"{option('magnitude')}.",
            )
        )
    elif not has_magnitude and any(isinstance(table, Fk4Table) for table in zones._tables):
        notices.append(
            Remark(
                "magnitude-term-left-out",
                "The zone corrections for stars of magnitude 1 to 7 are left out. They need "
                f"{option('magnitude')}.",
            )
        )
    return notices


def converted(
    conversion: Conversion, zones: ZoneCorrections | None, stars: Stars, to_epoch: Any,
    magnitude: Any,
) -> tuple[Stars, Tally, int]:  # fmt: skip
    """They are added first; or, on the way to an older system, subtracted last."""
    beyond = 0
    if zones and is_of_date(stars.frame) and stars.epoch is not None:  # the tables are for B1950
        stars = of_date.to_fixed(stars, conversion.method)
        conversion = replace(conversion, source=stars.frame)
    if zones and conversion.backward:
        require_fixed(conversion.target)
    if zones and not conversion.backward:
        stars, beyond = corrected(zones, stars, magnitude)
    result, tally = conversion.apply(stars, to_epoch)
    if zones and conversion.backward:
        result, beyond = uncorrected(zones, result, magnitude)
    return result, tally, beyond


def _shift(
    zones: ZoneCorrections, stars: Stars, ra_deg: Array, dec_deg: Array, magnitude: Any
) -> tuple[Array, Array, Array, int]:
    """For stars at these places: the change in RA and Dec, in motion, and the rows left out."""
    require_fixed(stars.frame)
    require_frame(zones, stars.frame)
    magnitudes = as_floats(np.nan if magnitude is None else magnitude, "magnitude", "mag")
    ra_deg, dec_deg, magnitudes = np.broadcast_arrays(ra_deg, dec_deg, magnitudes)
    terms, covered = np.zeros((*dec_deg.shape, 4)), np.ones(dec_deg.shape, bool)
    for table in zones._tables:
        if isinstance(table, Fk4Table):
            terms = terms + table.at(ra_deg, dec_deg, magnitudes, stars.frame)
        else:
            more, within = table.at(ra_deg, dec_deg, magnitudes)
            terms, covered = terms + more, covered & within
    years = rescale(np.asarray(epoch_or_default(stars)), stars.frame.scale, "B") - TABLE_YEAR
    east, north = ((terms[..., k] + terms[..., k + 2] * years) / MAS_PER_DEG for k in (0, 1))
    cos_dec = np.maximum(np.cos(np.radians(dec_deg)), np.sin(np.radians(_CAP_DEG)))
    north = north * np.where(north * dec_deg > 0, np.minimum(1, (90 - abs(dec_deg)) / _CAP_DEG), 1)
    # An unknown epoch is for the conversion to report; it must not unplace the star.
    east, north = (np.where(np.isnan(years), 0.0, shift) for shift in (east, north))
    return (
        east / cos_dec,
        north,
        terms[..., 2:],
        int(np.count_nonzero(~covered & ~np.isnan(ra_deg + dec_deg))),
    )


def _moved(stars: Stars, ra_deg: Array, dec_deg: Array, motion: Array) -> Stars:
    changes = {"ra_deg": sphere.wrapped(ra_deg), "dec_deg": np.clip(dec_deg, -90, 90)}
    if stars.pm_ra_cosdec_mas_yr is not None and stars.pm_dec_mas_yr is not None:
        changes["pm_ra_cosdec_mas_yr"] = stars.pm_ra_cosdec_mas_yr + motion[..., 0]
        changes["pm_dec_mas_yr"] = stars.pm_dec_mas_yr + motion[..., 1]
    return altered(stars, None, **changes)


def corrected(zones: ZoneCorrections, stars: Stars, magnitude: Any) -> tuple[Stars, int]:
    """The corrected stars, and how many some table did not cover."""
    d_ra, d_dec, motion, beyond = _shift(zones, stars, stars.ra_deg, stars.dec_deg, magnitude)
    return _moved(stars, stars.ra_deg + d_ra, stars.dec_deg + d_dec, motion), beyond


def uncorrected(zones: ZoneCorrections, stars: Stars, magnitude: Any) -> tuple[Stars, int]:
    """The inverse of `corrected`, by iteration: the shifts vary slowly, so it takes few steps."""
    ra_deg, dec_deg = stars.ra_deg, stars.dec_deg
    for _ in range(_MAX_STEPS):
        d_ra, d_dec, motion, beyond = _shift(zones, stars, ra_deg, dec_deg, magnitude)
        before = ra_deg, dec_deg
        ra_deg, dec_deg = stars.ra_deg - d_ra, np.clip(stars.dec_deg - d_dec, -90, 90)
        if not np.any(abs(ra_deg - before[0]) + abs(dec_deg - before[1]) > 1e-12):
            break
    return _moved(stars, ra_deg, dec_deg, -motion), beyond
