"""The functions that say when a component is renewed, and what that costs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, ClassVar

from pydantic import Field

from railmaint_dsl.language.model import In, Model, Result
from railmaint_dsl.language.readers.numbers import AGE, SHARE
from railmaint_dsl.language.readers.structures import Made
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.age_replacement import AgeReplacement as Problem

Interval = Annotated[float | None, In("unit")]
Rate = Annotated[float, In("money/unit")]

_RATIO_FACTORS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0)
_CURVE_POINTS = 80


class Price(Result):
    kind: str = Field(description="The policy's function; `run_to_failure` if no interval pays.")
    interval: Interval = Field(description="The age at which the part is renewed, if any.")
    cost_rate: Rate = Field(description="The long-run cost for each unit of use.")
    risk: Annotated[float, In("%")] = Field(description="The chance of failing before renewal.")


class NearBest(Result):
    low: Annotated[float, In("unit")] = Field(description="The shortest such interval.")
    high: Interval = Field(description="The longest; null if all longer ones are as good.")


class AtCostRatio(Result):
    cost_ratio: float
    interval: Interval
    cost_rate: Rate


class CurvePoint(Result):
    interval: Annotated[float, In("unit")]
    cost_rate: Rate


class PolicyResult(Price):
    max_risk: Annotated[float | None, In("%")] = Field(description="The cap on risk, if any.")
    longest_interval: Interval = Field(description="The longest interval that keeps to the cap.")
    run_to_failure_cost_rate: Rate = Field(description="The cost rate with no planned renewal.")
    saving: Annotated[float | None, In("%")] = Field(
        description="The share of that cost that the policy saves."
    )
    saving_over_today: Annotated[float | None, In("%")] = Field(
        description="The share of the cost of `today` that the policy saves."
    )
    best: Price | None = Field(
        None, description="The cheapest policy, for comparison with one that was fixed."
    )
    near_best: NearBest | None = Field(
        None, description="The intervals round the best one that cost at most 2% more."
    )
    sensitivity: list[AtCostRatio] = Field(
        [],
        description="The best `interval` and its `cost_rate` at a `cost_ratio` (failure over "
        "planned) from a quarter to four times the given one.",
    )
    curve: list[CurvePoint] = Field([], description="The `cost_rate` at each `interval`.")


class Policy(Model):
    plans_renewals: ClassVar[bool] = True

    @property
    def cap(self) -> float | None:
        return None

    def interval_for(self, problem: Problem, unit: Unit) -> float | None:
        raise NotImplementedError


class AgeReplacement(Policy):
    """Renew at failure, or at the age of least cost. The default once both costs are given."""

    word = "age_replacement"

    max_risk: Annotated[float | None, SHARE] = Field(
        None, description="The highest allowed chance of failing before the planned renewal."
    )

    @property
    def cap(self) -> float | None:
        return self.max_risk

    def interval_for(self, problem: Problem, unit: Unit) -> float | None:
        return problem.best


class FixedInterval(Policy):
    """Renew at failure, or at a given age. The age counts from the last renewal of either kind."""

    word = "fixed_interval"

    interval: Annotated[Quantity, AGE] = Field(description="The age, in the life's measure.")

    def interval_for(self, problem: Problem, unit: Unit) -> float | None:
        return self.interval.in_unit(unit)


class RunToFailure(Policy):
    """Renew only at failure."""

    word = "run_to_failure"
    plans_renewals = False

    def interval_for(self, problem: Problem, unit: Unit) -> float | None:
        return None


POLICY = Made(Policy, "a policy such as `age_replacement()`", "fixed_interval(5000 h)")
FUNCTIONS = (AgeReplacement, FixedInterval, RunToFailure)


def price(problem: Problem, kind: str, interval: float | None) -> Price:
    return Price(
        kind=RunToFailure.word if interval is None else kind,
        interval=interval,
        cost_rate=problem.rate_at(interval),
        risk=1.0 if interval is None else float(problem.life.failed(interval)),
    )


def assess(problem: Problem, chosen: Price, today: Price | None) -> PolicyResult:
    """The chosen policy beside the alternatives."""

    def saving_over(rate: float) -> float | None:
        return 1 - chosen.cost_rate / rate if rate else None

    result = PolicyResult(
        **dict(chosen),
        max_risk=problem.max_risk,
        longest_interval=problem.longest if problem.max_risk else None,
        run_to_failure_cost_rate=problem.rate_at(None),
        saving=saving_over(problem.rate_at(None)),
        saving_over_today=saving_over(today.cost_rate) if today else None,
    )
    if not problem.planned_cost:
        return result
    near = problem.near_best()
    marked = [problem.best, chosen.interval, today.interval if today else None]
    comparisons = {
        "best": price(problem, AgeReplacement.word, problem.best),
        "near_best": NearBest(low=near[0], high=near[1]) if near else None,
        "sensitivity": _sensitivity(problem),
        "curve": _curve(problem, [age for age in marked if age]),
    }
    return result.model_copy(update=comparisons)


def _sensitivity(problem: Problem) -> list[AtCostRatio]:
    ratios = [factor * problem.failure_cost / problem.planned_cost for factor in _RATIO_FACTORS]
    others = {ratio: problem.with_cost_ratio(ratio) for ratio in ratios}
    return [
        AtCostRatio(cost_ratio=ratio, interval=other.best, cost_rate=other.rate_at(other.best))
        for ratio, other in others.items()
    ]


def _curve(problem: Problem, marked: list[float]) -> list[CurvePoint]:
    """Even steps past every marked interval, and finer ones round the shortest."""
    bulk = problem.life.quantile(0.9)
    end = max(min(bulk, 4 * max(marked)), 1.2 * max(marked)) if marked else bulk
    ages = {end * step / _CURVE_POINTS for step in range(1, _CURVE_POINTS + 1)} | set(marked)
    ages |= {min(marked) * step / 10 for step in range(2, 12)} if marked else set()
    return [CurvePoint(interval=age, cost_rate=problem.rate_at(age)) for age in sorted(ages)]
