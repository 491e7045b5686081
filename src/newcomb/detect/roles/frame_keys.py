"""Decide the keys of the frame, from what the user and the file say."""

from dataclasses import replace

from newcomb.advice import MATCH, fix, option, without_advice
from newcomb.core.frames import Frame, in_full, is_bare_equinox, is_equatorial, label, settle
from newcomb.detect.roles.coordinates import Pair
from newcomb.detect.roles.evidence import Candidates
from newcomb.detect.roles.frame_columns import mixed_frames, one_customary_epoch
from newcomb.detect.roles.frames import (
    FrameNotStated,
    oldest,
    row_rule,
    stated_in_all_rows,
    stated_in_rows,
)
from newcomb.detect.roles.of_date import doubts_of_date
from newcomb.detect.roles.search import Choice, Search, ignoring, labels
from newcomb.errors import InputError, Notice, Remark, quoted
from newcomb.read.row_frames import RowFrames
from newcomb.vocabulary.phrases import frame_in_words
from newcomb.vocabulary.row_frames import NoFrame, is_customary, is_unmistakable
from newcomb.vocabulary.spellings import says

# Since then, a year that is no customary equinox is far more often an epoch.
_EPOCHS_FROM_YEAR = 1950


def find_frame(search: Search) -> None:
    """`from` is for the rows that state no frame. It replaces one only if all rows state that."""
    pair, columns, source = search.pair, search.columns, search.options.source
    rule = row_rule(pair, columns)
    general = (pair.otherwise if pair.frame_columns else pair.stated).frame()
    seen = stated_in_rows(rule, columns)
    first = oldest(seen) or general
    if first and settle(source, first) != first and "overrule" not in search.options.keys:
        seen = stated_in_all_rows(rule, columns)
    # The line above the first section is a statement like the later ones.
    above = general if not rule.columns and NoFrame.UNSTATED in seen else None
    frames = {frame for frame in (*seen, above) if isinstance(frame, Frame)}
    silent = NoFrame.UNSTATED in seen and not above
    mixed = len(frames) + silent > 1

    rule = replace(rule, default=above if mixed and above else settle(source, general))
    if isinstance(source, str) and source.strip().lower().replace("_", "-") == "fk4-no-e":
        rule = replace(rule, system="fk4-no-e")
    # A mean place of date may have a column for its equinox, beside that for its epoch.
    has_equinoxes = rule.columns and str(source).lower().endswith(":date")
    if not mixed and first and settle(source, first) != first and not has_equinoxes:
        rule = replace(rule, default=settle(source, first), overruled=first)
    rule = _as_planned(search, rule)
    lone = first and len(frames) == 1 and is_equatorial(first) and "from" not in search.options.keys
    if rule.default is None and lone and _is_full(pair, columns):
        rule = replace(rule, default=first)
        search.found.guessed.add("from")

    planned = [
        Frame.parse(own["from"]) for own in search.options.keys.get("rows", ()) if "from" in own
    ]
    # The Minor Planet Center marks some records as J2000, and that says nothing of the others.
    planned = [] if search.options.keys.get("layout") == "mpc" else planned
    frame = oldest([*map(rule.used, seen)]) or rule.default or oldest(planned)
    may_be_of_date = doubts_of_date(pair, columns, source, frame)
    search.found.notices += may_be_of_date
    if frame is None:
        raise (
            _unreadable(search, rule) if search.options.frame_column else _not_stated(pair, columns)
        )
    if not search.options.frame_column:
        search.found.notices += _guesses(pair, columns, frames)
    evidence = pair.evidence or "lines among the rows"
    # The file may name only the system, and the user add its equinox.
    in_rows = any(isinstance(said, Frame) for said in seen)
    adds_equinox = not (in_rows or pair.stated.equinox) and pair.stated.system == frame.system
    if source is None:
        _refuse_conflict(search)
    elif not adds_equinox and (rule.overruled or (silent and general and rule.default != general)):
        text = (
            f"The file says {rule.overruled or general} ({evidence}); {rule.default} is used, as "
            "asked."
        )
        search.notices.append(Remark("frame-overruled", text))
        evidence = option("source")
    else:
        evidence = f"{option('source')} and {evidence}" if first else option("source")
        if frames and not silent and not _is_used(source, general, frames):
            text = f"Every row states its own frame, so {option('source')} is not used."
            search.notices.append(Remark("from-not-used", text))
    may_be_epoch = _epoch_as_equinox(source, frames)
    search.found.notices += _dissent(search, frame) + may_be_epoch
    search.may_take_last_comment |= general is None or pair.evidence == "last comment"
    search.choices.append(Choice("frame", label(frame), "", evidence))
    _decide(search, rule, frame, evidence)
    if source and (may_be_epoch or may_be_of_date):  # written in full, it would settle that doubt
        search.decide("from", source, evidence)


