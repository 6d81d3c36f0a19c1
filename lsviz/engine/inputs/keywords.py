"""The options' types as callers may give them, so that an editor can complete and check them."""

from collections.abc import Iterable
from typing import Any, Literal, TypedDict

BasisName = Literal["spline", "piecewise", "wavelet"]
Rule = Literal["auto", "dpi", "rot", "imse", "surface"]
Placement = Literal["auto", "even", "quantile", "balanced"]
Correction = Literal["least_squares", "plug_in", "higher_order", "none"]
Vce = Literal["hc2", "hc0", "hc1", "hc3"]
BandMethod = Literal["plugin", "bootstrap"]
OutcomeName = Literal["auto", "continuous", "share", "count"]
FamilyName = Literal["gaussian", "binomial", "poisson"]
Preset = Literal["recommended"]
Penalty = Literal["auto"] | float
Period = float | Iterable[float | None]  # a length, or one for each covariate with None for those that don't repeat
TreeLike = Any  # "auto", a Tree or its cuts, or a fitted tree of scikit-learn
PerAxis = int | Iterable[int]  # one whole number for every covariate, or one for each
Places = Iterable[Any]  # numbers or dates along one covariate, or one such list for each
Data = Any  # a list, an array, or a column or table of pandas, polars or Arrow


class FitKeywords(TypedDict, total=False):
    """The options of a fit other than ``seed``, for functions that pass them on."""

    basis: BasisName
    order: int | None
    bias_order: int | None
    deriv: PerAxis
    n_knots: PerAxis | None
    bias_n_knots: PerAxis | None
    resolution: PerAxis | None
    knots: Places | None
    rule: Rule
    placement: Placement
    support: Places | None
    smoothness: int | None
    bias_smoothness: int | None
    correction: Correction
    projection: bool
    normal_reference: bool
    small_sample: bool
    vce: Vce
    level: float
    band: BandMethod
    draws: int
    outcome: OutcomeName
    penalty: Penalty | None
    jumps: Places | None
    kinks: Places | None
    period: Period | None
    tree: TreeLike | None
    family: FamilyName
    quantile: float | None
    any_count: Iterable[int] | None
