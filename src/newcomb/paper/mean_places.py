"""FK5 − FK4 for mean places of date, split as in Sôma's Eqs. 6 to 8."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from newcomb.core import sphere
from newcomb.core.conversion import Conversion
from newcomb.core.frames import Frame, fixed_frame, is_apparent
from newcomb.core.stars import Stars, altered, arrays_of, assemble, broadcast, has_motion, motion_of
from newcomb.core.threads import map_blocks
from newcomb.core.zones import ZoneCorrections, beyond_notices, corrected
from newcomb.errors import InputError, Notice, counted, warn
from newcomb.safe_output import PathLike
from newcomb.theory.constants import AU_PER_CENTURY_PER_KM_S, RAD_PER_MAS, Array
from newcomb.theory.epochs import Years, rescale, to_years, years_to_t
from newcomb.theory.link import equinox_rotation, fk4_to_fk5
from newcomb.theory.methods import Method
from newcomb.theory.precession import IAU_1976, precession_matrix, span_notices
from newcomb.theory.series import series

_BLOCK_ROWS = 8192
_PAPER_FRAME, _FK5 = Frame("fk4-no-e"), Frame("fk5")


@dataclass(frozen=True)
class Correction:
    """FK5 − FK4 at a date. Each part has a last axis of two: RA·cos δ and Dec.

    Attributes:
        equinox_mas: The equinox correction.
        regional_mas: The part that depends on the star's place.
        individual_mas: The part that depends on its motion. Without one it is NaN.
        zonal_mas: The zone corrections, or None if they were not asked for.
        total_mas: The sum of the parts that are known.
        fk4_ra_deg: With `fk4_dec_deg`, the mean place of date in FK4, without E-terms.
        ra_deg: With `dec_deg`, the corrected place, in FK5.
        date: In Besselian years.
    """

    equinox_mas: Array
    regional_mas: Array
    individual_mas: Array
    total_mas: Array
    fk4_ra_deg: Array
    fk4_dec_deg: Array
    ra_deg: Array
    dec_deg: Array
    date: Array
    zonal_mas: Array | None = None


@dataclass(frozen=True)
class Recipe:
    method: Method
    order: int | None = None  # of the series; None for the exact expression
    of_date: bool = False
    zones: ZoneCorrections | None = None

    @property
    def parts(self) -> tuple[str, ...]:
        return ("equinox", "regional", "individual", *(["zonal"] if self.zones else []), "total")

    def evaluate(self, stars: Stars, date: Array, magnitude: Any = None) -> tuple[Correction, int]:
        """Also how many stars a table of zones did not cover."""
        values = broadcast(arrays_of(altered(stars, covariance=None)) | {"date": date})
        date = values.pop("date")
        stars = assemble(stars.frame, values)
        stars = _precessed_to_b1950(stars, date, self.method) if self.of_date else stars
        stars = _dated(stars, date)
        result = _evaluate(stars, date, self.method, self.order)
        if not self.zones:
            return result, 0
        stars, beyond = corrected(self.zones, stars, magnitude)
        full = _evaluate(stars, date, self.method, self.order)
        r, east, north = sphere.triad(result.ra_deg, result.dec_deg)
        shift = sphere.direction(full.ra_deg, full.dec_deg) - r
        zonal_mas = sphere.components(shift, east, north) / RAD_PER_MAS
        return replace(
            result, zonal_mas=zonal_mas, total_mas=result.total_mas + zonal_mas,
            ra_deg=full.ra_deg, dec_deg=full.dec_deg,
        ), beyond  # fmt: skip


def correction(
    stars: Stars,
    date: Any,
    *,
    method: Method | str = "soma",
    order: int | None = None,
    of_date: bool = False,
    zone_corrections: ZoneCorrections | PathLike | Sequence[PathLike] | None = None,
    magnitude: Any = None,
) -> Correction:
    """Sôma's correction from FK4 to FK5 mean places of date.

    Args:
        stars: In FK4. One with neither motion nor epoch is taken to be so placed at the date.
        date: That of the mean places: one, or one for each star.
        method: As for `convert`.
        order: Use the series up to this power of t, and not the exact expression.
        of_date: Whether the stars are mean places of their own dates, and not of one equinox.
        zone_corrections: Such as `"fk5-fk4"`. They add the part that the paper sets aside.
        magnitude: For the zone corrections.

    Examples:
        >>> newcomb.correction(newcomb.Stars(90, 45), "B1850").regional_mas.round(1)
        array([  0. , -12.2])
    """
    zones = zone_corrections if isinstance(zone_corrections, ZoneCorrections) else None
    if zone_corrections and not isinstance(zone_corrections, ZoneCorrections):
        from newcomb.tables.zone_tables import read_zone_corrections  # it loads Polars

        zones = read_zone_corrections(zone_corrections)
    recipe = Recipe(Method.parse(method), order, of_date, zones)
    result, beyond = recipe.evaluate(stars, to_years(date, "B"), magnitude)
    placed = ~np.isnan(result.ra_deg)
    still = int(np.count_nonzero(placed & np.isnan(result.individual_mas[..., 0])))
    warn(span_notices(result.date, "The date") + still_notices(still) + beyond_notices(beyond))
    return result


def still_notices(rows: int) -> list[Notice]:
    notice = Notice(
        "individual-part-unknown",
        f"The individual part is unknown for {counted(rows)} without proper motion, and the total "
        "leaves it out: up to 0.025 mas for each 100 mas/yr, a century from B1950.",
    )
    return [notice] if rows else []


def _precessed_to_b1950(stars: Stars, date: Array, method: Method) -> Stars:
    if stars.frame.family != "fk4" or is_apparent(stars.frame):
        raise InputError(
            f"Mean places of date must be in FK4, not {stars.frame}.",
            "Use fk4 or fk4-no-e.",
            code="not-fk4",
        )
    back = precession_matrix(method.precession, years_to_t(date, "B")).mT
    r, east, north = (
        (back @ v[..., None])[..., 0] for v in sphere.triad(stars.ra_deg, stars.dec_deg)
    )
    ra_deg, dec_deg = sphere.angles_deg(r)
    motion = motion_of(stars)
    motion = sphere.components(
        sphere.tangent(motion, east, north), *sphere.triad(ra_deg, dec_deg)[1:]
    )
    return altered(
        stars, Frame(fixed_frame(stars.frame).system), ra_deg=ra_deg, dec_deg=dec_deg, epoch=date,
        pm_ra_cosdec_mas_yr=motion[..., 0], pm_dec_mas_yr=motion[..., 1],
    )  # fmt: skip


def _dated(stars: Stars, date: Array) -> Stars:
    """With no epoch, a star without motion is where it is given at the date."""
    if stars.epoch is not None:
        return stars
    scale = stars.frame.scale
    default = stars.frame.default_epoch.years(scale)
    return altered(stars, epoch=np.where(has_motion(stars), default, rescale(date, "B", scale)))


def _state(stars: Stars, date: Array, method: Method) -> tuple[Array, Array]:
    """The paper's r₁ and v₁. Without motion, r₁ is the place at the date and v₁ is NaN."""
    moving = has_motion(stars)
    # By way of FK5, in which a star without motion is held still.
    modern, _ = Conversion(stars.frame, _FK5, method).apply(stars, "B1950")
    conversion = Conversion(_FK5, _PAPER_FRAME, method)
    old, _ = conversion.apply(modern, Years(np.where(moving, 1950.0, date), "B"))
    r, east, north = sphere.triad(old.ra_deg, old.dec_deg)
    motion = motion_of(old) * 100
    radial = np.zeros(old.shape)
    if old.parallax_mas is not None and old.radial_velocity_km_s is not None:
        radial = (
            AU_PER_CENTURY_PER_KM_S * np.maximum(old.parallax_mas, 0) * old.radial_velocity_km_s
        )
    v = sphere.tangent(motion, east, north) + r * np.nan_to_num(radial)[..., None]
    return r, v * RAD_PER_MAS


