"""Maps from places to volumes or costs, written out or from two columns."""

import unicodedata
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from railmaint_dsl.blocks.rows import one_table
from railmaint_dsl.diagnostics import Code, Span, gather
from railmaint_dsl.language.binding import report_duplicate
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.readers.formulas import Cell, Moving, Series
from railmaint_dsl.language.readers.numbers import Amount
from railmaint_dsl.language.readers.structures import pairs_of
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import Column, Located, Pairs
from railmaint_dsl.spelling import text_key
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import PLAIN


class Place(NamedTuple):
    name: Name
    value: Cell
    span: Span
    """Where the value is."""


class Places(Reader[dict[str, Place]]):
    def __init__(self, amount: Amount, values: str, example: str) -> None:
        self.single, self.per_row, self.example = Moving(amount), Moving(amount, True), example
        self.takes = f"a map from places to {values}, or from a column of places to a column"

    def read(self, given: Given, scope: Scope, field: str) -> dict[str, Place]:
        pairs = pairs_of(self, given, scope, field)
        places: dict[str, Place] = {}
        seen: dict[str, Span] = {}
        for place in chain.from_iterable(gather(lambda p: self._pair(*p, scope, field), pairs)):
            span, name = place.name
            if (key := text_key(name)) in seen:
                raise report_duplicate(scope.log, f"`{field}` gives `{name}`", span, seen[key])
            places[name], seen[key] = place, span
        if not places:
            hint = f"for example: {self.example}"
            raise scope.log.report(Code.OUT_OF_RANGE, given.span, f"`{field}` is empty", hint)
        return places

    def _pair(self, key: Given, given: Given, scope: Scope, field: str) -> list[Place]:
        names = key.text if isinstance(key, Name) else scope.evaluate(key)
        if isinstance(names, Column) and names.kind == "text":
            values = self.per_row.read(given, scope, field)
            one_table([Located(key.span, names), Located(given.span, values.column)], scope)
            spans = [names.locate(row)[0] for row in range(len(names.cells))]
            labels = need_names(names, scope)
        elif isinstance(names, str) and names.strip():
            values, spans, labels = self.single.read(given, scope, field), [key.span], [names]
        else:
            message = f"the keys of `{field}` are names, or a column of text"
            hint = f"for example: {self.example}"
            raise scope.log.report(Code.WRONG_TYPE, key.span, message, hint)
        values.need("a number", scope)
        return [
            Place(
                Name(span, unicodedata.normalize("NFC", label)),
                values.at(row) or 0.0,
                values.span_of(row),
            )
            for row, (span, label) in enumerate(zip(spans, labels, strict=True))
        ]


def need_names(column: Column, scope: Scope) -> Sequence[str]:
    Series(column.locate(0)[0], PLAIN, column.cells, column).need("a place's name", scope)
    return column.cells


class Penalties(Reader[Place | dict[str, Place]]):
    """One cost for every place, or a cost for each."""

    def __init__(self, amount: Amount) -> None:
        self._places = Places(amount, "money", "{ north: 900 UAH }")
        self.takes, self.example = "money, or a map from places to money", amount.example

    def read(self, given: Given, scope: Scope, field: str) -> Place | dict[str, Place]:
        if isinstance(given, tree.MapOf) or isinstance(scope.evaluate(given), Pairs):
            return self._places.read(given, scope, field)
        cost = self._places.single.read(given, scope, field)
        return Place(Name(given.span, ""), cost.at(0) or 0.0, given.span)
