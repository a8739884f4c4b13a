"""`lifecycle`: strategies side by side, over the years."""

from __future__ import annotations

from itertools import accumulate
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl import units
from railmaint_dsl.blocks.base import Block, BlockResult, Money
from railmaint_dsl.blocks.component.block import Component
from railmaint_dsl.blocks.plausibility import doubt_discount
from railmaint_dsl.blocks.policies.results import Price
from railmaint_dsl.blocks.policies.rules import POLICY, Policy
from railmaint_dsl.blocks.timebase import Timebase
from railmaint_dsl.diagnostics import Code, gather
from railmaint_dsl.language.binding import Nested
from railmaint_dsl.language.model import In, Result
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import ByBlock
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.arrays import Floats

_YEAR, _MOST_YEARS = Unit.named("year"), 200
_YEARLY = numbers.Amount(
    "money, or money per calendar time",
    "10_000 UAH",
    numbers.MONEY.dimensions | numbers.MONEY_PER_DAY.dimensions,
    "any",
)
_CATEGORIES = (
    "purchase",
    "investment",
    "planned",
    "failures",
    "dependent_failures",
    "undetected",
    "yearly",
    "salvage",
)


class Year(Result):
    year: int
    cost: Money
    present_cost: Money
    cumulative: Money
    categories: Annotated[dict[str, float], In("money")]


class PartResult(Result):
    policy: Price = Field(description="As a component's `today`.")
    failures: float = Field(description="Their mean number over the horizon, for all its units.")
    planned: float = Field(description="Likewise, its planned renewals or inspections.")


class StrategyResult(BlockResult):
    present_cost: Money = Field(description="Of all the years.")
    saving: Money = Field(description="The present cost of the first strategy, less this one's.")
    payback_year: int | None = Field(
        description="From then on it has cost no more than the first; null if never, or the first."
    )
    categories: Annotated[dict[str, float], In("money")] = Field(
        description="The present cost of " + ", ".join(f"`{name}`" for name in _CATEGORIES) + "."
    )
    years: list[Year] = Field(
        description="From `year` 0: its `cost`, its `present_cost` in all and by `categories`, and "
        "the `cumulative` present cost."
    )
    components: dict[str, PartResult] = Field(description="Each component.")


class LifecycleResult(BlockResult):
    years: int = Field(description="The horizon.")
    discount: Annotated[float, In("%")] = Field(description="As given.")
    cheapest: str = Field(description="The name of the strategy of least present cost.")
    strategies: dict[str, StrategyResult] = Field(description="Each one, in the order written.")


class Strategy(Block):
    """One way of keeping the same thing. The first is the one that the others are compared with."""

    word = "strategy"
    result_type = StrategyResult

    policies: Annotated[
        tuple[tuple[Component, Policy], ...],
        ByBlock(Component, POLICY, "policies", "{ wheelset: run_to_failure() }"),
    ] = Field((), description="The components that it covers. They start new.")
    yearly: Annotated[Quantity | None, _YEARLY] = Field(
        None, description="Other costs in each year."
    )
    investment: Annotated[Quantity | None, numbers.MONEY] = Field(
        None, description="Paid at the start."
    )


