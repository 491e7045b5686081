"""`compare`: the systematic errors of one catalogue against another."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from newcomb.advice import option
from newcomb.audit import matching
from newcomb.audit.amounts import mas_in_words, measured
from newcomb.audit.blocks import zonal_scatter_mas
from newcomb.audit.catalogue import Catalogue, work_on
from newcomb.audit.comparison_plot import comparison_figure
from newcomb.audit.diagnosis import Explanation, diagnose
from newcomb.audit.findings import findings
from newcomb.audit.frame_errors import FrameErrors, fit_frames
from newcomb.audit.of_date import Places, find_rows_of_date
from newcomb.audit.residual_table import Group, Pairs, groups_of, residual_columns
from newcomb.citing.paragraph import cite
from newcomb.citing.work import Work
from newcomb.core.conversion import date_needed
from newcomb.core.frames import Frame, frame_notices, is_of_date, label
from newcomb.core.of_date import to_fixed
from newcomb.core.stars import Stars, altered, assemble, flat_arrays, has_motion
from newcomb.detect.witnesses.residuals import Residuals, known_variance, residuals
from newcomb.display import Card, Shown, notice_facts
from newcomb.errors import InputError, Notice, counted, warn
from newcomb.safe_output import PathLike, safe_output
from newcomb.tables.zone_tables import write_zone_table
from newcomb.theory.constants import Array, Mask
from newcomb.theory.methods import Method

PERCENTILES = (50, 68, 90, 95, 99)
_FINDINGS_SHOWN = 2


@dataclass(frozen=True)
class Outlier:
    row: int  # of the old catalogue, from 1
    name: str | None
    separation_mas: float


class Detail(NamedTuple):
    """What a figure or a table of corrections is made from."""

    residuals: Residuals
    variance: Array
    inliers: Mask
    pairs: Pairs
    is_dated: bool  # the old rows have dates that differ


@dataclass(kw_only=True, repr=False)
class Comparison(Shown, FrameErrors):
    """How an old catalogue differs from a new one, and why.

    A value is None where the data cannot tell. Each fitted value has a standard error, under the
    same name with `_sigma` before the unit. The command's JSON has the same keys.

    Attributes:
        source: The old frame.
        against: The new frame.
        matched: How many old rows have one partner.
        ambiguous: How many have several, and are left out.
        unmatched: How many have none.
        median_mas: The median separation at the old epoch; or at the new one, where only the old
            star has a motion. If no epoch was given and one explains the data, it is for that one.
        median_as_given_mas: The same, without a fitted epoch.
        percentiles_mas: Other percentiles of the separation.
        rounding_mas: The scatter that the last digits of the inputs would give by themselves.
        zonal_mas: The rms of the mean residuals in 48 zones, if chance does not explain it.
        outliers: The `row` (from 1), `name` and `separation_mas` of each star beyond five sigma
            of the fit, the worst first.
        diagnosis: One of `agrees`, `epoch`, `method`, `no-e-terms`, `e-terms`, `fk5-as-icrs` and
            `plain-precession`; `apparent` or `of-date`, if some rows are such places; `rotation`
            or `zonal`, if no mistake explains the residuals; or `undetermined`, under 4 stars.
        findings: The same in sentences, the largest effect first.
        explanations: Every explanation that was tried, with its median, its epoch, and its χ²
            above that of the best.
        groups: If a group was named: the `name`, `matched`, `outliers`, `median_mas`, `mean_mas`
            and `rms_mas` of each, old minus new.
        best_epoch: The epoch of the old positions that fits best.
        rotation_mas: New less old, as ε × r, about the new x, y and z, at `rotation_epoch`.
        spin_mas_yr: Its rate. This needs motions in both catalogues.
        equinox_offset_arcsec: Sôma's E0, as a total from FK4 to FK5 at B1950. Without motions, it
            assumes the method's spin.
        delta_n_arcsec_cy: His Δn, likewise.
        delta_k_arcsec_cy: His Δk = Δm − Ė, likewise.
        precession_correction_arcsec_cy: Δn / sin ε.
        undetermined: What the data leave open, in words.
        notices: A `Notice` for each assumption, doubt and remark.
    """

    source: Frame
    against: Frame
    method: Method
    matched: int
    ambiguous: int
    unmatched: int
    median_mas: float
    median_as_given_mas: float
    percentiles_mas: dict[str, float]
    rounding_mas: float | None
    zonal_mas: float | None
    outliers: list[Outlier]
    diagnosis: str
    findings: list[str]
    explanations: list[Explanation]
    best_epoch: float | None
    best_epoch_sigma: float | None
    notices: list[Notice]
    groups: list[Group] = field(default_factory=list)
    _detail: Detail = field(repr=False, compare=False)
    _work: Work = field(repr=False, compare=False)
    _old_table: Any = field(default=None, repr=False, compare=False)

    @property
    def table(self) -> Any:
        """Every old row with its residual, old minus new, and its partner.

        It is a Polars table, unless the old catalogue was another kind. A file is read again.
        """
        new = residual_columns(self._detail.pairs)
        return self._old_table.table(new) if self._old_table else new.data

    def plot(self) -> Any:
        """A Matplotlib figure of the residuals, new less old. It needs the extra `plot`.

        Examples:
            >>> comparison = newcomb.compare_files("examples/plate.csv", "hipparcos")
            >>> comparison.plot().savefig("residuals.png")
        """
        title = (
            f"New ({self.against}) less old ({self.source}): {self.matched:,} stars, median "
            f"{mas_in_words(self.median_mas)} mas"
        )
        usual = self._detail.residuals[self._detail.inliers]
        return comparison_figure(usual, title, is_dated=self._detail.is_dated)

    def cite(self, *, bibtex: bool = False) -> str:
        """As `Report.cite`."""
        return cite(self._work, bibtex=bibtex)

    def save_corrections(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the smooth part of the residuals as a table for `zone_corrections`.

        Args:
            path: The file to write, as CSV.
            overwrite: Whether to replace one that exists.

        Examples:
            >>> comparison = newcomb.compare_files("examples/plate.csv", "hipparcos")
            >>> comparison.save_corrections("zones.csv")
        """
        from newcomb.audit.smoothing import smoothed  # it loads SciPy's solvers

        remark = (
            f"To add to {self.source}; from {self.matched} stars against {self.against}, "
            f"method {self.method}"
        )
        if self.diagnosis == "epoch":
            remark += f", at epoch {self.rotation_epoch:.2f}"
        if self._work.zones:
            remark += f"; together with {', '.join(self._work.zones)}"
        found, variance = self._detail.residuals, self._detail.variance
        table = smoothed(found, variance, self.source, self.against, self.method)
        with safe_output(path, overwrite) as stream:
            write_zone_table(stream, table, remark)

    def _card(self) -> Card:
        median, most = (mas_in_words(self.percentiles_mas[key]) for key in ("50", "90"))
        facts = [
            ("frames", f"{label(self.source)} against {label(self.against)}"),
            ("residuals", f"median {median} mas; 90% under {most}"),
            ("diagnosis", "\n".join(self.findings[:_FINDINGS_SHOWN])),
        ]
        if self.rotation_mas and self.rotation_sigma_mas:
            angles = ", ".join(map(measured, self.rotation_mas, self.rotation_sigma_mas))
            facts.append(("rotation", f"{angles} mas about x, y, z"))
        title = (
            f"{counted(self.matched)} matched, {self.ambiguous:,} ambiguous, {self.unmatched:,} "
            f"unmatched; {counted(len(self.outliers), 'outlier')}"
        )
        return Card(title, facts + notice_facts(self.notices))


