"""The syntax tree."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from railmaint_dsl.diagnostics import Span


class Name(NamedTuple):
    span: Span
    text: str


class Number(NamedTuple):
    span: Span
    number: float
    unit: Name | None


class Constant(NamedTuple):
    """A date, a text or a truth value."""

    span: Span
    value: datetime.date | str | bool


class Member(NamedTuple):
    span: Span
    owner: Expr
    name: Name


class Unary(NamedTuple):
    span: Span
    operator: str
    operand: Expr


class Binary(NamedTuple):
    """Arithmetic, a comparison, `and`, `or`, `..` or `with`."""

    span: Span
    operator: str
    left: Expr
    right: Expr


class Group(NamedTuple):
    span: Span
    inner: Expr


class Argument(NamedTuple):
    name: Name | None
    value: Expr


class Call(NamedTuple):
    span: Span
    function: Name
    arguments: tuple[Argument, ...]


class ListOf(NamedTuple):
    span: Span
    items: tuple[Expr, ...]


class MapOf(NamedTuple):
    span: Span
    pairs: tuple[tuple[Expr, Expr], ...]


class Invalid(NamedTuple):
    """Stands in for text whose error has been reported."""

    span: Span


Expr: TypeAlias = (
    Name | Number | Constant | Member | Unary | Binary | Group | Call | ListOf | MapOf | Invalid
)


class Field(NamedTuple):
    name: Name
    value: Expr


class Arrow(NamedTuple):
    span: Span
    source: Name
    targets: tuple[Name, ...]
    weight: Expr | None


class BlockNode(NamedTuple):
    kind: Name
    name: Name | None
    entries: tuple[Field | Arrow | BlockNode | Invalid, ...]

    @property
    def span(self) -> Span:
        return self.kind.span.to((self.name or self.kind).span)


class Let(NamedTuple):
    name: Name
    value: Expr


class Import(NamedTuple):
    span: Span
    path: str


class Require(NamedTuple):
    condition: Expr
    message: str | None


class Broken(NamedTuple):
    """A statement that did not parse. Uses of its names are not errors of their own."""

    names: tuple[str, ...]
    may_import: bool = False


Statement: TypeAlias = Import | Let | Require | BlockNode | Broken


def children(node: Expr) -> tuple[Expr, ...]:
    match node:
        case Member(_, inner, _) | Unary(_, _, inner) | Group(_, inner):
            return (inner,)
        case Binary(_, _, left, right):
            return left, right
        case Call(_, _, arguments):
            return tuple(argument.value for argument in arguments)
        case ListOf(_, items):
            return items
        case MapOf(_, pairs):
            return tuple(side for pair in pairs for side in pair)
    return ()


def expressions(block: BlockNode) -> Iterator[Expr]:
    for entry in block.entries:
        if isinstance(entry, Field):
            yield entry.value
        elif isinstance(entry, Arrow) and entry.weight:
            yield entry.weight
        elif isinstance(entry, BlockNode):
            yield from expressions(entry)


def dotted_path(node: Expr) -> list[Name] | None:
    """`a.b.c` as its names, or None if it is any other expression."""
    names = []
    while isinstance(node, Member):
        names.append(node.name)
        node = node.owner
    return [node, *reversed(names)] if isinstance(node, Name) else None


def names_of(path: Expr) -> list[Name]:
    return dotted_path(path) or []


def paths_in(expression: Expr) -> Iterator[Expr]:
    """Each whole dotted path or lone word in it, from left to right. A map's bare keys are none."""
    pending = [expression]
    while pending:
        if dotted_path(node := pending.pop()):
            yield node
        elif isinstance(node, MapOf):
            sides = [s for key, value in node.pairs for s in (key, value)[isinstance(key, Name) :]]
            pending += reversed(sides)
        else:
            pending += reversed(children(node))


def all_in(expression: Expr) -> Iterator[Expr]:
    """It and all its parts, in no order."""
    pending = [expression]
    while pending:
        yield (node := pending.pop())
        pending += children(node)
