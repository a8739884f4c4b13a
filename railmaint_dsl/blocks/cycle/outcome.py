"""Solves a cycle, and puts it into the spec's own names and units."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from railmaint_dsl.blocks.cycle import results
from railmaint_dsl.blocks.cycle.block import Cycle
from railmaint_dsl.diagnostics import Code, Reported
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.cycles import search
from railmaint_dsl.solvers.cycles.problem import SLACK, Part, Plan, Problem, Totals, visits_of
from railmaint_dsl.solvers.hazards import stretched
from railmaint_dsl.units import Quantity, rate_scale

_MOST_RATES = 400


def _finite(value: float) -> float | None:
    return value if value < 1e200 else None


class Outcome:
    def __init__(self, cycle: Cycle, scope: Scope) -> None:
        self.cycle, self.scope, self.step = cycle, scope, cycle.step_size(scope)
        operations = {op.name: op for part in cycle.components for op in part.operations}
        restores = {part.name: share for part, share in cycle.restores}
        parts = [
            Part(
                stretched(cycle.life_of(part, scope), 1 / self.step),
                part.full_failure_cost(scope) or 0.0,
                part.own_cost,
                tuple(list(operations).index(operation.name) for operation in part.operations),
                restores.get(part.name, 1.0),
            )
            for part in cycle.components
        ]
        cap, steps = cycle.cap(scope), cycle.steps(scope)
        self.problem = Problem(
            parts,
            [Totals(*operation.totals) for operation in operations.values()],
            steps,
            cycle.visit_cost.number if cycle.visit_cost else 0.0,
            cap and cap * self.step,
            len(cycle.levels) - 1 if cycle.levels else steps if cycle.regular else None,
        )

    def result(self) -> results.CycleResult:
        cycle, problem = self.cycle, self.problem
        try:
            found = search.solve(problem, cycle.effort)
        except search.CapTooLow as failure:
            raise self._report(failure) from None
        (cost, _, _), plan, _ = found.front[0]
        # A cycle that breaks its cap is a bug in rms, and must never reach a depot.
        if problem.cap and problem.rates(plan)[1].max() > problem.cap * (1 + 2 * SLACK):
            raise RuntimeError(f"{cycle.describe()} passes its cap")
        today = (
            self._priced(cycle.todays_plan(self.scope)) if "today" in cycle.origin.fields else None
        )
        bound = cost if found.is_optimal else found.bound
        return results.CycleResult(
            **cycle.heading(),
            **self._priced(plan),
            unit=str(cycle.own_unit()),
            length=cycle.length.number,
            max_failure_rate=cycle.cap(self.scope),
            status="optimal" if found.is_optimal else "feasible",
            bound=bound,
            gap=1 - bound / cost if cost else 0.0,
            levels=None if problem.periods is None else self._levels(plan),
            today=results.Today(**today, saving=today["cost"] - cost) if today else None,
            front=[
                results.FrontPoint(
                    **totals._asdict(), proven=is_proven, renewals=self._renewals(own)
                )
                for totals, own, is_proven in found.front
            ],
            front_complete=found.is_complete,
        )

    def _report(self, failure: search.CapTooLow) -> Reported:
        cycle, scope, given = self.cycle, self.scope, self.cycle.max_failure_rate
        assert given and self.problem.cap
        at = cycle.origin.at("max_failure_rate")
        lowest = failure.lowest / self.problem.cap * given.number
        if _finite(lowest) is None:
            pairs = zip(cycle.components, self.problem.parts, strict=True)
            worst = max(pairs, key=lambda pair: pair[1].rate(0.0, np.array([0.0, 1.0])).max())[0]
            message = f"no cycle can meet any cap, since the hazard of `{worst.name}` has no limit"
            hint = (
                "a shape below 1 means an endless hazard when new; give it a `bathtub`, or no cap"
            )
            return scope.log.report(Code.CONFLICT, at, message, hint)
        # Rounded up, so that the figure can be used as it stands.
        grain = 10.0 ** (math.floor(math.log10(lowest)) - 5)
        lowest = math.ceil(lowest / grain - 1e-6) * grain
        per = rate_scale(lowest)
        shown = f"{lowest * per:.6g} / {Quantity(per, given.unit.inverse())}"
        message = f"no cycle can meet this cap; the lowest that can be met is {shown}"
        if not failure.is_least:
            message = f"no cycle was found to meet this cap; the lowest that one meets is {shown}"
        return scope.log.report(Code.CONFLICT, at, message, "raise the cap, or shorten the `step`")

    def _renewals(self, plan: Plan) -> dict[str, list[float]]:
        pairs = zip(self.cycle.components, plan, strict=True)
        return {part.name: [age * self.step for age in own] for part, own in pairs}

    def _work(self, parts: Iterable[int]) -> dict[str, Any]:
        renewed = [self.cycle.components[at] for at in parts]
        return self.problem.visit(parts)._asdict() | {
            "renews": sorted(part.name for part in renewed),
            "takes": 24 * max(part.card_days for part in renewed),
        }

    def _priced(self, plan: Plan) -> dict[str, Any]:
        problem, names = self.problem, [part.name for part in self.cycle.components]
        visits = [
            results.Visit(at=age * self.step, **self._work(own))
            for age, own in visits_of(plan).items()
        ]
        ages, rates = problem.rates(plan)
        shown = np.s_[:, :: 4 if len(ages) * 5 <= _MOST_RATES else 16]
        points = zip(ages[shown].ravel() * self.step, rates[shown].ravel() / self.step, strict=True)
        return problem.totals(plan)._asdict() | {
            "planned_cost": sum(visit.cost for visit in visits),
            "takes": sum(visit.takes for visit in visits),
            "failures": dict(zip(names, problem.failures(plan), strict=True)),
            "peak_failure_rate": _finite(float(rates.max()) / self.step),
            "visits": visits,
            "failure_rate": [results.RateAt(age=age, rate=_finite(rate)) for age, rate in points],
        }

    def _levels(self, plan: Plan) -> list[results.CycleLevel]:
        """Where fewer are needed than are named, the lightest names go unused."""
        periods = [own[0] if own else self.problem.steps for own in plan]
        used = sorted({*periods, self.problem.steps})
        names = [*[None] * len(used), *(name.text for name in self.cycle.levels)][-len(used) :]
        return [
            results.CycleLevel(
                name=name,
                every=period * self.step,
                **self._work([at for at, own in enumerate(periods) if own <= period]),
            )
            for name, period in zip(names, used, strict=True)
        ]
