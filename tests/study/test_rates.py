import pytest

from lsviz.data.simulated import Simulation
from lsviz.engine.inputs.options import Options
from lsviz.study.convergence import RateStudy, slope, tabulate
from lsviz.study.runner import run


@pytest.mark.parametrize(("options", "exponent"), [(Options(n_knots=1), -2 / 5), (Options(order=1), -1 / 3)])
def test_errors_fall_at_the_rate_that_theory_gives(options, exponent):
    study = RateStudy(Simulation(), options, sizes=(250, 2000, 16000))
    table = tabulate(study, run(study, 20))
    assert slope(table, "l2_theory") == pytest.approx(exponent)
    assert slope(table, "l2") == pytest.approx(exponent, abs=0.06)
    assert -0.5 < slope(table, "sup") < slope(table, "sup_theory") + 0.08  # the theorem bounds it from above
    assert (table["sup"] > table["l2"]).all()
    assert table.n_knots.is_monotonic_increasing
