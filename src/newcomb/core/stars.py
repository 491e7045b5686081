"""`Stars`: positions, and whatever else is known, in one frame."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from newcomb.core.frames import Frame, is_equatorial
from newcomb.core.threads import map_blocks
from newcomb.errors import InputError, Notice, quoted, warn
from newcomb.theory.constants import Array, Mask
from newcomb.theory.epochs import to_years

# The values a star can have, in the order of its covariance, with the unit of each.
UNITS = {
    "ra_deg": "deg",
    "dec_deg": "deg",
    "parallax_mas": "mas",
    "pm_ra_cosdec_mas_yr": "mas / yr",
    "pm_dec_mas_yr": "mas / yr",
    "radial_velocity_km_s": "km / s",
}
# The other names of those that are measured along the axes.
ANY_AXES = {
    "ra_deg": "lon_deg",
    "dec_deg": "lat_deg",
    "pm_ra_cosdec_mas_yr": "pm_lon_coslat_mas_yr",
    "pm_dec_mas_yr": "pm_lat_mas_yr",
}
_CHECK_BLOCK_ROWS = 1 << 18


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Stars:
    """One star or any array of them. The arguments broadcast; a Quantity may replace a number.

    NaN or a mask means unknown, row by row. Motions are per tropical year in FK4 and per Julian
    year elsewhere; `epoch` is kept in those years too. `covariance` has the shape (..., k, k),
    k = 2, 5 or 6, in the order RA·cos δ, Dec, parallax, both motions, radial velocity, and in
    mas, mas/yr and km/s. Arrays are neither copied nor changed.

    In every frame, `lon_deg`, `lat_deg`, `pm_lon_coslat_mas_yr` and `pm_lat_mas_yr` are other
    names for RA, Dec and their motions.
    """

    ra_deg: Array
    dec_deg: Array
    frame: Frame
    epoch: Array | None
    pm_ra_cosdec_mas_yr: Array | None
    pm_dec_mas_yr: Array | None
    parallax_mas: Array | None
    radial_velocity_km_s: Array | None
    covariance: Array | None

    def __init__(
        self,
        ra_deg: Any = None,
        dec_deg: Any = None,
        frame: Frame | str = "fk4",
        epoch: Any = None,
        pm_ra_cosdec_mas_yr: Any = None,
        pm_dec_mas_yr: Any = None,
        parallax_mas: Any = None,
        radial_velocity_km_s: Any = None,
        covariance: Any = None,
        *,
        lon_deg: Any = None,
        lat_deg: Any = None,
        pm_lon_coslat_mas_yr: Any = None,
        pm_lat_mas_yr: Any = None,
    ) -> None:
        names = dict(zip(UNITS, UNITS, strict=True))  # as the caller wrote them, for messages

        def either(name: str, value: Any, twin: Any) -> Any:
            if value is not None and twin is not None:
                raise InputError(
                    f"Both {name} and {ANY_AXES[name]} are given.",
                    "Give one.",
                    code="options-conflict",
                )
            names[name] = name if twin is None else ANY_AXES[name]
            return value if twin is None else twin

        ra_deg, dec_deg = either("ra_deg", ra_deg, lon_deg), either("dec_deg", dec_deg, lat_deg)
        pm_ra_cosdec_mas_yr = either(
            "pm_ra_cosdec_mas_yr", pm_ra_cosdec_mas_yr, pm_lon_coslat_mas_yr
        )
        pm_dec_mas_yr = either("pm_dec_mas_yr", pm_dec_mas_yr, pm_lat_mas_yr)
        if ra_deg is None or dec_deg is None:
            raise InputError(
                "Stars needs ra_deg and dec_deg, or lon_deg and lat_deg.",
                "Use NaN for an unknown position.",
                code="missing-option",
            )
        if (pm_ra_cosdec_mas_yr is None) != (pm_dec_mas_yr is None):
            raise InputError(
                "Only one component of the proper motion is given.",
                "Give both pm_ra_cosdec_mas_yr and pm_dec_mas_yr, or neither.",
                code="half-motion",
            )
        frame = Frame.parse(frame)
        given: tuple[Any, ...] = (
            *(ra_deg, dec_deg, parallax_mas),
            *(pm_ra_cosdec_mas_yr, pm_dec_mas_yr, radial_velocity_km_s),
        )
        if hasattr(ra_deg, "reindex"):  # a pandas Series, whose rows are known by their labels
            notices: list[Notice] = []
            epoch, *rest = (in_order_of(v, ra_deg.index, notices) for v in (epoch, *given))
            given = tuple(rest)
            warn(dict.fromkeys(notices))
        values = {
            name: _checked(as_floats(value, names[name], unit), names[name])
            for (name, unit), value in zip(UNITS.items(), given, strict=True)
            if value is not None
        }
        if epoch is not None:
            values["epoch"] = to_years(epoch, frame.scale)
        if covariance is not None:
            # Only that of position alone has one unit throughout.
            unit = "mas2" if np.shape(covariance)[-1:] == (2,) else None
            values["covariance"] = _checked_covariance(as_floats(covariance, "covariance", unit))
        _fill(self, frame, values)

    @property
    def lon_deg(self) -> Array:
        return self.ra_deg

    @property
    def lat_deg(self) -> Array:
        return self.dec_deg

    @property
    def pm_lon_coslat_mas_yr(self) -> Array | None:
        return self.pm_ra_cosdec_mas_yr

    @property
    def pm_lat_mas_yr(self) -> Array | None:
        return self.pm_dec_mas_yr

    @property
    def shape(self) -> tuple[int, ...]:
        return self.ra_deg.shape

    def __len__(self) -> int:
        return len(self.ra_deg)

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, index: Any) -> "Stars":
        values = arrays_of(self)
        covariance = values.pop("covariance", None)
        values = {name: value[index] for name, value in values.items()}
        if covariance is not None:
            rows = index if isinstance(index, tuple) else (index,)
            values["covariance"] = covariance[(*rows, slice(None), slice(None))]
        return assemble(self.frame, values)

    def __repr__(self) -> str:
        values = (
            f"{name}={np.array2string(np.asarray(value), threshold=6, separator=', ')}"
            for name, value in named_arrays(self).items()
        )
        return f"Stars(frame={str(self.frame)!r}, {', '.join(values)})"


_ARRAYS = tuple(field.name for field in fields(Stars) if field.name != "frame")


def arrays_of(stars: Stars) -> dict[str, Array]:
    """The values that are present, by attribute name."""
    return {name: value for name in _ARRAYS if (value := getattr(stars, name)) is not None}


def named_arrays(stars: Stars) -> dict[str, Array]:
    """The same, by the names that suit the frame."""
    names = {} if is_equatorial(stars.frame) else ANY_AXES
    return {names.get(name, name): value for name, value in arrays_of(stars).items()}


def assemble(frame: Frame, values: Mapping[str, Array | float | None]) -> Stars:
    """Stars from values that need no checking. None stands for absent."""
    stars = object.__new__(Stars)
    _fill(stars, frame, {k: np.asarray(v) for k, v in values.items() if v is not None})
    return stars


def altered(stars: Stars, frame: Frame | None = None, **changes: Any) -> Stars:
    """The same stars with some values, or the name of the frame, replaced."""
    return assemble(frame or stars.frame, arrays_of(stars) | changes)


def epoch_or_default(stars: Stars) -> Array:
    if stars.epoch is not None:
        return stars.epoch
    return np.broadcast_to(stars.frame.default_epoch.years(stars.frame.scale), stars.shape)


def motion_of(stars: Stars) -> Array:
    """Both components along a last axis; NaN where either is unknown."""
    if stars.pm_ra_cosdec_mas_yr is None or stars.pm_dec_mas_yr is None:
        return np.full((*stars.shape, 2), np.nan)
    motion = np.stack([stars.pm_ra_cosdec_mas_yr, stars.pm_dec_mas_yr], axis=-1)
    return np.where(np.isnan(motion).any(axis=-1, keepdims=True), np.nan, motion)


def has_motion(stars: Stars) -> Mask:
    return ~np.isnan(motion_of(stars)[..., 0])


def broadcast(values: dict[str, Array]) -> dict[str, Array]:
    """Views of one shape. A covariance keeps its last two axes beyond that."""
    shapes = {k: v.shape[:-2] if k == "covariance" else v.shape for k, v in values.items()}
    try:
        shape = np.broadcast_shapes(*set(shapes.values()))
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(
            f"The shapes do not match: {listed}.",
            "Give each value once, or once for every star.",
            code="shapes-differ",
        ) from None
    return {
        name: value
        if shapes[name] == shape
        else np.broadcast_to(value, shape + value.shape[len(shapes[name]) :])
        for name, value in values.items()
    }


def _fill(stars: Stars, frame: Frame, values: dict[str, Array]) -> None:
    given = {name: v if v.ndim else v[()] for name, v in broadcast(values).items()}
    vars(stars).update(dict.fromkeys(_ARRAYS), frame=frame, **given)


def in_order_of(values: Any, index: Any, notices: list[Notice]) -> Any:
    """A pandas Series with its rows matched to `index` by label. Anything else stays as it is."""
    if not hasattr(values, "reindex") or values.index.equals(index):
        return values
    if values.index.is_unique and index.isin(values.index).all():
        return values.reindex(index)
    notices.append(
        Notice(
            "index-differs",
            "The index of a Series does not match that of the positions, so its values are taken "
            "in order. Give it the same index; or pass .to_numpy(), if the order is right.",
        )
    )
    return values


def as_floats(value: Any, name: str, unit: str | None) -> Array:
    """Numbers in `unit`, with NaN where they are masked."""
    mask = getattr(value, "mask", None) if hasattr(value, "filled") else None
    own_unit = getattr(value, "unit", None)
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO":
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be numbers, not {quoted(value)}.",
            "convert_table reads columns of text, sexagesimal angles included.",
            code="wrong-type",
        ) from None
    if own_unit is not None and str(own_unit):
        try:
            array = np.asarray(own_unit.to(unit or "", array))
        except (TypeError, ValueError):
            raise InputError(
                f"{name} is in {quoted(own_unit)}, which is not a unit of that kind.",
                f"Give it in {unit}." if unit else "Give plain numbers.",
                code="bad-unit",
            ) from None
    return array if mask is None else np.where(mask, np.nan, array)


def _checked(values: Array, name: str) -> Array:
    flat, latitude = values.reshape(-1), name in ("dec_deg", "lat_deg")

    def wrong(block: Array) -> Any:
        return (block > 90) | (block < -90) if latitude else np.isinf(block)

    def has_fault(rows: slice) -> bool:
        block = flat[rows]
        if latitude:  # its extremes are quicker to find than two masks to make
            block = np.array([np.fmin.reduce(block), np.fmax.reduce(block)])
        else:
            with np.errstate(all="ignore"):
                if np.isfinite(block.sum()):  # quicker still, where nothing is unknown
                    return False
        return bool(wrong(block).any())

    if any(map_blocks(has_fault, flat.size, _CHECK_BLOCK_ROWS)):
        index = np.unravel_index(np.argmax(wrong(values)), values.shape)
        place = f"{name}[{', '.join(map(str, index))}]" if index else name
        fault = "infinite" if np.isinf(values[index]) else "beyond the pole"
        raise InputError(
            f"{place} = {values[index]} is {fault}.",
            "Correct it, or use NaN for unknown.",
            code="impossible-value",
        )
    return values


def _checked_covariance(covariance: Array) -> Array:
    if covariance.shape[-2:] not in ((2, 2), (5, 5), (6, 6)):
        raise InputError(
            f"The covariance has the shape {covariance.shape}.",
            "Give (..., k, k) with k = 2, 5 or 6.",
            code="bad-covariance",
        )
    variance = np.diagonal(covariance, axis1=-2, axis2=-1)
    if np.isinf(covariance).any() or (variance < 0).any():
        raise InputError(
            "The covariance holds a negative variance or an infinity.",
            "Use NaN for unknown.",
            code="bad-covariance",
        )
    scale = np.sqrt(variance[..., :, None] * variance[..., None, :])
    if (abs(covariance - covariance.mT) > 1e-6 * scale).any():
        raise InputError(
            "The covariance is not symmetric.", "Fill in both triangles.", code="bad-covariance"
        )
    if (abs(covariance) > (1 + 1e-6) * scale).any():
        raise InputError(
            "The covariance implies a correlation beyond ±1.",
            "Give variances (squared errors) on the diagonal, and covariances beside it.",
            code="bad-covariance",
        )
    return covariance
