"""The other headers of a file, from which one may take the frame or the date that it lacks."""

from collections.abc import Sequence
from typing import Any

from newcomb.errors import InputError
from newcomb.formats.fits.blocks import value
from newcomb.images.celestial import Axes
from newcomb.images.header_frames import stated_date, stated_frame


class Relatives:
    def __init__(self, headers: Sequence[Any]) -> None:
        self._headers = headers
        self.primary = list(headers[:1]) if len(headers) > 1 else []
        self._by_point: dict[tuple[int, int], dict[Any, list[Any]]] = {}
        self._telling: dict[Any, list[Any]] = {}

    def twins(self, header: Any, axes: Axes) -> list[Any]:
        """Their main WCS has the same reference point, as an image's errors have.

        Only the first that states a frame, and the first that states a date, can matter.
        """
        if axes.both not in self._by_point:
            index = self._by_point[axes.both] = {}
            for other in self._headers:
                index.setdefault(_point(other, axes.both, ""), []).append(other)
        point = _point(header, axes.both, axes.key)
        if (axes.both, point) not in self._telling:
            twins = [] if None in point else self._by_point[axes.both].get(point, [])
            firsts = (next(filter(states, twins), None) for states in (_has_frame, _has_date))
            self._telling[axes.both, point] = [twin for twin in firsts if twin is not None]
        return self._telling[axes.both, point]


def _point(header: Any, axes: tuple[int, int], key: str) -> tuple[Any, ...]:
    return tuple(value(header, f"CRVAL{i}{key}") for i in axes)


def _has_frame(header: Any) -> bool:
    try:
        return stated_frame(header, "", None) is not None
    except InputError:
        return True


def _has_date(header: Any) -> bool:
    try:
        return stated_date([header])[0] is not None
    except InputError:
        return True
