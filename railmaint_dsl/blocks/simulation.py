"""`simulation`: a plan or a policy, tried against random failures and repair times."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.blocks.component import Component
from railmaint_dsl.blocks.depot import Depot
from railmaint_dsl.blocks.durations import duration
from railmaint_dsl.blocks.fleet.block import Fleet
from railmaint_dsl.blocks.fleet.standing import Member
from railmaint_dsl.blocks.planning import Planning, horizon_days
from railmaint_dsl.blocks.schedule.block import Schedule
from railmaint_dsl.diagnostics import Code, Mark, gather
from railmaint_dsl.language.model import In, Result
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import Made, blocks_of
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.schedule.problem import Route, Stop
from railmaint_dsl.units import BASE_UNITS, CALENDAR, DAY, Quantity

if TYPE_CHECKING:
    from railmaint_dsl.solvers import simulation
    from railmaint_dsl.solvers.arrays import Floats
    from railmaint_dsl.solvers.replications import Figures


class Chance(Result):
    mean: float = Field(description="The mean over the runs.")
    low: float = Field(description="The lower end of its 95% confidence interval.")
    high: float = Field(description="The upper end.")


class Estimate(Chance):
    p5: float = Field(description="One run in twenty came out at or below this.")
    p95: float = Field(description="Nineteen runs in twenty came out at or below this.")


class FleetFigures(Result):
    availability: Annotated[Estimate, In("%")] = Field(description="The fleet's own.")
    below_min_available: Annotated[Chance | None, In("%")] = Field(
        description="The chance of falling below `min_available` at some time."
    )
    days_below: Annotated[Estimate | None, In("day")] = Field(description="For how long.")


class PartFigures(Result):
    failures: Estimate = Field(description="Failures in service.")
    spares: Estimate = Field(description="Parts fitted, after failures and as planned.")
    spares_by_month: dict[str, Estimate] = Field(description="The same for each month, `2025-03`.")


class SimulationResult(BlockResult):
    schedule: str | None = Field(description="The plan that was run; null for a policy.")
    runs: int = Field(description="The number of runs.")
    horizon_days: Annotated[int, In("day")] = Field(description="The length of each.")
    availability: Annotated[Estimate, In("%")] = Field(
        description="The share of vehicle-days in service that are spent out of depots and queues."
    )
    cost: Annotated[Estimate, In("money")] = Field(description="Of visits, renewals and failures.")
    waiting: Annotated[Estimate, In("day")] = Field(description="Vehicle-days waiting for a bay.")
    in_depot: Annotated[Estimate, In("day")] = Field(description="Vehicle-days in a bay.")
    failures: Estimate = Field(description="Failures in service, of all parts.")
    fleets: dict[str, FleetFigures] = Field(description="Each fleet.")
    components: dict[str, PartFigures] = Field(description="Each component.")


def _measure(component: Component) -> str:
    return (component.own_unit() or DAY).measure


class Simulation(Block):
    """Seeded runs of a schedule's plan, or of fleets whose levels are done as they fall due."""

    word = "simulation"
    result_type = SimulationResult

    schedule: Annotated[Schedule | None, Made(Schedule, example="plan")] = Field(
        None, description="The plan to try. Give either this, or `fleets` and `depots`."
    )
    fleets: Annotated[tuple[Fleet, ...], blocks_of(Fleet, "[wagons]")] = Field(
        (), description="Fleets whose vehicles come in on their due days."
    )
    depots: Annotated[tuple[Depot, ...], blocks_of(Depot, "[works]")] = Field(
        (), description="The depots that they queue for."
    )
    horizon: Annotated[Quantity | None, numbers.CALENDAR_TIME] = Field(
        None,
        description="The length of a run. With `schedule`, its horizon unless this is shorter.",
    )
    runs: Annotated[int, numbers.Whole(2, 100_000, "200")] = Field(
        100, description="The number of runs. Four times as many halve the intervals."
    )

    def _planning(self, scope: Scope) -> tuple[Planning, int]:
        at = self.origin.at
        horizon = horizon_days(self.horizon, at("horizon"), scope) if self.horizon else None
        if self.schedule is None:
            for field in ("fleets", "depots", "horizon"):
                if not getattr(self, field):
                    raise self.missing(field, "it has no `schedule`", scope)
            planning = Planning(self, self.fleets, self.depots, horizon or 0, None, scope)
            planning.check()
            return planning, planning.horizon
        if self.fleets or self.depots:
            message = "with a `schedule`, the fleets and depots are that schedule's"
            where, hint = at("fleets" if self.fleets else "depots"), "remove this, or `schedule`"
            raise scope.log.report(Code.CONFLICT, where, message, hint)
        planning = self.schedule.planning(scope)
        if horizon and horizon > planning.horizon:
            message = "this is longer than the schedule, after which no visit is planned"
            hint = "shorten it, or give `fleets` and `depots` to simulate the policy instead"
            plan = Mark(self.schedule.origin.at("horizon"))
            raise scope.log.report(Code.CONFLICT, at("horizon"), message, hint, plan)
        return planning, horizon or planning.horizon

    def check(self, scope: Scope) -> None:
        planning, _ = self.once(self._planning, scope)
        parts = [(fleet, part) for fleet in planning.fleets for part, _ in fleet.vehicle.parts]
        gather(lambda pair: self._check_part(*pair, scope), parts)
        if parts and not any(depot.bays for depot in planning.depots):
            message, hint = "no depot here has a bay for a failed vehicle", "give one some `bays`"
            raise scope.log.report(Code.CONFLICT, self.origin.at("depots"), message, hint)

    def _check_part(self, fleet: Fleet, part: Component, scope: Scope) -> None:
        def need(field: str) -> None:
            if getattr(part, field) is None:
                raise part.missing(field, f"it can fail in {self.describe()}", scope)

        gather(need, ("life", "repair_takes", "failure_cost"))
        rule = part.chosen_policy
        if rule is None or rule.best_kind != "age_replacement":
            message = f"a simulation renews parts by age, which `{part.name}` is not"
            hint = "give it a plain life, with `age_replacement()` or `fixed_interval(...)`"
            raise scope.log.report(Code.CONFLICT, part.origin.at("policy"), message, hint)
        measure = _measure(part)
        if measure != CALENDAR and measure not in fleet.roster(scope)[0].history.usage:
            message = f"{fleet.describe()} has no usage by which `{part.name}` could age"
            hint = f"give it or its vehicle a `usage` in {BASE_UNITS[measure]}/day"
            life = Mark(part.origin.at("life"), f"a life in {measure}")
            raise scope.log.report(Code.MISSING_FIELD, fleet.origin.span, message, hint, life)

    def solve(self, scope: Scope) -> SimulationResult:
        from railmaint_dsl.solvers import replications

        planning, horizon = self.once(self._planning, scope)
        parts = {part.name: part for fleet in planning.fleets for part, _ in fleet.vehicle.parts}
        model = self._model(planning, horizon, parts, scope)
        seed = (
            round(scope.setting("seed", self.origin.span).number)
            if scope.has_setting("seed")
            else 0
        )
        figures = replications.simulate(model, self.runs, seed)
        months = dict.fromkeys(replications.months_of(model).astype(str).tolist())
        return SimulationResult(
            **self.heading(),
            schedule=self.schedule.name if self.schedule else None,
            runs=self.runs,
            horizon_days=horizon,
            availability=_estimate(figures.availability, most=1),
            cost=_estimate(figures.cost),
            waiting=_estimate(figures.waiting),
            in_depot=_estimate(figures.in_depot),
            failures=_estimate(figures.failures.sum(axis=1)),
            fleets={f.name: _fleet_figures(f, at, figures) for at, f in enumerate(planning.fleets)},
            components={
                name: PartFigures(
                    failures=_estimate(figures.failures[:, at]),
                    spares=_estimate(figures.spares[:, at].sum(axis=1)),
                    spares_by_month={
                        m: _estimate(figures.spares[:, at, i]) for i, m in enumerate(months)
                    },
                )
                for at, name in enumerate(parts)
            },
        )

    def _model(
        self, planning: Planning, horizon: int, parts: dict[str, Component], scope: Scope
    ) -> simulation.Model:
        from railmaint_dsl.solvers import simulation

        routes: list[Route] | None = None
        if self.schedule:
            routes = [() for _ in planning.members]
            for visit in self.schedule.plan().visits:
                routes[visit.vehicle] += (Stop(visit.start, visit.level, visit.depot),)
        takes = [
            [
                duration(level.simulated_takes or Quantity(level.takes_days or 1, DAY))
                for level in levels
            ]
            for levels in planning.levels
        ]
        return simulation.Model(
            problem=planning.problem._replace(horizon=horizon),
            components=[_component(part, scope) for part in parts.values()],
            parts=[_parts(planning, *member, list(parts)) for member in planning.members],
            takes=takes,
            repair_depots=[(at, d.price) for at, d in enumerate(planning.depots) if d.bays],
            routes=routes,
        )


