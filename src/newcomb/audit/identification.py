"""Identify the stars of one catalogue in another: bring both to the matcher, and judge its fit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl

from newcomb.advice import INSPECT, fix, option
from newcomb.audit.catalogue import Catalogue
from newcomb.core import sphere
from newcomb.core.frames import Frame, in_full
from newcomb.core.kernel.plan import link
from newcomb.core.stars import Stars, altered, epoch_or_default, has_motion, motion_of
from newcomb.core.threads import joined_blocks
from newcomb.detect.witnesses.findings import angle_in_words
from newcomb.detect.witnesses.residuals import brought
from newcomb.errors import InputError, Notice, counted
from newcomb.matcher import shifts
from newcomb.matcher.equinox import find_equinox
from newcomb.matcher.identify import Identified, Matcher
from newcomb.matcher.magnitudes import plausible, without_codes
from newcomb.matcher.stars import Indices, OldStars, ReferenceStars, sky_order
from newcomb.theory.constants import RAD_PER_ARCSEC, RAD_PER_MAS, Array, Mask
from newcomb.theory.epochs import rescale
from newcomb.theory.methods import Method

ICRS = Frame("icrs")
SURE = 0.9  # the probability from which a pair counts as certain
_PILE_ROWS = 50  # so many at one position are placeholders
# No catalogue is turned by more than this, and by so many times its own scatter as well. A year
# of precession moves the stars by 40 arcsec.
_TURN_ARCSEC, _DOUBTFUL_TURN_SIGMAS, _WRONG_TURN_SIGMAS = 20.0, 1.0, 8.0
_RADIUS_SIGMAS = 4.0


class Side(NamedTuple):
    """A catalogue's rows that have a position, in the order that the matcher has them."""

    rows: Indices
    years: Array  # the Julian epoch of every row of the catalogue


class Identification(NamedTuple):
    matcher: Matcher
    found: Identified
    old: Side
    reference: Side
    notices: list[Notice]


def years_of(stars: Stars) -> Array:
    return rescale(np.array(epoch_or_default(stars), float), stars.frame.scale, "J")


def usual(years: Array) -> float:
    known = years[~np.isnan(years)]
    return float(np.median(known)) if known.size else 2000.0


def in_icrs(stars: Stars, years: Array | float, method: Method) -> Stars:
    """At those dates, if they move. The errors are left behind."""
    return brought(altered(stars, covariance=None), ICRS, years, method)


def old_stars(
    old: Catalogue, years: Array, method: Method, notices: list[Notice]
) -> tuple[OldStars, Indices]:
    """Their dates are counted from the usual one."""
    pole = link(old.stars.frame, ICRS, method)[:3, 2]

    def places(block: slice) -> list[Array]:
        moved = in_icrs(old.stars[block], years[block], method)
        return [sphere.direction(moved.ra_deg, moved.dec_deg)]

    def axes(block: slice) -> list[Array]:
        towards = r[rows[block]]
        east = np.cross(pole, towards)
        east[np.vecdot(east, east) == 0] = [0, 1, 0]  # at the pole
        east /= np.sqrt(np.vecdot(east, east))[:, None]
        return [towards, east, np.cross(towards, east)]

    [r] = joined_blocks(places, len(years))
    rows = _usable(old, r, "old catalogue", notices)
    variance_mas2 = _variance_mas2(old.stars, years)
    if old.rounding_mas is not None:
        variance_mas2 += np.nan_to_num(old.rounding_mas) ** 2 / 12  # uniform within a step
    magnitude = np.full(len(years), np.nan) if old.magnitude is None else old.magnitude
    towards, east, north = joined_blocks(axes, len(rows))
    stars = OldStars(
        towards,
        east,
        north,
        years[rows] - usual(years),
        without_codes(magnitude[rows]),
        variance_mas2.take(rows, axis=0) * RAD_PER_MAS**2,
    )
    return stars, rows


