"""What a map over two covariates draws, in terms that both Plotly and Matplotlib can follow."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.inference.grid import mesh
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.words import count
from lsviz.narrative.results import Fit, Result
from lsviz.plots import theme
from lsviz.plots.data import thinned, thinning_caption
from lsviz.plots.section import possible
from lsviz.plots.titles import y_title
from lsviz.plots.tree_diagram import on_plane
from lsviz.plots.window import window

Pair = tuple[int, int]
_MOST_ROWS = 1500  # drawn on a map
_NEAR_SHARE = 0.2  # of the rows, drawn on a map that holds other covariates fixed
_OVERSHOOT = 0.15  # of the range of y: a fit further outside that range is no estimate of a mean


@dataclass(frozen=True, eq=False)
class Plane:
    """Heights of shape (up, across) over two ``grids``, with NaN wherever the rows don't support the fit.

    ``limits`` span every height, so no colour is clipped. ``rows`` and ``edges`` have shape (2, m): the points to draw,
    and the partition's lines with a NaN after each. ``stepped`` heights jump between cells, and can't take contours.
    """

    axes: tuple[Axis, Axis]
    grids: list[Floats]
    heights: Floats
    limits: tuple[float, float]
    title: str
    shares: bool
    rows: Floats
    edges: Floats
    stepped: bool
    captions: tuple[str, ...]


def plane_drawing(
    result: Result,
    pair: Pair,
    held: Sequence[float],
    layers: Iterable[str] = ("points",),
    data: Sample | None = None,
    density: tuple[int, int] = (76, 4),
) -> Plane:
    """Other covariates are held at their entries of ``held``. ``data`` replaces a fit's own rows as the points."""
    layers = set(layers)
    grids, points = plane(result, pair, held, density, whole="far" in layers)
    z, reached = result.estimate_at(points), result.supported(points)
    wild = is_wild(result, np.where(reached, z, np.nan))
    z = np.where(reached & ~wild, z, np.nan).reshape(len(grids[0]), -1).T
    rows: Floats = np.zeros((2, 0))
    edges, captions = rows, []
    if np.isnan(z).any():
        also = ", or where the fit runs far outside the data" if wild.any() else ""
        captions.append(f"The map is blank where there are no rows nearby{also}.")
    if isinstance(result, Fit) and layers & {"data", "points", "binned"}:
        sample = data or result.sample
        rows = rows_near(sample, pair, held)[list(pair)]
        captions += rows_caption(sample, rows.shape[1])
    if isinstance(result, Fit) and ("knots" in layers or result.options.tree is not None):
        edges = _edges(result, pair, held)
    captions += _cropped_caption(result, pair, grids)
    axes, stepped = (result.axes[pair[0]], result.axes[pair[1]]), result.options.tree is not None
    return Plane(axes, grids, z, height_range(z), *y_title(result), rows, edges, stepped, tuple(captions))


def plane(
    result: Result, pair: Pair, held: Sequence[float], density: tuple[int, int], whole: bool = True
) -> tuple[list[Floats], Floats]:
    """The grid along each of two covariates, and its points, shape (d, n). ``density`` is as for ``axis_grid``."""
    grids = [_grid(result, along, density, window(result, along, whole)) for along in pair]
    points = np.tile(np.array(held, dtype=float)[:, None], len(grids[0]) * len(grids[1]))
    points[list(pair)] = mesh(grids)
    return grids, points


def is_wild(result: Result, z: Floats) -> Bools:
    """Heights far outside the range of y or, for a derivative, far outside most of the others."""
    low, high = possible(result)
    share = _OVERSHOOT
    if np.isinf(high) and np.isfinite(z).any():
        (low, high), share = np.nanquantile(z, [0.02, 0.98]), 1
    low, high = theme.padded(low, high, share)
    return (z < low) | (z > high)


def height_range(z: Floats) -> tuple[float, float]:
    known = z[np.isfinite(z)]
    low, high = theme.padded(known.min(), known.max(), 0) if len(known) else (0, 1)
    return low, high


def rows_near(sample: Sample, pair: Pair, held: Sequence[float]) -> Floats:
    """The rows to draw on a map, shape (d, m). With more covariates, the fifth that lie nearest to the plane."""
    others = [axis for axis in range(sample.d) if axis not in pair]
    if not others:
        return sample.x[:, thinned(sample.n, _MOST_ROWS)]
    x = sample.x[:, thinned(sample.n, round(_MOST_ROWS / _NEAR_SHARE))]
    distance = np.linalg.norm((x[others] - np.array(held)[others, None]) / np.diff(sample.bounds[others]), axis=0)
    return x[:, distance <= np.quantile(distance, _NEAR_SHARE)]


def rows_caption(sample: Sample, shown: int) -> list[str]:
    """Which rows a map draws."""
    if sample.d == 2:
        return thinning_caption(shown, sample.n)
    return [f"The points are {shown:,} of the {sample.n:,} rows, which lie near this plane."]


def _grid(result: Result, along: int, density: tuple[int, int], ends: Floats) -> Floats:
    """The result's own points within these ends, with even steps added where that leaves too few."""
    grid = result.axis_grid(along, density)
    if np.array_equal(ends, result.ends[along]):
        return grid
    return np.union1d(grid[(grid > ends[0]) & (grid < ends[1])], np.linspace(ends[0], ends[1], density[0] // 2))


def _cropped_caption(result: Result, pair: Pair, grids: list[Floats]) -> list[str]:
    if all(np.array_equal(window(result, i), result.ends[i]) for i in pair):
        return []
    x = np.hstack([sample.x[list(pair)] for sample in result.samples])
    ends = np.array([grid[[0, -1]] for grid in grids])
    beyond = int(np.any((x < ends[:, :1]) | (x > ends[:, 1:]), axis=0).sum())
    return [f"{count(beyond, 'far row')} {'lies' if beyond == 1 else 'lie'} outside the map."] if beyond else []


def _edges(fit: Fit, pair: Pair, held: Sequence[float]) -> Floats:
    if fit.tree is not None:
        return _cuts(fit, pair, held)
    first, second = (fit.partition.axes[i] for i in pair)
    x = np.r_[np.repeat(first.knots, 3), np.tile([*first.ends, np.nan], len(second.knots))]
    y = np.r_[np.tile([*second.ends, np.nan], len(first.knots)), np.repeat(second.knots, 3)]
    return np.array([x, y])


def _cuts(fit: Fit, pair: Pair, held: Sequence[float]) -> Floats:
    """The tree's cuts that cross this plane, each as long as the cell that it cuts."""
    assert fit.tree is not None
    nodes, lines = fit.tree.nodes(fit.ends), [np.zeros((2, 0))]
    for node, seen in zip(nodes, on_plane(np.array([n.box for n in nodes]), fit.ends, pair, held), strict=True):
        if seen and node.cut and node.cut[0] in pair:
            box = node.box.copy()
            box[node.cut[0]] = node.cut[1]
            lines.append(np.column_stack([box[list(pair)], [np.nan, np.nan]]))
    return np.hstack(lines)
