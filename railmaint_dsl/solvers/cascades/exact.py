"""Exact chances of damage: by products in a tree, or by listing every outcome."""

from functools import cache
from itertools import islice

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.cascades.bits import ALL, Bits, Outcomes
from railmaint_dsl.solvers.cascades.graph import Graph, Reach

ALWAYS_LISTED = 16
"""Up to so many uncertain arrows are listed whatever it takes."""
_MOST_LISTED, _MOST_WORK = 20, 400_000
_BYTE = (np.arange(256)[:, None] >> np.arange(8)) & 1


def exact_chances(graph: Graph, reach: Reach) -> tuple[Floats, int] | None:
    """The chance of each charge, and the work that it took; None if there is no exact way."""
    if (parents := _tree(graph, reach)) is not None:
        return _in_tree(graph, reach, parents), 50 * len(reach.arrows)
    sure = _surely_damaged(graph, reach)
    doubts = (n for n in reach.arrows if (a := graph.arrows[n]).chance < 1 and a.target not in sure)
    uncertain = list(islice(doubts, _MOST_LISTED + 1))
    work = len(reach.arrows) * 2 ** max(min(len(uncertain), _MOST_LISTED) - 6, 8)
    if len(uncertain) > (_MOST_LISTED if work <= _MOST_WORK else ALWAYS_LISTED):
        return None
    return _listed(graph, reach, uncertain), work


def _tree(graph: Graph, reach: Reach) -> dict[int, tuple[int, float]] | None:
    """Each component's one cause and its chance. Arrows back towards the source do nothing."""
    parents: dict[int, tuple[int, float]] = {}
    for origin, target, chance in map(graph.arrows.__getitem__, reach.arrows):
        if target not in parents:
            parents[target] = origin, chance
            continue
        while origin not in (target, reach.source):
            origin = parents[origin][0]
        if origin != target:
            return None
    return parents


def _in_tree(graph: Graph, reach: Reach, parents: dict[int, tuple[int, float]]) -> Floats:
    chances = [0.0] * graph.size
    chances[reach.source] = 1.0
    for node, (parent, chance) in parents.items():
        chances[node] = chances[parent] * chance
    if not graph.groups:
        return np.array(chances)
    # The chance that a damaged component and all below it leave each group untouched.
    spared = 1.0 - graph.members
    for node, (parent, chance) in reversed(parents.items()):
        spared[parent] *= 1 - chance + chance * spared[node]
    return np.r_[chances, 1 - spared[reach.source]]


def _surely_damaged(graph: Graph, reach: Reach) -> set[int]:
    """Uncertain arrows into these change nothing, unless they could bring a wave forward."""
    usable, found, pending = set(reach.arrows), {reach.source}, [reach.source]
    while pending and graph.limits[reach.source] is None:
        for number, target in graph.leaving[pending.pop()]:
            if graph.arrows[number].chance == 1 and number in usable and target not in found:
                found.add(target)
                pending.append(target)
    return found


@cache
def _patterns(count: int) -> Bits:
    """Row k is set in the outcomes whose number has bit k."""
    outcomes = np.arange(2**count, dtype=np.uint32)
    rows = [np.packbits((outcomes >> bit) & 1, bitorder="little") for bit in range(count)]
    return np.array(rows).view(np.uint64)


def _weights(chances: list[float]) -> Floats:
    found = np.ones(1)
    for chance in chances:
        found = np.r_[found * (1 - chance), found * chance]
    return found


def _listed(graph: Graph, reach: Reach, uncertain: list[int]) -> Floats:
    chances = [graph.arrows[number].chance for number in uncertain] + [0.0] * (6 - len(uncertain))
    patterns = _patterns(len(chances))
    certain = [number for number in reach.arrows if graph.arrows[number].chance == 1]
    fires = np.vstack([patterns[: len(uncertain)], np.full((len(certain), patterns.shape[1]), ALL)])
    outcomes = Outcomes(graph, reach.nodes, uncertain + certain, fires, cases=1)
    outcomes.damaged[reach.source][:] = ALL
    outcomes.spread(graph.limits[reach.source])
    # The first three arrows pick the bit within a byte, and the others pick the byte.
    by_value, by_byte = _BYTE @ _weights(chances[:3]), _weights(chances[3:])
    found = np.zeros(graph.size + len(graph.groups))
    for at, bits in outcomes.charges():
        found[at] = 1.0 if (bits == ALL).all() else by_value[bits.view(np.uint8)[0]] @ by_byte
    return np.minimum(found, 1)
