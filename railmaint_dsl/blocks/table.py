"""`table`: typed columns from a CSV file."""

import codecs
from collections.abc import Mapping
from functools import partial
from typing import Annotated, NamedTuple

from pydantic import Field

from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.blocks.columns import ColumnReader
from railmaint_dsl.diagnostics import Code, Mark, Reported, Span, gather
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.diagnostics.wording import counted, listed, nearest, shortened
from railmaint_dsl.language.model import Result
from railmaint_dsl.language.readers.structures import Entry, Keyed, Made
from railmaint_dsl.language.readers.words import Text
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Column, Value
from railmaint_dsl.tables.grid import Grid


class Encoding(Text):
    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str:
        name = super().convert(value, at, scope, field)
        try:
            b"\xff".decode(name, "replace")
            known = codecs.lookup(name).name
        except (LookupError, ValueError):
            known = ""
        if not known.startswith(("utf-", "cp", "iso", "koi8", "mac-", "ascii")):
            message = f'"{shortened(name)}" is not an encoding that rms knows'
            hint = 'write "utf-8", "utf-16", "cp1251", "cp1250" or "cp1252"'
            raise scope.log.report(Code.UNKNOWN_NAME, at, message, hint)
        return known


class ColumnResult(Result):
    header: str
    position: int
    type: str
    empty: int


class TableResult(BlockResult):
    file: str = Field(description="The file, relative to the spec.")
    encoding: str = Field(description="The encoding in which it was read.")
    separator: str = Field(description="The character between its cells.")
    header_row: int = Field(description="The line of the header; lines above it are a title.")
    rows: int = Field(description="How many rows were read.")
    columns: dict[str, ColumnResult] = Field(
        description="Each column's `header`, `position`, `type` and count of `empty` cells."
    )


class Contents(NamedTuple):
    grid: Grid
    columns: dict[str, tuple[int, Column]]


_COLUMN = Made(ColumnReader, "a column such as `text(...)` or `date(...)`", 'text("Wagon")')


class Table(Block):
    """Columns read from a CSV file. In an expression, `name.column` is one of them."""

    word = "table"
    result_type = TableResult

    file: Annotated[str, Text("register.csv")] = Field(
        description="The file, relative to the spec file that names it."
    )
    encoding: Annotated[str | None, Encoding("cp1251")] = Field(
        None, description="Needed only for a file that is not UTF-8 and has no byte-order mark."
    )
    columns: Annotated[
        dict[str, Entry[ColumnReader]],
        Keyed(_COLUMN, "a map from names to columns", '{ wagon: text("Wagon") }'),
    ] = Field(description="The columns to read, each by one of the column functions.")

    def members(self, scope: Scope) -> Mapping[str, Value]:
        return {name: column for name, (_, column) in self.contents(scope).columns.items()}

    def solve(self, scope: Scope) -> TableResult:
        grid, columns = self.contents(scope)
        return TableResult(
            **self.heading(),
            file=grid.source.name,
            encoding=scope.sources.encodings[grid.source],
            separator=grid.separator,
            header_row=grid.header_line,
            rows=len(grid),
            columns={
                name: ColumnResult(
                    header=grid.header[at],
                    position=at + 1,
                    type=self.columns[name].value.word,
                    empty=column.cells.count(None),
                )
                for name, (at, column) in columns.items()
            },
        )

    def contents(self, scope: Scope) -> Contents:
        return self.once(self._recall, scope)

    def _recall(self, scope: Scope) -> Contents:
        """Both passes need the table, and the first has said all that there is to say of it."""
        how = [(name, dict(entry.value) | {"origin": None}) for name, entry in self.columns.items()]
        key = repr((self.name, self.file, self.encoding, how))
        if key not in scope.sources.tables:
            scope.sources.tables[key] = self._read(scope)
        contents: Contents = scope.sources.tables[key]
        return contents

    def _read(self, scope: Scope) -> Contents:
        at = self.origin.at("file")
        source = scope.sources.open(self.file, at, scope.log, self.encoding, is_table=True)
        readers = [entry.value for entry in self.columns.values()]
        named = [reader.header for reader in readers if isinstance(reader.header, str)]
        grid = Grid(source, named, scope.log)
        columns = gather(lambda reader: self._column(reader, grid, scope), readers)
        if not named:
            _check_header_is_not_data(grid, readers, [at for at, _ in columns], scope)
        return Contents(grid, dict(zip(self.columns, columns, strict=True)))

    def _column(self, reader: ColumnReader, grid: Grid, scope: Scope) -> tuple[int, Column]:
        position = _position(reader, grid, scope)
        locate = partial(grid.locate, position)
        reading = reader.read(grid.cells(position), grid.separator)
        if reading.faults:
            code = Code.AMBIGUOUS_CELLS if reading.ambiguous else Code.BAD_CELL
            raise report_rows(scope.log, code, locate, reading.faults, reading.hint)
        hint = "the wagon is kept under this number; check it against the wagon's papers"
        report_rows(scope.log, Code.WAGON_NUMBER, locate, reader.doubts(reading.values), hint)
        rows = grid.source.name, grid.lines
        column = Column(self.name, reading.values, reader.kind, locate, rows, reader.cell_unit)
        column.written = partial(grid.cells, position)
        return position, column


def _position(reader: ColumnReader, grid: Grid, scope: Scope) -> int:
    header, name = reader.header, grid.source.name

    def refuse(message: str, hint: str) -> Reported:
        row = Mark(grid.source.line_span(grid.header_line), "the header")
        return scope.log.report(Code.UNKNOWN_COLUMN, reader.origin.at("header"), message, hint, row)

    if isinstance(header, int):
        if header > len(grid.header):
            message = f"{name} has {counted(len(grid.header), 'column')}, so no column {header}"
            raise refuse(message, "columns are numbered from 1")
        return header - 1
    found = grid.columns_headed(header)
    if len(found) > 1:
        numbers = listed([str(at + 1) for at in found])
        message = f'{name} has "{header}" at the head of columns {numbers}'
        raise refuse(message, f"give the column's number instead: `{reader.word}({found[0] + 1})`")
    if not found:
        headers = [shortened(cell) for cell in grid.header if cell]
        best = nearest(header, headers)
        choice = "its headers are " + listed([f'"{each}"' for each in headers], most=12)
        raise refuse(
            f'{name} has no column "{header}"', f'did you mean "{best}"?' if best else choice
        )
    return found[0]


def _check_header_is_not_data(
    grid: Grid, readers: list[ColumnReader], positions: list[int], scope: Scope
) -> None:
    """With columns chosen by number alone, a missing header would cost the first record."""
    readings = [
        (reader, reader.read([grid.header[at]], grid.separator))
        for reader, at in zip(readers, positions, strict=True)
        if reader.word != "text" and grid.header[at] and not getattr(reader, "yes", None)
    ]
    if readings and all(
        (reading.ambiguous or not reading.faults) and not reader.doubts(reading.values)
        for reader, reading in readings
    ):
        message = f"the first row of {grid.source.name} looks like a record, not a header"
        hint = "add a row of headers above it, or name one column by its header"
        raise scope.log.report(Code.BAD_ROW, grid.source.line_span(grid.header_line), message, hint)
