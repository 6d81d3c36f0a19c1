"""Partitioning-based least squares regression: splines, piecewise polynomials and wavelets, with uniform bands."""

from lsviz.api import (
    ContrastResult,
    FitResult,
    contrast,
    find_jump,
    fit,
    grow_tree,
    imse_curve,
    overview,
    score_knots,
    select_knots,
    suggest_knots,
)
from lsviz.data.cycles import cycle_position
from lsviz.data.examples import EXAMPLES
from lsviz.data.simulated import Simulation
from lsviz.data.tables import read_table
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.split import inference_half
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.selection.select import Selection
from lsviz.errors import InputError
from lsviz.study.monte_carlo import reproduce_table1, simulate
from lsviz.study.tallies import SimulationResult

__version__ = "0.3.0"
__all__ = [
    "EXAMPLES",
    "ContrastResult",
    "FitResult",
    "InputError",
    "Options",
    "Selection",
    "Simulation",
    "SimulationResult",
    "Tree",
    "contrast",
    "cycle_position",
    "find_jump",
    "fit",
    "grow_tree",
    "imse_curve",
    "inference_half",
    "overview",
    "read_table",
    "reproduce_table1",
    "score_knots",
    "select_knots",
    "simulate",
    "suggest_knots",
]
