"""Every component's cascade, exact where that can be had."""

from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.cascades.exact import exact_chances
from railmaint_dsl.solvers.cascades.graph import Graph, Reach
from railmaint_dsl.solvers.cascades.sampling import Sampler


class Cascade(NamedTuple):
    reach: Reach
    chances: Floats
    """Of each component's damage, and then of each group's."""
    damage: float
    """The mean of all that it is charged."""
    work: int = 0
    error: float | None = None
    outcomes: int | None = None
    """The last two are None where it is exact."""


def cascades(graph: Graph, own_costs: Floats, seed: int) -> list[Cascade]:
    found: dict[int, Cascade] = {}
    sampled: dict[int | None, list[Reach]] = {}
    for source in range(graph.size):
        reach = graph.reach(source)
        if exact := exact_chances(graph, reach):
            found[source] = Cascade(
                reach, exact[0], float(exact[0] @ graph.prices[source]), exact[1]
            )
        else:
            sampled.setdefault(graph.limits[source], []).append(reach)
    known = np.array([found[at].damage if at in found else 0.0 for at in range(graph.size)])
    for reaches in sampled.values():
        estimates = Sampler(graph, reaches, own_costs, known, seed).run()
        for reach, chances, damage, error, outcomes in zip(reaches, *estimates, strict=True):
            found[reach.source] = Cascade(
                reach, chances, float(damage), 0, float(error), int(outcomes)
            )
    return [found[source] for source in range(graph.size)]
