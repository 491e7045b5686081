"""Weigh a column's name, unit, UCD, description and values into what it may be.

Its place among its neighbours is the last piece of evidence; `coordinates` and `signs` add that.
"""

import copy
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import polars as pl

from newcomb.core.frames import SYSTEMS
from newcomb.core.stated_frames import StatedFrame, year_as_epoch
from newcomb.detect.given import with_planned_units
from newcomb.detect.options import Names
from newcomb.detect.roles.axes import as_equatorial, axes_of
from newcomb.detect.sample import Sample
from newcomb.errors import quoted
from newcomb.formats.model import Column, TableInfo, listed_names, no_such_column
from newcomb.plan.keys import column_key
from newcomb.read.row_rules import Nulls
from newcomb.theory.constants import Array
from newcomb.vocabulary import cells
from newcomb.vocabulary.axes import UNSTATED
from newcomb.vocabulary.descriptions import Subject, sense_of, subject_of
from newcomb.vocabulary.names import Name, parse_name
from newcomb.vocabulary.phrases import frame_in_cell, frame_in_words, loose_year
from newcomb.vocabulary.roles import OTHER_UCDS, ROLE, ROLES
from newcomb.vocabulary.spellings import plain_words, says
from newcomb.vocabulary.units import is_of_other_things, period_in_words, unit_kinds

# What each piece of evidence weighs. A name with words in it that are not understood, as in
# RA_offset, weighs less than a description. One that says "precession" outweighs the name pmRA.
_UCD, _PRECESSION, _NAME, _DESCRIPTION, _PART_OF_NAME, _VALUES = 4, 3.5, 3, 2.5, 2, 1
_OTHER = ""  # the role of a column that is about something else
# Any other key=value field of a source list is for the telescope, and in its units.
_FIELD_ROLES = ("pm_ra", "pm_dec", "epoch", "frame", "magnitude")
_SIGNS = (*cells.MINUS_SIGNS, *cells.PLUS_SIGNS)
_SIGN_WORDS = {"|", "sign", "of", "the", "following", "next", "value", "degrees", "column"}
# Before this, a year that follows "RA" is the equinox. Later it may as well be an epoch.
_LOOSE_EQUINOX_BEFORE = 1950


@dataclass(frozen=True)
class Candidate:
    column: Column
    index: int
    name: Name
    quantity: str  # the key of its Role, or empty
    sources: tuple[str, ...]  # of the evidence for that
    error: bool
    subject: Subject  # of its description
    other: bool  # there is evidence that it is about something else
    is_sign: bool  # it is said to hold signs, those of `quantity` if it has one
    values: str  # as `weigh` takes them
    stated: StatedFrame
    frame_evidence: str
    conflict: str  # where the column's own statements of its frame disagree
    loose_year: float | None  # in its name or description, and not taken for the equinox

    @property
    def holds_signs(self) -> bool:
        return self.values == "signs"

    @property
    def label(self) -> str:
        return self.column.name

    @property
    def unit(self) -> str:
        return self.column.unit or self.name.unit

    @property
    def tag(self) -> str:
        return self.name.tag if self.name.quantity == self.quantity else ""

    @property
    def evidence(self) -> str:
        return in_a_row(self.sources)

    @property
    def inferred(self) -> bool:
        """Neither name nor UCD gives its role. Such a column never rivals one that is named."""
        return not {"name", "UCD"} & set(self.sources)

    @property
    def sense(self) -> str:
        south = sense_of(self.column.note) == "south"
        return sense_of(self.column.description) or self.name.sense or ("south" if south else "")

    @property
    def main(self) -> bool:
        return self.column.ucd.lower().endswith("main")

    @property
    def computed(self) -> bool:
        """VizieR's own additions start with an underscore."""
        return self.label.startswith("_")

    @property
    def nameless(self) -> bool:
        return bool(re.fullmatch(r"col[0-9]+|Unnamed: [0-9]+|more", self.label))


def in_a_row(words: Iterable[str]) -> str:
    *first, last = list(words) or [""]
    return " and ".join(filter(None, (", ".join(first), last)))


def weigh(column: Column, index: int, values: str) -> Candidate:
    """`values` is what all its cells are: signs, east-west, frames or other; empty for numbers."""
    name = parse_name(column.alias or column.name)
    ucd = column.ucd.lower().replace(" ", "")
    possible = _roles_for_unit(column, name)
    subject = subject_of(column.description, possible)
    votes = _votes(column, name, ucd.removeprefix("stat.error;"), subject, possible, values)

    def supporting(role: str) -> list[tuple[str, str, float]]:
        """Its own votes; and, if it has any, those of the broader roles that it is a kind of."""
        own = [vote for vote in votes if vote[0] == role]
        while own and role and (role := ROLE[role].kind_of):
            own += [vote for vote in votes if vote[0] == role]
        return own

    quantity = max(
        (role for role, _, _ in votes),
        key=lambda role: sum(weight for _, _, weight in supporting(role)),
        default=_OTHER,
    )
    sources = tuple(dict.fromkeys(source for _, source, _ in supporting(quantity)))
    # Minutes "of error" are still minutes, if the name is exactly that of a coordinate.
    described_error = subject.error and (name.quantity != quantity or bool(name.tag))
    return Candidate(
        column, index, name, quantity, sources,
        name.error or ucd.startswith(("stat.error", "error")) or described_error,
        subject,
        name.other or (not quantity and bool(votes)),
        _is_said_to_be_sign(column, name, quantity, values),
        values,
        *_frame(column, name),
    )  # fmt: skip


