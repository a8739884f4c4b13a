"""What every policy has, and those that renew a part at an age."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, ClassVar, NamedTuple

from pydantic import Field

from railmaint_dsl.dates import DAYS_PER_YEAR
from railmaint_dsl.diagnostics import Code, Mark
from railmaint_dsl.language.model import Model
from railmaint_dsl.language.readers.numbers import AGE, DISCOUNT, SHARE, USAGE
from railmaint_dsl.language.readers.structures import Made
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import CALENDAR, Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.life import Life
    from railmaint_dsl.solvers.policies.base import Problem


class Basis(NamedTuple):
    """What a policy is priced on. `discount` is continuous, for each unit of age."""

    life: Life
    unit: Unit
    planned_cost: float
    failure_cost: float
    discount: float = 0.0


class Policy(Model):
    needs: ClassVar[tuple[str, ...]] = ("failure_cost", "planned_cost")
    """The component's fields that it uses."""
    renews_failed: ClassVar[bool] = True
    """Whether a part is as new after a failure."""

    @property
    def fixed(self) -> Quantity | None:
        """The interval, if the spec gives one."""
        interval: Quantity | None = getattr(self, "interval", None)
        return interval

    @property
    def best_kind(self) -> str:
        return self.word

    def problem(self, basis: Basis) -> Problem:
        from railmaint_dsl.solvers.policies import age

        life, _, planned, failure, discount = basis
        return age.AgeReplacement(life, planned, failure, getattr(self, "max_risk", None), discount)

    def interval_for(self, problem: Problem, unit: Unit) -> float | None:
        return self.fixed.in_unit(unit) if self.fixed else problem.best

    def discount_in(self, unit: Unit) -> float:
        return 0.0

    def check_units(self, unit: Unit, life: Mark, scope: Scope) -> None:
        if self.fixed and self.fixed.unit.dimension != unit.dimension:
            message = f"this interval is in {self.fixed.unit}, but the life is in {unit}"
            hint = "convert it with a usage, as in `3 year * 7 h/day`"
            raise scope.log.report(Code.WRONG_UNIT, self.origin.at("interval"), message, hint, life)


class AgeReplacement(Policy):
    """Renew at failure, or at the age of least cost. The default once both costs are given."""

    word = "age_replacement"

    max_risk: Annotated[float | None, SHARE] = Field(
        None, description="The highest allowed chance of failing before the planned renewal."
    )
    discount: Annotated[float | None, DISCOUNT] = Field(
        None, description="The yearly rate at which later costs count for less, `today`'s too."
    )
    usage: Annotated[Quantity | None, USAGE] = Field(
        None, description="For `discount`, if the life is not in calendar time."
    )

    def check_units(self, unit: Unit, life: Mark, scope: Scope) -> None:
        is_needed = self.discount is not None and unit.measure != CALENDAR
        if is_needed and self.usage is None:
            raise self.missing("usage", f"`discount` is yearly and the life is in {unit}", scope)
        at = self.origin.at("usage")
        if self.usage and not is_needed:
            message = "`usage` serves only to discount a life that is not in calendar time"
            raise scope.log.report(Code.CONFLICT, at, message, "remove it, or add `discount`")
        if self.usage and (self.usage.measure != unit.measure or self.usage.number == 0):
            message = f"a usage of {self.usage} does not age a life in {unit}"
            raise scope.log.report(Code.WRONG_UNIT, at, message, f"give it in {unit}/day", life)

    def discount_in(self, unit: Unit) -> float:
        yearly_use = DAYS_PER_YEAR * (self.usage.base if self.usage else 1.0) / unit.size
        return math.log1p(self.discount or 0.0) / yearly_use


class _ByAge(Policy):
    @property
    def best_kind(self) -> str:
        return AgeReplacement.word


class FixedInterval(_ByAge):
    """Renew at failure, or at a given age. The age counts from the last renewal of either kind.

    With neither cost, it still gives the risk and the mean time to failure.
    """

    word = "fixed_interval"

    interval: Annotated[Quantity, AGE] = Field(description="The age, in the life's measure.")


class RunToFailure(_ByAge):
    """Renew only at failure."""

    word = "run_to_failure"
    needs = ("failure_cost",)

    def interval_for(self, problem: Problem, unit: Unit) -> float | None:
        return None


POLICY = Made(Policy, "a policy such as `age_replacement()`", "fixed_interval(5000 h)")
