"""An output of `correction --of-date` from the first releases calls its old position B1950.

Its own columns show the truth: that position is the uncorrected place of date beside it.
"""

import numpy as np

from newcomb.advice import fix
from newcomb.core import sphere
from newcomb.core.frames import is_of_date
from newcomb.detect.witnesses.trial import Trial
from newcomb.errors import Notice
from newcomb.formats.new_columns import CORRECTION_DATE, correction_columns
from newcomb.vocabulary.cells import as_text, floats

_E_TERMS_MAS = 400  # they reach 343 mas, and the place of date is without them
_LEAST_YEARS = 0.1  # 5 arcsec of precession


def mislabelled_places(trial: Trial) -> list[Notice]:
    search, head = trial.search, trial.sample.head
    frame = search.reading.frame
    if not (head and correction_columns(search.columns.labels)):
        return []
    if frame.family != "fk4" or is_of_date(frame) or search.pair.appended_suffix:
        return []
    names = [CORRECTION_DATE, "old_ra_of_date", "old_dec_of_date"]
    date, ra_deg, dec_deg = (floats(as_text(cells)) for cells in head(names).data[names])
    ours = trial.places().stars
    apart_mas = sphere.separation_mas(
        sphere.direction(ours.ra_deg, ours.dec_deg), sphere.direction(ra_deg, dec_deg)
    )
    telling = (abs(date - frame.default_epoch.year) > _LEAST_YEARS) & ~np.isnan(apart_mas)
    if not telling.any() or (apart_mas[telling] > _E_TERMS_MAS).any():
        return []
    truly = fix(source=f"{frame.system}:date", epoch=CORRECTION_DATE)
    text = (
        f"The position is read as {frame}, but it is the mean place of date that the columns of "
        f"the correction start from. Pass {truly}."
    )
    return [Notice("may-be-of-date", text, columns=names)]