def _weigh_in_axes(candidate: Candidate, systems: tuple[str, ...]) -> Candidate:
    """As if those axes were the equator's. What is measured along others is then something else."""
    column = candidate.column
    system = axes_of(column)
    if system in systems:
        seen = weigh(as_equatorial(column), candidate.index, candidate.values)
        if system == UNSTATED:
            return replace(seen, column=column, stated=StatedFrame(None, seen.stated.equinox))
        equinox = seen.stated.equinox if SYSTEMS[system].equinox else None
        said = "metadata" if column.frame else seen.evidence
        return replace(
            seen, column=column, stated=StatedFrame(system, equinox), frame_evidence=said
        )
    if candidate.quantity and ROLE[candidate.quantity].along_axes:
        return replace(candidate, quantity=_OTHER, other=True, is_sign=False)
    return candidate


def _is_said_to_be_sign(column: Column, name: Name, quantity: str, values: str) -> bool:
    words = set(plain_words(column.description).split())
    # "Sign of the polarization" is a sign, but of nothing that is read.
    if not quantity and not words <= _SIGN_WORDS and says(column.description, "sign of"):
        return False
    named = name.suffix == "sign" or says(column.name, "sign", "sgn", "hem", "hemisphere")
    described = values != "other" and bool(words & {"sign", "signs", "hemisphere"})
    # Signs under a name that reads as Dec, such as DE_, cannot be the degrees.
    misnamed = values == "signs" and quantity == "dec" and not column.unit
    return named or described or misnamed or column.name.strip() in ("+/-", "+-", "±", "N/S", "NS")


def _roles_for_unit(column: Column, name: Name) -> list[str]:
    unit = (column.unit or name.unit).strip()
    if not unit:
        return list(ROLE)
    kinds: set[str | None] = {"span"} if unit.lower() in ("jd", "mjd") else {*unit_kinds(unit)}
    if "angle" in kinds and period_in_words(column.description):
        kinds.add("rate")
    return [role.key for role in ROLES if role.unit in kinds]


def _votes(
    column: Column, name: Name, ucd: str, subject: Subject, possible: list[str], values: str
) -> list[tuple[str, str, float]]:
    """The role that each piece of evidence speaks for, what that piece is, and its weight."""
    votes: list[tuple[str, str, float]] = []
    known_unit = bool(unit_kinds(column.unit or name.unit))
    misfit = known_unit and name.quantity not in possible
    if name.quantity.startswith("pm"):  # "100 μα (s)" leaves out the period; "mu25" is a brightness
        misfit = (misfit and "ra" not in possible) or column.unit.startswith("mag")
        misfit |= bool(column.description) and not (subject.role or subject.error)
    if name.quantity and not (name.tag and misfit):
        votes.append((name.quantity, "name", _PART_OF_NAME if name.tag else _NAME))
    if ucd:
        by_ucd = (role.key for role in ROLES if any(fnmatchcase(ucd, p) for p in role.ucds))
        if found := next(by_ucd, None):
            votes.append((found, "UCD", _UCD))
        elif name.quantity not in ("magnitude", "frame") and any(
            fnmatchcase(ucd, p) for p in OTHER_UCDS
        ):
            votes.append((_OTHER, "UCD", _UCD))
    if subject.role and not name.other:
        votes.append((subject.role, "description", _DESCRIPTION))
    elif subject.other:
        rate = subject.precession and name.quantity.startswith("pm")
        votes.append((_OTHER, "description", _PRECESSION if rate else _DESCRIPTION))
    if is_of_other_things(column.unit) and not any(role == "magnitude" for role, _, _ in votes):
        votes = [(_OTHER, "unit", _UCD)]
    if column.optional and name.quantity not in _FIELD_ROLES:
        return [(_OTHER, "name", _NAME)]
    if values == "frames" and any(role == "frame" for role, _, _ in votes):
        votes.append(("frame", "values", _VALUES))
    return votes


def _frame(column: Column, name: Name) -> tuple[StatedFrame, str, str, float | None]:
    stated, sources, conflict = StatedFrame(), list[str](), ""
    for source, more in (
        ("metadata", StatedFrame.of(column.frame)),
        ("name", name.stated),
        ("description", frame_in_words(column.description)),
    ):
        if more and stated.fits(more):
            stated = stated.completed(more)
            sources.append(source)
        elif more:
            conflict = f"its {sources[0]} says {stated.frame()} and its {source} {more.frame()}"
    year = name.loose_year or loose_year(column.description)
    if (
        year
        and not stated.equinox
        and stated.system in (None, "fk4")
        and year % 1 == 0
        and year < _LOOSE_EQUINOX_BEFORE
    ):
        stated = StatedFrame(stated.system, year_as_epoch(str(year)))
        sources, year = [*sources, "name" if name.loose_year else "description"], None
    return stated, " and ".join(dict.fromkeys(sources)), conflict, year


