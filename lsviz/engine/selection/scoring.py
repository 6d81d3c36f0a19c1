"""Comparing partitions, any of which may follow the truth better than the pilot does.

Against the pilot alone, a knot that sits on a jump is charged for the pilot's own blurring of it. So the target is the
regression on the pilot's basis and the candidates' own bases together, which holds whatever any of them can fit.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lsviz.engine.bases import Stack
from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.model import shortfall
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.regression import control_columns
from lsviz.engine.progress import listening, tracked
from lsviz.engine.selection.imse import Score, Scorer, pilot_scorer
from lsviz.errors import InputError

_MOST_FUNCTIONS = 1500  # in a target; beyond this its regression takes seconds
_MOST_ROWS = 0.8  # the share of the rows that a target's functions may use up
_TOGETHER = 4  # partitions in one target. More would make it noisy, and slow in their square


def comparing(pilot: Scorer, partitions: Sequence[Partition]) -> Scorer:
    """A scorer that is fair to all of these few partitions, or the pilot's if the rows can't carry them all."""
    problem = pilot.problem
    target = Stack(pilot.target, *map(problem.basis, partitions))
    if target.size > min(_MOST_FUNCTIONS, _MOST_ROWS * (problem.sample.n - control_columns(problem.sample))):
        return pilot
    try:
        return pilot.against(target)
    except InputError:  # fixed effects leave a sliver between two knots without a comparison
        return pilot


def score_partitions(problem: Problem, partitions: Sequence[Partition]) -> pd.DataFrame:
    """A row of ``variance``, ``bias2`` and ``imse`` for each partition. NaN where the rows are too few for it."""
    pilot = pilot_scorer(problem)
    usable = [i for i, partition in enumerate(partitions) if not shortfall(problem, problem.basis(partition))]
    values = np.full((len(partitions), 2), np.nan)
    if usable:
        values[usable] = _scores(pilot, [partitions[i] for i in usable])
    table = pd.DataFrame(values, columns=["variance", "bias2"])
    return table.assign(imse=table.variance + table.bias2)


def _scores(pilot: Scorer, partitions: Sequence[Partition]) -> list[Score]:
    """A few share one target. Of many, each is compared with the best alone.

    The gap between two scores doesn't depend on what else the target holds, so the gaps to the best rank them all.
    """
    if len(partitions) <= _TOGETHER:
        scorer = comparing(pilot, partitions)
        return [scorer.score(partition) for partition in partitions]
    best = partitions[0]
    for partition in tracked("Finding the best knots", partitions[1:]):
        with listening(None):
            own, rival = _scores(pilot, [partition, best])
        best = partition if own.imse < rival.imse else best
    least, found = comparing(pilot, [best]).score(best).imse, []
    for partition in tracked("Scoring the knots", partitions):
        with listening(None):
            own, rival = _scores(pilot, [partition, best])
        found.append(Score(own.variance, max(0.0, least + own.imse - rival.imse - own.variance)))
    return found
