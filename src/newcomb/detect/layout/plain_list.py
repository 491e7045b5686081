"""A list with no header: `[name] RA Dec [more]`, with spaces between."""

import re
from dataclasses import replace

import polars as pl

from newcomb.advice import fix
from newcomb.detect.layout.list_frames import Listed, with_frames
from newcomb.detect.layout.splits import SPLIT_LINES, BestSplit, Split, choose
from newcomb.detect.layout.wishes import Wishes
from newcomb.errors import InputError, Notice
from newcomb.formats.text.delimited.forms import DECIMAL_FORMS, DEGREE_FORMS, HOUR_FORMS
from newcomb.formats.text.delimited.source_list import GROUPS, KEY, NAMES, SourceList
from newcomb.vocabulary.phrases import frame_in_cell


def plain_list(sample: pl.Series, name: str, wishes: Wishes) -> Listed | None:
    lines = sample.head(SPLIT_LINES).to_list()
    # Tabs, or the user's own numbers, say more about the columns than a guess can.
    tabbed = sum("\t" in line for line in lines)
    told = bool(wishes.position_names) or tabbed * 2 >= len(lines)
    plain, choice = _best_split(sample, wishes, tabbed if told else None)
    # Bars and semicolons are delimiters, unless they are in the names of a framed list.
    if sample.head(50).str.replace(r"(?:^|\s)\w+=.*", "").str.contains("[|;]").any():
        plain = None
    ragged = len({line.count("\t") for line in lines}) > 1 or has_fields(sample)
    if plain or not told or (ragged and not wishes.position_names):
        plain = with_frames(plain, sample) or plain
    if not (plain or told) and choice and choice.tied and not re.search("[|;]", "".join(lines)):
        raise _ambiguous(choice, name)
    return plain and _without_empty_columns(plain, sample)


def _best_split(
    sample: pl.Series, wishes: Wishes, tabbed: int | None
) -> tuple[Listed | None, BestSplit | None]:
    """`tabbed` counts the lines with tabs, if those or the user say what the columns are."""
    if form := wishes.keys.get("position_form"):
        name_words = wishes.keys.get("name_words", "fewest")
        return Listed(SourceList(position_form=form, name_words=name_words), []), None
    lines = sample.head(SPLIT_LINES).to_list()
    # The first few lines may be a title.
    needed = (max(len(lines) - 3, (len(lines) + 1) // 2) + 1) // 2
    forms = DEGREE_FORMS if wishes.longitudes else HOUR_FORMS
    layouts = (SourceList(position_form=f.name, name_words=words) for f in forms for words in NAMES)
    choice = choose(layouts, lines, needed)
    decimal = max(
        (SourceList(position_form=form.name) for form in DECIMAL_FORMS),
        key=lambda layout: layout.fits(sample),
    )
    fitting = round(decimal.fits(sample.head(SPLIT_LINES)) * len(lines))
    if _starts_in_the_name(decimal, sample):
        fitting = 0
    if not (choice and (choice.best.form.marked or len(choice.best.matches) >= fitting)):
        return Listed(decimal, []) if fitting >= max(tabbed or 0, needed) else None, None
    if choice.tied or (tabbed is not None and _is_crowded(choice.best)):
        return None, choice
    assert isinstance(choice.best.rows, SourceList)
    return Listed(choice.best.rows, choice.notices()), choice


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


def _without_empty_columns(listed: Listed, sample: pl.Series) -> Listed:
    layout, notices = listed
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
        layout = replace(layout, frame_place="rest")
        filled |= {"more": False, "frame": True}
    if len(names) and names.str.contains(r"\s[−–-]$").all():
        text = "A dash follows every name. If another separates RA from Dec, it is read as a minus."
        notices = [*notices, Notice("dash-may-be-no-minus", text, doubts=["position_form"])]
    parts = tuple(name for name in GROUPS if filled[name])
    return Listed(replace(layout, names=parts, parts=parts), notices)


def _ambiguous(choice: BestSplit, name: str) -> InputError:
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
        # Where RA and Dec touch, they are one word.
        options.append(fix(ra=ra, dec=dec) if ra and dec else fix(**split.keys()))
    return InputError(
        f"{name} has no header, and its position could be read in two ways: {choice.both()}.",
        f"Choose with {options[0]} or with {options[1]}; or add a header.",
        code="ambiguous-layout",
    )
