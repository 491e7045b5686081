"""The rotation and spin between two catalogues, and the paper's constants that follow."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import erfa
import numpy as np

from newcomb.audit.blocks import Blocks, blocks_of, covariances, sigma_along
from newcomb.audit.fitting import Fit, robust_fit, rotation_design
from newcomb.core import sphere
from newcomb.core.frames import Frame
from newcomb.core.kernel.plan import link
from newcomb.detect.witnesses.residuals import (
    LEAST_SIGMA_MAS,
    LEAST_SIGMA_MAS_YR,
    Residuals,
    known_variance,
)
from newcomb.theory.constants import B1950_JD, RAD_PER_ARCSEC, Array, Mask
from newcomb.theory.epochs import centuries_per_year, t_to_years
from newcomb.theory.link import fk4_to_fk5, rotation_vector
from newcomb.theory.methods import Method

Vector: TypeAlias = list[float | None] | None

MIN_STARS = 4
# A component is undetermined if the field makes its sigma five times that of as many stars
# spread over the whole sky.
_MAX_VARIANCE_INFLATION = 25.0


@dataclass
class FrameErrors:
    """New less old. Rotation and spin are about the new frame's x, y and z; None is undetermined.

    The paper's constants are totals, with the method's own values added back.
    """

    rotation_mas: Vector = None
    rotation_sigma_mas: Vector = None
    rotation_epoch: float | None = None
    spin_mas_yr: Vector = None
    spin_sigma_mas_yr: Vector = None
    equinox_offset_arcsec: float | None = None
    equinox_offset_sigma_arcsec: float | None = None
    delta_n_arcsec_cy: float | None = None
    delta_n_sigma_arcsec_cy: float | None = None
    delta_k_arcsec_cy: float | None = None
    delta_k_sigma_arcsec_cy: float | None = None
    precession_correction_arcsec_cy: float | None = None
    precession_correction_sigma_arcsec_cy: float | None = None
    undetermined: list[str] = field(default_factory=list)


@dataclass
class _Estimate:
    """A vector, with each star's pull on it and how well the field can show it."""

    value: Array
    influence: Array
    inflation: Any
    blocks: Blocks

    @cached_property
    def covariances(self) -> Array:
        return covariances(self.influence, self.blocks)

    def along(self, axes: Array) -> tuple[list[float | None], list[float | None]]:
        seen = np.diag(axes @ self.inflation @ axes.T) < _MAX_VARIANCE_INFLATION
        values, sigmas = axes @ self.value, sigma_along(self.covariances, axes)
        return (
            [float(x) if ok else None for x, ok in zip(values, seen, strict=True)],
            [float(x) if ok else None for x, ok in zip(sigmas, seen, strict=True)],
        )


def _estimate(fit: Fit, design: Array, rows: Mask, blocks: Blocks) -> _Estimate:
    influence = np.zeros((len(rows), 3))
    influence[rows] = fit.influence
    used = design[fit.inliers].reshape(-1, 3)
    # Over the whole sky the normal matrix is a third of the unit matrix for each equation.
    inflation = np.linalg.inv(3 * used.T @ used / len(used) + 1e-12 * np.eye(3))
    return _Estimate(fit.parameters, influence, inflation, blocks)


