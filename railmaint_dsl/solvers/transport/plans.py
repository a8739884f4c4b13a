"""The best plan of a problem in which nothing moves."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Flags, Floats, Ints
from railmaint_dsl.solvers.programs.linear import Linear, Solver, fixed
from railmaint_dsl.solvers.transport.problem import Problem, model_of


class Plan(NamedTuple):
    flows: Floats
    figure: float
    """Its mean cost, or its longest trip."""

    @property
    def is_whole(self) -> bool:
        return is_whole(self.flows)


class Bottleneck(NamedTuple):
    """Places whose volumes add up to more than the routes and their other ends can take."""

    places: list[int]
    volume: float
    most: float


def is_whole(numbers: Floats) -> bool:
    return bool(np.all(np.abs(numbers - np.round(numbers)) < 1e-7))


def tidied(flows: Floats) -> Floats:
    return np.where(np.abs(flows - np.round(flows)) < 1e-9, np.round(flows), flows) + 0.0


def program_of(problem: Problem) -> Linear:
    return model_of(problem, problem.is_supply_short(0)).program


def best_plan(problem: Problem, is_longest: bool) -> Plan | None:
    program = program_of(problem)
    return _quickest(problem, program) if is_longest else _cheapest(problem, program)


def _cheapest(problem: Problem, program: Linear) -> Plan | None:
    found = Solver(program).solve()
    if found.status == "infeasible":
        return None
    if found.status != "optimal":
        raise SolverError("no plan could be proven to be the cheapest")
    values = tidied(found.values)
    return Plan(values[: problem.routes], float(program.cost[0] @ values))


def only(program: Linear, routes: Flags) -> Floats:
    """The limits on a program's variables, with all but these routes closed."""
    return np.where(
        np.pad(routes, (0, len(program.most) - len(routes)), constant_values=True), program.most, 0
    )


def _quickest(problem: Problem, program: Linear) -> Plan | None:
    """Halves the list of times. Among the plans that remain, the total of all trips is least."""
    times, solver = problem.tariffs[0], Solver(program)
    limits = np.unique(times)
    low, high = 0, len(limits)
    while low < high:
        middle = (low + high) // 2
        most = only(program, times <= limits[middle])
        if solver.run(program.cost[0], program.sides[0], most) == "infeasible":
            low = middle + 1
        else:
            high = middle
    if low == len(limits):
        return None
    plan = _cheapest(problem, program._replace(most=only(program, times <= limits[low])))
    return plan and Plan(plan.flows, float(times[plan.flows > 0].max(initial=0)))


def whole_plan(problem: Problem, is_longest: bool) -> Plan | None:
    """Volumes are rounded down, so as to pass no limit; a demand in every outcome, up."""
    problem = replace(problem, capacities=np.floor(problem.capacities + 1e-9))
    if problem.rule == "second_stage":
        program = program_of(problem)
        return _cheapest(
            problem, program._replace(whole=np.arange(len(program.most)) < problem.routes)
        )
    volumes = tidied(problem.required(0))
    is_need = (np.arange(len(volumes)) >= problem.sources) & (problem.rule == "every_outcome")
    rounded = np.where(is_need, np.ceil(volumes), np.floor(volumes))
    return best_plan(problem.with_volumes(rounded), is_longest)


def one_more(problem: Problem, plan: Plan) -> tuple[Floats, Ints, Floats]:
    """What the cost changes by with one more unit at each place, and on each route that is full.

    Each is solved again, because potentials mislead where the plan is degenerate or the short
    side changes. NaN is for a problem that then has no plan.
    """
    excess = problem.excess()[0]
    solvers: dict[bool, tuple[Solver, Ints]] = {}

    def change(place: int, route: int) -> float:
        more = 0 if route >= 0 else 1 if place < problem.sources else -1
        is_short = problem.rule == "on_average" and excess + more < 0
        if is_short not in solvers:
            model = model_of(problem, is_short)
            solvers[is_short] = Solver(model.program), model.places
        solver, places = solvers[is_short]
        program = solver.program
        most = program.most + (np.arange(len(program.most)) == route)
        if solver.run(program.cost[0], program.sides[0] + (places == place), most) != "optimal":
            return np.nan
        moved = solver.objective() - plan.figure
        return moved if abs(moved) > 1e-11 * abs(plan.figure) + 1e-12 else 0.0

    full = np.flatnonzero(plan.flows >= problem.capacities - 1e-9)
    at_places = [change(place, -1) for place in range(len(problem.volumes))]
    return np.array(at_places), full, np.array([change(-2, route) for route in full.tolist()])


def bottleneck(problem: Problem) -> Bottleneck:
    """Why there is no plan: the least group of places that a greatest flow leaves unserved."""
    volumes, count = problem.required(0), len(problem.volumes)
    is_supply_short = problem.is_supply_short(0)
    paid = fixed(-np.ones(problem.routes))
    matrix = model_of(problem.with_volumes(volumes)).program.matrix[:, : problem.routes]
    greatest = Linear(
        np.pad(paid, ((0, 0), (0, count))),
        sparse.hstack([matrix, sparse.eye_array(count)], format="csc"),
        fixed(volumes),
        np.concatenate([problem.capacities, np.full(count, np.inf)]),
        np.zeros(problem.routes + count, bool),
    )
    flows = Solver(greatest).solve().values[: problem.routes]
    left = volumes - problem.totals(flows)
    is_needy = (np.arange(count) < problem.sources) == is_supply_short
    near, far = (problem.origins, problem.targets)[:: 1 if is_supply_short else -1]
    has_room, is_used = flows < problem.capacities - 1e-9, flows > 1e-9
    ends = (
        np.concatenate([near[has_room], far[is_used]]),
        np.concatenate([far[has_room], near[is_used]]),
    )
    graph = sparse.coo_array((np.ones(len(ends[0])), ends), shape=(count, count)).tocsr()
    start = np.argmax(np.where(is_needy, left, -np.inf))
    reached = csgraph.breadth_first_order(graph, start, return_predecessors=False)
    group = np.sort(reached[is_needy[reached]])
    volume = float(volumes[group].sum())
    return Bottleneck(group.tolist(), volume, volume - float(left[group].sum()))
