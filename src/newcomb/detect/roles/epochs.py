"""Find the epoch of a table's positions: an option, a column, or the file's own word."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from newcomb.advice import fix, option
from newcomb.core.frames import is_of_date
from newcomb.detect.roles.coordinates import Coordinate
from newcomb.detect.roles.dates import date_keys, date_or_column, dates_in, describe_epoch
from newcomb.detect.roles.evidence import Candidate
from newcomb.detect.roles.search import Choice, Search, ignoring, labels, listed
from newcomb.errors import InputError, Notice, Remark, quoted
from newcomb.formats.new_columns import CORRECTION_DATE, correction_columns
from newcomb.plan.authority import Authority, Statement, dissent, ranked
from newcomb.plan.keys import column_key, epoch_text
from newcomb.read.from_plan import split_epochs
from newcomb.theory.epochs import BARE_YEARS, Epoch, EpochLike
from newcomb.vocabulary.dates import years
from newcomb.vocabulary.descriptions import is_other_date
from newcomb.vocabulary.phrases import epoch_in_words, epoch_mentions
from newcomb.vocabulary.roles import AT_AN_EPOCH, EPOCH_OF_PLACE, PLACE_IS_AT_IT
from newcomb.vocabulary.spellings import plain_words, says

_KEYWORD = r"(?i)epoch\s*[=:\t]"
_SAME_DATE_YR = 0.06  # as 1979.9 and a day in that year are
_PLAIN_EPOCH = {
    "|",
    "epoch",
    "year",
    "years",
    "yr",
    "minus",
    "in",
    "julian",
    "besselian",
    "date",
    "jd",
    "mjd",
}


class GivenEpoch(NamedTuple):
    """An epoch, as one source gives it: one value, or one each for RA and Dec."""

    values: Sequence[Candidate | EpochLike]
    notice: Notice | None = None  # if it is used
    parts: tuple[Candidate, ...] = ()  # the month, the day and perhaps the time, after a year

    def __str__(self) -> str:
        first = self.values[0]
        if isinstance(first, Candidate):
            return f"the dates in {listed([c for c in self.values if isinstance(c, Candidate)])}"
        return f"the epoch {first}" if isinstance(first, Epoch) else "the dates that are given"


def find_epoch(search: Search) -> None:
    options, scale = search.options, search.reading.frame.scale
    default = options.default_epoch
    if default is not None and default != "equinox":
        default = epoch_text(Epoch.parse(default, scale))
    search.decide("default_epoch", default or False)
    said = ranked(_statements(search))
    search.decide("epoch", False)
    # A comment among the rows is weaker than all but the other comments.
    weak = not said or said[0].authority > Authority.COMMENT_ABOVE_ROW
    search.may_take_last_comment |= not said or said[0].authority >= Authority.LAST_COMMENT
    if search.columns.info.lines:
        search.decide(
            "epoch_sections",
            options.keys.get("epoch_sections", weak and not options.denies("epoch")),
        )
    if said:
        _use(search, said[0])
        search.found.notices += [_overruled(said[0], other) for other in dissent(said, _agree)]
    reading, evidence = search.reading, said[0].words if said else option("default_epoch")
    if reading.dec_epoch is not None:
        search.choices.append(Choice("epoch of RA", *describe_epoch(reading.epoch), evidence))
        search.choices.append(Choice("epoch of Dec", *describe_epoch(reading.dec_epoch), evidence))
    elif reading.epoch is not None:
        search.choices.append(Choice("epoch", *describe_epoch(reading.epoch), evidence))


def _statements(search: Search) -> Iterator[Statement[GivenEpoch]]:
    pair, options = search.pair, search.options
    if options.denies("epoch"):
        return
    if options.epoch is not None:
        yield Statement(_by_option(search), Authority.USER, "option")
    if pair.appended_suffix:
        found = list(filter(None, [search.appended("epoch")]))
    elif is_of_date(search.reading.frame) and correction_columns(search.columns.labels):
        found = [search.columns.named(CORRECTION_DATE, "")]
    else:
        found = _epoch_columns(search)
    stated = [_stated(coordinate, in_notes=not found) for coordinate in (pair.ra, pair.dec)]
    in_metadata = bool(pair.ra.whole.column.epoch)
    if epochs := list(dict.fromkeys(filter(None, stated))):
        if in_metadata:
            yield Statement(GivenEpoch(epochs), Authority.COLUMN_METADATA, "metadata")
        else:
            yield Statement(GivenEpoch(epochs), Authority.COLUMN_WORDS, "description")
            # A column whose meaning is only inferred is then not the row's own epoch.
            found = [
                c for c in found if c.stated and not c.inferred and c.quantity in ("epoch", "date")
            ]
    if found:
        yield Statement(GivenEpoch(found), Authority.ROW, found[0].evidence)
    # What is said of the table as a whole is not about a position that a conversion appended.
    if not (pair.appended_suffix and found):
        yield from _of_the_table(search, alone=options.epoch is None and not (found or epochs))


def _of_the_table(search: Search, *, alone: bool) -> Iterator[Statement[GivenEpoch]]:
    """If it is not `alone`, a date that may be of something else is no statement at all."""
    info, reading = search.columns.info, search.reading
    if info.epoch and info.epoch_is_loose and reading.has_motion:
        if alone:
            text = (
                f"The file gives the date {info.epoch.year:.1f}, but not as that of the "
                f"positions, and it is not used. If it is not theirs, pass {fix(epoch=False)}; if "
                f"it is, {fix(epoch=str(info.epoch))}."
            )
            search.notices.append(Notice("date-not-used", text))
        return
    if info.epoch and (alone or not info.epoch_source):
        doubt = _from_the_file("epoch-from-keyword", info.epoch_source, info.epoch)
        yield Statement(
            GivenEpoch([info.epoch], doubt if info.epoch_source else None),
            Authority.TABLE_METADATA,
            "metadata",
        )
    for authority, remarks in (
        (Authority.COMMENT, info.remarks),
        (Authority.LAST_COMMENT, search.columns.sample.last_comments()),
    ):
        if (remark := _remark(search, remarks)) and (epoch := epoch_in_words(remark)):
            plain = epoch == reading.frame.default_epoch or re.match(_KEYWORD, remark)
            doubt = _from_the_file("epoch-from-prose", f"The remark {quoted(remark, 100)}", epoch)
            yield Statement(GivenEpoch([epoch], None if plain else doubt), authority, "comment")


def _agree(first: GivenEpoch, other: GivenEpoch) -> bool:
    """Each row's own date does not contradict one date for the table."""
    ours, theirs = first.values[0], other.values[0]
    if isinstance(ours, Epoch) and isinstance(theirs, Epoch):
        return abs(ours.years("J") - theirs.years("J")) < _SAME_DATE_YR
    return isinstance(ours, Candidate)


