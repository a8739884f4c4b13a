"""`component`: a part with a life, its costs, and the policy for renewing it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks import effects as given
from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.blocks.durations import TAKES, Takes
from railmaint_dsl.blocks.effects import Effects, Influence, Setting
from railmaint_dsl.blocks.fit.results import FitResult
from railmaint_dsl.blocks.lives.law import LAW, Law, LifeResult
from railmaint_dsl.blocks.policies import rules
from railmaint_dsl.blocks.policies.results import PolicyResult, Price
from railmaint_dsl.blocks.policies.rules import POLICY, Basis, Policy
from railmaint_dsl.diagnostics import Code, Mark, Reported, gather
from railmaint_dsl.language.readers.numbers import MONEY
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.blocks.policies.pricing import Pricing
    from railmaint_dsl.solvers.life import Life


class ComponentResult(BlockResult):
    unit: str | None = Field(description="The unit of its life, and of every age in its results.")
    life: LifeResult | None = Field(None, description="The life.")
    fit: FitResult | None = Field(None, description="How a fitted life was found.")
    effects: dict[str, float] = Field(
        {},
        description="For each covariate, the log of the factor by which one unit more multiplies "
        "the hazard. A category's key is `covariate=category`.",
    )
    at: dict[str, float] = Field(
        {}, description="For each effect, the value in use. A category's is its share."
    )
    policy: PolicyResult | None = Field(None, description="Null without a life and costs.")
    today: Price | None = Field(None, description="The price of `today`.")


class Component(Block):
    """A part that fails, with its costs and the policy for renewing it."""

    word = "component"
    result_type = ComponentResult

    life: Annotated[Law | None, LAW] = Field(
        None, description="How long a new part lasts: a law, or `fit(...)`."
    )
    effects: Annotated[given.GivenEffects, given.EFFECTS] = Field(
        (),
        description="Each multiplies the hazard by exp(effect × value). For categories, give a "
        "map such as `{ summer: 0, winter: 0.4 }`.",
    )
    at: Annotated[given.GivenSettings, given.SETTINGS] = Field(
        (),
        description="The covariates' values for the policy and all else but assessments. The "
        "default is 0 for given effects, and the records' mean for fitted ones.",
    )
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
        default: type[Policy] = rules.AgeReplacement if self.planned_cost else rules.RunToFailure
        if self.life.is_process:
            from railmaint_dsl.blocks.policies.periodic import MinimalRepair

            return MinimalRepair.model_construct(origin=self.origin) if self.planned_cost else None
        return default.model_construct(origin=self.origin)

    def own_unit(self) -> Unit | None:
        return self.life.unit if self.life else None

    def _read_covariates(self, scope: Scope) -> tuple[dict[str, Influence], Effects]:
        for field in ("effects", "at"):
            if getattr(self, field) and self.life is None:
                raise self.missing("life", f"it has `{field}`", scope)
        fitted = self.life.influences if self.life else {}
        if self.effects and fitted:
            message, hint = "the effects of this life are fitted already", "remove `effects`"
            raise scope.log.report(Code.CONFLICT, self.origin.at("effects"), message, hint)
        influences, effects = given.read_effects(self.effects, scope)
        return fitted or influences, effects

    def _read_settings(self, scope: Scope) -> dict[str, Setting]:
        return given.read_settings(self.at, self.influences(scope), scope)

    def influences(self, scope: Scope) -> dict[str, Influence]:
        return self.once(self._read_covariates, scope)[0]

    def settings(self, scope: Scope) -> dict[str, Setting]:
        return self.once(self._read_settings, scope)

    def known_effects(self, scope: Scope) -> Effects:
        """The given ones, or the fitted ones, which only solving gives."""
        assert self.life
        fitted = self.life.effects() if self.life.influences else None
        return fitted or self.once(self._read_covariates, scope)[1]

    def check(self, scope: Scope) -> None:
        self.settings(scope)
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
        return bool(self.planned_cost or self.failure_cost or not rule.fixed)

    def check_rule(self, rule: Policy, scope: Scope) -> None:
        needs = ["life", *rule.needs * self._has_costs(rule)]
        if lacking := [field for field in needs if getattr(self, field) is None]:
            for field in lacking:
                self.missing(field, f"`{rule.word}` uses it", scope)
            raise Reported
        assert self.life
        if "planned_cost" in needs and self.planned_cost and self.planned_cost.number == 0:
            message = "a planned renewal that costs nothing would be done all the time"
            hint = "give its real cost, or write `policy = run_to_failure()`"
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.at("planned_cost"), message, hint)
        life = Mark(self.origin.at("life"), self.life.unit.describe())
        if self.life.is_process and rule.renews_failed:
            message = f"`{rule.word}` takes a repaired unit to be as new, but this life does not"
            hint = "write `minimal_repair()`, with an `interval` if that is fixed"
            raise scope.log.report(Code.CONFLICT, rule.origin.span, message, hint, Mark(life.span))
        rule.check_units(self.life.unit, life, scope)

    def life_in_use(self, scope: Scope) -> Life:
        """The life at the covariate values `at`."""
        return self.once(self._solve_life, scope)

    def _solve_life(self, scope: Scope) -> Life:
        from railmaint_dsl.solvers.hazards import scaled

        assert self.life
        self.life.prepare(f"the life of {self.describe()}")
        return scaled(self.life.solver(self.life.unit), self._factor(scope))

    def _factor(self, scope: Scope) -> float:
        return self.known_effects(scope).factor(self.settings(scope))

    def basis(self, life: Life) -> Basis:
        assert self.life
        planned, failure = (q.number if q else 0.0 for q in (self.planned_cost, self.failure_cost))
        policy, unit = self.chosen_policy, self.life.unit
        return Basis(life, unit, planned, failure, policy.discount_in(unit) if policy else 0.0)

    def pricing(self, rule: Policy, scope: Scope) -> Pricing:
        from railmaint_dsl.blocks.policies.pricing import Pricing

        return Pricing(rule, self.basis(self.life_in_use(scope)), self._has_costs(rule))

    def solve(self, scope: Scope) -> ComponentResult:
        if self.life is None:
            return ComponentResult(**self.heading(), unit=None)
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
        )
        if result.fit and result.policy and (result.policy.interval or 0) > result.fit.oldest:
            oldest = Quantity(result.fit.oldest, unit)
            message = f"the interval of `{self.name}` lies beyond its oldest record, of {oldest}"
            hint = "no unit is known to last that long; lengthen the interval in steps"
            scope.log.report(Code.BEYOND_RECORDS, self.origin.at("life"), message, hint)
        return result

    def _conditions(self, scope: Scope) -> tuple[dict[str, Setting], float]:
        """The settings of fitted effects, and the factor of given ones."""
        return self.settings(scope), self._factor(scope) if self.effects else 1.0

    def _policy(self, rule: Policy, today: Price | None, scope: Scope) -> PolicyResult:
        assert self.life
        result = self.pricing(rule, scope).result(today)
        if result.best:

            def best(life: Life) -> float | None:
                return rule.problem(self.basis(life)).best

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
