"""What the headers of a FITS file say about a table, besides how its cells are stored."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from astropy.io.fits import VerifyError

from newcomb.core.frames import Frame
from newcomb.core.stated_frames import StatedFrame
from newcomb.errors import InputError, Notice
from newcomb.formats.fits.blocks import Unit, value
from newcomb.formats.metadata import astropy_header
from newcomb.formats.metadata.astropy_header import Described
from newcomb.formats.metadata.keywords import apply_keywords, date_of, joined, stated_in_keywords
from newcomb.formats.model import About, Column, Keyword, TableInfo, unique_names
from newcomb.formats.source_file import SourceFile, check_whole
from newcomb.theory.constants import MJD_ZERO_JD
from newcomb.theory.epochs import Epoch, years_to_jd

# astropy keeps its own description of a table in comments between these.
YAML_MARKS = ("--BEGIN-ASTROPY-SERIALIZED-COLUMNS--", "--END-ASTROPY-SERIALIZED-COLUMNS--")
YAML_WIDTH = 70
# About one HDU and how it is stored, and so untrue of any other.
STRUCTURE = (
    r"SIMPLE|BITPIX|NAXIS[0-9]*|EXTEND|XTENSION|[PG]COUNT|TFIELDS|THEAP|END|CHECKSUM|DATASUM|"
    r"EXTNAME|BSCALE|BZERO|BUNIT|BLANK|BLOCKED|GROUPS|INHERIT|NEXTEND|DATAM(?:IN|AX)|CONTINUE|"
    r"VOTMETA|NTABLE|STILVERS|STILCLAS|DATE-HDU|COMMENT|HISTORY|"
    r"(?:T(?:TYPE|FORM|UNIT|NULL|SCAL|ZERO|DIM|BCOL|UCD|BUCD|COMM|UTYP)|UCD__|RADE|EQUI|MJDOB|"
    r"MJDA|DAVG|DOBS|"
    r"NC(?:FRM|EQX|ESC|ESH))[0-9]+"
)
# Those of one column that pass through (FITS Standard 4.0, section 7.3.2 and Table 22).
OF_A_COLUMN = (
    r"(TDISP|T[DL]M(?:IN|AX)|TC(?:TYP|UNI|RVL|DLT|RPX|ROT|NA|RD|SY)|TRPOS|TRDIR"
    r"|[1-9](?:CTYP|CUNI|CRVL|CDLT|CRPX|CROT)|[1-9]{2}(?:PC|CD)|LONP|LATP|WCAX|WCSN)([0-9]+)"
)
_OF_AN_IMAGE = r"(?:C(?:TYPE|UNIT|RVAL|RPIX|DELT|ROTA)|CD|PC|PV)[0-9_]+[A-Z]?|WCSAXES"
_TIME_SCALES = r"TAI|TT|TDT|ET|IAT|UT1|UTC|GMT|GPS|TCG|TCB|TDB|TIME"


def unescape(text: str) -> str:
    return text.encode("latin-1", "replace").decode("unicode_escape", "replace")


def describe(
    file: SourceFile, units: Sequence[Unit], unit: Unit, kind: str
) -> tuple[TableInfo, dict[str, str]]:
    """Also, for each masked column, the name of its mask."""
    header, notices = unit.header, list[Notice]()
    numbers = range(1, header["TFIELDS"] + 1)
    names = unique_names([_text(header, f"TTYPE{n}", n) for n in numbers], notices)
    columns = [_column(header, n, name) for n, name in zip(numbers, names, strict=True)]
    info = TableInfo(file.name, kind, columns, notices=notices)
    if value(units[0].header, "VOTMETA") is True:
        _add_fits_plus(info, file, units, unit)
    own, primary = _about(header, len(names)), _about(units[0].header, 0)
    described, more, masks = _by_astropy(own, file.name)
    stated = apply_keywords(info, own.keywords | more.keywords, primary.keywords, old_epoch=True)
    keys: dict[int, list[re.Match[str]]] = {n: [] for n in numbers}
    for key in header:
        if (found := re.fullmatch(OF_A_COLUMN, key)) and int(found[2]) in keys:
            keys[int(found[2])].append(found)
    marked = [
        _with_own_cards(c, header, n, keys[n], stated)
        for n, c in zip(numbers, info.columns, strict=True)
    ]
    info.columns = astropy_header.completed(marked, described)
    plus = info.about
    inherited = {k: v for k, v in primary.keywords.items() if not re.fullmatch(_OF_AN_IMAGE, k)}
    boilerplate = r"\s*(?:FITS \(Flexible Image|and Astrophysics', volume)"
    comments = [] if "VOTMETA" in units[0].header else primary.comments
    info.about = About(
        str(value(header, "EXTNAME", "")) or plus.name or more.name,
        inherited | own.keywords | plus.keywords | more.keywords,
        [c for c in (*comments, *own.comments, *plus.comments) if not re.match(boilerplate, c)],
        [*primary.history, *own.history, *plus.history],
        more.objects,
    )
    return info, {data: mask for data, mask in masks.items() if {data, mask} <= set(names)}


def _text(header: Any, keyword: str, number: int) -> str:
    text = str(value(header, keyword, "")).strip()
    return unescape(text) if value(header, f"NCESH{number}") else text


def _column(header: Any, n: int, name: str) -> Column:
    # VizieR describes a column in the comment of its TTYPE card.
    comment = header.comments[f"TTYPE{n}"] if f"TTYPE{n}" in header else ""
    comment = "" if re.match("label for|name of", comment, re.IGNORECASE) else comment
    ucds = (_text(header, f"{key}{n}", n) for key in ("TUCD", "TBUCD", "UCD__"))
    # With a scale, the cells are pixels, and TCUNI is the unit of what they map to.
    is_world = not any(f"{key}{n}" in header for key in ("TCDLT", "TCRVL", "TCRPX"))
    utype = _text(header, f"TUTYP{n}", n)
    return Column(
        name,
        _text(header, f"TUNIT{n}", n) or _text(header, f"TCUNI{n}", n) * is_world,
        next(filter(None, ucds), ""),
        _text(header, f"TCOMM{n}", n) or comment,
        meta={"utype": utype} if utype else {},
    )


def _with_own_cards(
    column: Column, header: Any, n: int, keys: list[re.Match[str]], table: StatedFrame
) -> Column:
    """A column's keywords outrank the table's one by one: RADEn may go with EQUINOX."""
    own = stated_in_keywords(
        {
            "radesys": value(header, f"NCFRM{n}") or value(header, f"RADE{n}"),
            "equinox": value(header, f"NCEQX{n}") or value(header, f"EQUI{n}"),
        }
    )
    cards = {m[1]: value(header, m[0]) for m in keys}
    if any(f"{key}{n}" in header for key in ("TSCAL", "TZERO")):
        cards.pop("TDISP", None)
    axis = str(cards.get("TCTYP", ""))
    kinds = [str(word) for key, word in cards.items() if key.endswith("CTYP")]
    # Pixels, and the images in cells, rely on the table's frame. That will be the new columns'.
    pixels = any(key.endswith(("CDLT", "CRVL")) for key in cards)
    if own or any(re.match("RA--|DEC-|ELON|ELAT", kind) for kind in kinds):
        frame = joined(own, table).frame()
        if pixels:
            frame = frame or Frame("icrs")  # as the standard has it
            cards |= {"RADE": frame.system.upper()}
            cards |= {"EQUI": frame.equinox.year} if frame.equinox else {}
        elif frame:
            column = replace(column, frame=frame)
    stems = {"MJDA": "MJD", "DAVG": "", "MJDOB": "MJD", "DOBS": ""}  # FITS Standard 4.0, Table 22
    dates = (
        date_of(kind, str(value(header, f"{stem}{n}", "")))
        for stem, kind in stems.items()
        if f"{stem}{n}" in header
    )
    if date := next(filter(None, dates), None):
        scale = column.frame.scale if column.frame else "J"
        column = replace(column, epoch=Epoch(scale, round(date.years(scale), 8)))
    named = column.name.upper() == "TIME" and time_origin_jd(header) is not None  # section 9.6
    if (named or re.fullmatch(_TIME_SCALES, axis)) and "TCDLT" not in cards:
        native = {**column.native, "timesys": {"timescale": axis or value(header, "TIMESYS", "")}}
        unit = column.unit or str(value(header, "TIMEUNIT", "s"))
        column = replace(column, time_origin_jd=time_origin_jd(header), unit=unit, native=native)
    return replace(column, native={**column.native, "fits": cards})


def time_origin_jd(header: Any) -> float | None:
    """FITS Standard 4.0, section 9.2.2."""
    days = 1.0 if value(header, "TIMEUNIT") == "d" else 1 / 86_400
    offsets = (value(header, key) for key in ("TIMEOFFS", "TIMEZERO"))
    offset = days * next((x for x in offsets if isinstance(x, int | float)), 0)
    for key, zero in (("MJDREF", MJD_ZERO_JD), ("JDREF", 0.0), ("BJDREF", 0.0)):
        parts = [value(header, f"{key}I"), value(header, f"{key}F", 0)]
        for numbers in (parts, [value(header, key)]):
            if all(isinstance(number, int | float) for number in numbers):
                return zero + float(sum(numbers) + offset)
    date = date_of("", str(value(header, "DATEREF"))) if "DATEREF" in header else None
    return float(round(years_to_jd(date.year, date.scale), 6) + offset) if date else None


def _about(header: Any, columns: int) -> About:
    about = About()
    for card in header.cards:
        with suppress(VerifyError):  # a card that is needed raises its own error
            key, word = card.keyword, card.value
            of_column = re.fullmatch(OF_A_COLUMN, key)
            if key in ("COMMENT", "HISTORY", ""):
                (about.history if key == "HISTORY" else about.comments).extend(
                    [word] if key or word else []
                )
            elif not (re.fullmatch(STRUCTURE, key) or (of_column and int(of_column[2]) <= columns)):
                plain = (
                    word
                    if isinstance(word, str | int | float)
                    else str(word) * isinstance(word, complex)
                )
                unit, comment = re.fullmatch(r"(?s)(?:\[(.*?)\] ?)?(.*)", card.comment).groups("")  # type: ignore[union-attr]
                about.add(key, Keyword(plain, comment, unit))
    for key in ("RADESYS", "RADECSYS", "EQUINOX"):
        value(header, key)
    return about


def _by_astropy(about: About, name: str) -> Described:
    """It takes astropy's lines out of the comments."""
    comments = about.comments
    if not all(mark in comments for mark in YAML_MARKS):
        return Described({}, About(), {})
    first, last = map(comments.index, YAML_MARKS)
    lines = comments[first + 1 : last]
    text = "".join(line[:YAML_WIDTH] + ("\n" if len(line) <= YAML_WIDTH else "") for line in lines)
    with suppress(InputError):  # another program may have cut or wrapped them
        found = astropy_header.describe(astropy_header.load(text, name))
        del comments[first : last + 1]
        # The cards are what every program reads, and so what a later one has kept true.
        for key, c in found.columns.items():
            found.columns[key] = replace(c, unit=c.unit * (c.time_origin_jd is not None))
        return found
    return Described({}, About(), {})


def _add_fits_plus(info: TableInfo, file: SourceFile, units: Sequence[Unit], unit: Unit) -> None:
    """STILTS keeps a VOTable in the primary array, with a TABLE for each extension."""
    from newcomb.formats.votable import description
    from newcomb.formats.votable.scan import Document

    check_whole(units[0].data_size, file.name, "the description of a FITS-plus file")
    with file.opened() as stream:
        stream.seek(units[0].data_start)
        xml = stream.read(units[0].data_size)
    index = [other.start for other in units].index(unit.start) - 1
    description.add_to(info, Document([xml], file.name), index)
