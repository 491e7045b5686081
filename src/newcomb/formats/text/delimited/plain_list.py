"""A list with no header: `[name] RA Dec [more]`, with spaces between."""

import re
from dataclasses import replace

import polars as pl

from newcomb.advice import fix
from newcomb.errors import InputError
from newcomb.formats.options import ReadOptions
from newcomb.formats.text.delimited.source_list import GROUPS, KEY, SourceList, with_frames
from newcomb.formats.text.delimited.splits import (
    FORMS,
    SPLIT_LINES,
    Choice,
    Form,
    Split,
    choose,
    in_degrees,
)
from newcomb.vocabulary.phrases import frame_in_cell

_SIGN = "[+−–-]"
_DECIMAL = rf"{_SIGN}?[0-9]*[.,][0-9]+(?:[eEdD][+-]?[0-9]+)?"
_NUMBER = rf"{_DECIMAL}|{_SIGN}?[0-9]+\.?"
_NO_NUMBER = r"(?:\S*[^\s0-9.,+−–-]\S*|[0-9]+[+-][0-9.]+)"
# Nothing marks two decimal numbers as a position, so no other such number may stand beside them.
_DECIMAL_FORMS = (
    (rf"(?:{_NO_NUMBER}|[0-9]+)(?:\s+(?:{_NO_NUMBER}|[0-9]+))*?", Form(_DECIMAL, _DECIMAL, False)),
    (rf"{_NO_NUMBER}(?:\s+{_NO_NUMBER})*?", Form(_NUMBER, _NUMBER, False)),
)
# The position is the first that fits in a line; or the last; or comes after so many words.
_NAMES = (
    r"(?:(?P<name>\S.*?)\s+)??",
    r"(?:(?P<name>.*\S)\s+)?",
    *(rf"(?P<name>\S+(?:\s+\S+){{{n}}})\s+" for n in range(3)),
)


def _pattern(name: str, form: Form, more: str) -> str:
    signed = form.dec.startswith("[+−–NS-]") and not form.dec.startswith("[+−–NS-]?")
    gap = r"\s*" if signed else r"\s+"
    return rf"^\s*{name}(?P<ra>{form.ra}){gap}(?P<dec>{form.dec})(?:\s+(?P<more>{more}))??\s*$"


