"""See a table in one set of axes at a time, so that a longitude can play the role of RA."""

from dataclasses import replace

from newcomb.core.frames import is_equatorial
from newcomb.formats.model import Column
from newcomb.vocabulary import axes
from newcomb.vocabulary.axes import UNSTATED
from newcomb.vocabulary.spellings import says


def axes_of(column: Column) -> str:
    """The system of a column that is not equatorial; or UNSTATED; or empty for any other."""
    if column.frame:
        return "" if is_equatorial(column.frame) else column.frame.system
    by_name, in_words = axes.translate_name(column.name), axes.system_in_words(column.description)
    by_ucd = axes.system_in_ucd(column.ucd)
    # "b", described as a minor axis.
    if by_name and by_name.vague and (column.description or column.ucd) and not by_ucd:
        by_name = by_name if in_words or says(column.description, "{motion}") else None
    said = [by_ucd, in_words, by_name.system if by_name else ""]
    if "galactic-lund" in said and not (by_name and by_name.vague and in_words == "galactic"):
        return "galactic-lund"  # it has no UCD of its own
    return next((system for system in said if system not in ("", UNSTATED)), max(said))


def is_vague(column: Column) -> bool:
    """Nothing but a name such as l or b says that it is a coordinate."""
    name = axes.translate_name(column.name)
    return bool(name and name.vague and not (column.frame or column.ucd or column.description))


def as_equatorial(column: Column) -> Column:
    # A SkyCoord's columns are called c.l and c.b.
    name = axes.translate_name(column.name.rpartition(".")[2] if column.frame else column.name)
    name = name or axes.translate_name(column.name)
    return replace(
        column,
        name=name.name if name else column.name,
        alias="",
        ucd=axes.translate_ucd(column.ucd),
        description=axes.translate_description(column.description),
    )
