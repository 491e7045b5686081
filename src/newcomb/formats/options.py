"""What a writer is told about its output."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class WriteOptions:
    format: str | None = None
    for_spreadsheet: bool = False
    overwrite: bool = False
