"""Mend the XML of a workbook where fastexcel would lose a cell, or ask for all the memory."""

import datetime
import io
import re
import zipfile

from newcomb.errors import InputError
from newcomb.formats.limits import MAX_EMPTY_CELLS

_ODS_TIME = (
    rb'(<table:table-cell [^>]*?)office:time-value="(-?)P(?:([0-9]+)D)?T(?:([0-9]+)H)?'
    rb'(?:([0-9]+)M)?(?:([0-9]+(?:\.[0-9]*)?)S)?"([^>]*>)'
)
_ODS_ERROR = rb'<table:table-cell [^>]*calcext:value-type="error"[^>]*>'
# A date in the first weeks of a workbook's calendar would pass for an angle typed as a time.
_EARLY_DATE = (
    rb'<c ([^>]*\bs="([0-9]+)"[^>]*)>(?:<f[^<]*(?:</f>)?)?<v>((?:1[0-5]|[1-9])(?:\.[0-9]+)?)</v>'
)
_DATE_FORMATS = (14, 15, 16, 17, 22)  # ECMA-376, part 1, section 18.8.30


def mended(archive: zipfile.ZipFile, name: str) -> bytes | None:
    """None if it needs nothing."""
    parts = {member: archive.read(member) for member in archive.namelist()}
    dates = _date_styles(parts.get("xl/styles.xml", b""))
    from_1904 = re.search(rb'date1904="(?:1|true)"', parts.get("xl/workbook.xml", b""))
    zero = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 31)
    new = {}
    for member, xml in parts.items():
        if member == "content.xml":
            _check_extent(*_extent_of_ods(xml), name)
            new[member] = re.sub(_ODS_ERROR, _error_as_text, re.sub(_ODS_TIME, _time_as_text, xml))
        elif re.fullmatch(r"xl/worksheets/[^/]*\.xml", member):
            _check_extent(*_extent_of_xlsx(xml), name)
            new[member] = _with_early_dates(xml.replace(b' t="e"', b' t="str"'), dates, zero)
    if all(xml == parts[member] for member, xml in new.items()):
        return None
    with zipfile.ZipFile(result := io.BytesIO(), "w") as copy:
        for member, xml in (parts | new).items():
            copy.writestr(member, xml)
    return result.getvalue()


def _check_extent(rows: int, columns: int, filled: int, name: str) -> None:
    if rows * columns - filled > MAX_EMPTY_CELLS:
        raise InputError(
            f"{name} has a sheet that reaches to row {rows:,} and column {columns:,}, with more "
            f"than the limit of {MAX_EMPTY_CELLS:,} empty cells within that.",
            "Delete the stray cells far from the table, or save the table as CSV.",
            code="over-limit",
        )


def _extent_of_xlsx(xml: bytes) -> tuple[int, int, int]:
    """Rows, columns, and the cells that hold something."""
    cells = re.findall(rb'<(?:\w+:)?c (?:[^>]*? )?r="([A-Z]+)([0-9]+)"[^>/]*>', xml)
    letters = max({column for column, _ in cells}, key=lambda word: (len(word), word), default=b"")
    columns = sum((code - 64) * 26**k for k, code in enumerate(reversed(letters)))
    return max((int(row) for _, row in cells), default=0), columns, len(cells)


def _extent_of_ods(xml: bytes) -> tuple[int, int, int]:
    """Empty rows and cells are written once, with a count."""
    rows = columns = filled = row = column = repeats = 0
    for tag in re.finditer(
        rb"<table:(table|table-row|(?:covered-)?table-cell)\b(?!-)([^>]*)>", xml
    ):
        count = re.search(rb'-repeated="([0-9]+)"', tag[2])
        number = int(count[1]) if count else 1
        if tag[1] == b"table":
            row = 0
        elif tag[1] == b"table-row":
            row, column, repeats = row + number, 0, number
        else:
            column += number
            if b"value-type" in tag[2]:
                rows, columns = max(rows, row), max(columns, column)
                filled += min(number * repeats, 1000)
    return rows, columns, filled


def _date_styles(xml: bytes) -> set[int]:
    formats = set(_DATE_FORMATS)
    for tag in re.findall(rb"<numFmt [^>]*>", xml):
        number, code = (
            re.search(key + rb'="([^"]*)"', tag) for key in (b"numFmtId", b"formatCode")
        )
        if number and code and re.search(rb"(?i)y|d.*m{3}|m{3}.*d", _bare(code[1])):
            formats.add(int(number[1]))
    cells = re.search(rb"(?s)<cellXfs.*?</cellXfs>", xml)
    styles = re.findall(rb"<xf\b[^>]*>", cells[0]) if cells else []
    numbers = (re.search(rb'numFmtId="([0-9]+)"', style) for style in styles)
    return {k for k, number in enumerate(numbers) if number and int(number[1]) in formats}


def _bare(code: bytes) -> bytes:
    """A number format without its colours and its literal text."""
    return re.sub(rb"&quot;.*?&quot;|\[[^\]]*\]|\\.", b"", code)


def _with_early_dates(xml: bytes, styles: set[int], zero: datetime.datetime) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        if int(cell[2]) not in styles or re.search(rb'\bt="(?!n")', cell[1]):
            return cell[0]
        date = zero + datetime.timedelta(seconds=round(float(cell[3]) * 86_400))
        attributes = cell[1].replace(b't="n"', b"")
        return b'<c %s t="str"><v>%s</v>' % (
            attributes,
            str(date).removesuffix(" 00:00:00").encode(),
        )

    return re.sub(_EARLY_DATE, as_text, xml) if styles else xml


def _error_as_text(cell: re.Match[bytes]) -> bytes:
    """Its paragraph has the words, such as #REF!."""
    repeated = re.search(rb' table:number-columns-repeated="[0-9]+"', cell[0])
    return b'<table:table-cell office:value-type="string"%s>' % (repeated[0] if repeated else b"")


def _time_as_text(cell: re.Match[bytes]) -> bytes:
    """fastexcel drops an OpenDocument time that is negative, or of a day or more."""
    sign, *parts = (part.decode() for part in cell.groups(b"0")[1:6])
    hours = int(parts[0]) * 24 + int(parts[1])
    seconds = f"{float(parts[3]):09.6f}".rstrip("0").rstrip(".")
    text = f'office:string-value="{sign}{hours:02}:{int(parts[2]):02}:{seconds}"'
    return (cell[1] + text.encode() + cell[7]).replace(b'value-type="time"', b'value-type="string"')
