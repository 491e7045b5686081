"""The WCS of two columns of a table, as in a list of X-ray events (FITS Standard 4.0, Table 22).

It is converted as the header of the image into which the events would be binned.
"""

import re
from dataclasses import dataclass
from typing import Any

from astropy.io import fits

from newcomb.formats.fits.blocks import value
from newcomb.images.celestial import AXIS_NAMES, matching, number

_OF_ONE = {
    "CTYPE": "TCTYP", "CUNIT": "TCUNI", "CRVAL": "TCRVL", "CRPIX": "TCRPX", "CDELT": "TCDLT",
    "CROTA": "TCROT",
}  # fmt: skip
# Each has a short spelling and a long one.
_OF_TWO = {"PC": ("TP", "TPC"), "CD": ("TC", "TCD"), "PV": ("TV", "TPV")}
_DATES = (
    ("MJD-AVG", "MJDA"), ("DATE-AVG", "DAVG"), ("MJD-OBS", "MJDOB"), ("DATE-OBS", "DOBS"),
)  # fmt: skip
_OF_BOTH = {"LONPOLE": "LONP", "LATPOLE": "LATP", "RADESYS": "RADE", "EQUINOX": "EQUI"}


@dataclass(frozen=True)
class ColumnPair:
    numbers: tuple[int, int]  # of the columns of RA and Dec, or of a longitude and a latitude
    kind: str

    def _names(self, table: Any) -> dict[str, str]:
        """For each keyword of the image, that of the table."""
        names = {
            f"{k}{i}": f"{own}{n}"
            for k, own in _OF_ONE.items()
            for i, n in enumerate(self.numbers, 1)
        }
        for key, own in _OF_BOTH.items():
            names[key] = next(
                (f"{own}{n}" for n in self.numbers if f"{own}{n}" in table),
                f"{own}{self.numbers[0]}",
            )
        for key, spellings in _OF_TWO.items():
            stem = spellings[bool(matching(table, rf"{spellings[1]}\d+_\d+"))]
            seconds = {m: m for m in range(40)} if key == "PV" else dict(enumerate(self.numbers, 1))
            for i, n in enumerate(self.numbers, 1):
                names |= {f"{key}{i}_{j}": f"{stem}{n}_{k}" for j, k in seconds.items()}
        return names

    def _offsets(self, table: Any) -> list[float]:
        """An image starts at 1, and a column at its TLMIN."""
        return [number(table, f"TLMIN{n}", 1) - 1 for n in self.numbers]

    def as_image(self, table: Any) -> Any:
        """With the table's own keywords, which may give the frame and the date."""
        general = r"RADEC?SYS|EQUINOX|[BJ]?EPOCH|(?:M?JD|DATE|OBS|TIME)[\w-]*|TSTART|HISTORY"
        cards = [card for card in table.cards if re.fullmatch(general, card.keyword)]
        image = fits.Header(cards).copy()  # or it would share its cards with the table
        image.update({key: table[own] for key, own in self._names(table).items() if own in table})
        for n in reversed(self.numbers):  # their own dates go before the table's
            dates = {key: table[f"{own}{n}"] for key, own in _DATES if f"{own}{n}" in table}
            for key in matching(image, r"(?:MJD|DATE)-(?:AVG|OBS)") if dates else ():
                image.remove(key, remove_all=True)
            image.update(dates)
        for i, (n, offset) in enumerate(zip(self.numbers, self._offsets(table), strict=True), 1):
            image[f"CRPIX{i}"] = number(image, f"CRPIX{i}", 0) - offset
            if value(table, f"TLMAX{n}") is not None:
                image[f"NAXIS{i}"] = round(number(table, f"TLMAX{n}", 0) - offset)
        if not matching(image, r"(?:PC|CD)\d_\d|CROTA2"):
            image["CROTA2"] = 0.0  # X-ray software reads no matrix
        return image

    def update(self, table: Any, image: Any) -> list[str]:
        """From the converted image. Returns the keywords of this WCS."""
        names, image = self._names(table), image.copy()
        for i, offset in enumerate(self._offsets(table), 1):
            image[f"CRPIX{i}"] += offset
        for key, own in names.items():
            if key in ("RADESYS", "EQUINOX"):
                for card in (f"{_OF_BOTH[key]}{n}" for n in self.numbers):
                    table.remove(card, ignore_missing=True)
                    table.update({card: image[key]} if key in image else {})
            elif key not in image:
                table.remove(own, ignore_missing=True)
            elif image[key] != table.get(own):
                table[own] = image[key]
        return list(names.values())


def holds_pixels(header: Any, n: int) -> bool:
    """With no scale, or one that changes nothing, the cells are the angles themselves."""
    scale = [value(header, f"{key}{n}", x) for key, x in (("TCRVL", 0), ("TCRPX", 0), ("TCDLT", 1))]
    return f"TCRVL{n}" in header and scale != [0, 0, 1]


def column_pairs(header: Any) -> list[ColumnPair]:
    """Each column of RA goes with the next of Dec."""
    kinds = {
        int(k[5:]): str(value(header, k, "")).upper()[:4] for k in matching(header, r"TCTYP\d+")
    }
    scaled = {n: kind for n, kind in sorted(kinds.items()) if holds_pixels(header, n)}
    pairs = []
    for kind, names in AXIS_NAMES.items():
        lons, lats = (
            [n for n, word in scaled.items() if word.strip("-") == name] for name in names
        )
        pairs += [ColumnPair(pair, kind) for pair in zip(lons, lats, strict=False)]
    return pairs
