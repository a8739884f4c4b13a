"""Lives that are given by their hazard, or only by some points."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from railmaint_dsl.blocks.lives.law import Law
from railmaint_dsl.diagnostics import Code, Mark, Span
from railmaint_dsl.language.readers.numbers import AGE, AGE_OR_NEW, PROBABILITY, RATE, Amount
from railmaint_dsl.language.readers.structures import Point, Points
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.life import Life

_AGEING = Amount(
    "a rate for each unit of age",
    "1e-8/h/h",
    [frozenset((kind, -2) for kind, _ in each) for each in AGE.dimensions],
    "not negative",
)


def _check_rate(rate: Quantity, power: float, unit: Unit, at: Span, scope: Scope) -> None:
    wanted = unit.raised(power)
    if wanted and rate.unit.dimension != wanted.dimension:
        message = f"this is in {rate.unit}, but the life is in {unit}"
        raise scope.log.report(Code.WRONG_UNIT, at, message, f"give it in {wanted}")


class Bathtub(Law):
    """A hazard that runs straight from point to point. The last line goes on for good."""

    word = "bathtub"

    points: Annotated[
        tuple[Point[Quantity], ...],
        Points(AGE_OR_NEW, RATE, "rates", "{ 0 h: 0.002/h, 500 h: 0.0001/h, 4000 h: 0.001/h }"),
    ] = Field(description="The hazard at ages from 0 up. An age given twice makes a step.")

    @property
    def unit(self) -> Unit:
        return self.points[-1].age.unit

    def check(self, scope: Scope) -> None:
        first, last = self.points[0], self.points[-1]
        for point in self.points:
            _check_rate(point.value, -1, self.unit, point.span, scope)
        if first.age.number > 0 or len(self.points) < 2:
            message = "a bathtub needs two points or more, the first at age 0"
            hint = f"start with `0 {self.unit}: ` and the hazard of a new part"
            raise scope.log.report(Code.OUT_OF_RANGE, first.span, message, hint)
        before = self.points[-2]
        is_falling = before.age.base < last.age.base and last.value.base < before.value.base
        if is_falling or last.value.number == 0:
            message = "carried on, this last line leaves parts that never fail"
            hint = "end with a level or rising line above 0"
            raise scope.log.report(Code.OUT_OF_RANGE, last.span, message, hint, Mark(before.span))

    def parameters(self, unit: Unit, factor: float) -> dict[str, Any]:
        return {}

    def solver(self, unit: Unit) -> Life:
        from railmaint_dsl.solvers import hazards

        ages = [point.age.in_unit(unit) for point in self.points]
        return hazards.Bathtub(ages, [point.value.base * unit.size for point in self.points])


class GrowingHazard(Law):
    """A repaired unit whose hazard is rate + ageing × age + per_repair × its repairs so far."""

    word = "growing_hazard"

    rate: Annotated[Quantity, RATE] = Field(description="When new. It gives the component's unit.")
    ageing: Annotated[Quantity, _AGEING] = Field(description="The rise with age.")
    per_repair: Annotated[Quantity, RATE] = Field(description="The rise with each repair.")

    @property
    def unit(self) -> Unit:
        return self.rate.unit.inverse()

    @property
    def is_process(self) -> bool:
        return True

    def check(self, scope: Scope) -> None:
        _check_rate(self.ageing, -2, self.unit, self.origin.at("ageing"), scope)
        _check_rate(self.per_repair, -1, self.unit, self.origin.at("per_repair"), scope)
        if self.rate.number == self.ageing.number == 0:
            message, hint = "such a unit never fails", "give `rate` or `ageing` a value above 0"
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.span, message, hint)

    def parameters(self, unit: Unit, factor: float = 1.0) -> dict[str, Any]:
        return {
            "rate": self.rate.base * unit.size,
            "ageing": self.ageing.base * unit.size**2,
            "per_repair": self.per_repair.base * unit.size,
        }

    def solver(self, unit: Unit) -> Life:
        from railmaint_dsl.solvers import hazards

        return hazards.GrowingHazard(**self.parameters(unit))


class FailedBy(Law):
    """A life known only at points. Results hold for the worst life through them."""

    word = "failed_by"

    points: Annotated[
        tuple[Point[float], ...], Points(AGE, PROBABILITY, "shares", "{ 1000 h: 10%, 2000 h: 30% }")
    ] = Field(description="The share that has failed by each age.")

    @property
    def unit(self) -> Unit:
        return self.points[0].age.unit

    @property
    def is_worst_case(self) -> bool:
        return True

    def check(self, scope: Scope) -> None:
        if self.points[0].value == 1:
            message, hint = "at worst, such a part fails at once", "add an earlier point below 100%"
            raise scope.log.report(Code.OUT_OF_RANGE, self.points[0].span, message, hint)
        for before, after in pairwise(self.points):
            if after.value < before.value or after.age.base == before.age.base:
                message = "each point needs a greater age than the last, and no smaller share"
                hint = "the shares are of all that have failed so far, not of each step"
                raise scope.log.report(
                    Code.OUT_OF_RANGE, after.span, message, hint, Mark(before.span)
                )

    def parameters(self, unit: Unit, factor: float) -> dict[str, Any]:
        return {}

    def solver(self, unit: Unit) -> Life:
        from railmaint_dsl.solvers.worst_case import WorstCase

        ages = [point.age.in_unit(unit) for point in self.points]
        return WorstCase(ages, [point.value for point in self.points])
