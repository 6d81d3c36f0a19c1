"""One order for the rows, whatever order they came in."""

from collections.abc import Sequence

import numpy as np

from lsviz.engine.arrays import Floats, Ints


def row_order(keys: Sequence[Floats], tie_breakers: Sequence[np.ndarray] = ()) -> Ints:
    """The lexicographic order by the keys, and then by the tie breakers. The first key must vary."""
    order, tied = _rough_order(keys[0])
    if len(tied):
        rows = order[tied]
        order[tied] = rows = rows[_lexical_order([column[rows] for column in keys])]
        if tie_breakers:
            tied = tied[_beside_an_equal(np.logical_and.reduce([np.diff(column[rows]) == 0 for column in keys]))]
            rows = order[tied]
            order[tied] = rows[_lexical_order([column[rows] for column in (*keys, *tie_breakers)])]
    return order


def _beside_an_equal(same: np.ndarray) -> Ints:
    """The positions on either side of each step that is marked as no change."""
    tied = np.append(same, False)
    tied[1:] |= same
    return np.flatnonzero(tied)


def _rough_order(values: Floats) -> tuple[Ints, Ints]:
    """An order that sorts the values, except at the returned positions, where they tie or nearly tie.

    Sorting integers that pack a rounded value above the row number is three times as fast as ``argsort``.
    """
    bits = len(values).bit_length()
    low, high = values.min(), values.max()
    scratch = values - low
    scratch *= 2.0 ** (62 - bits) / (high - low)
    keys = scratch.astype(np.int64)
    keys <<= bits
    keys |= np.arange(len(values), dtype=np.uint32)
    keys.sort()
    differences = np.bitwise_xor(keys[1:], keys[:-1], out=scratch[1:].view(np.int64))
    tied = _beside_an_equal(differences < 1 << bits)
    keys &= (1 << bits) - 1
    return keys, tied


def _lexical_order(columns: Sequence[np.ndarray]) -> Ints:
    """As ``numpy.lexsort`` with the first column as the main key, through ranks, which sort much faster."""
    key = np.unique(columns[0], return_inverse=True)[1]
    for position, column in enumerate(columns[1:]):
        key = np.unique(key, return_inverse=True)[1] if position else key
        key = key * len(key) + np.unique(column, return_inverse=True)[1]
    return np.argsort(key)
