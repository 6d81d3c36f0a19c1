"""A self-contained HTML report: it carries Plotly itself, so it opens offline."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from string import Template

import pandas as pd
from plotly.offline import get_plotlyjs

from lsviz.engine.words import listing
from lsviz.narrative.describe import (
    BANDS,
    describe_adjusting,
    describe_adjustment,
    describe_correction,
    describe_counts,
    describe_estimator,
    describe_smoothing,
    fitted_quantity,
)
from lsviz.narrative.results import Contrast, Fit, Result
from lsviz.paths import ASSETS
from lsviz.plots.curve import captions, curve_figure
from lsviz.plots.theme import Figure, to_json
from lsviz.settings.design import Design

CITATION = (
    "Cattaneo, M. D., Farrell, M. H. and Feng, Y. (2020). Large Sample Properties of Partitioning-Based Series "
    "Estimators. Annals of Statistics. arXiv:1804.04916."
)
_HEADINGS = {"se": "standard error", "robust_se": "standard error", "ci_lower": "interval from", "ci_upper": "to"}
_HEADINGS |= {"corrected": "change", "p_value": "p-value", "ratio_lower": "ratio from", "ratio_upper": "ratio to"}


def report(
    result: Result,
    figures: Mapping[str, Figure],
    *,
    headline: str,
    origin: str,
    findings: Sequence[str],
    notes: Sequence[str],
    methods: str,
    numbers: pd.DataFrame,
) -> str:
    """``figures`` are keyed by their titles, and ``origin`` says where the rows came from. ``numbers`` is text."""
    if isinstance(result, Fit):
        partial = {f"Along {name}": curve_figure(result.partial_curve(name)) for name in result.curved_controls}
        figures = {**figures, **partial}
    settings = {name: value for name, value in vars(result.options).items() if value is not None}
    return Template((ASSETS / "report.html").read_text(encoding="utf-8")).substitute(
        headline=escape(headline),
        origin=escape(origin),
        findings=escape(" ".join(findings)),
        charts="".join(
            f'<h2>{escape(title)}</h2><div class="chart"></div><p class="quiet">{escape(captions(figure))}</p>'
            for title, figure in figures.items()
        ),
        tables="".join(_tables(result, numbers)),
        notes="".join(f"<li>{escape(note)}</li>" for note in [*notes, result.assumption]),
        methods=escape(methods),
        settings="".join(
            f"<div><dt>{name}</dt><dd>{escape(str(value))}</dd></div>" for name, value in settings.items()
        ),
        citation=escape(CITATION),
        plotly=get_plotlyjs(),
        figures=to_json(list(figures.values())).replace("<", "\\u003c"),
    )


def methods(result: Result, design: Design, provisos: Sequence[str] = ()) -> str:
    """A paragraph for a paper. ``provisos`` say how the rows and the partition were chosen."""
    options = result.options
    lineage = "following" if result.scale == "y" and options.quantile is None else "extending the least squares of"
    sentences = [
        f"We estimated the regression function by {describe_estimator(result)}, {lineage} Cattaneo, Farrell and Feng "
        "(2020).",
        result.description,
        *_design(design),
        *describe_adjusting(result),
        *provisos,
        *describe_smoothing(result),
        f"The {100 * options.level:g}% pointwise intervals and uniform band are centred on the estimate with "
        f"{describe_correction(result)}, and use {result.standard_errors} standard errors"
        f"{' that include the variance of the correction' if result.corrects and not result.saturated else ''}.",
        result.assumption,
        f"The band's critical value, {result.critical_value:.3f}, is the {options.level:g} quantile of the largest "
        f"absolute t-statistic over {result.grid.shape[1]:,} points "
        f"in {options.draws:,} {BANDS[options.band]} draws.",
    ]
    return " ".join([*sentences, *describe_counts(options), describe_adjustment(result)])


def _design(design: Design) -> Iterator[str]:
    if design.sample_weight:
        yield f"The values of {design.sample_weight} were taken as sampling weights."
    if design.controls:
        yield "The controls were fitted jointly with the curve, which is reported at their means."
    if design.smooth_controls:
        yield f"The effect of {listing(design.smooth_controls)} was free to curve, as a cubic spline."
    if design.categories:
        yield f"Each value of {listing(design.categories)} had an effect of its own."


def _tables(result: Result, numbers: pd.DataFrame) -> Iterator[str]:
    yield f"<h2>Numbers</h2>{numbers.to_html(border=0, index=False)}"
    if isinstance(result, Fit | Contrast) and len(result.breaks):
        yield _table(escape(f"Jumps and kinks in {fitted_quantity(result)}"), result.breaks.set_index("at"))
    if isinstance(result, Fit | Contrast) and len(result.controls):
        yield _table("Controls", result.controls)


def _table(title: str, table: pd.DataFrame) -> str:
    html = table.rename(columns=_HEADINGS).to_html(float_format="{:.4g}".format, border=0, index_names=False)
    return f"<h2>{title}</h2>{html}"