def _is_used(source: Frame | str, general: Frame | None, frames: set[Frame]) -> bool:
    """Or at least says nothing that the file does not."""
    return settle(source, general) == general or (
        len(frames) == 1 and settle(source, *frames) in frames
    )


def _as_planned(search: Search, rule: RowFrames) -> RowFrames:
    keys = search.options.keys
    if "overrule" in keys and rule.columns:
        rule = replace(rule, overruled=Frame.parse(keys["overrule"]) if keys["overrule"] else None)
    return replace(rule, default=None) if search.options.denies("from") else rule


def _decide(search: Search, rule: RowFrames, frame: Frame, evidence: str) -> None:
    stating = "each row states its own"
    search.decide(
        "from",
        in_full(rule.default) if rule.default else False,
        evidence if rule.default else stating,
    )
    columns = list(rule.columns)
    search.decide("frame_column", columns[0] if len(columns) == 1 else columns or False)
    if search.columns.info.lines:
        search.decide("sections", rule.by_sections, "a line among the rows may state a frame")
    if rule.own_equinoxes:
        search.decide("own_equinoxes", True, "the rows give many")
    if rule.system:
        search.decide("row_system", rule.system)
    if rule.overruled or rule.columns:
        search.decide("overrule", in_full(rule.overruled) if rule.overruled else False)
    if frame != rule.default:
        search.decide("main_frame", in_full(frame), "the oldest that the first rows state")


def _refuse_conflict(search: Search) -> None:
    for part in (part for part in search.pair.parts if part.conflict):
        cause = f"{search.columns.place(part)}: {part.conflict}."
        stated = part.stated.frame()
        remedy = (
            f"State it, as with {fix(source=in_full(stated))}."
            if stated
            else _remedy(search.columns)
        )
        raise InputError(cause, remedy, code="frames-conflict", columns=[part.label])


def _dissent(search: Search, frame: Frame) -> list[Notice]:
    """With the user's own word, a weaker statement is only reported."""
    notices: list[Notice] = []
    for other in search.pair.dissent:
        theirs = other.value.frame()
        if theirs is None or theirs == frame:
            continue
        text = f"The position is read as {frame}, but the {other.words} says {theirs}."
        if search.options.source is not None:
            notices.append(Remark("frame-overruled", text))
            continue
        advice = (
            f"If the first is right, pass {fix(source=in_full(frame))}; if the second, "
            f"{fix(source=in_full(theirs))}."
        )
        notices.append(Notice("frames-conflict", f"{text} {advice}"))
    return notices


def _epoch_as_equinox(source: Frame | str | None, stated: set[Frame]) -> list[Notice]:
    """J2016 is the epoch of Gaia's positions, and their frame is ICRS."""
    if isinstance(source, Frame) or not is_bare_equinox(source):
        return []
    frame = Frame.parse(source)
    epoch = frame.default_epoch
    # A year with an odd fraction has the notice that any such frame gets.
    if (
        frame in stated
        or is_customary(epoch.year)
        or epoch.year < _EPOCHS_FROM_YEAR
        or epoch.year % 0.5
    ):
        return []
    usual = "fk4:B1950" if frame.family == "fk4" else "icrs"
    text = (
        f"{epoch} is taken as an equinox, which turns the axes by 50 arcsec a year. If it is the "
        f"epoch of the positions, pass {fix(source=usual, epoch=str(epoch))}; if it is their "
        f"equinox, {fix(source=in_full(frame))}."
    )
    return [Notice("equinox-may-be-epoch", text)]


