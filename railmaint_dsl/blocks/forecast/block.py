"""The block itself, and the rows that it learns from."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.features import (
    Columns,
    Feature,
    NamedColumns,
    check_numbers,
    features_of,
)
from railmaint_dsl.blocks.forecast.prediction import Asked, Prediction
from railmaint_dsl.blocks.forecast.results import ForecastResult
from railmaint_dsl.blocks.rows import AnyColumn, Cells, OfKind, one_table, report_cells
from railmaint_dsl.diagnostics import Code, gather
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.binding import Nested
from railmaint_dsl.language.chances import Chance, Draw
from railmaint_dsl.language.formulas import Formula, FormulaColumn
from railmaint_dsl.language.model import Origin, Reader
from railmaint_dsl.language.readers.words import is_bare_word
from railmaint_dsl.language.records import UNSOLVED
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.terms import Terms
from railmaint_dsl.language.values import Located, Value
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import Unit

_FEWEST_ROWS, _MOST_CLASSES, FEWEST_IN_CLASS = 20, 10, 5
_INPUTS = NamedColumns(["number", "text", "flag", "date"], "columns", "[past.works, past.age]")


class _Dates(Reader[Cells | None]):
    takes, example = "a column of dates, or `none`", "past.finished"

    def read(self, given: Given, scope: Scope, field: str) -> Cells | None:
        if is_bare_word(given, scope) and given.text == "none":
            return None
        return OfKind(["date"], self.takes, self.example).read(given, scope, field)


class Lesson(NamedTuple):
    rows: list[int]
    target: Sequence[Any]
    features: list[Feature]
    classes: list[Any]
    """Empty where the target is a number."""
    asked: dict[str, Asked]


class Forecast(Block):
    """Learns a number or a class from past rows, by the best of three models."""

    word = "forecast"
    result_type = ForecastResult

    target: Annotated[Cells, AnyColumn(example="past.cost")] = Field(
        description="What to forecast: numbers, or classes as text or flags."
    )
    inputs: Annotated[Columns, _INPUTS] = Field(description="What is known beforehand.")
    date: Annotated[Cells | None, _Dates()] = Field(
        None,
        description="Each row is tested by earlier ones alone. The default is the table's one "
        "column of dates, if it has one.",
    )
    predictions: Annotated[dict[str, Prediction], Nested(Prediction)] = Field(
        {}, description="What is asked of it."
    )

    @classmethod
    def completed(cls, values: dict[str, Any], origin: Origin, scope: Scope) -> dict[str, Any]:
        if "date" in values:
            return values
        target: Cells = values["target"]
        table: Any = scope.evaluate(Name(target.span, target.value.table))
        dates = {name: column for name, column in table.members.items() if column.kind == "date"}
        if len(dates) > 1:
            message = f"`{target.value.table}` has several columns of dates, and `date` names none"
            hint = "name the one on which each row became known, or write `date = none`"
            raise scope.log.report(Code.MISSING_FIELD, origin.span, message, hint)
        return values | {"date": next((Located(origin.span, c) for c in dates.values()), None)}

    def own_unit(self) -> Unit:
        unit: Unit = self.target.value.unit
        return unit

    def field_value(self, field: str) -> object:
        return None

    def check(self, scope: Scope) -> None:
        one_table([self.target, *self.inputs.values(), *filter(None, [self.date])], scope)
        for name, (at, column) in self.inputs.items():
            if column.cells == self.target.value.cells:
                message, hint = (
                    f"`{name}` is the target itself",
                    "give only what is known beforehand",
                )
                raise scope.log.report(Code.CONFLICT, at, message, hint)
        for prediction in (p for name, p in self.predictions.items() if name in self._taken):
            message, hint = (
                f"a forecast already has a `{prediction.name}`",
                "give this another name",
            )
            raise scope.log.report(Code.DUPLICATE, prediction.origin.span, message, hint)
        self.once(self._lesson, scope)

    @property
    def _taken(self) -> set[str]:
        return {*ForecastResult.model_fields, *self.origin.fields}

    def _rows(self, scope: Scope) -> list[int]:
        kept = dict.fromkeys(range(len(self.target.value.cells)))
        for cells in filter(None, [self.target, self.date]):
            empty = [row for row in kept if cells.value.cells[row] is None]
            faults = [
                (row, f"empty, so {self.describe()} does not learn from this row") for row in empty
            ]
            report_cells(scope, Code.DOUBTFUL_CELLS, cells, faults, "fill it in, if it is known")
            for row in empty:
                del kept[row]
        if len(kept) < _FEWEST_ROWS:
            message = (
                f"{self.describe()} needs {_FEWEST_ROWS} rows to learn from, and has {len(kept)}"
            )
            hint = "with so few, take the past values as they are: `scenarios(column)`"
            raise scope.log.report(Code.OUT_OF_RANGE, self.target.span, message, hint)
        if self.date:
            self._check_has_later_rows(self.date, list(kept), scope)
        return list(kept)

    def _check_has_later_rows(self, date: Cells, rows: list[int], scope: Scope) -> None:
        days = sorted(date.value.cells[row] for row in rows)
        later = sum(day > days[0] and day >= days[len(days) // 2] for day in days)
        if later < _FEWEST_ROWS // 2:
            message = (
                f"{self.describe()} has only {counted(later, 'later row')} to test its models on"
            )
            raise scope.log.report(Code.OUT_OF_RANGE, date.span, message, "write `date = none`")

    def _warn_of_rare_classes(self, counts: Counter[Any], scope: Scope) -> None:
        if rare := [f'"{name}"' for name, count in counts.items() if count < FEWEST_IN_CLASS]:
            message = (
                f"under {FEWEST_IN_CLASS} rows are {listed(rare, 'or')}, too few to learn or test"
            )
            hint = "check the spelling, or join such a class to another"
            scope.log.report(Code.DOUBTFUL_CELLS, self.target.span, message, hint)

    def _lesson(self, scope: Scope) -> Lesson:
        rows, (at, target) = self._rows(scope), self.target
        values = Counter(target.cells[row] for row in rows)
        check_numbers("target", Located(at, target), scope)
        if len(values) < 2 or (target.kind != "number" and len(values) > _MOST_CLASSES):
            message = f"the target has {counted(len(values), 'value')}, so it cannot be learnt"
            hint = f"give a column of numbers that vary, or of 2 to {_MOST_CLASSES} classes"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, hint)
        features = features_of(self.inputs, rows, "its median", scope)
        if not any(feature.varies for feature in features):
            message, hint = (
                "no input varies, so there is nothing to learn from",
                "add one that does",
            )
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.at("inputs"), message, hint)
        asked = gather(
            lambda each: (each.name, each.asked(features, scope)), self.predictions.values()
        )
        if target.kind != "number":
            self._warn_of_rare_classes(values, scope)
        return Lesson(
            rows,
            target.cells,
            features,
            [] if target.kind == "number" else sorted(values),
            dict(asked),
        )

    def solve(self, scope: Scope) -> ForecastResult:
        from railmaint_dsl.blocks.forecast.outcome import Outcome

        outcome = Outcome(self, self.once(self._lesson, scope), scope)
        result = outcome.result()
        self.origin.remembered["answers"] = outcome.answers
        return result

    def offered(self, scope: Scope, solving: bool) -> Mapping[str, Value]:
        lesson = self.once(self._lesson, scope)
        if lesson.classes and not solving:
            return dict.fromkeys(lesson.asked, UNSOLVED)
        pending = Terms.of(Chance((Draw(self.name, (1.0,)),), (math.nan,)))
        values: dict[str, Any] = {}
        for name, (_, table) in lesson.asked.items():
            size = len(table.cells) if table else 1
            cells = self.origin.remembered["answers"][name] if solving else [pending] * size
            if table is None:
                values[name] = cells[0] if lesson.classes else Formula(cells[0], self.own_unit())
            else:
                column = table.with_cells(cells, self.target.value.kind, self.own_unit())
                values[name] = column if lesson.classes else FormulaColumn(column)
        return values
