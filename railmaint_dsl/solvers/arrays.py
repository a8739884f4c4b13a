"""The array types of the solvers."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def log_sum_exp(values: Floats, axis: int = 0) -> Floats:
    """As scipy's, without the overhead that would dominate on small arrays."""
    top = np.maximum(values.max(axis=axis, keepdims=True), -1e300)
    with np.errstate(divide="ignore"):
        return np.squeeze(top, axis) + np.log(np.exp(values - top).sum(axis=axis))


def evenly(size: int, most: int) -> Ints:
    """The places of at most so many items, spread from the first to the last."""
    return np.unique(np.linspace(0, size - 1, most).round().astype(np.int64))
