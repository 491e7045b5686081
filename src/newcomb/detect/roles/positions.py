"""Find a table's pairs of position columns, and choose one."""

from collections.abc import Iterator
from dataclasses import replace

from newcomb.advice import SAVE_PLAN, fix, option, without_advice
from newcomb.core.frames import Frame, is_equatorial, is_of_date, settle
from newcomb.core.star_columns import STEMS, column_name, frame_of_suffix
from newcomb.core.stated_frames import StatedFrame
from newcomb.detect.options import ColumnOptions
from newcomb.detect.roles.axes import axes_of
from newcomb.detect.roles.coordinates import Coordinate, Pair, coordinates_of, named_coordinate
from newcomb.detect.roles.evidence import Candidates
from newcomb.detect.roles.frames import with_frame
from newcomb.detect.roles.search import naming
from newcomb.errors import InputError, quoted
from newcomb.formats.new_columns import appended_suffixes, correction_columns, match_columns
from newcomb.vocabulary.axes import UNSTATED

_PREFERRED = ("galactic", "ecliptic", "supergalactic", "galactic-lund", UNSTATED)


class SeveralPositions(InputError):
    """Nothing that is said of them prefers one. `columns` holds the first column of each."""


def _pair(ra: Coordinate, dec: Coordinate) -> Pair:
    evidence = next((c.frame_evidence for c in ra.parts + dec.parts if c.frame_evidence), "")
    return Pair(ra, dec, ra.stated.completed(dec.stated), evidence and f"column {evidence}")


def _may_pair(ra: Coordinate, dec: Coordinate) -> bool:
    """With words in their names that differ, as in RA_start and Dec_end, more must speak for it."""
    return all(c.whole.subject.role or c.minutes or not c.whole.tag for c in (ra, dec))


def _recognised(columns: Candidates) -> list[Pair]:
    pairs, ras, decs = [], coordinates_of(columns, "ra"), coordinates_of(columns, "dec")
    for ra in [ra for ra in ras if not ra.whole.inferred]:
        a = ra.whole
        partners = [
            dec
            for dec in decs
            if (dec.whole.tag, dec.whole.computed, dec.whole.inferred) == (a.tag, a.computed, False)
            and ra.stated.fits(dec.stated)
        ]
        if partners:
            dec = min(
                partners,
                key=lambda d: (
                    d.whole.name.stated != a.name.stated,
                    bool(d.minutes) != bool(ra.minutes),
                    abs(d.whole.index - a.index - 0.9),
                ),
            )
            ras.remove(ra)
            decs.remove(dec)
            pairs.append(_pair(ra, dec))
    # Of those whose names do not match, each Dec goes with the last RA before it.
    for dec in decs:
        before = [
            ra for ra in ras if ra.whole.index < dec.whole.index or len(ras) == len(decs) == 1
        ]
        if before and before[-1].stated.fits(dec.stated) and _may_pair(before[-1], dec):
            ras.remove(before[-1])
            pairs.append(replace(_pair(before[-1], dec), inferred=True))
    joint = [Coordinate(c) for c in columns.of("position") if not c.tag and not c.inferred]
    return (
        pairs
        if any(not p.ra.whole.computed and not p.inferred for p in pairs)
        else pairs + [_pair(c, c) for c in joint]
    )


def _appended_pair(columns: Candidates, suffix: str) -> Pair | None:
    """That of an earlier conversion, if it is in the axes that are being read."""
    frame = frame_of_suffix(suffix)
    if (frame.system not in columns.systems) if columns.systems else not is_equatorial(frame):
        return None
    ra, dec = (Coordinate(columns.named(column_name(stem, suffix), "")) for stem in ("ra", "dec"))
    pair = _pair(ra, dec)
    if (columns.systems or is_of_date(frame)) and not ra.whole.column.frame:
        pair = replace(pair, stated=StatedFrame.of(frame), evidence="column name")
    column = columns.get(f"frame{suffix}")
    return replace(pair, appended_suffix=suffix, frame_columns=(column,) if column else ())


