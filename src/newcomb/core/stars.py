"""`Stars`: positions, and whatever else is known, in one frame."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from newcomb.core.astropy_frames import frame_of_astropy, obstime_of
from newcomb.core.frames import Frame, is_equatorial
from newcomb.core.star_columns import astropy_table, sexagesimal_pair
from newcomb.core.star_display import card_of
from newcomb.core.threads import map_blocks
from newcomb.core.typed_angles import angles_from_text, is_text
from newcomb.display import Card, Shown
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
class Stars(Shown):
    """One star, or an array of stars, in one frame.

    The arguments broadcast, and a `Quantity` may replace a number. NaN or a mask means unknown.
    Each argument becomes an attribute, which is None if it was not given. Your arrays are neither
    copied nor changed. `Stars` can be indexed like an array.

    Args:
        ra_deg: Right ascension: degrees, or text such as `"12:26:33.2"`, `"12h26m33.2s"` or
            `"3.257rad"`. Without `dec_deg`, the text holds both angles, and may name its frame.
        dec_deg: Declination: degrees, or text.
        frame: A `Frame` or its name. By default FK4 at B1950.
        epoch: The date of the positions: text such as `"B1979.9"` or `"1979-11-25"`, an `Epoch`, a
            year, a date, an astropy `Time`, or an array of these. It is kept as a year, Besselian
            in FK4 and Julian elsewhere.
        pm_ra_cosdec_mas_yr: Proper motion in RA, times cos δ. The year is tropical in FK4.
        pm_dec_mas_yr: Proper motion in Dec.
        parallax_mas: Parallax.
        radial_velocity_km_s: Radial velocity.
        covariance: Of shape (..., k, k), with k = 2, 5 or 6. The order is RA·cos δ, Dec, parallax,
            both motions and radial velocity, in mas, mas/yr and km/s.
        lon_deg: Another name for `ra_deg`, in any frame.
        lat_deg: Another name for `dec_deg`.
        pm_lon_coslat_mas_yr: Another name for `pm_ra_cosdec_mas_yr`.
        pm_lat_mas_yr: Another name for `pm_dec_mas_yr`.

    Examples:
        >>> newcomb.Stars(["12:26:33.2", "17:42:29.3"], ["+02:19:42", "-28:59:18"], epoch=1978.6)
        2 stars in FK4, equinox B1950
                   RA            Dec    epoch
        12 26 33.2000  +02 19 42.000  1978.60
        17 42 29.3000  -28 59 18.000  1978.60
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
        frame: Frame | str | None = None,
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
        if hasattr(ra_deg, "transform_to"):
            raise InputError(
                "Stars takes angles, and this is a SkyCoord.",
                "Use Stars.from_skycoord.",
                code="wrong-type",
            )
        notices: list[Notice] = []
        if hasattr(ra_deg, "reindex"):  # a pandas Series, whose rows are known by their labels
            index, dec_deg = ra_deg.index, in_order_of(dec_deg, ra_deg.index, notices)
        else:
            index = None
        if ra_deg is not None and (is_text(ra_deg) or is_text(dec_deg)):
            ra_deg, dec_deg, frame = angles_from_text(ra_deg, dec_deg, frame, notices)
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
        frame = Frame.parse("fk4" if frame is None else frame)
        rest: list[Any] = [parallax_mas, pm_ra_cosdec_mas_yr, pm_dec_mas_yr, radial_velocity_km_s]
        if index is not None:
            epoch, *rest = (in_order_of(value, index, notices) for value in (epoch, *rest))
        warn(dict.fromkeys(notices))
        given = (ra_deg, dec_deg, *rest)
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

    @classmethod
    def from_skycoord(cls, coord: Any, *, epoch: Any = None) -> "Stars":
        """The same stars as an astropy `SkyCoord`, with its frame, motions and distances.

        Args:
            coord: A `SkyCoord`, or one of astropy's frames with data.
            epoch: The date of the positions, in place of their `obstime`.

        Examples:
            >>> from astropy.coordinates import SkyCoord
            >>> newcomb.Stars.from_skycoord(SkyCoord("12h26m33.2s +02d19m42s", frame="fk4")).frame
            Frame.parse('fk4')
        """
        from newcomb.core import astropy_coordinates  # it loads astropy

        data = astropy_coordinates.frame_with_data(coord)
        frame, (values, _) = frame_of_astropy(data), astropy_coordinates.values_of(data)
        warn(astropy_coordinates.ecliptic_notices(frame))
        return cls(frame=frame, epoch=obstime_of(coord) if epoch is None else epoch, **values)

    def to_skycoord(self) -> Any:
        """The same stars as an astropy `SkyCoord`, whose `obstime` is their epoch.

        A parallax becomes a distance, which is NaN where the parallax is unknown or negative.
        A `SkyCoord` has no place for errors.

        Examples:
            >>> stars = newcomb.Stars("12:26:33.246 +02:19:42.42", epoch="B1978.62")
            >>> newcomb.convert(stars, "icrs").to_skycoord().to_string("hmsdms", precision=1)
            '12h29m06.7s +02d03m07.7s'
        """
        from newcomb.core import astropy_coordinates

        warn(astropy_coordinates.ecliptic_notices(self.frame))
        return astropy_coordinates.skycoord_of(self.frame, arrays_of(self))

    def to_table(self, *, sexagesimal: bool = False) -> Any:
        """An astropy `Table`, with a row for each star, and the columns that a conversion appends.

        Args:
            sexagesimal: Whether to add the position as text too.

        Examples:
            >>> newcomb.Stars(186.64, 2.33, "fk5", epoch=1991.25).to_table().colnames
            ['ra_fk5', 'dec_fk5', 'epoch_fk5']
        """
        return astropy_table(flat_arrays(self), self.frame, sexagesimal)

    def to_sexagesimal(self, separator: str = " ") -> Any:
        """Each position as text, to 0.0001 s and 0.001″: a string, or an array of strings.

        A longitude is in degrees. An unknown position is an empty string.

        Args:
            separator: What stands between the parts of an angle.

        Examples:
            >>> newcomb.Stars(186.638525, -0.5).to_sexagesimal(":")
            '12:26:33.2460 -00:30:00.000'
        """
        pair = sexagesimal_pair(np.ravel(self.ra_deg), np.ravel(self.dec_deg), self.frame)
        texts = [
            " ".join(angle.decode().replace(" ", separator) for angle in both) if all(both) else ""
            for both in zip(*pair, strict=True)
        ]
        return np.array(texts, str).reshape(self.shape) if self.shape else texts[0]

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

    def _card(self) -> Card:
        return card_of(self.frame, arrays_of(self))


_ARRAYS = tuple(field.name for field in fields(Stars) if field.name != "frame")


def arrays_of(stars: Stars) -> dict[str, Array]:
    """The values that are present, by attribute name."""
    return {name: value for name in _ARRAYS if (value := getattr(stars, name)) is not None}


def named_arrays(stars: Stars) -> dict[str, Array]:
    """The same, by the names that suit the frame."""
    names = {} if is_equatorial(stars.frame) else ANY_AXES
    return {names.get(name, name): value for name, value in arrays_of(stars).items()}


def flat_arrays(stars: Stars) -> dict[str, Array]:
    """As `arrays_of`, with one axis for the stars."""
    axes, size = len(stars.shape), stars.ra_deg.size
    return {k: np.reshape(v, (size, *v.shape[axes:])) for k, v in arrays_of(stars).items()}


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
            "Make it numbers, or let convert_table read the text.",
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
