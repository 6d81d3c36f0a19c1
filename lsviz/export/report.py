"""A self-contained HTML report: it carries Plotly itself, so it opens offline."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from html import escape
from string import Template

from plotly.offline import get_plotlyjs

from lsviz.engine.results.describe import BANDS, CORRECTIONS
from lsviz.engine.results.result import Result
from lsviz.paths import ASSETS
from lsviz.plots.theme import Figure, to_json

CITATION = (
    "Cattaneo, M. D., Farrell, M. H. and Feng, Y. (2020). Large Sample Properties of Partitioning-Based Series "
    "Estimators. Annals of Statistics. arXiv:1804.04916."
)


def report(result: Result, figures: Mapping[str, Figure], data: str, notes: Sequence[str]) -> str:
    """``figures`` are keyed by their titles, and ``data`` says where the rows came from."""
    settings = {name: "automatic" if value is None else value for name, value in asdict(result.options).items()}
    return Template((ASSETS / "report.html").read_text(encoding="utf-8")).substitute(
        description=escape(result.description),
        data=escape(data),
        charts="".join(f'<h2>{escape(title)}</h2><div class="chart"></div>' for title in figures),
        notes="".join(f"<li>{escape(note)}</li>" for note in [*notes, result.assumption]),
        methods=escape(methods(result)),
        settings="".join(
            f"<div><dt>{name}</dt><dd>{escape(str(value))}</dd></div>" for name, value in settings.items()
        ),
        citation=escape(CITATION),
        plotly=get_plotlyjs(),
        figures=to_json(list(figures.values())).replace("<", "\\u003c"),
    )


def methods(result: Result) -> str:
    """A paragraph for a paper."""
    options = result.options
    centred = f"are centred on the estimate with {CORRECTIONS[options.correction]}"
    return (
        f"We estimated the regression function by partitioning-based least squares ({result.basis_name}), "
        f"following Cattaneo, Farrell and Feng (2020). {result.description} "
        f"The {100 * options.level:g}% pointwise intervals and uniform band {centred}, and use "
        f"heteroskedasticity-robust ({options.vce.upper()}) standard errors"
        f"{' that include the variance of the correction' if result.corrects else ''}. "
        f"The band's critical value, {result.critical_value:.3f}, is the {options.level:g} quantile of the largest "
        f"absolute t-statistic over {result.curve.grid.shape[1]:,} points "
        f"in {options.draws:,} {BANDS[options.band]} draws."
        + (
            " Normal quantiles were replaced by Student's, with local degrees of freedom."
            if options.small_sample
            else ""
        )
    )