def reference_stars(
    reference: Catalogue, year: float, method: Method, notices: list[Notice]
) -> tuple[ReferenceStars, Indices]:
    r, velocity = places_at(reference.stars, year, method)
    rows = _usable(reference, r, "reference", notices)
    variance_mas2 = _variance_mas2(reference.stars, year).mean(axis=1)
    moving = has_motion(reference.stars)
    if moving.any() and not moving.all():  # a star with no motion may have moved as others do
        speed_mas_yr = np.median(np.hypot(*motion_of(reference.stars)[moving].T))
        variance_mas2 += ~moving * (speed_mas_yr * (years_of(reference.stars) - year)) ** 2
    magnitude = np.full(len(r), np.nan) if reference.magnitude is None else reference.magnitude
    stars = ReferenceStars(
        r.take(rows, axis=0),
        velocity.take(rows, axis=0),
        plausible(magnitude[rows]),
        variance_mas2[rows] * RAD_PER_MAS**2,
        field=reference.field,
    )
    return stars, rows


def places_at(stars: Stars, year: float, method: Method) -> list[Array]:
    """Unit vectors in ICRS, and their change in a year."""

    def work(block: slice) -> list[Array]:
        moved = in_icrs(stars[block], year, method)
        r, east, north = sphere.triad(moved.ra_deg, moved.dec_deg)
        return [r, sphere.tangent(np.nan_to_num(motion_of(moved)) * RAD_PER_MAS, east, north)]

    return joined_blocks(work, len(stars))


def _variance_mas2(stars: Stars, years: Array | float) -> Array:
    """Of both coordinates at those dates, roughly. An unknown error counts as a usual one."""
    if stars.covariance is None:
        return np.zeros((len(stars), 2))
    each = np.diagonal(stars.covariance, axis1=1, axis2=2)
    variance = each[:, :2].copy()
    if each.shape[1] > 2:
        variance += np.nan_to_num(each[:, 3:5]) * ((years_of(stars) - years) ** 2)[:, None]
    known = variance[~np.isnan(variance)]
    return np.nan_to_num(variance, nan=float(np.median(known)) if known.size else 0.0)


def _usable(catalogue: Catalogue, r: Array, name: str, notices: list[Notice]) -> Indices:
    piled = _is_piled(catalogue.stars)
    if piled.any():
        first = catalogue.stars[int(piled.argmax())]
        text = (
            f"{counted(int(piled.sum()))} of the {name} lie in heaps of {_PILE_ROWS} or more at "
            f"one position, such as {first.ra_deg:g}, {first.dec_deg:g}. They are taken as "
            "placeholders, and are not matched."
        )
        notices.append(Notice("placeholder-positions", text))
    rows = np.flatnonzero(~np.isnan(r[:, 0]) & ~piled)
    if not len(rows):
        cause = f"The {name} has no row with a position{' of its own' if piled.any() else ''}."
        raise InputError(cause, f"See what is read, with {INSPECT}.", code="no-rows")
    return rows[sky_order(r.take(rows, axis=0))]


def _is_piled(stars: Stars) -> Mask:
    # One number for each position; two that differ by a rounding error may as well be the same.
    places = stars.ra_deg + stars.dec_deg * 1000 * np.pi
    ordered = np.sort(places)
    piles = ordered[_PILE_ROWS - 1 :][ordered[_PILE_ROWS - 1 :] == ordered[: 1 - _PILE_ROWS]]
    return np.isin(places, np.unique(piles))


def matching_years(old: Catalogue, reference: Catalogue) -> Array:
    """The old catalogue's own dates, unless only its stars can move."""
    if has_motion(reference.stars).any():
        return years_of(old.stars)
    return np.where(has_motion(old.stars), usual(years_of(reference.stars)), years_of(old.stars))


