"""Declared blocks and their results as values, so that one block can feed another.

While checking, nothing is solved. A result is then known by its type alone, which is
enough to check names and units.
"""

import math
import types
import typing
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from railmaint_dsl.diagnostics import Code, Reported, Span
from railmaint_dsl.language.many import Many
from railmaint_dsl.language.model import BlockBase, In, Result
from railmaint_dsl.language.scope import Scope, unknown
from railmaint_dsl.language.values import Absent, CellKind, Column, Described, Value
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import BASE_UNITS, PLAIN, Quantity, Unit

UNSOLVED: Any = object()


_KINDS: dict[Any, CellKind] = {
    float: "number",
    int: "number",
    str: "text",
    bool: "flag",
    date: "date",
}
_TELLING_FIELDS = ("vehicle", "level", "start", "name", "id", "origin", "source", "destination")


class _Each(NamedTuple):
    """The data of every item of a collection. None where an item has none."""

    path: str
    labels: Sequence[str]
    data: Sequence[Any]

    def taking(self, key: str) -> "_Each":
        return self._replace(
            data=[
                getattr(x, key) if isinstance(x, Result) else _keyed(x).get(key) for x in self.data
            ]
        )


def _keyed(collection: Any) -> Mapping[str, Any]:
    if isinstance(collection, list):
        return {str(index): item for index, item in enumerate(collection)}
    return collection or {}


def _labels(collection: Any) -> list[str]:
    def label(index: int, item: Any) -> str:
        told = [getattr(item, field, None) for field in _TELLING_FIELDS]
        words = [item] if isinstance(item, str) else [str(each) for each in told if each][:3]
        return " ".join(words) or f"item {index}"

    return (
        [label(*each) for each in enumerate(collection)]
        if isinstance(collection, list)
        else list(collection)
    )


def _kind_of(shape: Any) -> CellKind | None:
    return "text" if typing.get_origin(shape) is typing.Literal else _KINDS.get(shape)


def _item_shape(shape: Any) -> Any:
    """None unless it is a collection."""
    is_collection = typing.get_origin(shape) in (dict, list, Many)
    return _without_none(typing.get_args(shape)[-1]) if is_collection else None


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

    @property
    def holds_groups(self) -> bool:
        return bool(item := _item_shape(self.shape)) and not _kind_of(item)

    def size(self) -> float:
        each = self._each().data
        return math.nan if each is UNSOLVED else float(len(each.data))

    def member(self, name: Name, scope: Scope) -> Value:
        """Of a collection of groups, a member that they all have is that of each."""
        item = _item_shape(self.shape)
        is_key = isinstance(self.data, Mapping) and name.text in self.data
        is_no_index = typing.get_origin(self.shape) is list and not name.text.isdigit()
        if (fields := getattr(item, "model_fields", ())) and (
            is_no_index or (name.text in fields and not is_key)
        ):
            return self._each().member(name, scope)
        shape, unit = self._shape_of(name, scope)
        path = f"{self.path}.{name.text}"
        data = self._data_of(name, scope)
        if data is None:
            is_sized = shape is float and unit is not None and "key" not in unit.formula
            has_unit = (
                is_sized and unit and ("money" not in unit.formula or scope.has_setting("currency"))
            )
            return Absent(path, self._unit(unit, name, scope) if has_unit else PLAIN)
        return Record(self.block, path, shape, data, unit)._plain(name, scope)

    def as_column(self, at: Span, scope: Scope) -> Value:
        """A collection of plain values, or of such collections, as one column; else itself."""
        record = self
        while _item_shape(record.shape):
            record = record._each()
        is_plain = _kind_of(record.shape) and not (self.unit and "key" in self.unit.formula)
        return record._plain(Name(at, ""), scope) if is_plain else self

    def _each(self) -> "Record":
        data = self.data
        if isinstance(data, _Each):
            owners = [
                (f"{label} ", x) for label, x in zip(data.labels, data.data, strict=True) if x
            ]
        else:
            owners = [] if data is UNSOLVED else [("", data)]
        labels = [prefix + label for prefix, each in owners for label in _labels(each)]
        items = [item for _, each in owners for item in _keyed(each).values()]
        found = data if data is UNSOLVED else _Each(self.path, labels, items)
        return Record(self.block, self.path, _item_shape(self.shape), found, self.unit)

    def _plain(self, name: Name, scope: Scope) -> Value:
        """As a value or a column, unless it is a group."""
        kind, data, is_share = _kind_of(self.shape), self.data, self.unit == In("%")
        if kind is None:
            return self
        if kind != "number" and data is UNSOLVED:
            raise Reported
        if self.unit and "key" in self.unit.formula and name.text not in BASE_UNITS.values():
            owner = Record(self.block, self.path.rpartition(".")[0], None, None)
            raise owner._lacks(name, dict.fromkeys(BASE_UNITS.values()), scope)
        unit = self._unit(self.unit, name, scope) if kind == "number" else PLAIN
        if isinstance(data, _Each):
            cells = [x if x is None or kind != "number" else float(x) for x in data.data]
            column = Column.of_results(data.path, cells, kind, unit, data.labels, name.span)
            column.is_share = is_share
            return column
        if kind == "number":
            return Quantity(math.nan if data is UNSOLVED else float(data), unit, is_share)
        return typing.cast(Value, data)

    def _shape_of(self, name: Name, scope: Scope) -> tuple[Any, In | None]:
        if item := _item_shape(self.shape):
            return item, self.unit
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
        if isinstance(self.data, _Each):
            keys = {
                key: None
                for each in self.data.data
                if _item_shape(self.shape)
                for key in _keyed(each)
            }
            if keys and name.text not in keys:
                raise self._lacks(name, keys, scope)
            return self.data.taking(name.text)
        if name.text not in (keyed := _keyed(self.data)):
            fields = getattr(_item_shape(self.shape), "model_fields", {})
            raise self._lacks(name, dict.fromkeys([*keyed, *fields]), scope)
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


def fields_at(
    results: type[Result], path: Sequence[str]
) -> tuple[Mapping[str, FieldInfo], FieldInfo | None]:
    """The members that a path of results has, and the last field on it, by their types alone."""
    shape: Any = results
    last = None
    for word in path:
        item = _item_shape(shape)
        if info := getattr(item or shape, "model_fields", {}).get(word):
            shape, last = _without_none(info.annotation), info
        else:
            shape = item
    return getattr(_item_shape(shape) or shape, "model_fields", {}), last


def description_of(results: type[Result], path: Sequence[str]) -> str | None:
    last = fields_at(results, path)[1]
    return last.description if last else None


def is_group(results: type[Result], name: str, or_groups: bool) -> bool:
    """With `or_groups`, a collection of groups is one too."""
    info = results.model_fields.get(name)
    shape = _without_none(info.annotation) if info else None
    shape = (or_groups and _item_shape(shape)) or shape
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
