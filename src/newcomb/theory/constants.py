"""Units, and the time scale of the model: t, in tropical centuries from B1950.0."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

RAD_PER_ARCSEC = math.pi / 648_000
RAD_PER_MAS = RAD_PER_ARCSEC / 1000
MAS_PER_DEG = 3_600_000.0

# Lieske 1979, A&A 73, 282.
B1950_JD = 2433282.42345905
J2000_JD = 2451545.0
TROPICAL_CENTURY_DAYS = 36524.2198781
JULIAN_CENTURY_DAYS = 36525.0
MJD_ZERO_JD = 2400000.5
UNIX_ZERO_JD = 2440587.5

J2000_T = (J2000_JD - B1950_JD) / TROPICAL_CENTURY_DAYS

# 1 km/s in au per tropical century (Sôma, section 2).
AU_PER_CENTURY_PER_KM_S = 21.094502
