"""One figure from many indicators: principal components, weighted by their variance."""

from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Flags, Floats

_TIE = 1e-9


class Index(NamedTuple):
    standard: Floats
    """For each period, each indicator in standard deviations from its mean."""
    explained: Floats
    """The share of the variance in every component that has any."""
    loadings: Floats
    """A row for each component that is kept."""
    has_direction: Flags
    """Whether its loadings say which way is worse."""

    @property
    def weights(self) -> Floats:
        kept = self.explained[: len(self.loadings)]
        return kept / kept.sum()

    @property
    def influences(self) -> Floats:
        return self.weights @ self.loadings


def standardised(values: Floats) -> Floats:
    """A gap is taken as its column's mean."""
    gaps = np.nan_to_num(values - np.nanmean(values, axis=0))
    return gaps / gaps.std(axis=0, ddof=1)


def principal_axes(standard: Floats) -> tuple[Floats, Floats, Flags]:
    """Each component's share of the variance and its loadings, which are turned to sum above 0."""
    _, sizes, axes = np.linalg.svd(standard, full_matrices=False)
    shares = sizes**2 / (sizes**2).sum()
    shares, axes = shares[shares > _TIE**1.5], axes[shares > _TIE**1.5]
    groups = np.split(axes, np.flatnonzero(-np.diff(shares) > _TIE * shares[1:]) + 1)
    axes = np.vstack([_settled(group) for group in groups])
    return shares, axes, axes.sum(axis=1) > 1e-6


def _settled(axes: Floats) -> Floats:
    """Signs, and the turn of components with equal variance, are the library's accident. They are
    fixed by facing all indicators together, and failing that each in turn."""
    found = np.zeros((0, axes.shape[1]))
    for aim in [np.ones(axes.shape[1]), *np.eye(axes.shape[1])]:
        axis = axes @ aim @ axes - found @ aim @ found
        if len(found) < len(axes) and (size := np.linalg.norm(axis)) > 1e-6:
            found = np.vstack([found, axis / size])
    return found


def index_of(values: Floats, keep: float) -> Index:
    """Every column varies, and higher is worse in all."""
    standard = standardised(values)
    shares, axes, has_direction = principal_axes(standard)
    count = min(int(np.searchsorted(np.cumsum(shares), keep - 1e-12)) + 1, len(shares))
    return Index(standard, shares, axes[:count], has_direction[:count])
