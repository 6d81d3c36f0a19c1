"""The layers of a chart along one covariate: which there are, what each draws, and the y range that shows them."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.inputs.sample import FEW_VALUES, Sample
from lsviz.engine.results.fan import FAN
from lsviz.engine.results.overlay import polynomial
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.narrative.results import Fit, Result
from lsviz.plots import theme
from lsviz.plots.break_marks import break_labels, break_marks
from lsviz.plots.data import MOST_DOTS, has_far_points, means_mark, points_mark, suits_means, usual_values
from lsviz.plots.fan_marks import fan_curves, fan_labels, fan_mark
from lsviz.plots.marks import Drawing, Mark, joined
from lsviz.plots.section import Section, Truth, curve_range, possible, runs, section, true_curve
from lsviz.plots.titles import beyond_caption, curve_name, data_captions, overshoot_caption, y_title
from lsviz.plots.window import edge_markers, is_cropped, rows_beyond, side_markers, window

LAYERS = {
    "points": "Points",
    "binned": "Binned means",
    "fit": "Fit",
    "plain": "Unsmoothed fit",
    "fan": "Other quantiles",
    "band": "Band",
    "pointwise": "Pointwise intervals",
    "corrected": "Bias-corrected curve",
    "truth": "Truth",
    "knots": "Knots",
    "line": "Straight line",
    "parabola": "Parabola",
    "far": "Far rows",
}
DATA_LAYERS = ("points", "binned")
DEFAULT_LAYERS = ("data", "fit", "band")  # "data" is points or binned means, whichever suits the rows
_DEGREES = {"line": 1, "parabola": 2}
_ROOM_FOR_LABELS = 0.05  # of the x axis, beyond the end of a fan
_SLIVER = 0.04  # of the x axis
_RATIOS = (1e-6, 1e6)  # the furthest that a log axis reaches
_LIMITS = {"band": ("band_lower", "band_upper"), "pointwise": ("ci_lower", "ci_upper")}
_PAINT_ORDER = (
    *("away", "knots", "break", "points", "band", "unbanded", "pointwise", "corrected", *_DEGREES),
    *("truth", "binned", "plain", "fan", "gap", "fit", "heap", "far"),
)


def has_dots(result: Result) -> bool:
    """Whether rows can be drawn on the curve's own axes."""
    return len(result.axes) == 1 and not any(result.deriv) and result.reference is None


def available_layers(result: Result, has_truth: bool = False) -> list[str]:
    """The layers that would draw something."""
    is_fit = isinstance(result, Fit)
    straight = len(result.axes) == 1 and result.options.family == "gaussian" and result.options.quantile is None
    offered = {
        **dict.fromkeys(DATA_LAYERS, is_fit and has_dots(result)),
        "corrected": result.corrects,
        "truth": has_truth,
        "plain": is_fit and result.smoothed,
        "fan": is_fit and result.options.quantile is not None and has_dots(result),
        "far": is_cropped(result) or (has_dots(result) and any(map(has_far_points, result.samples))),
        "knots": is_fit and result.options.tree is None,
        **{name: straight and degree >= sum(result.deriv) for name, degree in _DEGREES.items()},
    }
    return [name for name in LAYERS if offered.get(name, True)]


def chosen_layers(result: Result, layers: Iterable[str] = DEFAULT_LAYERS) -> list[str]:
    """These layers in the usual order, with "data" replaced by what it stands for."""
    wanted = set(layers)
    if unknown := sorted(wanted - {"data", *LAYERS}):
        raise InputError(f"There is no layer {unknown[0]!r}. Choose from {listing(['data', *LAYERS])}.")
    if "data" in wanted and has_dots(result):
        many = sum(sample.n for sample in result.samples) > MOST_DOTS
        means = result.options.quantile is None and (many or any(map(suits_means, result.samples)))
        wanted.add("binned" if means else "points")
    return [name for name in LAYERS if name in wanted]


