"""Inverses and roots of the symmetric, possibly singular, K x K matrices."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import eigh, lapack

from lsviz.engine.arrays import Floats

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
    factor, failed = lapack.dpotrf(unit, lower=True, clean=True)
    if not failed:
        root = lapack.dtrtri(factor, lower=True)[0]
        inverse = root.T @ root
        if np.trace(inverse) < 1 / _SINGULAR:
            return Inverse(inverse / outer, np.zeros((len(gram), 0)), scale)
    values, vectors = eigh(unit, driver="evd", check_finite=False)
    kept = values > _SINGULAR
    inverse = (vectors[:, kept] / values[kept]) @ vectors[:, kept].T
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
        factor, failed = lapack.dpotrf(unit + ridge * np.eye(len(unit)), lower=True, clean=True)
        if not failed:
            return scale[:, None] * factor
    values, vectors = eigh(unit, check_finite=False)
    return scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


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