def at_fixed_equinox(catalogue: Catalogue, method: Method) -> Catalogue:
    """Places of date are compared in the frame that theirs rests on."""
    stars = catalogue.stars
    if not is_of_date(stars.frame):
        return catalogue
    if stars.epoch is None:
        raise date_needed(stars.frame, option("epoch"))
    return catalogue._replace(stars=to_fixed(stars, method), frame=stars.frame)


def compare(
    old: Stars, new: Stars, *, radius_arcsec: float | None = None, method: Method | str = "almanac",
    names: Sequence[Any] | None = None,
) -> Comparison:  # fmt: skip
    """Measure how an old catalogue differs from a new one after conversion, and say why.

    Args:
        old: The old stars. Their covariances, and those of the new, give the weights.
        new: The new stars, row for row.
        radius_arcsec: Pair the stars by position instead, within this radius.
        method: As for `convert`.
        names: Those of the old rows, to name the outliers.

    Examples:
        >>> old = newcomb.Stars([10, 90, 170, 250, 330], [-60, 30, 0, 60, -30], epoch=1975)
        >>> newcomb.compare(old, newcomb.convert(old, "fk5")).diagnosis
        'agrees'
    """
    method = Method.parse(method)
    first = Catalogue(_flattened(old), names=None if names is None else list(names))
    first, second = (at_fixed_equinox(c, method) for c in (first, Catalogue(_flattened(new))))
    matches = (
        matching.by_row(first.stars, second.stars)
        if radius_arcsec is None
        else matching.by_position(first.stars, second.stars, radius_arcsec, method)
    )
    result = compare_matched(first, second, matches, method)
    warn(result.notices)
    return result


def _flattened(stars: Stars) -> Stars:
    if not isinstance(stars, Stars):
        raise InputError(
            f"compare takes Stars, not {type(stars).__name__}.",
            "For files use compare_files.",
            code="wrong-type",
        )
    return assemble(stars.frame, flat_arrays(stars))


