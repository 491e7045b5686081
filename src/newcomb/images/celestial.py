"""The two celestial axes of one WCS: where they are, and their keywords in one spelling.

The conventions are those of Greisen & Calabretta 2002 and Calabretta & Greisen 2002 (A&A 395,
1061 and 1077).
"""

import re
import string
import warnings
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from astropy.io import fits
from astropy.wcs import WCS

from newcomb.core.frames import Frame, is_equatorial
from newcomb.errors import InputError, quoted
from newcomb.formats.fits.blocks import value
from newcomb.theory.constants import MAS_PER_DEG, Array
from newcomb.vocabulary.units import parse_unit

PLATE_SOLUTION = r"AMD(?:RE)?[XY]\d+|PPO\d|PLTRA[HMS]|PLTDEC(?:SN|[DMS])"
_UNCONVERTIBLE = {
    r"CO[12]_\d+": "a WCSTools plate polynomial (CO1_1 and so on)",
    r"CQDIS\d[A-Z]?": "a distortion that acts after the linear step (CQDIS)",
}
_PROJECTIONS = (
    "AZP SZP TAN STG SIN ARC ZPN ZEA AIR CYP CEA CAR MER COP COE COD COO SFL PAR MOL AIT BON PCO "
    "TSC CSC QSC HPX XPH TPV NCP GLS"
)
_OLD_FORMS = {"NCP": "SIN", "GLS": "SFL", "": "CAR"}
_READ = (
    r"(?:T?C(?:TYPE?|UNIT?|RVA?L|RPI?X|DE?LT|ROTA?)|CD|PC|PV|PROJP|L[OA][NT]POLE|RADEC?SYS|EQUINOX)"
    r"[0-9_]*[A-Z]?|[BJ]?EPOCH|(?:MJD|DATE)-\w+|\w*(?:RA|DEC|PA)(?:_\w+)?|ORIENTAT|WCSNAME"
)
# The names of the two axes, for each kind of frame.
AXIS_NAMES = {
    "equatorial": ("RA", "DEC"), "galactic": ("GLON", "GLAT"), "ecliptic": ("ELON", "ELAT"),
    "supergalactic": ("SLON", "SLAT"),
}  # fmt: skip
_SIP = r"[AB]P?_(?:ORDER|\d+_\d+)"


def number(header: Any, keyword: str, default: float) -> float:
    found = value(header, keyword, default)
    try:
        return float(str(found).replace("D", "E"))
    except ValueError:
        raise InputError(
            f"{keyword} = {quoted(found)} is not a number.", "Correct the header.", code="bad-wcs"
        ) from None


def matching(header: Any, pattern: str) -> list[str]:
    return list(filter(re.compile(pattern).fullmatch, dict.fromkeys(header)))


