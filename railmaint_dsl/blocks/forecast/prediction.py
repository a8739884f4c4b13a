"""`prediction`: the inputs for which a forecast is wanted."""

from datetime import date
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.features import Feature
from railmaint_dsl.blocks.forecast.results import PredictionResult
from railmaint_dsl.blocks.rows import IDS, Cells, each_row, one_table, report_cells
from railmaint_dsl.diagnostics import Code, Mark, Span, gather
from railmaint_dsl.diagnostics.wording import suggestion
from railmaint_dsl.language.binding import Spare
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.operands import operand
from railmaint_dsl.language.operators import common_unit
from railmaint_dsl.language.readers.words import is_bare_word
from railmaint_dsl.language.records import plain
from railmaint_dsl.language.scope import Given, Scope, unknown
from railmaint_dsl.language.values import Column, Located, Value, describe, show
from railmaint_dsl.spelling import text_key
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import Quantity


class _Input(Reader[Cells]):
    takes, example = "one value, or a column", "30 year"

    def read(self, given: Given, scope: Scope, field: str) -> Cells:
        if is_bare_word(given, scope) and given.text not in scope.names_of("cost"):
            return Located(given.span, given.text)
        return super().read(given, scope, field)

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Cells:
        if not isinstance(value := plain(value), Quantity | Column | date | str | bool):
            raise self.refuse(value, at, scope, field)
        return Located(at, value)


class Asked(NamedTuple):
    cells: dict[str, list[Any]]
    """For each input, its value in each case, as the forecast's own table has such values."""
    table: Column | None


class Prediction(Block):
    """What is asked of the forecast. For a number, `forecast.name` is then a random value; for a
    class, the likeliest. Columns as inputs give a column of them."""

    word = "prediction"
    result_type = PredictionResult

    id: Annotated[Cells | None, IDS] = Field(None, description="What the report calls each row.")
    inputs: Annotated[dict[str, Cells], Spare(_Input())] = Field(
        {}, description="The value of the forecast's input of that name."
    )

    def field_value(self, field: str) -> object:
        return self.inputs.get(field)

    def asked(self, features: list[Feature], scope: Scope) -> Asked:
        names = [feature.name for feature in features]
        for name in (name for name in self.inputs if name not in names):
            given, message = (
                Name(self.inputs[name].span, name),
                f"the forecast has no input `{name}`",
            )
            raise unknown(scope.log, Code.UNKNOWN_FIELD, given, names, message)
        for name in (name for name in names if name not in self.inputs):
            message, hint = f"{self.describe()} needs `{name}`", "give every input of the forecast"
            raise scope.log.report(Code.MISSING_FIELD, self.origin.span, message, hint)
        table = one_table([*filter(None, [self.id]), *self.inputs.values()], scope)
        size = len(table.cells) if table else 1
        cells = gather(lambda feature: self._cells(feature, size, scope), features)
        return Asked(dict(zip(names, cells, strict=True)), table)

    def _cells(self, feature: Feature, size: int, scope: Scope) -> list[Any]:
        given, past = (
            self.inputs[feature.name],
            operand(Located(feature.span, feature.column), scope),
        )
        own = operand(given, scope)
        if own.kind != past.kind:
            message = f"`{feature.name}` is {describe(past.value)}, not {describe(own.value)}"
            raise scope.log.report(
                Code.WRONG_TYPE, given.span, message, "give one of its kind", Mark(feature.span)
            )
        common_unit("compare", [own, past], scope)
        cells = list(each_row(given, size))
        if empty := [
            (row, f"empty, so `{feature.name}` is taken as not known")
            for row, cell in enumerate(cells)
            if cell is None
        ]:
            report_cells(
                scope, Code.DOUBTFUL_CELLS, given, empty, "fill it in for a better forecast"
            )
        if own.kind == "text":
            return self._categories(feature, given, cells, scope)
        if own.kind == "number":
            numbers = (cell.number if isinstance(cell, Quantity) else cell for cell in cells)
            cells = [x if x is None else x * own.unit.size / past.unit.size for x in numbers]
        if feature.varies and own.kind != "flag":
            self._warn_of_strangers(feature, given, cells, scope)
        return cells

    def _categories(
        self, feature: Feature, given: Cells, cells: list[Any], scope: Scope
    ) -> list[Any]:
        known = {text_key(name): name for name in feature.categories}
        found = [
            c if c is None or c in feature.categories else known.get(text_key(c), "") for c in cells
        ]
        if faults := [
            (row, f'no past row has "{cells[row]}" as its `{feature.name}`')
            for row, c in enumerate(found)
            if c == ""
        ]:
            hint = suggestion(cells[faults[0][0]], feature.categories)
            raise report_cells(scope, Code.UNKNOWN_NAME, given, faults, hint)
        return found

    def _warn_of_strangers(
        self, feature: Feature, given: Cells, cells: list[Any], scope: Scope
    ) -> None:
        low, high = min(feature.filled), max(feature.filled)
        ends = f"{shown(feature, low)} to {shown(feature, high)}"
        faults = [
            (row, f"a `{feature.name}` of {shown(feature, cell)} is beyond the past rows' {ends}")
            for row, cell in enumerate(cells)
            if cell is not None and (cell < low or cell > high)
        ]
        hint = "only the linear model carries a trend on, and the errors were measured within them"
        report_cells(scope, Code.BEYOND_RECORDS, given, faults, hint)


def shown(feature: Feature, cell: Any) -> str | None:
    is_number = feature.column.kind == "number" and cell is not None
    return (
        cell
        if isinstance(cell, str)
        else show(Quantity(cell, feature.column.unit) if is_number else cell)
    )