def curve_drawing(
    result: Result,
    layers: Iterable[str] = DEFAULT_LAYERS,
    *,
    truth: Truth | None = None,
    data: Sample | None = None,
    along: int = 0,
    held: Sequence[float] = (),
    cut: Section | None = None,
    fan: Sequence[float] = FAN,
) -> Drawing:
    """A fit, a contrast, or a slice of either. ``data`` replaces a fit's own rows as the dots.

    ``cut`` is the result's section, for a caller that has it already, and ``fan`` the levels of that layer.
    """
    available = available_layers(result, truth is not None)
    shown = [name for name in chosen_layers(result, layers) if name in available]
    ends, within = window(result, along, "far" in shown), possible(result)
    cut, unbanded = without_floods(cut or section(result, along, held), within)
    marks = curve_marks(cut, shown, curve_name(result))
    marks += [_polynomial_mark(result, cut, name) for name in _DEGREES if name in shown]
    marks += [truth_mark(cut, truth, result.deriv)] if truth and "truth" in shown else []
    captions, quantiles = [], {}
    if isinstance(result, Fit):
        sample = data or result.adjusted_sample
        dots = dots_marks(result, sample, shown)
        captions = data_captions(result, [sample], dots)
        quantiles = fan_curves(result, cut, fan) if "fan" in shown else {}
        marks += [*dots, *([_plain_mark(result, cut)] if "plain" in shown else [])]
        marks += [fan_mark(cut, quantiles, result.options.quantile)] if quantiles else []

    zero = is_comparison(result)
    limits = y_range([cut], marks, zero, within, ends, "far" in shown, result.is_ratio)
    height = partial(height_at, limits, log=result.is_ratio)
    if isinstance(result, Fit) and "knots" in shown and (knots := result.partition.axes[along].free_knots).size:
        marks.append(knots_mark(knots, limits))
    if "band" in shown:
        marks += _away_from(result.null_value, cut, limits) if zero and result.reference is None else []
        marks += unbanded_marks(cut, unbanded, ends, height(0.012))
    beyond = rows_beyond([result], along, ends)
    arrows, labels = side_markers(beyond, ends, height(0.05))
    captions += beyond_caption(marks, ends, limits, sum(beyond)) + overshoot_caption(result, cut.within(ends))
    marks += [*arrows, *edge_markers(marks, ends, limits), *break_marks(result, limits)]
    if sizes := break_labels(result, ends, [height(share) for share in (0.96, 0.9, 0.84, 0.78)]):
        labels += sizes
        captions += ["A break's size allows for bias, so it can differ from the line's."] if result.corrects else []
    painted = in_paint_order(mark for mark in marks if mark.layer != "gap" or is_seen(mark, ends))
    if quantiles:
        labels += fan_labels(cut, quantiles, ends, limits)
        ends = ends + np.array([0, _ROOM_FOR_LABELS * np.ptp(ends)])
    title, shares = y_title(result)
    return Drawing(
        cut.axis, ends, title, limits, painted, tuple(captions), zero, shares, result.is_ratio, tuple(labels)
    )


def is_comparison(result: Result) -> bool:
    """Whether the curve is read against no effect: a derivative, a contrast, or a change from a reference."""
    return any(result.deriv) or not isinstance(result, Fit) or result.reference is not None


def dots_marks(fit: Fit, sample: Sample, shown: Sequence[str], most: int = MOST_DOTS) -> list[Mark]:
    """Those of the points and the bins that are shown."""
    dots = [points_mark(sample, most)] if "points" in shown else []
    return dots + ([means_mark(sample, fit.options.jumps or (), fit.options.quantile)] if "binned" in shown else [])


def without_floods(cut: Section, within: tuple[float, float]) -> tuple[Section, Bools]:
    """The section without the limits that span all that the curve could be, and where its band was such."""
    span = within[1] - within[0] or np.inf
    widths = {name: cut.columns[high] - cut.columns[low] for name, (low, high) in _LIMITS.items()}
    floods = {name: _with_scraps(cut.x, width >= span) for name, width in widths.items()}
    for name, flood in floods.items():
        cut = cut.without(flood, *_LIMITS[name])
    return cut, floods["band"] & ~cut.in_gap


def _with_scraps(x: Floats, flood: Bools) -> Bools:
    """The floods, and the slivers of band between them, which would read as spikes."""
    if flood.any() and len(x) > FEW_VALUES:
        for part in runs(~flood):
            flood[part] = np.ptp(x[part]) < _SLIVER * np.ptp(x) and 4 * len(x[part]) < len(x)
    return flood


def unbanded_marks(cut: Section, unbanded: Bools, ends: Floats, height: float) -> list[Mark]:
    """A strip along the foot of the chart, under the stretches whose band is left out."""
    x = cut.x.clip(*ends)
    stretches = [x[[max(part.start - 1, 0), min(part.stop, len(x) - 1)]] for part in runs(unbanded)]
    across = joined(*(stretch for stretch in stretches if stretch[0] < stretch[1]))
    foot = np.where(np.isnan(across), np.nan, height)
    strip = Mark("unbanded", "Too few rows for a band", "line", across, foot, theme.QUIET, opacity=0.7, size=5, rank=9)
    return [strip] if len(across) else []


def is_seen(mark: Mark, ends: Floats) -> bool:
    """Whether a line runs between these ends for more than a step."""
    return int(np.sum(np.isfinite(mark.y) & (mark.x > ends[0]) & (mark.x < ends[1]))) > 1


def height_at(limits: Sequence[float], share: float, log: bool = False) -> float:
    """The value at this share of the way up the y axis."""
    low, high = limits
    return low * (high / low) ** share if log else low + share * (high - low)


