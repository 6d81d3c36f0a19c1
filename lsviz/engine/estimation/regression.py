"""A sample's regressions on one or two bases, with its weights and its controls."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Basis, Functions
from lsviz.engine.bases.leading_error import LeadingError
from lsviz.engine.estimation.adjustment import Adjusted, Controls, determines
from lsviz.engine.estimation.linear_form import LinearForm, corrected_forms, least_squares
from lsviz.engine.inputs.design import Column
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.sums.cross import combination
from lsviz.engine.sums.tiles import Tiles
from lsviz.errors import InputError


@dataclass(frozen=True, eq=False)
class Regression:
    """The ``plain`` estimator, the regression on the ``widest`` basis, and the ``corrected`` estimator.

    Without a correction they are one. ``confounded`` names the controls that were dropped for repeating the curve.
    """

    sample: Sample
    plain: LinearForm
    widest: LinearForm
    corrected: LinearForm
    controls: Controls | None = None
    confounded: tuple[str, ...] = ()

    @property
    def y(self) -> Floats:
        """The response, less what an absorbed factor explains."""
        return self.controls.y if self.controls else self.sample.y

    @property
    def forms(self) -> list[LinearForm]:
        """The estimators that are reported."""
        return [self.plain] if self.corrected is self.plain else [self.plain, self.corrected]

    def rank(self, form: LinearForm) -> int:
        """Of the plain or the widest regression, with the absorbed factor."""
        return form.rank + (self.controls.absorbed_rank if self.controls else 0)

    def residuals(self, form: LinearForm, tiles: Tiles | None = None) -> Floats:
        """In standardised y and in the sample's order."""
        tiles = tiles or Tiles(self.sample.x, form.terms)
        return self.y - combination(form.all_terms, tiles, form.coefficients, self.sample.n)

    @property
    def basis(self) -> Functions:
        """The plain regression's functions of x, whose coefficients come before those of the controls."""
        return without_adjustment(self.plain.regressors[0])

    @property
    def absorbed_leverage(self) -> Floats | None:
        return self.controls.factor.leverage if self.controls and self.controls.factor else None

    def adjusted(self) -> Sample:
        """The sample without its controls, and without their effect in y: the plain curve plus the residuals."""
        sample, basis = self.sample, self.basis
        if not self.controls:
            return sample
        curve = combination(basis, Tiles(sample.x, [basis]), self.plain.coefficients[: basis.size], sample.n)
        return replace(sample, y=curve + self.residuals(self.plain), design=replace(sample.design, controls=()))


def without_adjustment(functions: Functions) -> Functions:
    return functions.functions if isinstance(functions, Adjusted) else functions


def all_controls(sample: Sample) -> Controls:
    return sample.cached("controls", lambda: Controls(sample, sample.design.controls))


def control_columns(sample: Sample) -> int:
    """How many coefficients the controls take, with those of an absorbed factor."""
    return len(all_controls(sample).names) + all_controls(sample).absorbed_rank if sample.controls else 0


def regress(
    sample: Sample, basis: Functions, bias_basis: Basis | None = None, correction: str = "none", projection: bool = True
) -> tuple[Regression, Tiles]:
    """The regressions, and the tiles that they were summed over, for another pass."""
    bases = [basis] if bias_basis is None else [basis, bias_basis]
    if not sample.controls:
        return _solved(sample, bases, correction, projection, None)
    controls = all_controls(sample)
    found, tiles = _solved(sample, bases, correction, projection, controls)
    nullity = found.plain.null.shape[1] + (found.widest.null.shape[1] if bias_basis else 0)
    if not nullity or nullity == _nullity(sample, bases, []):
        return found, tiles
    usable = _usable(sample, bases)
    found, tiles = _solved(sample, bases, correction, projection, Controls(sample, usable))
    return replace(found, confounded=tuple(c.name for c in controls.columns if c not in usable)), tiles


def regress_as_given(sample: Sample, basis: Functions) -> tuple[Regression, Tiles]:
    """On one basis, with controls that are known not to repeat the curve."""
    return _solved(sample, [basis], "none", True, all_controls(sample) if sample.controls else None)


def _solved(
    sample: Sample, bases: Sequence[Functions], correction: str, projection: bool, controls: Controls | None
) -> tuple[Regression, Tiles]:
    regressors = [Adjusted(basis, controls) if controls else basis for basis in bases]
    tiles, y = Tiles(sample.x, regressors, sample.weights), controls.y if controls else sample.y
    if len(bases) == 1:
        plain = least_squares(regressors[0], tiles, y)
        return Regression(sample, plain, plain, plain, controls), tiles
    remainder = None if correction == "higher_order" else regressors[1]
    if correction == "plug_in":
        assert isinstance(bases[0], Basis)
        remainder = LeadingError(bases[0], bases[1])
        remainder = Adjusted(remainder, controls, padded=True) if controls else remainder
    forms = corrected_forms(regressors[0], regressors[1], remainder, projection or correction != "plug_in", tiles, y)
    return Regression(sample, *forms, controls), tiles


def _nullity(sample: Sample, bases: Sequence[Functions], columns: list[Column]) -> int:
    """How many directions the rows leave open, over all the bases, beside these controls."""
    controls = Controls(sample, columns) if columns else None
    return sum(_solved(sample, [basis], "none", True, controls)[0].plain.null.shape[1] for basis in bases)


def _usable(sample: Sample, bases: Sequence[Functions]) -> list[Column]:
    """The controls, taken in turn, that leave the curve as well determined as it is without them."""
    usable: list[Column] = []
    least = _nullity(sample, bases, [])
    for column in sample.design.controls:
        if _nullity(sample, bases, [*usable, column]) == least:
            usable.append(column)
        elif _isolates_rows(sample, bases, column, least):
            raise InputError(
                f"Part of the curve rests on rows that have a level of {column.name} to themselves, so it can't be "
                "told from their fixed effects. Use fewer knots, or leave out that control."
            )
    return usable


def _isolates_rows(sample: Sample, bases: Sequence[Functions], column: Column, least: int) -> bool:
    """Whether an absorbed factor fails by itself, though every covariate varies within its levels."""
    if not Controls(sample, [column]).factor or any(determines(column, x) for x in sample.x):
        return False
    return _nullity(sample, bases, [column]) > least
