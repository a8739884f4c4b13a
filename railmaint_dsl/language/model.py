"""The frozen pydantic bases of everything that a spec can declare, and of its results."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar, cast

from pydantic import BaseModel, ConfigDict

from railmaint_dsl.diagnostics import Code, Reported, Span
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import Absent, Described, Value, describe
from railmaint_dsl.units import Unit

T = TypeVar("T")


class Origin:
    """Where a block or a call was written. `path` is `hopper.repair` for a nested block."""

    def __init__(self, path: str, span: Span, fields: Mapping[str, Span]) -> None:
        self.path = path
        self.span = span
        self.fields = fields
        self.remembered: dict[str, Any] = {}

    @property
    def name(self) -> str:
        return self.path.rpartition(".")[2]

    def at(self, field: str) -> Span:
        return self.fields.get(field, self.span)


class Reader(Generic[T]):
    """Turns what a field was given into its type, or reports why it cannot."""

    takes = "a value"
    """What the field takes, in words; it serves both messages and the reference."""
    example = ""

    def read(self, given: Given, scope: Scope, field: str) -> T:
        return self.convert(scope.evaluate(given), given.span, scope, field)

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> T:
        raise NotImplementedError

    def refuse(self, value: Value, at: Span, scope: Scope, field: str) -> Reported:
        if isinstance(value, Absent):
            return report_absent(value, at, scope)
        message = f"`{field}` takes {self.takes}, but this is {describe(value)}"
        hint = f"for example: {self.example}" if self.example else f"give {self.takes}"
        return scope.log.report(Code.WRONG_TYPE, at, message, hint)


def report_absent(value: Absent, at: Span, scope: Scope) -> Reported:
    hint = "it is null in results.json; a part that is best run to failure has no interval"
    return scope.log.report(Code.NO_RESULT, at, f"`{value.path}` has no value", hint)


class Slot(NamedTuple):
    """A field of a model, as the language sees it."""

    name: str
    reader: Reader[Any]
    required: bool
    description: str


class Model(BaseModel, Described):
    """A block or a function call. Each field is annotated with the `Reader` that fills it."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, arbitrary_types_allowed=True
    )

    word: ClassVar[str]
    """What a spec calls it: the block's kind, or the function's name."""
    origin: Origin

    @property
    def name(self) -> str:
        return self.origin.name

    @classmethod
    def completed(cls, values: dict[str, Any], origin: Origin, scope: Scope) -> dict[str, Any]:
        """The fields' values, with any that follow from the others filled in."""
        return values

    def check(self, scope: Scope) -> None:
        """Report what is wrong between fields that are each fine alone."""

    def describe(self) -> str:
        return f"`{self.word}(...)`"

    def as_value(self, scope: Scope) -> Value | None:
        """What a call stands for, or a block's name in arithmetic, if anything."""
        return None

    def once(self, work: Callable[[Scope], T], scope: Scope) -> T:
        """The outcome of one of this model's methods, which is run only the first time."""
        remembered = self.origin.remembered
        if work.__name__ not in remembered:
            remembered[work.__name__] = work(scope)
        return cast(T, remembered[work.__name__])

    def missing(self, field: str, because: str, scope: Scope) -> Reported:
        slot = slots(type(self))[field]
        message = f"{self.describe()} needs `{field}`, because {because}"
        return scope.log.report(Code.MISSING_FIELD, self.origin.span, message, add_field(slot))


def add_field(slot: Slot) -> str:
    example = slot.reader.example
    return (
        f"add `{slot.name} = {example}`" if example else f"`{slot.name}` takes {slot.reader.takes}"
    )


@cache
def slots(model: type[Model]) -> dict[str, Slot]:
    return {
        name: Slot(name, reader, info.is_required(), info.description or "")
        for name, info in model.model_fields.items()
        for reader in info.metadata
        if isinstance(reader, Reader)
    }


class Result(BaseModel):
    """A part of results.json. A number that has a unit is annotated with `In`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)


class In(NamedTuple):
    """A result's unit: `day`, `%`, `money`, the block's own `unit`, the `key` that it stands
    under, or a ratio of these. On a group of results, it holds for all that have none."""

    formula: str


class BlockBase(Model):
    """A top-level or nested block."""

    result_type: ClassVar[type[Result]]

    def describe(self) -> str:
        return f"{self.word} `{self.origin.path}`"

    def input_behind(self, group: str) -> object:
        """What a group of its results stands for, where a field needs an input."""
        return getattr(self, group, None)

    def members(self, scope: Scope) -> Mapping[str, Value]:
        """What `name.member` reaches, besides the block's fields and results."""
        return {}

    def offered(self, scope: Scope, solving: bool) -> Mapping[str, Value]:
        """As `members`, for those that come of solving it. Until then, one may be UNSOLVED."""
        return {}

    def own_unit(self) -> Unit | None:
        """The unit that its results call `unit`."""
        return None

    def solve(self, scope: Scope) -> Result:
        raise NotImplementedError
