"""`level`: one kind of visit, nested in a `vehicle`."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, NamedTuple, cast

from pydantic import Field

from railmaint_dsl.blocks import plausibility
from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.blocks.component.block import Component
from railmaint_dsl.blocks.durations import LONGEST_STAY_DAYS, TAKES, Takes
from railmaint_dsl.dates import whole_days
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.language.model import In, Reader, Result
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import Entry, Keyed, OneOrMore, blocks_of
from railmaint_dsl.language.readers.words import Choice, Word, is_bare_word
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import Absent, Value
from railmaint_dsl.solvers.due_dates import Limit
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import CALENDAR, Quantity

_LONGEST_LIMIT_DAYS = 200 * 365.25


class _Limit(Reader[Quantity | None]):
    takes, example = numbers.AGE.takes, "[160_000 km, 3 year]"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Quantity | None:
        if isinstance(value, Absent) and value.path.endswith(".interval"):
            message = f"`{value.path}` has no value, so it sets no limit here"
            hint = "the part is run to failure; the level's other limits still hold"
            scope.log.report(Code.NO_INTERVAL, at, message, hint)
            return None
        limit = numbers.AGE.convert(value, at, scope, field)
        if limit.measure == CALENDAR and limit.base > _LONGEST_LIMIT_DAYS:
            message = f"a limit of {limit} is longer than 200 years"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, "check its unit")
        return limit


class Limits(NamedTuple):
    """Limits of which the first one reached counts, each with its wording."""

    limits: tuple[Limit, ...]
    words: tuple[str, ...]
    amounts: tuple[Quantity, ...]
    span: Span
    lost_one: bool
    """Whether a limit was an interval that does not exist."""

    @classmethod
    def of(cls, amounts: Sequence[Quantity], span: Span, lost_one: bool) -> "Limits":
        limits = tuple(
            Limit(each.period())
            if each.measure == CALENDAR
            else Limit(None, each.measure, each.base)
            for each in amounts
        )
        return cls(limits, tuple(map(str, amounts)), tuple(amounts), span, lost_one)

    def __str__(self) -> str:
        return ", ".join(self.words)

    def results(self) -> "list[LimitResult]":
        return [LimitResult(value=each.number, unit=str(each.unit)) for each in self.amounts]


class _Limits(Reader[Limits]):
    _list = OneOrMore(_Limit())
    takes, example = _list.takes, _list.example

    def read(self, given: Given, scope: Scope, field: str) -> Limits:
        if field == "every" and is_bare_word(given, scope) and given.text == "on_condition":
            return Limits.of([], given.span, lost_one=False)
        written = self._list.read(given, scope, field)
        amounts = tuple(amount for amount in written if amount)
        if not amounts:
            message = f"`{field}` is left with no limit, so the level would never fall due"
            hint = "add a limit that always holds: `[part.policy.interval, 3 year]`"
            raise scope.log.report(Code.NO_RESULT, given.span, message, hint)
        return Limits.of(amounts, given.span, None in written)


class LimitResult(Result):
    value: float
    unit: str


class LevelResult(BlockResult):
    every: list[LimitResult] = Field(description="Each limit's `value` and `unit`.")
    first: list[LimitResult] | None = Field(description="Likewise; null unless it is given.")
    after: dict[str, list[LimitResult]] = Field(description="Likewise, by the heavier level.")
    window_days: Annotated[int, In("day")] = Field(description="`window` in whole days.")
    takes_days: Annotated[int | None, In("day")] = Field(description="`takes` in whole days.")
    cost: Annotated[float, In("money")] = Field(description="The cost of one visit.")
    includes: list[str] = Field(description="The levels that it includes, directly or not.")


_LEVEL = Word("a level's name", "exam")


class Level(Block):
    """One kind of visit, such as an exam or an overhaul. It stands inside a `vehicle`."""

    word = "level"
    result_type = LevelResult

    # The vehicle sees to it that this is never left empty.
    every: Annotated[Limits, _Limits()] = Field(
        cast(Limits, None),
        description="The limits. The first one reached makes the level due. With `on_condition` "
        "there are none, and only a fleet's `assessed` does. Needed, unless a `cycle` gives it.",
    )
    first: Annotated[Limits | None, _Limits()] = Field(
        None, description="Replaces `every` for a vehicle that counts from its `in_service` date."
    )
    after: Annotated[
        dict[str, Entry[Limits]],
        Keyed(_Limits(), "a map from levels to limits", "{ overhaul: [160_000 km, 3 year] }"),
    ] = Field({}, description="Replaces `every` when that heavier level was the last to reset it.")
    follows: Annotated[Name | None, _LEVEL] = Field(
        None,
        description="For levels that take turns: the one before it. `every` then counts from "
        "that level's visit, and only one of them is due at a time.",
    )
    counts_from: Annotated[str, Choice(["completion", "grid"])] = Field(
        "completion",
        description="With `grid`, due days stay at whole multiples of its one limit, however early "
        "or late the visits are.",
    )
    window: Annotated[Quantity | None, numbers.CALENDAR_TIME_OR_NONE] = Field(
        None,
        description="How long before its due day a visit may start, rounded down to days. "
        "The default is not at all.",
    )
    takes: Annotated[Quantity | None, numbers.ELAPSED] = Field(
        None, description="How many open days a visit holds a bay, rounded up. Schedules need it."
    )
    simulated_takes: Annotated[Takes | None, TAKES] = Field(
        None, description="How long visits really take, for simulations. The default is `takes`."
    )
    cost: Annotated[Quantity | None, numbers.MONEY] = Field(
        None, description="The whole cost of a visit, which prices coming early. The default is 0."
    )
    labour: Annotated[Quantity | None, numbers.WORK] = Field(
        None, description="The hours of work in a visit, spread evenly over its open days."
    )
    includes: Annotated[
        tuple[Name, ...], OneOrMore(_LEVEL, lambda name: f"`{name.text}`", may_be_empty=True)
    ] = Field((), description="Levels of this vehicle that such a visit also resets.")
    renews: Annotated[tuple[Component, ...], blocks_of(Component, "[wheelset]")] = Field(
        (), description="The vehicle's `parts` that are as new after it, in simulations."
    )

    @cached_property
    def all_limits(self) -> list[Limits]:
        return [self.every, *filter(None, [self.first]), *(e.value for e in self.after.values())]

    def limits_after(self, level: str) -> Limits:
        return self.after[level].value if level in self.after else self.every

    @property
    def window_days(self) -> int:
        if self.window is None or not self.window.known:
            return 0
        return min(whole_days(self.window.base), int(_LONGEST_LIMIT_DAYS))

    @property
    def takes_days(self) -> int | None:
        if self.takes is None:
            return None
        return max(1, math.ceil(numbers.elapsed_days(self.takes) - 1e-7)) if self.takes.known else 1

    @property
    def price(self) -> float:
        return self.cost.number if self.cost else 0.0

    def field_value(self, field: str) -> object:
        value = getattr(self, field)
        return value.amounts if isinstance(value, Limits) else value

    def check(self, scope: Scope) -> None:
        at = self.origin.at
        if self.takes and numbers.elapsed_days(self.takes) > LONGEST_STAY_DAYS:
            message = f"a visit of {self.takes} is longer than ten years"
            raise scope.log.report(Code.OUT_OF_RANGE, at("takes"), message, "check its unit")
        # `every` may yet come from the vehicle's cycle.
        for limits in filter(
            None, [self.every, self.first, *(e.value for e in self.after.values())]
        ):
            plausibility.doubt_ages(limits.amounts, limits.span, scope)
        if (self.takes_days or 0) > plausibility.LONGEST_VISIT_DAYS:
            plausibility.doubt(
                at("takes"), f"a visit of {self.takes} is over a year", "check its unit", scope
            )
        if self.counts_from == "grid" and self.every and len(self.every.limits) != 1:
            message = "a level on a grid has even steps, so it has exactly one limit"
            hint = "give the other limit to a second level, which this one `includes`"
            raise scope.log.report(Code.CONFLICT, at("every"), message, hint)
        for field in ("first", "after", "follows") if self.counts_from == "grid" else ():
            if getattr(self, field):
                message = f"a level on a grid has even steps, so it cannot have `{field}`"
                hint = f"remove `{field}` or `counts_from`"
                raise scope.log.report(Code.CONFLICT, at(field), message, hint)
