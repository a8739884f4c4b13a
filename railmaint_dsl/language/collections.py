"""Lists, maps and groups of results as columns, and the functions that sum a column up."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from railmaint_dsl.diagnostics import Code, Reported, Span
from railmaint_dsl.language.operands import Operand, different_tables, operand
from railmaint_dsl.language.records import Record, plain
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import (
    Absent,
    CellKind,
    Column,
    Items,
    Located,
    Pairs,
    Value,
    describe,
)
from railmaint_dsl.units import PLAIN, Quantity

_KINDS: dict[type, CellKind] = {Quantity: "number", bool: "flag", str: "text", date: "date"}


def as_column(given: Located[Value], scope: Scope) -> Located[Value]:
    """A list or a map of like values as a column. Anything else stays as it is."""
    at, value = given
    if isinstance(value, Pairs):
        labels = tuple(str(key.value) for key, _ in value.pairs)
        value = Items(tuple(item for _, item in value.pairs), labels=labels)
    if not isinstance(value, Items):
        return given
    items = [plain(item.value) for item in value.items]
    kinds = {type(item) for item in items} - {Absent}
    if len(kinds) > 1 or not kinds <= _KINDS.keys():
        return given
    amounts = [
        Located(i.span, x)
        for i, x in zip(value.items, items, strict=True)
        if isinstance(x, Quantity)
    ]
    unit = next(
        (x.unit for x in [*(a.value for a in amounts), *items] if isinstance(x, Quantity | Absent)),
        PLAIN,
    )
    for span, other in (each for each in amounts if each.value.unit.dimension != unit.dimension):
        message = f"{describe(other)} cannot be taken together with {describe(amounts[0].value)}"
        raise scope.log.report(Code.WRONG_UNIT, span, message, "give values of one kind")
    if not all(each.value.known for each in amounts):
        return Located(at, Quantity(math.nan, unit))
    cells = [
        x.in_unit(unit) if isinstance(x, Quantity) else None if isinstance(x, Absent) else x
        for x in items
    ]
    names = value.labels or tuple(" ".join(item.span.text.split()) for item in value.items)
    kind = _KINDS[kinds.pop()] if kinds else "number"
    column = Column.of_results(f"[{', '.join(names)}]", cells, kind, unit, names, at)
    column.is_share = bool(amounts) and all(each.value.percent for each in amounts)
    return Located(at, column)


def _column(name: str, given: Located[Value], scope: Scope, kind: CellKind | None) -> Operand:
    """A single number or flag counts as a collection of one."""
    single = isinstance(plain(given.value), Quantity | bool)
    found = operand(
        as_column(Located(given.span, Items((given,))) if single else given, scope), scope
    )
    is_empty = isinstance(found.value, Column) and all(c is None for c in found.value.cells)
    if not isinstance(found.value, Column | Quantity) or (
        kind and found.kind != kind and not is_empty
    ):
        wanted = {"flag": "conditions", "number": "numbers", None: "values"}[kind]
        message = f"`{name}` takes a collection of {wanted}, but this is {describe(found.value)}"
        raise scope.log.report(
            Code.WRONG_TYPE, given.span, message, f"for example: {EXAMPLES[name]}"
        )
    return found


def _cells(found: Operand) -> Sequence[Any]:
    if not isinstance(found.value, Column):
        raise Reported
    return found.value.cells


def _one(name: str, given: Sequence[Located[Value]], at: Span, scope: Scope) -> Located[Value]:
    if len(given) != 1:
        message = f"`{name}` takes one collection"
        raise scope.log.report(Code.WRONG_TYPE, at, message, f"for example: {EXAMPLES[name]}")
    return given[0]


def over_flags(
    test: Callable[[Sequence[Any]], bool], given: Sequence[Located[Value]], at: Span, scope: Scope
) -> Value:
    """An empty cell shows nothing to hold."""
    name = test.__name__
    return test(_cells(_column(name, _one(name, given, at, scope), scope, "flag")))


def count(given: Sequence[Located[Value]], at: Span, scope: Scope) -> Value:
    counted = _one("count", given, at, scope)
    if isinstance(counted.value, Record) and counted.value.holds_groups:
        return Quantity(counted.value.size())
    value = as_column(counted, scope).value
    if isinstance(value, Items | Pairs):
        return Quantity(float(len(value[0])))
    found = _column("count", counted, scope, None)
    if isinstance(found.value, Quantity):
        return Quantity(math.nan)
    cells = _cells(found)
    return Quantity(
        float(cells.count(True) if found.kind == "flag" else len(cells) - cells.count(None))
    )


def total(given: Sequence[Located[Value]], at: Span, scope: Scope) -> Value:
    numbers = _column(
        "sum", _one("sum", given[:1] if len(given) == 2 else given, at, scope), scope, "number"
    )
    if not isinstance(column := numbers.value, Column):
        return column
    cells = column.cells
    if given[1:]:
        chosen = _column("sum", given[1], scope, "flag")
        if isinstance(chosen.value, Column) and chosen.value.table != column.table:
            first, other = Located(numbers.span, column), Located(chosen.span, chosen.value)
            raise different_tables(first, other, scope)
        cells = [cell for cell, is_in in zip(cells, _cells(chosen), strict=True) if is_in]
    if not math.isfinite(found := sum((cell for cell in cells if cell is not None), 0.0)):
        raise scope.log.report(Code.NO_RESULT, at, "this is too large a number", "check its values")
    return Quantity(found, column.unit, column.is_share)


EXAMPLES = {
    "all": "all(plan.visits.late_days <= 7 day)",
    "any": 'any(register.kind == "tank")',
    "count": "count(wagons.overdue)",
    "sum": 'sum(plan.visits.cost, plan.visits.depot == "works")',
}
