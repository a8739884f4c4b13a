"""Solves a transport, and puts its plans under the places' names."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from railmaint_dsl.blocks.base import tidy
from railmaint_dsl.blocks.parameter import (
    Parameter,
    breakpoints,
    region_fields,
    warn_of_gaps,
)
from railmaint_dsl.blocks.transport.network import Network, mean_of
from railmaint_dsl.blocks.transport.places import Place
from railmaint_dsl.blocks.transport.results import (
    Evaluation,
    Figures,
    PlanResult,
    RouteResult,
    ShadowPrices,
    Side,
    TransportRegion,
    TransportResult,
    VolumeResult,
)
from railmaint_dsl.blocks.transport.risk import risk_of, scenarios_of
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.programs.linear import at
from railmaint_dsl.solvers.programs.pieces import Piece
from railmaint_dsl.solvers.transport import plans, stages
from railmaint_dsl.solvers.transport.plans import Plan
from railmaint_dsl.solvers.transport.problem import Problem, Rule, Volume
from railmaint_dsl.solvers.transport.sweep import sweep
from railmaint_dsl.units import plain_number


def _problem_of(network: Network) -> Problem:
    block, routes = network.block, network.routes

    def costs(places: Sequence[Place | None]) -> Floats:
        return np.array([mean_of(place.value if place else 0.0) for place in places]).T

    rule: Rule = "every_outcome" if block.meet == "every_outcome" else "on_average"
    return Problem(
        network.sources,
        [Volume(np.array([*each.values()]), np.array([*each]).T) for each in network.outcomes],
        np.array([route.origin for route in routes]),
        np.array([route.destination for route in routes]),
        np.array([mean_of(route.tariff) for route in routes]).T,
        np.array([math.inf if route.capacity is None else route.capacity for route in routes]),
        "second_stage" if block.shortage_cost else rule,
        costs(network.shortage),
        costs(network.surplus),
    )


class Outcome:
    def __init__(self, network: Network, scope: Scope) -> None:
        self.network, self.block, self.scope = network, network.block, scope
        self.problem = _problem_of(network)
        self.ends = [[network.names[at] for at in route[:2]] for route in network.routes]

    def result(self) -> TransportResult:
        block, parameter = self.block, self.network.parameter
        fields = self._over(parameter) if parameter else self._figures(0.0)
        if isinstance(fields, str):
            message = f"{block.describe()} is infeasible: {fields}"
            hint = "add routes or capacity, or give a `shortage_cost` so that demand may go unmet"
            raise self.scope.log.report(Code.NO_PLAN, block.origin.span, message, hint)
        result = TransportResult(
            **block.heading(),
            **self._inputs(),
            **fields,
            parameter=parameter.name if parameter else None,
        )
        self._warn(result.evaluations or [result])
        return result

    def _inputs(self) -> dict[str, Any]:
        network, problem = self.network, self.problem
        volumes = [
            VolumeResult(
                mean=tidy(mean), slope=tidy(slope), outcomes=len(each), source=place.span.place
            )
            for place, each, (mean, slope) in zip(
                network.places, network.outcomes, problem.means.T, strict=True
            )
        ]
        routes = [
            RouteResult(
                origin=origin,
                destination=destination,
                tariff=tidy(tariff),
                slope=tidy(slope),
                capacity=route.capacity,
                source=route.batch.tariffs.place(route.row),
            )
            for route, (origin, destination), (tariff, slope) in zip(
                network.routes, self.ends, problem.tariffs.T.tolist(), strict=True
            )
        ]
        supply, demand = self._by_side(volumes)
        settings = {
            "minimize": self.block.minimize,
            "meet": problem.rule,
            "unit": str(network.unit),
        }
        return settings | {"supply": supply, "demand": demand, "routes": routes}

    def _by_side(self, values: Iterable[Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        pairs = list(zip(self.network.names, values, strict=True))
        return dict(pairs[: self.network.sources]), dict(pairs[self.network.sources :])

    def _by_route(self, routes: Iterable[int], values: Iterable[Any]) -> dict[str, dict[str, Any]]:
        found: dict[str, dict[str, Any]] = {}
        for route, value in sorted(zip(routes, values, strict=True)):
            origin, destination = self.ends[route]
            found.setdefault(origin, {})[destination] = value
        return found

    def _frozen(self, t: float) -> Problem | str:
        """The problem at one value of the parameter, or why there is none."""
        for name, volume in zip(self.network.names, self.problem.volumes, strict=True):
            if (at(volume.lines, t) < -1e-11 * np.abs(volume.lines[0])).any():
                return f"the volume at `{name}` is negative"
        return self.problem.frozen_at(t)

    def _figures(self, t: float) -> dict[str, Any] | str:
        """The best plan with all that is said of it, or why there is none."""
        if isinstance(problem := self._frozen(t), str):
            return problem
        if (plan := plans.best_plan(problem, self.block.is_longest)) is None:
            return self._bottleneck(problem)
        found = self._plan(problem, plan) | {"short_side": self._short_side(t)}
        if not plan.is_whole and (whole := plans.whole_plan(problem, self.block.is_longest)):
            found["whole"] = PlanResult(**self._plan(problem, whole))
        if not self.block.is_longest:
            found["shipping_cost"] = tidy(problem.tariffs[0] @ plan.flows)
            found["shadow_prices"] = self._shadow_prices(problem, plan)
        if self.network.is_random:
            found["risk"] = risk_of(self.network, problem, plan.flows, t)
        if problem.rule == "second_stage":
            found |= self._worth(problem, plan.figure, t)
            self._warn_of_buying(problem, plan)
        return found

    def _short_side(self, t: float) -> Side:
        if self.problem.rule == "second_stage":
            return None
        volumes, sources = self.problem.required(t), self.problem.sources
        excess = tidy(volumes[:sources].sum() - volumes[sources:].sum(), 1e-11 * volumes.sum())
        return "supply" if excess < 0 else "demand" if excess > 0 else "neither"

    def _plan(self, problem: Problem, plan: Plan) -> dict[str, Any]:
        left = np.maximum(problem.required(0) - problem.totals(plan.flows), 0)
        unshipped, unmet = self._by_side(tidy(each, 1e-7) for each in left)
        flows = self._by_route(range(problem.routes), map(tidy, plan.flows.tolist()))
        figure = {self.block.minimize: tidy(plan.figure)}
        return figure | {"flows": flows, "unshipped": unshipped, "unmet": unmet}

    def _shadow_prices(self, problem: Problem, plan: Plan) -> ShadowPrices:
        def known(changes: Floats) -> list[float | None]:
            # A difference of two costs has fewer good digits than either.
            digits = 11 - math.ceil(math.log10(abs(plan.figure) + 1e-3))
            return [None if math.isnan(x) else round(x, digits) + 0.0 for x in changes.tolist()]

        at_places, full, on_routes = plans.one_more(problem, plan)
        supply, demand = self._by_side(known(at_places))
        routes = self._by_route(full.tolist(), known(on_routes))
        return ShadowPrices(supply=supply, demand=demand, routes=routes)

    def _worth(self, problem: Problem, cost: float, t: float) -> dict[str, float | None]:
        for_means, noise = stages.cost_of_mean_plan(problem), 1e-10 * abs(cost)
        scenarios = scenarios_of(self.network, t)
        foreseen = stages.cost_with_foresight(problem, scenarios) if scenarios else None
        return {
            "cost_of_mean_plan": tidy(for_means),
            "value_of_stochastic_solution": tidy(for_means - cost, noise),
            "value_of_perfect_information": None
            if foreseen is None
            else tidy(cost - foreseen, noise),
        }

    def _warn_of_buying(self, problem: Problem, plan: Plan) -> None:
        totals = problem.totals(plan.flows)[: problem.sources]
        for place, volume, total in zip(self.network.places, problem.volumes, totals, strict=False):
            if total > (most := volume.lines[0].max()) + 1e-7:
                message = f"the plan ships {plain_number(total)} from `{place.name.text}`"
                message += f", which has at most {plain_number(most)}"
                hint = "it buys the rest at its `shortage_cost`; raise that if it cannot"
                self.scope.log.report(Code.MET_ON_AVERAGE, place.span, message, hint)

    def _bottleneck(self, problem: Problem) -> str:
        places, volume, most = plans.bottleneck(problem)
        names = listed([f"`{self.network.names[place]}`" for place in places])
        needed, possible = plain_number(volume), plain_number(tidy(most, 1e-7))
        if places[0] < problem.sources:
            return f"{names} must send {needed}, but the routes can take only {possible} away"
        worst = " in the worst outcomes" * (problem.rule == "every_outcome")
        return f"{names} must get {needed}{worst}, but the routes can bring only {possible}"

    def _over(self, parameter: Parameter) -> dict[str, Any]:
        pieces = sweep(self.problem, self.block.is_longest, *parameter.ends)
        regions = list(map(self._region, pieces, region_fields(pieces)))
        warn_of_gaps(self.block, parameter, regions, self.scope)
        evaluations = [
            Evaluation(at=t, status="infeasible", reason=found)
            if isinstance(found := self._figures(t), str)
            else Evaluation(at=t, status="optimal", **found)
            for t in parameter.points
        ]
        return {"breakpoints": breakpoints(regions), "regions": regions, "evaluations": evaluations}

    def _region(self, piece: Piece, fields: dict[str, Any]) -> TransportRegion:
        reason = None
        if piece.status == "infeasible":
            problem = self._frozen((piece.low + piece.high) / 2)
            reason = problem if isinstance(problem, str) else self._bottleneck(problem)
        flows = plans.tidied(at(piece.lines, piece.low))
        moves = (piece.lines[1] != 0) & (piece.low < piece.high)
        is_whole, is_used = plans.is_whole(flows), moves | (flows != 0)
        listed_flows = (
            (np.round(flows) + 0.0)[is_used].tolist() if is_whole else map(tidy, flows[is_used])
        )
        return TransportRegion(
            **fields,
            flows=self._by_route(piece.columns[is_used].tolist(), listed_flows),
            slopes=self._by_route(piece.columns[moves].tolist(), map(tidy, piece.lines[1, moves])),
            short_side=self._short_side((piece.low + piece.high) / 2),
            fractional=bool(moves.any()) or not is_whole,
            reason=reason,
        )

    def _warn(self, found: Sequence[Figures]) -> None:
        block, log = self.block, self.scope.log
        flows = (x for each in found for row in (each.flows or {}).values() for x in row.values())
        if not plans.is_whole(np.fromiter(flows, float)):
            where = " at some of the values asked for" * bool(self.network.parameter)
            message = (
                f"{block.describe()} ships fractions{where}, because its volumes are not whole"
            )
            hint = "the audit gives the best whole-number plan too, and `whole` in the results"
            log.report(Code.FRACTIONAL_FLOWS, block.origin.span, message, hint)
        if self.network.is_random and not block.meet and not block.shortage_cost:
            chance = max((each.risk.chance or 0 for each in found if each.risk), default=0)
            message = f"{block.describe()} meets its random volumes on average"
            message += f", and falls short with a chance of {chance:.0%}" * (chance >= 0.005)
            hint = "say `meet = on_average` or `meet = every_outcome`, or give a `shortage_cost`"
            log.report(Code.MET_ON_AVERAGE, block.origin.span, message, hint)
