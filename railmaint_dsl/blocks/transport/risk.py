"""How a transport's plan fares over the outcomes of its random values."""

from collections.abc import Iterator

import numpy as np

from railmaint_dsl.blocks.base import tidy
from railmaint_dsl.blocks.transport.network import Network
from railmaint_dsl.blocks.transport.results import Risk
from railmaint_dsl.language.chances import (
    MOST_OUTCOMES,
    Picks,
    count_outcomes,
    independent_groups,
    outcomes_of,
)
from railmaint_dsl.language.readers.formulas import Cell
from railmaint_dsl.language.terms import Terms
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.transport.problem import Problem

MOST_SCENARIOS = 1000
_MOST_CELLS = 2_000_000


def _value(cell: Cell, picks: Picks, t: float) -> float:
    constant, slope = cell.picked(picks) if isinstance(cell, Terms) else (cell, 0.0)
    return constant + t * slope


def risk_of(network: Network, problem: Problem, flows: Floats, t: float) -> Risk:
    """`problem` is frozen at `t`."""
    totals, shortage, surplus = problem.totals(flows), 0.0, 0.0
    signs = np.where(np.arange(len(totals)) < problem.sources, -1, 1)
    random = [at for at, volume in enumerate(problem.volumes) if len(volume.chances) > 1]
    is_safe: dict[int, float] = {}
    for at in random:
        chances, lines = problem.volumes[at]
        short = signs[at] * (lines[0] - totals[at])
        shortage += chances @ np.maximum(short, 0)
        surplus += chances @ np.maximum(-short, 0) * (signs[at] > 0)
        is_safe[at] = chances @ (short < 1e-7)
    safe: float | None = 1.0
    cells = [place.value for place in network.places]
    for draws, places in independent_groups(random, lambda at: Terms.of(cells[at]).draws):
        if safe is None or (len(places) > 1 and count_outcomes(draws) > MOST_OUTCOMES):
            safe = None
        elif len(places) == 1:
            safe *= is_safe[places[0]]
        else:
            safe *= sum(
                chance
                for chance, picks in outcomes_of(draws)
                if all(
                    signs[at] * (_value(cells[at], picks, t) - totals[at]) < 1e-7 for at in places
                )
            )
    chance = None if safe is None else tidy(1 - safe, 1e-12)
    return Risk(chance=chance, shortage=tidy(shortage, 1e-9), surplus=tidy(surplus, 1e-9))


def scenarios_of(network: Network, t: float) -> Iterator[tuple[float, Floats, Floats]] | None:
    """Every joint outcome's chance, volumes and tariffs, unless there are too many."""
    volumes = [place.value for place in network.places]
    tariffs = [route.tariff for route in network.routes]
    draws = sorted(
        {d for cell in (*volumes, *tariffs) if isinstance(cell, Terms) for d in cell.draws}
    )
    if count_outcomes(draws) > min(MOST_SCENARIOS, _MOST_CELLS / len(tariffs)):
        return None

    def values(cells: list[Cell], picks: Picks) -> Floats:
        return np.array([_value(cell, picks, t) for cell in cells])

    return (
        (p, values(volumes, picks), values(tariffs, picks)) for p, picks in outcomes_of(draws) if p
    )
