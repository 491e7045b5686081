"""Convert the text of a region file. Only positions, angles and the words for frames change."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from newcomb.advice import option
from newcomb.core.conversion import Conversion, Tally
from newcomb.core.frames import Frame, is_equatorial
from newcomb.core.rotations import turned_angle_deg
from newcomb.core.stars import Stars
from newcomb.errors import InputError, Notice, counted, quoted
from newcomb.line_numbers import LineNumbers
from newcomb.regions import values
from newcomb.regions.shapes import Shape, shape_of
from newcomb.regions.syntax import FRAMES, PIXELS, Statement, Word, statements
from newcomb.theory.epochs import EpochLike
from newcomb.theory.methods import Method

_YEARS = {"fk4": "b1950", "fk5": "j2000"}
_LINES_SHOWN = 5


class _Placed(NamedTuple):
    shape: Shape
    places_deg: list[tuple[float, float]]


@dataclass
class Regions:
    """A file's text, with the changes that are to be made to it."""

    text: str
    name: str
    target: Frame
    image_frame: Frame | None  # for the shapes under a bare wcs
    shapes: int = 0
    by_frame: dict[Frame, list[_Placed]] = field(default_factory=lambda: defaultdict(list))
    _edits: dict[Word, str] = field(default_factory=dict)
    _faults: list[Statement] = field(default_factory=list)
    _left: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def read(self) -> None:
        system, sky = Word("physical", 0), None
        for statement in statements(self.text):
            word = statement.name.text.lower()
            if statement.kind == "system" and word not in FRAMES:
                system, sky = statement.name, None
            elif statement.kind == "system" and system.text.lower() != "wcs0":  # a template
                sky = Frame(FRAMES[word])
                self._reword(statement.name)
            elif statement.kind != "system":
                shape = shape_of(statement) if statement.kind == "shape" else None
                if shape is None or not self._take(shape, system, sky):
                    self._faults.append(statement)
        if self._faults:
            raise self._error()

    def _reword(self, word: Word) -> None:
        old = word.text.lower()
        if FRAMES.get(old) != self.target.system:
            new = self.target.system
            new = _YEARS.get(new, new) if old in _YEARS.values() else new
            self._edits[word] = new.upper() if word.text.isupper() else new

    def _take(self, shape: Shape, system: Word, sky: Frame | None) -> bool:
        """Whether its positions can be read."""
        self.shapes += 1
        texts, line = [word.text for pair in shape.positions for word in pair], shape.statement.line
        kind = system.text.lower()
        if all(map(values.is_pixels, texts)):
            if sky and sky != self.target and (shape.angles or shape.omitted):
                self._left["angle-left"].append(line)
            return True
        if sky is None:
            if kind == "wcs0" or (
                kind in PIXELS and not any(map(values.is_surely_on_the_sky, texts))
            ):
                return kind == "wcs0" or all(re.fullmatch(values.SIZE, text) for text in texts)
            sky = self.image_frame if kind == "wcs" or kind in PIXELS else None
            if sky is None:
                self._left["wcs-left"].append(line)
                return True
            if kind == "wcs" and sky != self.target:
                self._reword(system)
        places = [
            (
                values.degrees(lon.text, colons_are_hours=is_equatorial(sky)),
                values.degrees(lat.text),
            )
            for lon, lat in shape.positions
        ]
        self.by_frame[sky].append(_Placed(shape, places))
        in_hours = any("h" in lat.text for _, lat in shape.positions)
        return not in_hours and all(abs(lon) <= 360 and abs(lat) <= 90 for lon, lat in places)

    def _error(self) -> InputError:
        lines = re.split("\r\n|\r|\n", self.text)
        numbers = list(dict.fromkeys(fault.line for fault in self._faults))
        shown = [
            f"{self.name}, line {n}: {quoted(lines[n - 1].strip(), 100)} is not understood."
            for n in numbers[:_LINES_SHOWN]
        ]
        more = [f"There are {len(numbers):,} such lines."] if len(numbers) > _LINES_SHOWN else []
        return InputError(
            "\n".join(shown + more),
            "Correct it, or start it with # to make it a comment.",
            code="bad-region",
            lines=LineNumbers.of(numbers),
        )

    def convert(self, epoch: EpochLike | None, method: Method) -> list[Notice]:
        notices = self._of_what_is_left()
        for source, placed in self.by_frame.items():
            if source == self.target:
                continue
            conversion = Conversion(source, self.target, method)
            lon_deg, lat_deg = np.concatenate([each.places_deg for each in placed]).T
            old = Stars(lon_deg, lat_deg, source, epoch)
            new, _ = conversion.apply(old)
            turns_deg = (turned_angle_deg(0.0, old, new, method) + 180) % 360 - 180
            first = 0
            for shape, places in placed:
                own = slice(first, first + len(places))
                self._move(shape, source, new.ra_deg[own].tolist(), new.dec_deg[own].tolist())
                self._turn(shape, float(turns_deg[first]))
                first = own.stop
            undated = len(placed) if epoch is None else 0
            notices += conversion.notices(Tally(undated=undated))
        return notices

    def _of_what_is_left(self) -> list[Notice]:
        words = {
            "wcs-left": "in the frame of an image that is not given, and so not converted. If that "
            f"is its main WCS, pass {option('image')} or {option('source')}.",
            "angle-left": "placed in pixels, but turned on the sky. Such an angle is left, and "
            "now counts in the new frame; save the shape in one system first.",
        }
        return [
            Notice(
                code,
                f"From line {lines[0]}, {counted(len(lines), 'shape')}: {words[code]}",
                lines=LineNumbers.of(lines),
            )
            for code, lines in self._left.items()
        ]

    def _move(self, shape: Shape, source: Frame, lons: list[float], lats: list[float]) -> None:
        for (x, y), lon, lat in zip(shape.positions, lons, lats, strict=True):
            keeps_degrees = "d" in x.text and is_equatorial(source)
            hours = is_equatorial(self.target) and not keeps_degrees
            self._edits[x] = values.coordinate(x.text, lon, hours=hours)
            self._edits[y] = values.coordinate(y.text, lat, signed=True)
        for key, word in shape.statement.properties:
            if key in ("ruler", "compass") and FRAMES.get(word.text.lower()) == source.system:
                self._reword(word)

    def _turn(self, shape: Shape, turn_deg: float) -> None:
        for group in shape.angles:
            old = [values.degrees(word.text) for word in group]
            # The same rounded step for all, so that a sweep stays exactly what it was.
            step = round(turn_deg, 5)
            step -= 360 * math.floor((old[0] + step) / 360 + 1e-6) if old[0] >= 0 else 0
            for word, degrees in zip(group, old, strict=True):
                self._edits[word] = values.angle(word.text, degrees + step)
        if last := shape.omitted:
            gap = "," if "," in self.text[shape.positions[0][0].end : last.start] else " "
            self._edits[Word("", last.end)] = gap + values.angle("0", turn_deg % 360)

    def new_text(self) -> str:
        pieces, done = [], 0
        for word in sorted(self._edits, key=lambda word: word.start):
            pieces += [self.text[done : word.start], self._edits[word]]
            done = word.end
        return "".join([*pieces, self.text[done:]])
