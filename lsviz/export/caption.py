"""A caption for a print figure, which says what its panels show and what the band assumes."""

from collections.abc import Iterator, Sequence
from string import ascii_lowercase
from typing import Any

from lsviz.engine.words import by_axis, count, listing
from lsviz.export.figure_options import FigureOptions
from lsviz.export.figure_panels import Cells, Panel, panels_of
from lsviz.narrative.describe import (
    describe_adjusting,
    describe_counts,
    describe_design,
    describe_domain,
    describe_estimator,
    describe_reference,
    quantity,
    ratio_subject,
)
from lsviz.narrative.results import Contrast, Fit, Result
from lsviz.narrative.wording import opening, show_level, show_named
from lsviz.plots.marks import Drawing
from lsviz.plots.plane import Plane

_LAYERS = {
    "pointwise": "Thin dashed lines are {level} pointwise confidence intervals.",
    "corrected": "The dotted line is the bias-corrected estimate.",
    "line": "The straight line is fitted by least squares.",
    "parabola": "The parabola is fitted by least squares.",
    "plain": "The thin line is the fit without smoothing.",
    "unbanded": "A grey strip marks where the rows are too few for a band.",
    "knots": "Vertical lines mark the knots.",
    "fan": "The thin lines are other quantiles, which have no band.",
    "break": "A vertical line marks each jump or kink.",
    "away": "Vertical shading marks where the band excludes {null}.",
}


IN_DOUBT = "The limits may cover less often than their level says."


def caption(result: Result, **options: Any) -> str:
    """For the figure with the same options, which are the fields of ``FigureOptions``."""
    return describe_panels(result, panels_of(result, FigureOptions(**options)))


def in_doubt(result: Result) -> list[str]:
    """So that no caption promises what a note denies."""
    return [IN_DOUBT] if any(note.doubt for note in result.notes) else []


def describe_panels(result: Result, panels: list[Panel], provisos: Sequence[str] = ()) -> str:
    """``provisos`` are what the result doesn't know, such as a row filter."""
    letters = [f"({letter}) " if len(panels) > 1 else "" for letter in ascii_lowercase[: len(panels)]]
    sentences = [
        letter
        + (
            f"The same against {panel.result.axes[0].name}."
            if place and panel.kind == "controls" and panels[place - 1].kind != "slope"
            else _subject(panel)
        )
        for place, (letter, panel) in enumerate(zip(letters, panels, strict=True))
    ]
    if any(panel.kind == "controls" for panel in panels):
        sentences.append("Each curve is adjusted for the other terms.")
    setting = describe_domain(result) + describe_design(result.samples[0])
    sentences += [
        f"{describe_estimator(result).capitalize()}: {_method(result)}{setting}.",
        *describe_adjusting(result),
    ]
    sentences += [f"The slope is from a fit of its own: {_method(p.result)}." for p in panels if p.kind == "slope"]
    drawings = [panel.content for panel in panels if isinstance(panel.content, Drawing)]
    drawn = {mark.layer for drawing in drawings for mark in drawing.marks}
    sentences += _layers(result, drawn)
    sentences += [sentence for drawing in drawings for sentence in drawing.captions]
    sentences += [s for panel in panels if isinstance(panel.content, Plane) for s in _map(panel.result, panel.content)]
    has_limits = drawn & {"band", "pointwise"} or any(isinstance(panel.content, Cells) for panel in panels)
    sentences += [each for each in [*provisos, *in_doubt(result)] if has_limits or each != IN_DOUBT]
    return " ".join(dict.fromkeys(sentences))


def _subject(panel: Panel) -> str:
    result, content = panel.result, panel.content
    if isinstance(content, Cells):
        more = f" {count(content.left_out, 'cell')} with middling means are left out." if content.left_out else ""
        what = quantity(result).removeprefix("the ") if content.shares else f"mean of {result.y_name}"
        limits = f"{show_level(result.options)} confidence intervals that hold for all the cells together"
        return f"The {what} in each cell, with {limits}.{more} {result.assumption}"
    across = listing([axis.name for axis in content.axes]) if isinstance(content, Plane) else content.axis.name
    target = quantity(result)
    target = f"mean of {target}" if target == result.y_name else target.removeprefix("the ")
    subject, reference = f"Estimated {target}", describe_reference(result)
    if isinstance(result, Contrast) and panel.kind == "groups":
        subject, reference = f"{subject} for {listing(list(result.compared))}", ""
    elif result.is_ratio:
        groups = f" {result.formula}" if isinstance(result, Contrast) else ""
        subject = f"{opening(result.scale)}{groups} for {ratio_subject(result)}"
        if result.reference is not None:
            return f"{subject} at each {across}, against {show_named(result, result.reference)}."
    elif isinstance(result, Contrast):
        subject = f"Contrast {result.formula} in the {target}"
    where = panel.held and f", at {panel.held}"
    return f"{subject}, against {across}{where}{reference}."


def _method(result: Result) -> str:
    if isinstance(result, Contrast):
        return f"{result.basis_name} for each group ({result.sizes})"
    assert isinstance(result, Fit)
    cells = (
        f"{count(result.tree.n_cells, 'cell')} from a tree"
        if result.tree
        else by_axis(result.partition.n_knots, "knot")
    )
    freedom = f" ({result.edf:.1f} effective degrees of freedom)" if result.smoothed else ""
    return f"{result.basis_name} with {cells}{freedom}, {count(result.n, 'row')}"


def _layers(result: Result, drawn: set[str]) -> Iterator[str]:
    level = show_level(result.options)
    if "band" in drawn:
        whole = "the whole curve" if len(result.axes) == 1 else "the whole surface"
        centre = ", centred on the bias-corrected estimate" if result.corrects else ""
        yield f"The shaded band is a {level} confidence band for {whole} at once{centre}."
    yield from (
        sentence.format(level=level, null="1" if result.is_ratio else "zero")
        for layer, sentence in _LAYERS.items()
        if layer in drawn
    )
    if drawn & {"band", "pointwise"}:
        yield from describe_counts(result.options)
        yield result.assumption
        if not result.corrects:
            yield "No correction is made for bias."


def _map(result: Result, plane: Plane) -> Iterator[str]:
    yield from plane.captions
    if plane.rows.size and not any("points" in caption for caption in plane.captions):
        yield "The points are the rows."
    if plane.edges.size:
        yield f"White lines mark the {'cuts of the tree' if result.options.tree else 'knots'}."
