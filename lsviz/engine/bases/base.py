"""What every basis offers: the few functions that are active on a tile of points, and their values."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import reduce
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Deriv, Floats, Ints
from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.inputs.options import CORRECTIONS, MAX_ORDER, Options
from lsviz.errors import InputError

DEGREES = {1: "constant", 2: "linear", 3: "quadratic", 4: "cubic", 5: "quartic", 6: "quintic"}


class Local(NamedTuple):
    """The a functions active on each of T tiles of L points: their numbers (T, a) and values (T, a, L)."""

    numbers: Ints
    values: Floats

    def rows(self, size: int) -> sparse.csr_array:
        """For tiles of one point each, the sparse matrix with a row for each point."""
        points, active = self.numbers.shape
        starts = np.arange(points + 1) * active
        return sparse.csr_array((self.values.ravel(), self.numbers.ravel(), starts), shape=(points, size))


class TiledRows(Protocol):
    """Some of a sample's rows, in T tiles of L."""

    @property
    def points(self) -> Floats: ...

    def sample_rows(self) -> Ints: ...

    def local(self, functions: "Functions", deriv: Deriv | None = None) -> Local: ...


class Functions(ABC):
    """A list of ``size`` functions of x, of which at most ``active`` matter in any cell of ``blocks``.

    ``degree`` is their degree along one axis within such a cell, or None if they aren't polynomials there.
    """

    size: int
    active: int
    degree: int | None
    blocks: Partition

    @abstractmethod
    def local(self, x: Floats, deriv: Deriv) -> Local:
        """Evaluate on tiles x of shape (d, T, L), where each tile lies in one cell of ``blocks``.

        Derivatives are taken with each covariate rescaled to [0, 1].
        """

    def on(self, rows: TiledRows, deriv: Deriv) -> Local:
        """Evaluate at a sample's rows. Most functions need only their x."""
        return self.local(rows.points, deriv)

    def at(self, points: Floats, deriv: Deriv) -> Local:
        """Evaluate at separate points, shape (d, n)."""
        return self.local(points[:, :, None], deriv)


class Basis(Functions):
    """The paper's p(x; Delta, m): a basis of order m on a partition. The class says what it allows."""

    name: ClassVar[str]  # as the option ``basis`` spells it
    title: ClassVar[str]
    highest_order: ClassVar[int] = MAX_ORDER
    corrections: ClassVar[tuple[str, ...]] = CORRECTIONS
    has_smoothness: ClassVar[bool] = False
    dyadic: ClassVar[bool] = False  # whether it needs 2^s equal cells

    def __init__(self, partition: Partition, order: int, smoothness: int | None = None) -> None:
        self.partition = self.blocks = partition
        self.order = order
        self.smoothness = order - 2 if smoothness is None else smoothness
        self.degree = order - 1
        self.size = self.count(partition.shape, order, smoothness)

    def margin(self, cuts: Cuts) -> Self:
        """The same kind of basis along one axis alone."""
        return type(self)(Partition((cuts,)), self.order, self.smoothness)

    @classmethod
    def check(cls, options: Options) -> None:
        """Refuse the options that don't go with this basis."""
        if options.resolution is not None and not cls.dyadic:
            raise InputError("Only wavelets have a resolution. Use n_knots, or basis='wavelet'.")
        if (options.smoothness, options.bias_smoothness) != (None, None) and not cls.has_smoothness:
            raise InputError("Only splines have a smoothness. Leave it out, or use basis='spline'.")
        for name in ("penalty", "period", "kinks"):
            if getattr(options, name) is not None and not cls.has_smoothness:
                raise InputError(
                    f"{name} needs a curve that joins up at its knots. Use basis='spline', or leave it out."
                )
        if cls.dyadic and (options.jumps or options.tree):
            raise InputError("Wavelets need equal cells, so they take no jumps and no tree. Use basis='spline'.")

    @classmethod
    def of_order(cls, order: int) -> type["Basis"]:
        """The class that evaluates a fit of this order, and its correction."""
        return cls

    @staticmethod
    def fewest_knots(order: int, highest_order: int) -> int:
        """The least count on an axis for a fit of this order, where the correction's may be higher."""
        return 0

    @staticmethod
    def allowed(n_knots: int) -> int:
        """The least count that the basis can have, at or above this one."""
        return n_knots

    @staticmethod
    @abstractmethod
    def describe(order: int) -> str:
        """'linear spline', 'piecewise quadratic fit'."""

    @staticmethod
    @abstractmethod
    def count(cells: Sequence[int], order: int, smoothness: int | None = None) -> int:
        """K, the number of functions on a partition with so many cells along each axis."""

    @abstractmethod
    def jumps(self, deriv: int) -> bool:
        """Whether this derivative of a fit can jump at a knot."""

    def error_indices(self) -> list[Deriv]:
        """Lambda_m of Assumption 4: the derivatives of mu in the leading approximation error."""
        return [tuple(row) for row in (self.order * np.eye(len(self.partition.axes), dtype=int)).tolist()]

    def error_shape(self, degree: int, z: Floats) -> Floats:
        """S_r(z): the shape of the leading error along one axis of a cell."""
        raise NotImplementedError(f"{type(self).__name__} has no closed form for its leading error")

    @abstractmethod
    def error_constant(self, r: Deriv) -> float:
        """eta of Assumption 6: the mean square of the leading error's shape over a unit cell."""

    def variance_constant(self, deriv: Deriv) -> float:
        """The variance that one unit cell adds, for unit noise. Without a derivative, J of Theorem 4.2."""
        return 1.0

    def density_powers(self, u: Deriv, r: Deriv) -> tuple[Deriv, Deriv]:
        """For the rule of thumb, the powers of x's density along each axis.

        The first divides the error term (u, r) with even knots. The second multiplies the variance with other knots.
        """
        return u, (0,) * len(u)


def degree_name(order: int) -> str:
    return DEGREES.get(order, f"degree-{order - 1}")


class Stack(Functions):
    """Several lists of functions as one."""

    def __init__(self, *parts: Functions) -> None:
        self.parts = parts
        self.size, self.active = sum(part.size for part in parts), sum(part.active for part in parts)
        degrees = [part.degree for part in parts if part.degree is not None]
        self.degree = max(degrees) if len(degrees) == len(parts) else None
        self.blocks = reduce(Partition.refined, [part.blocks for part in parts])

    def local(self, x: Floats, deriv: Deriv) -> Local:
        return joined([part.local(x, deriv) for part in self.parts], [part.size for part in self.parts])

    def on(self, rows: TiledRows, deriv: Deriv) -> Local:
        return joined([rows.local(part, deriv) for part in self.parts], [part.size for part in self.parts])


def tensor(factors: Sequence[Local], sizes: Sequence[int]) -> Local:
    """The tensor product of one ``Local`` per axis."""
    numbers, values = factors[0]
    for factor, size in zip(factors[1:], sizes[1:], strict=True):
        numbers = (numbers[:, :, None] * size + factor.numbers[:, None, :]).reshape(len(numbers), -1)
        values = (values[:, :, None] * factor.values[:, None]).reshape(*numbers.shape, -1)
    return Local(numbers, values)


def joined(parts: Sequence[Local], sizes: Sequence[int]) -> Local:
    """Several lists of functions, one after the other."""
    if len(parts) == 1:
        return parts[0]
    offsets = np.cumsum([0, *sizes[:-1]])
    numbers = [part.numbers + offset for part, offset in zip(parts, offsets, strict=True)]
    return Local(np.concatenate(numbers, axis=1), np.concatenate([part.values for part in parts], axis=1))
