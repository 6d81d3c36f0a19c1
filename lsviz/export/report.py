"""A self-contained HTML report: it carries Plotly itself, so it opens offline."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from html import escape
from string import Template

from plotly.offline import get_plotlyjs

from lsviz.engine.words import listing
from lsviz.narrative.describe import BANDS, CORRECTIONS, describe_adjustment
from lsviz.narrative.results import Contrast, Fit, Result
from lsviz.paths import ASSETS
from lsviz.plots.curve import captions
from lsviz.plots.theme import Figure, to_json
from lsviz.settings.design import Design
from lsviz.settings.view import View

CITATION = (
    "Cattaneo, M. D., Farrell, M. H. and Feng, Y. (2020). Large Sample Properties of Partitioning-Based Series "
    "Estimators. Annals of Statistics. arXiv:1804.04916."
)
_CONTROL_COLUMNS = {"se": "standard error", "ci_lower": "interval from", "ci_upper": "to"}


def report(
    result: Result,
    figures: Mapping[str, Figure],
    *,
    headline: str,
    origin: str,
    findings: Sequence[str],
    notes: Sequence[str],
    methods: str,
) -> str:
    """``figures`` are keyed by their titles, and ``origin`` says where the rows came from."""
    settings = {name: "automatic" if value is None else value for name, value in asdict(result.options).items()}
    return Template((ASSETS / "report.html").read_text(encoding="utf-8")).substitute(
        headline=escape(headline),
        origin=escape(origin),
        findings=escape(" ".join(findings)),
        charts="".join(
            f'<h2>{escape(title)}</h2><div class="chart"></div><p class="quiet">{escape(captions(figure))}</p>'
            for title, figure in figures.items()
        ),
        controls=_controls(result),
        notes="".join(f"<li>{escape(note)}</li>" for note in [*notes, result.assumption]),
        methods=escape(methods),
        settings="".join(
            f"<div><dt>{name}</dt><dd>{escape(str(value))}</dd></div>" for name, value in settings.items()
        ),
        citation=escape(CITATION),
        plotly=get_plotlyjs(),
        figures=to_json(list(figures.values())).replace("<", "\\u003c"),
    )


def methods(result: Result, view: View, design: Design) -> str:
    """A paragraph for a paper. ``design`` is the part of the view's that this result used."""
    options = result.options
    sentences = [
        "We estimated the regression function by partitioning-based least squares, following Cattaneo, Farrell and "
        "Feng (2020).",
        result.description,
        *_design(design),
        *_knots(view),
        f"The {100 * options.level:g}% pointwise intervals and uniform band are centred on the estimate with "
        f"{CORRECTIONS[options.correction]}, and use {result.standard_errors} standard errors"
        f"{' that include the variance of the correction' if result.corrects else ''}.",
        result.assumption,
        f"The band's critical value, {result.critical_value:.3f}, is the {options.level:g} quantile of the largest "
        f"absolute t-statistic over {result.grid.shape[1]:,} points "
        f"in {options.draws:,} {BANDS[options.band]} draws.",
    ]
    return " ".join([*sentences, describe_adjustment(result)])


def _design(design: Design) -> Iterator[str]:
    if design.condition:
        yield f"We kept the rows where {design.condition}."
    if design.sample_weight:
        yield f"The values of {design.sample_weight} were taken as sampling weights."
    if design.controls:
        yield "The controls were fitted jointly with the curve, which is reported at their means."
    if design.categories:
        yield f"Each value of {listing(design.categories)} had an effect of its own."


def _knots(view: View) -> Iterator[str]:
    if view.knots_saw_y:
        yield "The knots were placed after looking at the fitted rows, so the stated coverage is not guaranteed."
    elif view.split:
        yield "The sample was split: one half guided the knots, and only the other was fitted."


def _controls(result: Result) -> str:
    if not isinstance(result, Fit | Contrast) or (table := result.controls).empty:
        return ""
    html = table.rename(columns=_CONTROL_COLUMNS).to_html(float_format="{:.4g}".format, border=0, index_names=False)
    return f"<h2>Controls</h2>{html}"
