"""Seeded estimates for the cascades that have no exact way.

An arrow's luck is how much more often it fired than its chance says, times the cost that lies
beyond it. Luck is 0 on average, so taking away the part of the cost that goes with it leaves the
mean as it was and removes much of the spread. These control variates are kept by wave. In a
large graph, whether a hub was damaged is one more.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.cascades.bits import ALL, Outcomes
from railmaint_dsl.solvers.cascades.dice import BATCH, BATCH_WORDS, by_batch, thrown
from railmaint_dsl.solvers.cascades.graph import Graph, Reach
from railmaint_dsl.solvers.cascades.hubs import Hubs

GOAL, LEAST_GOAL = 0.0025, 0.01
"""The standard errors, as shares of the cost, that usual work and the most work aim at."""
_LEAST_WORK, _USUAL_WORK, _MOST_WORK = 2e7, 1.4e8, 3e9
"""Arrows times words of outcomes."""
_BATCHES_AT_ONCE, _SOURCES_AT_ONCE, _PILOT, _FEWEST, _MOST_AT_FIRST = 2048, 32, 2, 16, 4096
_WAVES, _HUBS = 6, 8
_HUBS_FIRST, _HUBS_WORK, _HUBS_SHARE = 16, 2, 0.6
"""Their first batches and the work of each, over a source's; and their most share of a variance."""


class Estimates(NamedTuple):
    """One row for each source."""

    chances: Floats
    damage: Floats
    errors: Floats
    outcomes: Ints


