"""The byte-by-byte descriptions in a CDS ReadMe, or at the top of a journal's MRT."""

import re
from dataclasses import dataclass, field, replace
from itertools import takewhile

from newcomb.errors import InputError, quoted
from newcomb.formats.fixed_width import FORTRAN_TYPES, Field
from newcomb.formats.limits import MAX_LINE_BYTES
from newcomb.formats.model import Column, check_width, unique_names

TITLE = re.compile(
    r"\s*Bytes?[- ](?:by|per|to)[- ]bytes?\s+Descriptions?"
    r"(?:\s+of)?(?:\s+the)?(?:\s+(?:data )?files?\b)?\s*:?(.*)",
    re.IGNORECASE,
)
_RULE = re.compile(r"(?:-{10,}|={10,})\s*")
_FIELD = re.compile(
    r"\s{0,8}(?P<first>[0-9]{1,6})(?:\s*-\s*(?P<last>[0-9]{1,6}))?\s+(?P<repeat>[0-9]{0,4})"
    r"(?P<type>[AIFED])(?P<width>[0-9]{1,6})(?:\.(?P<decimals>[0-9]{1,2}))?\s+(?P<unit>\S+)\s+"
    r"(?P<label>\S+)\s*(?P<text>.*)",
    re.IGNORECASE,
)
# Before the words: a star for a note, a range, ? for nullable with its marker, and the order.
_MARKS = re.compile(
    r"\*?(?:[\[\]][^\[\]]*[\[\]])?(?:\?(?:=(?P<null>-+|\S*?)(?=(?:[+-]=?)?(?:\s|$)))?|!)?"
    r"(?:[+-]=?(?=\s|$))?\s*"
)
_NOTE = re.compile(r"(?m)^Note (\(G?[0-9]+\)|on [^:\n]*):(.*(?:\n[ \t]+.*)*)")


@dataclass
class Description:
    files: list[str]  # names, or patterns with * and ?
    fields: list[Field] = field(default_factory=list)
    end: int = 0  # the index of the line after its closing rule
    fault: InputError | None = None  # it matters only if this is the description that is needed


def parse_readme(lines: list[str], name: str) -> list[Description]:
    descriptions = [d for d in _descriptions(lines, name) if d.fields or d.fault]
    text = "\n".join(lines)
    notes = [(m.start(), m[1], " ".join(m[2].split())) for m in _NOTE.finditer(text)]
    for description in descriptions:
        # Each description numbers its notes anew, so its own are the first that follow it.
        offset = sum(len(line) + 1 for line in lines[: description.end])
        own = [(label, words) for start, label, words in notes if start >= offset]
        names = unique_names([f.column.name for f in description.fields], [])
        description.fields = [
            replace(f, column=replace(_with_note(f.column, own), name=new))
            for f, new in zip(description.fields, names, strict=True)
        ]
    return descriptions


def _add_fields(description: Description, match: re.Match[str], place: str) -> None:
    try:
        description.fields += _fields(match, place)
    except InputError as error:
        description.fault = description.fault or error


def _fault_unless_filler(line: str, place: str) -> InputError | None:
    if re.match(r"[\s0-9-]+[0-9]*X\b", line):
        return None
    return InputError(
        f"{place}: {quoted(line.strip())} does not describe a column.",
        "Write it as bytes, format, unit, label and explanation.",
        code="bad-readme",
    )


def _descriptions(lines: list[str], name: str) -> list[Description]:
    descriptions: list[Description] = []
    current, started = None, False
    for index, line in enumerate(line[:1000].expandtabs() for line in lines):
        place = f"{name}, line {index + 1}"
        if title := TITLE.match(line):
            # Headings that follow one another share a description.
            if current is None or started:
                current, started = Description([]), False
                descriptions.append(current)
            current.files += _file_names(title[1])
        elif current is None:
            continue
        elif _RULE.fullmatch(line) or (not current.fields and re.match(r"\s*Bytes\b", line)):
            started = True
            if current.fields:
                current.end, current = index + 1, None
        elif match := _FIELD.match(line):
            started, current.end = True, index + 1
            _add_fields(current, match, place)
            check_width(len(current.fields), name)
        elif started and re.match(r"\s{0,8}[0-9]+(?:\s*-\s*[0-9]+)?\s+\S", line):
            current.fault = current.fault or _fault_unless_filler(line, place)
        elif current.fields and re.match(r"\S", line):  # the closing rule is missing
            current = None
        elif current.fields and line.strip():
            last = current.fields[-1]
            words = f"{last.column.description} {line.strip()}"[:2000]
            current.fields[-1] = replace(last, column=replace(last.column, description=words))
        elif not started:
            current.files += _file_names(line)
    return descriptions


