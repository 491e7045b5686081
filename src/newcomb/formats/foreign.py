"""Files that are no table that newcomb reads, and what to do with each."""

import re

from newcomb.advice import CONVERT, POINT
from newcomb.errors import InputError, Notice

_SAVE = "Save the table as CSV, and convert that."
_UNPACK = "Unpack it first; gzip is the only compression that is read directly."
_BY_START = {
    b"\x89HDF": ("HDF5", "Read it with astropy, and use convert_table or write it as FITS."),
    b"%PDF": ("a PDF", "Look for the machine-readable table at the journal or at the CDS."),
    b"SQLite format": ("an SQLite database", _SAVE),
    b"ARROW1": ("an Arrow (Feather) file", "Save it as Parquet."),
    b"\x93NUMPY": ("a NumPy file", "Load it, and use newcomb.convert."),
    b"BZh[1-9]1AY": ("compressed with bzip2", _UNPACK),
    b"\xfd7zXZ": ("compressed with xz", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("compressed with zstd", _UNPACK),
    b"\x1f\x9d": ("compressed with compress (.Z)", _UNPACK),
    b"\x1f\x8b": ("gzipped twice", _UNPACK),
    rb'\s*(?:\[\s*)?\{\s*"': ("JSON", _SAVE),
    b".{257}ustar": ("a tar archive", "Unpack it first."),
}
_SHAPE = "(?:circle|ellipse|box|polygon|point|annulus|line|vector|text|[eb]?panda)"
REGION_FILE = (
    r"(?im)^# Region file format|^(?:(?:fk[45]|icrs|galactic|ecliptic|[bj]\d{4}|image|physical|wcs)"
    rf"[;\s]+)(?:(?:#|global ).*\s+)*(?:# )?[+-]?{_SHAPE}[ (]"
)
# Their positions are bound up with sizes, dates or keywords, which a table would leave behind.
_BY_LINES = {
    REGION_FILE: (
        "a DS9 region file",
        f"Only {CONVERT} takes that, and writes another region file.",
    ),
    r"(?im)^[^!#\n]*\bsource\s*=\s*['\"][^\n]*(?:\n[^\n/]*){0,8}?\bra\s*=\s*[0-9]": (
        "a source catalogue of SCHED",
        "SCHED converts each source by its own EQUINOX. For a table, copy the names, RA, DEC and "
        "EQUINOX into columns.",
    ),
    r"(?s)\A(?=(?:.*\n)?(?:RA[JB]?|ELONG|LAMBDA)[ \t]+[0-9])"
    r"(?=(?:.*\n)?(?:F0|P0?|PEPOCH)[ \t]+[0-9.])": (
        "a pulsar's timing model (.par)",
        "Its position is fitted together with its ephemeris, so fit it again in the new frame. "
        f"For the position alone, use {POINT}.",
    ),
}
_XEPHEM = (
    r"(?m)^[^,#\n]+,(?:f(?:\|[^,\n]*)?,[0-9:. ]+(?:\|[^,\n]*)?,[+-]?[0-9]|[ehp],[0-9./]+,[0-9])"
)


def _refusal(name: str, kind: str, remedy: str) -> InputError:
    return InputError(
        f"{name} is {kind}, which newcomb does not read as a table.", remedy, code="foreign-format"
    )


def refuse_by_start(head: bytes, name: str) -> None:
    for mark, (kind, remedy) in _BY_START.items():
        if re.match(mark, head, re.DOTALL):
            raise _refusal(name, kind, remedy)


def refuse_by_lines(lines: list[str], name: str, *, has_frame: bool) -> list[Notice]:
    """Returns notices. With a frame from the user, XEphem's fixed objects pass as a plain table."""
    head = "\n".join(line[:300] for line in lines[:200])
    for mark, (kind, remedy) in _BY_LINES.items():
        if re.search(mark, head):
            raise _refusal(name, kind, remedy)
    rows = [line for line in lines[:200] if line[:1].isalnum()]
    if not rows or not all(re.match(_XEPHEM, line[:300]) for line in rows[:1] + rows[-1:]):
        return []
    if has_frame and not re.search(r"(?m)^[^,\n]*,[^,\n]*,[^,\n]*\||,[ehp],", head):
        return [
            Notice(
                "xephem-as-table",
                f"{name} is an XEphem database. It is read as a plain table, and not written as "
                "one.",
            )
        ]
    raise _refusal(
        name,
        "an XEphem database (.edb)",
        "XEphem converts each object by its own equinox, the sixth field. For a table, copy the "
        "name, RA, Dec and that field into columns under the header name,ra,dec,equinox.",
    )
