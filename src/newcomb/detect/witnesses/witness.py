"""Find what else in a table says where its objects are."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from newcomb.core.frames import Frame, is_equatorial
from newcomb.core.stars import assemble
from newcomb.core.stated_frames import StatedFrame
from newcomb.detect.options import ColumnOptions
from newcomb.detect.recognise import begin
from newcomb.detect.roles.axes import is_vague
from newcomb.detect.roles.coordinates import Pair
from newcomb.detect.roles.epochs import find_epoch
from newcomb.detect.roles.evidence import Candidates
from newcomb.detect.roles.identifiers import find_identifier
from newcomb.detect.roles.motions import find_motion
from newcomb.detect.roles.of_date import is_called_of_date
from newcomb.detect.roles.positions import original_pairs, other_axes
from newcomb.detect.roles.search import Search
from newcomb.detect.witnesses.trial import Places, RowIndices, read_places
from newcomb.errors import InputError
from newcomb.read.reading import Reading
from newcomb.theory.constants import MAS_PER_DEG
from newcomb.vocabulary.cells import as_text
from newcomb.vocabulary.designations import designations, may_be_designation, prefix_in_label
from newcomb.vocabulary.roles import OTHER_OBJECTS
from newcomb.vocabulary.spellings import says

_MOST = 4  # of each kind. A table of cross-matches has dozens
EQUINOXES = ("B1950", "J2000", "B1900", "B1875", "B1855")
_ECLIPTICS = tuple(f"ecliptic:{equinox}" for equinox in ("J2000", "B1950", "B1900"))
_GALACTICS = ("galactic", "galactic-lund")


class Version(NamedTuple):
    """One way to take a witness."""

    places: Places
    words: str = ""


@dataclass(frozen=True)
class Witness:
    columns: tuple[str, ...]  # the first of each coordinate, for people
    parts: tuple[str, ...]
    versions: tuple[Version, ...]  # all that the file leaves open, the likeliest first
    same_object: bool  # it claims to be of the same object, so that to differ is a fault
    fixes_frame: bool
    is_name: bool = False
    is_vague: bool = False  # it is of the same object if it is a position at all

    def take(self, rows: RowIndices) -> "Witness":
        versions = (Version(places.take(rows), words) for places, words in self.versions)
        return replace(self, versions=tuple(versions))


def find_witnesses(search: Search) -> list[Witness]:
    plain = search.columns.in_axes()
    plain.set_aside = set(search.ignored)
    taken = {part.label for part in search.pair.parts}
    found: list[Witness] = []
    for columns in (plain, *other_axes(plain)):
        equatorial = not columns.systems and not search.columns.systems
        # Those of the search know the table's frame too.
        pairs = (
            [p for p in search.others if not p.appended_suffix]
            if equatorial
            else original_pairs(columns)
        )
        free = [p for p in pairs if taken.isdisjoint(c.label for c in p.parts)]
        # A place of date would need dates of its own, and seems to agree with some equinox.
        for pair in [p for p in free if not is_called_of_date(p)][:_MOST]:
            with suppress(InputError):  # a witness that cannot be read is none
                found.append(_position(search, columns, pair, [*pairs, search.pair]))
    for label, own in _named(search).items():
        with suppress(InputError):
            found += _names(search, label, own)
    return found


def _frames(pair: Pair, columns: Candidates) -> tuple[str, ...]:
    """Those that it may be in. A plain l may be older than 1958."""
    system, frame = pair.stated.system, pair.stated.frame()
    if system == "galactic":
        return _GALACTICS
    if frame and (pair.stated.equinox or system != "ecliptic"):
        return (str(frame),)
    return EQUINOXES if not columns.systems else _GALACTICS * (not system) + _ECLIPTICS


def _reading(search: Search, columns: Candidates, pair: Pair, others: list[Pair]) -> Reading:
    """With a motion and an epoch of its own, if it clearly has them."""
    shared = ("null", "decimal", "pm_unit", "pm_ra_unit", "pm_dec_unit")
    given = search.options.keys.items()
    options = ColumnOptions.of({k: v for k, v in given if k in shared or k.startswith("columns.")})
    columns = columns.in_axes(*columns.systems)
    columns.keys = options.keys
    columns.set_aside = search.ignored | set(search.reading.columns)
    side = begin(columns, options, pair, others, set())
    for find in (find_motion, find_epoch):
        with suppress(InputError):
            find(side)
    reading = side.reading
    whole = {"pm_ra", "pm_dec"} <= reading.numbers.keys() or "pm_angle" in reading.numbers
    return reading if whole else replace(reading, numbers={})


def _position(search: Search, columns: Candidates, pair: Pair, pairs: list[Pair]) -> Witness:
    frames = _frames(pair, columns)
    framed = replace(
        pair, stated=StatedFrame.of(Frame.parse(frames[0])), frame_columns=(), by_sections=False
    )
    reading = _reading(search, columns, framed, [p for p in pairs if p is not pair])
    places = read_places(columns.info, reading, columns.sample, None)
    open_words = len(frames) > 1 and frames != _GALACTICS
    versions = [
        Version(places.changed(Frame.parse(frame)), frame * (open_words or k > 0))
        for k, frame in enumerate(frames)
    ]
    ra_deg = places.stars.ra_deg
    if (
        reading.ra.unit.form == "unknown"
        and is_equatorial(reading.frame)
        and not (ra_deg > 24).any()
    ):
        step_mas = places.step_mas * [15, 1]
        versions += [
            Version(Places(p.changed(ra_deg=ra_deg * 15).stars, step_mas), f"{words} hours".strip())
            for p, words in versions
        ]
    whole = pair.ra.whole
    words = f"{whole.label.replace('_', ' ')}, {whole.column.description}"
    another = says(words, *OTHER_OBJECTS) and not whole.computed
    another |= whole.tag != search.pair.ra.whole.tag and not columns.systems and bool(whole.tag)
    return Witness(
        tuple(dict.fromkeys((whole.label, pair.dec.whole.label))),
        tuple(part.label for part in pair.parts),
        tuple(versions),
        same_object=not (another or open_words or is_vague(whole.column)),
        fixes_frame=not open_words,
        is_vague=is_vague(whole.column) and not another,
    )


def _named(search: Search) -> dict[str, bool]:
    """The columns that may hold names made of coordinates; and whether each is the rows' own."""
    columns, used = search.columns, {*search.reading.columns, *search.ignored}
    found = {
        c.label: False
        for c in columns.all
        if c.label not in used
        and not c.quantity
        and may_be_designation(columns.sample.first_text(c.label))
    }
    own = find_identifier(columns, used)
    if own and own not in used and any(map(may_be_designation, columns.sample.cells(own)[:100])):
        found = {own: True} | {label: False for label in found if label != own}
    return dict(list(found.items())[:_MOST])


def _names(search: Search, label: str, own: bool) -> Iterator[Witness]:
    head = search.columns.sample.head
    assert head
    implied = prefix_in_label(label, search.columns.named(label, "").column.description)
    for frame, names in designations(as_text(head([label]).data[label]), implied).items():
        sides = names.lon_step_deg * np.cos(np.radians(names.lat_deg)), names.lat_step_deg
        step_mas = np.stack(sides, axis=-1) * MAS_PER_DEG
        values = {"ra_deg": names.lon_deg, "dec_deg": names.lat_deg}
        versions = tuple(
            Version(Places(assemble(Frame.parse(f), values), step_mas), f * (not frame))
            for f in ((frame,) if frame else EQUINOXES[:2])
        )
        if frame or own:
            yield Witness(
                (label,), (label,), versions, bool(frame) and own, bool(frame), is_name=True
            )
