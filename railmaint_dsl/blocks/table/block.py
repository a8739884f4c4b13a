"""`table`: typed columns from a CSV file or a workbook."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.table import files
from railmaint_dsl.blocks.table.columns import ColumnReader
from railmaint_dsl.blocks.table.contents import Contents, Records
from railmaint_dsl.blocks.table.positions import check_header_is_no_record, position_of
from railmaint_dsl.blocks.table.results import ColumnResult, TableResult
from railmaint_dsl.blocks.table.where import rows_kept
from railmaint_dsl.diagnostics import Code, gather
from railmaint_dsl.language.readers.structures import Entry, Keyed, Later, Made, OneOrMore
from railmaint_dsl.language.readers.words import Text, Word
from railmaint_dsl.language.scope import Scope, unknown
from railmaint_dsl.language.values import Value
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.tables.files import open_table
from railmaint_dsl.tables.grid import Grid

_COLUMN = Made(ColumnReader, "a column such as `text(...)` or `date(...)`", 'text("Wagon")')


class Table(Block):
    """Columns read from a CSV file or a workbook. In an expression, `name.column` is one."""

    word = "table"
    result_type = TableResult

    file: Annotated[str, Text("register.csv")] = Field(
        description="The file, relative to the spec file that names it."
    )
    columns: Annotated[
        dict[str, Entry[ColumnReader]],
        Keyed(_COLUMN, "a map from names to columns", '{ wagon: text("Wagon") }'),
    ] = Field(description="The columns to read, each by one of the column functions.")
    where: Annotated[Any, Later("a condition on its columns", 'kind == "hopper"')] = Field(
        None, description="Only the rows for which it holds are used."
    )
    sheet: Annotated[str | int | None, files.SHEET] = Field(
        None, description="Needed only if several sheets of a workbook have these headers."
    )
    encoding: Annotated[str | None, files.ENCODING] = Field(
        None, description="Needed only if a text file's letters leave it open."
    )
    header_row: Annotated[range | None, files.HEADER_ROWS] = Field(
        None, description="Where the header is. Needed only if rms does not find it."
    )
    empty: Annotated[tuple[str, ...], OneOrMore(Text("#N/A"))] = Field(
        (), description="What means an empty cell, besides the usual."
    )
    fill_down: Annotated[tuple[Name, ...], OneOrMore(Word("a column's name", "wagon"))] = Field(
        (), description="The columns in which an empty cell means the same as the one above."
    )

    def members(self, scope: Scope) -> Mapping[str, Value]:
        return {name: read.column for name, read in self.contents(scope).columns.items()}

    def solve(self, scope: Scope) -> TableResult:
        grid, columns, filtered_out = self.contents(scope)
        return TableResult(
            **self.heading(),
            **files.how_read(grid),
            filtered_out=filtered_out,
            columns={
                name: ColumnResult(
                    header=grid.header.names[at],
                    position=at + 1,
                    type=self.columns[name].value.word,
                    form=reading.form,
                    empty=column.cells.count(None),
                    respelt=dict(reading.respelt),
                )
                for name, (at, column, reading) in columns.items()
            },
        )

    def contents(self, scope: Scope) -> Contents:
        return self.once(self._filter, scope)

    def _filter(self, scope: Scope) -> Contents:
        how = [(name, dict(entry.value) | {"origin": None}) for name, entry in self.columns.items()]
        key = repr([how, dict(self) | dict.fromkeys(["origin", "columns", "where"])]), self.name
        records = scope.sources.once(key, lambda: self._records(scope))
        kept = self.where and rows_kept(self.where, self.name, self.columns, records, scope)
        return records.contents(kept, scope.log)

    def _records(self, scope: Scope) -> Records:
        log, readers = scope.log, {name: entry.value for name, entry in self.columns.items()}
        for name in (name for name in self.fill_down if name.text not in readers):
            message = f"{self.describe()} has no column `{name.text}`"
            raise unknown(log, Code.UNKNOWN_NAME, name, readers, message)
        named = [each.header for each in readers.values() if isinstance(each.header, str)]
        found = open_table(files.request_of(self, named), scope.sources, log)
        positions = gather(lambda each: position_of(each, found, log), readers.values())
        if not named and self.header_row is None:
            check_header_is_no_record(found, list(readers.values()), positions, log)
        grid, filled = Grid(found, set(positions), log), [name.text for name in self.fill_down]
        return Records(self.name, grid, readers, positions, self.empty, filled)
