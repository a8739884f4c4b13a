"""The block itself: its fields, and the problem that they make."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks.component.block import Component
from railmaint_dsl.blocks.cycle.results import CycleLevel, CycleResult
from railmaint_dsl.blocks.timebase import Timebase
from railmaint_dsl.diagnostics import Code, Mark, Span, gather
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import ByBlock, OneOrMore, blocks_of
from railmaint_dsl.language.readers.words import Flag, Word
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Items, Located, Value
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.cycles.problem import Plan

_MOST_STEPS, _MOST_GAPS, _MOST_RENEWALS = 240, 200_000, 2000
Renewals = Located[Quantity] | list[Located[Quantity]]


class _Renewals(Reader[Renewals]):
    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Renewals:
        if isinstance(value, Items):
            return gather(
                lambda item: Located(item.span, numbers.AGE.read(item, scope, field)), value.items
            )
        return Located(at, numbers.AGE.convert(value, at, scope, field))


class Cycle(Timebase):
    """The cheapest renewals from new until `length`. A failure in between is patched."""

    word = "cycle"
    result_type = CycleResult

    components: Annotated[tuple[Component, ...], blocks_of(Component, "[wheels, motor]")] = Field(
        description="What can be renewed."
    )
    length: Annotated[Quantity, numbers.AGE] = Field(
        description="The age at which all is renewed. That last visit is not counted."
    )
    step: Annotated[Quantity, numbers.AGE] = Field(description="Visits lie on its multiples.")
    visit_cost: Annotated[Quantity | None, numbers.MONEY] = Field(
        None, description="Paid for each visit, whatever it renews."
    )
    max_failure_rate: Annotated[Quantity | None, numbers.RATE] = Field(
        None, description="A cap on the sum of the components' hazards, at every age."
    )
    regular: Annotated[bool, Flag("true")] = Field(
        False,
        description="Whether each interval is a multiple of the one below, and divides `length`.",
    )
    levels: Annotated[
        tuple[Name, ...],
        OneOrMore(Word("a level's name", "[exam, overhaul]"), lambda n: f"`{n.text}`"),
    ] = Field(
        (),
        description="Makes it regular, with at most these levels, lightest first. The last is the "
        "one at `length`. A vehicle can then take them.",
    )
    restores: Annotated[
        tuple[tuple[Component, float], ...],
        ByBlock(Component, numbers.PROBABILITY, "shares", "{ motor: 80% }"),
    ] = Field(
        (), description="For a partial repair, the share of the vehicle's age that it takes off."
    )
    today: Annotated[
        tuple[tuple[Component, Renewals], ...],
        ByBlock(Component, _Renewals(), "an interval or a list of ages", "{ wheels: 200_000 km }"),
    ] = Field(
        (), description="The cycle in force, to be priced. A component left out is never renewed."
    )
    effort: Annotated[float, numbers.EFFORT] = Field(
        1.0, description="How much work the search may do. The same effort gives the same cycle."
    )

    def own_unit(self) -> Unit:
        return self.length.unit

    def step_size(self, scope: Scope) -> float:
        return self.converted(self.step, self.origin.at("step"), scope)

    def steps(self, scope: Scope) -> int:
        return round(self.length.number / self.step_size(scope))

    def cap(self, scope: Scope) -> float | None:
        if (rate := self.max_failure_rate) is None:
            return None
        return rate.number / self.factor(
            rate.unit.inverse(), self.origin.at("max_failure_rate"), scope
        )

    def check(self, scope: Scope) -> None:
        at = self.origin.at
        self.check_parts(self.components, ["failure_cost", "planned_cost"], scope)
        self.check_lives_are_whole(self.components, scope)
        for field in ("restores", "today"):
            for part, _ in getattr(self, field):
                if not any(part is other for other in self.components):
                    raise self.not_among_components(part, field, scope)
        if self.cap(scope) == 0:
            message = "no cycle has a failure rate of 0"
            raise scope.log.report(Code.OUT_OF_RANGE, at("max_failure_rate"), message, "raise it")
        self._check_steps(scope)
        self._check_environment(scope)
        if self.length.known and self.step.known:
            self.todays_plan(scope)

    def _check_steps(self, scope: Scope) -> None:
        steps, at = self.length.number / self.step_size(scope), self.origin.at("step")
        if math.isnan(steps):
            return
        if abs(steps - round(steps)) > 1e-6 or steps < 0.5:
            message = f"a `length` of {self.length} is not a whole number of these steps"
            raise scope.log.report(Code.CONFLICT, at, message, "choose a step that divides it")
        gaps = len(self.components) * steps**2 / 2 * (not self.regular and not self.levels)
        if steps > _MOST_STEPS or gaps > _MOST_GAPS:
            message = f"{round(steps):,} steps are too many to plan these components over"
            hint = f"lengthen the step; {_MOST_STEPS} is the most, and a `regular` cycle is quicker"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, hint)

    def _check_environment(self, scope: Scope) -> None:
        operations = (operation for part in self.components for operation in part.operations)
        kinds = {
            op.environment.unit: op.origin.at("environment") for op in operations if op.environment
        }
        if len(kinds) > 1:
            first, second = kinds.values()
            message = "one environmental cost here is money, and another a plain score"
            raise scope.log.report(Code.WRONG_UNIT, second, message, "give all alike", Mark(first))

    def todays_plan(self, scope: Scope) -> Plan:
        """In steps."""
        plan, steps = dict[str, tuple[float, ...]](), self.steps(scope)

        def in_steps(age: Located[Quantity]) -> float:
            return self.converted(age.value, age.span, scope) / self.step_size(scope)

        for part, given in self.today:
            if isinstance(given, list):
                ages = list(map(in_steps, given))
            elif (count := steps / in_steps(given)) > _MOST_RENEWALS:
                message = f"this interval comes round over {_MOST_RENEWALS:,} times in the cycle"
                raise scope.log.report(Code.OUT_OF_RANGE, given.span, message, "check its unit")
            else:
                ages = [at * in_steps(given) for at in range(1, int(count) + 1 if count > 0 else 0)]
            if any(age > steps + 1e-6 for age in ages):
                message = f"`{part.name}` is renewed after the cycle's `length`"
                raise scope.log.report(
                    Code.OUT_OF_RANGE, self.origin.at("today"), message, "remove that age"
                )
            plan[part.name] = tuple(sorted({round(age, 9) for age in ages if age < steps - 1e-6}))
        return tuple(plan.get(part.name, ()) for part in self.components)

    def found_levels(self) -> list[CycleLevel] | None:
        """There are none until `solve` has run."""
        levels: list[CycleLevel] | None = self.origin.remembered.get("levels")
        return levels

    def solve(self, scope: Scope) -> CycleResult:
        from railmaint_dsl.blocks.cycle.outcome import Outcome

        result = Outcome(self, scope).result()
        self.origin.remembered["levels"] = result.levels
        if result.gap > 0.01:
            message = (
                f"{self.describe()} is valid, but one up to {result.gap:.1%} cheaper may exist"
            )
            hint = "a higher `effort` searches longer, for both a better cycle and a better bound"
            scope.log.report(Code.NOT_PROVEN, self.origin.span, message, hint)
        return result
