"""Makes tree nodes as the parser reduces each rule, so that depth costs no recursion."""

import datetime
import re
import unicodedata
from typing import Any, NamedTuple

from lark import Transformer, v_args

from railmaint_dsl.diagnostics import Span
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.tree import Expr, Name

ESCAPES = {'"': '"', "\\": "\\", "n": "\n"}


class Word(NamedTuple):
    """A token of any type."""

    type: str
    text: str
    span: Span


def name_of(word: Word) -> Name:
    text = _unquoted(word) if word.type == "TEXT" else word.text
    return Name(word.span, unicodedata.normalize("NFC", text))


def _unquoted(word: Word) -> str:
    return re.sub(r"\\(.)", lambda found: ESCAPES[found[1]], word.text[1:-1])


@v_args(inline=True)
class TreeBuilder(Transformer[Any, Any]):
    def start(self, *statements: tree.Statement) -> tuple[tree.Statement, ...]:
        return statements

    def import_(self, _: Word, path: Word) -> tree.Import:
        return tree.Import(path.span, _unquoted(path))

    def let(self, _: Word, name: Word, __: Word, value: Expr) -> tree.Let:
        return tree.Let(name_of(name), value)

    def require(self, _: Word, condition: Expr, message: Word | None = None) -> tree.Require:
        return tree.Require(condition, _unquoted(message) if message else None)

    def block(self, kind: Word, name: Word | None, *body: Any) -> tree.BlockNode:
        return tree.BlockNode(name_of(kind), name_of(name) if name else None, body[1:-1])

    def field(self, name: Word, _: Word, value: Expr) -> tree.Field:
        return tree.Field(name_of(name), value)

    def arrow(self, source: Word, *rest: Any) -> tree.Arrow:
        *targets, weight = rest
        span = source.span.to((weight or targets[-1]).span)
        return tree.Arrow(span, name_of(source), tuple(map(name_of, targets)), weight)

    def invalid(self, word: Word) -> tree.Invalid:
        return tree.Invalid(word.span)

    def weighted(self, value: Expr, weight: Expr) -> tree.Binary:
        return tree.Binary(value.span.to(weight.span), "with", value, weight)

    def range_(self, low: Expr, high: Expr) -> tree.Binary:
        return tree.Binary(low.span.to(high.span), "..", low, high)

    def binary(self, left: Expr, operator: Word, right: Expr) -> tree.Binary:
        return tree.Binary(left.span.to(right.span), operator.text, left, right)

    def unary(self, operator: Word, operand: Expr) -> tree.Unary:
        return tree.Unary(operator.span.to(operand.span), operator.text, operand)

    def member(self, owner: Expr, name: Word) -> tree.Member:
        return tree.Member(owner.span.to(name.span), owner, name_of(name))

    def number(self, digits: Word, unit: Word | None) -> tree.Number:
        span = digits.span.to((unit or digits).span)
        return tree.Number(span, float(digits.text), name_of(unit) if unit else None)

    def date(self, word: Word) -> tree.Constant:
        return tree.Constant(word.span, datetime.date.fromisoformat(word.text))

    def text(self, word: Word) -> tree.Constant:
        return tree.Constant(word.span, _unquoted(word))

    def boolean(self, word: Word) -> tree.Constant:
        return tree.Constant(word.span, word.text == "true")

    def name(self, word: Word) -> Name:
        return name_of(word)

    def call(self, function: Word, *rest: Any) -> tree.Call:
        return tree.Call(function.span.to(rest[-1].span), name_of(function), rest[1:-1])

    def argument(self, name: Word | None, _: Word | None, value: Expr) -> tree.Argument:
        return tree.Argument(name_of(name) if name else None, value)

    def group(self, opener: Word, inner: Expr, closer: Word) -> tree.Group:
        return tree.Group(opener.span.to(closer.span), inner)

    def list_(self, opener: Word, *rest: Any) -> tree.ListOf:
        return tree.ListOf(opener.span.to(rest[-1].span), rest[:-1])

    def map_(self, opener: Word, *rest: Any) -> tree.MapOf:
        return tree.MapOf(opener.span.to(rest[-1].span), rest[:-1])

    def pair(self, key: Expr, value: Expr) -> tuple[Expr, Expr]:
        return key, value
