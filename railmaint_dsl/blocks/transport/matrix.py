"""`matrix`: tariffs in a file that has places along its top and its side."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.table import files
from railmaint_dsl.blocks.transport.routes import TARIFF, Batch, Ends, Tariffs
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.language.readers.formulas import Moving, Series
from railmaint_dsl.language.readers.words import Choice, Text, UnitWords, is_bare_word
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import Column, Located
from railmaint_dsl.spelling import text_key
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.tables.numbers import read_numbers, unit_words
from railmaint_dsl.units import is_unit_word


class _CellWorth(Moving):
    def read(self, given: Given, scope: Scope, field: str) -> Series:
        if is_bare_word(given, scope) and is_unit_word(given.text):
            given = Located(given.span, UnitWords().read(given, scope, field))
        return super().read(given, scope, field)


class Matrix(Tariffs):
    """Routes from a file with places along its top and its side. An empty cell is no route."""

    word = "matrix"

    file: Annotated[str, Text("tariffs.csv")] = Field(description="As for a table.")
    unit: Annotated[Series, _CellWorth(TARIFF)] = Field(
        description="What one in a cell stands for: `UAH`, `day`, or the price of a kilometre. It "
        "may be random or depend on a parameter."
    )
    origins: Annotated[str | None, Choice(["rows", "columns"])] = Field(
        None,
        description="Where the places of `supply` are. Needed only if the names leave it open.",
    )
    encoding: Annotated[str | None, files.ENCODING] = Field(None, description="As for a table.")
    decimal: Annotated[str | None, Choice([".", ","])] = Field(None, description="As for a column.")
    sheet: Annotated[str | int | None, files.SHEET] = Field(None, description="As for a table.")
    header_row: Annotated[range | None, files.HEADER_ROWS] = Field(
        None, description="As for a table."
    )

    def batch(self, supply: Sequence[str], demand: Sequence[str], scope: Scope) -> Batch:
        matrix = files.read_matrix(self, "file", [*supply, *demand], scope)
        grid, heads, sides, cells = matrix.grid, matrix.heads, matrix.sides, matrix.entries()
        locate, words = (
            matrix.locator(cells),
            unit_words(str(self.unit.unit)) if self.unit.at(0) == 1 else (),
        )
        reading = read_numbers([c.text for c in cells], self.decimal, grid.likes_points, words)
        if reading.faults:
            hint = reading.hint.replace("the column", "`matrix`") if reading.ambiguous else ""
            hint = hint or "write the number alone, or leave the cell empty for no route"
            raise report_rows(scope.log, reading.code, locate, reading.faults, hint)
        ends = [
            _ends([Name(*sides[row]) for row, _, _ in cells], scope),
            _ends([Name(*heads[column]) for _, column, _ in cells], scope),
        ]
        pairs = zip(ends[0].names, ends[1].names, reading.values, strict=True)
        free = [
            (n, "0 is taken as a free route")
            for n, (a, b, x) in enumerate(pairs)
            if a != b and not x
        ]
        report_rows(
            scope.log, Code.DOUBTFUL_ROUTE, locate, free, "for no route, leave the cell empty"
        )
        if not self._starts_in_rows(ends, supply, demand, scope):
            ends.reverse()
        worth = self.unit.at(0) or 0.0
        values = [worth * number for number in reading.values]
        lines = grid.source.name, [grid.lines[cell.row] for cell in cells]
        column = Column(grid.source.name, values, "number", locate, lines, self.unit.unit)
        tariffs = Series(self.unit.span, self.unit.unit, values, column)
        return Batch(ends[0], ends[1], tariffs, None, is_table=True)

    def _starts_in_rows(
        self, ends: list[Ends], supply: Sequence[str], demand: Sequence[str], scope: Scope
    ) -> bool:
        if self.origins:
            return self.origins == "rows"
        rows, columns = ({text_key(name) for name in set(each.names)} for each in ends)
        sources, destinations = ({text_key(name) for name in each} for each in (supply, demand))
        fits = [
            bool(a & sources and b & destinations) for a, b in ((rows, columns), (columns, rows))
        ]
        if all(fits):
            message = "this matrix can be read two ways, as its places are on both sides"
            hint = "add `origins = rows` if each row is where a route starts, or `columns`"
            raise scope.log.report(Code.MISSING_FIELD, self.origin.span, message, hint)
        return not fits[1]


def _ends(names: list[Name], scope: Scope) -> Ends:
    for name in (name for name in names if not name.text):
        message, hint = "this names no place, but has tariffs", "write the place's name here"
        raise scope.log.report(Code.BAD_CELL, name.span, message, hint)
    return Ends([name.text for name in names], lambda cell: names[cell].span)