class Candidates:
    """The columns of one table."""

    def __init__(
        self, info: TableInfo, sample: Sample | None = None, keys: Mapping[str, Any] | None = None
    ) -> None:
        """`keys` are those that the user gives."""
        self.info, self.sample, self.keys = info, sample or Sample(), keys or {}
        self.nulls, self.labels = Nulls.of(self.keys), {column.name for column in info.columns}
        self.all = [
            weigh(column, index, self._kind_of_values(column.name))
            for index, column in enumerate(with_planned_units(info.columns, self.keys))
        ]
        self._equatorial = self.all
        self._cells: dict[str, pl.Series] = {}
        self.systems: tuple[str, ...] = ()  # whose axes are read; none for the equator's
        self._index()

    def in_axes(self, *systems: str) -> "Candidates":
        """The same table, with a longitude and a latitude in the roles of RA and Dec.

        With no systems, it is the table as it was first weighed.
        """
        turned = copy.copy(self)
        turned.systems = systems
        turned.all = [_weigh_in_axes(c, systems) if systems else c for c in self._equatorial]
        turned._index()
        return turned

    def _index(self) -> None:
        self.set_aside: set[str] = set()
        self._by_name = {c.label.strip().lower(): c for c in reversed(self.all)}
        self._by_name |= {c.column.alias: c for c in self.all if c.column.rest}
        self._by_name |= {c.label: c for c in self.all}

    def _kind_of_values(self, name: str) -> str:
        first = self.sample.first_text(name)
        if first is None:
            return ""
        if first.strip("'").lower() in _SIGNS:
            values = self.sample.cells(name).str.strip_chars("'").str.to_lowercase()
            return "signs" if values.is_in(_SIGNS).all() else "other"
        if first.lower() in cells.EAST_WEST:
            values = self.sample.cells(name).str.to_lowercase()
            return "east-west" if values.is_in(list(cells.EAST_WEST)).all() else "other"
        seen = self.sample.glimpse(name)
        if all(map(frame_in_cell, seen)) and all(
            map(frame_in_cell, self.sample.cells(name).unique())
        ):
            return "frames"
        return "other"

    def cells(self, column: Candidate) -> pl.Series:
        """Its cells in the sample that are not missing, as text."""
        if column.label not in self._cells:
            text = self.nulls.blanked(self.sample.cells(column.label), column.label)
            self._cells[column.label] = text.filter(~cells.is_null_text(text))
        return self._cells[column.label]

    def numbers(self, column: Candidate) -> Array | None:
        """Its numbers in the sample; None if most of its cells are not numbers."""
        text = self.cells(column)
        values = cells.floats(text)
        if np.isfinite(values).all():
            return values
        if text.str.contains("[0-9][ :hd][0-9]+[ :m.]|^[^0-9]*$").sum() * 2 > len(text):
            return None  # angles or words, which need no slow look for odd numbers
        values, bad = cells.numbers(text, ".,")
        return values[~bad] if bad.sum() * 2 <= len(values) else None

    def has_signs(self, column: Candidate) -> bool:
        """Whether its own cells say which way they go."""
        return bool(self.cells(column).str.contains(r"""^['="]*[+−–NS-]|[NS]$""").any())

    def given(self, column: Candidate, key: str, default: Any = None) -> Any:
        """What the user's plan says of it."""
        return self.keys.get(column_key(column.label, key), default)

    def beside(self, column: Candidate, step: int) -> Candidate | None:
        index = column.index + step
        free = 0 <= index < len(self.all) and self.all[index].label not in self.set_aside
        return self.all[index] if free else None

    def of(self, *quantities: str, error: bool = False, signs: bool = False) -> list[Candidate]:
        return [
            c
            for c in self.all
            if c.quantity in quantities
            and (c.error, c.is_sign) == (error, signs)
            and c.label not in self.set_aside
        ]

    def get(self, name: str) -> Candidate | None:
        """By name: as written, or else in any letter case."""
        return self._by_name.get(name) or self._by_name.get(name.strip().lower())

    def named(self, name: str | int, slot: str) -> Candidate:
        """The column that an option names, by name or by number from 1. `slot` is the option's."""
        text = str(name)
        if found := self.get(text):
            return found
        if text.isdecimal() and 1 <= int(text) <= len(self.all):
            return self.all[int(text) - 1]
        raise no_such_column(self.info, text, slot)

    def several(self, names: Names, slot: str) -> list[Candidate]:
        """The columns that an option names."""
        if not isinstance(names, str | int):
            return [self.named(name, slot) for name in names]
        whole = self.get(str(names))
        return [whole] if whole else [self.named(name, slot) for name in str(names).split(",")]

    def listed(self) -> str:
        return listed_names(self.info)

    def place(self, candidate: Candidate) -> str:
        return f"{self.info.name}, column {quoted(candidate.label)}"
