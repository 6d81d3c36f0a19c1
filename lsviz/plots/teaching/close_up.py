"""A fit without its data, so that the band fills the chart."""

from lsviz.engine.results.result import Fit
from lsviz.plots.curve import Truth, along_figure, band_traces, curve_range, section, target_title, truth_trace
from lsviz.plots.theme import Figure


def close_up_figure(fit: Fit, truth: Truth | None) -> Figure:
    cut, problem = section(fit), fit.model.problem
    traces = [*band_traces(cut, problem.corrects), *([truth_trace(cut, truth, problem.deriv)] if truth else [])]
    return along_figure(traces, cut.axis, problem.ends[0], target_title(fit), curve_range([cut.columns]))
