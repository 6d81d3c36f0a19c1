"""Does a straight control leave a curve in the residuals?

Each gets a few cosines of its ranks as extra regressors. They are bounded, so no far row decides the robust Wald test
that their coefficients are zero.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse, special

from lsviz.engine.estimation.adjustment import MAX_CONTROLS
from lsviz.engine.estimation.model import Model
from lsviz.engine.estimation.regression import control_columns, regress
from lsviz.engine.estimation.variance import variances
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.design import Column
from lsviz.engine.linalg import chi_square
from lsviz.errors import InputError

LEVEL = 0.02  # for all the controls together
_WAVES = 5
_LEAST_SHARE = 0.005  # of the residual variance: a long sample shows bends that are too slight to matter
_MOST_ROWS = 30_000


def bent_controls(model: Model) -> list[str]:
    """The names of the straight numeric controls that bend, the clearest first."""
    sample, basis = model.corrected.sample, model.problem.widest_basis(model.partition)
    if sample.n > _MOST_ROWS and not sample.design.time:
        sample = sample.subset(np.arange(sample.n) % -(-sample.n // _MOST_ROWS) == 0)
    used = model.regression.controls.names if model.regression.controls else []
    straight = [c for c in sample.design.controls if c.levels is None and not c.curved and c.name in used]
    waves = {c.name: _waves(c) for c in straight if len(c.units.values) > 2}
    extra = [wave for own in waves.values() for wave in own]
    if not extra or 4 * (basis.size + control_columns(sample) + len(extra)) > sample.n:
        return []
    if len(used) + len(extra) > MAX_CONTROLS:
        return []
    wider = replace(sample, design=replace(sample.design, controls=(*sample.design.controls, *extra)))
    try:
        regression, tiles = regress(wider, basis)
        (variance,) = variances(regression, tiles, "hc3")
    except InputError:  # a control that follows x leaves no room for its waves
        return []
    assert regression.controls
    form, found = regression.plain, {}
    noise = sample.n * np.average(regression.residuals(form, tiles) ** 2, weights=sample.weights)
    for name, own in waves.items():
        at = basis.size + np.flatnonzero(np.isin(regression.controls.names, [wave.name for wave in own]))
        if not len(at) or noise <= sample.n * sample.rounding**2:
            continue
        b, covariance = form.coefficients[at], variance.covariance[np.ix_(at, at)]
        statistic, q = chi_square(b, covariance, np.sqrt(np.abs(np.diag(covariance))) + 1e-300)
        inverse = variance.reliability(sparse.eye_array(form.size, format="csr")[at]).inverse_freedom
        freedom = 1 / max(float(inverse.mean()), 1e-9)
        if q and freedom > q and b @ np.linalg.lstsq(form.solver[np.ix_(at, at)], b)[0] > _LEAST_SHARE * noise:
            found[name] = special.fdtrc(q, freedom - q + 1, statistic * (freedom - q + 1) / (freedom * q))  # Hotelling
    return sorted((name for name, p in found.items() if p < LEVEL / len(waves)), key=found.__getitem__)


def _waves(control: Column) -> list[Column]:
    values, codes = control.units
    counts = np.bincount(codes)
    ranks = ((np.cumsum(counts) - counts / 2) / len(codes))[codes]
    numbers = range(1, min(_WAVES, len(values) - 1) + 1)
    return [Column(Axis(f"wave {k} of {control.name}"), np.cos(np.pi * k * ranks)) for k in numbers]
