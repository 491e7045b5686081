"""What every writer is given."""

import re
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypedDict

import polars as pl

from newcomb.core.frames import Frame
from newcomb.errors import Notice, Remark, quoted
from newcomb.formats.metadata.keywords import carried
from newcomb.formats.model import About, Batch, Column
from newcomb.formats.values.typing import Typing


def renamed(data: pl.DataFrame, names: Iterable[object]) -> pl.DataFrame:
    data = data.clone()
    data.columns = list(map(str, names))
    return data


class Provenance(TypedDict):
    """What a stored table keeps of how it was made. The keys are part of the stored format."""

    version: str
    format: int
    source: str
    method: str
    epochs: str
    notices: list[str]
    plan: str  # as TOML
    work: str  # what `cite` needs, as JSON


class Meanings(NamedTuple):
    """For a format that holds only the new position, in places of its own."""

    new: Mapping[str, str]  # the names of the new columns, by stem
    name: str | None  # the column that says which object a row is
    replaced: Collection[str]  # the columns for which the new ones stand
    comments: Sequence[tuple[int, str]]  # lines of the input, with their numbers
    lick_motions: bool  # the input is a starlist with its motions in mas a year


@dataclass
class Settled:
    """A table whose types, widths and length are known."""

    schema: dict[str, pl.DataType]
    rows: int
    batches: Callable[[], Iterator[pl.DataFrame]]
    untyped: Callable[[], Iterator[pl.DataFrame]]  # quicker, for a look at what stays text


@dataclass
class Output:
    """The batches' columns are named by number: Polars would take a name like ^a$ for a pattern."""

    columns: list[Column]
    batches: Iterator[Batch]
    frame: Frame | None
    # How the table was made. It is complete only once the batches have been taken.
    record: Callable[[], Provenance]
    resources: ExitStack
    decimal_marks: str = "."
    scratch: str | None = None  # the folder for temporary files
    format: str = "csv"
    for_spreadsheet: bool = False
    meanings: Meanings | None = None
    input: About = field(default_factory=About)
    notices: list[Notice] = field(default_factory=list)

    @property
    def numbered(self) -> dict[str, Column]:
        return {str(k): column for k, column in enumerate(self.columns)}

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def spelled(self, style: str) -> list[Column]:
        """The columns, with their units in that one of astropy's styles."""
        from newcomb.formats.metadata.units import spelled

        return [spelled(column, style) for column in self.columns]

    def meta(self) -> dict[str, Any]:
        """The table's metadata as astropy keeps it."""
        from newcomb.formats.metadata.astropy_header import meta_of  # it loads YAML

        frame = {"frame": str(self.frame)} if self.frame else {}
        return {**meta_of(self.about(), self.columns), **frame, "newcomb": self.record()}

    def about(self) -> About:
        from newcomb.formats.metadata.astropy_header import is_rebuilt

        about = carried(self.input, self.notices)
        objects = {k: parts for k, parts in about.objects.items() if is_rebuilt(parts, self.format)}
        if plain := [quoted(key) for key in about.objects if key not in objects]:
            notice = Remark(
                "objects-become-columns",
                f"In this format, astropy reads {', '.join(plain)} as plain columns.",
            )
            if notice not in self.notices:
                self.notices.append(notice)
        return replace(about, objects=objects)

    def name_what_is_dropped(self) -> None:
        """Some metadata can stand only in the format that it came from."""
        lost = []
        if self.format != "fits":
            cards = ((c.name, c.native.get("fits", {})) for c in self.columns)
            lost += [
                f"{', '.join(k)} of {quoted(name)}" for name, k in cards if k.keys() - {"TDISP"}
            ]
        if self.format != "parquet":
            fields = ((c.name, c.native.get("arrow")) for c in self.columns)
            lost += [f"the metadata of {quoted(name)}" for name, f in fields if f and f.metadata]
            lost += [quoted(key) for key in self.input.parquet if key.lower()[:6] != "pandas"]
            index = rb'"kind": ?"range", ?"name": ?"'
            if re.search(index, self.input.parquet.get("pandas", b"")):
                lost.append("pandas' index")
        if lost:
            self.notices.append(
                Remark(
                    "metadata-dropped",
                    f"Only the input's own format can hold {'; '.join(lost[:10])}.",
                )
            )

    def settled(self) -> Settled:
        """Take all the batches into a nameless temporary file, deciding types on the way.

        A column of text becomes numbers only if every cell in the file is one.
        """
        spool = self.resources.enter_context(tempfile.TemporaryFile(dir=self.scratch))  # noqa: SIM115
        typing = Typing(
            self.numbered, self.decimal_marks, self.meanings.name if self.meanings else None
        )
        sizes, rows, schema = [], 0, dict[str, pl.DataType]()
        for data in (batch.data for batch in self.batches):
            typing.see(data)
            stream = data.write_ipc(None, compression="uncompressed")
            sizes.append(spool.write(stream.getbuffer()))
            rows, schema = rows + data.height, dict(data.schema)

        def untyped() -> Iterator[pl.DataFrame]:
            spool.seek(0)
            return (pl.read_ipc(spool.read(size)) for size in sizes)

        schema |= typing.types()
        return Settled(schema, rows, lambda: map(typing.cast, untyped()), untyped)
