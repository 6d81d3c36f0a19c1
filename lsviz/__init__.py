"""Partitioning-based least squares regression: splines, piecewise polynomials and wavelets, with uniform bands."""

from lsviz.api import ContrastResult, FitResult, contrast, fit, imse_curve, select_knots
from lsviz.data.tables import read_table
from lsviz.engine.inputs.options import Options
from lsviz.engine.selection.select import Selection
from lsviz.errors import InputError
from lsviz.study.api import reproduce_table1, simulate
from lsviz.study.results import SimulationResult

__all__ = [
    "ContrastResult",
    "FitResult",
    "InputError",
    "Options",
    "Selection",
    "SimulationResult",
    "contrast",
    "fit",
    "imse_curve",
    "read_table",
    "reproduce_table1",
    "select_knots",
    "simulate",
]
