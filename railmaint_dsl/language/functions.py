"""The built-in mathematical functions. All of them also work on columns."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from railmaint_dsl.diagnostics import Code, Reported, Span, gather
from railmaint_dsl.language import collections
from railmaint_dsl.language.operands import Operand, Rule, apply, operand
from railmaint_dsl.language.operators import common_unit
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Absent, CellKind, Column, Items, Located, Value, describe
from railmaint_dsl.units import PLAIN, Quantity

Given = Sequence[Located[Value]]


class MathFunction(NamedTuple):
    form: str
    description: str
    compute: Callable[[Given, Span, Scope], Value]


def _on_operands(
    compute: Callable[[Sequence[Operand], Span, Scope], Value], given: Given, at: Span, scope: Scope
) -> Value:
    return compute(gather(lambda each: operand(each, scope), given), at, scope)


def _extreme(pick: Callable[..., Any], given: Sequence[Operand], at: Span, scope: Scope) -> Value:
    if len(given) == 1 and isinstance(given[0].value, Items):
        listed = given[0].value
        # Of the results of several blocks, those that do not exist are passed over.
        items = (i for i in listed.items if not (listed.labels and isinstance(i.value, Absent)))
        given = [operand(item, scope) for item in items]
    name = pick.__name__
    if not given:
        raise scope.log.report(
            Code.MISSING_FIELD, at, f"`{name}` has nothing to choose from", f"write `{name}(a, b)`"
        )
    first = given[0]
    for each in given:
        if each.kind != first.kind or each.kind not in ("number", "date"):
            message = f"`{name}` takes numbers alone or dates alone, not {describe(each.value)}"
            raise scope.log.report(Code.WRONG_TYPE, each.span, message, "give values of one kind")
    unit = common_unit("compare", given, scope)
    if len(given) == 1 and isinstance(first.value, Column):
        return _of_column(pick, first.value, at, scope)
    quantities = [each.value for each in given if isinstance(each.value, Quantity)]
    if len(quantities) == len(given) and all(each.known for each in quantities):
        # The winner keeps its unit, so that `3 year` still follows the calendar.
        winner: Quantity = pick(quantities, key=lambda each: each.base)
        return winner
    factors = [each.unit.size / unit.size for each in given]

    def of_row(*cells: Any) -> Any:
        pairs = zip(cells, factors, strict=True)
        return pick((c if f == 1 else c * f for c, f in pairs if c is not None), default=None)

    kind: CellKind = "date" if first.kind == "date" else "number"
    return apply(Rule(kind, of_row, unit, skips_empty=True), given, at, scope)


def _of_column(pick: Callable[..., Any], column: Column, at: Span, scope: Scope) -> Value:
    best = pick((cell for cell in column.cells if cell is not None), default=None)
    if best is None:
        message = "every cell of this column is empty"
        raise scope.log.report(Code.NO_RESULT, at, message, "check that it is the right column")
    return Quantity(best, column.unit, column.is_share) if column.kind == "number" else best


def _of_one(
    compute: Callable[[float], float], given: Sequence[Operand], at: Span, scope: Scope
) -> Value:
    name = compute.__name__
    if len(given) != 1 or given[0].kind != "number":
        message = f"`{name}` takes one number, or one column of numbers"
        raise scope.log.report(Code.WRONG_TYPE, at, message, f"write `{name}(x)`")
    written = given[0].unit
    unit = written.raised(0.5) if name == "sqrt" else None if written.powers else PLAIN
    if unit is None:
        message = f"`{name}` of a value in {written} has no unit that rms can name"
        hint = "divide it by a value in the same unit first"
        raise scope.log.report(Code.WRONG_UNIT, given[0].mark, message, hint)
    return apply(Rule("number", compute, unit), given, at, scope)


def _empty(given: Sequence[Operand], at: Span, scope: Scope) -> Value:
    if given and isinstance(unsolved := given[0].value, Quantity) and not unsolved.known:
        raise Reported
    if len(given) != 1 or not isinstance(given[0].value, Column):
        hint = "write `empty(register.retired)`"
        raise scope.log.report(Code.WRONG_TYPE, at, "`empty` takes one column", hint)
    return apply(Rule("flag", lambda cell: cell is None, skips_empty=True), given, at, scope)


_EXTREME = (
    "The {} of some numbers or dates, of a list, or of one column. With a column and other "
    "values it works row by row and passes over empty cells."
)
_OF_ROWS: dict[str, tuple[str, str, Callable[..., Value]]] = {
    "min": ("min(a, b, ...)", _EXTREME.format("least"), partial(_extreme, min)),
    "max": ("max(a, b, ...)", _EXTREME.format("greatest"), partial(_extreme, max)),
    "sqrt": ("sqrt(x)", "The square root.", partial(_of_one, math.sqrt)),
    "exp": ("exp(x)", "e to the power of a plain number.", partial(_of_one, math.exp)),
    "log": ("log(x)", "The natural logarithm of a plain number.", partial(_of_one, math.log)),
    "empty": ("empty(column)", "For each row, whether its cell is empty.", _empty),
}
MATH_FUNCTIONS = {
    name: MathFunction(form, description, partial(_on_operands, compute))
    for name, (form, description, compute) in _OF_ROWS.items()
} | {
    "all": MathFunction(
        "all(conditions)",
        "Whether each holds. An empty one does not.",
        partial(collections.over_flags, all),
    ),
    "any": MathFunction(
        "any(conditions)", "Whether at least one holds.", partial(collections.over_flags, any)
    ),
    "count": MathFunction(
        "count(collection)",
        "How many of its conditions hold, or else how many of its items are not empty.",
        collections.count,
    ),
    "sum": MathFunction(
        "sum(numbers, conditions)",
        "Their sum, passing over empty ones. With conditions, of those for which they hold.",
        collections.total,
    ),
}
