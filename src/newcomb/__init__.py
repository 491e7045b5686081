"""Bring FK4 (B1950) astrometry into FK5 and ICRS."""

from newcomb._version import __version__
from newcomb.core.conversion import convert
from newcomb.core.frames import Frame
from newcomb.core.settings import configure
from newcomb.core.stars import Stars
from newcomb.errors import InputError, MissingExtraError, NewcombError, NewcombWarning, OutputError
from newcomb.theory.epochs import Epoch
from newcomb.theory.methods import Method
from newcomb.theory.precession import Precession
from newcomb.theory.series import Series, series
