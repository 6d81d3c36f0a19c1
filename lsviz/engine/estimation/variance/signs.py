"""Sums with random signs, for the wild bootstrap."""

import numpy as np

from lsviz.engine.arrays import Floats

_SIGNS = 500_000  # held at a time


def signed_sums(scores: Floats, count: int, rng: np.random.Generator) -> Floats:
    """``count`` sums along each row of ``scores``, with a random sign on each column."""
    total = np.zeros((len(scores), count))
    step = max(1, _SIGNS // count)
    for first in range(0, scores.shape[1], step):
        part = scores[:, first : first + step]
        size = part.shape[1] * count
        bits = np.unpackbits(rng.bit_generator.random_raw(size // 64 + 1).view(np.uint8), count=size)
        total += part @ bits.reshape(-1, count).astype(np.float32)
    return 2 * total - scores.sum(axis=1, keepdims=True, dtype=float)
