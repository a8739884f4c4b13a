"""What the removal of one arrow would save."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.cascades.bits import ALL, Outcomes
from railmaint_dsl.solvers.cascades.dice import BATCH_WORDS, thrown
from railmaint_dsl.solvers.cascades.exact import exact_chances
from railmaint_dsl.solvers.cascades.graph import Graph
from railmaint_dsl.solvers.cascades.solve import Cascade

_MOST_EXACT_WORK, _MOST_SAMPLED_WORK = 4e7, 2e7
_MOST_TRIED, _TRIED_OF_MANY, _FEWEST_ROUNDS, _MOST_ROUNDS = 150, 15, 4, 64


class Saving(NamedTuple):
    arrow: int
    amount: float
    error: float | None


def savings(
    graph: Graph, found: Sequence[Cascade], weights: Floats, live: list[int], seed: int
) -> list[Saving]:
    """For each `live` arrow, summed over the sources by weight, largest first.

    Of very many, only some are tried.
    """
    if len(live) > _MOST_TRIED:
        promise = _promise(graph, found, weights)
        live = sorted(sorted(live, key=lambda number: -promise[number])[:_TRIED_OF_MANY])
    tried = set(live)
    own = [
        tried.intersection(each.reach.arrows) if w else set()
        for each, w in zip(found, weights, strict=True)
    ]
    work = sum(each.work * len(arrows) for each, arrows in zip(found, own, strict=True))
    amounts, variances = dict.fromkeys(live, 0.0), dict[int, float]()
    left: dict[int | None, list[int]] = {}
    for source, (cascade, arrows) in enumerate(zip(found, own, strict=True)):
        exact = _exactly(graph, cascade, arrows) if work <= _MOST_EXACT_WORK else None
        if exact is None and arrows:
            left.setdefault(graph.limits[source], []).append(source)
        for number, amount in (exact or {}).items():
            amounts[number] += weights[source] * amount
    for sources in left.values():
        cuts = sorted(set().union(*(own[source] for source in sources)))
        rounds = _sampled(graph, [found[source] for source in sources], weights, cuts, seed)
        for number, each in zip(cuts, rounds.T, strict=True):
            amounts[number] += each.mean()
            variances[number] = variances.get(number, 0) + each.var(ddof=1) / len(each)
    ranked = sorted(live, key=lambda number: -amounts[number])
    return [
        Saving(n, float(amounts[n]), float(variances[n] ** 0.5) if n in variances else None)
        for n in ranked
    ]


def _exactly(graph: Graph, cascade: Cascade, arrows: set[int]) -> dict[int, float] | None:
    source, found = cascade.reach.source, {}
    for number in arrows:
        without = cascade.error is None and exact_chances(graph, graph.reach(source, number))
        if not without:
            return None
        found[number] = max(cascade.damage - float(without[0] @ graph.prices[source]), 0.0)
    return found


def _promise(graph: Graph, found: Sequence[Cascade], weights: Floats) -> Floats:
    """A guess, exact in a tree: how often an arrow alone does damage, times what follows it."""
    origins, targets, odds = (np.array(column) for column in zip(*graph.arrows, strict=True))
    chances = np.array([each.chances[: graph.size] for each in found])
    prices = graph.prices[:, : graph.size].max(axis=0)
    promise = np.zeros(len(odds))
    for number, (origin, target, chance) in enumerate(graph.arrows):
        others = np.flatnonzero((targets == target) & (origins != origin))
        alone = np.prod(1 - odds[others] * chances[origin, origins[others]])
        onward = chance * chances[target]
        spared = np.minimum((1 - chances[origin]) / np.maximum(1 - onward, 1e-9), 1)
        spared[target] = alone
        promise[number] = weights @ chances[:, origin] * (onward * spared * alone) @ prices
    return promise


def _sampled(
    graph: Graph, found: Sequence[Cascade], weights: Floats, tried: list[int], seed: int
) -> Floats:
    """One row for each round. Each source has words of its own, the same with and without."""
    sources = np.array([each.reach.source for each in found])
    arrows = sorted(set().union(*(each.reach.arrows for each in found)))
    nodes = sorted(set().union(*(each.reach.nodes for each in found)))
    words = BATCH_WORDS * max(16, -(-len(sources) // BATCH_WORDS))
    owners = sources[np.arange(words) % len(sources)]
    shares = weights[owners] / np.bincount(owners)[owners] / 64
    count = _MOST_SAMPLED_WORK / (len(arrows) * len(tried) * words)
    rng, rounds = np.random.default_rng(seed), []
    cut = {number: at for at, number in enumerate(tried, 1)}
    for _ in range(int(min(max(count, _FEWEST_ROUNDS), _MOST_ROUNDS))):
        fires = thrown(graph, arrows, words // BATCH_WORDS, rng)
        outcomes = Outcomes(graph, nodes, arrows, fires, len(tried) + 1)
        outcomes.cut = cut
        for source in sources.tolist():
            outcomes.damaged[source][:, owners == source] = ALL
        outcomes.spread(graph.limits[sources[0]])
        costs = sum(
            np.bitwise_count(bits) @ (graph.prices[owners, at] * shares)
            for at, bits in outcomes.charges()
        )
        rounds.append(np.asarray(costs)[0] - np.asarray(costs)[1:])
    return np.array(rounds)