def original_pairs(columns: Candidates) -> list[Pair]:
    """All but those that a conversion has appended, each with what is said of its frame."""
    suffixes = appended_suffixes(c.label for c in columns.all)
    own = {column_name(stem, suffix) for stem in STEMS for suffix in suffixes}
    pairs = [pair for pair in _recognised(columns) if pair.ra.whole.label.lower() not in own]
    return [with_frame(p, columns, None, last=False, alone=False) for p in pairs]


def has_position(columns: Candidates) -> bool:
    suffixes = appended_suffixes(c.label for c in columns.all)
    return bool(_recognised(columns)) or any(_appended_pair(columns, suffix) for suffix in suffixes)


def other_axes(columns: Candidates) -> Iterator[Candidates]:
    """The table in each set of axes, other than the equator's, in which it has a position."""
    present = {axes_of(c.column) for c in columns.all}
    for system in (s for s in _PREFERRED if s in present):
        turned = columns.in_axes(system)
        turned.set_aside = set(columns.set_aside)
        if has_position(turned):
            yield turned


def in_chosen_axes(columns: Candidates, options: ColumnOptions) -> Candidates:
    """RA and Dec go first, unless --from, or --ra with --dec, points to a longitude."""
    asked = None if options.source is None else Frame.parse(options.source)
    if asked and asked.family == "ecliptic":  # that of date has the same columns
        asked = Frame("ecliptic")
    if asked and is_equatorial(asked):
        return columns
    if options.ra and options.dec:
        named = [
            columns.several(options.ra, option("ra")),
            columns.several(options.dec, option("dec")),
        ]
        systems = {axes_of(c.column) for parts in named for c in parts} - {""}
        if asked or (len(systems) == 1 and all(axes_of(parts[-1].column) for parts in named)):
            turned = columns.in_axes(*systems, *([asked.system] if asked else []))
            turned.set_aside = set(columns.set_aside)
            return turned if systems else columns
        return columns
    if not asked and has_position(columns):
        return columns
    views = {view.systems[0]: view for view in other_axes(columns)}
    if not asked:
        return next(iter(views.values()), columns)
    # Before 1958 the Lund coordinates were just "galactic". And --from outranks the names.
    alike = ["galactic", "galactic-lund"] if asked.system.startswith("galactic") else []
    alike += [] if has_position(columns) else views
    return next((views[s] for s in (asked.system, UNSTATED, *alike) if s in views), columns)


def find_pairs(
    columns: Candidates, options: ColumnOptions, modern: bool, pick: int | None = None
) -> tuple[Pair, list[Pair]]:
    """The pair to convert, and the others. Sets aside what earlier conversions appended."""
    suffixes, owned = appended_suffixes(c.label for c in columns.all), []
    for suffix in suffixes:
        pair = _appended_pair(columns, suffix)
        if pair and pair.ra.whole.label not in columns.set_aside:
            owned.append(pair)
        appended = (columns.get(column_name(stem, suffix)) for stem in STEMS)
        columns.set_aside |= {c.label for c in appended if c}
    columns.set_aside |= correction_columns(columns.labels)
    columns.set_aside |= match_columns(c.label for c in columns.all)
    pairs = _recognised(columns) + owned

    def completed(pair: Pair) -> Pair:
        # In a converted file, the table's frame is that of the last pair appended.
        last = not suffixes or pair.appended_suffix == suffixes[-1]
        return with_frame(pair, columns, options.source, last=last, alone=len(pairs) <= 1)

    if options.ra or options.dec:
        chosen = _by_option(columns, options, pairs)
        return completed(chosen), [completed(p) for p in pairs if p.ra != chosen.ra]
    pairs = [completed(pair) for pair in pairs]
    chosen = _choose(columns, pairs, options.source, modern, pick)
    return chosen, [pair for pair in pairs if pair is not chosen]


