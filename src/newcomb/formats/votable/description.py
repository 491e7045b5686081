"""What a VOTable says about one of its tables: FIELD, PARAM, GROUP, COOSYS, TIMESYS and INFO."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from newcomb.core.frames import FK5_FROM_YEAR, SYSTEMS, Frame
from newcomb.core.stated_frames import StatedFrame
from newcomb.errors import InputError, Notice, Remark, quoted
from newcomb.formats.metadata.keywords import (
    DATE_KEYWORDS,
    EPOCH_KEYWORDS,
    any_date,
    joined,
    year_of,
)
from newcomb.formats.model import About, Column, Keyword, TableInfo, check_width, unique_names
from newcomb.formats.votable.scan import Document, Element
from newcomb.theory.constants import MJD_ZERO_JD
from newcomb.theory.epochs import Epoch
from newcomb.vocabulary.descriptions import is_other_date
from newcomb.vocabulary.phrases import FRAME_KEYWORDS
from newcomb.vocabulary.roles import EPOCH_OF_PLACE
from newcomb.vocabulary.spellings import says

_SYSTEMS = {
    "eq_fk4": "fk4", "fk4": "fk4", "eq_fk5": "fk5", "fk5": "fk5", "icrs": "icrs",
    "galactic": "galactic", "supergalactic": "supergalactic", "super_galactic": "supergalactic",
    "galactic_i": "galactic-lund", "ecl_fk4": "ecliptic", "ecl_fk5": "ecliptic",
    "ecliptic": "ecliptic", "barycentric": "icrs", "galactic_ii": "galactic",
}  # fmt: skip
_ORIGINS = {"MJD-origin": MJD_ZERO_JD, "JD-origin": 0.0}


def fields_of(document: Document, table: Element) -> list[Element]:
    """A table may borrow the fields of another."""
    fields = table.all("FIELD") or document.by_id.get(table.get("ref"), table).all("FIELD")
    check_width(len(fields), document.name)
    return fields


def null_of(document: Document, field: Element) -> str:
    for values in field.all("VALUES"):
        return values.get("null") or document.by_id.get(values.get("ref"), values).get("null")
    return ""


def describe(document: Document, table: Element, kind: str) -> TableInfo:
    fields, notices = fields_of(document, table), list[Notice]()
    names = unique_names([f.get("name") or f.get("ID") for f in fields], notices)
    scope = _Scope(document, table, notices)
    columns = [scope.column(name, field) for name, field in zip(names, fields, strict=True)]
    info = TableInfo(document.name, kind, columns, notices=notices, about=scope.about())
    # A lone COOSYS that no column claims describes the table.
    systems = scope.visible("COOSYS")
    lone = systems[0] if len(systems) == 1 and not any(c.frame for c in columns) else None
    info.frame, info.epoch = scope.system(lone, [])
    if any(system.get("system").lower() == "geo_app" for system in scope.visible("COOSYS")):
        info.remarks.append("COOSYS geo_app: apparent places")
    if not info.epoch and (found := scope.parameter("epoch", [])):
        param, info.epoch = found
        if not _is_plainly_the_epoch(param):
            info.epoch_source = f"The parameter {quoted(param.get('name'))}"
        info.epoch_is_loose = not param.description and is_other_date(param.get("name"))
    for param in scope.visible("PARAM"):
        if _role(param) in ("epoch", "equinox"):
            info.remarks.append(f"{_role(param)} = {param.get('value')[:30]}")
    for note in document.root.within("INFO"):
        if note.get("value") in ("OVERFLOW", "ERROR"):
            notices.append(
                Notice(
                    "query-unfinished",
                    f"{document.name} says that the query behind it did not finish "
                    f"({note.get('value')}).",
                )
            )
    return info


def add_to(info: TableInfo, document: Document, index: int) -> None:
    """For Parquet and FITS, which may carry a VOTable that describes their own columns."""
    if index >= len(document.tables):
        return
    more = describe(document, document.tables[index], "")
    described = {column.name: column for column in more.columns}
    names = [column.name for column in info.columns]
    # The fields go by their order, unless their names show that the columns have changed since.
    moved = any(old in described and old != new for old, new in zip(names, described, strict=False))
    if len(names) == len(described) and not moved:
        described = dict(zip(names, more.columns, strict=True))
    elif described.keys() != set(names):
        text = (
            f"The VOTable within {info.name} does not have the columns of the file. It is used "
            "only for those of the same name."
        )
        info.notices.append(Remark("metadata-stale", text))
    info.columns = [
        replace(new, name=old.name, text_type=old.text_type, native={**new.native, **old.native})
        for old in info.columns
        for new in [described.get(old.name, old)]
    ]
    info.frame, info.epoch, info.epoch_source = more.frame, more.epoch, more.epoch_source
    info.epoch_is_loose = more.epoch_is_loose
    info.about.name = more.about.name or info.about.name
    info.about.keywords |= more.about.keywords
    info.about.comments += more.about.comments
    info.about.history += more.about.history


def _role(param: Element) -> str:
    """Whether it gives the epoch, the equinox or the system."""
    name, ucd = param.get("name").lower(), param.get("ucd").lower().removesuffix(";meta.main")
    ending = param.get("utype").lower().rpartition(".")[2]
    if ucd == "time.equinox" or "equinox" in (name, ending):
        return "equinox"
    if ucd == "pos.frame" or name in FRAME_KEYWORDS or ending == "coordrefframe":
        return "system" if param.get("value").lower() in _SYSTEMS else ""
    named = name.upper() in (*EPOCH_KEYWORDS, *DATE_KEYWORDS) or ending == "epoch"
    dated = ucd == "time.epoch" or named or says(param.description, *EPOCH_OF_PLACE)
    return "epoch" if dated and not is_other_date(param.description) else ""


def _is_plainly_the_epoch(param: Element) -> bool:
    if param.description.lower() not in ("", "epoch"):
        return says(param.description, *EPOCH_OF_PLACE, "reference epoch")
    return param.get("name").upper() in EPOCH_KEYWORDS


def _value(param: Element) -> Any:
    kind, text = param.get("datatype"), param.get("value")
    with suppress(ValueError, KeyError):
        if kind not in ("char", "unicodeChar", ""):
            convert: Any = float if kind in ("float", "double") else int
            truth = {"t": True, "1": True, "f": False, "0": False}
            values = [
                truth[w[0].lower()] if kind == "boolean" else convert(w) for w in text.split()
            ]
            return values[0] if len(values) == 1 else values or text
    return text


class _Scope:
    """What one table can see: its own elements, and those of the resources that it is in."""

    def __init__(self, document: Document, table: Element, notices: list[Notice]) -> None:
        self.document, self.table, self.notices = document, table, notices
        self._groups: dict[str, list[Element]] = {}
        for reference in document.root.within("FIELDref"):
            above = [a for a in reference.ancestors() if a.tag in ("GROUP", "COOSYS")]
            self._groups.setdefault(reference.get("ref"), []).extend(above)
        self._params = [e for tag in ("PARAM", "INFO") for e in self.visible(tag) if _role(e)]

    def visible(self, tag: str) -> list[Element]:
        """A group or a resource with no fields and no tables only tidies them away."""

        def inside(element: Element) -> Iterator[Element]:
            for child in element.children:
                yield from [child] if child.tag == tag else []
                tidy = child.tag in ("GROUP", "RESOURCE", "DEFINITIONS") and not child.get(
                    "utype"
                ).startswith("adhoc")
                if tidy and not any(child.within("TABLE", "FIELDref")):
                    yield from inside(child)

        return [found for above in (self.table, *self.table.ancestors()) for found in inside(above)]

    def _linked(self, field: Element) -> list[Element]:
        """What it refers to, and the groups that it is in, with what they refer to."""
        by_id = self.document.by_id
        near = [by_id.get(field.get("ref")), *self._groups.get(field.get("ID") or "\0", ())]
        return [e for one in filter(None, near) for e in (one, by_id.get(one.get("ref"))) if e]

    def parameter(self, role: str, groups: list[Element]) -> tuple[Element, Epoch] | None:
        """That of the field's own groups, or else of the table, if they agree."""
        own = [param for group in groups for param in group.all("PARAM") if _role(param) == role]
        params = own or [param for param in self._params if _role(param) == role]
        dates = {date: param for param in params if (date := self._date(param))}
        return next(((p, date) for date, p in dates.items()), None) if len(dates) == 1 else None

    def _date(self, param: Element) -> Epoch | None:
        text, origin_jd = param.get("value").strip(), self._origin_jd(self._linked(param))
        with suppress(ValueError, InputError):
            if origin_jd is not None and param.get("unit") in ("d", ""):
                return Epoch.parse(f"JD{float(text) + origin_jd}")
        with suppress(ValueError):
            text = f"{float(text):.8f}"
        return any_date(param.get("name"), text)

    def _origin_jd(self, linked: list[Element]) -> float | None:
        word = next((e.get("timeorigin") for e in linked if e.tag == "TIMESYS"), "")
        return float(word) if re.fullmatch(r"[0-9]+\.?[0-9]*", word) else _ORIGINS.get(word)

    def system(
        self, coosys: Element | None, groups: list[Element]
    ) -> tuple[Frame | None, Epoch | None]:
        stated = self.parameter("equinox", groups)
        own = self.parameter("epoch", groups) if any(g.all("PARAM") for g in groups) else None
        if coosys is None:
            return self._by_parameters(groups, stated and stated[1]), own[1] if own else None
        word, name = coosys.get("system").lower(), coosys.get("ID")
        equinox = coosys.get("equinox") or (stated[0].get("value").strip() if stated else "")
        system = _SYSTEMS.get(word or ("fk4" if equinox.startswith("B") else "fk5"))
        if word == "equatorial" and (year := year_of(equinox)):  # any, and as a rule before FK4
            system = "fk4" if year.year < FK5_FROM_YEAR and equinox[0] != "J" else "fk5"
        # COOSYS has no word for FK4 without E-terms, or for Lund's pole. newcomb says it in the ID.
        if name.startswith("galactic-lund"):
            system = "galactic-lund"
        elif system == "fk4" and name.startswith("fk4-no-e"):
            system = "fk4-no-e"
        equinox = equinox or ("B1950" if word == "ecl_fk4" else "")
        frame = None
        with suppress(InputError):
            frame = Frame(system, (SYSTEMS[system].equinox and equinox) or None) if system else None
        if frame and frame.equinox and stated and stated[1].year != frame.equinox.year:
            notice = Notice(
                "frames-conflict",
                f"A COOSYS says {frame}, and is used; but a PARAM gives the equinox {stated[1]}.",
            )
            if notice not in self.notices and len(self.visible("COOSYS")) == 1:
                self.notices.append(notice)
        return frame, year_of(coosys.get("epoch")) or (own[1] if own else None)

    def _by_parameters(self, groups: list[Element], equinox: Epoch | None) -> Frame | None:
        params = [p for group in groups for p in group.all("PARAM")] or self._params
        systems = {_SYSTEMS[p.get("value").lower()] for p in params if _role(p) == "system"}
        said = StatedFrame(systems.pop() if len(systems) == 1 else None)
        return joined(said, StatedFrame(None, equinox)).frame()

    def column(self, name: str, field: Element) -> Column:
        linked = self._linked(field)
        coosys = next((e for e in linked if e.tag == "COOSYS"), None)
        groups = [e for e in linked if e.tag == "GROUP"]
        has_own = any(_role(p) for group in groups for p in group.all("PARAM"))
        frame, epoch = self.system(coosys, groups) if coosys or has_own else (None, None)
        native = {"timesys": next((e.attributes for e in linked if e.tag == "TIMESYS"), {})}
        native["votable"] = {k: field.get(k) for k in ("width", "precision") if field.get(k)}
        return Column(
            name,
            field.get("unit") if field.get("unit").strip("-") else "",
            field.get("ucd"),
            field.description.removeprefix("? "),
            frame,
            epoch,
            time_origin_jd=None if field.get("datatype") == "char" else self._origin_jd(linked),
            meta={key: field.get(key) for key in ("xtype", "utype") if field.get(key)},
            native=native,
        )

    def about(self) -> About:
        about = About(self.table.get("name"))
        above = (self.table, *self.table.ancestors())
        if texts := [element.description for element in above if element.description]:
            about.keywords["description"] = Keyword(texts[0])
            about.comments += [line for text in texts[1:] for line in text.splitlines()]
        found = dict.fromkeys(
            [*self.table.within("PARAM"), *self.visible("PARAM"), *self.visible("INFO")]
        )
        lists = {"comment": about.comments, "history": about.history}
        for element in (e for e in found if e.get("name").lower() in lists):
            lists[element.get("name").lower()].extend(element.get("value").split("\n"))
        named = [e for e in found if e.get("name").lower() not in (*lists, "query_status")]
        names = unique_names([e.get("name") or e.get("ID") or "info" for e in named], [])
        for name, e in zip(names, named, strict=True):
            words = e.description or " ".join(e.text.split())
            about.keywords[name] = Keyword(_value(e), words, e.get("unit"), e.get("ucd"))
        return about
