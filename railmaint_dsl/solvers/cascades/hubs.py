"""Each source's chance of damaging any of a few hubs, which tells when a cascade has run wild.

Following the arrows backwards from the hubs gives it for all the sources at the price of one.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.cascades.bits import ALL, Outcomes
from railmaint_dsl.solvers.cascades.dice import BATCH, by_batch, thrown
from railmaint_dsl.solvers.cascades.graph import Arrow, Graph

_BATCHES_AT_ONCE = 512


class Hubs:
    def __init__(
        self, graph: Graph, nodes: Sequence[int], arrows: Sequence[int], hubs: Ints, sources: Ints
    ) -> None:
        self.graph = replace(graph, arrows=[Arrow(b, a, chance) for a, b, chance in graph.arrows])
        self.nodes, self.arrows, self.hubs, self.sources = nodes, arrows, hubs.tolist(), sources
        self.batches, self._sums = 0, np.zeros((2, len(sources)))

    def draw(self, batches: int, rng: np.random.Generator) -> None:
        for done in range(0, batches, _BATCHES_AT_ONCE):
            size = min(batches - done, _BATCHES_AT_ONCE)
            fires = thrown(self.graph, self.arrows, size, rng)
            outcomes = Outcomes(self.graph, self.nodes, self.arrows, fires, cases=1)
            for hub in self.hubs:
                outcomes.damaged[hub][:] = ALL
            outcomes.spread(self.graph.limits[self.sources[0]])
            shares = by_batch(np.vstack([outcomes.damaged[s] for s in self.sources])) / BATCH
            self._sums += shares.sum(axis=1), (shares**2).sum(axis=1)
            self.batches += size

    @property
    def chances(self) -> Floats:
        return self._sums[0] / self.batches

    @property
    def variances(self) -> Floats:
        """Of `chances`."""
        return np.maximum(self._sums[1] / self.batches - self.chances**2, 0) / (self.batches - 1)
