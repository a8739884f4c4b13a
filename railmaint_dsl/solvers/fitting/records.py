"""What is known of each life, as arrays."""

from typing import NamedTuple, Self

import numpy as np

from railmaint_dsl.solvers.arrays import Flags, Floats, Ints

_STRATA = 60


class Records(NamedTuple):
    """Each row is `counts` units that were watched from the age `start`, and worked at `good`."""

    start: Floats
    good: Floats
    end: Floats
    """The age by which they had failed: `good` for an exact failure, infinite for none."""
    counts: Floats
    covariates: Floats
    """One column for each effect."""
    cause: Ints | None = None
    continues: Flags | None = None
    """Whether a row carries on the life in the row before it."""

    @classmethod
    def of(cls, ages: Floats, failed: Flags, covariates: Floats | None = None) -> Self:
        """Units watched from new, one to a row."""
        size = len(ages)
        columns = np.empty((size, 0)) if covariates is None else covariates
        return cls(np.zeros(size), ages, np.where(failed, ages, np.inf), np.ones(size), columns)

    @property
    def failed(self) -> Flags:
        return self.end < np.inf

    @property
    def in_intervals(self) -> Flags:
        return self.failed & (self.end != self.good)

    @property
    def has_intervals(self) -> bool:
        return bool(self.in_intervals.any())

    @property
    def are_first(self) -> Flags:
        return np.ones(len(self.end), bool) if self.continues is None else ~self.continues

    @property
    def last(self) -> Floats:
        """The age at which each row ends."""
        return np.where(self.failed, self.end, self.good)

    @property
    def units(self) -> float:
        return float(self.counts[self.are_first].sum())

    def rows(self, chosen: Ints | Flags) -> "Records":
        """These rows, each by itself."""
        cause = None if self.cause is None else self.cause[chosen]
        start, good, end, count, covariates = (column[chosen] for column in self[:5])
        return Records(start, good, end, count, covariates, cause)

    def merged(self) -> "Records":
        """One row for all that are alike, in a fixed order, however they were grouped."""
        cause = np.zeros(len(self.end)) if self.cause is None else self.cause
        keys = np.vstack([self.covariates.T, self.start, self.good, self.last, cause, self.failed])
        order = np.lexsort(keys)
        firsts = np.flatnonzero(np.r_[True, np.diff(keys[:, order]).any(axis=0)])
        return self.rows(order[firsts])._replace(counts=np.add.reduceat(self.counts[order], firsts))

    def sketch(self) -> "Records":
        """A few rows that stand for all, with the most detail at the youngest and the oldest."""
        merged = self.merged()
        chosen, counts = [], []
        for kind in (np.flatnonzero(merged.failed), np.flatnonzero(~merged.failed)):
            totals = np.cumsum(merged.counts[kind])
            if len(kind) <= _STRATA:
                chosen.append(kind)
                counts.append(merged.counts[kind])
                continue
            edges = totals[-1] * (1 - np.cos(np.linspace(0, np.pi, _STRATA + 1))) / 2
            chosen.append(kind[np.searchsorted(totals, (edges[:-1] + edges[1:]) / 2)])
            counts.append(np.diff(edges))
        return merged.rows(np.concatenate(chosen))._replace(counts=np.concatenate(counts))