def plain_list(sample: pl.Series, name: str, options: ReadOptions) -> SourceList | None:
    lines = sample.head(SPLIT_LINES).to_list()
    # The first few lines may be a title.
    needed = (max(len(lines) - 3, (len(lines) + 1) // 2) + 1) // 2
    forms = [in_degrees(form) for form in FORMS] if options.longitudes else FORMS
    patterns = [(_pattern(before, form, ".*?"), form) for form in forms for before in _NAMES]
    choice = choose(patterns, lines, needed)
    decimal = [
        SourceList(
            GROUPS, patterns=(_pattern(rf"(?:(?P<name>{a})\s+)?", form, rf"{_NO_NUMBER}.*?"),)
        )
        for a, form in _DECIMAL_FORMS
    ]
    plain: SourceList | None = max(decimal, key=lambda layout: layout.fits(sample))
    assert plain
    fitting = round(plain.fits(sample.head(SPLIT_LINES)) * len(lines))
    fitting *= not _starts_in_the_name(plain, sample)
    # Tabs, or the user's own numbers, say more about the columns than a guess can.
    tabbed = sum("\t" in line for line in lines)
    told = bool(options.position_names) or tabbed * 2 >= len(lines)
    if choice and (choice.best.form.marked or len(choice.best.matches) >= fitting):
        plain = SourceList(GROUPS, patterns=(choice.best.pattern,), notice=choice.notice())
        plain = None if choice.tied or (told and _is_crowded(choice.best)) else plain
    else:
        plain, choice = (
            plain if fitting >= (max(tabbed, needed) if told else needed) else None,
            None,
        )
    # Bars and semicolons are delimiters, unless they are in the names of a framed list.
    delimited = sample.head(50).str.replace(r"(?:^|\s)\w+=.*", "").str.contains("[|;]").any()
    plain = None if delimited else plain
    ragged = len({line.count("\t") for line in lines}) > 1 or has_fields(sample)
    if plain or not told or (ragged and not options.position_names):
        form = choice.best.form if choice and plain else None
        plain = with_frames(plain, form, sample) or plain
    if not (plain or told) and choice and choice.tied and not re.search("[|;]", "".join(lines)):
        raise _ambiguous(choice, name)
    return plain and _without_empty_columns(plain, sample)


def has_fields(sample: pl.Series) -> bool:
    """Whether some rows end as a starlist's do, in `key=value` or a comment."""
    return bool(sample.str.contains(rf"[0-9]\s+(?:{KEY}\s*=\s*\S|#)").any())


def _starts_in_the_name(layout: SourceList, sample: pl.Series) -> bool:
    """As in `RA=01 34 49.8`, whose minutes and seconds would pass for a position."""
    found = layout.groups(sample).filter(pl.col("ra").is_not_null())
    whole = found["ra"].str.contains("^[0-5]?[0-9]$")
    cut = whole & found["name"].str.contains(r"[=:;,(\"'][+−-]?[0-9]{1,2}$")
    return bool(cut.sum() * 2 > found.height)


def _is_crowded(split: Split) -> bool:
    """Whether numbers stand beside a position whose own form does not show where it ends."""
    matches = split.matches.values()
    parts = len(next(iter(matches))["ra"].split()), len(next(iter(matches))["dec"].split())
    ends = parts in ((1, 1), (3, 3), (3, 4)) or (
        parts[0] == 3 and all("." in m["dec"] for m in matches)
    )
    if split.form.marked and ends:
        return False
    before = r"^\s*[0-9.]+\s" if parts[0] == 3 else r"(?<!\S)[0-9.]+\s"
    return any(
        re.search(before, m.string[: m.start("ra")])
        or re.match(r"\s+[+−.0-9-]+(?!\S)", m.string[m.end("dec") :])
        for m in matches
    )


def _without_empty_columns(layout: SourceList, sample: pl.Series) -> SourceList:
    found = layout.groups(sample)
    names, more = found["name"].drop_nulls(), found["more"]
    filled = {name: found[name].is_not_null().any() for name in GROUPS}
    filled |= {
        "ra": True,
        "dec": True,
        "more": more.ne_missing(found["frame"]).filter(more.is_not_null()).any(),
    }
    if (
        filled["more"]
        and not filled["frame"]
        and all(map(frame_in_cell, more.drop_nulls().unique()))
    ):
        layout, filled = replace(layout, slot="(.+)"), filled | {"more": False, "frame": True}
    if len(names) and names.str.contains(r"\s[−–-]$").all():
        notice = (
            "A dash follows every name. If another separates RA from Dec, it is read as a minus."
        )
        layout = replace(layout, notice=f"{layout.notice} {notice}".strip())
    parts = tuple(name for name in GROUPS if filled[name])
    return replace(layout, names=parts, parts=parts)


def _ambiguous(choice: Choice, name: str) -> InputError:
    assert choice.rival
    options = []
    for split in (choice.best, choice.rival):
        match = split.matches[choice.line]
        words = (
            range(
                len(match.string[: match.start(axis)].split()) + 1,
                len(match.string[: match.end(axis)].split()) + 1,
            )
            for axis in ("ra", "dec")
        )
        ra, dec = map(list, words)
        options.append(fix(ra=ra, dec=dec))
    return InputError(
        f"{name} has no header, and its position could be read in two ways: {choice.both()}.",
        f"Name the words by their numbers, with {options[0]} or with {options[1]}; or add a "
        "header.",
        code="ambiguous-layout",
    )