def _component(part: Component, scope: Scope) -> simulation.Component:
    from railmaint_dsl.solvers import simulation

    assert part.repair_takes and part.failure_cost and part.chosen_policy
    return simulation.Component(
        life=part.life_in_use(scope),
        repair=duration(part.repair_takes),
        failure_cost=part.failure_cost.number,
        planned_cost=part.planned_cost.number if part.planned_cost else 0.0,
        interval=part.pricing(part.chosen_policy, scope).chosen.interval or math.inf,
    )


def _parts(
    planning: Planning, fleet: int, member: Member, names: list[str]
) -> list[simulation.Part]:
    from railmaint_dsl.solvers import simulation

    vehicle, history, found = planning.fleets[fleet].vehicle, member.history, []
    for part, count in vehicle.parts:
        measure, size = _measure(part), (part.own_unit() or DAY).size
        pace = 1.0 if measure == CALENDAR else history.usage[measure]
        named = [n for n, level in vehicle.levels.items() if any(part is p for p in level.renews)]
        renewed_by = frozenset(
            at
            for at, n in enumerate(vehicle.levels)
            if {n, *vehicle.included[n]}.intersection(named)
        )
        # Nothing says when a part last failed, so it is as old as its last planned renewal.
        visits = [history.resets[n] for at, n in enumerate(vehicle.levels) if at in renewed_by]
        ages = [
            visit.run[measure]
            if measure in visit.run
            else pace * (planning.origin - (visit.day or 0))
            for visit in [*visits, *[history.entry] * bool(named)]
            if visit.day or measure in visit.run
        ]
        stay = history.stay
        is_being_renewed = (
            stay and stay.level and list(vehicle.levels).index(stay.level) in renewed_by
        )
        age = 0.0 if is_being_renewed else max(min(ages, default=0.0), 0.0)
        one = simulation.Part(
            names.index(part.name), pace / size, age / size, not named, renewed_by
        )
        found += [one] * count
    return found


def _estimate(sample: Floats, most: float = math.inf) -> Estimate:
    from railmaint_dsl.solvers.replications import estimate

    return Estimate(**estimate(sample, most)._asdict())


def _fleet_figures(fleet: Fleet, at: int, figures: Figures) -> FleetFigures:
    from railmaint_dsl.solvers.replications import chance

    short = figures.days_short[:, at]
    mean, low, high = chance(int((short > 0).sum()), len(short))
    return FleetFigures(
        availability=_estimate(figures.fleet_availability[:, at], most=1),
        below_min_available=Chance(mean=mean, low=low, high=high) if fleet.min_available else None,
        days_below=_estimate(short) if fleet.min_available else None,
    )
