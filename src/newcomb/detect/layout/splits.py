"""Where in a line of words are RA and Dec? Every split that fits is tried and weighed.

`1 16 39.5 +36 30 5.9` is a position to the second; or a number, a position to the minute, and a
magnitude. The alignment, the leading zeros and the precision of the two angles tell which.
"""

import re
from collections.abc import Callable, Iterable
from statistics import mean, median_low
from typing import NamedTuple

from newcomb.advice import fix
from newcomb.errors import Notice
from newcomb.formats.text.delimited.forms import FORMS, HOUR_FORMS, Form
from newcomb.formats.text.delimited.source_list import SourceList
from newcomb.formats.text.delimited.spaced import Spaced

SPLIT_LINES = 60  # enough to judge by
_UNSIGNED = 3  # the doubt of a split in which no Dec has a sign
_SIGN = "[+−–NS-]"


class Split(NamedTuple):
    """One way to read the lines."""

    rows: Spaced
    form: Form
    matches: dict[int, re.Match[str]]  # by line
    doubt: int  # how much speaks against it

    def keys(self) -> dict[str, str]:
        """Those of a plan that choose it."""
        named = {"name_words": self.rows.name_words} if isinstance(self.rows, SourceList) else {}
        return {"position_form": self.form.name, **named}

    def example(self, line: int) -> str:
        return f'RA "{self.matches[line]["ra"]}", Dec "{self.matches[line]["dec"]}"'


class BestSplit(NamedTuple):
    best: Split
    rival: Split | None = None  # one that differs, and fits nearly as well
    line: int = 0  # on which they differ
    tied: bool = False  # the rival fits quite as well

    def both(self) -> str:
        assert self.rival
        return f"{self.best.example(self.line)}; or {self.rival.example(self.line)}"

    def notices(self) -> list[Notice]:
        if self.rival is None:
            return []
        first, second = (fix(**split.keys()) for split in (self.best, self.rival))
        text = (
            f"The rows could be read in two ways: {self.both()}. The first is used. If that is "
            f"right, pass {first}; if the second is, {second}."
        )
        return [Notice("split-assumed", text)]


def _numbers(angle: str) -> list[str]:
    words = re.findall(r"[0-9]+(?:[.,][0-9]*)?", angle)
    packed = len(words) == 1 and len(words[0]) >= 6
    return [words[0][:2], words[0][2:4], words[0][4:]] if packed else words


def _in_range(match: re.Match[str], form: Form) -> bool:
    limits = (("ra", (form.turn, 60, 60)), ("dec", (90, 60, 60)))
    return all(
        float(part.replace(",", ".")) <= limit
        for axis, tops in limits
        for part, limit in zip(_numbers(match[axis]), tops, strict=False)
    )


def _step_arcsec(angle: str) -> float:
    parts = _numbers(angle)
    return 3600 / 60.0 ** (len(parts) - 1) / 10.0 ** len(re.sub(r"^[0-9]*[.,]?", "", parts[-1]))


def _most(matches: Iterable[re.Match[str]], test: Callable[[re.Match[str]], object]) -> bool:
    return mean(bool(test(match)) for match in matches) > 0.5


def _unevenness(match: re.Match[str]) -> int:
    """The parts of an angle stand at equal steps, and closer together than columns do."""
    gaps = re.findall(r"(?<=[0-9])\s+[0-9]+", f"{match['ra']}|{match['dec']}")
    steps = {8 if "\t" in gap else max(3, len(gap)) for gap in gaps} or {0}
    return max(steps) - min(steps)


def _leftovers(match: re.Match[str]) -> int:
    """How many of its ends touch a number that could be a further part."""
    before, after = match.string[: match.start("ra")], match.string[match.end("dec") :]
    ra, dec = (match[axis].split() for axis in ("ra", "dec"))
    left = len(ra) == 2 and re.search(r"(?<!\S)(?:[01]?[0-9]|2[0-3]) $", before)
    right = (
        len(_numbers(match["dec"])) == 2 < len(dec) + 1
        and dec[-1].isdecimal()
        and re.match(r" [0-5]?[0-9](?:[.,][0-9]*)?(?!\S)", after)
    )
    return bool(left) + bool(right)


def _odd_padding(matches: list[re.Match[str]]) -> int:
    """A list that writes 04 in one part does not write 4 in another, nor end a name in 04."""
    inner = [part for m in matches for axis in ("ra", "dec") for part in _numbers(m[axis])[1:]]
    hours = [_numbers(m["ra"])[0] for m in matches]
    padded = any(re.match("0[0-9]", part) for part in inner + hours)
    bare = any(re.fullmatch(r"[0-9](?:[.,].*)?", part) for part in inner)
    in_name = _most(matches, lambda m: re.search(r"(?<!\S)0[0-9] +$", m.string[: m.start("ra")]))
    # 1, 2, 3 down the list are its numbers.
    counting = len(hours) > 2 and hours == [str(k) for k in range(1, len(hours) + 1)]
    return (padded and bare) + in_name + 2 * counting


