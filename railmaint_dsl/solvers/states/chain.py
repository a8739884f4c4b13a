"""What follows from known rates."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, special
from scipy.sparse import csgraph

from railmaint_dsl.solvers.arrays import Floats, Ints


class Chain(NamedTuple):
    size: int
    origins: Ints
    targets: Ints
    rates: Floats
    """NaN for an arrow whose rate is not known."""

    def generator(self) -> Floats:
        matrix = np.zeros((self.size, self.size))
        matrix[self.origins, self.targets] = self.rates
        return matrix - np.diag(matrix.sum(axis=1))

    def exit_rates(self) -> Floats:
        return np.bincount(self.origins, self.rates, self.size).astype(float)

    def links(self) -> Floats:
        """An arrow with no rate yet is taken to be used."""
        matrix = np.zeros((self.size, self.size))
        matrix[self.origins, self.targets] = self.rates != 0
        return matrix

    def closed_classes(self) -> list[Ints]:
        """The groups of states that a vehicle never leaves."""
        count, groups = csgraph.connected_components(self.links(), connection="strong")
        origins, targets = np.nonzero(self.links())
        leaky = set(groups[origins[groups[origins] != groups[targets]]])
        found = [np.flatnonzero(groups == group) for group in range(count) if group not in leaky]
        return sorted(found, key=lambda states: states[0])

    def stationary(self, start: Floats | None = None) -> Floats:
        """The long-run shares. With several closed classes they need a `start`, or are NaN."""
        generator, classes = self.generator(), self.closed_classes()
        totals = np.ones(1) if len(classes) == 1 else np.full(len(classes), np.nan)
        if len(classes) > 1 and start is not None:
            passing = np.setdiff1d(np.arange(self.size), np.concatenate(classes))
            days = np.linalg.solve(-generator[np.ix_(passing, passing)].T, start[passing])
            ends = start + days @ generator[passing]
            totals = np.array([ends[states].sum() for states in classes])
        shares = np.zeros(self.size)
        for states, total in zip(classes, totals, strict=True):
            shares[states] = total * _balanced(generator[np.ix_(states, states)])
        return shares

    def forecast(self, start: Floats, days: Floats) -> Floats:
        found = np.maximum(start @ linalg.expm(self.generator() * days[:, None, None]), 0)
        return found / found.sum(axis=1, keepdims=True)

    def settling_days(self) -> float:
        """How long the slowest departure from the long run takes to shrink to about 2%."""
        speeds = np.sort(np.abs(np.linalg.eigvals(self.generator()).real))
        moving = speeds[len(self.closed_classes()) :]
        return 4 / moving[0] if len(moving) and moving[0] > 0 else 1.0

    def with_rate(self, arrow: int | np.integer[Any], rate: float) -> "Chain":
        return self._replace(rates=np.where(np.arange(len(self.rates)) == arrow, rate, self.rates))


def _balanced(generator: Floats) -> Floats:
    """Grassmann, Taksar and Heyman's elimination never subtracts, so it loses no digits."""
    rates = generator.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    shares = np.ones(len(rates))
    for state in range(1, len(rates)):
        shares[state] = shares[:state] @ rates[:state, state]
    return shares / shares.sum()


def fleet_for(at_work: int, share: float, confidence: float | None = None) -> int:
    """The least fleet that has so many at work on average, or for that share of the time."""
    if confidence is None:
        return math.ceil(at_work / share - 1e-9)

    def is_enough(fleet: int) -> bool:
        return special.betainc(at_work, fleet - at_work + 1, min(share, 1)) >= confidence

    low, high = at_work - 1, at_work
    while not is_enough(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high