def _file_names(words: str) -> list[str]:
    return [name.strip("\"'") for name in words.replace(",", " ").split()]


def _with_note(column: Column, notes: list[tuple[str, str]]) -> Column:
    number = re.search(r"(\(G?[0-9]+\))\s*$", column.description)
    for label, words in notes:
        if label == number[1] if number else column.name in re.split(r"[\s,]+", label):
            # Whether an RA motion includes cos δ is often said only here, and must be kept.
            motion = "/" in column.unit and re.search("ra|alpha", column.name, re.IGNORECASE)
            if motion and re.search(r"\bcos", words):
                return replace(column, description=f"{column.description}. {words}")
            return replace(column, note=words[:2000])
    return column


def remarks(lines: list[str]) -> list[str]:
    """The title, and the sentences about positions that stand above the first description."""
    prose = " ".join(" ".join(takewhile(lambda line: not TITLE.match(line), lines)).split())
    sentences = re.split(r"(?<=[a-z0-9)])\. |[-=]{10,}|\b(?:Description|Abstract|History):", prose)
    about = r"(?i)\b(?:positions?|places?|coordinates|declinations?|zones?|epochs?|motions?)\b"
    return [*sentences[:1], *(s.strip() for s in sentences[1:] if re.search(about, s))]


def prose(lines: list[str], description: Description) -> list[str]:
    """An MRT's title, authors and notes."""
    kept = [*takewhile(lambda line: not TITLE.match(line), lines), *lines[description.end :]]
    return [line.rstrip() for line in kept if line.strip() and not _RULE.fullmatch(line)]


def _fields(match: re.Match[str], place: str) -> list[Field]:
    first, last = int(match["first"]), int(match["last"] or match["first"])
    repeat = int(match["repeat"] or 1)
    if not 1 <= first <= last <= MAX_LINE_BYTES or not 1 <= repeat <= last - first + 1:
        raise InputError(
            f"{place}: bytes {first}-{last} are not a range.",
            "Correct the description.",
            code="bad-readme",
        )
    marks = _MARKS.match(match["text"])
    # The range of a number is in numbers, and [Fe/H] is none.
    if match["type"].upper() != "A" and re.match(
        r"\*?\[[^\[\]]*[A-DF-Za-df-z][^\[\]]*\]", match["text"]
    ):
        marks = _MARKS.match("*" if match["text"].startswith("*") else "")
    assert marks is not None  # every part is optional
    column = Column(
        "" if not match["label"].strip("-") else match["label"],
        unit="" if not match["unit"].strip("-") else match["unit"],
        description=match["text"][marks.end() :].strip(),
        text_type=FORTRAN_TYPES[match["type"].upper()],
    )
    decimals = int(match["decimals"] or 0) if match["type"].upper() == "F" else 0
    null = marks["null"].strip('"') if marks["null"] else None
    width = (last - first + 1) // repeat
    return [
        Field(column, start, start + width, null, decimals)
        for start in range(first - 1, first - 1 + repeat * width, width)
    ]


def stated_records(lines: list[str], file: str) -> int | None:
    """The number of records that the File Summary gives."""
    pattern = re.compile(rf"\s*{re.escape(file)}\s+[0-9]+\s+([0-9]{{1,15}})(?:\s|$)")
    return next((int(match[1]) for line in lines if (match := pattern.match(line))), None)


def first_data_line(lines: list[str], description: Description) -> int:
    """In an MRT, the rows follow the last rule of the description or of its notes."""
    start = description.end
    while start < len(lines) and re.match(r"Note\b|References?\b|\s*$", lines[start]):
        rules = (k for k in range(start, len(lines)) if _RULE.fullmatch(lines[k]))
        start = start + 1 if not lines[start].strip() else next(rules, len(lines)) + 1
    return start
