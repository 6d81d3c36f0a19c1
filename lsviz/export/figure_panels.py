"""What each panel of a print figure shows, before anything is drawn."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.results.read_off import round_point
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.export.figure_options import FigureOptions
from lsviz.narrative.results import Contrast, Fit, Result
from lsviz.narrative.wording import show_x
from lsviz.plots import surface
from lsviz.plots.groups import groups_drawing
from lsviz.plots.layers import DATA_LAYERS, LAYERS, available_layers, curve_drawing, has_dots
from lsviz.plots.marks import Drawing, Mark
from lsviz.plots.plane import Plane, plane_drawing
from lsviz.plots.titles import y_title

_MAP_DENSITY = (90, 6)
_MOST_CELLS = 24
_SPECK = 0.02  # of the x axis


@dataclass(frozen=True, eq=False)
class Cells:
    """A tree's ``rules`` from the highest mean down, with each mean and its limits in ``values``, shape (3, cells)."""

    rules: list[str]
    values: Floats
    title: str
    shares: bool
    left_out: int


@dataclass(frozen=True, eq=False)
class Panel:
    """``kind`` is one of ``PANELS``, and ``held`` says in words where any other covariates are."""

    kind: str
    result: Result
    content: Drawing | Plane | Cells
    held: str


def offered_panels(result: Result) -> list[str]:
    """The panels that this result can have."""
    several, options = len(result.axes) > 1, result.options
    offered = {
        "groups": isinstance(result, Contrast),
        "curve": True,
        "slope": options.basis != "wavelet" and options.family == "gaussian" and not options.tree,
        "map": several,
        "slices": several,
        "cells": bool(options.tree),
        "controls": isinstance(result, Fit) and bool(result.curved_controls) and result.reference is None,
    }
    return [kind for kind, possible in offered.items() if possible]


def offered_layers(result: Result) -> list[str]:
    """The layers that would draw something in one of those panels."""
    offered = set(available_layers(result))
    if has_dots(result):
        offered |= set(DATA_LAYERS)
    elif isinstance(result, Fit) and len(result.axes) > 1:
        offered.add("points")
    return [name for name in LAYERS if name in offered]


def usual_panels(result: Result) -> list[str]:
    if isinstance(result, Contrast):
        return ["groups", "curve"]
    d = len(result.axes)
    main = "curve" if d == 1 else "cells" if result.options.tree and d > 2 else "map"
    return [main, "controls"] if "controls" in offered_panels(result) else [main]


def panels_of(result: Result, options: FigureOptions) -> list[Panel]:
    """The panels in the order asked for. "slices" gives one for each covariate, and "controls" for each curved one."""
    kinds = list(dict.fromkeys(options.panels or usual_panels(result)))
    offered = offered_panels(result)
    if refused := [kind for kind in kinds if kind not in offered]:
        raise InputError(f"This result has no {refused[0]} panel. Choose from {listing(offered)}.")
    along, held = _position(result, options.along), _held(result, options)
    return [panel for kind in kinds for panel in _panels(result, kind, options, along, held)]


def _panels(result: Result, kind: str, options: FigureOptions, along: int, held: list[float]) -> Iterator[Panel]:
    if kind == "map":
        pair = along, (along + 1) % len(result.axes) if options.up is None else _position(result, options.up)
        if pair[0] == pair[1]:
            raise InputError(f"A map needs two covariates, but {result.axes[along].name} is both along and up.")
        yield Panel(
            kind,
            result,
            plane_drawing(result, pair, held, options.layers, density=_MAP_DENSITY),
            _held_words(result, held, *pair),
        )
    elif kind == "cells" and isinstance(result, Fit):
        yield Panel(kind, result, _cells(result), "")
    elif kind == "controls" and isinstance(result, Fit):
        for fit in map(result.partial_curve, result.curved_controls):
            yield Panel(kind, fit, _for_print(curve_drawing(fit, options.layers, fan=options.fan)), "")
    elif kind == "groups" and isinstance(result, Contrast):
        drawing = groups_drawing(result, layers=options.layers, along=along, held=held)
        yield Panel(kind, result, drawing, _held_words(result, held, along))
    else:
        shown = _slope(result, along) if kind == "slope" else result
        layers = [name for name in options.layers if kind != "slope" or name not in ("line", "parabola")]
        for axis in range(len(result.axes)) if kind == "slices" else [along]:
            drawing = curve_drawing(shown, layers, along=axis, held=held, fan=options.fan)
            yield Panel(kind, shown, _for_print(drawing), _held_words(result, held, axis))


def _for_print(drawing: Drawing) -> Drawing:
    """Without a strip for a missing band that is too short to see, and so to explain."""

    def seen(mark: Mark) -> bool:
        return mark.layer != "unbanded" or bool(np.nansum(np.diff(mark.x)) > _SPECK * np.ptp(drawing.ends))

    return replace(drawing, marks=tuple(filter(seen, drawing.marks)))


def _cells(fit: Fit) -> Cells:
    """Of many, those with the highest and the lowest means."""
    cells = fit.cells.dropna(subset="mean").sort_values("mean", ascending=False)
    left_out = max(len(cells) - _MOST_CELLS, 0)
    cells = cells.drop(cells.index[_MOST_CELLS // 2 :][:left_out])
    values = cells[["mean", "band_lower", "band_upper"]].to_numpy(float).T
    return Cells(cells["rule"].to_list(), values, *y_title(fit), left_out)


def _slope(result: Result, along: int) -> Result:
    """The same rows and options, differentiated once more. An order that is too low for that is left to the data."""
    deriv = tuple(q + (axis == along) for axis, q in enumerate(result.deriv))
    too_low = (result.options.order or np.inf) <= sum(deriv)
    changes = {"deriv": deriv, **({"order": None, "bias_order": None} if too_low else {})}
    return result.cached(("slope", along), lambda: result.refit(**changes)).at_level(result.options.level)


def _position(result: Result, covariate: str | int) -> int:
    names = [axis.name for axis in result.axes]
    if covariate in names:
        return names.index(str(covariate))
    if covariate not in range(len(names)):
        raise InputError(f"There is no covariate {covariate!r}. Choose from {listing(names)}.")
    return int(covariate)


def _held(result: Result, options: FigureOptions) -> list[float]:
    if len(result.axes) == 1 and not options.held:
        return []
    held = round_point(result, np.array(surface.middle(result))).tolist()
    for name, value in (options.held or {}).items():
        position = _position(result, name)
        axis, (low, high) = result.axes[position], result.ends[position]
        held[position] = float(axis.read([value])[0])
        if not low <= held[position] <= high:
            raise InputError(
                f"Can't hold {axis.name} at {value}. Pick a value from {axis.show(low)} to {axis.show(high)}."
            )
    return held


def _held_words(result: Result, held: list[float], *varying: int) -> str:
    fixed = [(axis, held[position]) for position, axis in enumerate(result.axes) if position not in varying]
    return ", ".join(f"{axis.name} = {show_x(axis, value)}" for axis, value in fixed)
