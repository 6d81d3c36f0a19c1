"""Sample splitting: half of the rows guide the choice of knots, and the other half are fitted."""

from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Bools

_STRETCHES = 10  # of time, given to the two halves in turn


def inference_half(n: int, cluster: Any = None, time: Any = None) -> Bools:
    """Which of n rows are fitted. Clusters, or else stretches of time, go to one half whole."""
    if cluster is not None:
        codes, labels = pd.factorize(pd.Series(cluster), sort=True)
        return np.append(inference_half(len(labels)), False)[codes]
    if time is not None:
        codes, labels = pd.factorize(pd.Series(time), sort=True)
        return (codes >= 0) & (codes * _STRETCHES // max(len(labels), 1) % 2 == 0)
    return np.random.default_rng(0).permutation(n) % 2 == 0
