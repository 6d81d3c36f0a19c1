"""Finding structure that a smooth curve on a grid would blur: the cells of a tree, and a jump."""

from lsviz.api.arguments import design_in
from lsviz.engine.inputs.keywords import Data
from lsviz.engine.inputs.option_kinds import whole
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.selection.trees.judge import TreeJudge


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
    sample_weight, cluster, time, controls, smooth_controls : arrays or tables, optional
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
