"""A tree on Explore: its diagram, where a grid has its error curve, and its cells' means."""

from collections.abc import Mapping, Sequence
from typing import Any

from lsviz.narrative.results import Fit
from lsviz.plots.cell_intervals import cells_figure
from lsviz.plots.theme import Figure
from lsviz.plots.tree_diagram import diagram_overlay, map_overlay, tree_diagram
from lsviz.ui.widgets.chart import chart


def figures(fit: Fit, charts: Mapping[str, Figure]) -> dict[str, Figure]:
    """By chart name. The diagram takes the colours of the map among these ``charts``."""
    heights = charts["map"]["data"][0] if "map" in charts else None
    return {"diagram": tree_diagram(fit, heights and (heights["zmin"], heights["zmax"])), "cells": cells_figure(fit)}


def overlay(fit: Fit, along: Sequence[int], held: Sequence[float]) -> dict[str, Any]:
    """The argument of ``chart`` that lights up a tree's cells together with the diagram."""
    return {} if fit.tree is None else {"tree": map_overlay(fit, along, held)}


def draw_diagram(fit: Fit, figure: Figure, height: int) -> None:
    chart("diagram", figure, "The tree's cuts", height, shrink=True, tree=diagram_overlay(fit))


def draw_cells(figure: Figure) -> None:
    chart("cells", figure, "Each cell's mean, with its interval", figure["layout"]["meta"]["height"])
