"""Readers of lists, maps, columns, and of other blocks and calls."""

from collections.abc import Callable, Hashable, Sequence
from itertools import chain, pairwise
from typing import Any, Generic, NamedTuple, TypeVar

from railmaint_dsl.diagnostics import Code, Span, gather
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.language.binding import report_duplicate
from railmaint_dsl.language.model import Model, Reader
from railmaint_dsl.language.readers.numbers import Amount
from railmaint_dsl.language.readers.words import is_bare_word
from railmaint_dsl.language.records import Declared, Record
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import CellKind, Column, Items, Located, Pairs, Range, Value
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import Quantity

T = TypeVar("T")
M = TypeVar("M", bound=Model)


class OneOrMore(Reader[tuple[T, ...]]):
    """A list, or a single item without brackets. No two items may share an `identity`."""

    def __init__(
        self,
        each: Reader[T],
        identity: Callable[[T], Hashable] | None = None,
        may_be_empty: bool = False,
    ) -> None:
        self.each, self.identity, self.may_be_empty = each, identity, may_be_empty
        self.takes = f"{each.takes}, or a list of them"
        self.example = each.example

    def read(self, given: Given, scope: Scope, field: str) -> tuple[T, ...]:
        items = self._items(given, scope)
        if not items and not self.may_be_empty:
            message, hint = f"`{field}` cannot be an empty list", f"give {self.each.takes}"
            raise scope.log.report(Code.OUT_OF_RANGE, given.span, message, hint)
        values = gather(lambda item: self.each.read(item, scope, field), items)
        seen: dict[Hashable, Span] = {}
        for item, value in zip(items, values, strict=True) if self.identity else ():
            assert self.identity
            if (identity := self.identity(value)) in seen:
                raise report_duplicate(
                    scope.log, f"`{field}` gives {identity}", item.span, seen[identity]
                )
            seen[identity] = item.span
        return tuple(values)

    def _items(self, given: Given, scope: Scope) -> Sequence[Given]:
        if isinstance(given, tree.ListOf):
            return given.items
        if is_bare_word(given, scope) or isinstance(given, tree.Binary):
            return [given]
        value = scope.evaluate(given)
        return value.items if isinstance(value, Items) else [Located(given.span, value)]


class Between(Reader[tuple[T, T]]):
    """The two ends of a range."""

    def __init__(self, each: Reader[T], takes: str, example: str) -> None:
        self.each, self.takes, self.example = each, takes, example

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> tuple[T, T]:
        if not isinstance(value, Range):
            raise self.refuse(value, at, scope, field)
        low, high = gather(lambda end: self.each.read(end, scope, field), value)
        return low, high


class Later(Reader[Given]):
    """Keeps an expression until the block knows the names that it brings into it."""

    def __init__(self, takes: str, example: str) -> None:
        self.takes, self.example = takes, example

    def read(self, given: Given, scope: Scope, field: str) -> Given:
        return given


class Entry(NamedTuple, Generic[T]):
    key: Name
    value: T


class Keyed(Reader[dict[str, Entry[T]]]):
    """A map from bare words."""

    def __init__(self, each: Reader[T], takes: str, example: str) -> None:
        self.each, self.takes, self.example = each, takes, example

    def read(self, given: Given, scope: Scope, field: str) -> dict[str, Entry[T]]:
        keys: dict[str, Span] = {}

        def entry(pair: tuple[Given, Given]) -> Entry[T]:
            key = self._key(pair[0], scope, field)
            if key.text in keys:
                what = f"`{field}` gives `{key.text}`"
                raise report_duplicate(scope.log, what, key.span, keys[key.text])
            keys[key.text] = key.span
            return Entry(key, self.each.read(pair[1], scope, field))

        return {
            found.key.text: found for found in gather(entry, pairs_of(self, given, scope, field))
        }

    def _key(self, given: Given, scope: Scope, field: str) -> Name:
        if isinstance(given, Name):
            return given
        if not isinstance(key := scope.evaluate(given), str):
            message = f"the keys of `{field}` are names"
            hint = f"for example: {self.example}"
            raise scope.log.report(Code.WRONG_TYPE, given.span, message, hint)
        return Name(given.span, key)


class Made(Reader[M]):
    """Another block by its name, or the value of a function such as `weibull(...)`."""

    def __init__(self, model: type[M], takes: str = "", example: str = "") -> None:
        self.model, self.example = model, example
        self.takes = takes or f"the name of a `{model.word}`"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> M:
        found: object = value
        if isinstance(value, Declared):
            found = value.block
        elif isinstance(value, Record):
            found = value.stands_for
        if not isinstance(found, self.model):
            raise self.refuse(value, at, scope, field)
        return found


class Solved(Reader[Declared]):
    """A block with its results. Its kind is given as a word, so that its module is not imported."""

    def __init__(self, word: str, example: str) -> None:
        self.word, self.takes, self.example = word, f"the name of a `{word}`", example

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Declared:
        if not isinstance(value, Declared) or value.block.word != self.word:
            raise self.refuse(value, at, scope, field)
        return value


