"""Finds a plan, and a bound on how far from the cheapest it can be.

Latest fit gives a first plan. The linear program prices the bays and gives the bound. A dive
rounds it to a plan, rerouting improves that, and whole-number programs finish it: one over
everything where that is small enough to prove the optimum, otherwise one for each season.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.schedule import greedy
from railmaint_dsl.solvers.schedule.ascent import ascend
from railmaint_dsl.solvers.schedule.dive import dive
from railmaint_dsl.solvers.schedule.effort import Effort
from railmaint_dsl.solvers.schedule.exact import Assembly, choose_arcs
from railmaint_dsl.solvers.schedule.explore import Explorer
from railmaint_dsl.solvers.schedule.negotiate import negotiate
from railmaint_dsl.solvers.schedule.network import Group, Network, Slots
from railmaint_dsl.solvers.schedule.problem import Plan, Problem, Route, Vehicle
from railmaint_dsl.solvers.schedule.queues import Queues, sort_into_queues
from railmaint_dsl.solvers.schedule.relaxation import Method, Relaxation, bound_at
from railmaint_dsl.solvers.schedule.reroute import Rerouter
from railmaint_dsl.solvers.schedule.rules import Walk, plan_of
from railmaint_dsl.solvers.schedule.timetable import SLACK, Resource, Timetable

GOOD_ENOUGH = 0.005
"""A large problem is not worked on further once its gap is this small."""

# Sizes and amounts of work at `effort = 1`.
_NETWORK_ARCS, _GROUP_ARCS = 8_000_000, 50_000
_EXACT_ARCS, _EXACT_COUNTS, _EXACT_SIZE = 5000, 1500, 500_000
_EXACT_VISITS = 250
_PRICING_WORK, _DIVING_WORK, _NEGOTIATING_WORK = 9000, 10_000, 5000
_REROUTING_WORK, _SEASON_WORK = 4000, 8000
_ASCENT_WORK = 5000
_FAR_OFF = 0.08
_SMALL_WORK = 1500
_SEASON_DAYS, _SEASON_SIZE = 100, 25_000


class BayValue(NamedTuple):
    saving: float
    exact: bool
    """Otherwise it is the change in the linear program."""


class Solution(NamedTuple):
    plan: Plan
    bound: float
    proven: bool
    latest_fit: float
    """The objective of the latest-fit plan."""
    one_more_bay: list[BayValue | None]


def find_plan(problem: Problem, effort: Effort) -> Solution:
    effort.progress("a first plan")
    routes = greedy.latest_fit(problem)
    latest_fit = plan_of(problem, routes).objective
    search = Search(problem, routes, effort)
    if any(vehicle.previous for vehicle in problem.vehicles):
        search.offer(greedy.latest_fit(problem, keep_previous=True))
    search.run()
    bays = _one_more_bay(search)
    # The clock may have cut the very last step short, and that too must be recorded.
    effort.has_time()
    bound = search.plan.objective if search.proven else search.bound
    return Solution(search.plan, bound, search.proven, latest_fit, bays)


def _one_more_bay(search: "Search") -> list[BayValue | None]:
    problem, effort = search.problem, search.effort
    values = [
        None if saving is None else BayValue(saving, False) for saving in search.bay_estimates
    ]
    if not search.proven or effort.spent > _SMALL_WORK * effort.scale:
        return values
    for at, depot in enumerate(problem.depots):
        effort.progress("the worth of one more bay")
        depots = [
            *problem.depots[:at],
            depot._replace(bays=depot.bays + 1),
            *problem.depots[at + 1 :],
        ]
        wider = Search(problem._replace(depots=depots), search.routes, effort)
        wider.run(estimate_bays=False)
        if wider.proven:
            values[at] = BayValue(max(0.0, search.plan.objective - wider.plan.objective), True)
    return values


class Search:
    def __init__(self, problem: Problem, routes: list[Route], effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.routes, self.plan = routes, plan_of(problem, routes)
        self.bound = 0.0
        self.bay_estimates: list[float | None] = [None] * len(problem.depots)
        self._queued, singles = sort_into_queues(problem, routes)
        alike: dict[Vehicle, list[int]] = defaultdict(list)
        for index in singles:
            alike[problem.vehicles[index]].append(index)
        self._fleets: dict[int, list[Group]] = defaultdict(list)
        for vehicle, members in alike.items():
            forfeit = problem.move_cost * len(vehicle.previous)
            self._fleets[vehicle.fleet].append(Group(members, vehicle.pins, forfeit))

    @property
    def gap(self) -> float:
        return self.plan.objective - self.bound

    @property
    def proven(self) -> bool:
        return self.gap <= 1e-6 + 1e-8 * self.plan.objective

    @property
    def _good_enough(self) -> bool:
        return self.gap <= GOOD_ENOUGH / self.effort.scale * self.plan.objective

    def offer(self, routes: list[Route]) -> None:
        plan = plan_of(self.problem, routes)
        if plan.objective < self.plan.objective - 1e-9:
            self.routes, self.plan = routes, plan

    def run(self, estimate_bays: bool = True) -> None:
        if self.proven:
            return
        late = [visit.start - max(visit.deadline, 0) for visit in self.plan.visits]
        longest = max((visit.end - visit.start for visit in self.plan.visits), default=0)
        lateness = max(*late, 0, 0) + 2 * longest + 3
        limit = self.effort.allow(_SMALL_WORK * 3)
        # Allow later visits only while that is all that stands between the plan and its proof.
        while self.effort.has_time() and self._round(lateness, estimate_bays) and limit():
            if (lateness := lateness * 3) > greedy.LONGEST_BACKLOG_DAYS:
                return

    def _round(self, lateness: int, estimate_bays: bool) -> bool:
        """Search once. The answer says whether allowing later visits could help."""
        effort = self.effort
        last_start = max((visit.start for visit in self.plan.visits), default=0)
        table = Timetable(self.problem, max(greedy.first_days(self.problem), last_start) + lateness)
        effort.progress("the ways through the horizon")
        queues, networks = Queues(table, self._queued), self._explore(Slots(table), lateness)
        effort.progress("the price of each bay")
        relaxation = Relaxation(queues, networks, self.routes, self.plan.objective, effort)
        small = sum(len(network.cost) for network in networks) < 10 * _EXACT_ARCS
        if not small and not queues.queues:
            samples = ascend(table, networks, self.plan.objective, _ASCENT_WORK, effort)
            relaxation.start_from(networks, samples)
        relaxation.generate(networks, effort.allow(_PRICING_WORK), tight=small)
        guide, aim = relaxation.prices.rows, relaxation.objective
        prices, bound = self._best_bound(relaxation, networks)
        self.bound = max(self.bound, bound)
        if estimate_bays:
            self.bay_estimates = _estimate_bays(relaxation)
        if not self.proven:
            effort.progress("a plan at those prices")
            routes = dive(relaxation, networks, self.problem.late_cost * lateness, _DIVING_WORK)
            self._complete(table, routes, keep_others=False)
        if networks and self.plan.objective > aim * (1 + _FAR_OFF):
            effort.progress("routes that give way to each other")
            going = effort.allow(_NEGOTIATING_WORK)
            for routes in negotiate(table, networks, self.routes, guide, effort, going):
                self._complete(table, routes, keep_others=True)
        if networks and self.plan.objective > aim * (1 + GOOD_ENOUGH / effort.scale):
            effort.progress("better routes")
            rerouter = Rerouter(table, networks, self.routes, guide, effort)
            self.offer(rerouter.improve(effort.allow(_REROUTING_WORK)))
        if self.proven or not effort.has_time():
            return False
        if queues.program.whole.sum() <= _EXACT_COUNTS * effort.scale and (
            small or not self._good_enough
        ):
            return self._prove(queues, networks, prices, bound)
        self._improve_seasons(queues, networks)
        return False

    def _explore(self, slots: Slots, lateness: int) -> list[Network]:
        weights = {
            fleet: sum(len(self.routes[group.members[0]]) ** 2 + 1 for group in groups)
            for fleet, groups in self._fleets.items()
        }
        budget: float = min(_NETWORK_ARCS, _GROUP_ARCS * (5 + sum(map(len, self._fleets.values()))))
        budget, networks = budget * min(self.effort.scale, 4), []
        for fleet in sorted(weights, key=weights.__getitem__):
            share = budget * weights[fleet] / sum(weights.values())
            network = Explorer(slots, self._fleets[fleet], lateness, share).network()
            networks.append(network)
            budget -= len(network.cost)
            self.effort.spent += len(network.cost) * 5e-4
            del weights[fleet]
        return networks

    def _best_bound(self, relaxation: Relaxation, networks: list[Network]) -> tuple[Floats, float]:
        """Where parts of the networks are unexplored, lower prices can give a higher bound."""
        guide, queues = relaxation.prices.rows, relaxation.queues
        best = guide, bound_at(guide, queues, networks, self.effort)
        if networks and best[1] < relaxation.objective * (1 - GOOD_ENOUGH):
            for share in (0.7, 0.4, 0.0):
                bound = bound_at(guide * share, queues, networks, self.effort)
                if bound <= best[1]:
                    break
                best = guide * share, bound
        return best

    def _complete(
        self, table: Timetable, routes: dict[int, Route] | None, keep_others: bool
    ) -> None:
        """Offer these routes, with whatever they leave undone planned by latest fit."""
        if routes is None:
            return
        every = [routes.get(at, own if keep_others else ()) for at, own in enumerate(self.routes)]
        left = table.left_by(enumerate(every))
        walks = [Walk(self.problem, at, route) for at, route in enumerate(every)]
        try:
            greedy.finish(walks, table, left)
        except greedy.OutOfDays:
            return
        if (left >= -SLACK).all():
            self.offer([walk.route for walk in walks])

    def _prove(self, queues: Queues, networks: list[Network], prices: Floats, bound: float) -> bool:
        self.effort.progress("a proof that no plan is cheaper")
        scale = self.effort.scale
        gap = self.plan.objective - bound
        choice = choose_arcs(networks, prices, gap, int(_EXACT_ARCS * scale))
        if choice.left_out < gap and len(self.plan.visits) > _EXACT_VISITS * scale:
            return False
        assembly = Assembly(queues, self.routes)
        for network, arcs in zip(networks, choice.arcs, strict=True):
            assembly.add(network, arcs)
        routes, within = assembly.solve(queues.program.whole, _EXACT_SIZE, self.effort)
        self._complete(queues.table, routes, keep_others=True)
        self.bound = max(self.bound, min(within, bound + min(choice.left_out, choice.unexplored)))
        ran_over = routes is not None and any(
            Walk(self.problem, at, routes[at]).pending for members in self._queued for at in members
        )
        return not self.proven and (ran_over or bound + choice.unexplored < self.plan.objective)

    def _improve_seasons(self, queues: Queues, networks: Sequence[Network]) -> None:
        going = self.effort.allow(_SEASON_WORK)
        days = _SEASON_DAYS
        while queues.queues and days < 2 * self.problem.horizon:
            for first in range(0, self.problem.horizon, days // 2):
                if self._good_enough or not going():
                    return
                self.effort.progress(
                    f"a better plan, now within {self.gap / self.plan.objective:.1%}"
                )
                assembly = Assembly(queues, self.routes)
                for network in networks:
                    assembly.add(network, [])
                free = (queues.day >= first) & (queues.day < first + days)
                routes, _ = assembly.solve(free, _SEASON_SIZE, self.effort)
                self._complete(queues.table, routes, keep_others=True)
            days += _SEASON_DAYS // 2


def _estimate_bays(relaxation: Relaxation) -> list[float | None]:
    """How much one more bay at each depot lowers the linear program."""
    table, highs = relaxation.table, relaxation.highs
    method: Method = "prices" if relaxation.is_dense else "dual"
    before, basis = relaxation.solve(method), highs.getBasis()
    savings: list[float | None] = []

    for depot in range(len(table.problem.depots)):
        wider = table.capacity.copy()
        wider[table.rows_of(Resource("bays", depot))] += 1
        relaxation.limit_to(wider)
        saving = before - relaxation.solve(method)
        savings.append(max(0.0, saving) if math.isfinite(saving) else None)
        relaxation.limit_to(table.capacity)
        if basis.valid:
            highs.setBasis(basis)
    return savings
