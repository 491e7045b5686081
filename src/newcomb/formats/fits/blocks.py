"""A FITS file as headers and the places of their data, so that the data need never be loaded."""

import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

from astropy.io import fits

from newcomb.errors import InputError
from newcomb.formats.limits import MAX_HEADER_BYTES
from newcomb.formats.source_file import SourceFile

BLOCK = 2880


class Unit(NamedTuple):
    """A header and data unit."""

    header: Any
    start: int
    data_start: int
    data_size: int  # without the padding

    @property
    def end(self) -> int:
        return self.data_start + self.data_size + -self.data_size % BLOCK


def value(header: Any, keyword: str, default: Any = None) -> Any:
    """A keyword's value; the default where it is absent or has none."""
    try:
        found = header.get(keyword, default)
    except fits.VerifyError:
        raise InputError(
            f"The FITS card {keyword} cannot be read.", "Correct or remove it.", code="damaged"
        ) from None
    return default if found is None or isinstance(found, fits.card.Undefined) else found


def units(file: SourceFile) -> list[Unit]:
    with file.opened() as stream, warnings.catch_warnings(action="ignore"):
        return list(_walk(file, stream))


def _walk(file: SourceFile, stream: Any) -> Iterator[Unit]:
    start = 0
    while (block := stream.read(BLOCK)).startswith(b"XTENSION" if start else b"SIMPLE"):
        blocks = [block]
        while not any(blocks[-1].startswith(b"END     ", k) for k in range(0, BLOCK, 80)):
            if len(blocks[-1]) < BLOCK:
                raise file.damaged("a header has no END")
            if len(blocks) * BLOCK > MAX_HEADER_BYTES:
                raise file.damaged(
                    f"a header has no END within the limit of {MAX_HEADER_BYTES >> 20} MiB"
                )
            blocks.append(stream.read(BLOCK))
        header = fits.Header.fromstring(b"".join(blocks).decode("latin-1"))
        try:
            axes = [header[f"NAXIS{k}"] for k in range(1, min(header["NAXIS"], 999) + 1)]
            counts = [abs(header["BITPIX"]) // 8, header.get("GCOUNT", 1), header.get("PCOUNT", 0)]
            if not all(isinstance(n, int) and n >= 0 for n in axes + counts):
                raise ValueError
        except (KeyError, TypeError, ValueError, fits.VerifyError):
            raise file.damaged("a header does not give the size of its data") from None
        cells = (
            math.prod(axes[1:] if value(header, "GROUPS") and not axes[0] else axes) if axes else 0
        )
        unit = Unit(
            header, start, start + len(blocks) * BLOCK, counts[0] * counts[1] * (counts[2] + cells)
        )
        last = unit.data_start + unit.data_size - 1
        if last >= 1 << 62 or stream.seek(last) != last or not stream.read(1):
            raise file.damaged("it ends before the data that its header announces")
        yield unit
        start = unit.end
        stream.seek(start)
    if block.strip(b"\0 ") and b"XTENSION".startswith(block[:8]):
        raise file.damaged("it ends within a header")