def blocks_of(model: type[Model], example: str = "") -> OneOrMore[Any]:
    return OneOrMore(Made(model, example=example), lambda block: f"`{block.origin.path}`")


class ByBlock(Reader[tuple[tuple[M, T], ...]]):
    """A map whose keys are blocks. A list of blocks, as a key, gives them all one value."""

    def __init__(self, model: type[M], each: Reader[T], values: str, example: str) -> None:
        self.keys, self.each, self.example = blocks_of(model), each, example
        self.takes = f"a map from `{model.word}` blocks to {values}"

    def read(self, given: Given, scope: Scope, field: str) -> tuple[tuple[M, T], ...]:
        seen: dict[str, Span] = {}

        def entries(pair: tuple[Given, Given]) -> list[tuple[M, T]]:
            key = pair[0]
            if isinstance(key, Located) and isinstance(key.value, str):
                key = Name(key.span, key.value)
            blocks = self.keys.read(key, scope, field)
            for path in (block.origin.path for block in blocks):
                if (first := seen.setdefault(path, key.span)) != key.span:
                    raise report_duplicate(scope.log, f"`{field}` gives `{path}`", key.span, first)
            value = self.each.read(pair[1], scope, field)
            return [(block, value) for block in blocks]

        return tuple(chain.from_iterable(gather(entries, pairs_of(self, given, scope, field))))


class Point(NamedTuple, Generic[T]):
    span: Span
    age: Quantity
    value: T


class Points(Reader[tuple[Point[T], ...]]):
    """A map whose keys are ages of one measure, none less than the one before."""

    def __init__(self, age: Amount, each: Reader[T], values: str, example: str) -> None:
        self.age, self.each = age, each
        self.takes, self.example = f"a map from ages to {values}", example

    def read(self, given: Given, scope: Scope, field: str) -> tuple[Point[T], ...]:
        def point(pair: tuple[Given, Given]) -> Point[T]:
            age, value = self.age.read(pair[0], scope, field), self.each.read(pair[1], scope, field)
            return Point(pair[0].span.to(pair[1].span), age, value)

        if not (points := gather(point, pairs_of(self, given, scope, field))):
            hint = f"for example: {self.example}"
            raise scope.log.report(Code.OUT_OF_RANGE, given.span, f"`{field}` is empty", hint)
        for before, after in pairwise(points):
            is_alike = before.age.unit.dimension == after.age.unit.dimension
            if not is_alike or after.age.base < before.age.base:
                code = Code.OUT_OF_RANGE if is_alike else Code.WRONG_UNIT
                message = f"an age of {after.age} cannot follow one of {before.age}"
                hint = "give the ages in one measure, from the least to the greatest"
                raise scope.log.report(code, after.span, message, hint)
        return tuple(points)


def pairs_of(
    reader: Reader[Any], given: Given, scope: Scope, field: str
) -> Sequence[tuple[Given, Given]]:
    if isinstance(given, tree.MapOf):
        return given.pairs
    if isinstance(value := scope.evaluate(given), Pairs):
        return value.pairs
    raise reader.refuse(value, given.span, scope, field)


class PerRow(Reader[Located[Any]]):
    """One value for all rows, or a column with a value for each."""

    def __init__(self, single: Reader[Any], kind: CellKind) -> None:
        self.single, self.kind = single, kind
        self.takes = f"{single.takes}, as one value or a column"
        self.example = single.example

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Located[Any]:
        if not isinstance(value, Column):
            return Located(at, self.single.convert(value, at, scope, field))
        if value.kind != self.kind:
            message = f"`{field}` takes {self.single.takes}, but this is {value.describe()}"
            hint = f"read the column with `{self.kind}(...)` in its table"
            raise scope.log.report(Code.WRONG_TYPE, at, message, hint)
        if isinstance(self.single, Amount):
            self._check_cells(self.single, value, at, scope, field)
        return Located(at, value)

    @staticmethod
    def _check_cells(amount: Amount, column: Column, at: Span, scope: Scope, field: str) -> None:
        if not column.unit.powers:
            message = f"`{field}` takes {amount.takes}, but this column has no unit"
            unit = amount.example.partition(" ")[2]
            hint = f'give the column one in its table: `number("header", unit = {unit})`'
            raise scope.log.report(Code.WRONG_UNIT, at, message, hint)
        amount.check_unit(column.unit, at, scope, field)
        size, filled = column.unit.size, [cell for cell in column.cells if cell is not None]
        if not any(amount.complaint(end(filled, default=1) * size) for end in (min, max)):
            return
        faults = [
            (row, f"`{field}` {complaint}")
            for row, cell in enumerate(column.cells)
            if cell is not None and (complaint := amount.complaint(cell * size))
        ]
        if faults:
            raise report_rows(scope.log, Code.BAD_CELL, column.locate, faults, "correct the cell")
