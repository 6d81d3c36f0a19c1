"""Findings for a tree: the cells whose means differ most, and the covariates that it never cuts."""

from collections.abc import Iterator

import numpy as np

from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.words import count, listing
from lsviz.narrative.describe import level_quantity
from lsviz.narrative.wording import Finding, in_shares, opening, with_limits


def about_cells(fit: BaseFit) -> Iterator[Finding]:
    """The cells' intervals hold together, so any two of them may be picked."""
    assert fit.tree
    cells, who = fit.cells.dropna(subset=["band_lower", "band_upper"]), level_quantity(fit)
    scale, unit = (100, "%") if in_shares(fit) else (1, "")
    means = scale * cells[["mean", "band_lower", "band_upper"]].to_numpy(float)
    high, low = (int(np.argmax(means[:, 1])), int(np.argmin(means[:, 2]))) if len(cells) else (0, 0)
    if len(cells) and means[high, 1] > means[low, 2]:
        top, bottom = (f"{with_limits(fit, means[i], unit)} where {cells['rule'].iloc[i]}" for i in (high, low))
        verb = "is" if in_shares(fit) else "averages"
        yield Finding(f"The clearest difference between cells: {who} {verb} {top}, against {bottom}.", "cells")
    elif fit.tree.n_cells > 1:
        words = f"No two of the {count(fit.tree.n_cells, 'cell')} can be told apart in {who}"
        yield Finding(f"{words}, which does not rule out a difference.", "cells")
    elif len(cells):
        yield Finding(f"The tree has no cuts. {opening(who)} averages {with_limits(fit, means[0], unit)}.", "cells")
    uncut = [axis.name for along, axis in enumerate(fit.axes) if along not in fit.tree.covariates]
    if uncut and fit.tree.n_cells > 1:
        still = "could still matter" if fit.order == 1 else "can still matter within the cells"
        yield Finding(f"The tree never cuts {listing(uncut, 'or')}, which {still}.", "matters")
