"""Readers of text, dates and bare words."""

from collections.abc import Sequence
from datetime import date
from typing import TypeGuard, TypeVar

from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.scope import Given, Scope, unknown
from railmaint_dsl.language.unit_literals import named_unit, within_limits
from railmaint_dsl.language.values import Value
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import Quantity, is_unit_word

T = TypeVar("T")


def is_bare_word(given: Given, scope: Scope) -> TypeGuard[Name]:
    """A single word that no `let` gives a value."""
    return isinstance(given, Name) and not scope.declares_value(given.text)


class _OfType(Reader[T]):
    kind: type[T]

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> T:
        if not isinstance(value, self.kind):
            raise self.refuse(value, at, scope, field)
        return value


class Text(_OfType[str]):
    kind, takes = str, "a text in quotes"

    def __init__(self, example: str) -> None:
        self.example = f'"{example}"'


class Day(_OfType[date]):
    kind, takes = date, "a date"

    def __init__(self, example: str = "2025-03-01") -> None:
        self.example = example


class Flag(_OfType[bool]):
    kind, takes = bool, "`true` or `false`"

    def __init__(self, example: str) -> None:
        self.example = example

    def read(self, given: Given, scope: Scope, field: str) -> bool:
        if is_bare_word(given, scope) and given.text.lower() in ("yes", "no", "true", "false"):
            message = f"`{field}` takes {self.takes}, not `{given.text}`"
            hint = f"write `{str(given.text.lower() in ('yes', 'true')).lower()}`"
            raise scope.log.report(Code.WRONG_TYPE, given.span, message, hint)
        return super().read(given, scope, field)


class Word(Reader[Name]):
    """A bare word, whatever else has that name, or a text."""

    def __init__(self, takes: str, example: str) -> None:
        self.takes, self.example = takes, example

    def read(self, given: Given, scope: Scope, field: str) -> Name:
        return given if isinstance(given, Name) else super().read(given, scope, field)

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Name:
        if not isinstance(value, str):
            raise self.refuse(value, at, scope, field)
        return Name(at, value)


class Choice(Reader[str]):
    def __init__(self, options: Sequence[str]) -> None:
        self.options = options
        self.takes = " or ".join(f"`{option}`" for option in options)
        self.example = options[0]

    def read(self, given: Given, scope: Scope, field: str) -> str:
        if isinstance(given, Name) and (
            given.text in self.options or not scope.declares_value(given.text)
        ):
            return self.convert(given.text, given.span, scope, field)
        return super().read(given, scope, field)

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str:
        if not isinstance(value, str):
            raise self.refuse(value, at, scope, field)
        if value not in self.options:
            message = f"`{field}` cannot be `{value}`"
            raise unknown(scope.log, Code.UNKNOWN_NAME, Name(at, value), self.options, message)
        return value


class UnitWords(Reader[Quantity]):
    """A unit, bare (`km/day`) or with a factor (`1000 mi`), as the size of one cell."""

    takes = "a unit, with or without a factor"
    example = "km/day"

    def read(self, given: Given, scope: Scope, field: str) -> Quantity:
        words = _slashed_words(given)
        if not words or (len(words) == 1 and _is_only_a_name(words[0], scope)):
            return super().read(given, scope, field)
        quantity = Quantity(1.0, named_unit(words[0], scope))
        for word in words[1:]:
            factor, unit = quantity.unit.times(named_unit(word, scope).inverse())
            quantity = Quantity(quantity.number * factor, within_limits(unit, given.span, scope))
        return quantity

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Quantity:
        if not isinstance(value, Quantity) or not value.number > 0:
            raise self.refuse(value, at, scope, field)
        return value


def _is_only_a_name(word: Name, scope: Scope) -> bool:
    return scope.declares_value(word.text) and not is_unit_word(word.text)


def _slashed_words(given: Given) -> list[Name]:
    words = []
    while isinstance(given, tree.Binary) and given.operator == "/":
        if not isinstance(given.right, Name):
            return []
        words.append(given.right)
        given = given.left
    return [given, *reversed(words)] if isinstance(given, Name) else []
