"""The search for the columns that go with the chosen position."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from newcomb.advice import fix, option
from newcomb.core.star_columns import SUFFIX, VALUES, column_name
from newcomb.detect.found import Found
from newcomb.detect.options import ColumnOptions
from newcomb.detect.roles.coordinates import Pair
from newcomb.detect.roles.evidence import Candidate, Candidates
from newcomb.detect.roles.signs import find_sign
from newcomb.errors import Notice, printable, quoted
from newcomb.plan.keys import column_key
from newcomb.read.from_plan import reading_of
from newcomb.read.reading import Reading
from newcomb.vocabulary.units import parse_unit, period_in_words, rate_in_words

_SIGNED = ("pm_ra", "pm_dec", "parallax", "radial_velocity")


class Choice(NamedTuple):
    """One decision, for people."""

    role: str
    what: str
    how: str
    evidence: str


@dataclass
class Search:
    """The search for the keys that go with one pair of position columns."""

    columns: Candidates
    options: ColumnOptions
    pair: Pair
    others: list[Pair]
    ignored: set[str]
    found: Found = field(default_factory=Found)
    chosen: dict[str, Candidate] = field(default_factory=dict)  # by quantity
    confirming: set[str] = field(default_factory=set)  # columns found to say the same position
    watched: list[str] = field(default_factory=list)  # empty, and where a sign would stand
    choices: list[Choice] = field(default_factory=list)
    verdicts: dict[str, str] = field(default_factory=dict)  # for every column, for people
    may_take_last_comment: bool = False  # nothing stronger states the frame, or the epoch
    _reading: Reading | None = None

    @property
    def reading(self) -> Reading:
        """As the keys decided so far prescribe it."""
        if self._reading is None:
            assumed = self.options.assumed | self.found.guessed
            self._reading = reading_of(self.found.keys, assumed, self.columns.labels)
        return self._reading

    @property
    def notices(self) -> list[Notice]:
        return self.found.notices

    @property
    def frame_in_columns(self) -> bool:
        """Whether the position's own name or description states it."""
        ra, dec = self.pair.ra.stated, self.pair.dec.stated
        return bool(ra.equinox or dec.equinox or ra.system == "icrs")

    def decide(self, key: str, value: Any, evidence: str = "") -> None:
        self.found.decide(key, value, "as given" if self.options.settles(key) else evidence)
        self._reading = None

    def describe(self, column: Candidate, key: str, value: Any, evidence: str = "") -> None:
        """Decide a key of one column, unless the user has."""
        if self.columns.given(column, key) is None:
            self.decide(column_key(column.label, key), value, evidence)

    def appended(self, stem: str) -> Candidate | None:
        """A column that was appended together with the pair."""
        column = self.columns.get(column_name(stem, self.pair.appended_suffix))
        return column if column and column.label not in self.ignored else None

    def fitting(self, *quantities: str, error: bool = False) -> list[Candidate]:
        """The columns that nothing assigns to another pair; those assigned to this one first."""
        tags = ("", self.pair.ra.whole.tag)
        found = [
            c
            for c in self.columns.of(*quantities, error=error)
            if c.tag in tags and c.stated.fits(self.pair.stated) and not self._claimed(c)
        ]
        # A name counts for less than another column's description, if its own speaks against it.
        named = [c for c in found if not c.inferred and not c.subject.other]
        found = named or [c for c in found if c.inferred] or found
        return sorted(found, key=lambda c: (not c.tag, not c.stated))

    def _claimed(self, column: Candidate) -> bool:
        """A column that names a frame is not given to a pair that is read in another."""
        return bool(column.stated and not self.pair.stated) and (
            not column.stated.fits(column.stated.of(self.reading.frame))
        )

    def named(self, given: str) -> Candidate | None:
        name = getattr(self.options, given)
        return self.columns.named(name, option(given)) if name else None

    def use(self, quantity: str, column: Candidate, role: str, how: str) -> None:
        """Its unit must be decided first."""
        if quantity in _SIGNED and self.columns.given(column, "sign") is None:
            alone = len(self.columns.of(quantity)) == 1
            sign = find_sign(self.columns, [column], quantity, alone=alone)
            if sign and sign.column.label not in self.reading.columns:
                self.describe(column, "sign", sign.column.label)
                self.notices.extend(filter(None, [sign.notice]))
        self.chosen[quantity] = column
        evidence = "option" if getattr(self.options, quantity) else column.evidence
        self.decide(quantity, column.label, evidence)
        names = self.reading.numbers[quantity].columns
        self.choices.append(Choice(role, printable(" ".join(names)), how, evidence))


def labels(columns: Iterable[Candidate]) -> list[str]:
    return [column.label for column in columns]


def ignoring(*columns: Candidate) -> str:
    """The fix that says that these columns are about something else."""
    return fix(ignore=labels(columns))


def naming(pair: Pair) -> str:
    """The fix that chooses this position."""
    return fix(ra=pair.ra.names, dec=pair.dec.names)


def listed(columns: list[Candidate]) -> str:
    return ", ".join(quoted(c.label) for c in columns[:8])


def _is_gaia(column: Candidate) -> bool:
    """Gaia's names fix the unit. VizieR's pmRA and pmDE come in every unit there is."""
    return column.label.strip() in ("pmra", "pmdec", "PMRA", "PMDEC")


def unit_text(search: Search, quantity: str, column: Candidate) -> str:
    """From an option, from the file, or from a name that fixes it; else empty."""
    given = getattr(search.options, f"{quantity}_unit", None)
    if quantity.startswith("pm"):
        given = given or search.options.pm_unit
    by_cds = re.match("fixed width, described|MRT|VOTable", search.columns.info.format)
    if not given and by_cds and (inner := re.fullmatch(r"\[(.+)\]", column.column.unit)):
        return f"log({inner[1]})"  # Standards for Astronomical Catalogues, section 3.2
    period = period_in_words(column.column.description)
    if not given and quantity.startswith("pm") and period and parse_unit(column.unit, "angle"):
        return f"{column.unit}/{period}"  # "arcsec" over "annual proper motion"
    described = rate_in_words(column.column.description) if quantity.startswith("pm") else ""
    return given or column.unit or described or _unit_by_name(search, quantity, column)


def _unit_by_name(search: Search, quantity: str, column: Candidate) -> str:
    name, has = column.label.strip().lower(), search.columns.get
    value = VALUES.get(quantity)
    ours = re.search(f"{SUFFIX}$", name)
    if value and ours and name == column_name(value.stem, ours[0]):
        return (
            value.unit
            if search.pair.appended_suffix or has(column_name("pm_ra_cosdec", ours[0]))
            else ""
        )
    gaia = [c for c in (has("pmra"), has("pmdec")) if c and _is_gaia(c)]
    if column in gaia:
        return "mas/yr" if len(gaia) == 2 else ""
    return "mas" if name == "parallax" and (gaia or has("source_id")) else ""
