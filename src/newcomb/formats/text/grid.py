"""Cells from a workbook or a paper are read as the CSV that they would be saved as."""

import io
from typing import NamedTuple

from newcomb.errors import Notice, quoted
from newcomb.formats.model import TableInfo
from newcomb.formats.source_file import SourceFile
from newcomb.formats.text.lines import TextFile
from newcomb.plan.layout import Layout


class Grid(NamedTuple):
    """Its lines should be those of the original, so that a message can name them."""

    text: bytes
    kind: str
    place: str  # what its lines are called
    has_cells: bool  # and is not lines of text that were pasted into one column
    notices: list[Notice]
    # By their numbers from 0, the columns whose cells are all times of under an hour.
    short_times: tuple[int, ...] = ()

    def as_text(self, name: str, layout: Layout) -> TextFile:
        file = SourceFile(name, None, io.BytesIO(self.text), len(self.text), gzipped=False)
        return TextFile(file, "utf-8", layout)

    def describe(self, info: TableInfo) -> None:
        info.format, info.place = self.kind, self.place
        info.notices += self.notices
        for column in (info.columns[k] for k in self.short_times if k < len(info.columns)):
            text = (
                f"{quoted(column.name)} holds times, all under an hour. If they were typed as "
                "19:42.4, the spreadsheet took that for minutes and seconds; type them as text."
            )
            info.notices.append(Notice("times-under-an-hour", text, columns=[column.name]))