def _by_option(columns: Candidates, options: ColumnOptions, pairs: list[Pair]) -> Pair:
    ra = named_coordinate(columns, options.ra, "ra") if options.ra else None
    dec = named_coordinate(columns, options.dec, "dec") if options.dec else None
    for pair in pairs:
        if ra in (None, pair.ra) and dec in (None, pair.dec):
            return pair
    if not (ra and dec):
        others = coordinates_of(columns, "dec" if ra else "ra")
        if len(others) != 1:
            raise InputError(
                f"{columns.info.name}: the column of {'Dec' if ra else 'RA'} is not clear.",
                f"Pass both {option('ra')} and {option('dec')}. The columns are: "
                f"{columns.listed()}.",
                code="no-position",
            )
        ra, dec = ra or others[0], dec or others[0]
    if not ra.stated.fits(dec.stated) and options.source is None:
        raise InputError(
            f"{columns.place(ra.whole)} is in {ra.stated.frame()}, but {quoted(dec.whole.label)} "
            f"is in {dec.stated.frame()}.",
            f"Name two columns of one frame, or state the frame with {option('source')}.",
            code="frames-conflict",
        )
    return _pair(ra, dec)


def _choose(
    columns: Candidates, pairs: list[Pair], source: Frame | str | None, modern: bool,
    pick: int | None,
) -> Pair:  # fmt: skip
    name = columns.info.name
    if not pairs:
        cause = f"{name}: no columns of RA and Dec are recognised among {columns.listed()}."
        remedy = columns.info.advice or f"Name them with {option('ra')} and {option('dec')}."
        if columns.info.lines and not columns.info.advice:
            saving = SAVE_PLAN
            remedy += f" If the lines are cut wrongly, edit the plan that {saving} writes."
        if (view := next(other_axes(columns), None)) and view.systems != (UNSTATED,):
            remedy = f"To convert its longitudes and latitudes, pass {fix(source=view.systems[0])}."
        raise InputError(
            "\n".join([cause, *(without_advice(n.template) for n in columns.info.notices)]),
            remedy,
            code="no-position",
        )
    asked = None if source is None else Frame.parse(source)
    certain = [pair for pair in pairs if not pair.inferred]
    # Only --from can prefer an inferred pair to a named one.
    if certain and not any(asked and p.stated.frame() == asked and p.inferred for p in pairs):
        pairs = certain
    frames = [(pair, pair.stated.frame()) for pair in pairs]
    unstated = [pair for pair, frame in frames if frame is None]
    if source is None:
        tiers = [
            [pair for pair, frame in frames if frame and (frame.family == "fk4") != modern],
            [pair for pair in pairs if pair.appended_suffix],
            [pair for pair in pairs if not pair.ra.whole.computed],
        ]
    else:
        wanted = Frame.parse(source)
        tiers = [
            [pair for pair, frame in frames if frame == wanted],
            [pair for pair, frame in frames if frame and settle(source, frame) == frame],
            [pair for pair in unstated if not pair.ra.whole.computed],
            [pair for pair, frame in frames if frame and frame.family == wanted.family],
            # What is called J2000 is often ICRS, and the other way round.
            [
                pair
                for pair, frame in frames
                if frame and "fk4" not in (frame.family, wanted.family)
            ],
            [pair for pair in pairs if not pair.appended_suffix and not pair.ra.whole.computed],
        ]
    left = next((tier for tier in tiers if tier), pairs)
    # Unless a frame is asked for, a catalogue's own position goes before one that was appended.
    for better in (
        lambda p: not p.inferred,
        lambda p: not p.ra.whole.computed,
        lambda p: source is not None or not p.appended_suffix,
        lambda p: p.appended_suffix,
        lambda p: not p.ra.whole.tag or p.appended_suffix or p.stated,
    ):
        left = list(filter(better, left)) or left
    if left[-1].appended_suffix:
        return left[-1]
    if len({pair.stated.frame() for pair in left}) == 1:
        left = [pair for pair in left if pair.ra.whole.main] or left
        left = [pair for pair in left if not pair.ra.whole.tag] or left
        # One position written in two ways, as RAdeg and RAh RAm RAs.
        notations = {(p.ra.whole.name.suffix, bool(p.ra.minutes)) for p in left}
        if len(notations) == len(left) and len({p.ra.whole.tag for p in left}) == 1:
            return left[0]
    if pick is not None:
        return left[pick]
    error = SeveralPositions(
        f"{name} has several positions that could be meant: {'; '.join(map(str, left[:10]))}.",
        f"Choose one by name, as with {naming(left[0])}; or by its frame, with {option('source')}.",
        columns=[pair.ra.whole.label for pair in left],
        code="several-positions",
    )
    raise error
