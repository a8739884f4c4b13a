"""Which arrows fire in each outcome.

Outcomes come in independent batches, whose spread gives a standard error. Within a batch each
arrow fires as often as its chance says, to the nearest outcome: a Latin hypercube.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.cascades.bits import Bits
from railmaint_dsl.solvers.cascades.graph import Graph

BATCH, BATCH_WORDS, _ORDERS = 256, 4, 512


@cache
def _firsts() -> Bits:
    """For each of some random orders, the outcomes among its first so many, going round twice."""
    ranks = np.random.default_rng(0).permuted(np.tile(np.arange(BATCH), (_ORDERS, 1)), axis=1)
    below = np.packbits(ranks[:, None] < np.arange(BATCH)[:, None], axis=2).view(np.uint64)
    return np.hstack([below, ~below]).reshape(-1, BATCH_WORDS)


def thrown(graph: Graph, arrows: Sequence[int], batches: int, rng: np.random.Generator) -> Bits:
    shape, chances = (len(arrows), batches), np.array([graph.arrows[at].chance for at in arrows])
    counts = np.minimum((chances[:, None] * BATCH + rng.random(shape)).astype(int), BATCH)
    start = 2 * BATCH * rng.integers(_ORDERS, size=shape) + rng.integers(BATCH, size=shape)
    bits = _firsts().take(start, axis=0) ^ _firsts().take(start + counts, axis=0)
    return bits.reshape(len(arrows), -1)


def by_batch(bits: Bits) -> Floats:
    """How many outcomes are set in each batch of each row."""
    # A batch's four counts lie in the bytes of one number, and are added there.
    pairs = np.bitwise_count(bits).view(np.uint32)
    pairs = (pairs & 0x00FF00FF) + ((pairs >> 8) & 0x00FF00FF)
    return ((pairs * 0x00010001) >> 16).astype(np.float64)
