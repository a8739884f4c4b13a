"""Arithmetic and comparisons, alike for single values and for table columns.

An operator first settles its result's kind and unit from those of its operands. Only then
does it touch numbers, so a unit mistake is found even where a number is not solved yet.
"""

import math
import operator
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple, cast

from railmaint_dsl.diagnostics import Code, Mark, Reported, Span
from railmaint_dsl.language.chances import MOST_OUTCOMES, TooManyOutcomes
from railmaint_dsl.language.formulas import Constraint, Formula, FormulaColumn
from railmaint_dsl.language.model import report_absent
from railmaint_dsl.language.records import plain
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.terms import NotLinear, Terms, by_outcome
from railmaint_dsl.language.unit_literals import mismatch_hint
from railmaint_dsl.language.values import Absent, CellKind, Column, Located, Value, describe
from railmaint_dsl.units import DAY, PLAIN, Quantity, Unit

_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
COMPARISONS = frozenset(_ORDERS)
_VERBS = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "^": "raise"}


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


def unary(symbol: str, given: Operand, at: Span, scope: Scope) -> Value:
    if symbol == "not" and given.kind == "flag":
        return apply(Rule("flag", operator.not_), [given], at, scope)
    if symbol != "not" and given.kind == "number":
        sign = operator.neg if symbol == "-" else operator.pos
        rule = Rule("number", sign, given.unit, given.percent, takes_terms=True)
        return apply(rule, [given], at, scope)
    hint = "`not` takes a comparison or a flag" if symbol == "not" else "only a number has a sign"
    message = f"`{symbol}` cannot stand before {describe(given.value)}"
    raise scope.log.report(Code.WRONG_TYPE, given.span, message, hint)


def binary(symbol: str, left: Operand, right: Operand, scope: Scope) -> Value:
    if left.kind == right.kind == "number" and symbol not in ("and", "or"):
        if symbol in _ORDERS and any(map(_has_variables, (left.value, right.value))):
            return _constraint(symbol, left, right, scope)
        rule = _number_rule(symbol, left, right, scope)
    else:
        rule = _other_rule(symbol, left, right, scope)
    return apply(rule, [left, right], left.span.to(right.span), scope)


def _has_variables(value: Value) -> bool:
    return isinstance(value, Formula) and bool(value.terms.variables)


def _constraint(symbol: str, left: Operand, right: Operand, scope: Scope) -> Constraint:
    at, sides = left.span.to(right.span), [left, right]
    if symbol not in ("<=", ">=", "=="):
        message = f"a constraint cannot use `{symbol}`"
        hint = "use `<=`, `>=` or `==`; for whole numbers, `x < 5` is `x <= 4`"
        raise scope.log.report(Code.NOT_LINEAR, at, message, hint)
    # Nothing is nothing in any unit.
    sides = [
        a._replace(unit=b.unit) if a.value == Quantity(0) else a for a, b in (sides, sides[::-1])
    ]
    common_unit("compare", sides, scope)
    if not isinstance(difference := binary("-", sides[0], sides[1], scope), Formula):
        message, hint = "a constraint is on single values, not on columns", "use `min` or `max`"
        raise scope.log.report(Code.WRONG_TYPE, at, message, hint)
    return Constraint(difference.terms, symbol, difference.unit)


def _number_rule(symbol: str, left: Operand, right: Operand, scope: Scope) -> Rule:
    if symbol == "^":
        return _power_rule(left, right, scope)
    if symbol in "*/":
        factor, unit = left.unit.times(right.unit if symbol == "*" else right.unit.inverse())
        combine = operator.mul if symbol == "*" else operator.truediv
        return Rule("number", lambda a, b: combine(a, b) * factor, unit, takes_terms=True)
    unit = common_unit(_VERBS.get(symbol, "compare"), [left, right], scope)
    to_left, to_right = left.unit.size / unit.size, right.unit.size / unit.size
    if symbol in _ORDERS:
        return Rule("flag", lambda a, b: _compare(symbol, a * to_left, b * to_right))
    sign = 1 if symbol == "+" else -1
    percent = left.percent and right.percent
    return Rule(
        "number", lambda a, b: a * to_left + sign * b * to_right, unit, percent, takes_terms=True
    )


