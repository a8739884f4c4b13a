"""A policy's price, beside its alternatives."""

import math

from railmaint_dsl.blocks.base import finite
from railmaint_dsl.blocks.policies.results import (
    AtCostRatio,
    CurvePoint,
    NearBest,
    PolicyResult,
    Price,
)
from railmaint_dsl.blocks.policies.rules import Basis, Policy, RunToFailure
from railmaint_dsl.solvers.policies.inspection import Inspection
from railmaint_dsl.solvers.policies.periodic import Periodic

_RATIO_FACTORS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0)
_CURVE_POINTS = 80


class Pricing:
    def __init__(self, rule: Policy, basis: Basis, has_costs: bool = True) -> None:
        self.rule, self.basis, self.has_costs = rule, basis, has_costs
        self.problem = rule.problem(basis)
        self.chosen = self._price(rule.word, rule.interval_for(self.problem, basis.unit))

    def _price(self, kind: str, interval: float | None) -> Price:
        problem, life, discount = self.problem, self.basis.life, self.basis.discount
        rate = finite(problem.rate_at(interval)) if self.has_costs else None
        risk, served, failures, down = 1.0, life.mean, None, None
        if interval:
            risk, served = float(life.failed(interval)), float(life.mean_up_to(interval))
        if interval and isinstance(problem, Periodic):
            failures = float(problem.count(interval))
        between_failures = finite(served / risk) if risk else None
        if isinstance(problem, Inspection):
            down, between_failures = float(problem.down(interval)) if interval else 1.0, life.mean
        return Price(
            kind=RunToFailure.word if interval is None else kind,
            interval=interval,
            cost_rate=rate,
            risk=risk,
            failures=failures,
            mean_time_to_failure=between_failures,
            down=down,
            present_cost=rate / discount if discount and rate is not None else None,
        )

    def _saving_over(self, other: float | None) -> float | None:
        rate = self.chosen.cost_rate
        return 1 - rate / other if other and rate is not None else None

    def result(self, today: Price | None) -> PolicyResult:
        problem, chosen = self.problem, self.chosen
        if not self.has_costs:
            return PolicyResult(**dict(chosen))
        without, is_inspection = finite(problem.rate_without), isinstance(problem, Inspection)
        result = PolicyResult(
            **dict(chosen),
            max_risk=None if is_inspection else problem.cap,
            max_down=problem.cap if is_inspection else None,
            longest_interval=problem.longest if problem.cap else None,
            run_to_failure_cost_rate=without,
            saving=self._saving_over(without),
            saving_over_today=self._saving_over(today.cost_rate) if today else None,
        )
        if not problem.planned_cost:
            return result
        near = problem.near_best()
        marked = [problem.best, chosen.interval, today.interval if today else None]
        comparisons = {
            "best": self._price(self.rule.best_kind, problem.best),
            "near_best": NearBest(low=near[0], high=near[1]) if near else None,
            "sensitivity": [] if is_inspection else self._sensitivity(),
            "curve": self._curve([age for age in marked if age]),
        }
        return result.model_copy(update=comparisons)

    def _sensitivity(self) -> list[AtCostRatio]:
        problem = self.problem
        ratios = [factor * problem.failure_cost / problem.planned_cost for factor in _RATIO_FACTORS]
        others = {ratio: problem.with_cost_ratio(ratio) for ratio in ratios}
        return [
            AtCostRatio(cost_ratio=ratio, interval=p.best, cost_rate=finite(p.rate_at(p.best)))
            for ratio, p in others.items()
        ]

    def _curve(self, marked: list[float]) -> list[CurvePoint]:
        """Even steps past every marked interval, and finer ones round the shortest."""
        bulk = self.basis.life.quantile(0.9)
        end = max(min(bulk, 4 * max(marked)), 1.2 * max(marked)) if marked else bulk
        ages = {end * step / _CURVE_POINTS for step in range(1, _CURVE_POINTS + 1)} | set(marked)
        ages |= {min(marked) * step / 10 for step in range(2, 12)} if marked else set()
        rates = {age: self.problem.rate_at(age) for age in sorted(ages)}
        return [CurvePoint(interval=a, cost_rate=r) for a, r in rates.items() if math.isfinite(r)]
