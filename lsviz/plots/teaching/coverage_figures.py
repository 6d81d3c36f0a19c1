"""Repeated samples of one method: the pile of bands, and coverage as it builds up and along x."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.plots import theme
from lsviz.plots.teaching.figure_parts import (
    JOINT,
    MISS,
    POINTWISE,
    Across,
    level_line,
    limits,
    margin_of_error,
    percent_axis,
    plain_axis,
    strung,
)
from lsviz.plots.theme import Figure, Trace, dots, line, tint
from lsviz.study.coverage import Trial

KINDS = {
    "band_coverage": ("Whole curve in the band", theme.FIT),
    "pointwise_coverage": ("One x in its interval", POINTWISE),
    "joint_coverage": ("Whole curve in the intervals", JOINT),
}
_RUNNING_POINTS = 250


def pile_figure(trials: Sequence[Trial], truth: Floats, across: Across, title: str) -> Figure:
    """The edges of these trials' bands over the truth, shape (2, n)."""
    sketches = [(trial.scores.band_covers, trial.sketch) for trial in trials if trial.sketch]
    held, missed = (
        strung([sketch.band[[0, edge]] for covers, sketch in sketches if covers == wanted for edge in (1, 2)])
        for wanted in (True, False)
    )
    spots = np.array([sketch.miss for _, sketch in sketches if sketch.miss]).reshape(-1, 2).T
    misses = sum(not covers for covers, _ in sketches)
    cross = {"symbol": "x", "size": 12, "color": MISS, "line": {"color": "white", "width": 1}}
    faint = float(np.clip(3 / len(sketches) ** 0.6, 0.16, 0.7))
    traces = [
        *_edges("Bands that hold it", len(sketches) - misses, across.at(held[0]), held[1], theme.FIT, faint),
        *_edges("Bands that miss", misses, across.at(missed[0]), missed[1], MISS, 0.75 if misses < 15 else 0.3),
        line("Truth", theme.positions(across.axis, truth[0]), truth[1], theme.TRUTH, 3.5, "dash", legendrank=1),
        dots("Where they miss", across.at(spots[0]), spots[1], MISS, showlegend=False, cliponaxis=False)
        | {"marker": cross},
    ]
    low, high = limits(held[1], missed[1], trim=0.12)
    low, high = theme.padded(low, high, 0.35)  # leaves out bands that flare
    span = limits(np.clip(limits(held[1], missed[1], trim=0.004), low, high), limits(truth[1], trim=0.02))
    axes = {"xaxis": across.xaxis(), "yaxis": theme.axis(title, range=span)}
    return theme.figure(traces, **axes, hovermode=False)


def _edges(name: str, bands: int, x: list[Any], y: Floats, colour: str, opacity: float) -> list[Trace]:
    """Faint lines, and a legend entry at full strength that counts them."""
    return [
        line(name, x, y, tint(colour, opacity), 1.1, legendgroup=name, showlegend=False),
        line(f"{name}: {bands}", [None], [None], colour, legendgroup=name),
    ]


def running_figure(running: pd.DataFrame, samples: int, level: float) -> Figure:
    shown = running.iloc[np.unique(np.linspace(0, len(running) - 1, _RUNNING_POINTS).round().astype(int))]
    x = shown["samples"]
    traces = [margin_of_error(x, shown[kind], shown[f"{kind}_se"], x, colour) for kind, (_, colour) in KINDS.items()]
    traces += [line(name, x, shown[kind], colour, 2.5) for kind, (name, colour) in KINDS.items()]
    return theme.figure(
        traces,
        xaxis=plain_axis("Samples so far", range=[0, samples]),
        yaxis=percent_axis("Coverage", 0),
        shapes=[level_line(level)],
        hovermode="x unified",
    )


def along_figure(pointwise: pd.DataFrame, colours: Mapping[str, str], across: Across, level: float) -> Figure:
    """Pointwise coverage along x for each method. One alone gets its Monte Carlo error."""
    traces = []
    for method, rows in pointwise.groupby("method", sort=False):
        x = theme.positions(across.axis, rows.x.to_numpy())
        coverage = rows.coverage.where(rows.samples >= rows.samples.max() / 4)  # few samples reach a thin tail
        if len(colours) == 1:
            traces.append(margin_of_error(x, coverage, rows.coverage_se, rows["samples"], colours[method]))
        traces.append(line(method, x, coverage, colours[method], 2.5))
    lowest = np.nanmin(np.concatenate([[level - 0.05], *(trace["y"] for trace in traces)]))
    return theme.figure(
        traces,
        xaxis=across.xaxis(),
        yaxis=percent_axis("Covers", lowest, nticks=4),
        shapes=[level_line(level)],
        hovermode="x unified",
        showlegend=len(colours) > 1,
        margin={"l": 58, "r": 12, "t": 34 if len(colours) > 1 else 10, "b": 48},
    )