@dataclass(frozen=True)
class Axes:
    key: str  # the letter of an alternate WCS, or empty
    ra: int  # or the longitude; counted from 1
    dec: int
    kind: str = "equatorial"

    def rename(self, header: Any, kind: str, projection: str | None = None) -> None:
        for i, name in zip(self.both, AXIS_NAMES[kind], strict=True):
            keyword = f"CTYPE{i}{self.key}"
            header[keyword] = name.ljust(5, "-") + (projection or str(header[keyword])[5:])

    @property
    def both(self) -> tuple[int, int]:
        return self.ra, self.dec

    def projection(self, header: Any) -> str:
        """Empty for plain RA and DEC, which are linear."""
        return str(header[f"CTYPE{self.ra}{self.key}"])[5:8].upper().strip("- ")

    def degrees(self, header: Any, axis: int) -> float:
        """The size of the axis's unit."""
        text = str(value(header, f"CUNIT{axis}{self.key}", "")).strip() or "deg"
        if (unit := parse_unit(text, "angle")) is None:
            raise InputError(
                f"CUNIT{axis}{self.key} = {quoted(text)} is not a unit of angle.",
                "Correct the header.",
                code="bad-unit",
            )
        return unit.factor / MAS_PER_DEG

    def reference_deg(self, header: Any) -> tuple[float, float]:
        ra, dec = (
            number(header, f"CRVAL{i}{self.key}", 0) * self.degrees(header, i) for i in self.both
        )
        return ra, dec

    def cells(self, header: Any, style: str) -> list[str]:
        """The cards of the celestial rows of CD or PC."""
        return matching(header, rf"{style}(?:{self.ra}|{self.dec})_\d+{self.key}")

    def style(self, header: Any) -> str:
        """How the linear step is written. The order is WCSLIB's, where a header has several."""
        for style in ("PC", "CD"):
            if matching(header, rf"{style}\d+_\d+{self.key}"):
                return style
        return "CROTA" if not self.key and f"CROTA{self.dec}" in header else "PC"

    def increments_deg(self, header: Any) -> Array:
        return np.array(
            [number(header, f"CDELT{i}{self.key}", 1) * self.degrees(header, i) for i in self.both]
        )

    def matrix_deg(self, header: Any) -> Array:
        """From the pixel axes of RA and Dec, in that order, to the projection's x and y."""
        style = self.style(header)
        if style == "CROTA":
            return turn(number(header, f"CROTA{self.dec}", 0)) * self.increments_deg(header)
        cells = np.array(
            [
                [
                    number(header, f"{style}{i}_{j}{self.key}", float(style == "PC" and i == j))
                    for j in self.both
                ]
                for i in self.both
            ]
        )
        scale = (
            self.increments_deg(header)
            if style == "PC"
            else [self.degrees(header, i) for i in self.both]
        )
        return np.asarray(np.diag(scale) @ cells)

    def parameters(self, header: Any, axis: int) -> dict[int, float]:
        keywords = matching(header, rf"PV{axis}_\d+{self.key}")
        return {
            int(re.findall(r"\d+", keyword)[1]): number(header, keyword, 0) for keyword in keywords
        }

    def has_polynomial(self, header: Any) -> bool:
        """TPV, or SCAMP's older habit of writing the same under the name TAN."""
        projection = self.projection(header)
        return projection == "TPV" or (
            projection == "TAN" and bool(self.parameters(header, self.dec))
        )

    def wcs(self, header: Any) -> Any:
        """These two axes alone, so that a fault in a spectral axis cannot matter."""
        order = sorted(self.both)
        matrix, small = self.matrix_deg(header), fits.Header()
        if not np.linalg.det(matrix):
            raise InputError(
                "Its WCS is not valid: a pixel has no area.", "Correct the header.", code="bad-wcs"
            )
        for n, i in enumerate(order, 1):
            kind = str(header[f"CTYPE{i}{self.key}"]).upper()
            small[f"CTYPE{n}"] = (
                kind.replace("-TAN", "-TPV")
                if self.has_polynomial(header) and "SIP" not in kind
                else kind
            )
            small[f"CRPIX{n}"] = number(header, f"CRPIX{i}{self.key}", 0)
            small[f"CRVAL{n}"] = self.reference_deg(header)[self.both.index(i)]
            for m, j in enumerate(order, 1):
                small[f"CD{n}_{m}"] = matrix[self.both.index(i), self.both.index(j)]
            small.update({f"PV{n}_{m}": x for m, x in self.parameters(header, i).items()})
        small.update(
            {
                k: number(header, k + self.key, 0)
                for k in ("LONPOLE", "LATPOLE")
                if k + self.key in header
            }
        )
        small.update({keyword: header[keyword] for keyword in matching(header, _SIP)})
        with warnings.catch_warnings(action="ignore"):
            try:
                wcs = WCS(small, fix=False)
                wcs.wcs.set()
            except (ValueError, KeyError, MemoryError) as error:
                raise InputError(
                    f"Its WCS is not valid: {str(error).strip().splitlines()[-1]}",
                    "Correct the header.",
                    code="bad-wcs",
                ) from error
        return wcs


def turn(angle_deg: float) -> Array:
    sin, cos = np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))
    return np.array([[cos, -sin], [sin, cos]])


def kind_of(frame: Frame) -> str:
    return "equatorial" if is_equatorial(frame) else frame.family.removesuffix("_lund")


def find_axes(header: Any) -> list[Axes]:
    """Each WCS of the header that has a longitude and a latitude."""
    found, types = [], matching(header, r"CTYPE\d+[A-Z]?")
    for key in ("", *string.ascii_uppercase):
        kinds = {
            re.split("[^A-Z]", str(value(header, k, "")).upper())[0]: int(re.findall(r"\d+", k)[0])
            for k in matching(types, rf"CTYPE\d+{key}")
        }
        for kind, (lon, lat) in AXIS_NAMES.items():
            if lon in kinds and lat in kinds:
                found.append(Axes(key, kinds[lon], kinds[lat], kind))
        if len(kinds.keys() & {"RA", "DEC"}) == 1:
            raise InputError(
                "It has only one of RA and Dec as an axis, which cannot be converted alone.",
                "Convert the cube that it was cut from.",
                code="wcs-not-convertible",
            )
    return found


def refuse_unconvertible(header: Any, axes: Axes) -> None:
    """By name, since relabelling any of these would give wrong positions without a sign."""
    kinds = [str(header[f"CTYPE{i}{axes.key}"]).upper() for i in axes.both]
    projection, cause = axes.projection(header), ""
    if (
        projection not in _PROJECTIONS.split()
        or kinds[0][5:] != kinds[1][5:]
        or kinds[0][8:] not in ("", "-SIP")
    ):
        cause = f"the projection of {quoted(kinds[0])} and {quoted(kinds[1])}"
    for pattern, words in _UNCONVERTIBLE.items():
        cause = words if matching(header, pattern) else cause
    for keyword in axes.cells(header, axes.style(header)):
        if int(re.findall(r"\d+", keyword)[1]) not in axes.both and number(header, keyword, 0):
            cause = f"a position that depends on a third axis ({keyword})"
    if cause:
        raise InputError(
            f"It has {cause}, which cannot be converted in the header.",
            "Refit it with a standard WCS, or convert positions measured on it.",
            code="wcs-not-convertible",
        )


