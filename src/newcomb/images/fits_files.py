"""Rewrite the headers of a FITS file, and copy every other byte as it is."""

import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from astropy.io import fits

from newcomb.errors import InputError, Notice
from newcomb.formats.fits import blocks as fits_blocks
from newcomb.formats.fits.blocks import BLOCK, Unit, value
from newcomb.formats.source_file import SourceFile, open_source
from newcomb.formats.text.lines import all_lines
from newcomb.images.one_wcs import Converted, HeaderRequest
from newcomb.images.units import convert_headers
from newcomb.safe_output import PathLike, claimed, safe_output

_COPY_BYTES = 1000 * BLOCK
_PUNCTUATION = b":;<=>?@[\\]^_`"


def convert_fits(
    path: PathLike, output: PathLike | None, request: HeaderRequest, overwrite: bool,
    *, dry_run: bool = False,
) -> tuple[list[str], list[Notice]]:  # fmt: skip
    """Returns the summary and the notices. The input may also be a header as text."""
    with claimed([output], overwrite, [path]), open_source(path) as file:
        is_text = _is_text(file)
        results, pieces = (_convert_text if is_text else convert_units)(file, request)
        if not dry_run:
            with safe_output(output, overwrite) as stream:
                stream.writelines(pieces)
    places = [f"HDU {number}: " if not is_text else "" for number in range(len(results))]
    said = list(zip(places, results, strict=True))
    summary = [place + line for place, result in said for line in result.summary]
    return summary, [
        notice.reworded(place + notice.template)
        for place, result in said
        for notice in dict.fromkeys(result.notices)
    ]


def _is_text(file: SourceFile) -> bool:
    head = file.head(200)
    return not head.startswith(b"SIMPLE  =") or b"\n" in head or b"\r" in head


def headers_of(path: PathLike) -> list[Any]:
    with open_source(path) as file:
        if _is_text(file):
            return [_text_header(file)]
        return [_in_ascii(unit, file, {}) for unit in fits_blocks.units(file)]


def convert_units(
    file: SourceFile, request: HeaderRequest
) -> tuple[list[Converted], Iterator[bytes]]:
    units = fits_blocks.units(file)
    # astropy refuses a card that is not ASCII. It sees a stand-in, and the card is put back.
    originals: dict[bytes, bytes] = {}
    results = convert_headers(
        [_in_ascii(unit, file, originals) for unit in units], request, file.name
    )
    headers = [
        _header_bytes(result.header, unit, file, originals) if result.summary else b""
        for unit, result in zip(units, results, strict=True)
    ]

    def pieces() -> Iterator[bytes]:
        for unit, header in zip(units, headers, strict=True):
            yield header
            yield from _pieces(file, unit.data_start if header else unit.start, unit.end)
        yield from _pieces(file, units[-1].end, None)

    return results, pieces()


def _cards(text: bytes) -> list[bytes]:
    return [text[k : k + 80] for k in range(0, len(text), 80)]


def _in_ascii(unit: Unit, file: SourceFile, originals: dict[bytes, bytes]) -> Any:
    text = b"".join(_pieces(file, unit.start, unit.data_start))
    if text.isascii():
        return unit.header
    plain = re.sub(rb"[\x80-\xff]", b"?", text)
    originals |= {
        new: old for new, old in zip(_cards(plain), _cards(text), strict=True) if new != old
    }
    with warnings.catch_warnings(action="ignore"):
        return fits.Header.fromstring(plain)


def _text_header(file: SourceFile) -> Any:
    lines = all_lines(file, "a header as text, and it is not FITS")
    cards = [line[k : k + 80].ljust(80) for line in lines for k in range(0, len(line.rstrip()), 80)]
    with warnings.catch_warnings(action="ignore"):
        return fits.Header.fromstring("".join(cards).encode("ascii", "replace"))


def _convert_text(
    file: SourceFile, request: HeaderRequest
) -> tuple[list[Converted], Iterator[bytes]]:
    header = _text_header(file)
    with warnings.catch_warnings(action="ignore"):
        [result] = convert_headers([header], request, file.name)
        if result.summary:
            header = result.header
            header.remove("CHECKSUM", ignore_missing=True)
        return [result], iter([header.tostring("\n", padding=False).encode() + b"\n"])


def _pieces(file: SourceFile, start: int, end: int | None) -> Iterator[bytes]:
    with file.opened() as data:
        data.seek(start)
        while piece := data.read(_COPY_BYTES if end is None else min(_COPY_BYTES, end - start)):
            start += len(piece)
            yield piece


def _sum(data: bytes, total: int = 0) -> int:
    """The 32-bit ones' complement sum of FITS Standard 4.0, Appendix J."""
    total += int(np.frombuffer(data + bytes(-len(data) % 4), ">u4").sum(dtype=np.uint64))
    while total >> 32:
        total = (total & 0xFFFFFFFF) + (total >> 32)
    return total


def _encoded(checksum: int) -> str:
    """Sixteen letters and digits that add as `checksum` does (Appendix J.2)."""
    columns = []
    for byte in checksum.to_bytes(4):
        codes = [ord("0") + byte // 4 + byte % 4 * (k == 0) for k in range(4)]
        for k in (0, 2):
            while codes[k] in _PUNCTUATION or codes[k + 1] in _PUNCTUATION:
                codes[k], codes[k + 1] = codes[k] + 1, codes[k + 1] - 1
        columns.append(codes)
    text = bytes(code for row in zip(*columns, strict=True) for code in row).decode()
    return text[-1] + text[:-1]


def _header_bytes(
    header: Any, unit: Unit, file: SourceFile, originals: dict[bytes, bytes]
) -> bytes:
    """With fresh checksums, if the header had any."""

    def written() -> bytes:
        with warnings.catch_warnings(action="ignore"):
            return b"".join(
                originals.get(card, card) for card in _cards(header.tostring().encode())
            )

    if "CHECKSUM" in header or "DATASUM" in header:
        total = 0
        for piece in _pieces(file, unit.data_start, unit.end):
            total = _sum(piece, total)
        stated = str(value(header, "DATASUM", "")).strip()
        # Before the convention was settled, some wrote it in letters. That proves no damage.
        if stated.isdecimal() and int(stated) != total:
            raise InputError(
                f"{file.name} is damaged: its data do not match their DATASUM.",
                "Fetch it again, or remove DATASUM if the data were changed on purpose.",
                code="damaged",
            )
        header["DATASUM"] = str(total), "Data unit checksum"
        header["CHECKSUM"] = "0" * 16, "HDU checksum"
        header["CHECKSUM"] = _encoded(~_sum(written(), total) & 0xFFFFFFFF)
    return written()
