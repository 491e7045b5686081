"""What a column's name says: `RAB1950`, `DE-1900`, `e_pmRA`, `Dec (1950) [deg]`, `Ep-1900`."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

from newcomb.core.stated_frames import YEAR, StatedFrame, year_as_epoch
from newcomb.vocabulary.roles import ERROR_PREFIXES, ERROR_SUFFIXES, ROLES, SUFFIXES
from newcomb.vocabulary.spellings import GREEK, written_out
from newcomb.vocabulary.units import is_unit


@dataclass(frozen=True)
class Name:
    quantity: str = ""  # the key of a Role, or empty
    suffix: str = ""  # a key of SUFFIXES, or empty
    unit: str = ""
    stated: StatedFrame = field(default_factory=StatedFrame)
    tag: str = ""  # the words not understood: `old` in ra_old
    error: bool = False
    probable: bool = False  # of an error
    cosdec: bool = False
    sense: str = ""  # a key of SENSES, or empty
    offset: float = 0.0  # of a date: 1900 in Ep-1900
    other: bool = False  # it is about something else

    @property
    def loose_year(self) -> float | None:
        """A year among the words not understood, as in RA1842 and RA1979.9."""
        match = re.fullmatch(
            rf"({YEAR})(?:_[a-z]+)?", re.sub(r"(?<=[0-9])_(?=[0-9])", ".", self.tag)
        )
        return float(match[1]) if match else None


_SYMBOLS = str.maketrans(
    {letter: f"_{word}_" for letter, word in GREEK.items()}
    | {"θ": "_theta_", "π": "plx", "ϖ": "plx", "*": "_cos_"}
)
_MARKS = {"°": "_d", "'": "_m", "′": "_m", '"': "_s", "''": "_s"}
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]|\{([^{}]*)\}")
_UNIT_AT_END = re.compile(
    r"_(?:(mas|arcsec|as|uas|s|ms)_?(?:per_|/)?(yr|year|century|cy)|(km|m)_?(?:per_|/)?(s)|(mas|arcsec))$"
)
# Of the pulsar catalogues, Parkes, AIPS, NED, HyperLeda and JPL.
_HABITS = {
    r"j2k(?![a-z0-9])": "j2000",
    r"(?<![a-z])(ra|dec)j(d?)(?![a-z]|_?[0-9]{4})": r"\1_\2_j2000_",
    r"^(ra|dec)b$": r"\1_b1950",
    r"^(ra|dec)epo$": r"\1",
    r"^pos_(ra|dec)_equ_": r"\1_",
    r"^al(1950|2000)$": r"ra_h_\1",
    r"(?<![a-z])icrf[123]?(?![a-z0-9])": "icrs",
}
_SYSTEM = re.compile(r"fk4[-_]?no[-_]?e(?:[-_]?terms)?|icrs|fk[45]")
_EQUINOX = re.compile(rf"([bj]?)(?<![0-9])({YEAR})(?![0-9])")
_OFFSET = re.compile(
    r"(.*(?:ep|jd|year|date)[a-z_.]*?)_?(?:[-+−]_?|(?=[0-9]+_?\+$))([0-9]{4,7}(?:\.[0-9]*)?)_?\+?"
)


@lru_cache(maxsize=1 << 14)
def parse_name(name: str) -> Name:
    """What the name says; `Name()` if nothing."""
    text = unicodedata.normalize("NFKC", name.replace("″", '"')).strip().lower()
    if len(text) > 80 or not any(map(str.isalpha, text)):
        return Name()
    # The CDS's prefixes for notes, flags, limits, references and the like.
    if re.match(r"[nulqrfom]_(?![0-9a]$)|[ubvri]-[ubvri]$", text) or (
        text == "rad" and name != "RAd"
    ):
        return Name(other=True)
    # Gaia's flags, such as has_epoch_rv, and its correlations with a star's colour.
    if re.match(r"has_|\w+_pseudocolour_corr$", text):
        return Name(other=True)
    negated = bool(re.match(r"[−–-] ?(?:de|δ)", text))
    text, unit = _take_unit_in_brackets(text)
    text = re.sub(r"""\s*([°'′"]|'')\s*$""", lambda mark: _MARKS[mark[1]], text)
    text = re.sub(r"[\s()\[\]{},]+", "_", text.translate(_SYMBOLS)).strip("_")
    if match_unit := _UNIT_AT_END.search(text):
        unit = unit or "/".join(filter(None, match_unit.groups()))
        text = text[: match_unit.start()]
    for habit, plain in _HABITS.items():
        text = re.sub(habit, plain, text)
    offset = 0.0
    if match_offset := _OFFSET.fullmatch(text):
        text, offset = match_offset[1], float(match_offset[2])
    text, stated = _take_frame(text)
    # A hyphen is the sign's column in DE- and DE2000-, and otherwise separates words.
    tokens = re.findall(r"[a-z]+|[0-9]+|-(?=_*$)", text)[:8]
    error = tokens[:1] == ["e"] or tokens[-1:] == ["e"]
    tokens = [token for token in tokens if token not in ("e", "value")]
    south = any(token in ("south", "southern") for token in tokens) and "polar" not in tokens
    tokens = [token for token in tokens if not (south and token.startswith("south"))]
    for length in range(len(tokens), 0, -1):
        for start in range(len(tokens) - length + 1):
            word = "".join(tokens[start : start + length])
            if found := _word(word):
                return replace(
                    found,
                    unit=unit or next(iter(re.findall("m?jd", word)), ""),
                    stated=stated,
                    tag="_".join(tokens[:start] + tokens[start + length :]),
                    error=error or found.error,
                    offset=offset,
                    sense=found.sense
                    or ("south" if south else "")
                    or ("southward" if negated else ""),
                )
    return Name(unit=unit, stated=stated)


def _take_unit_in_brackets(text: str) -> tuple[str, str]:
    unit = ""
    for match in _BRACKETS.finditer(text):
        for item in match[match.lastindex or 0].split(","):
            if is_unit(item):
                unit, text = item.strip(), text.replace(match[0], match[0].replace(item, ""))
            elif re.search(r"[a-z\"'] ?/ ?[a-z]", item):  # a unit, if not one that we know
                unit, text = item.strip(), text.replace(item, "")
    return text, unit


@cache
def _names() -> dict[str, tuple[str, dict[str, str]]]:
    """For each name its role and slots. The first reading counts: DECS is Dec's s, not DE's cs."""
    names: dict[str, tuple[str, dict[str, str]]] = {}
    for role in ROLES:
        for spelling in role.names:
            for name, slots in written_out(spelling):
                names.setdefault(name, (role.key, slots))
    return names


def _word(word: str) -> Name | None:
    """What a run of letters says, if all of it is understood."""
    stems = [word, *map(word.removeprefix, ERROR_PREFIXES), *map(word.removesuffix, ERROR_SUFFIXES)]
    stem = next((stem for stem in stems if stem in _names()), None)
    if stem is None:
        return None
    role, slots = _names()[stem]
    polar = slots.get("polar", "")
    return Name(
        role,
        suffix_of(slots.get("suffix") or slots.get("sign", "")),
        error=stem != word,
        probable=word in (f"pe{stem}", f"{stem}pe"),
        cosdec=bool(slots.get("cos")),
        sense=polar and ("spd" if polar.startswith("s") else "npd"),
    )


def suffix_of(word: str) -> str:
    return next((key for key, words in SUFFIXES.items() if word in words), "")


def _take_frame(text: str) -> tuple[str, StatedFrame]:
    system = equinox = None
    if match := _SYSTEM.search(text):
        system, text = "fk4-no-e" if len(match[0]) > 4 else match[0], text.replace(match[0], "_")
    # RA1979.9 and RAJ2016 name an epoch more often than an equinox, so they state no frame.
    if (match := _EQUINOX.search(text)) and (match[1] == "b" or float(match[2]) % 5 == 0):
        equinox, text = year_as_epoch(match[0].upper()), text.replace(match[0], "_")
    elif match:
        text = text.replace(match[0], f"_{match[2]}_")
    return text, StatedFrame(system, None if system == "icrs" else equinox)
