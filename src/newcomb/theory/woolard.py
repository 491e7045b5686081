"""The nutation of the almanacs from 1960 to 1983.

Woolard 1953, Astronomical Papers of the American Ephemeris 15, part 1; as in the Explanatory
Supplement of 1961.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from newcomb.theory.constants import JULIAN_CENTURY_DAYS, RAD_PER_ARCSEC, Array

_ORIGIN_JD = 2415020.0
# l, l', F, D and the node, by powers of Julian centuries from that origin.
_ARGUMENTS_ARCSEC = np.array(
    [
        [1065976.59, 1717915856.79, 33.09, 0.0518],
        [1290513.0, 129596579.1, -0.54, -0.012],
        [40503.2, 1739527290.54, -11.56, -0.0012],
        [1262654.95, 1602961611.18, -5.17, 0.0068],
        [933059.79, -6962911.23, 7.48, 0.008],
    ]
)
# The multiples of those five. Then, in 0.0001 arcsec, the sine in longitude and its change in a
# century; and the cosine in obliquity and its change.
_TABLE = """
 0  0  0  0  1 -172327 -173.7  92100  9.1
 0  0  0  0  2    2088    0.2   -904  0.4
-2  0  2  0  1      45      0    -24    0
 2  0 -2  0  0      10      0      0    0
 0 -2  2 -2  1      -4      0      2    0
-2  0  2  0  2      -3      0      2    0
 1 -1  0 -1  0      -2      0      0    0
 0  0  2 -2  2  -12729   -1.3   5522 -2.9
 0  1  0  0  0    1261   -3.1      0    0
 0  1  2 -2  2    -497    1.2    216 -0.6
 0 -1  2 -2  2     214   -0.5    -93  0.3
 0  0  2 -2  1     124    0.1    -66    0
 2  0  0 -2  0      45      0      0    0
 0  0  2 -2  0     -21      0      0    0
 0  2  0  0  0      16   -0.1      0    0
 0  1  0  0  1     -15      0      8    0
 0  2  2 -2  2     -15    0.1      7    0
 0 -1  0  0  1     -10      0      5    0
-2  0  0  2  1      -5      0      3    0
 0 -1  2 -2  1      -5      0      3    0
 2  0  0 -2  1       4      0     -2    0
 0  1  2 -2  1       3      0     -2    0
 1  0  0 -1  0      -3      0      0    0
 0  0  2  0  2   -2037   -0.2    884 -0.5
 1  0  0  0  0     675    0.1      0    0
 0  0  2  0  1    -342   -0.4    183    0
 1  0  2  0  2    -261      0    113 -0.1
 1  0  0 -2  0    -149      0      0    0
-1  0  2  0  2     114      0    -50    0
 0  0  0  2  0      60      0      0    0
 1  0  0  0  1      58      0    -31    0
-1  0  0  0  1     -57      0     30    0
-1  0  2  2  2     -52      0     22    0
 1  0  2  0  1     -44      0     23    0
 0  0  2  2  2     -32      0     14    0
 2  0  0  0  0      28      0      0    0
 1  0  2 -2  2      26      0    -11    0
 2  0  2  0  2     -26      0     11    0
 0  0  2  0  0      25      0      0    0
-1  0  2  0  1      19      0    -10    0
-1  0  0  2  1      14      0     -7    0
 1  0  0 -2  1     -13      0      7    0
-1  0  2  2  1      -9      0      5    0
 1  1  0 -2  0      -7      0      0    0
 0  1  2  0  2       7      0     -3    0
 1  0  0  2  0       6      0      0    0
 0  0  0  2  1      -6      0      3    0
 0 -1  2  0  2      -6      0      3    0
 1  0  2  2  2      -6      0      3    0
 2  0  2 -2  2       6      0     -2    0
 0  0  0 -2  1      -5      0      3    0
 0  0  2  2  1      -5      0      3    0
 1  0  2 -2  1       5      0     -3    0
 0  0  0  1  0      -4      0      0    0
 0  1  0 -2  0      -4      0      0    0
 1 -1  0  0  0       4      0      0    0
 1  0 -2  0  0       4      0      0    0
 2  0  2  0  1      -4      0      2    0
 1  0  2  0  0       3      0      0    0
 1  1  0  0  0      -3      0      0    0
 1 -1  2  0  2      -3      0      0    0
-2  0  0  0  1      -2      0      0    0
-1  0  2 -2  1      -2      0      0    0
 2  0  0  0  1       2      0      0    0
-1 -1  2  2  2      -2      0      0    0
 0 -1  2  2  2      -2      0      0    0
 1  0  0  0  2      -2      0      0    0
 1  1  2  0  2       2      0      0    0
 3  0  2  0  2      -2      0      0    0
"""
_TERMS = np.array(_TABLE.split(), float).reshape(-1, 9)


def nutation_rad(jd: Array) -> tuple[Array, Array]:
    """Δψ and Δε, for a flat array of dates."""
    centuries = (jd - _ORIGIN_JD) / JULIAN_CENTURY_DAYS
    arguments_rad = polyval(centuries, _ARGUMENTS_ARCSEC.T) * RAD_PER_ARCSEC
    longitude, obliquity = np.zeros((2, len(jd)))
    # Term by term, so that a date comes out the same among any others.
    for *multiples, sine, sine_rate, cosine, cosine_rate in _TERMS:
        angle = sum(k * argument for k, argument in zip(multiples, arguments_rad, strict=True))
        longitude += (sine + sine_rate * centuries) * np.sin(angle)
        obliquity += (cosine + cosine_rate * centuries) * np.cos(angle)
    return longitude * 1e-4 * RAD_PER_ARCSEC, obliquity * 1e-4 * RAD_PER_ARCSEC
