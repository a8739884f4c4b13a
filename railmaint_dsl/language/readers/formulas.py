"""Readers of numbers that may depend on a parameter or on chance."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from railmaint_dsl.diagnostics import Code, Reported, Span
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.language.formulas import Formula, FormulaColumn
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.readers.numbers import LARGEST, Amount
from railmaint_dsl.language.records import plain
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.terms import Terms
from railmaint_dsl.language.values import Column, Value
from railmaint_dsl.units import Quantity, Unit

Cell = float | Terms
COUNT = Amount("a number with no unit", "20", [frozenset()], "not negative")


class Series(NamedTuple):
    """One value for all rows, or a value for each row of a column."""

    span: Span
    unit: Unit
    cells: Sequence[Cell | None]
    column: Column | None = None

    def at(self, row: int) -> Cell | None:
        return self.cells[row if self.column else 0]

    def span_of(self, row: int) -> Span:
        return self.column.locate(row)[0] if self.column else self.span

    def place(self, row: int) -> str:
        return self.column.place(row) if self.column else self.span.place

    def complain(
        self,
        test: Callable[[Cell | None], object],
        code: Code,
        message: str,
        hint: str,
        scope: Scope,
    ) -> bool:
        """Report every cell that meets `test`, and say whether there was one."""
        faults = [(row, message) for row, cell in enumerate(self.cells) if test(cell)]
        if self.column:
            report_rows(scope.log, code, self.column.locate, faults, hint)
        elif faults:
            scope.log.report(code, self.span, message, hint)
        return bool(faults)

    def need(self, what: str, scope: Scope) -> None:
        message, hint = f"empty, but {what} is needed", "fill in the cell, or remove the row"
        if self.complain(lambda cell: cell is None, Code.BAD_CELL, message, hint, scope):
            raise Reported


def series_of(value: Value, at: Span) -> Series | None:
    value = plain(value)
    if isinstance(value, Quantity):
        return Series(at, value.unit, [value.number])
    if isinstance(value, Formula):
        return Series(at, value.unit, [value.terms])
    column = value.column if isinstance(value, FormulaColumn) else value
    if isinstance(column, Column) and column.kind == "number":
        return Series(at, column.unit, column.cells, column)
    return None


class Moving(Reader[Series]):
    """As `amount`, but perhaps random or linear in a parameter. The block checks its sign."""

    def __init__(self, amount: Amount, per_row: bool = False) -> None:
        self.amount, self.per_row = amount, per_row
        self.takes, self.example = amount.takes, amount.example

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Series:
        series = series_of(value, at)
        if series is None or (series.column and not self.per_row):
            raise self.refuse(value, at, scope, field)
        if series.column and not series.unit.powers and frozenset() not in self.amount.dimensions:
            message = f"`{field}` takes {self.takes}, but this column has no unit"
            hint = 'give the column one in its table: `number("header", unit = ...)`'
            raise scope.log.report(Code.WRONG_UNIT, at, message, hint)
        self.amount.check_unit(series.unit, at, scope, field)
        message = f"`{field}` must be of a size that occurs on a railway"
        if series.complain(_is_huge, Code.OUT_OF_RANGE, message, "check its digits", scope):
            raise Reported
        return series


class Fixed(Moving):
    """A `Series` of plain numbers from 0 up."""

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Series:
        series = super().convert(value, at, scope, field)

        def is_wrong(cell: Cell | None) -> bool:
            return isinstance(cell, Terms) or (cell or 0) < 0

        message, hint = f"`{field}` takes a fixed number, from 0 up", f"for example: {self.example}"
        if series.complain(is_wrong, Code.OUT_OF_RANGE, message, hint, scope):
            raise Reported
        return series


def _is_huge(cell: Cell | None) -> bool:
    return (cell.largest if isinstance(cell, Terms) else abs(cell or 0)) > LARGEST