def _compare(symbol: str, left: float, right: float) -> bool:
    """Rounding in a unit conversion must not decide a comparison."""
    return _ORDERS[symbol](left, left if math.isclose(left, right, rel_tol=1e-12) else right)


def common_unit(verb: str, operands: Sequence[Operand], scope: Scope) -> Unit:
    """The smallest of the operands' units, which must all measure one thing."""
    first = operands[0]
    for other in operands[1:]:
        if other.unit.dimension != first.unit.dimension:
            names = [
                f"{unit} ({unit.describe()})" if unit.powers else "a number with no unit"
                for unit in (first.unit, other.unit)
            ]
            hint = mismatch_hint(first.unit, other.unit) or "both sides must measure one thing"
            if not (first.unit.powers and other.unit.powers):
                hint = f"give the plain number a unit, such as `{str(first.unit) or other.unit}`"
            elif verb == "add":
                hint += "; for whichever limit comes first, write a list: `[160_000 km, 3 year]`"
            message = f"cannot {verb} {names[0]} and {names[1]}"
            raise scope.log.report(Code.WRONG_UNIT, first.mark, message, hint, other.mark)
    return min((each.unit for each in operands), key=lambda unit: unit.size)


def _power_rule(base: Operand, exponent: Operand, scope: Scope) -> Rule:
    if exponent.unit.powers:
        message, hint = "an exponent cannot have a unit", "divide it by a value in the same unit"
        raise scope.log.report(Code.WRONG_UNIT, exponent.mark, message, hint)
    unit: Unit | None = PLAIN
    if base.unit.powers:
        power = exponent.value
        if isinstance(power, Quantity) and not power.known:
            raise Reported
        fits = isinstance(power, Quantity) and abs(power.number) <= 12
        unit = base.unit.raised(cast(Quantity, power).number) if fits else None
    if unit is None:
        message = f"{base.unit} cannot be raised to this power"
        hint = f"divide by `1 {base.unit}` first, to get a plain number"
        raise scope.log.report(Code.WRONG_UNIT, base.mark, message, hint, exponent.mark)
    if exponent.value == Quantity(1):
        return Rule("number", lambda number, _: number, unit, takes_terms=True)
    return Rule("number", math.pow, unit)


def _other_rule(symbol: str, left: Operand, right: Operand, scope: Scope) -> Rule:
    kinds = (left.kind, right.kind)
    if symbol in ("and", "or") and kinds == ("flag", "flag"):
        return Rule("flag", operator.and_ if symbol == "and" else operator.or_)
    alike = left.kind is not None and left.kind == right.kind
    if alike and symbol in (_ORDERS if left.kind == "date" else ("==", "!=")):
        return Rule("flag", _ORDERS[symbol])
    if symbol == "-" and kinds == ("date", "date"):
        return Rule("number", lambda a, b: float((a - b).days), DAY)
    if symbol in ("+", "-") and kinds == ("date", "number"):
        return _shift_rule(right, 1 if symbol == "+" else -1, scope)
    if symbol == "+" and kinds == ("number", "date"):
        shift = _shift_rule(left, 1, scope).compute
        return Rule("date", lambda amount, day: shift(day, amount))
    message = f"`{symbol}` cannot join {describe(left.value)} and {describe(right.value)}"
    hint = "arithmetic works on numbers, dates and columns; `and` and `or` join comparisons"
    if isinstance(left.value, Constraint):
        hint = "write each constraint by itself, with commas between: `[2 <= x, x <= 5]`"
    raise scope.log.report(Code.WRONG_TYPE, left.mark, message, hint, right.mark)


def _shift_rule(amount: Operand, sign: int, scope: Scope) -> Rule:
    if amount.unit.dimension != DAY.dimension:
        message = f"a date moves by calendar time, not by {amount.unit.describe()}"
        hint = mismatch_hint(amount.unit, DAY) or "use the unit `day`, `week`, `month` or `year`"
        raise scope.log.report(Code.WRONG_UNIT, amount.mark, message, hint)

    def shift(day: date, number: float) -> date:
        period = Quantity(sign * number, amount.unit).period()
        return date.fromordinal(period.after(day.toordinal()))

    return Rule("date", shift)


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
