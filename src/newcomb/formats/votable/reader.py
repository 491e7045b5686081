"""VOTable in each serialisation: TABLEDATA, BINARY, BINARY2, FITS and PARQUET."""

import base64
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote, urlsplit

import polars as pl

from newcomb.errors import InputError, quoted
from newcomb.formats.limits import BATCH_BYTES
from newcomb.formats.model import Batch, Source, choose_table
from newcomb.formats.output import renamed
from newcomb.formats.registry import marked_layout, read_file
from newcomb.formats.source_file import SourceFile, open_source
from newcomb.formats.votable import binary, tabledata
from newcomb.formats.votable.description import describe, fields_of, null_of
from newcomb.formats.votable.fields import Storage
from newcomb.formats.votable.scan import Document, Element, utf8_blocks
from newcomb.plan.layout import Layout


def read(file: SourceFile, layout: Layout) -> Source:
    document = Document(utf8_blocks(file), file.name)
    titles = [(table.get("name") or table.get("ID"), table) for table in document.tables]
    table = choose_table(titles, layout.table, file.name)
    kinds = table.within("TABLEDATA", "BINARY", "BINARY2", "FITS", "PARQUET")
    data = next(kinds, Element("TABLEDATA", {}))
    info = describe(document, table, f"VOTable ({data.tag})")
    if not info.columns:
        raise file.damaged("its table has no fields")
    try:
        fields = [
            Storage.of(
                field.get("datatype"), field.get("arraysize").strip(), null_of(document, field)
            )
            for field in fields_of(document, table)
        ]
    except ValueError as error:
        raise file.damaged(error) from error
    if data.tag == "TABLEDATA":
        info.place = "line"
        info.columns = [
            replace(column, text_type="" if field.is_array else field.kind)
            for column, field in zip(info.columns, fields, strict=True)
        ]

    def batches() -> Iterator[Batch]:
        rows, stated, names = 0, table.get("nrows"), [column.name for column in info.columns]
        found = (
            _cells(file, data, fields)
            if data.tag == "TABLEDATA"
            else _stream(file, document, data, fields)
        )
        try:
            for batch in found:
                if batch.data.width != len(names):
                    raise ValueError("its data do not have the columns that its fields describe")
                first, rows = rows + 1, rows + batch.data.height
                numbers = batch.numbers if data.tag == "TABLEDATA" else range(first, rows + 1)
                if batch.data.height:
                    yield Batch(renamed(batch.data, names), numbers, file.fraction, batch.faults)
        except InputError:
            raise
        except ValueError as error:
            raise file.damaged(error) from error
        if stated.isdecimal() and int(stated[:18]) > rows:
            raise file.damaged(f"it has {rows} of the {stated} rows that it announces")
        if not rows:
            yield Batch(renamed(batch.data, names), [])

    return Source(info, batches)


def _cells(file: SourceFile, data: Element, fields: list[Storage]) -> Iterator[Batch]:
    for batch in tabledata.batches(utf8_blocks(file, data.span), data.line, len(fields), file.name):
        cells = zip(batch.data.get_columns(), fields, strict=True)
        yield replace(
            batch, data=pl.DataFrame([tabledata.values(c, f).alias(c.name) for c, f in cells])
        )


def _stream(
    file: SourceFile, document: Document, data: Element, fields: list[Storage]
) -> Iterator[Batch]:
    stream = next(data.within("STREAM"), Element("STREAM", {}))
    blocks = _payload(file, stream)
    if data.tag.startswith("BINARY"):
        rows = binary.BinaryRows(
            fields, flagged=data.tag == "BINARY2", by_slices=document.by_astropy
        )
        yield from (Batch(frame, []) for frame in rows.frames(blocks))
        return
    with tempfile.TemporaryFile() as raw:
        inner = SourceFile(file.name, None, raw, sum(map(raw.write, blocks)), False)
        if not inner.head(6).startswith((b"SIMPLE", b"PAR1")):
            raise ValueError(f"its stream is not {data.tag}")
        yield from read_file(
            inner, Layout(layout=marked_layout(inner), table=data.get("extnum") or "1")
        ).batches()


def _payload(file: SourceFile, stream: Element) -> Iterator[bytes]:
    if not (href := stream.get("href")):
        yield from _decoded(utf8_blocks(file, stream.span))
        return
    # Only a file in the VOTable's own folder is followed.
    link = urlsplit(href)
    folder = file.path.resolve().parent if file.path else None
    path = (folder / unquote(link.path)).resolve() if folder else Path()
    if (
        link.scheme not in ("", "file")
        or link.netloc
        or path.parent != folder
        or not path.is_file()
    ):
        raise InputError(
            f"{file.name} keeps its rows elsewhere, at {quoted(href, 100)}, and no link is "
            "followed but to a file beside it.",
            "Fetch that file yourself, and convert it or put it beside the VOTable.",
            code="link-not-followed",
        )
    with open_source(path) as linked, linked.opened() as content:
        blocks = iter(lambda: content.read(BATCH_BYTES), b"")
        yield from _decoded(blocks) if stream.get("encoding") == "base64" else blocks


def _decoded(blocks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        rest += block.translate(None, b" \t\r\n")
        for mark in (b"<![CDATA[", b"]]>", b"&#13;", b"&#xD;"):
            rest = rest.replace(mark, b"") if mark[:1] in rest else rest
        whole = max(len(rest) - 12, 0) // 4 * 4
        yield base64.b64decode(rest[:whole], validate=True)
        rest = rest[whole:]
    yield base64.b64decode(rest, validate=True)
