"""The Reading that a plan prescribes. The plan is a complete one, as detection leaves it."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from newcomb.advice import option
from newcomb.core.angles import AngleUnit, Axis, of_longitude
from newcomb.core.frames import Frame, is_equatorial
from newcomb.errors import quoted
from newcomb.plan.checks import as_list
from newcomb.plan.keys import QUANTITIES
from newcomb.plan.model import columns_in
from newcomb.plan.spans import Span
from newcomb.read.reading import Angle, DateSource, Number, Reading
from newcomb.read.row_frames import RowFrames
from newcomb.read.row_rules import Nulls, RowEpochs, RowRule
from newcomb.theory.constants import MAS_PER_DEG
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.dates import DAY_ZEROS, Dates, origin_jd
from newcomb.vocabulary.units import Kind, Unit, require_angle_unit, require_unit

# Half of a normal distribution lies within the probable error: 1 / Φ⁻¹(3/4) standard errors.
PER_PROBABLE_ERROR = 1.4826
UNIT_KINDS: dict[str, Kind] = {
    "ra": "angle", "dec": "angle", "pm_ra": "rate", "pm_dec": "rate", "pm": "rate",
    "parallax": "angle", "radial_velocity": "speed",
}  # fmt: skip
# In the order in which a report names them.
_QUANTITIES = (
    "position_angle",
    "pm_ra",
    "pm_dec",
    "pm",
    "pm_angle",
    "parallax",
    "radial_velocity",
    "magnitude",
)


def reading_of(
    keys: Mapping[str, Any], assumed: Collection[str], names: Collection[str]
) -> Reading:
    """`names` are those of the table's columns."""
    return _Plan(keys, assumed, names).reading()


def split_epochs(value: Any, names: Collection[str]) -> list[Any]:
    """`epoch` is one date or column; or two, for RA and Dec, with a comma between them."""
    if not isinstance(value, str) or value in names or "," not in value:
        return [value]
    commas = [k for k, character in enumerate(value) if character == ","]
    halves = [[value[:k], value[k + 1 :]] for k in commas]
    named = [pair for pair in halves if all(half in names for half in pair)]
    return named[0] if named else halves[0] if len(halves) == 1 else [value]


def dates_of(name: str, own: Mapping[str, Any], unit: str | None = None) -> Dates:
    """A column of dates, from its keys. `unit` outranks its own."""
    unit, scale, offset = (
        unit or own.get("unit", "yr"),
        own.get("scale", 1.0),
        own.get("offset", 0.0),
    )
    if unit in DAY_ZEROS:
        return Dates(name, "jd", scale, origin_jd(unit, offset), rest=own.get("rest") or "")
    month_and_day = tuple(filter(None, (own.get("month"), own.get("day"))))
    order = unit if unit in ("dmy", "mdy") else ""
    return Dates(name, "year" if offset else "any", scale, offset, order, month_and_day)