def _odd_precision(matches: list[re.Match[str]]) -> int:
    """Both angles are written to about the same precision, or Dec a little more finely."""
    ra_step, dec_step = (min(_step_arcsec(m[axis]) for m in matches) for axis in ("ra", "dec"))
    ratio = 15 * ra_step / dec_step
    return (ratio > 80) + (ratio > 800) + (ratio < 0.1) + (ratio < 0.03)


def _doubt(matches: list[re.Match[str]], form: Form) -> int:
    """One point for each thing that is unusual about a split, and more for what is rare."""
    uneven = median_low(map(_unevenness, matches))
    leftovers = median_low(map(_leftovers, matches))
    signed = form.marked or any(re.match(_SIGN, m["dec"]) for m in matches)
    odd = _odd_padding(matches) + _odd_precision(matches)
    return 2 * min(uneven, 2) + leftovers + odd + _UNSIGNED * (not signed)


def _differ(a: Split, b: Split) -> int | None:
    lines = (k for k in a.matches if k in b.matches)
    return next(
        (k for k in lines if a.matches[k].group("ra", "dec") != b.matches[k].group("ra", "dec")),
        None,
    )


def _is_variant(split: Split, of: Split) -> bool:
    """It reads the same, but for a few lines on which it finds a later position, in a remark."""
    pairs = [(m, of.matches[k]) for k, m in split.matches.items() if k in of.matches]
    other = [(a, b) for a, b in pairs if a.group("ra", "dec") != b.group("ra", "dec")]
    return len(other) * 2 <= len(pairs) and all(a.start("ra") >= b.end("dec") for a, b in other)


def choose(layouts: Iterable[Spaced], lines: list[str], needed: int) -> BestSplit | None:
    """The best of the layouts that fit at least `needed` of the lines."""
    splits = []
    for rows in layouts:
        pattern, form = rows.pattern, FORMS[rows.position_form]
        matches = {
            k: m
            for k, line in enumerate(lines)
            if len(line) < 2000 and (m := re.match(pattern, line))
        }
        good = [match for match in matches.values() if _in_range(match, form)]
        if len(matches) >= max(needed, 1) and len(good) * 2 >= len(matches):
            doubt = _doubt(good, form) + (len(good) * 10 < len(matches) * 9)
            splits.append(Split(rows, form, matches, doubt))
    # Of two that read the lines alike, the one that reads more of them counts.
    splits.sort(key=lambda split: -len(split.matches))
    # Where signs or marks place the position in every line, a split that ignores them is none.
    marked = max((len(split.matches) for split in splits if split.form.marked), default=0)
    splits = [split for split in splits if split.form.marked or len(split.matches) > marked]
    distinct: list[Split] = []
    for split in splits:
        if not any(_is_variant(split, kept) for kept in distinct):
            distinct.append(split)
    if not distinct:
        return None
    most = len(distinct[0].matches)
    # Fitting only some lines speaks against a split, unless the others merely lack its last part.
    distinct = [
        s._replace(doubt=s.doubt + 2 * (len(s.matches) < most and not _contains(s, distinct[0])))
        for s in distinct
    ]
    best, *others = sorted(distinct, key=lambda split: (split.doubt, -_length(split)))
    for rival in others:
        if (line := _differ(best, rival)) is None:
            continue
        if (
            best.form.marked
            and rival.form.marked
            and _apart(best.matches[line], rival.matches[line])
        ):
            return BestSplit(best, rival, line, tied=True)  # two positions
    for rival in others:
        line, ahead = _differ(best, rival), rival.doubt - best.doubt
        whole = rival.form == HOUR_FORMS[0] and _contains(rival, best) and ahead < 4
        if line is not None and (whole or ahead == 0 or (ahead <= 1 and best.doubt % _UNSIGNED)):
            # The reading with more parts is the usual one, and is preferred with a notice.
            return BestSplit(best, rival, line, ahead == 0 and _length(best) <= _length(rival))
    return BestSplit(best)


def _length(split: Split) -> int:
    match = next(iter(split.matches.values()))
    return len(_numbers(match["ra"]) + _numbers(match["dec"]))


def _contains(a: Split, b: Split) -> bool:
    return all(
        m.start("ra") <= b.matches[k].start("ra") and m.end("dec") >= b.matches[k].end("dec")
        for k, m in a.matches.items()
        if k in b.matches
    )


def _apart(a: re.Match[str], b: re.Match[str]) -> bool:
    return a.end("dec") <= b.start("ra") or b.end("dec") <= a.start("ra")
