"""What planning for random volumes is worth."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import sparse

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.programs.linear import Linear, Solver, fixed
from railmaint_dsl.solvers.transport.plans import program_of
from railmaint_dsl.solvers.transport.problem import Problem, Volume, model_of


def cost_of_mean_plan(problem: Problem) -> float:
    """The true mean cost of the plan that is best for mean volumes. Of equal plans, the least."""
    # A random supply keeps its right to buy in, so every outcome stays and is given the mean.
    means = [Volume(v.chances, np.outer(v.mean, np.ones(len(v.chances)))) for v in problem.volumes]
    for_means, true = program_of(replace(problem, volumes=means)), program_of(problem)
    solver = Solver(for_means)
    values = solver.solve().values
    # Every best plan leaves these variables where they are.
    is_held = np.abs(solver.reduced_costs()) > 1e-10 * np.abs(for_means.cost[0]).max()
    held = np.where(is_held, values, 0)
    same = [sparse.eye_array(problem.routes, len(each.most)) for each in (for_means, true)]
    sides = [for_means.sides[0] - for_means.matrix @ held, true.sides[0], -held[: problem.routes]]
    both = Linear(
        np.hstack([np.zeros_like(for_means.cost), true.cost]),
        sparse.block_array(
            [[for_means.matrix, None], [None, true.matrix], [same[0], -same[1]]]
        ).tocsc(),
        fixed(np.concatenate(sides)),
        np.concatenate([np.where(is_held, 0, for_means.most), true.most]),
        np.zeros(len(for_means.most) + len(true.most), bool),
    )
    if (found := Solver(both).solve()).status != "optimal":
        raise SolverError("the plan for mean volumes could not be priced")
    return found.cost


def cost_with_foresight(
    problem: Problem, scenarios: Iterable[tuple[float, Floats, Floats]]
) -> float:
    """The mean cost if each scenario, a chance with its volumes and tariffs, were known ahead."""
    program, places = model_of(problem)
    solver, total = Solver(program), 0.0
    for chance, volumes, tariffs in scenarios:
        cost = np.concatenate([tariffs, program.cost[0, problem.routes :]])
        if solver.run(cost, np.where(places >= 0, volumes[places], 0)) != "optimal":
            raise SolverError("a scenario could not be solved")
        total += chance * solver.objective()
    return total
