"""Sample splitting: half of the rows guide the choice of knots, and the other half are fitted."""

from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Bools
from lsviz.engine.inputs.interchange import as_series
from lsviz.errors import InputError

_STRETCHES = 10  # of time, given to the two halves in turn


def inference_half(n: int, cluster: Any = None, time: Any = None) -> Bools:
    """The rows to fit under sample splitting. The others may guide the choice of knots.

    Parameters
    ----------
    n : int
        The number of rows. The same n always gives the same half.
    cluster, time : arrays of shape (n,), optional
        As for ``fit``. Clusters, or else stretches of time, go to one half whole.

    Returns
    -------
    array of bool, of shape (n,)
        True for each row that is fitted.

    Examples
    --------
    >>> import lsviz
    >>> table = lsviz.Simulation("jump", n=1000).draw()
    >>> half = lsviz.inference_half(len(table))
    >>> knots = lsviz.suggest_knots(table.x[~half], table.y[~half], 3)
    >>> lsviz.fit(table.x[half], table.y[half], knots=knots).n
    500
    """
    for name, column in (("cluster", cluster), ("time", time)):
        if column is not None and len(column) != n:
            raise InputError(f"{name} has {len(column):,} rows, and n is {n:,}. Give one value for each row.")
    if cluster is not None:
        codes, labels = pd.factorize(as_series(cluster), sort=True)
        return np.append(inference_half(len(labels)), False)[codes]
    if time is not None:
        codes, labels = pd.factorize(as_series(time), sort=True)
        return (codes >= 0) & (codes * _STRETCHES // max(len(labels), 1) % 2 == 0)
    return np.random.default_rng(0).permutation(n) % 2 == 0
