"""Comparing partitions, any of which may follow the truth better than the pilot does."""

from collections.abc import Sequence

import pandas as pd

from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.selection.imse import Scorer, pilot_scorer


def comparing(pilot: Scorer, partitions: Sequence[Partition]) -> Scorer:
    """A scorer that is fair to all of these partitions."""
    return pilot


def score_partitions(problem: Problem, partitions: Sequence[Partition]) -> pd.DataFrame:
    """A row of ``variance``, ``bias2`` and ``imse`` for each partition."""
    scorer = comparing(pilot_scorer(problem), partitions)
    table = pd.DataFrame([scorer.score(partition) for partition in partitions], columns=["variance", "bias2"])
    return table.assign(imse=table.variance + table.bias2)
