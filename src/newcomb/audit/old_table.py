"""The old catalogue's own columns, with those of a comparison or a match appended."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from newcomb._version import __version__
from newcomb.audit.loading import is_path, table_of
from newcomb.citing.work import Work
from newcomb.detect.opening import OpenTable
from newcomb.errors import Notice
from newcomb.formats.in_memory import adapt
from newcomb.formats.model import FORMAT_VERSION, Batch
from newcomb.formats.options import WriteOptions
from newcomb.formats.output import Provenance
from newcomb.plan.model import Plan
from newcomb.safe_output import PathLike
from newcomb.tables.appending import NewColumns, typed_table, write_appended
from newcomb.tables.options import Options
from newcomb.tables.stored_plans import stored_text


class OldTable(NamedTuple):
    source: Any  # a path, or a table in memory
    plan: Plan  # by which it was read
    work: Work

    def table(self, new: NewColumns) -> Any:
        """Of the type that was given; for a file, which is read again, a Polars table."""
        if not is_path(self.source):
            adapter = adapt(self.source)
            new = new.beside(adapter.info, [])
            return adapter.appended(new.data, new.columns, None)
        with table_of(self.source, Options.of({"plan": self.plan})) as table:
            return typed_table(table.info, table.batches).hstack(new.beside(table.info, []).data)

    def write(
        self, new: NewColumns, path: PathLike | None, options: WriteOptions,
        notices: Iterable[Notice], table: OpenTable | None = None,
    ) -> list[Notice]:  # fmt: skip
        """`table` is the old one, if it is still open. Returns further notices."""
        if table is None:
            with table_of(self.source, Options.of({"plan": self.plan})) as table:
                return self.write(new, path, options, notices, table)
        provenance = Provenance(
            version=__version__,
            format=FORMAT_VERSION,
            source=self.work.sources[0],
            method=self.work.method,
            epochs="those of the old catalogue",
            notices=[notice.for_command() for notice in notices],
            plan=stored_text(self.plan),
            work=self.work.as_json(),
        )
        more = list[Notice]()
        new = new.beside(table.info, more)
        return more + write_appended(table.info, again(table), new, path, options, provenance)


def again(table: OpenTable) -> Iterator[Batch]:
    return (batch for batch, _ in table.again([column.name for column in table.info.columns]))
