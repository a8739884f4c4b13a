"""Prices a component's policy, with all that its failure takes with it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks.component.life import Living
from railmaint_dsl.blocks.component.results import CascadeResult, ComponentResult, Costs
from railmaint_dsl.blocks.lives.law import LifeResult
from railmaint_dsl.blocks.plausibility import doubt
from railmaint_dsl.blocks.policies import rules
from railmaint_dsl.blocks.policies.results import PolicyResult, Price
from railmaint_dsl.blocks.policies.rules import POLICY, Basis, Policy
from railmaint_dsl.diagnostics import Code, Mark, Reported, gather
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Quantity

if TYPE_CHECKING:
    from railmaint_dsl.blocks.dependencies.network import Network
    from railmaint_dsl.blocks.policies.pricing import Pricing
    from railmaint_dsl.solvers.life import Life


class Component(Living):
    """A part that fails, with its costs and the policy for renewing it."""

    word = "component"
    result_type = ComponentResult

    policy: Annotated[Policy | None, POLICY] = Field(
        None,
        description="When to renew. The default is `age_replacement()` with both costs, and "
        "`run_to_failure()` with `failure_cost` alone. For a process of repairs it is "
        "`minimal_repair()`.",
    )
    today: Annotated[Policy | None, POLICY] = Field(
        None, description="The rule in force, priced to show what `policy` saves."
    )

    @property
    def chosen_policy(self) -> Policy | None:
        if self.policy or self.life is None or self.failure_cost is None:
            return self.policy
        default: type[Policy] = (
            rules.AgeReplacement if self.planned is not None else rules.RunToFailure
        )
        if self.life.is_process:
            from railmaint_dsl.blocks.policies.periodic import MinimalRepair

            return (
                MinimalRepair.model_construct(origin=self.origin)
                if self.planned is not None
                else None
            )
        return default.model_construct(origin=self.origin)

    def input_behind(self, group: str) -> object:
        return self.chosen_policy if group == "policy" else super().input_behind(group)

    def network(self, scope: Scope) -> Network | None:
        """All the dependencies, if any of them names this component."""
        return self.once(self._find_network, scope)

    def _find_network(self, scope: Scope) -> Network | None:
        if not scope.names_of("dependencies"):
            return None
        from railmaint_dsl.blocks.dependencies.network import network_naming

        return network_naming(self.name, scope)

    def full_failure_cost(self, scope: Scope) -> float | None:
        own, network = self.own_failure_cost, self.network(scope)
        return own + network.cascade(self.name).damage if network and own is not None else own

    def check(self, scope: Scope) -> None:
        super().check(scope)
        self.settings(scope)
        self.network(scope)
        is_linked = scope.names_of("dependencies")
        planned, failure = self.planned_cost, self.own_failure_cost
        if (
            self.life
            and planned
            and failure is not None
            and failure < planned.number
            and not is_linked
        ):
            message = "a failure costs less than a planned renewal, so no interval can pay"
            doubt(
                self.origin.at("failure_cost"),
                message,
                "it includes the new part; are the two swapped?",
                scope,
            )
        gather(
            lambda rule: self.check_rule(rule, scope),
            filter(None, [self.chosen_policy, self.today]),
        )
        policy, today = self.chosen_policy, self.today
        if policy and today and not _are_comparable(policy, today):
            message = f"the price of `{today.word}` cannot be compared with that of `{policy.word}`"
            hint = (
                "a hidden failure or a discount must be in both, as in `inspection(interval = ...)`"
            )
            raise scope.log.report(Code.CONFLICT, self.origin.at("today"), message, hint)

    def _has_costs(self, rule: Policy) -> bool:
        return bool(self.has("planned_cost") or self.failure_cost or not rule.fixed)

    def check_rule(self, rule: Policy, scope: Scope) -> None:
        needs = ["life", *rule.needs * self._has_costs(rule)]
        if lacking := [field for field in needs if not self.has(field)]:
            for field in lacking:
                self.missing(field, f"`{rule.word}` uses it", scope)
            raise Reported
        assert self.life
        if "planned_cost" in needs and self.planned == 0:
            message = "a planned renewal that costs nothing would be done all the time"
            hint = "give its real cost, or write `policy = run_to_failure()`"
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.at("planned_cost"), message, hint)
        life = Mark(self.origin.at("life"), self.life.unit.describe())
        if self.life.is_process and rule.renews_failed:
            message = f"`{rule.word}` takes a repaired unit to be as new, but this life does not"
            hint = "write `minimal_repair()`, with an `interval` if that is fixed"
            raise scope.log.report(Code.CONFLICT, rule.origin.span, message, hint, Mark(life.span))
        if self.life.is_worst_case and (
            rule.best_kind != "age_replacement" or getattr(rule, "discount", None)
        ):
            message = f"`{rule.word}` has no guarantee for a life that is known only at points"
            hint = "use `age_replacement()` with no discount, or give a whole life"
            raise scope.log.report(Code.CONFLICT, rule.origin.span, message, hint, Mark(life.span))
        rule.check_units(self.life.unit, life, scope)

    def _basis(self, life: Life, failure_cost: float | None) -> Basis:
        assert self.life
        policy, unit = self.chosen_policy, self.life.unit
        discount = policy.discount_in(unit) if policy else 0.0
        return Basis(life, unit, self.planned or 0.0, failure_cost or 0.0, discount)

    def pricing(self, rule: Policy, scope: Scope, alone: bool = False) -> Pricing:
        """With `alone`, as if nothing depended on it."""
        from railmaint_dsl.blocks.policies.pricing import Pricing

        cost = self.own_failure_cost if alone else self.full_failure_cost(scope)
        basis = self._basis(self.life_in_use(scope), cost)
        if rule is not self.chosen_policy and rule is not self.today:
            basis = basis._replace(discount=rule.discount_in(basis.unit))
        return Pricing(rule, basis, self._has_costs(rule))

    def _costs(self, scope: Scope) -> Costs:
        return Costs(
            planned=self.planned,
            own_failure=self.own_failure_cost,
            failure=self.full_failure_cost(scope),
            operations=[operation.name for operation in self.operations],
            labour=sum(operation.totals[1] for operation in self.operations),
            takes=24 * self.card_days,
            environment=sum(operation.totals[2] for operation in self.operations),
        )

    def _cascade(self, scope: Scope) -> CascadeResult | None:
        network, rule = self.network(scope), self.chosen_policy
        without = self.pricing(rule, scope, alone=True).chosen if network and rule else None
        return network.result(self.name, without) if network else None

    def solve(self, scope: Scope) -> ComponentResult:
        if self.life is None:
            return ComponentResult(
                **self.heading(), unit=None, costs=self._costs(scope), cascade=self._cascade(scope)
            )
        self.life_in_use(scope)
        unit, effects = self.life.unit, self.known_effects(scope)
        names, values = list(map(str, effects.terms)), effects.values(self.settings(scope))
        today = self.pricing(self.today, scope).chosen if self.today else None
        result = ComponentResult(
            **self.heading(),
            unit=str(unit),
            life=LifeResult(**self.life.summary(unit, self._factor(scope))),
            fit=self.life.fit_result(*self._conditions(scope)),
            effects=dict(zip(names, effects.sizes, strict=True)),
            at=dict(zip(names, values, strict=True)),
            policy=self._policy(rule, today, scope) if (rule := self.chosen_policy) else None,
            today=today,
            costs=self._costs(scope),
            cascade=self._cascade(scope),
        )
        if result.fit and result.policy and (result.policy.interval or 0) > result.fit.oldest:
            oldest = Quantity(result.fit.oldest, unit)
            message = f"the interval of `{self.name}` lies beyond its oldest record, of {oldest}"
            hint = "no unit is known to last that long; lengthen the interval in steps"
            scope.log.report(Code.BEYOND_RECORDS, self.origin.at("life"), message, hint)
        return result

    def _policy(self, rule: Policy, today: Price | None, scope: Scope) -> PolicyResult:
        assert self.life
        result = self.pricing(rule, scope).result(today)
        if result.best:

            def best(life: Life) -> float | None:
                return rule.problem(self._basis(life, self.full_failure_cost(scope))).best

            bounds = self.life.bounds_of(best, *self._conditions(scope))
            result = result.model_copy(update={"interval_bounds": bounds})
        self._warn(rule, result, scope)
        return result

    def _warn(self, rule: Policy, policy: PolicyResult, scope: Scope) -> None:
        at, saving = self.origin.at("policy"), policy.saving or 0.0
        if policy.max_risk and (policy.cost_rate or 0) > (policy.run_to_failure_cost_rate or 0):
            extra = f"{-saving:.0%} more" if saving else "more"
            message = (
                f"under this cap on risk, `{self.name}` costs {extra} than if it is run to failure"
            )
            hint = (
                "the cap limits the risk in each interval; unless the part wears out, shorter "
                "intervals do not mean fewer failures in a year"
            )
            scope.log.report(Code.COSTLY_CAP, at, message, hint)
        if not rule.renews_failed and policy.cost_rate == 0 and policy.interval is None:
            message = (
                f"the hazard of `{self.name}` dies away with age, so no renewal pays in the end"
            )
            hint = "its cost rate of 0 holds only after endless use; give an `interval` to price"
            scope.log.report(Code.NO_LONG_RUN, at, message, hint)


def _are_comparable(policy: Policy, today: Policy) -> bool:
    discounts = [getattr(rule, "discount", None) for rule in (policy, today)]
    if discounts[1] not in (None, discounts[0]):
        return False
    if discounts[0] and today.best_kind != policy.word:
        return False
    return (policy.word == "inspection") == (today.word == "inspection")
