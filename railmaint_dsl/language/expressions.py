"""Evaluates one expression."""

import math
from collections.abc import Mapping
from typing import Protocol

from railmaint_dsl import limits
from railmaint_dsl.diagnostics import Code, Reported, Span, gather
from railmaint_dsl.language import operators
from railmaint_dsl.language.binding import bind_call
from railmaint_dsl.language.collections import as_column
from railmaint_dsl.language.formulas import Formula
from railmaint_dsl.language.functions import MATH_FUNCTIONS
from railmaint_dsl.language.model import Model, report_absent
from railmaint_dsl.language.operands import operand
from railmaint_dsl.language.records import Declared, Record, plain
from railmaint_dsl.language.scope import Given, Scope, unknown
from railmaint_dsl.language.unit_literals import with_unit
from railmaint_dsl.language.values import (
    Absent,
    Items,
    Located,
    Pairs,
    Range,
    Value,
    Weighted,
    describe,
    show,
)
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.layout import MAX_DEPTH
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import Quantity

ASSUMED = "assumed"
_MAX_DEPTH = 90


class NameScope(Scope, Protocol):
    def look_up(self, path: list[Name]) -> tuple[Value, int]:
        """The value of the longest declared start of a dotted path, and that start's length."""


def _are_groups(listed: Items) -> bool:
    return bool(listed.items) and all(
        isinstance(i.value, Declared | Record | Absent) for i in listed.items
    )