def identify(
    old: Catalogue,
    reference: Catalogue,
    method: Method,
    radius_arcsec: float | None = None,
    *,
    check: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Identification:
    """Without `check`, a rotation of any size is taken out."""
    years, notices = matching_years(old, reference), list[Notice]()
    ours, old_rows = old_stars(old, years, method, notices)
    theirs, rows = reference_stars(reference, usual(years), method, notices)
    matcher = Matcher.fitted_to(ours, theirs.within(radius_arcsec))
    if not matcher.fit.around.is_covered.any():
        raise no_common_sky(old)
    turn_arcsec, sigma_arcsec = _turn_and_scatter_arcsec(matcher)
    if not matcher.beats_chance():
        raise InputError(
            "The matches are no better than chance.",
            f"{_about_the_frame(old, reference, method)} Or the reference may not hold these "
            f"objects, or the columns may be misread: see {INSPECT}.",
            code="no-better-than-chance",
        )
    if check and turn_arcsec > max(_TURN_ARCSEC, _DOUBTFUL_TURN_SIGMAS * sigma_arcsec):
        words = (
            f"The list is turned by {angle_in_words(turn_arcsec)} against the reference, while "
            f"its scatter is {angle_in_words(sigma_arcsec)}."
        )
        if turn_arcsec > _WRONG_TURN_SIGMAS * sigma_arcsec:
            remedy = f"If the frame is right, pass {fix(check=False)} to take the turn out."
            raise InputError(
                words,
                f"{_about_the_frame(old, reference, method)} {remedy}",
                code="frame-is-turned",
            )
        advice = f"That is taken out. Check its equinox; if that is right, pass {fix(check=False)}."
        notices.append(Notice("large-rotation", f"{words} {advice}"))
    if radius_arcsec and radius_arcsec < _RADIUS_SIGMAS * sigma_arcsec + turn_arcsec:
        text = (
            f"The scatter is {angle_in_words(sigma_arcsec)} or more, so some counterparts lie "
            f"beyond {radius_arcsec:g} arcsec. Pass a larger {option('radius_arcsec')}."
        )
        notices.append(Notice("radius-too-small", text))
    sides = Side(old_rows, years), Side(rows, years_of(reference.stars))
    return Identification(matcher, matcher.identified(progress), *sides, notices)


def no_common_sky(old: Catalogue) -> InputError:
    frame = old.frame or old.stars.frame
    return InputError(
        "The reference has no stars where the old catalogue has its own.",
        f"Give one that covers that part of the sky; or check the frame, {frame}.",
        code="no-common-sky",
    )


def _turn_and_scatter_arcsec(matcher: Matcher) -> tuple[float, float]:
    """The turn is the rms of what a rotation explains of the whole systematic shift."""
    fit = matcher.fit
    known = fit.chance.sum(axis=1) + 1e-12
    rotation = shifts.fit_rotation(fit.old, fit.shift, np.stack([known, known], axis=-1))
    turn = np.sqrt(np.average((shifts.turned(fit.old, rotation) ** 2).sum(axis=1), weights=known))
    return float(turn / RAD_PER_ARCSEC), fit.model.scatter.sigma_rad / RAD_PER_ARCSEC


def _about_the_frame(old: Catalogue, reference: Catalogue, method: Method) -> str:
    frame = old.stars.frame
    if frame == (old.frame or frame) and reference.field is None:
        stars, _ = reference_stars(reference, 2000.0, method, [])
        found = find_equinox(old.stars, stars, method)
        if found.is_clear and found.frame != frame:
            return f"The sky gives another equinox: pass {fix(source=in_full(found.frame))}."
    return f"The frame, {old.frame or frame}, may be wrong; give it with {option('source')}."


def repeated_names(names: pl.Series | None) -> list[Notice]:
    if names is None or (known := names.drop_nulls()).n_unique() == len(known):
        return []
    repeated = known.filter(known.is_duplicated())
    text = (
        f"{counted(len(repeated))} of the reference share their identifier with another, such as "
        f"{str(repeated[0])[:40]!r}. If another column tells them apart, name it with "
        f"{option('new_identifier')}."
    )
    return [Notice("identifiers-repeat", text)]
