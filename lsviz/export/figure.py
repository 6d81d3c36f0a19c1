"""A figure for print, drawn with Matplotlib from the same layers as the charts on screen."""

import io
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from string import ascii_lowercase
from threading import RLock
from typing import Any

import numpy as np
from matplotlib import rc_context, style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patheffects import Normal
from matplotlib.text import Text

from lsviz.engine.inputs.axis import Axis
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.export.figure_marks import INK, draw_cells, draw_drawing, draw_map
from lsviz.export.figure_options import COLUMN_WIDTH, FORMATS, PAGE_WIDTH, FigureOptions
from lsviz.export.figure_panels import Cells, Panel, panels_of
from lsviz.export.figure_text import families, inches, needs_outlines, wrapped
from lsviz.narrative.results import Result
from lsviz.plots import theme
from lsviz.plots.marks import Drawing
from lsviz.plots.plane import Plane

_SIDE_BY_SIDE = 5.0  # inches of width from which panels share a row
_MOST_PIXELS = 100_000_000
_STYLE = {
    "text.usetex": False,
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "figure.titlesize": "large",
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "ps.fonttype": 42,
    "svg.fonttype": "none",
    **dict.fromkeys(("xtick.major.width", "ytick.major.width"), 0.6),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 2.5),
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), INK),
}
_drawing = RLock()  # Matplotlib's settings and fonts are shared by all threads


class PrintFigure(Figure):
    """A Matplotlib figure that keeps its own settings when it is saved."""

    settings: dict[Any, Any]

    def savefig(self, fname: Any, **keywords: Any) -> None:
        """Text in a font that can't be embedded is drawn as outlines, but for an SVG, which names its fonts."""
        is_svg = str(keywords.get("format") or fname).lower().endswith("svg")
        with _drawing, rc_context(self.settings):
            for text in self.findobj(Text):
                if not text.get_text().isascii() and needs_outlines(text.get_text()):
                    text.set_path_effects([] if is_svg else [Normal()])
            super().savefig(fname, **keywords)

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, "png", dpi=150)


def print_figure(result: Result, **options: Any) -> PrintFigure:
    """``options`` are the fields of ``FigureOptions``."""
    checked = FigureOptions(**options)
    return draw(panels_of(result, checked), checked)


def draw(panels: list[Panel], options: FigureOptions) -> PrintFigure:
    size = options.font_size
    width = options.width or (
        PAGE_WIDTH if any(panel.kind in ("slices", "cells", "controls") for panel in panels) else COLUMN_WIDTH
    )
    columns = 1 if width < _SIDE_BY_SIDE else len(panels) if len(panels) <= 3 else 2 if len(panels) == 4 else 3
    rows = -(-len(panels) // columns)
    settings = _STYLE | {"font.family": families(), "font.size": size, "savefig.dpi": "figure", "savefig.bbox": None}
    with _drawing, style.context(["default", settings]):
        figure = PrintFigure((width, options.height or _height(panels, width / columns, rows, size)), options.dpi)
        figure.settings = settings
        FigureCanvasAgg(figure)
        figure.set_layout_engine("constrained", h_pad=0.03, w_pad=0.03, hspace=0.03, wspace=0.04)
        grid = [figure.add_subplot(rows, columns, place + 1) for place in range(len(panels))]
        room = width / columns - 6 * size / 72, figure.get_figheight() / rows - 4 * size / 72
        entries: dict[str, tuple[bool, int, Artist]] = {}
        for place, (axes, panel) in enumerate(zip(grid, panels, strict=True)):
            for rank, name, handle in _draw_panel(axes, panel, panels, options, room):
                entries.setdefault(name, (panel.kind != "groups", rank, handle))
            letter = f"({ascii_lowercase[place]}) " if len(panels) > 1 else ""
            axes.set_title(wrapped(f"{letter}{panel.held}", room[0], size))
        _share_scales(grid, panels, columns)
        extra = _title(figure, options.title, size) if options.title else 0.0
        if options.legend and len(entries) > 1:
            names = sorted(entries, key=lambda name: entries[name][:2])
            extra += _legend(figure, {name: entries[name][2] for name in names}, size)
        if options.height is None:
            figure.set_figheight(figure.get_figheight() + extra)
    return figure


def figure_bytes(figure: Figure, file_format: str, **keywords: Any) -> bytes:
    width, height = figure.get_size_inches() * keywords.get("dpi", figure.dpi)
    if file_format == "png" and width * height > _MOST_PIXELS:
        raise InputError(f"That PNG would be {width:,.0f} by {height:,.0f} pixels. Lower its size or its resolution.")
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, **keywords)
    return buffer.getvalue()


def save_figure(figure: Figure, path: str | Path) -> None:
    """In the format that the file's name ends with."""
    path = Path(path)
    if (file_format := path.suffix.lower().removeprefix(".")) not in FORMATS:
        endings = listing([f".{name}" for name in FORMATS], "or")
        raise InputError(f"Can't tell the figure's format from {path.name!r}. End it with {endings}.")
    path.write_bytes(figure_bytes(figure, file_format))


def words_in(figure: Figure) -> str:
    return "".join(text.get_text() for text in figure.findobj(Text))


