"""Applies a rule to operands: single values, columns row by row, or formulas."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple, cast

from railmaint_dsl.diagnostics import Code, Mark, Reported, Span
from railmaint_dsl.language.chances import MOST_OUTCOMES, TooManyOutcomes
from railmaint_dsl.language.formulas import Formula, FormulaColumn
from railmaint_dsl.language.model import report_absent
from railmaint_dsl.language.records import Record, plain
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.terms import NotLinear, Terms, by_outcome
from railmaint_dsl.language.values import Absent, CellKind, Column, Located, Value, describe
from railmaint_dsl.units import PLAIN, Quantity, Unit


class Operand(NamedTuple):
    span: Span
    value: Value
    kind: CellKind | None
    unit: Unit = PLAIN

    @property
    def mark(self) -> Mark:
        return Mark(self.span, describe(self.value))

    @property
    def percent(self) -> bool:
        return isinstance(self.value, Quantity) and self.value.percent


class Rule(NamedTuple):
    """How to work out one result, or one row of a result column."""

    kind: CellKind
    compute: Callable[..., Any]
    unit: Unit = PLAIN
    percent: bool = False
    skips_empty: bool = False
    takes_terms: bool = False
    """Whether `compute` works on `Terms` as it does on numbers."""


def operand(given: Located[Value], scope: Scope) -> Operand:
    value = plain(given.value)
    if isinstance(value, Record):
        value = value.as_column(given.span, scope)
    if isinstance(value, Absent):
        raise report_absent(value, given.span, scope)
    if isinstance(value, Quantity):
        return Operand(given.span, value, "number", value.unit)
    if isinstance(value, Column):
        return Operand(given.span, value, value.kind, value.unit)
    if isinstance(value, Formula | FormulaColumn):
        return Operand(given.span, value, "number", value.unit)
    kinds: dict[type, CellKind] = {bool: "flag", str: "text", date: "date"}
    return Operand(given.span, value, kinds.get(type(value)))


def apply(rule: Rule, operands: Sequence[Operand], at: Span, scope: Scope) -> Value:
    values = [each.value for each in operands]
    if any(isinstance(value, Formula | FormulaColumn) for value in values):
        return _apply_to_formulas(rule, operands, at, scope)
    columns = [value for value in values if isinstance(value, Column)]
    if any(isinstance(value, Quantity) and not value.known for value in values):
        if columns or rule.kind != "number":
            raise Reported
        return Quantity(math.nan, rule.unit)
    raw = [value.number if isinstance(value, Quantity) else value for value in values]
    if columns:
        return _apply_to_rows(rule, operands, raw, at, scope)
    result = _apply_once(rule, operands, raw, at, scope)
    return (
        Quantity(result, rule.unit, rule.percent) if rule.kind == "number" else cast(Value, result)
    )


def _apply_once(
    rule: Rule, operands: Sequence[Operand], raw: list[Any], at: Span, scope: Scope
) -> Any:
    try:
        return _computed(rule, raw)
    except (ArithmeticError, ValueError) as failure:
        message = f"this {_why(failure, rule)}"
        marks = [each.mark for each in operands]
        raise scope.log.report(Code.NO_RESULT, at, message, "check its values", *marks) from None


def _apply_to_formulas(rule: Rule, operands: Sequence[Operand], at: Span, scope: Scope) -> Value:
    marks = [each.mark for each in operands]
    if rule.kind != "number":
        message = "this has no single value, so it cannot be compared or added to a date"
        hint = "a random value has a `.mean`, a `.least` and a `.greatest`"
        raise scope.log.report(Code.WRONG_TYPE, at, message, hint, *marks)

    def compute(*arguments: Any) -> Terms | None:
        if all(argument is None for argument in arguments):
            return None
        found = (
            rule.compute(*arguments) if rule.takes_terms else by_outcome(rule.compute, arguments)
        )
        if math.isinf(found.largest):
            raise OverflowError
        return cast(Terms, found)

    raw, on_terms = [_raw(each.value) for each in operands], rule._replace(compute=compute)
    try:
        if any(isinstance(each, Column) for each in raw):
            plainer = [o._replace(value=value) for o, value in zip(operands, raw, strict=True)]
            return FormulaColumn(_apply_to_rows(on_terms, plainer, raw, at, scope))
        return Formula(_apply_once(on_terms, operands, raw, at, scope), rule.unit)
    except NotLinear as fault:
        message = f"this is not linear in `{fault}`"
        hint = f"`{fault}` can be added, and multiplied or divided by what does not depend on it"
        raise scope.log.report(Code.NOT_LINEAR, at, message, hint) from None
    except TooManyOutcomes:
        raise report_outcomes(at, scope) from None


def _raw(value: Value) -> Any:
    if isinstance(value, FormulaColumn):
        return value.column
    if isinstance(value, Formula):
        return value.terms
    return value.number if isinstance(value, Quantity) else value


def report_outcomes(at: Span, scope: Scope) -> Reported:
    message = f"this has over {MOST_OUTCOMES:,} outcomes"
    hint = "use fewer random values in it, or the `.mean` of some"
    return scope.log.report(Code.OUT_OF_RANGE, at, message, hint)


def _apply_to_rows(
    rule: Rule, operands: Sequence[Operand], raw: list[Any], at: Span, scope: Scope
) -> Column:
    columns = [(each, each.value) for each in operands if isinstance(each.value, Column)]
    first, lead = columns[0]
    for other, column in columns:
        if column.table != lead.table:
            raise different_tables(Located(first.span, lead), Located(other.span, column), scope)
    size = len(lead.cells)
    rows = zip(*(v.cells if isinstance(v, Column) else [v] * size for v in raw), strict=True)
    cells: list[Any] = []
    try:
        for row in rows:
            cells.append(_computed(rule, row) if rule.skips_empty or None not in row else None)
    except (ArithmeticError, ValueError) as failure:
        cell, where = columns[-1][1].locate(len(cells))
        message = f"{where}: with this row, `{at.text}` {_why(failure, rule)}"
        hint = "correct the row, or the expression"
        raise scope.log.report(Code.NO_RESULT, cell, message, hint, Mark(at)) from None

    def locate(row: int) -> tuple[Span, str]:
        """An empty result points at the empty cell that caused it."""
        return next((c for _, c in columns if c.cells[row] is None), lead).locate(row)

    return Column(lead.table, cells, rule.kind, locate, lead.rows, rule.unit)


def different_tables(first: Located[Column], other: Located[Column], scope: Scope) -> Reported:
    tables = first.value.table, other.value.table
    return scope.log.report(
        Code.CONFLICT,
        Mark(other.span, f"from `{tables[1]}`"),
        f"the rows of tables `{tables[0]}` and `{tables[1]}` cannot be paired",
        "take these columns from one table",
        Mark(first.span, f"from `{tables[0]}`"),
    )


def _computed(rule: Rule, arguments: Sequence[Any]) -> Any:
    result = rule.compute(*arguments)
    if isinstance(result, float) and not math.isfinite(result):
        raise OverflowError
    return result


def _why(failure: Exception, rule: Rule) -> str:
    if rule.kind == "date":
        return "falls outside the calendar"
    if isinstance(failure, ZeroDivisionError):
        return "divides by zero"
    return "is too large a number" if isinstance(failure, OverflowError) else "has no real value"
