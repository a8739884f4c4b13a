"""The likelihood of a chain's rates, from a log of changes or of snapshots."""

import math
from functools import cache
from typing import Protocol

import numpy as np
from scipy import linalg, special

from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.states.chain import Chain


class Likelihood(Protocol):
    counts: Floats
    """How often each state was followed by each."""
    days: Floats
    """How long each state was seen."""
    fastest: float
    """The log cannot tell a higher rate from this one."""

    def __call__(self, chain: Chain) -> tuple[float, Floats]:
        """The log-likelihood, and its slope in each rate."""

    def expected(self, chain: Chain) -> Floats:
        """What `counts` would be on average, apart from its diagonal."""


def _tally(size: int, before: Ints, after: Ints, group: Ints | int = 0, groups: int = 1) -> Floats:
    cells = (group * size + before) * size + after
    return np.bincount(cells, minlength=groups * size**2).reshape(groups, size, size).astype(float)


class Changes:
    fastest = math.inf

    def __init__(self, size: int, before: Ints, after: Ints, days: Floats) -> None:
        """Each stay: its state, the next or the same if it was cut short, and its length."""
        self.counts = _tally(size, before, after)[0]
        self.days = np.bincount(before, days, size).astype(float)

    def __call__(self, chain: Chain) -> tuple[float, Floats]:
        counts, days = self.counts[chain.origins, chain.targets], self.days[chain.origins]
        rates = np.maximum(chain.rates, 1e-30)
        return float(counts @ np.log(rates) - chain.rates @ days), counts / rates - days

    def expected(self, chain: Chain) -> Floats:
        return np.maximum(chain.generator(), 0) * self.days[:, None]


class Snapshots:
    """Any number of changes may lie between two snapshots, so each pair has the chance exp(Q·gap).

    That is summed as a Poisson mixture of powers of one matrix. It has no negative term, and
    serves all gaps at once.
    """

    def __init__(self, size: int, before: Ints, after: Ints, gaps: Floats) -> None:
        usual = float(np.median(gaps))
        # Three digits keep every multiple of the usual gap exact.
        step = usual * 10 ** (np.floor(np.log10(gaps / usual) + 1e-9) - 2)
        self.gaps, group = np.unique(np.round(gaps / step) * step, return_inverse=True)
        self.by_gap = _tally(size, before, after, group, len(self.gaps)).reshape(len(self.gaps), -1)
        self.counts = self.by_gap.sum(axis=0).reshape(size, size)
        self.days = np.bincount(np.concatenate([before, after]), np.tile(gaps, 2), size) / 2
        self.fastest = 20 / max(usual, gaps.max() / 100)
        self._weights = cache(self._poisson)

    def _poisson(self, pace: float) -> Floats:
        means, size = pace * self.gaps[:, None], len(self.days)
        steps = np.arange(int(means.max() + 9 * math.sqrt(means.max())) + 12 + size)
        return np.exp(steps * np.log(means) - means - special.gammaln(steps + 1))

    def __call__(self, chain: Chain) -> tuple[float, Floats]:
        size = chain.size
        pace = 2.0 ** math.ceil(math.log2(max(chain.exit_rates().max(), self.fastest / 100)))
        weights, step = self._weights(pace), np.eye(size) + chain.generator() / pace
        powers = np.empty((weights.shape[1], size, size))
        powers[0] = np.eye(size)
        for count in range(1, len(powers)):
            powers[count] = powers[count - 1] @ step
        chances = np.maximum(weights @ powers.reshape(len(powers), -1), 1e-100)
        pulls = (weights.T @ (self.by_gap / chances)).reshape(powers.shape)
        for count in range(len(pulls) - 2, 0, -1):
            pulls[count] += pulls[count + 1] @ step.T
        slopes = np.einsum("kai,kaj->ij", powers[:-1], pulls[1:]) / pace
        slope = slopes[chain.origins, chain.targets] - slopes[chain.origins, chain.origins]
        return float((self.by_gap * np.log(chances)).sum()), slope

    def expected(self, chain: Chain) -> Floats:
        starts = self.by_gap.reshape(-1, chain.size, chain.size).sum(axis=2, keepdims=True)
        return (starts * linalg.expm(chain.generator() * self.gaps[:, None, None])).sum(axis=0)