def _unreadable(search: Search, rule: RowFrames) -> InputError:
    cell = search.columns.sample.first(rule.columns[0])
    return InputError(
        f"{search.columns.place(search.pair.frame_columns[0])}: {quoted(cell or '')} is not a "
        "frame.",
        f"Give {option('frame_column')} a column that holds the likes of 1950, J2000 or galactic.",
        code="bad-frame",
        columns=rule.columns,
    )


def _is_full(pair: Pair, columns: Candidates) -> bool:
    """Where few rows state a frame, it is because theirs is not that of the others."""
    rows = len(columns.cells(pair.ra.whole))
    named = not columns.get("more")  # a list with no header has its names from us
    return any(
        (c.quantity == "frame" and named) or len(columns.cells(c)) * 2 > rows
        for c in pair.frame_columns
    )


def _guesses(pair: Pair, columns: Candidates, frames: set[Frame]) -> list[Notice]:
    """For a column that neither its name nor its cells mark beyond doubt."""
    last = max(part.index for part in pair.parts)
    return [
        Notice(
            "frame-column-assumed",
            f"{quoted(c.label)} is taken as the frame of each row "
            f"({', '.join(sorted(map(str, frames))[:3])}). If it is, pass "
            f"{fix(frame_column=labels(pair.frame_columns))}; if not, {ignoring(c)}.",
            columns=[c.label],
        )
        for c in pair.frame_columns[:1]
        if not c.quantity
        and not (c.nameless and c.index == last + 1)
        and not says(c.label, "system", "sys", "eq")
        and not any(map(is_unmistakable, columns.cells(c).unique().head(50)))
        and not pair.appended_suffix
    ]


def _remedy(columns: Candidates) -> str:
    if columns.systems:
        return f"State it, as with {fix(source='galactic')}; or ecliptic, or ecliptic:B1950."
    return (
        f"State it, as with {fix(source='fk4')} for B1950; or fk4:B1900, fk5, icrs, galactic or "
        f"ecliptic. For a list of stars, {MATCH} can find the equinox from the sky."
    )


def _not_stated(pair: Pair, columns: Candidates) -> FrameNotStated:
    remedy = _remedy(columns)
    if found := mixed_frames(columns, set()):
        remedy = (
            f"{quoted(found.label)} is probably the equinox of each row. If it is, pass "
            f"{fix(frame_column=[found.label])}. Otherwise s{remedy[1:]}"
        )
    elif found := one_customary_epoch(columns):
        remedy = (
            f"{quoted(found.label)} is {columns.cells(found)[0]} in the first rows; if that is "
            f"the equinox, pass {fix(frame_column=[found.label])}. Otherwise s{remedy[1:]}"
        )
    elif says(pair.ra.whole.column.description, "of date", "of the date"):
        remedy += " For the equinox of date, give its year, as in ecliptic:J2024 or fk5:J2024."
    elif said := {stated: t for t in _remarks(columns)[::-1] if (stated := frame_in_words(t))}:
        remarks = " and ".join(quoted(text, 100) for text in list(said.values())[::-1][:3])
        remedy += f" The file remarks: {remarks}."
        if len(said) > 1:
            remedy += (
                " If its parts differ, put a line such as # equinox = 1950 above each; in LaTeX, "
                "\\cutinhead{B1950 coordinates}."
            )
    error = FrameNotStated(
        f"{columns.info.name} does not say in which frame {quoted(pair.ra.whole.label)} and "
        f"{quoted(pair.dec.whole.label)} are."
        + "".join(f"\n{without_advice(notice.template)}" for notice in columns.info.notices),
        remedy,
        code="frame-not-stated",
        columns=[pair.ra.whole.label, pair.dec.whole.label],
    )
    error.example = "galactic" if columns.systems else "fk4"
    return error


def _remarks(columns: Candidates) -> list[str]:
    info = columns.sample.ending.info or columns.info
    return [*info.remarks, *(remark.text for remark in info.late_remarks)]
