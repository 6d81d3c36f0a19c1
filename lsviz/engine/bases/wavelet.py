"""Daubechies scaling functions on 2^s equal cells, corrected at the ends after Cohen, Daubechies and Vial."""

from collections.abc import Sequence
from functools import cache
from math import factorial, prod

import numpy as np
import pywt

from lsviz.engine.arrays import Deriv, Floats, Ints
from lsviz.engine.bases.base import Basis, Local, tensor
from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.bases.spline import Spline
from lsviz.engine.inputs.options import CORRECTIONS, Options
from lsviz.errors import InputError

_FILTERS = {2: "db2", 3: "db3", 4: "sym4", 5: "sym5"}
_ERROR = {2: 0.0500, 3: 0.0893, 4: 0.3088}  # the mean squared error of t^m's projection on the translates of phi
_HALVINGS = 14
_STEPS = 2**_HALVINGS  # table entries in one cell
_DENSE = 8  # with no more cells than this nearly every function is active in each, so the axis is one block


class Wavelet(Basis):
    """Along each axis: m left functions, the K - 2m translates of phi that fit inside, and m right functions."""

    name, title = "wavelet", "Wavelet"
    highest_order = max(_ERROR)
    corrections = CORRECTIONS[:3]  # the plug-in correction needs derivatives
    dyadic = True

    def __init__(self, partition: Partition, order: int, smoothness: int | None = None) -> None:
        super().__init__(partition, order)
        self.degree = None
        self.blocks = Partition(tuple(Cuts(c.ends) if c.cells <= _DENSE else c for c in partition.axes))
        self._windows = [_windows(cuts.cells, order) for cuts in partition.axes]
        self.active = prod(window.shape[1] for window in self._windows)

    @classmethod
    def check(cls, options: Options) -> None:
        if np.any(options.deriv):
            raise InputError("Wavelets are too rough for a derivative. Use basis='spline' or 'piecewise'.")
        if options.correction not in cls.corrections:
            raise InputError("Wavelets have no plug-in correction. Use correction='least_squares' or 'higher_order'.")
        if options.placement == "quantile":
            raise InputError("Wavelets need equal cells. Use placement='even', or basis='spline' for quantile knots.")
        if (options.order or 0) > cls.highest_order or (options.bias_order or 0) > cls.highest_order + 1:
            raise InputError(
                f"Wavelets go up to order {cls.highest_order}, and one more for the correction. "
                "Lower the order, or use basis='spline'."
            )
        super().check(options)

    @classmethod
    def of_order(cls, order: int) -> type[Basis]:
        """Haar's functions are the splines of order 1."""
        return Spline if order == 1 else cls

    @staticmethod
    def fewest_knots(order: int, highest_order: int) -> int:
        """Order m needs 2m cells."""
        return 0 if order == 1 else Wavelet.allowed(2 * highest_order - 1)

    @staticmethod
    def allowed(n_knots: int) -> int:
        return 2 ** int(n_knots).bit_length() - 1

    @staticmethod
    def describe(order: int) -> str:
        return "Haar wavelet" if order == 1 else f"order-{order} Daubechies wavelet"

    @staticmethod
    def count(cells: Sequence[int], order: int, smoothness: int | None = None) -> int:
        return prod(cells)

    def local(self, x: Floats, deriv: Deriv) -> Local:
        factors = [self._axis(*axis) for axis in zip(self.partition.axes, self._windows, x, strict=True)]
        return tensor(factors, self.partition.shape)

    def _axis(self, cuts: Cuts, windows: Ints, x: Floats) -> Local:
        numbers = windows[cuts.locate(x[:, 0])]
        shapes, starts = _layout(cuts.cells, self.order)
        table = _table(self.order)
        t = (x - cuts.edges[0]) * (cuts.cells / cuts.span)
        steps = np.clip((t[:, None] - starts[numbers, None]) * _STEPS, 0, table.shape[1] - 1)
        below = np.minimum(steps.astype(np.intp), table.shape[1] - 2)
        part = steps - below
        below += shapes[numbers, None] * table.shape[1]
        return Local(numbers, table.take(below) * (1 - part) + table.take(below + 1) * part)

    def jumps(self, deriv: int) -> bool:
        return False

    def error_constant(self, r: Deriv) -> float:
        return _ERROR[self.order] / factorial(self.order) ** 2


def _layout(cells: int, order: int) -> tuple[Ints, Ints]:
    """For each function: its row of ``_table``, and the cell where its support starts."""
    inner = cells - 2 * order
    shapes = np.concatenate([np.arange(order), np.full(inner, order), order + 1 + np.arange(order)])
    return shapes, np.concatenate([np.zeros(order, int), 1 + np.arange(inner), np.full(order, inner + 1)])


def _windows(cells: int, order: int) -> Ints:
    """For each cell, a run of consecutive functions that holds all that are active there."""
    starts = _layout(cells, order)[1]
    first = np.searchsorted(starts, np.arange(cells) - (2 * order - 2))
    width = cells if cells <= _DENSE else int((np.searchsorted(starts, np.arange(cells), "right") - first).max())
    return np.minimum(first, cells - width)[:, None] + np.arange(width)


@cache
def _table(order: int) -> Floats:
    """The left functions, phi and the right functions on a dyadic grid over their supports, 2m - 1 cells long."""
    phi = scaling_function(order)
    length, shifts = len(phi), np.arange(2 * order - 1)
    padded = np.pad(phi, length)
    moved_left = np.array([padded[length + j * _STEPS :][:length] for j in shifts])
    moved_right = np.array([padded[length - j * _STEPS :][:length] for j in shifts])
    powers = np.vander(shifts.astype(float), order, increasing=True).T
    return np.vstack([_orthonormal(powers @ moved_left), phi, _orthonormal(powers @ moved_right)])


def _orthonormal(functions: Floats) -> Floats:
    return np.linalg.solve(np.linalg.cholesky(functions @ functions.T / _STEPS), functions)


def scaling_function(order: int) -> Floats:
    """Exact values of phi on [0, 2m - 1] in steps of 2^-14, from phi(t) = sum of taps[j] phi(2t - j).

    PyWavelets' ``wavefun`` only approximates them (by 3e-3 for db2).
    """
    taps = np.sqrt(2) * np.array(pywt.Wavelet(_FILTERS[order]).rec_lo)
    inner = np.arange(1, len(taps) - 1)
    eigenvalues, vectors = np.linalg.eig(np.pad(taps, len(taps))[len(taps) + 2 * inner[:, None] - inner])
    at_integers = vectors[:, np.argmin(abs(eigenvalues - 1))].real
    phi = np.pad(at_integers / at_integers.sum(), 1)
    for level in range(_HALVINGS):
        finer = np.zeros(2 * len(phi) - 1)
        for j, tap in enumerate(taps):
            finer[j * 2**level :][: len(phi)] += tap * phi
        phi = finer
    return phi
