"""What a match found, as data and in words."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from newcomb.audit.catalogue import Catalogue
from newcomb.audit.identification import SURE, Identification
from newcomb.citing.paragraph import cite
from newcomb.citing.work import Work
from newcomb.core.frames import Frame, in_full, label
from newcomb.detect.witnesses.findings import angle_in_words
from newcomb.display import Card, Shown, notice_facts
from newcomb.errors import Notice, counted, printable
from newcomb.identify.plot import match_figure
from newcomb.matcher.equinox import Equinox
from newcomb.theory.constants import RAD_PER_ARCSEC

_TAIL_SIGMAS = 5


@dataclass(kw_only=True, repr=False)
class Match(Shown):
    """What `match` found. The command's JSON has the same keys.

    Attributes:
        frame: The old frame, such as `fk4:B1750`.
        against: The frame of the reference.
        rows: How many old rows were read.
        matched: How many have a counterpart with a probability of `min_probability` or more.
        sure: How many have one of 0.9 or more.
        without_position: How many have no position.
        share: The fraction of the rows that have a counterpart at all.
        scatter_arcsec: East and north in the old frame. 68% of the stars lie within each.
        tail_share: The fraction that lie beyond five times the scatter.
        magnitude_scale: The reference's magnitude as `intercept` + `slope` × the old one, with the
            scatter `sigma`. None if magnitudes were not used.
        rotation_arcsec: Reference less old, about the axes of ICRS. Zero unless significant.
        regional_arcsec: The rms of the regional shifts. Zero unless significant.
        equinox: If it was found from the sky: the `hits` among `rows`, the `usual_hits` and
            `next_hits` of other years, the `chance` of such a peak, and the `years` that fit about
            as well.
        notices: A `Notice` for each assumption, doubt and remark.
    """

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
    _work: Work = field(repr=False, compare=False)
    _make_table: Any = field(repr=False, compare=False)

    @cached_property
    def table(self) -> Any:
        """Every old row and column, with the new columns.

        It is of the type that was given. For a file it is a Polars table; for an astropy table,
        give `match` the result of `read_table`.
        """
        return self._make_table()

    def plot(self) -> Any:
        """A Matplotlib figure of the residuals, and of the separations beside those of chance.

        It needs the extra `plot`.

        Examples:
            >>> newcomb.match("examples/plate.csv").plot().savefig("match.png")
        """
        return match_figure(self._identified)

    def cite(self, *, bibtex: bool = False) -> str:
        """As `Report.cite`."""
        return cite(self._work, bibtex=bibtex)

    def _card(self) -> Card:
        summary = summary_of(self)
        return Card(summary.title, [*summary.facts, *notice_facts(self.notices)])


def summary_of(found: Match) -> Card:
    east, north = map(angle_in_words, found.scatter_arcsec)
    tail = f"{found.tail_share:.1%} lie beyond {_TAIL_SIGMAS} times that"
    regional = f"{angle_in_words(found.regional_arcsec)} rms" if found.regional_arcsec else "none"
    return Card(
        f"{counted(found.rows)} read, {found.matched:,} matched at {found.min_probability:g} or "
        f"more, {found.sure:,} at {SURE} or more, {found.without_position:,} without position",
        [
            ("frames", f"{label(found.frame)} against {label(found.against)}"),
            *([("equinox", _equinox_in_words(found.equinox))] if found.equinox else []),
            ("share", f"an estimated {found.share:.0%} of the rows have a counterpart"),
            ("scatter", f"{east} east, {north} north; {tail}"),
            ("magnitudes", _line_in_words(found.magnitude_scale)),
            ("rotation", _rotation_in_words(found.rotation_arcsec)),
            ("regional", regional),
        ],
    )


def _equinox_in_words(found: dict[str, Any]) -> str:
    first, last = found["years"]
    span = "" if first == last else f"; any from {first} to {last} fits nearly as well"
    return (
        f"from the sky: of {counted(found['rows'])} tried, {found['hits']:,} land on a star, "
        f"against at most {found['next_hits']:,} with any distant equinox{span}"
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
    work: Work,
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
        matched=int(np.count_nonzero(found.matched(least_probability))),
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
        _work=work,
    )
