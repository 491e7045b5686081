"""One guarded pass over a VOTable. It expands no entity, follows no link, and skips the rows."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from newcomb.errors import InputError
from newcomb.formats.limits import BATCH_BYTES, MAX_COLUMNS, MAX_XML_DEPTH
from newcomb.formats.source_file import SourceFile, check_whole
from newcomb.formats.text.lines import count, sniff_encoding

_DATA = re.compile(rb"<(?:[\w.-]+:)?(TABLEDATA|STREAM)(?:\s[^<>]*)?>")
_HIDDEN = re.compile(rb"(?s)<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?.*?(?:\?>|\Z)")
_LONGEST_TAG = 4096
_MOST_ELEMENTS = 100 * MAX_COLUMNS


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    parent: "Element | None" = None
    children: list["Element"] = field(default_factory=list)
    text: str = ""
    # Of TABLEDATA and STREAM: the bytes of UTF-8 within them, and the line on which those start.
    span: tuple[int, int] = (0, 0)
    line: int = 0

    def get(self, key: str) -> str:
        return self.attributes.get(key, "")

    def all(self, *tags: str) -> list["Element"]:
        return [child for child in self.children if child.tag in tags]

    def within(self, *tags: str) -> Iterator["Element"]:
        for child in self.children:
            if child.tag in tags:
                yield child
            yield from child.within(*tags)

    def ancestors(self) -> Iterator["Element"]:
        if self.parent:
            yield self.parent
            yield from self.parent.ancestors()

    @property
    def description(self) -> str:
        return " ".join(word for child in self.all("DESCRIPTION") for word in child.text.split())


def utf8_blocks(file: SourceFile, span: tuple[int, float] = (0, float("inf"))) -> Iterator[bytes]:
    """The document, or that part of it, in UTF-8 whatever it declares."""
    head = file.head(400)
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", head)
    encoding = sniff_encoding(head) or (declared[1].decode() if declared else "utf-8")
    try:
        plain = codecs.lookup(encoding).name in ("utf-8", "utf-8-sig", "ascii")
        decoder = None if plain else codecs.getincrementaldecoder(encoding)()
        with file.opened() as stream:
            place = 0
            while place < span[1] and (block := stream.read(BATCH_BYTES)):
                block = decoder.decode(block).encode() if decoder else block
                start, place = place, place + len(block)
                yield block[max(span[0] - start, 0) : int(min(span[1], place)) - start]
    except (LookupError, UnicodeError, TypeError, AssertionError) as error:
        raise file.damaged(error) from error


def guarded_parser(name: str) -> Any:
    def refuse_entity(*_: Any) -> None:
        raise InputError(
            f"{name} declares XML entities, which are not expanded here.",
            "Remove the DOCTYPE, and write out what they stand for.",
            code="xml-entities",
        )

    parser: Any = expat.ParserCreate("utf-8")
    parser.buffer_text, parser.EntityDeclHandler = True, refuse_entity
    if hasattr(parser, "SetReparseDeferralEnabled"):  # each tag must be reported as it is fed
        parser.SetReparseDeferralEnabled(False)
    return parser


def feed(parser: Any, xml: bytes, name: str, skipped_lines: int, *, last: bool = False) -> None:
    try:
        parser.Parse(xml, last)
    except expat.ExpatError as error:
        raise InputError(
            f"{name} is damaged or cut short: its XML has {expat.ErrorString(error.code)}: line "
            f"{error.lineno + skipped_lines}.",
            "Fetch or write it again.",
            code="damaged",
        ) from error


def too_deep(name: str) -> InputError:
    return InputError(
        f"{name} nests its XML deeper than the limit of {MAX_XML_DEPTH}.",
        "Check that it is a VOTable.",
        code="over-limit",
    )


class Document:
    def __init__(self, blocks: Iterable[bytes], name: str) -> None:
        self.name, self.root, self.by_id = name, Element("", {}), dict[str, Element]()
        self.by_astropy = False
        self._open, self._text = [self.root], list[str]()
        self._elements = self._skipped_lines = 0
        self._parser = parser = guarded_parser(name)
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.CommentHandler = self._text.append, self._comment
        self._read(blocks)
        self.tables = list(self.root.within("TABLE"))

    def _read(self, blocks: Iterable[bytes]) -> None:
        rest, place, fed, data = b"", 0, 0, None
        for block in blocks:
            rest += block
            while True:
                plain = _without_comments(rest) if data else rest
                found = _closing(plain, data.tag) if data else _opening(rest)
                # A tag may lie across the end of the block.
                taken = _before_last_tag(rest, plain) if found < 0 else found
                check_whole(len(rest) - taken, self.name, "a comment")
                if data:
                    self._skipped_lines += count(rest[:taken], "\n")
                    data.span = data.span[0], place + taken
                else:
                    check_whole(fed := fed + taken, self.name, "all but the rows of a VOTable")
                    feed(self._parser, rest[:taken], self.name, self._skipped_lines)
                rest, place = rest[taken:], place + taken
                if found < 0:
                    break
                last = self._open[-1]
                data = last if not data and last.tag in ("TABLEDATA", "STREAM") else None
                if data:
                    data.span = place, place
                    data.line = self._parser.CurrentLineNumber + self._skipped_lines
        feed(self._parser, rest, self.name, self._skipped_lines, last=True)

    def _comment(self, text: str) -> None:
        self.by_astropy |= "astropy" in text

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, self._open[-1])
        self._open[-1].children.append(element)
        self._open.append(element)
        self._text.clear()
        self._elements += 1
        if len(self._open) > MAX_XML_DEPTH + 1:
            raise too_deep(self.name)
        if (len(self._open) == 2 and element.tag != "VOTABLE") or self._elements > _MOST_ELEMENTS:
            raise InputError(
                f"{self.name} is XML or HTML, but no VOTable.",
                "Save the table as VOTable or CSV.",
                code="foreign-format",
            )
        self.by_id.setdefault(attributes.get("ID", "\0"), element)

    def _end(self, _tag: str) -> None:
        element = self._open.pop()
        element.text = "" if element.children else "".join(self._text)


def _without_comments(xml: bytes) -> bytes:
    """With zeros in place of comments and CDATA, in which a tag is only text."""
    if b"<!" not in xml and b"<?" not in xml:
        return xml
    return _HIDDEN.sub(lambda found: bytes(len(found[0])), xml)


def _before_last_tag(xml: bytes, plain: bytes) -> int:
    """Or before the comment in which that place lies."""
    place = max(len(xml) - _LONGEST_TAG, 0)
    return place if plain is xml else len(plain[:place].rstrip(b"\0"))


def _opening(xml: bytes) -> int:
    """The place after the first tag that opens the data; or -1."""
    found = _DATA.search(xml)
    return found.end() if found else -1


def _closing(xml: bytes, tag: str) -> int:
    """The place of the tag that closes the data; or -1."""
    place = -1
    while (place := xml.find(tag.encode(), place + 1)) >= 0:
        start = xml.rfind(b"</", max(place - 60, 0), place)
        if start >= 0 and re.fullmatch(rb"</(?:[\w.-]+:)?", xml[start:place]):
            return start
    return -1
