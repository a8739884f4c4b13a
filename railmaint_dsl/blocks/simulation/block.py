"""The block itself: what to run, and the figures that come of it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.component.block import Component
from railmaint_dsl.blocks.depot import Depot
from railmaint_dsl.blocks.fleet.block import Fleet
from railmaint_dsl.blocks.planning import Planning, horizon_days
from railmaint_dsl.blocks.project import seed_of
from railmaint_dsl.blocks.schedule.block import Schedule
from railmaint_dsl.blocks.simulation.results import (
    Chance,
    Estimate,
    FleetFigures,
    PartFigures,
    SimulationResult,
)
from railmaint_dsl.diagnostics import Code, Mark, gather
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import Made, blocks_of
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import BASE_UNITS, CALENDAR, DAY, Quantity

if TYPE_CHECKING:
    from railmaint_dsl.solvers.arrays import Floats
    from railmaint_dsl.solvers.replications import Figures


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
            if not part.has(field):
                raise part.missing(field, f"it can fail in {self.describe()}", scope)

        gather(need, ("life", "repair_takes", "failure_cost"))
        self._check_can_be_run(fleet, part, scope)
        measure = (part.own_unit() or DAY).measure
        if measure != CALENDAR and measure not in fleet.roster(scope)[0].history.usage:
            message = f"{fleet.describe()} has no usage by which `{part.name}` could age"
            hint = f"give it or its vehicle a `usage` in {BASE_UNITS[measure]}/day"
            life = Mark(part.origin.at("life"), f"a life in {measure}")
            raise scope.log.report(Code.MISSING_FIELD, fleet.origin.span, message, hint, life)

    def _check_can_be_run(self, fleet: Fleet, part: Component, scope: Scope) -> None:
        assert part.life
        rule, cycle = part.chosen_policy, fleet.vehicle.cycle
        families = [family.parts[0] for family in getattr(part.life, "family", ())]
        obstacles = {
            "a life known only at points": part.life.is_worst_case,
            "a hazard that grows with each repair": "growing_hazard" in (part.life.word, *families),
            "a hidden failure": rule and rule.word == "inspection",
            "a partial repair": cycle and any(p is part and s < 1 for p, s in cycle.restores),
        }
        for what in (what for what, is_there in obstacles.items() if is_there):
            message = f"a simulation cannot run {what}, as `{part.name}` has"
            hint = "for the simulation, give the vehicle a component without it"
            raise scope.log.report(
                Code.CONFLICT, part.origin.span, message, hint, Mark(self.origin.span)
            )

    def spares_by_run(self, scope: Scope) -> dict[str, tuple[float, ...]]:
        """For each part. Until `solve` has run, only the parts' names are known."""
        fleets = self.once(self._planning, scope)[0].fleets
        unknown = {part.name: (math.nan,) for fleet in fleets for part, _ in fleet.vehicle.parts}
        spares: dict[str, tuple[float, ...]] = self.origin.remembered.get("spares", unknown)
        return spares

    def solve(self, scope: Scope) -> SimulationResult:
        from railmaint_dsl.blocks.simulation.model import model_of
        from railmaint_dsl.solvers import replications

        planning, horizon = self.once(self._planning, scope)
        parts = {part.name: part for fleet in planning.fleets for part, _ in fleet.vehicle.parts}
        model = model_of(
            planning, horizon, self.schedule.plan() if self.schedule else None, parts, scope
        )
        figures = replications.simulate(model, self.runs, seed_of(scope, self.origin.span))
        totals = figures.spares.sum(axis=2).T.astype(float).tolist()
        self.origin.remembered["spares"] = dict(zip(parts, map(tuple, totals), strict=True))
        months = dict.fromkeys(replications.months_of(model).astype(str).tolist())
        return SimulationResult(
            **self.heading(),
            schedule=self.schedule.name if self.schedule else None,
            runs=self.runs,
            horizon_days=horizon,
            availability=_estimate(figures.availability, most=1),
            cost=_estimate(figures.cost),
            dependent_cost=_estimate(figures.dependent_cost),
            waiting_days=_estimate(figures.waiting),
            in_depot_days=_estimate(figures.in_depot),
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
