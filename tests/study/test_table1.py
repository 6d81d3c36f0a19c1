import numpy as np
import pytest

import lsviz
from lsviz.study.paper_study import SETTINGS, Table1Study, describe_gaps, largest_gaps
from lsviz.study.published import PUBLISHED
from lsviz.study.replication import replicate


@pytest.mark.parametrize(
    ("row", "options"),
    [
        (("spline", 0, "imse"), {"correction": "none", "n_knots": 3}),
        (("spline", 1, "rot"), {"correction": "higher_order", "rule": "rot"}),
        (("spline", 3, "dpi"), {"correction": "plug_in", "rule": "dpi"}),
        (("wavelet", 2, "dpi"), {"basis": "wavelet", "resolution": 3}),
    ],
)
def test_shared_work_gives_what_separate_fits_give(row, options):
    study = Table1Study()
    _, error, _, length, _, width = study.record(4)[list(PUBLISHED).index(row)]
    sample, seed = replicate(study.simulation, 4)
    fit = lsviz.fit(sample.x[0], sample.response, **SETTINGS.changed(), **options, seed=seed)
    middle, curve = fit.predict([0.5]).iloc[0], fit.predict()
    assert error == pytest.approx(middle.corrected)  # mu(0.5) = 0
    assert length == pytest.approx(middle.ci_upper - middle.ci_lower)
    assert width == pytest.approx((curve.band_upper - curve.band_lower).mean(), rel=0.03)  # on another grid


def test_a_short_run_is_within_its_monte_carlo_error_of_the_paper():
    samples = 60
    table = lsviz.reproduce_table1(samples)
    assert len(table) == 21
    for name in ("coverage", "band_coverage"):
        paper = table[f"paper_{name}"]
        assert (np.abs(table[name] - paper) < 3.5 * np.sqrt(paper * (100 - paper) / samples)).all()
    assert table.band_width.to_numpy() == pytest.approx(table.paper_band_width, rel=0.03)
    fixed = table[table.rule == "imse"]
    assert fixed.length.to_numpy() == pytest.approx(fixed.paper_length, rel=0.03)
    assert largest_gaps(table)["knots"] < 0.3
    assert "all 42 coverages agree" in describe_gaps(table, samples)
    table.loc[4, "band_coverage"] = 75
    assert "1 of the 42 coverages differ" in describe_gaps(table, samples)
