"""Cells from a workbook or a paper are read as the CSV that they would be saved as."""

import io
from dataclasses import replace

from newcomb.formats.model import Source
from newcomb.formats.options import ReadOptions
from newcomb.formats.source_file import SourceFile
from newcomb.formats.text.delimited import reader as delimited
from newcomb.formats.text.lines import TextFile


def read_as_csv(data: bytes, name: str, kind: str, options: ReadOptions) -> Source:
    """Its lines should be those of the original, so that a message can name them."""
    text = TextFile(SourceFile(name, None, io.BytesIO(data), len(data), False), "utf-8")
    source = delimited.read(text, text.head(), replace(options, table=None), "")
    source.info.format = kind
    return source
