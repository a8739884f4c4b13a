"""A simulation's fleets and components as the plain model that is run."""

import math

from railmaint_dsl.blocks.component.block import Component
from railmaint_dsl.blocks.durations import duration
from railmaint_dsl.blocks.fleet.standing import Member
from railmaint_dsl.blocks.planning import Planning
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers import simulation
from railmaint_dsl.solvers.cascades.live import Fallout
from railmaint_dsl.solvers.schedule.problem import Plan, Route, Stop
from railmaint_dsl.units import CALENDAR, DAY, Quantity


def model_of(
    planning: Planning, horizon: int, plan: Plan | None, parts: dict[str, Component], scope: Scope
) -> simulation.Model:
    routes: list[Route] = [() for _ in planning.members]
    for visit in plan.visits if plan else ():
        routes[visit.vehicle] += (Stop(visit.start, visit.level, visit.depot),)
    takes = [
        [
            duration(level.simulated_takes or Quantity(level.takes_days or 1, DAY))
            for level in levels
        ]
        for levels in planning.levels
    ]
    network = next(filter(None, (part.network(scope) for part in parts.values())), None)
    return simulation.Model(
        problem=planning.problem._replace(horizon=horizon),
        components=[_component(part, scope) for part in parts.values()],
        parts=[_parts(planning, *member, list(parts)) for member in planning.members],
        takes=takes,
        repair_depots=[(at, d.price) for at, d in enumerate(planning.depots) if d.bays],
        routes=routes if plan else None,
        fallout=Fallout(network.graph, [w.repair_days for w in network.works]) if network else None,
    )


def _component(part: Component, scope: Scope) -> simulation.Component:
    rule, network = part.chosen_policy, part.network(scope)
    assert part.life and part.repair
    return simulation.Component(
        life=part.life_in_use(scope),
        repair=duration(part.repair),
        failure_cost=part.own_failure_cost or 0.0,
        planned_cost=part.planned or 0.0,
        interval=(rule and part.pricing(rule, scope).chosen.interval) or math.inf,
        keeps_step=bool(rule and rule.best_kind != "age_replacement"),
        is_patched=part.life.is_process or bool(rule and not rule.renews_failed),
        node=network.index[part.name] if network else None,
    )


def _parts(
    planning: Planning, fleet: int, member: Member, names: list[str]
) -> list[simulation.Part]:
    vehicle, found = planning.fleets[fleet].vehicle, []
    for part, count in vehicle.parts:
        unit = part.own_unit() or DAY
        pace = 1.0 if unit.measure == CALENDAR else member.history.usage[unit.measure]
        named = [n for n, level in vehicle.levels.items() if any(part is p for p in level.renews)]
        renewed_by = frozenset(
            at
            for at, n in enumerate(vehicle.levels)
            if {n, *vehicle.included[n]}.intersection(named)
        )
        # Nothing says when a part last failed, so it is as old as its last planned renewal.
        ages = [
            since.run.get(unit.measure, pace * (planning.origin - (since.day or 0)))
            for since in (member.standings[name].since for name in named)
            if since.day or unit.measure in since.run
        ]
        age = max(min(ages, default=0.0), 0.0)
        one = simulation.Part(
            names.index(part.name), pace / unit.size, age / unit.size, not named, renewed_by
        )
        found += [one] * count
    return found