def compare_matched(
    old: Catalogue, new: Catalogue, matches: matching.Matches, method: Method
) -> Comparison:
    found = residuals(old.stars[matches.old], new.stars[matches.new], method)
    usable = ~np.isnan(found.separation_mas)
    if not usable.any():
        raise InputError(
            f"No star of the {len(old.stars):,} has a position and one match "
            f"({matches.ambiguous:,} have several).",
            f"Check the frames ({old.stars.frame} and {new.stars.frame}), and "
            f"{option('identifier')} or {option('radius_arcsec')}, which may be auto.",
            code="no-match",
        )
    found, old_rows, new_rows = found[usable], matches.old[usable], matches.new[usable]
    a, b = old.stars[old_rows], new.stars[new_rows]
    steps = [
        c.rounding_mas[rows]
        for c, rows in ((old, old_rows), (new, new_rows))
        if c.rounding_mas is not None
    ]
    rounding = sum((step**2 / 12 for step in steps), np.zeros((len(a), 2)))  # uniform within a step
    variance = known_variance(found.position_variance) + rounding
    as_given_mas = float(np.median(found.separation_mas))
    notices = [*old.notices, *new.notices, *frame_notices(a.frame), *frame_notices(b.frame)]

    diagnosis = diagnose(a, b, method, variance)
    undated = a.epoch is None and not has_motion(a).all()
    # With no epoch given, the one that the data show is a better guess than the equinox.
    epoch_fitted = undated and diagnosis.verdict == "epoch" and not has_motion(a).any()
    if epoch_fitted:
        found = residuals(altered(a, epoch=diagnosis.epoch), b, method)
        notices.append(
            Notice(
                "epoch-fitted",
                "No epoch is given, so the residuals are for the fitted one, "
                f"{diagnosis.epoch:.2f}.",
            )
        )
    elif undated:
        notices.append(
            Notice(
                "epoch-assumed",
                "No epoch is given for the old positions without motion, so "
                f"{a.frame.default_epoch} is assumed.",
            )
        )
    if b.epoch is None and (rows := int(np.count_nonzero(has_motion(a) & ~has_motion(b)))):
        notices.append(
            Notice(
                "epoch-assumed",
                f"No epoch is given for the new positions of {counted(rows)} without motion, so "
                f"{b.frame.default_epoch} is assumed.",
            )
        )

    errors, fit = fit_frames(found, variance, a.frame, b.frame, method, epoch_fitted=epoch_fitted)
    usual = found[fit.inliers]
    zonal_mas = zonal_scatter_mas(usual.ra_deg, usual.dec_deg, fit.residuals[fit.inliers])
    turn_mas = (found.position_mas - fit.residuals)[fit.inliers]
    frames, median_mas = (a.frame, b.frame), float(np.median(found.separation_mas))
    verdict, sentences = findings(diagnosis, errors, turn_mas, zonal_mas, frames, median_mas)
    if verdict == "epoch" and has_motion(a).any():
        sentences.append("The stars move, so the epoch that is wrong may as well be the new one.")
    places = (old.places or Places(np.arange(len(old.stars)) + 1)).take(old_rows)
    if of_date := find_rows_of_date(a, b, found.separation_mas, places, method):
        # It outweighs all else, which is worth judging only once those rows are read rightly.
        verdict, sentences = of_date.verdict, [of_date.sentence]
        notices.append(of_date.notice)
    pairs = Pairs(len(old.stars), old_rows, new_rows, -found.position_mas, fit.inliers, new.names)
    worst = np.flatnonzero(~fit.inliers)
    worst = worst[np.argsort(-found.separation_mas[worst], kind="stable")]
    outliers = [
        Outlier(row + 1, _name(old.names, row), separation)
        for row, separation in zip(
            old_rows[worst].tolist(), found.separation_mas[worst].tolist(), strict=True
        )
    ]
    percentiles = np.percentile(found.separation_mas, PERCENTILES).tolist()
    return Comparison(
        **vars(errors),
        source=old.frame or a.frame,
        against=new.frame or b.frame,
        method=method,
        matched=len(a),
        ambiguous=matches.ambiguous,
        unmatched=len(old.stars) - len(a) - matches.ambiguous,
        median_mas=percentiles[0],
        median_as_given_mas=as_given_mas,
        percentiles_mas=dict(zip(map(str, PERCENTILES), percentiles, strict=True)),
        rounding_mas=float(np.median(np.sqrt(rounding.sum(axis=1)))) if steps else None,
        zonal_mas=zonal_mas,
        outliers=outliers,
        diagnosis=verdict,
        findings=sentences,
        explanations=diagnosis.explanations,
        best_epoch=diagnosis.epoch,
        best_epoch_sigma=diagnosis.epoch_sigma,
        notices=list(dict.fromkeys(notices)),
        groups=[] if old.groups is None else groups_of(pairs, old.groups),
        _work=work_on("compare", old, new, method, notices),
        _detail=Detail(found, variance, fit.inliers, pairs, bool(np.ptp(found.epoch) > 0)),
    )


def _name(names: Sequence[Any] | None, row: int) -> str | None:
    return None if names is None or names[row] is None else str(names[row]).strip()