def _overruled(winner: Statement[GivenEpoch], other: Statement[GivenEpoch]) -> Notice:
    columns = [c.label for c in other.value.values if isinstance(c, Candidate)]
    if winner.authority == Authority.USER:
        return Remark(
            "epoch-overruled",
            f"{option('epoch')} is used, and not {other.value} of the file ({other.words}).",
            columns=columns,
        )
    ours, theirs = (fix(epoch=str(statement.value.values[0])) for statement in (winner, other))
    return Notice(
        "epochs-conflict",
        f"The file gives both {winner.value} ({winner.words}), which is used, and {other.value} "
        f"({other.words}). For the first, pass {ours}; for the second, {theirs}.",
    )


def _by_option(search: Search) -> GivenEpoch:
    columns, value = search.columns, search.options.epoch
    scale, values = search.reading.frame.scale, list[Any]()
    is_one_column = isinstance(value, str) and columns.get(value)
    if isinstance(value, str) and not is_one_column and value.count(",") in (2, 3):
        year, *parts = columns.several(value, option("epoch"))
        return GivenEpoch([year], parts=tuple(parts))
    for one in [value] if is_one_column else split_epochs(value, columns.labels):
        column = columns.get(one) if isinstance(one, str) else None
        if isinstance(one, str | int) and str(one).isdecimal() and int(one) < BARE_YEARS[0]:
            column = columns.named(one, option("epoch"))
        values.append(column or date_or_column(one, columns, scale, option("epoch")))
    return GivenEpoch(values)


