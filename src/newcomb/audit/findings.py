"""Put the systematic differences into words, the largest first."""

import numpy as np

from newcomb import figures
from newcomb.advice import either
from newcomb.audit.diagnosis import Diagnosis
from newcomb.audit.frame_errors import FrameErrors
from newcomb.core import sphere
from newcomb.core.frames import Frame
from newcomb.core.stars import Stars
from newcomb.core.zones import ZoneCorrections, corrected
from newcomb.errors import Remark
from newcomb.tables.zone_tables import published
from newcomb.theory.constants import Array

# So many times FK4's known errors, a catalogue is hardly on that system.
_FAR_BEYOND = 3.0
# No system of stars was ever this far off.
_BLUNDER_MAS = 30_000.0
_SIGNIFICANT_SIGMAS = 3.0
_SAVING = either(command="--save-corrections", python="save_corrections(path)")


def _rms(offsets_mas: Array) -> float:
    return float(np.sqrt((offsets_mas**2).sum(axis=1).mean()))


def _known_error_mas(year: float) -> float:
    """FK5 − FK4 by the published tables at that date, as an rms over the sky."""
    stars = Stars(*figures.even_sky(6), "fk4", year)
    moved, _ = corrected(ZoneCorrections(published(), []), stars, None)
    places = (sphere.direction(s.ra_deg, s.dec_deg) for s in (stars, moved))
    return _rms(sphere.separation_mas(*places)[:, None])


def findings(
    diagnosis: Diagnosis, errors: FrameErrors, turn_mas: Array, zonal_mas: float | None,
    frames: tuple[Frame, Frame], median_mas: float,
) -> tuple[str, list[str]]:  # fmt: skip
    """The verdict and its sentences. `turn_mas` is how the fitted rotation moves each star."""
    verdict, turned_mas, parts = diagnosis.verdict, _rms(turn_mas), dict[str, float]()
    mistaken = verdict not in ("agrees", "rotation")
    if median_mas > _BLUNDER_MAS and not mistaken:
        blunder = (
            "The residuals are too large for any catalogue's errors. Check both frames, and that "
            "the pairs are the same stars."
        )
        return verdict, [blunder]
    zonal_mas = diagnosis.zonal_mas if mistaken else zonal_mas  # a mistake has a pattern of its own
    if zonal_mas:
        words = f"A zonal error: what is left varies over the sky by {zonal_mas:.3g} mas or more"
        parts[Remark("zonal-error", f"{words} (rms); {_SAVING} makes a table of it.")] = zonal_mas
    if verdict == "rotation":
        pairs = zip(errors.rotation_mas or (), errors.rotation_sigma_mas or (), strict=True)
        sure = any(x and sigma and abs(x) > _SIGNIFICANT_SIGMAS * sigma for x, sigma in pairs)
        doubt = ", but the zonal error alone could give that" if zonal_mas and not sure else ""
        words = f"The frames differ by a rotation, which moves the stars by {turned_mas:.3g} mas"
        parts[f"{words} (rms){doubt}."] = turned_mas
        verdict = "zonal" if zonal_mas and zonal_mas > turned_mas else verdict
    sentences = sorted(parts, key=lambda words: -parts[words])
    total_mas = float(np.linalg.norm(list(parts.values())))
    if parts and frames[0].family == "fk4" and frames[1].family != "fk4":
        known_mas = _known_error_mas(errors.rotation_epoch or 1950)
        if total_mas > _FAR_BEYOND * known_mas:
            sentences.append(
                f"That is far beyond FK4's known errors, {known_mas:.0f} mas at this epoch, so the "
                "catalogue may not be on FK4, but on an older system such as that of Boss's "
                "General Catalogue (GC)."
            )
    if mistaken and diagnosis.explained_mas > total_mas:
        return verdict, diagnosis.sentences + sentences
    return verdict, sentences + diagnosis.sentences