class Evaluator:
    def __init__(self, scope: NameScope, functions: Mapping[str, type[Model]]) -> None:
        self.scope = scope
        self.own_names: Mapping[str, Value] = {}
        """A program's variables or a table's columns, while one of its expressions is evaluated."""
        self.functions = functions
        self.assumptions: dict[Span, tuple[str, str]] = {}
        """For each `assumed(...)`: its value and its reason."""
        self._depth = 0

    def evaluate(self, given: Given) -> Value:
        if self._depth >= _MAX_DEPTH:
            message, hint = (
                f"this expression is nested more than {_MAX_DEPTH} deep",
                "name its parts with `let`",
            )
            raise self.scope.log.report(Code.TOO_DEEP, given.span, message, hint)
        self._depth += 1
        try:
            return self._evaluate(given)
        finally:
            self._depth -= 1

    def _located(self, given: Given) -> Located[Value]:
        return Located(given.span, self.evaluate(given))

    def _evaluate(self, given: Given) -> Value:
        match given:
            case Located() | tree.Constant():
                value: Value = given.value
                return value
            case tree.Number():
                return self._number(given)
            case Name() | tree.Member():
                return self._path(given)
            case tree.Group():
                return self.evaluate(given.inner)
            case tree.Unary():
                inner = operand(self._located(given.operand), self.scope)
                return operators.unary(given.operator, inner, given.span, self.scope)
            case tree.Binary():
                return self._chain(given)
            case tree.Call():
                return self._call(given)
            case tree.ListOf():
                return self._list(given)
            case tree.MapOf():
                return Pairs(tuple(gather(self._pair, given.pairs)))
        raise Reported

    def _list(self, node: tree.ListOf) -> Items:
        """Lists of lists can double with each `let`, and whatever flattens them would never end."""
        items = tuple(gather(self._located, node.items))
        inner = [item.value for item in items if isinstance(item.value, Items)]
        size, depth = (
            len(items) + sum(each.size for each in inner),
            max((each.depth for each in inner), default=0) + 1,
        )
        if size > limits.LIST_ITEMS or depth > MAX_DEPTH:
            message = (
                f"a list has up to {limits.LIST_ITEMS:,} items in all, at most {MAX_DEPTH} deep"
            )
            raise self.scope.log.report(
                Code.TOO_LARGE, node.span, message, "keep long lists in tables"
            )
        return Items(items, size, depth)

    def _pair(self, pair: tuple[tree.Expr, tree.Expr]) -> tuple[Located[Value], Located[Value]]:
        written = pair[0]
        bare = Located(written.span, written.text) if isinstance(written, Name) else written
        key, value = gather(self._located, [bare, pair[1]])
        return key, value

    def _number(self, node: tree.Number) -> Value:
        if node.unit is None:
            return Quantity(node.number)
        if divisor := self._divisor_named_like_a_unit(node):
            dividend = tree.Number(node.span, node.number, None)
            return self.evaluate(tree.Binary(node.span, "/", dividend, divisor))
        quantity = with_unit(node.number, node.unit, self.scope)
        if not math.isfinite(quantity.base):
            message = "this number is too large"
            raise self.scope.log.report(Code.BAD_LITERAL, node.span, message, "check its digits")
        return quantity

    def _divisor_named_like_a_unit(self, node: tree.Expr) -> Name | None:
        """In `12/m`, a user's own `m` wins over the metre."""
        if isinstance(node, tree.Number) and node.unit and node.unit.text.startswith("/"):
            name = node.unit.text[1:]
            is_declared = self.scope.declares_value(name) or name in self.own_names
            return Name(node.unit.span, name) if is_declared else None
        return None

    def _chain(self, node: tree.Binary) -> Value:
        """`a + b + c + ...` leans left; walking it in a loop lets it have any length."""
        steps: list[tree.Binary] = []
        first: tree.Expr = node
        while isinstance(first, tree.Binary):
            steps.append(first)
            first = first.left
        steps.reverse()
        left, *rights = gather(self._located, [first, *(step.right for step in steps)])
        for step, right in zip(steps, rights, strict=True):
            left = Located(step.span, self._step(step, left, right))
        return left.value

    def _step(self, node: tree.Binary, left: Located[Value], right: Located[Value]) -> Value:
        if node.operator == "with":
            return Weighted(left, right)
        scope = self.scope
        if node.operator == "..":
            return self._range(left, right)
        sides = {"/": [node.right], "^": [node.left, node.right]}.get(node.operator, [])
        for side in sides:
            if name := self._divisor_named_like_a_unit(side):
                message = f"`{name.text}` is both a unit and a name, so this reads two ways"
                hint = "put spaces round the `/` to divide by the name, or rename it"
                raise scope.log.report(Code.CONFLICT, side.span, message, hint)
        # A list that is written out is compared item by item, but is not for arithmetic.
        left, right = (
            as_column(side, scope)
            if node.operator in operators.COMPARISONS or getattr(side.value, "labels", None)
            else side
            for side in (left, right)
        )
        return operators.binary(node.operator, operand(left, scope), operand(right, scope), scope)

    def _range(self, low: Located[Value], high: Located[Value]) -> Range:
        scope = self.scope
        if operators.binary("<=", operand(low, scope), operand(high, scope), scope) is False:
            message, hint = "this range ends before it starts", "write the lower end first"
            raise scope.log.report(Code.OUT_OF_RANGE, low.span.to(high.span), message, hint)
        return Range(low, high)

    def _path(self, node: Name | tree.Member) -> Value:
        if path := tree.dotted_path(node):
            own = self.own_names.get(path[0].text)
            value, used = (own, 1) if own is not None else self.scope.look_up(path)
            for name in path[used:]:
                value = self.member(value, name)
            return value
        assert isinstance(node, tree.Member)
        return self.member(self.evaluate(node.owner), node.name)

    def member(self, owner: Value, name: Name) -> Value:
        if isinstance(owner, Declared | Record):
            return owner.member(name, self.scope)
        if isinstance(owner, Absent):
            raise report_absent(owner, name.span, self.scope)
        if isinstance(owner, Items) and not name.text.isdigit() and _are_groups(owner):
            return self._member_of_each(owner, name)
        members: dict[str, Value] = {}
        if isinstance(owner, Pairs):
            members = {k.value: v.value for k, v in owner.pairs if isinstance(k.value, str)}
        elif isinstance(owner, Items):
            members = {str(index): item.value for index, item in enumerate(owner.items)}
        elif isinstance(owner, Formula):
            members = owner.figures()
        if name.text in members:
            return members[name.text]
        known = [*members, *(owner.origin.fields if isinstance(owner, Model) else ())]
        message = f"{describe(owner)} has no `{name.text}`"
        known = [other for other in known if other != name.text]
        raise unknown(self.scope.log, Code.UNKNOWN_NAME, name, known, message, "remove this part")

    def _member_of_each(self, blocks: Items, name: Name) -> Items:
        def member(owner: Value) -> Value:
            if isinstance(owner, Declared):
                return self._path(tree.Member(name.span, Name(name.span, owner.block.name), name))
            return owner if isinstance(owner, Absent) else self.member(owner, name)

        labels = blocks.labels or tuple(
            item.value.block.name if isinstance(item.value, Declared) else item.span.text
            for item in blocks.items
        )
        found = gather(lambda item: Located(name.span, member(item.value)), blocks.items)
        return Items(tuple(found), len(found), labels=labels)

    def _call(self, node: tree.Call) -> Value:
        """Specs define no functions, so a call means the built-in whatever else has its name."""
        name, scope = node.function.text, self.scope
        if name in self.functions:
            made = bind_call(self.functions[name], node, scope)
            return made.as_value(scope) or made
        if name != ASSUMED and name not in MATH_FUNCTIONS:
            known = [*self.functions, *MATH_FUNCTIONS, ASSUMED]
            message = f"there is no function `{name}`"
            raise unknown(scope.log, Code.UNKNOWN_NAME, node.function, known, message)
        for named in (argument.name for argument in node.arguments if argument.name):
            message, hint = f"`{name}` takes no named values", f"remove `{named.text} =`"
            raise scope.log.report(Code.UNKNOWN_FIELD, named.span, message, hint)
        values = gather(self._located, [argument.value for argument in node.arguments])
        if name == ASSUMED:
            return self._assumed(node, [each.value for each in values])
        if name == "empty":
            values = [as_column(each, scope) for each in values]
        return MATH_FUNCTIONS[name].compute(values, node.span, scope)

    def _assumed(self, node: tree.Call, values: list[Value]) -> Value:
        match values:
            case [value] | [value, str()]:
                shown = show(plain(value)) or node.arguments[0].value.span.text
                self.assumptions[node.span] = (shown, str(values[1]) if values[1:] else "")
                return value
        message = "`assumed` takes a value and the reason for it"
        hint = 'write `assumed(6, "not confirmed by the depot")`'
        raise self.scope.log.report(Code.WRONG_TYPE, node.span, message, hint)
