"""The keywords of the library's functions, so that an editor can complete and check them.

They are the command's options, with underscores. None stands for the default.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias, TypedDict

from newcomb.safe_output import PathLike
from newcomb.theory.epochs import EpochLike
from newcomb.theory.methods import Method


class _Unit(Protocol):
    """An astropy unit."""

    @property
    def physical_type(self) -> Any: ...


UnitLike: TypeAlias = str | _Unit
ColumnName: TypeAlias = str | int  # or its number, from 1
Cell: TypeAlias = str | float


class PlanKeywords(TypedDict, total=False):
    """The keys of a plan that the command has no option for."""

    layout: str | None
    continuations: bool | None
    padded: bool | None
    comment: str | Sequence[str] | None
    heading_line: int | None
    header: int | None
    unit_line: int | None
    lines: str | None
    containing: str | None
    count: str | None
    gaps: Sequence[int] | None
    names: Sequence[str] | None
    row_names: bool | None
    short_rows: bool | str | None
    position_form: str | None
    name_words: str | None
    frame_place: str | int | None
    most_rows_framed: bool | None
    decimal: str | None
    sections: bool | None
    row_system: str | None
    overrule: str | bool | None
    main_frame: str | None
    own_equinoxes: bool | None
    epoch_sections: bool | None
    errors: bool | None
    id: ColumnName | None
    thousands: str | bool | None
    watch_signs: Sequence[ColumnName] | None
    watch_frames: Sequence[ColumnName] | None
    columns: Mapping[str, Any] | None
    rows: Sequence[Mapping[str, Any]] | None


class ColumnKeywords(TypedDict, total=False):
    plan: Mapping[str, Any] | PathLike | None
    epoch: EpochLike | None
    default_epoch: EpochLike | None
    null: Cell | Sequence[Cell] | None
    ignore: ColumnName | Sequence[ColumnName] | None
    frame_column: ColumnName | Sequence[ColumnName] | None
    ra: ColumnName | Sequence[ColumnName] | None
    dec: ColumnName | Sequence[ColumnName] | None
    pm_ra: ColumnName | None
    pm_dec: ColumnName | None
    pm: ColumnName | None
    pm_angle: ColumnName | None
    parallax: ColumnName | None
    radial_velocity: ColumnName | None
    ra_mean_epoch: ColumnName | None
    dec_mean_epoch: ColumnName | None
    ra_unit: UnitLike | None
    dec_unit: UnitLike | None
    pm_unit: UnitLike | None
    pm_ra_unit: UnitLike | None
    pm_dec_unit: UnitLike | None
    parallax_unit: UnitLike | None
    radial_velocity_unit: UnitLike | None
    position_error_unit: UnitLike | None
    epoch_unit: UnitLike | None
    pm_ra_cosdec: bool | None
    dec_as: str | None  # dec, south, southward, npd or spd


class FileKeywords(TypedDict, total=False):
    table: str | int | None
    readme: PathLike | None
    encoding: str | None
    delimiter: str | None


class RunKeywords(TypedDict, total=False):
    method: Method | str | None
    on_error: str | None  # stop or blank
    strict: bool | None


class InspectKeywords(ColumnKeywords, FileKeywords, PlanKeywords, total=False):
    check: bool | None


class ReadTableKeywords(InspectKeywords, total=False):
    on_error: str | None
    strict: bool | None


class ConvertTableKeywords(ColumnKeywords, PlanKeywords, RunKeywords, total=False):
    mark: bool | None
    to_epoch: EpochLike | None
    zone_corrections: PathLike | Sequence[PathLike] | None
    magnitude: ColumnName | None
    position_angle: ColumnName | None
    sexagesimal: bool | None
    constellation: bool | None
    check: bool | None


class ConvertFileKeywords(ConvertTableKeywords, FileKeywords, total=False):
    image: PathLike | None
    format: str | None
    for_spreadsheet: bool | None
    overwrite: bool | None
    scheduler: str | None


class CompareKeywords(ColumnKeywords, FileKeywords, PlanKeywords, RunKeywords, total=False):
    """With `new_` in front, a keyword is for the new catalogue."""

    zone_corrections: PathLike | Sequence[PathLike] | None
    magnitude: ColumnName | None
    new_identifier: str | None
    new_plan: Mapping[str, Any] | PathLike | None
    new_epoch: EpochLike | None
    new_default_epoch: EpochLike | None
    new_null: Cell | Sequence[Cell] | None
    new_ignore: ColumnName | Sequence[ColumnName] | None
    new_frame_column: ColumnName | Sequence[ColumnName] | None
    new_ra: ColumnName | Sequence[ColumnName] | None
    new_dec: ColumnName | Sequence[ColumnName] | None
    new_pm_ra: ColumnName | None
    new_pm_dec: ColumnName | None
    new_pm: ColumnName | None
    new_pm_angle: ColumnName | None
    new_parallax: ColumnName | None
    new_radial_velocity: ColumnName | None
    new_ra_mean_epoch: ColumnName | None
    new_dec_mean_epoch: ColumnName | None
    new_ra_unit: UnitLike | None
    new_dec_unit: UnitLike | None
    new_pm_unit: UnitLike | None
    new_pm_ra_unit: UnitLike | None
    new_pm_dec_unit: UnitLike | None
    new_parallax_unit: UnitLike | None
    new_radial_velocity_unit: UnitLike | None
    new_position_error_unit: UnitLike | None
    new_epoch_unit: UnitLike | None
    new_pm_ra_cosdec: bool | None
    new_dec_as: str | None
    new_table: str | int | None
    new_readme: PathLike | None
    new_encoding: str | None
    new_delimiter: str | None


class MatchKeywords(CompareKeywords, total=False):
    new_magnitude: ColumnName | None
    check: bool | None
    format: str | None
    for_spreadsheet: bool | None
    overwrite: bool | None
    scheduler: str | None
