"""The functions that users call, with every parameter named, typed and explained."""

from lsviz.api.fitting import contrast, fit
from lsviz.api.knot_choice import imse_curve, score_knots, select_knots, suggest_knots
from lsviz.api.presentation import ContrastResult, FitResult
from lsviz.api.structure import find_jump, grow_tree
from lsviz.api.whole_table import overview

__all__ = [
    "ContrastResult",
    "FitResult",
    "contrast",
    "find_jump",
    "fit",
    "grow_tree",
    "imse_curve",
    "overview",
    "score_knots",
    "select_knots",
    "suggest_knots",
]
