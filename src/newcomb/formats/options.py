"""What a reader is told about a file, and a writer about its output."""

from dataclasses import dataclass

from newcomb.safe_output import PathLike


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    table: str | int | None = None
    readme: PathLike | None = None
    encoding: str | None = None
    delimiter: str | None = None
    # The columns that --ra and --dec name. They show which line of a text file is the header.
    position_names: tuple[str, ...] = ()
    has_frame: bool = False  # --from is given
    longitudes: bool = False  # --from is not equatorial, which names the angles of a bare list


@dataclass(frozen=True, kw_only=True)
class WriteOptions:
    format: str | None = None
    for_spreadsheet: bool = False
    overwrite: bool = False