def curve_marks(cut: Section, shown: Sequence[str], name: str = "Fit") -> list[Mark]:
    """Those of the band, the intervals, their centre and the fit that are shown. Only a dotted fit crosses a gap."""
    x, in_gap = cut.x, cut.in_gap
    values = cut.without(in_gap).columns
    band = f"{100 * cut.level:g}% band"
    intervals = joined(x, x), joined(values["ci_lower"], values["ci_upper"])
    shade = {"upper": values["band_upper"], "opacity": theme.BAND_OPACITY, "size": 1}
    marks = [
        Mark("band", band, "area", x, values["band_lower"], theme.FIT, rank=3, **shade),  # type: ignore[arg-type]
        Mark("pointwise", "Pointwise", "line", *intervals, theme.FIT, size=1.3, dash="dash", rank=4),
        Mark("corrected", "Bias-corrected", "line", x, values["corrected"], theme.CORRECTED, dash="dot", rank=5),
        Mark("fit", name, "line", x, values["estimate"], theme.FIT, size=3, rank=2),
    ]
    marks = [mark for mark in marks if mark.layer in shown]
    if "fit" in shown and np.isfinite(cut.columns["estimate"][in_gap]).any():
        guess = cut.without(np.convolve(in_gap, np.ones(3), "same") == 0).columns["estimate"]
        marks.append(Mark("gap", "No rows here", "line", x, guess, theme.FIT, size=1.5, dash="dot"))
    if (apart := np.isin(x, cut.heaps) & np.isfinite(values["estimate"])).any():
        at, estimate = x[apart], values["estimate"][apart]
        limits = joined(*np.column_stack([values[name][apart] for name in _LIMITS["band"]]))
        if "band" in shown:
            marks.append(Mark("heap", "Heap's band", "line", np.repeat(at, 3), limits, theme.FIT, legend=False))
        marks.append(Mark("heap", "Fitted apart", "dots", at, estimate, theme.FIT, size=11, rank=4, symbol="diamond"))
    return marks


def _plain_mark(fit: Fit, cut: Section) -> Mark:
    y = np.where(np.isnan(cut.columns["estimate"]) | cut.in_gap, np.nan, fit.unsmoothed(cut.points))
    return Mark("plain", "Unsmoothed", "line", cut.x, y, theme.PLAIN, size=1.2, rank=4)


def truth_mark(cut: Section, truth: Truth, deriv: tuple[int, ...]) -> Mark:
    return Mark("truth", "Truth", "line", *true_curve(cut, truth, deriv), theme.TRUTH, dash="dash", rank=6)


def knots_mark(knots: Floats, limits: list[float]) -> Mark:
    """Lines across the chart, or short ticks when so many lines would hide it."""
    low, high = limits
    top = high if len(knots) <= 30 else low + 0.03 * (high - low)
    x, y = np.repeat(knots, 3), np.tile([low, top, np.nan], len(knots))
    return Mark("knots", "Knots", "line", x, y, theme.QUIET, opacity=0.45, size=1, rank=8)


def y_range(
    cuts: Sequence[Section],
    marks: Sequence[Mark],
    zero: bool,
    within: tuple[float, float],
    ends: Floats,
    whole: bool = False,
    log: bool = False,
) -> list[float]:
    """The range that follows what is shown between ``ends``.

    Points set it alone, so that it holds still while the fit moves. A few far ones count only for the ``whole`` view.
    """

    def heights(*layers: str) -> Floats:
        seen = [m.y[(m.x >= ends[0]) & (m.x <= ends[1]) & np.isfinite(m.y)] for m in marks if m.layer in layers]
        return np.concatenate([[], *seen])

    if len(points := heights("points")):
        usual = points if whole else usual_values(points)
        return theme.padded(usual.min(), usual.max())
    others = [heights("binned", "fan", *_DEGREES), usual_values(heights("truth")), np.zeros(int(zero))]
    band = any(mark.layer in ("band", "pointwise", "corrected") for mark in marks)
    tables = [cut.within(ends).columns for cut in cuts]
    if log:
        logs = [{name: np.log(column.clip(*_RATIOS)) for name, column in table.items()} for table in tables]
        return np.exp(curve_range(logs, np.zeros(1), band=band)).tolist()
    return curve_range(tables, *others, band=band, within=within)


def in_paint_order(marks: Iterable[Mark]) -> tuple[Mark, ...]:
    """Guides at the back, and the fit on top."""
    return tuple(sorted(marks, key=lambda mark: _PAINT_ORDER.index(mark.layer)))


def _polynomial_mark(result: Result, cut: Section, layer: str) -> Mark:
    x = np.linspace(cut.x[0], cut.x[-1], 100)
    y = polynomial(result, _DEGREES[layer], cut.at(x), cut.along)
    return Mark(
        layer, LAYERS[layer], "line", x, y, theme.OVERLAY, dash="solid" if layer == "line" else "dashdot", rank=7
    )


def _away_from(null: float, cut: Section, limits: list[float]) -> list[Mark]:
    """Shading over the stretches where the band is wholly on one side of no effect. A jump doesn't interrupt one."""
    at_jump = np.diff(cut.x, append=np.inf) == 0
    x, lower, upper = (values[~at_jump] for values in (cut.x, cut.columns["band_lower"], cut.columns["band_upper"]))
    stretches = [x[part][[0, -1]] for away in (lower > null, upper < null) for part in runs(away)]
    if not stretches:
        return []
    across = joined(*stretches)
    low, high = (np.where(np.isnan(across), np.nan, limit) for limit in limits)
    name = f"Band excludes {'one' if null else 'zero'}"
    return [Mark("away", name, "area", across, low, theme.AWAY, high, opacity=0.15, size=0, rank=9)]