def _use(search: Search, statement: Statement[GivenEpoch]) -> None:
    values, notice, parts = statement.value
    found = [value for value in values if isinstance(value, Candidate)]
    if statement.authority == Authority.ROW:
        _check_columns(search, found)
    search.notices.extend(filter(None, [notice]))
    keys = [date_keys(search.columns, column, search.options.epoch_unit) for column in found]
    if parts:
        keys[0] |= dict(zip(("month", "day", "time"), labels(parts), strict=False))
        _decide_time(search, parts[2:])
    if len({own["unit"] for own in keys}) == 1:
        search.decide("epoch_unit", keys[0]["unit"])
        keys = [{key: value for key, value in own.items() if key != "unit"} for own in keys]
    for column, own in zip(found, keys, strict=True):
        for key, value in own.items():
            search.decide(column_key(column.label, key), value)
    if not isinstance(values[0], Candidate | Epoch):  # an array
        search.decide("epoch", values[0])
        return
    words = (v.label if isinstance(v, Candidate) else epoch_text(Epoch.parse(v)) for v in values)
    search.decide("epoch", ",".join(words), statement.words)


def _decide_time(search: Search, found: Sequence[Candidate]) -> None:
    """Plain numbers are hours, unless all are under one."""
    for column in (c for c in found if not search.columns.given(c, "unit")):
        values = search.columns.numbers(column)
        is_fraction = values is not None and len(values) > 0 and bool((values < 1).all())
        search.describe(column, "unit", "d" if is_fraction else "h", "its values")


def _check_columns(search: Search, found: list[Candidate]) -> None:
    """Of dates that we have found ourselves."""
    column = found[0]
    each_axis = [c.quantity for c in found] == ["ra_epoch", "dec_epoch"]
    if len(found) > 1 and not each_axis:
        raise InputError(
            f"{search.columns.info.name} has several dates that could be the epoch: "
            f"{listed(found)}.",
            f"Name one, as with {fix(epoch=column.label)}; or leave them out with "
            f"{ignoring(*found)}.",
            code="several-epochs",
            columns=labels(found),
        )
    unsure = column.quantity == "date" or column.inferred or _may_be_other(search, column)
    is_ours = column.label in correction_columns(search.columns.labels)
    if unsure and not is_ours and not _is_tied(search, column):
        text = (
            f"{quoted(column.label)} is taken as the date of each position. If it is, pass "
            f"{fix(epoch=','.join(labels(found)))}; if not, {ignoring(*found)}."
        )
        search.notices.append(Notice("epoch-column-assumed", text, columns=labels(found)))
    # Without motion it is worth 5 mas a year, which is no reason to leave a row unconverted.
    minor = (each_axis or column.inferred) and not search.reading.has_motion
    is_open = "default_epoch" not in search.options.keys and not is_of_date(search.reading.frame)
    if (minor or column.column.optional) and is_open:
        search.decide("default_epoch", "equinox", "for rows with no date")


def _remark(search: Search, remarks: list[str]) -> str | None:
    """A title or comment that gives the one epoch of the positions."""
    remarks = [text for text in remarks if epoch_mentions(text)]
    epochs = set(map(epoch_in_words, remarks))
    if len(epochs) != 1 or None in epochs or search.others or is_other_date(remarks[0]):
        return None
    if not search.reading.has_motion:
        return next(
            (t for t in remarks if says(t, "{place}", "equinox") or len(t.split()) < 5), None
        )
    # Stars that move are put at a date only by a keyword, or a sentence that leaves no doubt.
    stating = (
        t
        for t in remarks
        if says(t, "equinox", "{place} refer", "{place} are for") or re.match(_KEYWORD, t)
    )
    return next((t for t in stating if says(t, "{place} refer") or not says(t, "mean epoch")), None)


def _from_the_file(code: str, source: str, epoch: object) -> Notice:
    return Notice(
        code,
        f"{source} is taken as the date of the positions. If it is, pass {fix(epoch=str(epoch))}; "
        "if not, give the right date instead.",
    )


