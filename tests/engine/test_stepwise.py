import numpy as np
import psutil
import pytest

from lsviz.engine import stepwise
from lsviz.engine.progress import guarded


@pytest.mark.parametrize("size", [36, 41])
def test_steps_give_what_one_call_does(size, monkeypatch):
    monkeypatch.setattr(stepwise, "_STEP", 6 * size**2)
    wide = np.random.default_rng(0).normal(size=(size, 60))
    matrix = wide @ wide.T
    factor = np.linalg.cholesky(matrix)
    for function, arguments, expected in [
        (stepwise.product, (wide, wide.T), matrix),
        (stepwise.cholesky, (matrix,), factor),
        (stepwise.lower_inverse, (factor,), np.linalg.inv(factor)),
    ]:
        passed = []
        with guarded(lambda passed=passed: passed.append(1)):
            np.testing.assert_allclose(function(*arguments), expected, atol=1e-12)
        assert passed
    matrix[-1, -1] = 0
    assert stepwise.cholesky(matrix) is None


def test_a_large_eigenproblem_runs_in_a_process_that_ends_with_the_work(monkeypatch):
    monkeypatch.setattr(stepwise, "_STEP", 1)
    monkeypatch.setattr(stepwise, "eigh", None)
    matrix = np.array([[2.0, 1, 0], [1, 3, 1], [0, 1, 9]])
    with guarded(lambda: None):
        values, vectors = stepwise.eigen(matrix)
    np.testing.assert_allclose(vectors * values @ vectors.T, matrix, atol=1e-12)

    def stall_and_end():
        for child in set(psutil.Process().children()) - before:
            child.suspend()  # so only being ended can finish it
            stalled.append(child)
        if stalled:
            raise ZeroDivisionError

    before, stalled = set(psutil.Process().children()), []
    with guarded(stall_and_end), pytest.raises(ZeroDivisionError):
        stepwise.eigen(np.eye(900) + 1)
    assert len(stalled) == 1 and not stalled[0].is_running()
