"""Dense linear algebra that passes checkpoints, since one call to BLAS or LAPACK can be neither paused nor ended.

Small matrices, which are nearly all, go to those libraries whole.
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from scipy.linalg import eigh, lapack, solve_triangular

from lsviz.engine.arrays import Floats
from lsviz.engine.progress import checkpoint, is_guarded

_STEP = 4e9  # multiplications between checkpoints: about a third of a second
_EIGEN = """
import math, sys, numpy
entries = numpy.frombuffer(sys.stdin.buffer.read())
for part in numpy.linalg.eigh(entries.reshape(math.isqrt(entries.size), -1)):
    sys.stdout.buffer.write(part.tobytes())
"""


def product(left: Floats, right: Floats) -> Floats:
    """``left @ right``, for two matrices."""
    rows = max(1, int(_STEP // max(right.size, 1)))
    if len(left) <= rows:
        return left @ right
    result = np.empty((len(left), right.shape[1]))
    for first in range(0, len(left), rows):
        checkpoint()
        np.matmul(left[first : first + rows], right, out=result[first : first + rows])
    checkpoint()
    return result


def cholesky(matrix: Floats) -> Floats | None:
    """The lower triangular L with L L' equal to the matrix, or None if that isn't positive definite."""
    if len(matrix) ** 3 <= _STEP:
        factor, failed = lapack.dpotrf(matrix, lower=True, clean=True)
        return None if failed else factor
    size = len(matrix)
    factor, width = np.zeros((size, size)), max(1, int(_STEP // size**2))
    for first in range(0, size, width):
        checkpoint()
        done, part = factor[first:, :first], slice(first, first + width)
        panel = matrix[first:, part] - done @ done[:width].T
        corner, failed = lapack.dpotrf(panel[:width], lower=True, clean=True)
        if failed:
            return None
        factor[part, part] = corner
        factor[first + width :, part] = solve_triangular(corner, panel[width:].T, lower=True, check_finite=False).T
    return factor


def lower_inverse(factor: Floats) -> Floats:
    """The inverse of a lower triangular matrix."""
    if len(factor) ** 3 <= _STEP:
        return lapack.dtrtri(factor, lower=True)[0]
    checkpoint()
    half, inverse = len(factor) // 2, np.zeros(factor.shape)
    inverse[:half, :half] = lower_inverse(factor[:half, :half])
    inverse[half:, half:] = lower_inverse(factor[half:, half:])
    inverse[half:, :half] = -product(inverse[half:, half:], product(factor[half:, :half], inverse[:half, :half]))
    return inverse


def eigen(matrix: Floats) -> tuple[Floats, Floats]:
    """A symmetric matrix's eigenvalues and vectors. This has no steps, so long work that may be ended runs apart."""
    size = len(matrix)
    if size**3 > _STEP / 2 and is_guarded():
        found = _output([sys.executable, "-P", "-c", _EIGEN], matrix.tobytes())
        if len(found) == matrix.itemsize * size * (size + 1):  # otherwise the error arises below, in the open
            both = np.frombuffer(found).reshape(size + 1, size)
            return both[0], both[1:]
    return eigh(matrix, driver="evd", check_finite=False)


def _output(command: list[str], given: bytes) -> bytes:
    """Of a process, which is ended if a checkpoint raises."""
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as process, ThreadPoolExecutor(1) as thread:
        talk = thread.submit(process.communicate, given)
        try:
            while not wait([talk], 0.1).done:
                checkpoint()
        finally:
            process.kill()
        return talk.result()[0]