class _Plan:
    def __init__(
        self, keys: Mapping[str, Any], assumed: Collection[str], names: Collection[str]
    ) -> None:
        self.keys, self.assumed, self.names = keys, assumed, names
        self.columns = columns_in(keys)
        self.frame = Frame.parse(keys.get("main_frame") or keys["from"])

    def reading(self) -> Reading:
        keys, nulls = self.keys, Nulls.of(self.keys)
        numbers = {q: self._quantity(q) for q in _QUANTITIES if keys.get(q)}
        default, assumed = keys.get("default_epoch"), keys.get("default_epoch") == "equinox"
        default = (
            self.frame.default_epoch
            if assumed
            else Epoch.parse(default, self.frame.scale)
            if default
            else None
        )
        epochs = [self._epoch(value) for value in self._epoch_values()]
        epoch, dec_epoch = [*epochs, None][:2] if epochs else (None if assumed else default, None)
        rules = [_rule(rule) for rule in keys.get("rows", ())]
        errors = self._errors(numbers) if keys.get("errors") else {}
        return Reading(
            self.frame,
            self._angle("ra"),
            self._angle("dec"),
            numbers,
            errors,
            self._correlations(errors),
            self._mean_epochs(errors, dec_epoch),
            epoch,
            dec_epoch,
            default,
            assumed,
            rows=self._row_frames(nulls, rules),
            row_epochs=RowEpochs(
                tuple(rule for rule in rules if rule.epoch), keys.get("epoch_sections", False)
            ),
            nulls=nulls,
            decimal_marks=keys.get("decimal", "."),
            watch_signs=tuple(keys.get("watch_signs", ())),
            watch_frames=tuple(keys.get("watch_frames", ())),
            identifier=keys.get("id") or None,
        )

    def _own(self, name: str) -> Mapping[str, Any]:
        return self.columns.get(name, {})

    def _part(self, name: str) -> Number:
        """Of an angle, which has no thousands."""
        own = self._own(name)
        marks = own.get("decimal", self.keys.get("decimal", "."))
        return Number(
            name, scale=own.get("scale", 1.0), offset=own.get("offset", 0.0), decimal_marks=marks
        )

    def _number(self, name: str, factor: float) -> Number:
        own = self._own(name)
        return replace(
            self._part(name),
            factor=-factor if own.get("reversed") else factor,
            thousands=own.get("thousands", self.keys.get("thousands")) or "",
            sign=own.get("sign") or None,
            optional=own.get("optional", False),
        )

    def _angle(self, axis: Axis) -> Angle:
        names, key = as_list(self.keys[axis]), f"{axis}_unit"
        signs = [name for name in names if self._own(name).get("signs")]
        whole, *parts = (self._part(name) for name in names if name not in signs)
        unit = require_angle_unit(
            self.keys[key], axis, option(key), certain=key not in self.assumed
        )
        longitude = axis == "ra" and not is_equatorial(self.frame)
        if parts:
            unit = AngleUnit("sexagesimal", unit.degrees, certain=True, longitude=longitude)
        elif longitude:
            unit = of_longitude(unit)
        sense = self.keys.get("dec_as", "dec") if axis == "dec" else "dec"
        fraction = self._own([whole, *parts][-1].column).get("fraction")
        minutes, seconds = [*parts, None, None][:2]
        return Angle(
            replace(whole, sign=signs[0] if signs else None),
            replace(unit, polar=sense in ("npd", "spd")),
            minutes,
            seconds,
            self._part(fraction) if fraction else None,
            "" if sense == "dec" else sense,
        )

    def _unit(self, quantity: str) -> Unit:
        key = f"{quantity}_unit"
        return require_unit(self.keys[key], UNIT_KINDS[quantity], option(key), option(key))

    def _quantity(self, quantity: str) -> Number:
        name = self.keys[quantity]
        if quantity == "magnitude":
            return self._number(name, 1.0)
        if quantity not in UNIT_KINDS:
            unit = require_unit(
                self._own(name).get("unit", "deg"), "angle", quoted(name), option("ignore")
            )
            return self._number(name, unit.factor / MAS_PER_DEG)
        unit = self._unit(quantity)
        # Seconds of time are an amount of RA itself, and not of a great circle.
        lacks_cosdec = quantity == "pm_ra" and not self.keys.get("pm_ra_cosdec", not unit.of_time)
        number = self._number(name, unit.factor)
        return replace(number, needs_cosdec=lacks_cosdec, is_logarithm=unit.is_logarithm)

    def _errors(self, numbers: Mapping[str, Number]) -> dict[str, Number]:
        named = {
            q: name for name, own in self.columns.items() for q in as_list(own.get("error_of"))
        }
        # The error of a logarithm is in no unit of the value.
        plain = [quantity for quantity, number in numbers.items() if not number.is_logarithm]
        return {
            quantity: self._error(quantity, named[quantity], numbers.get(quantity))
            for quantity in QUANTITIES
            if quantity in named and quantity in ("ra", "dec", *plain)
        }

    def _error(self, quantity: str, name: str, value: Number | None) -> Number:
        """As a standard error. One with no unit has that of its value."""
        own = self._own(name)
        text = (None if value else self.keys.get("position_error_unit")) or own.get("unit", "")
        if value and not text:
            number = self._number(name, abs(value.factor))
            number = replace(number, scale=own.get("scale", abs(value.scale)))
            lacks_cosdec = value.needs_cosdec
        else:
            unit = require_unit(
                text, UNIT_KINDS[quantity], quoted(name), option("position_error_unit")
            )
            number, lacks_cosdec = self._number(name, unit.factor), unit.of_time
        lacks_cosdec = quantity in ("ra", "pm_ra") and not own.get("cosdec", not lacks_cosdec)
        factor = number.factor * (PER_PROBABLE_ERROR if own.get("probable") else 1)
        return replace(number, factor=factor, needs_cosdec=lacks_cosdec)

    def _correlations(self, errors: Mapping[str, Number]) -> dict[tuple[str, str], Number]:
        pairs = {frozenset(own.get("correlation_of", ())): n for n, own in self.columns.items()}
        return {
            pair: self._part(pairs[frozenset(pair)])
            for pair in combinations(errors, 2)
            if frozenset(pair) in pairs
        }

    def _epoch_values(self) -> list[Any]:
        value = self.keys.get("epoch", False)
        return [] if value is False else split_epochs(value, self.names)

    def _epoch(self, value: Any) -> DateSource:
        if isinstance(value, str) and value in self.names:
            dates = dates_of(value, self._own(value), self.keys.get("epoch_unit"))
            time = self._own(value).get("time") or ""
            return replace(dates, time=time, time_in_days=self._own(time).get("unit") == "d")
        return Epoch.parse(value, self.frame.scale) if isinstance(value, str) else value

    def _mean_epochs(
        self, errors: Mapping[str, Number], dec_epoch: DateSource | None
    ) -> dict[str, Dates]:
        found = {}
        if isinstance(dec_epoch, Dates) and {"dec", "pm_dec"} <= errors.keys():
            found["dec"] = dec_epoch  # where Dec is given, its error is too
        for axis in ("ra", "dec"):
            if name := self.keys.get(f"{axis}_mean_epoch"):
                found[axis] = dates_of(name, self._own(name))
        return found

    def _row_frames(self, nulls: Nulls, rules: list[RowRule]) -> RowFrames:
        keys = self.keys
        default, overruled = (
            Frame.parse(keys[k]) if keys.get(k) else None for k in ("from", "overrule")
        )
        columns = tuple(as_list(keys.get("frame_column")))
        return RowFrames(
            columns,
            keys.get("sections", False),
            keys.get("row_system") or None,
            nulls,
            default,
            guessed=bool(columns) and "from" in self.assumed,
            overruled=overruled,
            own_equinoxes=keys.get("own_equinoxes", False),
            rules=tuple(rule for rule in rules if rule.frame),
        )


def _rule(keys: Mapping[str, Any]) -> RowRule:
    between = keys.get("between")
    return RowRule(
        tuple(map(Span.parse, as_list(keys.get("lines")))),
        keys.get("column", ""),
        tuple(keys.get("equals", ())),
        (between[0], between[1]) if between else None,
        Frame.parse(keys["from"]) if "from" in keys else None,
        keys.get("epoch"),
    )