class Sampler:
    """All the `reaches` have one limit on waves. `known` is the mean damage of other sources."""

    def __init__(
        self, graph: Graph, reaches: Sequence[Reach], own_costs: Floats, known: Floats, seed: int
    ) -> None:
        self.graph, self.rng, self.onward = graph, np.random.default_rng(seed), known.copy()
        self.sources = np.array([reach.source for reach in reaches])
        self.own_costs, self.prices = own_costs[self.sources], graph.prices[self.sources]
        self.arrows = sorted(set().union(*(reach.arrows for reach in reaches)))
        self.nodes = sorted(set().union(*(reach.nodes for reach in reaches)))
        self.wave = np.full((len(reaches), graph.size), -1)
        for row, reach in enumerate(reaches):
            for number, wave in enumerate([[reach.source], *reach.waves]):
                self.wave[row, wave] = min(number, _WAVES - 1)
        self.limit = graph.limits[self.sources[0]]
        self.beyond: Floats | None = None
        self.hubs: Hubs | None = None
        self._clear()

    def _clear(self) -> None:
        self.counts = np.zeros(self.prices.shape)
        self.batches = np.zeros(len(self.sources), np.int64)
        self.moments = np.zeros((len(self.sources), _WAVES + 3, _WAVES + 3))
        """Sums over the batches of products of 1, the cost, each wave's luck, and a hub's hit."""

    def run(self) -> Estimates:
        """Each source gets outcomes until its cost is known well enough, or the work runs out."""
        size, each = len(self.sources), len(self.arrows) * BATCH_WORDS
        self._draw(np.full(size, _PILOT))
        self.onward[self.sources] = self.moments[:, 0, 1] / _PILOT
        self.beyond = self.prices[:, : self.graph.size].max(axis=0) + self.onward
        self.hubs = self._find_hubs()
        self._clear()
        wanted = np.full(size, int(min(max(_LEAST_WORK / each / size, _FEWEST), _MOST_AT_FIRST)))
        backwards = _HUBS_FIRST * int(wanted[0])
        while wanted.any() or backwards:
            self._draw(wanted)
            if self.hubs:
                self.hubs.draw(backwards, self.rng)
            damage, own, shared = self._estimates()
            costs = np.maximum(self.own_costs + damage, 1e-150)
            wanted, backwards = self._wanted(own / costs**2, shared / costs**2, each)
        outcomes = self.batches * BATCH
        return Estimates(self.counts / outcomes[:, None], damage, np.sqrt(own + shared), outcomes)

    def _find_hubs(self) -> Hubs | None:
        """Those most often damaged on the way to more. With few sources they do not pay."""
        if len(self.sources) < 6 * _HUBS:
            return None
        merit = self.counts[:, self.nodes].sum(axis=0) * self.onward[self.nodes]
        hubs = np.array(self.nodes)[np.argsort(-merit, kind="stable")[:_HUBS]]
        return Hubs(self.graph, self.nodes, self.arrows, hubs, self.sources)

    def _wanted(self, own: Floats, shared: Floats, each: int) -> tuple[Ints, int]:
        """More batches for each source and for the hubs, to the finest goal that the work allows.

        `own` and `shared` are the two parts of the variance, over the squared cost.
        """
        done = self.hubs.batches if self.hubs else 0
        work = (self.batches.sum() + _HUBS_WORK * done) * each
        for goal in np.geomspace(GOAL, LEAST_GOAL, 9) ** 2:
            is_short = own + shared > goal
            growth = max(shared[is_short].max(initial=0) / (_HUBS_SHARE * goal), 1)
            room = goal - np.minimum(shared / growth, _HUBS_SHARE * goal)
            short = is_short * self.batches * np.maximum(1.1 * own / room - 1, 0)
            if work + (short.sum() + _HUBS_WORK * done * (growth - 1)) * each <= _USUAL_WORK:
                break
        if work >= _MOST_WORK:
            return 0 * self.batches, 0
        wanted = np.ceil(np.minimum(short, 2 * self.batches)).astype(int)
        return wanted, math.ceil(done * min(1.1 * growth - 1, 8)) * (growth > 1)

    def _estimates(self) -> tuple[Floats, Floats, Floats]:
        """The damage, and its variance from a source's own outcomes and from the hubs' chances.

        That allows for one more outcome of the dearest damage, which may not have come up.
        """
        moments = self.moments / self.batches[:, None, None]
        means = moments[:, 0, 1:].copy()
        spreads = moments[:, 1:, 1:] - means[:, :, None] * means[:, None]
        weights = self.batches / np.maximum(self.own_costs + means[:, 0], 1e-100) ** 2
        pooled = np.tensordot(weights, spreads, 1)
        sizes = np.sqrt(np.maximum(pooled.diagonal()[1:], 1e-300))
        alike = pooled[1:, 1:] / np.outer(sizes, sizes)
        blend = np.r_[1, -np.linalg.lstsq(alike, pooled[1:, 0] / sizes, rcond=1e-9)[0] / sizes]
        variances = np.maximum(spreads @ blend @ blend, 0) / (self.batches - 1)
        dearest = ((self.wave > 0) * (self.prices[:, : self.graph.size] + self.onward)).max(axis=1)
        variances += (dearest / (self.batches * BATCH)) ** 2
        shared = 0 * variances
        if self.hubs:
            means[:, -1] -= self.hubs.chances
            shared = self.hubs.variances * blend[-1] ** 2
        return np.maximum(means @ blend, 0), variances, shared

    def _draw(self, wanted: Ints) -> None:
        """The sources that want most share their outcomes."""
        wanted = wanted.copy()
        while count := np.count_nonzero(wanted > 0):
            rows = np.argsort(-wanted, kind="stable")[:count]
            most = int(wanted[rows[0]])
            alike = int(np.count_nonzero(wanted >= most / 2))
            rows = rows[: max(_BATCHES_AT_ONCE // most, min(alike, _SOURCES_AT_ONCE))]
            batches = min(int(wanted[rows].mean()), _BATCHES_AT_ONCE // len(rows))
            self._add(rows, batches)
            wanted[rows] -= batches

    def _add(self, rows: Ints, batches: int) -> None:
        graph, cases = self.graph, np.arange(len(rows))
        fires = thrown(graph, self.arrows, batches, self.rng)
        outcomes = Outcomes(graph, self.nodes, self.arrows, fires, len(rows))
        for case, source in enumerate(self.sources[rows].tolist()):
            outcomes.damaged[source][case] = ALL
        outcomes.spread(self.limit)
        figures, prices = np.zeros((_WAVES + 3, len(rows), batches)), self.prices[rows]
        figures[0], totals = BATCH, np.zeros(prices.shape)
        for at, bits in outcomes.charges():
            counts = by_batch(bits)
            totals[:, at] = counts.sum(axis=1)
            figures[1] += prices[:, at, None] * counts
            if at < graph.size and self.beyond is not None:
                own = [
                    (n, self.beyond[target])
                    for n, target in graph.leaving[at]
                    if n in outcomes.fires
                ]
                luck = sum(by_batch(bits & outcomes.fires[n]) * worth for n, worth in own)
                luck -= counts * sum(graph.arrows[n].chance * worth for n, worth in own)
                figures[2 + np.maximum(self.wave[rows, at], 0), cases] += luck
        if self.hubs:
            hit = np.bitwise_or.reduce([outcomes.damaged[hub] for hub in self.hubs.hubs])
            figures[-1] = by_batch(hit)
        self.counts[rows] += totals
        self.moments[rows] += np.einsum("icb,jcb->cij", figures, figures) / BATCH**2
        self.batches[rows] += batches
