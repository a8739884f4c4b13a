"""`random` and `scenarios`: values that have several outcomes."""

import math
from collections.abc import Sequence
from typing import Annotated, NamedTuple

from pydantic import Field

from railmaint_dsl.blocks.rows import AnyColumn, CellFaults, Cells, one_table
from railmaint_dsl.diagnostics import Code, Mark, Reported, Span
from railmaint_dsl.language.binding import Spare
from railmaint_dsl.language.chances import Chance, Draw, TooManyOutcomes
from railmaint_dsl.language.formulas import Formula, FormulaColumn
from railmaint_dsl.language.model import Model, Reader
from railmaint_dsl.language.operands import operand, report_outcomes
from railmaint_dsl.language.operators import common_unit
from railmaint_dsl.language.readers.formulas import Series, series_of
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.terms import Terms
from railmaint_dsl.language.values import Column, Located, Value, Weighted
from railmaint_dsl.units import plain_number

_MOST_LISTED = 1000


class _Outcome(NamedTuple):
    given: Located[Value]
    value: Series
    probability: Series | None


class _Outcomes(Reader[_Outcome]):
    takes, example = "a number or a column, `with` its probability", "20 with 30%"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> _Outcome:
        given = value.value if isinstance(value, Weighted) else Located(at, value)
        if (series := series_of(given.value, given.span)) is None:
            raise self.refuse(given.value, given.span, scope, field)
        series.need("an outcome", scope)
        chance = _probabilities(value.weight, scope) if isinstance(value, Weighted) else None
        return _Outcome(given, series, chance)


def _probabilities(given: Located[Value], scope: Scope) -> Series:
    message, hint = "a probability is a plain number from 0 to 1", "write 0 to 1, or 0% to 100%"
    series = series_of(given.value, given.span)
    if series is None or series.unit.powers:
        raise scope.log.report(Code.WRONG_TYPE, given.span, message, hint)
    series.need("a probability", scope)

    def is_wrong(cell: object) -> bool:
        return not isinstance(cell, int | float) or cell < 0 or cell > 1

    if series.complain(is_wrong, Code.OUT_OF_RANGE, message, hint, scope):
        raise Reported
    return series


def _draw(key: str, chances: Sequence[float], at: Span, scope: Scope) -> Draw:
    total = math.fsum(chances)
    if math.isnan(total):
        raise Reported
    if abs(total - 1) > 1e-6:
        message = f"these probabilities sum to {total:.7g} ({plain_number(100 * total)}%), not to 1"
        hint = "they must add up to 100%; a third is `1 / 3`"
        raise scope.log.report(Code.PROBABILITIES, at, message, hint)
    return Draw(key, tuple(chance / total for chance in chances))


class Random(Model):
    """A value with several outcomes. Each call is independent of every other, and so is each row
    if it is given columns. To use one value twice, name it with `let`."""

    word = "random"

    outcomes: Annotated[tuple[_Outcome, ...], Spare(_Outcomes())] = Field(
        (), description="The outcomes. With no probabilities at all, they are equally likely."
    )

    def check(self, scope: Scope) -> None:
        at, outcomes = self.origin.span, self.outcomes
        if not 1 <= len(outcomes) <= _MOST_LISTED or (len(outcomes) == 1 and self._column(scope)):
            message = f"`random` takes up to {_MOST_LISTED:,} outcomes, each as a value of its own"
            hint = "write `random(10 with 30%, 20 with 70%)`; for a table's rows, use `scenarios`"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, hint)
        bare = [each.value.span for each in outcomes if each.probability is None]
        if 0 < len(bare) < len(outcomes):
            message, hint = "this outcome has no probability, but others do", "add `with 20%`"
            raise scope.log.report(Code.PROBABILITIES, bare[0], message, hint)

    def _column(self, scope: Scope) -> Column | None:
        parts = (part for each in self.outcomes for part in (each.value, each.probability) if part)
        return one_table([Located(part.span, part.column) for part in parts], scope)

    def as_value(self, scope: Scope) -> Value:
        unit = common_unit("mix", [operand(each.given, scope) for each in self.outcomes], scope)
        at, count, column = self.origin.span, len(self.outcomes), self._column(scope)

        def of_row(row: int) -> Terms:
            given = [each.probability and each.probability.at(row) for each in self.outcomes]
            chances = [chance if isinstance(chance, int | float) else 1 / count for chance in given]
            where = column.locate(row)[0] if column else at
            draw = _draw(f"{at.place}:{at.start}:{row}", chances, where, scope)
            terms = Terms([])
            for number, (_, value, _) in enumerate(self.outcomes):
                picked = [value.unit.size / unit.size * (n == number) for n in range(count)]
                terms += Terms.of(Chance((draw,), tuple(picked))) * (value.at(row) or 0.0)
            return terms

        try:
            if column is None:
                return Formula(of_row(0), unit)
            cells = [of_row(row) for row in range(len(column.cells))]
        except TooManyOutcomes:
            raise report_outcomes(at, scope) from None
        return FormulaColumn(column.with_cells(cells, "number", unit))


class Scenarios(Model):
    """A random value whose outcomes are a table's rows. All that come from one table move
    together."""

    word = "scenarios"

    values: Annotated[Cells, AnyColumn("number", "seasons.north")] = Field(
        description="Its value in each scenario."
    )
    probability: Annotated[Cells | None, AnyColumn("number", "seasons.chance")] = Field(
        None, description="Each scenario's. By default they are equally likely."
    )

    def as_value(self, scope: Scope) -> Formula:
        column: Column = self.values.value
        one_table([self.values, *filter(None, [self.probability])], scope)
        faults, at = CellFaults(self, scope), self.origin.at("probability")
        faults.need("values", "fill in the cell, or remove the row")
        faults.report()
        chances: Sequence[float] = [1 / len(column.cells)] * len(column.cells)
        if self.probability:
            _probabilities(self.probability, scope)
            chances = self.probability.value.cells
        draw = _draw(f"scenarios of {column.table}", chances, at, scope)
        first, first_at = scope.sources.parsed.setdefault(draw.key, (draw, at))
        if not all(map(math.isclose, first.chances, draw.chances)):
            message = f"the rows of `{column.table}` have other probabilities elsewhere"
            hint = "give the same `probability` in each `scenarios` of one table"
            raise scope.log.report(Code.CONFLICT, at, message, hint, Mark(first_at))
        return Formula(Terms.of(Chance((draw,), tuple(column.cells))), column.unit)
