"""How fast the error falls as the sample grows."""

from dataclasses import replace
from functools import partial

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.options import Options
from lsviz.plots.teaching.rate_figures import TITLES, rate_figure, signed
from lsviz.study.comparisons import corrected_by, with_knots
from lsviz.study.convergence import NORMS, SIZES, RateStudy, slope, tabulate
from lsviz.ui.session import cost
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import dependence_switch, pair, row
from lsviz.ui.teaching.lab import monitor
from lsviz.ui.teaching.lab.run import run_of, together
from lsviz.ui.teaching.lab.studies import setting
from lsviz.ui.teaching.needs import require_linear
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart


def draw(session: Session) -> None:
    chosen = setting(session, ("order",), simulated=True)
    require_linear(session)
    simulation, (_, options, design, _) = chosen.simulation, chosen.method
    too_small = 2 if options.basis == "wavelet" and simulation.d == 3 else 0  # the least basis has 512 functions
    sizes, options = SIZES[too_small:], replace(with_knots(options, None), level=Options.level)
    study = RateStudy(replace(simulation, n=sizes[0]), options, sizes, design)
    no_band = replace(corrected_by(options, "none"), band=Options.band, draws=100)
    with row():
        dependence_switch(session)
        samples = monitor.sample_count("rates", 50)
        run = run_of(study, samples, together([cost.of_fit(n, simulation.d, no_band, dict(design)) for n in sizes]))
        monitor.buttons(run, {"Rates": partial(tabulate, study)})
    monitor.watch(run, partial(_show, study))


def _show(study: RateStudy, records: list[Floats]) -> None:
    table = tabulate(study, records)
    measured, theory = slope(table, "l2"), slope(table, "l2_theory")
    text.headline(
        f"The typical error falls with slope {signed(measured)}, and theory gives {signed(theory)} for a smooth "
        f"curve, which means that halving the error takes {2 ** (-1 / theory):,.0f} times the data."
    )
    for column, norm in zip(pair(), NORMS, strict=True):
        with column:
            figure = rate_figure(table, norm, slope(table, norm), slope(table, f"{norm}_theory"))
            chart(f"rate-{norm}", figure, f"{TITLES[norm]} against n", 400, study)
    text.caption(
        f"Both axes are logarithmic. The knots are chosen afresh for each sample: about {table.n_knots.iloc[0]:.0f} at "
        f"n = {study.sizes[0]:,} and {table.n_knots.iloc[-1]:.0f} at n = {study.sizes[-1]:,}. Theorem 4.3 gives the "
        "slope −(m − q) / (2m + d) for order m, derivative q and d covariates, and allows the largest error a further "
        "factor √log n. It is an upper bound, drawn from the first point. Whiskers are two Monte Carlo standard errors."
    )
