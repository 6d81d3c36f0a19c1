"""Controls as extra regressors, which are zero wherever the curve is evaluated."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Deriv, Floats, Ints
from lsviz.engine.bases import Functions, Local, Spline
from lsviz.engine.bases.base import TiledRows
from lsviz.engine.estimation.absorbed import Absorbed
from lsviz.engine.estimation.curved import centred_columns, control_spline
from lsviz.engine.inputs.design import Column
from lsviz.engine.inputs.sample import Sample
from lsviz.errors import InputError

MAX_CONTROLS = 300  # columns, counting each dummy
_MOST_DUMMIES = 50  # a factor with more levels is absorbed
_MOST_VALUES = 20_000_000  # and so is one whose dummies would hold more values
_COLLINEAR = 1e-10  # the share of its variance that a control must keep beside those before it


class CurvedTerm(NamedTuple):
    """A curved control. Its columns are at these ``places`` among the controls', and are these of its spline's."""

    name: str
    spline: Spline
    places: Ints
    functions: Ints


class Controls:
    """Some of a sample's controls: ``values`` of shape (p, n), centred and divided by ``scales``, and a ``factor``.

    ``values`` and ``y`` are residuals on that factor. ``redundant`` names the columns that add nothing to the others.
    """

    def __init__(self, sample: Sample, columns: Sequence[Column]) -> None:
        self.columns = tuple(columns)
        absorbed = _factor_to_absorb(sample, columns)
        self.factor = None if absorbed is None else Absorbed(absorbed, sample)
        dense = [column for column in columns if column is not absorbed]
        splines = {column: control_spline(column, sample) for column in dense if column.curved}
        _require_few(dense, splines)
        named = [(column, *part) for column in dense for part in _centred(column, sample, splines.get(column))]
        values, scales = np.empty((len(named), sample.n)), np.empty(len(named))
        for j, (_, _, centred) in enumerate(named):
            scales[j] = max(centred.max(), -centred.min()) or 1
            values[j] = (self.factor.residuals(centred) if self.factor else centred) / scales[j]
        owners = [column for column, _, _ in named]
        kept = _independent(values, sample.weights, self.factor, _turns(owners))
        self.values, self.scales = values if len(kept) == len(named) else values[kept], scales[kept]
        self.names = [named[j][1] for j in kept]
        sources = [owners[j] for j in kept]
        self.redundant = [column.name for column in dense if column not in sources]
        self.redundant += [name for column, name, _ in named if column in sources and name not in self.names]
        self.curved = []
        for column, spline in splines.items():
            if len(places := np.flatnonzero([source is column for source in sources])):
                self.curved.append(CurvedTerm(column.name, spline, places, kept[places] - owners.index(column) + 1))
        self.y = self.factor.residuals(sample.y) if self.factor else sample.y
        # Fixed effects that are nested in the clusters cost no degrees of freedom there.
        self.nested = sum(sources.count(column) for column in dense if is_nested(column, sample))
        self.nested += self.factor.rank if self.factor and is_nested(self.factor.column, sample) else 0

    @property
    def absorbed_rank(self) -> int:
        return self.factor.rank if self.factor else 0


class Adjusted(Functions):
    """Functions of x, followed by the controls. On the rows, the absorbed factor is taken out of the functions.

    With ``padded``, zeros stand in the controls' place on the rows too.
    """

    degree = None

    def __init__(self, functions: Functions, controls: Controls, padded: bool = False) -> None:
        self.functions, self.controls, self._values, self._padded = functions, controls, controls.values, padded
        self._fitted = controls.factor.fit_to(functions) if controls.factor else None
        self.blocks, self.size = functions.blocks, functions.size + len(controls.values)
        self.active = self.size if controls.factor else functions.active + len(controls.values)

    def local(self, x: Floats, deriv: Deriv) -> Local:
        return self.functions.local(x, deriv)

    def on(self, rows: TiledRows, deriv: Deriv) -> Local:
        numbers, own = rows.local(self.functions, deriv)
        index, size = rows.sample_rows(), self.functions.size
        tiles, first = len(index), self.active - len(self._values)
        values = np.empty((tiles, self.active, index.shape[1]))
        if self._fitted:
            values[:, :size] = -self._fitted(index.ravel()).reshape(*index.shape, size).transpose(0, 2, 1)
            values[np.arange(tiles)[:, None], numbers] += own
            numbers = np.tile(np.arange(size), (tiles, 1))
        else:
            values[:, :first] = own
        for j, column in enumerate(self._values, first):
            values[:, j] = 0 if self._padded else column[index]
        return Local(np.hstack([numbers, np.tile(np.arange(size, self.size), (tiles, 1))]), values)


def is_nested(column: Column, sample: Sample) -> bool:
    """Whether this is a factor whose levels each lie within one cluster."""
    return column.levels is not None and sample.clusters is not None and determines(column, sample.clusters)


def determines(factor: Column, values: np.ndarray) -> bool:
    """Whether the values are the same within each level."""
    codes = factor.units.codes
    any_one = np.empty(len(factor.units.values), dtype=values.dtype)
    any_one[codes] = values
    return bool((any_one[codes] == values).all())


def _factor_to_absorb(sample: Sample, columns: Sequence[Column]) -> Column | None:
    factors = sorted((c for c in columns if c.levels is not None and _width(c)), key=_width, reverse=True)
    for factor in factors:
        if _width(factor) >= min(_MOST_DUMMIES, _MOST_VALUES / sample.n) or is_nested(factor, sample):
            return factor
    return None


def _width(column: Column) -> int:
    return 1 if column.levels is None else len(column.units.values) - 1


def _require_few(columns: Sequence[Column], splines: Mapping[Column, Spline]) -> None:
    if (total := sum(splines[c].size - 1 if c.curved else _width(c) for c in columns)) > MAX_CONTROLS:
        raise InputError(
            f"The controls take {total:,} columns, and the limit is {MAX_CONTROLS} besides one factor of any size. "
            f"Leave out {max(columns, key=_width).name}, or merge its levels."
        )


def _centred(column: Column, sample: Sample, spline: Spline | None) -> Iterator[tuple[str, Floats]]:
    """The control less the value where it is held, or likewise each of its dummies or functions but the first."""
    if spline:
        yield from ((column.name, values) for values in centred_columns(column, spline, sample)[1:])
        return
    if column.levels is None:
        if np.abs(column.values).max() > 1e100:
            raise InputError(f"{column.name} is on too extreme a scale to compute with. Change its units.")
        held = np.average(column.values, weights=sample.weights) if column.held is None else column.held
        yield column.name, column.values - held
        return
    present, codes = column.units
    shares = np.bincount(codes, sample.weights) / sample.n if column.held is None else np.asarray(column.held)[present]
    for code in range(1, len(present)):
        yield f"{column.name} = {column.levels[present[code]]}", (codes == code) - shares[code]


def _turns(owners: Sequence[Column]) -> Ints:
    """The columns of the widest factors and curves go first, so that a control which they determine is the one dropped.

    Were one of their own columns dropped for it, its coefficient would be a number without meaning.
    """
    widths = Counter(owners)
    return np.argsort([-widths[owner] for owner in owners], kind="stable")


def _independent(values: Floats, weights: Floats | None, factor: Absorbed | None, turns: Ints) -> Ints:
    """Which columns aren't a constant plus a combination of those whose turn came before. Each is at most 1 in size."""
    n = values.shape[1]
    weighted = values if weights is None else values * weights
    constant = weighted @ factor.direction[factor.codes] if factor else weighted.sum(axis=1) / np.sqrt(n)
    left = weighted @ values.T
    floor = np.maximum(_COLLINEAR * np.diag(left), 1e-20 * n)
    left -= np.outer(constant, constant)
    kept = []
    for j in turns:
        if left[j, j] > floor[j]:
            kept.append(j)
            left -= np.outer(left[j], left[j]) / left[j, j]
    return np.array(sorted(kept), dtype=np.intp)