def _height(panels: list[Panel], panel_width: float, rows: int, size: float) -> float:
    shape = 0.8 if any(panel.kind == "map" for panel in panels) else 0.7 if rows == 1 else 0.58
    rules = [
        rule
        for panel in panels
        if isinstance(panel.content, Cells)
        for rule in _rules(panel.content, panel_width - 6 * size / 72, size)
    ]
    listed = (5 + len(rules) * (0.5 + 0.9 * max((1 + rule.count("\n") for rule in rules), default=0))) * size / 72
    return rows * max(shape * panel_width if len(panels) > 1 or not rules else 0, listed, 2.0)


def _rules(cells: Cells, room: float, size: float) -> list[str]:
    """On lines that leave a third of the room for the means, broken between conditions."""
    joined = (" and ".join(part.replace(" ", "`") for part in rule.split(" and ")) for rule in cells.rules)
    return [wrapped(rule, 0.66 * room, 0.85 * size, 8).replace("`", " ") for rule in joined]


def _draw_panel(
    axes: Axes, panel: Panel, panels: list[Panel], options: FigureOptions, room: tuple[float, float]
) -> list[tuple[int, str, Artist]]:
    """A single label names the first panel's axis, and the same quantity wherever else it appears."""
    content, first, size = panel.content, panels[0].content, options.font_size
    if isinstance(options.y_label, Mapping):
        y_label = options.y_label.get(panel.kind, content.title)
    else:
        y_label = options.y_label if options.y_label is not None and content.title == first.title else content.title
    if isinstance(content, Cells):
        axes.set_xlabel(wrapped(y_label, room[0] / 2, size))
        draw_cells(axes, content, _rules(content, room[0], size), options.grey, size / 8)
        return []
    across = _across(content)
    x_label = options.x_label if options.x_label is not None and across == _across(first) else across.name
    axes.set_xlabel(wrapped(x_label, room[0], size))
    if isinstance(content, Plane):
        axes.set_ylabel(wrapped(content.axes[1].name, room[1], size))
        draw_map(axes, content, options.grey, size / 8).set_label(wrapped(y_label, room[1], size))
        return []
    axes.set_ylabel(wrapped(y_label, room[1], size))
    if panel.kind != "groups" and any(other.kind == "groups" for other in panels):
        content = _apart_from_groups(content)
    return draw_drawing(axes, content, options.grey, size / 8)


def _apart_from_groups(contrast: Drawing) -> Drawing:
    """One legend serves all panels, so beside the groups their contrast can't have the first one's colour."""
    marks = [replace(mark, colour=INK) if mark.colour == theme.FIT else mark for mark in contrast.marks]
    marks = [replace(mark, opacity=0.14) if mark.layer == "band" else mark for mark in marks]
    return replace(contrast, marks=tuple(replace(m, legend=False) if m.layer == "fit" else m for m in marks))


def _share_scales(grid: list[Axes], panels: list[Panel], columns: int) -> None:
    """Slices and the terms of a sum get one y range. A panel above another of the same covariate takes its x axis."""
    terms = [panel.content for panel in panels if panel.kind == "controls"]
    slices = [
        axes
        for axes, panel in zip(grid, panels, strict=True)
        if panel.kind == "slices" or (terms and panel.kind != "map" and panel.content.title == terms[0].title)
    ]
    limits = [limit for axes in slices for limit in axes.get_ylim()]
    for axes in slices:
        axes.set_ylim(min(limits), max(limits))
    for place in range(len(panels) - columns):
        (upper, lower), (above, below) = grid[place::columns][:2], panels[place::columns][:2]
        if not {"map", "cells"} & {above.kind, below.kind} and _across(above.content) == _across(below.content):
            ends = *upper.get_xlim(), *lower.get_xlim()
            upper.sharex(lower)
            lower.set_xlim(min(ends), max(ends))
            upper.set_xlabel("")
            upper.tick_params(labelbottom=False)
            upper.xaxis.get_offset_text().set_visible(False)
    grid[0].figure.align_ylabels(grid)


def _title(figure: Figure, title: str, size: float) -> float:
    """Returns the inches that it takes."""
    text = figure.suptitle(wrapped(title, figure.get_figwidth() - 0.1, 1.2 * size), x=0.01, ha="left").get_text()
    return (0.5 + 1.45 * (1 + text.count("\n"))) * size / 72


def _legend(figure: Figure, handles: dict[str, Artist], size: float) -> float:
    """Under the panels, in as few rows as fit the width. Returns the inches that it takes."""
    width, key = figure.get_figwidth() - 0.1, 3.5 * size / 72
    labels = [wrapped(name, width - key, size, 1) for name in handles]
    widths = [key + inches(label, size) for label in labels]
    for rows in range(1, len(labels) + 1):
        columns = -(-len(labels) // rows)
        if sum(max(column) for column in np.array_split(widths, columns)) <= width:
            break
    spacing = {"handlelength": 2, "handletextpad": 0.5, "columnspacing": 1, "labelspacing": 0.3, "borderpad": 0}
    blank = [" "] * len(labels)  # Matplotlib hides a label that starts with an underscore
    legend = figure.legend(handles.values(), blank, loc="outside lower center", ncols=columns, **spacing)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    return (0.5 + 1.35 * rows) * size / 72


def _across(content: Drawing | Plane | Cells) -> Axis:
    if isinstance(content, Cells):
        return Axis(content.title)
    return content.axes[0] if isinstance(content, Plane) else content.axis
