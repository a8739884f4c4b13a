"""Spreads damage through many outcomes at once, with one bit for each."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from railmaint_dsl.solvers.arrays import Ints
from railmaint_dsl.solvers.cascades.graph import Graph

Bits = NDArray[np.uint64]
ALL = ~np.uint64(0)
_FEW = 0.03
"""Below this share of changed words, following them beats another sweep over all."""


class Outcomes:
    """Each component has a row of outcomes for each case, and each arrow one for all cases."""

    def __init__(
        self, graph: Graph, nodes: Sequence[int], arrows: Sequence[int], fires: Bits, cases: int
    ) -> None:
        self.graph, self._nodes, self._arrows, self._fires = graph, nodes, arrows, fires
        self._every = np.zeros((len(nodes), cases, fires.shape[1]), np.uint64)
        self.damaged = dict(zip(nodes, self._every, strict=True))
        self.fires = dict(zip(arrows, fires, strict=True))
        self.cut: Mapping[int, int] = {}
        """Arrows that are missing from one case."""

    def spread(self, waves: int | None) -> None:
        graph, damaged, entering = self.graph, self.damaged, defaultdict(list)
        for number in self._arrows:
            entering[graph.arrows[number].target].append((number, graph.arrows[number].origin))
        order = [node for node in graph.order if node in entering]
        changed_at = {node: 0 if bits.any() else -1 for node, bits in damaged.items()}
        read_at, clock, wave = dict.fromkeys(order, -1), 0, 0
        passed, total = np.empty_like(self._every[0]), np.empty_like(self._every[0])
        while wave != waves:
            wave, started, changes = wave + 1, clock, {}
            # Waves are counted only if each reads the one before; else news may travel at once.
            known = damaged if waves is None else {n: bits.copy() for n, bits in damaged.items()}
            for node in order:
                own = latest = damaged[node]
                for number, origin in entering[node]:
                    if changed_at[origin] > read_at[node]:
                        np.bitwise_and(known[origin], self.fires[number], out=passed)
                        if number in self.cut:
                            passed[self.cut[number]] = 0
                        latest = np.bitwise_or(latest, passed, out=total)
                read_at[node] = clock if waves is None else started
                if latest is not own and (change := latest != own).any():
                    own[:], changes[node] = latest, change
                    changed_at[node] = clock = clock + 1
            if not changes:
                return
            if (
                waves is None
                and sum(map(np.count_nonzero, changes.values())) < _FEW * self._every.size
            ):
                self._follow({node: np.flatnonzero(change) for node, change in changes.items()})
                return

    def _follow(self, changes: Mapping[int, Ints]) -> None:
        """Pass on only the words that have changed, until none does."""
        index = np.zeros(self.graph.size, int)
        index[self._nodes] = np.arange(len(self._nodes))
        origins, targets = index[np.array([self.graph.arrows[at][:2] for at in self._arrows]).T]
        by_origin, degrees = np.argsort(origins), np.bincount(origins, minlength=len(self._nodes))
        cuts, ends = np.array([self.cut.get(at, -1) for at in self._arrows]), np.cumsum(degrees)
        size, words = self._every[0].size, self._fires.shape[1]
        every, fires = self._every.ravel(), self._fires.ravel()
        fresh = np.concatenate([index[node] * size + own for node, own in changes.items()])
        while fresh.size:
            node, place = np.divmod(fresh, size)
            counts = degrees[node]
            arrow = by_origin[
                np.repeat(ends[node] - np.cumsum(counts), counts) + np.arange(counts.sum())
            ]
            bits = (
                np.repeat(every[fresh], counts)
                & fires[arrow * words + np.repeat(place % words, counts)]
            )
            fired = np.flatnonzero(bits)
            arrow, place = arrow[fired], np.repeat(place, counts)[fired]
            fresh = targets[arrow] * size + place
            bits = bits[fired] & ~every[fresh]
            is_new = (bits != 0) & (cuts[arrow] != place // words)
            fresh = fresh[is_new]
            np.bitwise_or.at(every, fresh, bits[is_new])
            fresh.sort()
            fresh = fresh[np.diff(fresh, prepend=-1) != 0]

    def charges(self) -> Iterator[tuple[int, Bits]]:
        """The number of each charge that can arise, and the outcomes in which it does."""
        yield from self.damaged.items()
        for at, group in enumerate(self.graph.groups, self.graph.size):
            if members := [self.damaged[node] for node in group if node in self.damaged]:
                found = members[0].copy()
                for member in members[1:]:
                    found |= member
                yield at, found
