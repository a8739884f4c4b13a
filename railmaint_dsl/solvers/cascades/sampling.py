"""Seeded estimates for the cascades that have no exact way.

An arrow's luck is how much more often it fired than its chance says, times the cost that lies
beyond it. Luck is 0 on average, so taking away the part of the cost that goes with it leaves the
mean as it was and removes much of the spread. These control variates are kept by wave.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.cascades.bits import ALL, Outcomes
from railmaint_dsl.solvers.cascades.dice import BATCH, BATCH_WORDS, by_batch, thrown
from railmaint_dsl.solvers.cascades.graph import Graph, Reach

GOAL, LEAST_GOAL = 0.0025, 0.01
"""The standard errors, as shares of the cost, that usual work and the most work aim at."""
_LEAST_WORK, _USUAL_WORK, _MOST_WORK = 2e7, 1.4e8, 3e9
"""Arrows times words of outcomes."""
_BATCHES_AT_ONCE, _SOURCES_AT_ONCE, _PILOT, _FEWEST, _MOST_AT_FIRST = 2048, 32, 2, 16, 4096
_WAVES = 6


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
        self._clear()

    def _clear(self) -> None:
        self.counts, self.batches = (
            np.zeros(self.prices.shape),
            np.zeros(len(self.sources), np.int64),
        )
        self.moments = np.zeros((len(self.sources), _WAVES + 2, _WAVES + 2))
        """Sums over the batches of products of 1, the cost, and each wave's luck."""

    def run(self) -> Estimates:
        """Each source gets outcomes until its cost is known well enough, or the work runs out."""
        size, each = len(self.sources), len(self.arrows) * BATCH_WORDS
        self._draw(np.full(size, _PILOT))
        self.onward[self.sources] = self.moments[:, 0, 1] / _PILOT
        self.beyond = self.prices[:, : self.graph.size].max(axis=0) + self.onward
        self._clear()
        wanted = np.full(size, int(min(max(_LEAST_WORK / each / size, _FEWEST), _MOST_AT_FIRST)))
        while wanted.any():
            self._draw(wanted)
            damage, errors = self._estimates()
            shares, work = (
                errors / np.maximum(self.own_costs + damage, 1e-300),
                self.batches.sum() * each,
            )
            # The finest goal that the work left allows.
            for goal in np.geomspace(GOAL, LEAST_GOAL, 9):
                short = self.batches * (1.1 * (shares / goal) ** 2 - 1) * (shares > goal)
                if work + short.sum() * each <= _USUAL_WORK:
                    break
            wanted = np.ceil(np.minimum(short, 2 * self.batches)).astype(int) * (work < _MOST_WORK)
        outcomes = self.batches * BATCH
        return Estimates(self.counts / outcomes[:, None], damage, errors, outcomes)

    def _estimates(self) -> tuple[Floats, Floats]:
        """Errors allow for one more outcome of the dearest damage, which may not have come up."""
        assert self.beyond is not None
        moments = self.moments / self.batches[:, None, None]
        means = moments[:, 0, 1:]
        spreads = moments[:, 1:, 1:] - means[:, :, None] * means[:, None]
        weights = self.batches / np.maximum(self.own_costs + means[:, 0], 1e-100) ** 2
        pooled = np.tensordot(weights, spreads, 1)
        blend = np.r_[1, -np.linalg.lstsq(pooled[1:, 1:], pooled[1:, 0], rcond=1e-9)[0]]
        variances = np.maximum(spreads @ blend @ blend, 0) / (self.batches - 1)
        dearest = ((self.wave > 0) * (self.prices[:, : self.graph.size] + self.onward)).max(axis=1)
        errors = np.sqrt(variances + (dearest / (self.batches * BATCH)) ** 2)
        return np.maximum(means @ blend, 0), errors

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
        figures, prices = np.zeros((_WAVES + 2, len(rows), batches)), self.prices[rows]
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
        self.counts[rows] += totals
        self.moments[rows] += np.einsum("icb,jcb->cij", figures, figures) / BATCH**2
        self.batches[rows] += batches
