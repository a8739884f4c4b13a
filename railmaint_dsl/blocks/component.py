"""`component`: a part with a life, its costs, and the policy for renewing it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks import policies
from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.blocks.durations import TAKES, Takes
from railmaint_dsl.blocks.lives import LAW, Law, LifeResult
from railmaint_dsl.blocks.policies import POLICY, Policy, PolicyResult, Price
from railmaint_dsl.diagnostics import Code, Mark, Reported, gather
from railmaint_dsl.language.readers.numbers import MONEY
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.age_replacement import AgeReplacement


class ComponentResult(BlockResult):
    unit: str | None = Field(description="The unit of its life, and of every age in its results.")
    life: LifeResult | None = Field(description="The life.")
    policy: PolicyResult | None = Field(description="The policy; null without a life and costs.")
    today: Price | None = Field(description="The price of `today`.")


class Component(Block):
    """A part that fails, with its costs and the policy for renewing it."""

    word = "component"
    plural = "components"
    result_type = ComponentResult

    life: Annotated[Law | None, LAW] = Field(None, description="How long a new part lasts.")
    planned_cost: Annotated[Quantity | None, MONEY] = Field(
        None, description="The whole cost of a planned renewal."
    )
    failure_cost: Annotated[Quantity | None, MONEY] = Field(
        None, description="The whole cost of a failure in service, the renewal included."
    )
    repair_takes: Annotated[Takes | None, TAKES] = Field(
        None, description="How long a failure holds a bay, in simulations."
    )
    policy: Annotated[Policy | None, POLICY] = Field(
        None,
        description="When to renew. The default is `age_replacement()` with both costs, and "
        "`run_to_failure()` with `failure_cost` alone.",
    )
    today: Annotated[Policy | None, POLICY] = Field(
        None, description="The rule in force, priced to show what `policy` saves."
    )

    @property
    def chosen_policy(self) -> Policy | None:
        if self.policy or self.life is None or self.failure_cost is None:
            return self.policy
        default = policies.AgeReplacement if self.planned_cost else policies.RunToFailure
        return default.model_construct(origin=self.origin)

    def own_unit(self) -> Unit | None:
        return self.life.unit if self.life else None

    def check(self, scope: Scope) -> None:
        rules = [rule for rule in (self.chosen_policy, self.today) if rule]
        gather(lambda rule: self._check_rule(rule, scope), rules)

    def _check_rule(self, rule: Policy, scope: Scope) -> None:
        needs = ["life", "failure_cost", *["planned_cost"] * rule.plans_renewals]
        if lacking := [field for field in needs if getattr(self, field) is None]:
            for field in lacking:
                self.missing(field, f"`{rule.word}` uses it", scope)
            raise Reported
        assert self.life
        if rule.plans_renewals and self.planned_cost and self.planned_cost.number == 0:
            message = "a planned renewal that costs nothing would be done all the time"
            hint = "give its real cost, or write `policy = run_to_failure()`"
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.at("planned_cost"), message, hint)
        if isinstance(rule, policies.FixedInterval):
            given, unit = rule.interval.unit, self.life.unit
            if given.dimension != unit.dimension:
                message = f"this interval is in {given}, but the life is in {unit}"
                hint = "convert it with a usage, as in `3 year * 7 h/day`"
                life = Mark(self.origin.at("life"), unit.describe())
                at = rule.origin.at("interval")
                raise scope.log.report(Code.WRONG_UNIT, at, message, hint, life)

    def solve(self, scope: Scope) -> ComponentResult:
        unit, rule = self.own_unit(), self.chosen_policy
        life = LifeResult(**self.life.summary(unit)) if self.life and unit else None
        today = self._price(self.today) if self.today else None
        policy = policies.assess(self._problem(rule), self._price(rule), today) if rule else None
        if policy and policy.max_risk and policy.cost_rate > policy.run_to_failure_cost_rate:
            self._warn_of_costly_cap(policy, scope)
        shown = str(unit) if unit else None
        return ComponentResult(**self.heading(), unit=shown, life=life, policy=policy, today=today)

    def interval(self) -> float | None:
        """The age, in the life's unit, at which its policy renews it."""
        return self._price(self.chosen_policy).interval if self.chosen_policy else None

    def _problem(self, rule: Policy) -> AgeReplacement:
        from railmaint_dsl.solvers.age_replacement import AgeReplacement

        assert self.life and self.failure_cost
        planned = self.planned_cost.number if self.planned_cost else 0.0
        life = self.life.solver(self.life.unit)
        return AgeReplacement(life, planned, self.failure_cost.number, rule.cap)

    def _price(self, rule: Policy) -> Price:
        assert self.life
        problem = self._problem(rule)
        return policies.price(problem, rule.word, rule.interval_for(problem, self.life.unit))

    def _warn_of_costly_cap(self, policy: PolicyResult, scope: Scope) -> None:
        message = f"under this cap on risk, `{self.name}` costs more than if it is run to failure"
        if policy.saving is not None:
            message = message.replace("costs more", f"costs {-policy.saving:.0%} more")
        hint = (
            "the cap limits the risk in each interval; unless the part wears out, shorter "
            "intervals do not mean fewer failures in a year"
        )
        scope.log.report(Code.COSTLY_CAP, self.origin.at("policy"), message, hint)
