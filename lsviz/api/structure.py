"""Finding structure that a smooth curve on a grid would blur: the cells of a tree, and a jump."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lsviz.api.arguments import as_lists, design_in
from lsviz.engine.inputs.keywords import Data, Places
from lsviz.engine.inputs.option_kinds import whole
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.selection import jump_search
from lsviz.engine.selection.trees.judge import TreeJudge
from lsviz.errors import InputError


def grow_tree(
    x: Data,
    y: Data,
    n_cells: int | None = None,
    *,
    sample_weight: Data | None = None,
    cluster: Data | None = None,
    time: Data | None = None,
    controls: Data | None = None,
    smooth_controls: Data | None = None,
    control_periods: Mapping[str, float] | None = None,
    order: int = 2,
) -> Tree:
    """Cut the covariates into cells, within each of which a polynomial fits y.

    The tree has seen y, so intervals on the same rows have no guarantee. Grow it on the rows outside
    ``inference_half`` and fit those inside, as ``fit(x, y, tree="auto")`` does.

    Parameters
    ----------
    x : array or table of shape (n,) or (n, d), with d up to 10
        The covariates, as for ``fit``.
    y : array of shape (n,)
        The response.
    n_cells : int, optional
        How many cells. By default, as many as pay for themselves, and more where a band needs them.
    sample_weight, cluster, time, controls, smooth_controls, control_periods : optional
        The study design, as for ``fit``.
    order : int
        1 for a constant in each cell, 2 for a line or plane, and so on. Give ``fit`` the same.

    Returns
    -------
    Tree
        For ``fit(x, y, tree=...)``. It prints as rules.

    Examples
    --------
    This mean is 2 where x1 > 0.43 and x2 > 0.3, and 0 elsewhere.

    >>> import lsviz
    >>> table = lsviz.Simulation("edge", n=1000, noise=0.5).draw()
    >>> print(lsviz.grow_tree(table[["x1", "x2"]], table.y, 3, order=1))
    0: x1 < 0.43
    1: x1 ≥ 0.43 and x2 < 0.299
    2: x1 ≥ 0.43 and x2 ≥ 0.299
    """
    sample = make_sample(x, y, **design_in(locals()))
    wanted = None if n_cells is None else whole(1).clean("n_cells", n_cells)
    return TreeJudge(sample, Options(order=order), wanted).grow(wanted)


def find_jump(
    x: Data,
    y: Data,
    *,
    sample_weight: Data | None = None,
    cluster: Data | None = None,
    time: Data | None = None,
    controls: Data | None = None,
    smooth_controls: Data | None = None,
    control_periods: Mapping[str, float] | None = None,
    jumps: Places | None = None,
) -> Any:
    """Where the mean of y seems to jump, if it does.

    The place has seen y, so the interval for the jump's size there is somewhat too sure. If you know where a jump
    could be, as with a policy's cutoff, give that place to ``fit`` instead.

    Parameters
    ----------
    x, y : arrays of shape (n,)
        As for ``fit``, with one covariate.
    sample_weight, cluster, time, controls, smooth_controls, control_periods : optional
        The study design, as for ``fit``.
    jumps : list, optional
        Jumps that are known already, so as to look for another.

    Returns
    -------
    float, date or None
        The clearest jump's place, for ``fit(x, y, jumps=[...])``. None if a smooth curve does about as well.

    Examples
    --------
    This curve jumps at 0.43.

    >>> import lsviz
    >>> table = lsviz.Simulation("jump", n=1000, noise=0.5).draw()
    >>> lsviz.find_jump(table.x, table.y)
    0.43
    """
    sample = make_sample(x, y, **design_in(locals()))
    if sample.d > 1:
        raise InputError(f"find_jump takes one covariate, and x has {sample.d}. For an edge in several, use grow_tree.")
    (axis,) = sample.axes
    known = [] if jumps is None else axis.read(np.atleast_1d(as_lists(jumps))).tolist()
    found = jump_search.find_jump(sample, known)
    return found and (found.at if axis.kind == "number" else axis.restore(np.array([found.at]))[0])
