"""One guarded pass over a VOTable's XML. It expands no entity and follows no link."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from newcomb.core.frames import SYSTEMS, Frame
from newcomb.errors import InputError
from newcomb.formats.limits import MAX_XML_DEPTH
from newcomb.formats.model import Column, check_width
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.phrases import year_as_epoch

_SYSTEMS = {
    "eq_fk4": "fk4", "fk4": "fk4", "eq_fk5": "fk5", "fk5": "fk5", "icrs": "icrs",
    "galactic": "galactic", "supergalactic": "supergalactic", "super_galactic": "supergalactic",
    "galactic_i": "galactic-lund", "ecl_fk4": "ecliptic", "ecl_fk5": "ecliptic",
    "ecliptic": "ecliptic",
}  # fmt: skip


@dataclass
class Table:
    attributes: dict[str, str]
    fields: list[dict[str, str]] = field(default_factory=list)  # with description and null added
    serialisation: str = "TABLEDATA"
    stream: dict[str, str] = field(default_factory=dict)  # with the attributes of FITS added
    text: list[str] = field(default_factory=list)  # of the stream
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


class Document:
    def __init__(self, xml: bytes, name: str) -> None:
        self.tables: list[Table] = []
        self.systems: dict[str, tuple[Frame | None, Epoch | None]] = {}
        self.notices: list[str] = []
        self.remarks: list[str] = []  # parameters that may bear on the positions
        self._name = name
        self._path: list[str] = []
        self._text: list[str] = []
        self._refs: dict[str, str] = {}
        self._group_refs: list[str] = []
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = self._refuse_entity
        try:
            parser.Parse(xml, True)
        except (expat.ExpatError, LookupError) as error:
            raise InputError(
                f"{name} is damaged or cut short: its XML has {error}.", "Fetch or write it again."
            ) from error

    def _refuse_entity(self, *_: Any) -> None:
        raise InputError(
            f"{self._name} declares XML entities, which are not expanded here.",
            "Remove the DOCTYPE, and write out what they stand for.",
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._path.append(tag)
        self._text.clear()
        if len(self._path) > MAX_XML_DEPTH:
            raise InputError(
                f"{self._name} nests its XML deeper than the limit of {MAX_XML_DEPTH}.",
                "Check that it is a VOTable.",
            )
        if tag == "TD":
            return
        if len(self._path) == 1 and tag != "VOTABLE":
            raise InputError(
                f"{self._name} is XML or HTML, but no VOTable.", "Save the table as VOTable or CSV."
            )
        if tag == "COOSYS":
            self.systems[attributes.get("ID", "")] = _system(attributes)
        elif tag == "TABLE":
            self.tables.append(Table(attributes))
        elif tag == "GROUP":
            self._group_refs.append(attributes.get("ref", ""))
        elif tag == "FIELDref":
            inside = self._path[-2] == "COOSYS"
            system = (
                next(reversed(self.systems)) if inside else next(reversed(self._group_refs), "")
            )
            self._refs.setdefault(attributes.get("ref", ""), system)
        elif tag == "PARAM" and "value" in attributes:
            word = "epoch" if attributes.get("ucd") == "time.epoch" else attributes.get("name", "")
            if word.lower() in ("epoch", "equinox"):
                self.remarks.append(f"{word} = {attributes['value'][:30]}")
        elif tag == "INFO" and attributes.get("value") in ("OVERFLOW", "ERROR"):
            self.notices.append(
                f"{self._name} says that the query behind it did not finish "
                f"({attributes['value']})."
            )
        elif "TABLE" in self._path:
            self._start_in_table(tag, attributes, self.tables[-1])

    def _start_in_table(self, tag: str, attributes: dict[str, str], table: Table) -> None:
        if tag == "TR":
            table.rows.append([])
            table.lines.append(self._parser.CurrentLineNumber)
        elif tag == "FIELD":
            table.fields.append(attributes)
            check_width(len(table.fields), self._name)
        elif tag == "VALUES" and self._path[-2] == "FIELD" and "null" in attributes:
            table.fields[-1]["null"] = attributes["null"]
        elif tag in ("BINARY", "BINARY2", "FITS", "PARQUET", "STREAM"):
            table.serialisation = table.serialisation if tag == "STREAM" else tag
            table.stream |= attributes

    def _end(self, _tag: str) -> None:
        tag = self._path.pop()
        if tag == "TD" and self._path[-1] == "TR" and "TABLE" in self._path:
            self.tables[-1].rows[-1].append("".join(self._text))
        elif tag == "GROUP":
            self._group_refs.pop()
        elif tag == "STREAM" and "TABLE" in self._path:
            self.tables[-1].text = self._text.copy()
        elif tag == "DESCRIPTION" and self._path[-2:] == ["TABLE", "FIELD"]:
            self.tables[-1].fields[-1]["description"] = " ".join("".join(self._text).split())

    def fields_of(self, table: Table) -> list[dict[str, str]]:
        """A table may borrow the fields of another."""
        like = (
            t.fields
            for t in self.tables
            if t.attributes.get("ID", "") == table.attributes.get("ref")
        )
        return table.fields or next(like, [])

    def column(self, name: str, attributes: dict[str, str]) -> Column:
        reference = attributes.get("ref") or self._refs.get(attributes.get("ID", "\0"))
        frame, epoch = self.systems.get(reference or "\0", (None, None))
        description = attributes.get("description", "").removeprefix("? ")
        unit = attributes.get("unit", "")
        return Column(
            name,
            unit if unit.strip("-") else "",
            attributes.get("ucd", ""),
            description,
            frame,
            epoch,
        )

    def sole_system(self, table: Table) -> tuple[Frame | None, Epoch | None]:
        """A lone COOSYS that no column claims describes the table."""
        claimed = any(self.column("", attributes).frame for attributes in self.fields_of(table))
        return (
            next(iter(self.systems.values()))
            if len(self.systems) == 1 and not claimed
            else (None, None)
        )


def _system(attributes: dict[str, str]) -> tuple[Frame | None, Epoch | None]:
    equinox = attributes.get("equinox")
    system = _SYSTEMS.get(attributes.get("system", "eq_FK5").lower())
    if "system" not in attributes and equinox and equinox.startswith("B"):
        system = "fk4"
    # COOSYS has no word for FK4 without E-terms, or for Lund's pole. newcomb says it in the ID.
    if attributes.get("ID") == "galactic-lund":
        system = "galactic-lund"
    if attributes.get("system", "").lower() == "ecl_fk4":
        equinox = equinox or "B1950"
    if system == "fk4" and attributes.get("ID", "").startswith("fk4-no-e"):
        system = "fk4-no-e"
    frame = epoch = None
    with suppress(InputError):
        frame = Frame(system, equinox if SYSTEMS[system].equinox else None) if system else None
        epoch = year_as_epoch(attributes["epoch"]) if "epoch" in attributes else None
    return frame, epoch
