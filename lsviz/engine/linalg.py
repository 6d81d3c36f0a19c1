"""Inverses and roots of the symmetric, possibly singular, K x K matrices."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from lsviz.engine.arrays import Floats
from lsviz.engine.stepwise import cholesky, eigen, lower_inverse, product

_SINGULAR = 1e-10  # an eigenvalue of the unit-diagonal Gram matrix below this is zero
_FAINT = 1e-6  # a function whose squares over the rows sum to less than this isn't scaled up any further


class Inverse(NamedTuple):
    """A generalised inverse of a Gram matrix.

    The columns of ``null`` span the coefficients that the rows can't determine. They are orthonormal once
    multiplied by ``scale``, each function's size on the rows.
    """

    matrix: Floats
    null: Floats
    scale: Floats


def invert(gram: Floats) -> Inverse:
    scale = np.sqrt(np.maximum(np.diag(gram), _FAINT))
    outer = np.outer(scale, scale)
    unit = gram / outer
    if (factor := cholesky(unit)) is not None:
        root = lower_inverse(factor)
        inverse = product(root.T, root)
        if np.trace(inverse) < 1 / _SINGULAR:
            return Inverse(inverse / outer, np.zeros((len(gram), 0)), scale)
    values, vectors = eigen(unit)
    kept = values > _SINGULAR
    inverse = product(vectors[:, kept] / values[kept], vectors[:, kept].T)
    return Inverse(inverse / outer, vectors[:, ~kept] / scale[:, None], scale)


def covariance_root(covariance: Floats) -> Floats:
    """L with L L' equal to a covariance matrix, which may be singular.

    A Cholesky factor with a tiny ridge is much faster than an eigendecomposition, and moves continuously with the
    matrix, so that a change of units gives the same simulated band.
    """
    scale = np.sqrt(np.maximum(np.diag(covariance), 0))
    divisor = np.where(scale > 0, scale, 1)
    unit = covariance / divisor / divisor[:, None]
    for ridge in (1e-12, 1e-10, 1e-8):
        if (factor := cholesky(unit + ridge * np.eye(len(unit)))) is not None:
            return scale[:, None] * factor
    values, vectors = eigen(unit)
    return product(scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))), vectors.T)


def quadratic_forms(terms: sparse.csr_array, covariance: Floats) -> Floats:
    """t' covariance t for each row t."""
    return np.maximum(terms.multiply(terms @ covariance).sum(axis=1), 0)


def chi_square(vector: Floats, covariance: Floats, scale: Floats) -> tuple[float, int]:
    """vector' covariance^+ vector and the rank, where variances below 1e-8 scale^2 count as zero."""
    factor, pivots, rank, _ = lapack.dpstrf(covariance / np.outer(scale, scale), tol=1e-8, lower=True)
    if rank == 0 or factor[0, 0] ** 2 <= 1e-8:
        return 0.0, 0
    solved = lapack.dtrtrs(factor[:rank, :rank], (vector / scale)[pivots[:rank] - 1], lower=True)[0]
    return float(solved @ solved), int(rank)
