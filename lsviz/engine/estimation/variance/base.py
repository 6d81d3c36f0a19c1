"""What every kind of variance supplies: Sigma, scores and degrees of freedom. All is in standardised y."""

from abc import abstractmethod

from scipy import sparse

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.regression import Regression
from lsviz.engine.estimation.variance.reliability import Reliability
from lsviz.engine.estimation.variance.sandwich import Sandwich
from lsviz.engine.estimation.variance.thinning import Thinned
from lsviz.engine.estimation.variance.whitening import Whitening
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.sums.tiles import Tiles


class Variance(Sandwich):
    """Of one of a regression's linear forms. It depends only on the form, the residuals and the sample."""

    borrowing_rows = 0  # that the fit passes through, so that their noise is judged from other rows

    def __init__(self, regression: Regression, form: LinearForm, sigma: Floats, overlap: Floats | None = None) -> None:
        super().__init__(form.solver, sigma, overlap)
        self.regression, self.sample, self.form = regression, regression.sample, form

    @classmethod
    @abstractmethod
    def estimate(cls, regression: Regression, tiles: Tiles, vce: str) -> list["Variance"]:
        """One for each of the regression's ``forms``."""

    @classmethod
    @abstractmethod
    def whitening(cls, sample: Sample) -> Whitening | None:
        """For the knot rules and the lack-of-fit test. None if the rows can be tested as they are."""

    @property
    @abstractmethod
    def name(self) -> str:
        """'heteroskedasticity-robust (HC2)'."""

    @property
    @abstractmethod
    def assumption(self) -> str:
        """What is taken for granted about the rows, in a sentence."""

    @property
    @abstractmethod
    def thinned(self) -> Thinned:
        """The rows over which the degrees of freedom are summed."""

    @abstractmethod
    def reliability(self, terms: sparse.csr_array) -> Reliability:
        """How far the variance of each of these combinations of the coefficients can be trusted."""

    @abstractmethod
    def sigma_for(self, functions: Functions, tiles: Tiles) -> Floats:
        """Sigma for other regressors under the same noise. ``tiles`` lays them out on the sample's binned rows."""