def _evaluate(stars: Stars, date: Array, method: Method, order: int | None) -> Correction:
    shape = date.shape
    r1, v1 = (vector.reshape(-1, 3) for vector in _state(stars, date, method))
    times = years_to_t(date.reshape(-1), "B")
    link = fk4_to_fk5(method)
    terms = None if order is None else series(method, order=order)
    parts, places = np.empty((3, len(times), 2)), np.empty((4, len(times)))

    def work(rows: slice) -> None:
        t = times[rows]
        lapse = t[:, None, None]
        path = np.eye(3, 6) + lapse * np.eye(3, 6, 3)  # r₁ + v₁ t, as a matrix on (r₁, v₁)
        old = precession_matrix(method.precession, t) @ path  # Eq. 6
        turned = equinox_rotation(method, t, 0)[0] @ old
        if terms is None:
            left = precession_matrix(IAU_1976, t) @ path @ link - turned  # Eqs. 7 and 8
        else:
            both = np.concatenate([terms.position, terms.velocity], axis=-1)
            left = sum(lapse**k * term for k, term in enumerate(both))
        state = np.concatenate([r1[rows], np.nan_to_num(v1[rows])], axis=-1)[..., None]
        s_fk4, s_turned = (old @ state)[..., 0], (turned @ state)[..., 0]
        places[:2, rows] = sphere.angles_deg(s_fk4)
        places[2:, rows] = sphere.angles_deg(s_turned + (left @ state)[..., 0])
        _, east, north = sphere.triad(*sphere.angles_deg(s_turned))
        per_mas = np.linalg.norm(s_fk4, axis=-1, keepdims=True) * RAD_PER_MAS
        equinox_mas = 1000 * np.polynomial.polynomial.polyval(t, method.equinox_correction_arcsec)
        parts[0, rows] = (equinox_mas * north[:, 2])[:, None] * [1.0, 0.0] + 0.0
        for k, vector in enumerate((r1[rows], v1[rows])):
            shift = (left[..., 3 * k : 3 * k + 3] @ vector[..., None])[..., 0]
            parts[k + 1, rows] = sphere.components(shift, east, north) / per_mas

    map_blocks(work, len(times), _BLOCK_ROWS)
    equinox, regional, individual = parts.reshape(3, *shape, 2)
    total = equinox + regional + np.nan_to_num(individual)
    return Correction(equinox, regional, individual, total, *places.reshape(4, *shape), date[()])  # type: ignore[call-arg]
