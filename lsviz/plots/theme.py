"""One colour for each quantity, readable on light and dark backgrounds and with colour blindness, and one layout."""

import html
from typing import Any

import numpy as np
import orjson

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.round_values import multiples

Trace = dict[str, Any]
Figure = dict[str, Any]

FIT = "#2f80e0"  # also its intervals, its band and its IMSE
PLAIN = "#b45fd0"  # the fit without its penalty
CORRECTED = "#cc79a7"
TRUTH = "#d55e00"
VARIANCE = "#009e73"
BIAS = "#e69f00"
QUIET = "#8792a2"  # data, knots and guides
TEXT = "#737f90"
OVERLAY = "#a87c4f"  # a straight line or a parabola laid over a fit
AWAY = VARIANCE  # where a band excludes zero
GROUPS = (FIT, BIAS, VARIANCE, CORRECTED, "#56b4e9", "#8c6d4f", "#d55e00")
HEIGHTS = "Viridis"  # the colour scale for a surface's height
MARGIN = {"l": 58, "r": 12, "t": 34, "b": 48}
BAND_OPACITY = 0.27
EDGE_OPACITY = 0.85  # of a band's outline, which keeps it plain on a dark background
_LOG_STEPS = ((1.1, (1, 1.5, 2, 3, 5, 7)), (2.3, (1, 2, 5)), (3.5, (1, 3)), (np.inf, (1,)))  # below so many decades


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def literal(text: object, longest: int = 60) -> str:
    """Users' text, safe in Plotly's titles, legends and hovers, which read tags, %{} and $."""
    shown = str(text) if len(str(text)) <= longest else f"{str(text)[: longest - 1]}…"
    return html.escape(shown, quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    """A Cartesian axis. ``title`` must be ``literal`` if it comes from the user."""
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 15}},
        "gridcolor": tint(QUIET, 0.16),
        "linecolor": tint(QUIET, 0.5),
        "zeroline": False,
        "automargin": True,
        "ticklabeloverflow": "allow",  # the margins make room, and measuring each label costs a sixth of a redraw
        "exponentformat": "power",
        "minexponent": 6,
        **settings,
    }


def data_axis(along: Axis, ends: Floats, pad: float = 0.015, **settings: Any) -> dict[str, Any]:
    """The axis of a covariate."""
    title = literal(along.name)
    kind: dict[str, Any] = {"type": "date"} if along.kind == "date" else {"type": "linear", "hoverformat": ".6~r"}
    if ticks := along.ticks(ends[0], ends[1]):
        kind |= {"tickvals": ticks[0], "ticktext": ticks[1]}
    elif along.kind == "duration":
        title += " (seconds)"
    limits = positions(along, np.array(padded(ends[0], ends[1], pad)))
    return axis(title, **{"range": limits, "showgrid": False, "showline": True, "ticks": "outside", **kind, **settings})


def hover_position(along: Axis, values: Floats) -> tuple[str, dict[str, Any]]:
    """How a hover writes x at these values, and what its trace needs for that."""
    return ("%{text}", {"text": [along.show(value) for value in values]}) if along.kind == "duration" else ("%{x}", {})


def log_axis(low: float, high: float) -> dict[str, Any]:
    """Ticks at round values, each written in full: Plotly's own would label 0.002 as a bare 2."""
    values = log_ticks(low, high)
    plain = low >= 1e-5 and high < 1e7
    labels = [f"{value:,.5f}".rstrip("0").rstrip(".") if plain else _power(value) for value in values]
    return {"type": "log", "range": np.log10([low, high]).tolist(), "tickvals": values, "ticktext": labels}


def log_ticks(low: float, high: float) -> list[float]:
    """Round values to mark on a log axis."""
    decades = np.log10(high / low)
    if decades < 0.6:
        return multiples(Axis(""), low, high, 7).tolist()
    steps = next(steps for most, steps in _LOG_STEPS if decades < most)
    powers = range(int(np.log10(low)) - 1, int(np.log10(high)) + 1)
    return [value for power in powers for step in steps if low <= (value := float(f"{step}e{power}")) <= high]


def _power(value: float) -> str:
    digit, power = f"{value:.0e}".split("e")
    return f"{'' if digit == '1' else f'{digit}×'}10<sup>{int(power)}</sup>".replace("-", "−")


def positions(along: Axis, values: Floats) -> list[Any]:
    """Values of a covariate as Plotly takes them: dates as text in their own time zone."""
    if along.kind != "date":
        return np.asarray(values).tolist()
    dates = along.restore(np.asarray(values)).tz_localize(None).to_numpy()
    return [None if text == "NaT" else text for text in np.datetime_as_string(dates).tolist()]


def padded(low: float, high: float, share: float = 0.05) -> list[float]:
    margin = share * (high - low) if high - low > 1e-12 * abs(high) else max(abs(high) * 0.1, 1e-12 if high else 1)
    return [float(low - margin), float(high + margin)]


def line(name: str, x: Any, y: Any, colour: str, width: float = 2, dash: str = "solid", **more: Any) -> Trace:
    style = {"color": colour, "width": width, "dash": dash}
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "line": style, **more}


def dots(name: str, x: Any, y: Any, colour: str, size: float = 5, **more: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": x,
        "y": y,
        "marker": {"color": colour, "size": size},
        **more,
    }


def figure(traces: list[Trace], **layout: Any) -> Figure:
    return {
        "data": traces,
        "layout": {
            "template": {},
            "font": {"family": '"Source Sans", "Source Sans Pro", system-ui, sans-serif', "size": 14, "color": TEXT},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "margin": dict(MARGIN),
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.01,
                "yanchor": "bottom",
                "font": {"size": 13},
                "traceorder": "normal",
            },
            "hoverlabel": {
                "bgcolor": "#1f2733",
                "bordercolor": "#1f2733",
                "font": {"color": "#ffffff"},
                "align": "left",
            },
            "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": QUIET, "activecolor": FIT},
            **layout,
        },
    }


def to_json(value: Any) -> str:
    """A figure as JSON, with null for NaN."""
    return orjson.dumps(value, _as_list, orjson.OPT_SERIALIZE_NUMPY).decode()


def _as_list(values: Any) -> list[Any]:
    """For what orjson doesn't take itself, such as a column of a table."""
    return values.tolist()
