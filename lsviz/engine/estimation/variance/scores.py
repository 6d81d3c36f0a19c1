"""Each independent unit's score: its part of the noise in Pi'y. A unit is a row, a cluster or a period's innovation."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.progress import tracked

_SIGNS = 500_000  # held at a time
_VALUES = 1_000_000  # held dense at a time
_BLOCKS_AT_ONCE = 32  # whose scores are asked for together


class Scores(NamedTuple):
    """One term of Sigma: ``sign`` times the sum over some units of score score'.

    ``units`` are labels by which other estimators on the same data know them, and ``of`` maps places among those to
    their scores, with a row for each. Only two-way clustering has a term with a negative sign.
    """

    units: np.ndarray
    of: Callable[[Ints], sparse.csr_array]
    sign: int = 1


class ScoreBlock(NamedTuple):
    """A run of units' scores: ``values`` has a row for each, and only these ``columns`` of Pi."""

    units: slice
    columns: Ints
    values: Floats


def gathered(units: np.ndarray, size: int, blocks: Iterable[ScoreBlock]) -> Scores:
    """The scores of all these units, from blocks that are made when the first score is asked for."""
    found: list[sparse.csr_array] = []

    def of(places: Ints) -> sparse.csr_array:
        if not found:
            entries = []
            for part, columns, values in blocks:
                row, column = np.nonzero(values)
                entries.append((values[row, column], part.start + row, columns[column]))
            data, rows, columns = map(np.concatenate, zip(*entries, strict=True))
            found.append(sparse.csr_array((data, (rows, columns)), shape=(len(units), size)))
        return found[0][places]

    return Scores(units, of)


def side_by_side(parts: Sequence[Scores], sizes: Sequence[int]) -> Scores:
    """Several estimators' scores as those of one, whose coefficients follow one another. A missing unit scores 0."""
    first = parts[0]
    if all(np.array_equal(part.units, first.units) for part in parts[1:]):
        return first._replace(of=lambda places: sparse.hstack([part.of(places) for part in parts], "csr"))
    units = np.unique(np.concatenate([part.units for part in parts]))
    lookups = np.full((len(parts), len(units)), -1)
    for lookup, part in zip(lookups, parts, strict=True):
        lookup[np.searchsorted(units, part.units)] = np.arange(len(part.units))

    def spread(part: Scores, size: int, own: Ints) -> sparse.csr_array:
        present = own >= 0
        if not present.any():
            return sparse.csr_array((len(own), size))
        found = part.of(own[present])
        return sparse.csr_array(
            (found.data, found.indices, found.indptr[np.append(0, present.cumsum())]), (len(own), size)
        )

    def of(places: Ints) -> sparse.csr_array:
        return sparse.hstack(list(map(spread, parts, sizes, lookups[:, places])), "csr")

    return Scores(units, of, first.sign)


def in_blocks(scores: Scores, size: int) -> Iterator[ScoreBlock]:
    """Dense, a run of units at a time, and without the columns that are zero there."""
    step, units = max(1, _VALUES // size), len(scores.units)
    for start in tracked("Going through the scores", range(0, units, step * _BLOCKS_AT_ONCE)):
        matrix = scores.of(np.arange(start, min(start + step * _BLOCKS_AT_ONCE, units)))
        for first in range(0, matrix.shape[0], step):
            part = matrix[first : first + step]
            columns = np.flatnonzero(np.bincount(part.indices, minlength=size))
            yield ScoreBlock(slice(start + first, start + first + part.shape[0]), columns, part[:, columns].toarray())


def sum_of_squares(blocks: Iterable[ScoreBlock], size: int) -> Floats:
    """The sum over units of score score'."""
    total = np.zeros((size, size))
    for _, columns, values in blocks:
        total[np.ix_(columns, columns)] += values.T @ values
    return total


def signed_totals(blocks: Iterable[ScoreBlock], size: int, count: int, rng: np.random.Generator) -> Floats:
    """The wild bootstrap's ``count`` sums of the scores, with one Rademacher sign for each unit."""
    totals = np.zeros((size, count))
    for _, columns, values in blocks:
        totals[columns] += signed_sums(values.T, count, rng)
    return totals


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
