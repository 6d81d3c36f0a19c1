"""The trees of one set of rows: grown, pruned and judged once, whichever of them is on screen."""

from lsviz.engine.inputs.options import Options
from lsviz.engine.selection.trees.judge import TreeJudge
from lsviz.ui.session import cost
from lsviz.ui.session.workspace import Workspace


def judge(rows: Workspace, options: Options) -> TreeJudge:
    """Of the options, only the order, the kind of fit and the rival grid's placement bear on it."""
    key = Options(order=options.order, placement=options.placement, family=options.family, quantile=options.quantile)
    price = cost.of_imse(len(rows.table), min(len(rows.columns.x), 3), Options(), rows.design)
    return rows.memo.get(("trees", key), lambda: TreeJudge(rows.sample, key), cost=price)
