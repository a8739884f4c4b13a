"""`lookup`: a column of one table, brought to the rows of another."""

from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.rows import AnyColumn, Cells, OfKind, one_table
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.model import Model
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Column, Value


class Lookup(Model):
    """For each row of one table, a cell from the row of another that has the same key."""

    word = "lookup"

    key: Annotated[Cells, AnyColumn("text", "register.number")] = Field(
        description="What to look for. The result has a cell for each of its rows."
    )
    among: Annotated[Cells, AnyColumn("text", "meters.wagon")] = Field(
        description="Where to look. Rows with the same key must agree."
    )
    take: Annotated[Cells, OfKind(["number", "date", "text", "flag"], "a column", "meters.km")] = (
        Field(description="A column of the same table as `among`.")
    )

    def as_value(self, scope: Scope) -> Value:
        one_table([self.among, self.take], scope)
        keys: Column = self.key.value
        taken: Column = self.take.value
        among = self.among.value.spelt_as(set(filter(None, keys.cells)))
        rows = self._rows_by_key(among, scope)
        found = [rows.get(key) for key in keys.cells]
        self._warn(keys, among, rows, scope)

        def locate(row: int) -> tuple[Span, str]:
            other = found[row]
            return keys.locate(row) if other is None else taken.locate(other)

        cells = [None if row is None else taken.cells[row] for row in found]
        column = Column(keys.table, cells, taken.kind, locate, keys.rows, taken.unit)
        if written := taken.written:
            column.written = lambda: [
                "" if row is None else texts[row] for texts in [written()] for row in found
            ]
        return column

    def _rows_by_key(self, among: Column, scope: Scope) -> dict[str, int]:
        rows, cells, wanted = dict[str, int](), self.take.value.cells, set(self.key.value.cells)
        faults = [
            (row, f"{key} is also in row {among.line(rows[key])}, with another value")
            for row, key in enumerate(among.cells)
            if key and cells[rows.setdefault(key, row)] != cells[row] and key in wanted
        ]
        if faults:
            hint = "give each key one row, or choose among the rows with the table's `where`"
            raise report_rows(scope.log, Code.BAD_CELL, among.locate, faults, hint)
        return rows

    def _warn(self, keys: Column, among: Column, rows: dict[str, int], scope: Scope) -> None:
        faults = [
            (row, f"`{among.table}` has no row for {key}, so its `lookup` is empty")
            for row, key in enumerate(keys.cells)
            if key and key not in rows
        ]
        report_rows(
            scope.log, Code.NOT_JOINED, keys.locate, faults, "add the row, or check the key"
        )
        if unused := keys.strangers(rows):
            first = rows[unused[0]]
            message = f"{counted(len(unused), 'key')} not in `{keys.table}`: {listed(unused)}"
            hint = "check the keys, unless these rows are meant to play no part"
            report_rows(scope.log, Code.NOT_JOINED, among.locate, [(first, message)], hint)
