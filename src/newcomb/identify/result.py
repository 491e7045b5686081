"""What a match found, as data and in words."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from newcomb.audit.catalogue import Catalogue
from newcomb.audit.identification import Identification
from newcomb.core.frames import Frame, in_full, label
from newcomb.detect.witnesses.findings import angle_in_words
from newcomb.errors import Notice, counted, printable
from newcomb.matcher.equinox import Equinox
from newcomb.theory.constants import RAD_PER_ARCSEC

SURE = 0.9
_TAIL_SIGMAS = 5


@dataclass(kw_only=True)
class Match:
    """The attributes are the keys of `newcomb match --json`; docs/match.md explains each."""

    frame: Frame
    against: Frame
    rows: int
    matched: int
    sure: int
    without_position: int
    min_probability: float
    share: float
    scatter_arcsec: list[float]
    tail_share: float
    magnitude_scale: dict[str, Any] | None
    rotation_arcsec: list[float]
    regional_arcsec: float
    equinox: dict[str, Any] | None
    notices: list[Notice]
    _identified: Identification = field(repr=False, compare=False)
    _make_table: Any = field(repr=False, compare=False)

    @cached_property
    def table(self) -> Any:
        """Every old row and column, with the new columns.

        It is of the type that was given. For a file it is a Polars table, read on first use.
        """
        return self._make_table()

    def __str__(self) -> str:
        east, north = map(angle_in_words, self.scatter_arcsec)
        lines = [
            f"{counted(self.rows)} read, {self.matched:,} matched at {self.min_probability:g} or "
            f"more, {self.sure:,} at {SURE} or more, {self.without_position:,} without position",
            f"frames:     {label(self.frame)} against {label(self.against)}",
            *([f"equinox:    {_equinox_in_words(self.equinox)}"] if self.equinox else []),
            f"share:      {self.share:.0%} of the rows have a counterpart",
            f"scatter:    {east} east, {north} north; {self.tail_share:.1%} lie beyond "
            f"{_TAIL_SIGMAS} times that",
            f"magnitudes: {_line_in_words(self.magnitude_scale)}",
            f"rotation:   {_rotation_in_words(self.rotation_arcsec)}",
            "regional:   "
            + (f"{angle_in_words(self.regional_arcsec)} rms" if self.regional_arcsec else "none"),
        ]
        return "\n".join(lines)


def _equinox_in_words(found: dict[str, Any]) -> str:
    first, last = found["years"]
    span = "" if first == last else f"; any from {first} to {last} fits nearly as well"
    return (
        f"from the sky: {found['hits']:,} of {counted(found['rows'])} land on a star, and at most "
        f"{found['next_hits']:,} in the years away from it{span}"
    )


def _line_in_words(line: dict[str, Any] | None) -> str:
    if line is None:
        return "the old catalogue's are not used"
    return (
        f"{printable(line['reference'])} = {line['intercept']:.2f} {line['slope']:+.2f} × "
        f"{printable(line['column'])}, with a scatter of {line['sigma']:.2f}"
    )


def _rotation_in_words(arcsec: list[float]) -> str:
    if not any(arcsec):
        return "none"
    decimals = 0 if max(map(abs, arcsec)) > 20 else 2
    return f"{', '.join(f'{value:+.{decimals}f}' for value in arcsec)} arcsec about x, y, z"


def as_data(result: Match) -> dict[str, Any]:
    data = {k: v for k, v in vars(result).items() if not k.startswith("_") and k != "table"}
    return data | {key: in_full(data[key]) for key in ("frame", "against")}


def summed_up(
    old: Catalogue,
    reference: Catalogue,
    identified: Identification,
    least_probability: float,
    equinox: Equinox | None,
    notices: list[Notice],
    make_table: Any,
) -> Match:
    found, fit = identified.found, identified.matcher.fit
    scatter, line = fit.model.scatter, fit.model.magnitudes.line
    probability, known = found.probability[:, 0], fit.chance.sum(axis=1)
    sigma_arcsec = scatter.sigma_rad / RAD_PER_ARCSEC
    beyond = np.exp(-((_TAIL_SIGMAS * scatter.sigma_rad / scatter.ladder.widths_rad) ** 2) / 2)
    regional = np.sqrt(np.average((fit.regional**2).sum(axis=1), weights=known))
    scale = None
    if line:
        scale = {"column": old.magnitude_column, "reference": reference.magnitude_column}
        scale |= {key: getattr(line, key) for key in ("intercept", "slope", "sigma")}
    return Match(
        frame=old.frame or old.stars.frame,
        against=reference.frame or reference.stars.frame,
        rows=len(old.stars),
        matched=int(np.count_nonzero((probability >= least_probability) & (found.star[:, 0] >= 0))),
        sure=int(np.count_nonzero(probability >= SURE)),
        without_position=len(old.stars) - len(probability),
        min_probability=least_probability,
        share=float(known.mean()),
        scatter_arcsec=[float(sigma_arcsec * scatter.stretch**power) for power in (0.5, -0.5)],
        tail_share=float(beyond @ scatter.weights),
        magnitude_scale=scale,
        rotation_arcsec=(fit.model.rotation / RAD_PER_ARCSEC).tolist(),
        regional_arcsec=float(regional / RAD_PER_ARCSEC),
        equinox={k: v for k, v in vars(equinox).items() if k != "frame"} if equinox else None,
        notices=list(dict.fromkeys(notices)),
        _identified=identified,
        _make_table=make_table,
    )
