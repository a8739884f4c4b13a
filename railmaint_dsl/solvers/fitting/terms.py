"""Records laid out as the terms of a log-likelihood."""

import numpy as np

from railmaint_dsl.solvers.arrays import Flags, Floats, Ints
from railmaint_dsl.solvers.fitting.records import Records

AGE_ZERO = -1e4
"""Stands for log 0."""

# The tanh-sinh rule on 0..1, which a density that is infinite at age 0 does not upset.
_STEPS = np.arange(-22, 17) / 5
_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = np.pi / 5 * np.cosh(_STEPS) * _NODES / (1 + np.exp(np.pi * np.sinh(_STEPS)))


class Terms:
    """Each term is the chance of reaching one point, an age with its covariates.

    In order: exact failures; nodes at which to sum a known cause's density over an interval;
    failures in an interval; survivors; and late entries, whose count is negative. After the
    terms' points come the intervals' ends, and then the points of units' earlier rows.
    """

    def __init__(self, records: Records, log_origin: float, keeps_history: bool) -> None:
        start, good, end, count, covariates, cause, continues = records
        is_exact, rows = end == good, np.arange(len(end))
        exact, between = rows[is_exact], rows[records.failed & ~is_exact]
        summed, between = (between[:0], between) if cause is None else (between, between[:0])
        if continues is None or not keeps_history:
            continues = np.zeros(len(end), bool)
        is_continued = np.r_[continues[1:], False]
        alive, entries = rows[~records.failed & ~is_continued], rows[(start > 0) & ~continues]
        earlier, widths = rows[is_continued], (end[summed] - good[summed])[:, None]
        groups = [
            (exact, good[exact]),
            (np.repeat(summed, len(_NODES)), (good[summed, None] + widths * _NODES).ravel()),
            (between, good[between]),
            (alive, good[alive]),
            (entries, start[entries]),
            (between, end[between]),
            (earlier, good[earlier]),
            (earlier + 1, start[earlier + 1]),
        ]
        owners = np.concatenate([owner for owner, _ in groups])
        edges = np.cumsum([len(owner) for owner, _ in groups]).tolist()
        with np.errstate(divide="ignore"):
            logs = np.log(np.concatenate([ages for _, ages in groups])) - log_origin
        self.x = np.maximum(logs, AGE_ZERO)
        self.covariates = covariates[owners]
        self.dense, self.size = edges[1], edges[4]
        """How many terms have a density, and how many there are."""
        self.nodes, self.intervals = slice(*edges[:2]), slice(*edges[1:3])
        self.entries, self.interval_ends = slice(*edges[3:5]), slice(*edges[4:6])
        self.node_weights = np.log(widths * _WEIGHTS) - log_origin
        self.cause = None if cause is None else cause[owners[: self.dense]]
        self.counts = count[owners[: self.size]]
        self.counts[self.entries] *= -1
        self.constant = -log_origin * float(count[exact].sum())
        self._history = slice(edges[5], None)
        self._signs = np.repeat([1.0, -1.0], len(earlier))
        self._heirs = np.tile(_heirs(earlier, is_continued, owners[: edges[3]]), 2)

    def reached(self, cumulative: Floats) -> Floats:
        """Each term's cumulative hazard along its unit's own path."""
        found = cumulative[..., : self.size]
        if self._heirs.size:
            found = found.copy()
            np.add.at(found.T, self._heirs, (cumulative[..., self._history] * self._signs).T)
        return found

    def spread(self, by_term: Floats) -> Floats:
        """The transpose of `reached`."""
        if self.size == len(self.x):
            return by_term
        found = np.zeros((*by_term.shape[:-1], len(self.x)))
        found[..., : self.size] = by_term
        found[..., self._history] = by_term[..., self._heirs] * self._signs
        return found


def _heirs(earlier: Ints, is_continued: Flags, owners: Ints) -> Ints:
    """For each row that is carried on, the term of its unit's last row."""
    term_of = np.zeros(len(is_continued), np.int64)
    term_of[owners] = np.arange(len(owners))
    lasts = np.flatnonzero(~is_continued)
    return term_of[lasts[np.searchsorted(lasts, earlier)]]
