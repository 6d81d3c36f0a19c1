"""A tree as a diagram, and the regions and handles that a chart lays over the diagram or over a map of its cells."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.inputs.tree import Node, Tree
from lsviz.narrative.results import Fit
from lsviz.plots import theme
from lsviz.plots.theme import Figure, literal, positions

Overlay = dict[str, Any]  # what a chart takes as its ``tree``
_ROW_PIXELS, _MOST_PIXELS = 23, 480
_LABEL_PIXELS = 17  # the least room between two cells in which a label can be read
_BRANCHES = 0.62  # the share of the width that the branches take, which leaves room for the deepest label


def diagram_height(tree: Tree) -> int:
    return min(_ROW_PIXELS * tree.n_cells, _MOST_PIXELS) + 34


def tree_diagram(fit: Fit, limits: Sequence[float] | None = None) -> Figure:
    """The root on the left, and a row for each cell, coloured by its mean on the scale between ``limits``.

    Each cut stands between the rows of its two sides, where no line passes, so its rule always has room.
    """
    tree, nodes, means = _tree(fit), _tree(fit).nodes(fit.ends), fit.cells["mean"].to_numpy(float)
    (across, down), cuts = _places(nodes), [number for number, node in enumerate(nodes) if node.cut]
    x, y = [], []
    for number in cuts:
        lower, upper = nodes[number].lower, nodes[number].upper
        x += [across[lower], across[number], across[number], across[upper], np.nan]
        y += [down[lower], down[lower], down[upper], down[upper], np.nan]
    roomy = diagram_height(tree) - 34 >= _LABEL_PIXELS * tree.n_cells
    words = {"mode": "markers+text" if roomy else "markers", "textposition": "middle right", "textfont": {"size": 12}}
    rules = [f" {literal(_rule(fit, nodes[number]), 34)}" for number in cuts]
    forks = theme.dots(
        "Cuts", across[cuts], down[cuts], theme.QUIET, 6, text=rules, hoverinfo="skip" if roomy else "text"
    )
    low, high = limits or (np.nanmin(means), np.nanmax(means))
    cells = theme.dots("Cells", np.ones(tree.n_cells), np.arange(tree.n_cells), theme.QUIET, cliponaxis=False) | {
        "marker": {"symbol": "square", "size": 13 if roomy else 7, "color": means, "colorscale": theme.HEIGHTS}
        | {"cmin": low, "cmax": high},
        "text": _rounded(means),
        "customdata": fit.cells["rows"].to_numpy(),
        "hovertemplate": "Mean: %{text}<br>%{customdata:,} rows<extra></extra>",
    }
    branches = theme.line("Branches", x, y, theme.tint(theme.QUIET, 0.7), 1.2, hoverinfo="skip")
    above = {"xref": "paper", "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False, "font": {"size": 13}}
    hidden = {"visible": False, "fixedrange": True}
    return theme.figure(
        [branches, forks | words, cells | words],
        xaxis=hidden | {"range": [-0.03, 1.2]},
        yaxis=hidden | {"range": [tree.n_cells - 0.5, -0.5]},
        annotations=[
            above | {"x": 0, "text": "Upper branch: yes" if cuts else ""},
            above | {"x": 1, "text": "Cell's mean"},
        ],
        margin={"l": 2, "r": 2, "t": 26, "b": 8},
        showlegend=False,
        hovermode="closest",
    )


def diagram_overlay(fit: Fit) -> Overlay:
    """A region for each node: a cut's takes in all that lies beyond it."""
    nodes = _tree(fit).nodes(fit.ends)
    across, runs = _places(nodes)[0], _runs(nodes)
    regions = [
        {"cells": run, "box": [[left - 0.03, 1.2 if node.cut is None else left + 0.05], [run[0] - 0.5, run[1] + 0.5]]}
        for node, left, run in zip(nodes, across.tolist(), runs, strict=True)
    ]
    return {"regions": regions, "cuts": [], "editable": False}


def map_overlay(fit: Fit, along: Sequence[int], held: Sequence[float], editable: bool = False) -> Overlay:
    """The cells that a chart ``along`` one or two covariates shows, with the others ``held``, and maybe their cuts."""
    tree, regions, cuts = _tree(fit), [], []
    nodes, rules = tree.nodes(fit.ends), tree.rules()
    seen = on_plane(np.array([node.box for node in nodes]), fit.ends, along, held)
    for number, (node, run) in enumerate(zip(nodes, _runs(nodes), strict=True)):
        box = [positions(fit.axes[axis], node.box[axis]) for axis in along]
        if seen[number] and node.cell is not None:
            regions.append({"cells": run, "box": box, "label": f"The cell of {rules[node.cell]}"})
        elif seen[number] and editable and node.cut and node.cut[0] in along:
            way = along.index(node.cut[0])
            at, *room = positions(fit.axes[node.cut[0]], np.array([node.cut[1], *tree.leeway(number, fit.ends)]))
            line = {"axis": way, "at": at, "room": room, "reach": box[1 - way] if len(along) == 2 else None}
            cuts.append(line | {"node": number, "cells": run, "label": f"The cut at {_rule(fit, node)}"})
    return {"regions": regions, "cuts": cuts, "editable": editable}


def on_plane(boxes: Floats, ends: Floats, along: Sequence[int], held: Sequence[float]) -> Bools:
    """Which boxes, shape (n, d, 2), hold the covariates that aren't drawn at their ``held`` values."""
    others = [axis for axis in range(len(ends)) if axis not in along]
    at, low, high = np.array(held)[others], boxes[:, others, 0], boxes[:, others, 1]
    return np.logical_and.reduce((low <= at) & ((at < high) | (high >= ends[others, 1])), axis=1)


def _tree(fit: Fit) -> Tree:
    return (fit.tree or Tree()).on(fit.axes)


def _runs(nodes: list[Node]) -> list[list[int]]:
    """The first and the last cell under each node."""
    runs = [[node.cell or 0] * 2 for node in nodes]
    for number, node in reversed(list(enumerate(nodes))):
        if node.lower and node.upper:
            runs[number] = [runs[node.lower][0], runs[node.upper][1]]
    return runs


def _places(nodes: list[Node]) -> tuple[Floats, Floats]:
    """Each node's place across, from 0 to 1, and down, in cells."""
    runs, deepest = _runs(nodes), max(max(node.depth for node in nodes), 4)
    across = [_BRANCHES * node.depth / deepest if node.cut else 1 for node in nodes]
    down = [runs[node.lower][1] + 0.5 if node.lower else node.cell for node in nodes]
    return np.array(across, dtype=float), np.array(down, dtype=float)


def _rule(fit: Fit, node: Node) -> str:
    axis, at = node.cut or (0, 0.0)
    return f"{fit.axes[axis].name} < {fit.axes[axis].show(at)}"


def _rounded(means: Floats) -> list[str]:
    """To about a hundredth of their spread."""
    known = means[np.isfinite(means)]
    spread = (np.ptp(known) or np.abs(known).max() or 1) if len(known) else 1
    decimals = int(np.clip(2 - np.floor(np.log10(spread)), 0, 12))
    form = f",.{decimals}f" if decimals < 6 and np.abs(known).max(initial=0) < 1e7 else ".3g"
    return [f" {mean:z{form}}".replace("-", "−") if np.isfinite(mean) else " no fit" for mean in means]