class Lifecycle(Timebase):
    """The present cost of some strategies. Each year's costs are paid at its end."""

    word = "lifecycle"
    result_type = LifecycleResult

    horizon: Annotated[Quantity, numbers.CALENDAR_TIME] = Field(
        description="A whole number of years."
    )
    discount: Annotated[float, numbers.DISCOUNT] = Field(description="The yearly rate.")
    purchase: Annotated[Quantity | None, numbers.MONEY] = Field(
        None, description="Paid at the start."
    )
    salvage: Annotated[Quantity | None, numbers.SIGNED_MONEY] = Field(
        None, description="Received at the end; negative for a cost of disposal."
    )
    parts: Annotated[
        tuple[tuple[Component, int], ...],
        ByBlock(Component, numbers.Whole(1, 1_000_000, "4"), "counts", "{ wheelset: 4 }"),
    ] = Field((), description="How many there are of a component, if more than one.")
    strategies: Annotated[dict[str, Strategy], Nested(Strategy)] = Field(
        {}, description="At least one."
    )

    def own_unit(self) -> Unit:
        return _YEAR

    def check(self, scope: Scope) -> None:
        years, at = self.horizon.in_unit(_YEAR), self.origin.at
        doubt_discount(self.discount, at("discount"), scope)
        strategies = self.strategies.values()
        if self.horizon.known and (
            abs(years - round(years)) > 1e-9 or not 0.5 < years <= _MOST_YEARS
        ):
            message = f"`horizon` is whole years, up to {_MOST_YEARS}, but this is {self.horizon}"
            raise scope.log.report(
                Code.OUT_OF_RANGE, at("horizon"), message, "for example: 30 year"
            )
        if not strategies:
            message = f"{self.describe()} has no strategy"
            hint = "add a block `strategy some_name { }` inside it"
            raise scope.log.report(Code.MISSING_FIELD, self.origin.span, message, hint)
        rules = [pair for strategy in strategies for pair in strategy.policies]
        self.check_parts([part for part, _ in rules], ["failure_cost"], scope)
        gather(lambda pair: pair[0].check_rule(pair[1], scope), rules)
        self.check_lives_are_whole((part for part, _ in rules), scope)
        for part in (p for p, _ in self.parts if not any(p is other for other, _ in rules)):
            message = f"no strategy has a policy for `{part.name}`"
            hint = "add one, or remove it here"
            raise scope.log.report(Code.CONFLICT, at("parts"), message, hint)
        sizes = {sum(self._count(part) for part, _ in each.policies) for each in strategies}
        if len(sizes - {0}) > 1:
            message = f"the strategies of {self.describe()} cover different numbers of components"
            hint = "one that leaves a component out does not pay for its failures"
            scope.log.report(Code.UNLIKE_STRATEGIES, self.origin.span, message, hint)

    def _count(self, part: Component) -> int:
        return next((count for other, count in self.parts if other is part), 1)

    def solve(self, scope: Scope) -> LifecycleResult:
        found: dict[str, StrategyResult] = {}
        for name, strategy in self.strategies.items():
            found[name] = self._strategy(strategy, next(iter(found.values()), None), scope)
        return LifecycleResult(
            **self.heading(),
            years=self._years,
            discount=self.discount,
            cheapest=min(found, key=lambda name: found[name].present_cost),
            strategies=found,
        )

    @property
    def _years(self) -> int:
        return round(self.horizon.in_unit(_YEAR))

    def _strategy(
        self, strategy: Strategy, first: StrategyResult | None, scope: Scope
    ) -> StrategyResult:
        import numpy as np

        costs = {name: np.zeros(self._years + 1) for name in _CATEGORIES}
        costs["purchase"][0], costs["investment"][0], salvage = (
            amount.number if amount else 0.0
            for amount in (self.purchase, strategy.investment, self.salvage)
        )
        costs["salvage"][-1] -= salvage
        if yearly := strategy.yearly:
            is_rate = yearly.unit.dimension != units.dimension(units.MONEY)
            costs["yearly"][1:] = yearly.base * (_YEAR.size if is_rate else 1)
        parts = {
            part.name: self._add_part(part, rule, costs, scope) for part, rule in strategy.policies
        }
        worth = (1 + self.discount) ** -np.arange(self._years + 1.0)
        present = {name: each * worth for name, each in costs.items()}
        paid = np.sum(list(costs.values()), axis=0)
        totals = list(accumulate((paid * worth).tolist()))
        return StrategyResult(
            **strategy.heading(),
            present_cost=totals[-1],
            saving=first.present_cost - totals[-1] if first else 0.0,
            payback_year=_payback(totals, first.years) if first else None,
            categories={name: each.sum() for name, each in present.items()},
            years=[
                Year(
                    year=year,
                    cost=paid[year],
                    present_cost=paid[year] * worth[year],
                    cumulative=total,
                    categories={name: each[year] for name, each in present.items()},
                )
                for year, total in enumerate(totals)
            ],
            components=parts,
        )

    def _add_part(
        self, part: Component, rule: Policy, costs: dict[str, Floats], scope: Scope
    ) -> PartResult:
        import numpy as np

        from railmaint_dsl.solvers.policies.course import course

        pricing, count = part.pricing(rule, scope), self._count(part)
        problem, own = pricing.problem, part.own_failure_cost or 0.0
        ages = np.arange(self._years + 1) / self.factor(pricing.basis.unit, self.origin.span, scope)
        failures, planned, down = count * np.diff(
            course(problem, pricing.chosen.interval, ages), prepend=0
        )
        costs["planned"] += planned * problem.planned_cost
        costs["failures"] += failures * own
        costs["dependent_failures"] += failures * (problem.failure_cost - own)
        costs["undetected"] += down * getattr(problem, "down_cost", 0.0)
        return PartResult(policy=pricing.chosen, failures=failures.sum(), planned=planned.sum())


def _payback(totals: list[float], others: list[Year]) -> int | None:
    behind = [
        o.year for total, o in zip(totals, others, strict=True) if total > o.cumulative + 1e-6
    ]
    year = max(behind, default=-1) + 1
    return year if year < len(totals) else None
