"""Bring FK4 (B1950) astrometry into FK5 and ICRS.

The names listed in `__all__` are the public interface; the modules under them are not.
"""

import importlib
from typing import TYPE_CHECKING, Any

from newcomb._version import __version__

if TYPE_CHECKING:
    from newcomb.audit.compare_files import compare_files
    from newcomb.audit.comparison import Comparison, compare
    from newcomb.audit.hipparcos import hipparcos
    from newcomb.core.conversion import convert
    from newcomb.core.frames import Frame
    from newcomb.core.rotations import Orbit, convert_orbit, rotation
    from newcomb.core.settings import configure
    from newcomb.core.stars import Stars
    from newcomb.core.zones import ZoneCorrections
    from newcomb.detect.witnesses.findings import Check
    from newcomb.errors import (
        InputError,
        MissingExtraError,
        NewcombError,
        NewcombWarning,
        Notice,
        OutputError,
    )
    from newcomb.identify.result import Match
    from newcomb.identify.run import match
    from newcomb.images.header import convert_header
    from newcomb.paper.mean_places import Correction, correction
    from newcomb.plan.model import Plan
    from newcomb.skycoord import convert_skycoord
    from newcomb.tables.files import convert_file
    from newcomb.tables.inspection import inspect
    from newcomb.tables.memory import convert_table
    from newcomb.tables.reading import read_table
    from newcomb.tables.report import Report
    from newcomb.tables.zone_tables import read_zone_corrections
    from newcomb.theory.epochs import Epoch
    from newcomb.theory.methods import Method
    from newcomb.theory.precession import Precession
    from newcomb.theory.series import Series, series

__all__ = [
    "Check", "Comparison", "Correction", "Epoch", "Frame", "InputError", "Match", "Method",
    "MissingExtraError", "NewcombError", "NewcombWarning", "Notice", "Orbit", "OutputError",
    "Plan", "Precession",
    "Report", "Series", "Stars", "ZoneCorrections", "__version__", "compare", "compare_files",
    "configure", "convert", "convert_file", "convert_header", "convert_orbit", "convert_skycoord",
    "convert_table", "correction", "hipparcos", "inspect", "match", "read_table",
    "read_zone_corrections", "rotation", "series",
]  # fmt: skip

# Each name is imported on first use: astropy and Polars take longer to load than most work takes.
_MODULES = {
    "audit.compare_files": ("compare_files",),
    "audit.comparison": ("Comparison", "compare"),
    "audit.hipparcos": ("hipparcos",),
    "tables.reading": ("read_table",),
    "paper.mean_places": ("Correction", "correction"),
    "core.conversion": ("convert",),
    "core.frames": ("Frame",),
    "core.rotations": ("Orbit", "convert_orbit", "rotation"),
    "core.settings": ("configure",),
    "core.stars": ("Stars",),
    "core.zones": ("ZoneCorrections",),
    "errors": (
        "InputError",
        "MissingExtraError",
        "NewcombError",
        "NewcombWarning",
        "Notice",
        "OutputError",
    ),
    "identify.result": ("Match",),
    "identify.run": ("match",),
    "images.header": ("convert_header",),
    "plan.model": ("Plan",),
    "tables.inspection": ("inspect",),
    "skycoord": ("convert_skycoord",),
    "tables.files": ("convert_file",),
    "tables.memory": ("convert_table",),
    "tables.report": ("Report",),
    "tables.zone_tables": ("read_zone_corrections",),
    "theory.epochs": ("Epoch",),
    "theory.methods": ("Method",),
    "theory.precession": ("Precession",),
    "theory.series": ("Series", "series"),
    "detect.witnesses.findings": ("Check",),
}

if not TYPE_CHECKING:  # so that a type checker still catches a misspelt name

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"newcomb.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'newcomb' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
