"""`depot`: a place with bays."""

from datetime import date, timedelta
from functools import cached_property
from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.blocks.level import Level
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.language.model import In, Reader
from railmaint_dsl.language.readers.numbers import MONEY, WORK_PER_DAY, Whole
from railmaint_dsl.language.readers.structures import ByBlock, OneOrMore, blocks_of
from railmaint_dsl.language.readers.words import Choice, is_bare_word
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import Column, Range, Value
from railmaint_dsl.syntax.tree import Binary, children
from railmaint_dsl.units import Quantity

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LONGEST_CLOSURE_DAYS = 20 * 366


class _Closure(Reader[frozenset[date | str]]):
    takes = "a weekday, a date, a range of dates or a column of dates"
    example = "[saturday, sunday, 2025-12-24 .. 2025-12-26]"

    def read(self, given: Given, scope: Scope, field: str) -> frozenset[date | str]:
        if is_bare_word(given, scope):
            return self.convert(given.text, given.span, scope, field)
        ends = children(given) if isinstance(given, Binary) and given.operator == ".." else ()
        if any(end.span.text in WEEKDAYS for end in ends):
            message, hint = "a range takes dates", "list the weekdays: `[saturday, sunday]`"
            raise scope.log.report(Code.WRONG_TYPE, given.span, message, hint)
        return super().read(given, scope, field)

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> frozenset[date | str]:
        if isinstance(value, str):
            return frozenset([Choice(WEEKDAYS).convert(value, at, scope, field)])
        if isinstance(value, date):
            return frozenset([value])
        if isinstance(value, Column) and value.kind == "date":
            return frozenset(filter(None, value.cells))
        if not (isinstance(value, Range) and isinstance(first := value.low.value, date)):
            raise self.refuse(value, at, scope, field)
        days = (value.high.value - first).days + 1
        if days > _LONGEST_CLOSURE_DAYS:
            message, hint = "this closure is longer than 20 years", "check the years"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, hint)
        return frozenset(first + timedelta(day) for day in range(days))


class DepotResult(BlockResult):
    bays: int = Field(description="The number of bays.")
    levels: list[str] | None = Field(description="The levels that it can do; null for all.")
    visit_cost: Annotated[float, In("money")] = Field(description="Its extra cost for a visit.")
    closed_weekdays: list[str] = Field(description="The weekdays on which it is closed.")
    closed_days: list[date] = Field(description="The dates on which it is closed.")


class Depot(Block):
    """A place where visits are carried out."""

    word = "depot"
    result_type = DepotResult

    bays: Annotated[int, Whole(0, 100_000, "4")] = Field(
        description="How many vehicles it holds on one day."
    )
    levels: Annotated[tuple[Level, ...] | None, blocks_of(Level, "[hopper.repair]")] = Field(
        None, description="The levels that it can do, written `vehicle.level`. The default is all."
    )
    visit_cost: Annotated[Quantity | None, MONEY] = Field(
        None, description="The extra cost of each visit here, such as haulage. The default is 0."
    )
    level_cost: Annotated[
        tuple[tuple[Level, Quantity], ...],
        ByBlock(Level, MONEY, "money", "{ hopper.repair: 4000 UAH }"),
    ] = Field((), description="What a level costs more here, on top of `visit_cost`.")
    closed: Annotated[
        tuple[frozenset[date | str], ...], OneOrMore(_Closure(), may_be_empty=True)
    ] = Field(
        (),
        description="Days on which no visit starts or ends. Work pauses, and vehicles keep "
        "their bays. A range includes both ends.",
    )
    labour: Annotated[Quantity | None, WORK_PER_DAY] = Field(
        None, description="The most hours of work on an open day. The default is no limit."
    )

    @property
    def price(self) -> float:
        return self.visit_cost.number if self.visit_cost else 0.0

    @cached_property
    def closed_weekdays(self) -> list[int]:
        return [at for at, name in enumerate(WEEKDAYS) if any(name in days for days in self.closed)]

    @cached_property
    def closed_days(self) -> list[date]:
        return sorted({day for days in self.closed for day in days if isinstance(day, date)})

    def can_do(self, level: Level) -> bool:
        return self.levels is None or any(own is level for own in self.levels)

    def extra_cost(self, level: Level) -> float:
        return self.price + sum(cost.number for own, cost in self.level_cost if own is level)

    def check(self, scope: Scope) -> None:
        if len(self.closed_weekdays) == len(WEEKDAYS):
            message = f"{self.describe()} is closed on every day of the week"
            hint = "to take it out of use, write `bays = 0`"
            raise scope.log.report(Code.CONFLICT, self.origin.at("closed"), message, hint)
        for level, _ in self.level_cost:
            if not self.can_do(level):
                message = f"`{level.origin.path}` has a cost here, but is not among the `levels`"
                hint = "add it to `levels`, or remove its cost"
                raise scope.log.report(Code.CONFLICT, self.origin.at("level_cost"), message, hint)

    def solve(self, scope: Scope) -> DepotResult:
        return DepotResult(
            **self.heading(),
            bays=self.bays,
            levels=sorted(level.origin.path for level in self.levels) if self.levels else None,
            visit_cost=self.price,
            closed_weekdays=[WEEKDAYS[at] for at in self.closed_weekdays],
            closed_days=self.closed_days,
        )