def fit_frames(
    found: Residuals,
    variance: Array,
    source: Frame,
    target: Frame,
    method: Method,
    *,
    epoch_fitted: bool,
) -> tuple[FrameErrors, Fit]:
    """Also returns the fit of the positions, whose outliers are the catalogues'."""
    design = rotation_design(*sphere.triad(found.ra_deg, found.dec_deg)[1:])
    errors = FrameErrors(rotation_epoch=float(found.epoch.mean()))
    lapse = (found.epoch - found.epoch.mean())[:, None]
    moving = ~np.isnan(found.motion_mas_yr.sum(axis=1))
    values, spin, blocks = found.position_mas, None, blocks_of(found.ra_deg, found.dec_deg)
    if moving.sum() >= MIN_STARS:
        weights = known_variance(found.motion_variance[moving])
        fit = robust_fit(design[moving], found.motion_mas_yr[moving], weights, LEAST_SIGMA_MAS_YR)
        spin = _estimate(fit, design[moving], moving, blocks)
        values = values - design @ spin.value * lapse
    fit = robust_fit(design, values, variance, LEAST_SIGMA_MAS)
    if len(values) < MIN_STARS:
        return FrameErrors(
            undetermined=[f"Everything: a fit takes at least {MIN_STARS} stars."]
        ), fit
    rotation = _estimate(fit, design, np.ones(len(values), bool), blocks)
    if spin:  # an error in the spin enters through the reduction to one epoch
        coupling = (design * lapse[..., None]).reshape(-1, 3).T @ fit.gain.reshape(-1, 3)
        rotation.influence -= spin.influence @ coupling

    for name, unit, estimate in (("rotation", "mas", rotation), ("spin", "mas_yr", spin)):
        if estimate is None:
            errors.undetermined.append(
                "The spin, Δn and Δk: they take proper motions in both catalogues."
            )
            continue
        value, sigma = estimate.along(np.eye(3))
        if any(x is not None for x in value):
            vars(errors).update({f"{name}_{unit}": value, f"{name}_sigma_{unit}": sigma})
        if axes := [axis for axis, x in zip("xyz", value, strict=True) if x is None]:
            errors.undetermined.append(
                f"The {name} about {' and '.join(axes)}: the field is too small or one-sided."
            )
    if source.family == "fk4" and target.family != "fk4":
        _add_totals(errors, rotation, spin, target, method, epoch_fitted)
    return errors, fit


def _add_totals(
    errors: FrameErrors,
    rotation: _Estimate,
    spin: _Estimate | None,
    target: Frame,
    method: Method,
    epoch_fitted: bool,
) -> None:
    """M turns by E0 about z; N spins by Δn about y and by −Δk about z (Sôma, Eq. 4)."""
    to_b1950 = link(target, Frame("fk5", "B1950"), method)[:3, :3]
    own = fk4_to_fk5(method)
    own_rotation = rotation_vector(own[:3, :3]) / RAD_PER_ARCSEC
    own_spin = rotation_vector(own[3:, :3] @ own[:3, :3].T) / RAD_PER_ARCSEC

    def total(
        name: str,
        unit: str,
        words: str,
        estimate: _Estimate,
        axis: Array,
        own: float,
        factor: float,
    ) -> None:
        [value], [sigma] = estimate.along(axis[None])
        if value is None or sigma is None:
            errors.undetermined.append(f"{words}: the field is too small or one-sided.")
        else:
            vars(errors).update(
                {
                    f"{name}_{unit}": float(own + value * factor),
                    f"{name}_sigma_{unit}": sigma * factor,
                }
            )

    if spin:
        years = t_to_years(0.0, target.scale) - (errors.rotation_epoch or 0)
        rotation = _Estimate(
            rotation.value + spin.value * years,
            rotation.influence + spin.influence * years,
            rotation.inflation,
            rotation.blocks,
        )
        factor = 1e-3 / centuries_per_year(target.scale)
        sin_obliquity = float(np.sin(erfa.obl80(B1950_JD, 0)))
        total("delta_n", "arcsec_cy", "Δn", spin, to_b1950[1], own_spin[1], factor)
        total("delta_k", "arcsec_cy", "Δk", spin, -to_b1950[2], -own_spin[2], factor)
        total(
            "precession_correction", "arcsec_cy", "The precession correction", spin, to_b1950[1],
            own_spin[1] / sin_obliquity, factor / sin_obliquity,
        )  # fmt: skip
    if epoch_fitted:
        errors.undetermined.append("E0: the fitted epoch has taken up part of any rotation.")
    else:
        total("equinox_offset", "arcsec", "E0", rotation, to_b1950[2], own_rotation[2], 1e-3)