def modernise(header: Any, axes: Axes) -> None:
    """Write the old spellings in the standard's terms; the mapping stays the same."""
    key = axes.key
    for keyword in (
        matching(header, r"(?:PC|CD)(?:0\d\d0\d\d|0\d_0?\d|\d_0\d)|PROJP\d") if not key else ()
    ):
        digits = re.findall(r"\d{1,3}", keyword)
        new = (
            f"PV{axes.dec}_{digits[0]}"
            if "PROJP" in keyword
            else f"{keyword[:2]}{int(digits[0])}_{int(digits[1])}"
        )
        if new in header:
            del header[keyword]
        else:
            header.rename_keyword(keyword, new)
    if axes.dec < axes.ra and axes.style(header) == "CROTA":
        # With Dec first, readers disagree on which CROTA counts.
        cells = axes.matrix_deg(header) / axes.increments_deg(header)[:, None]
        for (i, j), cell in np.ndenumerate(cells):
            header[f"PC{axes.both[i]}_{axes.both[j]}"] = float(cell)
    projection, dec_deg = axes.projection(header), axes.reference_deg(header)[1]
    # Calabretta & Greisen 2002, as WCSLIB applies it.
    if projection == "NCP":
        if dec_deg == 0:
            raise InputError(
                "It has the projection NCP on the equator, where that is undefined.",
                "Correct the header.",
                code="wcs-not-convertible",
            )
        header[f"PV{axes.dec}_1{key}"] = 0.0
        header[f"PV{axes.dec}_2{key}"] = 1 / np.tan(np.radians(dec_deg))
    elif projection in ("GLS", "") and dec_deg:
        # Both count Dec from the equator, so with the reference point there they are SFL and
        # CAR. The standard's own way, by PVi_0, is unknown to WCSTools.
        matrix = axes.matrix_deg(header)
        shift = np.linalg.solve(matrix, [0, -dec_deg]) if np.linalg.det(matrix) else (0, 0)
        for i, pixels in zip(axes.both, shift, strict=True):
            header[f"CRPIX{i}{key}"] = number(header, f"CRPIX{i}{key}", 0) + float(pixels)
        header[f"CRVAL{axes.dec}{key}"] = 0.0
    if projection in _OLD_FORMS:
        axes.rename(header, axes.kind, _OLD_FORMS[projection])


def is_one_position(header: Any, axes: Axes) -> bool:
    """A spectrum has axes of RA and Dec that are one pixel long: of no width, or in an old form."""
    stem = "MAXIS" if is_table(header) else "NAXIS"
    lengths = [value(header, f"{stem}{i}", value(header, f"MAXIS{i}", 1)) for i in axes.both]
    if lengths != [1, 1] or not matching(header, r"[NM]AXIS\d+"):
        return False
    return axes.projection(header) in ("GLS", "") or not np.linalg.det(axes.matrix_deg(header))


def as_one_pixel(header: Any, axes: Axes) -> None:
    """Make it the reference point, and give it a size, without which astropy and AST refuse it."""
    key = axes.key
    for i in axes.both:
        diagonal = [f"CD{i}_{i}{key}"] if axes.style(header) == "CD" else []
        for keyword in diagonal or [f"CDELT{i}{key}"]:
            if not number(header, keyword, 0):
                header[keyword] = (-1 if i == axes.ra else 1) / 3600 / axes.degrees(header, i)
                header[f"CRPIX{i}{key}"] = 1.0
    modernise(header, axes)
    refuse_unconvertible(header, axes)
    place = axes.wcs(header).all_pix2world([[1, 1]], 1)[0]
    axes.rename(header, axes.kind, "TAN")
    for i, degrees in zip(sorted(axes.both), place, strict=True):
        header[f"CRVAL{i}{key}"] = float(degrees) / axes.degrees(header, i)
        header[f"CRPIX{i}{key}"] = 1.0
    for keyword in matching(header, rf"(?:PV(?:{axes.ra}|{axes.dec})_\d+|L[OA][NT]POLE){key}"):
        del header[keyword]


def is_table(header: Any) -> bool:
    kind = str(value(header, "XTENSION", ""))
    return kind in ("BINTABLE", "TABLE", "A3DTABLE") and not value(header, "ZIMAGE")


def leave_one_of_each(header: Any) -> list[str]:
    """Of a repeated card, astropy's WCS and AST read the last. Returns those that differed."""
    counts, differing = Counter(iter(header)), []
    for keyword in (k for k, count in counts.items() if count > 1 and re.fullmatch(_READ, k)):
        values = [header[keyword, n] for n in range(counts[keyword])]
        if len(set(values)) > 1:
            differing.append(keyword)
        for _ in values[1:]:
            del header[keyword, 0]
    return differing