def _stated(coordinate: Coordinate, *, in_notes: bool) -> Epoch | None:
    """In the metadata, or in words on any of its parts."""
    columns = [part.column for part in (*coordinate.values, *coordinate.parts)]
    texts = [c.description for c in columns] + [c.note for c in columns if in_notes]
    return columns[0].epoch or next(filter(None, map(epoch_in_words, texts)), None)


def _may_be_other(search: Search, column: Candidate) -> bool:
    """It is named as the epoch, but described as something else; or it stands beside a period."""
    if search.pair.appended_suffix or column.quantity != "epoch":
        return False
    if words := plain_words(column.column.description):
        tied = column.subject.role == "epoch" or says(words, "astrometric", "reference epoch")
        if tied or not _is_plain(words):
            return not tied
    return any(re.match(r"(?i)per(?:iod)?\b|period|p \(d", c.label) for c in search.columns.all)


def _is_tied(search: Search, column: Candidate) -> bool:
    """Whether the position says that it is at this date, or the date that it is the position's."""
    words = column.column.description
    for part in search.pair.parts:
        text = part.column.description
        points = says(text, *AT_AN_EPOCH) or re.search(r"(?i)\bep(?:och)? ?=", text)
        if (points and not epoch_mentions(text)) or _names(text, column) or _names(words, part):
            return True
    if says(f"{words}, {column.column.note}", *PLACE_IS_AT_IT):
        return True
    return not is_mean(column) and says(words, *EPOCH_OF_PLACE)


def _names(description: str, column: Candidate) -> bool:
    """As "epoch of RAdeg" names a column. RAh and Dec are too short to be told from words."""
    return len(column.label) > 3 and column.label in re.split(r"[\s=,()]+", description)


def is_mean(column: Candidate) -> bool:
    return bool(re.search("(?i)mean|central|weighted", column.label + column.column.description))


def is_about_position(column: Candidate) -> bool:
    """Unlike the date of a maximum, a spectrum or a first measure."""
    name = column.name.tag if column.quantity else column.label
    words = column.column.description
    # A note counts where the description leaves all to it.
    return not is_other_date(f"{name}, {words}, {column.column.note * _is_plain(words)}")


def _is_plain(description: str) -> bool:
    return all(w in _PLAIN_EPOCH or w[0].isdecimal() for w in plain_words(description).split())


def _is_readable(search: Search, column: Candidate) -> bool:
    cells = search.columns.cells(column)
    dates = replace(dates_in(search.columns, column, search.options.epoch_unit), month_and_day=())
    return not years(cells, dates, "B", search.reading.decimal_marks)[1].any()


def _epoch_columns(search: Search) -> list[Candidate]:
    """Those that the positions are at: one, or one each for RA and Dec. More is an ambiguity."""
    moving = search.reading.has_motion

    def usable(c: Candidate) -> bool:
        tied = _is_tied(search, c)
        if not is_about_position(c) and not (tied and says(c.column.description, "original")):
            return False
        # What is not named as the one epoch must prove itself, and is otherwise a doubt.
        vague = c.quantity == "date" and not says(c.column.description, "{observed}")
        if c.inferred or c.quantity not in ("epoch", "date"):
            if not _is_readable(search, c) or (c.inferred and vague and not tied):
                return False
            if moving and c.quantity != "epoch":
                return tied
        # With a motion, a catalogue's places are at its own epoch and not the mean one.
        return not (moving and is_mean(c)) or tied

    found = [c for c in search.fitting("epoch", "date") if usable(c)]
    older = any(
        p.stated.equinox and p.stated.equinox.scale == "B" and not p.appended_suffix
        for p in search.others
    )
    if moving and older and search.reading.frame.family != "fk4":
        found = [c for c in found if c.stated]

    def rank(c: Candidate) -> tuple[bool, ...]:
        return c.quantity != "epoch", not c.tag, not c.stated, "name" not in c.sources

    found = [c for c in found if rank(c) == min(map(rank, found))]
    if found and not found[0].inferred:
        return found
    ra, dec = ([c for c in search.fitting(role) if usable(c)] for role in ("ra_epoch", "dec_epoch"))
    return ra + dec if len(ra) == len(dec) == 1 else found if len(found) == 1 else []
