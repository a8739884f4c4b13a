"""Arithmetic and comparisons, as rules that hold alike for values, columns and formulas.

An operator first settles its result's kind and unit from those of its operands. Only then
does it touch numbers, so a unit mistake is found even where a number is not solved yet.
"""

import math
import operator
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache, partial
from typing import Any, cast

from railmaint_dsl import limits
from railmaint_dsl.diagnostics import Code, Reported, Span
from railmaint_dsl.diagnostics.wording import nearest, shortened
from railmaint_dsl.language.formulas import Constraint, Formula
from railmaint_dsl.language.operands import Operand, Rule, apply
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.unit_literals import mismatch_hint, within_limits
from railmaint_dsl.language.values import Column, Value, describe
from railmaint_dsl.spelling import text_key, text_keys
from railmaint_dsl.units import DAY, PLAIN, Quantity, Unit

_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_MOST_CODES = 1000
COMPARISONS = frozenset(_ORDERS)
_VERBS = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "^": "raise"}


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
        within_limits(rule.unit, left.span.to(right.span), scope)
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
            elif [power for _, power in first.unit.dimension ^ other.unit.dimension] == [-1]:
                hint = "one side is a rate: multiply it by a time or a use, as in `2 day * rate`"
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
        fits = isinstance(power, Quantity) and abs(power.number) <= limits.UNIT_POWER
        unit = base.unit.raised(cast(Quantity, power).number) if fits else None
    if unit is None:
        message = f"{base.unit} cannot be raised to this power"
        hint = f"a unit's power is whole, up to {limits.UNIT_POWER}; divide by `1 {base.unit}`"
        raise scope.log.report(Code.WRONG_UNIT, base.mark, message, hint, exponent.mark)
    if exponent.value == Quantity(1):
        return Rule("number", lambda number, _: number, unit, takes_terms=True)
    return Rule("number", math.pow, unit)


def _other_rule(symbol: str, left: Operand, right: Operand, scope: Scope) -> Rule:
    kinds = (left.kind, right.kind)
    if symbol in ("and", "or") and kinds == ("flag", "flag"):
        return Rule("flag", partial(_joined, symbol == "or"), skips_empty=True)
    if symbol in ("==", "!=") and kinds == ("text", "text"):
        return _text_rule(symbol == "==", left, right, scope)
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


def _joined(deciding: bool, left: bool | None, right: bool | None) -> bool | None:
    """An empty cell matters only where the other side leaves the outcome open."""
    return deciding if deciding in (left, right) else None if None in (left, right) else left


def _text_rule(is_equal: bool, left: Operand, right: Operand, scope: Scope) -> Rule:
    """Case, spacing and look-alike letters do not matter. An empty cell equals `""`."""
    for text, column in ((left, right.value), (right, left.value)):
        if isinstance(text.value, str) and text.value and isinstance(column, Column):
            _warn_of_near_miss(text.value, text.span, column, scope)
    key = cache(text_key)
    return Rule(
        "flag",
        lambda a, b: (key(a or "") == key(b or "")) is is_equal,
        skips_empty="" in (left.value, right.value),
    )


def _warn_of_near_miss(text: str, at: Span, column: Column, scope: Scope) -> None:
    values = sorted(set(filter(None, column.cells)))
    if (
        len(values) <= _MOST_CODES
        and text_key(text) not in text_keys(values)
        and (meant := nearest(text, values, 0.8))
    ):
        message = f'no cell of this column is "{shortened(text)}"'
        scope.log.report(Code.DOUBTFUL_MEANING, at, message, f'did you mean "{shortened(meant)}"?')


def _shift_rule(amount: Operand, sign: int, scope: Scope) -> Rule:
    if amount.unit.dimension != DAY.dimension:
        message = f"a date moves by calendar time, not by {amount.unit.describe()}"
        hint = mismatch_hint(amount.unit, DAY) or "use the unit `day`, `week`, `month` or `year`"
        raise scope.log.report(Code.WRONG_UNIT, amount.mark, message, hint)

    def shift(day: date, number: float) -> date:
        period = Quantity(sign * number, amount.unit).period()
        return date.fromordinal(period.after(day.toordinal()))

    return Rule("date", shift)
