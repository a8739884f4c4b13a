"""Declared blocks and their results as values, so that one block can feed another.

While checking, nothing is solved. A result is then known by its type alone, which is
enough to check names and units.
"""

import math
import types
import typing
from collections.abc import Mapping
from datetime import date
from typing import Any

from railmaint_dsl.diagnostics import Code, Reported
from railmaint_dsl.language.many import Many
from railmaint_dsl.language.model import BlockBase, In, Result
from railmaint_dsl.language.scope import Scope, unknown
from railmaint_dsl.language.values import Absent, Described, Value
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import BASE_UNITS, PLAIN, Quantity, Unit

UNSOLVED: Any = object()


class Record(Described):
    """A part of a block's results. `stands_for` is the input of the same name, if any."""

    def __init__(
        self, block: BlockBase, path: str, shape: Any, data: Any, unit: In | None = None
    ) -> None:
        self.block = block
        self.path = path
        self.shape = shape
        self.data = data
        self.unit = unit
        self.stands_for: object = None

    def describe(self) -> str:
        return f"the group of results `{self.path}`"

    def member(self, name: Name, scope: Scope) -> Value:
        shape, unit = self._shape_of(name, scope)
        path = f"{self.path}.{name.text}"
        data = self._data_of(name, scope)
        if data is None:
            return Absent(path)
        if shape in (float, int):
            number = math.nan if data is UNSOLVED else float(data)
            if unit and "key" in unit.formula and name.text not in BASE_UNITS.values():
                raise self._lacks(name, dict.fromkeys(BASE_UNITS.values()), scope)
            return Quantity(number, self._unit(unit, name, scope), unit == In("%"))
        if shape in (str, bool, date) or typing.get_origin(shape) is typing.Literal:
            if data is UNSOLVED:
                raise Reported
            return typing.cast(Value, data)
        return Record(self.block, path, shape, data, unit)

    def _shape_of(self, name: Name, scope: Scope) -> tuple[Any, In | None]:
        if typing.get_origin(self.shape) in (dict, list, Many):
            return _without_none(typing.get_args(self.shape)[-1]), self.unit
        fields = self.shape.model_fields
        if name.text not in fields:
            raise self._lacks(name, fields, scope)
        info = fields[name.text]
        unit = next((note for note in info.metadata if isinstance(note, In)), self.unit)
        return _without_none(info.annotation), unit

    def _data_of(self, name: Name, scope: Scope) -> Any:
        if self.data is UNSOLVED:
            return UNSOLVED
        if isinstance(self.data, Result):
            return getattr(self.data, name.text)
        keyed = self.data
        if isinstance(keyed, list):
            keyed = {str(index): item for index, item in enumerate(keyed)}
        if name.text not in keyed:
            raise self._lacks(name, keyed, scope)
        return keyed[name.text]

    def _lacks(self, name: Name, known: Mapping[str, Any], scope: Scope) -> Reported:
        message = f"`{self.path}` has no `{name.text}`"
        return unknown(scope.log, Code.UNKNOWN_NAME, name, known, message)

    def _unit(self, unit: In | None, name: Name, scope: Scope) -> Unit:
        if unit is None or unit.formula == "%":
            return PLAIN
        top, *under = (self._named_unit(word, name, scope) for word in unit.formula.split("/"))
        for each in under:
            top = top.times(each.inverse())[1]
        return top

    def _named_unit(self, word: str, name: Name, scope: Scope) -> Unit:
        if not word:
            return PLAIN
        if word == "key":
            return Unit.named(name.text)
        if word == "unit":
            return self.block.own_unit() or PLAIN
        return Unit.named(scope.setting("currency", name.span) if word == "money" else word)


def _without_none(shape: Any) -> Any:
    if typing.get_origin(shape) in (types.UnionType, typing.Union):
        return next(arg for arg in typing.get_args(shape) if arg is not type(None))
    return shape


def is_group(results: type[Result], name: str) -> bool:
    info = results.model_fields.get(name)
    shape = _without_none(info.annotation) if info else None
    return isinstance(shape, type) and issubclass(shape, Result)


class Declared(Described):
    """A top-level block, with what it offers to expressions."""

    def __init__(self, block: BlockBase, scope: Scope, solving: bool) -> None:
        self.block = block
        self.value = block.as_value(scope)
        members = block.members(scope)
        self.result: Result = block.solve(scope) if solving else UNSOLVED
        self.members = {**members, **block.offered(scope, solving)}

    def describe(self) -> str:
        return self.block.describe()

    def member(self, name: Name, scope: Scope) -> Value:
        block = self.block
        if name.text in self.members:
            if self.members[name.text] is UNSOLVED:
                raise Reported
            return self.members[name.text]
        results = block.result_type.model_fields
        if name.text in results:
            found = Record(block, block.name, block.result_type, self.result).member(name, scope)
            if isinstance(found, Record):
                found.stands_for = block.input_behind(name.text)
            return found
        known = [*self.members, *block.origin.fields, *results]
        message = f"{block.describe()} has no `{name.text}`"
        raise unknown(scope.log, Code.UNKNOWN_NAME, name, dict.fromkeys(known), message)


def plain(value: Value) -> Value:
    """A block that stands for a value, such as a `cost` for its sum, as that value."""
    return value.value if isinstance(value, Declared) and value.value is not None else value
