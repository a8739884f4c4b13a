"""One cascade at a time, as it happens in a simulation."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railmaint_dsl.solvers.cascades.graph import Graph


class Damage(NamedTuple):
    nodes: list[int]
    cost: float
    days: float
    """The longest repair among them."""


class Fallout(NamedTuple):
    graph: Graph
    days: Sequence[float]

    def of(self, source: int, luck: Iterator[float]) -> Damage:
        """`luck` gives numbers that are even on 0 to 1."""
        graph, seen, wave, waves = self.graph, {source: None}, [source], 0
        while wave and waves != graph.limits[source]:
            following = []
            for number, target in (arrow for node in wave for arrow in graph.leaving[node]):
                if target not in seen and next(luck) < graph.arrows[number].chance:
                    seen[target] = None
                    following.append(target)
            wave, waves = following, waves + 1
        nodes, prices = list(seen)[1:], graph.prices[source]
        if not nodes:
            return Damage([], 0.0, 0.0)
        cost = prices[nodes].sum() + prices[graph.size :] @ graph.members[nodes].any(axis=0)
        return Damage(nodes, float(cost), max(self.days[node] for node in nodes))
